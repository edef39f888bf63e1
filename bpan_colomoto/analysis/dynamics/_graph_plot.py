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
    labelled = len(graph) <= _LABELLED_STATES and len(graph.digits) <= 12
    side = min(1.8 + 0.3 * math.sqrt(max(map(len, basins))), 5 - 0.6 * min(columns, 3), 9 / columns)
    ax = draw.axes(ax, side * columns + 3.2, side * rows + 0.8)
    size = 90 if labelled else 14
    handles = []
    for i, (cycle, basin) in enumerate(zip(cycles, basins)):
        scale = 0.4 / max(1, *map(abs, basin.values()))
        centre = complex(i % columns, -(i // columns))
        points = {state: centre + scale * point for state, point in basin.items()}
        places = {state: (point.real, point.imag) for state, point in points.items()}
        colour = draw.PALETTE[i % (len(draw.PALETTE) - 1)]
        arcs = [(a, b) for a, b in graph.out_edges(basin) if a != b]
        networkx.draw_networkx_edges(
            graph, places, arcs, ax=ax, edge_color=draw.GREY, arrows=labelled, node_size=2 * size,
            width=1 if labelled else 0.4,
        )  # fmt: skip
        for states, edge in ([s for s in basin if s not in cycle], "none"), (cycle, "black"):
            x, y = ([places[state][k] for state in states] for k in (0, 1))
            area = size if edge == "none" else 2 * size
            ax.scatter(x, y, area, colour, edgecolors=edge, linewidths=1.5, zorder=3)
        for state in basin if labelled else ():
            ax.annotate(
                state, places[state], (0, 9), textcoords="offset points", ha="center", size=8
            )
        kind = STEADY if cycle <= graph.steady else HIDDEN
        kind = kind if len(cycle) == 1 else f"{len(cycle)}-cycle"
        handles.append(draw.swatch(colour, f"{kind}, {counted(len(basin), 'state')}"))
    ax.set(xticks=[], yticks=[], xlim=(-0.5, columns - 0.5), ylim=(0.5 - rows, 0.5))
    ax.spines[:].set_visible(False)
    ax.set_xlabel(draw.plain(f"states, as the levels of {', '.join(graph.digits)}", 90))
    ax.set_ylabel("steps lead inwards")
    draw.title(ax, "Basins, with the states of attractors outlined")
    draw.legend(ax, handles if len(handles) <= 12 else [])
    return ax


def _layout(graph: Any, first: str) -> dict[str, complex]:
    """Put a state at its distance from the cycle, in a wedge as wide as its share of the leaves."""
    cycle = [first]
    while (following := next(graph.successors(cycle[-1]))) != first:
        cycle.append(following)
    order, on_cycle, children = list(cycle), set(cycle), {}
    for state in order:  # which grows as it goes
        children[state] = sorted(s for s in graph.predecessors(state) if s not in on_cycle)
        order += children[state]
    leaves: dict[str, int] = {}
    for state in reversed(order):
        leaves[state] = sum(leaves[child] for child in children[state]) or 1
    unit = 2 * math.pi / sum(leaves[state] for state in cycle)
    waiting, points = [(cycle, 0.0, int(len(cycle) > 1))], {}
    while waiting:
        siblings, angle, radius = waiting.pop()
        for state in siblings:
            points[state] = cmath.rect(radius, angle + unit * leaves[state] / 2)
            waiting.append((children[state], angle, radius + 1))
            angle += unit * leaves[state]
    return points
