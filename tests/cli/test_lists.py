"""The lists that flags take."""

import argparse
import json
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

import bpan_colomoto as bpan
from bpan_colomoto.cli import main
from bpan_colomoto.cli._lists import names_in
from bpan_colomoto.cli._reading import readouts_in, speeds_in, start_in
from bpan_colomoto.model import _level_lists
from bpan_colomoto.network._network import model_of

FAURE = "pyboolnet:faure_cellcycle"
AWKWARD = ["A=1,B", "PI(3,4)P2", "x=y", "Ca2+ influx", "7", "," * 25 + "z"]


def levels_in(texts, net, flag):
    return _level_lists.levels_in(texts, model_of(net), flag)


def inputs(*names):
    return bpan.load(dict.fromkeys(names, "1"))


@pytest.fixture(scope="module")
def net():
    return bpan.load({"A": "1", "B": "1", "C": "1", "M": {2: "A"}, "x,y": "1"})


@pytest.mark.parametrize(
    ("texts", "levels"),
    [
        (None, {}),
        (["A=1,B=0"], {"A": 1, "B": 0}),
        (["A=1", "B=0,A=1"], {"A": 1, "B": 0}),
        ([" A = 1 , B = 0 "], {"A": 1, "B": 0}),
        (["M=1:2,A=*,B=1:1"], {"M": range(1, 3), "A": "*", "B": 1}),
        (["A=1,x,y=0,...=0"], {"A": 1, "x,y": 0, ...: 0}),
        (["M=0/2, A = 0 / *,B=1/1"], {"M": (0, 2), "A": (0, "*"), "B": 1}),
    ],
)
def test_levels(net, texts, levels):
    assert levels_in(texts, net, "--fix") == levels


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is not NODE=LEVEL, such as A=1"),
        ("A", '"A" is not NODE=LEVEL'),
        ("A,B=1", '"A" is not NODE=LEVEL'),
        ("A=1,", '"" is not NODE=LEVEL'),
        ("A=1,0", '"0" is not NODE=LEVEL'),
        ("=1", "is not NODE=LEVEL"),
        ("A=on", "is not NODE=LEVEL"),
        ("A=-1", "is not NODE=LEVEL"),
        ("M=2:1", "is not NODE=LEVEL"),
        ("M=0:999999999", "is not NODE=LEVEL"),
        ("A=" + "9" * 5000, "is not NODE=LEVEL"),
        ("A=1,b=0", '"b", which is not a node. Did you mean "B"'),
        ("A=1,A=0", "A two different levels"),
    ],
    ids=lambda value: value[:16],
)
def test_bad_levels(net, text, words):
    with pytest.raises(bpan.BpanError, match=f"^--fix.*{words}"):
        levels_in([text], net, "--fix")


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(st.sampled_from([*AWKWARD, "C"]), min_size=1, unique=True))
def test_a_name_that_looks_like_a_list_is_read_whole(names):
    net = inputs(*AWKWARD, "C")
    assert names_in(",".join(names), net.nodes) == names
    levels = {name: i % 2 for i, name in enumerate(names)}
    assert levels_in([",".join(f"{n}={v}" for n, v in levels.items())], net, "--fix") == levels
    slowness = [",".join(f"{name}=2,4" for name in names)]
    expected = bpan.Speeds(net, {tuple(names): (2, 4)})
    assert speeds_in(argparse.Namespace(slowness=slowness), net) == expected


def test_a_whole_name_wins_and_two_flags_tell_its_parts_apart():
    net = inputs("A", "B", "A=1,B")
    assert levels_in(["A=1,B=0"], net, "--fix") == {"A=1,B": 0}
    assert levels_in(["A=1", "B=0"], net, "--fix") == {"A": 1, "B": 0}


def test_readouts_and_starts(net):
    assert readouts_in(argparse.Namespace(readouts=["A,x,y", "B"]), net) == ["A", "x,y", "B"]
    assert start_in(["A=1,M=0:1", "...=0"], net) == {"A": 1, "M": range(2), ...: 0}
    for text in "A=2", "A=*":
        with pytest.raises(bpan.BpanError, match="--from"):
            start_in([text], net)


@pytest.mark.parametrize(
    ("texts", "slowness", "default"),
    [
        (["2"], {}, [2]),
        (["1,3:4"], {}, [1, 3, 4]),
        (["A,B=4:6"], {("A", "B"): [4, 5, 6]}, [1, 2, 3]),
        (["A=1,3,B,x,y = 2", "...=1"], {"A": [1, 3], ("B", "x,y"): [2]}, [1]),
        (["1:2,A=3"], {"A": [3]}, [1, 2]),
    ],
)
def test_slowness(net, texts, slowness, default):
    assert speeds_in(argparse.Namespace(slowness=texts), net) == bpan.Speeds(net, slowness, default)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A", "gives A no slowness"),
        ("A=2,B", "gives B no slowness"),
        ("A,2", "not a positive whole number"),
        ("A=", "not a positive whole number"),
        ("A=1.5", "not a positive whole number"),
        ("A=3:1", "not a positive whole number"),
        ("A=0", "1 or more|positive"),
        ("A,...=2", "slowness of ... separately"),
        ("A,=2", "not a node|not the name"),
        ("a=2", 'Did you mean "A"'),
        ("A=2,A=3", "two choices"),
        ("A=2,A,B=3", "twice|two"),
    ],
)
def test_bad_slowness(net, text, words):
    with pytest.raises(bpan.BpanError, match=words):
        speeds_in(argparse.Namespace(slowness=[text]), net)


def test_every_flag_that_sets_levels_takes_a_list(capsys):
    def printed(*arguments):
        assert main([*arguments, "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)

    found = printed("attractors", FAURE, "--fix", "CycD=1,Rb=1")
    assert found == printed("attractors", FAURE, "--fix", "CycD=1", "--fix", "Rb=1")
    assert {(row["CycD"], row["Rb"]) for row in found["attractors"]} == {(1, 1)}
    phenotype = printed("find", FAURE, "phenotype", "--where", "CycD=1,CycA=0,CycB=*")["phenotype"]
    assert [phenotype[node] for node in ("CycD", "CycA", "CycB")] == [1, 0, "*"]
    Path("m.bnet").write_text('"A=1,B", !"A=1,B"\n')
    assert printed("attractors", "m.bnet", "--fix", "A=1,B=0")["attractors"][0]["A=1,B"] == 0


@pytest.mark.parametrize(
    "arguments",
    [["attractors", FAURE, "--fix=Rb=*"], ["attractors", FAURE, "--fix=Rb=0/1"]],
)
def test_a_value_that_a_flag_cannot_take(capsys, arguments):
    assert main(arguments) == 2
    error = capsys.readouterr().err
    assert error.startswith("bpan: --")
    assert "Rb" in error
    assert "range(" not in error
