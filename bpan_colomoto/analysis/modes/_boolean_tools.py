"""Running an outside tool in a worker, on the Boolean form of the nodes that are not fixed."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import pairwise

from ..._support._monitor import Monitor
from ..._support._workers import stream
from ...adapters._export import WORD_CONSTANTS, boolean_rules
from ...adapters.tools._modes import FoundAttractor
from ...model._encodings import without_fixed
from ...model._model import Model
from ...model._starts import Starts
from ._state_sets import StateSet


def by_tool(
    tool: Callable[..., Iterable[FoundAttractor]],
    net: Model,
    starts: Starts | None,
    monitor: Monitor,
) -> Generator[StateSet]:
    """Yield the attractors that ``tool``, a search of ``adapters/tools``, finds."""
    # Every node has an entry, so that the ranges keep the order of the model's nodes.
    fixed = {node: (net.fixed.get(node, 0), net.fixed.get(node, 0)) for node in net.nodes}
    if len(net.fixed) == len(net.nodes):
        yield StateSet(fixed, 1)
        return
    free = without_fixed(net)
    names = [f"x{i}" for i in range(free.circuit.inputs)]
    rules = boolean_rules(free, names, WORD_CONSTANTS)
    excluded = [] if starts is None else list(_exclusions(free, starts, names))
    with closing(stream(partial(tool, excluded=excluded), rules, monitor)) as subcubes:
        for subcube, size, state in subcubes:
            example = None if size == 1 else fixed | dict(_ranges(free, state))
            yield StateSet(fixed | dict(_ranges(free, subcube)), size, example)


def _ranges(net: Model, subcube: str) -> Iterator[tuple[str, tuple[int, int]]]:
    """Yield each node with its lowest and highest level in a subcube of threshold bits."""
    for node, span in net.spans.items():
        thresholds = subcube[span.start : span.stop]
        yield node, (thresholds.count("1"), len(span) - thresholds.count("0"))


def _exclusions(net: Model, starts: Starts, names: Sequence[str]) -> Iterator[dict[str, int]]:
    """Yield the patterns of threshold bits that no initial state matches."""
    for node, span in net.spans.items():
        bits = names[span.start : span.stop]
        for lower, higher in pairwise(bits):  # codes that stand for no level
            yield {lower: 0, higher: 1}
        for level in range(len(bits) + 1):
            if level in starts[node]:
                continue
            pattern = {}
            if level > 0:
                pattern[bits[level - 1]] = 1
            if level < len(bits):
                pattern[bits[level]] = 0
            yield pattern
