"""A belief about speeds: each node has its own choice of slownesses."""

from __future__ import annotations

import itertools
import math
import numbers
import random
import sys
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from statistics import fmean
from types import MappingProxyType
from typing import Any, overload

from .._errors import LimitError, ScheduleError, is_iterable, whole_number
from .._support._hints import hint
from .._support._words import counted, listed, shortened
from ..display._render import Shown
from ..display._report import MAX_ROWS, Report, Table, cut_short
from ._block_parallel import BlockParallel, brief, unchecked
from ._notation import as_schedule
from ._schedule import Schedule, checked_rank, node_name, node_names, unnamed

#: An o-block has a slot for each substep of its node's wait.
MAX_SLOWNESS = 1_000_000
#: A node's slowness k and its phase p: it is updated at the substeps t with ``t % k == p``.
SlownessAndPhase = tuple[int, int]
FAST: SlownessAndPhase = (1, 0)
#: From here up, a rate of MaBoSS means "at once", and is no speed to measure others by.
AT_ONCE = 1e50


class Speeds(Shown):
    """The schedules in which each node has one of its allowed slownesses, at any phase.

    A node of slowness k and phase p is updated at the substeps t with ``t % k == p``. Each node
    draws by itself: a slowness evenly from its choices, and then a phase evenly. With
    ``default=range(1, k + 1)`` the space holds the substeps of every block-parallel schedule whose
    o-blocks have at most k nodes, and of every block-sequential one with at most k blocks.

    Parameters
    ----------
    net : Network, list of str, or int
        The nodes, as for :class:`ScheduleSpace`.
    slowness : mapping, optional
        A slowness, or several to choose from, for a node or for each of a tuple of nodes.
    default : int or iterable of int
        The choices of the other nodes.

    Raises
    ------
    ScheduleError
        If a name is not a node, a choice is empty, or a slowness is no positive whole number.

    Examples
    --------
    >>> space = bpan.Speeds(["a", "b", "c"], {"a": 1, "c": (2, 4)})
    >>> space.count, space.weight("{(b,_),(_,c,_,_)}")
    (36, Fraction(1, 48))
    >>> print(space[8])
    {(a),(b,_),(c,_,_,_)}
    """

    _from_rates = False

    def __init__(
        self,
        net: Any,
        slowness: Mapping[Any, int | Iterable[int]] | None = None,
        default: int | Iterable[int] = (1, 2, 3),
    ) -> None:
        nodes = node_names(net)
        if not nodes:
            raise ScheduleError("A space needs at least one node.")
        if slowness is not None and not isinstance(slowness, Mapping):
            raise ScheduleError(f"slowness must map nodes to their choices, not be {slowness!r}.")
        given: dict[str, tuple[int, ...]] = {}
        for key, choices in (slowness or {}).items():
            names = [*map(node_name, key if isinstance(key, tuple | frozenset) else [key])]
            checked = _choices(choices, listed(names))
            for name in names:
                if given.setdefault(name, checked) != checked:
                    raise ScheduleError(f"{name} is given two different choices of slowness.")
        unnamed(given, nodes, hint("slowness", "--slowness"))
        rest = _choices(default, "the nodes not named")
        self._slowness = {node: given.get(node, rest) for node in nodes}
        self._given = given

    @classmethod
    def from_rates(cls, net: Any, slowest: int = 8) -> Speeds:
        """The speeds that the rates of a MaBoSS model imply.

        A node's rate is the mean of its rates above 0, and its k is the fastest such rate over its
        own, rounded. It draws the slowness k or k + 1, so that equal nodes are not all in step. A
        rate of 1e50 or more means "at once": it gives k = 1, and is not counted as the fastest.
        With this space, MaBoSS's own runs keep the file's rates.

        Parameters
        ----------
        net : Network
            A node that has no rate above 0 in its ``rates`` gets the default choices.
        slowest : int
            The largest k.

        Returns
        -------
        Speeds
            On all the nodes of the network.

        Raises
        ------
        BpanError
            If ``net`` is no network, or ``slowest`` is no positive whole number.
        """
        if not isinstance(getattr(net, "rates", None), Mapping):
            raise ScheduleError(
                f"from_rates takes a Network, as load gives, not {shortened(repr(net))}."
            )
        slowest = whole_number("slowest", slowest, least=1)
        rates = {node: [*filter(None, pair)] for node, pair in net.rates.items() if any(pair)}
        means = {node: fmean(own) for node, own in rates.items() if max(own) < AT_ONCE}
        fastest = max(means.values(), default=1.0)
        ks = {node: round(min(fastest / means.get(node, fastest), slowest)) for node in rates}
        space = cls(net, {node: (k, k + 1) for node, k in ks.items()})
        space._from_rates = True
        return space

    @property
    def nodes(self) -> tuple[str, ...]:
        """The nodes, in their given order."""
        return tuple(self._slowness)

    @property
    def slowness(self) -> Mapping[str, tuple[int, ...]]:
        """Each node's choices, ascending."""
        return MappingProxyType(self._slowness)

    @cached_property
    def count(self) -> int:
        """The number of members, exactly."""
        return math.prod(map(sum, self._slowness.values()))

    def __len__(self) -> int:
        if self.count > sys.maxsize:
            raise LimitError(f"The space has {counted(self.count, 'member')}. Use count, not len.")
        return self.count

    def __bool__(self) -> bool:
        return True

    def __iter__(self) -> Iterator[BlockParallel]:
        for speeds in itertools.product(*map(speeds_of, self._slowness.values())):
            yield schedule_with(dict(zip(self._slowness, speeds)))

    @overload
    def __getitem__(self, rank: int) -> BlockParallel: ...
    @overload
    def __getitem__(self, rank: slice) -> list[BlockParallel]: ...
    def __getitem__(self, rank: int | slice) -> BlockParallel | list[BlockParallel]:
        if isinstance(rank, slice):
            return [self[i] for i in range(self.count)[rank]]
        rank = checked_rank(rank, self.count)
        speeds = dict.fromkeys(self._slowness, FAST)
        for node, choices in reversed(self._slowness.items()):
            rank, phase = divmod(rank, sum(choices))
            for k in choices:
                if 0 <= phase < k:
                    speeds[node] = k, phase
                phase -= k
        return schedule_with(speeds)

    def __contains__(self, schedule: Any) -> bool:
        try:
            self.index(schedule)
        except ScheduleError:
            return False
        return True

    def index(self, schedule: Schedule | str) -> int:
        """The rank of a member. The first node's slowness and phase count most.

        Parameters
        ----------
        schedule : Schedule or str
            A member: each of its o-blocks has one node.

        Returns
        -------
        int
            The i with ``space[i] == schedule``.

        Raises
        ------
        ScheduleError
            If the schedule is not a member, saying why.
        """
        schedule = as_schedule(schedule)
        speeds, rank = self._speeds(schedule), 0
        if schedule != (member := brief(schedule_with(speeds))):
            raise ScheduleError(f"{schedule} is not a member, but {member} has its substeps.")
        for node, choices in self._slowness.items():
            k, phase = speeds[node]
            rank = rank * sum(choices) + sum(choices[: choices.index(k)]) + phase
        return rank

    def weight(self, schedule: Schedule | str) -> Fraction:
        """The chance of drawing a member.

        Parameters
        ----------
        schedule : Schedule or str
            A member, or a schedule with the substeps of one.

        Returns
        -------
        fractions.Fraction
            The weights of all members sum to 1.

        Raises
        ------
        ScheduleError
            If no member has those substeps.
        """
        speeds = self._speeds(as_schedule(schedule))
        return Fraction(1, math.prod(len(c) * speeds[n][0] for n, c in self._slowness.items()))

    def sample(self, k: int, seed: int = 0) -> list[BlockParallel]:
        """Draw members by their weights, with replacement.

        Parameters
        ----------
        k : int
            How many.
        seed : int
            The same seed gives the same members.

        Returns
        -------
        list of BlockParallel
            The members, in the order of their drawing.
        """
        generator = random.Random(whole_number("seed", seed))

        def speed(choices: tuple[int, ...]) -> SlownessAndPhase:
            slowness = generator.choice(choices)
            return slowness, generator.randrange(slowness)

        draws = range(whole_number("k", k))
        return [schedule_with({n: speed(c) for n, c in self._slowness.items()}) for _ in draws]

    def _speeds(self, schedule: Schedule) -> dict[str, SlownessAndPhase]:
        speeds = node_speeds(BlockParallel(schedule.over(self.nodes).oblocks))
        for node, choices in self._slowness.items():
            if speeds[node][0] not in choices:
                raise ScheduleError(
                    f"{schedule} lies outside the space: it gives {node} the slowness "
                    f"{speeds[node][0]}, and its choices are {_in_words(choices)}."
                )
        return {node: speeds[node] for node in self._slowness}

    def __eq__(self, other: object) -> bool:
        return self._slowness == other._slowness if isinstance(other, Speeds) else NotImplemented

    def __hash__(self) -> int:
        return hash(frozenset(self._slowness.items()))

    def __repr__(self) -> str:
        return f"<Speeds of {counted(len(self._slowness), 'node')}: {speeds_in_words(self)}>"

    def _report(self) -> Report:
        headline = (
            f"{counted(self.count, 'timing')} of {counted(len(self._slowness), 'node')}: "
            f"{speeds_in_words(self)}."
        )
        rows = [(_in_words(c), listed(nodes, 8)) for c, nodes in _groups(self)]
        table = cut_short(
            Table(["slowness", "nodes"], rows[:MAX_ROWS]), len(rows), source=".slowness"
        )
        note = "A node of slowness k is updated at one substep in k, at any phase."
        return Report(headline, [table], [note])


