"""The renderer keeps a display on one screen, and keeps its rows distinguishable."""

import random

import pytest
from displays import check_display, table_lines

from bpan_colomoto.display._render import as_html, as_text
from bpan_colomoto.display._report import Figure, Report, Table, cut_short, headline_of, with_levels


def numbered(count):
    return Table(["#", "name"], [[Figure(i), f"row{i}"] for i in range(count)])


def test_rows_are_dropped_until_the_text_fits_and_a_note_says_so():
    text = as_text(Report("Answer.", [cut_short(numbered(40), 90)], ["A warning."] * 5))
    assert len(text.splitlines()) == 30
    assert len(table_lines(text)) == 1 + 20
    assert "The first 20 of 90; to_frame() has all." in text
    assert text.count("A warning.") == 5


def test_the_most_important_rows_and_the_footer_stay():
    table = numbered(10)
    table.ranking = [9, 2, 7, 0, 1, 3, 4, 5, 6, 8]
    table.keep = 2
    table.footer = [["all", "total"]]
    text = as_text(Report("Answer.", [table], ["A warning."] * 40))
    assert [line.split()[1] for line in table_lines(text)[1:]] == ["row2", "row9", "total"]
    assert "2 of 10." in text


@pytest.mark.parametrize("name_length", [2, 12, 40])
@pytest.mark.parametrize("seed", range(5))
def test_rows_that_differ_in_one_of_many_nodes_look_different(seed, name_length):
    nodes = [f"n{i}".rjust(name_length, "x") for i in range(100)]
    phenotypes = [dict.fromkeys(nodes, 0) | {n: 1} for n in random.Random(seed).sample(nodes, 12)]
    table = with_levels(Table(["#"], [[Figure(i)] for i in range(12)]), phenotypes)
    text = as_text(Report("Answer.", [table]))
    check_display(text)
    assert len(table_lines(text)) == 1 + 12
    assert max(map(len, text.splitlines())) <= 100
    assert ("Columns: [1] " in text) == (name_length > 2)


def test_long_names_are_abbreviated_while_they_stay_distinct():
    nodes = [f"{name}_{'x' * 20}" for name in ("apoptosis", "arrest", "growth", "senescence")]
    table = with_levels(numbered(2), [dict.fromkeys(nodes, 0), dict.fromkeys(nodes, 1)])
    text = as_text(Report("Answer.", [table]))
    assert [heading[:4] for heading in table_lines(text)[0].split()[2:]] == [n[:4] for n in nodes]
    assert f"Columns: {', '.join(nodes)}." in " ".join(text.split())


def test_nodes_without_a_column_are_described():
    rest = dict.fromkeys((f"gene{i}" for i in range(30)), 0) | {"on": 1, "clock": "*"}
    table = with_levels(numbered(2), [{"a": 0} | rest, {"a": 1} | rest])
    text = as_text(Report("Answer.", [table]))
    assert text.endswith("Not shown: clock oscillating; 30 nodes at 0; on at 1.")


def test_a_long_last_column_can_be_clipped_to_the_width():
    table = Table(["node", "levels", "rule"], [["a", "0-1", "x" * 99]], clip_last_column=True)
    assert table_lines(as_text(Report("Answer.", [table])))[1] == "a     0-1     " + "x" * 85 + "…"


def test_further_tables_are_behind_a_fold_in_html_only():
    report = Report("Answer.", [numbered(1)], folded=lambda: [numbered(2)])
    assert "row1" not in as_text(report)
    visible, _, folded = as_html(report).partition("<details>")
    assert "row1" not in visible
    assert "row1" in folded


def test_a_headline_takes_the_sentences_that_fit():
    assert headline_of("One.", "", "Two.", "x" * 195, "Four.") == "One. Two."
