"""The base class of schedules: a periodic sequence of blocks."""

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
#: A cycle of sets of nodes, one set per substep. A block is the union of one set from each track.
Track = tuple[frozenset[str], ...]
#: The smallest modulus, and the residues, such that a node is updated when ``t % modulus`` is one.
UpdateTimes = tuple[int, tuple[int, ...]]

EQUIVALENCES = ("step", "limit")
_SUBSTEPS_SHOWN = 24


def name_order(name: str) -> tuple[Any, ...]:
    """Return the sort key of a name, in which digits compare as numbers.

    >>> sorted(["x10", "x9", "a"], key=name_order)
    ['a', 'x9', 'x10']
    """
    parts = re.split(r"([0-9]+)", name)
    return [(len(part), part) if i % 2 else (0, part) for i, part in enumerate(parts)], name


def node_name(item: object) -> str:
    """Check the name of a node. The paper numbers its nodes, so 3 stands for ``"3"``."""
    if isinstance(item, numbers.Integral) and not isinstance(item, bool):
        return str(item)
    if not isinstance(item, str) or not item:
        raise ScheduleError(f"{item!r} is not the name of a node.")
    return item


def node_names(nodes: Any) -> tuple[str, ...]:
    """Return the names in a list or a network, or the names of nodes 0 to n - 1."""
    nodes = getattr(nodes, "nodes", nodes)
    if isinstance(nodes, numbers.Integral):
        nodes = range(whole_number("The number of nodes", nodes, least=1))
    if isinstance(nodes, str) or not is_iterable(nodes):
        raise ScheduleError(f"Expected a list of nodes, a Network or a number, not {nodes!r}.")
    names = tuple(map(node_name, nodes))
    check_distinct(names, "The list of nodes")
    return names


def check_distinct(names: Iterable[str], what: str) -> None:
    """Raise ScheduleError if a name occurs twice."""
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise ScheduleError(f'{what} names "{name}" twice.')
        seen.add(name)


def unnamed(named: Iterable[str], nodes: Any, what: str = "The schedule") -> list[str]:
    """Return the ``nodes`` that are not in ``named``. Raise an error if a name is not a node."""
    names = node_names(nodes)
    rest = dict.fromkeys(names)
    for node in named:
        if node not in rest:
            near = suggestion(node, names)
            raise ScheduleError(f'{what} names "{node}", which is not a node.{near}')
        del rest[node]
    return list(rest)


def checked_rank(rank: int, count: int) -> int:
    """Check a rank among ``count`` members. A negative rank counts from the end."""
    rank = whole_number("A rank", rank, least=None)
    if not -count <= rank < count:
        raise RankError(f"The space has {counted(count, 'member')}, so rank {rank} does not exist.")
    return rank % count


def quoted(name: str) -> str:
    """Return a name as the notation writes it, in quotes if necessary."""
    plain = name != "_" and re.fullmatch(r"\w[\w.+/-]*", name)
    return name if plain else json.dumps(name, ensure_ascii=False)


