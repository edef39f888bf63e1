"""The schedules of a task, in batches, through the compiled kernel."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Generator

import numpy as np

from ..._support._monitor import Monitor
from ..._support._switches import SWITCHES
from ...model._encodings import Machine
from .._goal import Goal, Kind, wide_masks
from .._jit import Array
from .._timing import Timing
from ..exhaustive._successors import IMPOSSIBLE, successors
from . import _kernel as kernel
from ._batch import Batch, ScheduleRange, nodes_with_bits
from ._recurrence import could_recur
from ._sharing import MAX_BATCH, shared_work
from ._task_counts import TaskCounts, add_count

#: Up to this period, a lap for eight more states costs less than making the set smaller.
_SHORT_PERIOD = 24


def by_table(
    machine: Machine,
    schedules: ScheduleRange,
    goal: Goal,
    counts: TaskCounts | None,
    monitor: Monitor,
) -> Generator[tuple[Batch, Array]]:
    """Yield batches of schedules with their marks. Add spectra and phenotypes to ``counts``."""
    flips, _, steady_states = flips_of(machine)
    steady_marks = 0
    for state in steady_states:
        steady_marks |= goal.marks(1, (0, state))
    test = _key_test(goal, len(flips))
    tables = _ResultTables(1024)
    offset = 0
    for batch in schedules.batches(machine, MAX_BATCH):
        model = _flip_table(machine, batch)
        substeps = _substeps(batch)
        scratch = _scratch(model)
        if len(model.alive) >= SWITCHES.sweep_sharing_states:
            taken, weights, shared, representatives = shared_work(machine, batch)
        else:
            taken = representatives = np.arange(len(batch.columns), dtype=np.int32)
            weights = np.ones_like(taken)
            shared = np.full_like(taken, kernel.KEPT_SETS)
        marks = np.empty(len(batch.columns), np.uint8)
        done = 0
        while done < len(taken):
            part = slice(done, done + max(1, 2**31 // batch.period))  # ticks must fit in 32 bits
            work = kernel.Work(
                batch.columns, taken[part], weights[part], shared[part], offset, marks
            )
            buffers = kernel.buffers_for(substeps)
            finished = kernel.analyse(model, substeps, test, scratch, work, *tables.arrays, buffers)
            done += finished
            if finished < len(work.taken):
                tables.add_to(counts, len(steady_states))
                tables = _ResultTables(min(4 * tables.size, kernel.MAX_TABLE_ROWS))
        offset += len(marks)
        monitor.tick()
        yield batch, marks[representatives] | steady_marks
    tables.add_to(counts, len(steady_states))
    if counts is not None:
        counts.steady = {goal.cut((0, state)) for state in steady_states}
        counts.phenotypes.update(dict.fromkeys(counts.steady, (schedules.size, 0)))
        counts.steady_states = len(steady_states)


@functools.lru_cache(maxsize=4)
def flips_of(machine: Machine) -> tuple[Array, Array, list[int]]:
    """Return the table of flips, which states are possible, and the steady states."""
    table = successors(machine, Timing.of(machine, []), Monitor())
    possible = table < IMPOSSIBLE
    flips = (table & ~IMPOSSIBLE) ^ np.arange(len(table), dtype=np.uint32)
    return flips, possible, np.flatnonzero(possible & (flips == 0)).tolist()


@functools.lru_cache(maxsize=32)
def alive_in(machine: Machine, most: int) -> Array:
    """Return the states that could recur, if a substep changes at most ``most`` bits."""
    flips, possible, _ = flips_of(machine)
    return np.flatnonzero(could_recur(flips, possible, most)).astype(np.uint32)


def _flip_table(machine: Machine, batch: Batch) -> kernel.FlipTable:
    widths = sorted(map(len, machine.words), reverse=True)
    return kernel.FlipTable(
        flips_of(machine)[0],
        alive_in(machine, sum(widths[: batch.widest])),
        np.array([machine.masks[node] for node in nodes_with_bits(machine)], np.uint32),
        np.array(wide_masks(machine), np.int64),
    )


def _substeps(batch: Batch) -> kernel.Substeps:
    """List the columns that are due at each substep, with the slow matrices in whole groups."""
    slow = list(zip(itertools.accumulate(batch.widths), batch.widths[1:])) or [(0, 1)]
    slow += slow[:1] * (-len(slow) % kernel.GROUPED_MATRICES)
    first_columns, widths = np.array(slow, np.uint32).T.reshape(2, -1, 1, kernel.GROUPED_MATRICES)
    due = first_columns + np.arange(batch.period, dtype=np.uint32)[:, None] % widths
    lap_size = 2 * kernel.LAP_STATES if batch.period <= _SHORT_PERIOD else kernel.LAP_STATES
    return kernel.Substeps(np.ascontiguousarray(due), sum(batch.widths), batch.period, lap_size)


def _scratch(model: kernel.FlipTable) -> kernel.Scratch:
    capacity = len(model.alive) + kernel.LAP_STATES
    return kernel.Scratch(
        np.full(len(model.flips), kernel.DEAD, np.uint32),
        np.zeros(capacity * (kernel.KEPT_SETS + 2), np.uint32),
        np.empty((5, capacity), np.uint32),
        np.zeros(len(model.flips), np.uint32),
    )


def _packed(oscillating: int, levels: int) -> int:
    """Return a phenotype as the kernel's key."""
    return oscillating << 32 | levels


def _key_test(goal: Goal, n_states: int) -> kernel.KeyTest:
    """Translate a goal for the kernel."""
    watched = goal.watched & (n_states - 1)
    width = max([1, *(len(allowed) for _, allowed in goal.where)])
    values = np.full((len(goal.where), width), -1, np.int64)
    for row, (_, allowed) in enumerate(goal.where):
        values[row, : len(allowed)] = [_packed(*key) for key in allowed]
    return kernel.KeyTest(
        masks=np.array([_packed(mask, mask) for mask, _ in goal.where], np.int64),
        values=values,
        shortest=2 if goal.kind is Kind.CYCLE else 1,
        longest=1 if goal.kind is Kind.HIDDEN else n_states,
        watched=_packed(watched, watched),
        known=np.array(sorted(_packed(*key) for key in goal.known or ()), np.int64),
    )


class _ResultTables:
    """The hash tables in which the kernel counts spectra and phenotypes."""

    def __init__(self, size: int) -> None:
        self.size = size
        tables = np.zeros((2, size, kernel.FIELDS), np.int64)
        tables[:, :, kernel.KEY] = kernel.EMPTY
        self._spectra, self._phenotypes = tables
        rows_used = np.zeros(1, np.int64)
        self.arrays = self._spectra, self._phenotypes, rows_used

    def add_to(self, counts: TaskCounts | None, n_steady: int) -> None:
        """Add the tables to ``counts``, with the steady states that the kernel leaves out."""
        if counts is None:
            return
        for key, count, first, *_ in _rows_in_use(self._phenotypes):
            phenotype = divmod(key, 1 << 32)
            add_count(counts.phenotypes, phenotype, count, first)
            counts.unsteady.add(phenotype)
        for key, count, first, *_ in _rows_in_use(self._spectra):
            lengths = (1,) * n_steady + kernel.spectrum_of(self._spectra, key)
            add_count(counts.spectra, lengths, count, first)


def _rows_in_use(table: Array) -> list[list[int]]:
    return list(table[table[:, kernel.COUNT] > 0].tolist())
