"""The timings that a question ranges over: what every kind of space must provide."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ..._support._monitor import Watch
from ..._support._words import counted, listed
from ...engines._jit import Array
from ...engines.runs._runner import Runner, Span
from ...engines.runs._setup import Beat, Menu, Setup
from ...engines.sat._solver import Solver
from ...schedules._block_parallel import BlockParallel
from ...schedules._schedule import Schedule
from ...schedules._speeds import paces_in
from ._reduced_model import Experiment, Trial
from ._shape_selection import Lot

#: Tells from the ends of candidate runs which of them will do.
Keeps = Callable[[Array], Array]


@dataclass(frozen=True)
class Layer:
    """The runs of a question that one runner takes."""

    runner: Runner
    size: int
    #: The seed of its draws; None if its runs are counted off.
    seed: int | None
    #: How many schedules each of its timings stands for.
    weight: int = 1
    #: Where nodes do not choose by themselves: the beats of some timings, and the schedule of one.
    rows: Callable[[int, int], Array] | None = None
    schedule: Callable[[int], Schedule] | None = None
    #: For a ScheduleSpace, the schedules of its shape.
    lot: Lot | None = None

    @property
    def per_timing(self) -> int:
        return self.runner.starts if self.seed is None else 1

    def span(self, first: int, size: int) -> Span:
        if self.rows is None:
            return Span(first, size, self.seed)
        low, high = first // self.per_timing, (first + size - 1) // self.per_timing
        return Span(first, size, self.seed, self.rows(low, high + 1 - low))


class Timings(ABC):
    #: The plainest member. Timing matters where a run ends otherwise than under this one.
    baseline: Schedule
    #: What a proof covers, as it follows "under".
    words: str

    @abstractmethod
    def count(self, experiment: Experiment) -> int:
        """How many timings there are to follow from each start, or a large lower bound."""

    @abstractmethod
    def layers(self, experiment: Experiment, draws: int | None, seed: int) -> list[Layer]:
        """All the runs, plainest first; or some drawn ones."""

    @abstractmethod
    def menus(self, experiment: Experiment) -> list[Menu]:
        """Menus that hold every timing."""

    @abstractmethod
    def restrict(self, experiment: Experiment, solver: Solver, beats: list[list[int]]) -> None:
        """Rule out choices from the menus that are no member."""

    @abstractmethod
    def member(self, experiment: Experiment, beats: Sequence[Beat]) -> Schedule | None:
        """A member that gives the nodes these beats, if there is one."""

    @abstractmethod
    def shrunk(
        self, experiment: Experiment, trials: Sequence[Trial], keeps: Sequence[Keeps], watch: Watch
    ) -> list[Trial]:
        """The trials with schedules in which no single node can be made faster."""

    @abstractmethod
    def simplest_first(self, experiment: Experiment) -> Iterator[Timings]:
        """Parts that cover the space. What is new in each is simpler than what later ones add."""

    def in_words(self, schedule: Schedule) -> str:
        """A schedule as a biologist would say it."""
        return slowed_in_words(schedule, {})

    def trial(self, experiment: Experiment, layer: Layer, index: int) -> Trial:
        """One run of a layer."""
        run = layer.runner.run_at(index, layer.seed)
        if layer.schedule is not None:
            return Trial(experiment.start_of(run), layer.schedule(index // layer.per_timing))
        trial = self.trial_of(experiment, layer.runner.setup, run)
        assert trial is not None
        return trial

    def trial_of(self, experiment: Experiment, setup: Setup, run: Array) -> Trial | None:
        choices = run[len(experiment.nodes) :].tolist()
        schedule = self.member(experiment, [own[i] for own, i in zip(setup.beats, choices)])
        return None if schedule is None else Trial(experiment.start_of(run), schedule)


def slowed_in_words(schedule: Schedule, least: Mapping[str, int]) -> str:
    """The nodes that are slower than their least slowness, which is 1 unless given.

    >>> slowed_in_words(bpan.parse_schedule("{(a,_,_),(b,c),(d)}"), {})
    'b and c twice as slow, a three times slower'
    """
    if not isinstance(schedule, BlockParallel):
        return counted(schedule.period, "block") + " in turn"
    groups: dict[int, list[str]] = {}
    for node, (slowness, _) in paces_in(schedule).items():
        if slowness > least.get(node, 1):
            groups.setdefault(slowness, []).append(node)
    if not groups:
        return "every node at its fastest" if schedule.slowed else "all nodes at one speed"
    times = {2: "twice as slow", 3: "three times slower", 4: "four times slower"}
    return ", ".join(
        f"{listed(groups[k], 8)} {times.get(k, f'{k} times slower')}" for k in sorted(groups)
    )
