"""What holds for any timing, what depends on the speeds, and which fates are artefacts."""

import itertools
import math

import mpbn
import naive
import naive_fates as twin
import naive_modes
import pandas
import pytest
from displays import flat
from naive_fates import Truth, column, fate_under

import bpan_colomoto as bpan
from bpan_colomoto.analysis.fates import _data
from bpan_colomoto.analysis.modes import _lockstep
from bpan_colomoto.analysis.runs._fate_names import fate_names
from bpan_colomoto.schedules._wording import slowed_in_words

REST = {"FADD": 1, "ATP": 1, "cIAP": 1, ...: 0}
ENDS = ["Apoptosis", "NonACD", "Survival"]
CALZONE = "pyboolnet:calzone_cellfate"
RACE = {"on": "1", "a": "on & !b", "b": "on & !a", "out": "a & !b"}


@pytest.mark.parametrize("part", range(4))
def test_any_timing_holds_in_every_fair_run_and_beyond_replays(part):
    seen = []
    for seed in range(part, 120, 4):
        model, initial, _, _ = twin.random_question(seed)
        net = model.network()
        starts = twin.starts(model, initial)
        ends = twin.fair_ends(model, starts)
        space = bpan.Speeds(net, default=1 + seed % 2)
        for node, row in bpan.fates(net, initial, model.nodes, space).verdicts().iterrows():
            seen.append(None if pandas.isna(row["any_timing"]) else bool(row["any_timing"]))
            if seen[-1]:
                assert row["verdict"] == "always"
                assert {x[node] for x in ends} == {row["value"]}
            assert (seen[-1] is False) == bool(row["witness"] or row["beyond"])
            if beyond := row["beyond"]:
                assert tuple(beyond.start.values()) in starts
                assert beyond.schedule.period <= 960
                assert beyond.values[0] == row["value"] != beyond.values[1]
                for mu, value in zip(beyond.schedules, beyond.values):
                    assert fate_under(model, beyond.start, mu, [node]) == (value,)
    assert set(seen) == {True, False, None}


@pytest.mark.parametrize("part", range(4))
def test_lockstep_agrees_with_the_naive_modes(part):
    seen = set()
    for seed in range(part, 100, 4):
        model, initial, readouts, _ = twin.random_question(seed)
        starts = twin.starts(model, initial)
        frame = bpan.fates(model.network(), initial, readouts).to_frame()
        if not model.stepwise and max(model.tops.values()) > 1:
            continue  # the most-permissive mode has no jumps
        boxes = [box for box, _ in naive_modes.asynchronous_attractors(model, starts)]
        boxes += naive_modes.most_permissive_attractors(model, starts)
        theirs = naive_modes.phenotypes_of_boxes(model, boxes, readouts)
        fates = frame[readouts].itertuples(index=False, name=None)
        assert list(frame["lockstep"]) == [fate not in theirs for fate in fates]
        seen.update(frame["lockstep"])
    assert seen == {True, False}


def test_calzone_is_three_fates_and_a_remainder():
    net = bpan.load(CALZONE)
    f = bpan.fates(net, REST | {"TNF": 1}, ENDS)
    start = dict.fromkeys(net.nodes, 0)
    start |= dict.fromkeys(["TNF", "FADD", "ATP", "cIAP"], 1)
    peer = mpbn.MPBooleanNetwork(net.to_minibn(), boolfunclib="aeon")
    theirs = peer.attractors(reachable_from=start)
    frame = f.to_frame()
    usual = set(frame.loc[~frame["lockstep"], ENDS].itertuples(index=False, name=None))
    assert usual == {tuple(attractor[node] for node in ENDS) for attractor in theirs}
    assert len(frame) == 19
    assert "Artefacts of deterministic updating: 16 fates (8.6% of runs)" in flat(f)
    necrosis = f.across_speeds().iloc[0]
    assert [necrosis[k] for k in (1, 2, 3, 6, 10)] == pytest.approx(
        [1, 0.89, 0.72, 0.62, 0.55], abs=0.01
    )
    assert """against=["asynchronous"] adds MaBoSS's shares""" in flat(f)
    assert f.plot_across_speeds(slowest=(1, 2)).get_lines()[0].get_label() == "NonACD"


def test_mpbn_alone_will_not_do():
    ring = {"a": "!c", "b": "a", "c": "b", "z": "a & !b & c"}
    frame = bpan.fates(ring, {...: 0}, ["z"]).to_frame()
    assert frame[["z", "lockstep"]].to_numpy().tolist() == [[0, False]]


def test_without_the_asynchronous_mode_only_the_most_permissive_one_is_spoken_of(monkeypatch):
    def unfinished(self, *arguments):
        raise bpan.TimeLimitError

    monkeypatch.setattr(_lockstep.Asynchronous, "all_attractors", unfinished)
    monkeypatch.setattr(_lockstep.StateSearch, "attractors", unfinished)
    monkeypatch.setattr(_lockstep, "by_aeon", unfinished)
    f = bpan.fates(RACE | {"out": "a & b"}, {...: 0})
    assert f.to_frame()["lockstep"].isna().tolist() == [False, True, True]
    assert "most-permissive mode lacks" in flat(f)
    assert "Possible artefacts" in str(f)
    assert "Artefacts" not in str(f)


