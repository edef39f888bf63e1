"""The tables of fates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import pandas

from ...display._frames import Columns, joined, objects, truths
from ..spaces._reduced_model import FateKey
from ._across_speeds import shares_across
from ._data import FatesData


def _levels(data: FatesData, fates: Sequence[FateKey]) -> Columns:
    """A read-out's column is of integers unless it holds a mark."""
    columns = {node: [fate[i] for fate in fates] for i, node in enumerate(data.reduced.readouts)}
    return {n: np.array(c, object if str in map(type, c) else np.int64) for n, c in columns.items()}


def fates(data: FatesData) -> pandas.DataFrame:
    rows, examples, names = data.shares, data.examples(), ("share", "low", "high")
    shares = {name: np.array([getattr(row, name) for row in rows], float) for name in names}
    columns = {mode: data.column(mode) for mode in data.against}
    modes = {
        m.label: np.array(c, float) if m.gives_shares else truths(c) for m, c in columns.items()
    }
    tail = {
        "example": objects([*examples, *[None] * (len(rows) - len(examples))]),
        "lockstep": truths([data.others.lockstep(row.fate) for row in rows]),
    }
    levels = _levels(data, [row.fate for row in rows])
    return joined(
        levels, shares, modes, tail, yielding=[2, 0], exact=data.exact, complete=data.complete
    )


def verdicts(data: FatesData) -> pandas.DataFrame:
    verdict, value, witness, any_timing, beyond = zip(*data.search.verdicts.values())
    columns = {
        "verdict": verdict,
        "value": objects(value),
        "changed": data.changed,
        "witness": objects(witness),
        "any_timing": truths(any_timing),
        "beyond": objects(beyond),
    }
    frame = joined(columns, yielding=[], complete=data.complete)
    return frame.set_axis(pandas.Index(data.reduced.readouts, name="readout"))


def across_speeds(data: FatesData, slowest: Any) -> pandas.DataFrame:
    found, shares, exact = shares_across(data, slowest)
    return joined(_levels(data, found), cast(Columns, shares), yielding=[0], exact=exact)


def course(data: FatesData, substeps: int | None, progress: bool) -> pandas.DataFrame:
    means = data.course(substeps, progress)
    index = pandas.RangeIndex(len(means), name="substep")
    frame = joined({"substep": index}, dict(zip(data.reduced.readouts, means.T)), yielding=[1])
    return frame.drop(columns="substep").set_axis(index)
