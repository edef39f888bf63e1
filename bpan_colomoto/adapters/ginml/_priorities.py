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
    for parent in root, *root.each("parameter"):
        for element in parent.each("priorityClassList"):
            name = element.text("id", parent.text("name", ""))
            try:
                if name not in sets and any(element.each("class")):
                    sets[name] = _priorities(net, element)
            except ModelError as error:
                warn(f'{error} The priority classes "{name}" are left out.')
    source.warn_if_guessed(sets)
    return sets


def _priorities(net: Model, element: Element) -> Priorities:
    """As in GINsim, a move belongs to the last class that names it, or else to the first class."""
    classes, strays = [*element.each("class")], []
    home: dict[Move, int] = dict.fromkeys(itertools.product(net.nodes, (UP, DOWN)), 0)
    for place, own in enumerate(classes):
        for item in own.text("content", "").split():
            node = item[:-2] if item[-2:] in _WAYS else item
            if node in net.max_levels:
                home |= {(node, way): place for way in _WAYS.get(item[-2:], (UP, DOWN))}
            else:
                strays.append(node)
    if strays:
        warn(
            f"{element.place}: priority classes name {listed(dict.fromkeys(strays))}, which the "
            "model lacks. As in GINsim, those are left out."
        )
    ranks: dict[int, list[Group]] = {}
    for place, own in enumerate(classes):
        if own.number("mode", "1") > 1:
            own.fail(f"a class has the mode {own.text('mode')}, but only 0 and 1 are known.")
        if moves := tuple(move for move in home if home[move] == place):
            groups = zip(moves) if own.number("mode", "1") else [moves]
            ranks.setdefault(own.number("rank"), []).extend(groups)
    return Priorities(text_of(ranks[rank] for rank in sorted(ranks)))
