"""Fits as a user meets them: a published model, spreadsheets, bad input and Ctrl-C."""

import csv
import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas
import pytest

import bpan_colomoto as bpan
from bpan_colomoto.analysis.fit import _population, _search

CALZONE = "pyboolnet:calzone_cellfate"
REST = {"FADD": 1, "ATP": 1, "cIAP": 1, ...: 0}
ENDS = ["Apoptosis", "NonACD", "Survival"]
RACE = {"on": "u", "a": "on & !b", "b": "on & !a", "out": "a & !b"}


def seen(stimulus, knocked, end, name=None):
    where = {node: int(node == end) for node in ENDS}
    mutant = dict.fromkeys(knocked.split(), 0)
    return bpan.Fate(
        where, {stimulus: 1}, mutant=mutant, name=name or f"{stimulus} {knocked}".strip()
    )


SEVEN = [
    seen("TNF", "", "Survival"),
    seen("FASL", "", "Apoptosis"),
    seen("TNF", "NFkB", "Apoptosis"),
    seen("TNF", "NFkB CASP8", "NonACD"),
    seen("TNF", "RIP1", "Apoptosis"),
    seen("TNF", "cIAP", "Apoptosis"),
    seen("FASL", "CASP8", "NonACD"),
]


def headline(result):
    return str(result).partition("\n")[0]


def test_calzone():
    r = bpan.fit(CALZONE, SEVEN, REST)
    assert r.verdict == "fits"
    assert not r.exact
    assert 3e-5 < r.share < 8e-5
    assert "explains all 7 experiments; the synchronous mode explains 2. " in headline(r)
    assert list(r.to_frame()["share"]) == pytest.approx(
        [0.014, 0.46, 0.13, 1, 1, 0.13, 0.21], abs=0.01
    )
    assert "tends to be slow" in str(r)
    assert "must" not in str(r)
    assert r.plot().get_yticklabels()[0].get_text() == r.speeds().index[0]
    with ThreadPoolExecutor(3) as pool:
        for options in {"jobs": 1}, {"executor": pool}:
            again = bpan.fit(CALZONE, SEVEN, REST, **options)
            assert str(again) == str(r)
            assert again.speeds().equals(r.speeds())
    f = bpan.fates(CALZONE, REST | {"TNF": 1}, [*ENDS, "TNFR"], r.space)
    assert list(f.verdicts()["verdict"]) == ["open", "open", "open", "always"]
    assert not f.exact
    found = bpan.screen(CALZONE, REST | {"FASL": 1}, ENDS, 2, space=r.space).interventions(
        {"NonACD": 1}
    )
    assert found.loc[found["verdict"] == "always", "any_timing"].all()


@pytest.mark.parametrize(
    ("eighth", "conflict", "words"),
    [
        (seen("TNF", "", "NonACD", "8"), ("TNF", "8"), "They contradict each other"),
        (seen("TNF", "DISC_FAS", "NonACD", "8"), ("TNF", "8"), "cannot influence the read-out"),
        (seen("TNF", "CASP3", "Apoptosis", "8"), ("8",), "the rules are to blame"),
        (seen("TNF", "cFLIP", "NonACD", "8"), ("TNF NFkB", "8"), "up to 3 times slower"),
        (
            bpan.Fate({"Apoptosis": 0}, {"TNF": 1}, mutant={"apoptosome": 1}, name="8"),
            ("8",),
            "Wider speeds explain it",
        ),
    ],
)
def test_an_eighth_makes_it_impossible(eighth, conflict, words):
    r = bpan.fit(CALZONE, [*SEVEN, eighth], REST)
    assert (r.verdict, r.share, r.high, r.simplest) == ("impossible", 0, 0, None)
    assert len(r.conflict) == len(conflict)
    assert r.conflict[-1] == "8"
    assert words in headline(r)
    assert ("rules are to blame" in str(r)) == ("rules" in words)
    assert r.plot()
    with pytest.raises(bpan.BpanError, match="found no schedule"):
        bpan.fates(CALZONE, space=r.space)


def test_the_solver_finds_a_timing_that_no_draw_would():
    """Each of 24 nodes must come on at the first substep, and all else does."""
    nodes = [f"x{i}" for i in range(24)]
    rules = dict.fromkeys([*nodes, "late"], "1") | {"out": f"out | !late & {' & '.join(nodes)}"}
    space = bpan.Speeds([*nodes, "late"], {"late": 2}, range(1, 7))
    r = bpan.fit(rules, [bpan.Fate({"out": 1})], {...: 0}, space)
    share = 0.5 * (sum(1 / k for k in range(1, 7)) / 6) ** 24
    assert r.verdict == "fits"
    assert r.low < share < r.high
    assert abs(math.log10(r.share / share)) < 1


