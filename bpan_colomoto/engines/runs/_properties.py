"""What may be proved of every run."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from .._jit import Array
from ._runner import UNKNOWN


class Ending(Enum):
    """How all runs end: with some levels; never with them; or as their baselines do."""

    WITH = auto()
    WITHOUT = auto()
    AS_BASELINE = auto()


class RunProperty(NamedTuple):
    """Every run ends with ``where``; or none does; or each ends there as its baseline does.

    The baseline of a run has the same initial state, and one given schedule.
    """

    kind: Ending
    #: Indices among the watched nodes, each with the levels, or ``MOVED``, of which any will do.
    where: tuple[tuple[int, tuple[int, ...]], ...]

    def matches(self, ends: Array) -> Array:
        """Tell which rows of ends have ``where``."""
        holds = np.ones(len(ends), bool)
        for index, values in self.where:
            holds &= (ends[:, index, None] == values).any(axis=1)
        return holds

    def broken(self, ends: Array, baselines: Array) -> Array:
        """Tell which rows of ends refute the property."""
        known: Array = ends[:, 0] != UNKNOWN
        if self.kind is not Ending.AS_BASELINE:
            return known & np.not_equal(self.matches(ends), self.kind is Ending.WITH)
        indices = [index for index, _ in self.where]
        differs: Array = (ends[:, indices] != baselines[:, indices]).any(axis=1)
        return known & differs & np.not_equal(baselines[:, 0], UNKNOWN)
