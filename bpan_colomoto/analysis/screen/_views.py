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
from ._data import DRAWS_EACH, ScreenData
from ._interventions import SOMETIMES, Candidate, InterventionSearch
from ._mutants import NO_CONDITION, WILD_TYPE

_ROWS, _CONDITIONS, _LEADERS = 15, 6, 3


def movers(data: ScreenData, condition: str) -> list[tuple[str, float]]:
    """The mutants that surely move the fate, strongest first.

    A pair is left out if one of its members moves it as far.
    """
    if (condition, WILD_TYPE) not in data.results:
        return []
    shifts = {m: data.distance(condition, m) for c, m in data.results if c == condition}

    def telling(label: str) -> bool:
        members = [m for m in data.members(label) if m in shifts]
        lesser = (shifts[label] <= shifts[m] + data.noise(condition, label, m) for m in members)
        return shifts[label] > data.noise(condition, label, WILD_TYPE) and not any(lesser)

    return sorted(((m, shifts[m]) for m in filter(telling, shifts)), key=lambda item: -item[1])


def leading_fates(
    data: ScreenData, cases: Iterable[tuple[str, str]], most: int
) -> dict[FateKey, str]:
    """The fates that weigh most among some mutants, with their names. The wild type's lead."""
    weights: dict[FateKey, float] = {}
    for case in cases:
        for i, row in enumerate(data.results[case].shares):
            first = case[1] == WILD_TYPE and not i
            weights[row.fate] = weights.get(row.fate, 0) + (math.inf if first else row.share)
    fates = [fate for fate in sorted(weights, key=lambda f: -weights[f]) if weights[fate]][:most]
    return dict(zip(fates, fate_names(data.settings.readouts, fates, data.settings.net.max_levels)))


def _gainer(data: ScreenData, condition: str, label: str) -> tuple[Share, float]:
    """The fate that a mutant favours most, with its share in the wild type."""
    usual = {row.fate: row.share for row in data.results[condition, WILD_TYPE].shares}
    row = max(
        data.results[condition, label].shares, key=lambda row: row.share - usual.get(row.fate, 0)
    )
    return row, usual.get(row.fate, 0)


def _name(data: ScreenData, condition: str, fate: FateKey) -> str:
    fates = [fate, *(row.fate for row in data.results[condition, WILD_TYPE].shares[:_ROWS])]
    return fate_names(data.settings.readouts, fates, data.settings.net.max_levels)[0]


def _effect(data: ScreenData, condition: str, label: str) -> str:
    row, usual = _gainer(data, condition, label)
    return (
        f"{_name(data, condition, row.fate)} from {rough_percent(usual)} to "
        f"{rough_percent(row.share)}"
    )


def _mover_table(
    data: ScreenData, condition: str, ranked: list[tuple[str, float]], most: int
) -> Table:
    """The mutants that move the fate most under one condition."""
    rows, levels = [], []
    for label, shift in [(WILD_TYPE, 0.0), *ranked[:most]]:
        row, usual = _gainer(data, condition, label)
        shares = row.share, usual, row.synchronous, shift
        rows.append((shortened(label, 48), *(Figure(percent(x) if x else "·") for x in shares)))
        levels.append(dict(zip(data.settings.readouts, row.fate)))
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


def _method(data: ScreenData) -> str:
    settings, exact = data.settings, sum(result.exact for result in data.results.values())
    draws = f"{counted(settings.sample or DRAWS_EACH, 'draw')} each with seed {settings.seed}"
    if exact == len(data.results):
        return f"Shares are exact. Timings: {settings.run_space.words}."
    some = f"{exact:,} are exact, and the others sampled" if exact else "Sampled"
    return f"{some}: {draws}. Timings: {settings.run_space.words}."


def _partial(data: ScreenData) -> str:
    return "" if data.complete else f"Partial, {len(data.results):,} of {data.size:,} done: "


