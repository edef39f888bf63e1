"""What a landscape displays: it judges by phenotype, and names its space."""

import json
from pathlib import Path

import naive
import naive_across as twin
import pytest
from displays import check_display, flat, headline, table_lines

import bpan_colomoto as bpan
from bpan_colomoto import ScheduleSpace, Speeds

FAURE = "pyboolnet:faure_cellcycle"
SWITCH = {"a": "b", "b": "a"}


def test_slowing_an_input_changes_lengths_and_no_behaviour():
    land = bpan.sweep(FAURE, Speeds(["CycD"], default=(1, 7)))
    assert land.to_frame()["new_fixed_points"].max() == 7
    assert headline(land) == (
        "Of the schedules with slowness 1, but 1 or 7 for CycD, 100% have the same 2 phenotypes."
    )
    assert "50.0% have a new fixed point" in flat(land)
    legend = land.plot().figure.axes[1].get_legend()
    assert [text.get_text() for text in legend.get_texts()][-1] == "under every\nschedule"


def test_the_headline_counts_what_is_gained_and_what_is_lost():
    """The synchronous oscillation of a switch is lost when the two nodes take turns."""
    assert headline(bpan.sweep(SWITCH)) == (
        "Of the block-parallel schedules of 2 nodes, 0% have a new phenotype and 66.7% lose the "
        "synchronous phenotype #2. 1 of 3 phenotypes depends on timing."
    )


@pytest.mark.parametrize("sample", [None, 20])
def test_a_phenotype_that_every_schedule_loses_has_a_row_with_share_0(sample):
    swept = bpan.sweep(SWITCH, ScheduleSpace(["a", "b"], "sequential"), sample)
    swept.save("land.json")
    for land in swept, bpan.Landscape.load("land.json"):
        row = land.phenotypes().iloc[2]
        assert row[["a", "b", "steady", "share", "example"]].tolist() == ["*", "*", False, 0, None]
        assert headline(land).endswith(
            "100% lose the synchronous phenotype #2. 1 of 3 phenotypes depends on timing."
        )
        assert table_lines(land)[1].split()[:6] == ["2", "*", "*", "yes", "no", "0%"]
        grid, bars = land.plot().figure.axes
        assert grid.get_yticklabels()[0].get_text() == "#2"
        assert [bar.get_width() for bar in bars.patches] == [0, 1, 1]


@pytest.mark.parametrize(
    ("space", "words"),
    [
        (ScheduleSpace(3, "sequential"), "sequential schedules of 3 nodes,"),
        (ScheduleSpace(3, max_slowed=2), "block-parallel schedules of 3 nodes with max_slowed=2,"),
        (ScheduleSpace(3, shapes=[(2,), (3,)]), "schedules of 3 nodes with shapes=((2,), (3,)),"),
        (ScheduleSpace(2, max_period=2), "schedules of 2 nodes with max_period=2,"),
        (Speeds(3), "schedules with slowness 1 to 3 for every node,"),
        (Speeds(3, {"2": 4}), "schedules with slowness 1 to 3, but 4 for 2,"),
    ],
)
@pytest.mark.parametrize("sample", [None, 5])
def test_the_headline_names_the_space(space, words, sample):
    assert words in headline(bpan.sweep({"0": '!"2"', "1": '"0"', "2": '"1"'}, space, sample))


@pytest.mark.parametrize("engine", ["exhaustive", "sat"])
@pytest.mark.parametrize("seed", range(12))
def test_a_sample_shows_exactly_the_phenotypes_of_steady_states_as_certain(seed, engine):
    model = naive.random_model(seed, 4)
    readouts = model.nodes[:2]
    attractors = model.attractors([model.nodes])
    steady = {twin.cut(model, levels, readouts) for *_, levels in attractors if "*" not in levels}
    land = bpan.sweep(model.network(), sample=10, readouts=readouts, engine=engine)
    certain = [line.split()[1:3] for line in table_lines(land) if line.endswith("certain")]
    assert {tuple(map(int, levels)) for levels in certain} == steady
    check_display(land)


def test_a_phenotype_is_certain_even_if_an_oscillation_has_it_too():
    land = bpan.sweep({"out": "out", "u": "u", "a": "u & !a"}, sample=50, readouts=["out"])
    land.save("land.json")
    assert [line.split()[3:] for line in table_lines(land)[1:]] == [["no", "100%", "certain"]] * 2
    assert str(bpan.Landscape.load("land.json")) == str(land)
    assert land.phenotypes()["low"].between(0.9, 0.95).all()

    stored = json.loads(Path("land.json").read_text())
    for entry in stored["phenotypes"]:
        del entry["certain"]
    Path("older.json").write_text(json.dumps(stored))
    assert "certain" not in str(bpan.Landscape.load("older.json"))


def test_a_phenotype_of_every_schedule_is_new_if_synchronous_updates_lack_it():
    net = bpan.load(FAURE)
    land = bpan.sweep(net, Speeds(["Cdc20"], default=2), readouts=["CycB", "Rb"])
    assert "100% have a new phenotype" in headline(land)


def test_free_inputs_and_missing_readouts_get_advice():
    net = bpan.load("pyboolnet:grieco_mapk")
    space = Speeds(["ERK"], default=2)
    land = bpan.sweep(net, space)
    check_display(land)
    assert "net.fix({'DNA_damage': 0, 'EGFR_stimulus': 0," in flat(land)
    assert "readouts=['Apoptosis', 'Growth_Arrest', 'Proliferation']" in flat(land)
    text = flat(bpan.sweep(net.fix(dict.fromkeys(net.inputs, 0)), space, readouts="Apoptosis"))
    assert "net.fix" not in text
    assert "readouts=" not in text
