"""Priority classes as a mode.

Guarding each move by "no earlier rank has a pending move" gives an ordinary model, on which every
search works. No node is dropped or percolated before that. Any node can delay the later ranks, and
a rank that always has a pending move blocks them for ever.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from ..._errors import LimitError
from ..._support._monitor import Monitor, pass_on_interrupt
from ..._support._racing import Route
from ...model._circuit import FALSE, TRUE, Builder
from ...model._levels import constant_thresholds
from ...model._model import Model
from ...model._starts import Starts
from ...schedules._block_parallel import BlockParallel
from ...schedules._notation import UP, Move
from ...schedules._priorities import Priorities, ranks_over
from ..dynamics._searches import Search
from ..spaces._reduced_model import ReducedModel
from ._asynchronous import Asynchronous, symbolic_routes
from ._set_mode import MAX_ATTRACTORS, SetMode
from ._state_search import StateSearch, start_advice
from ._state_sets import StateSet

#: Seconds for which the search over states runs alone.
_FALLBACK_DELAY = 1.0
#: Moves, by rank and then by the group in which they happen together.
Ranks = Sequence[Sequence[Sequence[Move]]]


@dataclass(frozen=True)
class Prioritised(SetMode):
    """The mode in which only the first rank that has a pending move acts."""

    priorities: Priorities
    #: The name under which the model's file stores them, or else their text.
    label: str
    heading = "priority"
    percolates = False
    slow = True

    def routes(self, net: Model, starts: Starts | None) -> list[Route[StateSet]]:
        """Return the search over states, and the faster searches that suit these classes."""
        ranks = ranks_over(self.priorities, net)
        model = guarded(net, ranks)
        groups = [group for rank in ranks for group in rank]
        by_states = partial(StateSearch(model, groups).attractors, starts)
        routes: list[Route[StateSet]] = [(0, by_states)]
        if all(len(rank) <= 1 or _moves_one_node(chain(*rank)) for rank in ranks):
            routes.append((_FALLBACK_DELAY, partial(_by_steps, model, groups, starts)))
        elif all(_moves_one_node(group) for group in groups):
            symbolic = symbolic_routes(*Asynchronous().narrowed(model, starts))
            routes += [(_FALLBACK_DELAY + delay, search) for delay, search in symbolic]
        return routes

    def advice(self, starts: Starts | None) -> str:
        return start_advice(starts)

    def model_for(self, reduced: ReducedModel) -> Model:
        return reduced.system.net.fix(reduced.pinned)


def _moves_one_node(moves: Iterable[Move]) -> bool:
    return len({node for node, _ in moves}) == 1


def guarded(net: Model, ranks: Ranks) -> Model:
    """Return the model in which a node keeps its level while an earlier rank has a pending move."""
    gates = Builder()
    inputs = gates.variables(net.circuit.inputs)
    levels = list(inputs)
    for node, level in net.fixed.items():
        span = net.spans[node]
        levels[span.start : span.stop] = constant_thresholds(level, len(span))
    targets = gates.apply(net.circuit, levels)
    outputs = list(inputs)
    earlier_ranks_idle = TRUE
    for rank in ranks:
        any_pending = FALSE
        for node, direction in chain(*rank):
            for bit in net.spans[node]:
                # A literal's lowest bit negates it.
                if direction == UP:
                    pending = gates.both(levels[bit] ^ 1, targets[bit])
                else:
                    pending = gates.both(levels[bit], targets[bit] ^ 1)
                allowed = gates.both(earlier_ranks_idle, pending)
                any_pending = gates.either(any_pending, pending)
                moved = TRUE if direction == UP else FALSE
                outputs[bit] = gates.choose(allowed, moved, outputs[bit])
        earlier_ranks_idle = gates.both(earlier_ranks_idle, any_pending ^ 1)
    return replace(net, circuit=gates.freeze(inputs, outputs))


def _by_steps(
    net: Model, groups: Sequence[Sequence[Move]], starts: Starts | None, monitor: Monitor
) -> Generator[StateSet]:
    """Yield the attractors where each rank has one group, or moves one node.

    A transition is then the synchronous step of the guarded model.
    """
    cycles = Search(net, BlockParallel()).attractors(starts, MAX_ATTRACTORS + 1, monitor.silent())
    decode = cycles.scheduled.system.decode
    seeds: list[Starts] = []
    for cycle in cycles:
        seeds.append({node: (level,) for node, level in decode(cycle.first).items()})
    yield from StateSearch(net, groups).reached(seeds, monitor)
    pass_on_interrupt(cycles.stopped)
    monitor.tick()
    if not cycles.complete:
        raise LimitError(f"there are more than {MAX_ATTRACTORS:,} attractors.")
