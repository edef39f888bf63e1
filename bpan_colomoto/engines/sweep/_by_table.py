"""The schedules of a task, in batches, through the compiled kernel."""

from __future__ import annotations

import functools
import itertools
import operator
from collections.abc import Generator

import numpy as np

from ..._support._monitor import Monitor
from ...model._encodings import Machine
from .._goal import Goal, Kind, wide_masks
from .._jit import Array
from .._timing import Timing
from ..exhaustive._successors import IMPOSSIBLE, successors
from . import _kernel as kernel
from ._batch import Batch, ScheduleRange, nodes_with_bits
from ._recurrence import could_recur
from ._sharing import MAX_BATCH, shared_work
from ._task_counts import TaskCounts, add

#: Up to this period, a second round of the lap costs less than making its set smaller.
_SHORT_PERIOD = 24
#: With fewer living states, a schedule costs less than finding what it shares with others.
_WORTH_SHARING = 200


def by_table(
    machine: Machine,
    schedules: ScheduleRange,
    goal: Goal,
    tally: TaskCounts | None,
    monitor: Monitor,
) -> Generator[tuple[Batch, Array]]:
    """Batches of schedules, with their marks. Spectra and phenotypes are counted in ``tally``."""
    flips, _, steady = flips_of(machine)
    always = functools.reduce(operator.or_, (goal.marks(1, (0, state)) for state in steady), 0)
    test, tables, done = _key_test(goal, len(flips)), _Tables(1024), 0
    for batch in schedules.batches(machine, MAX_BATCH):
        model = _model(machine, batch)
        substeps, scratch = _substeps(batch), _scratch(model)
        everyone = np.arange(len(batch.columns), dtype=np.int32)
        taken, weights, stand_ins = everyone, np.ones_like(everyone), everyone
        shared = np.full_like(everyone, kernel.KEPT_SETS)
        if len(model.alive) >= _WORTH_SHARING:
            taken, weights, shared, stand_ins = shared_work(machine, batch)
        marks, at = np.empty(len(everyone), np.uint8), 0
        while at < len(taken):
            part = slice(at, at + max(1, 2**31 // batch.period))  # so that ticks fit in 32 bits
            work = kernel.Work(batch.columns, taken[part], weights[part], shared[part], done, marks)
            arrays = *tables.arrays, kernel.cleared_for(substeps)
            finished = kernel.analyse(model, substeps, test, scratch, work, *arrays)
            at += finished
            if finished < len(work.taken):
                tables.empty_into(tally, len(steady))
                tables = _Tables(min(4 * tables.size, kernel.MAX_TABLE_ROWS))
        done += len(marks)
        monitor.tick()
        yield batch, marks[stand_ins] | always
    tables.empty_into(tally, len(steady))
    if tally is not None:
        tally.phenotypes |= {goal.cut((0, state)): (schedules.size, 0) for state in steady}
        tally.steady_states = len(steady)


@functools.lru_cache(maxsize=4)
def flips_of(machine: Machine) -> tuple[Array, Array, list[int]]:
    """The table of flips, which states are possible, and the steady states."""
    table = successors(machine, Timing.of(machine, []), Monitor())
    possible = table < IMPOSSIBLE
    flips = (table & ~IMPOSSIBLE) ^ np.arange(len(table), dtype=np.uint32)
    return flips, possible, np.flatnonzero(possible & (flips == 0)).tolist()


@functools.lru_cache(maxsize=32)
def alive_in(machine: Machine, most: int) -> Array:
    flips, possible, _ = flips_of(machine)
    return np.flatnonzero(could_recur(flips, possible, most)).astype(np.uint32)


def _model(machine: Machine, batch: Batch) -> kernel.Flips:
    widths = sorted(map(len, machine.words), reverse=True)
    return kernel.Flips(
        flips_of(machine)[0],
        alive_in(machine, sum(widths[: batch.widest])),
        np.array([machine.masks[node] for node in nodes_with_bits(machine)], np.uint32),
        np.array(wide_masks(machine), np.int64),
    )


def _substeps(batch: Batch) -> kernel.Substeps:
    slow = list(zip(itertools.accumulate(batch.widths), batch.widths[1:])) or [(0, 1)]
    slow += slow[:1] * (-len(slow) % kernel.GROUPED_MATRICES)
    firsts, widths = np.array(slow, np.uint32).T.reshape(2, -1, 1, kernel.GROUPED_MATRICES)
    due = firsts + np.arange(batch.period, dtype=np.uint32)[:, None] % widths
    lap_size = 2 * kernel.LAP_STATES if batch.period <= _SHORT_PERIOD else kernel.LAP_STATES
    return kernel.Substeps(np.ascontiguousarray(due), sum(batch.widths), batch.period, lap_size)


def _scratch(model: kernel.Flips) -> kernel.Scratch:
    room = len(model.alive) + kernel.LAP_STATES
    return kernel.Scratch(
        np.full(len(model.flips), kernel.DEAD),
        np.zeros(room * (kernel.KEPT_SETS + 2), np.uint32),
        np.empty((5, room), np.uint32),
        np.zeros(len(model.flips), np.uint32),
    )


def _key_test(goal: Goal, states: int) -> kernel.KeyTest:
    watched = goal.watched & states - 1
    values = [[moved << 32 | levels for moved, levels in own] for _, own in goal.where]
    width = max([1, *map(len, values)])
    return kernel.KeyTest(
        np.array([mask << 32 | mask for mask, _ in goal.where], np.int64),
        np.array([own + [-1] * (width - len(own)) for own in values], np.int64).reshape(-1, width),
        2 if goal.kind is Kind.CYCLE else 1,
        1 if goal.kind is Kind.HIDDEN else states,
        watched << 32 | watched,
        np.array(sorted(moved << 32 | levels for moved, levels in goal.known or ()), np.int64),
    )


class _Tables:
    """The kernel's two tables of results."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._spectra, self._phenotypes = tables = np.zeros((2, size, kernel.FIELDS), np.int64)
        tables[:, :, kernel.KEY] = kernel.EMPTY
        self.arrays = self._spectra, self._phenotypes, np.zeros(1, np.int64)

    def empty_into(self, tally: TaskCounts | None, steady: int) -> None:
        if tally is None:
            return
        for key, count, first, *_ in _counted(self._phenotypes):
            add(tally.phenotypes, divmod(key, 1 << 32), count, first)
            tally.unsteady.add(divmod(key, 1 << 32))
        for key, count, first, *_ in _counted(self._spectra):
            lengths = (1,) * steady + kernel.spectrum_of(self._spectra, key)
            add(tally.spectra, lengths, count, first)


def _counted(table: Array) -> list[list[int]]:
    return list(table[table[:, kernel.COUNT] > 0].tolist())
