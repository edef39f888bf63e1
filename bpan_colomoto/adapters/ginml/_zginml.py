"""A .zginml archive: its graph, and what is stored beside it."""

from __future__ import annotations

from pathlib import PurePosixPath

from ..._errors import ModelError, warn
from ..._support._words import listed
from ...model._changes import Change, Clamp, ConditionalClamp, Mutant, Override
from ...model._model import Model
from .._archives import Archive
from .._text import Source
from ._annotations import annotation_of
from ._graph import RegulatoryGraph
from ._priorities import read_priorities
from ._xml import Element, root_of

_State = dict[str, tuple[int, ...]]


def graphs_in(archive: Archive) -> list[PurePosixPath]:
    """The entries that have GINsim's names for a model, or else any with its extension."""
    usual = [path for path in archive.paths if path.name in ("regulatorygraph.ginml", "ginml")]
    return usual or [path for path in archive.paths if path.suffix == ".ginml"]


def read_zginml(archive: Archive, path: PurePosixPath) -> Model:
    """Read the graph at a path of an archive, with the states, mutants and classes beside it."""
    graph = RegulatoryGraph(archive.source(path))
    net = graph.model
    states = archive.beside(path, "initialState")
    mutants = archive.beside(path, "mutant") or archive.beside(path, "perturbation")
    priorities = read_priorities(net, archive.beside(path, "reg2dyn_parameters"))
    named = _mutant_elements(mutants)
    changes = {name: _mutant(graph, element) for name, element in named.items()}
    net = net.annotated({("mutant", name): annotation_of([named[name]]) for name in named})
    return net.storing(_states(net, states), changes, priorities)


def _states(net: Model, source: Source | None) -> dict[str, _State]:
    """The first state of each name, merged with the first input state of that name."""
    if source is None or not source.text.strip():
        return {}
    root = root_of(source)
    states = dict[str, _State]()
    strays = list[str]()
    for tag in "initialState", "input":
        for name, element in _first_by_name(list(root.children_named(tag))).items():
            states.setdefault(name, {}).update(_state(net, element, strays))
    if strays:
        warn(
            f"{source.name}: stored states give levels that the model lacks: "
            f"{listed(dict.fromkeys(strays))}. As in GINsim, those are left out."
        )
    source.warn_if_guessed(states)
    return states


def _state(net: Model, element: Element, strays: list[str]) -> _State:
    state = {}
    for item in element.text("value").split():
        node, *texts = item.split(";")
        known = {str(level) for level in range(net.max_levels.get(node, -1) + 1)}
        strays += [f"{node}={text}" for text in texts if text and text not in known]
        if levels := known.intersection(texts):
            state[node] = tuple(sorted(map(int, levels)))
    return state


def _mutant_elements(source: Source | None) -> dict[str, Element]:
    """The first mutant of each name."""
    if source is None or not source.text.strip():
        return {}
    root = root_of(source)
    lists = [root, *root.children_named("mutantList", "listOfPerturbations")]
    named = _first_by_name(
        [mutant for parent in lists for mutant in parent.children_named("mutant")]
    )
    source.warn_if_guessed(named)
    return named


def _mutant(graph: RegulatoryGraph, element: Element) -> Mutant:
    """A mutant that cannot be read is refused when it is used, so that the rest can be."""
    try:
        changes = [child for child in element.children if child.tag != "annotation"]
        return Mutant(tuple(_change(graph, change) for change in changes))
    except ModelError as error:
        # Without the file's name, so that a copy of the file gives an equal model.
        return Mutant(fault=str(error).partition(f"{element.source.name}, ")[2].partition(": ")[2])


def _change(graph: RegulatoryGraph, change: Element) -> Change:
    """A clamp or an override, checked against the model."""
    net = graph.model

    def node_in(attribute: str) -> str:
        if change.text(attribute) not in net.max_levels:
            change.fail(f'it names "{change.text(attribute)[:60]}", which is not a node.')
        return change.text(attribute)

    def level_in(attribute: str, node: str) -> int:
        if change.number(attribute) > net.max_levels[node]:
            change.fail(f"{node} has no level {change.number(attribute)}.")
        return change.number(attribute)

    if change.tag not in ("change", "regulatorChange"):
        change.fail(f"<{change.tag}> is an unknown kind of change.")
    target = node_in("target")
    condition = change.text("condition", "")
    if change.tag == "regulatorChange":
        if condition:
            change.fail(f"a <regulatorChange> of {target} has a condition, which has no meaning.")
        regulator = node_in("regulator")
        return Override(target, regulator, level_in("value", regulator))
    # Older versions of GINsim wrote -1 for an end that the user left unset.
    low = 0 if change.text("min") == "-1" else level_in("min", target)
    high = net.max_levels[target] if change.text("max") == "-1" else level_in("max", target)
    if low > high:
        change.fail(f"it holds {target} in the empty range from {low} to {high}.")
    if not condition:
        return Clamp(target, low, high)
    location = f"{change.location}: in its condition on {target}"
    return ConditionalClamp(target, low, high, *graph.condition(condition, target, location))


def _first_by_name(elements: list[Element]) -> dict[str, Element]:
    named: dict[str, Element] = {}
    for element in elements:
        named.setdefault(element.text("name", ""), element)
    return named
