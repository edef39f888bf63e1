"""Reading SBML-qual, through libsbml."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import libsbml

from ..._errors import LimitError, ModelError, suggestion, warn
from ..._support._hints import hint
from ..._support._words import listed
from ...model._circuit import TRUE
from ...model._model import Draft, Model
from .._foreign import PARTIAL_MODELS
from .._overlaps import ValidStates
from .._text import Source
from ._annotations import pop_options, read_annotations
from ._mathml import Postfix, levels_tested, literal_of, program_of
from ._stored import with_stored, with_unplaced
from ._xml_scan import checked_xml

_OPAQUE_ID = re.compile(r"S_\d+|(path_\d+_)?c?sa\d+")


@dataclass
class _Rule:
    """A transition: its default level, and the terms that give the others."""

    location: str
    default: int
    terms: list[tuple[int, Postfix, str]] = field(default_factory=list)

    @property
    def top(self) -> int:
        return max([self.default, *(level for level, _, _ in self.terms)])


def read_sbml(source: Source, names: str) -> Model:
    """Read an SBML-qual file. ``names`` is ``"auto"``, ``"id"`` or ``"name"``."""
    xml = checked_xml(source)
    document = libsbml.readSBMLFromString(xml.text)
    model = document.getModel()
    qual = None if model is None else model.getPlugin("qual")
    if qual is None or not qual.getNumQualitativeSpecies():
        raise ModelError(
            f"{source.name} is SBML with no qual part: it has no qualitative species. "
            "Reaction models are not supported; CaSQ can turn some into SBML-qual."
        )
    _check_all_was_read(source, qual, xml.counts)
    species = _species(source, qual)
    rules = _rules(source, qual, species)
    if _is_by_boolnet(model, qual) or "Created with CaSQ" in model.getNotesString():
        # Both tools write a knock-out as a constant species with an initial level.
        for key, item in species.items():
            if key not in rules and item.getConstant() and item.isSetInitialLevel():
                rules[key] = _Rule(source.location(item.getLine()), item.getInitialLevel())
    ours = pop_options(model)
    options = {key: pop_options(item) for key, item in species.items()}
    if names == "auto" and ours.get("names") in ("name", "id"):
        node_of = _names(source, species, ours["names"])
        node_of = {key: options[key].get("node", node) for key, node in node_of.items()}
        _check_distinct(source, species, node_of)
    else:
        node_of = _names(source, species, names)

    draft = Draft()
    levels = {
        key: draft.declare(node_of[key], top, source.location(species[key].getLine()))
        for key, top in _tops(source, species, rules).items()
    }
    states = ValidStates(draft)
    for key, rule in rules.items():
        draft.set_by_level(node_of[key], _conditions(draft, states, levels, rule))
    initial = {node_of[k]: s.getInitialLevel() for k, s in species.items() if s.isSetInitialLevel()}
    net = draft.finish(ours.get("stepwise") != "false", initial)
    if "stored" in ours:
        net = with_stored(net, ours["stored"], node_of, source.name)
    if "unplaced" in ours:
        net = with_unplaced(net, ours["unplaced"], source.name)
    net = net.annotated(read_annotations(model, node_of, xml.namespaces))
    return net.fix(_fixed(source, species, options, node_of, net))


def _check_all_was_read(source: Source, qual: Any, counts: Counter[str]) -> None:
    """After a fault that it does not expect, libsbml can skip whole elements."""
    transitions = qual.getListOfTransitions()
    read = {
        "qualitativeSpecies": qual.getNumQualitativeSpecies(),
        "transition": len(transitions),
        "output": sum(transition.getNumOutputs() for transition in transitions),
        "functionTerm": sum(transition.getNumFunctionTerms() for transition in transitions),
    }
    for tag, count in read.items():
        if count != counts[tag]:
            raise ModelError(
                f"{source.name} has {counts[tag]} <{tag}> elements, but libsbml reads {count}. "
                "Check the file with an SBML validator."
            )


def _is_by_boolnet(model: Any, qual: Any) -> bool:
    """BoolNet writes a fixed gene as other tools write an input, so only its habits tell."""
    names = [transition.getName() for transition in qual.getListOfTransitions()]
    compartments = [compartment.getId() for compartment in model.getListOfCompartments()]
    return compartments == ["default"] and all(
        n.startswith("Interactions targeting") for n in names
    )


def _species(source: Source, qual: Any) -> dict[str, Any]:
    species: dict[str, Any] = {}
    for item in qual.getListOfQualitativeSpecies():
        location = source.location(item.getLine())
        if not item.getId():
            raise ModelError(f"{location}: a species has no id.")
        if item.getId() in species:
            first = species[item.getId()].getLine()
            raise ModelError(
                f'{location}: the id "{item.getId()}" is already used on line {first}.'
            )
        species[item.getId()] = item
    return species


def _names(source: Source, species: dict[str, Any], names: str) -> dict[str, str]:
    """The node that each id becomes."""
    given = {key: " ".join(item.getName().split()) or key for key, item in species.items()}
    uses = Counter(given.values())
    node_of = {}
    for key, name in given.items():
        if names == "name" and uses[name] > 1:
            raise ModelError(
                f"{source.location(species[key].getLine())}: {uses[name]} species are called "
                f'"{name}". Load the file with '
                + hint('names="auto" or names="id".', "--names auto or --names id.")
            )
        replaces_id = _OPAQUE_ID.fullmatch(key) and uses[name] == 1 and name not in species
        node_of[key] = name if names == "name" or (names == "auto" and replaces_id) else key
    source.warn_if_guessed(node_of.values())
    return node_of


def _check_distinct(source: Source, species: dict[str, Any], node_of: dict[str, str]) -> None:
    """Refuse two species for one node, as when an editor copied one with our annotation."""
    first_key: dict[str, str] = {}
    for key, node in node_of.items():
        if first_key.setdefault(node, key) != key:
            raise ModelError(
                f"{source.location(species[key].getLine())}: {first_key[node]} and {key} both "
                f'stand for the node "{node}". Load the file with '
                + hint('names="id".', "--names id.")
            )


def _rules(source: Source, qual: Any, species: dict[str, Any]) -> dict[str, _Rule]:
    """The rule of each species that has one."""
    rules: dict[str, _Rule] = {}
    for transition in qual.getListOfTransitions():
        rule = _rule(source, transition, species)
        if rule is None:
            continue
        if not transition.getNumOutputs():
            raise ModelError(f"{rule.location}: the transition has no output.")
        for output in transition.getListOfOutputs():
            key = _known(output.getQualitativeSpecies(), species, source.location(output.getLine()))
            if key in rules:
                first = rules[key].location.rpartition(", ")[2]
                raise ModelError(f"{rule.location}: {key} already has a transition on {first}.")
            if species[key].getConstant():
                raise ModelError(
                    f"{rule.location}: {key} is constant, but this transition sets it."
                )
            rules[key] = rule
    return rules


def _known(key: str, species: dict[str, Any], location: str) -> str:
    if key not in species:
        raise ModelError(f'{location}: "{key}" is not a species.{suggestion(key, species)}')
    return key


def _rule(source: Source, transition: Any, species: dict[str, Any]) -> _Rule | None:
    """A transition's terms; None if it has none, and so leaves its outputs as inputs."""
    location = source.location(transition.getLine())
    default = transition.getDefaultTerm()
    if default is None:
        if transition.getNumFunctionTerms():
            raise ModelError(f"{location}: the transition has function terms, but no defaultTerm.")
        keys = [output.getQualitativeSpecies() for output in transition.getListOfOutputs()]
        unknown = [key for key in keys if key in species and not species[key].getConstant()]
        if unknown and transition.getNumInputs():
            raise ModelError(
                f"{location}: the rule of {listed(unknown)} is unknown, as its transition has "
                f"inputs and no terms. {PARTIAL_MODELS}"
            )
        return None
    constants: dict[str, int | None] = {}
    for item in transition.getListOfInputs():
        constants[item.getId()] = item.getThresholdLevel() if item.isSetThresholdLevel() else None
    for item in transition.getListOfOutputs():
        constants[item.getId()] = item.getOutputLevel() if item.isSetOutputLevel() else None
    constants = {key: level for key, level in constants.items() if key not in species}
    inputs = {item.getId(): item.getQualitativeSpecies() for item in transition.getListOfInputs()}
    rule = _Rule(location, _result_level(default, location))
    for term in transition.getListOfFunctionTerms():
        location = source.location(term.getLine())
        if not term.isSetMath():
            if transition.getNumInputs() or transition.getNumFunctionTerms() > 1:
                raise ModelError(
                    f"{location}: the function term has no condition that can be read."
                )
            # CellNOpt writes a node that nothing regulates in this way.
            outputs = listed(o.getQualitativeSpecies() for o in transition.getListOfOutputs())
            warn(f"{location}: the condition is empty, so {outputs} is read as an input.")
            return None
        program = program_of(term.getMath(), constants, inputs, location)
        for kind, key in program:
            if kind == "species":
                _known(key, species, location)
        rule.terms.append((_result_level(term, location), program, location))
    return rule


