"""colomoto.minibn: its parser, its networks and its update modes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from ..._errors import ModelError
from ...model._circuit import FALSE, TRUE, Builder
from ...model._levels import threshold
from ...model._model import Draft, Model
from .._overlaps import set_in_order
from ._imports import import_quietly


@cache
def _minibn() -> Any:
    return import_quietly("colomoto.minibn")


def _literal(expression: Any, gates: Builder, atom: Callable[[Any], int]) -> int:
    """Translate an expression of boolean.py, with an explicit stack because it may be deep."""
    from boolean import boolean

    values: list[int] = []
    waiting = [(expression, False)]
    while waiting:
        item, ready = waiting.pop()
        if isinstance(item, boolean.Symbol):
            values.append(atom(item.obj))
        elif isinstance(item, boolean.BaseElement | int):
            values.append(TRUE if item else FALSE)
        elif not isinstance(item, boolean.NOT | boolean.AND | boolean.OR):
            raise ModelError(f"A rule of this minibn network holds a {type(item).__name__}.")
        elif not ready:
            waiting.append((item, True))
            waiting += [(argument, False) for argument in reversed(item.args)]
        elif isinstance(item, boolean.NOT):
            values[-1] ^= 1
        else:
            combine = gates.all_of if isinstance(item, boolean.AND) else gates.any_of
            values[-len(item.args) :] = [combine(values[-len(item.args) :])]
    return values[0]


class Parser:
    """minibn's parser, for well-formed rules whose operands are literals already."""

    def __init__(self, gates: Builder) -> None:
        from boolean import boolean

        self._gates = gates
        self._algebra = _minibn().BooleanNetwork().ba
        kinds = {"&": "AND", "|": "OR", "!": "NOT", "(": "LPAR", ")": "RPAR"}
        self._tokens: dict[str | int, tuple[Any, str, int]] = {
            text: (getattr(boolean, f"TOKEN_{kind}"), text, 0) for text, kind in kinds.items()
        }

    def literal(self, tokens: Sequence[str | int]) -> int:
        if len(tokens) == 1:
            return int(tokens[0])
        for token in set(tokens).difference(self._tokens):
            self._tokens[token] = (self._algebra.Symbol(token), "", 0)
        return _literal(self._algebra.parse(map(self._tokens.get, tokens)), self._gates, int)


def from_minibn(model: Any) -> Model:
    """A minibn or mpbn network. A node has the levels that any rule gives it or tests for."""
    terms = _terms(model)
    tops = dict.fromkeys(terms, 1)
    draft = Draft()

    def note(symbol: Any) -> int:
        node, level = _split(symbol)
        tops[node] = max(level, tops.get(node, 1))
        return TRUE

    for node, node_terms in terms.items():
        for level, expression in node_terms:
            tops[node] = max(level, tops[node])
            _literal(expression, draft.gates, note)
    for node, top in tops.items():
        draft.declare(node, top)

    def atom(symbol: Any) -> int:
        node, level = _split(symbol)
        return threshold(draft.levels[node], level)

    rules = {}
    for node, node_terms in terms.items():
        rules[node] = [(level, _literal(rule, draft.gates, atom)) for level, rule in node_terms]
    set_in_order(draft, rules, "In this network")
    return draft.finish()


def _split(symbol: Any) -> tuple[str, int]:
    """The node and the level that one of minibn's symbols names."""
    return (str(symbol[0]), symbol[1]) if isinstance(symbol, tuple) else (str(symbol), 1)


def _terms(model: Any) -> dict[str, list[tuple[int, Any]]]:
    """Each node's levels with their conditions, in the order in which minibn hands them to bioLQM.

    That is the order of a list. Keys such as ``"A:2"``, and a dict of levels, go by level.
    """
    heads = {key: _split(model.v(key).obj) for key in model}
    terms: dict[str, list[tuple[int, Any]]] = {node: [] for node, _ in heads.values()}
    for key in sorted(heads, key=lambda key: heads[key][1]):
        (node, level) = heads[key]
        rule = model[key]
        if isinstance(rule, Mapping):
            conditions = [(k, rule[k]) for k in sorted(rule)]
        elif isinstance(rule, list):
            conditions = [(_split(target.obj)[1], condition) for target, condition in rule]
        else:
            conditions = [(level, rule)]
        for target_level, condition in conditions:
            expression = model.ba.parse(condition) if isinstance(condition, str) else condition
            terms[node].append((target_level, expression))
    return terms


def to_minibn(rules: Mapping[str, str]) -> Any:
    return _minibn().BooleanNetwork(dict(rules))


def mnet_text(rules: Mapping[str, str]) -> str:
    """The lines of a .mnet file, in the order of the rules. minibn would sort a whole network."""
    network = _minibn().MultiValuedNetwork()
    lines = []
    for head, rule in rules.items():
        network.clear()
        network.append(head, rule)
        lines.append(network.source())
    return "".join(lines)


def asynchronous_dynamics(general: bool) -> Callable[..., Any]:
    minibn = _minibn()
    mode: type = minibn.GeneralAsynchronousDynamics if general else minibn.FullyAsynchronousDynamics
    return mode


def dynamics_of(model: Any, successors: Callable[[Any], Iterable[Any]], loops: bool) -> Any:
    """What minibn's ``dynamics`` wants of an update mode."""

    class MinibnDynamics(_minibn().UpdateModeDynamics):  # type: ignore[misc]
        """A mode with the given successors."""

        def __call__(self, state: Any) -> Iterable[Any]:
            return successors(state)

    return MinibnDynamics(model, loops=loops)
