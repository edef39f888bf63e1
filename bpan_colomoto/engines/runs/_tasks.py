"""One task of many runs. It is plain data, and :func:`counted_ends` a plain function of it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..._errors import LimitError
from ..._support._monitor import Monitor
from .._jit import Array
from ._distinct_ends import distinct, tally_for, weigh_pairs
from ._properties import Ending, RunProperty
from ._runner import Runner, Span


@dataclass(frozen=True)
class RunTask:
    """Consecutive runs of one runner."""

    runner: Runner
    span: Span
    #: Runners of one timing each, under which the same initial states are simulated too.
    beside: tuple[Runner, ...] = ()


@dataclass
class Ends:
    """The weight and the first run of each distinct end, with the ends of the runs beside it."""

    weights: dict[bytes, float] = field(default_factory=dict)
    firsts: dict[bytes, int] = field(default_factory=dict)
    #: Summed over the batches: the substeps that the slowest run of each took to end.
    substeps: int = 0


def chunks(runner: Runner, span: Span, size: int) -> Iterator[Span]:
    """Split a span into parts, each with its own timings."""
    per_timing = runner.starts if span.seed is None else 1
    for first in range(span.first, span.first + span.size, size):
        stop = min(first + size, span.first + span.size)
        skipped = span.first // per_timing
        rows = slice(first // per_timing - skipped, (stop - 1) // per_timing + 1 - skipped)
        timings = None if span.timings is None else span.timings[rows]
        weights = None if span.weights is None else span.weights[rows]
        yield Span(first, stop - first, span.seed, timings, weights)


def counted_ends(task: RunTask, monitor: Monitor | None = None) -> Ends:
    """Simulate a task's runs, and weigh their distinct ends."""
    monitor = monitor or Monitor()
    runner = task.runner
    found = Ends()
    for span in chunks(runner, task.span, runner.chunk):
        batches, weights = runner.filled(span)
        ends, substeps = runner.follow(batches, monitor)
        found.substeps += substeps
        if task.beside:
            others = [other.follow(other.retimed(batches), monitor)[0] for other in task.beside]
            ends = np.concatenate([ends, *others], axis=1)
        tally = tally_for(ends.shape[1], span.size)
        count = distinct(ends, span.size, weights, tally)
        keys, totals, firsts = (part[:count] for part in tally[:3])
        for row, total, first in zip(keys, totals.tolist(), firsts.tolist()):
            key = row.tobytes()
            found.weights[key] = found.weights.get(key, 0) + total
            found.firsts.setdefault(key, span.first + first)
    return found


def _hits(
    run_property: RunProperty, task: RunTask, monitor: Monitor | None
) -> Iterator[tuple[Span, Array, Array, Array]]:
    for span in chunks(task.runner, task.span, task.runner.chunk):
        batches, weights = task.runner.filled(span)
        ends = task.runner.follow(batches, monitor or Monitor())[0]
        if np.unpackbits(ends[:, -1].view(np.uint8), bitorder="little")[: span.size].any():
            raise LimitError("Some runs close no cycle, so their fate is undecided.")
        lanes = task.runner.having(ends, run_property.where)
        yield span, batches, weights, lanes if run_property.kind is Ending.WITH else ~lanes


def hits_by_run(run_property: RunProperty, task: RunTask, monitor: Monitor | None = None) -> Array:
    """Tell whether each run has the property: it ends with some levels, or without them."""
    return np.concatenate(
        [
            np.unpackbits(lanes.view(np.uint8), bitorder="little")[: span.size]
            for span, _, _, lanes in _hits(run_property, task, monitor)
        ]
    )


def hits_by_traits(
    run_property: RunProperty, task: RunTask, monitor: Monitor | None = None
) -> Array:
    """Return the weight of such runs, and of all, for each two traits, in the upper triangles.

    Trait 0 always holds. The others are the groups of each node's choices, in order.
    """
    size = 1 + sum(map(len, task.runner.setup.update_choices))
    table = np.zeros((2, size, size))
    for span, batches, weights, lanes in _hits(run_property, task, monitor):
        traits = np.stack([lanes | ~lanes, *task.runner.by_modulus(batches)], axis=1)
        weigh_pairs(traits, lanes, span.size, weights, table)
    return table
