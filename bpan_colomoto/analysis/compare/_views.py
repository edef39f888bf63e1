"""The report on a comparison: a headline, the table of phenotypes, and the tables of details."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..._support._hints import fix_inputs, hint
from ..._support._words import OSCILLATES, counted, listed, number, percent, shortened
from ...display._report import Figure, Report, Table, cut_short, headline_of, with_levels
from ...schedules._mode_names import MOST_PERMISSIVE
from ..dynamics._attractors import HIDDEN, Attractors
from ..dynamics._rows import heaviest
from ..dynamics._views import HIDDEN_NOTE, YES_OR_NO, kind_of
from ..modes._registry import MODES
from ..modes._state_sets import StateSets
from ._alignment import AlignedAttractor
from ._phenotypes import ModeAttractors, PhenotypeTable

#: The most rows of each table of the details.
DETAIL_ROWS = 100
_MARKS = {True: "yes", False: "·", None: "?"}
#: A headline describes this many groups of differences, and numbers the rows of the small ones.
_GROUPS_DESCRIBED = 2
_ROWS_NUMBERED = 3


def comparison_report(
    phenotypes: PhenotypeTable, most: int, of_outputs: bool, whole: PhenotypeTable | None
) -> Report:
    """Report up to ``most`` phenotypes, with the counts of each mode's attractors under them.

    If they are ``of_outputs``, ``whole`` has those of all nodes, unless these are too many.
    """
    described = phenotypes.differences[:_GROUPS_DESCRIBED]
    rows, by_importance = chosen_rows(phenotypes, most)
    table = _phenotype_table(phenotypes, rows)
    table.footer = _count_rows(phenotypes.results)
    table.ranking = [rows.index(row) for row in by_importance]
    table.keep = max(table.keep, len(_numbered_rows(phenotypes)))
    source = "phenotypes()"
    if of_outputs:
        source = hint("phenotypes(outputs=True)", "--format json with --readouts")
    cut_short(table, len(phenotypes), "{} phenotypes are shown", source)

    on_all_nodes = ""
    if whole is not None and whole.differences:
        on_all_nodes = f"On all {len(whole.nodes):,} nodes, {_dependence(whole, '')}."
    sentences = [_difference(phenotypes, group) for group in described]
    if not described:
        sentences = [on_all_nodes, _basin_verdict(phenotypes)]
    headline = headline_of(_verdict(phenotypes, of_outputs), *sentences)
    notes = [_legend(phenotypes, rows), *_count_notes(phenotypes.results)]
    if of_outputs:
        readouts = hint("readouts=", "--readouts")
        note = f"The output nodes are those that regulate no other; {readouts} chooses other nodes."
        notes.append(note if on_all_nodes in headline else f"{note} {on_all_nodes}")
    return Report(headline, [table], [note for note in notes if note])


def chosen_rows(phenotypes: PhenotypeTable, most: int) -> tuple[list[int], list[int]]:
    """Return the rows of the main table, in display order and by importance."""
    return phenotypes.selection(most, _numbered_rows(phenotypes))


def _numbered_rows(phenotypes: PhenotypeTable) -> list[int]:
    """Return the rows that the headline may name."""
    described = phenotypes.differences[:_GROUPS_DESCRIBED]
    return [row for group in described if len(group) <= _ROWS_NUMBERED for row in group]


def too_many_report(results: Mapping[str, ModeAttractors]) -> Report:
    """Report only the counts, for attractors that are too many to compare on all nodes."""
    total = counted(sum(map(len, results.values())), "attractor")
    headline = f"The modes have {total} in all, too many to compare on every node."
    table = Table(["", *_headings(results).values()], [], footer=_count_rows(results))
    advice = f"{fix_inputs()}, or choose nodes with {hint('readouts=', '--readouts')}."
    return Report(_warning(results) + headline, [table], [*_count_notes(results), advice])


def status_notes(status: Mapping[str, str]) -> list[str]:
    """Say why modes did not finish, once for each reason."""
    labels_by_reason = defaultdict(list)
    for label, reason in status.items():
        if reason != "ok":
            labels_by_reason[reason].append(label)
    notes = []
    for reason, labels in labels_by_reason.items():
        verb = "is" if len(labels) == 1 else "are"
        notes.append(f"{_sentence(_modes_in_words(labels, status))} {verb} {reason}")
    return notes


def presence(phenotypes: PhenotypeTable, label: str, row: int) -> str:
    """Return the share of the initial states that reach a phenotype, or whether a mode has it."""
    has = phenotypes.has(label, row)
    if has and label in phenotypes.shares:
        return percent(phenotypes.shares[label][row])
    return _MARKS[has]


# The headline


def _verdict(phenotypes: PhenotypeTable, of_outputs: bool) -> str:
    """Answer whether phenotypes depend on timing, with one template for each verdict."""
    results = phenotypes.results
    scope = ""
    if of_outputs:
        scope = f" of the {counted(len(phenotypes.nodes), 'output node').removeprefix('1 ')}"
    count = f"single phenotype{scope}"
    if len(phenotypes) != 1:
        count = f"{len(phenotypes):,} phenotypes{scope}"
    n_finished = len(phenotypes.finished)
    if phenotypes.differences:
        verdict = _dependence(phenotypes, scope)
    elif n_finished < 2:
        found = counted(len(phenotypes), "phenotype") + scope
        verdict = f"found {found}; a comparison needs two modes that finish"
    elif n_finished < len(results):
        verdict = f"the {n_finished} modes that finished have the same {count}"
    else:
        modes = "both modes" if n_finished == 2 else f"all {n_finished} modes"
        verdict = f"{modes} have the same {count}"
    if phenotypes.starts is not None:
        verdict = f"from the given initial states, {verdict}"
    return f"{_warning(results)}{_sentence(verdict)}."


def _warning(results: Mapping[str, ModeAttractors]) -> str:
    n_unfinished = sum(not result.complete for result in results.values())
    return f"Incomplete: {counted(n_unfinished, 'mode')} did not finish. " if n_unfinished else ""


def _dependence(phenotypes: PhenotypeTable, scope: str) -> str:
    n_dependent = int(phenotypes.timing.sum())
    at_least = "at least " if len(phenotypes.finished) < len(phenotypes.results) else ""
    verb = "depends" if n_dependent == 1 else "depend"
    total = counted(len(phenotypes), "phenotype")
    return f"{at_least}{n_dependent:,} of {total}{scope} {verb} on timing"


def _difference(phenotypes: PhenotypeTable, rows: list[int]) -> str:
    """Say which modes have, or lack, a group of phenotypes: whichever names fewer modes."""
    lacking = [label for label in phenotypes.finished if not phenotypes.has(label, rows[0])]
    having = [label for label in phenotypes.results if label not in lacking]
    which = f"{len(rows):,} of them"
    if len(rows) <= _ROWS_NUMBERED:
        which = listed(f"#{row}" for row in rows)
    if len(phenotypes.finished) == len(phenotypes.results) and len(having) <= len(lacking):
        verb = "has" if len(having) == 1 else "have"
        return f"Only {_modes_in_words(having, phenotypes.results)} {verb} {which}."
    verb = "lacks" if len(lacking) == 1 else "lack"
    return f"{_sentence(_modes_in_words(lacking, phenotypes.results))} {verb} {which}."


def _basin_verdict(phenotypes: PhenotypeTable) -> str:
    """Say whether the basins differ between schedules that have the same phenotypes."""
    if phenotypes.share_spreads.any():
        largest = percent(phenotypes.share_spreads.max())
        return f"Basins differ by up to {largest} of the initial states."
    finished = (phenotypes.results[label] for label in phenotypes.finished)
    with_basins = [r for r in finished if isinstance(r, Attractors) and r.start_count > 1]
    if len(with_basins) < 2 or len(phenotypes) < 2:
        return ""
    if len(phenotypes.shares) < len(with_basins):
        return "Basins were not counted, and may differ."
    return "The counted basins have the same sizes."


def _modes_in_words(labels: Sequence[str], all_labels: Iterable[str]) -> str:
    """Name modes as the subject of a sentence: "the synchronous mode and {(a,b)}"."""
    named = [label for label in labels if label in MODES]
    parts = [f"the {listed(named)} {'mode' if len(named) == 1 else 'modes'}"] if named else []
    headings = _headings(all_labels)
    others = [headings[label] for label in labels if label not in MODES]
    parts += [f'"{heading}"' if " " in heading else heading for heading in others]
    return listed(parts, 3)


def _sentence(text: str) -> str:
    """Capitalise the start of a sentence, unless it is a user's label."""
    is_ours = text.startswith(("the ", "at least ", "both ", "all ", "found ", "from "))
    return text[0].upper() + text[1:] if is_ours else text


