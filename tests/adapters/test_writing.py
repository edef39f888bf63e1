"""Each export is given to the real tool, whose dynamics must be ours."""

import itertools
import json
import os
import random
from pathlib import Path

import biodivine_aeon
import boolnet
import libsbml
import naive
import networkx
import pytest
from colomoto import minibn
from hypothesis import HealthCheck, given, settings, strategies as st

import bpan_colomoto as bpan
from bpan_colomoto.cli import main

FAURE = "pyboolnet:faure_cellcycle"
jumping_warns = pytest.mark.filterwarnings("ignore:This multi-valued model jumps")


def van_ham(model, state):
    return {
        node if top == 1 else f"{node}_b{k}": int(level >= k)
        for (node, top), level in zip(model.tops.items(), state)
        for k in range(1, top + 1)
    }


def step_by_aeon(bn):
    graph = biodivine_aeon.AsynchronousGraph(bn)

    def step(state):
        here = graph.mk_subspace({node: bool(level) for node, level in state.items()})
        return {
            n: level ^ (not graph.var_can_post(n, here).is_empty()) for n, level in state.items()
        }

    return step


@jumping_warns
@pytest.mark.parametrize("seed", range(18))
def test_boolean_tools_step_as_the_twin_does(seed):
    from pyboolnet.state_transition_graphs import successor_synchronous

    model = naive.random_model(seed, 4, multivalued=seed % 2)
    net = model.network()
    net.save("m.bnet")
    primes = net.to_pyboolnet()
    steps = [
        net.to_minibn(),
        net.to_mpbn(),
        minibn.BooleanNetwork("m.bnet"),
        bpan.Dynamics("m.bnet").step,
        step_by_aeon(net.to_aeon()),
        lambda state: successor_synchronous(primes, state),
    ]
    for state, image in model.steps([model.nodes]).items():
        for step in steps:
            assert step(van_ham(model, state)) == van_ham(model, image)


@jumping_warns
@pytest.mark.parametrize("seed", range(30))
def test_sbml_is_valid_and_round_trips(seed):
    net = naive.random_model(seed, 4, multivalued=seed % 2).network()
    net.save("m.sbml")
    document = libsbml.readSBML("m.sbml")
    document.checkConsistency()
    errors = map(document.getError, range(document.getNumErrors()))
    assert [error.getMessage() for error in errors if error.isError()] == []
    again = bpan.load("m.sbml")
    assert (again.nodes, again.fixed, again.stepwise) == (net.nodes, net.fixed, net.stepwise)
    assert naive.same_dynamics(net, again)


@pytest.mark.parametrize("seed", range(12))
def test_mnet_and_aeon_files_read_back_the_same(seed):
    net = naive.random_model(seed, 4, multivalued=seed % 3, stepwise=True).network()
    for name in "m.mnet", "m.aeon", "m.bnet":
        net.save(name)
    for again in bpan.load("m.mnet"), bpan.load(minibn.MultiValuedNetwork("m.mnet")):
        assert list(again.max_levels.items()) == list(net.max_levels.items())
        assert naive.same_dynamics(again, bpan.load(net.rules))
    encoded = bpan.load("m.bnet")
    for again in bpan.load("m.aeon"), bpan.load(biodivine_aeon.BooleanNetwork.from_file("m.aeon")):
        assert naive.same_dynamics(bpan.load({n: again.rules[n] for n in encoded.nodes}), encoded)


def test_mnet_keeps_levels_and_names():
    net = bpan.load({"TGFβ": {1: "IL-2", 3: "0"}, "IL-2": "!TGFβ:2 | a:b"})
    net.save("m.mnet")
    assert Path("m.mnet").read_text(encoding="utf-8").startswith("TGFβ:1 <- IL-2\n")
    assert bpan.load("m.mnet") == net
    with pytest.warns(bpan.BpanWarning, match="without the model's jumps between levels"):
        bpan.load(net, stepwise=False).save("m.mnet")


@pytest.mark.parametrize("suffix", ["aeon", "mnet"])
def test_the_command_line_converts_to(suffix):
    assert main(["convert", FAURE, f"m.{suffix}"]) == 0
    assert len(bpan.Dynamics(f"m.{suffix}").attractors()) == 2


