"""The general asynchronous mode."""

from __future__ import annotations

from collections.abc import Generator
from functools import partial

from ..._support._monitor import Monitor
from ..._support._racing import Route
from ...model._model import Model
from ...model._starts import Starts
from ...model._trap_spaces import settled, trap_around, within
from ...schedules._mode_names import GENERAL
from ._asynchronous import Asynchronous
from ._set_mode import SetMode
from ._state_search import StateSearch, start_advice
from ._state_sets import StateSet, example_of

#: Seconds for which the search over states runs alone.
_FALLBACK_DELAY = 0.5


class GeneralAsynchronous(SetMode):
    """The mode in which a transition makes any non-empty set of the pending moves."""

    label = GENERAL
    heading = "general"
    slow = True

    def routes(self, net: Model, starts: Starts | None) -> list[Route[StateSet]]:
        by_states = partial(StateSearch(net, subsets=True).attractors, starts)
        return [(0, by_states), (_FALLBACK_DELAY, partial(_from_asynchronous, net, starts))]

    def advice(self, starts: Starts | None) -> str:
        return start_advice(starts)


def _from_asynchronous(net: Model, starts: Starts | None, monitor: Monitor) -> Generator[StateSet]:
    """Yield the attractors that the initial states reach, by way of the asynchronous ones."""
    attractors = _all_attractors(settled(net), monitor)
    if starts is None:
        yield from attractors
    else:
        search = StateSearch(net, subsets=True)
        yield from search.select_reached(list(attractors), starts, monitor)


def _all_attractors(net: Model, monitor: Monitor) -> Generator[StateSet]:
    """Yield every general asynchronous attractor.

    Each contains an asynchronous attractor, and lies in any trap space that contains that one. So
    an asynchronous attractor that is alone in a trap space is part of the only attractor there.
    From the other asynchronous attractors, the states are searched.
    """
    search = StateSearch(net, subsets=True)
    asynchronous = Asynchronous().all_attractors(net, None, monitor)
    yield from (attractor for attractor in asynchronous if attractor.steady)
    finished_traps = []
    states_to_search = []
    for attractor in asynchronous:
        if attractor.steady:
            continue
        trap = trap_around(net, attractor.ranges)
        if sum(within(other.ranges, trap) for other in asynchronous) > 1:
            states_to_search.append(example_of(attractor))
        else:
            finished_traps.append(trap)
            yield search.attractor_containing(attractor, monitor)
    for attractor in search.reached(states_to_search, monitor):
        if attractor.steady or any(within(attractor.ranges, trap) for trap in finished_traps):
            continue
        yield attractor
