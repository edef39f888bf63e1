import itertools
import math
import pickle
import random

import naive
import pytest
from hypothesis import given, settings, strategies as st

import bpan_colomoto as bpan
from bpan_colomoto import BlockParallel, BlockSequential, Periodic, parse_schedule

NAMES = st.text(min_size=1, max_size=5) | st.sampled_from(["_", "...", "a,b", "synchronous", "'"])


def test_the_papers_first_example():
    assert list(BlockParallel([(0,), (1, 2)]).blocks()) == [{"0", "1"}, {"0", "2"}]


def test_the_papers_matrices():
    order = iter(range(31))
    mu = BlockParallel([tuple(itertools.islice(order, j)) for j in (2, 2, 3, 3, 3, 3, 5, 5, 5)])
    assert {size: len(rows) for size, rows in mu.matrices().items()} == {2: 2, 3: 4, 5: 3}
    assert mu.matrices()[2] == (("0", "1"), ("2", "3"))
    assert mu.period == 30


@pytest.mark.parametrize("shape", list(naive.shapes(7)), ids=str)
def test_blocks_and_shifts_follow_the_definitions(shape):
    oblocks = naive.random_oblocks(random.Random(0), "abcdefg", shape)
    mu = BlockParallel(oblocks)
    blocks = naive.blocks_of(oblocks)
    assert tuple(mu.blocks()) == blocks
    for schedule in mu, Periodic(blocks):
        for i, t in itertools.product([-7, 0, 1, 10**30], repeat=2):
            assert schedule.shift(i).block(t) == blocks[(t - i) % len(blocks)]


@pytest.mark.parametrize("up_to", ["step", "limit"])
@pytest.mark.no_cover
def test_equivalence_and_canonical_forms_follow_the_substeps(up_to):
    orders = list(naive.partitioned_orders("abcde"))
    rng = random.Random(0)
    for left in rng.sample(orders, 40):
        mu = BlockParallel(left)
        key = naive.class_of(naive.blocks_of(left), up_to)
        assert naive.class_of(tuple(mu.canonical(up_to).blocks()), up_to) == key
        for right in orders:
            same = naive.class_of(naive.blocks_of(right), up_to) == key
            assert mu.equivalent(BlockParallel(right), up_to) == same
            assert (mu.canonical(up_to) == BlockParallel(right).canonical(up_to)) == same


def test_equality_ignores_the_order_of_oblocks_and_fast_nodes():
    mu = parse_schedule("{(a,b),(c,d,e)}")
    nu = parse_schedule("(f)(c,d,e)(a,b)")
    assert mu == nu
    assert hash(mu) == hash(nu)
    assert mu != parse_schedule("{(b,a),(c,d,e)}")
    assert mu.block(0) == {"a", "c"}
    assert mu.over([*"abcdef"]).block(0) == {"a", "c", "f"}
    assert pickle.loads(pickle.dumps(mu)) == mu
    with pytest.raises(AttributeError):
        mu.period = 3


def test_idle_slots():
    assert list(BlockParallel([("a", None, None)]).blocks()) == [{"a"}, set(), set()]
    assert parse_schedule("{(a,b)}").equivalent("{(a,_),(_,b)}", "step")
    assert not parse_schedule("{(a,b)}").equivalent("{(a,_),(b,_)}", "limit")


def test_unnamed_nodes_count_in_equivalence():
    assert parse_schedule("{(a,b)}").equivalent("a:b", "step")
    assert not parse_schedule("{(a,b)}").equivalent("({a},{b,c})", "step")
    assert parse_schedule("{(a,b)}").equivalent("({a,...},{b,...})", "step", nodes=[*"abc"])


