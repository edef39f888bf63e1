"""A space of schedules that was checked against a model, with all that a question asks of it."""

from __future__ import annotations

import random
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from statistics import fmean

from .._errors import LimitError
from .._support._words import counted, listed, shortened
from ._block_parallel import BlockParallel, brief
from ._schedule import Schedule, update_times_of
from ._shape_layout import ShapeLayout
from ._space import ScheduleSpace, family_of
from ._speeds import Speeds, given_by_name, made_from_rates, schedule_with, speeds_in_words
from ._wording import slowed_in_words

#: How many draws estimate the mean rates of a space, where they cannot be computed.
DRAWS_FOR_RATES = 1_000
_MAX_PHASES = 500_000


class CheckedSpace(ABC):
    """What the questions about runs know of any kind of space. ``checked_space`` makes one."""

    #: Whether the user gave no space, so that the default ``Speeds`` is assumed.
    assumed = False
    #: Whether it is a ``Speeds``, whose shares rest on a belief about the slownesses.
    is_speeds = False
    #: Whether it stands for the rates that the model's file stores, if there are any.
    allows_stored_rates = False
    #: Whether all its members are block-parallel, so that each has a number of slowed nodes.
    is_block_parallel = True
    #: Whether it is a family whose members update each node once in a step.
    updates_each_node_once = False

    @property
    @abstractmethod
    def words(self) -> str:
        """The description of the space, as it follows "under"."""

    @property
    def schedule_words(self) -> str:
        """The description of its schedules, as it follows "32% of"."""
        return self.words

    @property
    @abstractmethod
    def baseline(self) -> Schedule:
        """The simplest member. Timing matters where a run ends otherwise than under this one."""

    @property
    @abstractmethod
    def provable(self) -> bool:
        """False for a sample of a larger space, of which only percolation can prove anything."""

    @abstractmethod
    def sample(self, count: int) -> Sequence[Schedule]:
        """Draw some members, the same ones at every call."""

    def mean_rates(self, nodes: Sequence[str]) -> dict[str, float]:
        """Return each node's mean of 1/slowness. By default it is estimated from a sample."""
        return _mean_rates(self.sample(DRAWS_FOR_RATES), nodes)

    @property
    def named_slowness(self) -> Mapping[str, tuple[int, ...]]:
        """The choices of slowness that the user gave to nodes by name."""
        return {}

    @property
    def populations(self) -> Sequence[tuple[CheckedSpace, float]] | None:
        """For a sampled fit, its independent parts with their weights; none if it has too few."""
        return None

    @property
    def fit_warning(self) -> str:
        """For a sampled fit, what every display of its predictions must say."""
        return ""

    def representative(self, schedule: Schedule) -> Schedule:
        """Return the rotation of a member that is shown where any rotation would do."""
        return schedule

    def in_words(self, schedule: Schedule) -> str:
        """Describe a member by the nodes that it slows."""
        return slowed_in_words(schedule, {})


class CheckedSpeeds(CheckedSpace):
    """A ``Speeds``, in which each node chooses its slowness and phase by itself."""

    is_speeds = True
    provable = True

    def __init__(
        self, speeds: Speeds, assumed: bool = False, other_nodes: Sequence[str] = ()
    ) -> None:
        """``other_nodes`` are the nodes of the model that the space leaves fast."""
        self._other_nodes = other_nodes
        self.speeds = speeds
        self.assumed = assumed
        self.allows_stored_rates = assumed or made_from_rates(speeds)

    @cached_property
    def words(self) -> str:
        nodes = [*self.speeds.nodes, *self._other_nodes]
        return speeds_in_words(Speeds(nodes, self.speeds.slowness, default=1))

    @property
    def schedule_words(self) -> str:
        return f"the schedules with {self.words}"

    @cached_property
    def least_slowness(self) -> dict[str, int]:
        return {node: choices[0] for node, choices in self.speeds.slowness.items()}

    @cached_property
    def baseline(self) -> Schedule:
        check_phases(sum(self.least_slowness.values()))
        return brief(schedule_with({node: (k, 0) for node, k in self.least_slowness.items()}))

    def sample(self, count: int) -> Sequence[Schedule]:
        return self.speeds.sample(count)

    def mean_rates(self, nodes: Sequence[str]) -> dict[str, float]:
        slowness = self.speeds.slowness
        return {node: fmean(1 / k for k in slowness.get(node, [1])) for node in nodes}

    @property
    def named_slowness(self) -> Mapping[str, tuple[int, ...]]:
        return given_by_name(self.speeds)

    def representative(self, schedule: Schedule) -> Schedule:
        """The first slowed node has the phase 0."""
        if not (oblocks := brief(schedule).oblocks):
            return schedule
        return schedule.shift(-next(phase for phase, node in enumerate(oblocks[0]) if node))

    def in_words(self, schedule: Schedule) -> str:
        return slowed_in_words(schedule, self.least_slowness)


