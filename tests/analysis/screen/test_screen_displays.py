"""What the displays of a screen and of its interventions show, and what they leave out."""

import re
from itertools import combinations

import naive
import pandas
import pytest
from displays import check_display, flat, headline, table_lines
from fetch_models import FOLDER
from published_models import needs_models

import bpan_colomoto as bpan
from bpan_colomoto._support._switches import SWITCHES
from bpan_colomoto._support._words import percent
from bpan_colomoto.analysis.screen._effects import Effects, FateShares
from bpan_colomoto.model._changes import ConditionalClamp
from bpan_colomoto.network._network import model_of

CALZONE = "pyboolnet:calzone_cellfate"
REST = {"FADD": 1, "ATP": 1, "cIAP": 1, ...: 0}
ENDS = ["Apoptosis", "NonACD", "Survival"]
RACE = {"on": "1", "a": "on & !b", "b": "on & !a", "out": "a & !b"}
SYNERGY = {"a": "1", "b": "1", "slow": "!a", "dead": "!a & !b"}


def cells(result):
    """The cells of each row of the display."""
    check_display(result)
    return [re.split(" {2,}", line) for line in table_lines(result)[1:]]


def shown_mutants(result):
    return list(dict.fromkeys(row[0] for row in cells(result)))


def fates_by_mutant(screen, readouts):
    shares = {}
    for row in screen.to_frame().query("share > 0").to_dict("records"):
        fate = tuple(str(row[node]) for node in readouts)
        shares.setdefault(row["mutant"], {})[fate] = row["share"]
    return shares


def test_a_synthetic_lethal_pair_leads_although_one_member_changes_every_run():
    screen = bpan.screen(SYNERGY, mutants=2)
    assert shown_mutants(screen) == ["wild type", "a=0, b=0", "a=0"]
    assert headline(screen).endswith("1 of 4 combinations differs from all its subsets: a=0 + b=0.")


def test_two_mutants_that_rescue_each_other_are_shown():
    rules = {"a": "1", "b": "1", "dead": "a & !b | b & !a"}
    assert shown_mutants(bpan.screen(rules, mutants=2))[1] == "a=0, b=0"


def test_a_sampled_combination_with_a_rare_new_fate_is_shown():
    coins = [f"x{i}" for i in range(6)]
    rules = SYNERGY | {"dead": " & ".join(["!a", "!b", *coins])}
    screen = bpan.screen(rules, mutants=2, sample=2000)
    assert any(row[:3] == ["a=0, b=0", "1", "1"] for row in cells(screen))


def test_a_named_mutant_is_shown_even_if_it_has_no_effect():
    mutants = {"A": {"a": 0}, "B": {"b": 0}, "A and B": {"a": 0, "b": 1}}
    screen = bpan.screen(SYNERGY, mutants=mutants)
    assert shown_mutants(screen) == ["wild type", "A", "B", "A and B"]
    assert cells(screen)[-1][-2:] == ["0%", "as A"]
    assert "1 of 2 single mutants changes the fates: A." in headline(screen)


def test_a_table_that_is_cut_says_so_and_keeps_long_names_apart():
    mutants = {f"{'a long name ' * 4}{i}": {"b": 0} for i in range(40)}
    screen = bpan.screen(SYNERGY, mutants=mutants)
    assert f"Shown: {len(shown_mutants(screen)) - 1} of 40 mutants" in flat(screen)


def test_conditions_that_are_cut_are_counted():
    conditions = {f"c{i}": {"a": i % 2} for i in range(15)}
    screen = bpan.screen(SYNERGY, conditions=conditions)
    n_shown = len({label.partition(":")[0] for label in shown_mutants(screen)})
    assert f"; {n_shown} of 15 conditions" in flat(screen)


