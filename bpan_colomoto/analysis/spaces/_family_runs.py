"""The timings of a ``ScheduleSpace``.

A rotation changes where a start ends, so a limit class stands for each of its step classes.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from ..._errors import LimitError
from ..._support._monitor import Monitor
from ..._support._words import counted, listed
from ...engines._jit import Array
from ...engines.runs._runner import check_run_period
from ...engines.runs._setup import ALWAYS_DUE, EVERY_SUBSTEP, UpdateChoices
from ...engines.sat._solver import Solver
from ...model._circuit import FALSE
from ...schedules._block_parallel import BlockParallel, brief
from ...schedules._family import Family
from ...schedules._schedule import Schedule, UpdateTimes
from ...schedules._shape_layout import ShapeLayout
from ._reduced_model import ReducedModel, Run
from ._run_space import RunFilter, RunGroup, RunSpace
from ._shape_selection import ShapeSelection, drawn_selections, stream_key
from ._speed_runs import speed_choices

_MOST_LAYOUTS_ENCODED = 300
_MOST_GROUPS = 20_000


class FamilyRunSpace(RunSpace):
    """The step classes of a family, or ``only`` those of one shape."""

    def __init__(self, family: Family, only: ShapeLayout | None = None) -> None:
        self.family = family = family.grouped("step")
        self._only, first = only, only or next(family.simplest_first())
        self.baseline = self._made(first, first.unrank(0))
        bounds = [f"{name}={value}" for name, value in family.bounds().items() if value is not None]
        self.words = f"the {family.family} schedules of {counted(len(family.nodes), 'node')}"
        if bounds:
            self.words += f" with {listed(bounds)}"

    def _made(self, layout: ShapeLayout, filling: Iterable[int]) -> Schedule:
        return brief(self.family.maker(layout)(tuple(filling)).canonical("step"))

    def count(self, reduced: ReducedModel) -> int:
        return self._only.count if self._only else self.family.size()[0]

    def groups(self, reduced: ReducedModel, draws: int | None, seed: int) -> list[RunGroup]:
        """A group for each shape, as shapes differ in period."""
        if self._only:
            key = None if draws is None else stream_key(seed)
            return [self.group(reduced, ShapeSelection(self._only, draws or self._only.count, key))]
        if draws is None:
            return [
                self.group(reduced, ShapeSelection(m, m.count))
                for m in self.family.simplest_first()
            ]
        if (
            self.family.size()[1]
            and len(selections := drawn_selections(self.family, draws, seed)) <= _MOST_GROUPS
        ):
            check_run_period(max(selection.layout.period for selection in selections))
            return [self.group(reduced, selection) for selection in selections]
        raise LimitError(
            f"Schedules of {len(self.family.nodes)} nodes have periods too long and too many to "
            "finish. Bound the space with max_slowed= or max_period=, or use Speeds."
        )

    def group(self, reduced: ReducedModel, selection: ShapeSelection) -> RunGroup:
        """The runs of one shape. A node's column says when it is updated."""
        layout, n = selection.layout, len(reduced.nodes)
        columns = [((len(m), (c,)), h) for m in layout.heights for c, h in enumerate(m)]
        offered: UpdateChoices = ((EVERY_SUBSTEP, *(times for times, _ in columns)),)
        update_times = np.repeat(np.arange(1, len(columns) + 1), [height for _, height in columns])
        place = {node: i for i, node in enumerate(reduced.nodes)}
        kept = np.array([place.get(name, n) for name in self.family.names])

        def rows(first: int, count: int) -> Array:
            table = np.zeros((count, n + 1), np.int16)
            table[np.arange(count)[:, None], kept[selection.fillings(first, count)]] = update_times
            return table[:, :n]

        drawn = selection.key is not None
        return RunGroup(
            reduced.runner([offered] * n),
            selection.size if drawn else selection.size * reduced.start_count,
            stream_key(selection.key or 0) if drawn else None,
            1 if drawn else self.family.weight(layout),
            rows,
            lambda index: self._made(layout, selection.fillings(index, 1)[0].tolist()),
            selection,
        )

    @cached_property
    def _layouts(self) -> list[ShapeLayout] | None:
        """The layouts, unless they are too many to tell the solver of."""
        if self._only:
            return [self._only]
        layouts = [*itertools.islice(self.family.simplest_first(), _MOST_LAYOUTS_ENCODED + 1)]
        return layouts if len(layouts) <= _MOST_LAYOUTS_ENCODED else None

    def update_choices(self, reduced: ReducedModel) -> list[UpdateChoices]:
        family = self.family
        if self._layouts is None:
            sizes = set(
                range(1, min(family.most_slowed, family.max_period or family.most_slowed) + 1)
            )
        else:
            sizes = {1, *(len(matrix) for layout in self._layouts for matrix in layout.heights)}
        offered, named = speed_choices(tuple(sorted(sizes))), set(family.names)
        return [offered if node in named else ALWAYS_DUE for node in reduced.nodes]

    def _room(self, layout: ShapeLayout) -> Counter[UpdateTimes]:
        """How many nodes have each choice of update times in a layout."""
        room = Counter[UpdateTimes](
            {(len(m), (c,)): h for m in layout.heights for c, h in enumerate(m)}
        )
        room[EVERY_SUBSTEP] += layout.n - layout.cells
        return room

    def restrict(
        self, reduced: ReducedModel, solver: Solver, update_times: list[list[int]]
    ) -> None:
        """Some layout has room for the nodes. Those that were dropped fill the rest of it."""
        if self._layouts is None:
            return
        takers: dict[UpdateTimes, list[int]] = {}
        for node, offered, taken in zip(reduced.nodes, self.update_choices(reduced), update_times):
            for times, literal in zip(
                itertools.chain(*offered), taken if node in self.family.names else ()
            ):
                takers.setdefault(times, []).append(literal)
        counts = {
            times: [*solver.count_at_least(xs, len(xs)), FALSE] for times, xs in takers.items()
        }
        solver.require(
            *(
                solver.all_of(
                    at_least[min(room[times] + 1, len(at_least) - 1)] ^ 1
                    for times, at_least in counts.items()
                )
                for room in map(self._room, self._layouts)
            )
        )

    def member(self, reduced: ReducedModel, update_times: Sequence[UpdateTimes]) -> Schedule | None:
        place = {name: i for i, name in enumerate(self.family.names)}
        given = {place[n]: times for n, times in zip(reduced.nodes, update_times) if n in place}
        wanted = Counter(given.values())
        for layout in self._layouts or itertools.islice(self.family.simplest_first(), _MOST_GROUPS):
            if wanted <= self._room(layout):
                spare, filling = (i for i in range(layout.n) if i not in given), []
                for matrix in layout.heights:
                    for c, height in enumerate(matrix):
                        own = [i for i, times in given.items() if times == (len(matrix), (c,))]
                        filling += [*own, *itertools.islice(spare, height - len(own))]
                return self._made(layout, filling)
        return None

    def shrunk(
        self,
        reduced: ReducedModel,
        runs: Sequence[Run],
        keeps: Sequence[RunFilter],
        monitor: Monitor,
    ) -> list[Run]:
        """Make one o-block or one node fast at a time, for as long as that will do."""
        plainest = []
        for run, fits in zip(runs, keeps):
            while candidates := [Run(run.start, mu) for mu in self._faster(run.schedule)]:
                kept = fits(reduced.ends(candidates, monitor))
                if not kept.any():
                    break
                run = candidates[int(kept.argmax())]
            plainest.append(run)
        return plainest

    def simplest_first(self, reduced: ReducedModel) -> Iterator[RunSpace]:
        for layout in self.family.simplest_first():
            part = FamilyRunSpace(self.family, layout)
            part.words = counted(layout.period, "block")
            if self.family.parallel:
                part.words = f"{counted(layout.cells, 'slowed node')} at period {layout.period}"
            yield part

    def _faster(self, schedule: Schedule) -> Iterator[Schedule]:
        """The members in which one o-block, or one node of it, has become fast."""
        if not isinstance(schedule, BlockParallel):
            return
        for gone in [*schedule.oblocks, *((node,) for node in schedule.nodes)]:
            rows = [tuple(n for n in oblock if n not in gone) for oblock in schedule.oblocks]
            rows = [row for row in rows if len(row) > 1]
            if self.family.allows(tuple(sorted(map(len, rows)))):
                yield BlockParallel(rows).canonical("step")
