"""Every question, answered by a SAT solver on the unrolled step."""

from __future__ import annotations

import itertools
import math
from collections.abc import Generator, Sequence
from contextlib import closing
from functools import cached_property

from ..._errors import LimitError
from ..._support._monitor import Monitor, Stop, collected
from ..._support._words import number
from ...model._circuit import FALSE, Circuit
from ...model._encodings import Machine
from .._simulation import Simulator
from .._states import Choices, Found, Subcube, fits
from .._timing import MAX_GATES, Timing, Unrolling, unrolled_size
from . import _attractors as _sat_attractors
from ._solver import Solver
from ._substep import substep

#: The most attractors or states that a search holds, unless the caller's limit is higher.
MAX_RESULTS = 100_000
_LONGEST_UNROLLED_CYCLE = 16

_Results = Generator[tuple[int, int]]


class Sat:
    """The SAT engine. :class:`Exhaustive` has the same methods, and documents them."""

    def __init__(self, machine: Machine, timing: Timing, monitor: Monitor) -> None:
        self._machine = machine
        self._timing = timing
        self._monitor = monitor

    def attractors(self, start: Subcube, limit: int | None, choices: Choices = ()) -> Found:
        if limit is None:
            check_inputs(self._machine, start, _sat_attractors.advice_for_many(), choices)
        return self._collect(self._search(start, choices), limit, "attractors")

    def cycles(self, k: int, divides: bool, cube: Subcube, limit: int | None) -> Found:
        size = k * unrolled_size(self._machine, self._timing.period)
        if k == 1 or (k <= _LONGEST_UNROLLED_CYCLE and size <= MAX_GATES):
            return self._collect(self._closed_paths(k, divides, cube), limit, "attractors")
        cycles = (cycle for cycle in self._search(cube, ()) if fits(cycle[1], k, divides))
        return self._collect(cycles, limit, "attractors")

    def preimages(self, image: int, limit: int | None) -> Found:
        return self._collect(self._preimages(image), limit, "preimages")

    def moved_state(self) -> int | None:
        with Solver(self._monitor) as solver:
            state = self._any_state(solver)
            solver.require(*map(solver.differ, state, self._step(solver, state)))
            return solver.value(state) if solver.solve() else None

    def state_avoiding(self, image: int) -> int | None:
        with Solver(self._monitor) as solver:
            state = self._any_state(solver)
            solver.forbid(self._step(solver, state), range(len(state)), image)
            return solver.value(state) if solver.solve() else None

    def collision(self) -> tuple[int, int, int] | None:
        """The solver chooses the substep too, as a turn of each track, so any period will do."""
        with Solver(self._monitor) as solver:
            turns = _any_substep(solver, [len(track) for track in self._timing.tracks])
            due = [FALSE] * self._machine.bits
            for track, choices in zip(self._timing.tracks, turns):
                for bits, chosen in zip(track, choices):
                    for bit in bits:
                        due[bit] = solver.either(due[bit], chosen)
            states = [self._any_state(solver) for _ in range(2)]
            solver.require_same(*(substep(solver, self._machine, state, due) for state in states))
            solver.require(*map(solver.differ, *states))
            if not solver.solve():
                return None
            # The Chinese remainders: each stride keeps the turns of the earlier tracks.
            t = 0
            stride = 1
            for choices in turns:
                while not solver.value([choices[t % len(choices)]]):
                    t += stride
                stride = math.lcm(stride, len(choices))
            return t, solver.value(states[0]), solver.value(states[1])

    def embedding(self, arcs: Sequence[int | None]) -> list[int] | None:
        if len(arcs) * unrolled_size(self._machine, self._timing.period) > MAX_GATES:
            raise LimitError(
                f"{len(arcs)} vertices and a period of {self._timing.period} substeps are too "
                f"much to unroll: the limit is {MAX_GATES:,} gates."
            )
        with Solver(self._monitor) as solver:
            states = [self._any_state(solver) for _ in arcs]
            for state, arc in zip(states, arcs):
                if arc is not None:
                    solver.require_same(self._step(solver, state), states[arc])
            for a, b in itertools.combinations(states, 2):
                solver.require(*map(solver.differ, a, b))
            return [solver.value(state) for state in states] if solver.solve() else None

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self._machine, self._timing)

    @cached_property
    def _unrolling(self) -> Unrolling:
        return Unrolling(self._machine, self._timing)

    def _step(self, solver: Solver, state: Sequence[int]) -> list[int]:
        return self._unrolling.step(solver, state, self._monitor)

    def _any_state(self, solver: Solver, cube: Subcube | None = None) -> list[int]:
        return solver.state(self._machine, cube or Subcube())

    def _search(self, start: Subcube, choices: Choices) -> _Results:
        yield from _sat_attractors.search(self.simulator, start, choices, self._monitor)

    def _closed_paths(self, k: int, divides: bool, cube: Subcube) -> _Results:
        """Yield the cycles of length k, or of a length that divides k, as paths that close."""
        with Solver(self._monitor) as solver:
            state = end = self._any_state(solver, cube)
            for steps in range(1, k + 1):
                end = self._step(solver, end)
                if not divides and steps < k and k % steps == 0:
                    solver.require(*map(solver.differ, state, end))
            solver.require_same(state, end)
            while solver.solve():
                first = solver.value(state)
                length = 1
                if k > 1:
                    first, length = self.simulator.cycle(first, self._monitor)
                yield first, length
                for other in self.simulator.cycle_states(first, length, self._monitor):
                    solver.forbid(state, range(len(state)), other)

    def _preimages(self, image: int) -> _Results:
        """Bits that the step never reads multiply each solution, with no more solving."""
        with Solver(self._monitor) as solver:
            state = self._any_state(solver)
            solver.require_same(self._step(solver, state), self._machine.literals(image))
            read = [bit for bit, literal in enumerate(state) if solver.knows(literal)]
            unread = (1 << len(state)) - 1 - sum(1 << bit for bit in read)
            while solver.solve():
                solution = solver.value(state)
                others = 0
                while True:
                    yield solution | others, 1
                    if not (others := (others - unread) & unread):
                        break
                solver.forbid(state, read, solution)

    def _collect(self, results: _Results, limit: int | None, noun: str) -> Found:
        """Run a search to its end, or to the limit, the deadline or Ctrl-C."""
        self._monitor.stage("Searching", None, noun)
        with closing(results):
            found, stopped = collected(results, limit or MAX_RESULTS, self._monitor)
        if limit is None and stopped is Stop.LIMIT:
            raise LimitError(
                f"There are more than {MAX_RESULTS:,} {noun}, too many to hold. "
                + _sat_attractors.advice_for_many()
            )
        return Found.of(dict(found), self._machine.bits, stopped)


