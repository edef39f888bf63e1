"""The plot of ``robustness``."""

from __future__ import annotations

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ...display._drawing import (
    GREEN,
    GREY,
    INCH,
    NODES_SHOWN,
    PALE,
    PALETTE,
    VERMILION,
    axes,
    label_rows,
    legend,
    phenotype_grid,
    split,
    title,
)
from ...schedules._block_parallel import slowed_count
from ..modes._lockstep import OtherFates
from ._conclusions import NEVER, Conclusions, Group
from ._views import is_counted_only

_ROWS_SHOWN = 30
_SUSPECT = "only under some other schedules,\nand not most-permissive"
_COLOURS = {
    Group.ALWAYS.value: GREEN,
    Group.LOST.value: VERMILION,
    Group.UNDECIDED.value: "black",
    Group.NEW.value: PALETTE[3],
    _SUSPECT: GREY,
}


def plot_robustness(conclusions: Conclusions, other_modes: OtherFates, ax: Axes | None) -> Axes:
    """Draw a grid of the phenotypes, and a dot for the slowed nodes in the example of each."""
    rows = conclusions.rows[:_ROWS_SHOWN]
    readouts = conclusions.reduced.readouts
    grid_width = 0.6 + INCH * min(len(readouts), NODES_SHOWN)
    ax = axes(ax, grid_width + 6.5, 2 + 0.8 * INCH * max(len(rows), 6))
    grid, dots = split(ax, [grid_width, 2.5])
    handles: list[object] = [
        *phenotype_grid(grid, [dict(zip(readouts, r.phenotype)) for r in rows])
    ]
    label_rows(grid, (f"#{number}" for number in range(len(rows))), "phenotype")
    claim = "" if conclusions.complete else " (there may be others)"
    title(grid, f"Phenotypes{claim}", len(rows), len(conclusions.rows))
    labels = [_SUSPECT if is_counted_only(row, other_modes) else row.group.value for row in rows]
    counts = [0 if row.example is None else slowed_count(row.example) for row in rows]
    for number, (row, label, count) in enumerate(zip(rows, labels, counts)):
        dots.axhline(number, color=PALE, linewidth=0.8, zorder=0)
        marker = "x" if row.occurs == NEVER else "o"
        fill = "white" if row.slowed is None else _COLOURS[label]
        dots.plot(count, number, marker, color=_COLOURS[label], markerfacecolor=fill)
    handles += [_key(label, colour) for label, colour in _COLOURS.items() if label in labels]
    if any(row.occurs == NEVER for row in rows):
        handles.append(_key("under no schedule of the space", VERMILION, marker="x"))
    if any(row.slowed is None and row.occurs != NEVER for row in rows):
        handles.append(_key("not proved the fewest", "black", fill="white"))
    dots.set(xlim=(-0.5, max([2, *counts]) + 0.5), ylim=grid.get_ylim(), yticks=[])
    dots.set_xlabel("slowed nodes needed")
    dots.xaxis.set_major_locator(MaxNLocator(integer=True))
    dots.spines[["top", "right", "left"]].set_visible(False)
    legend(dots, handles)
    return grid


def _key(label: str, colour: str, marker: str = "o", fill: str | None = None) -> Line2D:
    face = fill or colour
    return Line2D(
        [], [], linestyle="", label=label, marker=marker, color=colour, markerfacecolor=face
    )
