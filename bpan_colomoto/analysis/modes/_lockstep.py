"""Which fates need nodes that keep exact step.

Those are the ones that neither the most-permissive nor the asynchronous mode reaches from the same
starts. The first is cheap, and is asked first. It does not do alone: it can say "*" of a node that
stays still in every order of updates.
"""

from __future__ import annotations

from collections.abc import Collection, Generator, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from ..._errors import LimitError
from ..._support._monitor import Monitor, pass_on_interrupt
from ..._support._racing import Route, first_to_finish
from ..._support._workers import WorkerError
from ...model._starts import starts_of
from ...model._trap_spaces import settled
from ..spaces._reduced_model import UNCLOSED, FateKey, ReducedModel
from ._asynchronous import PATIENCE, Asynchronous, by_aeon
from ._most_permissive import MostPermissive
from ._set_mode import MAX_ATTRACTORS, check_searchable
from ._state_search import StateSearch
from ._state_sets import StateSet

#: The most seconds for which a partial result waits for the two modes.
_AFTER_INTERRUPT = 1


def seconds_to_wait(timeout: float | None, complete: bool) -> float | None:
    return timeout if complete else min(timeout or _AFTER_INTERRUPT, _AFTER_INTERRUPT)


@dataclass
class OtherFates:
    """What the two modes were seen to reach."""

    permissive: list[FateKey] = field(default_factory=list)
    #: Whether those are all.
    finished: bool = False
    asynchronous: list[FateKey] = field(default_factory=list)
    #: Fates among which are all the asynchronous ones; None if none such are known.
    possible: Collection[FateKey] | None = None

    def lockstep(self, fate: FateKey) -> bool | None:
        """None for runs that closed no cycle, and where a mode that it takes did not tell."""
        if fate in self.permissive or fate in self.asynchronous:
            return False
        ruled_out = self.finished and self.possible is not None and fate not in self.possible
        return True if ruled_out and UNCLOSED not in fate else None

    def apart(self, fate: FateKey) -> bool:
        """Whether a fate is lock-step, or at least is not most-permissive."""
        return self.finished and UNCLOSED not in fate and self.lockstep(fate) is not False

    def label(self, fates: Iterable[FateKey]) -> str:
        """What may be said of those among some fates that are set apart."""
        sure = all(self.lockstep(fate) for fate in fates if self.apart(fate))
        return "held by exact step" if sure else "not most-permissive"


def other_fates(reduced: ReducedModel, fates: Iterable[FateKey], monitor: Monitor) -> OtherFates:
    """Ask the two modes as much as it takes to tell of some fates, while the time lasts."""
    found, asked = OtherFates(), {fate for fate in fates if UNCLOSED not in fate}

    def cut(attractors: Iterable[StateSet]) -> list[FateKey]:
        return [*dict.fromkeys(tuple(own[node] for node in reduced.readouts) for own in attractors)]

    def from_all_states(monitor: Monitor) -> Generator[StateSet]:
        every = Asynchronous().every(settled(net), None, monitor)
        found.possible = cut(every)
        if starts is None:
            yield from every
        elif asked.intersection(found.possible):
            yield from StateSearch(net).those_reached(every, starts, monitor)

    with suppress(LimitError, WorkerError):
        mode = MostPermissive()
        net, starts = mode.narrowed(reduced.net, starts_of(reduced.net, reduced.starts))
        check_searchable(net, starts, None)
        if len(asked) == 1 and all(map(reduced.forced.settling, reduced.readouts)):
            return OtherFates([*asked], True)
        reached, stopped = first_to_finish(mode.routes(net, starts), MAX_ATTRACTORS, monitor)
        pass_on_interrupt(stopped)
        found.permissive, found.finished = cut(reached), stopped is None
        asked.difference_update(found.permissive)
        if asked and found.finished:
            routes: list[Route[StateSet]] = [(0, from_all_states)]
            if starts is not None:
                routes += [(0.3, lambda own: StateSearch(net).attractors(starts, own))]
                routes += [(PATIENCE, partial(by_aeon, net, starts))]
            reached, stopped = first_to_finish(routes, MAX_ATTRACTORS, monitor)
            pass_on_interrupt(stopped)
            found.asynchronous = cut(reached)
            if not stopped:  # a search may have left out the fates that were not asked about
                unasked = (fate for fate in found.possible or () if fate not in asked)
                found.possible = [*found.asynchronous, *unasked]
    return found
