"""How often, on average, a space updates each node."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import fmean
from typing import Any

from ._any_space import checked_space
from ._fitted import FittedSpeeds
from ._schedule import update_times_of
from ._space import ScheduleSpace, family_of
from ._speeds import Speeds

_DRAWN = 1_000


def mean_rates(space: Any, nodes: Sequence[str]) -> dict[str, float]:
    """Each node's mean of 1/slowness. In a fitted space, or one of many shapes, it is estimated."""
    space, rates = checked_space(space, nodes), dict.fromkeys(nodes, 1.0)
    if isinstance(space, FittedSpeeds):
        space = space.sample(_DRAWN)
    if isinstance(space, Speeds):
        return rates | {n: fmean(1 / k for k in choices) for n, choices in space.slowness.items()}
    if isinstance(space, ScheduleSpace):
        family = family_of(space).grouped(None)
        shapes, n = family.shape_weights(_DRAWN, 0)[0], len(space.nodes)
        total = sum(shapes.values())
        shares = [count / total for count in shapes.values()]
        # Every node has each place equally often, and a substep updates one node of each o-block.
        own = ((n - sum(s) + len(s)) / n if family.parallel else 1 / len(s) for s in shapes)
        return rates | dict.fromkeys(space.nodes, fmean(own, shares))
    update_times = [update_times_of(schedule.over(nodes)) for schedule in space]
    return {node: fmean(len(own[node][1]) / own[node][0] for own in update_times) for node in nodes}
