"""How the share of runs with a fate depends on the speed of each node and pair."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import cast

import numpy as np

from ..._errors import LimitError
from ..._support._monitor import Monitor
from ...engines._jit import Array
from ...engines.runs._properties import Ending
from ...engines.runs._runner import Span
from ...engines.runs._tasks import hits_by_run, hits_by_traits
from ...engines.sweep._sensitivity_counts import MatrixCounts
from ...model._model import Model
from ...schedules._any_space import checked_space
from ...schedules._space import ScheduleSpace, family_of
from ...schedules._speeds import Speeds
from ..runs._counting import RunCounter, prepare_runs
from ..runs._fate import Fate, reduced_fate
from ..spaces._attractor_space import Space
from ..spaces._family_runs import FamilyRunSpace
from ._contrasts import BySize, Contrasts, Ratio, pooled
from ._size_ratios import OblockCounts, Trait, by_slowness

#: For each task, the number of its group, its runs, and what it counted.
_Results = Iterable[tuple[int, Span, Array]]


def fate_contrasts(
    outcome: Fate,
    net: Model,
    space: Space,
    sample: int | None,
    seed: int,
    executor: Executor | None,
    workers: int,
    max_hours: float | None,
    progress: bool,
) -> Contrasts:
    """Simulate the runs, and count those with the fate by the speeds of nodes and pairs."""
    reduced, where = reduced_fate(outcome, net)
    checked = checked_space(space, net.nodes)
    counter = prepare_runs(checked, reduced, sample, seed, workers, max_hours)
    run_property = reduced.run_property(Ending.WITHOUT if outcome.negated else Ending.WITH, where)
    count_hits = partial(hits_by_traits if checked.is_speeds else hits_by_run, run_property)
    with Monitor(progress) as monitor:
        monitor.stage("Simulating", counter.size, "runs")
        with closing(counter.results(count_hits, (), monitor, executor, workers)) as results:
            try:
                if isinstance(space, Speeds):
                    overall, by_size = _by_slowness(counter, space, results)
                else:
                    overall, by_size = _by_oblock(counter, space, results)
            except LimitError as error:
                raise LimitError(
                    f"The sensitivity is undecided. {error} fates() gives the share of runs "
                    "that close no cycle."
                ) from None
    timed = {reduced.nodes[i] for i in reduced.setup.timed}
    return Contrasts(
        outcome=outcome,
        space=space,
        checked=checked,
        sample=counter.draws,
        overall=overall,
        by_size=by_size,
        idle=tuple(node for node in space.nodes if node not in timed),
        unit="run",
        notes=reduced.notes,
    )


def _by_slowness(counter: RunCounter, space: Speeds, results: _Results) -> tuple[Ratio, BySize]:
    """Read the ratios off the table of ``hits_by_traits``.

    The fate is independent of a node whose speed cannot matter. So each slowness of that node takes
    an equal part of the weight.
    """
    triangles = np.asarray(sum(table for _, _, table in results))
    shown, total = np.maximum(triangles, triangles.transpose(0, 2, 1)).tolist()
    nodes = counter.reduced.nodes
    setup = counter.groups[0].runner.setup
    traits: list[Trait] = []
    for node, offered in zip(nodes, setup.update_choices):
        traits += [(node, phases[0][0]) for phases in offered]
    timed = {nodes[i] for i in setup.timed}
    index_of = {trait: index for index, trait in enumerate(traits, 1) if trait[0] in timed}
    # Exact weights are scaled to stay integers. Draws are not, since intervals use their number.
    scale = 1 if counter.draws else math.lcm(*map(len, space.slowness.values())) ** 2

    def rounded_part(weight: float, parts: int) -> int:
        return (2 * scale * round(weight) + parts) // (2 * parts)

    def ratio_of(wanted: Sequence[Trait]) -> Ratio:
        row = index_of.get(wanted[0], 0)
        column = index_of.get(wanted[-1], 0)
        untimed = [node for node, k in wanted if (node, k) not in index_of]
        parts = math.prod(len(space.slowness[node]) for node in untimed)
        return Ratio(*(rounded_part(table[row][column], parts) for table in (shown, total)))

    overall = Ratio(rounded_part(shown[0][0], 1), rounded_part(total[0][0], 1))
    by_size = by_slowness(space.slowness, ratio_of)
    for group, sizes in by_size.items():
        if all(1 not in space.slowness[node] for node in group):  # rounding must leave no run fast
            *other_sizes, last_size = sizes
            others = pooled(*(sizes[size] for size in other_sizes))
            remaining_hits = max(0, overall.shown - others.shown)
            sizes[last_size] = Ratio(remaining_hits, overall.total - others.total)
    return overall, by_size


def _by_oblock(
    counter: RunCounter, space: ScheduleSpace, results: _Results
) -> tuple[Ratio, BySize]:
    """Count each run with the filling of its schedule, as a sweep counts each schedule."""
    names = family_of(space).names
    counts = OblockCounts(names)
    overall = Ratio(0, 0)
    for number, span, hits in results:
        group = counter.groups[number]
        selection = cast(FamilyRunSpace, group.part).selection
        assert selection is not None
        schedule_of_run = (span.first + np.arange(span.size, dtype=np.int64)) // group.per_timing
        first = int(schedule_of_run[0])
        fillings = selection.fillings(first, int(schedule_of_run[-1]) + 1 - first)
        matrices = MatrixCounts(selection.layout.heights, len(names), selection.key is not None)
        matrices.add(fillings[schedule_of_run - first], hits.astype(bool))
        counts.add(matrices, group.weight)
        overall = pooled(overall, Ratio(group.weight * int(hits.sum()), group.weight * span.size))
    return overall, counts.by_size(space.nodes)
