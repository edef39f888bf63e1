"""A regulatory graph in GINML: its nodes, its interactions, and the target levels they give."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from ..._errors import suggestion, warn
from ..._support._words import listed
from ...model._circuit import FALSE, Circuit
from ...model._levels import threshold
from ...model._model import Draft, Model
from .._overlaps import ValidStates
from .._rule_text import RuleReader
from .._text import Source
from ._annotations import graph_annotations
from ._xml import Element, root_of


class _Interaction(NamedTuple):
    """A regulator, from one threshold up to its next."""

    regulator: str
    threshold: int


class _Edges:
    """The edges onto one node."""

    def __init__(self) -> None:
        self.thresholds: dict[str, set[int]] = defaultdict(set)
        #: What each id in a parameter may stand for.
        self.ids: dict[str, set[_Interaction]] = defaultdict(set)
        #: The ids of the edges that list no ``effects``, and so stand for one threshold.
        self._single: set[str] = set()

    def add(self, edge: Element, regulator: str) -> None:
        """Record the thresholds of an edge, and the ids that parameters may use for them."""
        key = edge.text("id", "")
        effects = edge.text("effects", "").split()
        levels = [edge.as_number(effect.partition(":")[0], "a threshold") for effect in effects]
        for level in levels or [edge.number("minvalue", "1")]:
            if not level:
                edge.fail("a threshold is 0, but must be 1 or more.")
            self.thresholds[regulator].add(level)
            for name in key, f"{key}:{level}":
                self.ids[name].add(_Interaction(regulator, level))
        if not effects:
            self._single.add(key)

    def named(self, key: str, parameter: Element, target: str) -> set[_Interaction]:
        """What an id in a parameter stands for, found as GINsim finds it.

        An unknown id is tried without its last ``:`` or ``#`` and what follows. That finds an edge
        of one threshold, whatever it now is. On an edge of several, the id stands for nothing.
        """
        stems = [stem for sign in ":#" if (stem := key.rpartition(sign)[0])]
        known = [key] if key in self.ids else [stem for stem in stems if stem in self._single]
        if known and len(self.ids[known[0]]) == 1:
            return self.ids[known[0]]
        cause = f'"{key[:60]}" is not one interaction onto {target}.'
        if known or not any(stem in self.ids for stem in stems):
            parameter.fail(cause)
        warn(f"{parameter.location}: {cause} As in GINsim, the parameter is read without it.")
        return set()

    def conditions(self, draft: Draft) -> dict[str, dict[int, int]]:
        """For each regulator and threshold, when it is the active one. 0 stands for none."""
        conditions = {}
        for regulator, thresholds in self.thresholds.items():
            level = draft.levels[regulator]
            ends = sorted(thresholds)
            conditions[regulator] = {
                low: draft.gates.both(threshold(level, low), threshold(level, high) ^ 1)
                for low, high in zip([0, *ends], [*ends, len(level) + 1])
            }
        return conditions


def read_ginml(source: Source) -> Model:
    """Read a .ginml file."""
    return RegulatoryGraph(source).model


class RegulatoryGraph:
    """The model of a GINML file, with the interactions that its mutants' conditions refer to."""

    def __init__(self, source: Source) -> None:
        """Declare the nodes, gather each node's edges, and make its target from them."""
        graph = _graph(root_of(source))
        nodes = _nodes(graph)
        self._draft = Draft()
        for name, node in nodes.items():
            top = node.number("maxvalue", "1")
            if not top:
                node.fail(f"the maxvalue of {name} is 0, but must be 1 or more.")
            self._draft.declare(name, top, node.location)
        self._edges: dict[str, _Edges] = defaultdict(_Edges)
        for edge in graph.children_named("edge"):
            regulator = _known(edge, edge.text("from"), nodes)
            target = _known(edge, edge.text("to"), nodes)
            self._edges[target].add(edge, regulator)

        self._reader = RuleReader(self._draft)
        self._states = ValidStates(self._draft)
        #: The nodes whose expressions for two levels can hold at once.
        self._clashes: list[str] = []
        for name, node in nodes.items():
            if not _is_input(node):
                self._set_target(name, node)
        source.warn_if_guessed(nodes)
        if self._clashes:
            warn(
                f"{source.name}: expressions for two levels of {listed(self._clashes)} can hold at "
                "once. As in GINsim the target is then 0, and not the higher level."
            )
        self.model = self._draft.finish().annotated(graph_annotations(graph))

    def _set_target(self, name: str, node: Element) -> None:
        """A parameter that applies gives the target. Otherwise the expressions do."""
        gates = self._draft.gates
        conditions = self._edges[name].conditions(self._draft)
        parameters = []
        for level, active in _parameters(node, self._edges[name]):
            applies = gates.all_of(
                by_threshold[active.get(regulator, 0)]
                for regulator, by_threshold in conditions.items()
            )
            parameters.append((level, applies))
        undecided = gates.any_of(holds for _, holds in parameters) ^ 1
        expressions = _expressions(node, self._draft, self._reader, _operands(conditions))
        clash = gates.both(undecided, gates.count_at_least(expressions.values(), 2)[2])
        if self._states.allow(clash, node.location):
            self._clashes.append(name)
            undecided = gates.both(undecided, clash ^ 1)
        rest = [(level, gates.both(undecided, holds)) for level, holds in expressions.items()]
        self._draft.set_by_level(name, parameters + rest)

    def condition(self, text: str, target: str, location: str) -> tuple[tuple[str, ...], Circuit]:
        """Read an expression over the interactions onto a node: its regulators, and its circuit."""
        draft = self._draft
        conditions = self._edges[target].conditions(draft)
        holds = self._reader.read(text, location, _operands(conditions))
        read = set(draft.gates.support(holds))
        regulators = sorted(node for node in conditions if read.intersection(draft.levels[node]))
        inputs = [bit for node in regulators for bit in draft.levels[node]]
        return tuple(regulators), draft.gates.freeze(inputs, [holds])


