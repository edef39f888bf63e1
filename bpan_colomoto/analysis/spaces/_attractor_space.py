"""A space of schedules as questions about attractors take it: in groups of equal weight.

Rotating a schedule keeps the lengths and the phenotypes of its attractors. So the groups hold one
schedule of each limit class, with a weight for the rest. That is wrong for a question about an
initial state, which takes a ``RunSpace``.

Groups come simplest first, so the first schedule seen with a result is its simplest example.
A checkpoint counts the schedules done in this order, so the order is part of the stored format.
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
    """The size of a subset of a space. In a sample, all three fields are the number of draws."""

    classes: int
    schedules: int
    #: The numerator of a share: the schedules, or for ``Speeds`` a multiple of their probability.
    weight: int


DRAW = Amount(1, 1, 1)


@dataclass(frozen=True)
class ScheduleGroup(ABC):
    """Consecutive schedules of equal weight."""

    size: int
    #: The number of slowed nodes and the period. In a sample of ``Speeds``, the largest of each.
    slowed: int
    period: int
    #: The subset of the space that each schedule represents.
    represents: Amount

    @abstractmethod
    def schedules(self, start: int, size: int) -> ScheduleRange:
        """Return ``size`` schedules from index ``start`` on, in the form that the engines take."""

    @abstractmethod
    def schedule(self, index: int) -> Schedule:
        """Return one schedule as a member of the space, without its fast nodes."""

    @property
    def description(self) -> str:
        """The group in words, to say how far a search has come."""
        return f"{counted(self.slowed, 'slowed node')} at period {self.period}"


class Extent(NamedTuple):
    """The size of a space, as far as it is known without listing its groups."""

    size: int
    #: What ``size`` counts.
    noun: str
    #: If false, ``size`` is a lower bound.
    exact: bool
    #: A lower bound on the schedules to analyse, and their typical period.
    analyses: int
    period: int
    #: Whether the groups can be listed at once, to estimate the work more closely.
    quick_to_list: bool


class AttractorSpace(ABC):
    """A space of schedules, bound to one model and divided into groups."""

    #: Whether its schedules are block-parallel. Otherwise they update each node once a step.
    parallel: bool

    @abstractmethod
    def extent(self) -> Extent:
        """Return the size of the space."""

    @abstractmethod
    def whole(self) -> Amount:
        """Return what all the groups represent together."""

    @abstractmethod
    def simplest_first(self) -> Iterator[ScheduleGroup]:
        """Yield the groups of the whole space, by number of slowed nodes and then by period."""

    @abstractmethod
    def drawn(self, draws: int, seed: int) -> list[ScheduleGroup]:
        """Return the groups of a sample."""


def weight_of(groups: Iterable[ScheduleGroup], count: int) -> int | None:
    """Return the weight of the first ``count`` schedules, or None if there are fewer."""
    total = 0
    remaining = count
    for group in groups:
        taken = min(remaining, group.size)
        total += taken * group.represents.weight
        remaining -= taken
    return None if remaining else total
