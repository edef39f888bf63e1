"""The tables of a fit."""

from __future__ import annotations

import pandas

from ...display._frames import joined
from ._data import FitData


def observations(data: FitData) -> pandas.DataFrame:
    share, verdict = zip(*map(data.alone, range(len(data.labels))))
    columns = {
        "observation": data.labels,
        "synchronous": data.synchronous,
        "share": share,
        "verdict": verdict,
    }
    return joined(columns, yielding=[], complete=data.complete)


def speeds(data: FitData) -> pandas.DataFrame:
    choices = sorted({k for own in data.speeds for k in own.shares})
    absent = 0.0 if data.found else float("nan")
    rows = [[own.shares.get(k, absent) for k in choices] for own in data.speeds]
    frame = pandas.DataFrame(
        rows, pandas.Index([own.node for own in data.speeds], name="node"), choices
    )
    frame.attrs |= {"exact": data.exact, "complete": data.complete}
    return frame
