"""The search of the state transition graph, and the random walks that can replace a search."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Sequence

from ..._errors import LimitError
from ..._support._hints import hint
from ..._support._monitor import Monitor
from ..._support._switches import SWITCHES
from ...engines.graphs._transitions import TooManyStatesError, Transitions
from ...model._model import Model
from ...model._starts import Starts, starts_of
from ...model._trap_spaces import Ranges, settled, trap_around, volume, within
from ...schedules._notation import DOWN, UP, Move
from ..dynamics._system import system_of
from ._most_permissive import MostPermissive
from ._state_sets import StateSet, example_of

#: Random walks come in rounds, each with twice the work of the round before.
_ROUNDS = 7
#: The number of walks in the first round, and their length for each node that is not fixed.
_WALKS = 32
_STEPS_PER_NODE = 20


def start_advice(starts: Starts | None) -> str:
    """Return advice for a search that met too many states."""
    option = hint("reachable_from=", "--from")
    if starts is None:
        return f"Give an initial state, with {option}."
    return "Give fewer initial states, or fix nodes."


class StateSearch:
    """The state transition graph of a model whose transitions are groups of moves.

    By default each node is a group. With ``subsets``, any groups can move together.
    """

    def __init__(
        self, net: Model, groups: Iterable[Sequence[Move]] | None = None, subsets: bool = False
    ) -> None:
        self._net = net
        self._system = system_of(net)
        if groups is None:
            groups = ([(node, UP), (node, DOWN)] for node in net.nodes)
        moves = []
        for group in groups:
            moves.append([(self._system.index[node], direction) for node, direction in group])
        self._walk_length = _STEPS_PER_NODE * (len(net.nodes) - len(net.fixed))
        self.transitions = Transitions(self._system.machine, moves, subsets)

    def attractors(self, starts: Starts | None, monitor: Monitor) -> Generator[StateSet]:
        """Yield the attractors that the initial states reach, or all attractors."""
        try:
            yield from self.reached([starts or starts_of(self._net, None)], monitor)
        except TooManyStatesError as error:
            raise LimitError(f"{str(error).strip()} {start_advice(starts)}") from None

    def reached(
        self, start_sets: Sequence[Starts], monitor: Monitor, max_states: int | None = None
    ) -> Generator[StateSet]:
        """Yield the attractors that any of several sets of initial states reaches."""
        boxes = [list(starts.values()) for starts in start_sets]
        for ranges, size, state in self.transitions.attractors(boxes, monitor, max_states):
            yield StateSet(self._named_ranges(ranges), size, self._state_ranges(state))

    def attractor_containing(self, subset: StateSet, monitor: Monitor) -> StateSet:
        """Return the attractor that the states of ``subset`` are known to lie in.

        The phenotype of an attractor that is too large to count is established once random walks
        have visited every level that a trap space around it allows.
        """
        max_counted = SWITCHES.max_counted_attractor_states
        trap = trap_around(self._net, subset.ranges)
        trap_size = volume(trap)
        seed = example_of(subset)
        example = {node: (levels[0], levels[0]) for node, levels in seed.items()}
        if subset.size == trap_size:
            return subset
        if subset.size is not None and subset.size <= max_counted:
            try:
                return next(self.reached([seed], monitor, min(max_counted, trap_size - 1)))
            except TooManyStatesError:
                if self.transitions.states == trap_size:
                    return StateSet(trap, trap_size, example)
                if self.transitions.states <= max_counted:  # the memory ran out first
                    raise
        visited = dict(subset.ranges)
        for turn in range(_ROUNDS):
            if visited == trap:
                return StateSet(trap, None, example)
            length = self._walk_length << turn
            ranges, _ = self.transitions.walks(list(seed.values()), _WALKS, length, turn, monitor)
            for node, (low, high) in self._named_ranges(ranges).items():
                visited[node] = min(low, visited[node][0]), max(high, visited[node][1])
        raise TooManyStatesError(f"an attractor has more than {max_counted:,} states.")

    def select_reached(
        self, attractors: list[StateSet], starts: Starts, monitor: Monitor
    ) -> list[StateSet]:
        """Select from all the attractors those that the initial states reach, without a search.

        An attractor is reached if a random walk enters a trap space that contains no other
        candidate. Raise a LimitError if the walks leave a candidate undecided.
        """
        if len(attractors) == 1:
            return attractors
        candidates = self._not_excluded(attractors, starts, monitor)
        reached: set[int] = set()
        for turn in range(_ROUNDS):
            if len(candidates) in (1, len(reached)):
                return candidates
            _, ends = self.transitions.walks(
                list(starts.values()), _WALKS << turn, self._walk_length, turn, monitor
            )
            for state in list(dict.fromkeys(ends))[: len(candidates) + _WALKS]:
                trap = trap_around(self._net, self._state_ranges(state))
                inside = [
                    index
                    for index, candidate in enumerate(candidates)
                    if within(candidate.ranges, trap)
                ]
                if len(inside) == 1:
                    reached.add(inside[0])
                monitor.tick()
        raise LimitError("it is undetermined which attractors the initial states reach.")

    def _not_excluded(
        self, attractors: list[StateSet], starts: Starts, monitor: Monitor
    ) -> list[StateSet]:
        """Drop the attractors in trap spaces that even the most-permissive mode does not reach."""
        mode = MostPermissive()
        reachable = [trap.ranges for trap in mode.all_attractors(self._net, starts, monitor)]
        minimal = [trap.ranges for trap in mode.all_attractors(settled(self._net), None, monitor)]
        unreachable = [trap for trap in minimal if trap not in reachable]
        return [
            attractor
            for attractor in attractors
            if not any(within(attractor.ranges, trap) for trap in unreachable)
        ]

    def _named_ranges(self, ranges: Sequence[tuple[int, int]]) -> Ranges:
        fixed = {node: (level, level) for node, level in self._net.fixed.items()}
        return dict(zip(self._net.nodes, ranges)) | fixed

    def _state_ranges(self, state: int) -> Ranges:
        return {node: (level, level) for node, level in self._system.decode(state).items()}
