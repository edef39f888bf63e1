"""Each reduction against a direct solution of its source problem."""

import itertools
import math
import random

import naive
import pytest

import bpan_colomoto as bpan
from bpan_colomoto import constructions


@pytest.mark.parametrize("n", range(2, 20))
def test_the_primes_of_lemma_5(n):
    primes = constructions.primes(n)
    assert max(primes) <= n * n
    assert math.prod(primes) > 2**n


@pytest.mark.parametrize("engine", ["exhaustive", "sat"])
def test_the_counter(engine):
    net, mu = constructions.counter(3)
    assert (len(net.nodes), mu.period) == (20, 210)
    dyn = bpan.Dynamics(net, mu, engine)
    assert "".join(map(str, dyn.is_constant().witness.values())) == "0" * 17 + "111"
    counts = [4 * x["b2"] + 2 * x["b1"] + x["b0"] for x in dyn.substeps("0" * 20)]
    assert counts == [1, 2, 3, 4, 5, 6, *[7] * 204]


def iter_cvp_instances(n, count):
    """As many yes-instances as no-instances, in most of which the node starts at 0."""
    found = {True: [], False: []}
    for seed in itertools.count():
        model = naive.random_model(seed, n, multivalued=False)
        state = random.Random(seed).choice(model.states())
        orbit = [state, *model.substeps(state, [model.nodes] * 2**n)]
        if not state[0] or seed % 5 == 0:
            instance = model.network(), model.named(state), model.nodes[0]
            found[any(x[0] for x in orbit)].append(instance)
        if min(map(len, found.values())) == count:
            return [(instance, yes) for yes in found for instance in found[yes][:count]]


REDUCTIONS = {
    "step": constructions.iter_cvp_to_step,
    "step bit": lambda *a: constructions.iter_cvp_to_step(*a, "step-bit"),
    "preimage": constructions.iter_cvp_to_preimage,
    "fixed point": constructions.iter_cvp_to_fixed_point,
    "cycle 2": lambda *a: constructions.iter_cvp_to_limit_cycle(*a, 2),
    "cycle 3": lambda *a: constructions.iter_cvp_to_limit_cycle(*a, 3),
    "constant": constructions.iter_cvp_to_constant,
}
GRAPHS = [
    {0: 0},
    {0: 0, 1: 1},
    {0: 0, 1: 0, 2: 1},
    {0: 1, 1: 0, 2: 0},
    {0: 1, 1: 0, 2: 3, 3: 2},
    {0: 0, 1: 2, 2: 1, 3: 1},
]


@pytest.mark.parametrize("name", REDUCTIONS)
def test_iter_cvp(name):
    for source, yes in iter_cvp_instances(2, 8):
        for engine in "exhaustive", "sat":
            assert REDUCTIONS[name](*source).ask(engine) == yes
    for source, yes in iter_cvp_instances(3, 1) if "cycle" not in name else ():
        assert REDUCTIONS[name](*source).ask() == yes


def test_iter_cvp_to_fixed_point_verification_has_the_opposite_answer():
    for source, yes in iter_cvp_instances(3, 6):
        assert constructions.iter_cvp_to_step(*source, "fixed-point-verification").ask() != yes


@pytest.mark.parametrize("graph", GRAPHS, ids=str)
def test_iter_cvp_to_subdynamics(graph):
    for source, yes in iter_cvp_instances(2, 4):
        for engine in "exhaustive", "sat":
            assert constructions.iter_cvp_to_subdynamics(*source, graph).ask(engine) == yes


@pytest.mark.parametrize("seed", [pytest.param(0, marks=pytest.mark.no_cover), *range(1, 6)])
def test_mod_sat(seed):
    rng = random.Random(seed)
    names = "abc" if seed == 0 else "ab"
    rows = rng.sample(list(itertools.product(["", "!"], repeat=len(names))), rng.randint(1, 4))
    formula = " | ".join(" & ".join(map(str.__add__, row, names)) for row in rows)
    for i, prime in enumerate([2, 3, 5][: 5 - len(names)], 1):
        for m in range(prime):
            instance = constructions.mod_sat_to_identity(formula, m, i)
            assert instance.ask() == (len(rows) % prime == m)


def test_reaction_systems():
    answers = set()
    for seed in range(40):
        rng = random.Random(seed)
        reactions = [[set(rng.sample("abcd", k)) for k in (1, 1, 2)] for _ in range(5)]
        path = [set(rng.sample("abcd", 2))]
        for _ in range(16):
            now = path[-1]
            path.append({e for r, i, p in reactions if r <= now and not i & now for e in p})
        goal = set(rng.sample("abcd", 2))
        instance = constructions.reaction_system_to_reachability(reactions, path[0], goal)
        assert instance.ask() == (goal in path)
        answers.add(goal in path)
    assert answers == {True, False}


def second_order(left, centre, right):
    """A reversible automaton whose cells hold two bits, the present and the past."""
    present = (left & 1) & (right & 1) ^ centre >> 1
    return 2 * (centre & 1) + present


@pytest.mark.parametrize(
    ("rule", "states", "reversible"),
    [(second_order, 4, True), (lambda a, b, c: c, 3, True), (lambda a, b, c: a & c, 2, False)],
)
@pytest.mark.parametrize("t", [0, 5, 101])
def test_cellular_automata(rule, states, reversible, t):
    cells = [1, states - 1, 0, 1, 1]
    instance = constructions.reversible_automaton(rule, states, cells, t)
    for _ in range(t):
        cells = [rule(cells[i - 1], cells[i], cells[(i + 1) % 5]) for i in range(5)]
    assert [instance.ask()[f"c{i}"] for i in range(5)] == cells
    assert instance.schedule.period > t
    assert bpan.Dynamics(instance.network, instance.schedule).is_bijective() == reversible


def pairs_of_schedules():
    """All pairs on three nodes, and random ones on more, half of them with the same shape."""
    yield from itertools.combinations(naive.partitioned_orders("abc"), 2)
    rng = random.Random(0)
    for nodes in ["abcd", "abcde", "abcdef", "abcdefg"] * 60:
        first = naive.random_oblocks(rng, nodes)
        yield first, naive.random_oblocks(rng, nodes)
        yield first, [tuple(rng.sample(oblock, len(oblock))) for oblock in first]


def test_inequivalent_schedules_are_told_apart():
    def lengths(net, mu):
        return sorted(attractor.length for attractor in bpan.Dynamics(net, mu).attractors())

    for pair in pairs_of_schedules():
        mu, nu = map(bpan.BlockParallel, pair)
        if not mu.equivalent(nu, "step"):
            net, x = constructions.separate_steps(mu, nu)
            assert bpan.Dynamics(net, mu).step(x) != bpan.Dynamics(net, nu).step(x), pair
        if not mu.equivalent(nu, "limit"):
            net = constructions.separate_limits(mu, nu)
            assert lengths(net, mu) != lengths(net, nu), pair


def test_equivalent_schedules_cannot_be_told_apart():
    with pytest.raises(bpan.ScheduleError, match="equivalent"):
        constructions.separate_limits("{(a,b)}", "{(b,a)}")
