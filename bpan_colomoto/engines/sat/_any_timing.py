"""All attractors of one machine under many timings of one period, with one solver.

Copying the rules into clauses costs far more than solving them. So the path is unrolled once, with
a variable for whether each node is due at each substep, and a timing is a set of assumptions. As
for a single timing, a list of attractors is complete when no path ends outside it. What the solver
learns, and every steady state, holds for all timings.
"""

from __future__ import annotations

from typing import Self

import numpy as np

from ..._support._monitor import Monitor
from ...model._encodings import Machine
from .._simulation import Simulator
from .._states import Found, Subcube, ints_of, rows_of
from .._timing import feedback_core, unrolled_size
from ._solver import Solver

#: Past these, a solver that knows its timing does better.
_MOST_GATES, _MOST_SUBSTEPS, _MOST_STATES, _MOST_MISSED = 1_000_000, 64, 5_000, 50
_RANDOM_STARTS = 192


class AnyTiming:
    """One solver for the attractors under every timing of one period."""

    def __init__(self, machine: Machine, period: int, monitor: Monitor) -> None:
        self._machine, self._period, self._monitor = machine, period, monitor
        self._core = feedback_core(machine)
        self._solver = solver = Solver(monitor)
        self._due = [dict(zip(self._core, solver.variables(machine.bits))) for _ in range(period)]
        self._start = self._end = solver.state(machine, Subcube())
        self._steps = 0
        self._steady: set[int] = set()
        #: States of the latest attractors, from which those of the next timing are often reached.
        self._seeds: list[int] = []
        #: Gives up once it has failed for more timings than it has served.
        self._credit = 2

    def attractors(self, simulator: Simulator) -> Found | None:
        """Those of the simulator's timing; None if they are beyond this method."""
        if not self._credit:
            return None
        starts = simulator.random_rows(_RANDOM_STARTS, np.random.default_rng(0))
        starts = np.concatenate([starts, rows_of(self._seeds, simulator.bits)])
        least, lengths = simulator.cycles(starts, self._monitor)
        known = dict.fromkeys(self._steady, 1) | dict(zip(ints_of(least), lengths.tolist()))
        complete = not self._core or self._complete(known, simulator)
        self._credit += 1 if complete else -1
        self._seeds = [state for state in known if state not in self._steady]
        return Found.of(known, simulator.bits) if complete else None

    def _complete(self, known: dict[int, int], simulator: Simulator) -> bool:
        """Add the attractors that are missing, unless that takes too much."""
        solver, monitor = self._solver, self._monitor
        (this_timing,) = solver.variables(1)
        assumed = [this_timing]
        for t, due in enumerate(self._due):
            block = set(simulator.timing.block(t))
            assumed += [x if bit in block else x ^ 1 for bit, x in due.items()]
        if not self._steps and not self._lengthen():
            return False
        waiting = dict(known)
        for _ in range(_MOST_MISSED):
            if sum(known.values()) > _MOST_STATES:
                return False
            self._forbid(waiting, simulator, this_timing)
            if not solver.solve(*assumed):
                solver.require(this_timing ^ 1)
                return True
            first, length = simulator.cycle(solver.value(self._start), monitor)
            if first not in known:
                waiting = {first: length}
                known |= waiting
            elif self._lengthen():
                waiting = known
            else:
                return False
        return False

    def _forbid(self, attractors: dict[int, int], simulator: Simulator, this_timing: int) -> None:
        """The path may not end in these attractors."""
        solver, end = self._solver, self._end
        fixed = [x for x, length in attractors.items() if length == 1 and x not in self._steady]
        if fixed:
            rows = rows_of(fixed, simulator.bits)
            moves = simulator.movements(rows, np.ones(len(fixed), int), self._monitor)
            for state in ints_of(rows[~moves.any(axis=1)]):
                self._steady.add(state)
                solver.forbid(end, self._core, state)
        for first in attractors.keys() - self._steady:
            for state in simulator.cycle_states(first, attractors[first], self._monitor):
                differences = [end[bit] ^ state >> bit & 1 for bit in self._core]
                solver.require(this_timing ^ 1, *differences)

    def _lengthen(self) -> bool:
        """Make the path longer, if there is room."""
        solver, more = self._solver, max(1, self._steps // 3)
        substeps = (self._steps + more) * self._period
        if substeps > _MOST_SUBSTEPS or unrolled_size(self._machine, substeps) > _MOST_GATES:
            return False
        self._steps += more
        for due in self._due * more:
            updated = solver.apply(self._machine.circuit, self._end)
            for bit, literal in due.items():
                updated[bit] = solver.choose(literal, updated[bit], self._end[bit])
            self._end = updated
            self._monitor.tick()
        for state in self._steady:
            solver.forbid(self._end, self._core, state)
        return True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._solver.__exit__(*error)
