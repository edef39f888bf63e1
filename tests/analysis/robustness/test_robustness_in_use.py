"""robustness on published models, with bad input, when it is stopped, and as it is shown."""

import gc
import itertools
import json
import pickle
import threading
from dataclasses import replace

import pandas
import pytest
from displays import check_display, flat, headline, table_lines
from published_models import expected, needs_models, published
from pysat.solvers import Cadical195

import bpan_colomoto as bpan
from bpan_colomoto import NewPhenotype, Phenotype, ScheduleSpace, Speeds
from bpan_colomoto._support._monitor import Monitor, Stop
from bpan_colomoto._support._switches import SWITCHES
from bpan_colomoto.analysis.dynamics._searches import Search
from bpan_colomoto.analysis.dynamics._system import system_of
from bpan_colomoto.analysis.robustness import _survey
from bpan_colomoto.analysis.spaces._binding import run_space_of
from bpan_colomoto.analysis.spaces._reduced_model import ReducedModel
from bpan_colomoto.cli import main
from bpan_colomoto.engines.sat._solver import Solver
from bpan_colomoto.engines.sat._solver_thread import SolverThread
from bpan_colomoto.model._starts import starts_of
from bpan_colomoto.network._network import model_of
from bpan_colomoto.schedules._any_space import checked_space

FAURE = "pyboolnet:faure_cellcycle"
SWITCH = {"a": "b", "b": "a"}
MAPK_READOUTS = ["Apoptosis", "Growth_Arrest", "Proliferation"]


def mapk(stimulus):
    net = bpan.load("pyboolnet:grieco_mapk")
    return net.fix(dict.fromkeys(net.inputs, 0) | {stimulus: 1})


def by_phenotype(result):
    """The rows of a result, by the text of their phenotypes."""
    return {"".join(map(str, row.phenotype)): row for row in result._conclusions.rows}


def stop_after(monkeypatch, ticks, error):
    """Make the monitors raise an error at one of their ticks, whatever the clock says."""
    remaining = iter(range(ticks, -1, -1))

    def tick(self, amount=0):
        if next(remaining, None) == 0:
            raise error

    monkeypatch.setattr(Monitor, "tick", tick)


def test_calzone_under_tnf():
    net = bpan.load("pyboolnet:calzone_cellfate").fix({"TNF": 1, "FASL": 0, "FADD": 1})
    result = bpan.robustness(net, ["Apoptosis", "NonACD", "Survival"], timeout=None)
    rows = by_phenotype(result)
    assert [text for text in rows if rows[text].occurs == "always"] == ["001", "010", "100"]
    lost = [text for text, row in rows.items() if row.synchronous and row.occurs == "sometimes"]
    assert lost == ["00*", "0**", "**0"]
    assert len(rows) == 27
    assert [row.slowed for row in rows.values()].count(1) == 8
    assert result.any_timing
    assert headline(result) == (
        "Under slowness 1 to 3 for every node, 3 phenotypes always occur, 3 synchronous phenotypes "
        "can be lost and 21 others can arise. The list is complete for any timing (proved)."
    )
    assert len(table_lines(result)) == 1 + 6
    assert "21 new phenotypes are artefacts of deterministic updating" in flat(result)
    assert "a read-out that regulates nothing is sampling an oscillation" in flat(result)
    assert result.to_frame()["lockstep"].tolist() == [False] * 3 + [True] * 24
    for row in rows.values():
        if row.synchronous and row.counterexample is not None:
            attractors = bpan.Dynamics(net, row.counterexample, "sat").attractors()
            assert row.phenotype not in {tuple(a[n] for n in result.readouts) for a in attractors}


def test_mapk():
    result = bpan.robustness(mapk("TGFBR_stimulus"), MAPK_READOUTS)
    assert headline(result) == "The phenotype is the same under every update schedule (proved)."
    assert list(by_phenotype(result)) == ["110"]
    assert "default" not in flat(result)
    simplest = bpan.robustness(mapk("DNA_damage"), MAPK_READOUTS, limit=5, timeout=None)
    assert [row.slowed for row in by_phenotype(simplest).values()] == [0, 1, 1, 1, 2]
    assert (simplest.complete, simplest.any_timing, simplest.complete_up_to) == (False, False, 1)
    assert "The list may be incomplete." in headline(simplest)
    assert "more phenotypes than limit=5" in flat(simplest)


@pytest.mark.parametrize("space", [Speeds, lambda net: ScheduleSpace(net, up_to="limit")])
def test_faure_agrees_with_the_exact_sweep(space):
    net = bpan.load(FAURE)
    result = bpan.robustness(net, ["CycB", "Rb"], space(net), timeout=None)
    swept = bpan.sweep(net, space(net), readouts=["CycB", "Rb"]).phenotypes()
    assert result.complete
    assert {text: (row.occurs, row.slowed) for text, row in by_phenotype(result).items()} == {
        f"{row.CycB}{row.Rb}": (
            "always" if row.share == 1 else "sometimes",
            len(row.example.slowed),
        )
        for row in swept.itertuples()
    }