def test_must_is_said_of_what_every_fit_has():
    rules = {"a": "1", "b": "1", "out": "out | a & !b"}
    r = bpan.fit(rules, bpan.Fate({"out": 1}), {...: 0})
    assert "b     must have slowness 2 or 3" in str(r)
    assert list(r.speeds().index) == [
        "b",
        "a",
        "out",
    ]


def test_out_of_time_it_is_open():
    r = bpan.fit(CALZONE, SEVEN, REST, timeout=0)
    assert (r.verdict, r.conflict, r.complete) == ("open", (), False)
    assert headline(r).startswith("Open")
    assert r.speeds().isna().all(axis=None)
    assert r.plot()


def test_ctrl_c_keeps_what_was_found(monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(_population.Populations, "move", interrupted)
    with pytest.raises(bpan.Interrupted) as caught:
        bpan.fit(CALZONE, SEVEN[:3], REST)
    r = caught.value.partial
    assert r.verdict == "fits"
    assert not r.complete
    assert headline(r).startswith("Partial")


SHEET = [
    ["name", "start", "mutant", "via", "end"],
    ["fed", "u=1, on=0", "", "on=1 > a=1", "out=1, b=0"],
    ["", "u=1", "a=0", "", "out=0/*"],
]


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_spreadsheet_gives_what_fates_give(separator, encoding):
    fates = [
        bpan.Fate({"out": 1, "b": 0}, {"u": 1, "on": 0}, via=[{"on": 1}, {"a": 1}], name="fed"),
        bpan.Fate({"out": (0, "*")}, {"u": 1}, mutant={"a": 0}),
    ]
    rows = [
        ["What we saw, in the end"],
        [],
        [title.upper() for title in SHEET[0]],
        SHEET[1],
        [],
        *SHEET[1:],
    ]
    with Path("seen.csv").open("w", encoding=encoding, newline="") as file:
        padded = [[*row, *[""] * (len(SHEET[0]) - len(row))] for row in rows]
        csv.writer(file, delimiter=separator).writerows(padded)
    frame = pandas.DataFrame(SHEET[1:], columns=SHEET[0]).replace("", None)
    assert len({str(bpan.fit(RACE, own, {...: 0})) for own in (fates, "seen.csv", frame)}) == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("start,end\nu=1,out=1\n\nu=1,outt=1", 'seen.csv, row 4, column "end".*Did you mean "out"'),
        ("Title\nend;start\nout=1;u=2", 'row 3, column "start".*levels are 0 to 1'),
        ("end,via\nout=1,a=1 >", 'row 2, column "via"'),
        ("end,mutant\nout=1,a", 'row 2, column "mutant"'),
        ("end,start\n,u=1", 'row 2, column "end".*empty'),
        ("end,start\nout=1,u=1,on=0", "row 2.*past the last column"),
        ("end,mutants\nout=1,a=0", 'Did you mean "mutant"'),
        ("name,end\nx,out=1\nx,out=0", 'row 3.*"x" is used for two'),
        ("end\n", "no observations"),
        ("start\nu=1", 'no column "end"'),
        ("", "no header"),
        ("PK\3\4\x14\0\6\0\b\0\0\0!\0", "Save the sheet as CSV"),
    ],
)
def test_a_bad_spreadsheet(text, words, monkeypatch):
    monkeypatch.delattr(_search.FitSearch, "run")
    Path("seen.csv").write_text(text)
    with pytest.raises(bpan.BpanError, match=words):
        bpan.fit(RACE, "seen.csv", {...: 0})


def test_a_column_that_is_not_read_is_named():
    with pytest.warns(bpan.BpanWarning, match='"knocked out" is not read'):
        bpan.fit(RACE, pandas.DataFrame({"end": ["out=0"], "knocked out": ["a"]}))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((RACE, []), "no observations"),
        ((RACE, [{"out": 1}]), "list of Fate"),
        ((RACE, [bpan.Fate({"out": 1}, via=[{"aa": 1}])]), 'Observation 1: via names "aa"'),
        ((CALZONE, SEVEN), 'Observation "TNF": It has 134,217,728 starts.*: 0 in initial'),
        ((RACE, [bpan.Fate({"out": 1})], None, "synchronous"), "must be Speeds"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(bpan.BpanError, match=words):
        bpan.fit(*arguments)
