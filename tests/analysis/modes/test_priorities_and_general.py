"""Priority classes and the general asynchronous mode, by every route."""

import itertools
import json
import pickle
import warnings
from functools import partial

import naive
import naive_modes
import networkx
import pytest
from published_models import FOLDER, expected, needs_models, published

import bpan_colomoto as bpan
from bpan_colomoto._support import _memory
from bpan_colomoto._support._monitor import Monitor
from bpan_colomoto._support._switches import SWITCHES
from bpan_colomoto.adapters.tools import _modes
from bpan_colomoto.adapters.tools._imports import import_quietly
from bpan_colomoto.analysis.modes import _state_search
from bpan_colomoto.analysis.modes._priority import guarded
from bpan_colomoto.analysis.modes._registry import mode_of
from bpan_colomoto.cli import main
from bpan_colomoto.model._starts import starts_of
from bpan_colomoto.network._network import Network, model_of
from bpan_colomoto.schedules._priorities import ranks_over

FAURE = "pyboolnet:faure_cellcycle"
PUBLISHED = (
    "CycD/Rb/p27/cdh1/E2F[-]/CycE[-]/CycA[-],Cdc20[-],UbcH10[-],CycB[-]:"
    "E2F[+]/CycE[+]/CycA[+]/Cdc20[+]/UbcH10[+],CycB[+]"
)


def question(seed):
    model = naive.random_model(seed, 5 + (seed % 3 < 2), stepwise=True)
    start, states = naive_modes.random_start(seed, model)
    return (model, start, states) if seed % 2 else (model, None, model.states())


def check(model, given, start, wanted):
    """compare, and then each route alone. One that cannot tell must say so."""
    (found,) = bpan.compare(model.network(), given, (), reachable_from=start).attractors.values()
    assert found.complete
    assert sorted((tuple(a.ranges.values()), a.size) for a in found) == wanted
    mode = mode_of(net := model_of(model.network()), given)
    routes = mode.routes(*mode.narrowed(net, start and starts_of(net, start)))
    for _, route in routes:
        try:
            found = sorted((tuple(a.ranges.values()), a.size) for a in route(Monitor()))
        except bpan.LimitError as error:
            assert start
            assert "undetermined which attractors" in str(error)
        else:
            assert found == wanted
    return len(routes)


@pytest.mark.parametrize("kind", ["asynchronous", "synchronous", "mixed"])
@pytest.mark.parametrize("seed", range(24))
def test_priority_classes_agree_with_the_twin(seed, kind):
    model, start, states = question(seed)
    ranks, text = naive_modes.random_priorities(seed, model, kind)
    successors = partial(naive_modes.priority_successors, model, ranks)
    wanted = naive_modes.attractors_of(model, successors, states)
    assert check(model, bpan.Priorities(text), start, wanted) > (kind != "mixed")


@pytest.mark.parametrize("seed", range(36))
def test_the_general_and_the_asynchronous_mode_agree_with_the_twin(seed, monkeypatch):
    monkeypatch.setattr(SWITCHES, "graph_first_capacity", 2)
    monkeypatch.setattr(SWITCHES, "graph_work_per_call", 3 + seed)
    monkeypatch.setattr(SWITCHES, "graph_initial_states_per_batch", 5)
    model, start, states = question(seed)
    wanted = naive_modes.attractors_of(
        model, partial(naive_modes.general_successors, model), states
    )
    assert check(model, "general", start, wanted) == 2
    check(model, "async", start, naive_modes.asynchronous_attractors(model, states))


@pytest.mark.parametrize("mode", ["general", "async"])
def test_an_attractor_too_large_to_count_has_only_its_phenotype(mode, monkeypatch):
    if mode == "async":
        pytest.importorskip("biobalm")
    monkeypatch.setattr(SWITCHES, "max_counted_attractor_states", 50)
    net = model_of(bpan.load(FAURE).fix({"CycD": 1}))
    update_mode = mode_of(net, mode)
    (found,) = update_mode.routes(*update_mode.narrowed(net, None))[-1][1](Monitor())
    assert (found.size, len(found.moving)) == (None, 7)
    assert "over a million" in str(found)