# The main table


def _headings(labels: Iterable[str]) -> dict[str, str]:
    """Return a short heading for each mode's column. Long labels become S1, S2 and so on."""
    headings = {}
    n_long = 0
    for label in labels:
        if label in MODES:
            headings[label] = MODES[label].heading
        elif len(label) > 16:
            n_long += 1
            headings[label] = f"S{n_long}"
        else:
            headings[label] = label
    return headings


def _phenotype_table(phenotypes: PhenotypeTable, rows: list[int]) -> Table:
    headings = _headings(phenotypes.results)
    cells = [
        [f"#{row}", *(Figure(presence(phenotypes, label, row)) for label in headings)]
        for row in rows
    ]
    table = Table(["phenotype", *headings.values()], cells)
    return with_levels(table, map(phenotypes.phenotype, rows))


def _count_rows(results: Mapping[str, ModeAttractors]) -> list[list[str]]:
    """Return the rows with each mode's number of attractors and of fixed points."""
    rows = [["attractors"], ["fixed points"], ["of which new"]]
    for result in results.values():
        steady, hidden, _ = result.counts
        for row, count in zip(rows, [len(result), steady + hidden, hidden]):
            if result.complete:
                row.append(Figure(number(count)))
            else:
                row.append(Figure(f"≥{number(count)}" if count else "?"))
    return rows if any(result.counts.hidden for result in results.values()) else rows[:2]


