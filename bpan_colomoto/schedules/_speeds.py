"""The space of schedules in which each node has a set of allowed slownesses."""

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
from ..display._report import MAX_HEADLINE, MAX_ROWS, Report, Table, cut_short
from ._block_parallel import BlockParallel, brief, unchecked
from ._notation import as_schedule
from ._schedule import Schedule, checked_rank, node_name, node_names, unnamed

#: A node of slowness k needs an o-block of k slots, so k is limited.
MAX_SLOWNESS = 1_000_000
#: A node's slowness k and its phase p: it is updated at the substeps t with ``t % k == p``.
SlownessAndPhase = tuple[int, int]
FAST: SlownessAndPhase = (1, 0)
#: A MaBoSS rate of this value or more means "at once". Other rates are not compared with it.
AT_ONCE = 1e50

#: The slownesses that a node may have, unless the user gives others.
DEFAULT_SLOWNESS = (1, 2, 3)


class Speeds(Shown):
    """The schedules in which each node has one of its allowed slownesses, at any phase.

    A node of slowness k and phase p is updated at the substeps t with ``t % k == p``. Nodes are
    drawn independently: first a slowness, uniformly among the node's choices, then a phase. With
    ``default=range(1, k + 1)`` the space holds the substeps of every block-parallel schedule whose
    o-blocks have at most k nodes, and of every block-sequential one with at most k blocks.

    Parameters
    ----------
    net : Network, list of str, or int
        The nodes, as for :class:`ScheduleSpace`.
    slowness : mapping, optional
        A slowness, or several to choose from, for a node or for each of a tuple of nodes.
    default : int or iterable of int
        The allowed slownesses of the other nodes.

    Raises
    ------
    ScheduleError
        If a name is not a node, a choice is empty, or a slowness is not a positive integer.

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
        default: int | Iterable[int] = DEFAULT_SLOWNESS,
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
        """Return the speeds that the rates of a MaBoSS model imply.

        A node's rate is the mean of its positive rates. Its k is the fastest node's rate divided by
        its rate, rounded. Its slowness is k or k + 1, so that nodes with equal rates are not always
        updated together. A rate of 1e50 or more means "at once": it gives k = 1, and does not count
        as the fastest. With this space, simulations by MaBoSS use the rates of the file.

        Parameters
        ----------
        net : Network
            A node that has no rate above 0 in its ``rates`` gets the default choices.
        slowest : int
            The largest k.

        Returns
        -------
        Speeds
            A space on all the nodes of the network.

        Raises
        ------
        BpanError
            If ``net`` is not a network, or ``slowest`` is not a positive integer.
        """
        if not isinstance(getattr(net, "rates", None), Mapping):
            raise ScheduleError(
                f"from_rates takes a Network, as load gives, not {shortened(repr(net))}."
            )
        slowest = whole_number("slowest", slowest, least=1)
        rates = {node: [*filter(None, pair)] for node, pair in net.rates.items() if any(pair)}
        means = {node: fmean(values) for node, values in rates.items() if max(values) < AT_ONCE}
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
        """The allowed slownesses of each node, in ascending order."""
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
        """Return the rank of a member. The first node is the most significant.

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
            If the schedule is not a member. The message says why.
        """
        schedule = as_schedule(schedule)
        speeds = self._speeds(schedule)
        rank = 0
        if schedule != (member := brief(schedule_with(speeds))):
            raise ScheduleError(f"{schedule} is not a member, but {member} has the same substeps.")
        for node, choices in self._slowness.items():
            k, phase = speeds[node]
            rank = rank * sum(choices) + sum(choices[: choices.index(k)]) + phase
        return rank

    def weight(self, schedule: Schedule | str) -> Fraction:
        """Return the probability of drawing a member.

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
        n_outcomes = [len(choices) * speeds[node][0] for node, choices in self._slowness.items()]
        return Fraction(1, math.prod(n_outcomes))

    def sample(self, k: int, seed: int = 0) -> list[BlockParallel]:
        """Draw members by their weights, with replacement.

        Parameters
        ----------
        k : int
            The number of draws.
        seed : int
            The same seed gives the same members.

        Returns
        -------
        list of BlockParallel
            The members, in the order drawn.
        """
        generator = random.Random(whole_number("seed", seed))

        def speed(choices: tuple[int, ...]) -> SlownessAndPhase:
            slowness = generator.choice(choices)
            return slowness, generator.randrange(slowness)

        def draw() -> BlockParallel:
            return schedule_with({node: speed(choices) for node, choices in self._slowness.items()})

        return [draw() for _ in range(whole_number("k", k))]

    def _speeds(self, schedule: Schedule) -> dict[str, SlownessAndPhase]:
        """Return each node's slowness and phase. Raise an error if one is not allowed."""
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
        size = f"{counted(self.count, 'schedule')} of {counted(len(self._slowness), 'node')}"
        headline = f"{size}: {speeds_in_words(self)}."
        if len(headline) > MAX_HEADLINE:
            headline = f"{size}."
        rows = [(_in_words(choices), listed(nodes, 8)) for choices, nodes in _groups(self)]
        table = cut_short(
            Table(["slowness", "nodes"], rows[:MAX_ROWS]), len(rows), source=".slowness"
        )
        note = "A node of slowness k is updated once in k substeps, at any phase."
        return Report(headline, [table], [note])