@needs_models
def test_the_drug_synergies_of_flobak_lead():
    net = bpan.load(FOLDER / "ginsim" / "Flobak_FullModel_S2_Dataset.zginml")
    (steady,) = bpan.Dynamics(net, "synchronous").fixedpoints()
    screen = bpan.screen(net, dict(steady), mutants=net.perturbations, timeout=0)
    confirmed = {"AKT KO, MEK KO", "AKT KO, TAK1 KO", "MEK KO, PI3K KO", "TAK1 KO, PI3K KO"}
    others = {"MEK KO, betacatenin KO", "MEK KO, p38alpha KO"}
    assert set(shown_mutants(screen)[1:7]) == confirmed | others


@pytest.mark.parametrize("seed", range(8))
def test_an_effect_is_the_distance_to_the_closest_subset(seed):
    model = naive.random_model(seed, 5)
    readouts = model.nodes[:2]
    candidates = model.nodes[1:]
    screen = bpan.screen(
        model.network(), None, readouts, 3, space="synchronous", candidates=candidates
    )
    shares = fates_by_mutant(screen, readouts)

    def distance(first, second):
        return 1 - sum(min(x, shares[second].get(fate, 0)) for fate, x in shares[first].items())

    expected = []
    for label in shares:
        changes = label.split(", ")
        subsets = []
        for size in range(1, len(changes)):
            subsets += map(", ".join, combinations(changes, size))
        expected.append(min(distance(label, subset) for subset in subsets or ["wild type"]))
    effects = Effects(screen._data, FateShares(screen._data), "initial")
    assert effects.effect == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("stimulus", ["TNF", "FASL"])
def test_every_common_fate_of_a_shown_mutant_has_a_row_with_its_shift(stimulus):
    screen = bpan.screen(CALZONE, REST | {stimulus: 1}, ENDS, timeout=0)
    shares = fates_by_mutant(screen, ENDS)
    wild_type = shares["wild type"]
    rows = {(row[0], tuple(row[1:4])): row[4:6] for row in cells(screen)}
    assert len(rows) > len(shown_mutants(screen)) + 1
    for mutant in shown_mutants(screen):
        for fate, share in shares[mutant].items():
            if share >= 0.1:
                assert rows[mutant, fate] == [percent(share), percent(wild_type.get(fate, 0))]


def test_a_large_fall_is_shown_if_no_fate_gains_much():
    rules = {"gate": "0"} | {f"out{i}": f"gate & x{i}" for i in range(4)}
    screen = bpan.screen(rules, space="synchronous")
    assert ["gate=1", "0", "0", "0", "0", "6.2%", "100%"] in [row[:7] for row in cells(screen)]


def test_the_headline_names_the_speeds_and_the_strongest_mutants():
    screen = bpan.screen(CALZONE, REST | {"TNF": 1}, ENDS, timeout=0)
    assert headline(screen) == (
        "The wild type gives NonACD in 72% of runs at the default speeds. "
        "41 of 44 mutants change the fates, including TNFR=0, NFkB=1 and IKK=1."
    )
    assert "Sampling can miss rare schedules" in flat(screen)
    labels = [label.get_text().removesuffix(" †") for label in screen.plot().get_yticklabels()]
    assert labels[:4] == shown_mutants(screen)[:4] == ["wild type", "TNFR=0", "NFkB=1", "IKK=1"]


def test_an_artefact_of_deterministic_updating_is_marked():
    rules = RACE | {"out": "a & b", "on": "u & v", "u": "0", "v": "0"}
    screen = bpan.screen(rules, {...: 0}, mutants=2, candidates=["u", "v"], space="synchronous")
    assert cells(screen)[1] == ["u=1, v=1", "*", "100%", "0%", "100%", "100%", "artefact"]
    assert "u=1 + v=1" in headline(screen)
    assert "Artefact of deterministic updating" in flat(screen)
    assert "default speeds" not in flat(screen)


def test_a_screen_without_mutants_says_how_to_get_some():
    screen = bpan.screen({"a": "b", "b": "a"})
    assert headline(screen).endswith(
        "No mutant was screened. Choose nodes with readouts= or candidates=."
    )


