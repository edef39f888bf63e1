import random
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import naive
import pytest
from published_models import expected, needs_models

import bpan_colomoto as bpan
from bpan_colomoto import ScheduleSpace
from bpan_colomoto._support._switches import SWITCHES

FAURE = "pyboolnet:faure_cellcycle"


def results_of(net, mu):
    found = bpan.Dynamics(net, mu).attractors()
    return tuple(sorted(a.length for a in found)), {tuple(a.values()) for a in found}


def rows(frame, keys):
    return {key: (row.classes, row.schedules) for key, row in zip(keys, frame.itertuples())}


def check_sweep(net, space, **options):
    """A sweep equals one Dynamics run for each member, and its examples are the simplest."""
    members = Counter()
    schedules = Counter()
    simplest = {}

    def simplicity(mu):
        return len(getattr(mu, "slowed", ())), mu.period

    for mu in space:
        lengths, phenotypes = results_of(net, mu)
        for key in [("spectrum", lengths), *phenotypes]:
            members[key] += 1
            schedules[key] += space.weight(mu)
            simplest[key] = min(simplicity(mu), simplest.get(key, simplicity(mu)))
    land = bpan.sweep(net, space, **options)
    spectra = land.to_frame()
    table = land.phenotypes()
    never = table[table["share"] == 0][list(net.nodes)].to_numpy().tolist()
    assert set(map(tuple, never)) == results_of(net, "synchronous")[1] - set(members)
    phenotypes = table[table["share"] > 0]
    keys = [("spectrum", lengths) for lengths in spectra["lengths"]]
    levels = [*map(tuple, phenotypes[list(net.nodes)].to_numpy().tolist())]
    assert rows(spectra, keys) | rows(phenotypes, levels) == {
        key: (members[key], schedules[key]) for key in members
    }
    assert spectra["share"].sum() == pytest.approx(1)
    for key, example in zip(keys + levels, [*spectra["example"], *phenotypes["example"]]):
        lengths, found = results_of(net, example)
        assert key in [("spectrum", lengths), *found]
        assert example in space
        assert simplicity(example) == simplest[key]


