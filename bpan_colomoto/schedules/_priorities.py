"""Priority classes: which node moves depends on the state, so they are no schedule."""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterable, Mapping
from typing import Any

from .._errors import ScheduleError
from .._support._words import counted, listed, shortened
from ..display._render import Shown
from ..display._report import MAX_ROWS, Figure, Report, Table, cut_short
from ._notation import DOWN, UP, Group, Move, priority_ranks
from ._schedule import node_names, quoted, unnamed

Ranks = tuple[tuple[Group, ...], ...]


class Priorities(Shown):
    """Priority classes, as in GINsim: only the first rank that has a pending move acts.

    Each group of that rank makes all its pending moves at once, as a transition of its own.
    :func:`compare`, :func:`fates` (in ``against``) and :func:`update_mode` take them. ``==``
    ignores the order inside a rank.

    Parameters
    ----------
    text : str
        bioLQM's notation, with or without a leading ``priority``. ``:`` parts the ranks, ``/`` the
        groups of a rank, and ``,`` joins moves that happen together. ``a[+]`` and ``a[-]`` are a
        node's rise and fall, and ``a`` is both. ``...`` stands for every move not named: within a
        group they join it, and alone each is a group of one.

    Raises
    ------
    ScheduleError
        If the text cannot be read, a rank is empty, or a move is named twice.

    Examples
    --------
    >>> decay_first = bpan.Priorities("a[-]/b[-]:...")
    >>> print(decay_first)
    priority a[-]/b[-]:...
    >>> decay_first == bpan.Priorities("priority b[-]/a[-]:...")
    True
    """

    __slots__ = ("_ranks",)
    _ranks: Ranks

    def __init__(self, text: str) -> None:
        if not isinstance(text, str | Priorities):
            raise ScheduleError(f'Priorities takes text such as "a/b:c,d", not {text!r}.')
        ranks, seen = priority_ranks(str(text)), set()
        for move in (move for rank in ranks for group in rank for move in group):
            if move in seen:
                name = "..." if move is None else _written(move)
                raise ScheduleError(f"The priority classes name {name} twice.")
            seen.add(move)
        object.__setattr__(self, "_ranks", tuple(map(_split, ranks)))

    @property
    def nodes(self) -> tuple[str, ...]:
        """The nodes that are named, in their order."""
        moves = (move for rank in self._ranks for group in rank for move in group)
        return tuple(dict.fromkeys(move[0] for move in moves if move))

    def _key(self) -> tuple[frozenset[frozenset[Move | None]], ...]:
        return tuple(frozenset(map(frozenset, rank)) for rank in self._ranks)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Priorities) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Priorities cannot be changed.")

    def __reduce__(self) -> tuple[Any, ...]:
        return Priorities, (str(self),)

    def __str__(self) -> str:
        return text_of(self._ranks)

    def __repr__(self) -> str:
        return f"<Priorities {shortened(str(self).removeprefix('priority '), 200)}>"

    def _report(self) -> Report:
        rows = []
        for number, rank in enumerate(self._ranks, 1):
            if alone := [group[0] for group in rank if len(group) == 1]:
                rows.append((Figure(number), "one at a time", listed(_names(alone), 20)))
            together = (group for group in rank if len(group) > 1)
            rows += [(Figure(number), "together", listed(_names(own), 20)) for own in together]
        table = Table(["rank", "moves happen", "moves"], rows[:MAX_ROWS])
        ranks = counted(len(self._ranks), "rank")
        headline = f"Priority classes in {ranks}. Only the first rank with a pending move acts."
        return Report(headline, [cut_short(table, len(rows), source="its text")])


def _split(rank: Iterable[Group]) -> tuple[Group, ...]:
    """A node never rises and falls at once, so a group of just those is two groups of one."""
    parts = (zip(g) if len({move and move[0] for move in g}) == 1 else [g] for g in rank)
    return tuple(itertools.chain(*parts))


def _name(node: str) -> str:
    return json.dumps(node, ensure_ascii=False) if "/" in node else quoted(node)


def _written(move: Move) -> str:
    return f"{_name(move[0])}[{'+' if move[1] == UP else '-'}]"


def _names(moves: Iterable[Move | None]) -> dict[str, Move | None]:
    """The words for some moves, each with the first move that it stands for."""
    present, names = dict.fromkeys(moves), dict[str, Move | None]()
    for move in present:
        both = move is not None and (move[0], -move[1]) in present
        names.setdefault("..." if not move else _name(move[0]) if both else _written(move), move)
    return names


def text_of(ranks: Iterable[Iterable[Group]]) -> str:
    """Ranks in bioLQM's notation. None stands for ``...``."""
    texts = []
    for rank in map(_split, ranks):
        alone = {move: name for name, move in _names(g[0] for g in rank if not g[1:]).items()}
        groups = (",".join(_names(group)) if group[1:] else alone.get(group[0]) for group in rank)
        texts.append("/".join(filter(None, groups)))
    return "priority " + ":".join(texts)


def renamed(priorities: Priorities, names: Mapping[str, str]) -> Priorities:
    """The same classes on other names."""
    ranks = priorities._ranks  # noqa: SLF001
    groups = ([tuple(m and (names[m[0]], m[1]) for m in group) for group in r] for r in ranks)
    return Priorities(text_of(groups))


def ranks_over(priorities: Priorities, net: Any) -> list[list[list[Move]]]:
    """The moves that can happen, by rank and group, once it is sure that they fit the model."""
    unnamed(priorities.nodes, net, "A priority class")
    ranks, still = priorities._ranks, {*net.inputs, *net.fixed}  # noqa: SLF001
    named = {move for rank in ranks for group in rank for move in group}
    every = itertools.product((n for n in node_names(net) if n not in still), (UP, DOWN))
    rest = [move for move in every if move not in named]
    if rest and None not in named:
        raise ScheduleError(
            f"The priority classes leave out {listed(_names(rest))}. Name every move, or write ... "
            "where the rest belong."
        )

    def spelt(group: Group) -> list[list[Move]]:
        if group == (None,):
            return [[move] for move in rest]
        movable = (move for move in group if move and move[0] not in still)
        return [[*movable, *(rest if None in group else ())]]

    return [[own for group in rank for own in spelt(group) if own] for rank in ranks]
