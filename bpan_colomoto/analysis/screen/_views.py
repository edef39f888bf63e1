"""The display of a screen, and the wording that it shares with the display of interventions."""

from __future__ import annotations

from collections.abc import Sequence

from ..._support._hints import hint
from ..._support._words import OSCILLATES, counted, listed, percent, shortened
from ...display._render import as_text
from ...display._report import (
    MAX_HEADLINE,
    MAX_LINES,
    MAX_ROWS,
    Figure,
    Report,
    Table,
    headline_of,
    with_levels,
)
from ..fates._views import scope_notes
from ..modes._lockstep import OtherFates
from ..runs._fate_names import fate_names, rough_percent
from ..spaces._reduced_model import UNCLOSED
from ._data import Case, FateRow, ScreenData
from ._effects import COMMON_SHARE, Effects, Ranking
from ._mutants import NO_CONDITION

#: The remarks on a fate, and the warning that explains each of them.
_WARNINGS = {
    "artefact": "Artefact of deterministic updating: the asynchronous and most-permissive modes "
    "lack the fate.",
    "artefact?": "Artefact?: the most-permissive mode lacks the fate; the asynchronous mode is "
    "undetermined.",
    "unchecked": "Unchecked: the search for artefacts of deterministic updating did not finish.",
}


def in_sentence(data: ScreenData, mutant: int) -> str:
    """Return a mutant's label in a form that does not read as several mutants in a list."""
    return data.mutants.label(mutant).replace(", ", " + ")


def case_labels(data: ScreenData, cases: Sequence[Case]) -> list[str]:
    """Label each case. Long labels are shortened, unless two of them would then look the same."""
    labels = [data.mutants.label(mutant) for _, mutant in cases]
    if len(data.settings.conditions) > 1:
        labels = [f"{condition}: {label}" for (condition, _), label in zip(cases, labels)]
    short = [shortened(label, 44) for label in labels]
    return short if len(set(short)) == len(set(labels)) else labels


def method_note(data: ScreenData) -> str:
    """Say whether the shares are sampled, and which schedules they are over."""
    settings = data.settings
    method = "Exact, with no sampling."
    if data.done_exactly < data.done:
        method = (
            f"{'Partly sampled' if data.done_exactly else 'Sampled'} "
            f"({counted(settings.draws, 'run')} per mutant, seed {settings.seed}). "
            "Sampling can miss rare schedules."
        )
    basis = "Shares assume the default speeds:" if settings.space.assumed else "Shares are over"
    note = f"{method} {basis} {settings.space.words}. {settings.space.fit_warning}"
    if settings.space.populations:
        note += f" See {hint('to_frame()', '--format csv')}."
    return note.rstrip()


def partial_prefix(data: ScreenData) -> str:
    return "" if data.complete else f"Partial, {data.done:,} of {data.size:,} done: "


def screen_report(data: ScreenData) -> Report:
    """Report as many of the highest-ranked mutants as fit on a screen, each with all its rows."""
    if not data.begun:
        return Report("Partial: Ctrl-C came before any mutant was done.")
    ranking = Ranking(data, MAX_ROWS)
    n_cases = ranking.cases_within(MAX_ROWS)
    others = data.other_fates(ranking.cases(n_cases))
    while True:
        cases = ranking.cases(n_cases)
        table = _table(data, ranking, cases, others)
        headline = _headline(data, ranking.effects[ranking.lead], cases, others[ranking.lead, 0])
        report = Report(headline, [table], _notes(data, ranking, table))
        if n_cases <= 2 or len(as_text(report).splitlines()) < MAX_LINES:
            return report
        n_cases -= 1


def _table(
    data: ScreenData, ranking: Ranking, cases: list[Case], others: dict[Case, OtherFates]
) -> Table:
    """Make a row for each main fate of each case."""
    rows = []
    levels = []
    for (condition, mutant), label in zip(cases, case_labels(data, cases)):
        effects = ranking.effects[condition]
        effect = percent(effects.effect[mutant]) if mutant else ""
        if effects.undecided[mutant] and mutant:
            effect = f"≥{effect}"
        same = ""
        if effect == "0%" and effects.reference[mutant]:
            same = shortened(f"as {data.mutants.label(effects.reference[mutant])}", 20)
        for row, wild_type_share in effects.shown_fates(mutant):
            shares = map(percent, (row.share, wild_type_share, row.synchronous))
            remark = _remark(row, others[condition, mutant]) or same
            rows.append((label, *map(Figure, (*shares, effect)), remark))
            levels.append(dict(zip(data.settings.readouts, row.fate)))
    headers = ["mutant", "share", "wild type", "sync", "effect", ""]
    table = Table(headers, rows, levels_first=True, keep=len(rows))
    table.notes = _omissions_note(data, ranking, cases)
    return with_levels(table, levels)