def test_aeon_gets_the_signs():
    bn = bpan.load({"a": "!b", "b": "a & !c | !a & c", "c": "c"}).to_aeon()
    assert {"b -| a", "a -? b", "c -> c"} <= set(bn.to_aeon().splitlines())


def test_aeon_reads_our_sbml():
    net = bpan.load(FAURE).fix({"Rb": 0})
    net.save("m.sbml")
    theirs = bpan.load(biodivine_aeon.BooleanNetwork.from_file("m.sbml"))
    assert naive.same_dynamics(net, theirs)
    assert theirs.rules["Rb"] == "0"


@pytest.mark.parametrize("rule", ["a | b & c | b & !c", "a & c | a & !c", "(a | c) & !(a | c) | b"])
def test_aeon_reads_our_sbml_of_a_regulator_with_no_effect(rule):
    net = bpan.load({"x": rule})
    net.save("m.sbml")
    theirs = biodivine_aeon.BooleanNetwork.from_file("m.sbml")
    biodivine_aeon.AsynchronousGraph(theirs)  # which checks that each regulation has an effect
    assert naive.same_dynamics(net, bpan.load(theirs))


@pytest.mark.skipif(not boolnet.available(), reason="R's BoolNet is not installed")
def test_boolnet_and_we_agree_on_which_genes_are_fixed():
    Path("m.txt").write_text("u = on = True\non* = u\noff* = not on\nx* = u and on and not off\n")
    net = bpan.load("m.txt").fix({"on": 1, "off": 0})
    net.save("m.sbml")
    with pytest.warns(bpan.BpanWarning, match="without the model's 1 state"):
        net.save("m.bnet")
    lines = boolnet.evaluate(
        'for (net in list(loadSBML("m.sbml"), loadNetwork("m.bnet"))) cat(net$fixed, "\\n"); '
        'toSBML(fixGenes(net, "x", 1), "theirs.sbml")'
    )
    assert [line.split() for line in lines] == [["1", "0", "-1", "-1"]] * 2
    assert bpan.load("theirs.sbml").rules == {"on": "1", "off": "0", "x": "1", "u": "u"}
    assert bpan.load("m.sbml").inputs == ("u",)


@pytest.mark.filterwarnings("ignore::bpan_colomoto.BpanWarning")
@settings(derandomize=True, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck))
@given(
    st.lists(
        st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=3)
        | st.sampled_from(
            ["<b>x</b>", "a b", "&amp;", "a:2", "not", "1", "TRUE", "a_b", "targets"]
        ),
        min_size=2,
        max_size=4,
        unique=True,
    )
)
def test_any_names_round_trip(names):
    net = bpan.load({a: "!" + json.dumps(b) for a, b in zip(names, [*names[1:], names[0]])})
    edges = set(bpan.Dynamics(net).stg().edges)
    net.save("m.sbml")
    net.save("m.bnet")
    net.save("m.mnet")
    assert bpan.load("m.sbml") == bpan.load(net.rules) == net
    for model in "m.bnet", "m.mnet", net.to_minibn(), net.to_mpbn(), net.to_aeon():
        assert set(bpan.Dynamics(model).stg().edges) == edges


def test_mpbn_gets_no_colon():
    with pytest.warns(bpan.BpanWarning, match='"Cdk:2" is Cdk_2'):
        theirs = bpan.load({"Cdk:2": "IL-2 | p.1", "IL-2": "1", "p.1": "0"}).to_mpbn()
    assert list(theirs.attractors()) == [{"Cdk_2": 1, "IL-2": 1, "p.1": 0}]


def test_the_user_is_told_of_mapped_names():
    with pytest.warns(bpan.BpanWarning, match='"IL-7" is IL_7_2 and "TGFβ" is TGFbeta'):
        bpan.load({"IL-7": "IL_7", "IL_7": "TGFβ"}).save("m.bnet")


