"""Which fates are artefacts of deterministic updating, for the column ``lockstep``.

A fate is an artefact if neither the most-permissive nor the asynchronous mode reaches it from the
same initial states. The most-permissive mode is cheap, and is searched first. It is not enough
alone: it can give "*" to a node that is constant in every order of updates.
"""

from __future__ import annotations

from collections.abc import Collection, Generator, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from ..._errors import LimitError
from ..._support._monitor import Monitor, pass_on_interrupt
from ..._support._racing import Route, first_to_finish
from ..._support._workers import WorkerError
from ...model._model import Model
from ...model._starts import Starts, starts_of
from ...model._trap_spaces import settled
from ..spaces._reduced_model import UNCLOSED, FateKey, ReducedModel
from ._asynchronous import FALLBACK_DELAY, Asynchronous, by_aeon
from ._most_permissive import MostPermissive
from ._set_mode import MAX_ATTRACTORS, check_searchable
from ._state_search import StateSearch
from ._state_sets import StateSet

#: The most seconds for which a partial result waits for the two modes.
_AFTER_INTERRUPT = 1
#: Seconds after which the search over states starts beside the search of all attractors.
_STATE_SEARCH_DELAY = 0.3


def seconds_to_wait(timeout: float | None, complete: bool) -> float | None:
    """Return the time limit for :func:`other_fates`, which is short for an interrupted result."""
    return timeout if complete else min(timeout or _AFTER_INTERRUPT, _AFTER_INTERRUPT)


@dataclass
class OtherFates:
    """The fates that the most-permissive and the asynchronous mode were seen to reach."""

    permissive: list[FateKey] = field(default_factory=list)
    #: Whether ``permissive`` has all the most-permissive fates.
    finished: bool = False
    asynchronous: list[FateKey] = field(default_factory=list)
    #: A superset of the asynchronous fates; None if none is known.
    possible: Collection[FateKey] | None = None

    def lockstep(self, fate: FateKey) -> bool | None:
        """Return whether a fate is an artefact, or None if that is undetermined.

        It is undetermined for runs that closed no cycle, and where a search did not finish.
        """
        if fate in self.permissive or fate in self.asynchronous:
            return False
        ruled_out = self.finished and self.possible is not None and fate not in self.possible
        return True if ruled_out and UNCLOSED not in fate else None

    def is_suspect(self, fate: FateKey) -> bool:
        """Return whether a fate is an artefact, or may be one as it is not most-permissive."""
        return self.finished and UNCLOSED not in fate and self.lockstep(fate) is not False

    def suspect_label(self, fates: Iterable[FateKey]) -> str:
        """Return a label that is true of all the suspect fates among ``fates``."""
        proved = all(self.lockstep(fate) for fate in fates if self.is_suspect(fate))
        return "artefact" if proved else "possible artefact"


def other_fates(reduced: ReducedModel, fates: Iterable[FateKey], monitor: Monitor) -> OtherFates:
    """Search the two modes until ``fates`` are classified, or the time runs out."""
    found = OtherFates()
    undecided = {fate for fate in fates if UNCLOSED not in fate}
    with suppress(LimitError, WorkerError):
        mode = MostPermissive()
        net, starts = mode.narrowed(reduced.net, starts_of(reduced.net, reduced.starts))
        check_searchable(net, starts, None)
        if len(undecided) == 1 and all(map(reduced.forced.settling, reduced.readouts)):
            return OtherFates(list(undecided), finished=True)
        attractors, stopped = first_to_finish(mode.routes(net, starts), MAX_ATTRACTORS, monitor)
        pass_on_interrupt(stopped)
        found.permissive = _projected(attractors, reduced.readouts)
        found.finished = stopped is None
        undecided.difference_update(found.permissive)
        if undecided and found.finished:
            _add_asynchronous(found, net, starts, reduced.readouts, undecided, monitor)
    return found


def _add_asynchronous(
    found: OtherFates,
    net: Model,
    starts: Starts | None,
    readouts: Sequence[str],
    undecided: set[FateKey],
    monitor: Monitor,
) -> None:
    """Record in ``found`` which of the ``undecided`` fates the asynchronous mode reaches."""

    def from_all_states(monitor: Monitor) -> Generator[StateSet]:
        attractors = Asynchronous().all_attractors(settled(net), None, monitor)
        found.possible = _projected(attractors, readouts)
        if starts is None:
            yield from attractors
        elif undecided.intersection(found.possible):
            yield from StateSearch(net).select_reached(attractors, starts, monitor)

    def by_states(monitor: Monitor) -> Generator[StateSet]:
        return StateSearch(net).attractors(starts, monitor)

    routes: list[Route[StateSet]] = [(0, from_all_states)]
    if starts is not None:
        routes.append((_STATE_SEARCH_DELAY, by_states))
        routes.append((FALLBACK_DELAY, partial(by_aeon, net, starts)))
    reached, stopped = first_to_finish(routes, MAX_ATTRACTORS, monitor)
    pass_on_interrupt(stopped)
    found.asynchronous = _projected(reached, readouts)
    if not stopped:  # a search may have left out the fates that it was not asked about
        not_asked = [fate for fate in found.possible or () if fate not in undecided]
        found.possible = found.asynchronous + not_asked


def _projected(attractors: Iterable[StateSet], readouts: Sequence[str]) -> list[FateKey]:
    """Return the distinct phenotypes of some attractors on the read-outs."""
    phenotypes = (tuple(attractor[node] for node in readouts) for attractor in attractors)
    return list(dict.fromkeys(phenotypes))
