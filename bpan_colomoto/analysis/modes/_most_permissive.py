"""The most-permissive mode, by mpbn."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing

from ..._support._monitor import Monitor
from ..._support._racing import Route
from ...adapters.tools import _modes
from ...model._model import Model
from ...model._starts import Starts
from ...model._trap_spaces import volume
from ...schedules._mode_names import MOST_PERMISSIVE
from ._boolean_tools import by_tool
from ._set_mode import SetMode
from ._state_sets import StateSet


class MostPermissive(SetMode):
    """The most-permissive mode, whose attractors are the minimal trap spaces."""

    label = MOST_PERMISSIVE
    heading = "MP"

    def routes(self, net: Model, starts: Starts | None) -> list[Route[StateSet]]:
        def by_mpbn(monitor: Monitor) -> Generator[StateSet]:
            with closing(by_tool(_modes.minimal_trap_spaces, net, starts, monitor)) as found:
                for trap in found:  # mpbn's size counts impossible codes too
                    yield StateSet(trap.ranges, volume(trap.ranges))

        return [(0, by_mpbn)]
