"""The most-permissive mode, by mpbn."""

from __future__ import annotations

import math
from collections.abc import Generator
from contextlib import closing

from ..._support._monitor import Monitor
from ...adapters.tools import _modes
from ...model._model import Model
from ...model._starts import Starts
from ...schedules._mode_names import MOST_PERMISSIVE
from ._boolean_tools import by_tool
from ._set_mode import SetMode
from ._state_sets import StateSet


class MostPermissive(SetMode):
    """Its attractors are the minimal trap spaces."""

    label, heading = MOST_PERMISSIVE, "MP"

    def search(self, net: Model, starts: Starts | None, monitor: Monitor) -> Generator[StateSet]:
        with closing(by_tool(_modes.minimal_trap_spaces, net, starts, monitor)) as found:
            for ranges, _ in found:  # mpbn's size counts impossible codes too
                yield StateSet(ranges, math.prod(high - low + 1 for low, high in ranges.values()))
