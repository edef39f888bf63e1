"""All attractors of one machine under many schedules of one period, with one solver.

Copying the rules into clauses costs far more than solving them. So the path is unrolled once, with
a variable for whether each node is due at each substep, and a schedule is a set of assumptions. As
for a single schedule, a list of attractors is complete when no path ends outside it. What the
solver learns, and every steady state, holds for all schedules.
"""

from __future__ import annotations

import itertools
from typing import Self

import numpy as np

from ..._errors import LimitError, TimeLimitError
from ..._support._monitor import Monitor
from ...model._circuit import FALSE, TRUE
from ...model._encodings import Machine
from .._simulation import Simulator
from .._states import Found, Subcube, ints_of, rows_of
from .._timing import feedback_core, unrolled_size
from ._attractors import missing_attractors
from ._solver import Solver
from ._substep import substep

#: Past these limits, a solver for one schedule is faster.
_MOST_GATES = 1_000_000
_MOST_SUBSTEPS = 64
_MOST_STATES = 5_000
_MOST_MISSED = 50

_RANDOM_STATES = 192


class SharedSolver:
    """One solver for the attractors under every schedule of one period.

    It is the :class:`EscapePath` of the schedule that it was last asked about.
    """

    def __init__(self, machine: Machine, period: int, monitor: Monitor) -> None:
        """Make the variables. The path is unrolled when the first schedule needs it."""
        self._machine = machine
        self._monitor = monitor
        self._core = feedback_core(machine)
        self._solver = Solver(monitor)
        self._due = [[TRUE] * machine.bits for _ in range(period)]
        for due in self._due:
            for bit, variable in zip(self._core, self._solver.variables(machine.bits)):
                due[bit] = variable
        self._start = self._end = self._solver.state(machine, Subcube())
        self._steps = 0
        self._steady: set[int] = set()
        #: States of the latest attractors. Those of the next schedule are often reached from them.
        self._seeds: list[int] = []
        #: The method gives up once it has failed for more schedules than it has served.
        self._credit = 2
        #: The current schedule, and the literal under which its attractors are forbidden.
        self._simulator: Simulator
        self._current = FALSE

    def attractors(self, simulator: Simulator) -> Found | None:
        """Return the attractors of a simulator, or None if they are beyond this method."""
        if not self._credit:
            return None
        random_rows = simulator.random_rows(_RANDOM_STATES, np.random.default_rng(0))
        rows = np.concatenate([random_rows, rows_of(self._seeds, simulator.bits)])
        least, lengths = simulator.cycles(rows, self._monitor)
        known = dict.fromkeys(self._steady, 1) | dict(zip(ints_of(least), lengths.tolist()))
        complete = not self._core or self._complete(known, simulator)
        self._credit += 1 if complete else -1
        self._seeds = [state for state in known if state not in self._steady]
        return Found.of(known, simulator.bits) if complete else None

    def _complete(self, known: dict[int, int], simulator: Simulator) -> bool:
        """Add the missing attractors to ``known``. Return False if that passes a limit."""
        self._simulator = simulator
        (self._current,) = self._solver.variables(1)
        try:
            if not self._steps:
                self.lengthen()
            missing = missing_attractors(self, simulator, known, self._monitor)
            return len(list(itertools.islice(missing, _MOST_MISSED))) < _MOST_MISSED
        except TimeLimitError:
            raise
        except LimitError:
            return False
        finally:
            self._solver.require(self._current ^ 1)

    def forbid(self, attractors: dict[int, int]) -> None:
        if sum(attractors.values()) > _MOST_STATES:
            raise LimitError("The attractors have too many states.")
        fixed = [x for x, length in attractors.items() if length == 1 and x not in self._steady]
        if fixed:
            rows = rows_of(fixed, self._machine.bits)
            moved = self._simulator.movements(rows, np.ones(len(fixed), int), self._monitor)
            for state in ints_of(rows[~moved.any(axis=1)]):
                self._steady.add(state)
                self._solver.forbid(self._end, self._core, state)
        for first in attractors.keys() - self._steady:
            for state in self._simulator.cycle_states(first, attractors[first], self._monitor):
                differences = [self._end[bit] ^ state >> bit & 1 for bit in self._core]
                self._solver.require(self._current ^ 1, *differences)

    def lengthen(self) -> None:
        added_steps = max(1, self._steps // 3)
        substeps = (self._steps + added_steps) * len(self._due)
        if substeps > _MOST_SUBSTEPS or unrolled_size(self._machine, substeps) > _MOST_GATES:
            raise LimitError("The path is too long.")
        self._steps += added_steps
        for due in self._due * added_steps:
            self._end = substep(self._solver, self._machine, self._end, due)
            self._monitor.tick()
        for state in self._steady:
            self._solver.forbid(self._end, self._core, state)

    def initial_state(self) -> int | None:
        assumptions = [self._current]
        for t, due in enumerate(self._due):
            block = set(self._simulator.timing.block(t))
            assumptions += [due[bit] if bit in block else due[bit] ^ 1 for bit in self._core]
        return self._solver.value(self._start) if self._solver.solve(*assumptions) else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._solver.__exit__(*error)
