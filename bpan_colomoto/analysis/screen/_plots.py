"""The plot of a screen: mutants against fates."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ...display import _drawing as draw
from ..modes._lockstep import OtherFates
from ..runs._fate_names import fate_names
from ..spaces._reduced_model import FateKey
from ._data import Case, ScreenData
from ._effects import Ranking
from ._views import case_labels

_MOST_BARS = 24
#: A part of the stacked bars: its label, its width in each bar, and its style.
_Segment = tuple[str, list[float], dict[str, Any]]


def plot_screen(data: ScreenData, ax: Axes | None) -> Axes:
    """Draw a stacked bar for every case, or for the highest-ranked cases if there are many."""
    if data.done <= _MOST_BARS:
        cases = [
            (condition, mutant)
            for condition in data.begun
            for mutant in np.flatnonzero(data.result_indices[condition] >= 0).tolist()
        ]
    else:
        cases = Ranking(data, _MOST_BARS).cases(_MOST_BARS)
    ax = draw.axes(ax, 10, max(3, 1.4 + draw.INCH * len(cases)))
    others = data.other_fates(cases)
    left = np.zeros(len(cases))
    handles = []
    for label, widths, style in _segments(data, cases, others):
        if max(widths, default=0) > 1e-9:
            ax.barh(range(len(cases)), widths, 0.8, left, linewidth=0, **style)
            handles.append(Patch(label=label, linewidth=0, **style))
            left += widths
    labels = [
        label if others[case].finished else f"{label} †"
        for case, label in zip(cases, case_labels(data, cases))
    ]
    all_checked = all(others[case].finished for case in cases)
    name = "mutant" if all_checked else "mutant (†: not checked for artefacts)"
    draw.label_rows(ax, labels, name, 80)
    for tick, (_, mutant) in zip(ax.get_yticklabels(), cases):
        tick.set_fontweight("normal" if mutant else "bold")
    ax.set_xlim(0, 1)
    exact = all(
        data.results.exact[data.result_indices[condition][mutant]] for condition, mutant in cases
    )
    draw.as_shares(ax, "share of runs" + ("" if exact else " (sampled)"))
    prefix = "" if data.complete else "Partial: "
    default = "the default speeds, " if data.settings.space.assumed else ""
    heading = f"{prefix}Fates under {default}{data.settings.space.words}"
    draw.title(ax, heading, len(cases), data.done, "highest-ranked")
    draw.legend(ax, handles)
    return ax


def _segments(
    data: ScreenData, cases: list[Case], others: dict[Case, OtherFates]
) -> list[_Segment]:
    """Return a segment for each main fate, one for the other fates, and one for the artefacts."""
    bars = []
    weights = Counter[FateKey]()
    all_proved = True
    for rank, case in enumerate(cases, 1):
        bar = {}
        for row in data.rows(case):
            if not others[case].is_suspect(row.fate):
                bar[row.fate] = row.share
            elif not others[case].lockstep(row.fate):
                all_proved = False
        bars.append(bar)
        weight = 1 / rank if case[1] else _MOST_BARS  # the wild type's fates get a colour first
        weights.update({fate: share * weight for fate, share in bar.items()})
    fates = [fate for fate, weight in weights.most_common(len(draw.PALETTE)) if weight]
    names = fate_names(data.settings.readouts, fates, data.settings.net.max_levels)
    segments: list[_Segment] = []
    for fate, name, colour in zip(fates, names, draw.PALETTE):
        widths = [bar.get(fate, 0) for bar in bars]
        segments.append((draw.plain(name, 56), widths, {"facecolor": colour}))
    rest = [sum(bar[fate] for fate in bar.keys() - fates) for bar in bars]
    segments.append(("other fates", rest, {"facecolor": "#BBBBBB"}))
    label = f"{'' if all_proved else 'possible '}artefacts of deterministic updating"
    hatched = {"facecolor": draw.PALE, "edgecolor": draw.GREY, "hatch": "///"}
    segments.append((label, [1 - sum(bar.values()) for bar in bars], hatched))
    return segments
