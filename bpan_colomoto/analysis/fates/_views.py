"""The display of ``fates``: the possible fates, their shares, the verdicts and the warnings."""

from __future__ import annotations

from ..._support._hints import hint
from ..._support._words import OSCILLATES, counted, listed, number, percent, shortened
from ...display._report import (
    MAX_HEADLINE,
    Figure,
    Report,
    Table,
    cut_short,
    headline_of,
    with_levels,
)
from ...engines.runs._runner import substep_limit
from ...schedules._mode_names import ASYNCHRONOUS
from ...schedules._speeds import DEFAULT_SLOWNESS
from ..runs._beyond import slowest_in
from ..runs._fate_names import rough_percent
from ..runs._shares import Share
from ..runs._verdicts import ALWAYS, BY_START, OPEN, TIMING
from ..spaces._reduced_model import UNCLOSED, ReducedModel
from ._data import FatesData

SAMPLE_NOTE = "These schedules are a sample, so only what holds for any timing can be proved."
#: The most fates that a headline names.
_MAX_NAMED = 3
_MAX_ROWS = 12
_MAX_SPACE_WORDS = 60
#: An artefact gets a row if it has this share of the runs, or of those of another mode.
_LARGE_SHARE = 0.05
#: Examples are added while the notes have fewer characters than this.
_NOTES_BUDGET = 1_000
_VERDICTS = {
    TIMING: "Depends on timing",
    OPEN: "Open (neither proved nor refuted)",
    BY_START: "Depends only on the initial state (proved for these schedules)",
    "beyond": "Always (proved for these schedules, but false for wider speeds)",
    ALWAYS: "Always (proved for these schedules)",
    "any timing": "Always (proved for any timing)",
}


def fates_report(data: FatesData) -> Report:
    """Report the fates and the verdicts, with notes on what they cover."""
    if not data.counter.done:
        return Report("Partial: Ctrl-C came before any run had ended.")
    ranked = _ranked_rows(data)
    indices = sorted(ranked, key=lambda index: (index in data.suspects, index))
    table = _fate_table(data, {index: data.shares[index] for index in indices})
    table.ranking = [indices.index(index) for index in ranked]
    notes = [*_verdict_lines(data), *_artefact_notes(data), *_method_notes(data), *data.notes]
    if len(data.shares) > 1 and data.reduced.start_count == 1:
        first = ranked[:_MAX_NAMED]
        for index, example in zip(first, data.examples([data.shares[index] for index in first])):
            note = example and f"#{index} occurs, for example, with {data.space.in_words(example)}."
            if note and sum(map(len, [note, *notes, *table.notes])) < _NOTES_BUDGET:
                table.notes.append(note)
    return Report(_headline(data), [table], notes + _next_calls(data))


def _leading_rows(data: FatesData) -> list[int]:
    """Return the indices of the fates that some run reaches, without the suspected artefacts."""
    return [
        index
        for index, row in enumerate(data.shares)
        if row.share and UNCLOSED not in row.fate and index not in data.suspects
    ]


def _headline(data: FatesData) -> str:
    """Name the fates if that fits, and otherwise give their rows."""
    progress = f"{number(data.counter.done)} of {number(data.counter.size)}"
    prefix = "" if data.complete else f"Partial, from {progress} runs. "
    rows = _leading_rows(data)
    if not rows:
        return _without_leading_fates(data, prefix)
    fates = [data.shares[index].fate for index in rows[: 4 * _MAX_NAMED]]
    more = f"; and {len(rows) - _MAX_NAMED:,} more" if len(rows) > _MAX_NAMED else ""
    for names in data.names(fates), [f"#{index}" for index in rows]:
        first, second = _answer(data, rows, "; ".join(names[:_MAX_NAMED]) + more)
        if len(f"{prefix}{first} {second}") <= MAX_HEADLINE:
            break
    return headline_of(prefix + first, second)


def _answer(data: FatesData, rows: list[int], fates: str) -> tuple[str, str]:
    """Return the sentence for the weakest verdict, and a sentence that qualifies it."""
    verdicts = data.search.verdicts.values()
    kinds = {known.verdict for known in verdicts}
    shares = [data.shares[index].share for index in rows[:_MAX_NAMED]]
    under = f"Under {_scope(data)}"
    whose = "its share is" if len(rows) == 1 else "their shares are"
    shares_sentence = f"{under}, {whose} {listed(map(rough_percent, shares))}."
    if len(rows) == 1 and shares[0] < 1:
        return f"Apart from {_exceptions(data)}, the only fate found is {fates}.", shares_sentence
    if TIMING in kinds and len(rows) == 1:
        return f"The only fate found is {fates}.", "But a rare schedule gives another fate."
    if TIMING in kinds:
        baselines = data.distinct.baselines
        cause = "the initial state and on " if (baselines != baselines[0]).any() else ""
        return f"The fate depends on {cause}timing. Possible fates: {fates}.", shares_sentence
    if OPEN in kinds:
        return "Whether the fate depends on timing is open.", f"Found: {fates}."
    if BY_START in kinds:
        return f"{under}, the fate depends only on the initial state (proved).", f"Found: {fates}."
    if all(known.any_timing for known in verdicts):
        return f"The fate is always the same, for any timing (proved): {fates}.", ""
    limit = "Wider speeds can change it." if any(known.beyond for known in verdicts) else ""
    return f"{under}, the fate is always the same (proved): {fates}.", limit


