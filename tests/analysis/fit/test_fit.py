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
from displays import flat
from naive_fates import column

import bpan_colomoto as bpan
from bpan_colomoto._support._monitor import Monitor
from bpan_colomoto._support._switches import SWITCHES
from bpan_colomoto.analysis.fit import _best, _data, _observations, _population, _problem, _search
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


def matches(levels, wanted):
    return all(levels[n] in (v if isinstance(v, tuple) else [v]) for n, v in wanted.items())


def passes(fate, states):
    """Whether the states of a run meet ``via`` and ``order``."""
    later = iter(states)
    if not all(any(matches(state, wanted) for state in later) for wanted in fate.via):
        return False
    times = [[t for t, x in enumerate(states) if matches(x, wanted)] for wanted in fate.order]
    return all(times) and all(a[0] < b[0] for a, b in itertools.pairwise(times))


def holds(model, fate, blocks):
    mutant = mutant_of(model, fate)
    for start in twin.starts(mutant, fate.initial):
        end = dict(zip(fate.where, twin.fate(mutant, start, blocks, [*fate.where])))
        states = run_of(mutant, start, blocks) if fate.via or fate.order else ()
        if matches(end, fate.where) and passes(fate, [*map(mutant.named, states)]):
            return not fate.negated
    return fate.negated


