"""The plan of a scan: a space, or a sample of it, cut into groups of schedules that weigh the same.

Rotation keeps everything that is asked here. So a full scan takes one schedule of each limit class,
whatever the space groups by, and weighs it. Groups come simplest first, and results come back in
the order of the plan, so the first schedule seen with a result is its simplest example.

Checkpoints count their way along a plan: its order is part of the stored format.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..._support._words import counted
from ...engines.sweep._batch import ScheduleRange
from ...schedules._schedule import Schedule
from ...schedules._space import ScheduleSpace
from ...schedules._speeds import Speeds

Space = ScheduleSpace | Speeds


class Amount(NamedTuple):
    """A part of a space. In a sample, all three are the number of draws."""

    classes: int
    schedules: int
    #: What shares are taken of: schedules, or for speeds a multiple of their chance.
    weight: int


DRAW = Amount(1, 1, 1)


@dataclass(frozen=True)
class ScheduleGroup(ABC):
    """Schedules that weigh the same, and that a scan takes one after another."""

    size: int
    #: Those of its schedules; in a sample of speeds, the most that any has.
    slowed: int
    period: int
    #: What each of its schedules stands for.
    represents: Amount

    @abstractmethod
    def schedules(self, start: int, size: int) -> ScheduleRange:
        """Some of its schedules, for the engines."""

    @abstractmethod
    def schedule(self, index: int) -> Schedule:
        """One of its schedules, as a member of the space without its fast nodes."""

    @property
    def description(self) -> str:
        return f"{counted(self.slowed, 'slowed node')} at period {self.period}"


class Extent(NamedTuple):
    """The size of a space, as far as it is known at once."""

    size: int
    noun: str
    exact: bool
    #: At least so many schedules must be analysed, and of about this period.
    analyses: int
    period: int


class AttractorSpace(ABC):
    """The order in which a scan takes a space."""

    #: Whether its schedules slow nodes, rather than put them in sequence.
    parallel: bool

    @abstractmethod
    def extent(self) -> Extent: ...

    @abstractmethod
    def whole(self) -> Amount:
        """What all the groups stand for."""

    @abstractmethod
    def simplest_first(self) -> Iterator[ScheduleGroup]:
        """The groups of the whole space, lazily."""

    @abstractmethod
    def drawn(self, draws: int, seed: int) -> list[ScheduleGroup]:
        """The groups of a sample."""


def weight_of(groups: Iterable[ScheduleGroup], done: int) -> int | None:
    """What the first ``done`` schedules of a plan weigh; None if it has fewer."""
    total = 0
    for group in groups:
        taken = min(done, group.size)
        total, done = total + taken * group.represents.weight, done - taken
    return None if done else total
