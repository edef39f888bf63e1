"""Attractors as the package sees them, with what it takes to replay their states."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._support._hints import fix_inputs, hint
from ..._support._memory import check_memory
from ..._support._monitor import Monitor
from ..._support._words import MOVES, STAR_CODE, counted
from ...display._render import Shown
from ...engines._jit import Array
from ...engines._simulation import Simulator
from ...engines._states import Found, ints_of
from ...model._model import Levels
from ...model._starts import Starts
from ...schedules._schedule import Schedule
from ._results import Listing
from ._system import System

STEADY, HIDDEN, CYCLE = "steady", "hidden oscillation", "cycle"
_PAGE = 4096
_CELLS = 2**24


class ScheduledSystem:
    """A system under a schedule: what results need in order to replay their states."""

    def __init__(self, system: System, schedule: Schedule) -> None:
        self.system, self.schedule = system, schedule
        self.timing = system.timing(schedule.over(system.net))

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.system.machine, self.timing)

    def states(self, first: int, stride: int, count: int) -> list[Levels]:
        """``count`` states, ``stride`` substeps apart, from ``first`` on."""
        needed = count * (200 + 40 * len(self.system.net.nodes))
        advice = hint("substeps() streams them.", "Choose a schedule with a shorter period.")
        check_memory(needed, f"Listing {counted(count, 'state')}", advice)
        later = self.simulator.trace(first, stride, count - 1, Monitor())
        return [Levels(self.system.decode(state)) for state in (first, *later)]


class Move(NamedTuple):
    """One change of one node along an orbit. Substeps count from 0, on through the steps."""

    substep: int
    node: str
    before: int
    after: int


class Counts(NamedTuple):
    """How many attractors there are of each kind."""

    steady: int
    hidden: int
    cycles: int


class Phenotyped(Shown, Levels):
    """An attractor of any mode, which reads as the mapping :attr:`phenotype`."""

    #: The number of its states at step boundaries; None where the mode has no steps.
    length: int | None
    #: How many states lead to it, itself included; None where that was not counted.
    basin: int | None = None

    @property
    def phenotype(self) -> dict[str, Any]:
        """Each node's level, or ``"*"`` for a node that changes anywhere along the orbit."""
        return dict(self)

    @property
    def moving(self) -> tuple[str, ...]:
        """The nodes that change."""
        return tuple(node for node, level in self.items() if level == MOVES)

    @property
    def steady(self) -> bool:
        """Whether it is a fixed point of the rules themselves, and so of every schedule."""
        return MOVES not in self.values()

    @property
    def kind(self) -> str:
        """``"steady"``, ``"hidden oscillation"`` (any other fixed point) or ``"cycle"``."""
        return STEADY if self.steady else HIDDEN if self.length == 1 else CYCLE


class Cycle(Phenotyped):
    """A cycle of the step function, known by its smallest state."""

    length: int

    def __init__(
        self, scheduled: ScheduledSystem, first: int, moved: int, length: int, basin: int | None
    ) -> None:
        super().__init__(scheduled.system.phenotype(first, moved))
        self.scheduled, self.first, self.length, self.basin = scheduled, first, length, basin

    __repr__ = Levels.__repr__

    @cached_property
    def states(self) -> tuple[Levels, ...]:
        """Its states at step boundaries, in cycle order from the smallest."""
        if self.length == 1:
            return (Levels(self.scheduled.system.decode(self.first)),)
        return tuple(self.scheduled.states(self.first, self.scheduled.timing.period, self.length))


class Cycles(Listing[Cycle]):
    """Cycles in arrays, sorted by smallest state."""

    def __init__(
        self,
        scheduled: ScheduledSystem,
        found: Found,
        scope: str = "",
        progress: bool = False,
        starts: Starts | None = None,
    ) -> None:
        self.scheduled, self.found, self._progress = scheduled, found, progress
        self.stopped = found.stopped
        #: What the search was confined to, in words.
        self.scope = scope
        #: The starts, where the user gave some.
        self.starts = starts
        self._pages: dict[int, Array] = {}

    def __len__(self) -> int:
        return len(self.found.rows)

    def __getitem__(self, i: int) -> Cycle:
        found = self.found
        page, within = divmod(i, _PAGE)
        if page not in self._pages:
            self._pages[page] = self._movements(found.take(slice(i - within, i - within + _PAGE)))
        first, moved = ints_of(np.stack([found.rows[i], self._pages[page][within]]))
        basin = None if found.basins is None else int(found.basins[i])
        return Cycle(self.scheduled, first, moved, int(found.lengths[i]), basin)

    def _movements(self, found: Found) -> Array:
        with Monitor(self._progress) as monitor:
            monitor.stage("Following the orbits")
            return self.scheduled.simulator.movements(found.rows, found.lengths, monitor)

    @cached_property
    def counts(self) -> Counts:
        found, hidden = self.found, 0
        for start in range(0, len(self), 2**20):
            part = found.take(slice(start, start + 2**20))
            hidden += int(self._movements(part.take(part.lengths == 1)).any(axis=1).sum())
        cycles = int(np.count_nonzero(found.lengths > 1))
        return Counts(len(self) - cycles - hidden, hidden, cycles)

    @property
    def start_count(self) -> int:
        """What ``found.arrivals`` are out of."""
        if self.starts is None:
            return self.scheduled.system.machine.states
        return math.prod(map(len, self.starts.values()))

    def levels(self, nodes: Sequence[str]) -> tuple[Array, Array]:
        """The phenotypes on some nodes, as a matrix, and which attractors are steady."""
        what = f"Listing the phenotypes of {counted(len(self), 'attractor')}"
        check_memory(len(self) * (60 + 10 * len(nodes)), what, f"{fix_inputs()}.")
        system = self.scheduled.system
        columns, size = [system.place[n] for n in nodes], 1 + _CELLS // len(system.place)
        levels, steady = np.empty((len(self), len(nodes)), np.int16), np.empty(len(self), bool)
        for part in (slice(start, start + size) for start in range(0, len(self), size)):
            whole = self.phenotypes(part)[1]
            levels[part], steady[part] = whole[:, columns], (whole != STAR_CODE).all(axis=1)
        return levels, steady

    def phenotypes(self, which: Array | slice) -> tuple[Found, Array]:
        """Some of the attractors, with their levels as a matrix."""
        found = self.found.take(which)
        return found, self.scheduled.system.levels(found.rows, self._movements(found))
