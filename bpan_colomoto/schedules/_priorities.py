"""Priority classes. They are not a schedule, since the updated node depends on the state."""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterable, Iterator, Mapping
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

    A *move* is the rise or the fall of a node's level. Each group of the acting rank gives one
    transition, which makes all the pending moves of that group at once.
    :func:`compare`, :func:`fates` (in ``against``) and :func:`update_mode` take them. ``==``
    ignores the order inside a rank.

    Parameters
    ----------
    text : str
        bioLQM's notation, with or without a leading ``priority``. ``:`` separates the ranks, ``/``
        separates the groups of a rank, and ``,`` joins moves that happen together. ``a[+]`` and
        ``a[-]`` are a node's rise and fall, and ``a`` is both. ``...`` stands for every move that
        is not named. Inside a group it adds them to that group. Alone it makes a group of each.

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
        ranks = priority_ranks(str(text))
        seen = set()
        for move in _all_moves(ranks):
            if move in seen:
                name = "..." if move is None else _written(move)
                raise ScheduleError(f"The priority classes name {name} twice.")
            seen.add(move)
        object.__setattr__(self, "_ranks", tuple(map(_split, ranks)))

    @property
    def nodes(self) -> tuple[str, ...]:
        """The nodes that are named, in their order."""
        return tuple(dict.fromkeys(move[0] for move in _all_moves(self._ranks) if move))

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
            for group in rank:
                if len(group) > 1:
                    rows.append((Figure(number), "together", listed(_names(group), 20)))
        table = Table(["rank", "moves happen", "moves"], rows[:MAX_ROWS])
        ranks = counted(len(self._ranks), "rank")
        headline = f"Priority classes in {ranks}. Only the first rank with a pending move acts."
        return Report(headline, [cut_short(table, len(rows), source="its text")])


def _all_moves(ranks: Iterable[Iterable[Group]]) -> Iterator[Move | None]:
    for rank in ranks:
        for group in rank:
            yield from group


def _split(rank: Iterable[Group]) -> tuple[Group, ...]:
    """Split each group of only one node's rise and fall, since those never happen at once."""
    groups: list[Group] = []
    for group in rank:
        nodes = {None if move is None else move[0] for move in group}
        if len(nodes) == 1:
            groups += [(move,) for move in group]
        else:
            groups.append(group)
    return tuple(groups)


def _name(node: str) -> str:
    return json.dumps(node, ensure_ascii=False) if "/" in node else quoted(node)


def _written(move: Move) -> str:
    return f"{_name(move[0])}[{'+' if move[1] == UP else '-'}]"


def _names(moves: Iterable[Move | None]) -> dict[str, Move | None]:
    """Map the text of each move to the move. A node's rise and fall share one text, its name."""
    present = dict.fromkeys(moves)
    names: dict[str, Move | None] = {}
    for move in present:
        if move is None:
            text = "..."
        elif (move[0], -move[1]) in present:
            text = _name(move[0])
        else:
            text = _written(move)
        names.setdefault(text, move)
    return names


def text_of(ranks: Iterable[Iterable[Group]]) -> str:
    """Write ranks in bioLQM's notation. None stands for ``...``."""
    texts = []
    for rank in map(_split, ranks):
        single_moves = [group[0] for group in rank if len(group) == 1]
        single_texts = {move: text for text, move in _names(single_moves).items()}
        group_texts = []
        for group in rank:
            if len(group) > 1:
                group_texts.append(",".join(_names(group)))
            elif group[0] in single_texts:
                group_texts.append(single_texts[group[0]])
        texts.append("/".join(group_texts))
    return "priority " + ":".join(texts)


def renamed(priorities: Priorities, names: Mapping[str, str]) -> Priorities:
    """Return the same priority classes with the nodes renamed."""

    def renamed_group(group: Group) -> Group:
        return tuple(None if move is None else (names[move[0]], move[1]) for move in group)

    ranks = priorities._ranks  # noqa: SLF001
    return Priorities(text_of(map(renamed_group, rank) for rank in ranks))


def ranks_over(priorities: Priorities, net: Any) -> list[list[list[Move]]]:
    """Check the classes against a model, and return its possible moves by rank and group."""
    unnamed(priorities.nodes, net, "A priority class")
    ranks = priorities._ranks  # noqa: SLF001
    constant = {*net.inputs, *net.fixed}
    named = set(_all_moves(ranks))
    variable = [node for node in node_names(net) if node not in constant]
    rest = [move for move in itertools.product(variable, (UP, DOWN)) if move not in named]
    if rest and None not in named:
        raise ScheduleError(
            f"The priority classes leave out {listed(_names(rest))}. Name every move, or write ... "
            "for all other moves."
        )

    def expanded(rank: Iterable[Group]) -> list[list[Move]]:
        groups = []
        for group in rank:
            if group == (None,):
                groups += [[move] for move in rest]
                continue
            moves = [move for move in group if move and move[0] not in constant]
            if None in group:
                moves += rest
            if moves:
                groups.append(moves)
        return groups

    return [expanded(rank) for rank in ranks]
