"""The plan for ``Speeds``: a group for each way to share out the slownesses, and each period.

A node that is an input or ends up constant is *idle*: its timing can only raise the period. So the
timings of the other nodes are listed, and those of the idle nodes are counted by their period.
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
    """Takes the members by how many nodes they slow, and then by period."""

    parallel = True

    def __init__(self, space: Speeds, system: System) -> None:
        net, self._space, self.node_index = system.net, space, system.index
        unnamed(space.nodes, net.nodes, "The space")
        #: In the model's order, so that equal spaces have one plan.
        self.choices = {n: space.slowness[n] for n in net.nodes if n in space.slowness}
        still = {*net.fixed, *net.inputs}
        self.idle = [node for node in self.choices if node in still]
        self._alike: dict[Slownesses, list[str]] = {}
        for node, choices in self.choices.items():
            if node not in still:
                self._alike.setdefault(choices, []).append(node)
        self.listed = [*itertools.chain(*self._alike.values())]

    @cached_property
    def periods(self) -> list[int]:
        """Those that members have, ascending."""
        return sorted(by_period((choices, choices) for choices in self.choices.values()))

    def extent(self) -> Extent:
        listed = math.prod(sum(self.choices[node]) for node in self.listed)
        longest = self.periods[-1]
        return Extent(self._space.count, "members", True, listed // longest, longest)

    def whole(self) -> Amount:
        count = self._space.count
        return Amount(count, count, math.prod(map(node_weight, self.choices.values())))

    def simplest_first(self) -> Iterator[ScheduleGroup]:
        idle = by_period((self.choices[node],) * 2 for node in self.idle)
        fewest = min(timings.slowed for timings in idle.values())
        alike = [(choices, len(nodes)) for choices, nodes in self._alike.items()]
        waiting: list[ScheduleGroup] = []
        for slowed in range(len(self.listed) + 1):
            for sizes in _slowness_counts(alike, slowed):
                for period, timings in raised(period_of(sizes), idle).items():
                    waiting.append(self._group(sizes, slowed, period, timings))
            waiting.sort(key=lambda group: (group.slowed, group.period))
            yield from (group for group in waiting if group.slowed <= slowed + fewest)
            waiting = [group for group in waiting if group.slowed > slowed + fewest]
        yield from waiting

    def _group(
        self, sizes: SlownessCounts, slowed: int, period: int, idle: PeriodWeight
    ) -> SlownessGroup:
        """The members with these counts and this period, each standing for its rotations."""
        rotations = period_of(sizes)
        weight = rotations * math.prod(
            speed_weight(choices, k) ** count
            for choices, own_counts in zip(self._alike, sizes)
            for k, count in own_counts
        )
        members, size = (
            rotations * idle.members,
            arrangements_of(sizes) * phasings_of(sizes),
        )
        each = Amount(members, members, weight * idle.weight)
        return SlownessGroup(size, slowed + idle.slowed, period, each, self, sizes, idle)

    def drawn(self, draws: int, seed: int) -> list[ScheduleGroup]:
        check_memory(40 * draws, f"Ordering {counted(draws, 'draw')}", "Draw fewer.")
        longest, nodes = self.periods[-1], tuple(self.node_index[node] for node in self.choices)
        stream = SpeedDraws(nodes, tuple(self.choices.values()), stream_key(seed), np.arange(draws))
        simplicity = np.concatenate(
            [
                np.count_nonzero(slowness > 1, axis=1) * (longest + 1) + periods
                for slowness, _, periods in stream.speeds(_DRAWS_AT_ONCE)
            ]
        )
        slowed, periods = np.divmod(simplicity, longest + 1)
        stream = replace(stream, draws=np.argsort(simplicity, kind="stable"))
        return [SpeedDrawGroup(draws, int(slowed.max()), int(periods.max()), DRAW, self, stream)]

    def member(self, speeds: dict[str, SlownessAndPhase]) -> Schedule:
        """The member with a speed for every node, without its fast nodes."""
        return brief(schedule_with({node: speeds[node] for node in self.choices}))


def _slowness_counts(
    alike: Sequence[tuple[Slownesses, int]], slowed: int
) -> Iterator[SlownessCounts]:
    """Every way to slow so many nodes, of groups that each have their choices and their size."""
    if not alike:
        yield ()
        return
    (choices, size), *rest = alike
    slow = [k for k in choices if k > 1]
    least = sum(n for own, n in rest if own[0] > 1)
    most = sum(n for own, n in rest if own[-1] > 1)
    for count in range(size if choices[0] > 1 else 0, size + 1 if slow else 1):
        if least <= slowed - count <= most:
            for taken in itertools.combinations_with_replacement(slow, count):
                own = tuple(sorted((Counter(taken) + Counter({1: size - count})).items()))
                yield from ((own, *others) for others in _slowness_counts(rest, slowed - count))


def _named(nodes: Sequence[str], slowness: Array, phases: Array) -> dict[str, SlownessAndPhase]:
    return dict(zip(nodes, zip(slowness[0].tolist(), phases[0].tolist())))


@dataclass(frozen=True)
class SlownessGroup(ScheduleGroup):
    """So many listed nodes at each slowness, under the timings of idle nodes that give a period."""

    space: SpeedAttractorSpace
    sizes: SlownessCounts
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
