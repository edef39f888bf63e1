"""Schedules given as a sequence of blocks."""

from __future__ import annotations

import itertools
import json
import math
from collections.abc import Callable, Iterable, Sequence, Set
from enum import Enum
from types import EllipsisType
from typing import Any, Self

from .._errors import ScheduleError, check_option, is_iterable, whole_number
from .._support._words import listed
from ..display._report import Report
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
    update_times_of,
)

_Block = frozenset[str | EllipsisType]


class LeftOut(Enum):
    """The treatment of nodes that are not named, in a schedule without ``...``."""

    REFUSED = ""
    FOLLOW = "Nodes that are not named are then updated one by one, in the model's order."
    INPUTS = "Inputs and fixed nodes need not be named."


class Periodic(Schedule):
    """Any sequence of blocks. It names every node, or has ``...`` for the rest.

    Parameters
    ----------
    blocks : list of set of str
        The nodes that each substep updates together. A node may be in several blocks.

    Raises
    ------
    ScheduleError
        If every block is empty, or a block names a node twice.

    Examples
    --------
    >>> mu = bpan.Periodic([{"a", "b"}, {"a", ...}])
    >>> print(mu.over(["a", "b", "c", "d"]))
    ({a,b},{a,c,d})
    """

    __slots__ = ("_blocks", "_left_out")
    _blocks: tuple[_Block, ...]
    _left_out: LeftOut

    def __init__(self, blocks: Iterable[Any]) -> None:
        if isinstance(blocks, str | Set) or not is_iterable(blocks):
            raise ScheduleError(
                f"Expected a list of blocks, not {blocks!r}. For text, use parse_schedule."
            )
        checked = tuple(_checked_block(block, i) for i, block in enumerate(blocks, 1))
        if not any(checked):
            raise ScheduleError("The schedule has no node. At least one block must name a node.")
        object.__setattr__(self, "_blocks", checked)
        object.__setattr__(self, "_left_out", LeftOut.REFUSED)

    @property
    def nodes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(node for block in self._blocks for node in _named(block)))

    @property
    def period(self) -> int:
        self._check_ordered()
        return len(self._blocks)

    @property
    def oblocks(self) -> tuple[OBlock, ...]:
        """O-blocks with the same substeps, with idle slots where blocks differ in size.

        Returns
        -------
        tuple of tuple
            The o-blocks, with None for an idle slot.

        Raises
        ------
        ScheduleError
            If no such o-blocks exist, because some node is not updated at regular intervals.
        """
        if self._open:
            raise ScheduleError(f"{self} has '...' in it. Name every node with over(nodes) first.")
        update_times = update_times_of(self)
        sizes = sorted({size for size, _ in update_times.values()})
        is_regular = all(len(residues) == 1 for _, residues in update_times.values())
        if math.lcm(*sizes) != self.period or not is_regular:
            raise ScheduleError(f"No block-parallel schedule has the substeps of {self}.")
        columns: dict[int, list[list[str]]] = {}
        for size in sizes:
            columns[size] = [[] for _ in range(size)]
        for node in self.nodes:
            size, (column,) = update_times[node]
            columns[size][column].append(node)
        return tuple(row for matrix in columns.values() for row in itertools.zip_longest(*matrix))

    @property
    def _open(self) -> bool:
        return any(... in block for block in self._blocks)

    @property
    def _note_on_the_rest(self) -> str:
        if self._open:
            return "Nodes that are not named are updated in each block that has ... in it."
        return self._left_out.value

    def over(self, nodes: Any) -> Self:
        rest = unnamed(self.nodes, nodes)
        blocks = list(self._blocks)
        if self._open:
            for i, block in enumerate(blocks):
                if ... in block:
                    blocks[i] = (block - {...}).union(rest)
            return self._rebuilt(blocks)
        if self._left_out is LeftOut.FOLLOW:
            return self._rebuilt(blocks + [frozenset([node]) for node in rest])
        if self._left_out is LeftOut.INPUTS:  # they never change, so their block does not matter
            constant = {*getattr(nodes, "inputs", ()), *getattr(nodes, "fixed", ())}
            blocks[0] |= constant.intersection(rest)
            rest = [node for node in rest if node not in constant]
        if rest:
            raise ScheduleError(
                f"The schedule never updates {listed(rest)}. "
                "Name every node, or write ... in a block for all other nodes."
            )
        return self._rebuilt(blocks)

    def shift(self, i: int) -> Self:
        cut = -whole_number("The shift", i, least=None) % self.period
        return self._rebuilt([*self._blocks[cut:], *self._blocks[:cut]])

    def canonical(self, up_to: str) -> Self:
        check_option("up_to", up_to, EQUIVALENCES)
        if up_to == "step":
            return self
        keys = [
            (not named, sorted(map(name_order, named)), ... in block)
            for named, block in zip(self._tracks()[0], self._blocks)
        ]
        return self.shift(-min(range(self.period), key=lambda t: keys[t:] + keys[:t]))

    def _rebuilt(self, blocks: list[_Block]) -> Self:
        return type(self)(blocks)

    def _report(self) -> Report:
        if not self._blocks:
            return Report("sequential: one node after the other, in the model's order.")
        return super()._report()

    def _check_ordered(self) -> None:
        if not self._blocks:
            raise ScheduleError('"sequential" takes its order from a model. Call over(net) first.')

    def _tracks(self) -> tuple[Track, ...]:
        self._check_ordered()
        return (tuple(map(_without_ellipsis, self._blocks)),)

    def __eq__(self, other: object) -> bool:
        return self._blocks == other._blocks if isinstance(other, Periodic) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._blocks)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (type(self), self._blocks, self._left_out)

    def __str__(self) -> str:
        if self._left_out is LeftOut.REFUSED:
            braced = ["{" + _text(block, ",", quoted) + "}" for block in self._blocks]
            return "(" + ",".join(braced) + ")"
        between = "," if self._left_out is LeftOut.FOLLOW else ":"
        within = "," if len(self._blocks) > 1 else "/"
        texts = (_text(block, within, _quoted_for_biolqm) for block in self._blocks)
        return f"sequential {between.join(texts)}".rstrip()


