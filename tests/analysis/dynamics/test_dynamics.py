"""Steps and attractors."""

import pickle
import random
import re
from collections import Counter
from dataclasses import replace

import naive
import networkx
import pandas
import pytest
from colomoto import minibn
from published_models import expected, needs_models, published

import bpan_colomoto as bpan
from bpan_colomoto._support._switches import SWITCHES

FAURE = "pyboolnet:faure_cellcycle"
ENGINES = "exhaustive", "sat"


def check_against_the_twin(model, mu, blocks):
    net = model.network()
    twin = model.attractors(blocks)
    assert naive.as_tuples(bpan.Dynamics(net, mu).attractors()) == twin
    found = bpan.Dynamics(net, mu, "sat").attractors()
    assert found.complete
    assert naive.as_tuples(found) == [(cycle, None, phenotype) for cycle, _, phenotype in twin]
    dyn = bpan.Dynamics(net, mu)
    for state in model.states()[::5]:
        x = model.named(state)
        after = [*map(model.named, model.substeps(state, blocks))]
        assert list(dyn.substeps(x)) == after
        assert dyn.step(x) == after[-1]
        assert dyn.substep(x, -1) == model.named(model.update(state, blocks[-1]))
    for attractor, (cycle, _, _) in zip(found, twin):
        orbit = [y for x in cycle for y in [x, *model.substeps(x, blocks)[:-1]]]
        assert attractor.orbit() == [*map(model.named, orbit)]
        assert attractor.steady == (model.update(cycle[0], model.nodes) == cycle[0])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("shape", list(naive.shapes(7)), ids=str)
def test_every_shape_agrees_with_the_twin(shape, seed):
    model = naive.random_model(seed + 6 * sum(size**3 for size in shape), 7)
    oblocks = naive.random_oblocks(random.Random(seed), model.nodes, shape)
    slowed = bpan.BlockParallel([oblock for oblock in oblocks if len(oblock) > 1])
    check_against_the_twin(model, slowed, naive.blocks_of(oblocks))


@pytest.mark.parametrize("seed", range(24))
def test_other_kinds_of_schedule_agree_with_the_twin(seed):
    model = naive.random_model(seed, 1 + seed % 6)
    rng = random.Random(seed)
    parts = naive.random_oblocks(rng, model.nodes)
    idle = [(None, *parts[0], None), *parts[1:]]
    repeating = [*parts, set(), rng.sample(model.nodes, 1), *parts[:1]]
    check_against_the_twin(model, bpan.BlockParallel(idle), naive.blocks_of(idle))
    check_against_the_twin(model, bpan.BlockSequential([*parts[:-1], ...]), parts)
    check_against_the_twin(model, bpan.Periodic(repeating), repeating)


@pytest.mark.parametrize("seed", [0, 2])
def test_a_model_that_fills_several_batches_of_lanes(seed):
    model = naive.random_model(seed, 14 - seed)
    oblocks = naive.random_oblocks(random.Random(seed), model.nodes, (2, 3, *[1] * (9 - seed)))
    found = bpan.Dynamics(model.network(), bpan.BlockParallel(oblocks)).attractors()
    assert naive.as_tuples(found) == model.attractors(naive.blocks_of(oblocks))


def test_basins_multiply_across_independent_parts_of_a_large_model():
    rules = bpan.load(FAURE).rules
    copies = {n + i: re.sub(r"\w+", rf"\g<0>{i}", rule) for i in "AB" for n, rule in rules.items()}
    found = bpan.Dynamics(copies | {"u": "u", "v": "1", "w": "v", "z": "w"}).attractors()
    assert sum(a.basin for a in found) == 2**24
    assert Counter(a.length for a in found) == {1: 2, 7: 2 * 9}
    assert {a.basin for a in found if a.steady} == {512 * 512 * 8}


@pytest.mark.parametrize("seed", range(10))
def test_the_graph_is_that_of_minibns_periodic_dynamics(seed):
    net = replace(naive.random_model(seed, 5, multivalued=False), fixed={}).network()
    oblocks = naive.random_oblocks(random.Random(seed), net.nodes)
    theirs = minibn.PeriodicDynamics(naive.blocks_of(oblocks), net.to_minibn()).dynamics()
    ours = bpan.Dynamics(net, bpan.BlockParallel(oblocks)).stg()
    assert isinstance(ours, networkx.DiGraph)
    assert set(ours.edges) == set(theirs.edges)