def input_settings(machine: Machine, start: Subcube, choices: Choices) -> int:
    """Count the settings of the free inputs. Each setting has at least one attractor."""
    outputs = machine.circuit.outputs
    chosen = dict(choices)
    return math.prod(
        len(chosen[node]) if node in chosen else top + 1
        for node, (word, top, mask) in enumerate(zip(machine.words, machine.tops, machine.masks))
        if mask & ~start.mask and all(outputs[bit] == 2 * bit + 2 for bit in word)
    )


def check_inputs(machine: Machine, start: Subcube, advice: str, choices: Choices = ()) -> None:
    """Refuse a model whose free inputs give it more attractors than a search holds."""
    settings = input_settings(machine, start, choices)
    if settings > MAX_RESULTS:
        raise LimitError(
            f"The free inputs can be set in {number(settings)} ways, each with attractors of its "
            f"own, and a search holds up to {MAX_RESULTS:,}. {advice}"
        )


def same_rules(machine: Machine, circuit: Circuit) -> bool:
    """Whether a circuit on the machine's bits updates every possible state as the machine does."""
    if circuit == machine.circuit:
        return True
    with Solver(Monitor()) as solver:
        state = solver.state(machine, Subcube())
        image = solver.apply(machine.circuit, state)
        other_image = solver.apply(circuit, state)
        solver.require(*map(solver.differ, image, other_image))
        return not solver.solve()


def _any_substep(solver: Solver, sizes: Sequence[int]) -> list[list[int]]:
    """Choose one turn of each track. Turns happen together when they agree modulo each gcd."""
    turns = [solver.variables(size) for size in sizes]
    for choices in turns:
        solver.require_count(choices, 1)
    for left, right in itertools.combinations(turns, 2):
        shared = math.gcd(len(left), len(right))
        for residue in range(shared):
            a, b = (solver.any_of(choices[residue::shared]) for choices in (left, right))
            solver.require_same([a], [b])
    return turns
