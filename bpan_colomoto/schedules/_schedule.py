"""What all schedules share: a periodic sequence of blocks."""

from __future__ import annotations

import itertools
import json
import math
import numbers
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Self

from .._errors import RankError, ScheduleError, check_option, is_iterable, suggestion, whole_number
from .._support._words import counted, shortened
from ..display._render import Shown
from ..display._report import MAX_ROWS, Report, Table, cut_short

if TYPE_CHECKING:
    from matplotlib.axes import Axes

OBlock = tuple[str | None, ...]
#: Sets of nodes that take turns, one per substep. A block is the union of every track's turn.
Track = tuple[frozenset[str], ...]
#: A node is updated at the substeps t with ``t % modulus in residues``; the modulus is the least.
UpdateTimes = tuple[int, tuple[int, ...]]

EQUIVALENCES = ("step", "limit")
_SUBSTEPS_SHOWN = 24


def name_order(name: str) -> tuple[Any, ...]:
    """The order of nodes that picks canonical schedules: by name, with numbers as numbers.

    >>> sorted(["x10", "x9", "a"], key=name_order)
    ['a', 'x9', 'x10']
    """
    parts = re.split(r"([0-9]+)", name)
    return [(len(part), part) if i % 2 else (0, part) for i, part in enumerate(parts)], name


def node_name(item: object) -> str:
    """A name as the user gave it. The paper numbers its nodes, so 3 stands for ``"3"``."""
    if isinstance(item, numbers.Integral) and not isinstance(item, bool):
        return str(item)
    if not isinstance(item, str) or not item:
        raise ScheduleError(f"{item!r} is not the name of a node.")
    return item


def node_names(nodes: Any) -> tuple[str, ...]:
    """The names in a list, in a network, or up to a number."""
    nodes = getattr(nodes, "nodes", nodes)
    if isinstance(nodes, numbers.Integral):
        nodes = range(whole_number("The number of nodes", nodes, least=1))
    if isinstance(nodes, str) or not is_iterable(nodes):
        raise ScheduleError(f"Expected a list of nodes, a Network or a number, not {nodes!r}.")
    names = tuple(map(node_name, nodes))
    check_distinct(names, "The list of nodes")
    return names


def check_distinct(names: Iterable[str], what: str) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise ScheduleError(f'{what} names "{name}" twice.')
        seen.add(name)


def unnamed(named: Iterable[str], nodes: Any, what: str = "The schedule") -> list[str]:
    """Those of ``nodes`` that are not named, once it is sure that nothing else is."""
    rest = dict.fromkeys(names := node_names(nodes))
    for node in named:
        if node not in rest:
            near = suggestion(node, names)
            raise ScheduleError(f'{what} names "{node}", which is not a node.{near}')
        del rest[node]
    return list(rest)


def checked_rank(rank: int, count: int) -> int:
    """A rank among ``count`` members, which may be counted from the end."""
    rank = whole_number("A rank", rank, least=None)
    if not -count <= rank < count:
        raise RankError(f"The space has {counted(count, 'member')}, so no rank {rank}.")
    return rank % count


def quoted(name: str) -> str:
    """A name as the notation writes it."""
    plain = name != "_" and re.fullmatch(r"\w[\w.+/-]*", name)
    return name if plain else json.dumps(name, ensure_ascii=False)