@needs_models
@pytest.mark.parametrize("part", range(2))
def test_published_models(part):
    """The timeout is short, so this checks what is claimed, and not how much."""
    inputs = expected("attractors")
    readouts = expected("fates")
    for key, case in list(expected("robustness").items())[part::9]:
        net = published(key).fix(inputs[key]["fix"])
        result = bpan.robustness(net, readouts[key]["readouts"], timeout=0.3)
        rows = by_phenotype(result)
        assert set(rows) <= {*case["fewest"], *case["open"]}, key
        assert not result.complete or set(case["fewest"]) <= set(rows), key
        for text, row in rows.items():
            if None not in (row.slowed, case["fewest"].get(text)):
                assert row.slowed == case["fewest"][text], key
            if row.occurs != "open" and case["every"].get(text) is not None:
                assert (row.occurs == "always") == case["every"][text], key


def test_a_dropped_node_is_an_idle_slot_in_a_family():
    rules = {"g0": "!g0 & g1", "g1": "g1 & !g0 | !g1"}

    def phenotypes(model):
        return set(by_phenotype(bpan.robustness(model, ["g0", "g1"], ScheduleSpace(list(model)))))

    assert phenotypes(rules) < phenotypes(rules | {"z": "g0"})


def test_a_steady_read_out_beside_an_oscillation_is_no_steady_state():
    (row,) = by_phenotype(bpan.robustness({"a": "1", "clock": "!clock"}, ["a"])).values()
    assert (row.occurs, row.any_timing, row.steady) == ("always", True, False)


def test_more_free_inputs_than_attractors_could_be_listed_for():
    rules = {"a": "!a & " + " & ".join(f"!u{i}" for i in range(40))}
    result = bpan.robustness(rules, ["a"])
    assert {text: row.occurs for text, row in by_phenotype(result).items()} == {
        "0": "always",
        "*": "always",
    }
    assert "The settings of the free inputs u0, u1, u2 and 37 more are pooled" in flat(result)
    assert bpan.find_schedule(rules, Phenotype({"a": "*"})).schedule.period == 1
    assert bpan.find_schedule(rules, ~Phenotype({"a": "*"})) is None
    assert bpan.find_schedule(rules, NewPhenotype(["a"])) is None


def test_find_schedule_answers_on_a_large_model():
    net = mapk("DNA_damage")
    witness = bpan.find_schedule(net, NewPhenotype(MAPK_READOUTS))
    assert len(witness.schedule.slowed) == 2
    assert tuple(witness.attractor[node] for node in MAPK_READOUTS) != (1, 1, 0)
    assert len(bpan.find_schedule(net, NewPhenotype()).schedule.slowed) == 2
    assert bpan.find_schedule(net, ~Phenotype({"Apoptosis": 1})) is None
    assert bpan.find_schedule(mapk("TGFBR_stimulus"), Phenotype({"Proliferation": 1})) is None


def test_the_witness_of_a_loss():
    outcome = ~Phenotype({"a": "*"})
    witness = bpan.find_schedule(SWITCH, outcome)
    assert witness.attractor is None
    assert headline(witness) == (
        "{(a,b)} is a simplest schedule that gives no attractor with a oscillating "
        "(2 slowed nodes, period 2)."
    )
    assert ~outcome == Phenotype({"a": "*"})
    assert eval(repr(outcome), {"Phenotype": Phenotype}) == outcome


def test_a_space_without_the_synchronous_schedule():
    result = bpan.robustness(SWITCH, space=ScheduleSpace(["a", "b"], "sequential"))
    frame = result.to_frame()
    assert frame["occurs"].tolist() == ["always", "always", "never"]
    assert frame["slowed"].isna().all()
    assert result.witness(2) is None
    assert "1 synchronous phenotype can be lost" in headline(result)
    assert result.plot().get_ylabel() == "phenotype"


