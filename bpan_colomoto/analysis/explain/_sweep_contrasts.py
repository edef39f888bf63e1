"""How the share of schedules with an outcome on attractors depends on each node and pair."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from functools import cache
from typing import cast

import numpy as np

from ..._support._monitor import Monitor
from ...engines._goal import NEVER
from ...engines._jit import Array
from ...engines.sweep._sensitivity_counts import MatrixCounts, SlownessRows
from ...engines.sweep._speeds import period_of
from ...engines.sweep._tasks import TaskKind
from ...schedules._any_space import checked_space
from ..runs._fate import Outcome
from ..spaces._attractor_space import ScheduleGroup
from ..spaces._family_attractors import FamilyAttractorSpace
from ..spaces._periods import Slownesses, by_period, raised
from ..spaces._speed_attractors import SlownessGroup, SpeedAttractorSpace
from ..sweep._advice import advised
from ..sweep._new_phenotypes import marking_new_phenotypes
from ..sweep._sweeper import Sweeper, TaskResult
from ._contrasts import BySize, Contrasts, Ratio
from ._goals import checked_outcome
from ._size_ratios import OblockCounts, Trait, by_slowness

_ROWS_AT_ONCE = 4096


def sweep_contrasts(
    outcome: Outcome,
    sweeper: Sweeper,
    sample: int | None,
    seed: int,
    max_hours: float | None,
    progress: bool,
) -> Contrasts:
    """Analyse the schedules, and count those with the outcome by the speeds of nodes and pairs."""
    checked = checked_outcome(outcome, sweeper)
    with advised(sweeper):
        groups = sweeper.groups(sample, seed, max_hours)
    shown = total = shown_new = 0

    def summed(results: Iterable[TaskResult]) -> Iterator[TaskResult]:
        nonlocal shown, total, shown_new
        for result in results:
            weight = result.group.represents.weight
            shown += weight * result.counts.hits
            shown_new += weight * result.counts.fitting_new
            total += weight * result.size
            yield result

    nodes = sweeper.space.nodes
    space = sweeper.attractor_space
    with Monitor(progress) as monitor:
        goal = checked.goal(monitor) or NEVER
        if checked.hidden:
            goal = marking_new_phenotypes(goal, sweeper, progress)
        unit = "classes" if sample is None else "draws"
        monitor.stage("Sweeping", sum(group.size for group in groups), unit)
        with closing(sweeper.results(groups, TaskKind.SENSITIVITY, goal, monitor)) as results:
            if isinstance(space, SpeedAttractorSpace):
                by_size = _by_slowness(space, sample is None, summed(results), nodes)
            else:
                by_size = _by_oblock(cast(FamilyAttractorSpace, space), summed(results), nodes)
    percolated = sweeper.system.net
    return Contrasts(
        outcome=outcome,
        space=sweeper.space,
        checked=checked_space(sweeper.space, sweeper.net.nodes),
        sample=sample,
        overall=Ratio(shown, total),
        by_size=by_size,
        idle=tuple(node for node in nodes if node in percolated.fixed or node in percolated.inputs),
        shown_new=shown_new if checked.hidden and goal.known is not None else None,
    )


def _by_oblock(
    space: FamilyAttractorSpace, results: Iterable[TaskResult], nodes: Sequence[str]
) -> BySize:
    counts = OblockCounts(space.family.names)
    for result in results:
        matrices = cast(MatrixCounts, result.counts.sensitivity_counts)
        counts.add(matrices, result.group.represents.weight)
    return counts.by_size(nodes)


def _by_slowness(
    space: SpeedAttractorSpace, exact: bool, results: Iterable[TaskResult], nodes: Sequence[str]
) -> BySize:
    """Read the ratios off tables that have a row and a column for each trait of a listed node.

    A sample lists every node. An exact sweep does not list the idle nodes: the weight of their
    speeds that give each period is multiplied in here.
    """
    listed = space.listed if exact else list(space.choices)
    traits = [(node, k) for node in listed for k in space.choices[node] if k > 1]
    tables = _trait_tables(results, [(listed.index(node), k) for node, k in traits])
    index_of = {trait: index for index, trait in enumerate(traits, 1)}
    idle_choices = [space.choices[node] for node in space.idle] if exact else []

    @cache
    def table_given(forced: tuple[tuple[Slownesses, int], ...]) -> list[list[list[int]]]:
        """Sum the tables, where some idle nodes, given by their choices, have a set slowness."""
        free = list(idle_choices)
        for choices, _ in forced:
            free.remove(choices)
        idle = by_period([*zip(free, free), *((choices, (k,)) for choices, k in forced)])
        total = np.zeros((2, len(traits) + 1, len(traits) + 1), object if exact else np.int64)
        for (listed_period, period), table in tables.items():
            if speeds := raised(listed_period, idle).get(period):
                total += table * speeds.weight
        return list(total.tolist())

    def ratio_of(wanted: Sequence[Trait]) -> Ratio | None:
        forced = tuple((space.choices[node], k) for node, k in wanted if (node, k) not in index_of)
        shown, total = table_given(forced)
        row = index_of.get(wanted[0], 0)
        column = index_of.get(wanted[-1], 0)
        return Ratio(shown[row][column], total[row][column]) if total[row][column] else None

    return by_slowness({node: space.choices[node] for node in nodes}, ratio_of)


def _trait_tables(
    results: Iterable[TaskResult], traits: Sequence[tuple[int, int]]
) -> dict[tuple[int, int], Array]:
    """Return a table for each period of the listed nodes and each period of all the nodes.

    For every two traits, a table has the weight of the schedules with the outcome, and that of all
    schedules. Trait 0 always holds. The others are positions in a row, each with a slowness.
    """
    positions, slownesses = np.array(traits, int).reshape(-1, 2).T
    tables: dict[tuple[int, int], Array] = {}
    for group, parts in _buffered(results):
        rows, shown, total = map(np.concatenate, zip(*parts))
        has_trait = np.column_stack([np.ones(len(rows)), rows[:, positions] == slownesses])
        products = [(has_trait.T * counts) @ has_trait for counts in (shown, total)]
        table = np.stack(products).astype(np.int64)
        periods = 1, 1
        if isinstance(group, SlownessGroup):
            periods = period_of(group.sizes), group.period
            table = table.astype(object) * (group.represents.weight // group.idle.weight)
        tables[periods] = tables.get(periods, 0) + table
    return tables


def _buffered(
    results: Iterable[TaskResult],
) -> Iterator[tuple[ScheduleGroup, list[tuple[Array, Array, Array]]]]:
    """Join the counts of small tasks of one group, because each matrix product has a fixed cost."""
    for group, group_results in itertools.groupby(results, key=lambda result: result.group):
        parts: list[tuple[Array, Array, Array]] = []
        for result in group_results:
            if sum(len(rows) for rows, _, _ in parts) > _ROWS_AT_ONCE:
                yield group, parts
                parts = []
            parts += cast(SlownessRows, result.counts.sensitivity_counts).parts
        yield group, parts
