"""find_schedule and sensitivity, against brute force over all schedules."""

import itertools
import math
import random
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import naive
import pytest
from naive_across import outcomes, shows
from published_models import expected, needs_models, published

import bpan_colomoto as bpan
from bpan_colomoto import NewFixedPoint, NewPhenotype, NoCycles, Phenotype, ScheduleSpace
from bpan_colomoto._support._switches import SWITCHES

FAURE = "pyboolnet:faure_cellcycle"
CASES = [*((seed, 3 + seed % 2) for seed in range(24)), (24, 5), (25, 5), (28, 5), (31, 6)]


@cache
def under_every_schedule(seed, n):
    model = naive.random_model(seed, n)
    attractors = cache(model.attractors)
    orders = naive.partitioned_orders(model.nodes)
    return model, {oblocks: attractors(naive.blocks_of(oblocks)) for oblocks in orders}


@pytest.mark.parametrize(("seed", "n"), CASES)
def test_find_schedule_gives_the_simplest_or_none(seed, n):
    model, results = under_every_schedule(seed, n)
    for outcome, engine in itertools.product(outcomes(model), ["auto", "sat"]):
        if engine == "sat" and n > 4 and not isinstance(outcome, NewFixedPoint):
            continue
        hits = [naive.simplicity(o) for o in results if shows(model, results[o], outcome)]
        witness = bpan.find_schedule(model.network(), outcome, engine=engine)
        assert (witness and naive.simplicity(witness.schedule.oblocks)) == min(hits, default=None)
        if witness and witness.attractor is not None:
            twin = model.attractors(naive.blocks_over(witness.schedule, model.nodes))
            (found,) = naive.as_tuples([witness.attractor])
            assert found[::2] in [a[::2] for a in twin]
            assert shows(model, [found], outcome)
            assert witness.new_phenotype == shows(model, [found], NewPhenotype())


def mean(values):
    return sum(values) / len(values) if values else math.nan


@pytest.mark.parametrize(("seed", "n"), CASES)
def test_sensitivity_gives_shares_of_schedules(seed, n):
    model, results = under_every_schedule(seed, n)

    def check(row, nodes, columns, hits):
        def size(oblocks):
            return next((len(o) for o in oblocks if set(nodes) <= set(o)), 1)

        groups = {columns[0]: [1], columns[1]: range(2, n + 1)}
        for column, sizes in (groups | {f"size_{k}": [k] for k in range(2, n + 1)}).items():
            share = mean([hit for oblocks, hit in hits.items() if size(oblocks) in sizes])
            assert row[column] == pytest.approx(share, nan_ok=True), (nodes, column)

    for outcome in outcomes(model)[:: 1 if n < 6 else 5]:
        hits = {oblocks: shows(model, found, outcome) for oblocks, found in results.items()}
        result = bpan.sensitivity(model.network(), outcome, engine="sat" if n == 3 else "auto")
        assert result.share == pytest.approx(mean(list(hits.values())))
        assert (len(result.to_frame()), len(result.pairs())) == (n, math.comb(n, 2))
        for node, row in result.to_frame().iterrows():
            check(row, [node], ["fast", "slowed"], hits)
        for pair, row in result.pairs().iterrows():
            check(row, pair, ["apart", "together"], hits)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("engine", ["exhaustive", "sat"])
def test_sensitivity_of_a_negated_outcome_counts_the_other_schedules(seed, engine):
    model, results = under_every_schedule(2 * seed, 3)
    for outcome in outcomes(model):
        lacks = {oblocks: not shows(model, found, outcome) for oblocks, found in results.items()}
        result = bpan.sensitivity(model.network(), ~outcome, engine=engine)
        assert result.outcome == ~outcome
        assert result.share == pytest.approx(mean(list(lacks.values())))
        for node, row in result.to_frame().iterrows():
            fast = [hit for oblocks, hit in lacks.items() if (node,) in oblocks]
            slowed = [hit for oblocks, hit in lacks.items() if (node,) not in oblocks]
            assert [row["fast"], row["slowed"]] == pytest.approx([mean(fast), mean(slowed)])


def test_the_cell_cycle():
    net = bpan.load(FAURE)

    def creates(mu):
        return not all(state.steady for state in bpan.Dynamics(net, mu).fixedpoints())

    pairs, triples = (ScheduleSpace(net, shapes=[(k,)]) for k in (2, 3))
    creating = list(filter(creates, pairs))
    assert (len(creating), pairs.count, triples.count) == (16, 90, 720)
    assert bpan.find_schedule(net, NewFixedPoint(), triples) is None
    witness = bpan.find_schedule(net, NewFixedPoint())
    assert witness.schedule in creating
    assert set(witness.to_frame()["node"]) == set(witness.attractor.moving)
    assert witness.attractor.moving[0] + "↑" in str(witness)


@pytest.fixture(scope="module")
def exact():
    return bpan.sensitivity(FAURE, NewFixedPoint(), progress=False)


