"""The asynchronous mode: its attractors by AEON or biobalm, and its shares by MaBoSS."""

from __future__ import annotations

import itertools
from collections.abc import Generator
from contextlib import closing
from functools import partial
from typing import Any

from ..._support._monitor import Monitor
from ..._support._racing import Route
from ...adapters.tools import _maboss, _modes
from ...engines.graphs._transitions import TooManyStatesError
from ...model._model import Model
from ...model._starts import Starts
from ...model._trap_spaces import settled
from ...schedules._mode_names import ASYNCHRONOUS
from ..runs._counting import RunCounter
from ._boolean_tools import by_tool
from ._maboss_fates import maboss_fates
from ._mode import ModeFates
from ._set_mode import SetMode
from ._state_search import StateSearch
from ._state_sets import StateSet, example_of

#: After so many seconds without an answer from AEON, the other searches start beside it.
PATIENCE = 2.0


class Asynchronous(SetMode):
    """One pending move at a time."""

    label, heading, gives_shares, slow = ASYNCHRONOUS, "async", True, True

    def routes(self, net: Model, starts: Starts | None) -> list[Route[StateSet]]:
        def by_states(monitor: Monitor) -> Generator[StateSet]:
            return StateSearch(net).attractors(starts, monitor)

        aeon, *later = symbolic_routes(net, starts)
        return [aeon, *([(PATIENCE / 2, by_states)] if starts else []), *later]

    def advice(self, starts: Starts | None) -> str:
        return "" if _modes.has_biobalm() else "The extra [biobalm] may finish this mode."

    def check_fates(self) -> None:
        _maboss.check_installed()

    def fates(self, counter: RunCounter, space: Any, seed: int, progress: bool) -> ModeFates:
        return maboss_fates(counter.reduced, space, seed, progress)


def symbolic_routes(net: Model, starts: Starts | None) -> list[Route[StateSet]]:
    """AEON, and later biobalm if it is installed."""
    aeon, biobalm = (
        (0.0, partial(by_aeon, net, starts)),
        (PATIENCE, partial(by_biobalm, net, starts)),
    )
    return [aeon, biobalm] if _modes.has_biobalm() else [aeon]


def by_aeon(net: Model, starts: Starts | None, monitor: Monitor) -> Generator[StateSet]:
    """Every start reaches the attractor of a model with just one, which is far quicker to find.

    Trap spaces are asked first: they are cheap, and each holds an attractor.
    """
    if starts and not (whole := settled(net)).inputs:
        for tool in _modes.minimal_trap_spaces, _modes.asynchronous_attractors:
            with closing(by_tool(tool, whole, None, monitor)) as attractors:
                found = [*itertools.islice(attractors, 100)]  # to stop at 2 would kill the worker
            if len(found) > 1:
                break
        else:
            yield from found
            return
    yield from by_tool(_modes.asynchronous_attractors, net, starts, monitor)


def by_biobalm(net: Model, starts: Starts | None, monitor: Monitor) -> Generator[StateSet]:
    """biobalm gives one state of each attractor, and our own search the rest of it."""
    whole = settled(net)
    search = StateSearch(whole)

    def around(seed: StateSet) -> StateSet:
        try:
            return search.holding(seed, monitor)
        except TooManyStatesError:
            (only,) = by_tool(_modes.asynchronous_attractors, whole, example_of(seed), monitor)
            return only

    with closing(by_tool(_modes.asynchronous_seeds, whole, None, monitor)) as seeds:
        found = map(around, seeds)
        yield from StateSearch(net).those_reached([*found], starts, monitor) if starts else found
