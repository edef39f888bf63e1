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
    """The checked arguments of a ``ScheduleSpace``, and the structure that they determine."""

    nodes: tuple[str, ...]
    family: str
    up_to: str | None
    max_period: int | None
    max_slowed: int | None
    shapes: tuple[Shape, ...] | None

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The nodes in the order in which layouts number them, so that members are canonical."""
        return tuple(sorted(self.nodes, key=name_order))

    def bounds(self) -> dict[str, Any]:
        return {"max_period": self.max_period, "max_slowed": self.max_slowed, "shapes": self.shapes}

    def options(self) -> dict[str, Any]:
        """Return the arguments of ``ScheduleSpace`` after the nodes."""
        return {"family": self.family, "up_to": self.up_to, **self.bounds()}

    def grouped(self, up_to: str | None) -> Family:
        """Return the same schedules, grouped by another equivalence."""
        return self if up_to == self.up_to else replace(self, up_to=up_to)

    @property
    def parallel(self) -> bool:
        return self.family == "block-parallel"

    @property
    def most_slowed(self) -> int:
        return min(len(self.nodes), len(self.nodes) if self.max_slowed is None else self.max_slowed)

    @cached_property
    def tree(self) -> Shapes:
        """The shapes of the space, in the order of the ranks."""
        n = len(self.nodes)
        if self.family == "block-sequential":
            return Compositions(n, self.up_to, self.max_period)
        if self.parallel and self.shapes is None:
            return Partitions(n, self.up_to, self.max_period, self.most_slowed)
        equal_blocks = ((n // k,) * k for k in range(1, n + 1) if n % k == 0)
        allowed = filter(self.allows, equal_blocks if self.shapes is None else self.shapes)
        return ListedShapes({shape: self.layout(shape).count for shape in allowed})

    def size(self) -> tuple[int, bool]:
        """Return the count and True, or a lower bound and False if counting would take seconds."""
        most = self.most_slowed
        widest = min(most, self.max_period or most)
        few_shapes = self.shapes is not None or self.family in ("sequential", "both")
        if few_shapes or most * widest <= 100 * 100:
            return self.tree.count(), True
        rows, rest = divmod(most, widest)
        shape = (widest,) * rows if self.parallel else (rows + rest, *[rows] * (widest - 1))
        return self.layout(shape).count, False

    def allows(self, shape: Shape) -> bool:
        """Tell whether a shape belongs to the family and lies within its bounds."""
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
        """Yield the layouts, ordered by the number of slowed nodes and then by the period."""
        if not self.parallel:
            yield from map(self.layout, self.tree)
            return
        for _, group in itertools.groupby(self.tree, key=sum):
            yield from map(self.layout, sorted(group, key=simplicity))

    def shape_weights(self, draws: int, seed: int) -> tuple[dict[Shape, int], bool]:
        """Return the weight of each shape, and whether the weights are exact.

        An exact weight is a number of members. If there are very many shapes, a weight is the
        number of ``draws`` that gave the shape.
        """
        shapes = [*itertools.islice(self.tree, _LISTED_SHAPES + 1)]
        if len(shapes) <= _LISTED_SHAPES:
            return {shape: self.layout(shape).count for shape in shapes}, True
        generator = random.Random(seed)
        total = self.tree.count()
        return Counter(self.tree.locate(generator.randrange(total))[0] for _ in range(draws)), False

    def weight(self, layout: ShapeLayout) -> int:
        """Return the number of schedules in the class of each member of a layout."""
        weight = layout.period if self.up_to == "limit" else 1
        if self.parallel and self.up_to is not None:
            for heights, _, _ in layout.matrices:
                weight *= math.factorial(heights[0]) ** (len(heights) - 1)
        return weight

    def maker(self, layout: ShapeLayout) -> Callable[[Row], Schedule]:
        """Return the function that converts a filling of ``layout`` to its schedule."""
        names = self.names
        if not self.parallel:
            return lambda filling: BlockSequential(
                map(names.__getitem__, block) for block in layout.columns(filling)[0]
            )
        rows = []
        for matrix, start, stop in zip(layout.matrices, layout.starts, layout.starts[1:]):
            height = matrix.heights[0]
            rows += [slice(start + row, stop, height) for row in range(height)]
        maybe_fast = range(len(names)) if layout.cells < len(names) else ()

        def make(filling: Row) -> Schedule:
            slowed = tuple([names[i] for i in filling])
            fast = [(names[i],) for i in maybe_fast if i not in filling]
            return unchecked((*fast, *[slowed[row] for row in rows]))

        return make

    def fit(self, schedule: Schedule) -> tuple[Shape, Schedule]:
        """Return a schedule's shape, and the schedule with every node named, as members are."""
        whole = schedule.over(self.nodes)
        if self.parallel:
            whole = BlockParallel(whole.oblocks)
            if any(None in oblock for oblock in whole.oblocks):
                raise ScheduleError(
                    f"{schedule} needs idle slots, which a ScheduleSpace does not have."
                )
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
        """Return the shape and the filling of a member."""
        shape, whole = self.fit(as_schedule(schedule))
        if self.up_to is not None and whole != (member := whole.canonical(self.up_to)):
            raise ScheduleError(f"{schedule} is not a member: {member} represents its class.")
        index = {name: i for i, name in enumerate(self.names)}

        def indices(nodes: Iterable[str | None]) -> list[int]:
            return [index[str(node)] for node in nodes]

        columns: list[Sequence[int]] = []
        if self.parallel:
            for size, rows in whole.matrices().items():
                if size > 1:
                    columns += zip(*sorted(map(indices, rows)))
        else:
            columns += [sorted(indices(block)) for block in whole.blocks()]
        return shape, tuple(itertools.chain(*columns))

    def __repr__(self) -> str:
        options = self.options().items()
        given = "".join(f", {name}={value!r}" for name, value in options if value is not None)
        return f"<ScheduleSpace of {counted(len(self.nodes), 'node')}{given}>"


def simplicity(shape: Shape) -> tuple[int, int, Shape]:
    """Return a sort key: the number of slowed nodes, then the period."""
    return sum(shape), math.lcm(*shape), shape
