"""The reports on a screen, and on the interventions that it holds."""

from __future__ import annotations

import math
from collections.abc import Iterable

from ..._support._hints import hint
from ..._support._words import counted, listed, percent, shortened
from ...display._report import Figure, Report, Table, cut_short, with_levels
from ..fates._views import scope_notes
from ..runs._fate_names import fate_names, rough_percent, where_in_words
from ..runs._shares import Share
from ..runs._verdicts import ALWAYS, OPEN
from ..spaces._reduced_model import FateKey
from ._data import ASSAY_DRAWS, Panel
from ._interventions import SOMETIMES, Candidate, Inquiry
from ._mutants import NO_CONDITION, WILD_TYPE

_ROWS, _CONDITIONS, _LEADERS = 15, 6, 3


def movers(panel: Panel, condition: str) -> list[tuple[str, float]]:
    """The mutants that surely move the fate, strongest first.

    A pair is left out if one of its members moves it as far.
    """
    if (condition, WILD_TYPE) not in panel.assays:
        return []
    shifts = {m: panel.distance(condition, m) for c, m in panel.assays if c == condition}

    def telling(label: str) -> bool:
        members = [m for m in panel.members(label) if m in shifts]
        lesser = (shifts[label] <= shifts[m] + panel.noise(condition, label, m) for m in members)
        return shifts[label] > panel.noise(condition, label, WILD_TYPE) and not any(lesser)

    return sorted(((m, shifts[m]) for m in filter(telling, shifts)), key=lambda item: -item[1])


def leading_fates(panel: Panel, cases: Iterable[tuple[str, str]], most: int) -> dict[FateKey, str]:
    """The fates that weigh most among some assays, with their names. The wild type's lead."""
    weights: dict[FateKey, float] = {}
    for case in cases:
        for i, row in enumerate(panel.assays[case].shares):
            first = case[1] == WILD_TYPE and not i
            weights[row.fate] = weights.get(row.fate, 0) + (math.inf if first else row.share)
    fates = [fate for fate in sorted(weights, key=lambda f: -weights[f]) if weights[fate]][:most]
    return dict(
        zip(fates, fate_names(panel.protocol.readouts, fates, panel.protocol.net.max_levels))
    )


def _gainer(panel: Panel, condition: str, label: str) -> tuple[Share, float]:
    """The fate that a mutant favours most, with its share in the wild type."""
    usual = {row.fate: row.share for row in panel.assays[condition, WILD_TYPE].shares}
    row = max(
        panel.assays[condition, label].shares, key=lambda row: row.share - usual.get(row.fate, 0)
    )
    return row, usual.get(row.fate, 0)


def _name(panel: Panel, condition: str, fate: FateKey) -> str:
    fates = [fate, *(row.fate for row in panel.assays[condition, WILD_TYPE].shares[:_ROWS])]
    return fate_names(panel.protocol.readouts, fates, panel.protocol.net.max_levels)[0]


def _effect(panel: Panel, condition: str, label: str) -> str:
    row, usual = _gainer(panel, condition, label)
    return (
        f"{_name(panel, condition, row.fate)} from {rough_percent(usual)} to "
        f"{rough_percent(row.share)}"
    )


def _mover_table(panel: Panel, condition: str, ranked: list[tuple[str, float]], most: int) -> Table:
    rows, levels = [], []
    for label, shift in [(WILD_TYPE, 0.0), *ranked[:most]]:
        row, usual = _gainer(panel, condition, label)
        shares = row.share, usual, row.synchronous, shift
        rows.append((shortened(label, 48), *(Figure(percent(x) if x else "·") for x in shares)))
        levels.append(dict(zip(panel.protocol.readouts, row.fate)))
    under = "" if condition == NO_CONDITION else f", under {condition}"
    headers = ["mutant", "share", "in wild type", "sync", "runs moved"]
    table = Table(headers, rows, f"The fate that each favours most{under}", levels_first=True)
    with_levels(table, levels)
    if len(ranked) > most:
        source = hint("to_frame()", "--format csv")
        table.notes.insert(
            0, f"The strongest {most} of {len(ranked):,} that move the fate; {source} has all."
        )
    return table


def _method(panel: Panel) -> str:
    protocol, exact = panel.protocol, sum(assay.exact for assay in panel.assays.values())
    draws = f"{counted(protocol.sample or ASSAY_DRAWS, 'draw')} each with seed {protocol.seed}"
    if exact == len(panel.assays):
        return f"Shares are exact. Timings: {protocol.timings.words}."
    some = f"{exact:,} are exact, and the others sampled" if exact else "Sampled"
    return f"{some}: {draws}. Timings: {protocol.timings.words}."


def _partial(panel: Panel) -> str:
    return "" if panel.complete else f"Partial, {len(panel.assays):,} of {panel.size:,} done: "


