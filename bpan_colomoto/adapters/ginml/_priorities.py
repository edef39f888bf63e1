"""The priority classes that a .zginml archive stores, in ``reg2dyn_parameters``."""

from __future__ import annotations

import itertools

from ..._errors import ModelError, warn
from ..._support._words import listed
from ...model._model import Model
from ...schedules._notation import DOWN, UP, Group, Move
from ...schedules._priorities import Priorities, text_of
from .._text import Source
from ._xml import Element, root_of

_WAYS = {",+": (UP,), ",-": (DOWN,)}
_ASYNCHRONOUS = 1


def read_priorities(net: Model, source: Source | None) -> dict[str, Priorities]:
    """The first set of each name. One that cannot be read costs a warning, and not the model."""
    if source is None or not source.text.strip():
        return {}
    try:
        root = root_of(source)
    except ModelError as error:
        warn(f"{error} Its priority classes, if it has any, are left out.")
        return {}
    sets: dict[str, Priorities] = {}
    for parent in root, *root.children_named("parameter"):
        for element in parent.children_named("priorityClassList"):
            name = element.text("id", parent.text("name", ""))
            try:
                if name not in sets and any(element.children_named("class")):
                    sets[name] = _priorities(net, element)
            except ModelError as error:
                warn(f'{error} The priority classes "{name}" are left out.')
    source.warn_if_guessed(sets)
    return sets


def _priorities(net: Model, element: Element) -> Priorities:
    """As in GINsim, a move belongs to the last class that names it, or else to the first class."""
    classes = [*element.children_named("class")]
    strays = []
    class_of: dict[Move, int] = dict.fromkeys(itertools.product(net.nodes, (UP, DOWN)), 0)
    for index, priority_class in enumerate(classes):
        for item in priority_class.text("content", "").split():
            node = item[:-2] if item[-2:] in _WAYS else item
            if node in net.max_levels:
                for direction in _WAYS.get(item[-2:], (UP, DOWN)):
                    class_of[node, direction] = index
            else:
                strays.append(node)
    if strays:
        warn(
            f"{element.location}: priority classes name {listed(dict.fromkeys(strays))}, which the "
            "model lacks. As in GINsim, those are left out."
        )
    ranks: dict[int, list[Group]] = {}
    for index, priority_class in enumerate(classes):
        mode = priority_class.number("mode", "1")
        if mode > 1:
            priority_class.fail(f"a class has the mode {mode}, but only 0 and 1 are known.")
        if moves := tuple(move for move in class_of if class_of[move] == index):
            groups = [(move,) for move in moves] if mode == _ASYNCHRONOUS else [moves]
            ranks.setdefault(priority_class.number("rank"), []).extend(groups)
    return Priorities(text_of(ranks[rank] for rank in sorted(ranks)))
