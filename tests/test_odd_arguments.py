"""Whatever a public call is given, it answers or raises a BpanError."""

import inspect
import random
import warnings

import numpy as np
import pandas
import pytest
from results import race, results

import bpan_colomoto as bpan

START = {...: 0}
MU = "{(a,b)}"
ODD = [None, True, -1, 0, 1.5, float("nan"), "", "?", b"a", ..., object(), 1j, len]
ODD += [[], [None], [[]], ["a", 1], (), {}, set(), {1, "a"}, {None: None}, {1: 1}, range(0)]
ODD += [np.array(1), np.array([0, 1]), np.array([[0.5]]), np.int8(1), np.str_("a")]
ODD += [pandas.Series([0, 1]), pandas.DataFrame({"a": [1]}), pandas.NA]
ODD += [{node: value} for node in ("a", "out", ...) for value in [*ODD, range(10**12)]]

#: A good value for each argument that needs one, by its name, or by its call and its name.
GOOD = {
    **dict.fromkeys(["net", "model"], race()),
    **dict.fromkeys(["x", "y", "initial", "init"], START),
    **dict.fromkeys(["mu", "schedule", "text", "other", "mode"], MU),
    **dict.fromkeys(["k", "t", "n", "i", "samples", "shift"], 2),
    "nodes": ["a", "b"],
    "node": "a",
    "row": 0,
    "where": {"out": 1},
    "levels": {"a": 1},
    "outcome": bpan.Fate({"out": 1}, START),
    "observations": [bpan.Fate({"out": 1})],
    "mutant": "wild type",
    "against": ["synchronous"],
    "oblocks": [["a", "b"]],
    "blocks": [["a"], ["b"]],
    "up_to": "step",
    "path": "saved.json",
    "progress": False,
    "jobs": 1,
    "sweep.space": bpan.ScheduleSpace(race(), max_slowed=2),
    "Network.save.path": "saved.bnet",
    "graph": [(0, 0)],
    "Speeds.index.schedule": "{(a,_)}",
    "Priorities.text": "a:b",
}


def calls():
    """Every public function and class that users call, and every method of every object."""
    made = results() | {"dynamics": bpan.Dynamics(race(), MU), "network": race()}
    GOOD["attractor"] = made["attractors"][0]
    made["landscape"].save(GOOD["path"])
    objects = [*made.values(), made["fit"].space, made["attractors"][0], bpan.Speeds(race())]
    objects += [bpan.ScheduleSpace(["a", "b"]), bpan.Priorities("a:b"), bpan.NewFixedPoint()]
    objects += [bpan.parse_schedule(MU), bpan.BlockSequential(GOOD["blocks"])]
    by_users = {"Dynamics", "Speeds", "ScheduleSpace", "Priorities", "Fate", "Phenotype"}
    by_users |= {"NewPhenotype", "NewFixedPoint", "BlockParallel", "BlockSequential", "Periodic"}
    public = ((name, getattr(bpan, name)) for name in bpan.__all__)
    yield from ((n, value) for n, value in public if inspect.isfunction(value) or n in by_users)
    yield from ((name, getattr(bpan.counting, name)) for name in bpan.counting.__all__)
    for result in objects:
        for name, member in inspect.getmembers(type(result), callable):
            if (
                name[0] != "_"
                and name not in dir(dict)
                and "bpan_colomoto" in str(getattr(member, "__module__", ""))
            ):
                yield f"{type(result).__name__}.{name}", getattr(result, name)


def odd_calls():
    for name, call in calls():
        parameters = inspect.signature(call).parameters
        good = {p: GOOD.get(f"{name}.{p}", GOOD.get(p)) for p in parameters if p in GOOD}
        good |= {p: GOOD[f"{name}.{p}"] for p in parameters if f"{name}.{p}" in GOOD}
        good |= {
            p: None for p, parameter in parameters.items() if parameter.default is parameter.empty
        } | good
        for parameter in parameters.keys() - {"ax"}:
            yield name, parameter, call, good


def failure(call, arguments):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", bpan.BpanWarning)
            call(**arguments)
    except bpan.BpanError:
        return None
    except Exception as error:
        return error


def test_odd_arguments_raise_only_our_errors():
    rng = random.Random(0)
    failures = []
    cases = sorted(odd_calls(), key=lambda case: case[:2])
    for name, parameter, call, good in cases:
        call(**good)
        for value in rng.sample(ODD, 2 if "plot" in name else 20):
            if error := failure(call, good | {parameter: value}):
                failures.append(f"{name}({parameter}={value!r}): {error!r}")
    assert len(cases) > 200
    assert not failures


def test_the_known_ones():
    net = race()
    s = bpan.screen(race(), START, ["out"])
    for call in (
        lambda: bpan.fates(net, against=True),
        lambda: s.fates(None),
        lambda: bpan.fates(net, {"a": range(10**12)}),
    ):
        with pytest.raises(bpan.BpanError):
            call()
    assert len(s.interventions({"out": np.array([0, 1])})) == s.to_frame()["mutant"].nunique()
    assert bpan.Speeds(net, default=np.array(1)).count == 1
