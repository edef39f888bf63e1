"""The runs of a witness, side by side."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ...display import _drawing as draw
from ...model._where import where_in_words

if TYPE_CHECKING:
    from ._traces import Traces


def traces(runs: Traces, ax: Axes | None) -> Axes:
    """A panel for each run, with the nodes in the order in which they first differ."""
    reduced = runs.reduced
    watched = [node for node in reduced.readouts if node in reduced.model.max_levels]
    others = [node for node in runs.differing if node not in watched]
    shown = {*others[: draw.NODES_SHOWN - len(watched)], *watched}
    nodes = [node for node in dict.fromkeys([*runs.differing, *watched]) if node in shown]
    nodes = nodes or list(reduced.model.nodes[:1])
    grids = [levels[:, [reduced.system.index[node] for node in nodes]] for levels in runs.levels]
    last = max(np.flatnonzero(np.diff(grid, axis=0).any(axis=1)).max(initial=0) for grid in grids)
    count = min(last + 4, len(grids[0]), draw.MAX_SUBSTEPS)
    width = min(6.5, max(3.2, 0.14 * count))
    ax = draw.axes(ax, len(grids) * width + 3.2, 2 + 0.22 * len(nodes))
    panels = draw.split(ax, [1] * len(grids))
    top = max(1, *(int(grid[:count].max()) for grid in grids))
    handles: dict[Any, Any] = {}
    for panel, grid, words, end, t in zip(panels, grids, runs.words, runs.ends, runs.commitments):
        handles |= {h.get_label(): h for h in draw.cells(panel, grid[:count].T.tolist(), top)}
        marks: Any = (
            ("the runs part", runs.parting, draw.VERMILION, "--"),
            ("committed", t, "black", "-"),
        )
        for label, substep, colour, style in marks:
            if substep is not None and substep < count:
                panel.axvline(substep - 0.5, color=colour, linestyle=style, clip_on=False)
                handles[label] = Line2D([], [], color=colour, linestyle=style, label=label)
        draw.label_rows(panel, nodes if panel is ax else [""] * len(nodes), "")
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
        cut = f" (the first {count} of {last + 2:,})" if count < last + 2 else ""
        panel.set(xlim=(-0.5, count - 0.5), xlabel=f"substep{cut}")
        visible = where_in_words({node: end[node] for node in watched})
        lines = [
            *textwrap.wrap(f"With {words}", int(12 * width), max_lines=3),
            visible and f"ends with {visible}",
        ]
        panel.set_title(
            "\n".join(draw.plain(line, 80) for line in lines), fontsize="medium", loc="left"
        )
    which = "differ" if len(grids) > 1 else "change"
    part = f"{len(nodes)} of the " if len(others) > len(shown) - len(watched) else ""
    ax.set_ylabel(f"{part}nodes that {which}")
    for tick, node in zip(ax.get_yticklabels(), nodes):
        tick.set_fontweight("bold" if node in watched else "normal")
    draw.legend(panels[-1], [*handles.values()])
    return ax
