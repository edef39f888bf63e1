"""The plot of a comparison: each phenotype, the modes that have it, and their attractors."""

from __future__ import annotations

from matplotlib.axes import Axes

from ..._support._words import number
from ...display import _drawing as draw
from ._phenotypes import PhenotypeTable
from ._views import presence

_MAX_ROWS = 30
#: The colour and the legend of a phenotype, by whether it depends on timing.
_STYLES = {
    True: (draw.VERMILION, "depends on timing"),
    False: (draw.GREEN, "in every mode"),
    None: (draw.GREY, "undetermined"),
}


def comparison(phenotypes: PhenotypeTable, of_outputs: bool, ax: Axes | None) -> Axes:
    """Draw three panels: the levels, each mode's share, and its number of attractors."""
    rows, _ = phenotypes.selection(_MAX_ROWS, [])
    levels = [phenotypes.phenotype(row) for row in rows]
    n_nodes = len(draw.shown_nodes(levels)[0])
    n_modes = len(phenotypes.results)
    widths = [max(1.2, 0.24 * n_nodes), max(2.4, 0.8 * n_modes), max(1.6, 0.4 * n_modes)]
    longest_label = min(30, max(map(len, phenotypes.results)))
    ax = draw.axes(ax, sum(widths) + 3.4, 1.6 + 0.06 * longest_label + 0.32 * len(rows))
    ax, share_panel, count_panel = draw.split(ax, widths)
    handles = draw.phenotype_grid(ax, levels)
    draw.label_rows(ax, (f"#{row}" for row in rows), "phenotype")
    title = "Output nodes" if of_outputs else "Phenotype"
    if len(rows) < len(phenotypes):
        title += f"\n({len(rows)} of {len(phenotypes):,} phenotypes)"
    draw.title(ax, title)
    for panel in share_panel, count_panel:
        draw.label_rows(panel, [""] * len(rows), "")
        draw.label_columns(panel, phenotypes.results, "update mode")
        panel.tick_params(length=0)
        panel.spines[:].set_visible(False)
    _draw_shares(share_panel, phenotypes, rows)
    _draw_counts(count_panel, phenotypes, rows)
    verdicts = {phenotypes.depends_on_timing(row) for row in rows}
    handles += [draw.swatch(*style) for verdict, style in _STYLES.items() if verdict in verdicts]
    draw.legend(count_panel, handles)
    return ax


def _draw_shares(ax: Axes, phenotypes: PhenotypeTable, rows: list[int]) -> None:
    """Draw a frame where a mode has the phenotype, filled as far as its share."""
    for y, row in enumerate(rows):
        colour, _ = _STYLES[phenotypes.depends_on_timing(row)]
        for x, label in enumerate(phenotypes.results):
            if phenotypes.has(label, row):
                ax.barh(y, 0.9, 0.8, x - 0.45, fill=False, edgecolor=colour, linewidth=1.5)
            if label in phenotypes.shares:
                width = 0.9 * phenotypes.shares[label][row]
                ax.barh(y, width, 0.8, x - 0.45, color=colour, alpha=0.45)
            ax.text(x, y, presence(phenotypes, label, row), ha="center", va="center", size="small")
    draw.title(ax, "Share of initial states" if phenotypes.shares else "Modes that have it")


def _draw_counts(ax: Axes, phenotypes: PhenotypeTable, rows: list[int]) -> None:
    for y, row in enumerate(rows):
        for x, (label, counts) in enumerate(phenotypes.counts.items()):
            if counts[row]:
                at_least = "" if label in phenotypes.finished else "≥"
                text = at_least + number(int(counts[row]))
            else:
                text = presence(phenotypes, label, row)
            ax.text(x, y, text, ha="center", va="center", size="small")
    draw.title(ax, "Number of attractors")
