"""What a file stores beside its rules, as JSON in our annotation. Nodes go by their SBML ids."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..._errors import warn
from ..._support._words import shortened
from ...model._annotations import Annotation, Annotations
from ...model._changes import Change, Clamp, ConditionalClamp, Mutant, Override
from ...model._circuit import Circuit
from ...model._model import Levels, Model, Rate
from ...schedules._priorities import Priorities, renamed

#: A change to what the JSON means needs a new version, and every older one must stay readable.
#: Version 2 adds changes with a condition, which a reader of version 1 would apply in every state.
_VERSIONS = (1, 2)
_MISFITS = (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError)


def stored_text(net: Model, ids: Mapping[str, str]) -> str:
    """The JSON of a model's states, mutants, priority classes, rates and outputs."""

    def by_id(values: Mapping[str, Any]) -> dict[str, Any]:
        return {ids[node]: value for node, value in values.items()}

    def change_json(change: Change) -> dict[str, Any]:
        fields = change._asdict() | {"node": ids[change.node]}
        if isinstance(change, Override):
            fields["regulator"] = ids[change.regulator]
        elif isinstance(change, ConditionalClamp):
            fields["regulators"] = [ids[node] for node in change.regulators]
            fields["condition"] = [change.condition.gates, change.condition.outputs]
        return fields

    def mutant_json(mutant: Mutant) -> dict[str, Any]:
        return {"changes": [*map(change_json, mutant.changes)], "fault": mutant.fault}

    def rate_json(rate: Rate) -> list[Any]:
        regulators = [ids[node] for node in rate.regulators]
        return [rate.values, regulators, rate.conditions.gates, rate.conditions.outputs]

    varying_rates = {node: [*map(rate_json, pair)] for node, pair in net.varying_rates.items()}
    body = {
        "version": _oldest_version_for(net),
        "states": {name: by_id(state) for name, state in net.initial_states.items()},
        "mutants": {name: mutant_json(mutant) for name, mutant in net.perturbations.items()},
        "priorities": {
            name: str(renamed(classes, ids)) for name, classes in net.priorities.items()
        },
        "rates": by_id(net.rates),
        "varying_rates": by_id(varying_rates),
        "outputs": [ids[node] for node in net.outputs],
        "uneven_starts": [ids[node] for node in net.uneven_starts],
    }
    return _json(body)


def unplaced_text(annotations: Annotations) -> str:
    """The JSON of annotations that no element can carry, such as those of a mutant."""
    items = []
    for subject, annotation in annotations.items():
        fields = {name: value for name, value in annotation._asdict().items() if value}
        items.append([subject, fields])
    return _json(items)


def _json(value: object) -> str:
    """JSON with no character that could be taken for markup."""
    return re.sub(r"[&<>']", lambda found: f"\\u{ord(found[0]):04x}", json.dumps(value))


def with_unplaced(net: Model, text: str, location: str) -> Model:
    """Add the annotations that ``unplaced_text`` wrote. If they are damaged, warn and add none.

    Their XML is unchecked, so they get subjects that no element will take.
    """
    annotations = {}
    try:
        for subject, fields in json.loads(text):
            links = tuple(map(str, fields.pop("links", ())))
            texts = {name: str(value) for name, value in fields.items() if name != "box"}
            key = tuple(map(str, subject if subject[0] == "unplaced" else ["unplaced", *subject]))
            annotations[key] = Annotation(links=links, box=(), **texts)
    except _MISFITS:
        warn(f"{location}: the notes that our annotation stores are damaged, and are left out.")
        return net
    return net.annotated(annotations)


def _oldest_version_for(net: Model) -> int:
    """The oldest version that holds all that a model stores, so that older releases can read it."""
    changes = (change for mutant in net.perturbations.values() for change in mutant.changes)
    return 2 if any(isinstance(change, ConditionalClamp) for change in changes) else 1


