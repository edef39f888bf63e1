"""The plots of fates: their shares beside the other modes, and the time course."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ..._support._words import counted, percent
from ...display import _drawing as draw
from ...engines._jit import Array
from ...schedules._mode_names import ASYNCHRONOUS, SYNCHRONOUS
from ..runs._shares import Share
from ..spaces._reduced_model import FateKey
from ._data import FatesData

_MAX_BARS = 8
_MAX_LINES = 8
#: More artefacts than this are pooled, apart from those that have a large share.
_MAX_ARTEFACTS = 3
_LARGE_SHARE = 0.1
_COLOURS = {SYNCHRONOUS: draw.ORANGE, ASYNCHRONOUS: draw.GREEN}


class _FateGroup(NamedTuple):
    """One fate, or several pooled artefacts, under one label."""

    name: str
    fates: list[FateKey]
    suspect: bool


def _groups(data: FatesData, sizes: Mapping[FateKey, float], limit: int) -> list[_FateGroup]:
    """Choose the largest fates, in the order of ``sizes``, and then the artefacts."""
    ranked = sorted(sizes, key=lambda fate: -sizes[fate])
    suspects = [fate for fate in ranked if data.others.is_suspect(fate)]
    largest = [fate for fate in ranked if not data.others.is_suspect(fate)]
    del largest[limit - min(_MAX_ARTEFACTS, len(suspects)) :]
    main = [fate for fate in sizes if fate in largest]
    separate = suspects
    if len(suspects) > _MAX_ARTEFACTS:
        separate = [fate for fate in suspects[: _MAX_ARTEFACTS - 1] if sizes[fate] >= _LARGE_SHARE]
    groups = [_FateGroup(name, [fate], False) for name, fate in zip(data.names(main), main)]
    for name, fate in zip(data.names(separate, beside=main), separate):
        groups.append(_FateGroup(name, [fate], True))
    if pooled := suspects[len(separate) :]:
        groups.append(_FateGroup(counted(len(pooled), "other fate"), pooled, True))
    return groups


def shares(data: FatesData, ax: Axes | None) -> Axes:
    """Draw bars for each of the largest fates, and marks for the modes that give no shares."""
    rows = {row.fate: row for row in data.shares}
    space_label = "assumed speeds" if data.space.assumed else "these schedules"
    series = [(space_label, draw.BLUE, {fate: row.share for fate, row in rows.items()})]
    for mode in data.against:
        if mode.gives_shares:
            series.append((mode.label, _COLOURS[mode.label], dict(zip(rows, data.column(mode)))))
    sizes = {fate: max(by_fate[fate] or 0 for _, _, by_fate in series) for fate in rows}
    groups = _groups(data, sizes, _MAX_BARS)
    ax = draw.axes(ax, 10, 1.9 + len(groups) * (0.1 + 0.16 * len(series)))
    thickness = 0.8 / len(series)
    for k, (label, colour, by_fate) in enumerate(series):
        y = np.arange(len(groups)) - 0.4 + (k + 0.5) * thickness
        values = [min(1, sum(by_fate[fate] or 0 for fate in group.fates)) for group in groups]
        errors = None if k > 0 or data.exact else _errors(groups, rows)
        bars = ax.barh(y, values, thickness, xerr=errors, color=colour, label=label)
        texts = []
        for value, group in zip(values, groups):
            if by_fate[group.fates[0]] is None:
                texts.append("?")
            else:
                texts.append(percent(value) if value or k == 0 else "")
        ax.bar_label(bars, texts, padding=4, size="small")
    _mark_reached(ax, data, groups)
    if n_suspects := sum(group.suspect for group in groups):
        bottom = len(groups) - 0.5
        label = f"{data.others.suspect_label(rows)}s of\ndeterministic updating"
        ax.axhspan(bottom - n_suspects, bottom, color=draw.PALE, zorder=0, label=label)
    draw.label_rows(ax, (group.name for group in groups), "fate", most=64)
    draw.as_shares(ax, "share of runs" + ("" if data.exact else " (sampled, 95% interval)"))
    ax.set_xticks([0, 0.25, 0.5, 0.75, 1])
    heading = f"{'' if data.complete else 'Partial: '}Fates under {data.space.words}"
    draw.title(ax, heading, sum(len(group.fates) for group in groups), len(rows), "largest")
    handles = ax.get_legend_handles_labels()[0]
    draw.legend(ax, handles[-len(series) :] + handles[: -len(series)])  # the bars first
    return ax


def _errors(groups: Sequence[_FateGroup], rows: Mapping[FateKey, Share]) -> Array:
    """Return how far each interval reaches below and above its share. A pooled bar has none."""
    errors = np.zeros((2, len(groups)))
    for i, group in enumerate(groups):
        if len(group.fates) == 1:
            row = rows[group.fates[0]]
            errors[:, i] = max(0, row.share - row.low), max(0, row.high - row.share)
    return errors


def _mark_reached(ax: Axes, data: FatesData, groups: Sequence[_FateGroup]) -> None:
    """Right of the bars, add a column of marks for each mode that gives no shares."""
    modes = [mode for mode in data.against if not mode.gives_shares]
    for k, (mode, marker) in enumerate(zip(modes, itertools.cycle("Dos^"))):
        reached = data.modes[mode].found
        marked = [i for i, group in enumerate(groups) if any(map(reached.get, group.fates))]
        label = f"{draw.plain(mode.label, 30)} reaches it"
        ax.plot([1.24 + 0.08 * k] * len(marked), marked, marker, color="black", label=label)
    ax.set_xlim(0, 1.22 + 0.08 * len(modes) if modes else 1.15)


def across_speeds(data: FatesData, ax: Axes | None, slowest: Any) -> Axes:
    """Draw a line for each of the largest fates. The lines of artefacts are dashed."""
    fates, columns, exact = data.across_speeds(slowest)
    bounds = sorted(columns)
    lines = dict(zip(fates, np.array([columns[bound] for bound in bounds]).T))
    sizes = {fate: line.max() for fate, line in lines.items() if line.any()}
    groups = _groups(data, sizes, _MAX_LINES)
    ax = draw.axes(ax, 9, 3.8)
    for group, colour in zip(groups, draw.PALETTE):
        label = textwrap.fill(draw.plain(group.name, 80), 40)
        if group.suspect:
            label += f"\n({data.others.suspect_label(group.fates)})"
        total = sum(lines[fate] for fate in group.fates)
        ax.plot(bounds, total, "o--" if group.suspect else "o-", color=colour, label=label)
    ax.set(xticks=bounds, ylim=(-0.03, 1.03))
    ax.set_xlabel("assumed speeds: nodes up to this many times slower")
    ax.set_ylabel("share of runs" + ("" if exact else " (sampled)"))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.spines[["top", "right"]].set_visible(False)
    heading = "How the shares depend on the assumed speeds"
    if not data.space.is_speeds:
        heading += " (ignoring the given or fitted schedules)"
    draw.title(ax, heading, sum(len(group.fates) for group in groups), len(sizes), "largest")
    draw.legend(ax, ax.get_lines())
    return ax


def course(data: FatesData, ax: Axes | None, substeps: int | None) -> Axes:
    """Draw the mean level of each of the read-outs that change most."""
    means = data.timecourse(substeps, progress=False)
    readouts = data.reduced.readouts
    shown = sorted(np.argsort(-np.ptp(means, axis=0), kind="stable")[:_MAX_LINES].tolist())
    ax = draw.axes(ax, 7.5, 3.4)
    for i, colour in zip(shown, draw.PALETTE):
        ax.plot(means[:, i], color=colour, label=draw.plain(readouts[i]), linewidth=2)
    top = max(data.reduced.system.net.max_levels[readouts[i]] for i in shown)
    ax.set(xlabel="substep", xlim=(0, max(1, len(means) - 1)))
    ax.set(ylabel="mean level", ylim=(-0.03 * top, 1.03 * top))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.spines[["top", "right"]].set_visible(False)
    heading = f"Time course, averaged over {'all' if data.exact else 'the sampled'} runs"
    draw.title(ax, heading, len(shown), len(readouts), "most variable")
    draw.legend(ax, ax.get_lines())
    return ax
