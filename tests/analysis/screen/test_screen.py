"""Screens and interventions on small examples, and against fates on each mutant."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import naive
import pandas
import pytest
from displays import check_display, flat
from processes import cluster_that_loses_a_worker

import bpan_colomoto as bpan
from bpan_colomoto._support._switches import SWITCHES
from bpan_colomoto.analysis.screen import _simulation

CALZONE = (
    "pyboolnet:calzone_cellfate",
    {"TNF": 1, "FADD": 1, "ATP": 1, "cIAP": 1, ...: 0},
    ["Apoptosis", "NonACD", "Survival"],
)
RACE = {"on": "1", "a": "on & !b", "b": "on & !a", "out": "a & !b"}
#: Of the pairs in version 0.2: the rows, and the sums of share, low and high by row number.
RELEASED = [3748, 1861815.8125, 1809040.8498583697, 1921316.0192711162]


def levels_of(label):
    parts = () if label == "wild type" else (part.split("=") for part in label.split(", "))
    return {node: int(level) for node, level in parts}


def rows_of(frame, mutant, condition="initial"):
    rows = frame[(frame["mutant"] == mutant) & (frame["condition"] == condition)]
    return rows.drop(columns=["condition", "mutant"])


@pytest.fixture(params=["compiled", "plain"])
def path(request, monkeypatch):
    monkeypatch.setattr(
        SWITCHES, "max_mutants_without_kernel", 0 if request.param == "compiled" else 10**9
    )


@pytest.mark.parametrize("seed", range(16))
def test_the_shortcuts_give_what_the_plain_runs_give(seed, monkeypatch):
    """Some mutants are exact and some drawn, from one start or many, in every kind of space."""
    model = naive.random_model(seed, 10)
    rng = random.Random(seed)
    net = model.network()
    free = rng.sample(model.nodes, seed % 3 * 2)
    initial = {n: rng.randint(0, top) for n, top in model.tops.items() if n not in free}
    listed = [bpan.BlockParallel(naive.random_oblocks(rng, model.nodes)) for _ in range(3)]
    space = [None, bpan.Speeds(net, default=(1, 5)), listed, bpan.ScheduleSpace(net, max_slowed=4)]
    options = {"space": space[seed % 4], "sample": [None, None, 1500][seed // 4 % 3], "seed": seed}
    if seed >= 12:  # as if the starts were very many
        monkeypatch.setattr(SWITCHES, "max_exact_runs_per_mutant", 8)
        monkeypatch.setattr(SWITCHES, "max_synchronous_starts", 8)
    frames = []
    for few in 0, 10**9:
        monkeypatch.setattr(SWITCHES, "max_mutants_without_kernel", few)
        s = bpan.screen(net, initial, model.nodes[:2], 2, candidates=model.nodes[1:7], **options)
        frames.append(s.to_frame())
    assert frames[0].equals(frames[1])


def test_a_released_seed_keeps_its_table():
    frame = bpan.screen(*CALZONE, mutants=2).to_frame()
    sums = [len(frame), *(frame[name] @ frame.index for name in ("share", "low", "high"))]
    assert sums == pytest.approx(RELEASED, rel=1e-12)


def test_minimal_is_missing_while_a_subset_was_not_screened():
    rules = {"a": "0", "b": "0", "c": "0", "out": "a & b | c"}
    mutants = [{"a": 1, "b": 1}, {"a": 1}, {"c": 1}, {"c": 1, "a": 0}, {"b": 1, "a": 1, "c": 1}]
    found = bpan.screen(rules, {...: 0}, mutants=mutants).interventions({"out": 1})
    assert found["minimal"].tolist() == [pandas.NA, True, False, False]
    rules = dict.fromkeys("abcdefg", "0") | {"out": "a"}
    mutants = {"all": dict.fromkeys("abcdefg", 1), "one": {"a": 1}}
    assert bpan.screen(rules, mutants=mutants).interventions({"out": 1})["minimal"].tolist() == [
        False,
        True,
    ]


def test_a_proof_says_whether_it_holds_for_any_timing():
    found = bpan.screen(*CALZONE).interventions({"Apoptosis": 1}).set_index("mutant")
    always = found[found["verdict"] == "always"]["any_timing"].to_dict()
    assert always == {"CASP3=1": True, "CASP8=1": True, "RIP1=0": True, "apoptosome=1": False}
    assert max(map(len, found["beyond"]["apoptosome=1"].schedule.oblocks)) == 5


def test_with_no_time_what_needs_no_solver_is_decided():
    found = bpan.screen(*CALZONE, mutants=2).interventions({"Apoptosis": 1}, timeout=0)
    assert (found.loc[found["verdict"] == "open", "share"] == 1).all()
    assert found.set_index("mutant")["minimal"]["CASP8=1"]
    assert (found["verdict"] == "open").any()


def test_a_cluster_that_loses_a_worker_gives_the_same_table():
    screen = partial(bpan.screen, *CALZONE, mutants=3, sample=30_000, progress=False)
    with cluster_that_loses_a_worker() as client:
        frame = screen(executor=client).to_frame()
    assert frame.equals(screen().to_frame())


@pytest.mark.parametrize("mutant", ["wild type", "CASP8=0", "NFkB=1", "TNFR=0"])
def test_a_mutant_has_the_rows_and_the_draws_of_fates(mutant):
    net, initial, readouts = CALZONE
    s = bpan.screen(*CALZONE, sample=3000, seed=4)
    ours = rows_of(s.to_frame(), mutant).to_numpy().tolist()
    alone = bpan.fates(
        bpan.load(net).fix(levels_of(mutant)), initial, readouts, sample=3000, seed=4
    )
    for f in alone, s.fates(mutant), s.fates(levels_of(mutant)):
        assert (
            f.to_frame().drop(columns=["example", "lockstep"]).to_numpy().tolist()[: len(ours)]
            == ours
        )


def test_named_mutants_ranges_and_conditions(path):
    net = bpan.load({"M": {1: "u", 2: "u & M:1"}, "hi": "M:2", "k": "k", "out": "hi & !k"}).fix(
        {"k": 0}
    )
    mutants = {"capped": {"M": (0, 1)}, "blocked": {"k": 1}, "driven": {"u": 1}}
    s = bpan.screen(net, {...: 0}, ["out"], mutants, {"rest": {}, "fed": {"u": 1}})
    frame = s.to_frame()
    assert list(frame.columns) == [
        "condition",
        "mutant",
        "out",
        "share",
        "low",
        "high",
        "synchronous",
    ]
    assert frame[["condition", "mutant", "out"]].to_numpy().tolist() == [
        [condition, mutant, out]
        for condition, outs in [("rest", (0, 0, 0, 1)), ("fed", (1, 0, 0, 1))]
        for mutant, out in zip(["wild type", *mutants], outs)
    ]
    assert s.fates("capped", "fed").verdicts()["value"].tolist() == [0]
    with pytest.raises(bpan.BpanError, match="'rest', 'fed'"):
        s.fates("capped")
    with pytest.raises(bpan.BpanError, match='Did you mean "capped"'):
        s.fates("caped", "fed")


def test_any_executor_gives_the_same_table(monkeypatch, path):
    usual = bpan.screen(*CALZONE, jobs=1).to_frame()
    with ThreadPoolExecutor(2) as pool:
        assert bpan.screen(*CALZONE, executor=pool).to_frame().equals(usual)
    monkeypatch.setattr(SWITCHES, "screen_seconds_worth_processes", 0)
    assert bpan.screen(*CALZONE, jobs=2).to_frame().equals(usual)


def test_the_frame_of_interventions():
    found = bpan.screen(*CALZONE, mutants=2).interventions({"Apoptosis": 1})
    assert list(found.columns) == [
        "condition",
        "mutant",
        "share",
        "synchronous",
        "verdict",
        "witness",
        "any_timing",
        "beyond",
        "minimal",
    ]
    verdicts = dict(zip(found["mutant"], found["verdict"]))
    assert (verdicts["CASP8=1"], verdicts["MPT=0"]) == ("always", "sometimes")
    check_display(found)
    for text in flat(found), found._repr_html_():
        assert "slowness 1 to 3" in text
        assert "synchronously, but not under every schedule" in text
        assert len(text) < 60_000
    assert type(found.head(3)) is pandas.DataFrame


def test_ctrl_c_keeps_the_finished_mutants(monkeypatch):
    calls = itertools.count()
    separate_results = _simulation.separate_results

    def interrupted(*arguments):
        if next(calls) == 2:
            raise KeyboardInterrupt
        return separate_results(*arguments)

    monkeypatch.setattr(_simulation, "separate_results", interrupted)
    with pytest.raises(bpan.Interrupted) as caught:
        bpan.screen(*CALZONE, jobs=1)
    partial = caught.value.partial
    assert not partial.complete
    assert partial.to_frame()["mutant"].nunique() == 13
    assert str(partial).startswith("Partial, 13 of 45 done")
    assert str(partial.interventions({"NonACD": 1})).startswith("Partial")


def test_a_screen_that_would_not_finish_is_refused_with_its_size():
    ring = {f"x{i}": f"x{(i + 1) % 1001}" for i in range(1001)}
    with pytest.raises(bpan.LimitError, match=r"1,331,336,000 mutants.*candidates="):
        bpan.screen(ring, readouts=["x0"], mutants=3)
    with pytest.raises(bpan.LimitError, match="44 mutants"):
        bpan.screen(*CALZONE, sample=10**13)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"mutants": 4}, "1, 2 or 3"),
        ({"candidates": ["aa"]}, 'Did you mean "a"'),
        ({"candidates": {"a": (0, 2)}}, "levels are 0 to 1"),
        ({"candidates": []}, "empty"),
        ({"candidates": ["a"], "mutants": [{"a": 0}]}, "not with named"),
        ({"mutants": {"m": {"aa": 0}}}, 'Did you mean "a"'),
        ({"mutants": ["a KO"]}, "not a stored mutant"),
        ({"mutants": {"wild type": {"a": 0}}}, "two different"),
        ({"conditions": {"hot": {"a": 2}}}, '"hot" gives a the level 2'),
        ({"conditions": {}}, "conditions must"),
    ],
)
def test_bad_screens(options, words):
    with pytest.raises(bpan.BpanError, match=words):
        bpan.screen(RACE, **options)


def test_an_intervention_is_on_readouts():
    with pytest.raises(bpan.ModelError, match="read-outs are out"):
        bpan.screen(RACE).interventions({"a": 1})