class BlockSequential(Periodic):
    """An ordered partition: blocks that name every node once, with ``...`` for the rest.

    Parameters
    ----------
    blocks : list of set of str
        The nodes that each substep updates together.

    Raises
    ------
    ScheduleError
        If a block is empty, or a node is named twice.

    Examples
    --------
    >>> print(bpan.BlockSequential([{"a"}, ...]).over(["a", "b", "c"]))
    ({a},{b,c})
    """

    __slots__ = ()

    def __init__(self, blocks: Iterable[Any]) -> None:
        super().__init__(blocks)
        if not all(self._blocks):
            raise ScheduleError(f"Block {self._blocks.index(frozenset()) + 1} is empty.")
        if sum(... in block for block in self._blocks) > 1:
            raise ScheduleError("The schedule has ... twice, but each node is updated only once.")
        check_distinct(itertools.chain(*self._tracks()[0]), "The schedule")

    def _rebuilt(self, blocks: list[_Block]) -> Self:
        return type(self)([block for block in blocks if block])


def sequence(blocks: Sequence[Sequence[str | EllipsisType]], left_out: LeftOut) -> Periodic:
    """Return a BlockSequential if the blocks are a partition, and otherwise a Periodic."""
    members = [member for block in blocks for member in block]
    kind = BlockSequential if all(blocks) and len(set(members)) == len(members) else Periodic
    if blocks or left_out is not LeftOut.FOLLOW:
        kind(blocks)  # the constructor checks the blocks
    return _restored(kind, tuple(map(frozenset, blocks)), left_out)


def _restored(kind: type[Periodic], blocks: tuple[_Block, ...], left_out: LeftOut) -> Periodic:
    """Build a schedule without checks. Pickles refer to this function by name."""
    schedule = object.__new__(kind)
    object.__setattr__(schedule, "_blocks", blocks)
    object.__setattr__(schedule, "_left_out", left_out)
    return schedule


def _without_ellipsis(block: _Block) -> frozenset[str]:
    return frozenset(node for node in block if isinstance(node, str))


def _named(block: _Block) -> list[str]:
    return sorted(_without_ellipsis(block), key=name_order)


def _text(block: _Block, separator: str, quote: Callable[[str], str]) -> str:
    words = [quote(node) for node in _named(block)]
    return separator.join([*words, "..."] if ... in block else words)


def _quoted_for_biolqm(name: str) -> str:
    return json.dumps(name, ensure_ascii=False) if "/" in name else quoted(name)


def _checked_block(given: object, position: int) -> _Block:
    items = given if is_iterable(given) and not isinstance(given, str) else [given]
    names = [item if item is ... else node_name(item) for item in items]
    check_distinct((name for name in names if name is not ...), f"Block {position}")
    return frozenset(names)
