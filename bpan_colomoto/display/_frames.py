"""The columns that data frames share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas
from numpy.typing import NDArray

from .._support._hints import fix_inputs, hint
from .._support._memory import check_memory
from .._support._shares import interval
from .._support._words import OSCILLATES, STAR_CODE, counted

Columns = dict[str, Any]


def joined(*groups: Columns, yielding: Sequence[int], **attrs: bool) -> pandas.DataFrame:
    """Join groups of columns into a frame with the given ``attrs``.

    Where names clash, the column of a group whose index is in ``yielding`` gets a suffix.
    """
    taken = {str(name) for i, group in enumerate(groups) if i not in yielding for name in group}
    renamed = list(groups)
    for i in yielding:
        clashing = taken.intersection(groups[i])
        taken.update(groups[i])
        renamed[i] = {}
        for name, values in groups[i].items():
            if name in clashing:
                while name in taken:
                    name += "_"
                taken.add(name)
            renamed[i][name] = values
    frame = pandas.DataFrame({name: values for group in renamed for name, values in group.items()})
    frame.attrs |= attrs
    return frame


def matrix_columns(nodes: Sequence[str], levels: NDArray[Any]) -> Columns:
    """Return a column per node: integers, or objects if the node oscillates in some row."""
    columns = {}
    for node, column in zip(nodes, levels.T):
        oscillates = column == STAR_CODE
        if oscillates.any():
            columns[node] = column.astype(object)
            columns[node][oscillates] = OSCILLATES
        else:
            columns[node] = column.astype(np.int64)
    return columns


def level_columns(nodes: Sequence[str], rows: Iterable[Iterable[Any]]) -> Columns:
    """Return a column per node, from rows of levels."""
    levels = [[STAR_CODE if level == OSCILLATES else level for level in row] for row in rows]
    return matrix_columns(nodes, np.array(levels, np.int16).reshape(-1, len(nodes)))


def objects(values: Iterable[Any]) -> pandas.Series:
    """Return a column in which pandas leaves each value as it is."""
    return pandas.Series(np.fromiter(values, object), dtype=object)


def repeated_texts(texts: Sequence[str] | NDArray[Any], indices: NDArray[Any]) -> Any:
    """Return a column of the texts at some indices. pandas then checks each text only once."""
    return pandas.Series(texts).array.take(indices)


def truths(values: Sequence[bool | None]) -> Any:
    """Return a column of yes or no, which keeps None as missing."""
    return pandas.array(values, "boolean") if None in values else np.array(values, bool)


def integers(values: Iterable[int | None]) -> Any:
    """Return a column that keeps None, and integers of any size, exactly."""
    values = list(values)
    if any(value is not None and value >= 2**63 for value in values):
        return np.array(values, object)
    return pandas.array(values, "Int64") if None in values else np.array(values, np.int64)


def estimates(hits: Sequence[int], draws: int) -> Columns:
    """Return the columns of sampled shares, with their 95% intervals."""
    bounds = np.array([interval(count, draws) for count in hits]).reshape(-1, 2)
    shares = np.array(hits) / draws
    return {"draws": integers(hits), "share": shares, "low": bounds[:, 0], "high": bounds[:, 1]}


def check_table(rows: int, nodes: Sequence[str]) -> None:
    """Refuse a frame that would not fit in memory."""
    what = f"A table of {counted(rows, 'row')}"
    advice = f"{fix_inputs()}, or give {hint('limit=', '--limit')}."
    check_memory(20 * rows * (len(nodes) + 4), what, advice)