class CheckedFamily(CheckedSpace):
    """A ``ScheduleSpace``, as its step classes.

    A rotation changes where an initial state ends, so a limit class stands for each of its step
    classes.
    """

    provable = True

    def __init__(self, space: ScheduleSpace) -> None:
        self._space = space
        self.family = family_of(space).grouped("step")
        self.is_block_parallel = self.family.parallel
        self.updates_each_node_once = not self.family.parallel

    @cached_property
    def words(self) -> str:
        family = self.family
        words = f"the {family.family} schedules of {counted(len(family.nodes), 'node')}"
        bounds = [f"{name}={value}" for name, value in family.bounds().items() if value is not None]
        return f"{words} with {listed(bounds)}" if bounds else words

    @cached_property
    def baseline(self) -> Schedule:
        layout = next(self.family.simplest_first())
        return self.member(layout, layout.unrank(0))

    def member(self, layout: ShapeLayout, filling: Iterable[int]) -> Schedule:
        """Return the member that fills the slots of a layout with some nodes."""
        return brief(self.family.maker(layout)(tuple(filling)).canonical("step"))

    def representative(self, schedule: Schedule) -> Schedule:
        """A space of limit classes holds only one rotation."""
        return brief(schedule.canonical("limit")) if self._space.up_to == "limit" else schedule

    def sample(self, count: int) -> Sequence[Schedule]:
        return self._space.sample(count)

    def mean_rates(self, nodes: Sequence[str]) -> dict[str, float]:
        """Every node takes each slot equally often, so the rate depends on the shapes alone."""
        n_nodes = len(self._space.nodes)
        counts, _ = self.family.grouped(None).shape_weights(DRAWS_FOR_RATES, 0)
        total = sum(counts.values())
        if self.family.parallel:  # a substep updates one node of each o-block
            rates = [(n_nodes - sum(shape) + len(shape)) / n_nodes for shape in counts]
        else:
            rates = [1 / len(shape) for shape in counts]
        mean = fmean(rates, [count / total for count in counts.values()])
        return dict.fromkeys(nodes, 1.0) | dict.fromkeys(self._space.nodes, mean)


class CheckedList(CheckedSpace):
    """Some given schedules, which weigh the same. The first is the baseline."""

    provable = True

    def __init__(self, schedules: Sequence[Schedule]) -> None:
        self.schedules = schedules
        self.is_block_parallel = all(isinstance(mu, BlockParallel) for mu in schedules)

    @property
    def words(self) -> str:
        if len(self.schedules) == 1:
            return f"the one schedule {shortened(self.baseline)}"
        return f"the {counted(len(self.schedules), 'given schedule')}"

    @property
    def baseline(self) -> Schedule:
        return self.schedules[0]

    def sample(self, count: int) -> Sequence[Schedule]:
        return random.Random(0).choices(self.schedules, k=count)

    def mean_rates(self, nodes: Sequence[str]) -> dict[str, float]:
        return _mean_rates(self.schedules, nodes)


#: The space whose one member is the synchronous schedule.
SYNCHRONOUS_SPACE = CheckedList([BlockParallel()])


def check_phases(count: int) -> None:
    """Refuse slownesses with so many phases in all that no run would finish."""
    if count > _MAX_PHASES:
        raise LimitError(
            f"These slownesses have {count:,} phases in all, and so a period too long to finish. "
            f"The limit is {_MAX_PHASES:,}: choose smaller ones."
        )


def _mean_rates(schedules: Sequence[Schedule], nodes: Sequence[str]) -> dict[str, float]:
    rates: dict[str, list[float]] = {node: [] for node in nodes}
    for schedule in schedules:
        for node, (modulus, residues) in update_times_of(schedule.over(nodes)).items():
            rates[node].append(len(residues) / modulus)
    return {node: fmean(rates[node]) for node in nodes}
