"""The bridge to bioLQM, against a stand-in that does what bioLQM's source does.

There, a perturbation changes a node's function and nothing else; the export marks an input as
constant, and writes no transition for it; and ``load`` and ``save`` assert that they succeeded.
Its SBML import strips ``s_`` from ids, holds the levels 0 to 9, and gives level 1 for an ``<or>``
of three or more operands.
"""

import itertools
import operator
import sys
import types
import warnings
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import naive
import pytest
from naive import same_dynamics

import bpan_colomoto as bpan
from bpan_colomoto.model._levels import exactly
from bpan_colomoto.model._model import Draft


@pytest.fixture
def net():
    """A node that reads two inputs, one of which has three levels."""
    draft = Draft()
    (_, high) = draft.declare("dose", 2)
    (u,) = draft.declare("u")
    _ = draft.declare("x")
    draft.targets["x"] = [draft.gates.both(high, u ^ 1)]
    return bpan.Network(draft.finish())


class JavaModel:
    __module__ = "py4j.java_gateway"

    def __init__(self, net, **ranges):
        self.net = net
        self.ranges = ranges

    def getComponents(self):
        return [
            SimpleNamespace(
                getNodeID=lambda node=node: node,
                getMax=lambda top=top: top,
                isInput=lambda node=node: node in self.net.inputs,
            )
            for node, top in self.net.max_levels.items()
        ]

    def getTargetValue(self, index, state):
        node = self.net.nodes[index]
        assert isinstance(state, bytes | bytearray), "py4j makes a byte[] of nothing else"
        assert len(state) == len(self.net.nodes)
        assert node in self.net.inputs
        low, high = self.ranges.get(node, (0, self.net.max_levels[node]))
        return min(max(state[index], low), high)


QUAL = "{http://www.sbml.org/sbml/level3/version1/qual/version1}"
COMPARISONS = {"eq": operator.eq, "geq": operator.ge, "lt": operator.lt}


def value_of(math, level, state):
    """What bioLQM's diagram of a term gives: the term's level where it holds, and else 0."""
    head, *operands = math
    name = head.tag.rpartition("}")[2]
    if name in COMPARISONS:
        holds = COMPARISONS[name](state[operands[0].text.strip()], int(operands[1].text))
        return level if holds else 0
    values = [value_of(operand, level, state) for operand in operands]
    if name == "and":
        return min(values)
    assert name == "or"
    return min(1, max(values)) if len(values) > 2 else max(values)


def imported(filename):
    """The network that bioLQM makes of an SBML file, from a table of all its states."""
    root = ElementTree.parse(filename)
    species = root.iter(f"{QUAL}qualitativeSpecies")
    tops = {item.get(f"{QUAL}id"): int(item.get(f"{QUAL}maxLevel")) for item in species}
    assert max(tops.values()) <= 9
    names = {key: key.removeprefix("s_") for key in tops}
    assert len(set(names.values())) == len(names)
    rows = list(itertools.product(*(range(top + 1) for top in tops.values())))
    draft = Draft()
    levels = [draft.declare(names[key], top) for key, top in tops.items()]
    for transition in root.iter(f"{QUAL}transition"):
        target = next(transition.iter(f"{QUAL}output")).get(f"{QUAL}qualitativeSpecies")
        default = int(next(transition.iter(f"{QUAL}defaultTerm")).get(f"{QUAL}resultLevel"))
        conditions = []
        for row in rows:
            values = [
                value_of(term[0][0], int(term.get(f"{QUAL}resultLevel")), dict(zip(tops, row)))
                for term in transition.iter(f"{QUAL}functionTerm")
            ]
            is_row = draft.gates.all_of(exactly(draft.gates, *pair) for pair in zip(levels, row))
            conditions.append((next(filter(None, [default, *values]), 0), is_row))
        draft.set_by_level(names[target], conditions)
    return bpan.Network(draft.finish())


@pytest.fixture
def biolqm(monkeypatch):
    def save(model, filename, format=None):
        assert format == "sbml"
        with warnings.catch_warnings(action="ignore"):
            model.net.save(filename)
        assert Path(filename).read_text().count("<qual:transition") == 1
        return filename

    module = types.ModuleType("biolqm")
    module.save = save
    module.load = lambda filename: JavaModel(imported(filename))
    module.is_biolqm_object = lambda thing: type(thing) is JavaModel
    monkeypatch.setitem(sys.modules, "biolqm", module)
    monkeypatch.delitem(sys.modules, "ginsim", raising=False)
    return module


