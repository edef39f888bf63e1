"""The plan for ``Speeds``: a stratum for each way to share out the slownesses, and each period.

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
    PaceDraws,
    Paces,
    Spread,
    arrangements_of,
    period_of,
    phasings_of,
)
from ...schedules._block_parallel import brief
from ...schedules._schedule import Schedule, unnamed
from ...schedules._speeds import Pace, Speeds, paced
from ..dynamics._system import System
from ._periods import PeriodWeight, Slownesses, by_period, node_weight, pace_weight, raised
from ._plan import DRAW, Amount, Extent, Plan, Stratum
from ._shape_selection import stream_key

_DRAWS_AT_ONCE = 2**16


class SpeedPlan(Plan):
    parallel = True

    def __init__(self, space: Speeds, system: System) -> None:
        net, self._space, self.place = system.net, space, system.place
        unnamed(space.nodes, net.nodes, "The space")
        #: In the model's order, so that equal spaces have one plan.
        self.choices = {n: space.slowness[n] for n in net.nodes if n in space.slowness}
        still = {*net.fixed, *net.inputs}
        self.idle = [node for node in self.choices if node in still]
        self._groups: dict[Slownesses, list[str]] = {}
        for node, choices in self.choices.items():
            if node not in still:
                self._groups.setdefault(choices, []).append(node)
        self.listed = [*itertools.chain(*self._groups.values())]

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

    def simplest_first(self) -> Iterator[Stratum]:
        idle = by_period((self.choices[node],) * 2 for node in self.idle)
        fewest = min(timings.slowed for timings in idle.values())
        groups = [(choices, len(nodes)) for choices, nodes in self._groups.items()]
        waiting: list[Stratum] = []
        for slowed in range(len(self.listed) + 1):
            for spread in _spreads(groups, slowed):
                for period, timings in raised(period_of(spread), idle).items():
                    waiting.append(self._stratum(spread, slowed, period, timings))
            waiting.sort(key=lambda stratum: (stratum.slowed, stratum.period))
            yield from (stratum for stratum in waiting if stratum.slowed <= slowed + fewest)
            waiting = [stratum for stratum in waiting if stratum.slowed > slowed + fewest]
        yield from waiting

    def _stratum(self, spread: Spread, slowed: int, period: int, idle: PeriodWeight) -> OneSpread:
        rotations = period_of(spread)
        weight = rotations * math.prod(
            pace_weight(choices, k) ** count
            for choices, group in zip(self._groups, spread)
            for k, count in group
        )
        members, size = rotations * idle.members, arrangements_of(spread) * phasings_of(spread)
        each = Amount(members, members, weight * idle.weight)
        return OneSpread(size, slowed + idle.slowed, period, each, self, spread, idle)

    def drawn(self, draws: int, seed: int) -> list[Stratum]:
        check_memory(40 * draws, f"Ordering {counted(draws, 'draw')}", "Draw fewer.")
        longest, nodes = self.periods[-1], tuple(self.place[node] for node in self.choices)
        stream = PaceDraws(nodes, tuple(self.choices.values()), stream_key(seed), np.arange(draws))
        simplicity = np.concatenate(
            [
                np.count_nonzero(slowness > 1, axis=1) * (longest + 1) + periods
                for slowness, _, periods in stream.paces(_DRAWS_AT_ONCE)
            ]
        )
        slowed, periods = np.divmod(simplicity, longest + 1)
        stream = replace(stream, draws=np.argsort(simplicity, kind="stable"))
        return [SpeedSample(draws, int(slowed.max()), int(periods.max()), DRAW, self, stream)]

    def member(self, paces: dict[str, Pace]) -> Schedule:
        """The member with a pace for every node, without its fast nodes."""
        return brief(paced({node: paces[node] for node in self.choices}))


def _spreads(groups: Sequence[tuple[Slownesses, int]], slowed: int) -> Iterator[Spread]:
    """Every way to slow so many nodes, of groups that each have their choices and their size."""
    if not groups:
        yield ()
        return
    (choices, size), *rest = groups
    slow = [k for k in choices if k > 1]
    least = sum(n for own, n in rest if own[0] > 1)
    most = sum(n for own, n in rest if own[-1] > 1)
    for count in range(size if choices[0] > 1 else 0, size + 1 if slow else 1):
        if least <= slowed - count <= most:
            for taken in itertools.combinations_with_replacement(slow, count):
                own = tuple(sorted((Counter(taken) + Counter({1: size - count})).items()))
                yield from ((own, *others) for others in _spreads(rest, slowed - count))


def _named(nodes: Sequence[str], slowness: Array, phases: Array) -> dict[str, Pace]:
    return dict(zip(nodes, zip(slowness[0].tolist(), phases[0].tolist())))


@dataclass(frozen=True)
class OneSpread(Stratum):
    """So many listed nodes at each slowness, under the timings of idle nodes that give a period."""

    plan: SpeedPlan
    spread: Spread
    idle: PeriodWeight

    def listing(self, start: int, size: int) -> Paces:
        nodes = tuple(self.plan.place[node] for node in self.plan.listed)
        return Paces(nodes, self.spread, self.period, start, size)

    def schedule(self, index: int) -> Schedule:
        idle = {node: (k, 0) for node, k in zip(self.plan.idle, self.idle.simplest)}
        listed = _named(self.plan.listed, *self.listing(index, 1).paces(index, 1))
        return self.plan.member(listed | idle)


@dataclass(frozen=True)
class SpeedSample(Stratum):
    """All the draws, simplest first."""

    plan: SpeedPlan
    stream: PaceDraws

    def listing(self, start: int, size: int) -> PaceDraws:
        return replace(self.stream, draws=self.stream.draws[start : start + size])

    def schedule(self, index: int) -> Schedule:
        slowness, phases, _ = next(self.listing(index, 1).paces(1))
        return self.plan.member(_named([*self.plan.choices], slowness, phases))
