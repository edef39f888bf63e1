"""Following the mutants of one condition, each in the cheapest way that gives its plain runs.

Mutants of which the same is left, once they are cut down, are followed once. One that percolation
decides is not followed at all. The others share the runs of the whole model, in one compiled loop,
unless they have runs or a circuit of their own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._errors import LimitError
from ..._support._monitor import Monitor
from ..._support._parallel import run_tasks
from ..._support._switches import SWITCHES
from ..._support._workers import WorkerPool
from ...engines._jit import Array
from ...engines.runs._mutant_kernel import WholeMachine
from ...engines.runs._mutant_tasks import SharedRuns, mutant_ends, surveyed, whole_machine
from ...engines.runs._runner import UNKNOWN
from ...model._percolation import flags_of
from ...model._starts import starts_of
from ...schedules._block_parallel import BlockParallel
from ...schedules._checked_space import SYNCHRONOUS_SPACE
from ..dynamics._system import system_of
from ..runs._counting import RunCounter
from ..runs._results import EndRows, Results, results_of
from ..spaces._binding import run_space_of
from ..spaces._reduced_model import WholeModel
from ._data import ScreenData
from ._settings import MOST_EXACT_EACH, ScreenSettings, plain_results

#: Fewer mutants are done sooner one by one than the loop over them is compiled.
_FEW_MUTANTS = 150
#: With more runs than this, to set a mutant up costs nothing beside them.
_MOST_SHARED_RUNS = 2**17
#: The Python that sets one mutant up takes about this long for each gate and bit of the model.
_SECONDS_PER_WIRE = 1.5e-5
_SECONDS_PER_TASK, _SECONDS_WORTH_PROCESSES = 0.05, 4


@dataclass(frozen=True)
class Pace:
    """About how many seconds a mutant takes to set up in Python, and to follow."""

    setting_up: float
    following: float


def pace_of(settings: ScreenSettings) -> Pace:
    machine, following = system_of(settings.net).machine, 0.0
    for counter in (settings.counter(condition, {}) for condition in settings.conditions):
        beside = counter.synchronous_counter()
        following = max(following, counter.seconds + (beside.seconds if beside else 0))
    return Pace(_SECONDS_PER_WIRE * (machine.bits + len(machine.circuit.gates) + 20), following)


_SharedTask = tuple[
    WholeModel, WholeMachine, Sequence[SharedRuns], Sequence[SharedRuns], bool, Array
]


def shared_results(task: _SharedTask, monitor: Monitor | None = None) -> Results:
    """Follow some mutants on the runs that they share, and on the synchronous ones."""
    whole, machine, runs, beside, exact, mutants = task

    def rows(shared: Sequence[SharedRuns]) -> list[EndRows]:
        found = mutant_ends(machine, mutants, shared, monitor or Monitor())
        places, keys, weights = map(np.concatenate, zip(*found))
        bits = np.unpackbits(keys.view(np.uint8), axis=1, bitorder="little")
        return [EndRows(places, whole.levels(shared[0].runner.levels(bits)), weights)]

    return results_of(rows(runs), rows(beside), np.full(len(mutants), exact))


def _shared(counter: RunCounter) -> list[SharedRuns]:
    return [
        SharedRuns(own.runner, own.span(0, own.size), float(own.weight)) for own in counter.groups
    ]


class Following:
    """The work on one condition. What is done is in ``data`` at any moment."""

    def __init__(
        self,
        data: ScreenData,
        condition: str,
        pace: Pace,
        executor: Executor | None,
        workers: int,
        monitor: Monitor,
    ) -> None:
        self._data, self._condition, self._pace = data, condition, pace
        self._executor, self._workers, self._monitor = executor, workers, monitor
        self._settings, self._mutants = data.settings, data.mutants
        #: For each mutant, the first of which the same is left.
        self._firsts = data.firsts[condition]
        self._standing_for = np.ones(len(self._firsts), np.int64)

    def run(self) -> None:
        """The wild type comes first, so that a partial result has it."""
        self._plainly(np.zeros(1, int))
        if len(self._mutants) > _FEW_MUTANTS:
            self._together(np.flatnonzero(self._mutants.only_pin))
        self._plainly(self._left(np.arange(len(self._mutants))))

    def _left(self, numbers: Array) -> Array:
        undone = self._data.result_numbers(self._condition)[numbers] < 0
        left: Array = numbers[undone & (self._firsts[numbers] == numbers)]
        return left

    def _together(self, numbers: Array) -> None:
        """Survey mutants that only pin nodes, and do those that need no runs of their own."""
        settings, rows = self._settings, self._mutants.rows
        starts = starts_of(settings.net, settings.conditions[self._condition])
        whole = WholeModel(system_of(settings.net), starts, settings.readouts, {})
        run_space = run_space_of(settings.space, whole)
        changes = [(whole.system.index[node], level) for node, level in self._mutants.pins]
        machine, counts = whole_machine(whole.setup, changes), np.ones((len(rows), 2))
        sizes = np.array(
            [(len(own), run_space.free_choices(n)) for n, own in starts.items()], float
        )
        tasks = self._tasks(
            numbers, self._pace.setting_up / 300, lambda own: (machine, rows[own], sizes)
        )
        surveys = self._results(surveyed, tasks, self._executor, self._workers)
        keys, counts[numbers] = map(np.concatenate, zip(*(own for _, own in surveys)))
        order = np.lexsort(keys.T)
        new = np.append(True, np.diff(keys[order], axis=0).any(axis=1))
        self._firsts[numbers[order]] = numbers[order[new]][new.cumsum() - 1]
        self._standing_for = np.bincount(self._firsts, minlength=len(rows))
        self._monitor.tick(int(self._standing_for[0]) - 1)

        timings = (run_space.free_choices(whole.nodes[i]) for i in whole.setup.timed)
        common = min(run_space.count // np.prod([*timings], dtype=object), 2**62)
        exact = (counts.prod(axis=1) <= MOST_EXACT_EACH / common) & (settings.sample is None)
        self._by_percolation(self._left(numbers), exact)
        with suppress(LimitError):  # the nodes that do not matter may make the period too long
            self._on_shared_runs(whole, machine, self._left(numbers), exact, counts[:, 0])

    def _by_percolation(self, numbers: Array, exact: Array) -> None:
        readouts, tops = self._settings.readouts, self._settings.net.max_levels
        for own, forced in self._data.percolations(self._condition, numbers):
            levels = np.full((len(own), len(readouts)), UNKNOWN, np.int16)
            for column, node in zip(levels.T, readouts):
                for level in range(tops[node] + 1):
                    column[flags_of(forced.ending_at(node, level), len(own))] = level
            sure = (levels != UNKNOWN).all(axis=1)
            ones = np.ones(sure.sum())
            self._add(
                own[sure], Results(ones.astype(int), exact[own[sure]], levels[sure], ones, ones)
            )

    def _on_shared_runs(
        self, whole: WholeModel, machine: WholeMachine, numbers: Array, exact: Array, starts: Array
    ) -> None:
        """Runs of the whole model give the same shares if they are the same draws, or are all."""
        settings = self._settings
        run_space = run_space_of(settings.space, whole)
        every = settings.sample is None and run_space.run_count <= MOST_EXACT_EACH
        if settings.draws > _MOST_SHARED_RUNS:
            return
        runs = _shared(RunCounter(run_space, None if every else settings.draws, settings.seed))
        numbers = numbers[exact[numbers] == every]
        if whole.start_count <= MOST_EXACT_EACH:
            beside = _shared(RunCounter(run_space_of(SYNCHRONOUS_SPACE, whole), None, 0))
        else:
            synchronous = whole.under(BlockParallel())
            beside = [own._replace(instead=synchronous) for own in runs]
            numbers = numbers[
                (starts[numbers] == 1) | (starts[numbers] > SWITCHES.max_synchronous_starts)
            ]
        rows, seconds = self._mutants.rows, self._pace.following + self._pace.setting_up / 100
        tasks = self._tasks(
            numbers, seconds, lambda x: (whole, machine, runs, beside, every, rows[x])
        )
        for own, results in self._results(shared_results, tasks, self._executor, self._workers):
            closed = np.flatnonzero(results.sums(results.levels[:, 0] == UNKNOWN) == 0)
            self._add(own[closed], results.only(closed))

    def _plainly(self, numbers: Array) -> None:
        seconds = self._pace.setting_up + self._pace.following
        long = seconds * len(numbers) > _SECONDS_WORTH_PROCESSES and len(numbers) > 1

        def task(own: Array) -> Any:
            return self._settings, self._condition, [*map(self._mutants.mutation, own.tolist())]

        tasks = self._tasks(numbers, seconds, task)
        with ExitStack() as stack:
            executor = self._executor
            if long and executor is None and self._workers > 1:
                executor = stack.enter_context(WorkerPool(self._workers))
            # These tasks hold the interpreter's lock, so threads would not help.
            for own, results in self._results(plain_results, tasks, executor, threads=1):
                self._add(own, results)

    def _add(self, numbers: Array, results: Results) -> None:
        self._data.add(self._condition, numbers, results)
        self._monitor.tick(int(self._standing_for[numbers].sum()))

    def _tasks(
        self, numbers: Array, seconds_each: float, task: Callable[[Array], Any]
    ) -> Iterable[tuple[Array, Any]]:
        size = 1 + min(int(_SECONDS_PER_TASK / seconds_each), len(numbers) // (4 * self._workers))
        parts = (numbers[first : first + size] for first in range(0, len(numbers), size))
        return ((own, task(own)) for own in parts)

    def _results(
        self,
        function: Callable[..., Any],
        tasks: Iterable[tuple[Array, Any]],
        executor: Executor | None,
        threads: int,
    ) -> Iterator[tuple[Array, Any]]:
        return run_tasks(function, tasks, executor, 4 * self._workers, self._monitor, threads)
