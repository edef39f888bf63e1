"""Everything that users may give as a space of timings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._errors import ScheduleError, is_iterable
from .._support._words import listed
from ._fitted import FittedSpeeds, checked_timings
from ._notation import as_schedule, is_schedule, refuse_priorities, schedule_items
from ._schedule import Schedule, unnamed
from ._space import ScheduleSpace, family_of
from ._speeds import Speeds


def checked_space(
    space: Any, nodes: Sequence[str]
) -> Speeds | ScheduleSpace | FittedSpeeds | list[Schedule]:
    """A space whose names are all nodes. None is ``Speeds``, and one schedule a list of one."""
    if space is None:
        return Speeds(nodes)
    if isinstance(space, Speeds | ScheduleSpace):
        check_names(space, nodes)
        if not space:
            raise ScheduleError(f"{space!r} has no member.")
        return space
    if isinstance(space, FittedSpeeds):
        unnamed(checked_timings(space).speeds.nodes, nodes, "The space")
        return space
    refuse_priorities(space)
    items = schedule_items(space, nodes) if is_schedule(space) or is_iterable(space) else []
    if not (schedules := [*map(as_schedule, items)]):
        raise ScheduleError(
            f"space must be Speeds, a ScheduleSpace, a schedule or a list of them, not {space!r}."
        )
    for schedule in schedules:
        schedule.over(nodes)
    return schedules


def check_names(space: Speeds | ScheduleSpace, nodes: Sequence[str]) -> None:
    rest = unnamed(space.nodes, nodes, "The space")
    if rest and isinstance(space, ScheduleSpace) and not family_of(space).parallel:
        raise ScheduleError(
            f'A "{space.family}" space must name every node of the model, but lacks {listed(rest)}.'
        )
