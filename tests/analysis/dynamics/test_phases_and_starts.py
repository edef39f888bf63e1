"""Starts, read-outs, phases and new phenotypes under one schedule."""

import random
import re
from collections import Counter

import naive
import naive_modes
import pytest
from matplotlib import pyplot

import bpan_colomoto as bpan
from bpan_colomoto._support import _monitor
from bpan_colomoto._support._switches import SWITCHES
from bpan_colomoto.analysis.dynamics import _novelty

FAURE = "pyboolnet:faure_cellcycle"
SLOW_INPUT = "{(CycD,_,_,_,_,_,_)}"
SLOW_PAIR = "{(Cdc20,CycA)}"


def case(seed):
    """A model, and a schedule with idle slots, which make phases common."""
    rng = random.Random(seed)
    model = naive.random_model(seed, 5)
    slowed = rng.sample(model.nodes, rng.randint(1, 2))
    oblocks = [(n, *[None] * rng.randint(1, 3)) if n in slowed else (n,) for n in model.nodes]
    return model, naive.blocks_of(oblocks), bpan.BlockParallel(oblocks)


def shown(result):
    """The first table of the HTML, as a dict for each row."""
    head, *rows = re.findall("<tr>(.*?)</tr>", result._repr_html_())
    names = re.findall("<th[^>]*>(?:<span[^>]*>)?([^<]*)", head)
    return [dict(zip(names, re.findall("<td[^>]*>([^<]*)", row))) for row in rows]


@pytest.mark.parametrize("engine", ["exhaustive", "sat"])
@pytest.mark.parametrize("seed", range(30))
def test_starts_and_read_outs_agree_with_the_twin(seed, engine):
    model, blocks, mu = case(seed)
    start, states = naive_modes.random_start(seed, model)
    found = bpan.Dynamics(model.network(), mu, engine).attractors(start)
    ends = naive_modes.ends(model, blocks, states)
    counted = engine == "exhaustive"
    expected = [attractor for attractor in model.attractors(blocks) if attractor[0] in ends]
    assert naive.as_tuples(found) == [(c, b if counted else None, p) for c, b, p in expected]
    readouts = random.Random(seed).sample(model.nodes, 2)
    frame = found.to_frame(readouts=readouts)
    merged = {}
    for _, basin, phenotype in expected:
        totals = merged.setdefault(naive_modes.cut(model, phenotype, readouts), Counter())
        totals.update(attractors=1, moving="*" in phenotype, basin=basin)
    assert list(frame) == ["attractors", "steady", "basin", *readouts]
    assert len(frame) == len(merged)
    for attractors, steady, basin, *levels in frame.astype(object).fillna(0).to_numpy().tolist():
        totals = merged[tuple(levels)]
        assert (attractors, steady) == (totals["attractors"], not totals["moving"])
        assert basin == (totals["basin"] if counted else 0)


def test_phases_and_new_phenotypes_agree_with_the_twin():
    seen = Counter()
    for seed in range(80):
        model, blocks, mu = case(seed)
        found = model.attractors(blocks)
        groups = naive_modes.phases(model, blocks)
        usual = {phenotype for _, _, phenotype in model.attractors([model.nodes])}
        rows = shown(bpan.Dynamics(model.network(), mu).attractors())
        alike = {}
        for group in groups:
            look = found[group[0]][2], *sorted(len(found[i][0]) for i in group)
            alike.setdefault(look, []).append(group)
        assert [int(row["#"]) for row in rows] == [groups[0][0] for groups in alike.values()]
        for row, row_groups in zip(rows, alike.values()):
            group = row_groups[0]
            indices = [i for phases in row_groups for i in phases]
            assert int(row.get("phases") or 1) == len(group)
            assert int(row.get("count") or len(group)) == len(indices)
            assert int(row["basin"]) == sum(found[i][1] for i in indices)
            seen["phases"] += len(group) > 1
            seen["alike"] += len(row_groups) > 1
            if "hidden" in row["kind"]:
                assert row["new phenotype"] == ("no" if found[group[0]][2] in usual else "yes")
                seen[row["new phenotype"]] += 1
    assert min(seen["phases"], seen["alike"], seen["yes"], seen["no"]) > 0


