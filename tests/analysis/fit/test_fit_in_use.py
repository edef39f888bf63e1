"""Fits as a user meets them: a published model, spreadsheets, bad input and Ctrl-C."""

import csv
import dataclasses
import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas
import pytest
from displays import check_display, flat, headline, table_lines
from fetch_models import FOLDER
from published_models import needs_models

import bpan_colomoto as bpan
from bpan_colomoto._support._switches import SWITCHES
from bpan_colomoto.analysis.fit import _best, _data, _population, _search
from bpan_colomoto.engines.runs import _runner

CALZONE = "pyboolnet:calzone_cellfate"
REST = {"FADD": 1, "ATP": 1, "cIAP": 1, ...: 0}
ENDS = ["Apoptosis", "NonACD", "Survival"]
RACE = {"on": "u", "a": "on & !b", "b": "on & !a", "out": "a & !b"}
YEAST = FOLDER / "experiments" / "core_engine_budding_yeast_CC.zginml"
YEAST_TABLE = Path(__file__).parents[2] / "experiments" / "budding_yeast.csv"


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


@pytest.fixture(autouse=True)
def artefacts_only_where_asked_for(request, monkeypatch):
    """The search for them starts the tools of the other modes."""
    if "artefact" not in request.node.name:
        monkeypatch.setattr(_data, "artefacts_of", lambda *arguments: {})


def test_calzone():
    r = bpan.fit(CALZONE, SEVEN, REST)
    assert r.verdict == "fits"
    assert not r.exact
    assert 3e-5 < r.share < 8e-5
    assert "explains all 7 experiments; the synchronous mode explains 2." in headline(r)
    assert list(r.to_frame()["share"]) == pytest.approx(
        [0.014, 0.46, 0.13, 1, 1, 0.13, 0.21], abs=0.01
    )
    assert "to be slow" in flat(r)
    assert (r.best, r.unexplained, r.optimal) == (r, (), True)
    check_display(r)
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
        (seen("TNF", "", "NonACD", "8"), ("TNF", "8"), "contradict each other"),
        (seen("TNF", "DISC_FAS", "NonACD", "8"), ("TNF", "8"), "cannot influence the read-out"),
        (
            seen("TNF", "CASP3", "Apoptosis", "8"),
            ("8",),
            "From this initial state the rules forbid",
        ),
        (seen("TNF", "cFLIP", "NonACD", "8"), ("TNF NFkB", "8"), "up to 3 times slower"),
        (
            bpan.Fate({"Apoptosis": 0}, {"TNF": 1}, mutant={"apoptosome": 1}, name="8"),
            ("8",),
            "Wider speeds do",
        ),
    ],
)
def test_an_eighth_makes_it_impossible(eighth, conflict, words):
    r = bpan.fit(CALZONE, [*SEVEN, eighth], REST)
    assert (r.verdict, r.share, r.high, r.simplest) == ("impossible", 0, 0, None)
    assert len(r.conflict) == len(conflict)
    assert r.conflict[-1] == "8"
    assert words in flat(r)
    assert ("rules forbid" in flat(r)) == ("rules" in words)
    assert headline(r).startswith("The best schedule explains 7 of 8 experiments; the synchronous")
    assert r.optimal
    assert r.best.complete
    assert r.best.simplest in r.best.space
    check_display(r)
    assert r.plot()
    with pytest.raises(bpan.BpanError, match="found no schedule"):
        bpan.fates(CALZONE, space=r.space)


def test_disjoint_conflicts_prove_the_best_optimal():
    more = [seen("TNF", "", "NonACD", "8"), seen("TNF", "CASP3", "Apoptosis", "9")]
    r = bpan.fit(CALZONE, [*SEVEN, *more], REST)
    assert (r.unexplained, r.optimal) == (("TNF", "9"), True)
    assert "ends NonACD=1, Survival=0" in flat(r)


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
    assert "b must have slowness 2 or 3" in flat(r)
    assert list(r.speeds().index) == [
        "b",
        "a",
        "out",
    ]


