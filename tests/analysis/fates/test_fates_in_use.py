"""Fates as a user meets them: other modes, displays, bad input, Ctrl-C and clusters."""

import os
import signal
import threading

import pytest
from displays import check_display, flat, headline
from naive_fates import column, random_question
from processes import cluster_that_loses_a_worker, needs_posix

import bpan_colomoto as bpan
from bpan_colomoto.adapters.tools import _maboss
from bpan_colomoto.analysis.runs import _counting, _verdicts

CALZONE = (
    "pyboolnet:calzone_cellfate",
    {"TNF": 1, "FADD": 1, "ATP": 1, "cIAP": 1, ...: 0},
    ["Apoptosis", "NonACD", "Survival"],
)
RACE = {"on": "1", "a": "on & !b", "b": "on & !a", "out": "a & !b"}
MODES = ["synchronous", "asynchronous", "most-permissive"]


def test_the_other_modes_stand_beside():
    f = bpan.fates(*CALZONE, against=MODES)
    frame = f.to_frame()
    three = {(0, 1, 0), (1, 0, 0), (0, 0, 1)}
    assert list(frame.columns) == [
        *CALZONE[2],
        "share",
        "low",
        "high",
        *MODES,
        "example",
        "lockstep",
    ]
    assert column(frame, CALZONE[2], "synchronous") == {(0, 1, 0): 1}
    assert column(frame, CALZONE[2], "most-permissive").keys() == three
    assert column(frame, CALZONE[2], "asynchronous").keys() == three
    assert "snapshot" in f._repr_html_()
    assert "depends on timing" in f._repr_html_()
    assert f.plot().get_yticklabels()[0].get_text() == "NonACD"
    assert len(f.plot_timecourse().get_lines()) == 3


def test_a_fate_of_another_mode_alone_has_the_share_0():
    frame = bpan.fates(RACE, {...: 0}, space="synchronous", against=["most-permissive"]).to_frame()
    assert frame[["out", "share", "most-permissive"]].to_numpy().tolist() == [
        [0, 1, True],
        [1, 0, True],
    ]
    assert frame["example"][1] is None


def test_maboss_has_the_rates_and_the_starts():
    net = bpan.load(RACE | {"u": "u", "M": {1: "u", 2: "u & M:1"}})
    space = bpan.Speeds(net, {"a": 1, "b": (2, 6)})
    simulation = net.to_maboss({"on": 1, "u": (0, 1), ...: 0}, ["out", "M"], space)
    assert [simulation.param[f"$u_{n}"] for n in ("a", "b", "on")] == pytest.approx(
        [1, 1 / 3, 11 / 18]
    )
    last = simulation.copy().run().get_last_nodes_probtraj().iloc[-1]
    assert [last["out"], last["M_b2"]] == pytest.approx([0.75, 0.5], abs=0.02)
    f = bpan.fates(net, {"on": 1, "u": 1, ...: 0}, ["out", "M"], space, against="asynchronous")
    shares = column(f.to_frame(), ["out", "M"], "asynchronous")
    assert shares == pytest.approx({(1, 2): 0.75, (0, 2): 0.25}, abs=0.02)


def test_maboss_rates_of_other_spaces():
    net = bpan.load({"a": "b", "b": "a"})
    assert net.to_maboss(space=["{(a,_,_,_)}", "synchronous"]).param["$d_a"] == 0.625
    assert net.to_maboss(space=bpan.ScheduleSpace(net)).param["$u_b"] == pytest.approx(2 / 3)


def test_without_maboss_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setattr(_maboss, "find_spec", lambda name: None)
    for call in bpan.load(RACE).to_maboss, lambda: bpan.fates(RACE, against=["asynchronous"]):
        with pytest.raises(bpan.BpanError, match="pip install maboss cmaboss"):
            call()


def test_a_mode_that_cannot_be_run_is_unknown():
    net = bpan.load({"M": {1: "1", 2: "1"}}, stepwise=False)
    f = bpan.fates(net, against=MODES)
    assert f.to_frame()[MODES[1:]].isna().all(axis=None)
    assert "unavailable" in str(f)


ASSUMED = "Under assumed speeds that differ up to 3-fold"
RELAY = {"a": "u", "out": "a"}
SWAP = {"a": "b", "b": "a"}


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        ((RELAY, {"u": 1}), "The fate is always the same, for any timing (proved): out on."),
        (
            (RELAY,),
            f"{ASSUMED}, the fate depends only on the initial state (proved). "
            "Found: out off; out on.",
        ),
        (
            (RACE,),
            "The fate depends on the initial state and on timing. Possible fates: out off; out on. "
            f"{ASSUMED}, their shares are ",
        ),
        (
            (SWAP, {"a": 1, "b": 0}, ["a"], "synchronous"),
            "Under the one schedule synchronous, there are only artefacts of deterministic "
            "updating. The most-permissive mode reaches: a ",
        ),
        (
            (RACE | {"out": "a & b"}, {...: 0}),
            "Apart from artefacts of deterministic updating, the only fate found is out off. "
            f"{ASSUMED}, its share is ",
        ),
    ],
)
def test_each_verdict_has_its_headline(question, expected):
    assert headline(bpan.fates(*question)).startswith(expected)


