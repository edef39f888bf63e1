"""The report on the fates of a start."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..._support._hints import hint
from ..._support._words import MOVES, counted, listed, percent, shortened
from ...display._report import Figure, Report, Table, cut_short, with_levels
from ...engines.runs._runner import substep_limit
from ...schedules._checked_space import CheckedSpace
from ..runs._beyond import slowest_in
from ..runs._counterexample import Counterexample, ending, words_of
from ..runs._shares import Share
from ..runs._verdicts import ALWAYS, BY_START, OPEN, TIMING, Verdict
from ..spaces._reduced_model import UNCLOSED, ReducedModel
from ._data import FatesData
from ._headline import headline, runs_in_words, split

_ROWS, _MOST_ROWS, _APART, _EXAMPLES, _WITNESSES = 10, 20, 3, 4, 6
SAMPLE_NOTE = "These timings are a sample, so only what holds for any timing can be proved."
_MEANINGS = {
    TIMING: "depends on timing",
    OPEN: "open: neither shown to depend on timing, nor proved not to",
    BY_START: "depends on the start, and not on timing at these speeds",
}


def _entry(value: Any) -> Figure:
    if value is None or isinstance(value, bool):
        return Figure({None: "?", True: "yes", False: "·"}[value])
    return Figure(percent(value) if value else "·")


def _fate_table(data: FatesData, rows: Sequence[Share], most: int, examples: int) -> Table:
    """The commonest of some fates, and those that a proof or another mode makes notable."""
    place = {row.fate: i for i, row in enumerate(data.shares)}
    columns = [data.column(mode) for mode in data.against]

    def notable(row: Share) -> bool:
        large = ((column[place[row.fate]] or 0) >= 0.05 for column in columns)
        return row.fate in data.search.rare or any(large)

    shown = [*rows[:most], *[*filter(notable, rows[most:])][:_ROWS]]
    headers, cells = ["#", "share", *(mode.heading for mode in data.against)], []
    if not data.exact:
        headers.insert(2, "95% interval" if data.counter.draws else "bounds")
    for row in shown:
        bounds = [] if data.exact else [Figure(f"{percent(row.low)} to {percent(row.high)}")]
        entries = (_entry(column[place[row.fate]]) for column in columns)
        cells.append([Figure(place[row.fate]), Figure(percent(row.share)), *bounds, *entries])
    table = Table(headers, cells, levels_first=True)
    somewhere = " from some start," if data.reduced.start_count > 1 else ""
    for row, example in zip(shown, data.examples(shown[:examples]) if len(place) > 1 else ()):
        if example is not None:
            words = data.space.in_words(example)
            table.notes.append(f"#{place[row.fate]} comes,{somewhere} for example, with {words}.")
    with_levels(table, (dict(zip(data.reduced.readouts, row.fate)) for row in shown))
    return cut_short(table, len(rows), "most telling")


def _fate_tables(data: FatesData) -> list[Table]:
    """The fates that other modes reach too, and below them the commonest of the rest."""
    (usual, apart), others, tables = split(data), data.others, []
    if usual:
        tables.append(
            _fate_table(data, usual, len(usual) if len(usual) <= _MOST_ROWS else _ROWS, _EXAMPLES)
        )
    if apart:
        tables.append(
            table := _fate_table(data, apart, _APART if usual else _ROWS, 0 if usual[1:] else 1)
        )
        share = percent(min(1, sum(row.share for row in apart)))
        size = f"{counted(len(apart), 'fate')}, in {share} of runs"
        if all(others.lockstep(row.fate) for row in apart):
            table.title = f"Held by nodes that keep exact step: {size}"
            table.notes.append(
                "Neither the most-permissive nor the asynchronous mode reaches these."
            )
        else:
            table.title = f"Not reached by the most-permissive mode: {size}"
            table.notes.append("The asynchronous mode did not finish, and may reach some of these.")
    if not others.finished:
        tables[0].notes.append(
            "The most-permissive mode is unavailable or did not finish, so some of these fates may "
            "need nodes that keep exact step."
        )
    have = {row.fate for row in data.shares}
    if usual and (more := [fate for fate in others.permissive if fate not in have]):
        names = data.names([*more[:_APART], *(row.fate for row in usual[:_ROWS])])[
            : len(more[:_APART])
        ]
        rest = [f"{len(more) - _APART:,} more"] if more[_APART:] else []
        tables[0].notes.append(
            f"The most-permissive mode also reaches: {'; '.join([*names, *rest])}."
        )
    return tables


def _meaning(own: Verdict) -> str:
    if own.verdict != ALWAYS:
        return _MEANINGS[own.verdict]
    end = f"always {ending(own.value)}"
    if own.beyond is not None:
        return f"{end} for these speeds; breaks at a slowness of {slowest_in(own.beyond.schedule)}"
    return f"{end}, for {'any timing' if own.any_timing else 'these speeds'}"


def _verdict_table(data: FatesData) -> Table:
    """A row for each read-out, with its witness in a note."""
    order, verdicts = [TIMING, OPEN, BY_START, ALWAYS], data.search.verdicts.values()
    entries = [*zip(data.search.verdicts, verdicts, data.changed)]
    if len(entries) > _ROWS:
        entries.sort(
            key=lambda own: (order.index(own[1].verdict), bool(own[1].any_timing), -own[2])
        )
    rows = [(node, _meaning(own), Figure(percent(x))) for node, own, x in entries[:_ROWS]]
    witnesses = ((node, own.witness or own.beyond) for node, own, _ in entries[:_ROWS])
    notes = [f"{node} {_witness_in_words(data, own)}" for node, own in witnesses if own]
    table = Table(["read-out", "verdict", "unlike sync in"], rows, notes=notes[:_WITNESSES])
    if any(own.verdict in (ALWAYS, BY_START) and not own.any_timing for own in verdicts):
        table.notes.append(f"These speeds are {data.space.words}: the proofs cover no others.")
    if any(own.verdict == OPEN for own in verdicts) and data.complete:
        table.notes.append(
            f"No proof came in time. A longer {hint('timeout=', '--timeout')} may give one."
            if data.space.provable
            else SAMPLE_NOTE
        )
    return cut_short(table, len(entries), "most telling", "verdicts()")


def _witness_in_words(data: FatesData, witness: Counterexample) -> str:
    ends = [*map(ending, witness.values)]
    usual, other = words_of(witness)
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
        return reduced.notes
    inputs = [node for node in free if node in reduced.system.net.inputs]
    among = (
        f", among them the input{'s' if len(inputs) > 1 else ''} {listed(inputs)}" if inputs else ""
    )
    if len(free) <= 6:
        return [*reduced.notes, f"Shares are over every given start of {listed(free)}."]
    rest = hint("...: 0 in initial", "--from ...=0")
    return [
        *reduced.notes,
        f"{len(free)} nodes start at several levels{among}. With {rest}, the unnamed start off.",
    ]


def guess_note(space: CheckedSpace, ending: str) -> list[str]:
    """That shares rest on the speeds."""
    guess = ", which are our guess" if space.assumed else ""
    return [f"The shares depend on the assumed speeds{guess}{ending}."] if space.is_speeds else []


def fates_report(data: FatesData) -> Report:
    """The fates, the verdicts, and notes on what they cover."""
    counter = data.counter
    if not counter.done:
        return Report(headline(data))
    runs = f"Exact, from all {counted(counter.size, 'run')} that differ"
    if counter.draws is not None:
        runs = f"Sampled: {runs_in_words(data)} with seed {data.seed}"
        if any(own.verdict != ALWAYS for own in data.search.verdicts.values()):
            runs += ", so rare fates may be missing"
    elif not counter.complete:
        runs = "The bounds hold whatever the other runs give"
    notes = [f"{runs}. Timings: {data.space.words}.", *scope_notes(data.reduced)]
    if any(own.witness for own in data.search.verdicts.values()):
        notes += guess_note(
            data.space, f": {hint('across_speeds()', '--across-speeds')} shows how much"
        )
    if any(MOVES in row.fate for row in data.shares[: 2 * _ROWS]):
        notes.append("* marks a read-out that oscillates.")
    if any(UNCLOSED in row.fate for row in data.shares):
        limit = min(substep_limit(group.runner.setup.period) for group in counter.groups)
        notes.append(f"? marks runs that closed no cycle within {limit:,} substeps.")
    notes += [mode.note for mode in data.modes.values() if mode.note]
    return Report(headline(data), [*_fate_tables(data), _verdict_table(data)], notes + data.notes)
