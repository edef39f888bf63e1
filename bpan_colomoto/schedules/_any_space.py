"""Everything that users may give as a space of schedules."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._errors import ScheduleError, is_iterable
from .._support._words import listed
from ._checked_space import CheckedFamily, CheckedList, CheckedSpace, CheckedSpeeds
from ._fitted import FittedSpeeds, checked_fit
from ._notation import as_schedule, is_schedule, refuse_priorities, schedule_items
from ._schedule import unnamed
from ._space import ScheduleSpace, family_of
from ._speeds import Speeds


def checked_space(space: Any, nodes: Sequence[str]) -> CheckedSpace:
    """Check a space against a model's nodes. None is ``Speeds``, and one schedule a list of one."""
    if space is None:
        return CheckedSpeeds(Speeds(nodes), assumed=True)
    if isinstance(space, Speeds):
        return CheckedSpeeds(space, other_nodes=unnamed(space.nodes, nodes, "The space"))
    if isinstance(space, ScheduleSpace):
        check_names(space, nodes)
        if not space:
            raise ScheduleError(f"{space!r} has no member.")
        return CheckedFamily(space)
    if isinstance(space, FittedSpeeds):
        fitted = checked_fit(space)
        unnamed(fitted.prior.speeds.nodes, nodes, "The space")
        return fitted
    refuse_priorities(space)
    items = schedule_items(space, nodes) if is_schedule(space) or is_iterable(space) else []
    schedules = [as_schedule(item) for item in items]
    if not schedules:
        raise ScheduleError(
            f"space must be Speeds, a ScheduleSpace, a schedule or a list of them, not {space!r}."
        )
    for schedule in schedules:
        schedule.over(nodes)
    return CheckedList(schedules)


def check_names(space: ScheduleSpace, nodes: Sequence[str]) -> None:
    """Refuse a space that names other nodes, or that must name all the nodes and does not."""
    missing = unnamed(space.nodes, nodes, "The space")
    if missing and not family_of(space).parallel:
        raise ScheduleError(
            f'A "{space.family}" space must name every node of the model, but lacks '
            f"{listed(missing)}."
        )
