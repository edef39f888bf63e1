"""Which periods the speeds of some nodes give, and how often."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from ...engines._timing import check_period

#: The slownesses that a node may have.
Slownesses = tuple[int, ...]


class PeriodWeight(NamedTuple):
    """Some of the ways in which a list of nodes can be timed."""

    members: int
    weight: int
    #: The fewest nodes that one of them slows, and its slownesses as pairs (earlier pair, last).
    slowed: int
    chain: Any

    @property
    def simplest(self) -> list[int]:
        slowness = []
        chain = self.chain
        while chain:
            chain, k = chain
            slowness.append(k)
        return slowness[::-1]

    def joined(self, other: PeriodWeight | None) -> PeriodWeight:
        if other is None:
            return self
        simpler = self if self.slowed < other.slowed else other
        return simpler._replace(
            members=self.members + other.members, weight=self.weight + other.weight
        )


def speed_weight(choices: Slownesses, slowness: int) -> int:
    """The chance of one slowness and phase, as a whole number out of :func:`node_weight`."""
    return math.lcm(*choices) // slowness


def node_weight(choices: Slownesses) -> int:
    return len(choices) * math.lcm(*choices)


def by_period(nodes: Iterable[tuple[Slownesses, Slownesses]]) -> dict[int, PeriodWeight]:
    """The timings of each period. A node comes as its choices, and those of them to count."""
    found = {1: PeriodWeight(1, 1, 0, ())}
    for choices, counted in nodes:
        before = found
        found = {}
        weight = math.lcm(*choices)
        for period, earlier in before.items():
            for k in counted:
                check_period(longer := math.lcm(period, k))
                slowed = earlier.slowed + 1 if k > 1 else earlier.slowed
                more = PeriodWeight(
                    earlier.members * k, earlier.weight * weight, slowed, (earlier.chain, k)
                )
                found[longer] = more.joined(found.get(longer))
    return found


def raised(period: int, others: dict[int, PeriodWeight]) -> dict[int, PeriodWeight]:
    """The timings of other nodes, by the period that they make together with this one."""
    found: dict[int, PeriodWeight] = {}
    for other_period, timings in others.items():
        both = math.lcm(period, other_period)
        found[both] = timings.joined(found.get(both))
    return found
