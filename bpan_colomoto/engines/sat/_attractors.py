"""All attractors of a machine that is too large to enumerate.

Simulating random states finds most attractors cheaply. The solver then looks for a path of k steps
whose end lies in no known attractor. Simulating from such a path either finds a new attractor, or
reaches a known one late, and then k grows. When there is no such path, every state is in a known
attractor after k steps, so the list is complete.

Attractors are many when loops that do not feel each other combine their phases. Flipping one bit
of such an attractor often leads to another, which is far cheaper than asking the solver.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from ..._errors import LimitError
from ..._support._hints import fix_inputs, hint
from ..._support._monitor import Monitor
from .._jit import Array
from .._simulation import Simulator
from .._states import Choices, Subcube, barred, ints_of, rows_of
from .._timing import MAX_GATES, Unrolling, feedback_core
from ._solver import Solver

#: The most literals in the clauses that forbid the states of known attractors.
MAX_LITERALS = 100_000_000
_MANY = 16
_NEIGHBOURS = 4096


def search(
    simulator: Simulator, start: Subcube, choices: Choices, monitor: Monitor
) -> Iterator[tuple[int, int]]:
    """The smallest state and the length of each attractor that the starts lead to."""
    machine = simulator.machine
    if start.mask == (1 << machine.bits) - 1:
        yield simulator.cycle(start.value, monitor)
        return
    core = feedback_core(machine)
    unrolling = Unrolling(machine, simulator.timing, core)
    known: dict[int, int] = {}
    yield from _by_simulation(simulator, start, choices, known, monitor)
    if not core:
        return
    flips: list[int] = []
    if not start.mask and not choices:  # a flip must give a start, and no impossible code
        flips = sorted({1 << bit for bit in core}.intersection(machine.masks))
    yield from _by_flipping(simulator, flips, [*known], known, monitor)
    with Solver(monitor) as solver:
        state = end = solver.state(machine, start)
        for mask, value in barred(machine, choices):
            solver.forbid(state, [bit for bit in range(machine.bits) if mask >> bit & 1], value)
        recurrent: list[int] = []
        steps = listed = 0
        while True:
            for _ in range(max(1, steps // 2) if steps else 2):
                end, steps = unrolling.step(solver, end, monitor), steps + 1
                if len(solver.wires) > MAX_GATES:
                    raise LimitError(
                        f"Some states take over {steps:,} steps to reach an attractor, which is "
                        f"too long a path to unroll. {len(known):,} attractors were found, and "
                        "there may be more. Fix inputs, or give "
                        f"{hint('limit= or timeout=', '--limit or --timeout')} to keep them."
                    )
            forbidden = 0
            while True:
                for first, length in itertools.islice(known.items(), listed, None):
                    _add_states(recurrent, simulator, first, length, len(core), monitor)
                for known_state in recurrent[forbidden:]:
                    solver.forbid(end, core, known_state)
                    monitor.tick()
                forbidden, listed = len(recurrent), len(known)
                if not solver.solve():
                    return
                first, length = simulator.cycle(solver.value(state), monitor)
                if first in known:
                    break
                known[first] = length
                yield first, length
                yield from _by_flipping(simulator, flips, [first], known, monitor)


def advice_for_many() -> str:
    limit = hint("limit=", "--limit, where the command has it,")
    return f"{fix_inputs()}, or give {limit} for a part of them."


def _add_states(
    states: list[int],
    simulator: Simulator,
    first: int,
    length: int,
    width: int,
    monitor: Monitor,
) -> None:
    if (len(states) + length) * max(width, 32) > MAX_LITERALS:
        raise LimitError(
            f"The attractors hold over {len(states) + length:,} states, too many to prove that "
            f"there are no others. {advice_for_many()}"
        )
    states += simulator.cycle_states(first, length, monitor)


def _by_simulation(
    simulator: Simulator,
    start: Subcube,
    choices: Choices,
    known: dict[int, int],
    monitor: Monitor,
) -> Iterator[tuple[int, int]]:
    """Record and give the attractors of random states, for as long as many are new."""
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
    """Record and give the attractors one flip away from the seeds, for as long as some are new."""
    fruitless = 0
    while flips and seeds and len(known) >= _MANY and fruitless < 2 + len(known) // 1000:
        taken = [seeds.pop() for _ in range(min(len(seeds), 1 + _NEIGHBOURS // len(flips)))]
        rows = rows_of([seed ^ flip for seed in taken for flip in flips], simulator.bits)
        new = _discover(simulator, rows, known, monitor)
        yield from new.items()
        seeds += new
        fruitless = 0 if new else fruitless + 1


def _discover(
    simulator: Simulator, rows: Array, known: dict[int, int], monitor: Monitor
) -> dict[int, int]:
    """Record the attractors that some states lead to, and give the new ones."""
    least, lengths = simulator.cycles(rows, monitor)
    new = {x: length for x, length in zip(ints_of(least), lengths.tolist()) if x not in known}
    known |= new
    return new
