"""The report on a comparison of update modes: the phenotypes first, and then the attractors."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._support._hints import fix_inputs, hint
from ..._support._words import MOVES, counted, number, percent, shortened
from ...display._report import Figure, Report, Table, cut_short, with_levels
from ...model._readouts import sinks
from ...model._unused import unused_note
from ..dynamics._advice import FEW_NODES, readouts_note, starts_notes
from ..dynamics._attractor_views import YES_OR_NO, phase_columns, phase_notes, table_of
from ..dynamics._attractors import HIDDEN, Attractors
from ..dynamics._phases import grouped
from ..dynamics._rows import AttractorRow
from ..dynamics._views import HIDDEN_NOTE, STAR, kind_of
from ..modes._registry import MODES
from ..modes._state_sets import StateSets
from ._data import MAX_LINED_UP, OK, ComparisonData
from ._headline import headline

#: The rows of each table of a comparison, and of its plot.
MOST_SHOWN = 30
_MARKS = {True: "yes", False: "·", None: "?"}
_SHORT_NAMES = {label: mode.heading for label, mode in MODES.items()}


def comparison_report(result: ComparisonData) -> Report:
    """Phenotypes, modes and attractors; of too many attractors, only the modes."""
    answer, details = headline(result)
    letters, inputs = _mode_letters(result), starts_notes(result.net, result.starts)
    advice = inputs + (readouts_note(result.net, "{}") if result.readouts is None else [])
    advice += unused_note(
        result.net,
        start="reachable_from" * (result.starts is None),
        readouts=result.readouts is None,
        priorities=not result.with_priorities,
    )
    if result.too_many:
        note = f"{fix_inputs()}, or name {hint('readouts=', '--readouts')}."
        if any(found.counts.hidden for found in result.attractors.values()):
            note += " Until then, it is not known whether a new fixed point has a new phenotype."
        return Report(answer, [_summary(result, letters)], [note, *advice])
    rows = result.phenotypes.telling(MOST_SHOWN)
    if not rows:
        return Report(answer, [_summary(result, letters)], advice)
    tables = [_phenotype_table(result, rows, letters), _summary(result, letters)]
    tables[0].notes += [*details, *advice]
    if result.total <= MAX_LINED_UP:
        tables.append(_attractor_table(result, rows, letters))
    return Report(answer, tables)


def _mode_letters(result: ComparisonData) -> dict[str, str]:
    """A short name for each mode, to head a column."""
    long = [label for label in result.status if label not in _SHORT_NAMES and len(label) > 16]
    return {
        label: f"S{long.index(label) + 1}" if label in long else _SHORT_NAMES.get(label, label)
        for label in result.status
    }


def shown_phenotypes(result: ComparisonData, rows: list[int]) -> list[dict[str, Any]]:
    """The levels of some rows. In a large model, the nodes that regulate no other lead."""
    large = result.readouts is None and len(result.net.nodes) > FEW_NODES
    first = dict.fromkeys(sinks(result.net) if large else ())
    return [first | result.phenotypes.phenotype(row) for row in rows]


def presence(result: ComparisonData, label: str, row: int) -> str:
    """The share of the starts that end in a phenotype, or else whether the mode has it."""
    table = result.phenotypes
    has = table.has(label, row)
    return percent(table.shares[label][row]) if has and label in table.shares else _MARKS[has]


def _phenotype_table(result: ComparisonData, rows: list[int], letters: Mapping[str, str]) -> Table:
    """Some rows of phenotypes, with each mode's share or mark."""
    cells = [
        (
            Figure(row),
            YES_OR_NO[result.depends_on_timing(row)],
            *(Figure(presence(result, label, row)) for label in letters),
        )
        for row in rows
    ]
    table = Table(["#", "timing", *letters.values()], cells, "Phenotypes")
    phenotypes = shown_phenotypes(result, rows)
    cut_short(
        with_levels(table, phenotypes), len(result.phenotypes), "most telling", "phenotypes()"
    )
    note = "Timing is yes if some mode lacks the phenotype."
    for label in list(result.phenotypes.shares)[:1]:
        found = result.attractors[label]
        assert isinstance(found, Attractors)
        starts = counted(found.start_count, "state" if result.starts is None else "start")
        note += f" Shares are of {starts}."
    if any(MOVES in phenotype.values() for phenotype in phenotypes):
        note += f" {STAR}"
    table.notes.append(note)
    return table


