"""The plot of a sensitivity."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes

from ..._support._shares import interval
from ..._support._words import counted, listed
from ...display import _drawing as draw
from ...schedules._speeds import Speeds
from ._contrasts import Contrasts, Difference, Ratio

_TOP = 12


def sensitivity(result: Contrasts, ax: Axes | None) -> Axes:
    """Two panels: the strongest nodes, and the strongest pairs."""
    rankings = result.ranked(1), result.ranked(2)
    height = min(_TOP, max(3, *map(len, rankings)))
    nodes, pairs = draw.split(draw.axes(ax, 10.5, 2 + draw.INCH * height), [1, 1])
    share = f"share of {result.unit}s with {draw.plain(result.outcome, 32)}"
    sampled = f"\n({counted(result.sample, 'draw')}, 95% interval)" if result.sample else ""
    _changes(nodes, result, [node for (node,) in rankings[0][:_TOP]])
    nodes.set_xlabel(f"change when slowed, in points of the\n{share}{sampled}")
    together = "both slowed" if isinstance(result.space, Speeds) else "in one o-block"
    pairs.axvline(result.overall.share, color=draw.GREY, linestyle=":", label=f"all {result.unit}s")
    contrasts = [result.contrast(*pair) for pair in rankings[1][:_TOP]]
    _dumbbells(pairs, contrasts, ["apart", together], result.sampled)
    draw.as_shares(pairs, share + sampled)
    for panel, ranked, noun in zip([nodes, pairs], rankings, ["node", "pair"]):
        draw.label_rows(panel, (" & ".join(group) for group in ranked[:_TOP]), noun)
        draw.title(panel, f"{noun.capitalize()}s", len(ranked[:_TOP]), len(ranked), "strongest")
        below = 0.5, -0.85 / (0.6 + draw.INCH * height)
        panel.legend(loc="upper center", bbox_to_anchor=below, ncols=3, frameon=False,
                     columnspacing=0.8, handletextpad=0.3)  # fmt: skip
    return nodes


def _changes(panel: Axes, result: Contrasts, nodes: list[str]) -> None:
    """A bar from the baseline to each node's change."""
    base, label = 0.0, "no change"
    if result.baseline is not None:
        fast, slowed = result.baseline
        base = 100 * (slowed.share - fast.share)
        label = draw.plain(f"baseline: slowing {listed(result.baseline_nodes, 1)}", 50)
    changes = [result.change(node) or Difference(math.nan, 0) for node in nodes]
    points, margins = 100 * np.array(changes).reshape(-1, 2).T
    errors = margins if result.sampled else None
    panel.barh(range(len(nodes)), points, left=base, xerr=errors, color=draw.BLUE, height=0.7)
    panel.axvline(base, color="black", linewidth=1, label=label)
    panel.use_sticky_edges = False
    panel.xaxis.set_major_formatter(lambda change, _: f"{change:+zg}")
    panel.spines[["top", "right"]].set_visible(False)


def _dumbbells(
    panel: Axes, contrasts: list[tuple[Ratio, Ratio]], sides: list[str], sampled: bool
) -> None:
    shares = np.array([[ratio.share for ratio in pair] for pair in contrasts]).reshape(-1, 2)
    y = np.arange(len(shares))
    panel.hlines(y, shares[:, 0], shares[:, 1], color="#CCCCCC", zorder=1)
    for i, (marker, colour) in enumerate([("o", draw.BLUE), ("D", draw.ORANGE)]):
        errors = None
        if sampled:
            bounds = np.array([interval(*pair[i]) for pair in contrasts]).reshape(-1, 2)
            errors = np.abs(bounds.T - shares[:, i])
        panel.errorbar(shares[:, i], y, xerr=errors, fmt=marker, color=colour, label=sides[i])
