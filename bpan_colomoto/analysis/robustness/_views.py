"""The display of ``robustness``."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Sequence

from ..._support._hints import hint
from ..._support._words import OSCILLATES, counted, listed, shortened
from ...display._report import MAX_HEADLINE, MAX_ROWS, Figure, Report, Table, cut_short, with_levels
from ...model._readouts import sinks
from ...schedules._block_parallel import BlockParallel, slowed_count
from ...schedules._schedule import Schedule
from ..modes._lockstep import OtherFates
from ._conclusions import ALWAYS, NEVER, OPEN, Conclusions, Group, RobustnessRow

#: How the headline counts each group, in the singular and the plural.
_COUNTS = {
    Group.ALWAYS: ("phenotype always occurs", "phenotypes always occur"),
    Group.LOST: ("synchronous phenotype can be lost", "synchronous phenotypes can be lost"),
    Group.UNDECIDED: ("phenotype is undecided", "phenotypes are undecided"),
    Group.NEW: ("other can arise", "others can arise"),
}


def robustness_report(conclusions: Conclusions, other_modes: OtherFates) -> Report:
    """Show the phenotypes that always occur, the synchronous ones that may be lost, and the rest.

    The artefacts that only other schedules have are counted, and not listed.
    """
    rows = conclusions.rows
    artefacts = [row for row in rows if is_counted_only(row, other_modes)]
    groups: dict[Group, list[int]] = {}
    for number, row in enumerate(rows):
        if not is_counted_only(row, other_modes):
            groups.setdefault(row.group, []).append(number)
    # When the table is cut, each group keeps its first rows.
    interleaved = itertools.chain(*itertools.zip_longest(*groups.values()))
    ranked = [number for number in interleaved if number is not None]
    numbers = sorted(ranked[:MAX_ROWS])
    shown = [rows[number] for number in numbers]
    notes = [
        *_legend(shown + artefacts[:1], other_modes),
        *_artefacts_note(conclusions, artefacts, other_modes),
        *_sampling_note(conclusions, shown + artefacts[:1]),
        *_inputs_note(conclusions),
        *_warnings(conclusions, other_modes),
    ]
    if not shown:
        return Report(_headline(conclusions), notes=notes)
    table = Table.from_columns(
        {
            "#": [Figure(number) for number in numbers],
            "occurs": [row.occurs for row in shown],
            "kind": [_kind(row, other_modes) for row in shown],
            "schedule": [_schedule(row) for row in shown],
        }
    )
    table.levels_first = True
    table.clip_last_column = True
    table.ranking = [numbers.index(number) for number in ranked[:MAX_ROWS]]
    with_levels(table, (dict(zip(conclusions.reduced.readouts, row.phenotype)) for row in shown))
    return Report(_headline(conclusions), [cut_short(table, len(ranked), "table shows")], notes)


def is_counted_only(row: RobustnessRow, other_modes: OtherFates) -> bool:
    """Tell whether only other schedules have a phenotype, and it is or may be an artefact."""
    return row.group is Group.NEW and other_modes.is_suspect(row.phenotype)


def _headline(conclusions: Conclusions) -> str:
    """Say how many phenotypes each group has, and whether the list is complete."""
    rows = conclusions.rows
    if not rows:
        return f"No phenotype was found before {conclusions.stopped or 'a limit'} ended the search."
    space = conclusions.space.words
    sizes = Counter(row.group for row in rows)
    if conclusions.complete and sizes[Group.ALWAYS] == len(rows):
        if conclusions.any_timing and all(row.any_timing for row in rows):
            space = "every update schedule"
        subject = "phenotype is" if len(rows) == 1 else f"{len(rows):,} phenotypes are"
        return f"The {subject} the same under {shortened(space, 130)} (proved)."
    counts = [counted(sizes[group], *nouns) for group, nouns in _COUNTS.items() if sizes[group]]
    if conclusions.complete and not any(row.occurs in (ALWAYS, OPEN) for row in rows):
        counts.insert(0, "no phenotype always occurs")
    claim = "The list may be incomplete."
    if conclusions.complete:
        scope = "any timing" if conclusions.any_timing else "these schedules"
        claim = f"The list is complete for {scope} (proved)."
    rest = f", {listed(counts)}. {claim}"
    return f"Under {shortened(space, MAX_HEADLINE - len('Under ') - len(rest))}{rest}"


def _kind(row: RobustnessRow, other_modes: OtherFates) -> str:
    if row.steady:
        return "steady state"
    kind = {True: "synchronous", False: "new", None: "undetermined"}[row.synchronous]
    return f"{kind}, artefact" if other_modes.lockstep(row.phenotype) else kind


def _shown_schedule(row: RobustnessRow) -> Schedule | None:
    """Return the schedule that differs from the synchronous mode in this phenotype."""
    if row.occurs in (ALWAYS, NEVER):
        return None
    return row.counterexample if row.synchronous else row.example


def _schedule(row: RobustnessRow) -> str:
    if row.occurs == ALWAYS:
        return "any timing" if row.any_timing else "all of the space"
    if (schedule := _shown_schedule(row)) is None:
        return "none of the space" if row.occurs == NEVER else ""
    return f"{'lost' if row.synchronous else 'found'} under {shortened(schedule, 80)}"


def _legend(rows: Sequence[RobustnessRow], other_modes: OtherFates) -> list[str]:
    parts = []
    if any(OSCILLATES in row.phenotype for row in rows):
        parts.append("* = oscillates")
    schedules = [mu for mu in map(_shown_schedule, rows) if isinstance(mu, BlockParallel)]
    if any(None in oblock for schedule in schedules for oblock in schedule.oblocks):
        parts.append("(a,_) = a at half speed")
    if any(other_modes.lockstep(row.phenotype) for row in rows):
        parts.append("artefact = neither asynchronous nor most-permissive")
    return ["; ".join(parts)] if parts else []


def _artefacts_note(
    conclusions: Conclusions, rows: Sequence[RobustnessRow], other_modes: OtherFates
) -> list[str]:
    """Count the artefacts that only other schedules have, and give the simplest."""
    if not rows:
        return []
    subject = counted(len(rows), "new phenotype is", "new phenotypes are")
    nature = "an artefact" if len(rows) == 1 else "artefacts"
    verdict = f"{nature} of deterministic updating"
    if not all(other_modes.lockstep(row.phenotype) for row in rows):
        verdict = f"not most-permissive, and may be {verdict}"
    levels = zip(conclusions.reduced.readouts, rows[0].phenotype)
    phenotype = shortened(", ".join(f"{node}={level}" for node, level in levels), 70)
    simplest = "The simplest"
    if len(rows) == 1:
        simplest = "It"
    elif rows[0].slowed != 1 and any(row.slowed is None for row in rows):
        simplest = "One of them"
    return [f"{subject} {verdict}. {simplest} is {phenotype}, under {shortened(rows[0].example)}."]


def _sampling_note(conclusions: Conclusions, rows: Sequence[RobustnessRow]) -> list[str]:
    """Point out a schedule that slows only read-outs which regulate nothing."""
    reduced = conclusions.reduced
    outputs = set(reduced.readouts).intersection(sinks(reduced.model))
    for schedule in map(_shown_schedule, rows):
        if (
            isinstance(schedule, BlockParallel)
            and schedule.slowed
            and outputs >= {*schedule.slowed}
        ):
            text = shortened(schedule, 40)
            return [f"Under {text}, a read-out that regulates nothing is sampling an oscillation."]
    return []


def _inputs_note(conclusions: Conclusions) -> list[str]:
    reduced = conclusions.reduced
    free = set(reduced.model.inputs).difference(reduced.model.fixed, reduced.readouts)
    inputs = [node for node in reduced.nodes if node in free]
    if not inputs:
        return []
    noun = "input" if len(inputs) == 1 else "inputs"
    return [
        f"The settings of the free {noun} {listed(inputs, 3)} are pooled. To separate them, fix "
        f"the {noun} or add to {hint('readouts', '--readouts')}."
    ]


def _warnings(conclusions: Conclusions, other_modes: OtherFates) -> list[str]:
    """Say what is not proved, and what rests on the default space."""
    rows = conclusions.rows
    unproved = []
    if not conclusions.complete and not conclusions.over_limit:
        unproved.append("that the list is complete")
    if any(row.occurs == OPEN for row in rows):
        unproved.append("whether the open phenotypes always occur")
    if any(row.synchronous is None for row in rows):
        unproved.append("whether the undetermined phenotypes are synchronous")
    if conclusions.space.is_block_parallel and any(r.example and r.slowed is None for r in rows):
        unproved.append("that every example is the simplest")
    warnings = []
    if unproved:
        cause = conclusions.stopped or "a size limit"
        warnings.append(f"Not proved before {cause}: {listed(unproved)}.")
    if conclusions.over_limit:
        warnings.append(f"There are more phenotypes than {hint('limit=', '--limit ')}{len(rows)}.")
    up_to = conclusions.complete_up_to
    if not conclusions.complete and up_to and up_to >= slowed_count(conclusions.space.baseline):
        warnings.append(f"The list is complete up to {counted(up_to, 'slowed node')}.")
    if not other_modes.finished and not all(row.steady for row in rows):
        warnings.append("The check for artefacts did not finish, so they are not marked.")
    if conclusions.space.assumed and not all(row.any_timing for row in rows):
        option = hint("space=", "--slowness")
        warnings.append(f"These slownesses are the default. Give {option} if you know the speeds.")
    return [" ".join(warnings)] if warnings else []
