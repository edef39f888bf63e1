"""Screens and interventions of random networks, against the enumeration of every run."""

import dataclasses
import itertools
import random
from functools import cached_property

import naive_fates as twin
import pandas
import pytest
from naive_fates import Truth, column, fate_under

import bpan_colomoto as bpan
from bpan_colomoto._support._switches import SWITCHES


def mutants_of(candidates, most):
    """Return the levels of every mutant with up to ``most`` changes, by label."""
    mutants = {"wild type": {}}
    for size in range(1, most + 1):
        for nodes in itertools.combinations(candidates, size):
            for levels in itertools.product(*(candidates[node] for node in nodes)):
                label = ", ".join(f"{node}={level}" for node, level in zip(nodes, levels))
                mutants[label] = dict(zip(nodes, levels))
    return mutants


class RandomScreen:
    """A screen of triples and its brute-force answer.

    The candidates may be inputs, read-outs and fixed nodes, at any of their levels.
    """

    def __init__(self, seed):
        model, self.initial, readouts, self.choices = twin.random_question(seed)
        rng = random.Random(seed)
        self.seed = seed
        self.net = model.network()
        self.space = bpan.Speeds(self.net, self.choices)
        self.readouts = readouts[:2]
        spared = rng.choice(model.nodes)
        self.conditions = {"rest": {}, "hot": {rng.choice(model.nodes): 1}}
        self.candidates = {
            node: sorted(rng.sample(range(top + 1), rng.choice([1, 2])))
            for node, top in model.tops.items()
            if node != spared
        }
        self.mutants = mutants_of(self.candidates, 3)
        self.truths = {}
        for condition, label in itertools.product(self.conditions, self.mutants):
            mutant = dataclasses.replace(model, fixed=model.fixed | self.mutants[label])
            initial = self.initial | self.conditions[condition]
            schedules = twin.speed_timings(self.choices)
            self.truths[condition, label] = Truth(mutant, initial, self.readouts, schedules)
        fate = rng.choice(sorted(rng.choice([*self.truths.values()]).shares, key=str))
        asked = self.readouts[: rng.choice([1, 2])]
        self.where = {
            node: (level, rng.choice([level, 0, "*"])) for node, level in zip(asked, fate)
        }
        #: The true share of ``where`` in each condition and mutant.
        self.shares = {
            case: sum(share for fate, share in truth.shares.items() if self.matches(fate))
            for case, truth in self.truths.items()
        }

    def matches(self, fate):
        return all(level in wanted for level, wanted in zip(fate, self.where.values()))

    def screen(self, **options):
        question = self.net, self.initial, self.readouts, 3, self.conditions, self.space
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(SWITCHES, "max_mutants_without_kernel", 0 if self.seed % 5 else 10**9)
            return bpan.screen(*question, candidates=self.candidates, **options)

    @cached_property
    def exact(self):
        return self.screen()

    @cached_property
    def interventions(self):
        return self.exact.interventions(self.where)

    @cached_property
    def rows(self):
        """The interventions of the exact screen, and those of a screen with a single draw."""
        sampled = self.screen(sample=1, timeout=60).interventions(self.where)
        return [*self.interventions.itertuples(), *sampled.itertuples()]

    def always(self, condition, label):
        return self.shares[condition, label] == 1


@pytest.fixture(scope="module", params=range(20))
def example(request):
    return RandomScreen(request.param)


def test_a_screen_lists_every_mutant_in_order(example):
    assert list(dict.fromkeys(example.exact.to_frame()["mutant"])) == list(example.mutants)


def test_the_shares_of_fates_are_exact(example):
    assert example.exact.exact
    frame = example.exact.to_frame()
    for (condition, label), truth in example.truths.items():
        rows = frame[(frame["condition"] == condition) & (frame["mutant"] == label)]
        assert column(rows, example.readouts, "share") == pytest.approx(truth.shares)
        assert column(rows, example.readouts, "synchronous") == pytest.approx(truth.synchronous)


def test_interventions_are_the_mutants_that_give_the_fate_ranked_by_share(example):
    found = example.interventions
    wanted = {case: share for case, share in example.shares.items() if share}
    assert column(found, ["condition", "mutant"], "share") == pytest.approx(wanted)
    assert found["share"].is_monotonic_decreasing


def test_the_verdict_is_always_if_and_only_if_every_run_gives_the_fate(example):
    for row in example.rows:
        always = example.always(row.condition, row.mutant)
        assert row.verdict == ("always" if always else "sometimes")


def test_an_intervention_is_minimal_if_no_proper_subset_always_gives_the_fate(example):
    for row in example.rows:
        changes = example.mutants[row.mutant].items()
        subsets = [label for label, levels in example.mutants.items() if levels.items() < changes]
        needless = any(example.always(row.condition, label) for label in subsets)
        assert row.minimal == (example.always(row.condition, row.mutant) and not needless)


def test_a_counterexample_is_a_run_that_misses_the_fate(example):
    for row in example.rows:
        if failing := row.witness or row.beyond:
            truth = example.truths[row.condition, row.mutant]
            assert not row.any_timing
            assert (failing.schedule in example.space) != example.always(row.condition, row.mutant)
            assert tuple(failing.start.values()) in truth.starts
            fate = fate_under(truth.model, failing.start, failing.schedule, [*example.where])
            assert not example.matches(fate)


def test_a_proof_for_any_timing_holds_in_every_fair_order_of_updates(example):
    for row in example.rows:
        if not (row.witness or row.beyond or pandas.isna(row.any_timing)):
            truth = example.truths[row.condition, row.mutant]
            assert example.always(row.condition, row.mutant)
            assert row.any_timing
            for state in twin.fair_ends(truth.model, truth.starts):
                assert example.matches([state[node] for node in example.where])
