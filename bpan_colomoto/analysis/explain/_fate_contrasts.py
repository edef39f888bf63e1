"""How the share of runs with a fate depends on the timing of each node and pair."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Any, cast

import numpy as np

from ..._support._monitor import Monitor
from ...engines._jit import Array
from ...engines.runs._properties import Ending
from ...engines.runs._runner import Span
from ...engines.runs._tasks import hits_by_run, hits_by_traits
from ...model._where import Where
from ...schedules._space import ScheduleSpace, family_of
from ...schedules._speeds import Speeds
from ..runs._counting import RunCounter
from ..runs._fate import Fate
from ..spaces._family_runs import FamilyRunSpace
from ._contrasts import MIXED, Contrasts, Ratio, pooled
from ._sweep_contrasts import BySize


def fate_contrasts(
    outcome: Fate,
    where: Where,
    counter: RunCounter,
    space: Speeds | ScheduleSpace,
    monitor: Monitor,
    executor: Executor | None,
    workers: int,
) -> Contrasts:
    """Follow the runs, and count those with the fate by the timing of nodes and pairs."""
    reduced = counter.reduced
    run_property = reduced.run_property(Ending.WITH, where)
    function = hits_by_traits if isinstance(space, Speeds) else hits_by_run
    monitor.stage("Running", counter.size, "runs")
    with closing(
        counter.results(partial(function, run_property), (), monitor, executor, workers)
    ) as results:
        if isinstance(space, Speeds):
            overall, by_size = _by_slowness(counter, space, sum(table for _, _, table in results))
        else:
            overall, by_size = _by_oblock(counter, space, results)
    timed = {reduced.nodes[i] for i in reduced.setup.timed}
    idle = tuple(node for node in space.nodes if node not in timed)
    return Contrasts(
        outcome, space, counter.draws, overall, by_size, idle, unit="run", notes=reduced.notes
    )


def _by_slowness(counter: RunCounter, space: Speeds, triangles: Any) -> tuple[Ratio, BySize]:
    """A node that was dropped is independent of the fate, so its chances multiply in."""
    reduced, setup = counter.reduced, counter.groups[0].runner.setup
    traits = [
        (node, group[0][0])
        for node, offered in zip(reduced.nodes, setup.update_choices)
        for group in offered
    ]
    timed = {reduced.nodes[i] for i in setup.timed}
    place = {trait: i for i, trait in enumerate(traits, 1) if trait[0] in timed}
    # Exact weights are scaled to stay whole. Draws are not, since intervals go by their number.
    scale = 1 if counter.draws else math.lcm(*map(len, space.slowness.values())) ** 2
    shown, total = np.maximum(triangles, triangles.transpose(0, 2, 1)).tolist()

    def ratio(*own: tuple[str, int]) -> Ratio:
        row, column, *_ = *(place.get(trait, 0) for trait in own), 0, 0
        ways = math.prod(len(space.slowness[trait[0]]) for trait in own if trait not in place)
        return Ratio(
            *((2 * scale * round(t[row][column]) + ways) // (2 * ways) for t in (shown, total))
        )

    overall, by_size = ratio(), BySize()
    slow = {node: [(node, k) for k in choices if k > 1] for node, choices in space.slowness.items()}
    for a, b in itertools.combinations_with_replacement(filter(slow.get, space.nodes), 2):
        groups: dict[int, list[Ratio]] = {}
        for own in zip(slow[a]) if a == b else itertools.product(slow[a], slow[b]):
            groups.setdefault(own[0][1] if own[0][1] == own[-1][1] else MIXED, []).append(
                ratio(*own)
            )
        sizes = {size: pooled(*ratios) for size, ratios in groups.items()}
        if min(space.slowness[a][0], space.slowness[b][0]) > 1:  # rounding must leave no run fast
            size, rest = [*sizes][-1], pooled(*[*sizes.values()][:-1])
            sizes[size] = Ratio(max(0, overall.shown - rest.shown), overall.total - rest.total)
        by_size[(a,) if a == b else (a, b)] = sizes
    return overall, by_size


def _by_oblock(
    counter: RunCounter, space: ScheduleSpace, results: Iterable[tuple[int, Span, Array]]
) -> tuple[Ratio, BySize]:
    """A drawn filling's rows are its o-blocks. In a class, a node has each partner in turn."""
    names, place = family_of(space).names, {node: i for i, node in enumerate(space.nodes)}
    overall, by_size, n = Ratio(0, 0), BySize(), len(names)
    for number, span, hits in results:
        group = counter.groups[number]
        selection = cast(FamilyRunSpace, group.part).selection
        assert selection is not None
        timings = (span.first + np.arange(span.size)) // group.per_timing
        fillings = selection.fillings(int(timings[0]), int(timings[-1] - timings[0]) + 1).astype(
            int
        )
        runs = [np.bincount(timings - timings[0], weights) for weights in (hits, None)]
        overall = pooled(overall, Ratio(group.weight * int(hits.sum()), group.weight * span.size))
        for start, heights in zip(selection.layout.starts, selection.layout.heights):
            rows, sums = heights[0], np.zeros((2, n * n))
            for i, j in itertools.combinations_with_replacement(range(sum(heights)), 2):
                if i == j or (i // rows != j // rows and not (counter.draws and (i - j) % rows)):
                    pairs = fillings[:, start + i] * n + fillings[:, start + j]
                    sums += [np.bincount(pairs, own, n * n) for own in runs]
            for pair in np.flatnonzero(sums[1]).tolist():
                nodes = tuple(sorted({names[pair // n], names[pair % n]}, key=place.__getitem__))
                weight = group.weight // (1 if len(nodes) == 1 or counter.draws else rows)
                sizes, own = by_size.setdefault(nodes, {}), (weight * int(x) for x in sums[:, pair])
                sizes[len(heights)] = pooled(sizes.get(len(heights), Ratio(0, 0)), Ratio(*own))
    return overall, by_size