def _summary(result: ComparisonData, letters: Mapping[str, str]) -> Table:
    """A row of counts for each mode, with a note on each that did not finish."""
    found = result.attractors
    known = [own.complete or len(own) > 0 for own in found.values()]
    names = "attractors", "steady", "new fixed points", "cycles"
    columns: dict[str, list[str]] = {"mode": [_mode_name(label, letters) for label in found]}
    for name, counts in zip(names, zip(*((len(own), *own.counts) for own in found.values()))):
        columns[name] = [Figure(number(n) if sure else "?") for n, sure in zip(counts, known)]
    notes = [f"{shortened(label)} is {text}" for label, text in result.status.items() if text != OK]
    if not result.too_many and any(own.counts.hidden for own in found.values()):
        cycles = columns.pop("cycles")
        columns["with a new phenotype"] = [Figure(_new_count(result, label)) for label in found]
        columns["cycles"] = cycles
        lacks = "has" if result.starts is None else "reaches"
        where = "" if result.readouts is None else " of the read-outs"
        notes += [HIDDEN_NOTE, f"A phenotype{where} is new unless the synchronous mode {lacks} it."]
    table = table_of(columns)
    table.title, table.notes = "Modes", notes
    return table


def _mode_name(label: str, letters: Mapping[str, str]) -> str:
    numbered = letters[label] not in (label, _SHORT_NAMES.get(label))
    return f"{letters[label]} = {shortened(label)}" if numbered else label


def _new_count(result: ComparisonData, label: str) -> str:
    """How many of a mode's new fixed points have a new phenotype."""
    found = result.attractors[label]
    if not isinstance(found, Attractors) or not found.counts.hidden:
        return ""
    hidden = (found.found.lengths == 1) & ~found.levels(found.scheduled.system.net.nodes[:1])[1]
    rows, counts = np.unique(result.phenotypes.rows[label][hidden], return_counts=True)
    new = [result.is_new(row) for row in rows.tolist()]
    return "?" if None in new else number(int(counts[np.array(new)].sum()))


@dataclass
class _Entry:
    """A row of the table of attractors: an attractor with its phases, and what each mode shows."""

    phases: AttractorRow | None
    cells: dict[str, str] = field(default_factory=dict)


def _entries(result: ComparisonData) -> dict[tuple[int, ...], _Entry]:
    """By the lines that each stands for."""
    place_of = {
        item: i for i, aligned in enumerate(result.alignment) for item in aligned.places.items()
    }
    entries: dict[tuple[int, ...], _Entry] = {}
    for label, found in result.attractors.items():
        if isinstance(found, StateSets):
            for i in range(len(found)):
                entries.setdefault((place_of[label, i],), _Entry(None)).cells[label] = "yes"
            continue
        basins = found.found.basins
        for group in grouped(found, found.found.arrivals):
            row, alignment = (
                AttractorRow(found, group),
                sorted(place_of[label, i] for i in group.indices),
            )
            entry = entries.setdefault(tuple(alignment), _Entry(row))
            entry.cells[label] = "yes" if basins is None else number(row.total(basins))
    return entries


def _attractor_table(result: ComparisonData, shown: list[int], letters: Mapping[str, str]) -> Table:
    """The attractors of the shown phenotypes. Each of those gets one before any gets two."""
    entries, by_row = _entries(result), {row: list[tuple[int, ...]]() for row in shown}
    for key in sorted(entries):
        by_row.get(result.row_of(result.alignment[key[0]]), []).append(key)
    turns = sorted((turn, row, key) for row, own in by_row.items() for turn, key in enumerate(own))
    rows, keys = zip(*sorted((row, key) for _, row, key in turns[:MOST_SHOWN]))
    alignment, phases = (
        [result.alignment[key[0]] for key in keys],
        [entries[key].phases for key in keys],
    )
    outside = "none" if result.trap_spaces.complete else "?"
    kinds = [
        own.kind if own else kind_of(aligned.attractor) for own, aligned in zip(phases, alignment)
    ]
    columns: dict[str, list[str]] = {
        "#": [Figure(key[0]) for key in keys],
        "phenotype": [Figure(row) for row in rows],
        "trap space": [Figure(aligned.trap_space or outside) for aligned in alignment],
        "kind": kinds,
    }
    if any(HIDDEN in kind for kind in kinds):
        columns["new phenotype"] = [YES_OR_NO[result.is_new(row)] for row in rows]
    columns |= phase_columns(phases)
    absent = {
        label: _MARKS[False if own.complete else None] for label, own in result.attractors.items()
    }
    cells = [
        (*head, *(Figure(entries[key].cells.get(label, absent[label])) for label in letters))
        for head, key in zip(zip(*columns.values()), keys)
    ]
    table = Table([*columns, *letters.values()], cells, "Attractors")
    cut_short(table, len(entries), "most telling")
    table.notes.append(
        "A mode that has the attractor shows its whole basin, or yes. A length changes with the "
        "step, so a new length is no new behaviour."
    )
    table.notes += phase_notes(filter(None, phases))
    if outside == "none" and any(aligned.trap_space is None for aligned in alignment):
        table.notes.append("Trap space none: the attractor has no most-permissive counterpart.")
    return table
