"""Tasks that simulate many mutants on the same runs.

A mutant is a row of indices into ``WholeMachine.changes``, padded with -1.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._support._monitor import Monitor
from .._jit import Array
from ._distinct_ends import tally_for
from ._kernel import registers
from ._lanes import aligned_rows
from ._mutant_kernel import WholeMachine, simulate_mutants, survey
from ._runner import OPERATIONS_PER_CALL, Runner, Span
from ._setup import RunSetup, known_bits
from ._tasks import chunks


def whole_machine(setup: RunSetup, changes: Sequence[tuple[int, int]]) -> WholeMachine:
    """Convert an unreduced setup and some (node, level) changes to the kernel's arrays."""
    machine = setup.machine
    known = known_bits(machine, setup.starts)
    words = np.array([(word.start, word.stop) for word in machine.words], np.int64)
    node_of_bit = np.zeros(machine.bits, np.int64)
    for node, word in enumerate(machine.words):
        node_of_bit[word.start : word.stop] = node
    return WholeMachine(
        gates=np.array(machine.circuit.gates, np.int64).reshape(-1, 2),
        outputs=np.array(machine.circuit.outputs, np.int64),
        words=words,
        node_of_bit=node_of_bit,
        initial_values=np.array([known.get(bit, -1) for bit in range(machine.bits)], np.int64),
        watched=words[list(setup.watched)],
        changes=np.array(changes, np.int64).reshape(-1, 2),
    )


def surveyed(
    task: tuple[WholeMachine, Array, Array], monitor: Monitor | None = None
) -> tuple[Array, Array]:
    """Return each mutant's hash, and its numbers of initial states and of schedules.

    Mutants with the same hash have the same reduced network, and so the same runs.
    """
    whole, mutants, sizes = task
    keys = np.zeros((len(mutants), 2), np.uint64)
    counts = np.ones((len(mutants), 2))
    survey(whole, mutants, sizes, keys, counts)
    return keys, counts


class SharedRuns(NamedTuple):
    """Runs of the whole machine that all mutants share. Each run counts for ``weight``."""

    runner: Runner
    span: Span
    weight: float
    #: If given, the same initial states are simulated under this runner's single schedule.
    instead: Runner | None = None


def mutant_ends(
    whole: WholeMachine, mutants: Array, shared: Sequence[SharedRuns], monitor: Monitor
) -> Iterator[tuple[Array, Array, Array]]:
    """Yield parallel arrays of mutant indices, packed ends and weights. An end may be repeated."""
    for runs in shared:
        for span in chunks(runs.runner, runs.span, runs.runner.chunk):
            yield from _ends_of_chunk(whole, mutants, runs._replace(span=span), monitor)


def _ends_of_chunk(
    whole: WholeMachine, mutants: Array, runs: SharedRuns, monitor: Monitor
) -> Iterator[tuple[Array, Array, Array]]:
    """Yield the ends of all mutants on one chunk of runs, in calls short enough for Ctrl-C."""
    n_runs = runs.span.size
    runner = runs.runner
    batches, weights = runner.filled(runs.span)
    if runs.instead:
        runner = runs.instead
        batches = runner.retimed(batches)
    initial_rows = batches[:, : len(whole.outputs)].copy()
    rows = aligned_rows(registers(runner.program))
    ends = aligned_rows(len(batches), runner.height)
    stops = np.empty(len(mutants), np.int64)
    tally = tally_for(runner.height, n_runs)
    budget = OPERATIONS_PER_CALL // runner.cost
    done = 0
    while done < len(mutants):
        monitor.tick()
        totals = np.empty(n_runs + 16 * len(mutants))
        keys = np.empty((len(totals), tally.keys.shape[1]), np.uint64)
        count = simulate_mutants(
            whole, mutants[done:], runner.program, batches, initial_rows, n_runs, weights, budget,
            rows, ends, tally, keys, totals, stops,
        )  # fmt: skip
        ends_per_mutant = np.diff(stops[:count], prepend=0)
        indices = np.repeat(np.arange(done, done + count), ends_per_mutant)
        yield indices, keys[: len(indices)], runs.weight * totals[: len(indices)]
        done += count
