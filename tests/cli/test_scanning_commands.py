"""Speeds, read-outs, new phenotypes and advice in sweep, sensitivity and find."""

import json
import re
import shlex
from pathlib import Path

import pytest

import bpan_colomoto as bpan
from bpan_colomoto._support._switches import SWITCHES
from bpan_colomoto.cli import main

FAURE = "pyboolnet:faure_cellcycle"


@pytest.fixture
def run(capsys):
    def run(line, status=0):
        assert main(shlex.split(line)) == status
        return capsys.readouterr().err if status else capsys.readouterr().out

    return run


def test_a_sweep_of_speeds_on_readouts(run):
    flags = "--slowness 1:2 --slowness CycB=2,3 --nodes CycB,Rb,E2F --readouts CycB,Rb"
    text = run(f"sweep {FAURE} {flags} --save land.json")
    space = bpan.Speeds(["CycB", "Rb", "E2F"], {"CycB": (2, 3)}, (1, 2))
    assert bpan.Landscape.load("land.json") == bpan.sweep(FAURE, space, readouts=["CycB", "Rb"])
    assert "--fix CycD=0" in " ".join(text.split())
    assert "()" not in text


def test_a_new_phenotype(run):
    flags = "new-phenotype --readouts CycB,Rb --slowness 1:3 --format json"
    found = json.loads(run(f"find {FAURE} {flags}"))
    assert (found["schedule"], found["new_phenotype"]) == ("{(Cdc20,_)}", True)
    shares = json.loads(run(f"sensitivity {FAURE} {flags} --nodes Cdc20,CycD"))
    assert (shares["share"], shares["baseline"]) == (pytest.approx(1 / 3), 0)


def test_not_negates_the_outcome(run):
    Path("switch.bnet").write_text("a, b\nb, a\n")
    flags = "switch.bnet phenotype --where 'a=*' --not --format json"
    assert json.loads(run(f"sensitivity {flags}"))["share"] == pytest.approx(2 / 3)
    found = json.loads(run(f"find {flags}"))
    assert (found["schedule"], found["phenotype"]) == ("{(a,b)}", None)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"sweep {FAURE} --slowness 2 --max-slowed 2", "takes no --family, --max-slowed"),
        (f"sweep {FAURE} --readouts cycB", 'Did you mean "CycB"'),
        (f"sweep {FAURE} --slowness 2 --nodes cycB", 'Did you mean "CycB"'),
        (f"find {FAURE} --readouts CycB", "goes with new-phenotype"),
        (f"find {FAURE} new-phenotype --where CycB=1", "takes no --where"),
    ],
)
def test_flags_that_do_not_go_together(run, line, words):
    assert words in run(line, 2)


@pytest.mark.parametrize(
    "line",
    [
        "sweep 'my model.bnet' --readouts a",
        "sweep 'my model.bnet' --slowness a=2,4 --fix u0=0",
        "sensitivity 'my model.bnet' phenotype --where 'a=*' --max-period 6",
        "find 'my model.bnet' new-phenotype",
        f"sweep {FAURE} --max-hours 0.0001 --jobs 1 --shape 2,8 --shape 3,7 --sample 99000000",
    ],
)
def test_the_advised_flags_work(run, line, monkeypatch):
    monkeypatch.setattr(SWITCHES, "advised_draws", 20)
    monkeypatch.setattr(SWITCHES, "advised_hours", 3e-4)
    inputs = " & ".join(f"!u{i}" for i in range(25))
    Path("my model.bnet").write_text(f"a, !b & {inputs}\nb, a\nc, a & b & !c\n")
    message = run(line, 2)
    assert "Try the command bpan robustness first" in message
    (flags,) = re.findall(r"`(.*?)`", message)
    assert not re.search(r"\w=[ ).]|\(net|fix\(", message)
    assert run(f"{line} {flags}")
