import itertools
import math
from collections import Counter

import naive
import pytest
from scipy.stats import chisquare

import bpan_colomoto as bpan
from bpan_colomoto import ScheduleSpace, counting

SIZES = 1, 2, 3, 4, 5, 6, 8, 10, 12
PAPER = {
    None: (1, 3, 13, 73, 501, 4051, 394353, 58941091, 12470162233),
    "step": (1, 3, 13, 67, 471, 3591, 329043, 47827093, 9764977399),
    "limit": (1, 2, 6, 24, 120, 795, 46060, 4727835, 734932121),
}
FAMILIES = "block-parallel", "block-sequential", "sequential", "both"
UP_TO = None, "step", "limit"


def by_definition(nodes, family):
    """Each schedule of a family: what tells it from the others, and its substeps."""
    if family == "block-parallel":
        return [(frozenset(o), naive.blocks_of(o)) for o in naive.partitioned_orders(nodes)]
    allowed = {b for _, b in by_definition(nodes, "block-parallel")} if family == "both" else ()
    return [
        (blocks, blocks)
        for blocks in naive.ordered_partitions(nodes)
        if family == "block-sequential"
        or (blocks in allowed if family == "both" else len(blocks) == len(nodes))
    ]


def check_listing(space, schedules):
    """One member of each class, with the class's size as its weight, in the order of the ranks."""

    def key(identity, blocks):
        return identity if space.up_to is None else naive.class_of(blocks, space.up_to)

    sizes = Counter(itertools.starmap(key, schedules))
    members = list(space)
    found = {}
    for mu in members:
        blocks = tuple(mu.blocks())
        parallel = isinstance(mu, bpan.BlockParallel)
        found[key(frozenset(mu.oblocks) if parallel else blocks, blocks)] = space.weight(mu)
    assert found == sizes
    assert space.count == len(members) == len(sizes)
    for rank in range(0, len(members), 1 + len(members) // 300):
        assert space[rank] == members[rank]
        assert space.index(members[rank]) == rank


@pytest.mark.parametrize("up_to", UP_TO)
def test_the_papers_table(up_to):
    assert tuple(ScheduleSpace(n, up_to=up_to).count for n in SIZES) == PAPER[up_to]


@pytest.mark.parametrize("n", [*range(1, 13), 30])
def test_every_formula_gives_the_count_of_its_space(n):
    counts = {up_to: ScheduleSpace(n, up_to=up_to).count for up_to in UP_TO}
    assert {counting.block_parallel(n, formula) for formula in (1, 2)} == {counts[None]}
    assert {counting.step_classes(n, formula) for formula in (1, 2, 3)} == {counts["step"]}
    assert {counting.limit_classes(n, formula) for formula in (1, 2, 3)} == {counts["limit"]}
    assert counting.step_classes_by_series(n) == counts["step"]
    assert counting.block_sequential(n) == ScheduleSpace(n, "block-sequential").count
    assert counting.both(n) == ScheduleSpace(n, "both").count


def test_three_nodes_written_out():
    members = [str(mu) for mu in ScheduleSpace([*"abc"], up_to="limit")]
    assert members == [
        "{(a),(b),(c)}", "{(c),(a,b)}", "{(b),(a,c)}", "{(a),(b,c)}", "{(a,b,c)}", "{(a,c,b)}",
    ]  # fmt: skip


@pytest.mark.parametrize("n", range(1, 8))
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.no_cover
def test_a_listing_has_one_member_of_each_class(family, n):
    nodes = [*"dbgaecf"[:n]]
    schedules = by_definition(nodes, family)
    # Each block-sequential schedule is its own step class, which smaller n have shown.
    for up_to in (None, "limit") if (family, n) == ("block-sequential", 7) else UP_TO:
        check_listing(ScheduleSpace(nodes, family, up_to), schedules)


@pytest.mark.parametrize("up_to", UP_TO)
@pytest.mark.parametrize(
    "bounds",
    [
        {"max_period": 3},
        {"max_period": 5, "max_slowed": 5},
        {"max_slowed": 0},
        {"max_slowed": 4},
        {"shapes": [(2, 2), (3, 2, 1), (1,)]},
        {"shapes": [(2, 4), (6,)], "max_period": 4},
    ],
    ids=str,
)
def test_bounds(bounds, up_to):
    def shape(sizes):
        return sorted(size for size in sizes if size > 1)

    schedules = [
        (oblocks, blocks)
        for oblocks, blocks in by_definition("abcdef", "block-parallel")
        if len(blocks) <= bounds.get("max_period", 6)
        and naive.simplicity(oblocks)[0] <= bounds.get("max_slowed", 6)
        and ("shapes" not in bounds or shape(map(len, oblocks)) in map(shape, bounds["shapes"]))
    ]
    check_listing(ScheduleSpace([*"abcdef"], up_to=up_to, **bounds), schedules)


@pytest.mark.parametrize("max_period", [6, 12, 40, 100])
def test_a_bound_on_the_period_at_sizes_past_brute_force(max_period):
    allowed = [shape for shape in naive.shapes(22) if math.lcm(*shape) <= max_period]
    for up_to in UP_TO:
        bounded = ScheduleSpace(22, up_to=up_to, max_period=max_period)
        assert bounded.count == ScheduleSpace(22, up_to=up_to, shapes=allowed).count


def test_membership_of_the_intersection():
    both = ScheduleSpace(4, "both")
    parallel = {naive.blocks_of(oblocks) for oblocks in naive.partitioned_orders("0123")}
    for blocks in naive.ordered_partitions("0123"):
        assert (bpan.BlockSequential(blocks) in both) == (blocks in parallel)
    for oblocks in naive.partitioned_orders("0123"):
        assert (bpan.BlockParallel(oblocks) in both) == (len(set(map(len, oblocks))) == 1)


def test_a_schedule_outside_the_space_is_told_why():
    space = ScheduleSpace([*"abc"], up_to="limit")
    assert "{(a,b)}" in space
    assert "{(b,a)}" not in space
    assert 3 not in space
    for text, words in (
        ("(b,a)", "represents its class"),
        ("(a,_)", "idle"),
        ("(a,x)", "not a node"),
    ):
        with pytest.raises(bpan.ScheduleError, match=words):
            space.index(text)
    with pytest.raises(IndexError):
        space[6]
    with pytest.raises(bpan.ScheduleError, match="neither shapes nor max_slowed"):
        ScheduleSpace(3, "sequential", max_slowed=2)


def test_samples_are_uniform_and_seeded():
    space = ScheduleSpace(5, up_to="limit")
    drawn = Counter(space.sample(12_000, seed=1))
    assert len(drawn) == 120
    assert chisquare(list(drawn.values())).pvalue > 0.001
    assert space.sample(9, seed=2) == space.sample(9, seed=2) != space.sample(9, seed=3)


@pytest.mark.parametrize("up_to", UP_TO)
def test_a_hundred_nodes(up_to):
    space = ScheduleSpace(100, up_to=up_to)
    for rank in 0, space.count // 3, space.count - 1:
        assert space.index(space[rank]) == rank
    assert all(mu in space for mu in space.sample(5))
    with pytest.raises(bpan.LimitError, match="Use count"):
        len(space)


def test_the_count_at_a_hundred_nodes_is_a_sum_of_lah_numbers():
    lah = (math.comb(99, k - 1) * math.factorial(100) // math.factorial(k) for k in range(1, 101))
    assert ScheduleSpace(100).count == sum(lah)
    assert ScheduleSpace(100, up_to="step").count == counting.step_classes_by_series(100)


def test_a_network_gives_its_fixed_nodes_too():
    net = bpan.load({"a": "b", "b": "c"})
    assert ScheduleSpace(net.fix({"c": 0})) == ScheduleSpace(net) == ScheduleSpace([*"abc"])
