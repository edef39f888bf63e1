"""The asynchronous mode: its attractors by AEON, and the shares of its fates by MaBoSS."""

from __future__ import annotations

import itertools
from collections.abc import Generator
from contextlib import closing
from typing import Any

from ..._support._monitor import Monitor
from ...adapters.tools import _maboss, _modes
from ...model._model import Model
from ...model._starts import Starts
from ...model._trap_spaces import settled
from ...schedules._mode_names import ASYNCHRONOUS
from ..runs._counting import RunCounter
from ._boolean_tools import by_tool
from ._maboss_fates import maboss_fates
from ._mode import ModeFates
from ._most_permissive import MostPermissive
from ._set_mode import SetMode
from ._state_sets import StateSet


class Asynchronous(SetMode):
    """One pending move at a time."""

    label, heading, gives_shares, slow = ASYNCHRONOUS, "async", True, True

    def search(self, net: Model, starts: Starts | None, monitor: Monitor) -> Generator[StateSet]:
        if starts and (only := self._only_attractor(settled(net), monitor)):
            yield from only
            return
        with closing(by_tool(_modes.asynchronous_attractors, net, starts, monitor)) as found:
            yield from itertools.starmap(StateSet, found)

    def _only_attractor(self, net: Model, monitor: Monitor) -> list[StateSet]:
        """The attractor of a model with just one, which every start reaches; or none.

        This is far quicker than following the starts. Trap spaces are asked first: they are cheap,
        and each holds an attractor.
        """
        if net.inputs:
            return []
        for mode in MostPermissive(), self:
            with closing(mode.search(net, None, monitor)) as attractors:
                found = [*itertools.islice(attractors, 100)]  # to stop at 2 would kill the worker
            if len(found) > 1:
                return []
        return found

    def check_fates(self) -> None:
        _maboss.check_installed()

    def fates(self, counter: RunCounter, space: Any, seed: int, progress: bool) -> ModeFates:
        return maboss_fates(counter.reduced, space, seed, progress)
