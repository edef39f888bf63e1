"""The tables of one model under one schedule."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas

from ..._support._words import STAR_CODE
from ...display._frames import Columns, check_table, estimates, joined, matrix_columns
from ...engines._jit import Array
from ._cycles import CYCLE, HIDDEN, STEADY, Cycles, Move
from ._merging import Merged
from ._states import StateList


def _basin_column(basins: Array | None, rows: int) -> Any:
    return pandas.array([None], "Int64").repeat(rows) if basins is None else basins.astype(np.int64)


def _attractor_columns(result: Cycles) -> tuple[Columns, Columns]:
    check_table(len(result), result.scheduled.system.net.nodes)
    found, levels = result.phenotypes(slice(None))
    steady = ~(levels == STAR_CODE).any(axis=1)
    kinds = np.array([STEADY, HIDDEN, CYCLE], object)[1 - steady + (found.lengths > 1)]
    basins = _basin_column(found.basins, len(result))
    head = {"kind": kinds, "steady": steady, "length": found.lengths.astype(np.int64)}
    return head | {"basin": basins}, matrix_columns(result.scheduled.system.net.nodes, levels)


def attractors(result: Cycles) -> pandas.DataFrame:
    return joined(*_attractor_columns(result), yielding=[1], complete=result.complete)


def merged(result: Merged) -> pandas.DataFrame:
    head = {"attractors": result.attractors, "steady": result.steady}
    head["basin"] = _basin_column(result.basins, len(result.levels))
    return joined(
        head,
        matrix_columns(result.readouts, result.levels),
        yielding=[1],
        complete=result.cycles.complete,
    )


def basin_estimate(result: Cycles, draws: Sequence[int]) -> pandas.DataFrame:
    head, levels = _attractor_columns(result)
    del head["basin"]
    return joined(head | estimates(draws, sum(draws)), levels, yielding=[1])


def states(result: StateList) -> pandas.DataFrame:
    system = result.system
    check_table(len(result), system.net.nodes)
    levels = matrix_columns(system.net.nodes, system.levels(result.found.rows))
    return joined({"steady": result.steady}, levels, yielding=[1], complete=result.complete)


def moves(changes: Sequence[Move]) -> pandas.DataFrame:
    return pandas.DataFrame(changes, columns=Move._fields)
