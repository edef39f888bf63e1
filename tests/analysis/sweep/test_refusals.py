"""A refusal recommends robustness first. The arguments that it advises are tried on the model."""

import re

import pytest

import bpan_colomoto as bpan
from bpan_colomoto import NewPhenotype, ScheduleSpace, Speeds
from bpan_colomoto._support._switches import SWITCHES
from bpan_colomoto.engines.sat._solver import Solver

CHAIN = {"x0": "1"} | {f"x{i}": f"x{i - 1}" for i in range(1, 30)}
SMALL = CHAIN | {"a": "!b", "b": "a"}
LARGE = {f"x{i}": f"x{i - 1}" for i in range(1, 21)} | {"x0": "!x0"}
INPUTS = {"a": "!a & " + " & ".join(f"!u{i}" for i in range(25))}

REFUSED = [
    (SMALL, bpan.sweep, {"readouts": ["a"]}),
    (SMALL, bpan.sweep, {"sample": 10**15}),
    (LARGE, bpan.sweep, {}),
    (LARGE, bpan.sweep, {"engine": "exhaustive", "space": ScheduleSpace(["x1", "x2"])}),
    (LARGE, bpan.sweep, {"space": Speeds(list(LARGE), {"x0": (1, 4)}, default=(1, 2))}),
    (INPUTS, bpan.sweep, {}),
    (INPUTS, bpan.sweep, {"space": Speeds(["a", "u0"])}),
    (INPUTS, bpan.find_schedule, {"outcome": bpan.NoCycles()}),
    (CHAIN, bpan.sensitivity, {"outcome": NewPhenotype(["x3"])}),
]


@pytest.mark.parametrize(("rules", "function", "options"), REFUSED)
def test_the_advised_arguments_work(rules, function, options, monkeypatch):
    monkeypatch.setattr(SWITCHES, "advised_draws", 20)
    monkeypatch.setattr(SWITCHES, "advised_hours", 3e-4)
    net = bpan.load(rules)
    with pytest.raises(bpan.LimitError) as refusal:
        function(net, jobs=2, **options)
    first, changes = re.findall(r"`(.*?)`", str(refusal.value))
    readouts = ", readouts=['a']" if "readouts" in options else ""
    assert first == f"bpan.robustness(net{readouts})"
    changed = eval(f"dict({changes})", {"bpan": bpan, "net": net})
    result = function(**{"net": net} | options | changed)
    assert getattr(result, "readouts", None) in (None, ("a",))
    assert getattr(result, "outcome", None) == options.get("outcome")


def test_the_advice_needs_no_solver(monkeypatch):
    """A ring of 40 has billions of synchronous attractors, so no bounded space is promised."""
    monkeypatch.setattr(Solver, "__init__", None)
    with pytest.raises(bpan.LimitError, match=r"Try `bpan\.robustness") as refusal:
        bpan.sweep({f"x{i}": f"x{(i + 1) % 40}" for i in range(40)})
    assert "ScheduleSpace" not in str(refusal.value)
