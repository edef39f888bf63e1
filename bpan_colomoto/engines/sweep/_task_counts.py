"""What a task finds."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypeVar

from .._goal import PhenotypeKey
from ._batch import SensitivityCounts

_Key = TypeVar("_Key")


@dataclass
class TaskCounts:
    """What one task counted. Each result has its number of schedules, and the first's index."""

    spectra: dict[tuple[int, ...], tuple[int, int]] = field(default_factory=dict)
    phenotypes: dict[PhenotypeKey, tuple[int, int]] = field(default_factory=dict)
    #: The phenotypes that some attractor has without being steady.
    unsteady: set[PhenotypeKey] = field(default_factory=set)
    #: The phenotypes of the steady states, and the number of steady states.
    steady: set[PhenotypeKey] = field(default_factory=set)
    steady_states: int = 0
    #: How many schedules have the outcome.
    hits: int = 0
    #: How many have the mark NEW, and how many the mark FITS_AND_NEW.
    new: int = 0
    fitting_new: int = 0
    sensitivity_counts: SensitivityCounts | None = None
    first_hit: int | None = None
    seconds: float = 0.0


def add_count(counts: dict[_Key, tuple[int, int]], key: _Key, count: int, first: int) -> None:
    """Add ``count`` schedules to a result. ``first`` is the index of the first of them."""
    known, earliest = counts.get(key, (0, first))
    counts[key] = known + count, min(earliest, first)
