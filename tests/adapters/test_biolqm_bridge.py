"""The bridge to bioLQM, against a stand-in that does what bioLQM's source does.

There, a perturbation changes a node's function and nothing else; the export marks an input as
constant, and writes no transition for it; and ``load`` and ``save`` assert that they succeeded.
"""

import sys
import types
from pathlib import Path
from types import SimpleNamespace

import pytest
from naive import same_dynamics

import bpan_colomoto as bpan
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


@pytest.fixture
def biolqm(monkeypatch):
    def save(model, filename, format=None):
        assert format == "sbml"
        model.net.save(filename)
        assert Path(filename).read_text().count("<qual:transition") == 1
        return filename

    module = types.ModuleType("biolqm")
    module.save = save
    module.load = lambda filename: JavaModel(bpan.load(filename))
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