def given_by_name(space: Speeds) -> dict[str, tuple[int, ...]]:
    """The choices that did not come from ``default``."""
    return space._given  # noqa: SLF001


def made_from_rates(space: object) -> bool:
    """Whether :meth:`Speeds.from_rates` made a space, which then stands for the file's timing."""
    return isinstance(space, Speeds) and space._from_rates  # noqa: SLF001


def speeds_of(choices: Iterable[int]) -> list[SlownessAndPhase]:
    """Every slowness and phase of a node, in the order of the ranks."""
    return [(k, phase) for k in choices for phase in range(k)]


def schedule_with(speeds: Mapping[str, SlownessAndPhase]) -> BlockParallel:
    """The schedule in which each node has an o-block of its own."""
    rows = ((*[None] * p, node, *[None] * (k - p - 1)) for node, (k, p) in speeds.items())
    return unchecked(tuple(rows))


def node_speeds(schedule: BlockParallel) -> dict[str, SlownessAndPhase]:
    """The slowness and phase of each node that a schedule names."""
    return {n: (len(o), p) for o in schedule.oblocks for p, n in enumerate(o) if n is not None}


def speeds_in_words(space: Speeds) -> str:
    """The slownesses that a space covers.

    >>> speeds_in_words(bpan.Speeds(["a", "b", "c"], {"a": (4, 6)}))
    'slowness 1 to 3, but 4 or 6 for a'
    """
    (usual, _), *others = _groups(space)
    if not others:
        return f"slowness {_in_words(usual)} for every node"
    exceptions = [f"{_in_words(choices)} for {listed(nodes, 4)}" for choices, nodes in others[:4]]
    if len(others) > 4:
        exceptions.append(
            f"their own for {counted(sum(len(n) for _, n in others[4:]), 'more node')}"
        )
    return f"slowness {_in_words(usual)}, but {'; '.join(exceptions)}"


