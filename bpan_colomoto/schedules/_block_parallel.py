"""Block-parallel schedules: the paper's partitioned orders."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

from .._errors import ScheduleError, check_option, is_iterable, whole_number
from ._schedule import (
    EQUIVALENCES,
    OBlock,
    Schedule,
    Track,
    check_distinct,
    name_order,
    node_name,
    quoted,
    unnamed,
)


class BlockParallel(Schedule):
    """O-blocks that run side by side, each cycling through its nodes.

    A node that is left out is updated at every substep. ``None`` is an idle slot. ``==`` ignores
    the order of the o-blocks, and o-blocks of one node.

    Parameters
    ----------
    oblocks : list of tuple of str
        The nodes of each o-block, in the order of their updates. An empty list is synchronous.
        It may also be a set as in minibn, such as ``{"x2", ("x1", "x3")}``.

    Raises
    ------
    ScheduleError
        If a node is named twice, or an o-block has no node.

    Examples
    --------
    >>> mu = bpan.BlockParallel([("a", "b"), ("c", "d", "e")])
    >>> mu.period
    6
    >>> ["".join(sorted(block)) for block in mu.blocks()]
    ['ac', 'bd', 'ae', 'bc', 'ad', 'be']
    >>> print(mu.shift(1))
    {(b,a),(e,c,d)}
    """

    __slots__ = ("_oblocks",)
    _oblocks: tuple[OBlock, ...]

    def __init__(self, oblocks: Iterable[Sequence[str | int | None]] = ()) -> None:
        if isinstance(oblocks, str) or not is_iterable(oblocks):
            raise ScheduleError(
                f"Expected a list of o-blocks, not {oblocks!r}. For text, use parse_schedule."
            )
        if isinstance(oblocks, Set) and any(isinstance(item, tuple) for item in oblocks):
            oblocks = {(item,) if isinstance(item, str) else item for item in oblocks}
        checked = tuple(_checked_oblock(oblock, i) for i, oblock in enumerate(oblocks, 1))
        if isinstance(oblocks, Set):
            checked = tuple(sorted(checked, key=repr))
        object.__setattr__(self, "_oblocks", checked)
        check_distinct(self.nodes, "The schedule")

    @property
    def oblocks(self) -> tuple[OBlock, ...]:
        return self._oblocks

    @property
    def nodes(self) -> tuple[str, ...]:
        return tuple(node for oblock in self._oblocks for node in oblock if node is not None)

    @property
    def slowed(self) -> tuple[str, ...]:
        """The nodes in o-blocks longer than one."""
        return brief(self).nodes

    @property
    def period(self) -> int:
        return math.lcm(*map(len, self._oblocks))

    @property
    def _open(self) -> bool:
        return True

    @property
    def _note_on_the_rest(self) -> str:
        if not self._oblocks:
            return "All nodes are updated together."
        return "Nodes that are not named are updated at every substep."

    def over(self, nodes: Any) -> BlockParallel:
        return unchecked(self._oblocks + tuple((node,) for node in unnamed(self.nodes, nodes)))

    def shift(self, i: int) -> BlockParallel:
        i = whole_number("The shift", i, least=None)
        rotated = []
        for oblock in self._oblocks:
            cut = -i % len(oblock)
            rotated.append(oblock[cut:] + oblock[:cut])
        return unchecked(tuple(rotated))

    def canonical(self, up_to: str) -> BlockParallel:
        check_option("up_to", up_to, EQUIVALENCES)
        if up_to == "limit":
            return self.shift(self._anchoring_shift()).canonical("step")
        oblocks: list[OBlock] = []
        for track in self._tracks():
            columns = [sorted(turn, key=name_order) for turn in track]
            oblocks += itertools.zip_longest(*columns)
        return unchecked(tuple(oblocks))

    def _anchoring_shift(self) -> int:
        """Return the shift that meets the condition of the paper's Algorithm 1.

        The matrices are taken from the widest down. Each matrix's least node is moved to the
        earliest column that it can reach by a shift that leaves the wider matrices unchanged.
        """
        shift = 0
        stride = 1
        for track in reversed(self._tracks()):
            size = len(track)
            column = min((name_order(node), t) for t, turn in enumerate(track) for node in turn)[1]
            while (column + shift) % size >= math.gcd(stride, size):
                shift += stride
            stride = math.lcm(stride, size)
        return shift

    def _tracks(self) -> tuple[Track, ...]:
        tracks = []
        for rows in self.matrices().values():
            tracks.append(tuple(frozenset(filter(None, column)) for column in zip(*rows)))
        return tuple(tracks)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BlockParallel):
            return NotImplemented
        return set(brief(self).oblocks) == set(brief(other).oblocks)

    def __hash__(self) -> int:
        return hash(frozenset(brief(self).oblocks))

    def __reduce__(self) -> tuple[Any, ...]:
        return BlockParallel, (self._oblocks,)

    def __str__(self) -> str:
        if not self._oblocks:
            return "synchronous"
        return "{" + ",".join(map(_oblock_text, self._oblocks)) + "}"


def _oblock_text(oblock: OBlock) -> str:
    return "(" + ",".join("_" if node is None else quoted(node) for node in oblock) + ")"


def unchecked(oblocks: tuple[OBlock, ...]) -> BlockParallel:
    """Build a schedule from o-blocks that are known to be valid, without checking them."""
    schedule = object.__new__(BlockParallel)
    object.__setattr__(schedule, "_oblocks", oblocks)
    return schedule


def slowed_count(schedule: Schedule) -> int:
    """Count the slowed nodes of a schedule. Only a block-parallel schedule has any."""
    return len(schedule.slowed) if isinstance(schedule, BlockParallel) else 0


def brief(schedule: Schedule) -> Schedule:
    """Return a schedule without its o-blocks of one node, which have no effect."""
    if not isinstance(schedule, BlockParallel):
        return schedule
    return unchecked(tuple(oblock for oblock in schedule.oblocks if len(oblock) > 1))


def _checked_oblock(given: object, position: int) -> OBlock:
    if isinstance(given, str | Set | Mapping) or not is_iterable(given):
        raise ScheduleError(
            f"O-block {position} is {given!r}, but an o-block is an ordered list of nodes, "
            'as in BlockParallel([("a", "b"), ("c",)]).'
        )
    oblock = tuple(None if item is None else node_name(item) for item in given)
    if not any(oblock):
        cause = "has only idle slots" if oblock else "is empty"
        raise ScheduleError(f"O-block {position} {cause}. An o-block needs at least one node.")
    return oblock
