"""One task of a sweep: a range of schedules, and what they do to one machine.

A task is plain data and :func:`run` a plain function, so any executor can take them.
"""

from __future__ import annotations

import time
from contextlib import closing
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ..._support._monitor import Monitor
from ...model._encodings import Machine
from .._goal import FITS_AND_NEW, NEW, Goal
from .._states import Subcube
from .._timing import unrolled_size
from ..sat._engine import input_settings
from ._batch import ScheduleRange
from ._by_solver import by_solver
from ._by_table import by_table
from ._task_counts import TaskCounts


class TaskKind(Enum):
    """What a task counts: spectra and phenotypes, how nodes are timed, or only the first hit."""

    LANDSCAPE, SENSITIVITY, FIRST_HIT = auto(), auto(), auto()


@dataclass(frozen=True)
class SweepTask:
    """Consecutive schedules on one machine, and what to count of them."""

    machine: Machine
    schedules: ScheduleRange
    #: Whether the compiled kernel runs it, rather than the SAT engine.
    exhaustive: bool
    wanted: TaskKind
    goal: Goal


def seconds_per_schedule(machine: Machine, period: int, exhaustive: bool) -> float:
    """A rough cost on one core, to refuse what would not finish and to size the first tasks."""
    if exhaustive:
        return 1e-7 + 2e-10 * (1 << machine.bits) + 1e-8 * period
    settings = min(input_settings(machine, Subcube(), ()), 10**9)
    return 2e-3 + 5e-6 * unrolled_size(machine, period) + 2e-4 * (settings - 1)


def run(task: SweepTask, monitor: Monitor | None = None) -> TaskCounts:
    """Take the schedules through an engine, and count their marks."""
    started, tally, done, goal = time.perf_counter(), TaskCounts(), 0, task.goal
    if task.wanted is TaskKind.SENSITIVITY:
        tally.sensitivity_counts = task.schedules.sensitivity_counts()
    engine = by_table if task.exhaustive else by_solver
    counts = tally if task.wanted is TaskKind.LANDSCAPE else None
    with closing(
        engine(task.machine, task.schedules, goal, counts, monitor or Monitor())
    ) as marked:
        for batch, marks in marked:
            hits = (marks & goal.mark != 0) != goal.negated
            tally.hits += int(np.count_nonzero(hits))
            tally.new += int(np.count_nonzero(marks & NEW))
            tally.fitting_new += int(np.count_nonzero(marks & FITS_AND_NEW))
            if tally.sensitivity_counts is not None:
                tally.sensitivity_counts.add(batch.rows(), hits)
            if task.wanted is TaskKind.FIRST_HIT and hits.any():
                tally.first_hit = done + int(hits.argmax())
                break
            done += len(marks)
    tally.seconds = time.perf_counter() - started
    return tally
