"""Speeds, read-outs and new phenotypes in all three calls, against brute force."""

import itertools
import json
import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import naive
import naive_across as twin
import pytest
from published_models import expected, needs_models, published

import bpan_colomoto as bpan
from bpan_colomoto import NewFixedPoint, NewPhenotype, Speeds
from bpan_colomoto.model._trap_spaces import settled
from bpan_colomoto.network._network import model_of

FAURE = "pyboolnet:faure_cellcycle"
SEEDS = pytest.mark.parametrize("seed", range(20))


def engines(seed):
    return ["exhaustive", "sat"] if seed % 2 == 0 else ["exhaustive"]


def check_landscape(land, model, results, readouts):
    spectra = land.to_frame()
    table = land.phenotypes()
    phenotypes = table[table["share"] > 0]
    patterns = [*map(tuple, phenotypes[readouts or model.nodes].to_numpy().tolist())]
    keys = [*(("lengths", *lengths) for lengths in spectra["lengths"]), *patterns]
    theirs = twin.landscape(model, results, readouts)
    never = table[table["share"] == 0][readouts or model.nodes].to_numpy().tolist()
    assert set(map(tuple, never)) == twin.synchronous(model, readouts) - set(theirs)
    total = sum(weight for weight, _ in results.values())
    assert sorted(keys, key=str) == sorted(theirs, key=str)
    for key, row in zip(keys, [*spectra.itertuples(), *phenotypes.itertuples()]):
        members, weight, simplest = theirs[key]
        oblocks = row.example.over(model.nodes).oblocks
        assert (row.schedules, row.share) == (members, pytest.approx(weight / total))
        assert row.example in land.space
        assert twin.simplicity(oblocks) == simplest
        alone = {oblocks: (1, model.attractors(naive.blocks_of(oblocks)))}
        assert key in twin.landscape(model, alone, readouts)
    everything = [levels for _, found in results.values() for _, _, levels in found]
    moving = {twin.cut(model, levels, readouts) for levels in everything if "*" in levels}
    assert phenotypes["steady"].tolist() == [pattern not in moving for pattern in patterns]
    steady = len({levels for levels in everything if "*" not in levels})
    assert all(r.new_fixed_points == r.lengths.count(1) - steady for r in spectra.itertuples())

    land.save("land.json")
    again = bpan.Landscape.load("land.json")
    stored = json.loads(Path("land.json").read_text())
    assert again == land
    assert str(again) == str(land)
    for name, select in ("phenotype", list), ("fixed_point", twin.hidden):
        outcome = NewPhenotype(readouts)
        new = sum(w for w, found in results.values() if twin.shows(model, select(found), outcome))
        assert stored["new"][name] * total == new * sum(row["weight"] for row in stored["spectra"])


@SEEDS
def test_a_sweep_of_speeds(seed):
    model, slowness, results = twin.under_every_speed(seed)
    net = model.network()
    for engine, readouts in zip(engines(seed) * 2, [None, model.nodes[:0:-1], model.nodes[:1]]):
        land = bpan.sweep(net, Speeds(net, slowness), readouts=readouts, engine=engine)
        check_landscape(land, model, results, readouts)
        assert land.to_frame()["classes"].equals(land.to_frame()["schedules"])


@pytest.mark.parametrize("seed", range(12))
def test_readouts_merge_phenotypes(seed):
    model = naive.random_model(seed, 4)
    orders = naive.partitioned_orders(model.nodes)
    results = {oblocks: (1, model.attractors(naive.blocks_of(oblocks))) for oblocks in orders}
    for engine in engines(seed):
        land = bpan.sweep(model.network(), readouts=model.nodes[2:], engine=engine)
        check_landscape(land, model, results, model.nodes[2:])


@SEEDS
def test_the_simplest_speeds_with_an_outcome(seed):
    model, slowness, results = twin.under_every_speed(seed)
    net = model.network()
    space = Speeds(model.nodes, slowness)
    for outcome, engine in itertools.product(twin.outcomes(model), engines(seed)):
        hits = [o for o, (_, found) in results.items() if twin.shows(model, found, outcome)]
        witness = bpan.find_schedule(net, outcome, space, engine=engine)
        assert (witness is None) == (not hits)
        if hits:
            oblocks = witness.schedule.over(model.nodes).oblocks
            assert twin.simplicity(oblocks) == min(map(twin.simplicity, hits))
            assert set(oblocks) in map(set, hits)


@SEEDS
def test_sensitivity_to_speeds(seed):
    model, slowness, results = twin.under_every_speed(seed)
    net = model.network()

    def share(hits, holds):
        chances = [(p, hit) for sizes, p, hit in hits if holds(sizes)]
        total = sum(p for p, _ in chances)
        return float(sum(p for p, hit in chances if hit) / total) if total else math.nan

    def check(row, nodes, hits):
        expected = {
            row.index[0]: share(hits, lambda sizes: any(sizes[n] == 1 for n in nodes)),
            row.index[1]: share(hits, lambda sizes: all(sizes[n] > 1 for n in nodes)),
        }
        for column in row.index[3:]:
            k = int(column.removeprefix("size_"))
            expected[column] = share(hits, lambda sizes, k=k: all(sizes[n] == k for n in nodes))
        assert row.drop("difference").to_dict() == pytest.approx(expected, nan_ok=True)

    for outcome, engine in zip(twin.outcomes(model)[::2], [*engines(seed), "auto", "auto", "auto"]):
        hits = [
            (dict(zip(slowness, map(len, o))), p, twin.shows(model, found, outcome))
            for o, (p, found) in results.items()
        ]
        result = bpan.sensitivity(net, outcome, Speeds(net, slowness), engine=engine)
        assert result.share == pytest.approx(share(hits, bool))
        assert len(result.pairs()) == math.comb(sum(c != (1,) for c in slowness.values()), 2)
        for node, row in result.to_frame().iterrows():
            check(row, [node], hits)
        for pair, row in result.pairs().iterrows():
            check(row, pair, hits)


