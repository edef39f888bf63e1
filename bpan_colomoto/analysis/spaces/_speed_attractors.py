"""``Speeds`` as an ``AttractorSpace``: one group for each count of slownesses and each period.

A node that is an input or that percolation fixes is *idle*: its speed can only raise the period.
So the speeds of the other nodes are *listed*, and those of the idle nodes are counted by period.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._support._memory import check_memory
from ..._support._words import counted
from ...engines._jit import Array
from ...engines.sweep._speeds import (
    SlownessCounts,
    SpeedDraws,
    SpeedRanks,
    arrangements_of,
    period_of,
    phasings_of,
)
from ...schedules._block_parallel import brief
from ...schedules._schedule import Schedule, unnamed
from ...schedules._speeds import SlownessAndPhase, Speeds, schedule_with
from ..dynamics._system import System
from ._attractor_space import DRAW, Amount, AttractorSpace, Extent, ScheduleGroup
from ._periods import PeriodWeight, Slownesses, by_period, node_weight, raised, speed_weight
from ._shape_selection import stream_key

_DRAWS_AT_ONCE = 2**16


class SpeedAttractorSpace(AttractorSpace):
    """The members of ``Speeds``, with one rotation of each."""

    parallel = True

    def __init__(self, space: Speeds, system: System) -> None:
        net = system.net
        self._space = space
        self.node_index = system.index
        unnamed(space.nodes, net.nodes, "The space")
        #: In the model's order, so that equal spaces have the same groups.
        self.choices = {n: space.slowness[n] for n in net.nodes if n in space.slowness}
        constant = {*net.fixed, *net.inputs}
        self.idle = [node for node in self.choices if node in constant]
        self._alike: dict[Slownesses, list[str]] = {}
        for node, choices in self.choices.items():
            if node not in constant:
                self._alike.setdefault(choices, []).append(node)
        self.listed = [*itertools.chain(*self._alike.values())]

    @cached_property
    def periods(self) -> list[int]:
        """The periods of the members, ascending."""
        return sorted(by_period((choices, choices) for choices in self.choices.values()))

    def extent(self) -> Extent:
        listed = math.prod(sum(self.choices[node]) for node in self.listed)
        longest = self.periods[-1]
        return Extent(self._space.count, "members", True, listed // longest, longest, False)

    def whole(self) -> Amount:
        count = self._space.count
        return Amount(count, count, math.prod(map(node_weight, self.choices.values())))

    def simplest_first(self) -> Iterator[ScheduleGroup]:
        idle = by_period((self.choices[node], self.choices[node]) for node in self.idle)
        fewest = min(idle_speeds.slowed for idle_speeds in idle.values())
        alike = [(choices, len(nodes)) for choices, nodes in self._alike.items()]
        # A long period may need slowed idle nodes, so its group waits for the simpler groups.
        waiting: list[ScheduleGroup] = []
        for slowed in range(len(self.listed) + 1):
            for sizes in _slowness_counts(alike, slowed):
                for period, idle_speeds in raised(period_of(sizes), idle).items():
                    waiting.append(self._group(sizes, slowed, period, idle_speeds))
            waiting.sort(key=lambda group: (group.slowed, group.period))
            yield from (group for group in waiting if group.slowed <= slowed + fewest)
            waiting = [group for group in waiting if group.slowed > slowed + fewest]
        yield from waiting

    def _group(
        self, sizes: SlownessCounts, slowed: int, period: int, idle: PeriodWeight
    ) -> SlownessGroup:
        """Return the members with these counts and this period. Each represents its rotations."""
        rotations = period_of(sizes)
        weight = rotations
        for choices, counts in zip(self._alike, sizes):
            weight *= math.prod(speed_weight(choices, k) ** count for k, count in counts)
        members = rotations * idle.members
        size = arrangements_of(sizes) * phasings_of(sizes)
        represents = Amount(members, members, weight * idle.weight)
        return SlownessGroup(size, slowed + idle.slowed, period, represents, self, sizes, idle)

    def drawn(self, draws: int, seed: int) -> list[ScheduleGroup]:
        """Return one group with all the draws, sorted by slowed nodes and then by period."""
        check_memory(40 * draws, f"Ordering {counted(draws, 'draw')}", "Draw fewer.")
        longest = self.periods[-1]
        nodes = tuple(self.node_index[node] for node in self.choices)
        stream = SpeedDraws(
            nodes, tuple(self.choices.values()), stream_key(seed), np.arange(draws, dtype=np.int64)
        )
        complexity = np.concatenate(
            [
                np.count_nonzero(slowness > 1, axis=1) * (longest + 1) + periods
                for slowness, _, periods in stream.speeds(_DRAWS_AT_ONCE)
            ]
        )
        slowed, periods = np.divmod(complexity, longest + 1)
        stream = replace(stream, draws=np.argsort(complexity, kind="stable"))
        return [SpeedDrawGroup(draws, int(slowed.max()), int(periods.max()), DRAW, self, stream)]

    def member(self, speeds: dict[str, SlownessAndPhase]) -> Schedule:
        """Return the member with these speeds, without its fast nodes."""
        return brief(schedule_with({node: speeds[node] for node in self.choices}))


def _slowness_counts(
    alike: Sequence[tuple[Slownesses, int]], slowed: int
) -> Iterator[SlownessCounts]:
    """Yield every count of slownesses that slows exactly ``slowed`` nodes.

    ``alike`` has, for each set of nodes with the same choices, those choices and its size.
    """
    if not alike:
        yield ()
        return
    (choices, size), *rest = alike
    slow_choices = [k for k in choices if k > 1]
    fewest_here = size if choices[0] > 1 else 0
    most_here = size if slow_choices else 0
    fewest_in_rest = sum(n for other_choices, n in rest if other_choices[0] > 1)
    most_in_rest = sum(n for other_choices, n in rest if other_choices[-1] > 1)
    for count in range(fewest_here, most_here + 1):
        if fewest_in_rest <= slowed - count <= most_in_rest:
            for slownesses in itertools.combinations_with_replacement(slow_choices, count):
                nodes_by_slowness = Counter(slownesses) + Counter({1: size - count})
                first = tuple(sorted(nodes_by_slowness.items()))
                for others in _slowness_counts(rest, slowed - count):
                    yield first, *others


def _named(nodes: Sequence[str], slowness: Array, phases: Array) -> dict[str, SlownessAndPhase]:
    """Return the speed of each node in the first row of the two arrays."""
    return dict(zip(nodes, zip(slowness[0].tolist(), phases[0].tolist())))


@dataclass(frozen=True)
class SlownessGroup(ScheduleGroup):
    """The members with one period, and with a given number of listed nodes at each slowness."""

    space: SpeedAttractorSpace
    sizes: SlownessCounts
    #: The speeds of the idle nodes that give this period.
    idle: PeriodWeight

    def schedules(self, start: int, size: int) -> SpeedRanks:
        nodes = tuple(self.space.node_index[node] for node in self.space.listed)
        return SpeedRanks(nodes, self.sizes, self.period, start, size)

    def schedule(self, index: int) -> Schedule:
        idle = {node: (k, 0) for node, k in zip(self.space.idle, self.idle.simplest)}
        listed = _named(self.space.listed, *self.schedules(index, 1).speeds(index, 1))
        return self.space.member(listed | idle)


@dataclass(frozen=True)
class SpeedDrawGroup(ScheduleGroup):
    """All the draws, simplest first."""

    space: SpeedAttractorSpace
    stream: SpeedDraws

    def schedules(self, start: int, size: int) -> SpeedDraws:
        return replace(self.stream, draws=self.stream.draws[start : start + size])

    def schedule(self, index: int) -> Schedule:
        slowness, phases, _ = next(self.schedules(index, 1).speeds(1))
        return self.space.member(_named([*self.space.choices], slowness, phases))
