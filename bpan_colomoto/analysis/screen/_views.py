"""The report on a screen."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..._support._hints import hint
from ..._support._words import counted, listed, percent, shortened
from ...display._report import Figure, Report, Table, with_levels
from ...engines._jit import Array
from ..fates._views import guess_note, scope_notes
from ..modes._lockstep import OtherFates
from ..runs._fate_names import fate_names, rough_percent
from ..spaces._reduced_model import FateKey
from ._data import Case, FateRow, ScreenData
from ._mutants import NO_CONDITION

_ROWS, _CONDITIONS, _LEADERS = 15, 6, 3


def movers(data: ScreenData, condition: str) -> tuple[Array, Array]:
    """The mutants that surely move the fate, strongest first, and how far.

    One is left out if a part of it moves the fate as far.
    """
    shifts, (wholes, parts) = data.shifts(condition), data.mutants.subsets
    telling = shifts > data.noise(condition, np.arange(len(shifts)), 0)
    telling[wholes[shifts[wholes] <= shifts[parts] + data.noise(condition, wholes, parts)]] = False
    ranked = np.flatnonzero(telling)[np.argsort(-shifts[telling], kind="stable")]
    return ranked, shifts[ranked]


def in_sentence(data: ScreenData, mutant: int) -> str:
    """A mutant's label, such that in a list it does not read as several."""
    return data.mutants.label(mutant).replace(", ", " + ")


def _gainer(data: ScreenData, case: Case, others: OtherFates) -> tuple[FateRow, float]:
    """The fate that a mutant favours most, with its share in the wild type.

    That of the wild type is its commonest that other modes reach too.
    """
    usual, rows = {row.fate: row.share for row in data.rows((case[0], 0))}, data.rows(case)
    if case[1]:
        row = max(rows, key=lambda row: row.share - usual.get(row.fate, 0))
    else:
        row = next((row for row in rows if row.share and not others.is_suspect(row.fate)), rows[0])
    return row, usual.get(row.fate, 0)


def _apart(data: ScreenData, case: Case, others: OtherFates) -> float:
    return min(1, sum(row.share for row in data.rows(case) if others.is_suspect(row.fate)))


def _mover_table(
    data: ScreenData, condition: str, shifts: Mapping[int, float], others: Mapping[Case, OtherFates]
) -> Table:
    """The mutants that move the fate most under one condition."""
    rows, levels = [], []
    for mutant, shift in shifts.items():
        row, usual = _gainer(data, case := (condition, mutant), own := others[case])
        shares = row.share, usual, row.synchronous, shift
        mark = (
            own.suspect_label([row.fate])
            if own.is_suspect(row.fate)
            else ""
            if own.finished
            else "?"
        )
        figures = (Figure(percent(x) if x else "·") for x in shares)
        rows.append((shortened(data.mutants.label(mutant), 48), *figures, mark))
        levels.append(dict(zip(data.settings.readouts, row.fate)))
    under = "" if condition == NO_CONDITION else f", under {condition}"
    headers = ["mutant", "share", "in wild type", "sync", "runs moved", "lock-step"]
    width = len(headers) - (not any(row[-1] for row in rows))
    title = f"The fate that each favours most{under}"
    table = Table(headers[:width], [row[:width] for row in rows], title, levels_first=True)
    return with_levels(table, levels)


def method_note(data: ScreenData) -> str:
    settings, exact = data.settings, data.done_exactly
    draws = f"{counted(settings.draws, 'draw')} each with seed {settings.seed}"
    if exact == data.done:
        return f"Shares are exact. Timings: {settings.space.words}."
    some = f"{exact:,} are exact, and the others sampled" if exact else "Sampled"
    return f"{some}: {draws}. Timings: {settings.space.words}."


def partial_note(data: ScreenData) -> str:
    return "" if data.complete else f"Partial, {data.done:,} of {data.size:,} done: "


