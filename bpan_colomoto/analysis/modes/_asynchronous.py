"""The asynchronous mode: its attractors by AEON or biobalm, and its shares by MaBoSS."""

from __future__ import annotations

import itertools
from collections.abc import Generator
from contextlib import closing
from functools import partial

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

#: Seconds for which the usual search runs alone, before the other searches start beside it.
FALLBACK_DELAY = 2.0


class Asynchronous(SetMode):
    """The mode in which a transition makes any one pending move."""

    label = ASYNCHRONOUS
    heading = "async"
    gives_shares = True
    slow = True

    def routes(self, net: Model, starts: Starts | None) -> list[Route[StateSet]]:
        def by_states(monitor: Monitor) -> Generator[StateSet]:
            return StateSearch(net).attractors(starts, monitor)

        routes = symbolic_routes(net, starts)
        if starts:
            routes.insert(1, (FALLBACK_DELAY / 2, by_states))
        return routes

    def advice(self, starts: Starts | None) -> str:
        return "" if _modes.has_biobalm() else "The extra [biobalm] may finish this mode."

    def check_fates(self) -> None:
        _maboss.check_installed()

    def fates(self, counter: RunCounter, seed: int, progress: bool) -> ModeFates:
        return maboss_fates(counter.reduced, counter.run_space.space, seed, progress)


def symbolic_routes(net: Model, starts: Starts | None) -> list[Route[StateSet]]:
    """Return the searches by AEON and, if it is installed, by biobalm."""
    routes: list[Route[StateSet]] = [(0.0, partial(by_aeon, net, starts))]
    if _modes.has_biobalm():
        routes.append((FALLBACK_DELAY, partial(by_biobalm, net, starts)))
    return routes


def by_aeon(net: Model, starts: Starts | None, monitor: Monitor) -> Generator[StateSet]:
    """Yield the attractors that the initial states reach, as AEON finds them."""
    if starts and (only := _at_most_one_attractor(net, monitor)) is not None:
        yield from only
    else:
        yield from by_tool(_modes.asynchronous_attractors, net, starts, monitor)


def _at_most_one_attractor(net: Model, monitor: Monitor) -> list[StateSet] | None:
    """Return the model's attractors, or None if it has several.

    Every initial state reaches the only attractor of a model, and finding it is far quicker than
    computing reachability. Minimal trap spaces are counted first, because that is cheap and each
    of them contains an attractor.
    """
    percolated = settled(net)
    if percolated.inputs:
        return None
    for tool in _modes.minimal_trap_spaces, _modes.asynchronous_attractors:
        with closing(by_tool(tool, percolated, None, monitor)) as attractors:
            found = list(itertools.islice(attractors, 100))  # to stop at 2 would kill the worker
        if len(found) > 1:
            return None
    return found


def by_biobalm(net: Model, starts: Starts | None, monitor: Monitor) -> Generator[StateSet]:
    """Yield the attractors that the initial states reach, from biobalm's one state of each."""
    percolated = settled(net)
    search = StateSearch(percolated)

    def whole_attractor(seed: StateSet) -> StateSet:
        try:
            return search.attractor_containing(seed, monitor)
        except TooManyStatesError:
            state = example_of(seed)
            (attractor,) = by_tool(_modes.asynchronous_attractors, percolated, state, monitor)
            return attractor

    with closing(by_tool(_modes.asynchronous_seeds, percolated, None, monitor)) as seeds:
        attractors = map(whole_attractor, seeds)
        if starts:
            yield from StateSearch(net).select_reached(list(attractors), starts, monitor)
        else:
            yield from attractors
