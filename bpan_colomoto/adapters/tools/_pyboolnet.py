"""pyboolnet: its bundled models and its prime implicants."""

from __future__ import annotations

from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..._errors import BpanError, ModelError, suggestion
from ...model._model import Draft, Model
from ._imports import import_quietly

PREFIX = "pyboolnet:"


def bundled_model(name: str) -> Path:
    """The file of a bundled model, found without importing pyboolnet."""
    spec = find_spec("pyboolnet")
    if spec is None or spec.origin is None:
        raise ModelError(f"{PREFIX}{name} needs pyboolnet, which is not installed.")
    files = (Path(spec.origin).parent / "repository").glob("*/*.bnet")
    models = {file.stem: file for file in sorted(files) if file.stem == file.parent.name}
    if name not in models:
        hint = suggestion(name, models) or f" It has {', '.join(models)}."
        raise ModelError(f'pyboolnet has no model called "{name}".{hint}')
    return models[name]


def is_primes(model: Mapping[Any, Any]) -> bool:
    return bool(model) and all(isinstance(rule, list | tuple) for rule in model.values())


def from_primes(primes: Mapping[str, Any]) -> Model:
    """Read ``{node: [implicants of 0, implicants of 1]}``."""
    draft = Draft()
    for node in primes:
        draft.declare(str(node))

    def literal(name: str, value: int) -> int:
        return (draft.levels.get(name) or draft.declare(name))[0] ^ {1: 0, 0: 1}[value]

    def cube(implicant: Mapping[Any, int]) -> int:
        return draft.gates.all_of(literal(str(name), value) for name, value in implicant.items())

    for node, implicants in primes.items():
        try:
            _, ones = implicants
            cubes = [cube(implicant) for implicant in ones]
        except (AttributeError, KeyError, TypeError, ValueError):
            raise ModelError(
                f"The rule of {node} is a list, but not pyboolnet's two lists of prime implicants."
            ) from None
        draft.targets[str(node)] = [draft.gates.any_of(cubes)]
    return draft.finish()


def to_primes(bnet: str) -> dict[str, Any]:
    try:
        primes = import_quietly("pyboolnet.external.bnet2primes").bnet_text2primes(bnet)
    except OSError as error:
        raise BpanError(f"pyboolnet's program BNetToPrime cannot be run: {error}.") from error
    if not isinstance(primes, dict):
        raise BpanError("pyboolnet's program BNetToPrime failed on this model.")
    return primes


def style_graph(graph: Any) -> None:
    """Give a state-transition graph the attributes that pyboolnet's drawing functions read."""
    node = {"shape": "rect", "color": "none", "style": "filled", "fillcolor": "none"}
    graph.graph.update(node=node, edge={}, subgraphs=[], overlap="compress")