@pytest.mark.parametrize("seed", range(15))
def test_signs_follow_the_tables(seed):
    model = naive.random_model(seed, 4)
    signs = set()
    for node in set(model.nodes) - set(model.fixed):
        regulators, table = model.tables[node]
        for row, (i, regulator) in itertools.product(table, enumerate(regulators)):
            change = table.get((*row[:i], row[i] + 1, *row[i + 1 :]), table[row]) - table[row]
            signs |= {(regulator, node, change // abs(change))} if change else set()
    assert set(model.network().influence_graph().edges(data="sign")) == signs


@jumping_warns
@pytest.mark.parametrize("seed", range(24))
def test_the_exported_step_reloads_to_the_same_dynamics(seed):
    model = naive.random_model(seed, 5, multivalued=seed % 2)
    oblocks = naive.random_oblocks(random.Random(seed), model.nodes)
    bpan.Dynamics(model.network(), bpan.BlockParallel(oblocks)).to_network().save("step.sbml")
    again = bpan.Dynamics("step.sbml")
    for state, image in model.steps(naive.blocks_of(oblocks)).items():
        assert again.step(model.named(state)) == model.named(image)


def test_saving_a_step_that_jumps_warns():
    step = bpan.Dynamics({"M": {2: "a"}, "a": "b", "b": "!a"}, "{(a,b)}").to_network()
    with pytest.warns(bpan.BpanWarning, match="one level at a time"):
        step.save("step.sbml")


@pytest.mark.skipif(not boolnet.available(), reason="R's BoolNet is not installed")
@pytest.mark.parametrize("mu", ["{(Cdc20,CycA)}", "{(Cdc20,CycA),(Rb,E2F,CycE)}"])
def test_boolnet_finds_our_attractors_in_the_exported_step(mu):
    dyn = bpan.Dynamics(FAURE, mu)
    ours = sorted((attractor.length, attractor.basin) for attractor in dyn.attractors())
    assert boolnet.attractors(dyn.to_network())[1] == ours


def test_a_step_that_would_explode_is_refused_with_its_size():
    n = 40
    rule_30 = "x{0} & !(x{1} | x{2}) | !x{0} & (x{1} | x{2})"
    rules = {f"x{i}": rule_30.format((i - 1) % n, i, (i + 1) % n) for i in range(n)}
    step = bpan.Dynamics(rules | {"slow": "slow"}, bpan.BlockParallel([["slow", *[None] * 13]]))
    with pytest.raises(bpan.LimitError, match=r"would hold [\d,]+ names"):
        step.to_network().save("step.bnet")
    assert not Path("step.bnet").exists()


def test_update_mode_in_minibn_and_mpbn():
    net = bpan.load("pyboolnet:raf")
    mu = "{(Erk,Mek)}"
    edges = set(bpan.Dynamics(net, mu).stg().edges)
    for bn in net.to_minibn(), net.to_mpbn():
        assert set(bn.dynamics(update_mode=bpan.update_mode(mu)).edges) == edges
    start = dict.fromkeys(net.nodes, 1)
    part = net.to_minibn().dynamics(update_mode=bpan.update_mode(mu), init=start)
    assert set(part.edges) == set(bpan.Dynamics(net, mu).stg(start).edges)


def test_pyboolnet_takes_our_graph():
    from pyboolnet.attractors import compute_attractors_tarjan
    from pyboolnet.state_transition_graphs import add_style_sccs, primes2stg, stg2dot

    net = bpan.load(FAURE)
    theirs = primes2stg(net.to_pyboolnet(), "synchronous")
    assert set(bpan.Dynamics(net).stg(form="pyboolnet").edges) == set(theirs.edges)
    graph = bpan.Dynamics(net, "{(Cdc20,CycA)}").stg(form="pyboolnet")
    fixed, cyclic = compute_attractors_tarjan(graph)
    assert (len(fixed), [*map(len, cyclic)]) == (4, [4])
    add_style_sccs(graph)
    assert stg2dot(graph).count("->") == networkx.number_of_edges(graph)


def test_a_failed_save_leaves_the_old_file_whole(monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    Path("m.bnet").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(bpan.BpanError, match="No space left"):
        bpan.load(FAURE).save("m.bnet")
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"m.bnet": "old"}
