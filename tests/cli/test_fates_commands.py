"""``bpan fates`` and ``bpan screen``."""

import csv
import io
import json
from pathlib import Path

import pandas
import pytest

import bpan_colomoto as bpan
from bpan_colomoto.analysis.runs import _verdicts
from bpan_colomoto.cli import main

QUESTION = ["race.bnet", "--from", "...=0", "--readouts", "out"]


@pytest.fixture
def run(capsys):
    Path("race.bnet").write_text("on, u\na, on & !b\nb, on & !a\nout, a & !b\n")

    def run(*words, status=0):
        assert main([*words]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


def test_fates(run):
    flags = ["fates", *QUESTION, "--from", "u=1", "--slowness", "b=4:5,a=1,3", "--slowness", "2"]
    net = bpan.load("race.bnet")
    f = bpan.fates(net, {"u": 1, ...: 0}, ["out"], bpan.Speeds(net, {"a": (1, 3), "b": (4, 5)}, 2))
    printed, _, advice = run(*flags, "--plot", "fates.png").partition("--verdicts")
    assert printed == str(f).partition("verdicts()")[0]
    assert "--across-speeds" in advice
    assert Path("fates.png").stat().st_size
    assert run(*flags, "--across-speeds", "--format=csv").startswith("out,1,2,3,6,10\n")
    assert "times slower" in run(*flags, "--across-speeds", "--plot", "across.svg")
    table = pandas.read_csv(io.StringIO(run(*flags, "--format", "csv")))
    assert list(table["share"]) == pytest.approx(list(f.to_frame()["share"]))
    (verdict,) = json.loads(run(*flags, "--format", "json"))["verdicts"]
    witness = f.verdicts()["witness"]["out"]
    assert verdict["witness"]["start"] == witness.start
    assert tuple(map(bpan.parse_schedule, verdict["witness"]["schedules"])) == witness.schedules
    assert run(*flags, "--format", "csv", "--verdicts").startswith("readout,verdict,value,changed,")
    assert run(*flags, "--format", "csv", "--timecourse").startswith("substep,out\n0,0.0\n")


def test_screen(run):
    assert run("screen", *QUESTION, "--fix", "u=1", "--plot", "s.svg").startswith("The wild type ")
    flags = ["screen", *QUESTION, "--condition", "u=0", "--condition", "u=1", "--where", "out=1"]
    found = json.loads(run(*flags, "--mutant", "b=0", "--mutant", "a=1,on=0", "--format", "json"))
    proved = [
        (r["condition"], r["mutant"]) for r in found["interventions"] if r["verdict"] == "always"
    ]
    assert sorted(proved) == [("u=0", "a=1,on=0"), ("u=1", "a=1,on=0"), ("u=1", "b=0")]
    assert "Proved to give out=1" in run(*flags)


def test_candidates_triples_and_several_values(run):
    flags = ["screen", *QUESTION, "--mutants", "3", "--candidates", "b=0,u", "--candidates=a=0/1"]
    found = json.loads(run(*flags, "--where", "out=1/*", "--format", "json"))
    assert len({row["mutant"] for row in found["fates"]}) == 2 * 3 * 3
    assert {r["mutant"] for r in found["interventions"] if r["minimal"]} == {"a=1", "b=0, u=1"}


@pytest.mark.parametrize("name", ["=1+1", "@SUM(1)"])
def test_no_formula_reaches_a_spreadsheet(run, name):
    Path("m.bnet").write_text(f'on, 1\na, on & !b\nb, on & !a\n"{name}", a & !b\n')
    for words in ["screen", "--where", f"{name}=1"], ["fates"], ["fates", "--verdicts"]:
        text = run(words[0], "m.bnet", "--from=...=0", *words[1:], "--format=csv")
        cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
        assert any(cell.startswith(f"'{name}") for cell in cells)
        assert not any(cell.startswith(("=", "@")) for cell in cells)


@pytest.mark.parametrize("command", ["fates", "screen", "compare", "attractors"])
def test_the_fixed_level_is_said_to_win(run, capsys, command):
    words = [command, "race.bnet", "--from", "a=1", "--fix", "a=0"]
    assert "The fixed level overrides" in run(*words)
    assert "wins" not in run(command, "race.bnet", "--from", "...=1", "--fix", "a=0")
    assert main([*words, "--format=csv"]) == 0
    assert "a=0 throughout each run" in capsys.readouterr().err


def test_what_a_file_stores_is_named_and_can_be_taken(run):
    nodes = [("A", "B", 9), ("B", "A", 1)]
    Path("m.bnd").write_text(
        "".join(f"Node {n} {{rate_up = {m} ? 0 : {r}; rate_down = 0;}}" for n, m, r in nodes)
    )
    Path("m.cfg").write_text("A.istate = 0; B.istate = 0; B.is_internal = 1;")
    net = bpan.load("m.bnd")
    for call in 'initial="default"', "readouts=net.outputs", "bpan.Speeds.from_rates(net)":
        assert call in " ".join(str(bpan.fates(net)).split())
    stored = bpan.fates(net, "default", net.outputs, bpan.Speeds.from_rates(net))
    assert "not used" not in str(stored)
    assert "--as-stored" in run("fates", "m.bnd")
    assert run("fates", "m.bnd", "--as-stored").split("\n")[:5] == str(stored).split("\n")[:5]
    assert "not used" not in run("screen", "m.bnd", "--as-stored")


@pytest.mark.parametrize("form", ["csv", "json"])
def test_after_ctrl_c_the_partial_result_is_written(run, capsys, monkeypatch, form):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(_verdicts, "decided", interrupted)
    assert main(["fates", *QUESTION, "--readouts=on", "--sample=500", "--format", form]) == 130
    out, err = capsys.readouterr()
    assert "partial" in err
    assert "Interrupted" in err
    if form == "json":
        assert json.loads(out)["complete"] is False
    else:
        assert pandas.read_csv(io.StringIO(out))["share"].sum() == pytest.approx(1)


def test_fit(run):
    Path("seen.csv").write_text('name,start,end\nfed,u=1,"out=1, b=0"\nrest,,out=0\n')
    flags = ["fit", "--from", "...=0", "race.bnet", "--seed=1", "seen.csv"]
    assert "explain both experiments" in run(*flags, "--plot", "fit.png")
    found = json.loads(run(*flags, "--format=json"))
    assert (found["verdict"], found["exact"], found["conflict"]) == ("fits", True, [])
    table = run(*flags, "--format=csv")
    assert table.startswith("observation,synchronous,share,verdict,explained,ends\nfed,")
    assert list(pandas.read_csv(io.StringIO(table))["ends"]) == ["out=1, b=0", "out=0"]
    assert run(*flags, "--format=csv", "--speeds").startswith("node,1,2,3\n")
    assert 'No schedule of the space explains "fed"' in run(
        *flags, "--slowness", "1", "--plot", "none.svg"
    )


@pytest.mark.parametrize(
    "words",
    [
        ["attractors", "--quiet", "race.bnet", "--limit=9", "{(a,b)}"],
        ["compare", "race.bnet", "--against=sync", "{(a,b)}", "--quiet", "{(b,a)}"],
        ["find", "race.bnet", "--where=out=1", "fate"],
        ["sensitivity", "race.bnet", "--where=out=1", "fate"],
    ],
)
def test_a_positional_word_may_follow_the_flags(run, words):
    in_order = sorted(words, key=lambda word: word.startswith("--"))
    assert run(*words) == run(*in_order)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["fates", "--from", "oon=1"], 'Did you mean "on"'),
        (["fates", "--slowness", "a=0"], "positive whole"),
        (["fates", "--slowness", "2", "--schedule", "{(a,b)}"], "not both"),
        (["screen", "--mutants", "stored"], "stores no mutant"),
        (["screen", "--where", "out=2"], "levels are 0 to 1"),
    ],
)
def test_errors(run, words, message):
    assert message in run(words[0], "race.bnet", *words[1:], status=2)
