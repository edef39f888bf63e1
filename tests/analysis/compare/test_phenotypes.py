"""What depends on timing, judged by phenotype."""

import functools
import random
import re
from pathlib import Path

import naive
import naive_modes
import pandas
import psutil
import pytest
import sleeping_tool
from displays import check_display, flat, headline, table_lines
from matplotlib import pyplot
from processes import wait_until
from published_models import FOLDER, needs_models

import bpan_colomoto as bpan
from bpan_colomoto.adapters.tools import _modes

FAURE = "pyboolnet:faure_cellcycle"
CALZONE = "pyboolnet:calzone_cellfate"
FATES = ["Apoptosis", "NonACD", "Survival"]
STEPPED = ["synchronous"]


def by_phenotype(frame, readouts, column):
    keys = [*map(tuple, frame[readouts].to_numpy(object).tolist())]
    assert len(set(keys)) == len(keys)
    return dict(zip(keys, frame[column].tolist()))


def panels(result):
    """The texts in each panel of the plot, and the names of its columns of levels."""
    ax = result.plot()
    texts = [[text.get_text() for text in panel.texts] for panel in ax.figure.axes]
    pyplot.close(ax.figure)
    return [label.get_text() for label in ax.get_xticklabels()], *texts[1:]


@pytest.mark.parametrize("seed", range(48))
def test_phenotypes_agree_with_the_twin(seed):
    rng = random.Random(seed)
    multivalued = seed % 2
    model = naive.random_model(seed, 3 if multivalued else 4, multivalued, stepwise=True)
    oblocks = naive.random_oblocks(rng, model.nodes)
    start, starts = naive_modes.random_start(seed, model) if seed & 2 else (None, model.states())
    given = rng.sample(model.nodes, 2) if seed & 4 else None
    readouts = given or model.nodes
    engine = "sat" if seed % 3 == 2 else "auto"
    c = bpan.compare(
        model.network(),
        {"ours": bpan.BlockParallel(oblocks)},
        readouts=given,
        reachable_from=start,
        engine=engine,
    )
    boxes = {
        "asynchronous": [box for box, _ in naive_modes.asynchronous_attractors(model, starts)],
        "most-permissive": naive_modes.most_permissive_attractors(model, starts)
        if start
        else naive_modes.minimal_trap_spaces(model),
    }
    expected = {
        "synchronous": naive_modes.shares(model, [model.nodes], starts, readouts),
        "ours": naive_modes.shares(model, naive.blocks_of(oblocks), starts, readouts),
    }
    if engine == "sat":
        expected = {label: dict.fromkeys(shares, True) for label, shares in expected.items()}
    for label, ranges in boxes.items():
        expected[label] = dict.fromkeys(
            naive_modes.phenotypes_of_boxes(model, ranges, readouts), True
        )
    frame = c.phenotypes()
    everything = set().union(*expected.values())
    assert list(frame) == [*readouts, "timing", *expected]
    for label, ranges in expected.items():
        assert by_phenotype(frame, readouts, label) == {p: ranges.get(p, 0) for p in everything}
    timing = {p: any(p not in found for found in expected.values()) for p in everything}
    assert by_phenotype(frame, readouts, "timing") == timing
    lines = c.to_frame()
    keys = map(tuple, lines[readouts].to_numpy(object).tolist())
    assert lines["timing"].tolist() == [timing[key] for key in keys]
    verdict = f"{sum(timing.values())} of {len(timing)} " if any(timing.values()) else "All 4 modes"
    assert verdict.lower() in headline(c).lower()
    assert headline(c).startswith("From the given initial states, ") == (start is not None)
    check_display(c)
    check_table_against_frame(c)


def check_table_against_frame(c):
    """Each displayed row is the row of the frame with its number, and differences come first."""
    frame = c.phenotypes(outputs=True)
    header, *lines = (line.split() for line in table_lines(c))
    rows = {int(cells[0][1:]): cells[1:] for cells in lines if cells[0].startswith("#")}
    n_modes = len(c.status)
    for row, cells in rows.items():
        present = [bool(frame.loc[row, label]) for label in c.status]
        assert [cell != "·" for cell in cells[:n_modes]] == present
        assert cells[n_modes:] == [str(frame.loc[row, node]) for node in header[1 + n_modes :]]
    timing = frame.loc[list(rows), "timing"].tolist()
    assert timing == sorted(timing, reverse=True)
    counts = [cells[-n_modes:] for cells in lines[len(rows) : len(rows) + 2]]
    summary = c.summary()
    assert counts == [[*map(str, summary[column])] for column in ("attractors", "fixed_points")]


def assert_nothing_changes(net, mu, start):
    c = bpan.compare(net, {"slowed": mu}, STEPPED, reachable_from=start)
    frame = c.phenotypes()
    assert frame["slowed"].equals(frame["synchronous"])
    assert frame["slowed"].sum() == pytest.approx(1)
    assert not frame["timing"].any()
    assert not c.to_frame()["timing"].any()
    assert "both modes have the same " in headline(c).lower()
    assert "differ" not in headline(c)
    assert "Shift of basins" not in str(c.details())


