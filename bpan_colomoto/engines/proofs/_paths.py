"""Runs inside a solver: their choices are variables, and their substeps are unrolled."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..._errors import LimitError
from ..._support._monitor import Monitor
from ...model._circuit import TRUE
from .._timing import MAX_GATES
from ..runs._setup import RunSetup
from ..sat._solver import Solver
from ..sat._substep import substep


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
        self._solver = solver
        self._setup = setup
        self._choice_literals = update_times
        self._monitor = monitor
        self._states = [start]
        self._due: dict[int, list[int]] = {}

    def __getitem__(self, t: int) -> list[int]:
        while len(self._states) <= t:
            self._monitor.tick()
            if len(self._solver.wires) > MAX_GATES:
                raise LimitError(f"A proof would have to unroll the runs past {t:,} substeps.")
            due = self._due_at(len(self._states) - 1)
            self._states.append(substep(self._solver, self._setup.machine, self._states[-1], due))
        return self._states[t]

    def within(self, t: int, part: Iterable[tuple[int, int]]) -> int:
        """Return the literal that says that some bits have given values at time ``t``."""
        state = self[t]
        return self._solver.all_of(state[bit] ^ value ^ 1 for bit, value in part)

    def stays(self, bit: int, value: int, first: int, last: int) -> int:
        """Return the literal that says that a bit has one value from ``first`` to ``last``."""
        return self._solver.all_of(self[t][bit] ^ value ^ 1 for t in range(first, last + 1))

    def moves(self, bits: Iterable[int], first: int, last: int) -> int:
        """Return the literal that says that one of the bits changes from ``first`` to ``last``."""
        ever_on = (self.stays(bit, 0, first, last) ^ 1 for bit in bits)
        ever_off = (self.stays(bit, 1, first, last) ^ 1 for bit in bits)
        return self._solver.any_of(map(self._solver.both, ever_on, ever_off))

    def closes(self, bits: Sequence[int], first: int, last: int) -> int:
        """Return the literal that says that bits come back to their values at ``first``.

        They must do so after whole steps, and at ``last`` or before.
        """
        period = self._setup.period
        mark = [self[first][bit] for bit in bits]
        later = range(first + period, last + 1, period)
        same = self._solver.same
        return self._solver.any_of(same(mark, [self[t][bit] for bit in bits]) for t in later)

    def repeats_after(self, substeps: int) -> int:
        """Return the literal that says that each node's updates repeat after some substeps."""
        other_choices = (
            literal
            for choices, literals in zip(self._setup.update_times, self._choice_literals)
            for (modulus, _), literal in zip(choices, literals)
            if substeps % modulus
        )
        return self._solver.any_of(other_choices) ^ 1

    def _due_at(self, t: int) -> list[int]:
        """Return, for each bit, the literal that says that substep ``t`` updates it."""
        t %= self._setup.period
        if t not in self._due:
            self._due[t] = due = [TRUE] * self._setup.machine.bits
            for word, choices, literals in zip(
                self._setup.machine.words, self._setup.update_times, self._choice_literals
            ):
                due_now = [
                    literal
                    for (modulus, residues), literal in zip(choices, literals)
                    if t % modulus in residues
                ]
                if len(due_now) < len(literals):
                    due[word.start : word.stop] = [self._solver.any_of(due_now)] * len(word)
        return self._due[t]