def _result_level(term: Any, location: str) -> int:
    if not term.isSetResultLevel():
        raise ModelError(f"{location}: a term has no resultLevel.")
    return int(term.getResultLevel())


def _tops(source: Source, species: dict[str, Any], rules: dict[str, _Rule]) -> dict[str, int]:
    """Each maxLevel. A missing one is the highest level that the file gives or tests for."""
    tested: dict[str, int] = {}
    for rule in rules.values():
        for _, program, _ in rule.terms:
            for key, level in levels_tested(program):
                tested[key] = max(level, tested.get(key, 1))
    tops = {}
    for key, item in species.items():
        initial = item.getInitialLevel() if item.isSetInitialLevel() else 0
        given = max(initial, rules[key].top if key in rules else 0)
        if not item.isSetMaxLevel():
            tops[key] = max(1, given) if key in rules else max(given, tested.get(key, 1))
        elif given > item.getMaxLevel():
            location = source.location(item.getLine()) if given == initial else rules[key].location
            raise ModelError(
                f"{location}: {key} is given the level {given}, "
                f"but its maxLevel is {item.getMaxLevel()}."
            )
        else:
            tops[key] = max(1, item.getMaxLevel())
    return tops


def _conditions(
    draft: Draft, states: ValidStates, levels: dict[str, list[int]], rule: _Rule
) -> list[tuple[int, int]]:
    """Each result level with its condition. Terms with different levels may not overlap."""
    gates = draft.gates
    try:
        terms = [(level, literal_of(program, gates, levels)) for level, program, _ in rule.terms]
    except LimitError as error:
        raise LimitError(f"{rule.location}: {error}") from None
    by_level: dict[int, int] = {}
    for level, _ in terms:
        by_level[level] = gates.any_of(holds for result, holds in terms if result == level)
    if states.allow(gates.count_at_least(by_level.values(), 2)[2], rule.location):
        raise ModelError(
            f"{rule.location}: function terms with different result levels hold in the same "
            "state, so the target is ambiguous. Make their conditions exclusive."
        )
    otherwise = gates.any_of(by_level.values()) ^ TRUE
    return [*by_level.items(), (rule.default, otherwise)]


def _fixed(
    source: Source,
    species: dict[str, Any],
    options: dict[str, dict[str, str]],
    node_of: dict[str, str],
    net: Model,
) -> dict[str, int]:
    """The nodes that our annotation fixes, and those whose only level is 0."""
    fixed = {}
    for key, item in species.items():
        level = options[key].get("fixed")
        if item.isSetMaxLevel() and item.getMaxLevel() == 0:
            level = "0"
        if level is not None:
            if level not in map(str, range(net.max_levels[node_of[key]] + 1)):
                raise ModelError(
                    f'{source.location(item.getLine())}: {key} has no level "{level}".'
                )
            fixed[node_of[key]] = int(level)
    return fixed
