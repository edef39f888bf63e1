"""Analysing one model under each schedule of a space: the estimated cost, and the tasks."""

from __future__ import annotations

import graphlib
import numbers
from collections.abc import Generator, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from functools import cached_property
from typing import NamedTuple

from ..._errors import (
    ArgumentError,
    LimitError,
    ScheduleError,
    TimeLimitError,
    check_option,
    whole_number,
)
from ..._support._hints import hint
from ..._support._monitor import Monitor
from ..._support._parallel import run_tasks, threads
from ..._support._words import counted, duration, number
from ..._support._workers import WorkerPool
from ...adapters._signs import signed_inputs
from ...adapters.tools._dask import executor_and_workers
from ...engines._goal import Goal
from ...engines._states import Subcube
from ...engines._timing import MAX_GATES, MAX_PERIOD, unrolled_size
from ...engines.sat._engine import check_inputs
from ...engines.sweep import _tasks
from ...engines.sweep._fillings import ALL_FAST
from ...engines.sweep._kernel import MAX_SWEEP_BITS
from ...engines.sweep._task_counts import TaskCounts
from ...engines.sweep._tasks import SweepTask, TaskKind
from ...model._model import Model
from ...schedules._notation import refuse_priorities
from ...schedules._space import ScheduleSpace
from ...schedules._speeds import Speeds
from ..dynamics._searches import ENGINES
from ..dynamics._system import system_of
from ..spaces._attractor_space import AttractorSpace, ScheduleGroup, Space
from ..spaces._family_attractors import FamilyAttractorSpace
from ..spaces._speed_attractors import SpeedAttractorSpace

#: How many seconds a task should last on this machine, and on another machine.
_LOCAL_SECONDS = 0.1
_REMOTE_SECONDS = 0.5
#: The same for a task that first has to build a solver.
_SOLVER_SECONDS = 25.0


class TaskResult(NamedTuple):
    """What was counted for ``size`` schedules of a group, from index ``start`` on."""

    group: ScheduleGroup
    start: int
    size: int
    counts: TaskCounts


