"""The display of ``robustness``."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from ..._support._hints import hint
from ..._support._words import counted, listed, shortened
from ...display._report import MAX_ROWS, Figure, Report, Table, cut_short, with_levels
from ...model._readouts import sinks
from ...schedules._block_parallel import BlockParallel
from ...schedules._schedule import Schedule
from ..modes._lockstep import OtherFates
from ._conclusions import ALWAYS, NEVER, OPEN, Conclusions, PhenotypeRow

_SCHEDULE_WIDTH = 36
_ARTEFACT = "the asynchronous and most-permissive modes lack"


def robustness_report(conclusions: Conclusions, other_modes: OtherFates) -> Report:
    """Show the phenotypes that always occur, the synchronous ones that may be lost, and the rest.

    The artefacts that only other schedules have are counted, and not listed.
    """
    rows = conclusions.rows
    artefacts = [i for i, row in enumerate(rows) if is_counted_only(row, other_modes)]
    groups: list[list[int]] = [[], [], []]
    for index in sorted(set(range(len(rows))).difference(artefacts)):
        groups[0 if rows[index].occurs == ALWAYS else 1 if rows[index].synchronous else 2].append(
            index
        )
    # Each group keeps its first rows when the table is cut.
    ranked = [i for i in itertools.chain(*itertools.zip_longest(*groups)) if i is not None]
    shown = sorted(ranked[:MAX_ROWS])
    notes = _legend([rows[i] for i in shown], other_modes)
    if artefacts:
        notes.append(_artefacts_note(conclusions, artefacts, other_modes))
    notes += _sampling_note(conclusions, [rows[i] for i in shown + artefacts[:1]])
    notes += _inputs_note(conclusions)
    notes += _warnings(conclusions)
    if not shown:
        return Report(headline(conclusions), notes=notes)
    table = Table.from_columns(
        {
            "#": [Figure(index) for index in shown],
            "occurs": [_occurs(rows[index]) for index in shown],
            "kind": [_kind(rows[index], other_modes) for index in shown],
            "schedule": [_schedule(rows[index]) for index in shown],
        }
    )
    if not any(row[3] for row in table.rows):
        table = Table(table.headers[:3], [row[:3] for row in table.rows])
    table.levels_first = True
    table.ranking = [shown.index(index) for index in ranked[:MAX_ROWS]]
    readouts = conclusions.reduced.readouts
    with_levels(table, (dict(zip(readouts, rows[index].phenotype)) for index in shown))
    return Report(headline(conclusions), [cut_short(table, len(ranked), "table shows")], notes)


def is_counted_only(row: PhenotypeRow, other_modes: OtherFates) -> bool:
    """Tell whether only other schedules have a phenotype, and it is or may be an artefact."""
    is_new = row.occurs != ALWAYS and not row.synchronous
    return is_new and other_modes.is_suspect(row.phenotype)


def headline(conclusions: Conclusions) -> str:
    """Say how many phenotypes depend on the schedule, and whether the list is complete."""
    rows = conclusions.rows
    if not rows:
        return f"No phenotype was found before {conclusions.stopped} stopped the search."
    space = shortened(conclusions.space.schedule_words, 70)
    n_always = sum(row.occurs == ALWAYS for row in rows)
    n_open = sum(row.occurs == OPEN and row.counterexample is None for row in rows)
    if conclusions.complete and n_always == len(rows):
        if conclusions.any_timing and all(row.any_timing for row in rows):
            space = "every update schedule"
        subject = "phenotype is" if len(rows) == 1 else f"{len(rows):,} phenotypes are"
        return f"The {subject} the same under {space} (proved)."
    n_dependent = len(rows) - n_always - n_open
    counts = [f"{counted(n_always, 'phenotype')} always {'occurs' if n_always == 1 else 'occur'}"]
    if n_dependent:
        counts.append(f"{n_dependent:,} {'depends' if n_dependent == 1 else 'depend'} on timing")
    if n_open:
        counts.append(f"{n_open:,} {'is' if n_open == 1 else 'are'} undecided")
    claim = "There may be others."
    if conclusions.complete:
        scope = "No update order" if conclusions.any_timing else "None of them"
        claim = f"{scope} has another (proved)."
    return f"Under {space}, {listed(counts)}. {claim}"


def _occurs(row: PhenotypeRow) -> str:
    return "always, in any order" if row.any_timing else row.occurs


def _kind(row: PhenotypeRow, other_modes: OtherFates) -> str:
    if row.steady:
        return "steady state"
    kind = {True: "synchronous", False: "not synchronous", None: "undetermined"}[row.synchronous]
    return f"{kind}, artefact" if other_modes.lockstep(row.phenotype) else kind


def _shown_schedule(row: PhenotypeRow) -> Schedule | None:
    """Return the schedule that differs from the synchronous mode in this phenotype."""
    if row.occurs in (ALWAYS, NEVER):
        return None
    return row.counterexample if row.synchronous else row.example


def _schedule(row: PhenotypeRow) -> str:
    if (schedule := _shown_schedule(row)) is None:
        return ""
    verb = "lost under" if row.synchronous else "found under"
    return f"{verb} {shortened(schedule, _SCHEDULE_WIDTH)}"


def _legend(rows: Sequence[PhenotypeRow], other_modes: OtherFates) -> list[str]:
    parts = []
    if any("*" in row.phenotype for row in rows):
        parts.append("* oscillates")
    if any("_)" in _schedule(row) or "(_," in _schedule(row) for row in rows):
        parts.append("(a,_) updates a at one substep in two")
    if any(other_modes.lockstep(row.phenotype) for row in rows):
        parts.append(f"artefact: {_ARTEFACT} it")
    return [f"{'; '.join(parts)}."] if parts else []


def _artefacts_note(conclusions: Conclusions, indices: list[int], other_modes: OtherFates) -> str:
    """Count the artefacts that only other schedules have, and name the simplest."""
    rows = [conclusions.rows[index] for index in indices]
    is_one = len(rows) == 1
    pronoun = "it" if is_one else "them"
    if all(other_modes.lockstep(row.phenotype) for row in rows):
        nature = "is an artefact" if is_one else "are artefacts"
        verdict = f"{nature} of deterministic updating: {_ARTEFACT} {pronoun}"
    else:
        nature = "an artefact" if is_one else "artefacts"
        verdict = f"may be {nature} of deterministic updating: "
        verdict += f"the most-permissive mode lacks {pronoun}"
    levels = zip(conclusions.reduced.readouts, rows[0].phenotype)
    phenotype = shortened(", ".join(f"{node}={level}" for node, level in levels), 70)
    return (
        f"{counted(len(rows), 'further phenotype')}, which only other schedules have, {verdict}. "
        f"{'It' if is_one else 'The simplest'} is #{indices[0]} ({phenotype}), under "
        f"{shortened(rows[0].example, 60)}."
    )


def _sampling_note(conclusions: Conclusions, rows: Sequence[PhenotypeRow]) -> list[str]:
    """Point out a schedule that slows only read-outs which regulate nothing."""
    reduced = conclusions.reduced
    silent = set(reduced.readouts).intersection(sinks(reduced.model))
    for schedule in map(_shown_schedule, rows):
        if isinstance(schedule, BlockParallel) and schedule.slowed and silent >= {*schedule.slowed}:
            return [
                f"{shortened(schedule, _SCHEDULE_WIDTH)} slows only a read-out that regulates "
                "nothing: the read-out is sampling an oscillation, which itself does not change."
            ]
    return []


def _inputs_note(conclusions: Conclusions) -> list[str]:
    reduced = conclusions.reduced
    free = set(reduced.model.inputs).difference(reduced.model.fixed, reduced.readouts)
    inputs = [node for node in reduced.nodes if node in free]
    if not inputs:
        return []
    noun, pronoun = ("input", "it") if len(inputs) == 1 else ("inputs", "them")
    return [
        f"The settings of the free {noun} {listed(inputs, 3)} are pooled. To separate the "
        f"settings, fix {pronoun} or add {pronoun} to {hint('readouts', '--readouts')}."
    ]


def _warnings(conclusions: Conclusions) -> list[str]:
    """Say what is not proved, and what rests on the default space."""
    warnings = []
    rows = conclusions.rows
    cause = (
        "The search gave up" if conclusions.stopped is None else f"Stopped by {conclusions.stopped}"
    )
    if conclusions.over_limit:
        warnings.append(
            f"There are more phenotypes than the {hint('limit=', '--limit ')}{len(rows)}."
        )
    elif not conclusions.complete:
        warnings.append(f"{cause} before the list was proved complete.")
    elif any(row.occurs == OPEN for row in rows):
        warnings.append(f"{cause}: an open phenotype has neither a proof nor a counterexample.")
    elif conclusions.space.is_block_parallel and any(map(_may_be_simpler, rows)):
        warnings.append(f"{cause}: some examples may not be the simplest.")
    if not conclusions.complete and conclusions.complete_up_to:
        slowed = counted(conclusions.complete_up_to, "slowed node")
        warnings[-1] += f" It is complete up to {slowed}."
    if conclusions.space.assumed and not all(row.any_timing for row in rows):
        option = hint("space=", "--slowness")
        warnings.append(f"These slownesses are the default. Give {option} if you know the speeds.")
    return warnings


def _may_be_simpler(row: PhenotypeRow) -> bool:
    return row.example is not None and row.slowed is None
