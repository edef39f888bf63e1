"""Fits, against a twin that tries every timing on every observation."""

import dataclasses
import functools
import itertools
import math
import random
from collections import Counter

import naive
import naive_fates as twin
import numpy as np
import pytest
from naive_fates import column

import bpan_colomoto as bpan
from bpan_colomoto._support._monitor import Monitor
from bpan_colomoto._support._switches import SWITCHES
from bpan_colomoto.analysis.fit import _observations, _population, _problem, _search
from bpan_colomoto.analysis.fit._local_search import local_search
from bpan_colomoto.network._network import model_of
from bpan_colomoto.schedules._any_space import checked_space


def mutant_of(model, fate):
    return dataclasses.replace(model, fixed=model.fixed | dict(fate.mutant or {}))


def run_of(model, start, blocks):
    """The states of a run, until it has been round its cycle often enough for any way."""
    states = [start]
    while states[:: len(blocks)].count(states[-1]) < 4:
        states += model.substeps(states[-1], blocks)
    return states


def holds(model, fate, blocks):
    mutant = mutant_of(model, fate)

    def matches(levels, wanted):
        return all(levels[n] in (v if isinstance(v, tuple) else [v]) for n, v in wanted.items())

    for start in twin.starts(mutant, fate.initial):
        end = dict(zip(fate.where, twin.fate(mutant, start, blocks, [*fate.where])))
        states = map(mutant.named, run_of(mutant, start, blocks) if fate.via else ())
        if matches(end, fate.where) and all(
            any(matches(x, own) for x in states) for own in fate.via
        ):
            return True
    return False


class Case:
    """A random model, with observations that other timings each gave, and the truth about them."""

    def __init__(self, seed):
        rng = random.Random(seed)
        (self.model, initial, _, self.choices) = twin.random_question(seed)
        self.choices = {n: own if len(own) > 1 else (1, 2) for n, own in self.choices.items()}
        self.timings, self.net = list(twin.speed_timings(self.choices)), self.model.network()
        self.space = bpan.Speeds(self.net, self.choices)
        candidates = {}
        for i in range(10):
            fate = self.observed(rng, initial, f"o{i}")
            candidates[fate] = [holds(self.model, fate, blocks) for blocks, _ in self.timings]
        telling = sorted(candidates, key=lambda fate: all(candidates[fate]))[
            : rng.choice([2, 3, 4])
        ]
        self.seen = telling
        self.met = {fate.name: candidates[fate] for fate in telling}
        self.fitting = self.meeting(self.met)
        self.share = sum(chance for _, chance in self.fitting)

    def observed(self, rng, initial, name):
        model = self.model
        node = rng.choice(self.model.nodes)
        start = {
            n: rng.randint(0, model.tops[n]) for n in rng.sample(model.nodes, rng.choice([0, 2]))
        }
        mutant = {node: rng.randint(0, model.tops[node])} if rng.random() < 0.4 else None
        own = mutant_of(model, bpan.Fate({node: 0}, mutant=mutant))
        state = rng.choice(twin.starts(own, initial | start))
        blocks = rng.choice(self.timings)[0]
        nodes = rng.sample(model.nodes, rng.choice([1, 2]))
        states = run_of(own, state, blocks)[:5]
        where = dict(zip(nodes, twin.fate(own, state, blocks, nodes)))
        via = [
            dict(rng.sample([*own.named(x).items()], 3))
            for x in rng.sample(states, rng.choice([0, 0, 1, 2]))
        ]
        return bpan.Fate(
            {} if via and rng.random() < 0.3 else where,
            initial | start,
            mutant=mutant,
            via=via,
            name=name,
        )

    def meeting(self, labels):
        flags = zip(self.timings, *(self.met[label] for label in labels))
        return [timing for timing, *own in flags if all(own)]

    def fits(self, mu):
        return all(
            holds(self.model, fate, naive.blocks_over(mu, self.model.nodes)) for fate in self.seen
        )

    def check(self, r):
        assert r.verdict == ("fits" if self.share else "impossible")
        assert r.complete
        assert r.low <= r.share <= r.high
        assert bool(r.conflict) == (r.simplest is None)
        alone = [("fits" if any(own) else "impossible") for own in self.met.values()]
        synchronous = [holds(self.model, fate, [self.model.nodes]) for fate in self.seen]
        rows = r.to_frame()[["observation", "synchronous", "verdict"]].to_numpy().T.tolist()
        assert rows == [[*self.met], synchronous, alone]
        assert str(r)
        assert r._repr_html_()
        if self.share:
            assert self.fits(r.simplest)
            assert r.simplest in self.space
            assert r.simplest in r.space
            assert not any(map(self.fits, twin.faster(r.simplest, self.choices)))
            assert all(self.fits(mu) and mu in self.space for mu in r.space.sample(10))
        else:
            assert not self.meeting(r.conflict)
            assert all(self.meeting(set(r.conflict) - {label}) for label in r.conflict)

    def speeds(self):
        shares = Counter()
        for (blocks, chance), node in itertools.product(self.fitting, self.model.nodes):
            shares[node, len(blocks) // sum(node in block for block in blocks)] += (
                chance / self.share
            )
        return shares


case_of = functools.cache(Case)


def speeds_of(r):
    return {key: share for key, share in r.speeds().stack().items() if share}


