"""All attractors of a machine that is too large to enumerate.

Simulating random states finds most attractors cheaply. The solver then looks for a path of k steps
whose end lies in no known attractor. Simulating from such a path either finds a new attractor, or
reaches a known one late, and then k grows. When there is no such path, every state is in a known
attractor after k steps, so the list is complete.

Attractors are many when independent loops combine their phases. Flipping one bit
of such an attractor often leads to another, which is far cheaper than asking the solver.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sized
from typing import Protocol

import numpy as np

from ..._errors import LimitError
from ..._support._hints import fix_inputs, hint
from ..._support._monitor import Monitor
from .._jit import Array
from .._simulation import Simulator
from .._states import Choices, Subcube, barred, ints_of, rows_of
from .._timing import MAX_GATES, Unrolling, check_unrolling, feedback_core
from ._solver import Solver

#: The most literals in the clauses that forbid the states of known attractors.
MAX_LITERALS = 100_000_000
#: Flipping bits pays from this many attractors on. A batch has about so many flipped states.
_FEWEST_FOR_FLIPPING = 16
_NEIGHBOURS = 4096


class EscapePath(Protocol):
    """A path of whole steps in a solver, whose end must lie outside the known attractors."""

    def forbid(self, attractors: dict[int, int]) -> None:
        """Keep the end out of some attractors, given as their smallest states and lengths."""

    def lengthen(self) -> None:
        """Add steps. Nothing is forbidden at the new end. A LimitError says that it is too long."""

    def initial_state(self) -> int | None:
        """Return the first state of such a path, or None if there is no such path."""


def missing_attractors(
    path: EscapePath, simulator: Simulator, known: dict[int, int], monitor: Monitor
) -> Iterator[tuple[int, int]]:
    """Record and yield attractors until ``known`` is complete. The caller may add to it too."""
    forbidden = 0
    while True:
        path.forbid(dict(itertools.islice(known.items(), forbidden, None)))
        forbidden = len(known)
        state = path.initial_state()
        if state is None:
            return
        first, length = simulator.cycle(state, monitor)
        if first in known:
            path.lengthen()
            forbidden = 0
        else:
            known[first] = length
            yield first, length


def search(
    simulator: Simulator, start: Subcube, choices: Choices, monitor: Monitor
) -> Iterator[tuple[int, int]]:
    """Yield the smallest state and the length of each attractor that the initial states reach."""
    machine = simulator.machine
    if start.mask == (1 << machine.bits) - 1:
        yield simulator.cycle(start.value, monitor)
        return
    core = feedback_core(machine)
    check_unrolling(machine, simulator.timing.period)
    known: dict[int, int] = {}
    yield from _by_simulation(simulator, start, choices, known, monitor)
    if not core:
        return
    flips: list[int] = []
    if not start.mask and not choices:  # a flip must give an initial state, and a possible code
        flips = sorted({1 << bit for bit in core}.intersection(machine.masks))
    yield from _by_flipping(simulator, flips, [*known], known, monitor)
    with Solver(monitor) as solver:
        state = solver.state(machine, start)
        for mask, value in barred(machine, choices):
            solver.forbid(state, [bit for bit in range(machine.bits) if mask >> bit & 1], value)
        path = _OneSchedulePath(solver, simulator, state, core, known, monitor)
        for first, length in missing_attractors(path, simulator, known, monitor):
            yield first, length
            yield from _by_flipping(simulator, flips, [first], known, monitor)


def advice_for_many() -> str:
    """Return what to do about a model with too many attractors."""
    limit = hint("limit=", "--limit, where the command has it,")
    return f"{fix_inputs()}, or give {limit} for a part of them."


class _OneSchedulePath:
    """The :class:`EscapePath` of the simulator's schedule."""

    def __init__(
        self,
        solver: Solver,
        simulator: Simulator,
        state: list[int],
        core: list[int],
        known: Sized,
        monitor: Monitor,
    ) -> None:
        """Unroll the first steps from ``state``, on the bits of ``core``."""
        self._solver = solver
        self._simulator = simulator
        self._start = self._end = state
        self._core = core
        self._known = known
        self._monitor = monitor
        self._unrolling = Unrolling(simulator.machine, simulator.timing, core)
        self._steps = 0
        #: The states of each attractor that has been forbidden, by its smallest state.
        self._cycles: dict[int, list[int]] = {}
        self._state_count = 0
        self.lengthen()

    def forbid(self, attractors: dict[int, int]) -> None:
        for first, length in attractors.items():
            for state in self._cycles.get(first) or self._list_cycle(first, length):
                self._solver.forbid(self._end, self._core, state)
                self._monitor.tick()

    def lengthen(self) -> None:
        for _ in range(max(1, self._steps // 2) if self._steps else 2):
            self._end = self._unrolling.step(self._solver, self._end, self._monitor)
            self._steps += 1
            if len(self._solver.wires) > MAX_GATES:
                raise LimitError(
                    f"Some states take over {self._steps:,} steps to reach an attractor, which is "
                    f"too long a path to unroll. {len(self._known):,} attractors were found, and "
                    "there may be more. Fix inputs, or give "
                    f"{hint('limit= or timeout=', '--limit or --timeout')} to keep them."
                )

    def initial_state(self) -> int | None:
        return self._solver.value(self._start) if self._solver.solve() else None

    def _list_cycle(self, first: int, length: int) -> list[int]:
        self._state_count += length
        if self._state_count * max(len(self._core), 32) > MAX_LITERALS:
            raise LimitError(
                f"The attractors hold over {self._state_count:,} states, too many to prove that "
                f"there are no others. {advice_for_many()}"
            )
        self._cycles[first] = self._simulator.cycle_states(first, length, self._monitor)
        return self._cycles[first]


def _by_simulation(
    simulator: Simulator,
    start: Subcube,
    choices: Choices,
    known: dict[int, int],
    monitor: Monitor,
) -> Iterator[tuple[int, int]]:
    """Record and yield the attractors of random states, for as long as many are new."""
    generator = np.random.default_rng(0)
    mask, value = rows_of(start, simulator.bits)
    count = 64
    while True:
        rows = simulator.random_rows(count, generator, choices) & ~mask | value
        new = _discover(simulator, rows, known, monitor)
        yield from new.items()
        if 16 * len(new) < count:
            return
        count = min(4 * count, 16_384)


def _by_flipping(
    simulator: Simulator,
    flips: list[int],
    seeds: list[int],
    known: dict[int, int],
    monitor: Monitor,
) -> Iterator[tuple[int, int]]:
    """Record and yield the attractors one flip away from the seeds, for as long as some are new."""
    fruitless = 0
    if len(known) < _FEWEST_FOR_FLIPPING:
        return
    while flips and seeds and fruitless < 2 + len(known) // 1000:
        taken = [seeds.pop() for _ in range(min(len(seeds), 1 + _NEIGHBOURS // len(flips)))]
        rows = rows_of([seed ^ flip for seed in taken for flip in flips], simulator.bits)
        new = _discover(simulator, rows, known, monitor)
        yield from new.items()
        seeds += new
        fruitless = 0 if new else fruitless + 1


def _discover(
    simulator: Simulator, rows: Array, known: dict[int, int], monitor: Monitor
) -> dict[int, int]:
    """Record the attractors that some states lead to, and return the new ones."""
    least, lengths = simulator.cycles(rows, monitor)
    new = {x: length for x, length in zip(ints_of(least), lengths.tolist()) if x not in known}
    known |= new
    return new