def test_the_cell_cycle_in_every_mode():
    net = bpan.load(FAURE).fix({"CycD": 1})
    modes = ["sync", "Fully_Asynchronous", "mixed"]
    c = bpan.compare(net, {"published": bpan.Priorities(PUBLISHED)}, modes)
    assert list(c.status) == ["synchronous", "published", "asynchronous", "general-asynchronous"]
    (cycle,), *others = c.attractors.values()
    assert [cycle.length, *(attractor.size for (attractor,) in others)] == [7, 18, 112, 128]
    assert c.attractors["complete"] is c.attractors["general-asynchronous"]


def test_the_general_mode_agrees_with_the_graphs_of_minibn_and_pyboolnet():
    net = bpan.load("pyboolnet:davidich_yeast")
    ours = sorted(
        attractor.size for attractor in bpan.compare(net, "general", ()).attractors["general"]
    )
    search = _state_search.StateSearch(model_of(net), subsets=True)
    assert len([*search.attractors(None, Monitor())]) == len(ours)
    graphs = import_quietly("pyboolnet.state_transition_graphs")
    for graph in (
        net.to_minibn().dynamics(update_mode=bpan.update_mode("complete")),
        graphs.primes2stg(net.to_pyboolnet(), "mixed"),
    ):
        assert sorted(map(len, networkx.attracting_components(graph))) == ours
        assert search.transitions.transitions == sum(a != b for a, b in graph.edges)


@pytest.mark.parametrize("seed", range(6))
def test_minibn_takes_priority_classes(seed):
    model = naive.random_model(seed, 5, multivalued=False)
    model.fixed = {}
    ranks, text = naive_modes.random_priorities(seed, model, "mixed")
    graph = model.network().to_minibn().dynamics(update_mode=bpan.update_mode(f"priority {text}"))
    arcs = (
        (x, y) for x in model.states() for y in naive_modes.priority_successors(model, ranks, x)
    )
    assert set(graph.edges) == {tuple("".join(map(str, x)) for x in arc) for arc in arcs}


def test_no_node_is_dropped_and_no_constant_percolated():
    net = {"clock": "!clock", "out": "1"}
    starving = bpan.Priorities("clock:out")
    c = bpan.compare(net, starving, ())
    assert [attractor["out"] for attractor in c.attractors[str(starving)]] == [0, 1]
    frame = bpan.fates(net, {...: 0}, ["out"], against=[starving, "general"]).to_frame()
    columns = frame[["out", "priority clock:out", "general-asynchronous"]]
    assert columns.to_numpy().tolist() == [[1, False, True], [0, True, False]]


def test_a_search_that_cannot_finish_says_so(monkeypatch):
    net = {f"n{i}": f"!n{i}" for i in range(40)}
    mixed = "priority n0,n1/..."
    c = bpan.compare(net, mixed, ())
    assert "Give an initial state" in c.status[mixed]
    assert not c.attractors[mixed].complete
    monkeypatch.setattr(_memory, "_free_memory", lambda: 2**26)
    c = bpan.compare(net, mixed, (), reachable_from={...: 0})
    assert "GB of memory" in c.status[mixed]
    assert not c.attractors[mixed].complete
    c = bpan.compare(net, [mixed, "general"], (), reachable_from={...: 0}, timeout=0)
    assert set(c.status.values()) == {
        "incomplete: stopped by the timeout. Give fewer initial states, or fix nodes."
    }


