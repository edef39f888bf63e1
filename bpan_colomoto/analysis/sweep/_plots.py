"""The plot of a landscape."""

from __future__ import annotations

from matplotlib.axes import Axes

from ..._support._shares import interval
from ...display import _drawing as draw
from ._data import LandscapeData
from ._views import GAINED, LOST, SHARED, VARYING, levels_shown, most_telling

_LOOKS = {
    SHARED: (draw.GREY, "under every\nschedule"),
    LOST: (draw.GREEN, "synchronous,\nbut not always"),
    GAINED: (draw.VERMILION, "new: not\nsynchronous"),
    VARYING: (draw.VERMILION, "depends\non timing"),
}


def landscape(result: LandscapeData, ax: Axes | None) -> Axes:
    """The phenotypes as a grid, beside their shares."""
    places, patterns, rows, timings = zip(*most_telling(result))
    levels, total = [levels_shown(result, pattern) for pattern in patterns], result.weight
    widths = [max(1.2, draw.INCH * len(draw.shown_nodes(levels)[0])), 2.6]
    grid, bars = draw.split(draw.axes(ax, sum(widths) + 3, 2.3 + draw.INCH * len(rows)), widths)
    handles = draw.phenotype_grid(grid, levels)
    draw.label_rows(grid, (f"#{i}" for i in places), "phenotype")
    draw.title(grid, "Phenotypes", len(rows), len(result.phenotypes), "most telling")
    bounds = [interval(row.weight, total) for row in rows] if result.sampled else None
    colours = [_LOOKS[timing][0] for timing in timings]
    draw.share_bars(
        bars, [row.weight / total for row in rows], bounds, colours, "share of schedules"
    )
    for timing, (colour, label) in _LOOKS.items():
        if timing in timings:
            handles.append(
                draw.swatch(colour, label.replace("schedule", "draw") if bounds else label)
            )
    draw.legend(bars, handles)
    return grid
