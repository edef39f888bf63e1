"""What a file stores by name, as the JSON in our annotation. Nodes go by their SBML ids."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any

from ..._errors import warn
from ...model._changes import Change, Clamp, Mutant, Override
from ...model._model import Model
from ...schedules._priorities import Priorities, renamed

#: A change to what the JSON means needs a new version, and a migration from each older one.
_VERSION = 1


def stored_text(net: Model, ids: Mapping[str, str]) -> str:
    """The JSON, with no character that XML would have to escape within single quotes."""

    def change(own: Change) -> dict[str, Any]:
        return {key: ids[v] if isinstance(v, str) else v for key, v in own._asdict().items()}

    states, mutants = net.initial_states.items(), net.perturbations.items()
    body = {
        "version": _VERSION,
        "states": {name: {ids[n]: v for n, v in state.items()} for name, state in states},
        "mutants": {
            n: {"changes": [*map(change, m.changes)], "fault": m.fault} for n, m in mutants
        },
        "priorities": {name: str(renamed(own, ids)) for name, own in net.priorities.items()},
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
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        warn(f"{place}: what our annotation stores does not fit, and is left out: {cause}.")
        return net
    return net.storing(states, mutants, sets)
