"""A small state-transition graph: each attractor is a ring, with its basin around it."""

from __future__ import annotations

import cmath
import math
from typing import Any

from matplotlib.axes import Axes

from ..._errors import LimitError
from ..._support._words import counted
from ...display import _drawing as draw
from ._attractors import HIDDEN, STEADY

_MOST_DRAWN = 2048
_LABELLED_STATES = 64


def state_graph(graph: Any, ax: Axes | None) -> Axes:
    """Draw each basin in a cell of a grid."""
    import networkx

    if len(graph) > _MOST_DRAWN:
        raise LimitError(
            f"The graph has {len(graph):,} states, and a plot takes up to {_MOST_DRAWN:,}. "
            "Give init= to stg(), or fix inputs."
        )
    cycles = sorted(networkx.attracting_components(graph), key=min)
    basins = [_layout(graph, min(cycle)) for cycle in cycles]
    columns = len(basins) if len(basins) <= 3 else math.ceil(math.sqrt(len(basins)))
    rows = math.ceil(len(basins) / columns)
    wanted_side = 1.8 + 0.3 * math.sqrt(max(map(len, basins)))
    side = min(wanted_side, 5 - 0.6 * min(columns, 3), 9 / columns)
    ax = draw.axes(ax, side * columns + 3.2, side * rows + 0.8)
    handles = []
    for i, (cycle, basin) in enumerate(zip(cycles, basins)):
        scale = 0.4 / max(1, *map(abs, basin.values()))
        centre = complex(i % columns, -(i // columns))
        points = {state: centre + scale * point for state, point in basin.items()}
        colour = draw.PALETTE[i % (len(draw.PALETTE) - 1)]
        _draw_basin(ax, graph, points, cycle, colour)
        if len(cycle) > 1:
            kind = f"{len(cycle)}-cycle"
        else:
            kind = STEADY if cycle <= graph.steady else HIDDEN
        handles.append(draw.swatch(colour, f"{kind}, {counted(len(basin), 'state')}"))
    ax.set(xticks=[], yticks=[], xlim=(-0.5, columns - 0.5), ylim=(0.5 - rows, 0.5))
    ax.spines[:].set_visible(False)
    ax.set_xlabel(draw.plain(f"states, as the levels of {', '.join(graph.digits)}", 90))
    ax.set_ylabel("each step leads towards the attractor")
    draw.title(ax, "Basins, with the states of attractors outlined")
    draw.legend(ax, handles if len(handles) <= 12 else [])
    return ax


def _draw_basin(
    ax: Axes, graph: Any, points: dict[str, complex], cycle: set[str], colour: str
) -> None:
    """Draw the states of one basin at their points, with those of its attractor outlined."""
    import networkx

    labelled = len(graph) <= _LABELLED_STATES and len(graph.digits) <= 12
    size = 90 if labelled else 14
    positions = {state: (point.real, point.imag) for state, point in points.items()}
    networkx.draw_networkx_edges(
        graph,
        positions,
        [(state, image) for state, image in graph.out_edges(points) if state != image],
        ax=ax,
        edge_color=draw.GREY,
        arrows=labelled,
        node_size=2 * size,
        width=1 if labelled else 0.4,
    )
    transient = [state for state in points if state not in cycle]
    for states, area, outline in (transient, size, "none"), (list(cycle), 2 * size, "black"):
        x = [points[state].real for state in states]
        y = [points[state].imag for state in states]
        ax.scatter(x, y, area, colour, edgecolors=outline, linewidths=1.5, zorder=3)
    if labelled:
        for state, position in positions.items():
            ax.annotate(state, position, (0, 9), textcoords="offset points", ha="center", size=8)


def _layout(graph: Any, first: str) -> dict[str, complex]:
    """Position the states of the basin of the cycle through ``first``.

    A state's radius is its distance from the cycle. Its wedge is as wide as its share of the
    leaves, which are the states without a preimage.
    """
    cycle = [first]
    while (successor := next(graph.successors(cycle[-1]))) != first:
        cycle.append(successor)
    on_cycle = set(cycle)
    breadth_first = list(cycle)
    children = {}
    for state in breadth_first:  # the list grows during the loop
        children[state] = sorted(set(graph.predecessors(state)) - on_cycle)
        breadth_first += children[state]
    n_leaves: dict[str, int] = {}
    for state in reversed(breadth_first):
        n_leaves[state] = sum(n_leaves[child] for child in children[state]) or 1
    angle_per_leaf = 2 * math.pi / sum(n_leaves[state] for state in cycle)
    cycle_radius = 1 if len(cycle) > 1 else 0
    waiting = [(cycle, 0.0, cycle_radius)]
    points = {}
    while waiting:
        siblings, angle, radius = waiting.pop()
        for state in siblings:
            wedge = angle_per_leaf * n_leaves[state]
            points[state] = cmath.rect(radius, angle + wedge / 2)
            waiting.append((children[state], angle, radius + 1))
            angle += wedge
    return points
