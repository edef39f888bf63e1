"""Parsers of the lists in flags. A node name that contains a comma or an = is read whole."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from .._errors import ArgumentError
from .._support._words import listed
from ..model._level_lists import items_in, levels_in, numbers_in
from ..model._model import Model, as_list
from ..schedules._speeds import MAX_SLOWNESS


def names_in(text: str, nodes: Collection[str] = ()) -> list[str]:
    """Split a list of names.

    >>> names_in("a, b,c,d", ["a", "b,c", "d"])
    ['a', 'b,c', 'd']
    """
    return list(items_in(text, nodes))


def candidates_in(texts: Iterable[str] | None, net: Model) -> dict[str, list[int]] | None:
    """Read texts such as ``A,B=0,C=0/1`` as the levels at which each node may be fixed."""
    if texts is None:
        return None
    levels: dict[str, list[int]] = {}
    items = [item for text in texts for item in items_in(text, net.nodes)]
    for item in items:
        if item in net.max_levels or "=" not in item:
            net.check_node(item, "--candidates")
            item = f"{item}=0/{net.max_levels[item]}"
        for node, given in levels_in([item], net, "--candidates").items():
            levels.setdefault(node, []).extend(as_list(given))
    return levels


def slowness_in(text: str, nodes: Collection[str]) -> list[tuple[tuple[str, ...], list[int]]]:
    """Read groups of nodes with their slownesses. An empty group stands for the other nodes.

    >>> slowness_in("a,b=4:6,c=1,3", ["a", "b", "c"]), slowness_in("1:2", ["a"])
    ([(('a', 'b'), [4, 5, 6]), (('c',), [1, 3])], [((), [1, 2])])
    """
    groups: list[tuple[tuple[str, ...], list[int]]] = []
    waiting: list[str] = []  # the nodes whose slowness is still to come
    for item in items_in(text, nodes):
        node, equals, value = map(str.strip, item.rpartition("="))
        span = numbers_in(value)
        is_word = not equals and span is None and not re.fullmatch(r"[-+\d.:]*", item)
        # A node may have a number as its name. It is read as a node where no slowness can stand.
        expects_node = bool(waiting) or ("=" in text and not groups)
        if is_word or (item in nodes and (span is None or expects_node)):
            waiting.append(item)
            continue
        if not span or len(span) > MAX_SLOWNESS or (waiting and not equals):
            raise ArgumentError(
                f'--slowness {text}: "{value}" is not a positive whole number, or a range such '
                "as 1:3, after NODE= or alone."
            )
        if equals or not groups:
            if "..." in [*waiting, node] and waiting:
                raise ArgumentError(f"--slowness {text}: give the slowness of ... separately.")
            is_default = node in ("", "...") and not waiting
            groups.append((() if is_default else (*waiting, node), []))
            waiting = []
        groups[-1][1].extend(span)
    if waiting:
        raise ArgumentError(f"--slowness {text} gives {listed(waiting)} no slowness, as in A=2.")
    return groups
