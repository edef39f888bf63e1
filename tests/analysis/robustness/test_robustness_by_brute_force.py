"""robustness, and find_schedule on the same solver, against a naive twin over every schedule."""

import itertools
import random
from functools import cache

import naive
import networkx
import pandas
import pytest
from naive_across import cut, outcomes, shows, simplicity, synchronous, under_every_speed

import bpan_colomoto as bpan
from bpan_colomoto import BlockParallel, BlockSequential, Phenotype, ScheduleSpace, Speeds
from bpan_colomoto._support._switches import SWITCHES

SEEDS = range(18)
METHODS = {
    "default": {},
    "solver and simulation": {"seconds_before_sweeping": float("inf")},
    "solver alone": {"seconds_before_sweeping": float("inf"), "first_phenotype_draws": 0},
    "sweep engine first": {"seconds_before_sweeping": -1e9},
}
FAMILIES = [
    {},
    {"up_to": "limit"},
    {"max_slowed": 2, "up_to": "step"},
    {"shapes": [(3,), (2, 2)], "up_to": "limit"},
    {"family": "block-sequential"},
    {"family": "sequential", "up_to": "limit"},
    {"family": "both"},
    {"family": "block-sequential", "max_period": 2},
]


@pytest.fixture(params=METHODS)
def method(request, monkeypatch):
    for name, value in METHODS[request.param].items():
        monkeypatch.setattr(SWITCHES, name, value)


def blocks(model, schedule):
    if isinstance(schedule, BlockParallel):
        return naive.blocks_over(schedule, model.nodes)
    return tuple(schedule.over(model.nodes).blocks())


def slowed(schedule):
    return len(schedule.slowed) if isinstance(schedule, BlockParallel) else None


@cache
def speeds_case(seed):
    model, slowness, results = under_every_speed(seed)
    members = {BlockParallel(oblocks): found for oblocks, (_, found) in results.items()}
    return model, Speeds(model.nodes, slowness), members


@cache
def family_case(seed):
    model = naive.random_model(100 + seed, 4)
    options = FAMILIES[seed % len(FAMILIES)]
    every_schedule = ScheduleSpace(model.nodes, **options | {"up_to": None})
    members = {mu: model.attractors(blocks(model, mu)) for mu in every_schedule}
    return model, ScheduleSpace(model.nodes, **options), members


@cache
def list_case(seed):
    rng = random.Random(seed)
    model = naive.random_model(200 + seed, 4)
    first, second, *rest = model.nodes
    schedules = [BlockParallel(naive.random_oblocks(rng, model.nodes)) for _ in range(3)]
    schedules.append(BlockParallel([(first, None, second, None, None)]))
    if seed % 2:
        schedules.append(BlockSequential([{first}, {second, *rest}]))
        schedules.append(bpan.Periodic([{first}, {first, second}, set(rest)]))
    return model, schedules, {mu: model.attractors(blocks(model, mu)) for mu in schedules}


CASES = [
    *((speeds_case, seed) for seed in SEEDS),
    *((family_case, seed) for seed in SEEDS),
    *((list_case, seed) for seed in SEEDS[::3]),
]


def readouts_of(model, seed):
    return random.Random(seed).sample(model.nodes, 1 + seed % 3)


def known(value):
    return None if pandas.isna(value) else value


@pytest.mark.parametrize(("case", "seed"), CASES)
def test_phenotypes(case, seed, method):
    model, space, members = case(seed)
    readouts = readouts_of(model, seed)
    having = {}
    for schedule, attractors in members.items():
        for _, _, levels in attractors:
            having.setdefault(cut(model, levels, readouts), set()).add(schedule)
    in_step = synchronous(model, readouts)
    steady = {cut(model, x, readouts) for x in model.states() if model.update(x, model.nodes) == x}
    all_parallel = None not in map(slowed, members)

    result = bpan.robustness(model.network(), readouts, space, timeout=None, jobs=1)
    rows = result._conclusions.rows
    assert result.complete
    assert result.complete_up_to == len(model.nodes)
    assert sorted(str(row.phenotype) for row in rows) == sorted(map(str, {*having, *in_step}))
    for number, row in enumerate(rows):
        schedules = having.get(row.phenotype, set())
        occurs = {0: "never", len(members): "always"}.get(len(schedules), "sometimes")
        assert row.occurs == occurs
        assert row.synchronous == (row.phenotype in in_step)
        assert row.steady == (row.phenotype in steady)
        assert row.slowed == (min(map(slowed, schedules), default=None) if all_parallel else None)
        assert (row.counterexample is None) == (occurs == "always")
        if row.counterexample is not None:
            assert row.counterexample in space
            assert row.counterexample not in schedules
            assert row.any_timing is False
        witness = result.witness(number)
        assert (witness is None) == (row.example is None) == (occurs == "never")
        if witness is not None:
            assert witness.schedule == row.example
            assert row.example in space
            assert row.slowed in (None, slowed(row.example))
            (found,) = naive.as_tuples([witness.attractor])
            assert found[::2] in [attractor[::2] for attractor in members[row.example]]
            assert cut(model, found[2], readouts) == row.phenotype


