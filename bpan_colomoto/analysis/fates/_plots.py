"""The plots of fates: their shares beside the other modes, and the time course."""

from __future__ import annotations

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..._support._words import percent
from ...display import _drawing as draw
from ..modes._registry import MODES
from ..runs._fate_names import fate_names
from ._data import FatesData

_ROWS, _LINES = 8, 8
_COLOURS = dict(zip((mode for mode in MODES.values() if mode.gives_shares), draw.PALETTE[1:]))


def shares(data: FatesData, ax: Axes | None) -> Axes:
    """A group of bars for each of the largest fates, and a mark for a mode with no shares."""
    columns = {mode: data.column(mode) for mode in data.against if mode.gives_shares}
    reaching = [mode for mode in data.against if not mode.gives_shares]
    largest = [
        max([row.share, *(own[i] or 0 for own in columns.values())])
        for i, row in enumerate(data.shares)
    ]
    places = sorted(sorted(range(len(largest)), key=lambda i: -largest[i])[:_ROWS])
    rows = [data.shares[i] for i in places]
    ax = draw.axes(ax, 10, 1.9 + len(rows) * (0.2 + 0.16 * len(columns)))
    thickness = 0.8 / (1 + len(columns))
    errors = (
        np.array([[row.share - row.low, row.high - row.share] for row in rows])
        .reshape(-1, 2)
        .T.clip(0)
    )
    series = [("these timings", [row.share for row in rows], draw.BLUE)]
    series += [
        (mode.label, [own[i] for i in places], _COLOURS[mode]) for mode, own in columns.items()
    ]
    for k, (label, values, colour) in enumerate(series):
        y = np.arange(len(rows)) - 0.4 + (k + 0.5) * thickness
        bounds = None if k or data.exact else errors
        bars = ax.barh(
            y, [v or 0 for v in values], thickness, xerr=bounds, color=colour, label=label
        )
        texts = ["?" if v is None else percent(v) if v or not k else "" for v in values]
        ax.bar_label(bars, texts, padding=3, fontsize="small")
    for k, (mode, marker) in enumerate(zip(reaching, itertools.cycle("Dos^"))):
        marked = np.flatnonzero([data.column(mode)[i] for i in places])
        label = f"{draw.plain(mode.label, 30)} reaches it"
        ax.plot([1.24 + 0.08 * k] * len(marked), marked, marker, color="black", label=label)
    reduced = data.reduced
    names = fate_names(reduced.readouts, [row.fate for row in rows], reduced.system.net.max_levels)
    draw.label_rows(ax, names, "fate", most=56)
    ax.set_xlim(0, 1.22 + 0.08 * len(reaching) if reaching else 1.15)
    draw.as_shares(ax, "share of runs" + ("" if data.exact else " (sampled, 95% interval)"))
    ax.set_xticks([0, 0.25, 0.5, 0.75, 1])
    partial = "" if data.complete else "Partial: "
    draw.title(
        ax, f"{partial}Fates under {data.run_space.words}", len(rows), len(largest), "largest"
    )
    draw.legend(ax, ax.get_legend_handles_labels()[0])
    return ax


def course(data: FatesData, ax: Axes | None, substeps: int | None) -> Axes:
    """A line for each of the read-outs that change most."""
    means, readouts = data.course(substeps, progress=False), data.reduced.readouts
    shown = sorted(np.argsort(-np.ptp(means, axis=0), kind="stable")[:_LINES].tolist())
    ax = draw.axes(ax, 7.5, 3.4)
    for i, colour in zip(shown, draw.PALETTE):
        ax.plot(means[:, i], color=colour, label=draw.plain(readouts[i]), linewidth=2)
    top = max(data.reduced.system.net.max_levels[readouts[i]] for i in shown)
    ax.set(
        xlabel="substep",
        ylabel="mean level",
        xlim=(0, max(1, len(means) - 1)),
        ylim=(-0.03 * top, 1.03 * top),
    )
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.spines[["top", "right"]].set_visible(False)
    draw.title(ax, "Time course, over all runs", len(shown), len(readouts), "most changing")
    draw.legend(ax, ax.get_lines())
    return ax