@pytest.fixture
def force(monkeypatch):
    def force(method):
        monkeypatch.setattr(SWITCHES, "max_exact_runs", 0)
        monkeypatch.setattr(SWITCHES, "max_runs_for_a_fit_proof", 0)
        monkeypatch.setattr(_search, "_COMMON", 1 if method == "draws" else math.inf)
        for module in _search, _population:
            monkeypatch.setattr(module, "MEMBERS", 128)
        if method == "solver":
            monkeypatch.setattr(_search, "DRAWS", 1)
            monkeypatch.setattr(_search, "_MOST_TRIES", 4)
            monkeypatch.setattr(_search, "contradiction", lambda observations: [])
            never = lambda self, i: self._tries.append(((), ()))  # noqa: E731
            monkeypatch.setattr(_population.Populations, "attempt", never)

    return force


@pytest.mark.parametrize("seed", range(40))
def test_a_fit_and_its_predictions_equal_the_twin(seed, force):
    case = case_of(seed)
    r = bpan.fit(case.net, case.seen, space=case.space)
    case.check(r)
    assert r.exact
    assert r.low == r.share == r.high == pytest.approx(case.share)
    alone = [sum(chance for _, chance in case.meeting([label])) for label in case.met]
    assert list(r.to_frame()["share"]) == pytest.approx(alone)
    if case.share:
        assert speeds_of(r) == pytest.approx(case.speeds())
        check_predictions(case, r, seed)
    for method in "draws", "population", "solver":
        force(method)
        r = bpan.fit(case.net, case.seen, space=case.space, seed=seed)
        case.check(r)
        if case.share and method == "population":
            assert r.share == pytest.approx(case.share, rel=0.3)
            assert all(abs(speeds_of(r).get(key, 0) - x) < 0.15 for key, x in case.speeds().items())


def check_predictions(case, r, seed):
    model = case.model
    nodes = case.model.nodes
    initial = twin.random_question(seed + 1)[1]
    initial = dict.fromkeys(initial, 0)
    timings = [(blocks, chance / case.share) for blocks, chance in case.fitting]
    truth = twin.Truth(model, initial, nodes, timings)
    for sample in None, 1:
        f = bpan.fates(case.net, initial, nodes, r.space, sample)
        for node, row in f.verdicts().iterrows():
            assert (row["verdict"], row["value"]) == truth.verdict(node)
            assert all(map(case.fits, row["witness"].schedules if row["witness"] else ()))
    frame = bpan.fates(case.net, initial, nodes, r.space).to_frame()
    assert column(frame, nodes, "share") == pytest.approx(truth.shares)
    assert all(map(case.fits, frame["example"].dropna()))
    drawn = column(bpan.fates(case.net, initial, nodes, r.space, 20_000).to_frame(), nodes, "share")
    assert all(abs(drawn.get(fate, 0) - share) < 0.02 for fate, share in truth.shares.items())
    mutant = dataclasses.replace(model, fixed=model.fixed | {nodes[0]: 1})
    frame = bpan.screen(case.net, initial, nodes, {"m": {nodes[0]: 1}}, space=r.space).to_frame()
    truth = twin.Truth(mutant, initial, nodes, timings)
    assert column(frame[frame["mutant"] == "m"], nodes, "share") == pytest.approx(truth.shares)


@pytest.mark.parametrize("method", ["draws", "population"])
def test_the_intervals_cover_the_share(method, force):
    rules = {"on": "1"} | {f"{x}{i}": f"on & !{y}{i}" for i in range(3) for x, y in ("ab", "ba")}
    seen = [bpan.Fate({f"a{i}": 1}) for i in range(3)]
    share = bpan.fit(rules, seen, {...: 0}).share
    force(method)
    found = [bpan.fit(rules, seen, {...: 0}, seed=seed, jobs=1) for seed in range(50)]
    assert sum(r.low <= share <= r.high for r in found) >= 44
    assert all(r.high < 1.6 * r.low and not r.exact for r in found)


@pytest.mark.parametrize("seed", range(12))
def test_a_fate_with_a_mutant_and_a_way_is_an_outcome(seed):
    case = case_of(seed)
    for fate in case.seen:
        witness = bpan.find_schedule(case.net, fate, case.space)
        assert (witness is not None) == any(case.met[fate.name])
        if witness:
            one = dataclasses.replace(fate, initial=witness.start)
            assert holds(case.model, one, naive.blocks_over(witness.schedule, case.model.nodes))
            assert list(witness.run().columns[3:]) == case.model.nodes
            assert str(witness)
            share = sum(x for blocks, x in case.timings if holds(case.model, one, blocks))
            assert bpan.sensitivity(case.net, one, case.space).share == pytest.approx(share)


def test_the_local_search_finds_a_fit_of_many_observations():
    rules = {"on": "1"} | {f"{x}{i}": f"on & !{y}{i}" for i in range(30) for x, y in ("ab", "ba")}
    seen = [bpan.Fate({f"a{i}": 1}, {...: 0}) for i in range(30)]
    net = model_of(rules)
    question = _problem.FitProblem(
        _observations.observations_of(net, seen, None), checked_space(None, net.nodes)
    )
    search = local_search(question, range(30), np.random.default_rng(0), Monitor(timeout=60))
    timing = next(timing for timing in search if timing is not None)
    assert question.holds(range(30), timing[None], Monitor()).all()
