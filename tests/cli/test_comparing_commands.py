"""Read-outs, starts and hints in ``bpan compare`` and ``bpan attractors``."""

import json
import re
import shlex
from pathlib import Path

import pytest

from bpan_colomoto.cli import main

FAURE = "pyboolnet:faure_cellcycle"
MU = "{(Cdc20,CycA)}"
QUICK = ["--against", "synchronous"]


@pytest.fixture
def run(capsys):
    def run(*arguments, status=0):
        assert main(arguments) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


def test_the_phenotypes_come_first_and_the_other_tables_stay(run):
    command = "compare", FAURE, MU, *QUICK
    brief = run(*command)
    assert brief.endswith(
        "--details lists the attractors, the trap spaces and any shift of basins.\n"
    )
    titles = "\nShift of basins", "\nAttractors\n", "\nMinimal trap spaces\n"
    detailed = run(*command, "--details")
    assert [(title in brief, title in detailed) for title in titles] == [(False, True)] * 3
    document = json.loads(run(*command, "--format", "json"))
    assert list(document) == ["complete", "phenotypes", "attractors", "summary"]
    assert run(*command, "--format", "csv").startswith("trap_space,kind,length,timing,synchronous,")
    assert run(*command, "--format", "csv", "--summary").startswith("mode,attractors,fixed_points,")


def test_read_outs_and_a_start(run):
    flags = "--readouts", "CycA,CycB", "--from", "CycD=1", "--format", "csv"
    assert run("compare", FAURE, MU, *QUICK, *flags, "--phenotypes").splitlines() == [
        'CycA,CycB,timing,synchronous,"{(Cdc20,CycA)}"',
        f"*,*,False,1.0,{408 / 512}",
        f"0,*,True,0.0,{104 / 512}",
    ]
    assert run("attractors", FAURE, MU, *flags).splitlines() == [
        "attractors,steady,basin,CycA,CycB",
        "1,False,104,0,*",
        "1,False,408,*,*",
    ]
    text = run("attractors", FAURE, MU, "--readouts", "CycB", "--plot", "merged.png")
    assert text.startswith(f"5 attractors under {MU}: 2 phenotypes of CycB.")
    assert Path("merged.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("command", [["attractors"], ["compare", *QUICK]])
def test_the_hints_are_flags_that_work(run, command):
    rules = [f"g{i}, g{i + 1}" for i in range(16)] + ['g16, "my input" & u']
    Path("m.bnet").write_text("\n".join(rules))
    command = [*command, "m.bnet", "--engine", "sat"]
    text = run(*command)
    assert "()" not in text
    assert "readouts=" not in text
    flags = shlex.split(re.search(r"--fix '.*'", text)[0])
    if command[0] == "attractors":
        flags += shlex.split(re.search(r"--readouts \w+", text)[0])
    else:
        flags += ["--readouts", "g0"]
    again = run(*command, *flags)
    assert "1 phenotype" in again
    assert "--fix" not in again
    assert "--readouts" not in again


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            ["compare", FAURE, "priority"],
            "are synchronous, asynchronous, general-asynchronous and most-permissive",
        ),
        (["attractors", FAURE, "asynchronous"], "bpan compare"),
        (["attractors", FAURE, "--readouts", "Cdh1"], '--readouts names "Cdh1"'),
        (["compare", FAURE, "--from", "Rb=2"], "--from gives Rb the level 2"),
        (["attractors", "inputs.bnet"], "Fix inputs with --fix, or give --limit"),
    ],
)
def test_an_error_says_what_to_type(run, arguments, words):
    Path("inputs.bnet").write_text("\n".join(f"u{i}, u{i}" for i in range(40)))
    assert words in run(*arguments, status=2)
