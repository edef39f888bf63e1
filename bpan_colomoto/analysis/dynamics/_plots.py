"""The plots of attractors. Each takes the given Axes or new ones, and returns them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..._support._shares import interval
from ..._support._words import counted
from ...display import _drawing as draw
from ._attractors import HIDDEN, Attractor, Attractors
from ._merging import MergedAttractors
from ._novelty import are_new
from ._rows import AttractorRow, AttractorRows, heaviest
from ._views import kind_of, under

_ROWS = 30
_NOVELTY = {True: "new phenotype", False: "synchronous phenotype", None: "phenotype perhaps new"}


def orbit(attractor: Attractor, ax: Axes | None) -> Axes:
    """Nodes against substeps, with the moving nodes first."""
    period = attractor.scheduled.timing.period
    steps = max(2, attractor.length)  # a fixed point is shown twice, to show that it comes back
    count = min(steps * period, draw.MAX_SUBSTEPS)
    states = attractor.scheduled.states(attractor.first, 1, count + 1)
    moving = set(attractor.moving)
    nodes = sorted(attractor, key=lambda node: node not in moving)
    nodes = nodes[: len(nodes) if len(nodes) <= 16 else min(len(moving) or 16, draw.NODES_SHOWN)]
    ax = draw.axes(ax, min(12, 5 + draw.INCH * count), 1.6 + draw.INCH * len(nodes))
    handles = draw.cells(ax, [[state[node] for state in states] for node in nodes])
    ends = range(0, count + 1, period)
    if period > 1:
        for t in ends:
            ax.axvspan(
                t - 0.5, t + 0.5, fill=False, edgecolor="black", linewidth=1.5, clip_on=False
            )
        handles.append(Patch(fill=False, linewidth=1.5, label="step boundary"))
    part = f" ({len(nodes)} of {len(attractor)})" if len(nodes) < len(attractor) else ""
    draw.label_rows(ax, nodes, "node" + part)
    for label, node in zip(ax.get_yticklabels(), nodes):
        label.set_fontweight("bold" if node in moving else "normal")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlim(-0.5, count + 0.5)
    ax.set_xlabel(f"substeps done ({period} in a step); nodes in bold move")
    heading = f"{kind_of(attractor).capitalize()} {under(attractor.scheduled.schedule)}"
    if attractor.kind == HIDDEN:
        heading += f": {_NOVELTY[are_new([attractor])[0]]}"
    draw.title(ax, heading, count, steps * period, "first substeps:")
    draw.legend(ax, handles)
    return ax


class _Bars(NamedTuple):
    """The shares that stand beside a grid of phenotypes."""

    shares: Sequence[float]
    name: str
    bounds: Sequence[tuple[float, float]] | None = None


def _phenotypes_with_bars(
    ax: Axes | None,
    labels: Sequence[str],
    phenotypes: Sequence[Mapping[str, Any]],
    bars: _Bars | None,
) -> Axes:
    """A grid of levels, and a second panel if there are shares."""
    width = max(1.5, draw.INCH * len(draw.shown_nodes(phenotypes)[0]))
    margin = 2.5 + 0.08 * max(map(len, labels), default=0) + (0 if bars is None else 2)
    ax = last = draw.axes(ax, width + margin, 2.2 + draw.INCH * len(labels))
    if bars is not None:
        last = draw.split(ax, [width, 2])[1]
        draw.share_bars(last, bars.shares, bars.bounds, draw.GREY, bars.name)
    draw.legend(last, draw.phenotype_grid(ax, phenotypes))
    draw.label_rows(ax, labels, "attractor")
    ax.set_yticks(range(len(labels)), labels)  # they hold no names, and are not to be shortened
    return ax


def _label(row: AttractorRow, rows: AttractorRows) -> str:
    parts = [f"{row.kind} #{row.number}"]
    if len(row.phases.indices) > 1:
        parts.append(f"{len(row.phases.indices):,} phases, {row.substeps} substeps")
    if HIDDEN in row.kind:
        parts.append(_NOVELTY[rows.new[row.number]])
    return ", ".join(parts)


def _heading(result: Attractors) -> str:
    subject = "Attractors" if result.complete else "Some attractors"
    return " ".join(filter(None, [subject, result.scope, under(result.scheduled.schedule)]))


def _draw_rows(
    ax: Axes | None, result: Attractors, rows: AttractorRows, bars: _Bars | None
) -> Axes:
    labels = [_label(row, rows) for row in rows.shown]
    ax = _phenotypes_with_bars(ax, labels, [row.first for row in rows.shown], bars)
    which = "first" if bars is None else "largest"
    draw.title(ax, _heading(result), len(labels), rows.count, which)
    return ax


def _share_bars(result: Attractors, arrivals: Iterable[int]) -> _Bars:
    name = "basin: share of states" if result.starts is None else "share of the starts"
    return _Bars([count / result.start_count for count in arrivals], name)


def attractors(result: Attractors, ax: Axes | None) -> Axes:
    arrivals, bars = result.found.arrivals, None
    rows = AttractorRows(result, arrivals, _ROWS)
    if arrivals is not None:
        bars = _share_bars(result, (row.total(arrivals) for row in rows.shown))
    return _draw_rows(ax, result, rows, bars)


def merged(result: MergedAttractors) -> Axes:
    count, bars = len(result.levels), None
    places = heaviest(result.arrivals, count, _ROWS)
    if result.arrivals is not None:
        bars = _share_bars(result.attractors, result.arrivals[places])
    labels = [f"#{i}, {counted(int(result.counts[i]), 'attractor')}" for i in places]
    ax = _phenotypes_with_bars(None, labels, [*map(result.phenotype, places)], bars)
    ax.set_ylabel("phenotype")
    which = "first" if bars is None else "largest"
    draw.title(ax, _heading(result.attractors), len(places), count, which)
    return ax


def basin_estimate(result: Attractors, draws: Sequence[int], ax: Axes | None) -> Axes:
    weights = np.array(draws)
    rows = AttractorRows(result, weights, _ROWS)
    rows.shown.sort(key=lambda row: -row.total(weights))
    hits = [row.total(weights) for row in rows.shown]
    bounds = [interval(count, sum(draws)) for count in hits]
    bars = _Bars([count / sum(draws) for count in hits], "basin: share of states", bounds)
    return _draw_rows(ax, result, rows, bars)
