"""Runs inside a solver: their choices are variables, and their substeps are unrolled."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence

from ..._errors import LimitError
from ..._support._monitor import Monitor
from ...model._circuit import TRUE
from .._timing import MAX_GATES
from ..runs._setup import RunSetup
from ..sat._solver import Solver


class Unrolled:
    """The literals of the state after each substep, made as they are asked for."""

    def __init__(
        self,
        solver: Solver,
        setup: RunSetup,
        start: list[int],
        update_times: list[list[int]],
        monitor: Monitor,
    ) -> None:
        """``update_times`` has, for each node, a literal for each of its choices."""
        self._solver, self._setup, self._update_times, self._monitor = (
            solver,
            setup,
            update_times,
            monitor,
        )
        self._states = [start]
        self._due: dict[int, list[int]] = {}

    def __getitem__(self, t: int) -> list[int]:
        solver, circuit = self._solver, self._setup.machine.circuit
        while len(self._states) <= t:
            self._monitor.tick()
            if len(solver.wires) > MAX_GATES:
                raise LimitError(f"A proof would have to follow the runs past {t:,} substeps.")
            state, due = self._states[-1], self._due_at(len(self._states) - 1)
            self._states.append([*map(solver.choose, due, solver.apply(circuit, state), state)])
        return self._states[t]

    def within(self, t: int, part: Iterable[tuple[int, int]]) -> int:
        state = self[t]
        return self._solver.all_of(state[bit] ^ value ^ 1 for bit, value in part)

    def stays(self, bit: int, value: int, first: int, last: int) -> int:
        return self._solver.all_of(self[t][bit] ^ value ^ 1 for t in range(first, last + 1))

    def moves(self, bits: Iterable[int], first: int, last: int) -> int:
        still = (self.stays(bit, 0, first, last) ^ 1 for bit in bits)
        raised = (self.stays(bit, 1, first, last) ^ 1 for bit in bits)
        return self._solver.any_of(map(self._solver.both, still, raised))

    def closes(self, bits: Sequence[int], first: int, last: int) -> int:
        """Whether some bits come back, after whole steps, to what they were at ``first``."""
        period, mark = self._setup.period, [self[first][bit] for bit in bits]
        later = range(first + period, last + 1, period)
        same = self._solver.same
        return self._solver.any_of(same(mark, [self[t][bit] for bit in bits]) for t in later)

    def _due_at(self, t: int) -> list[int]:
        t %= self._setup.period
        if t not in self._due:
            self._due[t] = due = []
            for word, update_times, taken in zip(
                self._setup.machine.words, self._setup.update_times, self._update_times
            ):
                now = [
                    x
                    for (modulus, residues), x in zip(update_times, taken)
                    if t % modulus in residues
                ]
                due += [TRUE if len(now) == len(taken) else self._solver.any_of(now)] * len(word)
        return self._due[t]


def one_of(solver: Solver, count: int) -> list[int]:
    """Literals of which exactly one holds."""
    if count == 1:
        return [TRUE]
    literals = solver.variables(count)
    if count > 8:
        solver.require_count(literals, 1)
        return literals
    solver.require(*literals)
    for a, b in itertools.combinations(literals, 2):
        solver.require(a ^ 1, b ^ 1)
    return literals
