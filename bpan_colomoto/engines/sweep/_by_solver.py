"""The schedules of a task, one by one, on a machine that is too large for a table."""

from __future__ import annotations

import functools
import operator
import time
from collections.abc import Generator
from contextlib import ExitStack

import numpy as np

from ..._errors import TimeLimitError
from ..._support._monitor import Monitor, pass_on_interrupt
from ...model._encodings import Machine
from .._goal import Goal, phenotype_key, wide_masks
from .._jit import Array
from .._simulation import Simulator
from .._states import Subcube, ints_of
from ..sat._engine import Sat
from ..sat._shared_solver import SharedSolver
from ._batch import Batch, ScheduleRange
from ._task_counts import TaskCounts, add_count

#: This many schedules first get a solver each, to measure how long that takes.
_TIMED_ALONE = 2
#: The others share one solver, until it falls behind by the time of this many schedules.
_HEAD_START = 15


def by_solver(
    machine: Machine,
    schedules: ScheduleRange,
    goal: Goal,
    counts: TaskCounts | None,
    monitor: Monitor,
) -> Generator[tuple[Batch, Array]]:
    """Yield each schedule with its marks. Add its spectrum and phenotypes to ``counts``."""
    multivalued = wide_masks(machine)
    solver_of_period = dict[int, SharedSolver]()
    seconds_alone = seconds_ahead = 0.0
    with ExitStack() as solvers:
        for index, batch in enumerate(schedules.batches(machine, 1)):
            simulator = Simulator(machine, batch.timing(machine, 0))
            found = None
            started = time.perf_counter()
            sharing = index >= _TIMED_ALONE and seconds_ahead > 0
            if sharing:
                if batch.period not in solver_of_period:
                    solver = SharedSolver(machine, batch.period, monitor.silent())
                    solver_of_period[batch.period] = solvers.enter_context(solver)
                found = solver_of_period[batch.period].attractors(simulator)
            if found is None:
                found = Sat(machine, simulator.timing, monitor.silent()).attractors(Subcube(), None)
            if found.stopped:
                monitor.tick()
                pass_on_interrupt(found.stopped)
                raise TimeLimitError
            if index < _TIMED_ALONE:
                seconds_alone += (time.perf_counter() - started) / _TIMED_ALONE
                seconds_ahead = _HEAD_START * seconds_alone
            elif sharing:
                seconds_ahead += seconds_alone - (time.perf_counter() - started)
            oscillating = ints_of(simulator.movements(found.rows, found.lengths, monitor))
            keys = [
                phenotype_key(multivalued, *pair) for pair in zip(oscillating, ints_of(found.rows))
            ]
            lengths = found.lengths.tolist()
            if counts is not None:
                add_count(counts.spectra, tuple(sorted(lengths)), 1, index)
                for key in set(map(goal.cut, keys)):
                    add_count(counts.phenotypes, key, 1, index)
                counts.unsteady.update(goal.cut(key) for key in keys if key[0])
                counts.steady = {goal.cut(key) for key in keys if not key[0]}
                counts.steady_states = oscillating.count(0)
            marks = functools.reduce(operator.or_, map(goal.marks, lengths, keys))
            yield batch, np.array([marks], np.uint8)