class Schedule(Shown, ABC):
    """The base of :class:`BlockParallel`, :class:`Periodic` and :class:`BlockSequential`."""

    __slots__ = ()

    def __init_subclass__(cls) -> None:
        """Each method is documented once, here. One that overrides it takes that docstring."""
        super().__init_subclass__()
        for name, member in vars(cls).items():
            if not name.startswith("_") and name in vars(Schedule) and not member.__doc__:
                member.__doc__ = vars(Schedule)[name].__doc__

    @property
    @abstractmethod
    def nodes(self) -> tuple[str, ...]:
        """The nodes that the schedule names."""

    @property
    @abstractmethod
    def oblocks(self) -> tuple[OBlock, ...]:
        """The o-blocks, with None for an idle slot."""

    @property
    @abstractmethod
    def period(self) -> int:
        """The number of substeps in a step."""

    @abstractmethod
    def over(self, nodes: Any) -> Self:
        """The same schedule with every node named.

        Parameters
        ----------
        nodes : list of str, Network or int
            All the nodes of the model.

        Returns
        -------
        Schedule
            One of the same class, with the same dynamics on that model.

        Raises
        ------
        ScheduleError
            If the schedule names something else, or never updates one of the nodes.
        """

    @abstractmethod
    def shift(self, i: int) -> Self:
        """The paper's σ: ``shift(i).block(t) == block(t - i)``.

        Parameters
        ----------
        i : int
            By how many substeps to delay the schedule. It may be negative.

        Returns
        -------
        Schedule
            The rotation, which is in the same limit class.
        """

    @abstractmethod
    def canonical(self, up_to: str) -> Self:
        """The schedule that stands for this one's class in a space.

        Parameters
        ----------
        up_to : {"step", "limit"}
            Whether a class has the same substeps, or has them up to rotation.

        Returns
        -------
        Schedule
            The member of that class that a :class:`ScheduleSpace` holds.
        """

    @abstractmethod
    def _tracks(self) -> tuple[Track, ...]:
        """The named nodes' substeps, in a size that does not grow with the period."""

    @property
    @abstractmethod
    def _open(self) -> bool:
        """Whether the schedule says what the nodes that it does not name do."""

    @property
    @abstractmethod
    def _note_on_the_rest(self) -> str:
        """What the nodes that it does not name do, in a sentence."""

    def block(self, t: int) -> frozenset[str]:
        """The nodes that one substep updates.

        Parameters
        ----------
        t : int
            The substep, from 0. Any integer will do, since the schedule repeats.

        Returns
        -------
        frozenset of str
            Those of the nodes that the schedule names.
        """
        t = whole_number("The substep", t, least=None)
        return frozenset().union(*(track[t % len(track)] for track in self._tracks()))

    def blocks(self) -> Iterator[frozenset[str]]:
        """The blocks of one step, lazily: the paper's φ.

        Yields
        ------
        frozenset of str
            The named nodes that each substep updates.
        """
        tracks = self._tracks()
        for t in range(self.period):
            yield frozenset().union(*(track[t % len(track)] for track in tracks))

    def matrices(self) -> dict[int, tuple[OBlock, ...]]:
        """The paper's matrix representation.

        Returns
        -------
        dict
            For each size, the o-blocks of that size as rows.

        Raises
        ------
        ScheduleError
            If no block-parallel schedule has these substeps.
        """
        rows: dict[int, list[OBlock]] = {}
        for oblock in sorted(self.oblocks, key=len):
            rows.setdefault(len(oblock), []).append(oblock)
        return {size: tuple(matrix) for size, matrix in rows.items()}

    def equivalent(self, other: Schedule | str, up_to: str, nodes: Any = None) -> bool:
        """Whether two schedules have the same substeps, or do up to rotation.

        Parameters
        ----------
        other : Schedule or str
            The second schedule.
        up_to : {"step", "limit"}
            The paper's ≡0, for the same substeps, or its ≡⋆, for the same up to rotation.
        nodes : list of str or Network, optional
            All the nodes. By default, those that either schedule names.

        Returns
        -------
        bool
            Whether the two are in one class.

        Examples
        --------
        >>> mu = bpan.parse_schedule("{(a,b),(c,d)}")
        >>> mu.equivalent("{(a,d),(c,b)}", "step"), mu.equivalent("({b,d},{a,c})", "limit")
        (True, True)
        """
        from ._notation import as_schedule  # which imports this module: other may be text

        check_option("up_to", up_to, EQUIVALENCES)
        other = as_schedule(other)
        if nodes is None:
            nodes = {*self.nodes, *other.nodes}
            if is_open(self) and is_open(other):
                nodes.add("+" + max(nodes, key=len, default=""))  # stands for all unnamed nodes
            elif not all(is_open(mu) or len(mu.nodes) == len(nodes) for mu in (self, other)):
                return False
        left, right = self.over(nodes), other.over(nodes)
        if left.period != right.period:
            return False
        mine, theirs = update_times_of(left), update_times_of(right)
        return mine == theirs if up_to == "step" else _rotate_into(mine, theirs)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the nodes against the substeps.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.
        """
        from . import _plots

        return _plots.schedule(self, self._open, ax)

    def _report(self) -> Report:
        blocks = list(itertools.islice(self.blocks(), _SUBSTEPS_SHOWN))
        rows = [
            (node, *("●" if node in block else "·" for block in blocks))
            for node in self.nodes[:MAX_ROWS]
        ]
        table = Table(["substep", *map(str, range(len(blocks)))], rows)
        notes = []
        if self.period > len(blocks):
            notes.append(f"The first {len(blocks)} substeps are shown.")
        if self._note_on_the_rest:
            notes.append(self._note_on_the_rest)
        headline = f"{shortened(self, 120)}: {counted(self.period, 'substep')} in a step."
        tables = [cut_short(table, len(self.nodes), source=".nodes")] if rows else []
        return Report(headline, tables, notes)

    def __lt__(self, other: Schedule) -> bool:
        """By the period and then the text, so that a table can be sorted."""
        if not isinstance(other, Schedule):
            return NotImplemented
        return self != other and (self.period, str(self)) < (other.period, str(other))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A schedule cannot be changed.")


def tracks_of(schedule: Schedule) -> tuple[Track, ...]:
    return schedule._tracks()  # noqa: SLF001


def is_open(schedule: Schedule) -> bool:
    return schedule._open  # noqa: SLF001


def update_times_of(schedule: Schedule) -> dict[str, UpdateTimes]:
    update_times = {}
    for track in tracks_of(schedule):
        turns: dict[str, set[int]] = {}
        for t, turn in enumerate(track):
            for node in turn:
                turns.setdefault(node, set()).add(t)
        for node, times in turns.items():
            update_times[node] = _least_period(times, len(track))
    return update_times


def _least_period(times: set[int], length: int) -> UpdateTimes:
    for repeats in range(len(times), 1, -1):
        modulus = length // repeats
        if length % repeats == 0 and all((t + modulus) % length in times for t in times):
            return modulus, tuple(sorted({t % modulus for t in times}))
    return length, tuple(sorted(times))


def _rotate_into(mine: dict[str, UpdateTimes], theirs: dict[str, UpdateTimes]) -> bool:
    """Whether one shift turns all my update times into theirs, by the Chinese remainders."""
    shifts, known = {0}, 1  # the shifts that still fit, modulo known
    for node, (modulus, residues) in mine.items():
        if theirs[node][0] != modulus:
            return False
        wider = math.lcm(known, modulus)
        shifts = {
            i
            for shift in shifts
            for i in range(shift, wider, known)
            if {(t + i) % modulus for t in residues} == set(theirs[node][1])
        }
        known = wider
    return bool(shifts)