@pytest.mark.parametrize(
    ("mu", "steady", "hidden", "cycles"),
    [
        ("synchronous", 512, [], [(7, 512)]),
        ("{(Cdc20,CycA)}", 413, [4, 95, 104], [(4, 408)]),
        ("{(Cdc20,CycA),(Rb,E2F,CycE)}", 408, [104, 104], [(4, 408)]),
    ],
)
def test_the_cell_cycle(mu, steady, hidden, cycles):
    found = bpan.Dynamics(FAURE, mu).attractors()
    assert [a.basin for a in found if a.steady] == [steady]
    assert sorted(a.basin for a in found if a.kind == "hidden oscillation") == hidden
    assert [(a.length, a.basin) for a in found if a.kind == "cycle"] == cycles


@pytest.mark.parametrize("seed", range(12))
def test_substep_maps_the_limit_set_onto_that_of_the_next_rotation(seed):
    net = naive.random_model(seed, 6).network()
    mu = bpan.BlockParallel(naive.random_oblocks(random.Random(seed), net.nodes, (1, 2, 3)))
    dyn = bpan.Dynamics(net, mu)
    rotated = bpan.Dynamics(net, mu.shift(-1))
    limit = [x for attractor in dyn.attractors() for x in attractor.states]
    images = [tuple(dyn.substep(x, 0).values()) for x in limit]
    assert sorted(images) == sorted(
        tuple(x.values()) for a in rotated.attractors() for x in a.states
    )
    assert all(rotated.step(dyn.substep(x, 0)) == dyn.substep(dyn.step(x), 0) for x in limit)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(15))
def test_reachable_from_and_trajectories(seed, engine):
    model = naive.random_model(seed, 6)
    oblocks = naive.random_oblocks(random.Random(seed), model.nodes)
    dyn = bpan.Dynamics(model.network(), bpan.BlockParallel(oblocks), engine)
    step = model.steps(naive.blocks_of(oblocks))
    start = model.states()[-1]
    path = naive.trajectory(step, start)
    assert dyn.trajectory(model.named(start)) == [*map(model.named, path)]
    for known in 2, 6:
        reached = {x for x in step if x[:known] == start[:known]}
        for _ in step:
            reached = {step[x] for x in reached}
        found = naive.as_tuples(dyn.attractors(model.named(start[:known])))
        cycles = [cycle for cycle, _, _ in model.attractors(naive.blocks_of(oblocks))]
        assert [cycle for cycle, _, _ in found] == [c for c in cycles if reached & set(c)]


def test_results_read_as_mpbns_do():
    from colomoto_jupyter import tabulate

    found = bpan.Dynamics(FAURE, "{(Cdc20,CycA)}").attractors()
    frame = pandas.DataFrame(found)
    assert frame.to_dict("records") == [a.phenotype for a in found]
    assert len(tabulate(found)) == 5
    assert found.to_frame()["basin"].sum() == 1024
    assert pickle.loads(pickle.dumps(found[0])) == found[0]


def test_attractors_with_one_phenotype_are_distinct():
    short, long = sorted(bpan.Dynamics({"a": "!c", "b": "a", "c": "b"}).attractors(), key=hash)
    assert short.phenotype == long.phenotype
    assert short != long
    assert len({short, long}) == 2


@pytest.mark.parametrize("engine", ENGINES)
def test_a_limit_marks_a_result_incomplete_only_if_it_cuts(engine):
    dyn = bpan.Dynamics(FAURE, "{(Cdc20,CycA)}", engine)
    assert dyn.attractors(limit=5).complete
    part = dyn.attractors(limit=4)
    assert len(part) == 4
    assert not part.complete
    assert str(part).startswith("Incomplete")
    assert part.to_frame().attrs["complete"] is False


def test_millions_of_attractors_print_a_summary():
    found = bpan.Dynamics({f"u{i}": f"u{i}" for i in range(21)}).attractors()
    assert len(found) == 2**21
    assert set(found[-1].values()) == {1}
    assert str(found).startswith("2,097,152 attractors")
    assert len(str(found)) < 20_000


def test_work_that_cannot_finish_is_refused_with_advice():
    inputs = bpan.load({f"u{i}": f"u{i}" for i in range(40)})
    with pytest.raises(bpan.LimitError, match=r"40 free bits.*sat"):
        bpan.Dynamics(inputs, engine="exhaustive").attractors()
    with pytest.raises(bpan.LimitError, match="Fix inputs"):
        bpan.Dynamics(inputs).attractors()
    with pytest.raises(bpan.LimitError, match="init="):
        bpan.Dynamics(inputs).stg()
    part = bpan.Dynamics(inputs).attractors(limit=7)
    assert len(part) == 7
    assert not part.complete
    assert part[0].basin is None


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({"a": 0}, "no level to bee"),
        ({"a": 2, "bee": 0}, "levels are 0 to 1"),
        ({"a": 0.5, "bee": 0}, "levels are 0 to 1"),
        ({"a": 0, "Bee": 0}, 'Did you mean "bee"'),
        ({"a": 0, "bee": 0, "u": 0}, "fixed at 1"),
    ],
)
def test_bad_states(state, words):
    with pytest.raises(bpan.ModelError, match=words):
        bpan.Dynamics(bpan.load({"a": "bee", "bee": "u"}).fix({"u": 1})).step(state)


