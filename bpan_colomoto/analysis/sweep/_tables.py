"""The tables of a landscape."""

from __future__ import annotations

from collections.abc import Sequence

import pandas

from ...display._frames import Columns, estimates, integers, joined, level_columns
from ._data import LandscapeData, Occurrence


def _occurrence_columns(result: LandscapeData, rows: Sequence[Occurrence]) -> Columns:
    total, examples = result.weight, {"example": [row.example for row in rows]}
    if result.sampled:
        return estimates([row.schedules for row in rows], total) | examples
    return {
        "classes": integers(row.classes for row in rows),
        "schedules": integers(row.schedules for row in rows),
        "share": [row.weight / total for row in rows],
    } | examples


def spectra(result: LandscapeData) -> pandas.DataFrame:
    keys, rows = zip(*result.commonest_spectra)
    steady = result.steady_states
    head = {"lengths": list(keys), "new_fixed_points": [key.count(1) - steady for key in keys]}
    return pandas.DataFrame(head | _occurrence_columns(result, rows))


def phenotypes(result: LandscapeData) -> pandas.DataFrame:
    keys, rows = zip(*result.commonest_phenotypes)
    tail = {"steady": [key not in result.unsteady for key in keys]} | _occurrence_columns(
        result, rows
    )
    return joined(level_columns(result.watched, keys), tail, yielding=[0])
