"""One model under one schedule, with the choice of an engine for each question."""

from __future__ import annotations

import re
import shlex
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from ..._errors import LimitError, ScheduleError, check_option, suggestion, whole_number
from ..._support._hints import hint
from ..._support._monitor import Monitor
from ..._support._words import listed
from ...engines._states import Choices, Found, Subcube, ints_of, rows_of
from ...engines._timing import MAX_GATES, check_period, unrolled_size
from ...engines.exhaustive._engine import Exhaustive
from ...engines.exhaustive._successors import MAX_BITS
from ...engines.sat._engine import Sat
from ...model._model import Model
from ...model._starts import Starts, starts_of
from ...schedules._block_parallel import BlockParallel
from ...schedules._mode_names import MODE_NAMES, SPELLINGS, mode_name
from ...schedules._notation import as_schedule, refuse_priorities
from ...schedules._schedule import Schedule
from ._attractors import Attractors
from ._system import ScheduledSystem, system_of

#: Up to this many free bits, "auto" counts basins.
AUTO_BITS = 26

#: Up to this many, enumerating is faster than starting a solver.
QUICK_BITS = 20

REACHABLE = "reachable from the given levels"


ENGINES = ("auto", "exhaustive", "sat")

#: A mapping from node to level, or the string of the levels in the order of the nodes.
StateLike = Mapping[Any, int] | str

#: A word, alone or before another. bioLQM's "sequential" before a list of nodes is a schedule.
_MODE_LIKE = re.compile(r"\s*(?!sequential\s+\S)(\w[\w-]*)(\s+\w|\s*$)")

_MAX_LEVELS_LISTED = 50_000_000

_BITS_FOR_BLOCKS = 14

_PERIOD_FOR_BLOCKS = 10_000


class Search:
    """The work behind ``Dynamics``, on integers."""

    def __init__(self, net: Model, schedule: Schedule, engine: str = "auto") -> None:
        check_option("engine", engine, ENGINES)
        self.schedule, self._choice = schedule, engine
        self.period = schedule.over(net).period
        self.system = system_of(net)

    @cached_property
    def scheduled(self) -> ScheduledSystem:
        return ScheduledSystem(self.system, self.schedule)

    def attractors(
        self, starts: Starts | None, limit: int | None, monitor: Monitor, progress: bool = False
    ) -> Attractors:
        """The attractors; with ``starts``, those that some start leads to."""
        check_period(self.period)
        limit = checked_limit(limit)
        scheduled, scope = self._scheduled_for_cycles(AUTO_BITS), ""
        cube, choices = Subcube(), Choices()
        if starts is not None:
            scheduled, scope = self.scheduled, REACHABLE
            cube, choices = self.system.region(starts)
        with monitor:
            found = self.engine(scheduled, monitor, AUTO_BITS).attractors(cube, limit, choices)
        return Attractors(scheduled, found, scope, progress, starts)

    def collision(self, monitor: Monitor) -> tuple[int, int, int] | None:
        engine = self.engine(self.scheduled, monitor, _BITS_FOR_BLOCKS)
        if self._choice == "auto" and self.period > _PERIOD_FOR_BLOCKS:
            engine = Sat(self.system.machine, self.scheduled.timing, monitor)
        return engine.collision()

    def image(self, state: int, monitor: Monitor) -> int:
        monitor.stage("Stepping")
        rows = rows_of([state], self.system.bits)
        return ints_of(self.scheduled.simulator.images(rows, monitor))[0]

    def trajectory(self, start: int, monitor: Monitor) -> list[int]:
        simulator, seen = self.scheduled.simulator, {start: None}
        most = _MAX_LEVELS_LISTED // max(len(self.system.net.nodes), 50)
        for state in simulator.trace(start, simulator.period, most, monitor):
            if state in seen:
                return list(seen)
            seen[state] = None
        raise LimitError(
            f"The trajectory has more than {most:,} states, too many to list. "
            "attractors(reachable_from=x) finds its end in constant memory."
        )

    def cycles(
        self,
        k: int,
        divides: bool,
        levels: Mapping[str, int],
        limit: int | None,
        monitor: Monitor,
    ) -> tuple[ScheduledSystem, Found]:
        """The cycles of one length, with the system in whose bits they are given."""
        check_period(self.period)
        scheduled = self._scheduled_for_cycles(QUICK_BITS)
        cube = scheduled.system.subcube(levels)
        if cube is None:
            return scheduled, Found.of({}, scheduled.system.bits)
        with monitor:
            return scheduled, self.engine(scheduled, monitor).cycles(
                k, divides, cube, checked_limit(limit)
            )

    @cached_property
    def _settled(self) -> ScheduledSystem:
        return ScheduledSystem(self.system.settled, self.schedule)

    def _scheduled_for_cycles(self, most_bits: int) -> ScheduledSystem:
        """The exhaustive engine needs every state for the basins. The SAT engine does not."""
        return self.scheduled if self._enumerates(most_bits) else self._settled

    def _enumerates(self, most_bits: int) -> bool:
        if self._choice != "auto":
            return self._choice == "exhaustive"
        bits = self.system.bits
        return bits <= most_bits or (
            bits <= MAX_BITS and unrolled_size(self.system.machine, self.period) > MAX_GATES
        )

    def engine(
        self, scheduled: ScheduledSystem, monitor: Monitor, most_bits: int = QUICK_BITS
    ) -> Exhaustive | Sat:
        engine = Exhaustive if self._enumerates(most_bits) else Sat
        return engine(scheduled.system.machine, scheduled.timing, monitor)


def given_starts(net: Model, reachable_from: Any) -> Starts | None:
    return None if reachable_from is None else starts_of(net, reachable_from, "reachable_from")


def checked_schedule(net: Model, mu: Any) -> Schedule:
    """A schedule of the model. Text that reads as the name of a mode is told which there are."""
    refuse_priorities(mu)
    try:
        schedule = as_schedule(mu)
        schedule.over(net)
    except ScheduleError:
        if mode := mode_name(mu):
            call = hint("compare()", "bpan compare")
            raise ScheduleError(f"The {mode} mode has no schedule: {call} covers it.") from None
        if isinstance(mu, str) and mu in net.priorities:
            refuse_priorities(net.priorities[mu])
        name = _MODE_LIKE.match(mu) if isinstance(mu, str) else None
        if name is None or name[1] in net.max_levels:
            raise
        raise ScheduleError(_no_schedule(net, mu.strip() if net.priorities else name[1])) from None
    return schedule


def _no_schedule(net: Model, name: str) -> str:
    example = shlex.quote(str(BlockParallel([(net.nodes[0], None, None)])))
    near = suggestion(name, [*SPELLINGS, *net.priorities, *net.nodes])
    return (
        f'"{name}" is neither a mode nor a node.{near} {modes_in_words(net)} Any other timing is '
        f"given as a schedule: {example} makes one node three times slower."
    )


def modes_in_words(net: Model) -> str:
    stored = listed(f'"{name}"' for name in net.priorities)
    return f"The modes are {listed(MODE_NAMES)}." + (stored and f" The model also stores {stored}.")


def checked_limit(limit: int | None) -> int | None:
    return None if limit is None else whole_number("limit", limit) or None
