"""Lists such as ``A=1,B=0:2``, as flags and spreadsheets have them.

A node whose name holds a comma or an = is read whole.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from .._errors import ArgumentError, suggestion
from .._support._words import OSCILLATES, listed
from ._model import MAX_LEVEL, Model

_NUMBERS = re.compile(r"\s*(\d{1,9})\s*(?::\s*(\d{1,9})\s*)?")


def items_in(text: str, nodes: Collection[str]) -> Iterator[str]:
    """The parts between commas. Those that make a node, or a node and a value, stay together."""
    parts = text.split(",")
    known = set(nodes)
    most_parts = 1 + max((node.count(",") for node in known), default=0)

    def is_whole(item: str) -> bool:
        node, _, value = item.rpartition("=")
        return item.strip() in known or (node.strip() in known and "," not in value)

    while parts:
        ends = range(min(len(parts), most_parts), 1, -1)
        end = next((k for k in ends if is_whole(",".join(parts[:k]))), 1)
        yield ",".join(parts[:end]).strip()
        del parts[:end]


def numbers_in(text: str) -> range | None:
    """Read a number such as ``2``, or an inclusive range such as ``0:2``. None if it is neither."""
    found = _NUMBERS.fullmatch(text)
    return None if found is None else range(int(found[1]), int(found[2] or found[1]) + 1)


def _value(text: str) -> Any:
    """Read a level, a range, a star, or the choices between slashes. None if it is invalid."""
    parts = [
        [OSCILLATES] if part.strip() == OSCILLATES else numbers_in(part) for part in text.split("/")
    ]
    if not all(part and len(part) <= MAX_LEVEL + 1 for part in parts):
        return None
    values = tuple(dict.fromkeys(value for part in parts for value in part or ()))
    if len(values) == 1:
        return values[0]
    return parts[0] if len(parts) == 1 else values


def levels_in(
    texts: Iterable[str] | None, net: Model, what: str, stored: Collection[str] = ()
) -> dict[Any, Any]:
    """From texts such as ``A=1,B=0:2,C=0/*,...=0`` to each node's value or values."""
    levels: dict[Any, Any] = {}
    for text in texts or ():
        for item in items_in(text, net.nodes):
            node, _, value = map(str.strip, item.rpartition("="))
            if not node or (level := _value(value)) is None:
                names = listed(f'"{name}"' for name in stored)
                also = f", nor a name that the file stores: {names}" if stored else ""
                raise ArgumentError(
                    f'{what}: "{item}" is not NODE=LEVEL, such as {net.nodes[0]}=1{also}.'
                    + suggestion(text, stored)
                )
            is_ellipsis = node in ("...", "…") and node not in net.max_levels
            if not is_ellipsis:
                net.check_node(node, what)
            if levels.setdefault(... if is_ellipsis else node, level) != level:
                raise ArgumentError(f"{what} gives {node} two different levels.")
    return levels


def mutation_in(texts: Iterable[str], net: Model, what: str) -> dict[str, Any]:
    """The levels and ranges of a mutant, as ``fix`` takes them."""
    levels = levels_in(texts, net, what, net.perturbations)
    for node, level in levels.items():
        net.check_node("..." if node is ... else node, what)
        if isinstance(level, tuple):
            raise ArgumentError(f"{what} gives {node} a choice, but takes a level or a range, 0:1.")
        if isinstance(level, range):
            levels[node] = (level[0], level[-1])
    return levels