def test_fates_with_long_names_are_given_by_their_rows():
    out = "a_read_out_with_a_very_long_name_" * 3
    f = bpan.fates({"on": "1", "a": "on & !b", "b": "on & !a", out: "a & !b"}, {...: 0})
    assert "Possible fates: #0; #1." in headline(f)
    check_display(f)


@pytest.mark.parametrize("seed", range(25))
def test_a_display_fits_a_screen_and_claims_no_more_than_the_verdicts(seed):
    model, initial, readouts, _ = random_question(seed)
    f = bpan.fates(model.network(), initial, readouts, sample=200, timeout=[10, 0][seed % 3 == 0])
    check_display(f)
    verdicts = set(f.verdicts()["verdict"])
    assert "(proved)" not in headline(f) or verdicts <= {"always", "start"}
    assert "always" not in headline(f) or verdicts == {"always"}
    assert ("Depends on timing:" in str(f)) == ("timing" in verdicts)
    assert ("Open (neither proved nor refuted):" in str(f)) == ("open" in verdicts)
    assert "Sampled: 200 runs" in str(f)


def test_a_prediction_warns_that_its_fit_is_a_sample():
    net, initial, readouts = CALZONE
    fit = bpan.fit(net, [bpan.Fate({"NonACD": 1})], initial)
    mutant = bpan.load(net).fix({"cFLIP": 0})
    f = bpan.fates(mutant, initial, readouts, fit.space, sample=500, timeout=1)
    assert "Under the fitted schedules" in headline(f)
    assert "The fit is a sample." in flat(f)


def test_a_readout_named_like_a_column_gets_a_suffix():
    assert list(bpan.fates({"share": "1"}).to_frame().columns[:2]) == ["share_", "share"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"initial": {"outt": 1}}, 'Did you mean "out"'),
        ({"initial": {"a": 2}}, "levels are 0 to 1"),
        ({"initial": {...: 2}}, "levels are 0 to 1"),
        ({"initial": {"a": ()}}, "empty choice"),
        ({"initial": "resting"}, "stores none"),
        ({"readouts": ["Out"]}, 'Did you mean "out"'),
        ({"readouts": []}, "empty"),
        ({"space": []}, "space must be"),
        ({"space": bpan.Speeds(["z"])}, "not a node"),
        ({"space": bpan.Speeds([*RACE], default=range(1, 30))}, "period of 2,329,089,562,800"),
        ({"space": bpan.Speeds([*RACE], default=10**6)}, "period too long"),
        ({"sample": 0}, "1 or more"),
        ({"sample": 10**17}, "would take about"),
        ({"against": ["asynch"]}, 'Did you mean "asynchronous"'),
        ({"timeout": -1}, "number of seconds"),
    ],
)
def test_bad_input_is_refused_before_any_work(options, words, monkeypatch):
    monkeypatch.delattr(_counting.RunCounter, "finish")
    with pytest.raises(bpan.BpanError, match=words):
        bpan.fates(RACE, **options)


@needs_posix
@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_keeps_the_runs_so_far(jobs, request):
    # A shell starts its background jobs with Ctrl-C ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    bpan.fates(*CALZONE, sample=100_000, jobs=jobs)
    threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(bpan.Interrupted) as caught:
        bpan.fates(*CALZONE, sample=10**9, jobs=jobs, progress=False)
    partial = caught.value.partial
    assert not partial.complete
    assert headline(partial).startswith("Partial, from ")
    assert partial.to_frame()["share"][0] == pytest.approx(0.72, abs=0.02)
    assert set(partial.verdicts()["verdict"]) == {"timing"}


def test_ctrl_c_in_the_proofs_keeps_the_shares_and_the_witnesses(monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(_verdicts, "decided", interrupted)
    with pytest.raises(bpan.Interrupted) as caught:
        bpan.fates(RACE, {...: 0}, ["out", "on"], sample=500)
    assert list(caught.value.partial.verdicts()["verdict"]) == ["timing", "open"]
    assert headline(caught.value.partial).startswith("Partial")


def test_a_cluster_that_loses_a_worker_gives_the_same_table():
    options = {"sample": 60_000_000, "progress": False}
    with cluster_that_loses_a_worker() as client:
        frame = bpan.fates(*CALZONE, executor=client, **options).to_frame()
    assert frame.equals(bpan.fates(*CALZONE, **options).to_frame())
