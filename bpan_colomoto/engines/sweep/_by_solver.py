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
from ..sat._any_timing import AnyTiming
from ..sat._engine import Sat
from ._batch import Batch, ScheduleRange
from ._task_counts import TaskCounts, add

#: The first schedules get a solver each, to time that. One for all may then fall behind by the
#: time of so many schedules, while it learns.
_TIMED_ALONE, _HEAD_START = 2, 15


def by_solver(
    machine: Machine,
    schedules: ScheduleRange,
    goal: Goal,
    tally: TaskCounts | None,
    monitor: Monitor,
) -> Generator[tuple[Batch, Array]]:
    """Each schedule, with its marks. Its spectrum and phenotypes are counted in ``tally``."""
    wide, shared = wide_masks(machine), dict[int, AnyTiming]()
    alone = lead = 0.0
    with ExitStack() as solvers:
        for i, batch in enumerate(schedules.batches(machine, 1)):
            simulator, found = Simulator(machine, batch.timing(machine, 0)), None
            started, sharing = time.perf_counter(), i >= _TIMED_ALONE and lead > 0
            if sharing:
                if batch.period not in shared:
                    solver = AnyTiming(machine, batch.period, monitor.silent())
                    shared[batch.period] = solvers.enter_context(solver)
                found = shared[batch.period].attractors(simulator)
            if found is None:
                found = Sat(machine, simulator.timing, monitor.silent()).attractors(Subcube(), None)
            if found.stopped:
                monitor.tick()
                pass_on_interrupt(found.stopped)
                raise TimeLimitError
            if i < _TIMED_ALONE:
                alone += (time.perf_counter() - started) / _TIMED_ALONE
                lead = _HEAD_START * alone
            elif sharing:
                lead += alone - (time.perf_counter() - started)
            moves = ints_of(simulator.movements(found.rows, found.lengths, monitor))
            keys = [phenotype_key(wide, *pair) for pair in zip(moves, ints_of(found.rows))]
            lengths = found.lengths.tolist()
            if tally is not None:
                add(tally.spectra, tuple(sorted(lengths)), 1, i)
                for key in set(map(goal.cut, keys)):
                    add(tally.phenotypes, key, 1, i)
                tally.unsteady.update(goal.cut(key) for key in keys if key[0])
                tally.steady_states = moves.count(0)
            marks = functools.reduce(operator.or_, map(goal.marks, lengths, keys))
            yield batch, np.array([marks], np.uint8)
