"""The share of schedules with an outcome, by the speed of each node and each pair of nodes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..._support._shares import interval
from ...schedules._checked_space import CheckedSpace
from ..runs._fate import Outcome
from ..spaces._attractor_space import Space

#: In a space of speeds, the size of a pair whose nodes are both slowed, but not equally.
MIXED = 0


class Ratio(NamedTuple):
    """A weight of schedules or runs, ``total``, of which ``shown`` have the outcome."""

    shown: int
    total: int

    @property
    def share(self) -> float:
        return self.shown / self.total if self.total else float("nan")


#: For a node, or for two nodes in one o-block, the ratio at each size of that o-block. In
#: ``Speeds``: for a node, or for two nodes that are both slowed, at each slowness above 1.
BySize = dict[tuple[str, ...], dict[int, Ratio]]


class Difference(NamedTuple):
    """A difference of two shares, with its sampling error."""

    points: float
    margin: float


@dataclass(frozen=True)
class Contrasts:
    """The counts of one call of ``sensitivity``, and the differences that follow from them."""

    outcome: Outcome
    space: Space
    checked: CheckedSpace = field(compare=False)
    #: The number of draws; None if the shares are exact.
    sample: int | None
    overall: Ratio
    by_size: BySize
    #: The nodes of the space whose speed cannot matter, such as inputs and fixed nodes.
    idle: tuple[str, ...] = ()
    #: For a new fixed point: how much of ``overall`` has one whose phenotype is new too.
    shown_new: int | None = field(default=None, compare=False)
    #: What the shares count: "schedule" or "run".
    unit: str = "schedule"
    notes: Sequence[str] = ()

    @property
    def sampled(self) -> bool:
        return self.sample is not None

    def contrast(self, *nodes: str) -> tuple[Ratio, Ratio]:
        """Return the ratios of a node when fast and slowed, or of a pair apart and together."""
        inside = pooled(*self.by_size.get(nodes, {}).values())
        outside = Ratio(self.overall.shown - inside.shown, self.overall.total - inside.total)
        return outside, inside

    @property
    def pairs(self) -> list[tuple[str, ...]]:
        """The pairs that are together in some schedule, in the order of the nodes."""
        position = {node: i for i, node in enumerate(self.space.nodes)}
        pairs = (group for group in self.by_size if len(group) == 2)
        return sorted(pairs, key=lambda pair: (position[pair[0]], position[pair[1]]))

    @cached_property
    def baseline_nodes(self) -> list[str]:
        """The idle nodes that are fast in some schedules, and slowed in others."""
        if self.unit == "run" and self.checked.is_speeds:
            return []  # speeds are independent, so slowing an idle node changes no run
        return [node for node in self.idle if all(side.total for side in self.contrast(node))]

    @cached_property
    def baseline_change(self) -> Difference | None:
        """The change from slowing those nodes, pooled. It is due to the rest of the schedule."""
        if not self.baseline_nodes:
            return None
        fast, slowed = zip(*map(self.contrast, self.baseline_nodes))
        return self._difference(pooled(*fast), pooled(*slowed))

    def change(self, *nodes: str) -> Difference | None:
        """Return the change from slowing a pair, or from slowing a node minus the baseline."""
        change = self._difference(*self.contrast(*nodes))
        baseline = self.baseline_change
        if change is None or len(nodes) > 1 or baseline is None:
            return change
        margin = math.hypot(change.margin, baseline.margin)
        return Difference(change.points - baseline.points, margin)

    def effect(self, *nodes: str) -> float:
        """Return the size of a change minus its margin, which is positive if the change is sure."""
        change = self.change(*nodes)
        return -math.inf if change is None else abs(change.points) - change.margin

    def ranked(self, size: int) -> list[tuple[str, ...]]:
        """Return the nodes (size 1) or the pairs (size 2) with no idle node, by their effect."""
        groups = self.pairs if size == 2 else [(node,) for node in self.space.nodes]
        candidates = filter(set(self.idle).isdisjoint, groups)
        return sorted(candidates, key=lambda group: -self.effect(*group))

    def _difference(self, outside: Ratio, inside: Ratio) -> Difference | None:
        if not (outside.total and inside.total):
            return None
        margin = 0.0
        if self.sampled:  # both half-widths are added, so that noise among many nodes does not lead
            margin = sum(high - low for low, high in (interval(*outside), interval(*inside))) / 2
        return Difference(inside.share - outside.share, margin)


def pooled(*ratios: Ratio) -> Ratio:
    """Return the ratio of several disjoint sets of schedules together."""
    return Ratio(sum(ratio.shown for ratio in ratios), sum(ratio.total for ratio in ratios))
