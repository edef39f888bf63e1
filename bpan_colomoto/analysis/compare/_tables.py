"""The tables of a comparison."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas

from ...display._frames import check_table, integers, joined, matrix_columns
from ...engines._jit import Array
from ._data import ComparisonData


def summary(result: ComparisonData) -> pandas.DataFrame:
    rows = []
    for found in result.attractors.values():
        steady, hidden, cycles = found.counts
        known = found.complete or len(found) > 0
        rows.append((len(found), steady + hidden, hidden, cycles) if known else (None,) * 4)
    names = "attractors", "fixed_points", "new_fixed_points", "cycles"
    columns = {name: integers(values) for name, values in zip(names, zip(*rows))}
    index = pandas.Index(list(result.status), name="mode")
    return pandas.DataFrame(columns | {"status": list(result.status.values())}, index)


def _flags(present: Array, complete: bool) -> Any:
    """A mode that did not finish is unknown where it has found nothing."""
    if complete or present.all():
        return present
    return pandas.arrays.BooleanArray(present, ~present)


def phenotypes(result: ComparisonData) -> pandas.DataFrame:
    table = result.phenotypes
    check_table(len(table), table.nodes)
    modes = {
        label: table.shares.get(label, _flags(counts > 0, label in table.finished))
        for label, counts in table.counts.items()
    }
    levels = matrix_columns(table.nodes, table.levels)
    return joined(
        levels,
        {"timing": table.timing},
        modes,
        yielding=[2, 0],
        complete=len(table.finished) == len(modes),
    )


def comparison(result: ComparisonData) -> pandas.DataFrame:
    """A row for each attractor that was lined up."""
    alignment, table = result.alignment, result.phenotypes
    rows = [result.row_of(aligned) for aligned in alignment]
    head = {
        "trap_space": integers(aligned.trap_space for aligned in alignment),
        "kind": [aligned.attractor.kind for aligned in alignment],
        "length": integers(aligned.attractor.length for aligned in alignment),
        "timing": table.timing[rows],
    }
    modes = {
        label: _flags(
            np.array([label in aligned.places for aligned in alignment], bool),
            found.complete,
        )
        for label, found in result.attractors.items()
    }
    outside = "no most-permissive counterpart" if result.trap_spaces.complete else "not lined up"
    tail = {
        "moving": [", ".join(aligned.attractor.moving) for aligned in alignment],
        "note": ["" if aligned.trap_space else outside for aligned in alignment],
    }
    levels = matrix_columns(table.nodes, table.levels[rows])
    return joined(head, modes, tail, levels, yielding=[1, 3])