def _graph(root: Element) -> Element:
    """The one regulatory graph of a file."""
    if root.tag != "gxl":
        root.fail(f"the file is XML, but holds <{root.tag}> and not GINML's <gxl>.")
    graphs = list(root.children_named("graph"))
    if len(graphs) != 1:
        root.fail(f"the file has {len(graphs)} graphs, but a model is one.")
    (graph,) = graphs
    if (kind := graph.text("class")) != "regulatory":
        graph.fail(
            f'this is a "{kind[:40]}" graph, such as GINsim computes from a model. '
            "Save the regulatory graph itself."
        )
    return graph


def _nodes(graph: Element) -> dict[str, Element]:
    """The element of each node, in the model's order."""
    nodes: dict[str, Element] = {}
    for node in graph.children_named("node"):
        first = nodes.setdefault(node.text("id"), node)
        if first is not node:
            node.fail(f'the id "{node.text("id")}" is already used on line {first.line}.')
    if not nodes:
        graph.fail("the graph has no nodes.")
    # GINsim ignores an order that is not of exactly these nodes.
    order = graph.text("nodeorder", "").split()
    return {name: nodes[name] for name in order} if sorted(order) == sorted(nodes) else nodes


def _known(element: Element, name: str, nodes: dict[str, Element]) -> str:
    if name not in nodes:
        element.fail(f'"{name[:60]}" is not a node.{suggestion(name, nodes)}')
    return name


def _is_input(node: Element) -> bool:
    flag = node.text("input", "false").lower()
    if flag not in ("true", "false", "1", "0"):
        node.fail(f'input is "{flag[:40]}", but must be "true" or "false".')
    return flag in ("true", "1")


def _level(node: Element, element: Element, name: str) -> int:
    """Read an attribute of ``element`` that must be a level of ``node``."""
    level = element.number(name)
    top = node.number("maxvalue", "1")
    if level > top:
        element.fail(f"{node.text('id')} is given the level {level}, but its maxvalue is {top}.")
    return level


def _parameters(node: Element, edges: _Edges) -> list[tuple[int, dict[str, int]]]:
    """Each level, with the threshold of every regulator that must be active for it."""
    levels: dict[frozenset[_Interaction], int] = {}
    if node.number("basevalue", "0"):
        levels[frozenset()] = _level(node, node, "basevalue")
    for parameter in node.children_named("parameter"):
        active: set[_Interaction] = set()
        for key in parameter.text("idActiveInteractions", "").split():
            active |= edges.named(key, parameter, node.text("id"))
        level = _level(node, parameter, "val")
        if levels.setdefault(frozenset(active), level) != level:
            parameter.fail(f"{node.text('id')} already has another level for these interactions.")
    # Two interactions of one regulator are never active together.
    return [
        (level, dict(interactions))
        for interactions, level in levels.items()
        if len(dict(interactions)) == len(interactions)
    ]


def _operands(conditions: dict[str, dict[int, int]]) -> dict[str, int]:
    """The literal of each word that an expression may use: ``A:2``, and ``A`` for any threshold."""
    operands = {}
    for regulator, by_threshold in conditions.items():
        for level, active in by_threshold.items():
            if level:
                operands[f"{regulator}:{level}"] = active
    for regulator, by_threshold in conditions.items():
        operands[regulator] = by_threshold[0] ^ 1
    return operands


def _expressions(
    node: Element, draft: Draft, reader: RuleReader, operands: dict[str, int]
) -> dict[int, int]:
    """For each level, the literal that says that one of its expressions holds."""
    holds: dict[int, int] = {}
    for value in node.children_named("value"):
        level = _level(node, value, "val")
        for expression in value.children_named("exp"):
            if text := expression.text("str"):
                location = f"{expression.location}, in a rule of {node.text('id')}"
                literal = reader.read(text, location, operands)
                holds[level] = draft.gates.either(holds.get(level, FALSE), literal)
    return holds
