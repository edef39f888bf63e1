"""The fixed points of the step under some schedule of a space."""

from __future__ import annotations

import sys
from collections.abc import Generator
from contextlib import closing
from typing import TYPE_CHECKING

from ..._errors import Interrupted, LimitError, TimeLimitError, unconfirmed
from ..._support._monitor import Monitor, Stop, collected
from ..._support._words import counted, shortened
from ...display._report import MAX_ROWS, Figure, Report, Table, cut_short, with_levels
from ...engines.proofs._fixed_points import steady_states
from ...schedules._block_parallel import slowed_count
from ...schedules._checked_space import CheckedSpace
from ...schedules._schedule import Schedule
from ..dynamics._results import LazyResults
from ..dynamics._searches import checked_limit
from ..dynamics._states import State
from ..dynamics._system import ScheduledSystem, System
from ..dynamics._views import HIDDEN_NOTE
from ..spaces._reduced_model import Run
from ._fixed_point_search import FixedPointSearch

if TYPE_CHECKING:
    import pandas


class FixedPoint(State):
    """A state that some schedule of a space has as a fixed point."""

    #: The fewest slowed nodes in such a schedule; None if the members are not all block-parallel.
    slowed: int | None
    #: One such schedule.
    example: Schedule


class FixedPoints(LazyResults[FixedPoint]):
    """The fixed points of a space. Each is a mapping with ``.steady``, ``.slowed``, ``.example``.

    The steady states come first, and then the new fixed points by their number of slowed nodes.
    """

    def __init__(
        self, points: list[FixedPoint], system: System, space: CheckedSpace, stopped: Stop | None
    ) -> None:
        self._points = points
        self._nodes = system.net.nodes
        self._space = space
        self.stopped = stopped

    def __len__(self) -> int:
        return len(self._points)

    def _item(self, index: int) -> FixedPoint:
        return self._points[index]

    def to_frame(self) -> pandas.DataFrame:
        """List the fixed points.

        Returns
        -------
        pandas.DataFrame
            A column per node; whether the state is ``steady``; the fewest ``slowed`` nodes that
            make it a fixed point; and such a schedule as ``example``.
        """
        from ...display._frames import integers, joined, level_columns, objects, truths

        levels = level_columns(self._nodes, [point.values() for point in self._points])
        columns = {
            "steady": truths([point.steady for point in self._points]),
            "slowed": integers(point.slowed for point in self._points),
            "example": objects(point.example for point in self._points),
        }
        return joined(levels, columns, yielding=[0], complete=self.complete)

    def _report(self) -> Report:
        n_steady = sum(point.steady for point in self._points)
        n_new = len(self) - n_steady
        counts = f"{counted(n_steady, 'steady state')} and {counted(n_new, 'new fixed point')}"
        claim = "There is no other (proved)."
        if self.stopped is not None:
            cause = "a size limit" if self.stopped is Stop.FAILURE else self.stopped
            claim = f"There may be more: {cause} stopped the search."
        headline = f"{counts} under {shortened(self._space.schedule_words, 90)}. {claim}"
        if not self._points:
            return Report(headline)
        shown = self._points[:MAX_ROWS]
        table = Table.from_columns(
            {
                "#": [Figure(number) for number in range(len(shown))],
                "fixed under": [
                    "every schedule" if p.steady else shortened(p.example, 44) for p in shown
                ],
            }
        )
        table = cut_short(with_levels(table, shown), len(self))
        return Report(headline, [table], [HIDDEN_NOTE] if n_new else [])


def fixed_points(
    system: System, space: CheckedSpace, limit: int | None, timeout: float | None, progress: bool
) -> FixedPoints:
    """Search until the end, the limit or the deadline. ``system`` must be percolated."""
    most = checked_limit(limit) or sys.maxsize
    monitor = Monitor(progress, timeout)
    monitor.stage("Searching", None, "fixed points")
    too_long: list[Stop] = []

    def within_limits() -> Generator[FixedPoint]:
        try:
            yield from _points(system, space, monitor)
        except TimeLimitError:
            raise
        except LimitError:
            too_long.append(Stop.FAILURE)

    with monitor, closing(within_limits()) as points:
        found, stopped = collected(points, most, monitor)
    found.sort(key=lambda point: (not point.steady, point.slowed or 0, list(point.values())))
    result = FixedPoints(found, system, space, stopped or next(iter(too_long), None))
    if stopped is Stop.INTERRUPT:
        raise Interrupted(result)
    return result


def _points(system: System, space: CheckedSpace, monitor: Monitor) -> Generator[FixedPoint]:
    """Yield the steady states, and then the new fixed points, each checked by simulation."""

    def point_of(levels: dict[str, int], schedule: Schedule, steady: bool) -> FixedPoint:
        point = FixedPoint(levels)
        point.steady = steady
        point.slowed = slowed_count(schedule) if space.is_block_parallel else None
        point.example = schedule
        return point

    nodes = system.net.nodes
    search = FixedPointSearch(system, space, nodes, {}, monitor)
    simplest = search.simplest_schedule()
    for state in steady_states(system.machine, range(len(nodes)), monitor):
        yield point_of(system.decode(state), simplest, True)
    if space.updates_each_node_once:  # a node that changes cannot come back within the step
        return
    with closing(search.runs(lambda _: None)) as runs:
        for run in runs:
            if isinstance(run, Run):
                state = system.encode(run.start)
                simulator = ScheduledSystem(system, run.schedule).simulator
                if next(simulator.trace(state, simulator.period, 1, monitor)) != state:
                    raise unconfirmed(run)
                yield point_of(system.decode(state), run.schedule, False)
