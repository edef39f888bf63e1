"""From what users give as a space to its timings."""

from __future__ import annotations

from typing import Any

from ...model._model import Model
from ...schedules._any_space import checked_space
from ...schedules._space import ScheduleSpace, family_of
from ...schedules._speeds import Speeds
from ._family_runs import FamilyTimings
from ._listed_runs import ListedTimings
from ._run_space import Timings
from ._speed_runs import SpeedTimings


def timings_of(space: Any, net: Model) -> Timings:
    space = checked_space(space, net.nodes)
    if isinstance(space, Speeds):
        return SpeedTimings(space)
    return (
        FamilyTimings(family_of(space))
        if isinstance(space, ScheduleSpace)
        else ListedTimings(space)
    )