def given_by_name(space: Speeds) -> dict[str, tuple[int, ...]]:
    """Return the choices that did not come from ``default``."""
    return space._given  # noqa: SLF001


def made_from_rates(space: Speeds) -> bool:
    """Tell whether :meth:`Speeds.from_rates` made a space from the rates of a file."""
    return space._from_rates  # noqa: SLF001


def speeds_of(choices: Iterable[int]) -> list[SlownessAndPhase]:
    """Return every slowness and phase of a node, in the order of the ranks."""
    return [(k, phase) for k in choices for phase in range(k)]


def schedule_with(speeds: Mapping[str, SlownessAndPhase]) -> BlockParallel:
    """Return the schedule with one o-block for each node."""
    oblocks = []
    for node, (slowness, phase) in speeds.items():
        oblocks.append((None,) * phase + (node,) + (None,) * (slowness - phase - 1))
    return unchecked(tuple(oblocks))


def node_speeds(schedule: BlockParallel) -> dict[str, SlownessAndPhase]:
    """Return the slowness and the phase of each node that a schedule names."""
    speeds = {}
    for oblock in schedule.oblocks:
        for phase, node in enumerate(oblock):
            if node is not None:
                speeds[node] = len(oblock), phase
    return speeds


def speeds_in_words(space: Speeds) -> str:
    """Describe the slownesses that a space allows.

    >>> speeds_in_words(bpan.Speeds(["a", "b", "c"], {"a": (4, 6)}))
    'slowness 1 to 3, but 4 or 6 for a'
    """
    (usual, _), *others = _groups(space)
    if not others:
        return f"slowness {_in_words(usual)} for every node"
    exceptions = [f"{_in_words(choices)} for {listed(nodes, 4)}" for choices, nodes in others[:4]]
    if len(others) > 4:
        n_more = sum(len(nodes) for _, nodes in others[4:])
        exceptions.append(f"other values for {counted(n_more, 'more node')}")
    return f"slowness {_in_words(usual)}, but {'; '.join(exceptions)}"


def _groups(space: Speeds) -> list[tuple[tuple[int, ...], list[str]]]:
    """Group the nodes by their choices, with the largest group first."""
    groups: dict[tuple[int, ...], list[str]] = {}
    for node, choices in space.slowness.items():
        groups.setdefault(choices, []).append(node)
    return sorted(groups.items(), key=lambda group: -len(group[1]))


def _in_words(choices: tuple[int, ...]) -> str:
    if len(choices) > 2 and choices[-1] - choices[0] == len(choices) - 1:
        return f"{choices[0]} to {choices[-1]}"
    return listed(choices).replace(" and ", " or ")


def _choices(given: Any, whose: str) -> tuple[int, ...]:
    """Check one slowness or several, and return them in ascending order."""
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
                f"The slowness {k} of {whose} makes the period too long: "
                f"the limit is {MAX_SLOWNESS:,}."
            )
        choices.add(int(k))
    if not choices:
        raise ScheduleError(f"The choice of slowness for {whose} is empty.")
    return tuple(sorted(choices))
