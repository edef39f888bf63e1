"""The tables of fates."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas

from ...display._frames import Columns, joined
from ..runs._shares import Share
from ._data import Account


def fate_columns(readouts: Sequence[str], rows: Sequence[Share]) -> tuple[Columns, Columns]:
    """The levels and the shares. A read-out's column is of integers unless it holds a mark."""
    levels = {}
    for i, node in enumerate(readouts):
        column = [row.fate[i] for row in rows]
        levels[node] = np.array(column, object if str in map(type, column) else np.int64)
    names = "share", "low", "high"
    return levels, {name: np.array([getattr(row, name) for row in rows], float) for name in names}


def objects(values: Iterable[Any]) -> pandas.Series:
    """A column in which pandas leaves each value as it is."""
    return pandas.Series([*values], dtype=object)


def fates(account: Account) -> pandas.DataFrame:
    levels, shares = fate_columns(account.experiment.readouts, account.shares)
    for mode in account.against:
        column = account.column(mode)
        if mode.gives_shares:
            shares[mode.label] = np.array(column, float)
        else:
            shares[mode.label] = (
                pandas.array(column, "boolean") if None in column else np.array(column, bool)
            )
    examples = account.examples()
    shares["example"] = objects([*examples, *[None] * (len(account.shares) - len(examples))])
    frame = joined(levels, shares, yielding=[0])
    frame.attrs |= {"exact": account.exact, "complete": account.complete}
    return frame


def verdicts(account: Account) -> pandas.DataFrame:
    verdict, value, witness = zip(*account.judge.verdicts.values())
    columns = {
        "verdict": verdict,
        "value": objects(value),
        "changed": account.changed,
        "witness": objects(witness),
    }
    return pandas.DataFrame(columns).set_axis(
        pandas.Index(account.experiment.readouts, name="readout")
    )


def course(account: Account, substeps: int | None, progress: bool) -> pandas.DataFrame:
    means = account.course(substeps, progress)
    index = pandas.RangeIndex(len(means), name="substep")
    return pandas.DataFrame(means, index, list(account.experiment.readouts))
