"""Many mutants on the same runs, as plain tasks. A mutant is a row of changes, padded with -1."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._support._monitor import Monitor
from .._jit import Array
from ._distinct_ends import tally_for
from ._kernel import registers
from ._lanes import aligned_rows
from ._mutant_kernel import WholeMachine, follow_each, survey
from ._runner import OPERATIONS_PER_CALL, Runner, Span
from ._setup import RunSetup, known_bits
from ._tasks import chunks


def whole_machine(setup: RunSetup, changes: Sequence[tuple[int, int]]) -> WholeMachine:
    """``setup`` has every node, and ``changes`` are nodes with their levels."""
    machine, known = setup.machine, known_bits(setup.machine, setup.starts)
    words = np.array([(word.start, word.stop) for word in machine.words], np.int64)
    owners = np.zeros(machine.bits, np.int64)
    for node, word in enumerate(machine.words):
        owners[word.start : word.stop] = node
    return WholeMachine(
        np.array(machine.circuit.gates, np.int64).reshape(-1, 2),
        np.array(machine.circuit.outputs, np.int64),
        words,
        owners,
        np.array([known.get(bit, -1) for bit in range(machine.bits)], np.int64),
        words[list(setup.watched)],
        np.array(changes, np.int64).reshape(-1, 2),
    )


def surveyed(
    task: tuple[WholeMachine, Array, Array], monitor: Monitor | None = None
) -> tuple[Array, Array]:
    """For some mutants: keys that are equal if their runs are; and their starts and timings."""
    whole, mutants, sizes = task
    keys, counts = np.zeros((len(mutants), 2), np.uint64), np.ones((len(mutants), 2))
    survey(whole, mutants, sizes, keys, counts)
    return keys, counts


class SharedRuns(NamedTuple):
    """Some runs of the whole machine, each of which stands for ``weight``."""

    runner: Runner
    span: Span
    weight: float
    #: A runner of one timing, if the same starts are to be followed under that instead.
    instead: Runner | None = None


def mutant_ends(
    whole: WholeMachine, mutants: Array, shared: Sequence[SharedRuns], monitor: Monitor
) -> Iterator[tuple[Array, Array, Array]]:
    """Rows of a mutant's place, the bits of an end, and a weight. An end may come several times."""
    for drawing, whole_span, weight, instead in shared:
        runner = instead or drawing
        for span in chunks(drawing, whole_span, drawing.chunk):
            batches, weights = drawing.filled(span)
            batches = runner.retimed(batches) if instead else batches
            starts, done = batches[:, : len(whole.outputs)].copy(), 0
            rows = aligned_rows(registers(runner.program))
            ends = aligned_rows(len(batches), runner.height)
            stops = np.empty(len(mutants), np.int64)
            tally = tally_for(runner.height, span.size)
            while done < len(mutants):
                monitor.tick()
                totals = np.empty(span.size + 16 * len(mutants))
                keys = np.empty((len(totals), -(-runner.height // 64)), np.uint64)
                count = follow_each(
                    whole, mutants[done:], runner.program, batches, starts, span.size, weights,
                    OPERATIONS_PER_CALL // runner.cost, rows, ends, tally, keys, totals, stops,
                )  # fmt: skip
                places = np.repeat(np.arange(done, done + count), np.diff(stops[:count], prepend=0))
                yield places, keys[: len(places)], weight * totals[: len(places)]
                done += count
