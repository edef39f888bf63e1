"""The parts that plots share. Colours are Okabe and Ito's, safe for colour-blind readers."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from .._support._words import OSCILLATES, percent, shortened
from ._level_columns import chosen_columns, differing_columns

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
SKY = "#56B4E9"
VERMILION = "#D55E00"
PALETTE = (BLUE, ORANGE, GREEN, "#CC79A7", SKY, VERMILION, "#F0E442", "#000000")
GREY = "#999999"
PALE = "#E8E8E8"
_LEVEL_ZERO = "#F2F2F2"

#: The side of a cell, in inches.
INCH = 0.28
MAX_SUBSTEPS = 120
NODES_SHOWN = 40


def axes(ax: Axes | None, width: float, height: float) -> Axes:
    """Return the caller's axes, or new ones of the given size in inches."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(width, height), layout="constrained")[1]


def split(ax: Axes, widths: Sequence[float]) -> list[Axes]:
    """Split the area of ``ax`` into panels side by side. ``ax`` becomes the first panel."""
    figure = ax.figure
    area = ax.get_subplotspec()
    if area is not None:
        grid = area.subgridspec(1, len(widths), width_ratios=widths)
        ax.set_subplotspec(grid[0])
        return [ax, *(figure.add_subplot(grid[i]) for i in range(1, len(widths)))]
    ends = np.cumsum(widths) / sum(widths)
    boxes = ax.get_position().splitx(*ends[:-1])
    ax.set_position(boxes[0].shrunk(0.8, 1))
    return [ax, *(figure.add_axes(box.shrunk(0.8, 1).bounds) for box in boxes[1:])]


def plain(text: object, most: int = 40) -> str:
    """Return a label of at most ``most`` characters that matplotlib will not read as a formula."""
    return shortened(text, most).replace("$", r"\$")


def title(ax: Axes, text: str, shown: int = 0, total: int = 0, which: str = "first") -> None:
    """Set the title, with a second line if only ``shown`` of ``total`` things are drawn."""
    second_line = f"\n(the {which} {shown} of {total:,})" if shown < total else ""
    ax.set_title(plain(text, 90) + second_line, fontsize="medium", loc="left")


def label_rows(ax: Axes, labels: Iterable[object], name: str, most: int = 40) -> None:
    """Give the y axis one row for each label, from the top down."""
    texts = [plain(label, most) for label in labels]
    ax.set_yticks(range(len(texts)), texts)
    ax.set_ylim(max(len(texts), 1) - 0.5, -0.5)
    ax.set_ylabel(name)


def label_columns(ax: Axes, labels: Iterable[object], name: str) -> None:
    """Give the x axis one column for each label."""
    texts = [plain(label, 30) for label in labels]
    ax.set_xticks(range(len(texts)), texts, rotation=50, ha="right", rotation_mode="anchor")
    ax.set_xlim(-0.5, max(len(texts), 1) - 0.5)
    ax.set_xlabel(name)


def level_colour(level: Any, top: int) -> tuple[float, ...]:
    """Return orange for an oscillating node, and otherwise a blue that deepens with the level."""
    if level == OSCILLATES:
        return to_rgb(ORANGE)
    if level == 0:
        return to_rgb(_LEVEL_ZERO)
    depth = 0.25 + 0.75 * level / top
    return tuple(1 - depth * (1 - channel) for channel in to_rgb(BLUE))


def cells(ax: Axes, rows: Sequence[Sequence[Any]], top: int = 1) -> list[Patch]:
    """Draw a grid of levels, and return the entries of its legend."""
    present = sorted(set(itertools.chain(*rows)), key=lambda level: (level == OSCILLATES, level))
    top = max([top, *(level for level in present if level != OSCILLATES)])
    if present:
        colours = np.array([[level_colour(level, top) for level in row] for row in rows])
        x_edges = np.arange(len(rows[0]) + 1) - 0.5
        y_edges = np.arange(len(rows) + 1) - 0.5
        border = 1 if len(rows[0]) <= 80 else 0
        ax.pcolormesh(x_edges, y_edges, colours, edgecolors="white", linewidth=border)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return [
        swatch(level_colour(level, top), "oscillates" if level == OSCILLATES else f"level {level}")
        for level in present[:: 1 + len(present) // 9]
    ]


def swatch(colour: Any, label: str) -> Patch:
    return Patch(facecolor=colour, edgecolor=GREY, linewidth=0.5, label=label)


def legend(ax: Axes, handles: Sequence[Any]) -> None:
    if handles:
        ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)


def shown_nodes(rows: Sequence[Mapping[str, Any]]) -> tuple[list[str], str]:
    """Return the nodes that get a column in a grid of phenotypes, and the label of that axis."""
    if not rows:
        return [], "node"
    nodes = list(rows[0])
    levels = [[row[node] for node in nodes] for row in rows]
    columns = chosen_columns(levels, lambda chosen: len(chosen) <= NODES_SHOWN)
    shown = [nodes[column] for column in columns] or nodes[:NODES_SHOWN]
    if len(shown) == len(nodes):
        return shown, "node"
    if columns and columns == differing_columns(levels):
        return shown, f"node (the {len(shown)} of {len(nodes)} that differ)"
    return shown, f"node ({len(shown)} of {len(nodes)})"


def phenotype_grid(ax: Axes, rows: Sequence[Mapping[str, Any]]) -> list[Patch]:
    """Draw a row of levels for each phenotype, and return the entries of the legend."""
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
    """Draw horizontal bars, with their intervals if the shares are sampled."""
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
    """Label the x axis in per cent."""
    ax.xaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%" if share <= 1 else "")
    ax.locator_params(axis="x", nbins=4)
    ax.set_xlabel(name)
    ax.spines[["top", "right"]].set_visible(False)
