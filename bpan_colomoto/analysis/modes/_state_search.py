"""The compiled search over states, in names and levels, and what its random walks can establish."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Sequence

from ..._errors import LimitError
from ..._support._hints import hint
from ..._support._monitor import Monitor
from ...engines.graphs._transitions import TooManyStatesError, Transitions
from ...model._model import Model
from ...model._starts import Starts, starts_of
from ...model._trap_spaces import Ranges, settled, trap_around, volume, within
from ...schedules._notation import DOWN, UP, Move
from ..dynamics._system import system_of
from ._most_permissive import MostPermissive
from ._state_sets import StateSet, example_of

#: An attractor with more states than this need not be counted.
MOST_COUNTED = 1_000_000
#: Walks come in rounds, each twice as long as the last. The first has so many steps a node.
_WALKS, _STEPS, _ROUNDS = 32, 20, 7


def start_advice(starts: Starts | None) -> str:
    option = hint("reachable_from=", "--from")
    return f"Give a start, with {option}." if starts is None else "Give fewer starts, or fix nodes."


class StateSearch:
    """A model whose transitions are groups of moves; by default, each node is a group."""

    def __init__(
        self, net: Model, groups: Iterable[Sequence[Move]] | None = None, subsets: bool = False
    ) -> None:
        self._net, self._system = net, system_of(net)
        groups = ([(n, UP), (n, DOWN)] for n in net.nodes) if groups is None else groups
        moves = [[(self._system.index[node], way) for node, way in group] for group in groups]
        self._steps = _STEPS * (len(net.nodes) - len(net.fixed))
        self.transitions = Transitions(self._system.machine, moves, subsets)

    def attractors(self, starts: Starts | None, monitor: Monitor) -> Generator[StateSet]:
        """Those that the starts reach, or all of them."""
        try:
            yield from self.reached([starts or starts_of(self._net, None)], monitor)
        except TooManyStatesError as error:
            raise LimitError(f"{str(error).strip()} {start_advice(starts)}") from None

    def reached(
        self, starts: Sequence[Starts], monitor: Monitor, most: int | None = None
    ) -> Generator[StateSet]:
        boxes = [[*own.values()] for own in starts]
        for ranges, size, state in self.transitions.attractors(boxes, monitor, most):
            yield StateSet(self._named(ranges), size, self._point(state))

    def holding(self, part: StateSet, monitor: Monitor) -> StateSet:
        """The attractor that some states are known to lie in.

        One too large to count is established once walks have spanned a trap space around it.
        """
        trap, seed = trap_around(self._net, part.ranges), example_of(part)
        example, size = {node: (own[0], own[0]) for node, own in seed.items()}, volume(trap)
        if part.size == size:
            return part
        if part.size is not None and part.size <= MOST_COUNTED:
            try:
                return next(self.reached([seed], monitor, min(MOST_COUNTED, size - 1)))
            except TooManyStatesError:
                if self.transitions.states == size:
                    return StateSet(trap, size, example)
                if self.transitions.states <= MOST_COUNTED:  # the memory ran out first
                    raise
        seen = part.ranges
        for turn in range(_ROUNDS):
            if seen == trap:
                return StateSet(trap, None, example)
            spans = self.transitions.walks(
                [*seed.values()], _WALKS, self._steps << turn, turn, monitor
            )[0]
            more = self._named(spans)
            seen = {n: (min(a, more[n][0]), max(b, more[n][1])) for n, (a, b) in seen.items()}
        raise TooManyStatesError(f"an attractor has more than {MOST_COUNTED:,} states.")

    def those_reached(
        self, attractors: list[StateSet], starts: Starts, monitor: Monitor
    ) -> list[StateSet]:
        """Those of all the attractors that the starts reach, if each can be told without a search.

        One is reached if a walk enters a trap space that holds no other. One is not, if it lies in
        a minimal trap space that even the most-permissive mode does not reach.
        """
        if len(attractors) == 1:
            return attractors
        mode, reached = MostPermissive(), set[int]()
        possible = [own.ranges for own in mode.every(self._net, starts, monitor)]
        every = mode.every(settled(self._net), None, monitor)
        barred = [own for own in every if own.ranges not in possible]
        left = [a for a in attractors if not any(within(a.ranges, t.ranges) for t in barred)]
        for turn in range(_ROUNDS):
            if len(left) in (1, len(reached)):
                return left
            ends = self.transitions.walks(
                [*starts.values()], _WALKS << turn, self._steps, turn, monitor
            )
            for state in [*dict.fromkeys(ends[1])][: len(left) + _WALKS]:
                trap = trap_around(self._net, self._point(state))
                inside = [i for i, own in enumerate(left) if within(own.ranges, trap)]
                reached.update(inside if len(inside) == 1 else ())
                monitor.tick()
        raise LimitError("it could not be told which attractors the starts reach.")

    def _named(self, ranges: Sequence[tuple[int, int]]) -> Ranges:
        fixed = {node: (level, level) for node, level in self._net.fixed.items()}
        return dict(zip(self._net.nodes, ranges)) | fixed

    def _point(self, state: int) -> Ranges:
        return {node: (level, level) for node, level in self._system.decode(state).items()}
