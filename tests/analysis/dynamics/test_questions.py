"""The decision problems, on both engines, against the twin's table of steps."""

import itertools
import random

import naive
import networkx
import pytest

import bpan_colomoto as bpan

GRAPHS = [
    {0: 0},
    {0: 0, 1: 1, 2: 2},
    {0: 1, 1: 0},
    {0: 1, 1: 2, 2: 0},
    {0: 0, 1: 0, 2: 0, 3: 1},
    {0: 1, 1: 0, 2: 0, 3: 1},
    {0: 0, 1: 0, 2: 2, 3: 2},
    {0: 1, 1: 2, 2: 3},
    {0: 3, 1: 3, 2: 3},
]


def bijective_model(seed):
    """Each node adds a function of the nodes before it to its own level."""
    rng = random.Random(seed)
    tables = {}
    for i in range(4):
        extra = {row: rng.randrange(2) for row in itertools.product((0, 1), repeat=i)}
        table = {(*row, level): level ^ flip for row, flip in extra.items() for level in (0, 1)}
        tables[f"n{i}"] = [f"n{j}" for j in range(i + 1)], table
    return naive.Model(dict.fromkeys(tables, 1), tables)


MODELS = [
    *(naive.random_model(seed, 2 + seed % 4) for seed in range(40)),
    *map(bijective_model, range(4)),
    naive.Model({"a": 1, "b": 2}, {"a": ([], {(): 1}), "b": ([], {(): 1})}),
    naive.Model({"a": 1, "b": 1}, {n: ([n], {(0,): 0, (1,): 1}) for n in "ab"}),
]


@pytest.fixture(params=itertools.product(range(len(MODELS)), ["exhaustive", "sat"]), ids=str)
def case(request):
    seed, engine = request.param
    model = MODELS[seed]
    oblocks = naive.random_oblocks(random.Random(seed), model.nodes)
    dyn = bpan.Dynamics(model.network(), bpan.BlockParallel(oblocks), engine)
    return model, naive.blocks_of(oblocks), dyn


def levels(state):
    return tuple(state.values())


def test_questions_about_given_states(case):
    model, blocks, dyn = case
    step = model.steps(blocks)
    rng = random.Random(0)
    node = model.nodes[0]
    for state in rng.choices(list(step), k=4):
        x = model.named(state)
        other = rng.choice(list(step))
        assert dyn.step_bit(x, node) == (step[state][0] == 1)
        assert dyn.is_fixed_point(x) == (step[state] == state)
        path = [state]
        for _ in step:
            path.append(step[path[-1]])
        for goal in other, step[state], path[-1]:
            y = model.named(goal)
            assert dyn.steps_to(x, y) == (step[state] == goal)
            assert dyn.reaches(x, y).witness == (path.index(goal) if goal in path else None)
            preimages = [source for source in step if step[source] == goal]
            assert [*map(levels, dyn.preimages(y))] == preimages
            answer = dyn.has_preimage(y)
            assert levels(answer.witness) in preimages if answer else not preimages


def test_fixed_points_and_cycles(case):
    model, blocks, dyn = case
    cycles = [cycle for cycle, _, _ in model.attractors(blocks)]
    fixed = [(x, model.update(x, model.nodes) == x) for x, *others in cycles if not others]
    assert [(levels(x), x.steady) for x in dyn.fixedpoints()] == fixed
    constrained = dyn.fixedpoints({model.nodes[0]: 1})
    assert [*map(levels, constrained)] == [x for x, _ in fixed if x[0] == 1]
    assert dyn.has_fixed_point() == bool(fixed)
    for k, divides in itertools.product([1, 2, 3, 4, 60], [False, True]):
        wanted = [c for c in cycles if (k % len(c) == 0 if divides else k == len(c))]
        assert [c for c, _, _ in naive.as_tuples(dyn.cycles(k, divides=divides))] == wanted
        answer = dyn.has_cycle(k, divides=divides)
        assert naive.as_tuples([answer.witness])[0][0] in wanted if answer else not wanted


def test_questions_about_the_whole_step(case):
    model, blocks, dyn = case
    step = model.steps(blocks)
    if (answer := dyn.is_bijective()).counterexample:
        t, first, second = answer.counterexample
        assert first != second
        assert model.update(levels(first), blocks[t]) == model.update(levels(second), blocks[t])
    assert answer == (len(set(step.values())) == len(step))
    if answer := dyn.is_identity():
        assert all(step[x] == x for x in step)
    else:
        assert step[levels(answer.counterexample)] != levels(answer.counterexample)
    if answer := dyn.is_constant():
        assert set(step.values()) == {levels(answer.witness)}
    else:
        assert len({step[levels(x)] for x in answer.counterexample}) == 2


def test_subdynamics(case):
    model, blocks, dyn = case
    step = model.steps(blocks)
    for graph in GRAPHS:
        pattern = networkx.DiGraph(list(graph.items()))
        matcher = networkx.isomorphism.DiGraphMatcher(networkx.DiGraph(list(step.items())), pattern)
        answer = dyn.find_subdynamics(pattern)
        assert answer == matcher.subgraph_is_monomorphic(), graph
        if answer:
            states = {vertex: levels(state) for vertex, state in answer.witness.items()}
            assert len(set(states.values())) == len(pattern)
            assert all(step[states[tail]] == states[head] for tail, head in graph.items())


def test_the_models_give_both_answers_to_each_question():
    for question in "is_bijective", "is_identity", "is_constant", "has_fixed_point":
        answers = {bool(getattr(bpan.Dynamics(model.network()), question)()) for model in MODELS}
        assert answers == {True, False}


def test_bijectivity_needs_no_step():
    net, mu = bpan.constructions.prime_oblocks(8)
    assert mu.period > 10**15
    assert not bpan.Dynamics(net, mu).is_bijective()
    assert bpan.Dynamics({node: f"!{node}" for node in net.nodes}, mu).is_bijective()
