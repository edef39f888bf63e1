"""The sweep engine as one of several searches: every schedule in turn, simplest first."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from ..._support._monitor import Monitor
from ...engines._goal import Goal
from ...engines.sweep._tasks import TaskKind
from ...schedules._schedule import Schedule
from ..spaces._attractor_space import ScheduleGroup
from ..sweep._sweeper import Sweeper, TaskResult

_SHORTEST_STRETCH = 0.1


class Stretch(NamedTuple):
    """The schedules of a group from ``start`` up to ``stop``, and their estimated seconds."""

    group: ScheduleGroup
    start: int
    stop: int
    seconds: float

    def results(
        self, sweeper: Sweeper, kind: TaskKind, goal: Goal, monitor: Monitor
    ) -> closing[Iterator[TaskResult]]:
        """Return the results of its tasks, in order, as a context."""
        group = replace(self.group, size=self.stop)
        return closing(sweeper.results([group], kind, goal, monitor.silent(), self.start))

    def first_hit(self, sweeper: Sweeper, goal: Goal, monitor: Monitor) -> Schedule | None:
        """Return its first schedule that meets a goal."""
        with self.results(sweeper, TaskKind.FIRST_HIT, goal, monitor) as results:
            for result in results:
                if result.counts.first_hit is not None:
                    return self.group.schedule(result.start + result.counts.first_hit)
        return None


def stretches(sweeper: Sweeper) -> Iterator[Stretch]:
    """Cut a space into stretches, which grow with the time spent."""
    spent = 0.0
    for group in sweeper.attractor_space.simplest_first():
        seconds_each = sweeper.seconds_per_schedule(group.period)
        start = 0
        while start < group.size:
            size = max(1, int(max(_SHORTEST_STRETCH, spent / 4) / seconds_each))
            stop = min(start + size, group.size)
            seconds = 1e-3 + (stop - start) * seconds_each
            yield Stretch(group, start, stop, seconds)
            spent += seconds
            start = stop