@pytest.mark.parametrize("seed", range(24))
def test_a_sweep_equals_one_run_for_each_schedule(seed):
    net = naive.random_model(seed, 1 + seed % 5).network()
    check_sweep(net, ScheduleSpace(net, up_to=[None, "step", "limit"][seed // 8]))


@pytest.mark.parametrize(("seed", "up_to"), [(1, None), (2, "limit"), (4, "limit"), (5, "limit")])
@pytest.mark.no_cover
def test_six_nodes(seed, up_to):
    net = naive.random_model(seed, 6).network()
    check_sweep(net, ScheduleSpace(net, up_to=up_to))


@pytest.mark.parametrize("engine", ["exhaustive", "sat"])
@pytest.mark.parametrize("up_to", [None, "limit"])
@pytest.mark.parametrize("family", ["block-parallel", "block-sequential", "sequential", "both"])
@pytest.mark.parametrize("seed", [1, 2])
def test_every_family_on_both_engines(seed, family, up_to, engine):
    net = naive.random_model(seed, 4).network()
    check_sweep(net, ScheduleSpace(net, family, up_to), engine=engine)


@pytest.mark.parametrize("seed", range(6))
def test_nodes_outside_the_space_stay_fast(seed):
    net = naive.random_model(seed, 10).network()
    check_sweep(net, ScheduleSpace(random.Random(seed).sample(net.nodes, 5), up_to="limit"))


def test_a_model_with_more_results_than_the_kernels_first_tables():
    net = bpan.load({f"u{i}": f"u{i}" for i in range(10)} | {"a": "!b", "b": "a"})
    land = bpan.sweep(net, ScheduleSpace(["a", "b", "u0"], up_to="limit"))
    assert land.phenotypes()["classes"].tolist() == [6] * 1024
    spectra = Counter(results_of(net, mu)[0] for mu in land.space)
    assert dict(land.to_frame()[["lengths", "classes"]].to_numpy()) == spectra


def test_a_large_model_over_a_bounded_space():
    net = bpan.load("pyboolnet:grieco_mapk")
    net = net.fix(dict.fromkeys(net.inputs, 0))
    check_sweep(net, ScheduleSpace(["ERK", "p53", "JNK", "GRB2"], up_to="limit", max_slowed=2))


@pytest.fixture(scope="module")
def faure():
    return bpan.sweep(FAURE, progress=False)


@needs_models
def test_the_full_sweep_of_the_cell_cycle(faure):
    frame = faure.to_frame()
    theirs = {
        tuple(r["lengths"]): (r["classes"], r["schedules"]) for r in expected("faure_spectra")
    }
    assert len(theirs) == 148
    assert rows(frame, frame["lengths"]) == theirs


def test_samples_estimate_shares_of_schedules(faure):
    exact = dict(zip(*faure.to_frame()[["lengths", "share"]].T.to_numpy()))
    land = bpan.sweep(FAURE, sample=200_000, seed=3)
    frame = land.to_frame()
    assert land.sampled
    assert str(land).startswith("Sampled")
    assert frame["draws"].sum() == 200_000
    assert list(frame) == [
        "lengths",
        "new_fixed_points",
        "draws",
        "share",
        "low",
        "high",
        "example",
    ]
    covered = [row.low <= exact[row.lengths] <= row.high for row in frame[:60].itertuples()]
    assert sum(covered) >= 53


def test_a_sample_depends_on_its_seed_alone():
    land = bpan.sweep(FAURE, sample=300_000, seed=1, jobs=1)
    assert land == bpan.sweep(FAURE, sample=300_000, seed=1, jobs=3)
    assert not land.to_frame().equals(bpan.sweep(FAURE, sample=300_000, seed=2).to_frame())
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert land == bpan.sweep(FAURE, sample=300_000, seed=1, executor=pool)
    assert bpan.sweep(FAURE, sample=40, engine="sat") == bpan.sweep(FAURE, sample=40)


@pytest.mark.parametrize("n", [16, 40, 150])
def test_a_space_that_would_not_finish_is_refused_with_the_ways_out(n):
    ring = {f"x{i}": f"x{(i + 1) % n} & x0" for i in range(n)}
    with pytest.raises(bpan.LimitError, match=r"limit classes.*(years|days).*sample=.*max_slowed="):
        bpan.sweep(ring)


def test_a_node_named_like_a_column_gets_a_suffix():
    frame = bpan.sweep({"share": "!steady", "steady": "share"}).phenotypes()
    assert list(frame)[:3] == ["share_", "steady_", "steady"]
    assert frame["share"].tolist() == [1.0]


def test_long_periods_on_many_states():
    """Sets of states stay large for longer than the kernel keeps them."""
    rules = {f"x{i}": f"x{(i + 1) % 16}" for i in range(1, 16)} | {"x0": "!x1 | x7 & x9"}
    space = ScheduleSpace(bpan.load(rules), shapes=[(3, 5, 7), (4, 5)])
    land = bpan.sweep(rules, space, sample=25)
    assert land == bpan.sweep(rules, space, sample=25, engine="sat")
    for row in land.to_frame().itertuples():
        assert results_of(rules, row.example)[0] == row.lengths


def test_a_sample_from_more_shapes_than_can_be_listed():
    rules = {"a": "!b", "b": "a"} | {f"x{i}": "0" for i in range(38)}
    share = bpan.sweep(rules, sample=400).to_frame().set_index("lengths")["share"]
    drawn = ScheduleSpace(bpan.load(rules)).sample(400, seed=1)
    spectra = Counter(
        tuple(a.length for a in bpan.Dynamics(rules, mu).attractors()) for mu in drawn
    )
    lengths, count = spectra.most_common(1)[0]
    assert share[lengths] == pytest.approx(count / 400, abs=0.1)


@pytest.mark.parametrize("up_to", [None, "step", "limit"])
@pytest.mark.parametrize("shape", [(), (2,), (7,), (2, 4), (3, 3), (2, 2, 3), (2, 3, 4, 5)])
def test_the_compiled_listing_follows_the_ranks_from_any_start(shape, up_to):
    from bpan_colomoto.analysis.spaces._shape_selection import ShapeSelection
    from bpan_colomoto.engines.sweep._fillings import Fillings
    from bpan_colomoto.schedules._shape_layout import ShapeLayout

    n = sum(shape) + 2
    rng = random.Random(0)
    for make in ShapeLayout.block_parallel, ShapeLayout.block_sequential:
        layout = make(n, shape if make == ShapeLayout.block_parallel else (*shape, 2), up_to)
        for most in 1, 7, 50, 1000:
            start = rng.randrange(layout.count)
            size = min(3 * most, 200, layout.count - start)
            source = ShapeSelection(layout, layout.count).source(start)
            parts = [*Fillings(tuple(range(n)), layout.heights, source, size).rows(most)]
            assert max(map(len, parts)) <= most
            found = [tuple(row) for part in parts for row in part.tolist()]
            assert found == [layout.unrank(start + i) for i in range(size)]


def test_more_sizes_of_o_block_than_the_kernel_takes_at_once():
    net = bpan.load({"a": "!d", "b": "a", "c": "b", "d": "c"})
    space = bpan.Speeds(net, {"a": 2, "b": 3, "c": 4, "d": 6})
    spectra = Counter(results_of(net, mu)[0] for mu in space)
    frame = bpan.sweep(net, space).to_frame()
    assert len(spectra) > 1
    assert dict(zip(frame["lengths"], frame["schedules"])) == spectra


@pytest.mark.parametrize("seed", range(8))
def test_schedules_that_share_their_work_get_their_own_results(seed, monkeypatch):
    monkeypatch.setattr(SWITCHES, "sweep_sharing_states", 1)
    net = naive.random_model(seed, 8).network()
    nodes = random.Random(seed).sample(net.nodes, 5)
    check_sweep(net, ScheduleSpace(nodes, up_to="limit"))

    def everything():
        spaces = ScheduleSpace(net), ScheduleSpace(net, "block-sequential"), bpan.Speeds(nodes)
        outcome = bpan.NewPhenotype()
        return [bpan.sensitivity(net, outcome), *(bpan.sweep(net, space) for space in spaces)]

    shared = everything()
    monkeypatch.setattr(SWITCHES, "sweep_sharing_states", 2**30)
    assert shared == everything()
