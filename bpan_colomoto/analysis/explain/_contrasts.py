"""How often an outcome shows, by the timing of each node and pair."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..._support._shares import interval
from ..runs._fate import Outcome
from ..spaces._attractor_space import Space
from ..spaces._space_words import SpaceWords

#: In a space of speeds, the size of a pair whose nodes are both slowed, but not equally.
MIXED = 0


class Ratio(NamedTuple):
    """Of ``total`` schedules, draws or weight, ``shown`` show the outcome."""

    shown: int
    total: int

    @property
    def share(self) -> float:
        return self.shown / self.total if self.total else float("nan")


#: The ratios of each node and each pair, by size. See ``Contrasts.by_size``.
BySize = dict[tuple[str, ...], dict[int, Ratio]]


class Difference(NamedTuple):
    """A difference of two shares, and how far a sample may have missed it."""

    points: float
    margin: float


@dataclass(frozen=True)
class Contrasts:
    """All that one call of ``sensitivity`` counted."""

    outcome: Outcome
    space: Space
    words: SpaceWords = field(compare=False)
    #: The number of draws; None if the shares are exact.
    sample: int | None
    overall: Ratio
    #: For a node, or for two that share an o-block, the ratio at each size of that o-block. In a
    #: space of speeds: for a node, or for two that are both slowed, at each slowness above 1.
    by_size: BySize
    #: The nodes of the space whose own timing cannot matter, as inputs and fixed nodes.
    idle: tuple[str, ...] = ()
    #: For a new fixed point: how much of ``overall`` has one whose phenotype is new too.
    shown_new: int | None = field(default=None, compare=False)
    #: What the shares are of.
    unit: str = "schedule"
    notes: Sequence[str] = ()

    @property
    def sampled(self) -> bool:
        return self.sample is not None

    def contrast(self, *nodes: str) -> tuple[Ratio, Ratio]:
        """The ratio when a node is fast, or two are apart; and when slowed, or together."""
        inside = pooled(*self.by_size.get(nodes, {}).values())
        return Ratio(self.overall.shown - inside.shown, self.overall.total - inside.total), inside

    @property
    def pairs(self) -> list[tuple[str, ...]]:
        """The pairs that are together in some schedule, in the order of the nodes."""
        place = {node: i for i, node in enumerate(self.space.nodes)}
        pairs = (group for group in self.by_size if len(group) == 2)
        return sorted(pairs, key=lambda pair: (place[pair[0]], place[pair[1]]))

    @cached_property
    def baseline_nodes(self) -> list[str]:
        """The idle nodes that are fast in some schedules, and slowed in others."""
        if self.unit == "run" and self.words.independent:
            return []  # nodes draw by themselves, so slowing an idle one changes no run
        return [node for node in self.idle if all(side.total for side in self.contrast(node))]

    @cached_property
    def baseline(self) -> tuple[Ratio, Ratio] | None:
        """The contrast of those nodes, taken together: what slowing does when the node does not."""
        if not self.baseline_nodes:
            return None
        fast, slowed = zip(*map(self.contrast, self.baseline_nodes))
        return pooled(*fast), pooled(*slowed)

    def change(self, *nodes: str) -> Difference | None:
        """What slowing does to the share: for one node, beyond the baseline."""
        own = self._difference(*self.contrast(*nodes))
        if own is None or len(nodes) > 1 or self._base is None:
            return own
        return Difference(own.points - self._base.points, math.hypot(own.margin, self._base.margin))

    def effect(self, *nodes: str) -> float:
        """Positive if the timing of a node or a pair surely moves the share."""
        change = self.change(*nodes)
        return -math.inf if change is None else abs(change.points) - change.margin

    def ranked(self, size: int) -> list[tuple[str, ...]]:
        """The nodes (size 1) or the pairs (size 2) with no idle node, by their effect."""
        groups = self.pairs if size == 2 else [(node,) for node in self.space.nodes]
        candidates = filter(set(self.idle).isdisjoint, groups)
        return sorted(candidates, key=lambda group: -self.effect(*group))

    @cached_property
    def _base(self) -> Difference | None:
        return None if self.baseline is None else self._difference(*self.baseline)

    def _difference(self, outside: Ratio, inside: Ratio) -> Difference | None:
        if not (outside.total and inside.total):
            return None
        margin = 0.0
        if self.sampled:  # both half-widths, so that noise among many nodes does not lead
            (a, b), (c, d) = interval(*outside), interval(*inside)
            margin = (b - a + d - c) / 2
        return Difference(inside.share - outside.share, margin)


def pooled(*ratios: Ratio) -> Ratio:
    return Ratio(sum(ratio.shown for ratio in ratios), sum(ratio.total for ratio in ratios))
