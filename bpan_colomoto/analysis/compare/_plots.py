"""The plot of a comparison: each phenotype, the modes that have it, and then their attractors."""

from __future__ import annotations

from matplotlib.axes import Axes

from ..._errors import LimitError
from ..._support._hints import fix_inputs, hint
from ..._support._words import number
from ...display import _drawing as draw
from ._data import MAX_LINED_UP, ComparisonData
from ._views import MOST_SHOWN, presence, shown_phenotypes

_LOOKS = {
    False: (draw.GREEN, "in every mode"),
    True: (draw.VERMILION, "depends on timing"),
    None: (draw.GREY, "not known of every mode"),
}


def comparison(result: ComparisonData, ax: Axes | None) -> Axes:
    """Three panels: the levels, each mode's share, and its number of attractors."""
    if result.too_many:
        raise LimitError(
            f"The modes have {result.total:,} attractors, and a plot lines up {MAX_LINED_UP:,} at "
            f"most. {fix_inputs()}, or give {hint('readouts= or limit=', '--readouts or --limit')}."
        )
    rows, modes = result.phenotypes.telling(MOST_SHOWN), len(result.attractors)
    phenotypes = shown_phenotypes(result, rows)
    nodes = len(draw.shown_nodes(phenotypes)[0])
    widths = [max(1, 0.24 * nodes), max(2.4, 0.8 * modes), max(1.2, 0.4 * modes)]
    ax = draw.axes(ax, sum(widths) + 3.4, 2.4 + 0.32 * len(rows))
    ax, shares, attractors = draw.split(ax, widths)
    handles = draw.phenotype_grid(ax, phenotypes)
    draw.label_rows(ax, (f"#{row}" for row in rows), "phenotype")
    draw.title(ax, "Phenotype", len(rows), len(result.phenotypes), "most telling")
    for panel in shares, attractors:
        draw.label_rows(panel, [""] * len(rows), "")
        draw.label_columns(panel, result.attractors, "update mode")
        panel.tick_params(length=0)
        panel.spines[:].set_visible(False)
    _draw_shares(shares, result, rows)
    _draw_counts(attractors, result, rows)
    timings = {result.depends_on_timing(row) for row in rows}
    looks = [draw.swatch(*look) for timing, look in _LOOKS.items() if timing in timings]
    draw.legend(attractors, [*handles, *looks])
    return ax


def _draw_shares(ax: Axes, result: ComparisonData, rows: list[int]) -> None:
    """A frame where a mode has the phenotype, filled as far as its share."""
    table = result.phenotypes
    for y, row in enumerate(rows):
        colour = _LOOKS[result.depends_on_timing(row)][0]
        for x, label in enumerate(result.attractors):
            if table.has(label, row):
                ax.barh(y, 0.9, 0.8, x - 0.45, fill=False, edgecolor=colour, linewidth=1.5)
            if label in table.shares:
                ax.barh(y, 0.9 * table.shares[label][row], 0.8, x - 0.45, color=colour, alpha=0.45)
            ax.text(x, y, presence(result, label, row), ha="center", va="center", size="small")
    starts = "states" if result.starts is None else "starts"
    draw.title(ax, f"Share of {starts} that end there" if table.shares else "Which modes have it")


def _draw_counts(ax: Axes, result: ComparisonData, rows: list[int]) -> None:
    table = result.phenotypes
    for y, row in enumerate(rows):
        for x, (label, counts) in enumerate(table.counts.items()):
            text = number(int(counts[row])) if counts[row] else presence(result, label, row)
            if counts[row] and label not in table.finished:
                text = f"≥{text}"
            ax.text(x, y, text, ha="center", va="center", size="small")
    draw.title(ax, "Attractors with it")