def test_predictions_from_a_sampled_fit_carry_its_warning(monkeypatch):
    monkeypatch.setattr(SWITCHES, "max_exact_runs", 0)
    space = bpan.fit(RACE, [bpan.Fate({"out": 1}, {...: 0})]).space
    screen = bpan.screen(RACE, {...: 0}, space=space, timeout=0)
    for result in screen, screen.interventions({"out": 1}):
        assert "The fit is a sample" in flat(result)


def test_a_needless_pair_is_marked():
    found = bpan.screen(RACE, {...: 0}, mutants=2).interventions({"out": 1})
    assert "no better than a=1 alone" in str(found)


def test_a_mutant_gets_no_credit_for_what_the_wild_type_does():
    found = bpan.screen({"a": "1", "b": "1", "out": "a | b"}).interventions({"out": 1})
    assert headline(found) == ("Proved to give out=1 for any timing: the wild type.")
    assert {row[-1] for row in cells(found)[1:]} == {"as the wild type does"}


def test_a_mutant_that_can_fail_is_not_said_to_do_as_the_wild_type_does():
    found = bpan.screen(CALZONE, REST, ENDS).interventions({"Apoptosis": 0})
    assert "It can fail in 10 of 44 mutants." in headline(found)
    remarks = {row[0]: row[-1] for row in cells(found)}
    assert remarks["DISC_FAS=1"].startswith("fails with")
    assert {row[3] for row in cells(found) if row[-1] == "as the wild type does"} == {"always"}


@pytest.fixture(scope="module")
def unclosed():
    """A screen of a 30-bit counter, which closes no cycle unless ``on`` is knocked out."""
    bits = [f"c{i}" for i in range(30)]
    rules = {"on": "1", "go": "go", "other": "go", "full": f"full | {' & '.join(bits)}"}
    for i, bit in enumerate(bits):
        carry = " & ".join(["on", *bits[:i]])
        rules[bit] = f"{bit} & !({carry}) | !{bit} & {carry}"
    candidates = {"on": 0, "go": 1}
    return bpan.screen(rules, {...: 0}, ["full", "other"], 1, None, "synchronous", timeout=0,
                       candidates=candidates)  # fmt: skip


def test_a_screen_calls_runs_that_close_no_cycle_undecided(unclosed):
    assert headline(unclosed).startswith("The wild type closes no cycle in 100% of runs.")
    assert cells(unclosed)[0][-1] == "undecided"
    assert "on=0" in shown_mutants(unclosed)


def test_an_intervention_whose_runs_close_no_cycle_is_open(unclosed):
    found = unclosed.interventions({"full": 1})
    assert dict(zip(found["mutant"], found["verdict"])) == {"wild type": "open", "go=1": "open"}
    assert pandas.isna(found["synchronous"]).all()
    assert {row[-1] for row in cells(found)} == {"undecided: some runs closed no cycle"}


def test_a_proof_covers_runs_that_close_no_cycle(unclosed):
    best = unclosed.interventions({"other": 1}).iloc[0]
    assert best[["mutant", "share", "synchronous", "verdict"]].tolist() == ["go=1", 1, 1, "always"]


@needs_models
def test_conditional_mutants_have_the_fates_of_the_rewritten_model(monkeypatch):
    monkeypatch.setattr(SWITCHES, "max_mutants_without_kernel", 0)
    (path,) = (FOLDER / "experiments").glob("*.zginml")
    net = bpan.load(path)
    conditional = [
        name
        for name in net.perturbations
        if any(isinstance(change, ConditionalClamp) for change in model_of(net).changes_of(name))
    ][::12]
    readouts = net.nodes[-2:]
    screen = bpan.screen(net, {...: 0}, readouts, conditional, space="synchronous", timeout=0)
    frame = screen.to_frame().set_index("mutant")
    assert len(conditional) == 5
    for name in conditional:
        alone = bpan.fates(net.fix(name), {...: 0}, readouts, "synchronous", timeout=0)
        fate = next(iter(alone))
        where = {node: fate[node] for node in readouts}
        assert frame.loc[name, list(readouts)].to_dict() == where
        assert screen.interventions(where).set_index("mutant")["verdict"][name] == "always"