def test_lockstep_is_worked_out_only_when_it_is_asked_for(monkeypatch):
    monkeypatch.delattr(_data, "other_fates")
    assert len(bpan.fates(RACE).verdicts()) == 1


@pytest.mark.parametrize("seed", range(4))
def test_across_speeds_equals_the_twin(seed):
    model, initial, readouts, _ = twin.random_question(seed, 3)
    named = {model.nodes[0]: (2,)}
    net = model.network()
    frame = bpan.fates(net, initial, readouts, bpan.Speeds(net, named)).across_speeds([1, 3])
    for k in 1, 3:
        choices = dict.fromkeys(model.nodes, range(1, k + 1)) | named
        truth = Truth(model, initial, readouts, twin.speed_timings(choices))
        assert column(frame, readouts, k) == pytest.approx(truth.shares)


@pytest.mark.parametrize("kind", ["fitted", "family", "list"])
def test_across_speeds_says_that_it_ignores_a_space_other_than_speeds(kind):
    net = bpan.load(RACE)
    space = {
        "fitted": bpan.fit(net, [bpan.Fate({"out": 1})], {...: 0}).space,
        "family": bpan.ScheduleSpace(net),
        "list": ["{(b,_)}"],
    }[kind]
    f = bpan.fates(net, {...: 0}, space=space)
    with pytest.warns(bpan.BpanWarning, match="ignore the schedules of this result"):
        frame = f.across_speeds([3])
    unconstrained = column(bpan.fates(net, {...: 0}).to_frame(), ["out"], "share")
    assert column(frame, ["out"], 3) == pytest.approx(unconstrained)
    with pytest.warns(bpan.BpanWarning):
        assert "ignoring" in f.plot_across_speeds(slowest=[1]).get_title("left")


def test_the_synchronous_column_is_exact_though_the_timings_are_drawn():
    rules = {"u": "u", "v": "v", "out": "u & v"}
    f = bpan.fates(rules, sample=7)
    s = bpan.screen(rules, sample=7, candidates=["v"])
    assert column(f.to_frame(), ["out"], "synchronous") == {(0,): 0.75, (1,): 0.25}
    assert set(s.to_frame()["synchronous"]) == {0.75, 0.25, 0.5, 1}


@pytest.mark.parametrize("seed", range(30))
def test_a_witness_has_its_runs_and_a_commitment_is_final(seed):
    model, initial, _, _ = twin.random_question(seed)
    verdicts = bpan.fates(model.network(), initial, model.nodes).verdicts()
    for node, witness in verdicts["witness"].dropna().items():
        frame = witness.to_frame()
        assert list(frame.columns) == ["schedule", "substep", "committed", *model.nodes]
        for mu, value in zip(witness.schedules, witness.values):
            run = frame[frame["schedule"] == mu]
            states = list(run[model.nodes].itertuples(index=False, name=None))
            blocks = itertools.islice(itertools.cycle(mu.over(model.nodes).blocks()), len(run) - 1)
            assert states == [
                start := tuple(witness.start.values()),
                *model.substeps(start, blocks),
            ]
            assert run["committed"].is_monotonic_increasing
            for state in [*itertools.compress(states, run["committed"])][:1]:
                assert {x[node] for x in twin.fair_ends(model, [state])} == {value}


def test_a_plot_of_a_witness_has_only_the_nodes_that_differ():
    witness = bpan.fates(RACE | {"k": "1"}, {"on": 1, ...: 0}).verdicts()["witness"]["out"]
    assert {tick.get_text() for tick in witness.plot().get_yticklabels()} == {"a", "b", "out"}
    assert witness.to_frame()["committed"].any()
    assert "The runs diverge at" in witness._repr_html_()
    found = bpan.find_schedule(RACE, bpan.Fate({"out": 1}, {...: 0}))
    assert found.run().iloc[-1][["committed", "out"]].tolist() == [True, 1]
    assert found.plot()
    with pytest.raises(bpan.BpanError, match="witness of a Fate"):
        bpan.find_schedule(RACE, bpan.Phenotype({"out": 1})).run()


def test_two_schedules_never_get_the_same_words():
    nodes = ["a", "b", "c"]
    schedules = {*bpan.Speeds(nodes), *map(bpan.BlockParallel, naive.partitioned_orders(nodes))}
    assert len({slowed_in_words(mu, {}) for mu in schedules}) == len(schedules) > math.prod([6] * 3)


def test_two_fates_never_get_the_same_name():
    fates = list(itertools.product([0, 1, "*"], repeat=5))
    names = fate_names("abcde", fates, dict.fromkeys("abcde", 1))
    assert len(set(names)) == len(fates)
    assert names[fates.index((1, 0, 0, 0, 0))] == "a alone"


def test_a_fixed_readout_keeps_its_level_whatever_its_rule_says():
    net = bpan.load({"a": "0", "b": "a"}).fix({"a": 1})
    assert bpan.fates(net, readouts=["a", "b"]).verdicts()["any_timing"].tolist() == [True, True]
    assert bpan.find_schedule(net, bpan.Fate({"a": 1}))
    assert not bpan.find_schedule(net, bpan.Fate({"a": 0}))
