"""Simulating all the runs of a question, or a sample of them, and counting their ends."""

from __future__ import annotations

import math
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

#: The default size of a sample of runs.
DRAWS = 100_000
_Result = TypeVar("_Result")
_SECONDS_PER_OPERATION = 2e-9
#: The assumed length of a run, for refusing long work and for sizing the tasks.
_TYPICAL_SUBSTEPS = 100
_TYPICAL_STEPS = 6
_MOST_RUNS_IN_A_TASK = 2**21


class RunCounter:
    """Simulates the runs of a question, and sums the weights of those that end alike.

    Each run is paired with two reference runs from the same initial state: one synchronous, and one
    under the baseline of the space. Runs are counted together if all three ends agree.
    """

    def __init__(self, run_space: RunSpace, draws: int | None, seed: int) -> None:
        self.run_space = run_space
        self.reduced = run_space.reduced
        #: The size of the sample; None if all runs are enumerated.
        self.draws = draws
        self._baseline = run_space.baseline
        self.groups = run_space.groups(draws, seed)
        self.size = sum(group.size for group in self.groups)
        #: The number of runs simulated so far, and the substeps that their batches took.
        self.done = 0
        self.substeps = 0
        # Both are keyed by the bits of the ends. A first run is a group's number and an index.
        self._weights: dict[bytes, float] = {}
        self._firsts: dict[bytes, tuple[int, int]] = {}

    @cached_property
    def _references(self) -> tuple[Runner, ...]:
        """The runner of the synchronous schedule, then that of the baseline if it differs."""
        schedules = dict.fromkeys([BlockParallel(), self._baseline])
        return tuple(map(self.reduced.under, schedules))

    @property
    def complete(self) -> bool:
        return self.done == self.size

    @property
    def seconds(self) -> float:
        """An estimate of the time of all the runs on one core."""
        return sum(_batch_seconds(group.runner) * -(-group.size // LANES) for group in self.groups)

    def spans(self, seconds: float) -> Iterator[tuple[int, Span]]:
        """Yield spans of runs that each take about ``seconds``, with the number of their group."""
        for number, group in enumerate(self.groups):
            runner = group.runner
            max_size = _MOST_RUNS_IN_A_TASK if group.part.in_kernel else runner.chunk
            runs_in_time = int(seconds / _batch_seconds(runner)) * LANES
            size = min(max_size, runner.chunk * max(1, runs_in_time // runner.chunk))
            for first in range(0, group.size, size):
                yield number, group.span(first, min(size, group.size - first))

    def results(
        self,
        function: Callable[..., _Result],
        references: tuple[Runner, ...],
        monitor: Monitor,
        executor: Executor | None,
        workers: int,
    ) -> Generator[tuple[int, Span, _Result]]:
        """Call ``function(task, monitor)`` on every span. Yield its group, span and result."""
        seconds = 0.2 if executor else min(0.02, self.seconds / workers / 4 + 0.002)
        tasks = (
            ((number, span), RunTask(self.groups[number].runner, span, references))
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
        """Simulate the runs, and yield after each task."""
        references = self._references if self.reduced.start_count > 1 else ()
        with closing(self.results(counted_ends, references, monitor, executor, workers)) as results:
            for number, span, ends in results:
                sums = {}
                for key, weight in ends.weights.items():
                    self._firsts.setdefault(key, (number, ends.firsts[key]))
                    sums[key] = self._weights.get(key, 0) + weight * self.groups[number].weight
                self._weights |= sums  # at once, so that Ctrl-C leaves no task half counted
                self.done += span.size
                self.substeps += ends.substeps
                yield

    def check_time(self, workers: int, max_hours: float | None) -> None:
        """Raise a LimitError if the runs would take more than ``max_hours``."""
        if max_hours is not None and self.seconds > 3600.0 * max_hours * workers:
            period = max(group.runner.setup.period for group in self.groups)
            raise LimitError(
                f"{counted(self.size, 'run')}, with a period of up to {period:,}, would take about "
                f"{duration(self.seconds / workers)}. Draw fewer runs, with "
                f"{hint('sample=', '--sample')}."
            )

    def finish(self, monitor: Monitor, executor: Executor | None = None, workers: int = 1) -> Self:
        """Simulate all the runs."""
        deque(self.advance(monitor, executor, workers), maxlen=0)
        return self

    @cached_property
    def _reference_ends(self) -> list[Array]:
        """The ends of the reference runs, which from one initial state are simulated only once."""
        run = np.zeros((1, 2 * len(self.reduced.nodes)), np.int32)
        return [runner.ends_of(run, Monitor()) for runner in self._references]

    def distinct(self) -> DistinctEnds:
        """Return the ends of the runs so far, as a table."""
        runner = self.groups[0].runner
        one_start = self.reduced.start_count == 1
        runs_per_key = 1 if one_start else 1 + len(self._references)
        key_bytes = 8 * math.ceil(runner.height * runs_per_key / 64)
        keys = np.frombuffer(b"".join(self._weights), np.uint8).reshape(-1, key_bytes)
        bits = np.unpackbits(keys, axis=1, bitorder="little")
        ends = runner.levels(bits)
        if one_start:
            references = [np.broadcast_to(row, ends.shape) for row in self._reference_ends]
        else:
            references = [
                runner.levels(bits[:, runner.height * i :]) for i in range(1, runs_per_key)
            ]
        weights = np.array(list(self._weights.values()))
        firsts = [self._firsts[key] for key in self._weights]
        return DistinctEnds(ends, references[0], references[-1], weights, firsts)

    def synchronous_counter(self) -> RunCounter | None:
        """Return a counter of the synchronous run from every initial state.

        Return None if the reference runs already cover the initial states, or those are too many.
        """
        covered = self.draws is None and (self.complete or not self.done)
        if covered or not 1 < self.reduced.start_count <= SWITCHES.max_synchronous_starts:
            return None
        return RunCounter(run_space_of(SYNCHRONOUS_SPACE, self.reduced), None, 0)

    @cached_property
    def synchronous(self) -> RunCounter | None:
        """The finished :meth:`synchronous_counter`, if there is one."""
        counter = self.synchronous_counter()
        return None if counter is None else counter.finish(Monitor())

    def run(self, first: tuple[int, int]) -> Run:
        """Return the run of an entry of ``DistinctEnds.firsts``."""
        group_number, index = first
        return self.groups[group_number].run(index)

    @property
    def total_weight(self) -> float:
        """The weight of all the runs, including those that have not been simulated yet."""
        if self.draws is not None:
            return self.draws
        return sum(group.total_weight for group in self.groups)


class DistinctEnds(NamedTuple):
    """A row for each distinct combination of ends, and a column for each read-out."""

    ends: Array
    #: The ends of the two reference runs from the same initial state.
    synchronous: Array
    baselines: Array
    weights: Array
    #: The group and the number of the first run of each row.
    firsts: list[tuple[int, int]]


def _batch_seconds(runner: Runner) -> float:
    """Estimate the time of one batch of runs."""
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
