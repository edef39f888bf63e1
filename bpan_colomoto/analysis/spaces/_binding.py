"""The kind of ``RunSpace`` that serves each kind of checked space."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ...schedules._checked_space import CheckedFamily, CheckedList, CheckedSpace, CheckedSpeeds
from ...schedules._fitted import CheckedFit
from ._family_runs import FamilyRunSpace
from ._reduced_model import ReducedModel
from ._run_space import RunSpace
from ._speed_runs import SpeedRunSpace
from ._table_runs import FittedRunSpace, ListedRunSpace

_RUN_SPACES: dict[type[CheckedSpace], Callable[[Any, ReducedModel], RunSpace]] = {
    CheckedSpeeds: SpeedRunSpace,
    CheckedFamily: FamilyRunSpace,
    CheckedList: ListedRunSpace,
    CheckedFit: FittedRunSpace,
}


def run_space_of(space: CheckedSpace, reduced: ReducedModel) -> RunSpace:
    """Return the runs of a reduced model under the schedules of a space."""
    return _RUN_SPACES[type(space)](space, reduced)
