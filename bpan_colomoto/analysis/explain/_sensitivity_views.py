"""The report and the plot of a sensitivity."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..._support._hints import hint
from ..._support._shares import interval
from ..._support._words import counted, listed, percent, shortened
from ...display._report import MAX_HEADLINE, Figure, Report, Table, cut_short
from ..dynamics._views import estimate
from ..runs._fate import Fate
from ._contrasts import Contrasts, Difference, Ratio

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS = 12
#: The headline leaves out a node whose effect is below this fraction of the strongest effect.
_WORTH_NAMING = 0.1


def _share(result: Contrasts, ratio: Ratio) -> Figure:
    if not ratio.total:
        return Figure("·")
    return Figure("{} ({})".format(*estimate(*ratio)) if result.sampled else percent(ratio.share))


def _points(difference: float) -> Figure:
    return Figure("·" if math.isnan(difference) else f"{100 * difference:+z.1f}")


def _together(result: Contrasts) -> str:
    return "both slowed" if result.checked.is_speeds else "in one o-block"


def _table(result: Contrasts, size: int, headers: list[str], source: str) -> Table:
    """Return the table of the nodes (size 1) or the pairs (size 2) with the strongest effect."""
    groups = result.ranked(size)
    rows = []
    for group in groups[:_ROWS]:
        outside, inside = result.contrast(*group)
        change = _points(inside.share - outside.share)
        rows.append([" & ".join(group), _share(result, outside), _share(result, inside), change])
    return cut_short(Table([*headers, "change"], rows), len(groups), "strongest", source)


def _headline(result: Contrasts) -> str:
    """Say how common the outcome is, and which nodes surely matter most."""
    scope = shortened(result.checked.schedule_words, 70)
    if result.sample is not None:
        scope = f"{counted(result.sample, result.unit)} drawn from {scope}"
    elif result.unit == "run":
        scope = f"the runs under {scope}"
    outcome = result.outcome
    predicate = f"give {outcome}"
    if isinstance(outcome, Fate) and outcome.negated:
        predicate = f"lack {~outcome}"
    share = f"{percent(result.overall.share)} of {scope} {predicate}."
    if result.sampled:
        share = f"Sampled: {share}"
    effects = {node: result.effect(node) for (node,) in result.ranked(1)[:3]}
    threshold = _WORTH_NAMING * max(effects.values(), default=0)
    leaders = [node for node, effect in effects.items() if effect > 0 and effect >= threshold]
    verdict = "No node's speed is seen to matter."
    if leaders:
        verdict = (
            f"{shortened(listed(leaders))} {'matters' if len(leaders) == 1 else 'matter'} most."
        )
    return f"{shortened(share, MAX_HEADLINE - len(verdict) - 1)} {verdict}"


def _notes(result: Contrasts) -> Iterator[str]:
    """Yield the legend, the baseline and the warnings."""
    brackets = ", with 95% intervals" if result.sampled else ""
    yield f"Shares of {result.unit}s with the outcome{brackets}. A change is in percentage points."
    if result.baseline_change is not None:
        yield (
            f"Baseline: slowing {listed(result.baseline_nodes, 3)}, whose speed cannot matter, "
            f"gives {_points(result.baseline_change.points)} points. Nodes are ranked by their "
            "distance from it."
        )
    elif result.outcome.by_length or not result.checked.is_speeds:
        yield (
            "The period alone, or the other nodes of an o-block, can cause a change. No input or "
            "fixed node varies in this space, so there is no baseline for that."
        )
    if result.shown_new is not None and result.overall.shown:
        share = percent(result.shown_new / result.overall.total)
        yield f"{share} of schedules give such a fixed point whose phenotype is new too."
    if result.checked.is_speeds:
        yield "Schedules are weighted by their probability."
    yield from result.notes
    yield f"{hint('pairs()', '--format csv --pairs')} gives the same for pairs of nodes."


def sensitivity_report(result: Contrasts) -> Report:
    nodes = _table(result, 1, ["node", "fast", "slowed"], "to_frame()")

    def pairs() -> list[Table]:
        table = _table(result, 2, ["pair", "otherwise", _together(result)], "pairs()")
        return [table] if table.rows else []

    return Report(_headline(result), [nodes] if nodes.rows else [], list(_notes(result)), pairs)


def plot_sensitivity(result: Contrasts, ax: Axes | None) -> Axes:
    """Draw two panels: the nodes, and the pairs, with the strongest effect."""
    from ...display import _drawing as draw

    nodes = result.ranked(1)
    pairs = result.ranked(2)
    height = draw.INCH * min(_ROWS, max(3, len(nodes), len(pairs)))
    node_panel, pair_panel = draw.split(draw.axes(ax, 10.5, 2 + height), [1, 1])
    label = f"share of {result.unit}s with {draw.plain(result.outcome, 32)}"
    if result.sample is not None:
        label += f"\n({counted(result.sample, 'draw')}, 95% interval)"
    _draw_nodes(node_panel, result, nodes[:_ROWS])
    node_panel.set_xlabel(f"change when slowed, in points of the\n{label}")
    _draw_pairs(pair_panel, result, pairs[:_ROWS])
    draw.as_shares(pair_panel, label)
    for panel, ranked, noun in (node_panel, nodes, "node"), (pair_panel, pairs, "pair"):
        draw.label_rows(panel, (" & ".join(group) for group in ranked[:_ROWS]), noun)
        draw.title(panel, f"{noun.capitalize()}s", len(ranked[:_ROWS]), len(ranked), "strongest")
        below = 0.5, -0.85 / (0.6 + height)
        panel.legend(loc="upper center", bbox_to_anchor=below, ncols=3, frameon=False,
                     columnspacing=0.8, handletextpad=0.3)  # fmt: skip
    return node_panel


def _draw_nodes(panel: Axes, result: Contrasts, nodes: list[tuple[str, ...]]) -> None:
    """Draw a bar from the baseline to each node's change."""
    from ...display import _drawing as draw

    baseline = 0.0
    label = "no change"
    if result.baseline_change is not None:
        baseline = 100 * result.baseline_change.points
        label = draw.plain(f"baseline: slowing {listed(result.baseline_nodes, 1)}", 50)
    changes = [result.change(*node) or Difference(math.nan, 0) for node in nodes]
    points, margins = 100 * np.array(changes).reshape(-1, 2).T
    errors = margins if result.sampled else None
    panel.barh(range(len(nodes)), points, left=baseline, xerr=errors, color=draw.BLUE, height=0.7)
    panel.axvline(baseline, color="black", linewidth=1, label=label)
    panel.use_sticky_edges = False
    panel.xaxis.set_major_formatter(lambda change, _: f"{change:+zg}")
    panel.spines[["top", "right"]].set_visible(False)


def _draw_pairs(panel: Axes, result: Contrasts, pairs: list[tuple[str, ...]]) -> None:
    """Draw the two shares of each pair, joined by a line."""
    from ...display import _drawing as draw

    panel.axvline(result.overall.share, color=draw.GREY, linestyle=":", label=f"all {result.unit}s")
    contrasts = [result.contrast(*pair) for pair in pairs]
    shares = np.array([(apart.share, joint.share) for apart, joint in contrasts]).reshape(-1, 2)
    rows = np.arange(len(shares))
    panel.hlines(rows, shares[:, 0], shares[:, 1], color="#CCCCCC", zorder=1)
    sides = ("o", draw.BLUE, "otherwise"), ("D", draw.ORANGE, _together(result))
    for side, (marker, colour, label) in enumerate(sides):
        errors = None
        if result.sampled:
            bounds = np.array([interval(*ratios[side]) for ratios in contrasts]).reshape(-1, 2)
            errors = np.abs(bounds.T - shares[:, side])
        panel.errorbar(shares[:, side], rows, xerr=errors, fmt=marker, color=colour, label=label)
