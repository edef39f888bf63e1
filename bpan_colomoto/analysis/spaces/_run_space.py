"""The timings that a question ranges over: what every kind of space must provide."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ..._support._monitor import Monitor
from ...engines._jit import Array
from ...engines.runs._runner import Runner, Span
from ...engines.runs._setup import RunSetup, UpdateChoices
from ...engines.sat._solver import Solver
from ...schedules._schedule import Schedule, UpdateTimes
from ...schedules._wording import slowed_in_words
from ._reduced_model import ReducedModel, Run
from ._shape_selection import ShapeSelection

#: Tells from the ends of candidate runs which of them will do.
RunFilter = Callable[[Array], Array]


@dataclass(frozen=True)
class RunGroup:
    """The runs of a question that one runner takes."""

    runner: Runner
    size: int
    #: The seed of its draws; None if its runs are counted off.
    seed: int | None
    #: How many schedules each of its timings stands for.
    weight: int = 1
    #: Where nodes do not choose by themselves: some timings' choices, and the schedule of one.
    rows: Callable[[int, int], Array] | None = None
    schedule: Callable[[int], Schedule] | None = None
    #: For a ScheduleSpace, the schedules of its shape.
    selection: ShapeSelection | None = None
    #: If timings weigh differently: the weights of some, of which the mean over all is 1.
    weights: Callable[[int, int], Array] | None = None

    @property
    def per_timing(self) -> int:
        return self.runner.starts if self.seed is None else 1

    def span(self, first: int, size: int) -> Span:
        if self.rows is None:
            return Span(first, size, self.seed)
        low, high = first // self.per_timing, (first + size - 1) // self.per_timing
        weights = self.weights(low, high + 1 - low) if self.weights else None
        return Span(first, size, self.seed, self.rows(low, high + 1 - low), weights)


class RunSpace(ABC):
    """A space of schedules as the runs engine and the prover take it."""

    #: The plainest member. Timing matters where a run ends otherwise than under this one.
    baseline: Schedule
    #: What a proof covers, as it follows "under".
    words: str
    #: False for a sample of some space, of which only percolation can prove anything.
    provable = True

    @abstractmethod
    def count(self, reduced: ReducedModel) -> int:
        """How many timings there are to follow from each start, or a large lower bound."""

    def own_choices(self, node: str) -> int:
        """The factor by which a node multiplies that count, if it is kept and can move."""
        return 1

    @abstractmethod
    def groups(self, reduced: ReducedModel, draws: int | None, seed: int) -> list[RunGroup]:
        """All the runs, plainest first; or some drawn ones."""

    @abstractmethod
    def update_choices(self, reduced: ReducedModel) -> list[UpdateChoices]:
        """Choices for each node that hold every timing."""

    @abstractmethod
    def restrict(
        self, reduced: ReducedModel, solver: Solver, update_times: list[list[int]]
    ) -> None:
        """Rule out combinations of those choices that are no member."""

    @abstractmethod
    def member(self, reduced: ReducedModel, update_times: Sequence[UpdateTimes]) -> Schedule | None:
        """A member that gives the nodes these update times, if there is one."""

    @abstractmethod
    def shrunk(
        self,
        reduced: ReducedModel,
        runs: Sequence[Run],
        keeps: Sequence[RunFilter],
        monitor: Monitor,
    ) -> list[Run]:
        """The runs with schedules in which no single node can be made faster."""

    @abstractmethod
    def simplest_first(self, reduced: ReducedModel) -> Iterator[RunSpace]:
        """Parts that cover the space. What is new in each is simpler than what later ones add."""

    def in_words(self, schedule: Schedule) -> str:
        """A schedule as a biologist would say it."""
        return slowed_in_words(schedule, {})

    def run(self, reduced: ReducedModel, group: RunGroup, index: int) -> Run:
        """One run of a group."""
        row = group.runner.run_at(index, group.seed)
        if group.schedule is not None:
            return Run(reduced.start_of(row), group.schedule(index // group.per_timing))
        run = self.run_of(reduced, group.runner.setup, row)
        assert run is not None
        return run

    def run_of(self, reduced: ReducedModel, setup: RunSetup, row: Array) -> Run | None:
        choices = row[len(reduced.nodes) :].tolist()
        schedule = self.member(reduced, [own[i] for own, i in zip(setup.update_times, choices)])
        return None if schedule is None else Run(reduced.start_of(row), schedule)