def _groups(space: Speeds) -> list[tuple[tuple[int, ...], list[str]]]:
    groups: dict[tuple[int, ...], list[str]] = {}
    for node, choices in space.slowness.items():
        groups.setdefault(choices, []).append(node)
    return sorted(groups.items(), key=lambda group: -len(group[1]))


def _in_words(choices: tuple[int, ...]) -> str:
    if len(choices) > 2 and choices[-1] - choices[0] == len(choices) - 1:
        return f"{choices[0]} to {choices[-1]}"
    return listed(choices).replace(" and ", " or ")


def _choices(given: Any, whose: str) -> tuple[int, ...]:
    """One slowness or several, checked and ascending."""
    given = given.item() if getattr(given, "shape", None) == () else given
    several = is_iterable(given) and not isinstance(given, str | bytes)
    choices = set()
    for k in given if several else [given]:
        if isinstance(k, bool) or not isinstance(k, numbers.Integral) or int(k) < 1:
            raise ScheduleError(
                f"The slowness of {whose} must be a positive whole number, not {k!r}."
            )
        if int(k) > MAX_SLOWNESS:
            raise LimitError(
                f"The slowness {k} of {whose} makes the period too long to finish: "
                f"the limit is {MAX_SLOWNESS:,}."
            )
        choices.add(int(k))
    if not choices:
        raise ScheduleError(f"The choice of slowness for {whose} is empty.")
    return tuple(sorted(choices))