class Case:
    """A random model, with observations that other timings each gave, and the truth about them."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.model, initial, _, choices = twin.random_question(seed)
        self.choices = {node: ks if len(ks) > 1 else (1, 2) for node, ks in choices.items()}
        self.timings, self.net = list(twin.speed_timings(self.choices)), self.model.network()
        self.space = bpan.Speeds(self.net, self.choices)
        candidates = {}
        for i in range(10):
            fate = self.observed(rng, initial, f"o{i}")
            candidates[fate] = [holds(self.model, fate, blocks) for blocks, _ in self.timings]
        telling = self.chosen(rng, candidates)
        self.seen = telling
        self.met = {fate.name: candidates[fate] for fate in telling}
        self.fitting = self.meeting(self.met)
        self.share = sum(chance for _, chance in self.fitting)

    def chosen(self, rng, candidates):
        return sorted(candidates, key=lambda fate: all(candidates[fate]))[: rng.choice([2, 3, 4])]

    def observed(self, rng, initial, name):
        model = self.model
        node = rng.choice(self.model.nodes)
        start = {
            n: rng.randint(0, model.tops[n]) for n in rng.sample(model.nodes, rng.choice([0, 2]))
        }
        mutant = {node: rng.randint(0, model.tops[node])} if rng.random() < 0.4 else None
        mutated = mutant_of(model, bpan.Fate({node: 0}, mutant=mutant))
        state = rng.choice(twin.starts(mutated, initial | start))
        blocks = rng.choice(self.timings)[0]
        nodes = rng.sample(model.nodes, rng.choice([1, 2]))
        states = run_of(mutated, state, blocks)[:5]
        where = dict(zip(nodes, twin.fate(mutated, state, blocks, nodes)))
        via = [
            dict(rng.sample([*mutated.named(x).items()], 3))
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
        return [timing for timing, *met in flags if all(met)]

    def fits(self, mu):
        return all(
            holds(self.model, fate, naive.blocks_over(mu, self.model.nodes)) for fate in self.seen
        )

    def check(self, r):
        assert r.verdict == ("fits" if self.share else "impossible")
        assert r.complete
        assert r.low <= r.share <= r.high
        assert bool(r.conflict) == (r.simplest is None)
        alone = [("fits" if any(met) else "impossible") for met in self.met.values()]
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
        self.check_best(r)

    def check_best(self, r):
        most = max(map(sum, zip(*self.met.values())))
        explained = [label for label in self.met if label not in r.unexplained]
        assert len(explained) == most
        assert r.optimal
        assert (r.best is r) == bool(self.share)
        assert (r.best is None) == (most == 0)
        frame = r.to_frame()
        assert list(frame["explained"]) == [label in explained for label in self.met]
        if r.best is None:
            return
        assert list(r.best.to_frame()["observation"]) == explained
        assert r.best.verdict == "fits"
        if r.best.exact:
            assert r.best.share == pytest.approx(sum(x for _, x in self.meeting(explained)))

        def explains(mu):
            blocks = naive.blocks_over(mu, self.model.nodes)
            return [fate.name for fate in self.seen if holds(self.model, fate, blocks)]

        assert explains(r.best.simplest) == explained
        for mu in twin.faster(r.best.simplest, self.choices):
            assert not set(explained) <= set(explains(mu))
        assert all(set(explained) <= set(explains(mu)) for mu in r.best.space.sample(3))
        for fate, ends in zip(self.seen, frame["ends"]):
            mutant = mutant_of(self.model, fate)
            starts = twin.starts(mutant, fate.initial)
            possible = [twin.fate_under(mutant, x, r.best.simplest, [*fate.where]) for x in starts]
            assert tuple(ends[node] for node in fate.where) in possible

    def speeds(self):
        shares = Counter()
        for (blocks, chance), node in itertools.product(self.fitting, self.model.nodes):
            shares[node, len(blocks) // sum(node in block for block in blocks)] += (
                chance / self.share
            )
        return shares


class DiscordantCase(Case):
    """Observations with negation and ``order``, of which seldom all can be met."""

    def observed(self, rng, initial, name):
        fate = super().observed(rng, initial, name)
        if rng.random() < 0.4:
            mutated = mutant_of(self.model, fate)
            start = rng.choice(twin.starts(mutated, fate.initial))
            states = run_of(mutated, start, rng.choice(self.timings)[0])[:6]
            changes = [
                {node: level}
                for before, after in itertools.pairwise(map(mutated.named, states))
                for node, level in after.items()
                if level != before[node]
            ]
            order = changes[: rng.choice([2, 3])]
            fate = dataclasses.replace(fate, where={} if order else fate.where, order=order)
        return ~fate if rng.random() < 0.5 else fate

    def chosen(self, rng, candidates):
        return sorted(candidates, key=lambda fate: len(set(candidates[fate])))[-6:]


case_of = functools.cache(Case)


@pytest.fixture(autouse=True)
def no_search_for_artefacts(monkeypatch):
    """Each would start the tools of the other modes."""
    monkeypatch.setattr(_data, "artefacts_of", lambda *arguments: {})


def speeds_of(r):
    return {key: share for key, share in r.speeds().stack().items() if share}


@pytest.fixture
def force(monkeypatch):
    def force(method):
        monkeypatch.setattr(SWITCHES, "max_exact_runs", 0)
        monkeypatch.setattr(SWITCHES, "max_runs_for_a_fit_proof", 0)
        monkeypatch.setattr(SWITCHES, "common_fit_hits", 1 if method == "draws" else math.inf)
        monkeypatch.setattr(SWITCHES, "population_size", 128)
        monkeypatch.setattr(SWITCHES, "best_fit_timings", 16)
        monkeypatch.setattr(_best, "_PATIENCE", 0 if method == "solver" else 3)
        if method == "solver":
            monkeypatch.setattr(SWITCHES, "fit_draws", 1)
            monkeypatch.setattr(SWITCHES, "max_population_tries", 4)
            monkeypatch.setattr(_search, "contradictions", lambda observations: [])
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


@pytest.mark.parametrize("seed", range(100, 110))
def test_negation_order_and_the_best_partial_fit_equal_the_twin(seed, force):
    case = DiscordantCase(seed)
    case.check(bpan.fit(case.net, case.seen, space=case.space))
    force("solver" if seed % 2 else "population")
    case.check(bpan.fit(case.net, case.seen, space=case.space, seed=seed))


@pytest.mark.parametrize("seed", range(8))
def test_initial_states_that_are_searched_give_the_verdict_and_a_lower_bound(
    seed, force, monkeypatch
):
    case = case_of(seed)
    for module in _problem, _data:
        monkeypatch.setattr(module, "MAX_STARTS", 1)
    for _ in range(2):
        r = bpan.fit(case.net, case.seen, space=case.space)
        case.check(r)
        assert r.share <= case.share + 1e-9
        force("solver")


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


def test_the_intervals_of_a_prediction_cover_its_exact_value(force):
    """Either of two nodes may win a race, and the experiment does not tell which."""
    rules = {"on": "1", "a": "on & !b", "b": "on & !a", "won": "a & !b | b & !a"}
    seen = [bpan.Fate({"won": 1})]

    def prediction(seed):
        space = bpan.fit(rules, seen, {...: 0}, seed=seed, jobs=1).space
        fates = bpan.fates(rules, {...: 0}, ["a"], space, seed=seed, timeout=0, jobs=1)
        return next(row for row in fates._data.shares if row.fate == (1,))

    assert prediction(0).share == pytest.approx(0.5)
    force("population")
    rows = [prediction(seed) for seed in range(40)]
    assert sum(row.low <= 0.5 <= row.high for row in rows) >= 35
    assert all(0.01 < row.high - row.low < 0.1 for row in rows)


def test_a_sample_that_descends_from_one_schedule_bounds_no_prediction(force):
    rules = {"on": "1", "a": "on & !b", "b": "on & !a", "won": "a & !b | b & !a"}
    force("solver")
    r = bpan.fit(rules, [bpan.Fate({"won": 1})], {...: 0})
    fates = bpan.fates(rules, {...: 0}, ["a"], r.space, timeout=0)
    screen = bpan.screen(rules, {...: 0}, ["a"], {"m": {"on": 1}}, space=r.space, timeout=0)
    for result in fates, screen:
        assert set(result.to_frame()["low"]) == {0}
        assert set(result.to_frame()["high"]) == {1}
        assert "may fit and predict otherwise" in flat(result)


@pytest.mark.parametrize("seed", range(12))
def test_a_fate_with_a_mutant_and_a_way_is_an_outcome(seed):
    case = case_of(seed)
    for fate in case.seen:
        witness = bpan.find_schedule(case.net, fate, case.space)
        assert (witness is not None) == any(case.met[fate.name])
        if witness:
            single = dataclasses.replace(fate, initial=witness.start)
            assert holds(case.model, single, naive.blocks_over(witness.schedule, case.model.nodes))
            assert list(witness.run().columns[3:]) == case.model.nodes
            assert str(witness)
            share = sum(x for blocks, x in case.timings if holds(case.model, single, blocks))
            assert bpan.sensitivity(case.net, single, case.space).share == pytest.approx(share)


def test_the_local_search_finds_a_fit_of_many_observations():
    rules = {"on": "1"} | {f"{x}{i}": f"on & !{y}{i}" for i in range(30) for x, y in ("ab", "ba")}
    seen = [bpan.Fate({f"a{i}": 1}, {...: 0}) for i in range(30)]
    net = model_of(rules)
    problem = _problem.FitProblem(
        _observations.observations_of(net, seen, None), checked_space(None, net.nodes)
    )
    rounds = local_search(problem, range(30), 1024, np.random.default_rng(0), Monitor(timeout=60))
    timing = next(timing for timing, failed in rounds if not failed.any())
    assert problem.holds(range(30), timing[None], Monitor()).all()
