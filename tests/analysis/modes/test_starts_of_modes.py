"""What the modes without steps reach from some starts."""

import naive
import naive_modes
import pytest
from published_models import expected, needs_models, published

import bpan_colomoto as bpan
from bpan_colomoto.analysis.modes._mode import Query
from bpan_colomoto.analysis.modes._registry import MODES
from bpan_colomoto.model._starts import starts_of
from bpan_colomoto.network._network import model_of
from bpan_colomoto.schedules._mode_names import MODE_NAMES


def test_the_bare_names_are_those_of_the_registry():
    assert list(MODES) == list(MODE_NAMES)


def reached(net, mode, start):
    net = model_of(bpan.load(net))
    return MODES[mode].attractors(net, Query(starts_of(net, start)))


@pytest.mark.parametrize("seed", range(2, 14))
def test_both_modes_agree_with_the_twin(seed):
    model = naive.random_model(seed, 5 - 2 * (seed % 2), multivalued=seed % 2, stepwise=True)
    start, states = naive_modes.random_start(seed, model)
    found = reached(model.network(), "asynchronous", start)
    wanted = naive_modes.asynchronous_attractors(model, states)
    assert sorted((tuple(a.ranges.values()), a.size) for a in found) == wanted
    found = reached(model.network(), "most-permissive", start)
    wanted = naive_modes.most_permissive_attractors(model, states)
    assert [tuple(a.ranges.values()) for a in found] == wanted


@pytest.mark.parametrize("mode", ["asynchronous", "most-permissive"])
def test_a_node_that_settles_acts_on_its_way(mode):
    latch = {"pulse": "0", "memory": "memory | pulse"}
    assert [a["memory"] for a in reached(latch, mode, {"pulse": 1, "memory": 0})] == [0, 1]
    assert [a["memory"] for a in reached(latch, mode, {"pulse": 0, "memory": 0})] == [0]


@pytest.mark.parametrize("mode", ["asynchronous", "most-permissive"])
def test_no_start_is_an_impossible_code_or_a_level_in_between(mode):
    rules = {"u": {1: "u:1", 2: "u:2"}, "seen": "seen | u:1 & !u:2"}
    found = reached(rules, mode, {"u": [0, 2], "seen": 0})
    assert [tuple(a.values()) for a in found] == [(0, 0), (2, 0)]


def stimulated(key):
    return published(key).fix(expected("attractors")[key]["fix"])


@needs_models
def test_an_attractor_that_is_reached_in_many_ways_comes_once():
    assert len(reached(stimulated("025"), "most-permissive", {...: 0})) == 2


@needs_models
def test_the_only_attractor_of_a_large_model_needs_no_path():
    """AEON does not finish following this start through the 371 nodes."""
    c = bpan.compare(
        stimulated("242"), against=["asynchronous"], reachable_from={...: 0}, timeout=30
    )
    assert c.attractors["asynchronous"].complete
    assert len(c.attractors["asynchronous"]) == 1