@pytest.mark.parametrize(("case", "seed"), CASES)
def test_a_limit_keeps_the_synchronous_and_then_the_simplest(case, seed):
    model, space, _ = case(seed)
    every_row = bpan.robustness(model.network(), model.nodes, space)._conclusions.rows
    result = bpan.robustness(model.network(), model.nodes, space, limit=3)

    def ranks(rows):
        return sorted(
            (not row.synchronous, 0 if row.synchronous else row.slowed or 0) for row in rows
        )

    listed = {row.phenotype for row in result._conclusions.rows}
    assert ranks(result._conclusions.rows) == ranks(every_row)[:3]
    assert result.complete == (len(every_row) <= 3)
    assert result.complete or not result.any_timing
    if not result.complete and result.complete_up_to is not None:
        simple = (r for r in every_row if r.example and r.slowed <= result.complete_up_to)
        assert {row.phenotype for row in simple} <= listed


@pytest.mark.parametrize(("case", "seed"), CASES)
def test_fixed_points(case, seed):
    model, space, members = case(seed)
    having = {}
    for schedule, attractors in members.items():
        for cycle, _, _ in attractors:
            if len(cycle) == 1:
                having.setdefault(cycle[0], set()).add(schedule)
    points = bpan.robustness(model.network(), model.nodes[:1], space).fixedpoints()
    assert points.complete
    assert sorted(tuple(point.values()) for point in points) == sorted(having)
    order = [(not point.steady, point.slowed or 0) for point in points]
    assert order == sorted(order)
    for point in points:
        state = tuple(point.values())
        assert point.steady == (model.update(state, model.nodes) == state)
        assert point.example in having[state]
        if None not in map(slowed, members):
            assert point.slowed == slowed(point.example) == min(map(slowed, having[state]))


def general_graph(model):
    """An edge for each state and each set of nodes, with the nodes of all the sets that give it."""
    graph = networkx.DiGraph()
    for state, size in itertools.product(model.states(), range(1, len(model.nodes) + 1)):
        for block in itertools.combinations(model.nodes, size):
            after = model.update(state, block)
            graph.add_edge(state, after)
            graph.edges[state, after].setdefault("updated", set()).update(block)
    return graph


def fair_phenotypes(model, graph, readouts):
    """Those of the cycles that update every node. Each lies where its constant read-outs hold."""
    found = set()
    for wanted in itertools.product(*(["*", *range(model.tops[n] + 1)] for n in readouts)):
        inside = [
            state
            for state in graph
            if all(end in ("*", level) for end, level in zip(wanted, cut(model, state, readouts)))
        ]
        for component in networkx.strongly_connected_components(graph.subgraph(inside)):
            edges = graph.subgraph(component).edges(data="updated")
            if set().union(*(updated for _, _, updated in edges)) == set(model.nodes):
                found.add(cut(model, naive.enclosing(component), readouts))
    return found


def test_any_timing_agrees_with_every_fair_cycle():
    claims = []
    for seed in range(4 * len(SEEDS)):
        model = naive.random_model(300 + seed, 4)
        readouts = readouts_of(model, seed)[:2]
        graph = general_graph(model)
        result = bpan.robustness(model.network(), readouts, Speeds(model.nodes, default=(1, 2)))
        rows = result._conclusions.rows
        if result.any_timing:
            assert fair_phenotypes(model, graph, readouts) <= {row.phenotype for row in rows}
        inescapable = [
            fair_phenotypes(model, graph.subgraph(component), readouts)
            for component in networkx.attracting_components(graph)
        ]
        for row in rows:
            if row.any_timing:
                assert {row.phenotype} in inescapable
        claims += [result.any_timing, *(row.any_timing for row in rows if not row.steady)]
    assert {True, False} <= set(claims)


@pytest.mark.parametrize(("case", "seed"), [c for c in CASES if c[0] is not list_case][::2])
@pytest.mark.parametrize("draws", [0, 1024])
def test_find_schedule_on_the_solver(case, seed, draws, monkeypatch):
    monkeypatch.setattr(SWITCHES, "first_phenotype_draws", draws)
    model, space, members = case(seed)

    def rank(schedule):
        """A family that is not block-parallel has an order of its own."""
        return simplicity(schedule.over(model.nodes).oblocks) if slowed(schedule) is not None else 0

    for outcome in outcomes(model):
        for negated in (False, True) if isinstance(outcome, Phenotype) or not draws else (False,):
            hits = [mu for mu, found in members.items() if shows(model, found, outcome) != negated]
            asked = ~outcome if negated else outcome
            witness = bpan.find_schedule(model.network(), asked, space, engine="sat")
            assert (witness and rank(witness.schedule)) == min(map(rank, hits), default=None)
            if witness is not None:
                assert witness.schedule in space
                assert witness.schedule in hits
                assert (witness.attractor is None) == (negated != (outcome == bpan.NoCycles()))
