import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import naive
import pytest

import bpan_colomoto as bpan
from bpan_colomoto.cli import main

FAURE = "pyboolnet:faure_cellcycle"
MU = "{(Cdc20,CycA)}"
COMMANDS = {
    "attractors": ([FAURE, MU], "5 attractors", 5, "attractors"),
    "compare": ([FAURE, MU], "3 of 5 phenotypes depend on timing", 7, "attractors"),
    "sweep": (["pyboolnet:raf"], "Of the block-parallel schedules", 2, "spectra"),
    "sensitivity": ([FAURE, "--max-slowed", "2"], "17.6% of", 10, "nodes"),
    "find": ([FAURE], "{(", 1, "moves"),
}


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main(arguments)
        printed = capsys.readouterr()
        assert status == 0, printed.err
        return printed.out

    return run


@pytest.mark.parametrize("name", COMMANDS)
def test_every_format_and_the_plot(run, name):
    arguments, start, rows, table = COMMANDS[name]
    assert run(name, *arguments, "--plot", "figure.png").startswith(start)
    assert Path("figure.png").read_bytes().startswith(b"\x89PNG")
    assert len([*csv.DictReader(io.StringIO(run(name, *arguments, "--format", "csv")))]) == rows
    assert len(json.loads(run(name, *arguments, "--format", "json"))[table]) >= rows


def test_fix(run):
    found = json.loads(run("attractors", FAURE, MU, "--fix", "CycD=1", "--format", "json"))
    assert [(row["kind"], row["basin"]) for row in found["attractors"]] == [
        ("hidden oscillation", 104),
        ("cycle", 408),
    ]


def test_find_says_when_there_is_none(run):
    assert "That is proved" in run("find", FAURE, "--shape", "3")
    assert json.loads(run("find", FAURE, "--shape", "3", "--format", "json"))["schedule"] is None


def test_schedules(run):
    assert run("schedules", "count", FAURE, "--up-to", "limit") == "4727835\n"
    assert run("schedules", "list", "a,b") == "{(a),(b)}\n{(a,b)}\n{(b,a)}\n"
    drawn = json.loads(run("schedules", "sample", "30", "-k", "3", "--format", "json"))
    assert [*map(bpan.parse_schedule, drawn)] == bpan.ScheduleSpace(30).sample(3)


def test_convert(run):
    run("convert", FAURE, "cycle.sbml")
    run("convert", "cycle.sbml", "step.bnet", "--schedule", MU)
    assert naive.same_dynamics(bpan.load("step.bnet"), bpan.Dynamics(FAURE, MU).to_network())


def test_a_name_is_no_formula_in_csv(run):
    Path("m.bnet").write_text('"=1+1", !b\nb, "=1+1" & "@x"\n')
    rows = csv.reader(io.StringIO(run("compare", "m.bnet", "--format", "csv")))
    cells = [cell for row in rows for cell in row]
    assert "'=1+1" in cells
    assert not any(cell.startswith(("=", "@")) for cell in cells)


def test_a_partial_answer_says_so_in_csv(capsys):
    assert main(["attractors", FAURE, "--limit", "1", "--format", "csv"]) == 0
    assert "Incomplete" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["attractors", "missing.bnet"], "no such file"),
        (["compare", FAURE, "{(Cdh1,CycA)}"], 'Did you mean "cdh1"'),
        (["compare", FAURE, "{(Rb,Rb)}"], "twice"),
        (["compare", FAURE, "{(Rb,"], "where the name of a node should be"),
        (["attractors", FAURE, "--fix", "CycD=2"], "levels are 0 to 1"),
        (["attractors", FAURE, "--fix", "CycD"], "NODE=LEVEL"),
        (["attractors", FAURE, "--plot", "no/figure.png"], "no such folder"),
        (["sweep", "pyboolnet:grieco_mapk"], "--max-slowed"),
        (["find", FAURE, "phenotype"], "needs --where"),
        (["convert", FAURE, "out.txt"], ".bnet or .sbml"),
        (["schedules", "count", "0"], "1 or more"),
        (["schedules", "count", "9" * 5000], "the limit is 100,000"),
        (["schedules", "sample", "3", "-k", "-1"], "-k must be 0 or more"),
        ([], "--help"),
    ],
)
def test_an_error_is_one_message_and_status_2(capsys, arguments, words):
    assert main(arguments) == 2
    out, err = capsys.readouterr()
    assert not out
    assert err.count("\n") == 1
    assert words in err


def test_json_is_utf_8_in_any_locale():
    Path("m.bnet").write_text("TGFβ, 1\n", encoding="utf-8")
    command = [sys.executable, "-m", "bpan_colomoto", "attractors", "m.bnet", "--format", "json"]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert json.loads(printed)["attractors"][0]["TGFβ"] == 1


def test_a_closed_pipe_is_no_error():
    listing = [sys.executable, "-m", "bpan_colomoto", "schedules", "list", "12"]
    with subprocess.Popen(listing, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"{(0),(1)")
        process.stdout.close()
        assert process.stderr.read() == b""
