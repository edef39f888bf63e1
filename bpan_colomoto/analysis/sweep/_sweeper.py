"""Running one model through a space of schedules: what that would cost, and its tasks."""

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
from ..._support._parallel import threads, with_results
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

#: With more schedules than this, their shapes are too many to list for an estimate.
_MOST_LISTED = 10**13
#: How long a task should last: here, on another machine, and if it first has to build a solver.
_LOCAL_SECONDS, _REMOTE_SECONDS, _SOLVER_SECONDS = 0.1, 0.5, 25.0


class TaskResult(NamedTuple):
    """What the schedules from ``start`` on in a group gave."""

    group: ScheduleGroup
    start: int
    size: int
    counts: TaskCounts


class Sweeper:
    """One model, one space, and the engine and the workers that take it through."""

    def __init__(
        self,
        net: Model,
        space: Space | None,
        engine: str,
        jobs: int | None,
        executor: Executor | None,
    ) -> None:
        """Settle the model, and choose the plan and the engine."""
        check_option("engine", engine, ENGINES)
        self._executor, self.workers = executor_and_workers(executor, jobs)
        self.net, self.engine = net, engine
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
        """Whether no feedback is left, so that every schedule has the steady states and no more."""
        regulators = {
            bit: {source for source, _ in own}
            for bit, own in enumerate(signed_inputs(self.machine.circuit))
            if own != {(bit, 1)}  # an input
        }
        try:
            graphlib.TopologicalSorter(regulators).prepare()
        except graphlib.CycleError:
            return False
        return True

    def check_engine(self) -> None:
        if self.exhaustive and self.machine.bits > MAX_SWEEP_BITS:
            raise LimitError(
                f"The model has {self.machine.bits} bits that do not settle, and the exhaustive "
                f"engine sweeps up to {MAX_SWEEP_BITS}."
            )

    def check_model(self) -> None:
        """Refuse a model whose attractors cannot be listed, and an empty space."""
        self.check_engine()
        if not self.space:
            raise ScheduleError(f"{self.space!r} has no member.")
        if not self.exhaustive:
            check_inputs(self.machine, Subcube(), "")

    def groups(self, sample: int | None, seed: int, max_hours: float | None) -> list[ScheduleGroup]:
        """The groups of the whole space or of a sample. A LimitError says why they cannot run."""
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
            count, noun, exact, analyses, period = self.attractor_space.extent()
            what = f"The space has {'' if exact else 'more than '}{number(count)} {noun}"
            if (
                not exact
                or analyses > _MOST_LISTED
                or isinstance(self.attractor_space, SpeedAttractorSpace)
            ):
                check_time(what, self._seconds(analyses, period), "about" if exact else "more than")
            groups = list(self.attractor_space.simplest_first())
        else:
            draws = whole_number("sample", sample, 1)
            what = f"The sample has {number(draws)} draws"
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
                f"The space holds a period of {longest} substeps, too long for this model."
            )
        check_time(what, sum(self._seconds(s.size, s.period) for s in groups))
        return groups

    def seconds_per_schedule(self, period: int) -> float:
        """About how many seconds one schedule takes on one core."""
        return self._costs[0] + period * (self._costs[1] - self._costs[0])

    @cached_property
    def _costs(self) -> list[float]:
        return [_tasks.seconds_per_schedule(self.machine, t, self.exhaustive) for t in (0, 1)]

    def _seconds(self, count: int, period: int) -> int:
        """In integers, because a count can be too large for a float."""
        return count * round(1e9 * self.seconds_per_schedule(period)) // (10**9 * self.workers)

    def synchronous_counts(self, watched: int, monitor: Monitor) -> TaskCounts:
        """The attractors of the synchronous schedule, with phenotypes cut down to some bits."""
        task = SweepTask(
            self.machine, ALL_FAST, self.exhaustive, TaskKind.LANDSCAPE, Goal(watched=watched)
        )
        return _tasks.run(task, monitor.silent())

    def results(
        self,
        groups: list[ScheduleGroup],
        wanted: TaskKind,
        goal: Goal,
        monitor: Monitor,
        skip: int = 0,
    ) -> Generator[TaskResult]:
        """The results in order, task by task, leaving out the first ``skip`` schedules."""
        seconds = _LOCAL_SECONDS if self._executor is None else _REMOTE_SECONDS
        sizer = _Sizer(seconds if self.exhaustive else _SOLVER_SECONDS)

        def tasks() -> Iterator[tuple[tuple[ScheduleGroup, int, int], SweepTask]]:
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
                        SweepTask(self.machine, schedules, self.exhaustive, wanted, goal),
                    )
                    start += size
                start -= group.size

        with ExitStack() as stack:
            executor = self._executor or self._local_executor(groups, stack)
            ahead = 4 * self.workers if self.exhaustive else self.workers + 1
            tallies = with_results(executor, _tasks.run, tasks(), ahead, monitor)
            try:
                for (group, start, size), tally in stack.enter_context(closing(tallies)):
                    sizer.note(size * self.seconds_per_schedule(group.period), tally.seconds)
                    yield TaskResult(group, start, size, tally)
                    monitor.tick(size)
            except LimitError as error:
                if isinstance(error, TimeLimitError):
                    raise
                raise LimitError(f"Under some schedule: {cause_of(error)}") from None

    def _local_executor(self, groups: list[ScheduleGroup], stack: ExitStack) -> Executor | None:
        """Threads for the kernel, processes for the solver, and neither for a little work."""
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
    """The first sentence of an engine's refusal, whose advice is for other calls."""
    advice = hint("Fix more nodes with fix().", "Fix more nodes with --fix.")
    return f"{str(error).partition('. ')[0].rstrip('. ')}. {advice}"


class _Sizer:
    """Sizes tasks to last a set time, by how far the estimates of recent ones were off."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._correction = seconds, 4.0

    def size(self, cost: float) -> int:
        return max(1, int(self._seconds / (cost * self._correction)))

    def note(self, estimated: float, measured: float) -> None:
        if estimated > self._seconds / self._correction / 4:  # a short task times its overhead
            ratio = measured / estimated
            self._correction = min(max(ratio, self._correction / 2), self._correction * 2)
