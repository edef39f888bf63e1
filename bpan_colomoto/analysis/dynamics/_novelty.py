"""Whether a phenotype is new: whether no synchronous attractor has it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from ..._errors import LimitError
from ..._support._monitor import Monitor, pass_on_interrupt
from ..._support._words import MOVES
from ...engines._jit import Array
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
    """For attractors of one model, whether the phenotype of each is new; None where unknown.

    A synchronous attractor with one of these phenotypes would lie where their still nodes are.
    """
    if all(attractor.steady for attractor in attractors):
        return [False] * len(attractors)
    net = attractors[0].scheduled.system.settled.net
    seen = {node: {attractor[node] for attractor in attractors} for node in net.nodes}
    still = {node: levels for node, levels in seen.items() if MOVES not in levels}
    known = synchronous_cycles(net, starts_of(net, still), seconds)
    if known is None:
        return [False if attractor.steady else None for attractor in attractors]
    levels, steady = known.levels(net.nodes)
    had = _phenotypes(net.nodes, levels[~steady])
    absent = True if known.complete else None
    return [False if a.steady or tuple(a.values()) in had else absent for a in attractors]


def _phenotypes(nodes: Sequence[str], levels: Array) -> set[tuple[object, ...]]:
    return {tuple(phenotype_of(nodes, row).values()) for row in distinct(levels)[0]}


def synchronous_cycles(
    net: Model, starts: Starts | None, seconds: float = _SECONDS
) -> Attractors | None:
    """What a short search finds of them; None if they are too many."""
    return _searched(net, None if starts is None else Levels(starts), seconds)


@lru_cache(maxsize=2)  # a notebook shows each result twice: as text, and as HTML
def _searched(net: Model, starts: Levels | None, seconds: float) -> Attractors | None:
    engine = "exhaustive" if system_of(net).bits <= QUICK_BITS else "sat"
    try:
        found = Search(net, BlockParallel(), engine).attractors(
            starts, None, Monitor(timeout=seconds)
        )
    except LimitError:
        return None
    pass_on_interrupt(found.stopped)
    return found
