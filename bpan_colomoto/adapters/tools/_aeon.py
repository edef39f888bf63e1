"""AEON's networks."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from typing import Any

import biodivine_aeon

from ..._errors import LimitError, ModelError
from ...model._circuit import FALSE, TRUE
from ...model._model import Draft, Model
from .._foreign import PARTIAL_MODELS

#: AEON's parser recurses over brackets and over chains of operators, and crashes when deep.
DEEPEST = 2_000
#: By whether a regulator is known to activate, and to inhibit.
_ARROWS = {(True, False): "->", (False, True): "-|", (True, True): "-?", (False, False): "-??"}


def depth_of(line: str) -> int:
    """How deep AEON's parser recurses on a rule."""
    chains = [0]
    depth = 0
    deepest = 0
    for symbol in re.findall(r"[()!&|^?>]", line):
        if symbol == ")" and len(chains) > 1:
            depth -= chains.pop()
        elif symbol == "(":
            chains.append(1)
            depth += 1
        else:
            chains[-1] += 1
            depth += 1
        deepest = max(deepest, depth)
    return deepest


def from_aeon(
    model: Any, location_of: Callable[[str], str] = lambda node: "In this network"
) -> Model:
    """An AEON network, or the network of its graph. Unknown functions are refused."""
    if hasattr(model, "reconstruct_network"):
        model = model.reconstruct_network()
    if not hasattr(model, "get_update_function"):
        raise ModelError(f"An AEON {type(model).__name__} has no rules. Give a BooleanNetwork.")
    draft = Draft()
    names = {variable: model.get_variable_name(variable) for variable in model.variables()}
    literals = {variable: draft.declare(name)[0] for variable, name in names.items()}
    for variable, name in names.items():
        function = model.get_update_function(variable)
        if function is None and not set(model.predecessors(variable)):
            continue
        if function is None or function.support_parameters():
            raise ModelError(
                f"{location_of(name)}: the rule of {name} is an unknown function, or uses one. "
                f"{PARTIAL_MODELS}"
            )
        draft.targets[name] = [_literal(function, draft, literals)]
    return draft.finish()


def _literal(function: Any, draft: Draft, literals: Mapping[Any, int]) -> int:
    """Translate an update function, with an explicit stack because it may be deep."""
    gates = draft.gates
    operators: dict[str, Callable[[int, int], int]] = {
        "and": gates.both,
        "or": gates.either,
        "xor": gates.differ,
        "iff": lambda a, b: gates.differ(a, b) ^ 1,
        "imp": lambda a, b: gates.either(a ^ 1, b),
    }
    values: list[int] = []
    waiting = [function]
    while waiting:
        item = waiting.pop()
        if isinstance(item, str) and item == "not":
            values[-1] ^= 1
        elif isinstance(item, str):
            values[-2:] = [operators[item](*values[-2:])]
        elif item.is_const():
            values.append(TRUE if item.as_const() else FALSE)
        elif item.is_var():
            values.append(literals[item.as_var()])
        elif item.is_not():
            waiting += ["not", item.as_not()]
        else:
            operator, left, right = item.as_binary()
            waiting += [operator, right, left]
    return values[0]


def to_aeon(rules: Mapping[str, str], signs: Sequence[Set[tuple[int, int]]] | None = None) -> Any:
    """A network with the nodes in the given order. ``signs`` has each rule's signed inputs."""
    model = biodivine_aeon.BooleanNetwork(list(rules))
    index_of = {node: i for i, node in enumerate(rules)}
    for node, rule in rules.items():
        if depth_of(rule) > DEEPEST:
            raise LimitError(f"The rule of {node} is too long for AEON to parse.")
        for regulator in sorted(rules.keys() & re.findall(r"\w+", rule)):
            signed = () if signs is None else signs[index_of[node]]
            activates = (index_of[regulator], 1) in signed
            inhibits = (index_of[regulator], -1) in signed
            arrow = _ARROWS[activates, inhibits]
            model.add_regulation(f"{regulator} {arrow} {node}")
        model.set_update_function(node, rule)
    return model


def aeon_text(model: Any) -> str:
    """The .aeon file of a network, if AEON can parse it again."""
    text: str = model.to_aeon()
    for line in text.splitlines():
        if line.startswith("$") and depth_of(line) > DEEPEST:
            node = line[1:].partition(":")[0]
            raise LimitError(f"The rule of {node} is too long for AEON to parse.")
    return text


def all_in_attractors(job: tuple[Mapping[str, str], Sequence[Sequence[int]]]) -> Iterator[bool]:
    """Whether asynchronous updates can lead back to each state from all that it reaches."""
    biodivine_aeon.LOG_LEVEL = biodivine_aeon.LOG_NOTHING
    rules, states = job
    words = {"0": "false", "1": "true"}
    graph = biodivine_aeon.AsynchronousGraph(
        to_aeon({n: words.get(r, r) for n, r in rules.items()})
    )
    inside = graph.mk_empty_colored_vertices()
    for state in states:
        back = graph.mk_subspace(dict(zip(rules, map(bool, state))))
        if not back.is_subset(inside):
            reached = biodivine_aeon.Reachability.reach_fwd(graph, back)
            while not (more := graph.pre(back).intersect(reached).minus(back)).is_empty():
                back = back.union(more)
            if not reached.is_subset(back):
                yield False
                return
            inside = inside.union(reached)
    yield True
