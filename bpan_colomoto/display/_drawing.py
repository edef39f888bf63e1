"""The parts that plots share. Colours are Okabe and Ito's, safe for colour-blind readers."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from .._support._words import MOVES, percent, shortened
from ._report import telling_nodes

BLUE, ORANGE, GREEN, SKY, VERMILION = "#0072B2", "#E69F00", "#009E73", "#56B4E9", "#D55E00"
PALETTE = (BLUE, ORANGE, GREEN, "#CC79A7", SKY, VERMILION, "#F0E442", "#000000")
GREY, PALE = "#999999", "#E8E8E8"
#: The side of a cell, in inches.
INCH = 0.28
MAX_SUBSTEPS = 120
NODES_SHOWN = 40

_OFF = "#F2F2F2"


def axes(ax: Axes | None, width: float, height: float) -> Axes:
    """The caller's axes, or new ones of a size in inches that suits the content."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(width, height), layout="constrained")[1]


def split(ax: Axes, widths: Sequence[float]) -> list[Axes]:
    """Panels side by side in the place of ``ax``, which becomes the first."""
    figure, place = ax.figure, ax.get_subplotspec()
    if place is not None:
        grid = place.subgridspec(1, len(widths), width_ratios=widths)
        ax.set_subplotspec(grid[0])
        return [ax, *(figure.add_subplot(grid[i]) for i in range(1, len(widths)))]
    ends = np.cumsum(widths) / sum(widths)
    boxes = ax.get_position().splitx(*ends[:-1])
    ax.set_position(boxes[0].shrunk(0.8, 1))
    return [ax, *(figure.add_axes(box.shrunk(0.8, 1).bounds) for box in boxes[1:])]


def plain(text: object, most: int = 40) -> str:
    """A label that matplotlib will not read as mathematics."""
    return shortened(text, most).replace("$", r"\$")


def title(ax: Axes, text: str, shown: int = 0, total: int = 0, which: str = "first") -> None:
    part = f"\n(the {which} {shown} of {total:,})" if shown < total else ""
    ax.set_title(plain(text, 90) + part, fontsize="medium", loc="left")


def label_rows(ax: Axes, labels: Iterable[object], name: str, most: int = 40) -> None:
    """One row for each label, from the top down."""
    texts = [plain(label, most) for label in labels]
    ax.set_yticks(range(len(texts)), texts)
    ax.set_ylim(max(len(texts), 1) - 0.5, -0.5)
    ax.set_ylabel(name)


def label_columns(ax: Axes, labels: Iterable[object], name: str) -> None:
    texts = [plain(label, 30) for label in labels]
    ax.set_xticks(range(len(texts)), texts, rotation=50, ha="right", rotation_mode="anchor")
    ax.set_xlim(-0.5, max(len(texts), 1) - 0.5)
    ax.set_xlabel(name)


def level_colour(level: Any, top: int) -> tuple[float, ...]:
    if level in (MOVES, 0):
        return to_rgb(ORANGE if level == MOVES else _OFF)
    depth = 0.25 + 0.75 * level / top
    return tuple(1 - depth * (1 - part) for part in to_rgb(BLUE))


def cells(ax: Axes, rows: Sequence[Sequence[Any]], top: int = 1) -> list[Patch]:
    """A grid of levels, and the legend for it."""
    present = sorted(set(itertools.chain(*rows)), key=lambda v: (v == MOVES, v))
    top = max([top, *(level for level in present if level != MOVES)])
    if present:
        colours = np.array([[level_colour(level, top) for level in row] for row in rows])
        edges = np.arange(len(rows[0]) + 1) - 0.5, np.arange(len(rows) + 1) - 0.5
        border = 1 if len(rows[0]) <= 80 else 0
        ax.pcolormesh(*edges, colours, edgecolors="white", linewidth=border)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return [
        swatch(level_colour(level, top), "moves" if level == MOVES else f"level {level}")
        for level in present[:: 1 + len(present) // 9]
    ]


def swatch(colour: Any, label: str) -> Patch:
    return Patch(facecolor=colour, edgecolor=GREY, linewidth=0.5, label=label)


def legend(ax: Axes, handles: Sequence[Any]) -> None:
    if handles:
        ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)


def shown_nodes(rows: Sequence[Mapping[str, Any]]) -> tuple[list[str], str]:
    """The nodes that a grid of phenotypes has room for, and the label that says which they are."""
    nodes = list(rows[0]) if rows else []
    telling = telling_nodes(nodes, rows)
    if not telling:
        shown = sorted(nodes, key=lambda n: (rows[0][n] != MOVES, rows[0][n] == 0))[:NODES_SHOWN]
        return shown, f"node ({len(shown)} of {len(nodes)})"
    shown = telling[:NODES_SHOWN]
    if len(telling) == len(nodes):
        return shown, "node" if shown == nodes else f"node ({len(shown)} of {len(nodes)})"
    part = f"{len(shown)} of " if len(shown) < len(telling) else ""
    return shown, f"node ({part}the {len(telling)} of {len(nodes)} that differ)"


def phenotype_grid(ax: Axes, rows: Sequence[Mapping[str, Any]]) -> list[Patch]:
    nodes, name = shown_nodes(rows)
    handles = cells(ax, [[row[node] for node in nodes] for row in rows])
    label_columns(ax, nodes, name)
    return handles


def share_bars(
    ax: Axes,
    shares: Sequence[float],
    bounds: Sequence[tuple[float, float]] | None,
    colours: Any,
    name: str,
) -> None:
    """Horizontal bars, with their intervals if the shares are sampled."""
    errors = None
    if bounds is not None:
        errors = np.abs(np.array(bounds).reshape(-1, 2).T - np.array(shares))
    bars = ax.barh(range(len(shares)), shares, xerr=errors, color=colours, height=0.7)
    ax.bar_label(bars, [*map(percent, shares)], padding=2, fontsize="small")
    ax.set_xlim(0, 1.4 * max([0.01, *shares, *(high for _, high in bounds or ())]))
    ax.set_ylim(max(len(shares), 1) - 0.5, -0.5)
    ax.set_yticks([])
    as_shares(ax, name + ("" if bounds is None else "\n(sampled, 95% interval)"))


def as_shares(ax: Axes, name: str) -> None:
    ax.xaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%" if share <= 1 else "")
    ax.locator_params(axis="x", nbins=4)
    ax.set_xlabel(name)
    ax.spines[["top", "right"]].set_visible(False)
