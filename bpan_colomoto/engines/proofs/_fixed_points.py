"""Steady states, and the fixed points that a schedule creates, with the schedule as variables."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Sequence

import numpy as np

from ..._support._monitor import Monitor
from ...model._circuit import constant_word
from ...model._encodings import Machine
from .._jit import Array
from .._states import Subcube
from .._timing import check_unrolling, feedback_core
from ..runs._runner import MOVED
from ..runs._setup import RunSetup
from ..sat._solver import Solver
from ._paths import Unrolled


def steady_states(machine: Machine, nodes: Iterable[int], monitor: Monitor) -> Generator[int]:
    """Yield one steady state for each combination of levels that some nodes have in one."""
    bits = [bit for node in nodes for bit in machine.words[node]]
    with Solver(monitor, repeatable=True) as solver:
        state = solver.state(machine, Subcube())
        solver.require_same(state, solver.apply(machine.circuit, state))
        while solver.solve():
            found = solver.value(state)
            yield found
            solver.forbid(state, bits, found)


class NewFixedPoints:
    """In a solver, a state that is not steady, and to which ``period`` substeps return.

    That is required only of the watched nodes and of the feedback loops. The other nodes follow
    them, and reach a fixed point too.
    """

    def __init__(self, solver: Solver, setup: RunSetup, period: int, monitor: Monitor) -> None:
        machine = setup.machine
        check_unrolling(machine, period)
        self.solver = solver
        self._setup = setup
        self._period = period
        self.choices = [solver.one_of(len(choices)) for choices in setup.update_times]
        self._start = solver.state(machine, Subcube())
        self._path = Unrolled(solver, setup, self._start, self.choices, monitor)
        bits = feedback_core(machine, [bit for n in setup.watched for bit in machine.words[n]])
        targets = solver.apply(machine.circuit, self._start)
        end = self._path[period]
        solver.require(*(solver.differ(self._start[bit], targets[bit]) for bit in bits))
        solver.require_same([self._start[bit] for bit in bits], [end[bit] for bit in bits])

    def require_whole_period(self) -> None:
        """Forbid the choices whose updates all repeat after fewer substeps."""
        for shorter in range(1, self._period // 2 + 1):
            if self._period % shorter == 0:
                self.solver.require(self._path.repeats_after(shorter) ^ 1)

    def require_end(self, index: int, ends: Sequence[int]) -> None:
        """Require a watched node to keep one of some levels, or to oscillate for MOVED."""
        solver = self.solver
        word = self._setup.machine.words[self._setup.watched[index]]
        level = self._start[word.start : word.stop]
        oscillates = self._path.moves(word, 0, self._period)
        possible = (end for end in ends if 0 <= end < 1 << len(word))
        at_level = solver.any_of(solver.same(level, constant_word(e, len(word))) for e in possible)
        solver.require(solver.choose(oscillates, int(MOVED in ends), at_level))

    def run(self) -> Array:
        """Return the run of the solver's last solution."""
        words = self._setup.machine.words
        row = [self.solver.value(self._start[word.start : word.stop]) for word in words]
        row += [self.solver.value(literals).bit_length() - 1 for literals in self.choices]
        return np.array(row, np.int32)

    def forbid(self, run: Array) -> None:
        """Forbid the initial state of a run."""
        words = self._setup.machine.words
        state = sum(level << word.start for word, level in zip(words, run.tolist()))
        self.solver.forbid(self._start, range(len(self._start)), state)