def test_out_of_time_it_is_open():
    r = bpan.fit(CALZONE, SEVEN, REST, timeout=0)
    assert (r.verdict, r.conflict, r.complete) == ("open", (), False)
    assert "Open: no schedule was found" in flat(r)
    assert not r.optimal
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
    assert len({str(bpan.fit(RACE, given, {...: 0})) for given in (fates, "seen.csv", frame)}) == 1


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
    monkeypatch.delattr(_search.FitSearch, "draw")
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
        ((CALZONE, ~SEVEN[0]), '"TNF": It is negated and has 134,217,728 initial states'),
        ((RACE, bpan.Fate("rest")), '"rest", which is not a stored state'),
        ((RACE, [bpan.Fate({"out": 1})], None, "synchronous"), "must be Speeds"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(bpan.BpanError, match=words):
        bpan.fit(*arguments)


def test_every_bad_row_is_reported_at_once():
    Path("seen.csv").write_text("end,mutant,order\noutt=1,a=2,\nout=1,,\nout=1,,a=1 > c=1\n")
    with pytest.raises(bpan.BpanError) as caught:
        bpan.fit(RACE, "seen.csv")
    assert [line.partition(":")[0] for line in str(caught.value).splitlines()] == [
        'seen.csv, row 2, column "end"',
        'seen.csv, row 2, column "mutant"',
        'seen.csv, row 4, column "order"',
    ]


@pytest.mark.parametrize("word", ["NA", "WT", "wt", "wild-type", "Wild type", "none", "-"])
def test_the_words_for_no_mutant(word):
    table = pandas.DataFrame({"end": ["out=0"], "mutant": [word]})
    assert list(bpan.fit(RACE, table, {...: 0}).to_frame()["observation"]) == ["ends out=0"]


def test_a_table_has_negation_and_order():
    Path("seen.csv").write_text("end;order\nnot out=1, b=0;\n;a=1 > b=1\nNOT;b=1 > a=1\n")
    fates = [
        ~bpan.Fate({"out": 1, "b": 0}),
        bpan.Fate({}, order=[{"a": 1}, {"b": 1}]),
        ~bpan.Fate({}, order=[{"b": 1}, {"a": 1}]),
    ]
    frames = [bpan.fit(RACE, given, {"u": 1, ...: 0}).to_frame() for given in (fates, "seen.csv")]
    assert frames[0].equals(frames[1])
    assert frames[0]["observation"][0] == "not (ends out=1, b=0)"


@pytest.mark.parametrize("fate", [bpan.Fate({"a": 1}), ~bpan.Fate({"a": 0})])
def test_an_experiment_that_contradicts_its_mutant_does_not_blame_the_rules(fate):
    r = bpan.fit(RACE, dataclasses.replace(fate, mutant={"a": 0}))
    assert (r.verdict, r.best, r.optimal) == ("impossible", None, True)
    assert "contradicts itself, since it has a=0 fixed" in flat(r)
    assert "rules" not in flat(r)


def test_the_rules_are_blamed_with_the_initial_state_that_was_used():
    r = bpan.fit(RACE, bpan.Fate({"on": 0}, {...: 0}), {"u": 1})
    assert "From this initial state the rules forbid" in flat(r)
    assert "u=1; others 0" in flat(r)


def test_a_measurement_that_leaves_many_nodes_unknown():
    """From all zeros the rules forbid this, but some initial state has it."""
    measured = dict.fromkeys(["TNF", "FASL", "FADD", *ENDS, "CASP3", "CASP8", "MOMP", "BAX"], 0)
    fate = bpan.Fate({"Apoptosis": 1}, measured | {"ATP": 1})
    assert bpan.fit(CALZONE, fate, {...: 0}).verdict == "impossible"
    r = bpan.fit(CALZONE, fate)
    assert (r.verdict, r.exact, r.high) == ("fits", False, 1)
    assert 0 < r.low == r.share
    assert bpan.find_schedule(CALZONE, fate, [r.simplest])
    assert "shares are lower bounds" in flat(r)


def counter(bits):
    """A binary counter, whose synchronous cycle has 2**bits states."""
    rules = {"x0": "!x0"}
    for i in range(1, bits):
        carry = " & ".join(f"x{j}" for j in range(i))
        rules[f"x{i}"] = f"x{i} & !({carry}) | !x{i} & {carry}"
    return rules


@pytest.mark.parametrize("fate", [bpan.Fate({"x19": "*"}), ~bpan.Fate({"x19": "*"})])
def test_a_run_that_closes_no_cycle_is_undecided(fate, monkeypatch):
    monkeypatch.setattr(_runner, "MOST_RUN_SUBSTEPS", 200)
    rules = counter(20)
    r = bpan.fit(rules, fate, {...: 0}, bpan.Speeds([*rules], default=1), timeout=0.3)
    assert (r.verdict, r.best, r.optimal) == ("open", None, False)
    assert r.to_frame()[["synchronous", "explained"]].isna().all(axis=None)
    assert "Undecided" in flat(r)
    assert legend_of(r) == ["undecided"]


def legend_of(result):
    return [text.get_text() for text in result.plot().get_legend().get_texts()]


def test_the_plot_names_no_best_schedule_if_nothing_is_explained():
    r = bpan.fit({"a": "0"}, bpan.Fate({"a": 1}), {...: 0})
    assert legend_of(r) == ["not explained"]


@pytest.mark.parametrize("fate", [bpan.Fate({"x19": "*"}), ~bpan.Fate({"x19": "*"})])
def test_sensitivity_says_that_runs_with_no_cycle_are_undecided(fate, monkeypatch):
    monkeypatch.setattr(_runner, "MOST_RUN_SUBSTEPS", 200)
    rules = counter(20)
    with pytest.raises(bpan.LimitError, match=r"undecided.*close no cycle"):
        bpan.sensitivity(rules, fate, bpan.Speeds([*rules], default=1), sample=10)


def test_percolation_keeps_to_the_timeout(monkeypatch):
    """On a large model it takes a while for each mutant. Without it, nothing is claimed."""
    monkeypatch.setattr("bpan_colomoto.analysis.fit._fit._MIN_SECONDS", 0)
    r = bpan.fit({"a": "0"}, bpan.Fate({"a": 1}), {...: 0}, timeout=0)
    assert (r.verdict, r.complete, r.optimal) == ("open", False, False)


def test_the_synchronous_column_keeps_to_the_timeout(monkeypatch):
    """With no limit on its substeps, this run would take years."""
    monkeypatch.setattr(_runner, "MOST_RUN_SUBSTEPS", 2**62)
    r = bpan.fit(counter(60), bpan.Fate({"x59": "*"}), {...: 0}, timeout=0)
    assert r.to_frame()[["synchronous", "explained"]].isna().all(axis=None)


def test_speeds_that_only_avoid_an_artefact_are_said_to():
    """In step, the two nodes oscillate for ever. In any other mode, one of them wins."""
    rules = {"a": "!b", "b": "!a"}
    avoiding = bpan.fit(rules, ~bpan.Fate({"a": "*"}, name="settles"), {...: 0})
    assert 'For "settles", the fitted speeds only avoid an artefact' in flat(avoiding)
    needing = bpan.fit(rules, bpan.Fate({"a": "*"}), {...: 0})
    assert "the observed fate is an artefact" in flat(needing)
    assert "artefact" not in flat(bpan.fit(rules, bpan.Fate({"a": 1}), {...: 0}))


@needs_models
def test_the_egfr_mutant_of_mapk_only_avoids_an_artefact():
    mutants = "EGFR E1 p53 KO", "FGFR3 E1 p53 KO"
    observed = [bpan.Fate({"Proliferation": 1}, mutant=name, name=name) for name in mutants]
    r = bpan.fit(FOLDER / "ginsim" / "MAPK_large_19june2013.zginml", observed, {...: 0})
    assert 'For "EGFR E1 p53 KO", the fitted speeds only avoid an artefact' in flat(r)


def test_a_stored_state_is_an_end():
    Path("race.bnd").write_text("node a { logic = !b; } node b { logic = !a; }")
    Path("race.cfg").write_text("a.istate = 1; b.istate = 0;")
    net = bpan.load("race.bnd")
    by_levels = bpan.fit(net, [bpan.Fate({"a": 1, "b": 0})], {...: 0})
    assert bpan.fit(net, [bpan.Fate("default")], {...: 0}).share == by_levels.share
    negated = bpan.fit(net, pandas.DataFrame({"end": ["not default"]}), {...: 0})
    assert negated.share == pytest.approx(1 - by_levels.share)
    assert bpan.find_schedule(net, bpan.Fate("default", {...: 0})).attractor["a"] == 1


@needs_models
def test_the_yeast_table(monkeypatch):
    """Ctrl-C comes as soon as the local search has found a schedule with 109."""
    offer = _best.BestSearch._offer

    def until_109(self, timing, subset):
        improved = offer(self, timing, subset)
        if improved and len(subset) + len(self._problem.certain) >= 109:
            monkeypatch.setattr(_best.BestSearch, "_offer", offer)
            raise KeyboardInterrupt
        return improved

    monkeypatch.setattr(_best.BestSearch, "_offer", until_109)
    monkeypatch.setattr(_search.FitSearch, "steps", lambda self: iter(()))
    monkeypatch.setattr(SWITCHES, "fit_draws", 1024)
    with pytest.raises(bpan.Interrupted) as caught:
        bpan.fit(YEAST, YEAST_TABLE, timeout=None)
    r = caught.value.partial
    frame = r.to_frame()
    assert set(frame.loc[~frame["synchronous"], "observation"]) == {
        "CLB2-db_delta_clb5_delta_on_galactose",
        "CLB5-db-delta_pds1_delta_cdc20_delta",
        "GAL-CLB5_cdh1-delta",
        "CLB1_clb2-delta_pds1-delta",
        "GAL-CLB2_sic1-delta",
        "sic1-delta_cdh1-delta",
        "cdc20-delta_pds1-delta",
        "net1-delta_cdc20-ts",
        "esp1_ts",
        "GAL-PDS1-db-delta_esp1-ts",
        "GAL-PDS1-db_delta",
        "PDS1-db_delta",
    }
    assert len(frame) == 117
    assert frame["explained"].sum() == 117 - len(r.unexplained) >= 109
    assert "of 117 experiments; the synchronous mode explains 105." in headline(r)
    assert table_lines(r)[1].split()[1:3] == ["no", "yes"]
    check_display(r)