def test_the_text_of_priority_classes():
    priorities = bpan.Priorities('priority b[-],"a/b" / c[+]/c[-] : b[+],... ')
    assert str(priorities) == 'priority b[-],"a/b"/c:b[+],...'
    assert priorities.nodes == ("b", "a/b", "c")
    assert priorities == bpan.Priorities(str(priorities)) == pickle.loads(pickle.dumps(priorities))
    assert {priorities} == {bpan.Priorities('c/"a/b",b[-]:...,b[+]')} != {bpan.Priorities("c:b")}
    assert str(bpan.Priorities("priority:a")) == "priority priority:a"
    assert "together" in priorities._repr_html_()
    with pytest.raises(AttributeError):
        priorities._ranks = ()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: bpan.Priorities("a::b"), "empty rank 2"),
        (lambda: bpan.Priorities(""), "empty rank 1"),
        (lambda: bpan.Priorities("a/b:a[-]"), r"name a\[-\] twice"),
        (lambda: bpan.Priorities("...:a,..."), r"name \.\.\. twice"),
        (lambda: bpan.Priorities("a[*]"), r"\+ or -"),
        (lambda: bpan.Priorities(["a"]), "takes text"),
        (lambda: bpan.compare(FAURE, "priority Cdh1:..."), 'Did you mean "cdh1"'),
        (lambda: bpan.fates({"a": "b", "b": "!a"}, against="priority a:b[+]"), r"out b\[-\]"),
        (lambda: bpan.fates(FAURE, against=["genral"]), 'Did you mean "general"'),
        (lambda: bpan.load(FAURE).priorities["any"], "The model stores none"),
        (lambda: bpan.Dynamics(FAURE, bpan.Priorities("...")), r"compare\(\) accepts them"),
        (lambda: bpan.sweep(FAURE, bpan.Priorities("...")), r"compare\(\) accepts them"),
        (lambda: bpan.fates(FAURE, space=bpan.Priorities("...")), r"compare\(\) accepts them"),
    ],
)
def test_bad_priority_classes(call, words):
    with pytest.raises(bpan.BpanError, match=words):
        call()


def ginsim(name):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*As in GINsim")
        return bpan.load(FOLDER / "ginsim" / name)


@needs_models
@pytest.mark.parametrize("name", expected("priorities"))
def test_the_stored_sets(name):
    net = ginsim(name)
    for label, known in expected("priorities")[name].items():
        ranks = ranks_over(net.priorities[label], model := model_of(net))
        search = _state_search.StateSearch(guarded(model, ranks), itertools.chain(*ranks))
        for case in filter(None, [known["all"], *known["from"]]):
            start = case.get("start") and dict(zip(known["nodes"], case["start"]))
            found = [*search.attractors(starts_of(model, start), Monitor())]
            counts = search.transitions.states, search.transitions.transitions
            assert counts == (case["states"], case["transitions"])
            for attractors in (
                found,
                bpan.compare(net, label, (), reachable_from=start).attractors[label],
            ):
                texts = [[a.size, "".join(str(a[n]) for n in known["nodes"])] for a in attractors]
                assert sorted(texts) == sorted(case["attractors"])


@needs_models
def test_a_stored_set_goes_by_its_name(capsys):
    path = str(FOLDER / "ginsim" / "Traynard_Boolean_MamCC_Apr2016.zginml")
    assert '1 set of priority classes: "Faure06"' in str(bpan.load(path))
    words = "compare", path, "--fix", "CycD=1", "Faure06", "--against", "MP", "--format", "json"
    assert main(words) == 0
    modes = [row["mode"] for row in json.loads(capsys.readouterr().out)["summary"]]
    assert modes == ["Faure06", "most-permissive"]
    for words in ("compare", path, "Faure6"), ("fates", path, "--against", "Faure6"):
        assert main(words) == 2
        assert 'Did you mean "Faure06"' in capsys.readouterr().err


@needs_models
@pytest.mark.skipif(not _modes.has_biobalm(), reason="biobalm is not installed")
def test_a_model_that_aeon_does_not_finish():
    net = published("280").fix(expected("attractors")["280"]["fix"])
    found = bpan.compare(net, against="async").attractors["async"]
    assert found.complete
    assert len(found) == 1


def test_stored_sets_come_back_from_sbml_whatever_the_names():
    net = bpan.load({"a b": "!c", "c": "c", "x:y/z": "c"})
    sets = {'<"one" & é>': bpan.Priorities('"a b"[+],c:"x:y/z"/"a b"[-]')}
    with pytest.warns(bpan.BpanWarning, match="SBML id"):
        Network(model_of(net).storing({}, priorities=sets)).save("m.sbml")
    assert dict(bpan.load("m.sbml").priorities) == sets


def test_the_dots_stand_for_the_rest_wherever_a_state_is_given():
    dynamics = bpan.Dynamics({"a": "a", "b": "a", "c": "c"})
    start = {"a": 1, ...: 0}
    whole = {"a": 1, "b": 0, "c": 0}
    for call in dynamics.trajectory, dynamics.step, dynamics.preimages, dynamics.attractors:
        assert call(start) == call(whole)
    assert len(dynamics.fixedpoints({"c": 1, ...: 0})) == 1
    assert len(dynamics.stg({"a": (0, 1), ...: 0})) == 3
