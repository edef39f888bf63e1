"""Following all the runs of a question, or some drawn ones, and counting their ends."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor
from contextlib import closing
from functools import cached_property
from typing import NamedTuple, Self, TypeVar

import numpy as np

from ..._errors import LimitError, whole_number
from ..._support._hints import hint
from ..._support._monitor import MAX_HOURS, Monitor
from ..._support._parallel import run_tasks
from ..._support._switches import SWITCHES
from ..._support._words import counted, duration
from ...engines._jit import Array
from ...engines.runs._lanes import LANES
from ...engines.runs._runner import Runner, Span
from ...engines.runs._tasks import RunTask, counted_ends
from ...schedules._block_parallel import BlockParallel
from ...schedules._checked_space import SYNCHRONOUS_SPACE, CheckedSpace
from ..spaces._binding import run_space_of
from ..spaces._reduced_model import ReducedModel, Run
from ..spaces._run_space import RunSpace

DRAWS = 100_000
MOST_SYNCHRONOUS_STARTS = 2**20
_Result = TypeVar("_Result")
_SECONDS_PER_OPERATION = 2e-9
#: What a batch is thought to take, to refuse long work and to size the tasks.
_TYPICAL_SUBSTEPS, _TYPICAL_STEPS = 100, 6
_MOST_RUNS_IN_A_TASK = 2**21


class RunCounter:
    """The distinct ends of the runs so far, each with that of the synchronous and baseline runs."""

    def __init__(self, run_space: RunSpace, draws: int | None, seed: int) -> None:
        self.run_space = run_space
        self.reduced = run_space.reduced
        self.draws = draws
        self._baseline = run_space.baseline
        self.groups = run_space.groups(draws, seed)
        self.size = sum(group.size for group in self.groups)
        self.done = self.substeps = 0
        self._weights: dict[bytes, float] = {}
        self._firsts: dict[bytes, tuple[int, int]] = {}

    @cached_property
    def _beside(self) -> tuple[Runner, ...]:
        """The synchronous runner, and the baseline's where that is another."""
        schedules = dict.fromkeys([BlockParallel(), self._baseline])
        return tuple(map(self.reduced.under, schedules))

    @property
    def complete(self) -> bool:
        return self.done == self.size

    @property
    def seconds(self) -> float:
        """A rough time on one core."""
        return sum(_seconds(group.runner) * -(-group.size // LANES) for group in self.groups)

    def spans(self, seconds: float) -> Iterator[tuple[int, Span]]:
        """Each group's number, with parts of it that take about so long."""
        for number, group in enumerate(self.groups):
            runner = group.runner
            most = _MOST_RUNS_IN_A_TASK if group.part.in_kernel else runner.chunk
            size = min(
                most, runner.chunk * max(1, int(seconds / _seconds(runner)) * LANES // runner.chunk)
            )
            for first in range(0, group.size, size):
                yield number, group.span(first, min(size, group.size - first))

    def results(
        self,
        function: Callable[..., _Result],
        beside: tuple[Runner, ...],
        monitor: Monitor,
        executor: Executor | None,
        workers: int,
    ) -> Generator[tuple[int, Span, _Result]]:
        """What a function of a task and a monitor gives for each span, with its group."""
        seconds = 0.2 if executor else min(0.02, self.seconds / workers / 4 + 0.002)
        tasks = (
            ((number, span), RunTask(self.groups[number].runner, span, beside))
            for number, span in self.spans(seconds)
        )
        n_threads = workers if self.seconds > 0.01 else 1
        results = run_tasks(function, tasks, executor, 4 * workers, monitor, n_threads)
        with closing(results):
            for (number, span), result in results:
                yield number, span, result
                monitor.tick(span.size)

    def advance(
        self, monitor: Monitor, executor: Executor | None = None, workers: int = 1
    ) -> Iterator[None]:
        """Follow the runs, and yield after each task."""
        beside = self._beside if self.reduced.start_count > 1 else ()
        with closing(self.results(counted_ends, beside, monitor, executor, workers)) as results:
            for number, span, ends in results:
                sums = {}
                for key, weight in ends.weights.items():
                    self._firsts.setdefault(key, (number, ends.firsts[key]))
                    sums[key] = self._weights.get(key, 0) + weight * self.groups[number].weight
                self._weights |= sums  # at once, so that Ctrl-C leaves no task half counted
                self.done, self.substeps = self.done + span.size, self.substeps + ends.substeps
                yield

    def check_time(self, workers: int, max_hours: float | None) -> None:
        if max_hours is not None and self.seconds > 3600.0 * max_hours * workers:
            period = max(group.runner.setup.period for group in self.groups)
            raise LimitError(
                f"{counted(self.size, 'run')}, with a period of up to {period:,}, would take about "
                f"{duration(self.seconds / workers)}. Draw fewer, with "
                f"{hint('sample=', '--sample')}."
            )

    def finish(self, monitor: Monitor, executor: Executor | None = None, workers: int = 1) -> Self:
        deque(self.advance(monitor, executor, workers), maxlen=0)
        return self

    @cached_property
    def _alone(self) -> list[Array]:
        """From a single start, the runs beside the others need be followed only once."""
        run = np.zeros((1, 2 * len(self.reduced.nodes)), np.int32)
        return [runner.ends_of(run, Monitor()) for runner in self._beside]

    def distinct(self) -> DistinctEnds:
        runner = self.groups[0].runner
        single, height = self.reduced.start_count == 1, runner.height
        width = 8 * -(-height * (1 if single else 1 + len(self._beside)) // 64)
        keys = np.frombuffer(b"".join(self._weights), np.uint8).reshape(-1, width)
        bits = np.unpackbits(keys, axis=1, bitorder="little")
        ends = runner.levels(bits)
        if single:
            beside = [np.broadcast_to(row, ends.shape) for row in self._alone]
        else:
            beside = [runner.levels(bits[:, height * (i + 1) :]) for i in range(len(self._beside))]
        firsts = [self._firsts[key] for key in self._weights]
        return DistinctEnds(
            ends, beside[0], beside[-1], np.array([*self._weights.values()]), firsts
        )

    def synchronous_counter(self) -> RunCounter | None:
        """For the synchronous run of every start, unless they are too many, or all are followed."""
        every = self.draws is None and (self.complete or not self.done)
        if every or not 1 < self.reduced.start_count <= MOST_SYNCHRONOUS_STARTS:
            return None
        return RunCounter(run_space_of(SYNCHRONOUS_SPACE, self.reduced), None, 0)

    @cached_property
    def synchronous(self) -> RunCounter | None:
        return (counter := self.synchronous_counter()) and counter.finish(Monitor())

    def run(self, first: tuple[int, int]) -> Run:
        return self.groups[first[0]].run(first[1])

    @property
    def total_weight(self) -> float:
        """That of all the runs, followed or not."""
        if self.draws is not None:
            return self.draws
        return sum(group.total_weight for group in self.groups)


class DistinctEnds(NamedTuple):
    """A row for each distinct combination of ends, and a column for each read-out."""

    ends: Array
    synchronous: Array
    baselines: Array
    weights: Array
    #: The group and the number of the first run of each row.
    firsts: list[tuple[int, int]]


def _seconds(runner: Runner) -> float:
    substeps = max(_TYPICAL_SUBSTEPS, _TYPICAL_STEPS * runner.setup.period)
    return _SECONDS_PER_OPERATION * runner.cost * substeps


def draws_for(run_space: RunSpace, sample: int | None, max_exact: int, default: int) -> int | None:
    """Return how many runs to draw; None if all are to be simulated."""
    if sample is not None:
        return whole_number("sample", sample, 1)
    return None if run_space.run_count <= max_exact else default


def prepare_runs(
    space: CheckedSpace,
    reduced: ReducedModel,
    sample: int | None,
    seed: int,
    workers: int,
    max_hours: float | None = MAX_HOURS,
) -> RunCounter:
    """Choose between all the runs and a sample, and refuse work that would take too long."""
    run_space = run_space_of(space, reduced)
    draws = draws_for(run_space, sample, SWITCHES.max_exact_runs, DRAWS)
    counter = RunCounter(run_space, draws, whole_number("seed", seed))
    counter.check_time(workers, max_hours)
    return counter
