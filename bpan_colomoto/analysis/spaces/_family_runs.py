"""The runs under a ``ScheduleSpace``."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..._errors import LimitError
from ..._support._monitor import Monitor
from ..._support._words import counted
from ...engines._jit import Array
from ...engines.runs._runner import check_run_period
from ...engines.runs._setup import ALWAYS_DUE, EVERY_SUBSTEP, UpdateChoices
from ...engines.runs._shrinking import Shrinking
from ...engines.sat._solver import Solver
from ...model._circuit import TRUE
from ...schedules._block_parallel import BlockParallel
from ...schedules._checked_space import CheckedFamily
from ...schedules._schedule import Schedule, UpdateTimes
from ...schedules._shape_layout import ShapeLayout
from ._run_space import RunGroup, RunSpace
from ._shape_selection import ShapeSelection, drawn_selections, stream_key
from ._speed_runs import speed_choices

_MAX_LAYOUTS_ENCODED = 300
_MAX_GROUPS = 20_000
_MAX_SIZE_IN_ONE_SOLVER = 12


@dataclass(frozen=True, eq=False)
class FamilyRunSpace(RunSpace):
    """The runs under the step classes of a family, or under a selection from one of its shapes."""

    space: CheckedFamily
    selection: ShapeSelection | None = None

    has_rotations: ClassVar[bool] = True

    @property
    def words(self) -> str:
        if self.selection is None:
            return self.space.words
        layout = self.selection.layout
        if self.space.family.parallel:
            return f"{counted(layout.cells, 'slowed node')} at period {layout.period}"
        return counted(layout.period, "block")

    @property
    def baseline(self) -> Schedule:
        if self.selection is None:
            return self.space.baseline
        return self.space.member(self.selection.layout, self.selection.layout.unrank(0))

    @property
    def count(self) -> int:
        return self.selection.layout.count if self.selection else self.space.family.size()[0]

    def simplest_first(self) -> Iterator[FamilyRunSpace]:
        for layout in self.space.family.simplest_first():
            yield replace(self, selection=ShapeSelection(layout, layout.count))

    def groups(self, draws: int | None, seed: int) -> list[RunGroup]:
        """Each shape has a group, since shapes differ in period."""
        return [self._group(selection) for selection in self._selections(draws, seed)]

    def _selections(self, draws: int | None, seed: int) -> list[ShapeSelection]:
        """Return all the schedules of each shape, or its share of the draws."""
        family = self.space.family
        if self.selection and draws is None:
            return [self.selection]
        if self.selection and draws:
            return [ShapeSelection(self.selection.layout, draws, stream_key(seed))]
        if draws is None:
            return [ShapeSelection(layout, layout.count) for layout in family.simplest_first()]
        _, is_counted = family.size()
        selections = drawn_selections(family, draws, seed) if is_counted else []
        if not 0 < len(selections) <= _MAX_GROUPS:
            raise LimitError(
                f"Schedules of {len(family.nodes)} nodes have periods too long and too many to "
                "finish. Bound the space with max_slowed= or max_period=, or use Speeds."
            )
        check_run_period(max(selection.layout.period for selection in selections))
        return selections

    def _group(self, selection: ShapeSelection) -> RunGroup:
        """Make the group of one shape, whose runner offers each node a choice of column."""
        offered = (EVERY_SUBSTEP, *(times for times, _ in _columns(selection.layout)))
        runner = self.reduced.runner([(offered,)] * len(self.reduced.nodes))
        part = replace(self, selection=selection)
        if selection.key is not None:
            return RunGroup(part, runner, selection.size, stream_key(selection.key))
        weight = self.space.family.weight(selection.layout)
        return RunGroup(part, runner, part.run_count, None, weight)

    def timings(self, first: int, count: int, seed: int | None) -> Array:
        assert self.selection is not None
        heights = [height for _, height in _columns(self.selection.layout)]
        slot_choices = np.repeat(np.arange(1, len(heights) + 1), heights)
        n_kept = len(self.reduced.nodes)
        kept = {node: i for i, node in enumerate(self.reduced.nodes)}
        columns = np.array([kept.get(name, n_kept) for name in self.space.family.names])
        table = np.zeros((count, n_kept + 1), np.int16)  # the last column takes the dropped nodes
        fillings = self.selection.fillings(first, count)
        table[np.arange(count)[:, None], columns[fillings]] = slot_choices
        return table[:, :n_kept]

    def schedule_at(self, index: int, group: RunGroup) -> Schedule:
        assert self.selection is not None
        (filling,) = self.selection.fillings(index // group.per_timing, 1).tolist()
        return self.space.member(self.selection.layout, filling)

    @cached_property
    def _layouts(self) -> list[ShapeLayout] | None:
        """The layouts, unless they are too many to encode for the solver."""
        if self.selection:
            return [self.selection.layout]
        layouts = [*itertools.islice(self.space.family.simplest_first(), _MAX_LAYOUTS_ENCODED + 1)]
        return layouts if len(layouts) <= _MAX_LAYOUTS_ENCODED else None

    @property
    def _largest_size(self) -> int:
        """A bound on the size of an o-block, or on the number of blocks."""
        family = self.space.family
        return min(family.most_slowed, family.max_period or family.most_slowed)

    @property
    def fits_one_solver(self) -> bool:
        return self._largest_size <= _MAX_SIZE_IN_ONE_SOLVER

    @property
    def choices(self) -> list[UpdateChoices]:
        family = self.space.family
        if self._layouts is None:
            sizes = set(range(1, self._largest_size + 1))
        else:
            sizes = {1, *(len(matrix) for layout in self._layouts for matrix in layout.heights)}
        offered = speed_choices(tuple(sorted(sizes)))
        named = set(family.names)
        return [offered if node in named else ALWAYS_DUE for node in self.reduced.nodes]

    def constrain(self, solver: Solver, literals: list[list[int]]) -> None:
        """Some layout must have slots for the kept nodes. The dropped nodes fill the rest."""
        if self._layouts is None:
            return
        takers: dict[UpdateTimes, list[int]] = {}
        for node, offered, chosen in zip(self.reduced.nodes, self.setup.update_times, literals):
            if node in self.space.family.names:
                for times, literal in zip(offered, chosen):
                    takers.setdefault(times, []).append(literal)
        capacities = [_capacity(layout) for layout in self._layouts]
        fits = [
            _at_most(solver, chosen, [capacity[times] for capacity in capacities])
            for times, chosen in takers.items()
        ]
        solver.require(*(solver.all_of(fit[i] for fit in fits) for i in range(len(capacities))))

    def schedule_of(self, timing: Array) -> Schedule | None:
        """Fill the first layout that has slots for the kept nodes."""
        family = self.space.family
        index = {name: i for i, name in enumerate(family.names)}
        kept = zip(self.reduced.nodes, self.update_times(timing))
        given = {index[node]: times for node, times in kept if node in index}
        needed = Counter(given.values())
        layouts = self._layouts or itertools.islice(family.simplest_first(), _MAX_GROUPS)
        layout = next((layout for layout in layouts if needed <= _capacity(layout)), None)
        if layout is None:
            return None
        dropped = (i for i in range(layout.n) if i not in given)
        filling = []
        for column_times, height in _columns(layout):
            column = [i for i, times in given.items() if times == column_times]
            filling += [*column, *itertools.islice(dropped, height - len(column))]
        return self.space.member(layout, filling)

    def simpler(self, schedule: Schedule) -> Shrinking[Schedule]:
        """The candidates are schedules, since a timing does not say who shares an o-block."""
        while faster := [*self.faster(schedule)]:
            accepted = yield np.fromiter(faster, object)
            if not accepted.any():
                break
            schedule = faster[int(accepted.argmax())]
        return schedule

    def candidate_ends(self, starts: Array, candidates: Array, monitor: Monitor) -> Array:
        """Schedules of different periods are simulated apart, as their joint period may be long."""
        ends = np.empty((len(candidates), len(self.reduced.readouts)), np.int16)
        periods = np.array([schedule.period for schedule in candidates])
        for period in np.unique(periods):
            rows = periods == period
            choices, timings = self.reduced.choices_of(candidates[rows].tolist())
            runs = np.hstack([starts[rows], timings])
            ends[rows] = self.reduced.runner(choices).ends_of(runs, monitor)
        return ends

    def faster(self, schedule: Schedule) -> Iterator[Schedule]:
        """Yield the members in which one o-block, or one node of it, has become fast."""
        if not isinstance(schedule, BlockParallel):
            return
        for fast in [*schedule.oblocks, *((node,) for node in schedule.nodes)]:
            rest = [tuple(n for n in oblock if n not in fast) for oblock in schedule.oblocks]
            oblocks = [oblock for oblock in rest if len(oblock) > 1]
            if self.space.family.allows(tuple(sorted(map(len, oblocks)))):
                yield BlockParallel(oblocks).canonical("step")


def _at_most(solver: Solver, literals: list[int], bounds: list[int]) -> list[int]:
    """Return, for each bound, the literal that says that at most so many literals hold.

    A counter's size is its bound times the literals. So the literals that fail are counted if
    that bound is lower, as it is for the fast nodes of a large model.
    """
    size = len(literals)
    binding = [bound for bound in bounds if bound < size]
    if not binding:
        return [TRUE] * len(bounds)
    if max(binding) < size - min(binding):
        holding = solver.count_at_least(literals, max(binding) + 1)
        return [holding[bound + 1] ^ 1 if bound < size else TRUE for bound in bounds]
    failing = solver.count_at_least((literal ^ 1 for literal in literals), size - min(binding))
    return [failing[max(0, size - bound)] for bound in bounds]


def _columns(layout: ShapeLayout) -> list[tuple[UpdateTimes, int]]:
    """Return the update times and the height of each column of a layout."""
    columns: list[tuple[UpdateTimes, int]] = []
    for heights in layout.heights:
        columns += [((len(heights), (phase,)), height) for phase, height in enumerate(heights)]
    return columns


def _capacity(layout: ShapeLayout) -> Counter[UpdateTimes]:
    """Count the nodes that have each choice of update times in a layout."""
    capacity = Counter(dict(_columns(layout)))
    capacity[EVERY_SUBSTEP] += layout.n - layout.cells
    return capacity
