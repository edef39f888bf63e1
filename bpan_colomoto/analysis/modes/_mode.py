"""What every update mode provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

from ..._support._monitor import pass_on_interrupt
from ..._support._words import shortened
from ...model._model import Model
from ...model._starts import Starts, starts_of
from ..dynamics._attractors import Attractors
from ..runs._counting import RunCounter
from ..spaces._reduced_model import FateKey, ReducedModel
from ._state_sets import StateSets

#: The most seconds for which ``fates`` waits for one mode.
FATES_SECONDS = 120


class Query(NamedTuple):
    """Which attractors are asked for, and within what bounds."""

    starts: Starts | None = None
    limit: int | None = None
    timeout: float | None = None
    progress: bool = False
    engine: str = "auto"


class ModeFates(NamedTuple):
    """The fates that one mode reaches."""

    #: Each fate's share; True in place of a share, for a mode that gives none.
    found: Mapping[FateKey, float]
    #: If false, a fate that was not found may yet occur.
    complete: bool
    note: str = ""


class Mode(ABC):
    """An update mode: its attractors, and the fates that some initial states reach."""

    label: str
    #: A short label, to head a column.
    heading: str
    #: Whether it gives a fate a share, and not only a yes or a no.
    gives_shares = False
    #: ``compare`` takes slow modes last, so that an interrupt finds the others done.
    slow = False

    @abstractmethod
    def attractors(self, net: Model, query: Query) -> Attractors | StateSets:
        """Search for the attractors. Raise a LimitError if the mode cannot be computed."""

    def advice(self, starts: Starts | None) -> str:
        """Return advice for a search that ran out of time."""
        return ""

    def model_for(self, reduced: ReducedModel) -> Model:
        """Return the smallest model that has the same fates in this mode."""
        return reduced.net

    def check_fates(self) -> None:  # noqa: B027
        """Refuse, before any work, if what :meth:`fates` needs is not installed."""

    def fates(self, counter: RunCounter, seed: int, progress: bool) -> ModeFates:
        """Return the phenotypes of the attractors that the runs' initial states reach."""
        reduced = counter.reduced
        net = self.model_for(reduced)
        query = Query(starts_of(net, reduced.starts), timeout=FATES_SECONDS, progress=progress)
        attractors = self.attractors(net, query)
        pass_on_interrupt(attractors.stopped)
        reached = {
            tuple(attractor[node] for node in reduced.readouts): True for attractor in attractors
        }
        if attractors.complete:
            return ModeFates(reached, complete=True)
        note = f"The {shortened(self.label)} mode was stopped by {attractors.stopped}."
        return ModeFates(reached, complete=False, note=note)

    def fates_so_far(self, counter: RunCounter) -> ModeFates:
        """Return what is known of the fates if Ctrl-C came before this mode was searched."""
        return ModeFates({}, False)
