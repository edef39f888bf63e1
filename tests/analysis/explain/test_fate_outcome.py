"""The outcome Fate, in find_schedule and sensitivity, against brute force."""

import functools
import itertools
import json
import math
import random
from fractions import Fraction

import naive
import naive_fates as twin
import pytest

import bpan_colomoto as bpan
from bpan_colomoto._support._switches import SWITCHES
from bpan_colomoto.analysis.runs import _proofs
from bpan_colomoto.cli import main

CALZONE = "pyboolnet:calzone_cellfate"
RESTING = {"TNF": 1, "FADD": 1, "ATP": 1, "cIAP": 1, ...: 0}


@functools.cache
def question(seed):
    """A model, an outcome, a space, and each schedule's weight and share of starts with it."""
    model, initial, readouts, choices = twin.random_question(seed)
    net = model.network()
    rng = random.Random(seed)
    starts = twin.starts(model, initial)
    if seed % 3:
        space = bpan.Speeds(net, choices)
        weights = {mu: space.weight(mu) for mu in space}
    else:
        space = bpan.ScheduleSpace(net, up_to=rng.choice([None, "step", "limit"]))
        weights = dict.fromkeys(map(bpan.BlockParallel, naive.partitioned_orders(model.nodes)), 1)
    ends = {mu: [twin.fate_under(model, x, mu, readouts) for x in starts] for mu in weights}
    seen = sorted({*itertools.chain(*ends.values())}, key=str)
    unusual = [fate for fate in seen if fate not in next(iter(ends.values()))]
    fate = rng.choice(unusual or [*seen, (0,) * len(readouts), ("*",) * len(readouts)])
    shares = {
        mu: (weights[mu], Fraction(fates.count(fate), len(starts))) for mu, fates in ends.items()
    }
    return model, bpan.Fate(dict(zip(readouts, fate)), initial), space, shares


def simplicity(mu):
    return len(mu.slowed), mu.period


@pytest.mark.parametrize("seed", range(60))
def test_the_simplest_timing(seed, monkeypatch):
    model, outcome, space, shares = question(seed)
    if seed % 2:
        monkeypatch.setattr(SWITCHES, "max_runs_without_prover", 0)
        monkeypatch.setattr(_proofs._PropertyGroup, "simulating", lambda self: iter(()))
    witness = bpan.find_schedule(model.network(), outcome, space)
    giving = [mu for mu, (_, share) in shares.items() if share]
    assert (witness is None) == (not giving)
    if giving:
        mu = witness.schedule
        where = outcome.where
        assert mu in giving
        assert simplicity(mu) == min(map(simplicity, giving))
        assert tuple(witness.start.values()) in twin.starts(model, outcome.initial)
        assert twin.fate_under(model, witness.start, mu, [*where]) == tuple(where.values())
        assert all(witness.attractor[node] == level for node, level in where.items())


@pytest.mark.parametrize("seed", range(24))
def test_sensitivity_gives_shares_of_runs(seed):
    model, outcome, space, shares = question(seed)

    def share(holds):
        selected = [pair for mu, pair in shares.items() if holds(mu)]
        return (
            float(sum(w * s for w, s in selected) / sum(w for w, _ in selected))
            if selected
            else math.nan
        )

    def size(mu, node):
        return next((len(o) for o in mu.oblocks if node in o), 1)

    def together(mu, a, b):
        if isinstance(space, bpan.Speeds):
            return min(size(mu, a), size(mu, b)) > 1
        return any(a in o and b in o for o in mu.oblocks)

    for sample, within in (None, 1e-12), (60_000, 0.025):
        result = bpan.sensitivity(model.network(), outcome, space, sample)
        ours = [result.share]
        theirs = [share(lambda mu: True)]
        for node, row in result.to_frame().iterrows():
            ours += [row["fast"], row["slowed"], row.get("size_2", math.nan)]
            for sizes in [1], [2, 3, 4], [2]:
                theirs.append(share(lambda mu, node=node, sizes=sizes: size(mu, node) in sizes))
        for pair, row in result.pairs().iterrows():
            ours += [row["apart"], row["together"]]
            for both in False, True:
                theirs.append(share(lambda mu, p=pair, both=both: together(mu, *p) == both))
        assert ours == pytest.approx(theirs, abs=within, nan_ok=True)
        assert result.sampled == bool(sample)
        assert "runs" in str(result)


