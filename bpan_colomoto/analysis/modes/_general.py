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

_PATIENCE = 0.5


class GeneralAsynchronous(SetMode):
    """Any set of the pending moves at a time, but not none."""

    label, heading, slow = GENERAL, "general", True

    def routes(self, net: Model, starts: Starts | None) -> list[Route[StateSet]]:
        by_states = partial(StateSearch(net, subsets=True).attractors, starts)
        return [(0, by_states), (_PATIENCE, partial(_from_asynchronous, net, starts))]

    def advice(self, starts: Starts | None) -> str:
        return start_advice(starts)


def _from_asynchronous(net: Model, starts: Starts | None, monitor: Monitor) -> Generator[StateSet]:
    """Each attractor holds an asynchronous one, and lies in any trap space that holds that one.

    So an asynchronous attractor that is alone in a trap space is part of the only attractor there.
    From the others, the states are followed.
    """
    whole = settled(net)
    search, inner = StateSearch(whole, subsets=True), Asynchronous().every(whole, None, monitor)

    def attractors() -> Generator[StateSet]:
        yield from (own for own in inner if own.steady)
        traps, others = [], []
        for own in (own for own in inner if not own.steady):
            trap = trap_around(whole, own.ranges)
            if sum(within(other.ranges, trap) for other in inner) > 1:
                others.append(example_of(own))
            else:
                traps.append(trap)
                yield search.holding(own, monitor)
        for own in search.reached(others, monitor):
            if not own.steady and not any(within(own.ranges, trap) for trap in traps):
                yield own

    if starts is None:
        yield from attractors()
    else:
        yield from StateSearch(net, subsets=True).those_reached([*attractors()], starts, monitor)
