"""Priority classes as a mode.

Guarding each move by "no earlier rank has a pending move" gives an ordinary model, on which every
route works. Nothing is dropped or percolated before that: any node can hold up the later ranks, and
a rank that never rests starves them.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ..._errors import LimitError
from ..._support._monitor import Monitor, pass_on_interrupt
from ..._support._racing import Route
from ...model._circuit import FALSE, TRUE, Builder
from ...model._levels import constant_thresholds
from ...model._model import Model
from ...model._starts import Starts
from ...schedules._block_parallel import BlockParallel
from ...schedules._notation import DOWN, UP, Move
from ...schedules._priorities import Priorities, ranks_over
from ..dynamics._searches import Search
from ..spaces._reduced_model import ReducedModel
from ._asynchronous import Asynchronous, symbolic_routes
from ._set_mode import MAX_ATTRACTORS, SetMode
from ._state_search import StateSearch, start_advice
from ._state_sets import StateSet

_PATIENCE = 1.0
Ranks = Sequence[Sequence[Sequence[Move]]]


@dataclass(frozen=True)
class Prioritised(SetMode):
    """Only the first rank that has a pending move acts."""

    priorities: Priorities
    #: The name under which the model's file stores them, or else their text.
    label: str
    heading, settles, slow = "priority", False, True

    def routes(self, net: Model, starts: Starts | None) -> list[Route[StateSet]]:
        """State by state; and AEON if moves happen one at a time, or our engines if by rank."""
        ranks = ranks_over(self.priorities, net)
        model, groups = guarded(net, ranks), [group for rank in ranks for group in rank]
        routes: list[Route[StateSet]] = [
            (0, partial(StateSearch(model, groups).attractors, starts))
        ]
        if all(len(rank) <= 1 or len({n for g in rank for n, _ in g}) == 1 for rank in ranks):
            routes.append((_PATIENCE, partial(_by_steps, model, groups, starts)))
        elif all(len({node for node, _ in group}) == 1 for group in groups):
            symbolic = symbolic_routes(*Asynchronous().narrowed(model, starts))
            routes += [(_PATIENCE + delay, search) for delay, search in symbolic]
        return routes

    def advice(self, starts: Starts | None) -> str:
        return start_advice(starts)

    def model_for(self, reduced: ReducedModel) -> Model:
        return reduced.system.net.fix(reduced.pinned)


def guarded(net: Model, ranks: Ranks) -> Model:
    """The model in which a node's target is its level for as long as its move has to wait."""
    gates = Builder()
    inputs = gates.variables(net.circuit.inputs)
    levels = list(inputs)
    for node, level in net.fixed.items():
        span = net.spans[node]
        levels[span.start : span.stop] = constant_thresholds(level, len(span))
    targets, outputs, unhindered = gates.apply(net.circuit, levels), list(inputs), TRUE
    for rank in ranks:
        busy = FALSE
        for node, way in (move for group in rank for move in group):
            for i in net.spans[node]:
                pending = gates.both(levels[i] ^ (way == UP), targets[i] ^ (way == DOWN))
                moving, busy = gates.both(unhindered, pending), gates.either(busy, pending)
                outputs[i] = gates.choose(moving, int(way == UP), outputs[i])
        unhindered = gates.both(unhindered, busy ^ 1)
    return replace(net, circuit=gates.freeze(inputs, outputs))


def _by_steps(
    net: Model, groups: Sequence[Sequence[Move]], starts: Starts | None, monitor: Monitor
) -> Generator[StateSet]:
    """With one group a rank, a transition is the synchronous step of the guarded model."""
    cycles = Search(net, BlockParallel()).attractors(starts, MAX_ATTRACTORS + 1, monitor.silent())
    decode = cycles.scheduled.system.decode
    seeds: list[Starts] = [
        {n: (level,) for n, level in decode(cycle.first).items()} for cycle in cycles
    ]
    yield from StateSearch(net, groups).reached(seeds, monitor)
    pass_on_interrupt(cycles.stopped)
    monitor.tick()
    if not cycles.complete:
        raise LimitError(f"there are more than {MAX_ATTRACTORS:,} attractors.")
