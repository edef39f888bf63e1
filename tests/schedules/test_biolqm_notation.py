"""Text that starts with "sequential", against a twin of bioLQM's deterministic updaters."""

import pickle
import random
import re

import naive
import pytest
from hypothesis import given, settings, strategies as st

import bpan_colomoto as bpan
from bpan_colomoto import BlockSequential, Periodic, parse_schedule


def biolqm_blocks(text, nodes):
    """The blocks that UpdaterFactory, SequentialUpdater and ModelGrouping make of a text."""
    order = text.partition(" ")[2]
    if ":" in order or "/" in order:
        return [set(re.split("[,/]", part)) for part in order.split(":")]
    named = [name.strip() for name in order.split(",") if name]
    return [{node} for node in dict.fromkeys([*named, *nodes])]


@pytest.mark.parametrize("seed", range(12))
def test_a_step_is_biolqms(seed):
    rng = random.Random(seed)
    model = naive.random_model(seed, 4, stepwise=True)
    net = model.network()
    shuffled = rng.sample(model.nodes, 4)
    grouped = "".join(name + rng.choice(",/:") for name in shuffled)[:-1]
    texts = [
        "sequential",
        "sequential " + ", ".join(rng.choices(model.nodes, k=3)),
        "sequential " + ",".join(shuffled),
        "sequential " + grouped,
        f"sequential {grouped}:{shuffled[0]}",
    ]
    for text in texts:
        dyn = bpan.Dynamics(net, text)
        blocks = biolqm_blocks(text, model.nodes)
        for state, image in model.steps(blocks).items():
            assert dyn.step(model.named(state)) == model.named(image), text


@pytest.mark.parametrize(
    ("text", "schedule"),
    [
        ("sequential a,b,c", BlockSequential(["a", "b", "c"])),
        (" Sequential  a, b,a ", BlockSequential(["a", "b"])),
        ("sequential a,b:c", BlockSequential([{"a", "b"}, {"c"}])),
        ("sequential a/b:c", BlockSequential([{"a", "b"}, {"c"}])),
        ("sequential a,b/c", BlockSequential([{"a", "b", "c"}])),
        ("sequential a:b:a", Periodic(["a", "b", "a"])),
        ("sequential a:...", BlockSequential(["a", ...])),
        ('sequential "a/b",c', BlockSequential(["a/b", "c"])),
        ("a,b,c", BlockSequential([{"a", "b", "c"}])),
        ("a/b:c", BlockSequential(["a/b", "c"])),
        ("sequential : a", BlockSequential(["sequential", "a"])),
        ("sequential_x,priority", BlockSequential([{"sequential_x", "priority"}])),
    ],
)
def test_the_prefix_alone_changes_the_meaning(text, schedule):
    assert parse_schedule(text) == schedule
    assert type(parse_schedule(text)) is type(schedule)


@pytest.mark.parametrize(
    ("text", "whole"),
    [
        ("sequential", "z:a:u"),
        ("sequential a", "a:z:u"),
        ("sequential a:z", "a,u:z"),
        ("sequential a/z", "a,u,z"),
    ],
)
def test_what_is_left_out_keeps_its_meaning_in_text_and_in_pickles(text, whole):
    net = bpan.load({"z": "a & u", "a": "!z"})
    mu = parse_schedule(text)
    assert str(mu) == text
    assert text in mu._repr_html_()
    for copy in mu, pickle.loads(pickle.dumps(mu)):
        assert copy.over(net) == parse_schedule(whole)


def test_blocks_leave_out_only_what_cannot_change():
    net = bpan.load({"a": "b", "b": "c", "c": "!a"})
    with pytest.raises(bpan.ScheduleError, match="never updates c"):
        bpan.Dynamics(net, "sequential a:b")
    assert bpan.Dynamics(net.fix({"c": 0}), "sequential a:b").period == 2


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: parse_schedule("sequential a[+]:b:a[-]"), "one direction only"),
        (lambda: parse_schedule("priority a:b"), "Priority classes are not a schedule"),
        (lambda: parse_schedule("sequential a//b"), "character 14.*bioLQM writes"),
        (lambda: parse_schedule("sequential a b"), "character 14"),
        (lambda: parse_schedule("sequential a/a"), '"a" twice'),
        (lambda: parse_schedule("sequential").period, "order from a model"),
        (lambda: parse_schedule("sequential aa").over(["a"]), 'Did you mean "a"'),
    ],
)
def test_errors(make, words):
    with pytest.raises(bpan.ScheduleError, match=words):
        make()


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.text(alphabet='ab,:/"._ [', max_size=8))
def test_any_text_round_trips_or_is_refused(text):
    try:
        mu = parse_schedule(f"sequential {text}")
    except bpan.ScheduleError:
        return
    assert parse_schedule(str(mu)) == mu
    assert str(parse_schedule(str(mu))) == str(mu)
