"""The runs of a witness, side by side."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ...display import _drawing as draw
from ...engines._jit import Array
from ...model._where import where_in_words

if TYPE_CHECKING:
    from ._traces import Traces


#: The columns that are drawn after the last state that differs from the one before it.
_EXTRA_SUBSTEPS = 2


def plot_traces(runs: Traces, ax: Axes | None) -> Axes:
    """Draw a panel for each run, with the nodes in the order in which they first differ."""
    reduced = runs.reduced
    readouts = [node for node in reduced.readouts if node in reduced.model.max_levels]
    nodes = _shown_nodes(runs, readouts)
    columns = [reduced.system.index[node] for node in nodes]
    grids = [levels[:, columns] for levels in runs.levels]
    n_needed = max(map(_substeps_with_changes, grids))
    n_shown = min(n_needed + _EXTRA_SUBSTEPS, len(grids[0]), draw.MAX_SUBSTEPS)
    panel_width = min(6.5, max(3.2, 0.14 * n_shown))
    ax = draw.axes(ax, len(grids) * panel_width + 3.2, 2 + 0.22 * len(nodes))
    panels = draw.split(ax, [1] * len(grids))
    top_level = max(1, *(int(grid[:n_shown].max()) for grid in grids))
    cut = f" (the first {n_shown} of {n_needed:,})" if n_shown < n_needed else ""
    handles: list[Any] = []
    for i, panel in enumerate(panels):
        handles += draw.cells(panel, grids[i][:n_shown].T.tolist(), top_level)
        handles += _mark(panel, runs.divergence, n_shown, "the runs diverge", draw.VERMILION, "--")
        handles += _mark(panel, runs.commitments[i], n_shown, "committed to its fate", "black", "-")
        draw.label_rows(panel, nodes if panel is ax else [""] * len(nodes), "")
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
        panel.set(xlim=(-0.5, n_shown - 0.5), xlabel=f"substep{cut}")
        end = where_in_words({node: runs.ends[i][node] for node in readouts})
        lines = textwrap.wrap(f"With {runs.words[i]}", int(12 * panel_width), max_lines=3)
        lines.append(f"ends with {end}" if end else "")
        title = "\n".join(draw.plain(line, 80) for line in lines)
        panel.set_title(title, fontsize="medium", loc="left")
    verb = "differ" if len(grids) > 1 else "change"
    portion = "" if runs.differing.keys() <= set(nodes) else f"{len(nodes)} of the "
    ax.set_ylabel(f"{portion}nodes that {verb}")
    for tick, node in zip(ax.get_yticklabels(), nodes):
        tick.set_fontweight("bold" if node in readouts else "normal")
    draw.legend(panels[-1], list({handle.get_label(): handle for handle in handles}.values()))
    return ax


def _shown_nodes(runs: Traces, readouts: list[str]) -> list[str]:
    """Return the read-outs, and as many of the nodes that differ earliest as there is space for."""
    others = [node for node in runs.differing if node not in readouts]
    shown = {*others[: draw.NODES_SHOWN - len(readouts)], *readouts}
    nodes = [node for node in dict.fromkeys([*runs.differing, *readouts]) if node in shown]
    return nodes or list(runs.reduced.model.nodes[:1])


def _substeps_with_changes(grid: Array) -> int:
    """Return the number of rows up to and including the last change, and at least 2."""
    changes = np.flatnonzero(np.diff(grid, axis=0).any(axis=1))
    return int(changes.max(initial=0)) + 2


def _mark(
    panel: Axes, substep: int | None, n_shown: int, label: str, colour: str, style: Any
) -> list[Line2D]:
    """Draw a vertical line before a substep, if that is shown. Return its entry of the legend."""
    if substep is None or substep >= n_shown:
        return []
    panel.axvline(substep - 0.5, color=colour, linestyle=style, clip_on=False)
    return [Line2D([], [], color=colour, linestyle=style, label=label)]