@pytest.mark.parametrize(
    ("text", "schedule"),
    [
        ("{(a,b),(c,d,e)}", BlockParallel([("a", "b"), ("c", "d", "e")])),
        (" (a, b) (c,_) ", BlockParallel([("a", "b"), ("c", None)])),
        ("({a,b},{c})", BlockSequential([{"a", "b"}, {"c"}])),
        ("a,b:c", BlockSequential([{"a", "b"}, {"c"}])),
        ("({a},...)", BlockSequential([{"a"}, ...])),
        ("({a,b},{a,c})", Periodic([{"a", "b"}, {"a", "c"}])),
        ("synchronous", BlockParallel()),
    ],
)
def test_notations(text, schedule):
    assert parse_schedule(text) == schedule
    assert type(parse_schedule(text)) is type(schedule)


@settings(derandomize=True, deadline=None)
@given(st.lists(NAMES, min_size=1, max_size=6, unique=True), st.randoms(use_true_random=False))
def test_text_round_trips_for_any_names(names, rng):
    oblocks = naive.random_oblocks(rng, names)
    idle = BlockParallel([(*oblock, None) for oblock in oblocks])
    for mu in BlockParallel(oblocks), idle, BlockSequential(oblocks), Periodic(idle.blocks()):
        assert parse_schedule(str(mu)) == mu


@settings(derandomize=True, deadline=None, max_examples=1000)
@given(st.text(alphabet="ab_(){},:.\"'\\ [;\n", max_size=14) | st.text(max_size=8))
def test_any_text_is_a_schedule_or_a_schedule_error(text):
    try:
        mu = parse_schedule(text)
    except bpan.ScheduleError:
        return
    assert parse_schedule(str(mu)) == mu


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: parse_schedule("{(a,b),(b,c)}"), '"b" twice'),
        (lambda: parse_schedule("{(a,b),()}"), "O-block 2 is empty"),
        (lambda: parse_schedule("{(_,_)}"), "only idle slots"),
        (lambda: parse_schedule("{(a,b}"), "character 6"),
        (lambda: parse_schedule("asynchronous"), "use compare"),
        (lambda: BlockParallel(["ab"]), "ordered list"),
        (lambda: BlockParallel([{"a", "b"}]), "ordered list"),
        (lambda: BlockSequential([{"a"}, {"a", "b"}]), '"a" twice'),
        (lambda: BlockSequential([{"a"}]).over(["a", "b"]), "never updates b"),
        (lambda: parse_schedule("(Cdh1,a)").over(["a", "cdh1"]), 'Did you mean "cdh1"'),
        (lambda: Periodic([{"a"}, {"a"}, {"b"}]).oblocks, "No block-parallel schedule"),
    ],
)
def test_errors_name_the_cause(make, words):
    with pytest.raises(bpan.ScheduleError, match=words):
        make()


def test_an_enormous_period_costs_nothing_until_a_step():
    net, mu = bpan.constructions.prime_oblocks(12)
    assert mu.period == math.prod(bpan.constructions.primes(12)) > 10**40
    assert parse_schedule(str(mu)) == mu
    assert "substeps" in mu._repr_html_()
    assert mu.block(mu.period - 1) == {oblock[-1] for oblock in mu.oblocks}
    assert mu.equivalent(mu.shift(10**30), "limit")
    assert not mu.equivalent(mu.shift(1), "step")
    dyn = bpan.Dynamics(net, mu)
    ones = dict.fromkeys(net.nodes, 1)
    assert sum(dyn.substep(ones, 10**35).values()) == len(net.nodes) - len(mu.oblocks)
    for ask in lambda: dyn.step(ones), dyn.attractors, dyn.to_network:
        with pytest.raises(bpan.LimitError, match=str(mu.period)):
            ask()


def test_a_sequence_of_blocks_gives_oblocks_with_the_same_substeps():
    for blocks in naive.ordered_partitions("abcd"):
        assert naive.blocks_of(BlockSequential(blocks).oblocks) == blocks
    for oblocks in naive.partitioned_orders("abcd"):
        blocks = naive.blocks_of(oblocks)
        assert naive.blocks_of(Periodic(blocks).oblocks) == blocks