@pytest.mark.parametrize("seed", range(30))
def test_a_negated_fate_holds_where_no_initial_state_gives_it(seed, monkeypatch):
    model, outcome, space, shares = question(seed)
    baseline = min(shares, key=simplicity)
    starts = twin.starts(model, outcome.initial)
    readouts = [*outcome.where]
    usual = twin.fate_under(model, starts[-1], baseline, readouts)
    negation = ~bpan.Fate(dict(zip(readouts, usual)), outcome.initial)
    total = sum(weight for weight, _ in shares.values())
    share = sum(weight * share for weight, share in shares.values()) / total
    assert bpan.sensitivity(model.network(), ~outcome, space).share == pytest.approx(1 - share)

    def avoids(mu):
        return all(twin.fate_under(model, start, mu, readouts) != usual for start in starts)

    simplest = next(filter(avoids, sorted(shares, key=simplicity)), None)
    for max_exact_runs in 2**22, 0:
        monkeypatch.setattr(SWITCHES, "max_exact_runs", max_exact_runs)
        witness = bpan.find_schedule(model.network(), negation, space)
        assert (witness is None) == (simplest is None)
        if witness:
            assert avoids(witness.schedule)
            assert simplicity(witness.schedule) == simplicity(simplest)
            assert "no initial state" in str(witness)


def test_negation_keeps_the_rest_of_a_fate():
    fate = bpan.Fate({"a": 1}, {"b": 0}, mutant={"c": 1}, name="x")
    assert (~fate).name == "x"
    assert (~fate).initial == fate.initial
    assert (~fate).mutant == fate.mutant
    assert ~fate != fate
    assert ~~fate == fate


def test_order_tells_the_first_matches_where_via_cannot():
    cycle = {"a": "!b", "b": "a"}
    a_first = [{"a": 1}, {"b": 1}]
    for states in a_first, a_first[::-1]:
        assert bpan.find_schedule(cycle, bpan.Fate({}, {...: 0}, via=states))
    assert bpan.find_schedule(cycle, bpan.Fate({}, {...: 0}, order=a_first))
    assert bpan.find_schedule(cycle, bpan.Fate({}, {...: 0}, order=a_first[::-1])) is None


def test_the_simplest_timing_under_which_calzones_cell_survives():
    witness = bpan.find_schedule(CALZONE, bpan.Fate({"Survival": 1}, RESTING))
    assert bpan.Dynamics(CALZONE, witness.schedule).trajectory(witness.start)[-1]["Survival"] == 1
    assert str(witness).startswith("With ")
    assert "The initial state has FADD=1, TNF=1" in str(witness)
    assert bpan.find_schedule(CALZONE, bpan.Fate({"Apoptosis": 1}, RESTING | {"TNF": 0})) is None


def test_a_timeout_says_how_far_the_search_got():
    with pytest.raises(bpan.TimeLimitError, match="had reached 0 slowed nodes"):
        bpan.find_schedule(CALZONE, bpan.Fate({"Survival": 1}, RESTING), timeout=0)


def test_the_commands(capsys):
    flags = [CALZONE, "fate", "--where", "Apoptosis=1", "--from", "TNF=1,FADD=1,ATP=1,cIAP=1,...=0"]
    assert main(["find", *flags, "--format", "json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["start"]["TNF"] == found["phenotype"]["Apoptosis"] == 1
    assert main(["sensitivity", *flags]) == 0
    result = bpan.sensitivity(CALZONE, bpan.Fate({"Apoptosis": 1}, RESTING))
    assert capsys.readouterr().out.splitlines()[:9] == str(result).splitlines()[:9]
    assert main(["sensitivity", *flags, "--not"]) == 0
    headline = capsys.readouterr().out.partition("\n")[0]
    assert headline.startswith(f"Sampled: {1 - result.share:.1%} of 100,000 runs")
    assert "lack the fate Apoptosis=1." in headline
    assert main(["find", CALZONE, "--from", "TNF=1"]) == 2
    assert "--from goes with fate" in capsys.readouterr().err