def with_stored(net: Model, text: str, node_of: Mapping[str, str], location: str) -> Model:
    """Add what the JSON holds to a model. If it no longer fits the model, warn and add nothing."""
    try:
        body = json.loads(text)
        if body["version"] not in _VERSIONS:
            raise ValueError(f"it has version {body['version']!r}, so upgrade bpan_colomoto")
        return _StoredReader(net, node_of).model(body)
    except _MISFITS as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        warn(f"{location}: what our annotation stores does not fit, and is left out: {cause}.")
        return net


class _StoredReader:
    """Reads the parts of the JSON, and checks each against the model."""

    def __init__(self, net: Model, node_of: Mapping[str, str]) -> None:
        self._net = net
        self._node_of = node_of

    def model(self, body: Mapping[str, Any]) -> Model:
        """The model with everything that the JSON holds."""
        node_of = self._node_of
        states = {name: self._state(state) for name, state in body["states"].items()}
        mutants = {
            name: Mutant(tuple(map(self._change, mutant["changes"])), str(mutant["fault"]))
            for name, mutant in body["mutants"].items()
        }
        priorities = {
            name: renamed(Priorities(text), node_of) for name, text in body["priorities"].items()
        }
        rates = {node_of[key]: _rate_values(pair, 2) for key, pair in body.get("rates", {}).items()}
        varying_rates = {
            node_of[key]: (self._rate(*up), self._rate(*down))
            for key, (up, down) in body.get("varying_rates", {}).items()
        }
        return replace(
            self._net.storing(states, mutants, priorities),
            rates=Levels(rates),
            varying_rates=Levels(varying_rates),
            outputs=self._nodes(body.get("outputs", ())),
            uneven_starts=self._nodes(body.get("uneven_starts", ())),
        )

    def _nodes(self, keys: Any) -> tuple[str, ...]:
        return tuple(self._node_of[key] for key in keys)

    def _level(self, node: str, value: Any) -> int:
        return self._net.checked({node: value}, "it")[node]

    def _state(self, levels_by_id: Any) -> dict[str, tuple[int, ...]]:
        state = {}
        for key, levels in levels_by_id.items():
            node = self._node_of[key]
            state[node] = tuple(self._level(node, level) for level in levels)
        return state

    def _change(self, fields: Any) -> Change:
        """One change of a mutant. Its fields tell its kind."""
        node = self._node_of[fields["node"]]
        if fields.get("regulator") is not None:
            regulator = self._node_of[fields["regulator"]]
            return Override(node, regulator, self._level(regulator, fields["level"]))
        low = self._level(node, fields["low"])
        high = self._level(node, fields["high"])
        if low > high:
            raise ValueError(f"a mutant holds {node} in the empty range from {low} to {high}")
        if "condition" not in fields:
            return Clamp(node, low, high)
        regulators = self._nodes(fields["regulators"])
        n_thresholds = sum(self._net.max_levels[regulator] for regulator in regulators)
        gates, (output,) = fields["condition"]
        condition = _circuit(n_thresholds, gates, [output], "a mutant")
        return ConditionalClamp(node, low, high, regulators, condition)

    def _rate(self, values: Any, regulators: Any, gates: Any, outputs: Any) -> Rate:
        conditions = _circuit(len(regulators), gates, outputs, "a rate")
        return Rate(_rate_values(values, len(outputs) + 1), self._nodes(regulators), conditions)


def _circuit(n_inputs: int, gates: Any, outputs: Any, owner: str) -> Circuit:
    """Check a stored circuit: each gate may read only the wires before it."""
    circuit = Circuit(n_inputs, tuple((a, b) for a, b in gates), tuple(outputs))
    for wire, literals in enumerate([*circuit.gates, circuit.outputs], n_inputs + 1):
        if not all(type(literal) is int and 0 <= literal < 2 * wire for literal in literals):
            raise ValueError(f"the conditions of {owner} are damaged")
    return circuit


def _rate_values(values: Any, count: int) -> tuple[float, ...]:
    if len(values) != count or not all(value >= 0 for value in values):
        raise ValueError(f"expected {count} rates of 0 or more, not {shortened(values)}")
    return tuple(map(float, values))
