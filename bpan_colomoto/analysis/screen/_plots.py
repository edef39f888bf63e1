"""The plot of a screen: mutants against fates."""

from __future__ import annotations

import itertools
from collections import Counter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ...display import _drawing as draw
from ..runs._fate_names import fate_names
from ..spaces._reduced_model import FateKey
from ._data import Case, ScreenData
from ._views import movers

_ROWS, _CONDITIONS, _LOOKED_AT = 24, 4, 2000


def screen(data: ScreenData, ax: Axes | None) -> Axes:
    """A stacked bar for the wild type, and for the mutants that move the fate most."""
    conditions, cases = data.begun[:_CONDITIONS], list[Case]()
    for condition in conditions:
        mutants, most = (
            np.flatnonzero(data.result_indices[condition] >= 0),
            _ROWS // len(conditions),
        )
        shown = (
            mutants.tolist() if len(mutants) <= most + 1 else [0, *_varied(data, condition, most)]
        )
        cases += [(condition, mutant) for mutant in shown]
    others, weights = data.other_fates(cases), Counter[FateKey]()
    usual = [
        {r.fate: r.share for r in data.rows(c) if not others[c].is_suspect(r.fate)} for c in cases
    ]
    for (_, mutant), own in zip(cases, usual):
        weights.update({fate: share * (1 if mutant else _ROWS) for fate, share in own.items()})
    fates = [fate for fate, weight in weights.most_common(len(draw.PALETTE) - 1) if weight]
    names = fate_names(data.settings.readouts, fates, data.settings.net.max_levels)
    parts: list[tuple[str, list[float], dict[str, Any]]] = [
        (draw.plain(text, 56), [own.get(fate, 0) for own in usual], {"facecolor": colour})
        for fate, text, colour in zip(fates, names, draw.PALETTE)
    ]
    rest = [sum(share for fate, share in own.items() if fate not in fates) for own in usual]
    labels = (others[case].suspect_label(row.fate for row in data.rows(case)) for case in cases)
    hatched = {"facecolor": draw.PALE, "edgecolor": draw.GREY, "hatch": "///"}
    parts.append(("other fates", rest, {"facecolor": "#BBBBBB"}))
    parts.append((max(labels, default=""), [1 - sum(own.values()) for own in usual], hatched))
    ax = draw.axes(ax, 10, max(3, 1.4 + draw.INCH * len(cases)))
    left, handles = np.zeros(len(cases)), []
    for label, widths, style in parts:
        if max(widths, default=0) > 1e-9:
            ax.barh(range(len(cases)), widths, 0.8, left, linewidth=0, **style)
            handles.append(Patch(label=label, linewidth=0, **style))
            left += widths
    several, name = len(data.settings.conditions) > 1, data.mutants.label
    draw.label_rows(ax, (f"{c}: {name(m)}" if several else name(m) for c, m in cases), "mutant", 48)
    for tick, (_, mutant) in zip(ax.get_yticklabels(), cases):
        tick.set_fontweight("normal" if mutant else "bold")
    ax.set_xlim(0, 1)
    exact = all(data.results.exact[data.result_indices[condition][m]] for condition, m in cases)
    draw.as_shares(ax, "share of runs" + ("" if exact else " (sampled)"))
    heading = f"{'' if data.complete else 'Partial: '}Fates under {data.settings.space.words}"
    draw.title(ax, heading, len(cases), data.done, "most telling")
    draw.legend(ax, handles)
    return ax


def _varied(data: ScreenData, condition: str, most: int) -> list[int]:
    """The strongest movers towards each fate in turn, so that one fate does not fill the plot."""
    groups: dict[FateKey, list[int]] = {}
    for mutant in movers(data, condition)[0][:_LOOKED_AT].tolist():
        groups.setdefault(data.rows((condition, mutant))[0].fate, []).append(mutant)
    leading = sorted(groups.values(), key=len, reverse=True)[: len(draw.PALETTE) - 2]
    chosen = set([*filter(None, itertools.chain(*itertools.zip_longest(*leading)))][:most])
    return [mutant for group in leading for mutant in group if mutant in chosen]