@pytest.mark.no_cover
def test_samples_of_speeds_cover_the_exact_shares():
    net = bpan.load(FAURE)
    space = Speeds(net, {("CycA", "CycE"): (1, 4), ("Rb", "p27", "E2F"): 1, "CycB": (2, 3)})
    exact = bpan.sweep(net, space).to_frame().set_index("lengths")
    land = bpan.sweep(net, space, sample=50_000, jobs=1)
    rows = land.to_frame().set_index("lengths")[:20]
    assert exact["share"][rows.index].between(rows["low"], rows["high"]).sum() >= 15
    assert len(rows["example"].iloc[0].slowed) == len(exact["example"].iloc[0].slowed)
    with ThreadPoolExecutor(3) as pool:
        assert land == bpan.sweep(net, space, sample=50_000, executor=pool)
    assert land.to_frame()["draws"].tolist() != [
        *bpan.sweep(net, space, 50_000, 1).to_frame().draws
    ]
    assert bpan.sweep(net, space, sample=60, engine="sat") == bpan.sweep(net, space, sample=60)

    truth = bpan.sensitivity(net, NewPhenotype(), space).pairs()["together"]
    pairs = bpan.sensitivity(net, NewPhenotype(), space, sample=50_000).pairs()
    assert truth.between(pairs["together_low"], pairs["together_high"]).mean() > 0.8


@pytest.mark.parametrize("seed", range(6))
def test_one_solver_for_many_timings_agrees_with_the_kernel(seed):
    net = naive.random_model(seed, 12).network()
    lands = (bpan.sweep(net, Speeds(net), 30, engine=engine) for engine in ("sat", "exhaustive"))
    assert next(lands) == next(lands)


def test_attractors_that_simulation_misses_are_found_for_each_timing():
    """A lock that one state in 2**14 opens, with a loop behind it."""
    keys = [f"k{i}" for i in range(14)]
    rules = {key: " & ".join(keys) for key in keys} | {"a": "k0 & !b", "b": "a"}
    space = Speeds(["a", "b", "k0"])
    land = bpan.sweep(rules, space, engine="sat")
    assert land == bpan.sweep(rules, space)
    assert len(land.phenotypes()) > 1


def test_idle_nodes_are_counted_and_not_listed():
    idle = {f"x{i}": "0" for i in range(60)}
    net = bpan.load({"a": "!a"} | idle)
    frame = bpan.sweep(net, Speeds(net, default=(1, 2), slowness={"a": 1})).to_frame()
    assert dict(zip(frame["lengths"], frame["schedules"])) == {(1, 1): 3**60 - 1, (2,): 1}
    assert frame["share"].iloc[1] == 2.0**-60


@pytest.mark.parametrize("up_to", [None, "step", "limit"])
def test_a_chain_below_a_constant_is_swept_in_full(up_to):
    net = bpan.load({"x0": "1"} | {f"x{i}": f"!x{i - 1}" for i in range(1, 40)})
    for space in bpan.ScheduleSpace(net, up_to=up_to), Speeds(net):
        land = bpan.sweep(net, space, checkpoint=f"{space.count}.json")
        (row,) = land.to_frame().itertuples()
        schedules = 6**40 if isinstance(space, Speeds) else bpan.ScheduleSpace(40).count
        assert (row.lengths, row.classes, row.schedules) == ((1,), space.count, schedules)
        assert land.phenotypes().iloc[0].tolist()[:41] == [1, 0] * 20 + [True]
        assert land == bpan.sweep(net, space, checkpoint=f"{space.count}.json")
        assert not land.sampled
        assert "100% have the same phenotype." in str(land)


@needs_models
@pytest.mark.parametrize("key", ["011", "025", "103", "244"])
def test_published_models_under_drawn_speeds(key):
    net = published(key).fix(expected("attractors")[key]["fix"])
    for row in bpan.sweep(net, Speeds(net), sample=8).to_frame().itertuples():
        found = bpan.Dynamics(net, row.example, "sat").attractors()
        assert tuple(sorted(attractor.length for attractor in found)) == row.lengths
    witness = bpan.find_schedule(net, NewFixedPoint(), Speeds(net))
    assert witness.schedule in Speeds(net)
    assert witness.attractor.kind == "hidden oscillation"


@needs_models
def test_published_models_that_settle_are_swept_in_full():
    small = ((key, case) for key, case in expected("attractors").items() if case["nodes"] <= 40)
    nets = (published(key).fix(case["fix"]) for key, case in small if int(key) < 200)
    still = [net for net in nets if len(settled(model_of(net)).fixed) == len(net.nodes)]
    assert still
    for net in still:
        frame = bpan.sweep(net).to_frame()
        count = bpan.ScheduleSpace(net, up_to="limit").count
        assert frame[["lengths", "classes", "share"]].to_numpy().tolist() == [[(1,), count, 1]]
