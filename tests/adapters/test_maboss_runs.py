"""The rates that MaBoSS's runs get, and how long those runs go on."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from naive_fates import column
from published_models import FOLDER, needs_models

import bpan_colomoto as bpan
from bpan_colomoto.analysis.modes import _maboss_fates
from bpan_colomoto.schedules._speeds import made_from_rates

CASES = Path(__file__).parents[1] / "cases" / "maboss"
ZEROS = {...: 0}


def asynchronous(net, initial, readouts, space=None, seed=0):
    """The shares, and the result's text on one line."""
    f = bpan.fates(net, initial, readouts, space, 10, seed, ["asynchronous"], timeout=0)
    frame = f.to_frame().dropna(subset="asynchronous")
    return column(frame, readouts, "asynchronous"), " ".join(str(f).split())


def with_rates(**nodes):
    """Each node has a rule, a rate up and a rate down."""
    block = "Node {} {{ logic = {}; rate_up = @logic ? {} : 0; rate_down = @logic ? 0 : {}; }}\n"
    Path("m.bnd").write_text("".join(block.format(name, *fields) for name, fields in nodes.items()))
    return bpan.load("m.bnd")


def test_speeds_from_rates():
    net = with_rates(
        fast=("u", 9, 3),
        half=("half | u", 2.9, 50),
        slow=("u", 1e-5, 1e-5),
        instant=("u", 1e50, 1),
        varying=("u", "1 + fast", 1),
        u=("u", 99, 99),
    )
    space = bpan.Speeds.from_rates(net)
    usual = {"fast": (1, 2), "half": (2, 3), "slow": (8, 9), "instant": (1, 2)}
    assert space == bpan.Speeds(net, usual)
    assert bpan.Speeds.from_rates(net, slowest=20).slowness["slow"] == (20, 21)
    assert made_from_rates(pickle.loads(pickle.dumps(space)))
    assert not made_from_rates(bpan.Speeds(net, usual))
    assert bpan.Speeds.from_rates(bpan.load({"a": "!a"})) == bpan.Speeds(["a"])


@pytest.mark.parametrize("odd", [None, 0, 2.5, "m.bnd", np.array([1, 2])])
def test_from_rates_refuses_odd_arguments(odd):
    with pytest.raises(bpan.BpanError, match="takes a Network"):
        bpan.Speeds.from_rates(odd)
    with pytest.raises(bpan.BpanError, match="slowest must be"):
        bpan.Speeds.from_rates(bpan.load({"a": "a"}), odd)


def test_another_space_takes_the_place_of_the_rates():
    net = bpan.load(CASES / "maboss-lopsided.bnd")
    for space, rates in (None, [9, 1]), (bpan.Speeds(net, default=2), [0.5, 0.5]):
        param = net.to_maboss(space=space).param
        assert [param["$u_Ta"], param["$d_Ta"]] == rates
    shares, text = asynchronous(net, ZEROS, ["Mark"], bpan.Speeds(net))
    assert shares[1,] == pytest.approx(0.5, abs=0.02)
    assert "mean rates" in text


def test_a_rate_follows_the_state_of_a_node_that_no_rule_reads():
    net = with_rates(a=("!b", "(aid ? 9 : 1)", 1), b=("!a", "$unset", 1), aid=("aid", 1, 1))
    for aid, share in (0, 0.5), (1, 0.9):
        shares, text = asynchronous(net, {"aid": aid, ...: 0}, ["a"])
        assert shares[1,] == pytest.approx(share, abs=0.02)
    assert "the file's rates (1 for b, where it has none). The shares had settled." in text


def test_another_seed_gives_other_runs():
    net = CASES / "maboss-lopsided.bnd"
    counts = [round(10_000 * asynchronous(net, ZEROS, ["Ta"], seed=s)[0][1,]) for s in (0, 1, 2, 0)]
    assert counts[0] == counts[-1]
    assert max(counts) - min(counts) > 2


def test_a_long_chain_is_followed_to_its_end():
    chain = {"x0": "1"} | {f"x{i}": f"x{i - 1}" for i in range(1, 60)}
    assert asynchronous(chain, ZEROS, ["x59"])[0] == {(1,): 1}


@needs_models
def test_a_slow_way_out_of_an_oscillation_is_followed():
    net = bpan.load(FOLDER / "ginsim" / "MAPK_large_19june2013.zginml").fix("EGFR E1 p53 KO")
    assert asynchronous(net, ZEROS, ["Proliferation"])[0] == {(1,): 1}


def test_an_oscillation_has_its_lasting_shares():
    shares, text = asynchronous(CASES / "maboss-boost.bnd", {"Aid": 1, ...: 0}, ["Enz"])
    waits = [1 / 5, 1 / 2, 1, 1 / 3]  # Enz rises, Prod rises, Enz falls, Prod falls
    assert shares[1,] == pytest.approx(sum(waits[1:3]) / sum(waits), abs=0.02)
    assert "had stopped changing" in text


def test_a_way_out_that_no_run_has_taken_is_not_mistaken_for_the_end(monkeypatch):
    """The clock reads the time of the runs, so that the limit falls after the same round."""

    def stream(function, job, monitor):
        if function is _maboss_fates.snapshot:
            clock.append(clock[-1] + job.time / 4)
        return real(function, job, monitor)

    clock = [0]
    real = _maboss_fates.stream
    monkeypatch.setattr(_maboss_fates, "stream", stream)
    monkeypatch.setattr(_maboss_fates, "monotonic", lambda: clock[-1])
    net = with_rates(spark=("!spark", 1, 1e60), fire=("fire | spark", 1, 1))
    shares, text = asynchronous(net, ZEROS, ["fire"])
    assert shares == {(0,): 1}
    assert "had not settled" in text
    assert len(clock) > 3