def _omissions_note(data: ScreenData, ranking: Ranking, cases: list[Case]) -> list[str]:
    """Say which mutants, conditions and fates the table has, unless it has them all."""
    parts = []
    n_mutants = sum(1 for _, mutant in cases if mutant)
    if n_mutants < ranking.total:
        which = "" if data.mutants.named else " with an effect"
        parts.append(f"{n_mutants} of {counted(ranking.total, 'mutant')}{which}")
    n_conditions = len({condition for condition, _ in cases})
    if n_conditions < len(data.begun):
        parts.append(f"{n_conditions} of {len(data.begun)} conditions")
    if any(0 < row.share < COMMON_SHARE for case in cases for row in data.rows(case)):
        parts.append(f"fates of {COMMON_SHARE:.0%} or more")
    source = hint("to_frame()", "--format csv")
    return [f"Shown: {'; '.join(parts)}. {source} has all."] if parts else []


def _remark(row: FateRow, others: OtherFates) -> str:
    """Say whether a fate is undecided, or is or may be an artefact of deterministic updating."""
    if UNCLOSED in row.fate:
        return "undecided"
    if not row.share or others.lockstep(row.fate) is False:
        return ""
    if not others.finished:
        return "unchecked"
    return "artefact" if others.lockstep(row.fate) else "artefact?"


def _headline(data: ScreenData, effects: Effects, cases: list[Case], others: OtherFates) -> str:
    """Give the wild type's fate, count the mutants with an effect, and name the first of them."""
    start = partial_prefix(data) + _wild_type_sentence(data, effects.condition, others)
    changed = effects.effect > 0
    total = counted(int(effects.done.sum()) - 1, "mutant")
    verbs = "changes the fates", "change the fates"
    if len(data.mutants) == 1:
        advice = hint("readouts= or candidates=", "--readouts or --candidates")
        return headline_of(start, "No mutant was screened.", f"Choose nodes with {advice}.")
    if not changed.any():
        return headline_of(start, f"Of {total}, none is seen to change the fates.")
    if changed[effects.has_subsets].any():
        changed &= effects.has_subsets
        total = counted(int(effects.has_subsets.sum()), "combination")
        subsets = "screened subsets" if data.mutants.named else "subsets"
        verbs = f"differs from all its {subsets}", f"differ from all their {subsets}"
    elif effects.has_subsets.any():
        total = counted(int((effects.done & ~effects.has_subsets).sum()) - 1, "single mutant")
    count = f"{changed.sum():,} of {total} {verbs[0] if changed.sum() == 1 else verbs[1]}"
    shown = [mutant for condition, mutant in cases if condition == effects.condition]
    names = (in_sentence(data, mutant) for mutant in shown if changed[mutant])
    leaders = [name for name in names if len(name) <= 40][:3]
    while leaders:
        link = ":" if len(leaders) == changed.sum() else ", including"
        if len(headline := f"{start} {count}{link} {listed(leaders)}.") <= MAX_HEADLINE:
            return headline
        leaders.pop()
    return headline_of(start, f"{count}.")


def _wild_type_sentence(data: ScreenData, condition: str, others: OtherFates) -> str:
    rows = data.rows((condition, 0))
    fate, share, _ = rows[0]
    (name,) = fate_names(data.settings.readouts, [fate], data.settings.net.max_levels)
    outcome = f"gives {name}" if len(name) <= 45 else "reaches the fate in its first row"
    if UNCLOSED in fate:
        outcome = "closes no cycle"
    elif others.lockstep(fate):
        outcome = "ends in an artefact of deterministic updating"
        share = sum(row.share for row in rows if others.lockstep(row.fate))
    speeds = " at the default speeds" if data.settings.space.assumed else ""
    subject = "The" if condition == NO_CONDITION else f"Under {shortened(condition, 30)}, the"
    return f"{subject} wild type {outcome} in {rough_percent(round(share, 12))} of runs{speeds}."


def _notes(data: ScreenData, ranking: Ranking, table: Table) -> list[str]:
    """Return the legend, and the warnings that apply to the table."""
    reference = "the wild type"
    if any(effects.has_subsets.any() for effects in ranking.effects.values()):
        reference += " or closest subset"
    star = " *: oscillates." if any(OSCILLATES in levels for levels in table.levels) else ""
    notes = [f"Effect: change from {reference}. Sync: synchronous mode.{star}"]
    remarks = {row[-1] for row in table.rows}
    notes += [warning for remark, warning in _WARNINGS.items() if remark in remarks]
    if any(effects.undecided.any() for effects in ranking.effects.values()):
        notes.append("Some runs closed no cycle within the limit. Their fate (?) is undecided.")
    if data.rows((ranking.lead, 0))[0].share < COMMON_SHARE:
        notes.append("No fate of the wild type is common. Fewer read-outs give a clearer table.")
    proof = f"Use {hint('interventions(where)', '--where')} for proofs."
    scope = scope_notes(data.settings.reduced(ranking.lead, {}))
    return [*notes, f"{method_note(data)} {proof}", *scope, *data.notes]
