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
#: Up to this many free bits, enumerating is faster than starting a solver.
QUICK_BITS = 20
#: A collision is sought by enumeration up to this many bits, and up to this period.
_COLLISION_BITS = 14
_COLLISION_PERIOD = 10_000
#: A trajectory is refused if its states have more levels than this in all.
_MAX_LEVELS_LISTED = 50_000_000

ENGINES = ("auto", "exhaustive", "sat")
REACHABLE = "reachable from the initial states"

#: A mapping from node to level, or the string of the levels in the order of the nodes.
StateLike = Mapping[Any, int] | str

#: A word, alone or before another. bioLQM's "sequential" before a list of nodes is a schedule.
_MODE_LIKE = re.compile(r"\s*(?!sequential\s+\S)(\w[\w-]*)(\s+\w|\s*$)")


class Search:
    """The searches behind ``Dynamics``, on encoded states."""

    def __init__(self, net: Model, schedule: Schedule, engine: str = "auto") -> None:
        check_option("engine", engine, ENGINES)
        self.schedule = schedule
        self._engine_name = engine
        self.period = schedule.over(net).period
        self.system = system_of(net)

    @cached_property
    def scheduled(self) -> ScheduledSystem:
        return ScheduledSystem(self.system, self.schedule)

    def attractors(
        self, starts: Starts | None, limit: int | None, monitor: Monitor, progress: bool = False
    ) -> Attractors:
        """Find the attractors; with ``starts``, those that these initial states reach."""
        check_period(self.period)
        limit = checked_limit(limit)
        scheduled = self._scheduled_for_cycles(AUTO_BITS)
        scope = ""
        cube = Subcube()
        choices = Choices()
        if starts is not None:
            scheduled = self.scheduled
            scope = REACHABLE
            cube, choices = self.system.region(starts)
        with monitor:
            found = self.engine(scheduled, monitor, AUTO_BITS).attractors(cube, limit, choices)
        return Attractors(scheduled, found, scope, progress, starts)

    def collision(self, monitor: Monitor) -> tuple[int, int, int] | None:
        """Find a substep and two states that it merges; None if the step is bijective."""
        engine = self.engine(self.scheduled, monitor, _COLLISION_BITS)
        if self._engine_name == "auto" and self.period > _COLLISION_PERIOD:
            engine = Sat(self.system.machine, self.scheduled.timing, monitor)
        return engine.collision()

    def image(self, state: int, monitor: Monitor) -> int:
        monitor.stage("Stepping")
        rows = rows_of([state], self.system.bits)
        return ints_of(self.scheduled.simulator.images(rows, monitor))[0]

    def trajectory(self, start: int, monitor: Monitor) -> list[int]:
        """Return the state after each step, up to the last one before a state repeats."""
        simulator = self.scheduled.simulator
        seen = {start: None}
        max_states = _MAX_LEVELS_LISTED // max(len(self.system.net.nodes), 50)
        for state in simulator.trace(start, simulator.period, max_states, monitor):
            if state in seen:
                return list(seen)
            seen[state] = None
        raise LimitError(
            f"The trajectory has more than {max_states:,} states, too many to list. "
            "attractors(reachable_from=x) finds its attractor in constant memory."
        )

    def cycles(
        self,
        k: int,
        divides: bool,
        levels: Mapping[str, int],
        limit: int | None,
        monitor: Monitor,
    ) -> tuple[ScheduledSystem, Found]:
        """Find the cycles of length ``k``, and return the system that encodes them too."""
        check_period(self.period)
        scheduled = self._scheduled_for_cycles(QUICK_BITS)
        cube = scheduled.system.subcube(levels)
        if cube is None:
            return scheduled, Found.of({}, scheduled.system.bits)
        with monitor:
            found = self.engine(scheduled, monitor).cycles(k, divides, cube, checked_limit(limit))
        return scheduled, found

    @cached_property
    def _settled(self) -> ScheduledSystem:
        return ScheduledSystem(self.system.settled, self.schedule)

    def _scheduled_for_cycles(self, max_bits: int) -> ScheduledSystem:
        """Return the whole system if basins are counted, and else the percolated one."""
        return self.scheduled if self._enumerates(max_bits) else self._settled

    def _enumerates(self, max_bits: int) -> bool:
        """Tell whether to use the exhaustive engine: for few bits, or a step too long for SAT."""
        if self._engine_name != "auto":
            return self._engine_name == "exhaustive"
        if self.system.bits <= max_bits:
            return True
        if self.system.bits > MAX_BITS:
            return False
        return unrolled_size(self.system.machine, self.period) > MAX_GATES

    def engine(
        self, scheduled: ScheduledSystem, monitor: Monitor, max_bits: int = QUICK_BITS
    ) -> Exhaustive | Sat:
        engine = Exhaustive if self._enumerates(max_bits) else Sat
        return engine(scheduled.system.machine, scheduled.timing, monitor)


def given_starts(net: Model, reachable_from: Any) -> Starts | None:
    return None if reachable_from is None else starts_of(net, reachable_from, "reachable_from")


def checked_schedule(net: Model, mu: Any) -> Schedule:
    """Check that ``mu`` is a schedule of the model. For a wrong name, the error lists the modes."""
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
        f'"{name}" is neither a mode nor a node.{near} {modes_in_words(net)} Any other mode is '
        f"given as a schedule: {example} makes one node three times slower."
    )


def modes_in_words(net: Model) -> str:
    stored = listed(f'"{name}"' for name in net.priorities)
    sentence = f"The modes are {listed(MODE_NAMES)}."
    return f"{sentence} The model also stores {stored}." if stored else sentence


def checked_limit(limit: int | None) -> int | None:
    """Check a limit on the number of results. Both 0 and None mean no limit, and give None."""
    if limit is None:
        return None
    return whole_number("limit", limit) or None