@pytest.mark.parametrize("seed", range(20))
def test_slowing_inputs_and_fixed_nodes_changes_nothing(seed):
    rng = random.Random(seed)
    model = naive.random_model(seed, 7)
    free, fixed = rng.sample(model.nodes, 2)
    model.tables[free] = [free], {(level,): level for level in range(model.tops[free] + 1)}
    model.fixed[fixed] = 1
    net = model.network()
    still = [*net.inputs, *net.fixed]
    oblocks = [(*o, *[None] * rng.randint(1, 4)) for o in naive.random_oblocks(rng, still)]
    start = naive_modes.random_start(seed, model)[0] if seed % 2 else None
    assert_nothing_changes(net, bpan.BlockParallel(oblocks), start)


@pytest.mark.parametrize("seed", range(20))
def test_one_slowness_and_phase_for_all_changes_nothing(seed):
    rng = random.Random(seed)
    model = naive.random_model(seed, 6)
    before = [None] * rng.randint(0, 3)
    after = [None] * rng.randint(1, 3)
    mu = bpan.BlockParallel([(*before, node, *after) for node in model.nodes])
    start = naive_modes.random_start(seed, model)[0] if seed % 2 else None
    assert_nothing_changes(model.network(), mu, start)


def test_a_slowed_input_changes_nothing_in_the_cell_cycle():
    c = bpan.compare(FAURE, {"slow": "{(CycD,_,_,_,_,_,_)}"})
    assert headline(c) == (
        "All 4 modes have the same 2 phenotypes. The counted basins have the same sizes."
    )
    assert c.summary().loc["slow", "new_fixed_points"] == 7
    assert len(c.to_frame()) == 10
    assert "fixed points 1 8 1 1 of which new 0 7 0 0" in flat(c)
    assert "#1 2 hidden oscillation no · 7 · ·" in flat(c.details())  # not a new phenotype
    assert panels(c)[1:] == (["50.0%", "50.0%", "yes", "yes"] * 2, [*"11111711"])


@needs_models
def test_the_phage_lyses_in_every_mode():
    c = bpan.compare(FOLDER / "originals/158.multivalued.sbml", "{(CII,N)}")
    assert headline(c) == (
        "1 of 3 phenotypes depends on timing. Only the synchronous mode and {(CII,N)} have #2."
    )
    assert panels(c)[1][8:] == ["64.6%", "60.4%", "yes", "yes"]


@pytest.mark.parametrize(
    ("node", "shift"),
    [("CASP8", "0.4% 13.9% 1 0 0"), ("NFkB", "0.01% 2.4% 0 0 1")],
)
def test_the_details_show_the_fate_whose_basin_grows(node, shift):
    net = bpan.load(CALZONE).fix({"TNF": 1, "FASL": 0, "FADD": 1})
    c = bpan.compare(net, f"{{({node},_,_)}}", STEPPED)
    assert shift in flat(c.details()).partition("Shift of basins")[2]
    assert shift.split()[1] in panels(c)[1]


def test_a_large_model_shows_the_phenotypes_of_its_output_nodes():
    outputs = ["Apoptosis", "Growth_Arrest", "Proliferation"]
    modes = [*STEPPED, "most-permissive"]
    c = bpan.compare("pyboolnet:grieco_mapk", "{(CREB,RSK)}", modes)
    check_display(c)
    check_table_against_frame(c)
    assert " of 8 phenotypes of the 3 output nodes depend on timing." in headline(c)
    assert panels(c)[0] == outputs
    whole = c.phenotypes()
    assert list(whole)[:53] == list(c.network.nodes)
    assert not (whole[:12] == "*").any(axis=None)
    assert f"On all 53 nodes, {whole['timing'].sum()} of {len(whole)} phenotypes" in flat(c)
    assert "The 16 settings of 4 free inputs are pooled" in flat(c)
    assert 'net.fix({"DNA_damage": 0, ' in flat(c)
    chosen = bpan.compare("pyboolnet:grieco_mapk", "{(CREB,RSK)}", modes, readouts=outputs)
    assert chosen.phenotypes().equals(c.phenotypes(outputs=True))
    assert table_lines(chosen) == table_lines(c)
    assert "readouts=" not in str(chosen)


def test_output_nodes_that_agree_do_not_hide_a_difference_in_other_nodes():
    rules = {"a": "!b", "b": "!a", "out": "g0 & (a | !a | b)", "g15": "1"}
    rules |= {f"g{i}": f"g{i + 1}" for i in range(15)}
    assert headline(bpan.compare(rules, against=[*STEPPED, "most-permissive"])) == (
        "Both modes have the same single phenotype of the output node. "
        "On all 19 nodes, 1 of 3 phenotypes depends on timing."
    )


def test_a_number_means_the_same_phenotype_in_every_table():
    text = str(bpan.compare(FAURE, "{(Cdc20,CycA)}").details())
    rows = re.findall(r"(?m)^#3 (.*)", text)
    main, shift, attractors = (row.split() for row in rows)
    assert main[-10:] == shift[-10:]
    assert main[1] == shift[2] == "9.3%"
    assert attractors == ["none", "hidden", "oscillation", "yes", "·", "1", "·", "·"]