def test_a_node_that_does_what_the_input_does_is_not_said_to_matter(exact):
    change = exact.to_frame()["difference"].round(3)
    assert (change["p27"], change["CycD"], round(exact.baseline, 3)) == (0.029, 0.028, 0.028)
    headline, *tables, notes = str(exact).split("\n\n")
    assert headline == (
        "30.4% of the block-parallel schedules of 10 nodes give a new fixed point. "
        "CycB, cdh1 and Cdc20 matter most."
    )
    assert "+2.8 points" in notes
    assert "6.4% of schedules give such a fixed point whose phenotype is new too" in notes
    assert "CycD" in notes
    assert not any("CycD" in table for table in tables)
    panel = exact.plot()
    labels = [label.get_text() for label in panel.get_yticklabels()]
    assert (labels[0], labels[-1]) == ("CycB", "p27")
    assert "CycD" not in labels
    assert panel.get_legend_handles_labels()[1] == ["baseline: slowing CycD"]
    assert abs(panel.patches[-1].get_width()) < 0.1


def test_without_an_input_the_period_is_said_to_be_enough():
    result = bpan.sensitivity({"a": "!c", "b": "a", "c": "b"}, NoCycles())
    assert result.baseline is None
    assert "period alone" in str(result)


@pytest.mark.parametrize("sample", [None, 2000])
def test_inputs_and_fixed_nodes_never_lead(sample):
    """Only the period decides here, so every node has an effect, and the same one."""
    net = bpan.load({"a": "!a", "input": "input", "mutant": "a"}).fix({"mutant": 1})
    result = bpan.sensitivity(net, NewFixedPoint(), bpan.Speeds(net, {"a": 1}), sample)
    assert result.baseline > 0.2
    assert "No node's speed is seen to matter." in str(result)


def test_a_new_fixed_point_can_be_an_old_oscillation():
    witness = bpan.find_schedule({"a": "!a", "u": "u", "v": "v"}, NewFixedPoint())
    assert witness.new_phenotype is False
    assert "phenotype is not new" in str(witness)
    assert bpan.find_schedule({"a": "!a", "u": "u", "v": "v"}, NewPhenotype()) is None


def test_sampled_sensitivity_has_intervals_that_cover_the_exact_shares(exact):
    sampled = bpan.sensitivity(FAURE, NewFixedPoint(), sample=100_000, jobs=1)
    pairs = sampled.pairs()
    truth = exact.pairs()["together"]
    assert truth.between(pairs["together_low"], pairs["together_high"]).mean() > 0.85
    leader = (exact.to_frame()["difference"] - exact.baseline).abs().idxmax()
    assert f"fixed point. {leader}, " in str(exact)
    assert str(sampled).startswith("Sampled")
    with ThreadPoolExecutor(3) as pool:
        assert bpan.sensitivity(FAURE, NewFixedPoint(), sample=100_000, executor=pool) == sampled


def test_a_network_with_no_loop_gets_none_without_a_search():
    rng = random.Random(0)
    rules = {f"x{i}": f"x{rng.randrange(i)} & !x{rng.randrange(i)} | u" for i in range(1, 2000)}
    assert bpan.find_schedule(rules, NewFixedPoint(), timeout=0) is None


def test_a_search_cut_short_is_not_none(monkeypatch):
    net = bpan.load("pyboolnet:grieco_mapk")
    monkeypatch.setattr(SWITCHES, "seconds_before_refusing", 0.1)
    with pytest.raises(bpan.TimeLimitError, match=r"had reached \d+ slowed nodes at period"):
        bpan.find_schedule(net, Phenotype({"Apoptosis": 1, "Proliferation": 1}), timeout=0.2)
    with pytest.raises(bpan.LimitError, match="max_slowed"):
        bpan.find_schedule(net, Phenotype({"Apoptosis": 1, "Proliferation": 1}))


def test_bad_outcomes():
    with pytest.raises(bpan.ModelError, match='Did you mean "CycB"'):
        bpan.find_schedule(FAURE, Phenotype({"cycB": "*"}))
    with pytest.raises(bpan.ModelError, match='Did you mean "CycB"'):
        bpan.sensitivity(FAURE, NewPhenotype("cycB"))
    with pytest.raises(bpan.BpanError, match=r"NewFixedPoint\(\)"):
        bpan.sensitivity(FAURE, NewFixedPoint)


@needs_models
@pytest.mark.parametrize("part", range(2))
def test_published_models(part):
    cases = expected("attractors")
    for key, simplest in list(expected("new_fixed_points").items())[part::10]:
        net = published(key).fix(cases[key]["fix"])
        witness = bpan.find_schedule(net, NewFixedPoint(), ScheduleSpace(net, max_slowed=6))
        mu = witness and witness.schedule
        assert (mu and {"slowed": len(mu.slowed), "period": mu.period}) == simplest, key
