"""Each call that a refusal advises is run, on the model that was refused."""

import re

import pytest

import bpan_colomoto as bpan
from bpan_colomoto import NewPhenotype, Phenotype, ScheduleSpace, Speeds
from bpan_colomoto.analysis.sweep import _advice

CHAIN = {"x0": "1"} | {f"x{i}": f"x{i - 1}" for i in range(1, 30)}
SMALL = CHAIN | {"a": "!b", "b": "a"}
LARGE = {f"x{i}": f"x{i - 1}" for i in range(1, 21)} | {"x0": "!x0"}
INPUTS = {"a": "!a & " + " & ".join(f"!u{i}" for i in range(25))}
NEVER = Phenotype({"x0": 1})

REFUSED = [
    (SMALL, bpan.sweep, {"readouts": ["a"]}),
    (SMALL, bpan.sweep, {"sample": 10**15}),
    (LARGE, bpan.sweep, {}),
    (LARGE, bpan.sweep, {"engine": "exhaustive", "space": ScheduleSpace(["x1", "x2"])}),
    (LARGE, bpan.sweep, {"space": Speeds(list(LARGE), {"x0": (1, 4)}, default=(1, 2))}),
    (INPUTS, bpan.sweep, {}),
    (INPUTS, bpan.sweep, {"space": Speeds(["a", "u0"])}),
    (INPUTS, bpan.find_schedule, {"outcome": Phenotype({"a": "*"})}),
    (CHAIN, bpan.sensitivity, {"outcome": NewPhenotype(["x3"])}),
    (LARGE, bpan.find_schedule, {"outcome": NEVER}),
]


@pytest.mark.parametrize(("rules", "function", "options"), REFUSED)
def test_the_advised_calls_work(rules, function, options, monkeypatch):
    for name, small in ("_DRAWS", 20), ("_TIMEOUT", 1), ("_HOURS", 3e-4):
        monkeypatch.setattr(_advice, name, small)
    net = bpan.load(rules)
    with pytest.raises(bpan.LimitError) as refusal:
        function(net, jobs=2, **options)
    calls = re.findall(rf"`(bpan\.{function.__name__}\(.*?)`", str(refusal.value))
    assert calls
    for call in calls:
        try:
            result = eval(call, {"bpan": bpan, "net": net})
        except bpan.TimeLimitError:
            assert "timeout=" in call
            continue
        assert (result is None) == (options.get("outcome") is NEVER)
        assert getattr(result, "readouts", None) in (None, ("a",))
        assert getattr(result, "outcome", options.get("outcome")) == options.get("outcome")


def test_no_call_is_advised_whose_attractors_are_too_many(monkeypatch):
    """A ring of 40 has billions under synchronous updates, which a bounded space holds."""
    monkeypatch.setattr(_advice, "_TRIAL_SECONDS", 0.5)
    with pytest.raises(bpan.LimitError) as refusal:
        bpan.sweep({f"x{i}": f"x{(i + 1) % 40}" for i in range(40)})
    assert "ScheduleSpace" not in str(refusal.value)
