"""What every update mode provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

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
    """A share of each fate, or True for each that is reached."""

    found: Mapping[FateKey, float]
    #: If false, a fate that was not found may yet occur.
    complete: bool
    note: str = ""


class Mode(ABC):
    """An update mode: its attractors, and the fates that some starts reach."""

    label: str
    #: A short label, to head a column.
    heading: str
    #: Whether it gives a fate a share, and not only a yes or a no.
    gives_shares = False
    #: ``compare`` takes slow modes last, so that an interrupt finds the others done.
    slow = False

    @abstractmethod
    def attractors(self, net: Model, query: Query) -> Attractors | StateSets:
        """What a search finds of them. A LimitError says that the mode cannot be computed."""

    def advice(self, starts: Starts | None) -> str:
        """What may help if the search runs out of time."""
        return ""

    def model_for(self, reduced: ReducedModel) -> Model:
        """The least model that has the same fates in this mode."""
        return reduced.net

    def check_fates(self) -> None:  # noqa: B027
        """Refuse, before any work, if what :meth:`fates` needs is not installed."""

    def fates(self, counter: RunCounter, space: Any, seed: int, progress: bool) -> ModeFates:
        """The fates from the starts of some runs: here, the phenotypes of what they reach."""
        reduced = counter.reduced
        net = self.model_for(reduced)
        found = self.attractors(
            net, Query(starts_of(net, reduced.starts), None, FATES_SECONDS, progress)
        )
        pass_on_interrupt(found.stopped)
        reached = {tuple(own[node] for node in reduced.readouts): True for own in found}
        note = (
            ""
            if found.complete
            else f"The {shortened(self.label)} mode was stopped by {found.stopped}."
        )
        return ModeFates(reached, found.complete, note)

    def fates_so_far(self, counter: RunCounter) -> ModeFates:
        """What is known of its fates if Ctrl-C came before its turn."""
        return ModeFates({}, False)
