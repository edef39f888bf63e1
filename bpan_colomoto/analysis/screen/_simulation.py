"""Simulating the mutants of one condition, each by the cheapest method that gives the same runs.

Mutants with identical reduced networks are simulated once, and those that percolation decides are
not simulated at all. The others share the runs of the whole model in one compiled loop. A mutant
that needs other runs, or that changes the circuit, is simulated separately, as ``fates`` does it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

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
from ..runs._results import EndRows, FateResults, results_of
from ..runs._shares import end_rows
from ..spaces._binding import run_space_of
from ..spaces._reduced_model import WholeModel
from ._data import ScreenData, ScreenSettings
from ._mutants import Mutation

#: With more runs than this, setting a mutant up costs nothing compared with simulating it.
_MOST_SHARED_RUNS = 2**17
#: Setting one mutant up in Python takes about this long for each gate and bit of the model.
_SECONDS_PER_WIRE = 1.5e-5
#: How many times faster the compiled loop surveys a mutant, and sets it up, than Python does.
_SURVEY_SPEEDUP = 300
_SETUP_SPEEDUP = 100
_SECONDS_PER_TASK = 0.05


@dataclass(frozen=True)
class MutantCost:
    """About how many seconds one mutant takes to set up in Python, and to simulate."""

    setup: float
    simulation: float


def mutant_cost(settings: ScreenSettings) -> MutantCost:
    """Estimate the cost of a mutant from that of the wild type under its slowest condition."""
    simulation = 0.0
    for condition in settings.conditions:
        counter = settings.counter(condition, {})
        seconds = counter.seconds
        if synchronous := counter.synchronous_counter():
            seconds += synchronous.seconds
        simulation = max(simulation, seconds)
    machine = system_of(settings.net).machine
    setup = _SECONDS_PER_WIRE * (machine.bits + len(machine.circuit.gates) + 20)
    return MutantCost(setup, simulation)


def separate_results(
    task: tuple[ScreenSettings, str, list[Mutation]], monitor: Monitor | None = None
) -> FateResults:
    """Simulate some mutants one by one, under one condition."""
    settings, condition, mutations = task
    runs = []
    synchronous_runs = []
    exact = []
    for index, mutation in enumerate(mutations):
        counter = settings.counter(condition, mutation).finish(monitor or Monitor())
        ends, synchronous_ends = end_rows(counter, counter.distinct(), index)
        runs.append(ends)
        synchronous_runs.append(synchronous_ends)
        exact.append(counter.draws is None)
    return results_of(runs, synchronous_runs, np.array(exact))


class _SharedTask(NamedTuple):
    """Some mutants, as rows of changes, and the runs of the whole model that they share."""

    whole: WholeModel
    machine: WholeMachine
    runs: Sequence[SharedRuns]
    synchronous_runs: Sequence[SharedRuns]
    exact: bool
    mutants: Array


def shared_results(task: _SharedTask, monitor: Monitor | None = None) -> FateResults:
    """Simulate some mutants in the compiled loop."""

    def ends_of(shared: Sequence[SharedRuns]) -> list[EndRows]:
        batches = mutant_ends(task.machine, task.mutants, shared, monitor or Monitor())
        mutants, keys, weights = map(np.concatenate, zip(*batches))
        bits = np.unpackbits(keys.view(np.uint8), axis=1, bitorder="little")
        return [EndRows(mutants, task.whole.levels(shared[0].runner.levels(bits)), weights)]

    exact = np.full(len(task.mutants), task.exact)
    return results_of(ends_of(task.runs), ends_of(task.synchronous_runs), exact)


def _shared_runs(counter: RunCounter) -> list[SharedRuns]:
    return [
        SharedRuns(group.runner, group.span(0, group.size), float(group.weight))
        for group in counter.groups
    ]


class ConditionSimulation:
    """The work on one condition. Finished mutants are in ``data`` at every moment."""

    def __init__(
        self,
        data: ScreenData,
        condition: str,
        cost: MutantCost,
        executor: Executor | None,
        workers: int,
        monitor: Monitor,
    ) -> None:
        """``executor`` takes the tasks if it is given, and otherwise ``workers`` cores do."""
        self._data = data
        self._settings = data.settings
        self._mutants = data.mutants
        self._condition = condition
        self._cost = cost
        self._executor = executor
        self._workers = workers
        self._monitor = monitor
        self._representatives = data.representatives[condition]
        #: For each mutant, how many mutants it represents.
        self._n_represented = np.ones(len(data.mutants), np.int64)

    def run(self) -> None:
        """Simulate every mutant. The wild type comes first, so that a partial result has it."""
        self._simulate_separately(np.zeros(1, int))
        if len(self._mutants) > SWITCHES.max_mutants_without_kernel:
            self._simulate_together(np.flatnonzero(self._mutants.only_pin))
        self._simulate_separately(self._remaining(np.arange(len(self._mutants))))

    def _remaining(self, mutants: Array) -> Array:
        """Return the mutants that have no result yet, and that no other mutant represents."""
        has_no_result = self._data.current_result_indices(self._condition)[mutants] < 0
        remaining: Array = mutants[has_no_result & (self._representatives[mutants] == mutants)]
        return remaining

    def _simulate_together(self, mutants: Array) -> None:
        """Use the shortcuts on mutants that only fix nodes. Some may be left without a result."""
        settings = self._settings
        starts = starts_of(settings.net, settings.conditions[self._condition])
        whole = WholeModel(system_of(settings.net), starts, settings.readouts, {})
        run_space = run_space_of(settings.space, whole)
        changes = [(whole.system.index[node], level) for node, level in self._mutants.pins]
        machine = whole_machine(whole.setup, changes)
        sizes = [(len(levels), run_space.free_choices(node)) for node, levels in starts.items()]
        counts = self._survey(machine, mutants, np.array(sizes, float))

        # The survey counts only the choices that each node makes independently of the others.
        independent = math.prod(run_space.free_choices(whole.nodes[i]) for i in whole.setup.timed)
        joint_choices = min(run_space.count // independent, 2**62)
        has_few_runs = counts.prod(axis=1) <= SWITCHES.max_exact_runs_per_mutant / joint_choices
        exact = has_few_runs & (settings.sample is None)
        self._percolate(self._remaining(mutants), exact)
        with suppress(LimitError):  # nodes that do not matter may make the period too long
            self._simulate_shared(whole, machine, self._remaining(mutants), exact, counts[:, 0])

    def _survey(self, machine: WholeMachine, mutants: Array, sizes: Array) -> Array:
        """Choose one representative of each reduced network.

        Return, for every mutant of the screen, its numbers of initial states and of schedules.
        """
        rows = self._mutants.rows
        seconds = self._cost.setup / _SURVEY_SPEEDUP
        tasks = self._tasks(mutants, seconds, lambda batch: (machine, rows[batch], sizes))
        surveys = [
            survey for _, survey in self._run(surveyed, tasks, self._executor, self._workers)
        ]
        keys, surveyed_counts = map(np.concatenate, zip(*surveys))
        order = np.lexsort(keys.T)
        is_new_key = np.append(True, np.diff(keys[order], axis=0).any(axis=1))
        first_with_key = mutants[order[is_new_key]]
        self._representatives[mutants[order]] = first_with_key[is_new_key.cumsum() - 1]
        self._n_represented = np.bincount(self._representatives, minlength=len(rows))
        self._monitor.tick(int(self._n_represented[0]) - 1)
        counts = np.ones((len(rows), 2))
        counts[mutants] = surveyed_counts
        return counts

    def _percolate(self, mutants: Array, exact: Array) -> None:
        """Record the mutants in which percolation gives the level of every read-out."""
        readouts = self._settings.readouts
        max_levels = self._settings.net.max_levels
        for batch, forced in self._data.percolations(self._condition, mutants):
            levels = np.full((len(batch), len(readouts)), UNKNOWN, np.int16)
            for column, node in zip(levels.T, readouts):
                for level in range(max_levels[node] + 1):
                    column[flags_of(forced.ending_at(node, level), len(batch))] = level
            is_decided = (levels != UNKNOWN).all(axis=1)
            decided = batch[is_decided]
            ones = np.ones(len(decided))
            results = FateResults(ones.astype(int), exact[decided], levels[is_decided], ones, ones)
            self._add(decided, results)

    def _simulate_shared(
        self,
        whole: WholeModel,
        machine: WholeMachine,
        mutants: Array,
        exact: Array,
        n_initial_states: Array,
    ) -> None:
        """Simulate the mutants for which the whole model's runs give the same shares as their own.

        That is so if both sets of runs are enumerated, or both are the same draws.
        """
        settings = self._settings
        if settings.draws > _MOST_SHARED_RUNS:
            return
        run_space = run_space_of(settings.space, whole)
        most_exact = SWITCHES.max_exact_runs_per_mutant
        enumerated = settings.sample is None and run_space.run_count <= most_exact
        draws = None if enumerated else settings.draws
        runs = _shared_runs(RunCounter(run_space, draws, settings.seed))
        mutants = mutants[exact[mutants] == enumerated]
        if whole.start_count <= most_exact:
            synchronous = _shared_runs(RunCounter(run_space_of(SYNCHRONOUS_SPACE, whole), None, 0))
        else:
            runner = whole.under(BlockParallel())
            synchronous = [shared._replace(instead=runner) for shared in runs]
            # The other mutants enumerate their initial states for the synchronous column.
            counts = n_initial_states[mutants]
            mutants = mutants[(counts == 1) | (counts > SWITCHES.max_synchronous_starts)]

        def task(batch: Array) -> _SharedTask:
            rows = self._mutants.rows[batch]
            return _SharedTask(whole, machine, runs, synchronous, enumerated, rows)

        seconds = self._cost.simulation + self._cost.setup / _SETUP_SPEEDUP
        tasks = self._tasks(mutants, seconds, task)
        for batch, results in self._run(shared_results, tasks, self._executor, self._workers):
            # The compiled loop has a lower limit of substeps, so unclosed runs are repeated later.
            closed = np.flatnonzero(results.sums(results.levels[:, 0] == UNKNOWN) == 0)
            self._add(batch[closed], results.only(closed))

    def _simulate_separately(self, mutants: Array) -> None:
        def task(batch: Array) -> tuple[ScreenSettings, str, list[Mutation]]:
            mutations = [self._mutants.mutation(mutant) for mutant in batch.tolist()]
            return self._settings, self._condition, mutations

        seconds = self._cost.setup + self._cost.simulation
        is_long = seconds * len(mutants) > SWITCHES.screen_seconds_worth_processes
        tasks = self._tasks(mutants, seconds, task)
        with ExitStack() as stack:
            executor = self._executor
            if executor is None and is_long and len(mutants) > 1 and self._workers > 1:
                executor = stack.enter_context(WorkerPool(self._workers))
            # These tasks hold the interpreter's lock, so threads would not help.
            for batch, results in self._run(separate_results, tasks, executor, threads=1):
                self._add(batch, results)

    def _add(self, mutants: Array, results: FateResults) -> None:
        self._data.add(self._condition, mutants, results)
        self._monitor.tick(int(self._n_represented[mutants].sum()))

    def _tasks(
        self, mutants: Array, seconds_per_mutant: float, task: Callable[[Array], Any]
    ) -> Iterator[tuple[Array, Any]]:
        """Split the mutants into short batches, and yield each batch with its task."""
        by_time = int(_SECONDS_PER_TASK / seconds_per_mutant)
        size = 1 + min(by_time, len(mutants) // (4 * self._workers))
        for first in range(0, len(mutants), size):
            batch = mutants[first : first + size]
            yield batch, task(batch)

    def _run(
        self,
        function: Callable[..., Any],
        tasks: Iterable[tuple[Array, Any]],
        executor: Executor | None,
        threads: int,
    ) -> Iterator[tuple[Array, Any]]:
        return run_tasks(function, tasks, executor, 4 * self._workers, self._monitor, threads)
