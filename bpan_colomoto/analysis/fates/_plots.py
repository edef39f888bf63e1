"""The plots of fates: their shares beside the other modes, and the time course."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ..._support._words import counted, percent
from ...display import _drawing as draw
from ..modes._registry import MODES
from ..spaces._reduced_model import FateKey
from ._data import FatesData

_ROWS, _LINES = 8, 8
_COLOURS = dict(zip((mode for mode in MODES.values() if mode.gives_shares), draw.PALETTE[1:]))


def _groups(
    data: FatesData, sizes: Mapping[FateKey, float], most: int
) -> list[tuple[str, list[FateKey]]]:
    """Names with the fates that each stands for: most lock-step ones share one name."""
    ranked = sorted(sizes, key=lambda fate: -sizes[fate])
    apart = [fate for fate in ranked if data.others.is_suspect(fate)]
    usual = [fate for fate in ranked if not data.others.is_suspect(fate)][
        : most - min(3, len(apart))
    ]
    usual = [fate for fate in sizes if fate in usual]
    alone = apart if len(apart) <= 3 else [fate for fate in apart[:2] if sizes[fate] >= 0.1]
    names = [*data.names(usual), *data.names([*alone, *usual])[: len(alone)]]
    groups = [(name, [fate]) for name, fate in zip(names, [*usual, *alone])]
    if rest := apart[len(alone) :]:
        groups.append((counted(len(rest), "other fate"), rest))
    return groups


def shares(data: FatesData, ax: Axes | None) -> Axes:
    """A group of bars for each of the largest fates, and a mark for a mode with no shares."""
    rows = {row.fate: row for row in data.shares}
    columns = {mode: dict(zip(rows, data.column(mode))) for mode in data.against}
    series = [("these timings", {fate: row.share for fate, row in rows.items()}, draw.BLUE)]
    series += [(m.label, own, _COLOURS[m]) for m, own in columns.items() if m.gives_shares]
    groups = _groups(
        data, {fate: max(own[fate] or 0 for _, own, _ in series) for fate in rows}, _ROWS
    )
    ax = draw.axes(ax, 10, 1.9 + len(groups) * (0.1 + 0.16 * len(series)))
    thickness, singles = 0.8 / len(series), (rows[fates[0]] for _, fates in groups)
    errors = np.array([[row.share - row.low, row.high - row.share] for row in singles]).reshape(
        -1, 2
    )
    errors[[len(fates) > 1 for _, fates in groups]] = np.nan
    for k, (label, own, colour) in enumerate(series):
        y = np.arange(len(groups)) - 0.4 + (k + 0.5) * thickness
        values = [min(1, sum(own[fate] or 0 for fate in fates)) for _, fates in groups]
        bounds = None if k or data.exact else errors.T.clip(0)
        ax.barh(y, values, thickness, xerr=bounds, color=colour, label=label)
        for at, value, (_, fates) in zip(y, values, groups):
            text = "?" if own[fates[0]] is None else percent(value) if value or not k else ""
            ax.annotate(
                text, (value, at), (5, 0), textcoords="offset points", va="center", size="small"
            )
    reaching = [mode for mode in data.against if not mode.gives_shares]
    for k, (mode, marker) in enumerate(zip(reaching, itertools.cycle("Dos^"))):
        marked = np.flatnonzero([any(map(columns[mode].get, fates)) for _, fates in groups])
        label = f"{draw.plain(mode.label, 30)} reaches it"
        ax.plot([1.24 + 0.08 * k] * len(marked), marked, marker, color="black", label=label)
    if apart := sum(data.others.is_suspect(fates[0]) for _, fates in groups):
        top = len(groups) - apart - 0.5
        ax.axhspan(
            top, top + apart, color=draw.PALE, zorder=0, label=data.others.suspect_label(rows)
        )
    draw.label_rows(ax, (name for name, _ in groups), "fate", most=56)
    ax.set_xlim(0, 1.22 + 0.08 * len(reaching) if reaching else 1.15)
    draw.as_shares(ax, "share of runs" + ("" if data.exact else " (sampled, 95% interval)"))
    ax.set_xticks([0, 0.25, 0.5, 0.75, 1])
    heading = f"{'' if data.complete else 'Partial: '}Fates under {data.space.words}"
    draw.title(ax, heading, sum(len(fates) for _, fates in groups), len(rows), "largest")
    draw.legend(ax, ax.get_legend_handles_labels()[0])
    return ax


def across_speeds(data: FatesData, ax: Axes | None, slowest: Any) -> Axes:
    """A line for each of the largest fates. Those of lock-step fates are dashed."""
    fates, columns, exact = data.across_speeds(slowest)
    bounds = sorted(columns)
    lines = dict(zip(fates, np.array([columns[k] for k in bounds]).T))
    groups = _groups(data, {fate: own.max() for fate, own in lines.items() if own.any()}, _LINES)
    ax = draw.axes(ax, 9, 3.8)
    for (name, own), colour in zip(groups, draw.PALETTE):
        apart = data.others.is_suspect(own[0])
        label = draw.plain(name, 40) + apart * f"\n({data.others.suspect_label(own)})"
        ax.plot(
            bounds,
            sum(map(lines.__getitem__, own)),
            "o--" if apart else "o-",
            color=colour,
            label=label,
        )
    ax.set(
        xticks=bounds,
        xlabel="assumed speeds: nodes up to this many times slower",
        ylim=(-0.03, 1.03),
    )
    ax.set_ylabel("share of runs" + ("" if exact else " (sampled)"))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.spines[["top", "right"]].set_visible(False)
    shown, total = sum(len(own) for _, own in groups), sum(own.any() for own in lines.values())
    heading = "How the shares depend on the assumed speeds"
    if not data.space.is_speeds:
        heading += " (ignoring the given or fitted schedules)"
    draw.title(ax, heading, shown, total, "largest")
    draw.legend(ax, ax.get_lines())
    return ax


def course(data: FatesData, ax: Axes | None, substeps: int | None) -> Axes:
    """A line for each of the read-outs that change most."""
    means, readouts = data.timecourse(substeps, progress=False), data.reduced.readouts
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
