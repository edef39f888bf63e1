"""Families of schedules as objects that count, iterate, rank and sample."""

from __future__ import annotations

import itertools
import random
import sys
from collections.abc import Iterable, Iterator
from typing import Any, overload

from .._errors import LimitError, ScheduleError, check_option, whole_number
from .._support._hints import hint
from .._support._words import counted
from ..display._render import Shown
from ..display._report import Report
from ._family import Family, simplicity
from ._notation import as_schedule
from ._schedule import EQUIVALENCES, Schedule, checked_rank, node_names
from ._shape_layout import Shape
from ._views import MEMBERS_SHOWN, space_report

FAMILIES = ("block-parallel", "block-sequential", "sequential", "both")


class ScheduleSpace(Shown):
    """All the schedules of a family, or one of each class. A space never stores its members.

    Parameters
    ----------
    nodes : list of str, Network or int
        A list of names, a :class:`Network`, or a number n for the names ``"0"`` to ``str(n-1)``.
    family : str
        ``"block-parallel"``, ``"block-sequential"``, ``"sequential"``, or ``"both"`` for the
        block-sequential schedules that are block-parallel too.
    up_to : {None, "step", "limit"}
        None for every schedule, ``"step"`` for one of each class with the same substeps, or
        ``"limit"`` for one of each class with the same substeps up to rotation.
    max_period, max_slowed : int, optional
        Bounds on the number of substeps, and on the nodes in o-blocks longer than one.
    shapes : list of tuple of int, optional
        The allowed multisets of o-block sizes. The 1s may be left out.

    Raises
    ------
    ScheduleError
        If there is no node, a shape needs more nodes, or the family takes no such bound.

    Examples
    --------
    >>> space = bpan.ScheduleSpace(10, up_to="limit")
    >>> space.count
    4727835
    >>> mu = space[1_000_000]
    >>> space.index(mu), mu in space
    (1000000, True)
    >>> bpan.ScheduleSpace(4, family="both").count
    31
    """

    def __init__(
        self,
        nodes: Any,
        family: str = "block-parallel",
        up_to: str | None = None,
        max_period: int | None = None,
        max_slowed: int | None = None,
        shapes: Iterable[Iterable[int]] | None = None,
    ) -> None:
        check_option("family", family, FAMILIES)
        check_option("up_to", up_to, (None, *EQUIVALENCES))
        if family != "block-parallel" and (max_slowed is not None or shapes is not None):
            bounds = hint("shapes nor max_slowed", "--shape nor --max-slowed")
            raise ScheduleError(f'The "{family}" family takes neither {bounds}.')
        self.nodes = node_names(nodes)
        if not self.nodes:
            raise ScheduleError("A space needs at least one node.")
        self.family = family
        self.up_to = up_to
        self.max_period = None if max_period is None else whole_number("max_period", max_period, 1)
        self.max_slowed = None if max_slowed is None else whole_number("max_slowed", max_slowed)
        self.shapes = None if shapes is None else _checked_shapes(shapes, len(self.nodes))
        self._family = Family(
            self.nodes, family, up_to, self.max_period, self.max_slowed, self.shapes
        )

    @property
    def count(self) -> int:
        """The number of members, exactly."""
        return self._family.tree.count()

    def __len__(self) -> int:
        if self.count > sys.maxsize:
            raise LimitError(f"The space has {counted(self.count, 'member')}. Use count, not len.")
        return self.count

    def __bool__(self) -> bool:
        has_synchronous = self.shapes is None and self.family != "sequential"
        return has_synchronous or self.count > 0

    def __iter__(self) -> Iterator[Schedule]:
        for layout in map(self._family.layout, self._family.tree):
            yield from map(self._family.maker(layout), layout.fillings())

    @overload
    def __getitem__(self, rank: int) -> Schedule: ...
    @overload
    def __getitem__(self, rank: slice) -> list[Schedule]: ...
    def __getitem__(self, rank: int | slice) -> Schedule | list[Schedule]:
        if isinstance(rank, slice):
            return [self[i] for i in range(self.count)[rank]]
        shape, within = self._family.tree.locate(checked_rank(rank, self.count))
        layout = self._family.layout(shape)
        return self._family.maker(layout)(layout.unrank(within))

    def __contains__(self, schedule: object) -> bool:
        try:
            self._family.member(schedule)
        except ScheduleError:
            return False
        return True

    def index(self, schedule: Schedule | str) -> int:
        """Return the rank of a member. The member of the class of ``mu`` is its canonical form.

        Parameters
        ----------
        schedule : Schedule or str
            A member of the space.

        Returns
        -------
        int
            The ``i`` for which ``space[i]`` is that member.

        Raises
        ------
        ScheduleError
            If the schedule is not a member. The message says why.
        """
        shape, filling = self._family.member(schedule)
        return self._family.tree.offset(shape) + self._family.layout(shape).rank(filling)

    def weight(self, schedule: Schedule | str) -> int:
        """Return the number of schedules in the class of a schedule.

        Parameters
        ----------
        schedule : Schedule or str
            Any schedule of the class.

        Returns
        -------
        int
            The size of the class, which is 1 where ``up_to`` is None.

        Raises
        ------
        ScheduleError
            If the schedule is outside the family or its bounds.
        """
        shape, _ = self._family.fit(as_schedule(schedule))
        return self._family.weight(self._family.layout(shape))

    def sample(self, k: int, seed: int = 0) -> list[Schedule]:
        """Draw members uniformly, with replacement.

        Parameters
        ----------
        k : int
            The number of draws.
        seed : int
            The same seed gives the same members.

        Returns
        -------
        list of Schedule
            The members, in the order drawn.

        Raises
        ------
        ScheduleError
            If the space is empty.
        """
        generator = random.Random(whole_number("seed", seed))
        if whole_number("k", k) and not self:
            raise ScheduleError("The space is empty, so nothing can be drawn from it.")
        return [self[generator.randrange(self.count)] for _ in range(k)]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ScheduleSpace):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return repr(self._family)

    def _report(self) -> Report:
        rows = [(mu, self.weight(mu)) for mu in itertools.islice(self, MEMBERS_SHOWN)]
        return space_report(self._family, rows)

    def _identity(self) -> tuple[Any, ...]:
        return (self._family.names, *self._family.options().values())


def family_of(space: ScheduleSpace) -> Family:
    return space._family  # noqa: SLF001


def _checked_shapes(shapes: Iterable[Iterable[int]], n: int) -> tuple[Shape, ...]:
    """Return the distinct shapes without their 1s, simplest first."""
    given = []
    try:
        for sizes in shapes:
            given.append([whole_number("An o-block's size", size, 1) for size in sizes])
    except TypeError:
        raise ScheduleError(
            f"shapes must be a list of lists of sizes, such as [(2,), (2, 3)], not {shapes!r}."
        ) from None
    distinct = set()
    for shape in given:
        if sum(shape) > n:
            raise ScheduleError(
                f"The shape {tuple(shape)} needs {sum(shape)} nodes, but there are only {n}."
            )
        distinct.add(tuple(sorted(size for size in shape if size > 1)))
    return tuple(sorted(distinct, key=simplicity))
