"""A schedule as a mode, the synchronous one among them."""

from __future__ import annotations

from dataclasses import dataclass

from ..._support._monitor import Monitor
from ...model._model import Model
from ...schedules._block_parallel import BlockParallel
from ...schedules._schedule import Schedule
from ..dynamics._attractors import Attractors
from ..dynamics._searches import Search
from ..runs._counting import RunCounter
from ..runs._shares import synchronous_shares
from ._mode import Mode, ModeFates, Query


@dataclass(frozen=True)
class Scheduled(Mode):
    """The mode whose one transition is the step of a schedule."""

    schedule: Schedule

    @property
    def label(self) -> str:  # type: ignore[override]
        return str(self.schedule)

    def attractors(self, net: Model, query: Query) -> Attractors:
        search = Search(net, self.schedule, query.engine)
        monitor = Monitor(query.progress, query.timeout)
        return search.attractors(query.starts, query.limit, monitor, query.progress)


class Synchronous(Scheduled):
    """The mode that updates every node at every substep.

    Its fates need no search, because its runs are simulated beside those of the space.
    """

    heading = "sync"
    gives_shares = True

    def __init__(self) -> None:
        super().__init__(BlockParallel())

    def fates(self, counter: RunCounter, seed: int, progress: bool) -> ModeFates:
        return self.fates_so_far(counter)

    def fates_so_far(self, counter: RunCounter) -> ModeFates:
        shares = synchronous_shares(counter, counter.distinct()) if counter.done else {}
        return ModeFates(shares, complete=True)