def test_seven_fixed_points_are_one_oscillation_in_every_display():
    dyn = bpan.Dynamics(FAURE, SLOW_INPUT)
    found = dyn.attractors()
    assert len(found) == len(found.to_frame()) == 8
    assert "7 of them are phases of 1 oscillation." in str(found)
    for result in found, dyn.estimate_basins(2000):
        (row,) = (row for row in shown(result) if row["kind"] != "steady")
        assert (row["#"], row["phases"], row["substeps"]) == ("1", "7", "7")
        assert row["new phenotype"] == "no"
        labels = [label.get_text() for label in result.plot().get_yticklabels()]
        assert len(labels) == 2
        assert any("7 phases, 7 substeps" in label for label in labels)
    pyplot.close("all")
    assert "Its phenotype is not new" in str(found[1])
    assert [row["new phenotype"] for row in shown(dyn.fixedpoints())] == ["no"] * 8


def test_a_new_phenotype_is_said_to_be():
    dyn = bpan.Dynamics(FAURE, SLOW_PAIR)
    for result in dyn.attractors(), dyn.fixedpoints():
        assert [row["kind"] for row in shown(result) if row["new phenotype"] == "yes"] == [
            "hidden oscillation"
        ] * 3
    assert "Its phenotype is new" in str(dyn.attractors()[0])


def test_what_a_display_could_not_work_out_is_said_to_be_unknown(monkeypatch):
    monkeypatch.setattr(SWITCHES, "phase_grouping_substeps", 100)
    monkeypatch.setattr(_novelty, "synchronous_attractors", lambda *arguments: None)
    found = bpan.Dynamics(FAURE, SLOW_INPUT).attractors()
    rows = [(row["new phenotype"], row["count"]) for row in shown(found)]
    assert rows == [
        ("no", "1"),
        ("?", "7"),
    ]
    assert "too long to check for phases" in str(found)
    assert "It is not known" in str(found[1])


def test_shares_are_of_the_starts_and_basins_stay_whole():
    found = bpan.Dynamics(FAURE).attractors({"CycD": 1, "Rb": 0})
    assert [(row["basin"], row["share"]) for row in shown(found)] == [("512", "100%")]
    assert "pooled" not in str(found)
    assert 'net.fix({"CycD": 0})' in str(bpan.Dynamics(FAURE).attractors())


def test_a_fixed_node_starts_at_its_level():
    dyn = bpan.Dynamics(bpan.load(FAURE).fix({"CycD": 1}))
    assert dyn.attractors({"CycD": 0, ...: 0}) == dyn.attractors()


def test_few_levels_of_many_inputs_are_not_refused():
    net = {f"u{i}": {k: f"u{i}:{k}" for k in range(1, 8)} for i in range(7)}
    assert len(bpan.Dynamics(net, engine="sat").attractors({...: (2, 5)})) == 2**7


def test_a_mode_without_a_schedule_points_to_compare():
    with pytest.raises(bpan.ScheduleError, match=r"asynchronous mode has no schedule: compare\(\)"):
        bpan.Dynamics(FAURE, "asynchronous")


@pytest.mark.parametrize("engine", ["exhaustive", "sat"])
@pytest.mark.parametrize(
    ("question", "arguments"),
    [("has_cycle", [2]), ("has_preimage", ["00"]), ("has_fixed_point", [])],
)
def test_a_question_shows_a_bar_unless_told_not_to(
    question, arguments, engine, monkeypatch, capsys
):
    monkeypatch.setattr(_monitor, "_QUIET_SECONDS", -1)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    ask = getattr(bpan.Dynamics({"a": "b", "b": "a"}, engine=engine), question)
    assert ask(*arguments, progress=False)
    assert not capsys.readouterr().err
    assert ask(*arguments)
    assert capsys.readouterr().err
