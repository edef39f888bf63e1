"""What a file stores beside its rules, as JSON in our annotation. Nodes go by their SBML ids."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..._errors import warn
from ..._support._words import shortened
from ...model._changes import Change, Clamp, Mutant, Override
from ...model._circuit import Circuit
from ...model._model import Levels, Model, Rate
from ...schedules._priorities import Priorities, renamed

#: A change to what the JSON means needs a new version, and a migration from each older one.
_VERSION = 1
_MISFITS = (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError)


def stored_text(net: Model, ids: Mapping[str, str]) -> str:
    """The JSON, with no character that XML would have to escape within single quotes."""

    def change(own: Change) -> dict[str, Any]:
        return {key: ids[v] if isinstance(v, str) else v for key, v in own._asdict().items()}

    def rate(own: Rate) -> list[Any]:
        regulators = [ids[node] for node in own.regulators]
        return [own.values, regulators, own.conditions.gates, own.conditions.outputs]

    states, mutants = net.initial_states.items(), net.perturbations.items()
    body = {
        "version": _VERSION,
        "states": {name: {ids[n]: v for n, v in state.items()} for name, state in states},
        "mutants": {
            n: {"changes": [*map(change, m.changes)], "fault": m.fault} for n, m in mutants
        },
        "priorities": {name: str(renamed(own, ids)) for name, own in net.priorities.items()},
        "rates": {ids[node]: own for node, own in net.rates.items()},
        "varying_rates": {ids[n]: [*map(rate, own)] for n, own in net.varying_rates.items()},
        "outputs": [ids[node] for node in net.outputs],
        "uneven_starts": [ids[node] for node in net.uneven_starts],
    }
    return re.sub(r"[&<>']", lambda found: f"\\u{ord(found[0]):04x}", json.dumps(body))


def with_stored(net: Model, text: str, node_of: Mapping[str, str], place: str) -> Model:
    """The model with what the JSON holds. If that no longer fits, with a warning in its place."""

    def level(key: str, value: Any) -> int:
        return net.checked({node_of[key]: value}, "it")[node_of[key]]

    def change(own: Any) -> Change:
        key = own["node"]
        if (other := own.get("regulator")) is not None:
            return Override(node_of[key], node_of[other], level(other, own["level"]))
        return Clamp(node_of[key], level(key, own["low"]), level(key, own["high"]))

    try:
        body = json.loads(text)
        if body["version"] != _VERSION:
            raise ValueError(f"it has version {body['version']!r}, so upgrade bpan_colomoto")
        states = {
            name: {node_of[key]: tuple(level(key, v) for v in own) for key, own in state.items()}
            for name, state in body["states"].items()
        }
        mutants = {
            name: Mutant(tuple(map(change, own["changes"])), str(own["fault"]))
            for name, own in body["mutants"].items()
        }
        sets = {name: renamed(Priorities(p), node_of) for name, p in body["priorities"].items()}
        return _with_rates(net.storing(states, mutants, sets), body, node_of)
    except _MISFITS as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        warn(f"{place}: what our annotation stores does not fit, and is left out: {cause}.")
        return net


def _with_rates(net: Model, body: Mapping[str, Any], node_of: Mapping[str, str]) -> Model:
    """The model with what a MaBoSS model has besides."""

    def rate(values: Any, regulators: Any, gates: Any, outputs: Any) -> Rate:
        """Each gate may read only the wires before it."""
        circuit = Circuit(len(regulators), tuple((a, b) for a, b in gates), tuple(outputs))
        for wire, literals in enumerate([*circuit.gates, circuit.outputs], circuit.inputs + 1):
            if not all(type(x) is int and 0 <= x < 2 * wire for x in literals):
                raise ValueError("the conditions of a rate are damaged")
        nodes = tuple(node_of[key] for key in regulators)
        return Rate(_rate_values(values, len(outputs) + 1), nodes, circuit)

    varying = body.get("varying_rates", {}).items()
    return replace(
        net,
        rates=Levels({node_of[k]: _rate_values(v, 2) for k, v in body.get("rates", {}).items()}),
        varying_rates=Levels({node_of[k]: (rate(*up), rate(*down)) for k, (up, down) in varying}),
        outputs=tuple(node_of[key] for key in body.get("outputs", ())),
        uneven_starts=tuple(node_of[key] for key in body.get("uneven_starts", ())),
    )


def _rate_values(values: Any, count: int) -> tuple[float, ...]:
    if len(values) != count or not all(value >= 0 for value in values):
        raise ValueError(f"expected {count} rates of 0 or more, not {shortened(values)}")
    return tuple(map(float, values))
