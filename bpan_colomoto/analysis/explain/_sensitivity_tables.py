"""The tables of a sensitivity."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas

from ..._support._shares import interval
from ...display._frames import Columns
from ._contrasts import MIXED, Contrasts, Ratio


def _shares(result: Contrasts, groups: Sequence[tuple[str, ...]], *names: str) -> Columns:
    """For nodes or pairs: the two named sides, their difference, and each size."""
    contrasts = [result.contrast(*group) for group in groups]
    ratios: dict[str, Sequence[Ratio]] = {
        name: [contrast[i] for contrast in contrasts] for i, name in enumerate(names)
    }
    by_size: list[Mapping[int, Ratio]] = [result.by_size.get(group, {}) for group in groups]
    for size in sorted(set().union(*by_size) - {MIXED}):
        ratios[f"size_{size}"] = [sizes.get(size, Ratio(0, 0)) for sizes in by_size]
    columns: Columns = {}
    for name, column in ratios.items():
        columns[name] = np.array([ratio.share for ratio in column], float)
        if result.sampled:
            bounds = np.array([interval(*ratio) for ratio in column]).reshape(-1, 2)
            columns[f"{name}_low"], columns[f"{name}_high"] = bounds.T
        if name == names[1]:
            columns["difference"] = columns[name] - columns[names[0]]
    return columns


def node_sensitivity(result: Contrasts) -> pandas.DataFrame:
    nodes = result.space.nodes
    columns = _shares(result, [(node,) for node in nodes], "fast", "slowed")
    return pandas.DataFrame(columns, pandas.Index(nodes, name="node"))


def pair_sensitivity(result: Contrasts) -> pandas.DataFrame:
    pairs = result.pairs
    index = pandas.MultiIndex.from_tuples(pairs, names=["first", "second"])
    return pandas.DataFrame(_shares(result, pairs, "apart", "together"), index)
