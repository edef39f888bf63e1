"""All attractors of a machine that is too large to enumerate.

Simulating random states finds most attractors cheaply. The solver then looks for a path of k steps
whose end lies in no known attractor. Simulating from such a path either finds a new attractor, or
reaches a known one late, and then k grows. When there is no such path, every state is in a known
attractor after k steps, so the list is complete.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._errors import LimitError
from .._watch import Watch
from ._simulation import Simulator
from ._solver import Solver
from ._states import Subcube, ints_of, rows_of
from ._timing import MAX_GATES, Unrolling, feedback_core

#: The most literals in the clauses that forbid the states of known attractors.
MAX_LITERALS = 100_000_000


def search(simulator: Simulator, start: Subcube, watch: Watch) -> Iterator[tuple[int, int]]:
    """The smallest state and the length of each attractor that ``start`` leads to."""
    machine = simulator.machine
    if start.mask == (1 << machine.bits) - 1:
        yield simulator.cycle(start.value, watch)
        return
    core = feedback_core(machine)
    unrolling = Unrolling(machine, simulator.timing, core)
    known: dict[int, int] = {}
    yield from _by_simulation(simulator, start, known, watch)
    if not core:
        return
    with Solver(watch) as solver:
        state = end = solver.state(machine, start)
        recurrent: list[int] = []
        for first, length in known.items():
            _add_states(recurrent, simulator, first, length, len(core), watch)
        steps = 0
        while True:
            for _ in range(max(1, steps // 2) if steps else 2):
                end, steps = unrolling.step(solver, end, watch), steps + 1
                if len(solver.wires) > MAX_GATES:
                    raise LimitError(
                        f"Some states take over {steps:,} steps to reach an attractor, which is "
                        f"too long a path to unroll. {len(known):,} attractors were found, and "
                        "there may be more. Fix inputs, or give limit= or timeout= to keep them."
                    )
            forbidden = 0
            while True:
                for known_state in recurrent[forbidden:]:
                    solver.forbid(end, core, known_state)
                    watch.tick()
                forbidden = len(recurrent)
                if not solver.solve():
                    return
                first, length = simulator.cycle(solver.value(state), watch)
                if first in known:
                    break
                known[first] = length
                yield first, length
                _add_states(recurrent, simulator, first, length, len(core), watch)


def _add_states(
    states: list[int], simulator: Simulator, first: int, length: int, width: int, watch: Watch
) -> None:
    if (len(states) + length) * max(width, 32) > MAX_LITERALS:
        raise LimitError(
            f"The attractors hold over {len(states) + length:,} states, too many to prove that "
            "there are no others. Fix inputs with fix(), or give limit=."
        )
    states += simulator.cycle_states(first, length, watch)


def _by_simulation(
    simulator: Simulator, start: Subcube, known: dict[int, int], watch: Watch
) -> Iterator[tuple[int, int]]:
    """Record and give the attractors of random states, for as long as many are new."""
    generator = np.random.default_rng(0)
    mask, value = rows_of(start, simulator.bits)
    count = 64
    while True:
        rows = simulator.random_rows(count, generator) & ~mask | value
        least, lengths = simulator.cycles(rows, watch)
        before = len(known)
        for first, length in zip(ints_of(least), lengths.tolist()):
            if first not in known:
                known[first] = length
                yield first, length
        if 64 * (len(known) - before) < 4 * count:
            return
        count = min(4 * count, 16_384)
