"""The plot of a screen: mutants against fates."""

from __future__ import annotations

import itertools

import numpy as np
from matplotlib.axes import Axes

from ...display import _drawing as draw
from ..spaces._reduced_model import FateKey
from ._data import ScreenData
from ._mutants import WILD_TYPE
from ._views import leading_fates, movers

_ROWS, _CONDITIONS = 24, 4


def screen(data: ScreenData, ax: Axes | None) -> Axes:
    """A stacked bar for the wild type, and for the mutants that move the fate most."""
    conditions = [c for c in data.settings.conditions if (c, WILD_TYPE) in data.results][
        :_CONDITIONS
    ]
    cases, most = [], _ROWS // max(1, len(conditions))
    for condition in conditions:
        labels = [label for c, label in data.results if c == condition]
        if len(labels) > most + 1:
            labels = [WILD_TYPE, *_varied(data, condition, most)]
        cases += [(condition, label) for label in labels]
    names = leading_fates(data, cases, len(draw.PALETTE) - 1)
    ax = draw.axes(ax, 10, max(3, 1.4 + draw.INCH * len(cases)))
    shares = [{row.fate: row.share for row in data.results[case].shares} for case in cases]
    left, handles = np.zeros(len(cases)), []
    for (fate, name), colour in zip(names.items(), draw.PALETTE):
        widths = np.array([own.get(fate, 0) for own in shares])
        ax.barh(range(len(cases)), widths, 0.8, left, color=colour)
        handles.append(draw.swatch(colour, draw.plain(name, 56)))
        left += widths
    if (left < 1 - 1e-9).any():
        ax.barh(range(len(cases)), 1 - left, 0.8, left, color="#CCCCCC")
        handles.append(draw.swatch("#CCCCCC", "other fates"))
    several = len(data.settings.conditions) > 1
    draw.label_rows(
        ax, (f"{c}: {label}" if several else label for c, label in cases), "mutant", most=48
    )
    for tick, (_, label) in zip(ax.get_yticklabels(), cases):
        tick.set_fontweight("bold" if label == WILD_TYPE else "normal")
    ax.set_xlim(0, 1)
    exact = all(data.results[case].exact for case in cases)
    draw.as_shares(ax, "share of runs" + ("" if exact else " (sampled)"))
    heading = f"{'' if data.complete else 'Partial: '}Fates under {data.settings.run_space.words}"
    draw.title(ax, heading, len(cases), len(data.results), "most telling")
    draw.legend(ax, handles)
    return ax


def _varied(data: ScreenData, condition: str, most: int) -> list[str]:
    """The strongest movers towards each fate in turn, so that one fate does not fill the plot."""
    groups: dict[FateKey, list[str]] = {}
    for label, _ in movers(data, condition):
        groups.setdefault(data.results[condition, label].shares[0].fate, []).append(label)
    leading = sorted(groups.values(), key=len, reverse=True)[: len(draw.PALETTE) - 2]
    chosen = set([*filter(None, itertools.chain(*itertools.zip_longest(*leading)))][:most])
    return [label for group in leading for label in group if label in chosen]