class Sweeper:
    """One model, one space, and the engine and the workers that analyse them."""

    def __init__(
        self,
        net: Model,
        space: Space | None,
        engine: str,
        jobs: int | None,
        executor: Executor | None,
    ) -> None:
        """Percolate the constants of the model, bind the space to it, and choose the engine."""
        check_option("engine", engine, ENGINES)
        self._executor, self.workers = executor_and_workers(executor, jobs)
        self.net = net
        self.engine = engine
        self.space = ScheduleSpace(self.net, up_to="limit") if space is None else space
        self.system = system_of(self.net).settled
        self.machine = self.system.machine
        self.attractor_space: AttractorSpace
        if isinstance(self.space, Speeds):
            self.attractor_space = SpeedAttractorSpace(self.space, self.system)
        elif isinstance(self.space, ScheduleSpace):
            self.attractor_space = FamilyAttractorSpace(self.space, self.system)
        else:
            refuse_priorities(space)
            raise ScheduleError(f"space must be a ScheduleSpace or Speeds, not {space!r}.")
        self.exhaustive = engine == "exhaustive" or (
            engine == "auto" and self.machine.bits <= MAX_SWEEP_BITS
        )

    @cached_property
    def is_acyclic(self) -> bool:
        """Whether percolation leaves no feedback, so that every attractor is a steady state."""
        regulators = {}
        for bit, influences in enumerate(signed_inputs(self.machine.circuit)):
            is_input = influences == {(bit, 1)}
            if not is_input:
                regulators[bit] = {source for source, _ in influences}
        try:
            graphlib.TopologicalSorter(regulators).prepare()
        except graphlib.CycleError:
            return False
        return True

    def check_engine(self) -> None:
        """Refuse the exhaustive engine for a model that is too large for it."""
        if self.exhaustive and self.machine.bits > MAX_SWEEP_BITS:
            raise LimitError(
                f"The model has {self.machine.bits} bits after percolation, and the exhaustive "
                f"engine can sweep at most {MAX_SWEEP_BITS}."
            )

    def check_model(self) -> None:
        """Refuse a model whose attractors cannot be listed, and an empty space."""
        self.check_engine()
        if not self.space:
            raise ScheduleError(f"{self.space!r} has no member.")
        if not self.exhaustive:
            check_inputs(self.machine, Subcube(), "")

    def groups(self, sample: int | None, seed: int, max_hours: float | None) -> list[ScheduleGroup]:
        """Return the groups of the whole space or of a sample, or refuse with a LimitError."""
        check_hours(max_hours)
        self.check_model()

        def check_time(what: str, seconds: int, estimate: str = "about") -> None:
            if max_hours is not None and seconds > 3600.0 * max_hours:
                raise LimitError(
                    f"{what}, which would take {estimate} {duration(seconds)} on "
                    f"{counted(self.workers, 'core')}; the limit is {max_hours:g} hours "
                    f"({hint('max_hours=', '--max-hours')})."
                )

        if sample is None:
            extent = self.attractor_space.extent()
            bound = "" if extent.exact else "more than "
            what = f"The space has {bound}{number(extent.size)} {extent.noun}"
            if not extent.quick_to_list:
                seconds = self._seconds(extent.analyses, extent.period)
                check_time(what, seconds, "about" if extent.exact else "more than")
            groups = list(self.attractor_space.simplest_first())
        else:
            draws = whole_number("sample", sample, 1)
            what = f"The sample has {counted(draws, 'draw')}"
            check_time(what, self._seconds(draws, 1))
            if (
                not self.exhaustive
                and self.attractor_space.parallel
                and not self.attractor_space.extent().exact
            ):
                raise LimitError(
                    f"Schedules of {len(self.space.nodes)} nodes have periods too long to analyse."
                )
            groups = self.attractor_space.drawn(draws, whole_number("seed", seed))
        longest = max(group.period for group in groups)
        if longest > MAX_PERIOD or (
            not self.exhaustive and unrolled_size(self.machine, longest) > MAX_GATES
        ):
            raise LimitError(
                f"The space has a period of {longest} substeps, which is too long for this model."
            )
        check_time(what, sum(self._seconds(group.size, group.period) for group in groups))
        return groups

    def seconds_per_schedule(self, period: int) -> float:
        """Estimate the time that one schedule takes on one core."""
        overhead, one_substep = self._costs
        return overhead + period * (one_substep - overhead)

    @cached_property
    def _costs(self) -> list[float]:
        """The estimates for the periods 0 and 1. The cost is linear in the period."""
        return [_tasks.seconds_per_schedule(self.machine, t, self.exhaustive) for t in (0, 1)]

    def _seconds(self, count: int, period: int) -> int:
        """Estimate the time for ``count`` schedules, which can be too many for a float."""
        return count * round(1e9 * self.seconds_per_schedule(period)) // (10**9 * self.workers)

    def synchronous_counts(self, watched: int, monitor: Monitor) -> TaskCounts:
        """Analyse the synchronous schedule, with phenotypes projected onto the ``watched`` bits."""
        task = SweepTask(
            self.machine, ALL_FAST, self.exhaustive, TaskKind.LANDSCAPE, Goal(watched=watched)
        )
        return _tasks.run(task, monitor.silent())

    def results(
        self,
        groups: list[ScheduleGroup],
        kind: TaskKind,
        goal: Goal,
        monitor: Monitor,
        skip: int = 0,
    ) -> Generator[TaskResult]:
        """Yield the result of each task in order, leaving out the first ``skip`` schedules."""
        seconds = _LOCAL_SECONDS if self._executor is None else _REMOTE_SECONDS
        sizer = _TaskSizer(seconds if self.exhaustive else _SOLVER_SECONDS)

        def tasks() -> Iterator[tuple[tuple[ScheduleGroup, int, int], SweepTask]]:
            """Yield each task with its group, start and size. Sizes adapt as results arrive."""
            start = skip
            for group in groups:
                while start < group.size:
                    size = min(
                        sizer.size(self.seconds_per_schedule(group.period)), group.size - start
                    )
                    if not self.exhaustive:  # long tasks must still leave work for every worker
                        size = min(size, -(-group.size // self.workers))
                    schedules = group.schedules(start, size)
                    yield (
                        (group, start, size),
                        SweepTask(self.machine, schedules, self.exhaustive, kind, goal),
                    )
                    start += size
                start -= group.size

        with ExitStack() as stack:
            executor = self._executor or self._local_executor(groups, stack)
            ahead = 4 * self.workers if self.exhaustive else self.workers + 1
            finished = run_tasks(_tasks.run, tasks(), executor, ahead, monitor)
            try:
                for (group, start, size), counts in stack.enter_context(closing(finished)):
                    sizer.record(size * self.seconds_per_schedule(group.period), counts.seconds)
                    yield TaskResult(group, start, size, counts)
                    monitor.tick(size)
            except LimitError as error:
                if isinstance(error, TimeLimitError):
                    raise
                raise LimitError(f"Under some schedule: {cause_of(error)}") from None

    def _local_executor(self, groups: list[ScheduleGroup], stack: ExitStack) -> Executor | None:
        """Start threads for the kernel, processes for the solver, and neither for little work."""
        seconds = sum(
            min(group.size, 10**15) * self.seconds_per_schedule(group.period) for group in groups
        )
        if self.workers == 1 or seconds < (0.01 if self.exhaustive else 3):
            return None
        return stack.enter_context((threads if self.exhaustive else WorkerPool)(self.workers))


def check_hours(max_hours: object) -> None:
    if max_hours is not None and not isinstance(max_hours, numbers.Real):
        raise ArgumentError(f"max_hours must be a number or None, not {max_hours!r}.")


def cause_of(error: LimitError) -> str:
    """Return the first sentence of an engine's refusal, with advice that suits a sweep."""
    advice = hint("Fix more nodes with fix().", "Fix more nodes with --fix.")
    return f"{str(error).partition('. ')[0].rstrip('. ')}. {advice}"


class _TaskSizer:
    """Chooses the size of tasks that last a set time, correcting the estimate as results arrive."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._correction = 4.0

    def size(self, seconds_per_schedule: float) -> int:
        return max(1, int(self._seconds / (seconds_per_schedule * self._correction)))

    def record(self, estimated: float, measured: float) -> None:
        """Learn from a finished task, unless it was so short that overhead dominated."""
        if estimated > self._seconds / self._correction / 4:
            ratio = measured / estimated
            self._correction = min(max(ratio, self._correction / 2), self._correction * 2)
