"""A circuit builder with an incremental SAT solver behind it."""

from __future__ import annotations

import itertools
import time
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Self

from ..._support._monitor import Monitor
from ...model._circuit import FALSE, TRUE, Builder
from ...model._encodings import Machine
from .._states import Subcube
from ._solver_thread import SolverThread

_SLICE_SECONDS = 0.25
_WIDEST_CLAUSE = 24
#: Up to this many literals, "at most one" is a clause for each pair.
_MOST_PAIRWISE = 8


class Solver(Builder):
    """Gates become clauses only when a requirement reads them.

    CaDiCaL cannot be interrupted, so it runs in slices, with a budget of conflicts each. It runs
    off the main thread, where python-sat would replace the handler of Ctrl-C and not restore it.
    """

    def __init__(self, monitor: Monitor, *, repeatable: bool = False) -> None:
        """A ``repeatable`` solver has a constant budget: the clock never changes an answer."""
        from pysat.solvers import Cadical195

        super().__init__()
        self._monitor = monitor
        self._cadical = Cadical195()
        self._thread = SolverThread()
        self._repeatable = repeatable
        self._budget = 2_000 if repeatable else 300
        self._variables_solved = 0
        #: What is added to each clause: nothing, or the negation of the current condition.
        self._unless: tuple[int, ...] = ()
        self._model: list[int] = []
        #: The solver's number for each literal that it knows.
        self._numbers = {TRUE: 1, FALSE: -1}
        self._cadical.add_clause([1])

    def state(self, machine: Machine, cube: Subcube) -> list[int]:
        """Return the literals of any possible state in a subcube."""
        state = [
            cube.value >> bit & 1 if cube.mask >> bit & 1 else variable
            for bit, variable in enumerate(self.variables(machine.bits))
        ]
        self.require(machine.possible(self, state))
        return state

    def one_of(self, count: int) -> list[int]:
        """Return ``count`` literals of which exactly one holds."""
        if count == 1:
            return [TRUE]
        literals = self.variables(count)
        if count > _MOST_PAIRWISE:
            self.require_count(literals, 1)
            return literals
        self.require(*literals)
        for a, b in itertools.combinations(literals, 2):
            self.require(a ^ 1, b ^ 1)
        return literals

    def knows(self, literal: int) -> bool:
        """Whether some requirement reads a literal."""
        return literal in self._numbers

    def require(self, *literals: int) -> None:
        """At least one of the literals must hold."""
        if TRUE not in literals:
            self._cadical.add_clause(self._encode(literals + self._unless) or [-1])

    @contextmanager
    def conditionally(self) -> Iterator[int]:
        """Yield a new literal. What is required within the context holds only if that does."""
        (condition,) = self.variables(1)
        self._unless = (condition ^ 1,)
        try:
            yield condition
        finally:
            self._unless = ()

    def forbid(self, word: Sequence[int], bits: Iterable[int], state: int) -> None:
        """``word`` must differ from ``state`` on one of the given bits."""
        self.require(*[word[bit] ^ state >> bit & 1 for bit in bits])

    def require_same(self, left: Iterable[int], right: Iterable[int]) -> None:
        """Two words must be equal."""
        for a, b in zip(left, right, strict=True):
            if a != b:
                self.require(a, b ^ 1)
                self.require(a ^ 1, b)

    def require_count(self, literals: Sequence[int], count: int) -> None:
        """Exactly ``count`` of the literals must hold."""
        reached = self.count_at_least(literals, count + 1)
        self.require(reached[count])
        self.require(reached[count + 1] ^ 1)

    def solve(self, *assumptions: int) -> bool:
        """Whether all requirements can hold, along with some literals."""
        while (answer := self.attempt(*assumptions)) is None:
            pass
        return answer

    def solve_in_slices(
        self, assumptions: Sequence[int], slices: int | None = None
    ) -> Generator[None, None, bool | None]:
        """Solve, and yield before each slice. Return None if ``slices`` slices do not decide."""
        for _ in itertools.count() if slices is None else range(slices):
            yield
            if (answer := self.attempt(*assumptions)) is not None:
                return answer
        return None

    def attempt(self, *assumptions: int) -> bool | None:
        """Solve for one slice of time. Return None if that does not decide."""
        self._monitor.tick()
        numbers = self._encode(assumptions)
        started = time.perf_counter()
        self._variables_solved += len(self._numbers) // 2
        self._cadical.conf_budget(self._budget)
        answer = self._thread.call(self._cadical.solve_limited, numbers)
        if answer is None:
            speed = 1 if self._repeatable else _SLICE_SECONDS / (time.perf_counter() - started)
            self._budget = max(100, int(self._budget * min(speed, 4)))
            return None
        self._model = self._cadical.get_model() if answer else []
        return bool(answer)

    def needed(self, assumptions: Iterable[int]) -> list[bool]:
        """Tell which of its assumptions the last answer, which was False, rests on."""
        core = set(self._cadical.get_core() or ())
        return [self._numbers[literal] in core for literal in assumptions]

    @property
    def effort(self) -> float:
        """An estimate of the seconds spent, which is the same on every machine."""
        propagations: int = self._cadical.accum_stats()["propagations"]
        return 8e-6 * len(self.wires) + 1e-7 * self._variables_solved + 1.5e-7 * propagations

    def value(self, word: Sequence[int]) -> int:
        """Return a word in the last solution. Its literals must be variables, or be in a clause."""
        state = 0
        for bit, literal in enumerate(word):
            number = self._numbers.get(literal)
            if number is None or abs(number) > len(self._model):
                state |= (literal & 1) << bit  # nothing constrains it: take the variable as false
            elif self._model[abs(number) - 1] == number:
                state |= 1 << bit
        return state

    def _encode(self, literals: Sequence[int]) -> list[int]:
        """Return the literals' numbers. Tseitin's encoding takes nested ANDs as one wide gate."""
        numbers = self._numbers
        wires = self.wires
        add_clause = self._cadical.add_clause
        waiting: list[int] = []

        def number_of(literal: int) -> int:
            gate = literal & ~1
            numbers[gate] = number = len(numbers) // 2 + 1
            numbers[gate | 1] = -number
            if wires[gate >> 1][0] >= 0:
                waiting.append(gate)
                if not number & 0x3FFF:
                    self._monitor.tick()
            return numbers[literal]

        encoded = [numbers.get(literal) or number_of(literal) for literal in literals]
        while waiting:
            gate = waiting.pop()
            number = numbers[gate]
            operands = list(wires[gate >> 1])
            clause = [number]
            for operand in operands:  # the loop appends to this list
                known = numbers.get(operand)
                if known is None:
                    inner = wires[operand >> 1]
                    if not operand & 1 and inner[0] >= 0 and len(operands) < _WIDEST_CLAUSE:
                        operands += inner
                        continue
                    known = number_of(operand)
                add_clause((-number, known))
                clause.append(-known)
            add_clause(clause)
        return encoded

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        # Ctrl-C within python-sat's delete() would make it free the solver twice, and crash
        # Python. Only the main thread receives Ctrl-C.
        self._thread.end_with(self._cadical.delete)


class MultiplexingSolver(Solver):
    """A solver for long paths, in which "if, then, else" is one variable and not three gates.

    Its clauses are added at once, so it suits a path of which every bit is read.
    """

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        wires = {FALSE, condition >> 1, then >> 1, otherwise >> 1}
        if len(wires) < 4:  # an operand is constant or repeated, so the gates simplify
            return super().choose(condition, then, otherwise)
        (result,) = self.variables(1)
        c, a, b, r = self._encode((condition, then, otherwise, result))
        for clause in (-c, -a, r), (-c, a, -r), (c, -b, r), (c, b, -r), (-a, -b, r), (a, b, -r):
            self._cadical.add_clause(clause)
        return result
