"""The plot of a schedule."""

from __future__ import annotations

import itertools
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..display import _drawing as draw


def schedule(mu: Any, is_open: bool, ax: Axes | None) -> Axes:
    """Draw nodes against substeps, with one row for all the nodes that are not named."""
    blocks = list(itertools.islice(mu.blocks(), draw.MAX_SUBSTEPS))
    nodes = list(mu.nodes[: draw.NODES_SHOWN])
    rows = []
    for node in nodes:
        rows.append([int(node in block) for block in blocks])
    if is_open and len(nodes) == len(mu.nodes):
        other = "+" + max(nodes, key=len, default="")
        whole = mu.over([*nodes, other])
        rows.append([int(other in whole.block(t)) for t in range(len(blocks))])
        nodes.append("other nodes" if nodes else "every node")
    ax = draw.axes(ax, min(12, 4 + draw.INCH * len(blocks)), 1.3 + draw.INCH * len(nodes))
    draw.cells(ax, rows)
    draw.label_rows(
        ax, nodes, "node" if len(nodes) >= len(mu.nodes) else f"node (the first {len(nodes)})"
    )
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_xlabel("substep")
    draw.title(ax, str(mu), len(blocks), mu.period, "first substeps:")
    draw.legend(ax, [draw.swatch(draw.BLUE, "updated")])
    return ax
