"""Checks that a saved model has the rules and the links of its original."""

import warnings
from xml.etree import ElementTree

import libsbml
from pysat.solvers import Solver

import bpan_colomoto as bpan
from bpan_colomoto.model._circuit import Builder
from bpan_colomoto.model._encodings import van_ham_circuit
from bpan_colomoto.network._network import model_of

SUFFIXES = ["sbml", "mnet", "bnet", "aeon", "bnd"]
RESOURCE = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}resource"


def same_rules(net, other, order=None):
    """Prove that two models update alike. Bit i of ``other`` is bit ``order[i]`` of ``net``."""
    ours, theirs = (van_ham_circuit(model_of(item), item.stepwise) for item in (net, other))
    if ours.inputs != theirs.inputs:
        return False
    order = range(ours.inputs) if order is None else order
    gates = Builder()
    state = gates.variables(ours.inputs)
    image = gates.apply(ours, state)
    other_image = gates.apply(theirs, [state[bit] for bit in order])
    agree = gates.same([image[bit] for bit in order], other_image)
    miter = gates.freeze(state, [agree])

    def variable(literal):
        return -(literal // 2 + 1) if literal & 1 else literal // 2 + 1

    with Solver("cadical153", [[-1], [-variable(miter.outputs[0])]]) as solver:
        for wire, operands in enumerate(miter.gates, miter.inputs + 1):
            gate = variable(2 * wire)
            a, b = map(variable, operands)
            solver.append_formula([[-gate, a], [-gate, b], [gate, -a, -b]])
        return not solver.solve()


def links_by_species(path):
    species = ElementTree.parse(path).findall(".//{*}qualitativeSpecies")
    return [
        [link.get(RESOURCE) for link in item.iterfind(f".//*[@{RESOURCE}]")] for item in species
    ]


def consistency_errors(path):
    document = libsbml.readSBML(str(path))
    document.checkConsistency()
    errors = map(document.getError, range(document.getNumErrors()))
    return [error.getShortMessage() for error in errors if error.isError()]


def faults_of_round_trip(original, net, path):
    """Save ``net``, which was loaded from ``original``, and list what the file gets wrong."""
    order = None
    with warnings.catch_warnings(action="ignore", category=bpan.BpanWarning):
        net.save(path)
        again = bpan.load(path)
        if path.suffix == ".aeon":  # AEON sorts the nodes
            names = net.to_aeon().variable_names()
            order = [names.index(name) for name in again.nodes]
    faults = [] if same_rules(net, again, order) else ["other rules"]
    same_levels = list(again.max_levels.values()) == list(net.max_levels.values())
    if path.suffix in (".sbml", ".mnet") and not same_levels:
        faults.append("other levels")
    if path.suffix == ".sbml":
        faults += consistency_errors(path)
        if again.nodes != net.nodes:
            faults.append("other names")
        if original.suffix == ".sbml" and links_by_species(path) != links_by_species(original):
            faults.append("other links")
    return faults