def test_the_resting_cell_has_one_fate_or_three():
    resting = {"TNF": 1, "FADD": 1, "ATP": 1, "cIAP": 1, ...: 0}
    c = bpan.compare(CALZONE, readouts=FATES, reachable_from=resting)
    fates = {(0, 1, 0): True, (1, 0, 0): False, (0, 0, 1): False}
    assert by_phenotype(c.phenotypes(), FATES, "synchronous") == fates
    assert by_phenotype(c.phenotypes(), FATES, "asynchronous") == dict.fromkeys(fates, True)
    assert "pooled" not in str(c)
    assert "reachable" in headline(c.attractors["asynchronous"])


def test_a_mode_that_did_not_finish_is_unknown():
    jumping = bpan.load({"M": {2: "!s"}, "s": "M:2"}, stepwise=False)
    c = bpan.compare(jumping, "{(M,s)}")
    assert c.phenotypes()["asynchronous"].isna().all()
    assert not c.phenotypes()["timing"].any()
    assert headline(c).startswith("Incomplete: 2 modes did not finish. The 2 modes that finished")
    cut = bpan.compare(FAURE, {"slow": "{(Cdc20,CycA)}"}, STEPPED, limit=2)
    frame = cut.phenotypes()
    assert frame["slow"].tolist() == [True, pandas.NA, True]  # no share: it might be a part
    assert frame["timing"].tolist() == [False, False, True]
    assert not frame.attrs["complete"]
    assert headline(cut) == (
        "Incomplete: 1 mode did not finish. At least 1 of 3 phenotypes depends on timing. "
        "The synchronous mode lacks #2."
    )
    assert "attractors 2 ≥2" in flat(cut)


def test_a_comparison_in_which_nothing_finished():
    c = bpan.compare(bpan.load({"M": {2: "!M"}}, stepwise=False), against=["asynchronous"])
    assert c.phenotypes().empty
    assert c.to_frame().empty
    assert panels(c) == ([], [], [])
    assert headline(c).startswith("Incomplete: 1 mode did not finish.")


def test_a_phenotype_is_new_or_not_without_the_synchronous_mode():
    c = bpan.compare(FAURE, {"a": "{(Cdc20,CycA)}", "b": "{(CycD,_,_,_,_,_,_)}"}, against=())
    rows = re.findall(r"hidden oscillation (\w+) (\S+) (\S+)", flat(c.details()))
    assert rows == [("yes", "1", "·")] * 3 + [("no", "·", "7")]


def test_read_outs_make_many_attractors_a_small_table():
    net = {f"u{i}": f"u{i}" for i in range(17)}
    c = bpan.compare(net, "{(u0,u1)}", STEPPED, readouts="u3")
    assert c.phenotypes().to_numpy().tolist() == [[0, False, 0.5, 0.5], [1, False, 0.5, 0.5]]
    assert headline(c).startswith("Both modes have the same 2 phenotypes")
    assert panels(c)[2] == ["65,536"] * 4


def test_names_that_clash_get_a_suffix():
    c = bpan.compare({"timing": "!slow", "slow": "timing"}, {"slow": "{(slow,_)}"}, ())
    assert list(c.phenotypes()) == ["timing_", "slow_", "timing", "slow"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"readouts": ["Cdh1"]}, 'Did you mean "cdh1"'),
        ({"readouts": []}, "is empty"),
        ({"reachable_from": {"Rb": [0, 2]}}, "reachable_from gives Rb the level 2"),
        ({"mu": "priority"}, "The modes are synchronous, asynchronous, general-asynchronous"),
        ({"mu": "priority Rb:E2F"}, "leave out Cdc20"),
        ({"mu": ["least permissive"]}, "The modes are"),
        ({"mu": "asyncronous"}, 'Did you mean "asynchronous"'),
    ],
)
def test_a_bad_argument_is_named(options, words):
    with pytest.raises(bpan.BpanError, match=words):
        bpan.compare(FAURE, **options)


def test_a_timeout_kills_the_tool_of_a_mode(monkeypatch):
    """The tool sleeps, so it passes only if its process is gone, and not if that is just idle."""
    report = Path("pid").resolve()
    search = functools.partial(sleeping_tool.search, report)
    monkeypatch.setattr(_modes, "has_biobalm", lambda: False)
    monkeypatch.setattr(_modes, "asynchronous_attractors", search)
    bpan.compare({"a": "a"}, against=["most-permissive"])  # leaves a worker that has started
    c = bpan.compare({"a": "a"}, against=["asynchronous"], timeout=2)
    advice = "The extra [biobalm] may finish this mode."
    assert c.status == {"asynchronous": f"incomplete: stopped by the timeout. {advice}"}
    assert len(c.attractors["asynchronous"]) == 1
    wait_until(lambda: not psutil.pid_exists(int(report.read_text())), seconds=10)
