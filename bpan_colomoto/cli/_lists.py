"""The lists that flags take. A node whose name holds a comma or an = is read whole."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from .._errors import ArgumentError
from .._support._words import listed
from ..model._level_lists import items_in, levels_in, numbers_in
from ..model._model import Model, several
from ..schedules._speeds import MAX_SLOWNESS


def names_in(text: str, nodes: Collection[str] = ()) -> list[str]:
    """The names in a list.

    >>> names_in("a, b,c,d", ["a", "b,c", "d"])
    ['a', 'b,c', 'd']
    """
    return list(items_in(text, nodes))


def candidates_in(texts: Iterable[str] | None, net: Model) -> dict[str, list[int]] | None:
    """From texts such as ``A,B=0,C=0/1`` to the levels at which each node may be held."""
    if texts is None:
        return None
    levels: dict[str, list[int]] = {}
    for item in (item for text in texts for item in items_in(text, net.nodes)):
        if item in net.max_levels or "=" not in item:
            net.check_node(item, "--candidates")
            item = f"{item}=0/{net.max_levels[item]}"
        for node, own in levels_in([item], net, "--candidates").items():
            levels.setdefault(node, []).extend(several(own))
    return levels


def slowness_in(text: str, nodes: Collection[str]) -> list[tuple[tuple[str, ...], list[int]]]:
    """Groups of nodes, each with its choices. A group of no nodes stands for the rest.

    >>> slowness_in("a,b=4:6,c=1,3", ["a", "b", "c"]), slowness_in("1:2", ["a"])
    ([(('a', 'b'), [4, 5, 6]), (('c',), [1, 3])], [((), [1, 2])])
    """
    groups: list[tuple[tuple[str, ...], list[int]]] = []
    waiting: list[str] = []
    for item in items_in(text, nodes):
        node, equals, value = map(str.strip, item.rpartition("="))
        span = numbers_in(value)
        if (not equals and span is None and not re.fullmatch(r"[-+\d.:]*", item)) or (
            item in nodes and (span is None or waiting or ("=" in text and not groups))
        ):
            waiting.append(item)
            continue
        if not span or len(span) > MAX_SLOWNESS or (waiting and not equals):
            raise ArgumentError(
                f'--slowness {text}: "{value}" is not a positive whole number, or a range such '
                "as 1:3, after NODE= or alone."
            )
        if equals or not groups:
            if "..." in [*waiting, node] and waiting:
                raise ArgumentError(f"--slowness {text}: give ... a slowness of its own.")
            groups.append((() if node in ("", "...") and not waiting else (*waiting, node), []))
            waiting = []
        groups[-1][1].extend(span)
    if waiting:
        raise ArgumentError(f"--slowness {text} gives {listed(waiting)} no slowness, as in A=2.")
    return groups
