"""The plot of a screen: mutants against fates."""

from __future__ import annotations

import itertools

import numpy as np
from matplotlib.axes import Axes

from ...display import _drawing as draw
from ..spaces._reduced_model import FateKey
from ._data import Panel
from ._mutants import WILD_TYPE
from ._views import leading_fates, movers

_ROWS, _CONDITIONS = 24, 4


def screen(panel: Panel, ax: Axes | None) -> Axes:
    conditions = [c for c in panel.protocol.conditions if (c, WILD_TYPE) in panel.assays][
        :_CONDITIONS
    ]
    cases, most = [], _ROWS // max(1, len(conditions))
    for condition in conditions:
        labels = [label for c, label in panel.assays if c == condition]
        if len(labels) > most + 1:
            labels = [WILD_TYPE, *_varied(panel, condition, most)]
        cases += [(condition, label) for label in labels]
    names = leading_fates(panel, cases, len(draw.PALETTE) - 1)
    ax = draw.axes(ax, 10, max(3, 1.4 + draw.INCH * len(cases)))
    shares = [{row.fate: row.share for row in panel.assays[case].shares} for case in cases]
    left, handles = np.zeros(len(cases)), []
    for (fate, name), colour in zip(names.items(), draw.PALETTE):
        widths = np.array([own.get(fate, 0) for own in shares])
        ax.barh(range(len(cases)), widths, 0.8, left, color=colour)
        handles.append(draw.swatch(colour, draw.plain(name, 56)))
        left += widths
    if (left < 1 - 1e-9).any():
        ax.barh(range(len(cases)), 1 - left, 0.8, left, color="#CCCCCC")
        handles.append(draw.swatch("#CCCCCC", "other fates"))
    several = len(panel.protocol.conditions) > 1
    draw.label_rows(
        ax, (f"{c}: {label}" if several else label for c, label in cases), "mutant", most=48
    )
    for tick, (_, label) in zip(ax.get_yticklabels(), cases):
        tick.set_fontweight("bold" if label == WILD_TYPE else "normal")
    ax.set_xlim(0, 1)
    exact = all(panel.assays[case].exact for case in cases)
    draw.as_shares(ax, "share of runs" + ("" if exact else " (sampled)"))
    heading = f"{'' if panel.complete else 'Partial: '}Fates under {panel.protocol.timings.words}"
    draw.title(ax, heading, len(cases), len(panel.assays), "most telling")
    draw.legend(ax, handles)
    return ax


def _varied(panel: Panel, condition: str, most: int) -> list[str]:
    """The strongest movers towards each fate in turn, so that one fate does not fill the plot."""
    groups: dict[FateKey, list[str]] = {}
    for label, _ in movers(panel, condition):
        groups.setdefault(panel.assays[condition, label].shares[0].fate, []).append(label)
    leading = sorted(groups.values(), key=len, reverse=True)[: len(draw.PALETTE) - 2]
    chosen = set([*filter(None, itertools.chain(*itertools.zip_longest(*leading)))][:most])
    return [label for group in leading for label in group if label in chosen]
