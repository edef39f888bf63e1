"""The report on the fates of a start."""

from __future__ import annotations

from typing import Any

from ..._support._hints import hint
from ..._support._words import MOVES, counted, listed, number, percent, shortened
from ...display._report import Figure, Report, Table, cut_short, with_levels
from ...engines.runs._runner import substep_limit
from ..runs._fate_names import fate_names, rough_percent
from ..runs._verdicts import ALWAYS, BY_START, OPEN, TIMING, Counterexample
from ..spaces._reduced_model import UNSETTLED, Experiment
from ._data import Account

_ROWS, _LEADING, _EXAMPLES, _WITNESSES = 10, 3, 4, 6


def shown_names(account: Account, most: int) -> list[str]:
    fates = [row.fate for row in account.shares[:most]]
    return fate_names(account.experiment.readouts, fates, account.experiment.system.net.max_levels)


def _runs(account: Account) -> str:
    return "runs" if account.count.draws is None else f"{number(account.count.done)} drawn runs"


def _outcomes(account: Account) -> str:
    rows = [row for row in account.shares if row.share]
    names = shown_names(account, _ROWS)
    if len(rows) == 1:
        return f"{names[0]} in all {_runs(account)}"
    leading = [row for row in rows[:_LEADING] if row.share >= 0.05 or row in rows[:2]]
    parts = [f"{name} in {rough_percent(row.share)}" for name, row in zip(names, leading)]
    parts[0] += " of runs"
    if rest := rows[len(leading) :]:
        others = counted(len(rest), "other fate")
        parts.append(f"{others} in {rough_percent(sum(row.share for row in rest))}")
    return ", ".join(parts)


def _dependence(account: Account) -> str:
    """What decides the fate, in no stronger words than the verdicts bear."""
    by_verdict: dict[str, list[str]] = {}
    for node, verdict in account.judge.verdicts.items():
        by_verdict.setdefault(verdict.verdict, []).append(node)
    table, proved = account.table, f"proved under {account.timings.words}"
    by_start = bool((table.baselines != table.baselines[0]).any())
    several = sum(row.share > 0 and UNSETTLED not in row.fate for row in account.shares) > 1
    if TIMING in by_verdict:
        timed = account.share_where((table.ends != table.baselines).any(axis=1))
        if not timed:
            return f"but a timing too rare to be drawn changes {listed(by_verdict[TIMING])}"
        if not several:
            return f"but {listed(by_verdict[TIMING])} can end otherwise under another timing"
        if by_start:
            return (
                f"which one depends on the start, and in {rough_percent(timed)} of runs on timing"
            )
        return "which one depends on timing"
    if OPEN in by_verdict:
        return f"whether timing can change {listed(by_verdict[OPEN])} is open"
    if BY_START in by_verdict:
        return f"the start decides, and timing never does: {proved}"
    return f"always, {proved}"


def _headline(account: Account) -> str:
    count = account.count
    if not count.done:
        return "Partial: Ctrl-C came before any run had ended."
    headline = f"{_outcomes(account)}; {_dependence(account)}."
    if headline.startswith(("all read-outs ", "no cycle ", "oscillating ")):
        headline = headline[0].upper() + headline[1:]
    if account.complete:
        return headline
    if count.complete:
        return f"Partial, as Ctrl-C cut the proofs or the other modes short: {headline}"
    fair = "" if count.draws and len(count.layers) == 1 else ", which are no fair sample"
    return f"Partial, from {number(count.done)} of {number(count.size)} runs{fair}: {headline}"


def _entry(value: Any) -> Figure:
    if value is None or isinstance(value, bool):
        return Figure({None: "?", True: "yes", False: "·"}[value])
    return Figure(percent(value) if value else "·")


def _fate_table(account: Account) -> Table:
    shares, columns = account.shares, [account.column(mode) for mode in account.against]

    def notable(i: int) -> bool:
        return shares[i].fate in account.judge.rare or any((c[i] or 0) >= 0.05 for c in columns)

    places = [*range(len(shares))[:_ROWS], *[*filter(notable, range(_ROWS, len(shares)))][:_ROWS]]
    headers = ["#", "share", *(mode.heading for mode in account.against)]
    rows = [
        [Figure(i), Figure(percent(shares[i].share)), *(_entry(c[i]) for c in columns)]
        for i in places
    ]
    if not account.exact:
        headers.insert(2, "95% interval" if account.count.draws else "bounds")
        for row, i in zip(rows, places):
            row.insert(2, Figure(f"{percent(shares[i].low)} to {percent(shares[i].high)}"))
    table = Table(headers, rows, levels_first=True)
    somewhere = " from some start," if account.experiment.start_count > 1 else ""
    for i, example in enumerate(account.examples(_EXAMPLES) if len(shares) > 1 else ()):
        if example is not None:
            words = account.timings.in_words(example)
            table.notes.append(f"#{i} comes,{somewhere} for example, with {words}.")
    with_levels(table, (dict(zip(account.experiment.readouts, shares[i].fate)) for i in places))
    return cut_short(table, len(shares), "most telling")