def _without_leading_fates(data: FatesData, prefix: str) -> str:
    first = f"{prefix}Under {_scope(data)}, there are only {_exceptions(data)}."
    theirs = data.names(data.others.permissive[: _MAX_NAMED + 1])
    more = "; and more" if theirs[_MAX_NAMED:] else ""
    instead = f"The most-permissive mode reaches: {'; '.join(theirs[:_MAX_NAMED])}{more}."
    return headline_of(first, instead if theirs else "")


def _exceptions(data: FatesData) -> str:
    """Describe the runs that reach none of the leading fates."""
    reached = [row.fate for row in data.shares if row.share]
    kinds = []
    if any(map(data.others.is_suspect, reached)):
        kinds.append(f"{data.others.suspect_label(reached)}s of deterministic updating")
    if any(UNCLOSED in fate for fate in reached):
        kinds.append("undecided runs")
    return listed(kinds)


def _scope(data: FatesData) -> str:
    if data.space.assumed:
        return f"assumed speeds that differ up to {max(DEFAULT_SLOWNESS)}-fold"
    if len(data.space.words) <= _MAX_SPACE_WORDS:
        return data.space.words
    return "the fitted schedules" if data.space.fit_warning else "the given schedules"


def _ranked_rows(data: FatesData) -> list[int]:
    """Return the indices of the rows to show, most important first."""
    columns = [data.column(mode) for mode in data.against if mode.gives_shares]
    shares = zip((row.share for row in data.shares), *columns)
    sizes = [max(share or 0 for share in row) for row in shares]
    by_size = sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True)
    suspects = [index for index in by_size if index in data.suspects][:_MAX_NAMED]
    leading = _leading_rows(data)[:_MAX_NAMED]
    if len(leading) > 1:
        suspects = [index for index in suspects if sizes[index] >= _LARGE_SHARE]
    others = [index for index in by_size if index not in data.suspects]
    return list(dict.fromkeys(leading + suspects + others))[:_MAX_ROWS]


def _fate_table(data: FatesData, rows: dict[int, Share]) -> Table:
    """Make the table of some fates, which are keyed by their index in the frame."""
    columns: dict[str, list[str]] = {
        "#": [Figure(index) for index in rows],
        "share": [Figure(percent(row.share)) for row in rows.values()],
    }
    if not data.exact and not _all_proved(data):
        name = "95% interval" if data.counter.draws else "bounds"
        ends = (dict.fromkeys([percent(row.low), percent(row.high)]) for row in rows.values())
        columns[name] = [Figure(" to ".join(texts)) for texts in ends]
    headings = [mode.heading for mode in data.against]
    for position, mode in enumerate(data.against, 1):
        entries = data.column(mode)
        numbered = f"({position}) {shortened(mode.label, 20)}"
        name = mode.heading if headings.count(mode.heading) == 1 else numbered
        columns[name] = [_mode_entry(entries[index]) for index in rows]
    remarks = [_remark(data, row) for row in rows.values()]
    if any(remarks):
        columns["note"] = remarks
    table = Table.from_columns(columns)
    table.levels_first = True
    with_levels(table, (dict(zip(data.reduced.readouts, row.fate)) for row in rows.values()))
    legend = "A share is a fraction of runs; a run is one initial state under one schedule."
    oscillates = any(OSCILLATES in row.fate for row in rows.values())
    table.notes.append(f"{legend} *: oscillates." if oscillates else legend)
    return cut_short(table, len(data.shares), "main")


def _mode_entry(entry: float | bool | None) -> Figure:
    if entry is None:
        return Figure("?")
    if isinstance(entry, bool):
        return Figure("yes" if entry else "no")
    return Figure(percent(entry))


def _remark(data: FatesData, row: Share) -> str:
    remarks = ["rare"] if not row.share and row.fate in data.search.rare else []
    if data.others.is_suspect(row.fate):
        remarks.append(data.others.suspect_label([row.fate]))
    return ", ".join(remarks)


def _all_proved(data: FatesData) -> bool:
    return all(known.verdict == ALWAYS for known in data.search.verdicts.values())


