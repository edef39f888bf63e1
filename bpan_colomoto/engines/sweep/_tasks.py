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
    """What a task counts: spectra and phenotypes, the speeds of nodes, or only the first hit."""

    LANDSCAPE = auto()
    SENSITIVITY = auto()
    FIRST_HIT = auto()


@dataclass(frozen=True)
class SweepTask:
    """Consecutive schedules on one machine, and what to count of them."""

    machine: Machine
    schedules: ScheduleRange
    #: Whether the compiled kernel runs it, rather than the SAT engine.
    exhaustive: bool
    kind: TaskKind
    goal: Goal


def seconds_per_schedule(machine: Machine, period: int, exhaustive: bool) -> float:
    """Estimate the cost on one core, to refuse long work and to size the first tasks."""
    if exhaustive:
        return 1e-7 + 2e-10 * (1 << machine.bits) + 1e-8 * period
    settings = min(input_settings(machine, Subcube(), ()), 10**9)
    return 2e-3 + 5e-6 * unrolled_size(machine, period) + 2e-4 * (settings - 1)


def run(task: SweepTask, monitor: Monitor | None = None) -> TaskCounts:
    """Analyse the schedules of a task, and count their marks."""
    started = time.perf_counter()
    counts = TaskCounts()
    done = 0
    goal = task.goal
    if task.kind is TaskKind.SENSITIVITY:
        counts.sensitivity_counts = task.schedules.sensitivity_counts()
    engine = by_table if task.exhaustive else by_solver
    landscape_counts = counts if task.kind is TaskKind.LANDSCAPE else None
    marked = engine(task.machine, task.schedules, goal, landscape_counts, monitor or Monitor())
    with closing(marked):
        for batch, marks in marked:
            hits = ((marks & goal.mark) != 0) != goal.negated
            counts.hits += int(np.count_nonzero(hits))
            counts.new += int(np.count_nonzero(marks & NEW))
            counts.fitting_new += int(np.count_nonzero(marks & FITS_AND_NEW))
            if counts.sensitivity_counts is not None:
                counts.sensitivity_counts.add(batch.rows(), hits)
            if task.kind is TaskKind.FIRST_HIT and hits.any():
                counts.first_hit = done + int(hits.argmax())
                break
            done += len(marks)
    counts.seconds = time.perf_counter() - started
    return counts