class Schedule(Shown, ABC):
    """The base of :class:`BlockParallel`, :class:`Periodic` and :class:`BlockSequential`."""

    __slots__ = ()

    def __init_subclass__(cls) -> None:
        """Copy each public method's docstring to the methods that override it."""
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
        """Return the same schedule with every node named.

        Parameters
        ----------
        nodes : list of str, Network or int
            All the nodes of the model.

        Returns
        -------
        Schedule
            A schedule of the same class, with the same dynamics on that model.

        Raises
        ------
        ScheduleError
            If the schedule has a name that is not a node, or never updates one of the nodes.
        """

    @abstractmethod
    def shift(self, i: int) -> Self:
        """Rotate the substeps, as the paper's σ does: ``shift(i).block(t) == block(t - i)``.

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
        """Return the schedule that represents this schedule's class in a space.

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
        """Return the updates of the named nodes, in a size that does not grow with the period."""

    @property
    @abstractmethod
    def _open(self) -> bool:
        """Whether the schedule also updates the nodes that it does not name."""

    @property
    @abstractmethod
    def _note_on_the_rest(self) -> str:
        """A sentence that says when the nodes that are not named are updated."""

    def block(self, t: int) -> frozenset[str]:
        """Return the nodes that one substep updates.

        Parameters
        ----------
        t : int
            The substep, from 0. It may be any integer, since the schedule repeats.

        Returns
        -------
        frozenset of str
            The updated nodes, among the nodes that the schedule names.
        """
        t = whole_number("The substep", t, least=None)
        return frozenset().union(*(track[t % len(track)] for track in self._tracks()))

    def blocks(self) -> Iterator[frozenset[str]]:
        """Iterate over the blocks of one step: the paper's φ.

        Yields
        ------
        frozenset of str
            The named nodes that each substep updates.
        """
        tracks = self._tracks()
        for t in range(self.period):
            yield frozenset().union(*(track[t % len(track)] for track in tracks))

    def matrices(self) -> dict[int, tuple[OBlock, ...]]:
        """Return the paper's matrix representation.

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
        """Tell whether two schedules have the same substeps, possibly up to rotation.

        Parameters
        ----------
        other : Schedule or str
            The second schedule.
        up_to : {"step", "limit"}
            The paper's ≡0, for the same substeps, or its ≡⋆, for the same up to rotation.
        nodes : list of str or Network, optional
            All the nodes. By default, the nodes that either schedule names.

        Returns
        -------
        bool
            Whether the two schedules are in the same class.

        Examples
        --------
        >>> mu = bpan.parse_schedule("{(a,b),(c,d)}")
        >>> mu.equivalent("{(a,d),(c,b)}", "step"), mu.equivalent("({b,d},{a,c})", "limit")
        (True, True)
        """
        from ._notation import as_schedule  # imported here, since it imports this module

        check_option("up_to", up_to, EQUIVALENCES)
        other = as_schedule(other)
        if nodes is None:
            nodes = {*self.nodes, *other.nodes}
            if is_open(self) and is_open(other):
                nodes.add("+" + max(nodes, key=len, default=""))  # stands for all unnamed nodes
            elif not all(is_open(mu) or len(mu.nodes) == len(nodes) for mu in (self, other)):
                return False
        left = self.over(nodes)
        right = other.over(nodes)
        if left.period != right.period:
            return False
        if up_to == "step":
            return update_times_of(left) == update_times_of(right)
        return _is_rotation(update_times_of(left), update_times_of(right))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw which nodes are updated at each substep.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default, a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.
        """
        from . import _plots

        return _plots.schedule(self, self._open, ax)

    def _report(self) -> Report:
        blocks = list(itertools.islice(self.blocks(), _SUBSTEPS_SHOWN))
        rows = []
        for node in self.nodes[:MAX_ROWS]:
            marks = ["●" if node in block else "·" for block in blocks]
            rows.append((node, *marks))
        table = Table(["substep", *map(str, range(len(blocks)))], rows)
        notes = ["●: the node is updated at this substep."] if rows else []
        if self.period > len(blocks):
            notes.append(f"The first {len(blocks)} substeps are shown.")
        if self._note_on_the_rest:
            notes.append(self._note_on_the_rest)
        headline = f"{shortened(self, 120)}: {counted(self.period, 'substep')} in a step."
        tables = [cut_short(table, len(self.nodes), source=".nodes")] if rows else []
        return Report(headline, tables, notes)

    def __lt__(self, other: Schedule) -> bool:
        """Order by the period and then by the text, so that a table can be sorted."""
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
    """Tell whether a schedule also updates the nodes that it does not name."""
    return schedule._open  # noqa: SLF001


def update_times_of(schedule: Schedule) -> dict[str, UpdateTimes]:
    """Return the substeps at which each named node is updated."""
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
    """Reduce a set of substeps modulo ``length`` to its smallest modulus."""
    for repeats in range(len(times), 1, -1):
        modulus = length // repeats
        if length % repeats == 0 and all((t + modulus) % length in times for t in times):
            return modulus, tuple(sorted({t % modulus for t in times}))
    return length, tuple(sorted(times))


def _is_rotation(left: dict[str, UpdateTimes], right: dict[str, UpdateTimes]) -> bool:
    """Tell whether one shift maps ``left`` to ``right``, by the Chinese remainder theorem."""
    shifts = {0}  # the shifts that fit the nodes so far, modulo shift_modulus
    shift_modulus = 1
    for node, (modulus, residues) in left.items():
        right_modulus, right_residues = right[node]
        if right_modulus != modulus:
            return False
        wider = math.lcm(shift_modulus, modulus)
        candidates = [i for shift in shifts for i in range(shift, wider, shift_modulus)]
        wanted = set(right_residues)
        shifts = {i for i in candidates if {(t + i) % modulus for t in residues} == wanted}
        shift_modulus = wider
    return bool(shifts)
