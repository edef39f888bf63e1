"""A .bnd file, as the Boolean network that can make the same moves.

MaBoSS turns a node on when its ``rate_up`` is above 0, and off when its ``rate_down`` is. Its
``logic`` counts only through them. So a node's rule is ``rate_up > 0`` while it is off, and
``rate_down = 0`` while it is on.
"""

from __future__ import annotations

import graphlib
from typing import NamedTuple

from ..._errors import ModelError, warn
from ..._support._words import listed
from ...model._circuit import FALSE
from ...model._model import Draft, Model
from .._overlaps import Region
from .._text import Source
from ._cfg import Settings
from ._syntax import Program, Tokens
from ._values import Evaluator

_RATES = ("rate_up", "rate_down")


class _Node(NamedTuple):
    """A node as declared: its line, and the expression of each attribute."""

    line: int
    attributes: dict[str, Program]


def read_bnd(source: Source, cfg: Source | None) -> Model:
    """Work out each node's rule from its rates, under the variables of the .cfg."""
    nodes, draft = _nodes(Tokens(source)), Draft()
    for name, node in nodes.items():
        draft.declare(name, 1, source.place(node.line))
    settings, states, departing = Settings(cfg, nodes), Region(draft), []
    for name, node in nodes.items():
        place = f"{source.place(node.line)}: {name}"
        evaluator = Evaluator(draft.gates, settings.parameters, draft.levels, place)
        for attribute in _in_order(node, place):
            evaluator.attributes[attribute] = evaluator.value(node.attributes[attribute])
        rule, follows = _rule(evaluator, states, draft.levels[name][0])
        draft.targets[name] = [rule]
        if not follows:
            departing.append(name)
    source.warn_if_guessed(nodes)
    if departing:
        warn(
            f"{source.name}: the rates of {listed(departing)} do not just follow the logic. "
            "Each gets the rule that its rates imply: it can change when the rate is above 0."
        )
    initial = {name: levels[0] for name, levels in settings.start.items() if len(levels) == 1}
    net = draft.finish(initial=initial)
    return net.storing({"default": settings.start}) if settings.start else net


def _nodes(tokens: Tokens) -> dict[str, _Node]:
    """The declarations, in their order."""
    nodes: dict[str, _Node] = {}
    while not nodes or tokens.next.kind != "end":
        name = tokens.next
        if name.text.lower() == "node":
            tokens.take()
            name, attributes = tokens.name(), _attributes(tokens)
        elif tokens.take().kind == "name" and tokens.skip(":"):
            attributes = {"logic": tokens.expression()}
            tokens.skip(";")
        else:
            tokens.fail(name, f'found "{name.text[:40]}" where "Node A {{ ... }}" should be.')
        if name.text in nodes:
            tokens.fail(name, f"{name.text} is already declared on line {nodes[name.text].line}.")
        nodes[name.text] = _Node(name.line, attributes)
    return nodes


def _attributes(tokens: Tokens) -> dict[str, Program]:
    attributes = {}
    tokens.expect("{")
    while not tokens.skip("}"):
        name = tokens.name().text
        tokens.expect("=")
        if tokens.next.kind == "text" and name not in ("logic", *_RATES):
            tokens.take()
        else:
            attributes[name] = tokens.expression()
        tokens.expect(";")
    return attributes


def _in_order(node: _Node, place: str) -> list[str]:
    """The attributes that bear on the node's moves, each after those that it reads."""
    reads: dict[str, list[str]] = {}
    waiting = [name for name in ("logic", *_RATES) if name in node.attributes]
    if node.attributes and not waiting:
        raise ModelError(f"{place} has {listed(node.attributes)}, but no logic and no rate.")
    while waiting:
        name = waiting.pop()
        if name not in node.attributes:
            raise ModelError(f"{place} reads @{name}, which it does not define.")
        if name not in reads:
            reads[name] = [t.text for t in node.attributes[name] if t.kind == "attribute"]
            waiting += reads[name]
    try:
        return list(graphlib.TopologicalSorter(reads).static_order())
    except graphlib.CycleError as error:
        raise ModelError(f"{place} defines @{error.args[1][0]} by itself.") from None


def _rule(evaluator: Evaluator, states: Region, level: int) -> tuple[int, bool]:
    """The rule that the rates imply, and whether that agrees with any logic."""
    gates, values, place = evaluator.gates, evaluator.attributes, evaluator.place
    logic = evaluator.truth(values["logic"]) if "logic" in values else None
    rises, falls = (FALSE, FALSE) if logic is None else (logic, logic ^ 1)
    if "rate_up" in values:
        rises = values["rate_up"].get(0, FALSE) ^ 1
    if "rate_down" in values:
        falls = values["rate_down"].get(0, FALSE) ^ 1
    rates = [piece for name in _RATES for piece in values.get(name, {}).items()]
    for rate, literal in rates:
        if not isinstance(rate, str) and not rate >= 0 and states.allow(literal, place):
            raise ModelError(f"{place} can have the rate {rate}, but a rate is 0 or more.")
    rule = gates.choose(level, falls ^ 1, rises)
    if logic is not None and not states.allow(gates.differ(rule, logic), place):
        return logic, True
    # A parameter with no value is taken to be above 0 only if it is the speed of a rule.
    unknown = [rate for rate, _ in rates if isinstance(rate, str)]
    if unknown and (logic is not None or states.allow(gates.both(rises, falls), place)):
        raise evaluator.lacking(unknown[0])
    return rule, logic is None
