"""A ``ScheduleSpace`` as an ``AttractorSpace``: one group for each shape."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ..._support._words import counted
from ...engines.sweep._fillings import Fillings
from ...schedules._any_space import check_names
from ...schedules._block_parallel import brief
from ...schedules._schedule import Schedule
from ...schedules._shape_layout import ShapeLayout
from ...schedules._space import ScheduleSpace, family_of
from ..dynamics._system import System
from ._attractor_space import DRAW, Amount, AttractorSpace, Extent, ScheduleGroup
from ._shape_selection import ShapeSelection, drawn_selections

#: A space with more limit classes has too many shapes to list for an estimate.
_MOST_LISTED = 10**13


class FamilyAttractorSpace(AttractorSpace):
    """The shapes of a ``ScheduleSpace``, with one schedule of each limit class."""

    def __init__(self, space: ScheduleSpace, system: System) -> None:
        self.family = family_of(space)
        self.parallel = self.family.parallel
        check_names(space, system.net.nodes)
        self._classes = self.family.grouped("limit")
        #: The machine's node for each node of the space, in the order of ``family.names``.
        self.nodes = tuple(system.index[name] for name in self.family.names)

    def extent(self) -> Extent:
        size, exact = self._classes.size()
        period = min(self.family.max_period or len(self.nodes), self.family.most_slowed)
        return Extent(size, "limit classes", exact, size, period, exact and size <= _MOST_LISTED)

    def whole(self) -> Amount:
        schedules = self.family.grouped(None).tree.count()
        return Amount(self.family.tree.count(), schedules, schedules)

    def simplest_first(self) -> Iterator[ShapeGroup]:
        for layout in self._classes.simplest_first():
            schedules = self._classes.weight(layout)
            represents = Amount(schedules // self.family.weight(layout), schedules, schedules)
            yield ShapeGroup(
                layout.count, layout.cells, layout.period, represents, self, layout, None
            )

    def drawn(self, draws: int, seed: int) -> list[ScheduleGroup]:
        return [
            ShapeGroup(size, layout.cells, layout.period, DRAW, self, layout, key)
            for layout, size, key in drawn_selections(self.family, draws, seed)
        ]

    def member(self, layout: ShapeLayout, filling: Iterable[int]) -> Schedule:
        """Return the member of the space for a filling, without its fast nodes."""
        schedule = self.family.maker(layout)(tuple(filling))
        up_to = self.family.up_to
        return brief(schedule.canonical(up_to) if up_to else schedule)


@dataclass(frozen=True)
class ShapeGroup(ScheduleGroup):
    """All the limit classes of one shape, or some draws from that shape."""

    space: FamilyAttractorSpace
    layout: ShapeLayout
    #: The key of the stream of draws, for a sample.
    key: int | None

    def schedules(self, start: int, size: int) -> Fillings:
        source = ShapeSelection(self.layout, self.size, self.key).source(start)
        return Fillings(self.space.nodes, self.layout.heights, source, size)

    def schedule(self, index: int) -> Schedule:
        (filling,) = next(self.schedules(index, 1).rows(1))
        return self.space.member(self.layout, filling.tolist())

    @property
    def description(self) -> str:
        return super().description if self.space.parallel else counted(self.period, "block")
