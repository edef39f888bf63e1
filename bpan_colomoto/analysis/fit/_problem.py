"""Some observations under a ``Speeds``, and the tests that the searches make of them.

A *timing* is a row of ``SpeedRows``, with a column for each node that matters to some observation.
An observation with too many initial states to simulate adds a column for each unknown level. A
*subset* is a list of numbers of observations.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing, contextmanager, suppress

import numpy as np

from ..._errors import TimeLimitError
from ..._support._compiling import clock
from ..._support._monitor import Monitor
from ..._support._parallel import run_tasks, threads
from ...engines._jit import Array
from ...engines.runs._lanes import LANES
from ...engines.runs._properties import Ending
from ...engines.runs._shrinking import faster_timings, shrunk_together
from ...schedules._block_parallel import BlockParallel
from ...schedules._checked_space import CheckedSpeeds
from ...schedules._fitted import CheckedFit
from ...schedules._schedule import Schedule
from ..runs._proofs import Claim
from ..spaces._speed_rows import SpeedRows
from ..spaces._speed_runs import SpeedRunSpace
from ._checks import Check, CheckTask, Evaluation, all_hold, evaluation
from ._observations import MAX_STARTS, Observation

_MAX_TIMINGS_PER_TASK = 2**15


class FitProblem:
    """The observations of a fit, ready to be tested under any timings of its space."""

    def __init__(
        self, observations: Sequence[Observation], space: CheckedSpeeds, deadline: float = math.inf
    ) -> None:
        """Refuse a period that is too long, and percolate the observations until the deadline."""
        self.observations = observations
        self.space = space
        self.baseline = space.baseline
        #: The observations that percolation proves to hold under any timing, and under none.
        self.certain: list[int] = []
        self.barred: list[int] = []
        for number, observed in enumerate(observations):
            if clock() > deadline:
                break
            if observed.is_certain:
                self.certain.append(number)
            elif observed.is_barred:
                self.barred.append(number)
        #: The observations that runs with no end left undecided under some timing.
        self.undecided: set[int] = set()
        self.run_spaces = [SpeedRunSpace(space, observed.reduced) for observed in observations]
        choosing = {node for run_space in self.run_spaces for node in _choosing(run_space)}
        #: The nodes of the first columns of a timing.
        self.nodes = [node for node in space.speeds.nodes if node in choosing]
        columns = [space.speeds.slowness[node] for node in self.nodes]
        self.checks = [self._check(i, columns) for i in range(len(observations))]
        self.rows = SpeedRows(columns)
        self._evaluations: dict[tuple[int, Schedule], Evaluation] = {}
        self._executor: Executor | None = None
        self._workers = 1

    def _check(self, number: int, columns: list[tuple[int, ...]]) -> Check:
        """Make the check of an observation, and add to ``columns`` any that it needs."""
        _, reduced, where, negated, _ = self.observations[number]
        runner = self.run_spaces[number].runner
        column_of = {node: column for column, node in enumerate(self.nodes)}
        choosing = _choosing(self.run_spaces[number])
        given = {runner.nodes + index: column_of[node] for node, index in choosing.items()}
        searches_start = runner.starts > MAX_STARTS
        for index, levels in enumerate(reduced.setup.starts):
            if searches_start and len(levels) > 1:
                given[index] = len(columns)
                columns.append((1,) * len(levels))  # equally likely, and none is faster
        end = reduced.run_property(Ending.WITH, where)
        return Check(runner, [*given], [*given.values()], end, negated, searches_start)

    @contextmanager
    def using(self, executor: Executor | None, workers: int) -> Generator[None]:
        """Run the tasks on an executor, or else on one pool of threads."""
        with ExitStack() as stack:
            if executor is None and workers > 1:
                executor = stack.enter_context(threads(workers))
            self._executor = executor
            self._workers = workers
            try:
                yield
            finally:
                self._executor = None
                self._workers = 1

    def columns(self, subset: Iterable[int]) -> list[int]:
        """Return the columns that matter to some observations."""
        return sorted({column for i in subset for column in self.checks[i].columns})

    def searching_starts(self, subset: Iterable[int]) -> list[int]:
        """Return the observations whose initial state is part of a timing."""
        return [i for i in subset if self.checks[i].searches_start and i not in self.certain]

    def size(self, subset: Sequence[int]) -> int:
        """Count the runs that cover a subset: each timing, from the most initial states of one."""
        starts = [self.checks[i].runner.starts for i in subset if not self.checks[i].searches_start]
        return self.rows.count(self.columns(subset)) * max(starts, default=1)

    def weights(self, timings: Array, subset: Sequence[int]) -> Array:
        """Return the chance of each timing, in the columns that matter to a subset."""
        return self.rows.weights(timings, self.columns(subset))

    def _run(self, tasks: Sequence[CheckTask], monitor: Monitor) -> list[Array]:
        executor = self._executor if len(tasks) > 1 else None
        results = run_tasks(all_hold, enumerate(tasks), executor, 4 * self._workers, monitor)
        flags = []
        with closing(results):
            for _, (holds, undecided) in results:
                flags.append(holds)
                self.undecided.update(undecided)
        return flags

    def holds(self, subset: Sequence[int], timings: Array, monitor: Monitor) -> Array:
        """Tell under which timings a subset holds. It is quickest with the rarest first."""
        checks = {i: self.checks[i] for i in subset if i not in self.certain}
        n_blocks = 1 + len(timings) // (2 * LANES * self._workers + 1)
        size = min(_MAX_TIMINGS_PER_TASK, 2 * LANES * n_blocks)
        tasks = [(checks, timings[i : i + size]) for i in range(0, len(timings), size)]
        return np.concatenate([np.zeros(0, bool), *self._run(tasks, monitor)])

    def each_holds(self, subset: Sequence[int], timings: Array, monitor: Monitor) -> Array:
        """Return a row for each observation of a subset, with the timings under which it holds."""
        return np.array(self._run([({i: self.checks[i]}, timings) for i in subset], monitor))

    def claims(self, number: int) -> list[Claim]:
        """Return the claims that a schedule refutes, all of them, by explaining an observation."""
        run_space = self.run_spaces[number]
        check = self.checks[number]
        if not check.negated:
            return [(run_space, check.end._replace(kind=Ending.WITHOUT))]
        return [(run_space.from_start(x), check.end) for x in run_space.reduced.each_start()]

    def schedule(self, timing: Array) -> BlockParallel:
        row = timing[None, : len(self.nodes)]
        return CheckedFit(self.space, self.nodes, row, np.ones(1), exact=False).baseline

    def evaluate(self, number: int, schedule: Schedule, monitor: Monitor) -> Evaluation:
        """Test an observation under one schedule, from all its initial states."""
        if (number, schedule) not in self._evaluations:
            evaluated = evaluation(self.observations[number], schedule, monitor)
            self._evaluations[number, schedule] = evaluated
            if evaluated.holds is None:
                self.undecided.add(number)
        return self.evaluated(number, schedule)

    def evaluate_all(self, schedule: Schedule, monitor: Monitor) -> None:
        """Test every observation under one schedule, for as long as the time lasts."""
        with suppress(TimeLimitError):
            for number in range(len(self.observations)):
                self.evaluate(number, schedule, monitor)

    def evaluated(self, number: int, schedule: Schedule) -> Evaluation:
        """Return what is known of an observation under a schedule, with no further work."""
        known = self._evaluations.get((number, schedule), Evaluation())
        if known.holds is None and number in (*self.certain, *self.barred):
            return known._replace(holds=number in self.certain)
        return known

    def with_starts(self, subset: Iterable[int], timing: Array, monitor: Monitor) -> Array:
        """Return a timing with the same schedule, and with initial states that explain the most."""
        timing = timing.copy()
        for i in self.searching_starts(subset):
            check = self.checks[i]
            evaluated = self.evaluate(i, self.schedule(timing), monitor)
            start = self.observations[i].reduced.start_choices(evaluated.start)
            for choice, column in zip(check.choices, check.columns):
                if evaluated.holds and choice < len(start):
                    timing[column] = start[choice]
        return timing

    def shrunk(self, subset: Sequence[int], timing: Array, monitor: Monitor) -> Array:
        """Speed nodes up while a subset still holds, until no single node can be faster."""
        if not timing[: len(self.nodes)].any():
            return timing
        searching = self.searching_starts(subset)
        others = [i for i in subset if i not in searching]

        def accepted(candidates: Mapping[int, Array]) -> dict[int, Array]:
            flags = self.holds(others, candidates[0], monitor)
            for row in np.flatnonzero(flags) if searching else ():
                schedule = self.schedule(candidates[0][row])
                flags[row] = all(self.evaluate(i, schedule, monitor).holds for i in searching)
            return {0: flags}

        start_columns = range(len(self.nodes), self.rows.width)
        search = faster_timings(timing, self.rows.moduli, held=start_columns)
        return self.with_starts(subset, shrunk_together([search], accepted)[0], monitor)


def _choosing(run_space: SpeedRunSpace) -> dict[str, int]:
    """Return the index of each kept node that has a choice of update times."""
    nodes = enumerate(run_space.reduced.nodes)
    return {node: index for index, node in nodes if sum(run_space.slownesses[index]) > 1}