@pytest.mark.parametrize("ticks", [0, 1, 3, 10, 30, 60, 100])
@pytest.mark.parametrize("error", [bpan.TimeLimitError, KeyboardInterrupt])
def test_a_stopped_search_claims_only_what_is_true(ticks, error, monkeypatch):
    net = bpan.load(FAURE).fix({"CycD": 1})
    arguments = net, ["CycA", "CycB", "CycE"], Speeds(net, default=(1, 2))
    whole = by_phenotype(bpan.robustness(*arguments, timeout=None))
    monkeypatch.setattr(SWITCHES, "seconds_before_sweeping", 0.3)
    stop_after(monkeypatch, ticks, error)
    if error is KeyboardInterrupt:
        with pytest.raises(bpan.Interrupted) as interruption:
            bpan.robustness(*arguments)
        result = interruption.value.partial
    else:
        result = bpan.robustness(*arguments)
    monkeypatch.undo()
    rows = by_phenotype(result)
    assert result._conclusions.stopped is not None
    assert result.complete == (set(rows) == set(whole) and result.complete)
    for text, row in rows.items():
        assert row.occurs in ("open", whole[text].occurs)
        assert row.slowed in (None, whole[text].slowed)
        assert row.synchronous in (None, whole[text].synchronous)
    if result.complete_up_to is not None:
        assert {text for text in whole if whole[text].slowed <= result.complete_up_to} <= set(rows)
    check_display(result)
    assert result.complete or "(proved)" not in headline(result)


def test_a_phenotype_past_the_limit_may_have_a_simpler_example(monkeypatch):
    """All 27 phenotypes are found early. The unlisted one needs 4 slowed nodes, and has more."""
    claims = []

    def take_turn(turns, take_turn=_survey.Turns.take_turn):
        seconds = take_turn(turns)
        claims.append(survey.evidence.complete_up_to or 0)
        return None if survey.evidence.bound_reached else seconds

    def run(self, make_sweeper, run=_survey.Survey.run):
        nonlocal survey
        survey = self
        run(self, make_sweeper)

    survey = None
    monkeypatch.setattr(_survey.Survey, "run", run)
    monkeypatch.setattr(_survey.Turns, "take_turn", take_turn)
    net = bpan.load("pyboolnet:calzone_cellfate").fix({"TNF": 1, "FASL": 0, "FADD": 1})
    bpan.robustness(net, ["Apoptosis", "NonACD", "Survival"], limit=26, timeout=None, seed=1)
    assert survey.evidence.bound_reached
    assert max(claims) <= 3


def test_an_open_phenotype_may_always_occur():
    result = bpan.robustness({"a": "!a", "b": "a"}, space=["{(b,_)}"])
    undecided = {"occurs": "open", "any_timing": False}
    rows = [
        replace(r, **undecided) if r.occurs == "always" else r for r in result._conclusions.rows
    ]
    result._conclusions = replace(result._conclusions, rows=rows)
    assert "no phenotype always occurs" not in headline(result)


def test_an_artefact_is_called_the_simplest_only_if_that_is_proved():
    result = bpan.robustness({"a": "!a", "b": "a"})
    assert "The simplest is b=0" in flat(result)
    rows = [replace(row, slowed=None) for row in result._conclusions.rows]
    result._conclusions = replace(result._conclusions, rows=rows)
    assert "One of them is b=0" in flat(result)


def test_ctrl_c_in_the_listing_of_attractors_is_not_lost(monkeypatch):
    def interrupted(*arguments, attractors=Search.attractors):
        found = attractors(*arguments)
        found.stopped = Stop.INTERRUPT
        return found

    monkeypatch.setattr(Search, "attractors", interrupted)
    monkeypatch.setattr(SWITCHES, "seconds_before_sweeping", -1e9)
    with pytest.raises(bpan.Interrupted):
        bpan.robustness(SWITCH)
    with pytest.raises(KeyboardInterrupt):
        bpan.find_schedule(SWITCH, Phenotype({"a": "*"}))


def test_solvers_are_freed_where_ctrl_c_cannot_reach(monkeypatch):
    """An interrupted delete() of python-sat frees the solver again later, which is a crash."""
    threads = set()

    def delete(solver, delete=Cadical195.delete):
        if solver.cadical:
            threads.add(threading.current_thread())
        delete(solver)

    gc.collect()  # of the solvers that other tests left open
    monkeypatch.setattr(Cadical195, "delete", delete)
    bpan.robustness(SWITCH)
    assert threads
    assert threading.main_thread() not in threads


def test_the_thread_of_a_solver_passes_errors_on_and_ends_with_its_owner():
    before = set(threading.enumerate())
    owner = SolverThread()
    (thread,) = set(threading.enumerate()) - before
    assert owner.call(int, "3") == 3
    with pytest.raises(ValueError, match="invalid literal"):
        owner.call(int, "three")
    del owner
    gc.collect()
    thread.join(5)
    assert not thread.is_alive()


def test_a_wide_range_of_slownesses():
    """Most of the 96 periods need several slowed nodes, and are not tried before that."""
    space = Speeds(["a", "b"], default=range(1, 13))
    result = bpan.robustness({"a": "!a", "b": "a"}, space=space, timeout=10)
    assert [row.example.period for row in by_phenotype(result).values()] == [1, 2, 2]
    assert [point.example.period for point in result.fixedpoints(limit=3)] == [2, 2, 2]


