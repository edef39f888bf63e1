"""Reports on attractors, with the phases of one oscillation as one row."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..._support._words import counted, listed, number, percent
from ...display._report import MAX_ROWS, Figure, Report, Table, cut_short, with_levels
from ._advice import readouts_note, starts_notes
from ._attractors import HIDDEN, Attractor, Attractors
from ._merging import MergedAttractors
from ._novelty import are_new
from ._rows import AttractorRow, AttractorRows, heaviest
from ._states import States
from ._views import STAR, counts_in_words, cycle_report, estimate, how_many, legend, under

YES_OR_NO = {True: "yes", False: "no", None: "?"}
_NEW = "new phenotype"
_NEW_NOTE = "A phenotype is new if no synchronous attractor has it."
_PHASES_NOTE = (
    "Phases pass through the same states in the same order. Their row has the number of the first, "
    "their summed basin, and the substeps that the oscillation takes."
)


def table_of(columns: Mapping[str, Sequence[str]]) -> Table:
    return Table(list(columns), list(zip(*columns.values())))


def phase_columns(rows: Sequence[AttractorRow | None]) -> dict[str, list[str]]:
    """The number of phases and the length in substeps, if some row has several phases."""
    if not any(row and len(row.phases.indices) > 1 for row in rows):
        return {}
    moving = [None if row is None or row.first.steady else row for row in rows]
    return {
        "phases": [Figure(_phase_count(row) if row else "") for row in moving],
        "substeps": [Figure(row.substeps if row else "") for row in moving],
    }


def _phase_count(row: AttractorRow) -> str:
    return number(len(row.phases.indices)) if row.phases.checked else "?"


def phase_notes(rows: Iterable[AttractorRow]) -> list[str]:
    groups = [row.phases for row in rows]
    notes = [_PHASES_NOTE] if any(len(group.indices) > 1 for group in groups) else []
    if not all(group.checked for group in groups):
        notes.append("Some orbits are too many or too long to group: their rows may be phases.")
    return notes


def _leading_columns(rows: AttractorRows) -> dict[str, list[str]]:
    shown = rows.shown
    columns: dict[str, list[str]] = {
        "#": [Figure(row.number) for row in shown],
        "kind": [row.kind for row in shown],
    }
    if rows.new:
        columns[_NEW] = [YES_OR_NO[rows.new[row.number]] for row in shown]
    return columns | phase_columns(shown)


def _notes(rows: AttractorRows) -> list[str]:
    notes = legend([row.first for row in rows.shown])
    return [*notes, *([_NEW_NOTE] if rows.new else []), *phase_notes(rows.shown)]


def _subject(result: Attractors) -> str:
    count = how_many(len(result), "attractor", result.stopped)
    return " ".join(filter(None, [count, result.scope, under(result.scheduled.schedule)]))


def _phase_sentence(rows: AttractorRows) -> str:
    if not rows.sizes:
        return ""
    count = number(sum(rows.sizes))
    return (
        f"{count if rows.all_checked else 'At least ' + count} of them are phases of "
        f"{counted(len(rows.sizes), 'oscillation')}."
    )


def novelty_sentence(new: Sequence[bool | None]) -> str:
    """How many of some hidden oscillations have a new phenotype."""
    if not new:
        return ""
    if None in new:
        return "It is not known of every hidden oscillation whether its phenotype is new."
    if True not in new:
        return "No hidden oscillation has a new phenotype."
    subject = counted(new.count(True), "hidden oscillation has", "hidden oscillations have")
    return f"{subject} a new phenotype."


def _hidden_novelty(result: Attractors, rows: AttractorRows) -> list[bool | None]:
    """For each hidden oscillation, whether its phenotype is new; nothing unless all are shown."""
    new = [
        rows.new[row.number]
        for row in rows.shown
        if HIDDEN in row.kind
        for i in row.phases.indices
        if result.found.lengths[i] == 1
    ]
    return new if len(new) == result.counts.hidden else []


def basins_note(result: Attractors) -> list[str]:
    if result.found.basins is None:
        return []
    note = f"Basins are out of {counted(result.scheduled.system.machine.states, 'state')}"
    if result.starts is None:
        return [f"{note}."]
    return [f"{note}, and shares out of the {counted(result.start_count, 'start')}."]


def cycles_report(result: Attractors) -> Report:
    """A row for each attractor with its phases, or for those of the largest basins."""
    if not result:
        return Report(_subject(result) + ".")
    basins, arrivals, net = result.found.basins, result.found.arrivals, result.scheduled.system.net
    rows = AttractorRows(result, arrivals, MAX_ROWS)
    columns, shown = _leading_columns(rows), rows.shown
    if basins is not None and arrivals is not None:
        columns["basin"] = [Figure(number(row.total(basins))) for row in shown]
        shares = (row.total(arrivals) / result.start_count for row in shown)
        columns["share"] = [Figure(percent(share)) for share in shares]
    table = with_levels(table_of(columns), [row.first for row in shown])
    cut_short(table, rows.count, "first" if basins is None else "largest")
    sentences = (
        f"{_subject(result)}: {counts_in_words(result.counts)}.",
        _phase_sentence(rows),
        novelty_sentence(_hidden_novelty(result, rows)),
    )
    notes = [*_notes(rows), *basins_note(result), *starts_notes(net, result.starts)]
    if len(result) > 1:
        notes += readouts_note(net, "to_frame({})")
    return Report(" ".join(filter(None, sentences)), [table], notes)


def merged_report(result: MergedAttractors) -> Report:
    """A row for each phenotype of the read-outs."""
    cycles, count = result.attractors, len(result.levels)
    if not cycles:
        return Report(_subject(cycles) + ".")
    places = heaviest(result.arrivals, count, MAX_ROWS)
    columns: dict[str, list[str]] = {
        "#": [Figure(i) for i in places],
        "attractors": [Figure(number(int(result.counts[i]))) for i in places],
        "all steady": [YES_OR_NO[bool(result.steady[i])] for i in places],
    }
    if result.basins is not None and result.arrivals is not None:
        columns["basin"] = [Figure(number(int(basin))) for basin in result.basins[places]]
        shares = result.arrivals[places] / cycles.start_count
        columns["share"] = [Figure(percent(share)) for share in shares]
    table = with_levels(table_of(columns), map(result.phenotype, places))
    cut_short(table, count, "first" if result.basins is None else "largest")
    notes = [STAR] if (result.levels[places] < 0).any() else []
    notes += [*basins_note(cycles), *starts_notes(cycles.scheduled.system.net, cycles.starts)]
    headline = f"{_subject(cycles)}: {counted(count, 'phenotype')} on {listed(result.readouts)}."
    return Report(headline, [table], notes)


def basin_report(result: Attractors, draws: Sequence[int]) -> Report:
    """The attractors that drawn states reached, the commonest first."""
    weights, net = np.array(draws), result.scheduled.system.net
    rows = AttractorRows(result, weights, MAX_ROWS)
    rows.shown.sort(key=lambda row: -row.total(weights))
    shares, intervals = zip(*(estimate(row.total(weights), sum(draws)) for row in rows.shown))
    columns = _leading_columns(rows) | {"share": [*shares], "95% interval": [*intervals]}
    table = with_levels(table_of(columns), [row.first for row in rows.shown])
    sentences = (
        f"Sampled: {counted(sum(draws), 'random state')} reached "
        f"{counted(len(draws), 'attractor')} {under(result.scheduled.schedule)}.",
        _phase_sentence(rows),
        f"The largest basin has about {shares[0]} of the states.",
    )
    notes = ["An attractor with a small basin may be missing.", *_notes(rows)]
    cut_short(table, rows.count, "largest")
    return Report(" ".join(filter(None, sentences)), [table], [*notes, *starts_notes(net, None)])


def attractor_report(attractor: Attractor) -> Report:
    report = cycle_report(attractor)
    if attractor.kind != HIDDEN:
        return report
    sentence = {
        True: "Its phenotype is new: no synchronous attractor has it.",
        False: "Its phenotype is not new: a synchronous attractor has it too.",
        None: "It is not known whether a synchronous attractor has its phenotype.",
    }[are_new([attractor])[0]]
    return replace(report, headline=f"{report.headline} {sentence}")


def states_report(result: States, noun: str, n_steady: int, as_attractors: Attractors) -> Report:
    """Fixed points or preimages, with the steady ones told from the others."""
    headline = how_many(len(result), noun, result.stopped)
    shown = [*itertools.islice(result, MAX_ROWS)]
    if not shown:
        return Report(headline + ".")
    headline += f", {n_steady:,} of them steady."
    other = HIDDEN if noun == "fixed point" else "not steady"
    columns: dict[str, list[str]] = {
        "#": [Figure(i) for i in range(len(shown))],
        "kind": ["steady" if state.steady else other for state in shown],
    }
    notes = []
    if HIDDEN in columns["kind"]:
        new = are_new(as_attractors[:MAX_ROWS])
        columns[_NEW], notes = [YES_OR_NO[own] for own in new], [_NEW_NOTE]
        if len(shown) == len(result):
            hidden = [own for own, state in zip(new, shown) if not state.steady]
            headline += f" {novelty_sentence(hidden)}"
    return Report(headline, [cut_short(with_levels(table_of(columns), shown), len(result))], notes)