def _verdict_table(account: Account) -> Table:
    order = [TIMING, OPEN, BY_START, ALWAYS]
    entries = [*zip(account.judge.verdicts.items(), account.changed)]
    if len(entries) > _ROWS:
        entries.sort(key=lambda entry: (order.index(entry[0][1].verdict), -entry[1]))
    rows, notes = [], []
    for (node, (verdict, value, witness)), changed in entries[:_ROWS]:
        meaning = {
            TIMING: "depends on timing",
            OPEN: "open: neither shown to depend on timing, nor proved not to",
            BY_START: "depends on the start, and never on timing",
            ALWAYS: "always oscillates" if value == MOVES else f"always ends at {value}",
        }[verdict]
        rows.append((node, meaning, Figure(percent(changed))))
        if witness is not None:
            notes.append(f"{node} {_testimony(account, witness)}")
    table = Table(["read-out", "verdict", "unlike sync in"], rows, notes=notes[:_WITNESSES])
    if any(verdict.verdict in (ALWAYS, BY_START) for (_, verdict), _ in entries):
        table.notes.append(
            f'"Always" and "never" are proved under {account.timings.words}. '
            "They say nothing of other timings."
        )
    if any(verdict.verdict == OPEN for (_, verdict), _ in entries) and account.complete:
        table.notes.append(
            f"No proof came in time. A longer {hint('timeout=', '--timeout')} may give one."
        )
    return cut_short(table, len(entries), "most telling", "verdicts()")


def _testimony(account: Account, witness: Counterexample) -> str:
    ends = ["oscillates" if value == MOVES else f"ends at {value}" for value in witness.values]
    usual, other = map(account.timings.in_words, witness.schedules)
    notation, start = shortened(witness.schedule, 90), ""
    if account.experiment.start_count > 1:
        free = (n for n in account.experiment.nodes if len(account.experiment.starts[n]) > 1)
        raised = [node for node in free if witness.start[node]]
        start = f" Of the free nodes, its start has {listed(raised) or 'none'} on."
    return f"{ends[0]} with {usual}, but {ends[1]} with {other}: {notation}.{start}"


def scope_notes(experiment: Experiment) -> list[str]:
    """What a user may not have meant to leave free."""
    free = [node for node in experiment.nodes if len(experiment.starts[node]) > 1]
    if not free:
        return []
    inputs = [node for node in free if node in experiment.system.net.inputs]
    among = (
        f", among them the input{'s' if len(inputs) > 1 else ''} {listed(inputs)}" if inputs else ""
    )
    if len(free) <= 6:
        return [f"Shares are over every given start of {listed(free)}."]
    rest = hint("...: 0 in initial", "--from ...=0")
    return [
        f"{len(free)} nodes start at several levels{among}. With {rest}, those not named start off."
    ]


def fates_report(account: Account) -> Report:
    count = account.count
    if not count.done:
        return Report(_headline(account))
    runs = f"Exact, from all {counted(count.size, 'run')} that differ"
    if count.draws is not None:
        runs = f"Sampled: {_runs(account)} with seed {account.seed}"
        if any(own.verdict != ALWAYS for own in account.judge.verdicts.values()):
            runs += ", so rare fates may be missing"
    elif not count.complete:
        runs = "The bounds hold whatever the other runs give"
    notes = [f"{runs}. Timings: {account.timings.words}.", *scope_notes(account.experiment)]
    if any(MOVES in row.fate for row in account.shares[: 2 * _ROWS]):
        notes.append("* marks a read-out that oscillates.")
    if any(UNSETTLED in row.fate for row in account.shares):
        limit = min(substep_limit(layer.runner.setup.period) for layer in count.layers)
        notes.append(f"? marks runs that closed no cycle within {limit:,} substeps.")
    notes += [mode.note for mode in account.modes.values() if mode.note]
    return Report(_headline(account), [_fate_table(account), _verdict_table(account)], notes)