def _verdict_lines(data: FatesData) -> list[str]:
    """Return a line for each kind of verdict, with its read-outs. The weakest comes first."""
    groups: dict[str, list[str]] = {kind: [] for kind in _VERDICTS}
    for node, known in data.search.verdicts.items():
        if known.verdict != ALWAYS:
            groups[known.verdict].append(node)
        elif known.beyond is not None:
            slowness = slowest_in(known.beyond.schedule)
            groups["beyond"].append(f"{node}={known.value} (fails at slowness {slowness})")
        else:
            groups["any timing" if known.any_timing else ALWAYS].append(f"{node}={known.value}")
    lines = [f"{_VERDICTS[kind]}: {listed(nodes, 4)}." for kind, nodes in groups.items() if nodes]
    if groups[OPEN] and data.complete:
        longer = f"A longer {hint('timeout=', '--timeout')} may decide the open read-outs."
        lines.append(longer if data.space.provable else SAMPLE_NOTE)
    return lines


def _artefact_notes(data: FatesData) -> list[str]:
    """Compare the fates with those of the most-permissive and the asynchronous mode."""
    others = data.others
    if not others.finished:
        return ["Artefacts are not marked: the most-permissive mode could not be completed."]
    notes = []
    if suspects := data.suspects.values():
        share = percent(min(1, sum(row.share for row in suspects)))
        fates = f"of deterministic updating: {counted(len(suspects), 'fate')} ({share} of runs)"
        if all(others.lockstep(row.fate) for row in suspects):
            notes.append(f"Artefacts {fates} that the asynchronous and most-permissive modes lack.")
        else:
            notes.append(f"Possible artefacts {fates} that the most-permissive mode lacks.")
            notes[0] += " The asynchronous mode did not finish."
    known = [row.fate for row in data.shares]
    if missed := [fate for fate in others.permissive if fate not in known]:
        (name,) = data.names(missed[:1], beside=known[:_MAX_ROWS])
        more = f", and {counted(len(missed) - 1, 'other fate')}" if missed[1:] else ""
        notes.append(f"Reached by the most-permissive mode, but by no run here: {name}{more}.")
    return notes


def _method_notes(data: FatesData) -> list[str]:
    """Say which runs were simulated, and warn of what the result may miss."""
    counter = data.counter
    runs = f"Exact: {counted(counter.size, 'distinct run')}."
    if counter.draws is not None:
        warning = "; the proof covers all" if _all_proved(data) else ", which can miss rare fates"
        runs = f"Sampled: {counted(counter.done, 'run')} (seed {data.seed}){warning}."
    elif not counter.complete:
        runs = "The bounds hold whatever the remaining runs give."
    notes = [
        f"{runs} {'Assumed speeds' if data.space.assumed else 'Schedules'}: {data.space.words}."
    ]
    if not counter.complete and not (counter.draws and len(counter.groups) == 1):
        notes.append("Ctrl-C stopped the runs, and those so far are not a fair sample.")
    elif not data.complete:
        notes.append("Ctrl-C stopped the runs, the proofs or the other modes.")
    if any(UNCLOSED in row.fate for row in data.shares):
        limit = min(substep_limit(group.runner.setup.period) for group in counter.groups)
        notes.append(f"? marks runs that reached no attractor within {number(limit)} substeps.")
    notes += [data.space.fit_warning, *scope_notes(data.reduced)]
    return list(filter(None, notes + [mode.note for mode in data.modes.values()]))


def scope_notes(reduced: ReducedModel) -> list[str]:
    """Name the nodes with several initial levels, which the user may not have intended."""
    free = [node for node in reduced.nodes if len(reduced.starts[node]) > 1]
    if not free:
        return reduced.notes
    free.sort(key=lambda node: node not in reduced.system.net.inputs)
    note = f"Shares are pooled over the initial levels of {listed(free, 4)}."
    if len(free) > 5:
        note += f" Add {hint('...: 0 to initial', '--from ...=0')} to start unnamed nodes at 0."
    return [*reduced.notes, note]


def _next_calls(data: FatesData) -> list[str]:
    """If the fate depends on timing, say how to see other shares, and the witnesses."""
    if not any(known.witness for known in data.search.verdicts.values()):
        return []
    calls = [f"{hint('verdicts()', '--verdicts --format csv')} has witnesses"]
    if data.space.is_speeds:
        calls.append(f"{hint('across_speeds()', '--across-speeds')} varies the speeds")
    if not any(mode.label == ASYNCHRONOUS for mode in data.against):
        argument = hint(f'against=["{ASYNCHRONOUS}"]', f"--against {ASYNCHRONOUS}")
        calls.append(f"{argument} adds MaBoSS's shares")
    return [f"{'; '.join(calls)}."]
