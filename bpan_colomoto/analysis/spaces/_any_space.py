"""From what users give as a space to its timings."""

from __future__ import annotations

from typing import Any

from ...model._model import Model
from ...schedules._any_space import checked_space
from ...schedules._fitted import FittedSpeeds, checked_timings
from ...schedules._space import ScheduleSpace, family_of
from ...schedules._speeds import Speeds
from ._family_runs import FamilyRunSpace
from ._fitted_runs import FittedRunSpace
from ._listed_runs import ListedRunSpace
from ._run_space import RunSpace
from ._speed_runs import SpeedRunSpace


def run_space_of(space: Any, net: Model) -> RunSpace:
    space = checked_space(space, net.nodes)
    if isinstance(space, FittedSpeeds):
        return FittedRunSpace(checked_timings(space))
    if isinstance(space, Speeds):
        return SpeedRunSpace(space)
    return (
        FamilyRunSpace(family_of(space))
        if isinstance(space, ScheduleSpace)
        else ListedRunSpace(space)
    )
