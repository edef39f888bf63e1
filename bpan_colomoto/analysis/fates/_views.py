"""The report on the fates of a start."""

from __future__ import annotations

from typing import Any

from ..._support._hints import hint
from ..._support._words import MOVES, counted, listed, number, percent, shortened
from ...display._report import Figure, Report, Table, cut_short, with_levels
from ...engines.runs._runner import substep_limit
from ..runs._fate_names import fate_names, rough_percent
from ..runs._verdicts import ALWAYS, BY_START, OPEN, TIMING, Counterexample
from ..spaces._reduced_model import UNCLOSED, ReducedModel
from ._data import FatesData

_ROWS, _LEADING, _EXAMPLES, _WITNESSES = 10, 3, 4, 6


def shown_names(data: FatesData, most: int) -> list[str]:
    fates = [row.fate for row in data.shares[:most]]
    return fate_names(data.reduced.readouts, fates, data.reduced.system.net.max_levels)


def _runs(data: FatesData) -> str:
    return "runs" if data.counter.draws is None else f"{number(data.counter.done)} drawn runs"


def _outcomes(data: FatesData) -> str:
    rows = [row for row in data.shares if row.share]
    names = shown_names(data, _ROWS)
    if len(rows) == 1:
        return f"{names[0]} in all {_runs(data)}"
    leading = [row for row in rows[:_LEADING] if row.share >= 0.05 or row in rows[:2]]
    parts = [f"{name} in {rough_percent(row.share)}" for name, row in zip(names, leading)]
    parts[0] += " of runs"
    if rest := rows[len(leading) :]:
        others = counted(len(rest), "other fate")
        parts.append(f"{others} in {rough_percent(sum(row.share for row in rest))}")
    return ", ".join(parts)


def _dependence(data: FatesData) -> str:
    """What decides the fate, in no stronger words than the verdicts bear."""
    by_verdict: dict[str, list[str]] = {}
    for node, verdict in data.search.verdicts.items():
        by_verdict.setdefault(verdict.verdict, []).append(node)
    distinct, proved = data.distinct, f"proved under {data.run_space.words}"
    by_start = bool((distinct.baselines != distinct.baselines[0]).any())
    several = sum(row.share > 0 and UNCLOSED not in row.fate for row in data.shares) > 1
    if TIMING in by_verdict:
        timed = data.share_where((distinct.ends != distinct.baselines).any(axis=1))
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


def _headline(data: FatesData) -> str:
    counter = data.counter
    if not counter.done:
        return "Partial: Ctrl-C came before any run had ended."
    headline = f"{_outcomes(data)}; {_dependence(data)}."
    if headline.startswith(("all read-outs ", "no cycle ", "oscillating ")):
        headline = headline[0].upper() + headline[1:]
    if data.complete:
        return headline
    if counter.complete:
        return f"Partial, as Ctrl-C cut the proofs or the other modes short: {headline}"
    fair = "" if counter.draws and len(counter.groups) == 1 else ", which are no fair sample"
    return f"Partial, from {number(counter.done)} of {number(counter.size)} runs{fair}: {headline}"


def _entry(value: Any) -> Figure:
    if value is None or isinstance(value, bool):
        return Figure({None: "?", True: "yes", False: "·"}[value])
    return Figure(percent(value) if value else "·")


def _fate_table(data: FatesData) -> Table:
    """The commonest fates, and those that a proof or another mode makes notable."""
    shares, columns = data.shares, [data.column(mode) for mode in data.against]

    def notable(i: int) -> bool:
        return shares[i].fate in data.search.rare or any((c[i] or 0) >= 0.05 for c in columns)

    places = [*range(len(shares))[:_ROWS], *[*filter(notable, range(_ROWS, len(shares)))][:_ROWS]]
    headers = ["#", "share", *(mode.heading for mode in data.against)]
    rows = [
        [Figure(i), Figure(percent(shares[i].share)), *(_entry(c[i]) for c in columns)]
        for i in places
    ]
    if not data.exact:
        headers.insert(2, "95% interval" if data.counter.draws else "bounds")
        for row, i in zip(rows, places):
            row.insert(2, Figure(f"{percent(shares[i].low)} to {percent(shares[i].high)}"))
    table = Table(headers, rows, levels_first=True)
    somewhere = " from some start," if data.reduced.start_count > 1 else ""
    for i, example in enumerate(data.examples(_EXAMPLES) if len(shares) > 1 else ()):
        if example is not None:
            words = data.run_space.in_words(example)
            table.notes.append(f"#{i} comes,{somewhere} for example, with {words}.")
    with_levels(table, (dict(zip(data.reduced.readouts, shares[i].fate)) for i in places))
    return cut_short(table, len(shares), "most telling")