def screen_report(panel: Panel) -> Report:
    conditions = [c for c in panel.protocol.conditions if (c, WILD_TYPE) in panel.assays]
    if not conditions:
        return Report("Partial: Ctrl-C came before any mutant was done.")
    ranked = {condition: movers(panel, condition) for condition in conditions[:_CONDITIONS]}
    lead = max(ranked, key=lambda condition: ranked[condition][0][1] if ranked[condition] else 0)
    start = "The wild type" if lead == NO_CONDITION else f"Under {lead}, the wild type"
    mutants = counted(sum(condition == lead for condition, _ in panel.assays) - 1, "mutant")
    leaders = [f"{m} ({_effect(panel, lead, m)})" for m, _ in ranked[lead][:_LEADERS]]
    tied = sum(shift >= ranked[lead][0][1] - 0.005 for _, shift in ranked[lead]) - len(leaders)
    moved = f"Of {mutants}, none is seen to move the fate."
    if leaders:
        verb = "moves" if len(leaders) == 1 else "move"
        more = f", as {'does' if tied == 1 else 'do'} {tied:,} more" if tied > 0 else ""
        moved = f"Of {mutants}, {listed(leaders)} {verb} the fate most{more}."
    usual = panel.assays[lead, WILD_TYPE].shares[0]
    gives = f"{_name(panel, lead, usual.fate)} in {rough_percent(usual.share)} of runs"
    headline = f"{_partial(panel)}{start} gives {gives}. {moved}"
    most = max(5, _ROWS // len(ranked))
    notes = [
        "Runs moved: the share that ends otherwise than in the wild type, at the least. "
        "Sync: the share of that fate under synchronous updates. * marks a read-out that "
        "oscillates.",
        _method(panel),
        f"These shares prove nothing of rare timings: {hint('interventions(where)', '--where')} "
        "does.",
    ]
    if any(map(panel.members, panel.mutants)):
        notes.insert(1, "A pair that moves no more runs than one of its members is left out.")
    if len(conditions) > len(ranked):
        notes.append(f"The first {len(ranked)} of {len(conditions)} conditions are shown.")
    notes += scope_notes(panel.protocol.experiment(lead, {}))
    return Report(headline, [_mover_table(panel, c, own, most) for c, own in ranked.items()], notes)


def _label(panel: Panel, candidate: Candidate) -> str:
    several = len(panel.protocol.conditions) > 1
    return f"{candidate.mutant} under {candidate.condition}" if several else candidate.mutant


def _candidate_table(panel: Panel, title: str, group: list[Candidate]) -> Table:
    group = sorted(group, key=lambda candidate: candidate.matched_by is not None)
    rows = []
    for candidate in group[:_ROWS]:
        shares = Figure(percent(candidate.share)), Figure(percent(candidate.synchronous))
        remark = ""
        if candidate.witness is not None:
            remark = f"fails with {panel.protocol.timings.in_words(candidate.witness.schedule)}"
        if candidate.matched_by is not None:
            remark = f"no better than {candidate.matched_by} alone"
        if candidate.matched_by == WILD_TYPE:
            remark = "as the wild type does"
        rows.append((shortened(_label(panel, candidate), 48), *shares, shortened(remark, 88)))
    table = Table(["mutant", "share", "sync", ""], rows, f"{title}: {len(group):,}")
    cut_short(table, len(group), "best", hint("the frame", "--format csv"))
    if matched := sum(candidate.matched_by is not None for candidate in group[_ROWS:]):
        table.notes.append(
            f"Among the others, {counted(matched, 'mutant does', 'mutants do')} no better than a "
            "simpler one."
        )
    return table


def interventions_report(inquiry: Inquiry, ranked: list[Candidate], complete: bool) -> Report:
    panel, fate = inquiry.panel, where_in_words(inquiry.where)
    proved = [c for c in ranked if c.verdict == ALWAYS]
    undecided = [c for c in ranked if c.verdict == OPEN]
    fragile = [c for c in ranked if c.verdict == SOMETIMES and c.synchronous == 1]
    others = [c for c in ranked if c.verdict == SOMETIMES and c.synchronous < 1]
    words = panel.protocol.timings.words
    needed = [c for c in proved if c.matched_by is None and c.mutant != WILD_TYPE]
    sentences = []
    if unaided := [c.condition for c in proved if c.mutant == WILD_TYPE]:
        under = f" under {listed(unaided)}" if len(panel.protocol.conditions) > 1 else ""
        sentences.append(f"The wild type itself always gives {fate}{under}: proved under {words}.")
    if needed:
        names = [_label(panel, candidate) for candidate in needed[:5]]
        names += [f"and {len(needed) - 5:,} more"] if len(needed) > 5 else []
        subject = counted(len(needed), "intervention always gives", "interventions always give")
        sentences.append(f"{subject} {fate}, proved under {words}: {'; '.join(names)}.")
    elif not ranked:
        sentences.append(f"No run that was followed gives {fate}, in any mutant.")
    elif not unaided:
        sentences.append(f"No intervention is proved to give {fate} always, under {words}.")
    if fragile:
        sentences.append(
            f"{counted(len(fragile), 'other works', 'others work')} synchronously, but not under "
            "every timing."
        )
    if undecided:
        sentences.append(f"{len(undecided):,} {'is' if len(undecided) == 1 else 'are'} open.")
    groups = {
        "Always, proved": proved,
        "Open: no run fails, but there is no proof": undecided,
        "Work synchronously, but fail under some timing": fragile,
        "Work in some runs only": others,
    }
    notes = [_method(panel)]
    if undecided:
        notes.append(f"A longer {hint('timeout=', '--timeout')} may decide the open ones.")
    cut = "" if complete else "Partial, as Ctrl-C cut the proofs short: "
    tables = [_candidate_table(panel, title, group) for title, group in groups.items() if group]
    return Report(_partial(panel) + cut + " ".join(sentences), tables, notes)
