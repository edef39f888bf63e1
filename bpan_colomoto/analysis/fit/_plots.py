"""The plot of a fit: the speeds before and after; or with no fit, the experiments."""

from __future__ import annotations

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from ...display import _drawing as draw
from ...schedules._speeds import speeds_in_words
from ._data import IMPOSSIBLE, FitData
from ._views import one_in

_NODES = 16
_LEAST_NODES = 6
_EXPERIMENTS = 30


def fit(data: FitData, ax: Axes | None) -> Axes:
    return _speeds(data, ax) if data.found else _experiments(data, ax)


def _speeds(data: FitData, ax: Axes | None) -> Axes:
    """Two panels with a stacked bar for each of the most constrained nodes."""
    nodes = data.speeds[: max(_LEAST_NODES, min(_NODES, sum(own.notable for own in data.speeds)))]
    choices = sorted({k for own in nodes for k in own.shares})
    colours = colormaps["cividis_r"](np.linspace(0.05, 0.95, len(choices)))
    ax = draw.axes(ax, 9, 1.8 + draw.INCH * len(nodes))
    after = np.array([[own.shares.get(k, 0) for own in nodes] for k in choices])
    before = np.array([[(k in own.shares) / len(own.shares) for own in nodes] for k in choices])
    panels = draw.split(ax, [1, 2])
    for panel, shares in zip(panels, (before, after)):
        for widths, lefts, colour in zip(shares, shares.cumsum(axis=0) - shares, colours):
            panel.barh(range(len(nodes)), widths, 0.8, lefts, color=colour)
        draw.label_rows(panel, (own.node if panel is ax else "" for own in nodes), "")
        panel.set_xlim(0, 1)
        draw.as_shares(
            panel, "share of timings" + " (sampled)" * (panel is not ax and not data.exact)
        )
    ax.set_ylabel("node")
    draw.title(ax, "Before the fit")
    heading = f"{'' if data.complete else 'Partial: '}Among the timings that fit"
    draw.title(panels[1], heading, len(nodes), len(data.speeds), "most constrained")
    swatches = [draw.swatch(colour, f"slowness {k}") for k, colour in zip(choices, colours)]
    draw.legend(panels[1], swatches[:: 1 + len(swatches) // 12])
    return ax


def _experiments(data: FitData, ax: Axes | None) -> Axes:
    """The share of each alone, with those of the conflict set apart."""
    shown = sorted(
        sorted(range(len(data.labels)), key=lambda i: i not in data.conflict)[:_EXPERIMENTS]
    )
    shares = [data.alone(i)[0] for i in shown]
    ax = draw.axes(ax, 10, 1.6 + draw.INCH * len(shown))
    colours = [draw.VERMILION if i in data.conflict else draw.BLUE for i in shown]
    bars = ax.barh(range(len(shown)), np.nan_to_num(shares), 0.7, color=colours)
    ax.bar_label(bars, [*map(one_in, shares)], padding=3, fontsize="small")
    draw.label_rows(ax, (data.labels[i] for i in shown), "experiment", 56)
    for tick, i in zip(ax.get_yticklabels(), shown):
        tick.set_fontweight("bold" if i in data.conflict else "normal")
    ax.set_xlim(0, 1.15)
    draw.as_shares(ax, "share of timings that explain it alone")
    answer = "No timing fits" if data.verdict == IMPOSSIBLE else "No fit was found"
    answer += f", with {speeds_in_words(data.question.speeds)}"
    heading = answer if data.complete else f"Partial: {answer}"
    draw.title(ax, heading, len(shown), len(data.labels))
    draw.legend(ax, [draw.swatch(draw.VERMILION, "in the conflict")] if data.conflict else [])
    return ax
