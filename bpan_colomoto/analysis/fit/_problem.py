"""Whether observations hold under given timings.

A *timing* is a row with, for each node that matters to some observation, the place of its slowness
and phase among its options. Some observations are given by their places.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing, contextmanager
from typing import NamedTuple

import numpy as np

from ..._support._monitor import Monitor
from ..._support._parallel import run_tasks, threads
from ..._support._switches import SWITCHES
from ...engines._jit import Array
from ...engines.runs._lanes import LANES
from ...engines.runs._properties import Ending, RunProperty
from ...engines.runs._runner import Runner, Span
from ...engines.runs._shrinking import faster_timings, moduli_of, shrunk_together
from ...engines.runs._tasks import chunks
from ...schedules._checked_space import CheckedSpeeds
from ...schedules._schedule import Schedule
from ...schedules._speeds import speeds_of
from ..runs._proofs import Claim
from ..spaces._reduced_model import Run
from ..spaces._speed_runs import SpeedRunSpace, chances_of
from ._observations import Observation

_TIMINGS_IN_A_TASK = 2**15


class Check(NamedTuple):
    """One observation as a task takes it."""

    runner: Runner
    #: The nodes of the runner that have a choice, and their columns in a timing.
    nodes: list[int]
    columns: list[int]
    #: What a run refutes by having the observation's end.
    never: RunProperty


def holding(
    task: tuple[Sequence[Check], Array], monitor: Monitor | None = None
) -> tuple[Array, bool]:
    """Under which timings all the checks hold; and whether one failed on a run with no end."""
    checks, timings = task
    left = np.arange(len(timings))
    unclosed = False
    for runner, nodes, columns, never in checks:
        if not len(left):
            break
        own = np.zeros((runner.nodes, len(left)), np.int32)
        lanes = []
        own[nodes] = timings[left].T[columns]
        for span in chunks(runner, Span(0, len(left) * runner.starts, None, own.T), runner.chunk):
            ends = runner.follow(runner.filled(span)[0], monitor or Monitor())[0]
            both = np.stack([runner.having(ends, never.where), ends[:, -1]]).reshape(2, -1)
            lanes.append(np.unpackbits(both.view(np.uint8), 1, span.size, "little"))
        holds, endless = np.hstack(lanes).reshape(2, len(left), -1).max(axis=2) > 0
        left = left[holds]
        unclosed = unclosed or bool((endless & ~holds).any())
    return np.bincount(left, minlength=len(timings)) > 0, unclosed


class FitProblem:
    """Some observations under a ``Speeds``."""

    def __init__(self, observations: Sequence[Observation], space: CheckedSpeeds) -> None:
        """Refuses a period that is too long, so before any work."""
        self.observations = observations
        self.space = space
        self.speeds = speeds = space.speeds
        self.run_spaces = [SpeedRunSpace(space, own.reduced) for own in observations]
        #: Those that percolation proves to hold under any timing, and under none.
        self.sure = [i for i, own in enumerate(observations) if own.reduced.forced.with_(own.where)]
        self.barred = [
            i for i, own in enumerate(observations) if own.reduced.forced.without(own.where)
        ]
        runners = [run_space.runner for run_space in self.run_spaces]
        timed = [
            {
                own.reduced.nodes[i]: i
                for i, times in enumerate(runner.setup.update_times)
                if times[1:]
            }
            for own, runner in zip(observations, runners)
        ]
        self.nodes = [node for node in speeds.nodes if any(node in own for own in timed)]
        self.checks = [
            Check(
                runner,
                [*own.values()],
                [*map(self.nodes.index, own)],
                reduced.run_property(Ending.WITHOUT, where),
            )
            for runner, own, (_, reduced, where, _) in zip(runners, timed, observations)
        ]
        self.chances = [chances_of(speeds.slowness[node]) for node in self.nodes]
        self.slownesses = moduli_of([speeds_of(speeds.slowness[node]) for node in self.nodes])
        self._kind = np.min_scalar_type(self.slownesses.shape[1])
        #: Whether some run closed no cycle, so that a timing may have been refused in error.
        self.unclosed = False
        self._executor: Executor | None = None
        self._workers = 1

    @contextmanager
    def using(self, executor: Executor | None, workers: int) -> Generator[None]:
        """Run the tasks of ``holds`` on an executor, or else on one pool of threads."""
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
        return sorted({column for i in subset for column in self.checks[i].columns})

    def size(self, subset: Sequence[int]) -> int:
        """How many runs cover some observations: each timing, from the most starts that one has."""
        timings = math.prod(len(self.chances[column]) for column in self.columns(subset))
        return timings * max((self.checks[i].runner.starts for i in subset), default=1)

    def fastest(self, count: int) -> Array:
        return np.zeros((count, len(self.nodes)), self._kind)

    def drawn(self, count: int, generator: np.random.Generator) -> Array:
        timings = self.fastest(count)
        for column, node in zip(timings.T, self.nodes):
            column[:] = self.drawn_for(node, count, generator)
        return timings

    def drawn_for(self, node: str, count: int, generator: np.random.Generator) -> Array:
        choices = np.array(self.speeds.slowness[node])
        which = generator.integers(len(choices), size=count)
        phases = (generator.random(count) * choices[which]).astype(int)
        drawn: Array = (choices.cumsum() - choices)[which] + phases
        return drawn

    def every(self, subset: Sequence[int]) -> Iterator[Array]:
        """All the timings of the nodes that matter to some observations, a part at a time."""
        columns = self.columns(subset)
        shape = [1, *(len(self.chances[column]) for column in columns)]
        size = math.prod(shape)
        step = 8 * _TIMINGS_IN_A_TASK
        for first in range(0, size, step):
            timings = self.fastest(min(step, size - first))
            digits = np.unravel_index(first + np.arange(len(timings)), shape)
            for column, own in zip(columns, digits[1:]):
                timings[:, column] = own
            yield timings

    def weights(self, timings: Array, subset: Sequence[int]) -> Array:
        """The chance of each timing, on the nodes that matter to some observations."""
        weights = np.ones(len(timings))
        for column in self.columns(subset):
            weights *= self.chances[column][timings[:, column]]
        return weights

    def holds(self, subset: Sequence[int], timings: Array, monitor: Monitor) -> Array:
        """Under which timings some observations all hold. Give the rarest first."""
        checks = [self.checks[i] for i in subset if i not in self.sure]
        size = min(
            _TIMINGS_IN_A_TASK, 2 * LANES * (1 + len(timings) // (2 * LANES * self._workers + 1))
        )
        tasks = ((None, (checks, timings[i : i + size])) for i in range(0, len(timings), size))
        executor = self._executor if len(timings) > size else None
        parts = [np.zeros(0, bool)]
        with closing(run_tasks(holding, tasks, executor, 4 * self._workers, monitor)) as results:
            for _, (flags, unclosed) in results:
                parts.append(flags)
                self.unclosed |= unclosed
        return np.concatenate(parts)

    def claim(self, observation: int) -> Claim:
        """Return the claim that a schedule refutes by explaining an observation."""
        return self.run_spaces[observation], self.checks[observation].never

    def first_fit(
        self, subset: Sequence[int], monitor: Monitor
    ) -> Iterator[Array | list[int] | None]:
        """Enumerate the timings until one fits. If none does, yield the observations."""
        if self.size(subset) > SWITCHES.max_runs_for_a_fit_proof:
            return
        for timings in self.every(subset):
            hits = timings[self.holds(subset, timings, monitor)]
            yield hits[0] if len(hits) else None
        if not self.unclosed:
            yield [*subset]

    def simplest_first(self, timings: Array) -> Array:
        """The order of some timings: by how many nodes are slowed, and then by how much."""
        slowed, total = np.zeros((2, len(timings)), np.int64)
        for own, column in zip(self.slownesses, timings.T):
            slowed += own[column] > own[0]
            total += own[column]
        return np.lexsort([total, slowed])

    def shrunk(self, subset: Sequence[int], timing: Array) -> Array:
        """A timing under which some observations still hold, and no single node can be faster."""

        def accepted(candidates: Mapping[int, Array]) -> dict[int, Array]:
            return {0: self.holds(subset, candidates[0], Monitor())}

        return shrunk_together([faster_timings(timing, self.slownesses)], accepted)[0]


def holds_under(observation: Observation, schedule: Schedule) -> bool:
    """Whether some start has the observation's end. That is replayed on the whole machine."""
    _, reduced, where, _ = observation
    runner = reduced.under(schedule)
    runs = np.array([runner.run_at(i, None) for i in range(runner.starts)])
    hits = reduced.run_property(Ending.WITH, where).matches(runner.ends_of(runs, Monitor()))
    if hits.any():
        reduced.confirm(Run(reduced.start_of(runs[hits.argmax()]), schedule), where, Monitor())
    return bool(hits.any())
