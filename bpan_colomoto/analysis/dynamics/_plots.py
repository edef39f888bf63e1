"""The plots of attractors. Each takes the given Axes or new ones, and returns them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..._support._shares import interval
from ..._support._words import counted
from ...display import _drawing as draw
from ...display._level_columns import FEW_NODES
from ._attractors import HIDDEN, Attractor, Attractors
from ._merging import MergedAttractors
from ._novelty import are_new
from ._rows import AttractorRow, AttractorRows, heaviest
from ._views import kind_of, under

_MAX_ROWS = 30
_NOVELTY = {True: "new phenotype", False: "synchronous phenotype", None: "phenotype perhaps new"}


def orbit(attractor: Attractor, ax: Axes | None) -> Axes:
    """Draw the levels against the substeps, with the oscillating nodes first."""
    period = attractor.scheduled.timing.period
    steps = max(2, attractor.length)  # a fixed point is shown twice, to show that it returns
    n_substeps = min(steps * period, draw.MAX_SUBSTEPS)
    states = attractor.scheduled.states(attractor.first, 1, n_substeps + 1)
    moving = set(attractor.moving)
    nodes = sorted(attractor, key=lambda node: node not in moving)
    if len(nodes) > FEW_NODES:
        nodes = nodes[: min(len(moving) or FEW_NODES, draw.NODES_SHOWN)]
    ax = draw.axes(ax, min(12, 5 + draw.INCH * n_substeps), 1.6 + draw.INCH * len(nodes))
    handles = draw.cells(ax, [[state[node] for state in states] for node in nodes])
    if period > 1:
        for t in range(0, n_substeps + 1, period):
            ax.axvspan(
                t - 0.5, t + 0.5, fill=False, edgecolor="black", linewidth=1.5, clip_on=False
            )
        handles.append(Patch(fill=False, linewidth=1.5, label="step boundary"))
    subset = f" ({len(nodes)} of {len(attractor)})" if len(nodes) < len(attractor) else ""
    draw.label_rows(ax, nodes, "node" + subset)
    for label, node in zip(ax.get_yticklabels(), nodes):
        label.set_fontweight("bold" if node in moving else "normal")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlim(-0.5, n_substeps + 0.5)
    ax.set_xlabel(f"substeps ({period} per step); nodes in bold oscillate")
    title = f"{kind_of(attractor).capitalize()} {under(attractor.schedule)}"
    if attractor.kind == HIDDEN:
        title += f": {_NOVELTY[are_new([attractor])[0]]}"
    if n_substeps < steps * period:
        title += f"\n(the first {n_substeps} of {steps * period:,} substeps)"
    ax.set_title(draw.plain(title, 140), fontsize="medium", loc="left")
    draw.legend(ax, handles)
    return ax


def attractors(result: Attractors, ax: Axes | None) -> Axes:
    """Draw the phenotypes of attractors, and their basins if those were counted."""
    arrivals = result.found.arrivals
    rows = AttractorRows(result, arrivals, _MAX_ROWS)
    bars = None
    if arrivals is not None:
        bars = _Bars([row.total(arrivals) / result.start_count for row in rows.shown])
    return _draw_rows(ax, result, rows, bars)


def merged(result: MergedAttractors) -> Axes:
    """Draw the phenotypes of the read-outs, and their basins if those were counted."""
    rows = heaviest(result.arrivals, len(result.levels), _MAX_ROWS)
    bars = None
    if result.arrivals is not None:
        bars = _Bars((result.arrivals[rows] / result.attractors.start_count).tolist())
    labels = [f"#{row}, {counted(int(result.counts[row]), 'attractor')}" for row in rows]
    ax = _draw_phenotypes(None, labels, [*map(result.phenotype, rows)], bars)
    ax.set_ylabel("phenotype")
    which = "first" if bars is None else "largest"
    draw.title(ax, _title(result.attractors), len(rows), len(result.levels), which)
    return ax


def basin_estimate(result: Attractors, draws: Sequence[int], ax: Axes | None) -> Axes:
    """Draw the phenotypes that random initial states reached, with their shares and intervals."""
    weights = np.array(draws)
    rows = AttractorRows(result, weights, _MAX_ROWS)
    hits = [row.total(weights) for row in rows.shown]
    shares = [count / sum(draws) for count in hits]
    bounds = [interval(count, sum(draws)) for count in hits]
    return _draw_rows(ax, result, rows, _Bars(shares, bounds))


class _Bars(NamedTuple):
    """The shares that stand beside a grid of phenotypes, with their intervals if sampled."""

    shares: Sequence[float]
    bounds: Sequence[tuple[float, float]] | None = None


def _draw_rows(
    ax: Axes | None, result: Attractors, rows: AttractorRows, bars: _Bars | None
) -> Axes:
    labels = [_label(row, rows) for row in rows.shown]
    ax = _draw_phenotypes(ax, labels, [row.first for row in rows.shown], bars)
    which = "first" if bars is None else "largest"
    draw.title(ax, _title(result), len(labels), rows.count, which)
    return ax


def _draw_phenotypes(
    ax: Axes | None,
    labels: Sequence[str],
    phenotypes: Sequence[Mapping[str, Any]],
    bars: _Bars | None,
) -> Axes:
    """Draw a grid of levels, and a second panel if there are shares."""
    grid_width = max(1.5, draw.INCH * len(draw.shown_nodes(phenotypes)[0]))
    bars_width = 0 if bars is None else 2
    margin = 2.5 + 0.08 * max(map(len, labels), default=0)
    ax = draw.axes(ax, grid_width + bars_width + margin, 2.2 + draw.INCH * len(labels))
    last_panel = ax
    if bars is not None:
        _, last_panel = draw.split(ax, [grid_width, bars_width])
        draw.share_bars(last_panel, bars.shares, bars.bounds, draw.GREY, "share of initial states")
    draw.legend(last_panel, draw.phenotype_grid(ax, phenotypes))
    draw.label_rows(ax, labels, "attractor", most=100)
    return ax


def _label(row: AttractorRow, rows: AttractorRows) -> str:
    parts = [f"{row.kind} #{row.number}"]
    if len(row.groups) > 1:
        parts.append(f"{len(row.indices):,} alike")
    elif len(row.indices) > 1:
        parts.append(f"{len(row.indices):,} phases, {row.substeps or '?'} substeps")
    if HIDDEN in row.kind:
        parts.append(_NOVELTY[rows.new[row.number]])
    return ", ".join(parts)


def _title(result: Attractors) -> str:
    subject = "Attractors" if result.complete else "Some attractors"
    return " ".join(filter(None, [subject, result.scope, under(result.schedule)]))
