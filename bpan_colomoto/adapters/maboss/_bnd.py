"""A .bnd file with its .cfg files, as the Boolean network that has the same transitions."""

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
from ._cfg import CfgSettings
from ._node import BUILT_IN_ATTRIBUTES, NodeReader
from ._syntax import Program, TokenStream


class _NodeDeclaration(NamedTuple):
    """A node as declared: its line, and the expression of each attribute."""

    line: int
    attributes: dict[str, Program]


def read_bnd(source: Source, cfgs: Sequence[Source]) -> Model:
    """Derive each node's rule, rates and mutants, under the variables of the .cfg files."""
    nodes = _read_declarations(TokenStream(source))
    draft = Draft()
    for name, node in nodes.items():
        draft.declare(name, 1, source.location(node.line))
    settings = CfgSettings(cfgs, nodes)
    states = ValidStates(draft)
    departing = []
    rates: dict[str, tuple[Rate, Rate]] = {}
    mutants: dict[str, Mutant] = {}
    for name, node in nodes.items():
        reader = NodeReader(draft, states, name, node.attributes, source.location(node.line))
        behaviour = reader.read(settings.parameters)
        draft.targets[name] = [behaviour.rule]
        if behaviour.rates is not None:
            rates[name] = behaviour.rates
        for switch, level in behaviour.mutants.items():
            mutants[switch] = Mutant((Clamp(name, level, level),))
        if behaviour.departs_from_logic:
            departing.append(name)
    settings.warn_of_losses()
    source.warn_if_guessed(nodes)
    if departing:
        warn(
            f"{source.name}: the rates of {listed(departing)} do not just follow the logic. "
            "Each such node gets the rule that its rates imply: it can change when its rate is "
            "above 0."
        )
    return _with_settings(draft, settings, rates, mutants)


def _with_settings(
    draft: Draft,
    settings: CfgSettings,
    rates: dict[str, tuple[Rate, Rate]],
    mutants: dict[str, Mutant],
) -> Model:
    """Return the finished model, with everything that the files store besides its rules."""
    initial_state = settings.initial_state
    single_levels = {node: levels[0] for node, levels in initial_state.items() if len(levels) == 1}
    net = draft.finish(initial=single_levels)
    constant = {}
    varying = {}
    for node, (up, down) in rates.items():
        if len(up.values) > 1 or len(down.values) > 1:
            varying[node] = (up, down)
        else:
            constant[node] = (up.values[0], down.values[0])
    return replace(
        net.storing({"default": initial_state} if initial_state else {}, mutants),
        rates=Levels(constant),
        varying_rates=Levels(varying),
        outputs=settings.outputs,
        uneven_starts=tuple(node for node in net.nodes if node in settings.non_uniform),
    )


def _read_declarations(tokens: TokenStream) -> dict[str, _NodeDeclaration]:
    """Read the nodes in their order, as ``Node`` blocks or as lines such as ``A, rule``."""
    nodes: dict[str, _NodeDeclaration] = {}
    while not nodes or tokens.next.kind != "end":
        if tokens.next.kind != "name":
            tokens.unexpected('"Node A { ... }" or "A, rule"')
        name = tokens.take()
        if name.text.lower() == "node":
            name = tokens.name()
            attributes = _read_attributes(tokens)
        elif (separator := tokens.take().text) in (",", ":"):
            attributes = {"logic": tokens.expression()}
            tokens.skip(";")
            words = [token.text.lower() for token in (name, *attributes["logic"])]
            if separator == "," and words == ["targets", "factors"]:
                continue
        else:
            cause = f'found "{name.text[:40]}" where "Node A {{ ... }}" or "A, rule" should be.'
            tokens.fail(name, cause)
        if name.text in nodes:
            tokens.fail(name, f"{name.text} is already declared on line {nodes[name.text].line}.")
        nodes[name.text] = _NodeDeclaration(name.line, attributes)
    return nodes


def _read_attributes(tokens: TokenStream) -> dict[str, Program]:
    """Read the body of a ``Node`` block. Attributes that are only text are skipped."""
    attributes = {}
    tokens.expect("{")
    while not tokens.skip("}"):
        name = tokens.name().text
        tokens.expect("=")
        if tokens.next.kind == "text" and name not in BUILT_IN_ATTRIBUTES:
            tokens.take()
        else:
            attributes[name] = tokens.expression()
        tokens.expect(";")
    return attributes
