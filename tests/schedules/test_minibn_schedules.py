"""minibn's sets and dynamics objects are accepted wherever a schedule is expected."""

import pytest
from colomoto import minibn

import bpan_colomoto as bpan

RULES = {"a": "!e", "b": "a & u", "c": "b | d", "d": "!c", "e": "d & !a", "u": "u"}
BN = minibn.BooleanNetwork(RULES)
OBLOCKS = {"u", ("a", "b"), ("c", "d", "e")}
MU = bpan.parse_schedule("{(a,b),(c,d,e)}")


@pytest.mark.parametrize(
    "dynamics",
    [
        minibn.SynchronousDynamics(BN),
        minibn.SequentialDynamics("edcbau", BN),
        minibn.BlockSequentialDynamics([{"a", "c"}, "u", ("b", "d", "e")], BN),
        minibn.PeriodicDynamics([{"a", "b"}, (), "c", ["a", "a", "d"], {"e", "u"}], BN),
        minibn.PeriodicDynamics([{"a", "b"}, (), {"a", "c", "d", "e"}], BN),
        minibn.BlockParallelDynamics(OBLOCKS, BN),
        minibn.BlockParallelDynamics([("a", None), ("b", "c", "d"), "e", "u"], BN),
    ],
)
def test_an_object_gives_the_graph_that_minibn_gives(dynamics):
    ours = bpan.Dynamics(BN, dynamics)
    assert set(ours.stg().edges) == set(dynamics.dynamics().edges)
    assert bpan.parse_schedule(str(ours.schedule)) == ours.schedule


def test_a_set_has_the_period_of_the_paper_and_an_object_that_of_minibn():
    assert bpan.Dynamics(RULES, OBLOCKS).schedule == MU
    assert bpan.BlockParallel(OBLOCKS) == MU
    assert bpan.Dynamics(RULES, set(RULES)).schedule == bpan.BlockParallel()
    assert bpan.Dynamics(RULES, minibn.BlockParallelDynamics(OBLOCKS, BN)).schedule.period == 3


def test_schedules_and_spaces_take_a_set():
    assert MU.equivalent(OBLOCKS, "step")
    space = bpan.ScheduleSpace(list(RULES))
    assert space.index(OBLOCKS) == space.index(MU)
    assert {("a", None)} in bpan.Speeds(list(RULES))


@pytest.mark.parametrize(
    "given", [OBLOCKS, minibn.PeriodicDynamics(list(MU.over(RULES).blocks()), BN)]
)
def test_one_schedule_is_not_taken_for_a_collection(given):
    for argument in given, [given], {"label": given}:
        (found,) = bpan.compare(RULES, argument, against=()).attractors.values()
        assert found.schedule.equivalent(MU, "step", list(RULES))
    (example,) = bpan.fates(RULES, {...: 0}, ["a"], given).to_frame()["example"]
    assert example.equivalent(MU, "step", list(RULES))


def test_a_set_of_texts_is_several_schedules_unless_it_is_all_the_nodes():
    texts = {"{(a,b)}", "{(c,_)}"}
    assert set(bpan.compare(RULES, texts, against=()).attractors) == texts
    (found,) = bpan.compare(RULES, set(RULES), against=()).attractors.values()
    assert found.schedule == bpan.BlockParallel()


class Idle(minibn.PeriodicDynamics):
    def __call__(self, state):
        yield state


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (minibn.PeriodicDynamics(["a", "b", "c", "d"], BN), "never updates e"),
        (minibn.FullyAsynchronousDynamics(BN), "Expected a schedule"),
        (Idle([set(RULES)], BN), "Expected a schedule"),
        ({"a", ("a", "b")}, '"a" twice'),
        ([{"a", "b"}, {"c", "d", "e", "u"}], "looks like a block"),
    ],
)
def test_what_would_be_misread_is_refused(given, words):
    with pytest.raises(bpan.ScheduleError, match=words):
        bpan.compare(RULES, given, against=())