def fail(*arguments):
    raise AssertionError


def test_a_model_goes_there_and_back(biolqm, net):
    back = bpan.load(net.to_biolqm())
    assert same_dynamics(back, net)
    assert back.inputs == ("dose", "u")


def test_the_stand_in_misreads_a_wide_or_as_biolqm_does():
    bpan.load({"M": "a | b | c"}).save("m.sbml")
    text = Path("m.sbml").read_text().replace('maxLevel="1"', 'maxLevel="2"', 1)
    Path("m.sbml").write_text(text.replace('resultLevel="1"', 'resultLevel="2"'))
    assert bpan.load("m.sbml").rules["M"][2] == "a | b | c"
    assert imported("m.sbml").rules["M"][2] == "0"


def test_a_wide_or_keeps_its_level(biolqm):
    net = bpan.load({"M": {2: "a | b | c"}})
    assert same_dynamics(net.to_biolqm().net, net)


@pytest.mark.parametrize("seed", range(12))
def test_biolqm_reads_a_random_model_right(biolqm, seed):
    twin = naive.random_model(seed, 4, multivalued=True, stepwise=True)
    twin.fixed = {}
    net = twin.network()
    assert same_dynamics(net.to_biolqm().net, net)


def depth(element):
    return 1 + max(map(depth, element), default=0)


def test_operands_are_paired_in_a_balanced_tree():
    net = bpan.load({"M": {2: " | ".join(f"x{i}" for i in range(256))}})
    net.save("m.sbml")
    (term,) = ElementTree.parse("m.sbml").iter(f"{QUAL}functionTerm")
    assert depth(term[0][0]) == 8 + 2
    assert bpan.load("m.sbml").rules == net.rules


def test_the_bridge_keeps_names_that_start_with_s(biolqm):
    net = bpan.load({"s_phase": "phase & !s_s_phase"})
    assert net.to_biolqm().net.nodes == ("s_phase", "phase", "s_s_phase")
    assert bpan.load(net.to_biolqm()).rules == net.rules
    with pytest.warns(bpan.BpanWarning, match="from s_phase and s_s_phase.* nodes called phase"):
        net.save("m.sbml")
    assert bpan.load("m.sbml") == net


def test_the_bridge_refuses_a_level_above_9(biolqm):
    assert bpan.load({"M": {9: "a"}}).to_biolqm().net.max_levels == {"M": 9, "a": 1}
    net = bpan.load({"M": {10: "a"}})
    with pytest.raises(bpan.ModelError, match=r"levels 0 to 9.* M \(10\)"):
        net.to_biolqm()
    with pytest.warns(bpan.BpanWarning, match="levels 0 to 9"):
        net.save("m.sbml")


@pytest.mark.parametrize(
    ("ranges", "rules"),
    [
        ({"u": (0, 0)}, {"u": "0"}),
        ({"u": (1, 1), "dose": (2, 2)}, {"u": "1", "dose": {2: "1"}}),
        ({"dose": (1, 2)}, {"dose": {1: "1", 2: "dose:2"}}),
        ({"dose": (0, 1)}, {"dose": {1: "dose:1", 2: "0"}}),
    ],
)
def test_a_perturbed_input_stays_perturbed(biolqm, net, ranges, rules):
    mutant = bpan.load(JavaModel(net, **ranges))
    assert same_dynamics(mutant, bpan.load(net.rules | rules))
    assert set(mutant.inputs) == {"dose", "u"} - set(ranges)


def test_a_graph_of_ginsim_goes_through_its_model(biolqm, net, monkeypatch):
    graph = type("JavaGraph", (), {"__module__": JavaModel.__module__})()
    with pytest.raises(bpan.ModelError, match="neither a bioLQM model nor a GINsim graph"):
        bpan.load(graph)
    model = JavaModel(net)
    ginsim = SimpleNamespace(is_ginsim_object=lambda g: g is graph, to_biolqm=lambda g: model)
    monkeypatch.setitem(sys.modules, "ginsim", ginsim)
    assert same_dynamics(bpan.load(graph), model.net)


def test_a_failure_of_biolqm_is_a_model_error(biolqm, net):
    biolqm.save = biolqm.load = fail
    with pytest.raises(bpan.ModelError, match="bioLQM could not write"):
        bpan.load(JavaModel(net))
    with pytest.raises(bpan.ModelError, match="bioLQM cannot read"):
        net.to_biolqm()
