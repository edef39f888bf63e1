"""The columns that tables share."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas
from numpy.typing import NDArray

from .._support._hints import fix_inputs, hint
from .._support._memory import check_memory
from .._support._shares import interval
from .._support._words import MOVES, STAR_CODE, counted

Columns = dict[str, Any]


def joined(*groups: Columns, yielding: Sequence[int], **attrs: bool) -> pandas.DataFrame:
    """Columns side by side. Those of the ``yielding`` groups get a suffix where names clash."""
    taken = {str(name) for i, group in enumerate(groups) if i not in yielding for name in group}
    renamed = list(groups)
    for i in yielding:
        clashing, renamed[i] = taken.intersection(groups[i]), {}
        taken.update(groups[i])
        for name, values in groups[i].items():
            if name in clashing:
                name = next(n for k in itertools.count(1) if (n := name + "_" * k) not in taken)
                taken.add(name)
            renamed[i][name] = values
    frame = pandas.DataFrame({name: values for group in renamed for name, values in group.items()})
    frame.attrs |= attrs
    return frame


def matrix_columns(nodes: Sequence[str], levels: NDArray[Any]) -> Columns:
    """A column per node: integers, or objects if the node moves in some row."""
    columns = {}
    for node, column in zip(nodes, levels.T):
        columns[node] = column.astype(object if (column == STAR_CODE).any() else np.int64)
        if columns[node].dtype == object:
            columns[node][column == STAR_CODE] = MOVES
    return columns


def level_columns(nodes: Sequence[str], rows: Iterable[Iterable[Any]]) -> Columns:
    levels = [[STAR_CODE if level == MOVES else level for level in row] for row in rows]
    return matrix_columns(nodes, np.array(levels, np.int16).reshape(-1, len(nodes)))


def objects(values: Iterable[Any]) -> pandas.Series:
    """A column in which pandas leaves each value as it is."""
    return pandas.Series(np.fromiter(values, object), dtype=object)


def truths(values: Sequence[bool | None]) -> Any:
    """A column of yes or no, which keeps None as missing."""
    return pandas.array(values, "boolean") if None in values else np.array(values, bool)


def integers(values: Iterable[int | None]) -> Any:
    """A column that keeps None, and integers of any size, exactly."""
    values = list(values)
    if any(value is not None and value >= 2**63 for value in values):
        return np.array(values, object)
    return pandas.array(values, "Int64") if None in values else np.array(values, np.int64)


def estimates(hits: Sequence[int], draws: int) -> Columns:
    bounds = np.array([interval(count, draws) for count in hits]).reshape(-1, 2)
    shares = np.array(hits) / draws
    return {"draws": integers(hits), "share": shares, "low": bounds[:, 0], "high": bounds[:, 1]}


def check_table(rows: int, nodes: Sequence[str]) -> None:
    what = f"A table of {counted(rows, 'row')}"
    advice = f"{fix_inputs()}, or give {hint('limit=', '--limit')}."
    check_memory(20 * rows * (len(nodes) + 4), what, advice)
