"""Edits that once gave wrong numbers in silence now take effect, or fail."""

import os
from pathlib import Path

import pytest
from processes import copy_of_the_source, python

import bpan_colomoto as bpan
from bpan_colomoto.analysis.spaces import _reduced_model
from bpan_colomoto.engines.sweep._fillings import ALL_FAST
from bpan_colomoto.engines.sweep._sharing import shared_work
from bpan_colomoto.model._encodings import machine_of
from bpan_colomoto.network._network import model_of


def test_a_kernel_changes_with_a_function_that_it_inlines():
    source = copy_of_the_source()
    env = os.environ | {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": str(Path("cache").resolve())}
    code = """
        import numpy as np
        from bpan_colomoto.engines.sweep._fillings import _draw
        _draw(np.uint64(1), 0, 50, out := np.empty((1, 20), np.uint8))
        print(len(_draw.stats.cache_hits), out.tobytes().hex())
    """
    first = python(code, env=env).split()
    again = python(code, env=env).split()
    assert (first[0], again[0]) == ("0", "1")
    assert first[1] == again[1]
    inlined = source / "bpan_colomoto" / "engines" / "_jit.py"
    inlined.write_text(inlined.read_text().replace("np.uint64(31)", "np.uint64(29)"))
    assert python(code, env=env).split()[1] != first[1]


def test_a_batch_larger_than_its_field_is_refused():
    machine = machine_of(model_of("pyboolnet:faure_cellcycle"))
    batch = next(ALL_FAST.batches(machine, 1))
    full, past = (batch._replace(columns=batch.columns.repeat(k, 0)) for k in (2**16, 2**17))
    assert shared_work(machine, full)[1].sum() == 2**16
    with pytest.raises(OverflowError, match="131,072"):
        shared_work(machine, past)


def test_a_fault_in_cutting_the_model_down_does_not_confirm_itself(monkeypatch):
    """The faulty reduction drops what holds ``out`` off, and so sees a race where there is none."""
    cut_down = _reduced_model.narrowed_setup

    def faulty(machine, watched, starts, pinned):
        return cut_down(machine, watched, starts, [*pinned, 0])

    race = {"stop": "1", "on": "1", "a": "on & !b", "b": "on & !a", "out": "a & !b & !stop"}
    assert list(bpan.fates(race, {...: 0}).verdicts()["verdict"]) == ["always"]
    monkeypatch.setattr(_reduced_model, "narrowed_setup", faulty)
    with pytest.raises(bpan.BpanError, match="Simulation does not confirm"):
        bpan.fates(race, {...: 0})


RACE = {"on": "1", "a": "on & !b", "b": "on & !a", "free": "free", "out": "a & !b"}
START = {"free": (0, 1), ...: 0}


@pytest.mark.parametrize(
    "question",
    [
        lambda: bpan.fates(RACE, START, ["out"]),
        lambda: bpan.fates(RACE | {"out": "a & !b & free"}, START, ["out"]),
        lambda: bpan.screen(RACE, START, ["out"], {"m": {"on": 1}}).interventions({"out": 1}),
        lambda: bpan.find_schedule(RACE, bpan.Fate({"out": 0}, START)),
        lambda: bpan.fit(RACE, [bpan.Fate({"a": 0})], START),
    ],
    ids=["always", "start", "interventions", "find_schedule", "fit"],
)
def test_a_fault_that_hides_a_race_gives_an_error_and_no_proof(question, monkeypatch):
    """The faulty reduction holds ``b`` off, so that ``a`` seems to win under every schedule."""
    reduce = _reduced_model.narrowed_setup

    def faulty(machine, watched, starts, pinned):
        return reduce(machine, watched, starts, [*pinned, [*RACE].index("b")])

    question()
    monkeypatch.setattr(_reduced_model, "narrowed_setup", faulty)
    with pytest.raises(bpan.BpanError, match="Simulation does not confirm a proof"):
        question()