def screen_report(data: ScreenData) -> Report:
    """The wild type's fate and the strongest mutants, condition by condition."""
    conditions = [c for c in data.settings.conditions if (c, WILD_TYPE) in data.results]
    if not conditions:
        return Report("Partial: Ctrl-C came before any mutant was done.")
    ranked = {condition: movers(data, condition) for condition in conditions[:_CONDITIONS]}
    lead = max(ranked, key=lambda condition: ranked[condition][0][1] if ranked[condition] else 0)
    start = "The wild type" if lead == NO_CONDITION else f"Under {lead}, the wild type"
    mutants = counted(sum(condition == lead for condition, _ in data.results) - 1, "mutant")
    leaders = [f"{m} ({_effect(data, lead, m)})" for m, _ in ranked[lead][:_LEADERS]]
    tied = sum(shift >= ranked[lead][0][1] - 0.005 for _, shift in ranked[lead]) - len(leaders)
    moved = f"Of {mutants}, none is seen to move the fate."
    if leaders:
        verb = "moves" if len(leaders) == 1 else "move"
        more = f", as {'does' if tied == 1 else 'do'} {tied:,} more" if tied > 0 else ""
        moved = f"Of {mutants}, {listed(leaders)} {verb} the fate most{more}."
    usual = data.results[lead, WILD_TYPE].shares[0]
    gives = f"{_name(data, lead, usual.fate)} in {rough_percent(usual.share)} of runs"
    headline = f"{_partial(data)}{start} gives {gives}. {moved}"
    most = max(5, _ROWS // len(ranked))
    notes = [
        "Runs moved: the share that ends otherwise than in the wild type, at the least. "
        "Sync: the share of that fate under synchronous updates. * marks a read-out that "
        "oscillates.",
        _method(data),
        f"These shares prove nothing of rare timings: {hint('interventions(where)', '--where')} "
        "does.",
    ]
    if any(map(data.members, data.mutants)):
        notes.insert(1, "A pair that moves no more runs than one of its members is left out.")
    if len(conditions) > len(ranked):
        notes.append(f"The first {len(ranked)} of {len(conditions)} conditions are shown.")
    notes += scope_notes(data.settings.reduced(lead, {}))
    return Report(headline, [_mover_table(data, c, own, most) for c, own in ranked.items()], notes)


def _label(data: ScreenData, candidate: Candidate) -> str:
    several = len(data.settings.conditions) > 1
    return f"{candidate.mutant} under {candidate.condition}" if several else candidate.mutant


def _candidate_table(data: ScreenData, title: str, group: list[Candidate]) -> Table:
    """The best of some candidates, each with why it fails or adds nothing."""
    group = sorted(group, key=lambda candidate: candidate.matched_by is not None)
    rows = []
    for candidate in group[:_ROWS]:
        shares = Figure(percent(candidate.share)), Figure(percent(candidate.synchronous))
        remark = ""
        if candidate.witness is not None:
            remark = f"fails with {data.settings.run_space.in_words(candidate.witness.schedule)}"
        if candidate.matched_by is not None:
            remark = f"no better than {candidate.matched_by} alone"
        if candidate.matched_by == WILD_TYPE:
            remark = "as the wild type does"
        rows.append((shortened(_label(data, candidate), 48), *shares, shortened(remark, 88)))
    table = Table(["mutant", "share", "sync", ""], rows, f"{title}: {len(group):,}")
    cut_short(table, len(group), "best", hint("the frame", "--format csv"))
    if matched := sum(candidate.matched_by is not None for candidate in group[_ROWS:]):
        table.notes.append(
            f"Among the others, {counted(matched, 'mutant does', 'mutants do')} no better than a "
            "simpler one."
        )
    return table


def interventions_report(
    search: InterventionSearch, ranked: list[Candidate], complete: bool
) -> Report:
    """The candidates by verdict, led by those that are proved."""
    data, fate = search.data, where_in_words(search.where)
    proved = [c for c in ranked if c.verdict == ALWAYS]
    undecided = [c for c in ranked if c.verdict == OPEN]
    fragile = [c for c in ranked if c.verdict == SOMETIMES and c.synchronous == 1]
    others = [c for c in ranked if c.verdict == SOMETIMES and c.synchronous < 1]
    words = data.settings.run_space.words
    needed = [c for c in proved if c.matched_by is None and c.mutant != WILD_TYPE]
    sentences = []
    if unaided := [c.condition for c in proved if c.mutant == WILD_TYPE]:
        under = f" under {listed(unaided)}" if len(data.settings.conditions) > 1 else ""
        sentences.append(f"The wild type itself always gives {fate}{under}: proved under {words}.")
    if needed:
        names = [_label(data, candidate) for candidate in needed[:5]]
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
    notes = [_method(data)]
    if undecided:
        notes.append(f"A longer {hint('timeout=', '--timeout')} may decide the open ones.")
    cut = "" if complete else "Partial, as Ctrl-C cut the proofs short: "
    tables = [_candidate_table(data, title, group) for title, group in groups.items() if group]
    return Report(_partial(data) + cut + " ".join(sentences), tables, notes)