@pytest.mark.parametrize("seed", range(6))
def test_estimated_basins_are_near_the_counted_ones(seed):
    net = naive.random_model(seed, 8).network()
    dyn = bpan.Dynamics(net, bpan.BlockParallel([net.nodes[:2], net.nodes[2:5]]))
    exact = {attractor: attractor.basin for attractor in dyn.attractors()}
    estimate = dyn.estimate_basins(20_000, seed)
    frame = estimate.to_frame()
    assert frame["draws"].sum() == 20_000
    assert not estimate.attractors.complete
    assert frame.equals(dyn.estimate_basins(20_000, seed).to_frame())
    for attractor, low, high in zip(estimate.attractors, frame["low"], frame["high"]):
        margin = (high - low) / 2
        assert low - margin <= exact[attractor] / sum(exact.values()) <= high + margin


@needs_models
@pytest.mark.parametrize("part", range(4))
def test_published_models(part):
    for key, case in list(expected("attractors").items())[part::12]:
        found = bpan.Dynamics(published(key).fix(case["fix"]), case["schedule"], "sat").attractors()
        assert found.complete
        assert Counter(str(a.length) for a in found) == case["attractors_by_length"], key


@pytest.mark.parametrize("gates", [1, 3000, 4000, 5000, 7000])
def test_cutting_a_simulation_into_short_calls_changes_nothing(gates, monkeypatch):
    """On a large model, a compiled call ends in the middle of a step.

    A rare setting of the inputs starts a long cycle, so most batches of 64 states end sooner.
    """
    ring = {f"r{i}": f"r{i - 1}" for i in range(1, 7)} | {"r0": "!r6 & all(u, v, w, x, y, z)"}
    rules = ring | {"a": "!b", "b": "a", "c": "!c", "d": "c", "e": "d"}
    dyn = bpan.Dynamics(rules, "{(a,b),(c,d,e)}")

    def results():
        estimate = dyn.estimate_basins(1000)
        path = dyn.trajectory("1" * 18)
        return [*estimate.attractors], estimate.draws, path, dyn.reaches(path[0], path[-1]).witness

    whole = results()
    monkeypatch.setattr(SWITCHES, "gates_per_call", gates)
    assert results() == whole
    assert set(whole[0]) <= set(dyn.attractors())


def test_many_attractors_with_tiny_basins():
    """Each ring oscillates only from a few of its states, and the rings' phases combine."""
    rules = {}
    for ring in "abcd":
        for i in range(5):
            others = " | ".join(f"{ring}{j}" for j in range(5) if j != i)
            rules[f"{ring}{(i + 1) % 5}"] = f"{ring}{i} & !({others})"
    counted, solved = (bpan.Dynamics(rules, engine=engine).attractors() for engine in ENGINES)
    assert len(solved) == 1 + (6**4 - 1) // 5
    assert solved == counted


@pytest.mark.parametrize("seed", range(6))
def test_a_step_too_long_to_unroll_is_streamed(seed, monkeypatch):
    model = naive.random_model(seed, 7)
    oblocks = naive.random_oblocks(random.Random(seed), model.nodes)
    monkeypatch.setattr(SWITCHES, "max_table_gates", 0)
    found = bpan.Dynamics(model.network(), bpan.BlockParallel(oblocks)).attractors()
    assert naive.as_tuples(found) == model.attractors(naive.blocks_of(oblocks))


def test_a_step_of_millions_of_substeps():
    """A node that flips at each update comes back if it is updated an even number of times."""
    sizes = 4, 3, 5, 7, 11, 13, 17
    mu = bpan.BlockParallel([(f"x{size}", *[None] * (size - 1)) for size in sizes])
    dyn = bpan.Dynamics({f"x{size}": f"!x{size}" for size in sizes}, mu)
    assert mu.period == 1_021_020
    assert [*dyn.step("0000000").values()] == [mu.period // size % 2 for size in sizes]
    assert [attractor.length for attractor in dyn.attractors()] == [2] * 64
