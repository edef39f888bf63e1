"""The plot of a fit: the speeds before and after; or if not all fit, the experiments."""

from __future__ import annotations

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from ...display import _drawing as draw
from ._data import IMPOSSIBLE, FitData
from ._views import ranked, share_alone

_MIN_NODES = 6
_MAX_NODES = 16
_MAX_EXPERIMENTS = 30
#: By whether the best schedule, and the synchronous mode, explain an experiment.
_KINDS = {
    (True, False): (draw.GREEN, "only the best schedule explains it"),
    (False, True): (draw.ORANGE, "only the synchronous mode explains it"),
    (False, False): (draw.VERMILION, "neither explains it"),
    (True, True): (draw.BLUE, "both explain it"),
}
#: Where there is no best schedule to compare with, and where either schedule is undecided.
_UNEXPLAINED = draw.VERMILION, "not explained"
_UNDECIDED = draw.GREY, "undecided"


def speeds(data: FitData, ax: Axes | None) -> Axes:
    """Draw two panels, with a stacked bar for each of the most constrained nodes."""
    n_notable = sum(row.notable for row in data.speeds)
    rows = data.speeds[: max(_MIN_NODES, min(_MAX_NODES, n_notable))]
    slownesses = sorted({k for row in rows for k in row.shares})
    colours = colormaps["cividis_r"](np.linspace(0.05, 0.95, len(slownesses)))
    after = np.array([[row.shares.get(k, 0) for row in rows] for k in slownesses])
    allowed = np.array([[k in row.shares for row in rows] for k in slownesses])
    ax = draw.axes(ax, 9, 1.8 + draw.INCH * len(rows))
    left, right = draw.split(ax, [1, 2])
    for panel, shares in (left, allowed / allowed.sum(axis=0)), (right, after):
        for widths, lefts, colour in zip(shares, shares.cumsum(axis=0) - shares, colours):
            panel.barh(range(len(rows)), widths, 0.8, lefts, color=colour)
        panel.set_xlim(0, 1)
    draw.label_rows(left, [row.node for row in rows], "node")
    draw.label_rows(right, [""] * len(rows), "")
    draw.as_shares(left, "share of schedules")
    draw.as_shares(right, "share of schedules" if data.exact else "share of schedules (sampled)")
    draw.title(left, "Before the fit")
    heading = f"{_partial(data)}Among the schedules that fit"
    draw.title(right, heading, len(rows), len(data.speeds), "most constrained")
    swatches = [draw.swatch(colour, f"slowness {k}") for k, colour in zip(slownesses, colours)]
    draw.legend(right, swatches[:: 1 + len(swatches) // 12])
    return ax


def experiments(data: FitData, ax: Axes | None) -> Axes:
    """Draw the share of each experiment alone, with the differences and the unexplained first."""
    shown = ranked(data)[:_MAX_EXPERIMENTS]
    shares = np.array([data.alone(i)[0] for i in shown])
    kinds = [_kind(data, i) for i in shown]
    colours = [colour for colour, _ in kinds]
    widths = np.nan_to_num(shares)
    ax = draw.axes(ax, 11, 1.8 + draw.INCH * len(shown))
    bars = ax.barh(range(len(shown)), widths, 0.15, color=colours)
    ax.scatter(widths, range(len(shown)), color=colours, clip_on=False, zorder=3)
    ax.bar_label(bars, [share_alone(data, i) for i in shown], padding=7, fontsize="small")
    draw.label_rows(ax, map(data.label, shown), "experiment", 56)
    ax.set_xlim(0, 1.15)
    draw.as_shares(ax, "share of schedules that explain it alone")
    if data.best:
        counts = f"{len(data.best.numbers):,} of {len(data.numbers):,} experiments"
        heading = f"The best schedule{'' if data.optimal else ' found'} explains {counts}"
    else:
        heading = "No schedule of the space fits" if data.verdict == IMPOSSIBLE else "No fit found"
    draw.title(ax, _partial(data) + heading, len(shown), len(data.numbers))
    legend = [*_KINDS.values(), _UNEXPLAINED, _UNDECIDED]
    draw.legend(ax, [draw.swatch(*kind) for kind in legend if kind in kinds])
    return ax


def _kind(data: FitData, number: int) -> tuple[str, str]:
    """Return the colour and the legend of an experiment."""
    under_best = data.under_best(number).holds
    synchronous = data.synchronous(number)
    if under_best is None or synchronous is None:
        return _UNDECIDED
    if data.best is None and not synchronous:
        return _UNEXPLAINED
    return _KINDS[under_best, synchronous]


def _partial(data: FitData) -> str:
    return "Partial: " if data.interrupted else ""
