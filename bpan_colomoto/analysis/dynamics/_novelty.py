"""Whether a phenotype is new: whether no synchronous attractor has it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from ..._errors import LimitError
from ..._support._monitor import Monitor, pass_on_interrupt
from ..._support._words import OSCILLATES
from ...model._model import Levels, Model
from ...model._starts import Starts, starts_of
from ...schedules._block_parallel import BlockParallel
from ._attractors import Attractor, Attractors
from ._merging import distinct, phenotype_of
from ._searches import QUICK_BITS, Search
from ._system import system_of

#: A display waits this long for the synchronous attractors, and then says that it does not know.
_SECONDS = 5


def are_new(attractors: Sequence[Attractor], seconds: float = _SECONDS) -> list[bool | None]:
    """Tell, for attractors of one model, whether each phenotype is new; None where unknown.

    Only the states in which the constant nodes have the attractors' levels need to be searched.
    """
    if all(attractor.steady for attractor in attractors):
        return [False] * len(attractors)
    net = attractors[0].scheduled.system.settled.net
    constant = {}
    for node in net.nodes:
        levels = {attractor[node] for attractor in attractors}
        if OSCILLATES not in levels:
            constant[node] = levels
    synchronous = synchronous_attractors(net, starts_of(net, constant), seconds)
    known = set() if synchronous is None else _oscillating_phenotypes(synchronous)
    if_absent = True if synchronous is not None and synchronous.complete else None
    return [
        False if attractor.steady or tuple(attractor.values()) in known else if_absent
        for attractor in attractors
    ]


def _oscillating_phenotypes(attractors: Attractors) -> set[tuple[object, ...]]:
    levels, steady = attractors.levels(attractors.nodes)
    phenotypes, _ = distinct(levels[~steady])
    return {tuple(phenotype_of(attractors.nodes, row).values()) for row in phenotypes}


def synchronous_attractors(
    net: Model, starts: Starts | None, seconds: float = _SECONDS
) -> Attractors | None:
    """Return the synchronous attractors that a short search finds; None if they are too many."""
    return _cached_search(net, None if starts is None else Levels(starts), seconds)


@lru_cache(maxsize=2)  # a notebook shows each result twice: as text, and as HTML
def _cached_search(net: Model, starts: Levels | None, seconds: float) -> Attractors | None:
    engine = "exhaustive" if system_of(net).bits <= QUICK_BITS else "sat"
    search = Search(net, BlockParallel(), engine)
    try:
        found = search.attractors(starts, None, Monitor(timeout=seconds))
    except LimitError:
        return None
    pass_on_interrupt(found.stopped)
    return found
