import random

import naive
import pandas
import pytest
from displays import headline, table_lines
from naive_modes import asynchronous_attractors, inside, minimal_trap_spaces, ranges_of

import bpan_colomoto as bpan

FAURE = "pyboolnet:faure_cellcycle"
ONE = "{(Cdc20,CycA)}"
TWO = "{(Cdc20,CycA),(Rb,E2F,CycE)}"


@pytest.mark.parametrize("seed", range(120))
def test_the_other_modes_and_the_alignment_agree_with_the_twin(seed):
    model = naive.random_model(seed, 4, multivalued=seed % 2, stepwise=True)
    mu = bpan.BlockParallel(naive.random_oblocks(random.Random(seed), model.nodes))
    c = bpan.compare(model.network(), {"ours": mu})
    found = c.attractors["asynchronous"]
    assert sorted((tuple(a.ranges.values()), a.size) for a in found) == asynchronous_attractors(
        model, model.states()
    )
    traps = minimal_trap_spaces(model)
    assert [tuple(a.ranges.values()) for a in c.attractors["most-permissive"]] == traps
    frame = c.to_frame()
    homes = [
        next((i for i, box in enumerate(traps, 1) if inside(ranges_of(cycle), box)), 0)
        for cycle, _, _ in model.attractors(naive.blocks_over(mu, model.nodes))
    ]
    assert sorted(frame[frame["ours"]]["trap_space"].fillna(0)) == sorted(homes)


def test_the_cell_cycle():
    c = bpan.compare(FAURE, [ONE, TWO])
    assert c.summary().reset_index().to_numpy().tolist() == [
        ["synchronous", 2, 1, 0, 1, "ok"],
        [ONE, 5, 4, 3, 1, "ok"],
        [TWO, 4, 3, 2, 1, "ok"],
        ["asynchronous", 2, 1, 0, 1, "ok"],
        ["most-permissive", 2, 1, 0, 1, "ok"],
    ]
    assert c.attractors[bpan.parse_schedule(ONE)] is c.attractors[ONE]
    frame = c.to_frame()
    steady, hidden = (frame[frame["kind"] == kind] for kind in ("steady", "hidden oscillation"))
    assert len(steady) == 1
    assert steady[list(c.status)].all(axis=None)
    assert not steady["timing"].any()
    assert hidden["timing"].all()
    assert not hidden["synchronous"].any()
    assert all(hidden["moving"])
    assert len(pandas.DataFrame(c.attractors["most-permissive"])) == 2
    assert c.attractors["asynchronous"].to_frame()["size"].tolist() == [1, 112]


def test_an_attractor_outside_every_trap_space_is_said_to_be():
    frame = bpan.compare({"a": "!b", "b": "!a"}).to_frame()
    (outside,) = frame[frame["trap_space"].isna()].itertuples()
    assert (outside.length, outside.note) == (2, "no most-permissive counterpart")


def test_nothing_depends_on_timing_where_the_modes_agree():
    c = bpan.compare({"a": "!a"})
    assert not c.to_frame()["timing"].any()
    assert str(c).startswith("All 3 modes have the same single phenotype.\n")


def test_a_mode_that_cannot_be_computed_leaves_the_others():
    jumping = bpan.load({"M": {2: "!s"}, "s": "M:2"}, stepwise=False)
    summary = bpan.compare(jumping, "{(M,s)}").summary()
    assert summary["status"].tolist()[:2] == ["ok", "ok"]
    assert "jumps" in summary.loc["asynchronous", "status"]
    assert pandas.isna(summary.loc["most-permissive", "attractors"])


def test_a_limit_shows_in_every_status():
    c = bpan.compare({f"u{i}": f"u{i}" for i in range(40)}, limit=3)
    assert set(c.status.values()) == {"incomplete: stopped by the limit."}
    assert c.summary()["attractors"].tolist() == [3, 3, 3]
    assert str(c).startswith("Incomplete")


def test_a_comparison_of_a_million_attractors_stays_a_summary():
    c = bpan.compare({f"u{i}": f"u{i}" for i in range(20)})
    assert "too many to compare" in headline(c)
    assert table_lines(c)[2].split() == ["fixed", "points", "1,048,576", "?", "?"]
    assert "Fix inputs" in c.status["asynchronous"]
    with pytest.raises(bpan.LimitError, match="Fix inputs"):
        c.plot()


def test_ten_schedules_fit_on_a_narrow_screen(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    schedules = [f"{{({node},_,_,_,_,_,_)}}" for node in bpan.load(FAURE).nodes]
    text = str(bpan.compare(FAURE, schedules))
    assert len(text.splitlines()) <= 30
    assert "S10 = {(p27,_,_,_,_,_,_)}" in " ".join(text.split())


def test_bad_arguments():
    with pytest.raises(bpan.ScheduleError, match='Did you mean "cdh1"'):
        bpan.compare(FAURE, "{(Cdh1,CycA)}")
    with pytest.raises(bpan.BpanError, match='Did you mean "asynchronous"'):
        bpan.compare(FAURE, against=["asyncronous"])
