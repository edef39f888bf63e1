"""Speeds, against a listing written from the definition."""

import pickle
from collections import Counter
from fractions import Fraction

import naive
import naive_fates
import pytest

import bpan_colomoto as bpan

CHOICES = {"a": (1, 2, 3), "b": (2,), "c": (1, 4)}
SPACE = bpan.Speeds([*CHOICES], {"b": 2, ("c",): [4, 1]})


def test_members_ranks_and_weights():
    listed = [([*map(set, mu.blocks())], SPACE.weight(mu)) for mu in SPACE]
    assert listed == list(naive_fates.speed_timings(CHOICES))
    assert SPACE.count == len(SPACE) == len(listed) == 60
    assert [SPACE[i] for i in range(60)] == list(SPACE) == SPACE[:]
    assert [*map(SPACE.index, SPACE)] == list(range(60))
    assert SPACE[-1] == SPACE[59]
    assert pickle.loads(pickle.dumps(SPACE)) == SPACE != bpan.Speeds([*CHOICES])


def test_membership():
    assert "{(b,_)}" in SPACE
    assert "synchronous" not in SPACE
    assert "{(z,_)}" not in SPACE
    assert "{(a,b)}" not in SPACE
    assert SPACE.weight("{(a,b)}") == Fraction(1, 24)
    with pytest.raises(bpan.ScheduleError, match=r"\{\(a,_\),\(_,b\)\} has the same substeps"):
        SPACE.index("{(a,b)}")
    with pytest.raises(IndexError):
        SPACE[60]


def test_samples_go_by_weight():
    drawn = Counter(SPACE.sample(12_000, seed=1))
    assert all(abs(drawn[mu] / 12_000 - SPACE.weight(mu)) < 0.007 for mu in SPACE)
    assert SPACE.sample(5, 2) == SPACE.sample(5, 2) != SPACE.sample(5, 3)


def test_it_holds_the_substeps_of_every_schedule_with_short_oblocks():
    space = bpan.Speeds(4)
    short = (o for o in naive.partitioned_orders("0123") if max(map(len, o)) <= 3)
    assert {*map(naive.blocks_of, short)} <= {tuple(mu.blocks()) for mu in space}


def test_a_large_space_counts_and_ranks():
    space = bpan.Speeds(1000)
    assert space.count == 6**1000
    assert space.index(space[7**500]) == 7**500
    assert "slowness 1 to 3" in str(space)


@pytest.mark.parametrize(
    ("slowness", "words"),
    [
        ({"aa": 2}, 'Did you mean "a"'),
        ({"a": 0}, "positive whole"),
        ({"a": (1, 2.5)}, "positive whole"),
        ({"a": "2"}, "positive whole"),
        ({"a": True}, "positive whole"),
        ({"a": []}, "empty"),
        ({"a": 2, ("a", "b"): 3}, "two different"),
        ({"a": 10**9}, "period"),
    ],
)
def test_bad_slownesses(slowness, words):
    with pytest.raises(bpan.BpanError, match=words):
        bpan.Speeds(["a", "b"], slowness)
