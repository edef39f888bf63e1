"""The queries on a step function, answered from the table of all successors."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._errors import TimeLimitError
from ..._support._monitor import Monitor, Stop
from ...model._encodings import Machine
from .._jit import Array
from .._states import Choices, Found, Subcube, rows_of_words
from .._timing import Timing, check_period
from ._basins import cycles_with_basins
from ._embedding import embed
from ._successors import IMPOSSIBLE, successors


class Exhaustive:
    """The exhaustive engine. :class:`Sat` has the same methods."""

    def __init__(self, machine: Machine, timing: Timing, monitor: Monitor) -> None:
        self._machine = machine
        self._timing = timing
        self._monitor = monitor

    def attractors(self, start: Subcube, limit: int | None, choices: Choices = ()) -> Found:
        """Return the cycles reached from the states of ``start`` that satisfy ``choices``."""
        try:
            found = cycles_with_basins(self._machine, self._timing, start, choices, self._monitor)
        except TimeLimitError:
            return Found.of({}, self._machine.bits, Stop.TIMEOUT)
        return found.limited(limit)

    def cycles(self, k: int, divides: bool, cube: Subcube, limit: int | None) -> Found:
        """Return the cycles whose length is k, or divides k. ``cube`` restricts fixed points."""
        return self.attractors(Subcube(), None).of_length(k, divides).within(cube).limited(limit)

    def preimages(self, image: int, limit: int | None) -> Found:
        """Return the states whose successor is ``image``."""
        try:
            states = np.flatnonzero(self._table(extra_bytes=13) == image)
        except TimeLimitError:
            return Found.of({}, self._machine.bits, Stop.TIMEOUT)
        return Found(rows_of_words(states), np.broadcast_to(1, len(states))).limited(limit)

    def moved_state(self) -> int | None:
        """Return a state that is not a fixed point, or None."""
        table = self._table(extra_bytes=6)
        return _first((table != np.arange(len(table), dtype=np.uint32)) & (table < IMPOSSIBLE))

    def state_avoiding(self, image: int) -> int | None:
        """Return a state whose successor is not ``image``, or None."""
        table = self._table(extra_bytes=3)
        return _first((table != image) & (table < IMPOSSIBLE))

    def collision(self) -> tuple[int, int, int] | None:
        """Return a substep and two states that it maps to the same state, or None."""
        check_period(self._timing.period)
        synchronous = Timing.of(self._machine, [])
        table = successors(self._machine, synchronous, self._monitor, extra_bytes=20)
        states = np.flatnonzero(table < IMPOSSIBLE).astype(np.uint32)
        flips = states ^ table[states]
        tried = set()
        for t in range(self._timing.period):
            self._monitor.tick()
            mask = sum(1 << bit for bit in self._timing.block(t))
            if mask not in tried:
                tried.add(mask)
                images = states ^ flips & np.uint32(mask)
                table[images] = states
                if (overwritten := _first(table[images] != states)) is not None:
                    return t, int(states[overwritten]), int(table[images[overwritten]])
        return None

    def embedding(self, arcs: Sequence[int | None]) -> list[int] | None:
        """Return a distinct state per vertex such that each arc ``v -> arcs[v]`` is a step."""
        return embed(self._table(extra_bytes=32 + len(arcs)), arcs, self._monitor)

    def _table(self, extra_bytes: int) -> Array:
        return successors(self._machine, self._timing, self._monitor, extra_bytes)


def _first(holds: Array) -> int | None:
    """Return the index of the first true entry, or None."""
    return int(holds.argmax()) if holds.any() else None