def test_the_slots_of_a_large_family_take_few_gates():
    ring = {f"x{i}": f"!x{(i + 1) % 201}" for i in range(201)}
    system = system_of(model_of(ring))
    reduced = ReducedModel(system, starts_of(system.net, None), ["x0"], {})
    space = run_space_of(checked_space(ScheduleSpace(list(ring)), system.net.nodes), reduced)
    _, part = itertools.islice(space.simplest_first(), 2)
    with Solver(Monitor()) as solver:
        part.constrain(solver, [solver.one_of(len(times)) for times in part.setup.update_times])
        assert len(solver.wires) < 30 * len(ring)


def test_stopped_fixed_points_are_not_complete(monkeypatch):
    result = bpan.robustness(FAURE, ["CycD"])
    limited = result.fixedpoints(limit=3)
    assert [point.slowed for point in limited] == [0, 1, 1]
    assert not limited.complete
    assert "There may be more: the limit stopped the search." in headline(limited)
    stop_after(monkeypatch, 40, KeyboardInterrupt)
    with pytest.raises(bpan.Interrupted) as interruption:
        result.fixedpoints()
    assert interruption.value.partial[0].steady
    assert not interruption.value.partial.complete


def test_a_faulty_proof_of_completeness_is_caught(monkeypatch):
    """With every phenotype ruled out of the bound, the steady states would seem to be all."""
    monkeypatch.setattr(_survey, "pattern_of", lambda ends: ())
    with pytest.raises(bpan.BpanError, match="does not confirm a complete list"):
        bpan.robustness({"a": "!a & u"}, ["a"])


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"readouts": ["A"]}, bpan.ModelError, 'Did you mean "a"'),
        ({"readouts": []}, bpan.ModelError, "empty"),
        ({"space": Speeds(["a", "z"])}, bpan.ScheduleError, "z"),
        ({"space": []}, bpan.ScheduleError, "space must be"),
        ({"space": ScheduleSpace(["a"], "sequential")}, bpan.ScheduleError, "every node"),
        ({"space": Speeds(["a", "b"], {"a": 9973, "b": 9967})}, bpan.LimitError, "period"),
        ({"limit": -1}, bpan.ArgumentError, "limit"),
        ({"timeout": "soon"}, bpan.ArgumentError, "timeout"),
        ({"seed": 0.5}, bpan.ArgumentError, "seed"),
        ({"jobs": 0}, bpan.ArgumentError, "jobs"),
    ],
)
def test_bad_input_is_refused_before_any_work(options, error, words, monkeypatch):
    monkeypatch.setattr(_survey.Survey, "run", None)
    with pytest.raises(error, match=words):
        bpan.robustness(SWITCH, **options)


def test_a_fitted_space_is_refused():
    fitted = bpan.fit(SWITCH, [bpan.Fate({"a": 1}, {"a": 1, "b": 0})]).space
    with pytest.raises(bpan.ScheduleError, match="Try a list"):
        bpan.robustness(SWITCH, space=fitted)


def test_the_result_as_a_table():
    result = bpan.robustness({"steady": "slowed", "slowed": "steady"})
    assert list(result.to_frame()) == [
        *("steady_", "slowed_", "occurs", "any_timing", "synchronous", "steady", "slowed"),
        *("example", "counterexample", "lockstep"),
    ]
    assert len(pandas.DataFrame(result)) == 3
    assert pickle.loads(pickle.dumps(result)).to_frame().equals(result.to_frame())
    assert list(result.fixedpoints().to_frame())[2:] == ["steady", "slowed", "example"]
    with pytest.raises(bpan.ArgumentError, match="no row 3"):
        result.witness(3)


def test_one_seed_gives_one_result():
    arguments = bpan.load(FAURE).fix({"CycD": 1}), ["CycA", "CycB", "CycE"]
    space = Speeds(arguments[0], default=(1, 2))
    first, second = (bpan.robustness(*arguments, space, seed=5, jobs=jobs) for jobs in (1, 2))
    assert by_phenotype(first) == by_phenotype(second)


def test_the_command(tmp_path, capsys):
    model = tmp_path / "switch.bnet"
    model.write_text("a, b\nb, a\n")

    def output(*flags):
        assert main(["robustness", str(model), *flags]) == 0
        return capsys.readouterr().out

    assert "2 phenotypes always occur" in output()
    facts = json.loads(output("--family", "sequential", "--format", "json"))
    assert [row["occurs"] for row in facts["phenotypes"]] == ["always", "always", "never"]
    assert facts["complete"]
    assert output("--fixed-points", "--format", "csv").splitlines()[:2] == [
        "a,b,steady,slowed,example",
        "0,0,True,0,synchronous",
    ]
    assert main(["robustness", str(model), "--slowness", "1:2", "--max-slowed", "2"]) == 2
    assert "only one of" in capsys.readouterr().err
