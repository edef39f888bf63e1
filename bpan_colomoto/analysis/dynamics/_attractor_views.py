"""The reports on attractors and on states."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._support._words import STAR_CODE, counted, listed, number, percent
from ...display._report import MAX_ROWS, Figure, Report, Table, cut_short, headline_of, with_levels
from ._advice import output_nodes, readouts_note, starts_notes
from ._attractors import HIDDEN, STEADY, Attractor, Attractors
from ._merging import MergedAttractors
from ._novelty import are_new
from ._rows import AttractorRows, heaviest
from ._states import States
from ._views import (
    HIDDEN_NOTE,
    STAR,
    YES_OR_NO,
    counts_in_words,
    cycle_report,
    estimate,
    how_many,
    legend,
    under,
)

NOVELTY = {
    True: "Its phenotype is new: no synchronous attractor has it.",
    False: "Its phenotype is not new: a synchronous attractor has it too.",
    None: "It is not known whether a synchronous attractor has its phenotype.",
}
_NEW_NOTE = "A phenotype is new if no synchronous attractor has it."

_Columns = dict[str, list[str]]


def attractors_report(result: Attractors) -> Report:
    """Report the attractors in their order. If they are many, show those of the largest basins."""
    if not result:
        return Report(f"{_subject(result)}.")
    net = result.scheduled.system.net
    basins = result.found.basins
    arrivals = result.found.arrivals
    rows = AttractorRows(result, arrivals, MAX_ROWS)
    heaviest_first = [row.number for row in rows.shown]
    rows.shown.sort(key=lambda row: row.number)
    columns = {}
    if basins is not None and arrivals is not None:
        columns = _basin_columns(
            result,
            [row.total(basins) for row in rows.shown],
            [row.total(arrivals) for row in rows.shown],
        )
    table = _table_of(result, rows, columns)
    table.ranking = [sorted(heaviest_first).index(row_number) for row_number in heaviest_first]
    cut_short(table, rows.count, "first" if basins is None else "largest")
    headline = headline_of(
        f"{_subject(result)}: {counts_in_words(result.counts)}.", _phase_sentence(rows)
    )
    notes = [*_notes(rows, _basins_note(result)), *starts_notes(net, result.starts)]
    if len(result) > 1:
        notes += readouts_note(net)
    return Report(headline, [table], notes)


def merged_report(result: MergedAttractors) -> Report:
    """Report the phenotypes of the read-outs, those of the largest basins first."""
    attractors = result.attractors
    if not attractors:
        return Report(f"{_subject(attractors)}.")
    n_phenotypes = len(result.levels)
    rows = heaviest(result.arrivals, n_phenotypes, MAX_ROWS)
    columns: _Columns = {
        "#": [Figure(row) for row in rows],
        "attractors": [Figure(number(int(result.counts[row]))) for row in rows],
        "all steady": [YES_OR_NO[bool(result.steady[row])] for row in rows],
    }
    if result.basins is not None and result.arrivals is not None:
        basins = result.basins[rows].tolist()
        columns |= _basin_columns(attractors, basins, result.arrivals[rows].tolist())
    table = with_levels(Table.from_columns(columns), map(result.phenotype, rows))
    cut_short(table, n_phenotypes, "first" if result.basins is None else "largest")
    star = STAR if (result.levels[rows] == STAR_CODE).any() else ""
    notes = _line(star, _basins_note(attractors))
    notes += starts_notes(attractors.scheduled.system.net, attractors.starts)
    phenotypes = f"{counted(n_phenotypes, 'phenotype')} of {_readouts_in_words(result.readouts)}"
    return Report(f"{_subject(attractors)}: {phenotypes}.", [table], notes)


def basin_report(result: Attractors, draws: Sequence[int]) -> Report:
    """Report the attractors that random initial states reached, the commonest first."""
    weights = np.array(draws)
    rows = AttractorRows(result, weights, MAX_ROWS)
    shares, intervals = zip(*(estimate(row.total(weights), sum(draws)) for row in rows.shown))
    table = _table_of(result, rows, {"share": [*shares], "95% interval": [*intervals]})
    headline = headline_of(
        f"Sampled: {counted(sum(draws), 'random initial state')} reached "
        f"{counted(len(draws), 'attractor')} {under(result.schedule)}.",
        _phase_sentence(rows),
    )
    notes = [*_notes(rows), "Sampling can miss an attractor with a small basin."]
    notes += starts_notes(result.scheduled.system.net, None)
    return Report(headline, [cut_short(table, rows.count, "largest")], notes)


def attractor_report(attractor: Attractor) -> Report:
    remark = NOVELTY[are_new([attractor])[0]] if attractor.kind == HIDDEN else ""
    return cycle_report(attractor, remark)


def states_report(
    result: States, noun: str, n_steady: int, as_attractors: Attractors | None
) -> Report:
    """Report fixed points, which are also given ``as_attractors``, or else preimages."""
    subject = how_many(len(result), noun, result.stopped)
    if not result:
        return Report(f"{subject}.")
    shown = result[:MAX_ROWS]
    other_kind = "non-steady state" if as_attractors is None else HIDDEN
    counts = {"steady state": n_steady, other_kind: len(result) - n_steady}
    headline = f"{subject}: {listed(counted(n, kind) for kind, n in counts.items() if n)}."
    columns: _Columns = {
        "#": [Figure(index) for index in range(len(shown))],
        "kind": [STEADY if state.steady else other_kind for state in shown],
    }
    notes = []
    if as_attractors is not None and HIDDEN in columns["kind"]:
        verdicts = are_new(as_attractors[:MAX_ROWS])
        columns["new phenotype"] = [YES_OR_NO[verdict] for verdict in verdicts]
        notes = [HIDDEN_NOTE, _NEW_NOTE]
    table = with_levels(Table.from_columns(columns), shown)
    return Report(headline, [cut_short(table, len(result))], notes)


def _subject(result: Attractors) -> str:
    count = how_many(len(result), "attractor", result.stopped)
    return " ".join(filter(None, [count, result.scope, under(result.schedule)]))


def _readouts_in_words(readouts: Sequence[str]) -> str:
    names = listed(readouts)
    return names if len(names) <= 50 else counted(len(readouts), "read-out")


def _table_of(result: Attractors, rows: AttractorRows, more: Mapping[str, list[str]]) -> Table:
    """Tabulate the rows: the columns that describe them, ``more`` columns, and the levels."""
    shown = rows.shown
    columns: _Columns = {
        "#": [Figure(row.number) for row in shown],
        "kind": [row.kind for row in shown],
    }
    if any(len(row.groups) > 1 for row in shown):
        columns["count"] = [Figure(number(len(row.indices))) for row in shown]
    if rows.new:
        columns["new phenotype"] = [YES_OR_NO[rows.new[row.number]] for row in shown]
    if any((row.n_phases or 1) > 1 for row in shown):
        columns["phases"] = [_cell(row.first, row.n_phases) for row in shown]
        columns["substeps"] = [_cell(row.first, row.substeps) for row in shown]
    outputs_first: dict[str, Any] = dict.fromkeys(output_nodes(result.scheduled.system.net))
    phenotypes = (outputs_first | row.first.phenotype for row in shown)
    return with_levels(Table.from_columns({**columns, **more}), phenotypes)


def _cell(attractor: Attractor, value: int | None) -> Figure:
    """Return the cell of a number that only an oscillation has."""
    if attractor.steady:
        return Figure("")
    return Figure("?" if value is None else number(value))


def _basin_columns(result: Attractors, basins: Sequence[int], arrivals: Sequence[int]) -> _Columns:
    return {
        "basin": [Figure(number(basin)) for basin in basins],
        "share": [Figure(percent(count / result.start_count)) for count in arrivals],
    }


def _basins_note(result: Attractors) -> str:
    if result.found.basins is None:
        return ""
    note = f"Basins are out of {counted(result.scheduled.system.machine.states, 'state')}"
    if result.starts is None:
        return f"{note}."
    return f"{note}, and shares out of the {counted(result.start_count, 'initial state')}."


def _line(*sentences: str) -> list[str]:
    """Join sentences into one note, or into none if all are empty."""
    return [" ".join(filter(None, sentences))] if any(sentences) else []


def _notes(rows: AttractorRows, basins_note: str = "") -> list[str]:
    """Explain the symbols and the columns that the rows use."""
    shown = rows.shown
    notes = legend([row.first for row in shown])
    notes += _line(_NEW_NOTE if rows.new else "", basins_note)
    if any(len(row.groups) > 1 for row in shown):
        notes.append("Attractors with the same phenotype and length share a row.")
    if any((row.n_phases or 1) > 1 for row in shown):
        notes.append("Phases share a row: they pass through the same states in the same order.")
    if any(row.n_phases is None for row in shown):
        notes.append("Some orbits are too many or too long to check for phases.")
    return notes


def _phase_sentence(rows: AttractorRows) -> str:
    if not rows.phase_counts:
        return ""
    at_least = "" if rows.all_checked else "At least "
    oscillations = counted(len(rows.phase_counts), "oscillation")
    return f"{at_least}{number(sum(rows.phase_counts))} of them are phases of {oscillations}."