def _verdict_table(data: FatesData) -> Table:
    """A row for each read-out, with its witness in a note."""
    order = [TIMING, OPEN, BY_START, ALWAYS]
    entries = [*zip(data.search.verdicts.items(), data.changed)]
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
            notes.append(f"{node} {_witness_in_words(data, witness)}")
    table = Table(["read-out", "verdict", "unlike sync in"], rows, notes=notes[:_WITNESSES])
    if any(verdict.verdict in (ALWAYS, BY_START) for (_, verdict), _ in entries):
        table.notes.append(
            f'"Always" and "never" are proved under {data.run_space.words}. '
            "They say nothing of other timings."
        )
    if any(verdict.verdict == OPEN for (_, verdict), _ in entries) and data.complete:
        table.notes.append(
            f"No proof came in time. A longer {hint('timeout=', '--timeout')} may give one."
        )
    return cut_short(table, len(entries), "most telling", "verdicts()")


def _witness_in_words(data: FatesData, witness: Counterexample) -> str:
    ends = ["oscillates" if value == MOVES else f"ends at {value}" for value in witness.values]
    usual, other = map(data.run_space.in_words, witness.schedules)
    notation, start = shortened(witness.schedule, 90), ""
    if data.reduced.start_count > 1:
        free = (n for n in data.reduced.nodes if len(data.reduced.starts[n]) > 1)
        raised = [node for node in free if witness.start[node]]
        start = f" Of the free nodes, its start has {listed(raised) or 'none'} on."
    return f"{ends[0]} with {usual}, but {ends[1]} with {other}: {notation}.{start}"


def scope_notes(reduced: ReducedModel) -> list[str]:
    """What a user may not have meant to leave free."""
    free = [node for node in reduced.nodes if len(reduced.starts[node]) > 1]
    if not free:
        return []
    inputs = [node for node in free if node in reduced.system.net.inputs]
    among = (
        f", among them the input{'s' if len(inputs) > 1 else ''} {listed(inputs)}" if inputs else ""
    )
    if len(free) <= 6:
        return [f"Shares are over every given start of {listed(free)}."]
    rest = hint("...: 0 in initial", "--from ...=0")
    return [
        f"{len(free)} nodes start at several levels{among}. With {rest}, those not named start off."
    ]


def fates_report(data: FatesData) -> Report:
    """The fates, the verdicts, and notes on what they cover."""
    counter = data.counter
    if not counter.done:
        return Report(_headline(data))
    runs = f"Exact, from all {counted(counter.size, 'run')} that differ"
    if counter.draws is not None:
        runs = f"Sampled: {_runs(data)} with seed {data.seed}"
        if any(own.verdict != ALWAYS for own in data.search.verdicts.values()):
            runs += ", so rare fates may be missing"
    elif not counter.complete:
        runs = "The bounds hold whatever the other runs give"
    notes = [f"{runs}. Timings: {data.run_space.words}.", *scope_notes(data.reduced)]
    if any(MOVES in row.fate for row in data.shares[: 2 * _ROWS]):
        notes.append("* marks a read-out that oscillates.")
    if any(UNCLOSED in row.fate for row in data.shares):
        limit = min(substep_limit(group.runner.setup.period) for group in counter.groups)
        notes.append(f"? marks runs that closed no cycle within {limit:,} substeps.")
    notes += [mode.note for mode in data.modes.values() if mode.note]
    return Report(_headline(data), [_fate_table(data), _verdict_table(data)], notes)