def _count_notes(results: Mapping[str, ModeAttractors]) -> list[str]:
    """Explain the new fixed points, and the headings that stand for long labels."""
    notes = [HIDDEN_NOTE] if any(result.counts.hidden for result in results.values()) else []
    abbreviations = [
        f"{heading} = {shortened(label)}"
        for label, heading in _headings(results).items()
        if label not in MODES and heading != label
    ]
    return [*notes, "; ".join(abbreviations)] if abbreviations else notes


def _legend(phenotypes: PhenotypeTable, rows: list[int]) -> str:
    """Explain the symbols that the rows use, in one line."""
    entries = []
    for label in list(phenotypes.shares)[:1]:
        result = phenotypes.results[label]
        assert isinstance(result, Attractors)
        entries.append(f"% = share of {counted(result.start_count, 'initial state')}")
    marks = {phenotypes.has(label, row) for label in phenotypes.results for row in rows}
    if False in marks:
        entries.append("· = absent")
    if None in marks:
        entries.append("? = unknown")
    if any(OSCILLATES in phenotypes.phenotype(row).values() for row in rows):
        entries.append("* = oscillates")
    if MOST_PERMISSIVE in phenotypes.results:
        entries.append("MP = most-permissive")
    return "; ".join(entries)


# The details


def basin_shift_tables(phenotypes: PhenotypeTable) -> list[Table]:
    """Tabulate the phenotypes whose share differs most between schedules, if any does."""
    spreads = phenotypes.share_spreads
    n_shifted = int(np.count_nonzero(spreads))
    if n_shifted == 0:
        return []
    rows = heaviest(spreads, len(spreads), min(n_shifted, 10))
    headings = _headings(phenotypes.results)
    headers = ["phenotype", "difference", *(headings[label] for label in phenotypes.shares)]
    cells = []
    for row in rows:
        values = [spreads[row], *(shares[row] for shares in phenotypes.shares.values())]
        cells.append([f"#{row}", *(Figure(percent(value)) for value in values)])
    table = Table(headers, cells, "Shift of basins, as shares of the initial states")
    with_levels(table, map(phenotypes.phenotype, rows))
    return [cut_short(table, n_shifted, "largest", "")]


def attractor_table(
    phenotypes: PhenotypeTable, shown: Sequence[int], alignment: list[AlignedAttractor], known: bool
) -> Table:
    """Count each mode's attractors by phenotype, trap space and kind.

    Only the ``shown`` phenotypes are listed. ``known`` says whether all trap spaces were found.
    """
    groups = defaultdict(list)
    for aligned in alignment:
        key = aligned.row_in(phenotypes), aligned.trap_space, kind_of(aligned.attractor)
        groups[key].append(aligned)
    keys = sorted((key for key in groups if key[0] in shown), key=lambda key: shown.index(key[0]))
    keys = keys[:DETAIL_ROWS]
    outside = "none" if known else "?"
    columns: dict[str, list[str]] = {
        "phenotype": [f"#{row}" for row, _, _ in keys],
        "trap space": [Figure(trap_space or outside) for _, trap_space, _ in keys],
        "kind": [kind for _, _, kind in keys],
    }
    notes = ["Each mode has its number of such attractors. Cycle lengths are not comparable."]
    if HIDDEN in columns["kind"]:
        columns["new phenotype"] = [YES_OR_NO[phenotypes.is_new(row)] for row, _, _ in keys]
        notes.append("A phenotype is new if the synchronous mode lacks it.")
    if "none" in columns["trap space"]:
        notes.append("Trap space none: the attractor has no most-permissive counterpart.")
    rows = [list(cells) for cells in zip(*columns.values())]
    for label, result in phenotypes.results.items():
        absent = _MARKS[False if result.complete else None]
        for cells, key in zip(rows, keys):
            count = sum(label in aligned.indices for aligned in groups[key])
            cells.append(Figure(number(count) if count else absent))
    headers = [*columns, *_headings(phenotypes.results).values()]
    return cut_short(Table(headers, rows, "Attractors", notes=notes), len(groups))


def trap_space_table(trap_spaces: StateSets) -> Table:
    shown = trap_spaces[:DETAIL_ROWS]
    title = "Minimal trap spaces" + ("" if trap_spaces.complete else " (incomplete)")
    table = Table(["trap space"], [[Figure(i)] for i in range(1, len(shown) + 1)], title)
    source = hint(".trap_spaces", "")
    return cut_short(with_levels(table, shown), len(trap_spaces), source=source)
