"""Fixed points and preimages."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from ...display._report import Report
from ...engines._jit import Array
from ...engines._states import Found, ints_of
from ...model._model import Levels
from ._results import LazyResults
from ._system import ScheduledSystem

if TYPE_CHECKING:
    import pandas


class State(Levels):
    """A state that a search found."""

    #: Whether it is a fixed point of the rules themselves.
    steady: bool


class States(LazyResults[State]):
    """Fixed points or preimages, in ascending order. Each is a mapping with ``.steady``."""

    def __init__(self, scheduled: ScheduledSystem, found: Found, noun: str) -> None:
        self._scheduled = scheduled
        self._found = found
        self._noun = noun  # "fixed point" or "preimage"
        self.stopped = found.stopped

    def to_frame(self) -> pandas.DataFrame:
        """A row per state.

        Returns
        -------
        pandas.DataFrame
            Whether it is ``steady``, and its levels.
        """
        from ...display._frames import check_table, joined, matrix_columns

        system = self._scheduled.system
        check_table(len(self), system.net.nodes)
        levels = matrix_columns(system.net.nodes, system.levels(self._found.rows))
        return joined({"steady": self._steady}, levels, yielding=[1], complete=self.complete)

    @cached_property
    def _steady(self) -> Array:
        return self._scheduled.system.are_steady(self._found.rows)

    def __len__(self) -> int:
        return len(self._found.rows)

    def _item(self, index: int) -> State:
        encoded = ints_of(self._found.rows[[index]])[0]
        state = State(self._scheduled.system.decode(encoded))
        state.steady = bool(self._steady[index])
        return state

    def _report(self) -> Report:
        from ._attractor_views import states_report
        from ._attractors import Attractors

        as_attractors = None
        if self._noun == "fixed point":
            as_attractors = Attractors(self._scheduled, self._found)
        return states_report(self, self._noun, int(self._steady.sum()), as_attractors)