def _headline(
    data: ScreenData,
    condition: str,
    ranked: Array,
    shifts: Array,
    others: Mapping[Case, OtherFates],
) -> str:
    """The wild type, and the strongest mutants: first those whose fate other modes reach too."""
    cases = [case for case in others if case[0] == condition]
    gainers = {case: _gainer(data, case, others[case]) for case in cases}
    apart = {case: others[case].is_suspect(row.fate) for case, (row, _) in gainers.items()}
    leaders = [case for case in cases[1:] if not apart[case]][:_LEADERS] or cases[1 : 1 + _LEADERS]
    fates: list[FateKey] = [gainers[case][0].fate for case in (cases[0], *leaders)]
    fates += [
        row.fate for row in data.rows(cases[0])[:_ROWS] if not others[cases[0]].is_suspect(row.fate)
    ]
    names = dict(
        zip(fates, fate_names(data.settings.readouts, fates, data.settings.net.max_levels))
    )

    def effect(case: Case) -> str:
        row, usual = gainers[case]
        mark = f", {others[case].suspect_label([row.fate])}" if apart[case] else ""
        change = f"from {rough_percent(usual)} to {rough_percent(row.share)}"
        return f"{in_sentence(data, case[1])} ({names[row.fate]} {change}{mark})"

    start = "The wild type" if condition == NO_CONDITION else f"Under {condition}, the wild type"
    usual, own = gainers[cases[0]][0], others[cases[0]]
    gives = f"{start} gives {names[usual.fate]} in {rough_percent(usual.share)} of runs"
    label = own.suspect_label(row.fate for row in data.rows(cases[0]))
    if apart[cases[0]]:
        gives += f"; all its fates are {label}"
    elif (held := _apart(data, cases[0], own)) >= 0.1:
        gives += f"; {rough_percent(held)} end in fates that are {label}"
    mutants = counted(int((data.result_indices[condition] >= 0).sum()) - 1, "mutant")
    if not leaders:
        return f"{gives}. Of {mutants}, none is seen to move the fate."
    verb = "moves" if len(leaders) == 1 else "move"
    if [mutant for _, mutant in leaders] != ranked[: len(leaders)].tolist():
        verb += " the fate most towards one that other modes reach too"
    elif (tied := int((shifts >= shifts[0] - 0.005).sum()) - len(leaders)) > 0:
        verb += f" the fate most, as {'does' if tied == 1 else 'do'} {tied:,} more"
    else:
        verb += " the fate most"
    return f"{gives}. Of {mutants}, {listed(map(effect, leaders))} {verb}."


def screen_report(data: ScreenData) -> Report:
    """The wild type's fate and the strongest mutants, condition by condition."""
    if not data.begun:
        return Report("Partial: Ctrl-C came before any mutant was done.")
    moving = {condition: movers(data, condition) for condition in data.begun[:_CONDITIONS]}
    most, tables = max(5, _ROWS // len(moving)), []
    shown = {
        c: {0: 0.0} | dict(zip(*(x[:most].tolist() for x in own))) for c, own in moving.items()
    }
    others = data.other_fates(
        [(condition, mutant) for condition in shown for mutant in shown[condition]]
    )
    for condition, (ranked, _) in moving.items():
        tables.append(_mover_table(data, condition, shown[condition], others))
        if len(ranked) > most:
            source = hint("to_frame()", "--format csv")
            note = f"The strongest {most} of {len(ranked):,} that move the fate; {source} has all."
            tables[-1].notes.insert(0, note)
    lead = max(moving, key=lambda condition: max(shown[condition].values()))
    notes = [
        "Runs moved: the share that ends otherwise than in the wild type, at the least. "
        "Sync: the share of that fate under synchronous updates. * marks a read-out that "
        "oscillates."
    ]
    if any("lock-step" in table.headers for table in tables):
        notes.append(
            "A fate is held by exact step if neither the most-permissive nor the asynchronous mode "
            "reaches it in that mutant. ? marks a mutant of which those modes did not tell."
        )
    if data.mutants.subsets[1].any():
        notes.append("A mutant that moves no more runs than a part of it does is left out.")
    proof = hint("interventions(where)", "--where")
    notes += [method_note(data), *guess_note(data.settings.space, "")]
    notes.append(f"These shares prove nothing of rare timings: {proof} does.")
    if len(data.begun) > len(moving):
        notes.append(f"The first {len(moving)} of {len(data.begun)} conditions are shown.")
    notes += scope_notes(data.settings.reduced(lead, {})) + data.notes
    return Report(partial_note(data) + _headline(data, lead, *moving[lead], others), tables, notes)
