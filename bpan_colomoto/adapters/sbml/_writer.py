"""Writing SBML-qual, through libsbml."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from typing import Any

import libsbml

from ...model._annotations import NO_ANNOTATION
from ...model._changes import Override, rewritten
from ...model._circuit import FALSE, Builder, Circuit
from ...model._encodings import target_circuit
from ...model._formulas import Syntax, formula, wire_sizes
from ...model._levels import exactly
from ...model._model import Model
from .._formula_sizes import writable
from .._names import unused
from .._signs import regulations
from ._annotation_writer import AnnotationWriter, set_name, with_layout
from ._stored import stored_text, unplaced_text

_SIGNS = {
    (1,): libsbml.INPUT_SIGN_POSITIVE,
    (-1,): libsbml.INPUT_SIGN_NEGATIVE,
    (-1, 1): libsbml.INPUT_SIGN_DUAL,
}


def write_sbml(net: Model, ids: Mapping[str, str]) -> str:
    """The text of an SBML-qual file that loads back as ``net``. ``ids`` has each node's id."""
    document = libsbml.SBMLDocument(libsbml.SBMLNamespaces(3, 1, "qual", 1))
    document.setPackageRequired("qual", True)
    model = document.createModel()
    annotations = AnnotationWriter(net.annotations)
    compartment = model.createCompartment()
    compartment.setId(unused("cell", set(ids.values())))
    compartment.setConstant(True)
    qual = model.getPlugin("qual")
    # BoolNet and CaSQ mean a constant rule by a constant species with an initial level.
    inputs = set(net.inputs).difference(net.initial_levels)
    has_long_names = any(net.annotations.get(("node", n), NO_ANNOTATION).name for n in net.nodes)
    for node in net.nodes:
        species = qual.createQualitativeSpecies()
        species.setId(ids[node])
        set_name(species, node)
        species.setCompartment(compartment.getId())
        species.setMaxLevel(net.max_levels[node])
        species.setConstant(node in inputs)
        if node in net.initial_levels:
            species.setInitialLevel(net.initial_levels[node])
        read_as = ids[node] if has_long_names else " ".join(node.split())
        species_options = _species_options(net, node, read_as)
        annotations.annotate(species, annotations.take("node", node), species_options)
    _add_transitions(qual, net, ids, inputs, annotations)

    model_annotation = annotations.take("model")
    options = {"names": "id" if has_long_names else "name", "stepwise": str(net.stepwise).lower()}
    if net.stored() or net.rates or net.varying_rates:
        options["stored"] = stored_text(net, ids)
    if annotations.unwritten:
        options["unplaced"] = unplaced_text(annotations.unwritten)
    annotations.annotate(model, model_annotation, options)
    return with_layout(annotations.text_of(document), net.annotations, ids)


def _species_options(net: Model, node: str, read_as: str) -> dict[str, object]:
    """What our annotation says of a species, which would otherwise be the node ``read_as``."""
    options: dict[str, object] = {}
    if node != read_as:
        options["node"] = node
    if node in net.fixed:
        options["fixed"] = net.fixed[node]
    return options


def _add_transitions(
    qual: Any,
    net: Model,
    ids: Mapping[str, str],
    inputs: Container[str],
    annotations: AnnotationWriter,
) -> None:
    """Add a transition for each node but the ``inputs``, with a term for each level above 0."""
    owners = [node for node in net.nodes for _ in net.spans[node]]
    signs = regulations(net)
    conditions = _level_conditions(net, _without_idle_regulators(net, owners, signs))
    terms = writable(conditions, owners, net.is_boolean)
    syntax = _mathml([(ids[n], k, net.max_levels[n]) for n in net.nodes for k in _levels(net, n)])
    if not net.is_boolean:
        # bioLQM gives level 1 for an <or> of three or more operands, whatever the term's level.
        syntax = syntax._replace(pair_by_sizes=wire_sizes(terms))
    for node, span in net.spans.items():
        if node in inputs:
            continue
        transition = _transition(qual, ids[node])
        annotations.annotate(transition, annotations.take("rule", node))
        literals = terms.outputs[span.start : span.stop]
        for regulator in dict.fromkeys(owners[i] for i in terms.cone(literals)[0]):
            item = _input(transition, ids[regulator], signs.get((regulator, node), ()))
            annotations.annotate(item, annotations.take("regulation", regulator, node))
        for level, literal in enumerate(literals, 1):
            if literal != FALSE:
                _add_term(transition, level, formula(terms, literal, syntax))


def _levels(net: Model, node: str) -> range:
    return range(1, net.max_levels[node] + 1)


def _without_idle_regulators(
    net: Model, owners: Sequence[str], effective: Container[tuple[str, str]]
) -> Circuit:
    """The targets, which name no regulator that has no effect: AEON refuses such an input."""
    circuit = target_circuit(net)
    idle = dict.fromkeys(
        Override(node, owners[i], 0)
        for node, span in net.spans.items()
        for i in circuit.cone(circuit.outputs[span.start : span.stop])[0]
        if (owners[i], node) not in effective
    )
    return rewritten(circuit, net.spans, idle) if idle else circuit


def _level_conditions(net: Model, circuit: Circuit) -> Circuit:
    """In the place of "target ≥ k", the condition for "target = k"."""
    gates = Builder()
    inputs = gates.variables(net.circuit.inputs)
    targets = gates.apply(circuit, inputs)
    conditions = [
        exactly(gates, targets[span.start : span.stop], level)
        for node, span in net.spans.items()
        for level in _levels(net, node)
    ]
    return gates.freeze(inputs, conditions)


def _mathml(thresholds: Sequence[tuple[str, int, int]]) -> Syntax:
    """The syntax of MathML, given the id, the level and the highest level of each threshold."""

    def atom(i: int, negated: bool) -> str:
        key, level, top = thresholds[i]
        test = "lt" if negated else "geq"
        if top == 1:
            test = "eq"
            level = int(not negated)
        return f'<apply><{test}/><ci>{key}</ci><cn type="integer">{level}</cn></apply>'

    openers = ("<apply><and/>", "<apply><or/>")
    return Syntax(atom, ("<false/>", "<true/>"), openers, ("", ""), "</apply>", bare=False)


def _transition(qual: Any, key: str) -> Any:
    transition = qual.createTransition()
    output = transition.createOutput()
    output.setQualitativeSpecies(key)
    output.setTransitionEffect(libsbml.OUTPUT_TRANSITION_EFFECT_ASSIGNMENT_LEVEL)
    transition.createDefaultTerm().setResultLevel(0)
    return transition


def _input(transition: Any, key: str, signs: tuple[int, ...]) -> Any:
    item = transition.createInput()
    item.setQualitativeSpecies(key)
    item.setTransitionEffect(libsbml.INPUT_TRANSITION_EFFECT_NONE)
    item.setSign(_SIGNS.get(signs, libsbml.INPUT_SIGN_UNKNOWN))
    return item


def _add_term(transition: Any, level: int, condition: str) -> None:
    if condition == "<true/>":
        transition.getDefaultTerm().setResultLevel(level)
        return
    term = transition.createFunctionTerm()
    term.setResultLevel(level)
    math = f'<math xmlns="http://www.w3.org/1998/Math/MathML">{condition}</math>'
    term.setMath(libsbml.readMathMLFromString(math))
