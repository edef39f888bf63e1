"""Screens and interventions, against brute force and against fates on each mutant."""

import dataclasses
import itertools
import random
from concurrent.futures import ThreadPoolExecutor

import naive_fates as twin
import pandas
import pytest
from naive_fates import Truth, column, fate_under

import bpan_colomoto as bpan
from bpan_colomoto.analysis.screen import _screen

CALZONE = (
    "pyboolnet:calzone_cellfate",
    {"TNF": 1, "FADD": 1, "ATP": 1, "cIAP": 1, ...: 0},
    ["Apoptosis", "NonACD", "Survival"],
)
RACE = {"on": "1", "a": "on & !b", "b": "on & !a", "out": "a & !b"}


def levels_of(label):
    parts = () if label == "wild type" else (part.split("=") for part in label.split(", "))
    return {node: int(level) for node, level in parts}


def rows_of(frame, mutant, condition="initial"):
    own = frame[(frame["mutant"] == mutant) & (frame["condition"] == condition)]
    return own.drop(columns=["condition", "mutant"])


@pytest.mark.parametrize("seed", range(24))
def test_screens_and_interventions_equal_brute_force(seed):
    model, initial, readouts, choices = twin.random_question(seed)
    net, readouts, rng = model.network(), readouts[:2], random.Random(seed)
    space = bpan.Speeds(net, choices)
    free = [n for n in model.nodes if n not in (*readouts, *net.inputs, *net.fixed)]
    singles = [[f"{n}=0", f"{n}={model.tops[n]}"] for n in free]
    pairs = (p for two in itertools.combinations(singles, 2) for p in itertools.product(*two))
    labels = ["wild type", *itertools.chain(*singles), *map(", ".join, pairs)]
    truths = {}
    for label in labels:
        mutant = dataclasses.replace(model, fixed=model.fixed | levels_of(label))
        truths[label] = Truth(mutant, initial, readouts, twin.speed_timings(choices))

    exact = bpan.screen(net, initial, readouts, 2, space=space)
    frame = exact.to_frame()
    assert exact.exact and list(dict.fromkeys(frame["mutant"])) == labels
    for label, truth in truths.items():
        assert column(rows_of(frame, label), readouts, "share") == pytest.approx(truth.shares)
        assert column(rows_of(frame, label), readouts, "synchronous") == pytest.approx(
            truth.synchronous
        )

    fate = rng.choice(sorted(truths[rng.choice(labels)].shares, key=str))
    where = dict(zip(readouts[: rng.choice([1, 2])], fate))
    wanted = tuple(where.values())
    shares = {
        label: sum(share for key, share in truth.shares.items() if key[: len(where)] == wanted)
        for label, truth in truths.items()
    }
    found = exact.interventions(where)
    assert column(found, ["mutant"], "share") == pytest.approx(
        {(m,): s for m, s in shares.items() if s}
    )
    assert found["share"].is_monotonic_decreasing
    drawn = bpan.screen(net, initial, readouts, 2, space=space, sample=1, timeout=60)
    for row in pandas.concat([found, drawn.interventions(where)]).itertuples():
        assert row.verdict == ("always" if shares[row.mutant] == 1 else "sometimes")
        if row.verdict == "sometimes":
            start, mu, truth = row.witness.start, row.witness.schedule, truths[row.mutant]
            assert mu in space and tuple(start.values()) in truth.starts
            assert fate_under(truth.model, start, mu, [*where]) != wanted


@pytest.mark.parametrize("mutant", ["wild type", "CASP8=0", "NFkB=1", "TNFR=0"])
def test_a_mutant_has_the_rows_and_the_draws_of_fates(mutant):
    net, initial, readouts = CALZONE
    s = bpan.screen(*CALZONE, sample=3000, seed=4)
    ours = rows_of(s.to_frame(), mutant).to_numpy().tolist()
    alone = bpan.fates(
        bpan.load(net).fix(levels_of(mutant)), initial, readouts, sample=3000, seed=4
    )
    for f in alone, s.fates(mutant), s.fates(levels_of(mutant)):
        assert f.to_frame().drop(columns="example").to_numpy().tolist()[: len(ours)] == ours


def test_named_mutants_ranges_and_conditions():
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


def test_any_executor_gives_the_same_table(monkeypatch):
    usual = bpan.screen(*CALZONE, jobs=1).to_frame()
    with ThreadPoolExecutor(2) as pool:
        assert bpan.screen(*CALZONE, executor=pool).to_frame().equals(usual)
    monkeypatch.setattr(_screen, "_SECONDS_WORTH_PROCESSES", 0)
    assert bpan.screen(*CALZONE, jobs=2).to_frame().equals(usual)


def test_the_display_sets_fragile_mutants_apart_and_marks_needless_pairs():
    found = bpan.screen(*CALZONE, mutants=2).interventions({"Apoptosis": 1})
    assert list(found.columns) == [
        "condition",
        "mutant",
        "share",
        "synchronous",
        "verdict",
        "witness",
    ]
    verdicts = dict(zip(found["mutant"], found["verdict"]))
    assert (verdicts["CASP8=1"], verdicts["MPT=0"]) == ("always", "sometimes")
    for text in str(found), found._repr_html_():
        assert "slowness 1 to 3" in text and "fail under some timing" in text and len(text) < 60_000
    assert type(found.head(3)) is pandas.DataFrame
    small = str(bpan.screen(RACE, {...: 0}, mutants=2).interventions({"out": 1}))
    assert "no better than a=1 alone" in small


def test_the_headline_names_the_strongest_mutants():
    s = bpan.screen(*CALZONE)
    assert str(s).startswith("The wild type gives NonACD in 72% of runs. Of 44 mutants, ")
    assert "NFkB=1 (Survival from 1.1% to 100%)" in str(s).partition("\n")[0]
    assert s.plot().get_yticklabels()[0].get_text() == "wild type"


def test_ctrl_c_keeps_the_finished_mutants(monkeypatch):
    calls, mutant_results = itertools.count(), _screen.mutant_results

    def interrupted(*arguments):
        if next(calls) == 5:
            raise KeyboardInterrupt
        return mutant_results(*arguments)

    monkeypatch.setattr(_screen, "mutant_results", interrupted)
    with pytest.raises(bpan.Interrupted) as caught:
        bpan.screen(*CALZONE, jobs=1)
    partial = caught.value.partial
    assert not partial.complete and partial.to_frame()["mutant"].nunique() == 5
    assert str(partial).startswith("Partial, 5 of 45 done")
    assert str(partial.interventions({"NonACD": 1})).startswith("Partial")


def test_a_screen_that_would_not_finish_is_refused_with_its_size():
    ring = {f"x{i}": f"x{(i + 1) % 1001}" for i in range(1001)}
    with pytest.raises(bpan.LimitError, match="2,000,000 mutants"):
        bpan.screen(ring, readouts=["x0"], mutants=2)
    with pytest.raises(bpan.LimitError, match="44 mutants"):
        bpan.screen(*CALZONE, sample=10**13)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"mutants": 3}, "1 or 2"),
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


def test_a_mutant_gets_no_credit_for_what_the_wild_type_does():
    shown = str(bpan.screen({"a": "1", "b": "1", "out": "a | b"}).interventions({"out": 1}))
    assert shown.startswith("The wild type itself always gives out=1: proved")
    assert "interventions always" not in shown and "as the wild type does" in shown
