"""The tables of fates."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas

from ...display._frames import Columns, joined
from ..runs._shares import Share
from ._data import FatesData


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


def fates(data: FatesData) -> pandas.DataFrame:
    levels, shares = fate_columns(data.reduced.readouts, data.shares)
    modes: Columns = {}
    for mode in data.against:
        column = data.column(mode)
        if mode.gives_shares:
            modes[mode.label] = np.array(column, float)
        else:
            modes[mode.label] = (
                pandas.array(column, "boolean") if None in column else np.array(column, bool)
            )
    examples = data.examples()
    tail = {"example": objects([*examples, *[None] * (len(data.shares) - len(examples))])}
    return joined(
        levels, shares, modes, tail, yielding=[2, 0], exact=data.exact, complete=data.complete
    )


def verdicts(data: FatesData) -> pandas.DataFrame:
    verdict, value, witness = zip(*data.search.verdicts.values())
    columns = {
        "verdict": verdict,
        "value": objects(value),
        "changed": data.changed,
        "witness": objects(witness),
    }
    return pandas.DataFrame(columns).set_axis(pandas.Index(data.reduced.readouts, name="readout"))


def course(data: FatesData, substeps: int | None, progress: bool) -> pandas.DataFrame:
    means = data.course(substeps, progress)
    index = pandas.RangeIndex(len(means), name="substep")
    return pandas.DataFrame(means, index, list(data.reduced.readouts))
