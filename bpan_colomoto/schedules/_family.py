"""The shapes, the layouts and the members of a space of schedules."""

from __future__ import annotations

import itertools
import math
import random
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from .._errors import ScheduleError
from .._support._words import counted
from ._block_parallel import BlockParallel, brief, unchecked
from ._notation import as_schedule
from ._periodic import BlockSequential
from ._schedule import Schedule, name_order
from ._shape_layout import Row, Shape, ShapeLayout
from ._shapes import Compositions, ListedShapes, Partitions, Shapes

_LISTED_SHAPES = 5_000


@dataclass(frozen=True, repr=False)
class Family:
    """What a ``ScheduleSpace`` holds: its checked arguments, and all that follows from them."""

    nodes: tuple[str, ...]
    family: str
    up_to: str | None
    max_period: int | None
    max_slowed: int | None
    shapes: tuple[Shape, ...] | None

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Layouts number the nodes in this order, so that members are their own canonical forms."""
        return tuple(sorted(self.nodes, key=name_order))

    def bounds(self) -> dict[str, Any]:
        return {"max_period": self.max_period, "max_slowed": self.max_slowed, "shapes": self.shapes}

    def options(self) -> dict[str, Any]:
        """The arguments of ``ScheduleSpace`` after the nodes."""
        return {"family": self.family, "up_to": self.up_to, **self.bounds()}

    def grouped(self, up_to: str | None) -> Family:
        """The same schedules, grouped otherwise."""
        return self if up_to == self.up_to else replace(self, up_to=up_to)

    @property
    def parallel(self) -> bool:
        return self.family == "block-parallel"

    @property
    def most_slowed(self) -> int:
        return min(len(self.nodes), len(self.nodes) if self.max_slowed is None else self.max_slowed)

    @cached_property
    def tree(self) -> Shapes:
        n = len(self.nodes)
        if self.family == "block-sequential":
            return Compositions(n, self.up_to, self.max_period)
        if self.parallel and self.shapes is None:
            return Partitions(n, self.up_to, self.max_period, self.most_slowed)
        equal_blocks = ((n // k,) * k for k in range(1, n + 1) if n % k == 0)
        allowed = filter(self.allows, equal_blocks if self.shapes is None else self.shapes)
        return ListedShapes({shape: self.layout(shape).count for shape in allowed})

    def size(self) -> tuple[int, bool]:
        """The count and True; or, where counting would take seconds, a lower bound and False."""
        most = self.most_slowed
        widest = min(most, self.max_period or most)
        listed = self.shapes is not None or self.family in ("sequential", "both")
        if listed or most * widest <= 100 * 100:
            return self.tree.count(), True
        rows, rest = divmod(most, widest)
        shape = (widest,) * rows if self.parallel else (rows + rest, *[rows] * (widest - 1))
        return self.layout(shape).count, False

    def allows(self, shape: Shape) -> bool:
        period = math.lcm(*shape) if self.parallel else len(shape)
        if self.max_period is not None and period > self.max_period:
            return False
        if self.parallel:
            return sum(shape) <= self.most_slowed and (self.shapes is None or shape in self.shapes)
        return (
            self.family == "block-sequential"
            or max(shape) == 1
            or (self.family == "both" and len(set(shape)) == 1)
        )

    def layout(self, shape: Shape) -> ShapeLayout:
        make = ShapeLayout.block_parallel if self.parallel else ShapeLayout.block_sequential
        return make(len(self.nodes), shape, self.up_to)

    def simplest_first(self) -> Iterator[ShapeLayout]:
        """The layouts, by the number of slowed nodes and then by the period."""
        if not self.parallel:
            yield from map(self.layout, self.tree)
            return
        for _, group in itertools.groupby(self.tree, key=sum):
            yield from map(self.layout, sorted(group, key=simplicity))

    def shape_weights(self, draws: int, seed: int) -> tuple[dict[Shape, int], bool]:
        """Each shape's size, and True. Of very many: how often each is drawn, and False."""
        shapes = [*itertools.islice(self.tree, _LISTED_SHAPES + 1)]
        if len(shapes) <= _LISTED_SHAPES:
            return {shape: self.layout(shape).count for shape in shapes}, True
        generator, total = random.Random(seed), self.tree.count()
        return Counter(self.tree.locate(generator.randrange(total))[0] for _ in range(draws)), False

    def weight(self, layout: ShapeLayout) -> int:
        """How many schedules each member of a layout stands for."""
        weight = layout.period if self.up_to == "limit" else 1
        if self.parallel and self.up_to is not None:
            for heights, _, _ in layout.matrices:
                weight *= math.factorial(heights[0]) ** (len(heights) - 1)
        return weight

    def maker(self, layout: ShapeLayout) -> Callable[[Row], Schedule]:
        """The function from a filling to its schedule."""
        names = self.names
        if not self.parallel:
            return lambda row: BlockSequential(
                [names[i] for i in block] for block in layout.columns(row)[0]
            )
        rows = [
            slice(start + row, stop, matrix.heights[0])
            for matrix, start, stop in zip(layout.matrices, layout.starts, layout.starts[1:])
            for row in range(matrix.heights[0])
        ]
        everyone = range(len(names)) if layout.cells < len(names) else ()

        def make(filling: Row) -> Schedule:
            slowed = tuple([names[i] for i in filling])
            fast = [(names[i],) for i in everyone if i not in filling]
            return unchecked((*fast, *[slowed[row] for row in rows]))

        return make

    def fit(self, schedule: Schedule) -> tuple[Shape, Schedule]:
        """The shape of a schedule of this family, and the schedule in the form of a member."""
        whole = schedule.over(self.nodes)
        if self.parallel:
            whole = BlockParallel(whole.oblocks)
            if any(None in oblock for oblock in whole.oblocks):
                raise ScheduleError(f"{schedule} needs idle slots, and no space holds those.")
            shape = tuple(sorted(map(len, brief(whole).oblocks)))
        else:
            if whole.period > len(self.nodes):
                raise ScheduleError(f"{schedule} is not block-sequential.")
            whole = BlockSequential(whole.blocks())
            shape = tuple(map(len, whole.blocks()))
        if not self.allows(shape):
            raise ScheduleError(f"{schedule} lies outside {self!r}.")
        return shape, whole

    def member(self, schedule: Any) -> tuple[Shape, Row]:
        """The shape and the filling of a member."""
        shape, whole = self.fit(as_schedule(schedule))
        if self.up_to is not None and whole != (member := whole.canonical(self.up_to)):
            raise ScheduleError(f"{schedule} is not a member: {member} stands for its class.")
        place = {name: i for i, name in enumerate(self.names)}
        columns: Iterable[Sequence[int]]
        if self.parallel:
            matrices = [rows for size, rows in whole.matrices().items() if size > 1]
            numbered = [sorted([place[str(n)] for n in row] for row in rows) for rows in matrices]
            columns = (column for rows in numbered for column in zip(*rows))
        else:
            columns = (sorted(place[node] for node in block) for block in whole.blocks())
        return shape, tuple(itertools.chain(*columns))

    def __repr__(self) -> str:
        options = self.options().items()
        given = "".join(f", {name}={value!r}" for name, value in options if value is not None)
        return f"<ScheduleSpace of {counted(len(self.nodes), 'node')}{given}>"


def simplicity(shape: Shape) -> tuple[int, int, Shape]:
    return sum(shape), math.lcm(*shape), shape
