"""The runs that a question ranges over: what every kind of space must provide.

Inside a ``RunSpace`` and the engines, a schedule is a *timing*: a row with, for each node of the
reduced model, an index among its ``choices``. Outside, it is a ``Schedule``, which also says what
the dropped nodes do. ``timing_of`` and ``schedule_of`` convert between the two.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from ..._support._monitor import Monitor
from ...engines._jit import Array
from ...engines.runs._runner import Runner, Span
from ...engines.runs._setup import RunSetup, UpdateChoices
from ...engines.runs._shrinking import Shrinking, shrunk_together
from ...engines.sat._solver import Solver
from ...schedules._block_parallel import slowed_count
from ...schedules._checked_space import CheckedSpace
from ...schedules._schedule import Schedule, UpdateTimes
from ._reduced_model import ReducedModel, Run

#: Tells from the ends of candidate runs which of them are acceptable.
RunFilter = Callable[[Array], Array]


@dataclass(frozen=True)
class RunGroup:
    """The runs of a question that one runner takes."""

    #: The part of the question's space that has the schedules of these runs.
    part: RunSpace
    runner: Runner
    size: int
    #: The seed of its draws; None if its runs are enumerated.
    seed: int | None
    #: How many schedules each of its timings stands for.
    weight: int = 1

    @property
    def per_timing(self) -> int:
        """How many consecutive runs share a timing."""
        return self.runner.starts if self.seed is None else 1

    @property
    def total_weight(self) -> float:
        """The weight of all its runs, if they are enumerated."""
        return float(self.runner.total_weight if self.part.in_kernel else self.size * self.weight)

    def span(self, first: int, size: int) -> Span:
        """Return some consecutive runs as the engine takes them."""
        if self.part.in_kernel:
            return Span(first, size, self.seed)
        first_timing = first // self.per_timing
        n_timings = (first + size - 1) // self.per_timing + 1 - first_timing
        timings = self.part.timings(first_timing, n_timings, self.seed)
        weights = self.part.weights(first_timing, n_timings) if self.seed is None else None
        return Span(first, size, self.seed, timings, weights)

    def run(self, index: int) -> Run:
        start = self.part.reduced.start_of(self.runner.run_at(index, self.seed))
        return Run(start, self.part.schedule_at(index, self))


@dataclass(frozen=True, eq=False)
class RunSpace(ABC):
    """The runs of one reduced model under a space, as the runs engine and the prover take them."""

    space: CheckedSpace
    reduced: ReducedModel

    #: Whether the kernel draws and enumerates the timings, so that ``timings`` is not needed.
    in_kernel: ClassVar[bool] = False
    #: Whether each rotation of a member is a member too.
    has_rotations: ClassVar[bool] = False

    def on(self, readouts: Sequence[str]) -> Self:
        """Return the same space with other read-outs."""
        reduced = self.reduced.on(readouts)
        return self if reduced is self.reduced else replace(self, reduced=reduced)

    def from_start(self, start: Mapping[str, int]) -> Self:
        """Return the same space from one of the initial states."""
        return replace(self, reduced=self.reduced.from_start(start))

    @property
    def words(self) -> str:
        """The description of its schedules, which for a part differs from that of the space."""
        return self.space.words

    @property
    def baseline(self) -> Schedule:
        return self.space.baseline

    @property
    @abstractmethod
    def count(self) -> int:
        """How many timings there are to simulate, or a large lower bound."""

    @property
    def run_count(self) -> int:
        return self.count * self.reduced.start_count

    def free_choices(self, node: str) -> int:
        """Return the factor by which a node multiplies ``count``, if it is kept and can change."""
        return 1

    @property
    @abstractmethod
    def choices(self) -> list[UpdateChoices]:
        """The update times that each node may have. Every member is a combination of them."""

    @cached_property
    def setup(self) -> RunSetup:
        return replace(self.reduced.setup, update_choices=tuple(self.choices))

    @cached_property
    def runner(self) -> Runner:
        return Runner(self.setup)

    @abstractmethod
    def constrain(self, solver: Solver, literals: list[list[int]]) -> None:
        """Rule out the combinations that are no member, given a literal for each choice."""

    @abstractmethod
    def schedule_of(self, timing: Array) -> Schedule | None:
        """Return a member that has a timing, if there is one."""

    def run_of(self, row: Array) -> Run | None:
        """Return the run with the engine's row of choices, unless its timing is no member."""
        schedule = self.schedule_of(row[len(self.reduced.nodes) :])
        return None if schedule is None else Run(self.reduced.start_of(row), schedule)

    def timing_of(self, schedule: Schedule) -> Array:
        """Return the timing of a member."""
        nodes = zip(self.setup.update_times, self.reduced.update_times(schedule))
        return np.array([offered.index(times) if offered[1:] else 0 for offered, times in nodes])

    def update_times(self, timing: Array) -> list[UpdateTimes]:
        return [offered[i] for offered, i in zip(self.setup.update_times, timing.tolist())]

    @abstractmethod
    def groups(self, draws: int | None, seed: int) -> list[RunGroup]:
        """Return all the runs, simplest first; or some drawn ones."""

    def timings(self, first: int, count: int, seed: int | None) -> Array:
        """Return consecutive timings of a group of this part, unless it is ``in_kernel``."""
        raise NotImplementedError

    def weights(self, first: int, count: int) -> Array | None:
        """Return the weights of enumerated timings, whose mean is 1; None if all weigh the same."""
        return None

    @abstractmethod
    def schedule_at(self, index: int, group: RunGroup) -> Schedule:
        """Return the schedule of one run of a group of this part."""

    @abstractmethod
    def simplest_first(self) -> Iterator[RunSpace]:
        """Yield parts that cover the space. What each adds is simpler than what later ones add."""

    def by_slowed_nodes(self) -> Iterator[RunSpace]:
        """Yield parts that cover the space, by their number of slowed nodes alone."""
        return self.simplest_first()

    @cached_property
    def n_slowed(self) -> int:
        """For a part, how many nodes are slowed in the schedules that it adds."""
        return slowed_count(self.baseline)

    @property
    def period(self) -> int:
        """For a part of ``simplest_first``, the period of the schedules that it adds."""
        return self.baseline.period

    @property
    def adds_schedules(self) -> bool:
        """For a part of ``simplest_first``, False if earlier parts have all of its schedules."""
        return True

    @property
    def fits_one_solver(self) -> bool:
        """Whether a search for attractors may take the whole space at once."""
        return self.has_rotations

    @abstractmethod
    def simpler(self, schedule: Schedule) -> Shrinking[Schedule]:
        """Offer ever simpler candidates, and return the simplest that was accepted."""

    def faster(self, schedule: Schedule) -> Iterator[Schedule]:
        """Yield the members in which one node of a member is faster. A table offers none."""
        return iter(())

    def candidate_ends(self, starts: Array, candidates: Array, monitor: Monitor) -> Array:
        """Simulate some candidates of ``simpler``, each from its row of initial choices."""
        return self.runner.ends_of(np.hstack([starts, candidates]), monitor)

    def shrunk(
        self, runs: Sequence[Run], filters: Sequence[RunFilter], monitor: Monitor
    ) -> list[Run]:
        """Simplify each run's schedule, until its filter accepts no single faster node."""
        starts = np.array([self.reduced.start_choices(run.start) for run in runs])

        def accepted(candidates: Mapping[int, Array]) -> dict[int, Array]:
            sizes = [len(rows) for rows in candidates.values()]
            repeated = starts[list(candidates)].repeat(sizes, axis=0)
            ends = self.candidate_ends(repeated, np.concatenate([*candidates.values()]), monitor)
            parts = np.split(ends, np.cumsum(sizes)[:-1])
            return {i: filters[i](part) for i, part in zip(candidates, parts)}

        schedules = shrunk_together([self.simpler(run.schedule) for run in runs], accepted)
        return [Run(run.start, schedule) for run, schedule in zip(runs, schedules)]
