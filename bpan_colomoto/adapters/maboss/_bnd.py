"""A .bnd file with its .cfg files, as the Boolean network that can make the same moves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..._errors import warn
from ..._support._words import listed
from ...model._changes import Clamp, Mutant
from ...model._model import Draft, Levels, Model, Rate
from .._overlaps import ValidStates
from .._text import Source
from ._cfg import Settings
from ._node import ESSENTIAL, NodeReader
from ._syntax import Program, Tokens


class _Node(NamedTuple):
    """A node as declared: its line, and the expression of each attribute."""

    line: int
    attributes: dict[str, Program]


def read_bnd(source: Source, cfgs: Sequence[Source]) -> Model:
    """Work out each node's rule, rates and mutants, under the variables of the .cfg files."""
    nodes, draft = _nodes(Tokens(source)), Draft()
    for name, node in nodes.items():
        draft.declare(name, 1, source.location(node.line))
    settings, states, departing = Settings(cfgs, nodes), ValidStates(draft), []
    rates: dict[str, tuple[Rate, Rate]] = {}
    mutants: dict[str, Mutant] = {}
    for name, node in nodes.items():
        reader = NodeReader(draft, states, name, node.attributes, source.location(node.line))
        found = reader.read(settings.parameters)
        draft.targets[name] = [found.rule]
        if found.rates is not None:
            rates[name] = found.rates
        mutants |= {key: Mutant((Clamp(name, k, k),)) for key, k in found.mutants.items()}
        if found.departs:
            departing.append(name)
    settings.warn_of_losses()
    source.warn_if_guessed(nodes)
    if departing:
        warn(
            f"{source.name}: the rates of {listed(departing)} do not just follow the logic. "
            "Each gets the rule that its rates imply: it can change when the rate is above 0."
        )
    return _with_settings(draft, settings, rates, mutants)


def _with_settings(
    draft: Draft,
    settings: Settings,
    rates: dict[str, tuple[Rate, Rate]],
    mutants: dict[str, Mutant],
) -> Model:
    """The finished model, with all that the files store beside its rules."""
    initial = {name: levels[0] for name, levels in settings.start.items() if len(levels) == 1}
    net = draft.finish(initial=initial)
    varying = {n: own for n, own in rates.items() if any(len(rate.values) > 1 for rate in own)}
    constant = {n: (u.values[0], d.values[0]) for n, (u, d) in rates.items() if n not in varying}
    return replace(
        net.storing({"default": settings.start} if settings.start else {}, mutants),
        rates=Levels(constant),
        varying_rates=Levels(varying),
        outputs=settings.outputs,
        uneven_starts=tuple(node for node in net.nodes if node in settings.uneven),
    )


def _nodes(tokens: Tokens) -> dict[str, _Node]:
    """The declarations, in their order."""
    nodes: dict[str, _Node] = {}
    while not nodes or tokens.next.kind != "end":
        if tokens.next.kind != "name":
            tokens.unexpected('"Node A { ... }" or "A, rule"')
        name = tokens.take()
        if name.text.lower() == "node":
            name, attributes = tokens.name(), _attributes(tokens)
        elif (sign := tokens.take().text) in (",", ":"):
            attributes = {"logic": tokens.expression()}
            tokens.skip(";")
            words = [token.text.lower() for token in (name, *attributes["logic"])]
            if sign == "," and words == ["targets", "factors"]:
                continue
        else:
            cause = f'found "{name.text[:40]}" where "Node A {{ ... }}" or "A, rule" should be.'
            tokens.fail(name, cause)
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
        if tokens.next.kind == "text" and name not in ESSENTIAL:
            tokens.take()
        else:
            attributes[name] = tokens.expression()
        tokens.expect(";")
    return attributes
