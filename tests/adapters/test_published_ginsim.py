"""The models of GINsim's site, against a separate reader."""

import warnings

import pytest
from published_models import FOLDER, expected, needs_models

import bpan_colomoto as bpan
from bpan_colomoto.model._changes import ConditionalClamp
from bpan_colomoto.network._network import model_of

pytestmark = needs_models
MODELS = expected("ginsim")


def targets(net, state):
    """The target levels, straight from the gates."""
    model = model_of(net)
    wires = [
        0,
        *(k >= j for k, n in zip(state, net.nodes) for j in range(1, net.max_levels[n] + 1)),
    ]
    for a, b in model.circuit.gates:
        wires.append((wires[a >> 1] ^ a & 1) & (wires[b >> 1] ^ b & 1))
    bits = [wires[literal >> 1] ^ literal & 1 for literal in model.circuit.outputs]
    return [sum(bits[i] for i in span) for span in model.spans.values()]


@pytest.mark.parametrize("name", MODELS)
def test_a_model_and_its_round_trip(name):
    known = MODELS[name]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(As in GINsim|SBML id cannot hold)")
        net = bpan.load(FOLDER / "ginsim" / name)
        net.save("m.sbml")
    for version in net, bpan.load("m.sbml"):
        assert list(version.max_levels.items()) == list(zip(known["nodes"], known["max_levels"]))
        assert set(version.inputs) >= set(known["inputs"])
        assert [targets(version, state) for state in known["states"]] == known["targets"]
        assert (version.initial_states, version.priorities) == (net.initial_states, net.priorities)
        assert model_of(version).perturbations == model_of(net).perturbations
    assert set(net.priorities) == set(expected("priorities").get(name, ()))
    assert set(net.initial_states) == {*known["initial_states"], *known["input_states"]}
    assert list(net.perturbations) == known["perturbations"]
    for mutant in net.perturbations:
        assert net.fix(mutant).nodes == net.nodes


def test_the_conditional_mutants_of_the_yeast_model():
    path = FOLDER / "experiments" / "core_engine_budding_yeast_CC.zginml"
    if not path.exists():
        pytest.skip(f"no {path}")
    net = bpan.load(path)
    mutants = model_of(net).perturbations
    conditional = [
        name
        for name, mutant in mutants.items()
        if any(isinstance(change, ConditionalClamp) for change in mutant.changes)
    ]
    assert (len(mutants), len(conditional)) == (136, 57)
    assert not any(mutant.fault for mutant in mutants.values())
    assert net.fix("GAL-PPX").rules["PPX"] == "!Cdc20"
    with pytest.warns(bpan.BpanWarning, match="cannot hold every name"):
        net.save("m.sbml")
    assert model_of(bpan.load("m.sbml")).perturbations == mutants
