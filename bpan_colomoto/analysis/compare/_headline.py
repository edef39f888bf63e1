"""The answer of a comparison in words: what every mode has, what only some have, what shifts."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from ..._support._words import MOVES, counted, listed, percent, shortened
from ...model._readouts import sinks
from ..dynamics._attractors import Attractors
from ._data import ComparisonData

_MOST_NAMED, _MOST_GROUPS = 4, 3
_LONGEST = 300
#: Ever less: up to how many shared phenotypes are named, how many others, and whether all modes.
_DETAIL = (4, 4, True), (1, 4, True), (1, 1, True), (0, 1, True), (0, 0, True), (0, 0, False)


def headline(result: ComparisonData) -> tuple[str, list[str]]:
    """What every mode has, and what differs under which; and the notes that say the rest.

    What is too long with the names of phenotypes is said without them, and then by counts alone.
    """
    unfinished = sum(not found.complete for found in result.attractors.values())
    opening = f"Incomplete in {counted(unfinished, 'mode')}" if unfinished else ""
    if result.too_many:
        return _of_too_many(result, opening), []
    table, shift = result.phenotypes, _shift(result)
    opening += ": " if opening else ""
    opening += "" if result.starts is None else "from the given levels, "
    shared = np.flatnonzero(~table.timing).tolist()

    def text(name_shared: int, name_others: int, name_modes: bool) -> str:
        if len(result.attractors) == 1 or not table.finished:
            found = _described(result, range(len(table)), name_shared)
            if table.finished:
                return f"{opening}the one mode has {found}, with none to compare it to."
            return f"{opening}found so far: {found}."
        every = "every mode that finished" if unfinished else "every mode"
        first = f"{every} has {_described(result, shared, name_shared)}"
        second = _differences(result, name_others, name_modes) or _agreement(result, name_others)
        return f"{opening}{first if shared else f'no phenotype is in {every}'}. {second}"

    forms = itertools.starmap(text, _DETAIL)
    short = next(form for form in forms if len(form) <= _LONGEST)
    details = _differences(result, _MOST_NAMED, True)
    return short[0].upper() + short[1:], [note for note in (details, shift) if note not in short]


def _of_too_many(result: ComparisonData, opening: str) -> str:
    refusal = f"The {counted(result.total, 'attractor')} of the modes are too many to compare here"
    refusal += f"; {opening.lower()}." if opening else "."
    steady = max(found.counts.steady for found in result.attractors.values())
    if result.starts is not None or not steady:
        return refusal
    held = counted(steady, "steady state holds", "steady states hold")
    return f"{held} under every timing. {refusal}"


def _name(result: ComparisonData, row: int) -> str | None:
    """A phenotype by a few read-outs; else by its few nodes, or sinks, that are not at 0."""
    active = result.phenotypes.phenotype(row)
    if result.readouts is None or len(active) > 2:
        active = {node: level for node, level in active.items() if level != 0}
    if not active:
        return "all at 0"
    if len(active) > _MOST_NAMED and result.readouts is None:
        active = {node: active[node] for node in sinks(result.net) if node in active}
    if not 0 < len(active) <= _MOST_NAMED:
        return None
    parts = [f"{node}={level}" for node, level in active.items() if level != MOVES]
    if moving := [node for node, level in active.items() if level == MOVES]:
        parts.append(f"{listed(moving)} {'moves' if len(moving) == 1 else 'move'}")
    return ", ".join(parts)


def _described(result: ComparisonData, rows: Iterable[int], named: int, more: str = "") -> str:
    """Some phenotypes, counted by kind, and named where they are few."""
    by_noun: dict[str, list[int]] = {}
    for row in rows:
        by_noun.setdefault(_noun(result, row), []).append(row)
    parts = []
    for noun, own in by_noun.items():
        count = counted(len(own), more + noun)
        if len(own) <= named:
            names = [_name(result, row) or "" for row in own]
            if not all(names) or len(set(names)) < len(own):
                names = [listed(f"#{row}" for row in own)]
            count += f" ({'; '.join(names)})"
        parts.append(count)
    return listed(parts) or "no phenotype"


def _noun(result: ComparisonData, row: int) -> str:
    if result.readouts is not None:  # read-outs can be still while other nodes move
        return "phenotype"
    return "oscillating phenotype" if result.phenotypes.moves(row) else "steady state"


def _modes(result: ComparisonData, labels: Sequence[str], verbs: tuple[str, str]) -> str:
    """Some modes as the subject of a verb. Long text of priority classes is not spelt out."""
    texts = [label for label in result.attractors if label.startswith("priority ")]
    own = {label: "the priority mode" for label in texts if len(texts) == 1 and len(label) > 40}
    return f"{listed((own.get(x) or shortened(x, 40) for x in labels), 3)} {verbs[len(labels) > 1]}"


def _differences(result: ComparisonData, name_phenotypes: int, name_modes: bool) -> str:
    """The phenotypes that some mode lacks, grouped by the modes that lack them, most first."""
    table, labels = result.phenotypes, list(result.attractors)
    groups: dict[tuple[str, ...], list[int]] = {}
    for row in np.flatnonzero(table.timing).tolist():
        lacking = tuple(label for label in table.finished if not table.counts[label][row])
        groups.setdefault(lacking, []).append(row)
    if not groups:
        return ""
    more, total = "" if table.timing.all() else "more ", sum(map(len, groups.values()))
    ranked, parts = sorted(groups.items(), key=lambda group: -len(group[1])), []
    for lacking, rows in ranked[: _MOST_GROUPS if name_modes else 1]:
        having = [label for label in labels if label not in lacking]
        only = table.finished == labels and len(having) <= len(lacking)
        who, verbs = (having, ("has", "have")) if only else (lacking, ("lacks", "lack"))
        subject = _modes(result, who, verbs)
        if not name_modes and len(who) > 2:
            subject = f"{len(who)} modes {verbs[1]}"
        what = _described(result, rows, name_phenotypes, more if only else more and "other ")
        parts.append(f"{'only ' if only else ''}{subject} {what if name_modes else len(rows)}")
        total -= len(rows)
    if not name_modes:
        count = counted(
            int(table.timing.sum()), f"{more}phenotype depends", f"{more}phenotypes depend"
        )
        return f"{count} on timing: {parts[0]} of them."
    parts += [f"{total:,} more differ too"] if total else []
    return f"Timing matters: {'; '.join(parts)}."


def _agreement(result: ComparisonData, named: int) -> str:
    """That the modes have the same phenotypes, and what may differ all the same."""
    if result.phenotypes.finished != list(result.attractors):
        return "No difference was found."
    if shifted := _largest_shift(result):
        before, after, rows = shifted
        detail = f": under {shortened(after, 40)}, {_change(result, before, after, rows[0])}"
        return f"None has any other, but their shares differ{detail if named else ''}."
    return "None has any other."


def _largest_shift(result: ComparisonData) -> tuple[str, str, tuple[int, int]] | None:
    """The two modes between which a share differs most; the rows that gain and that lose most."""
    table = result.phenotypes
    labels, shares = list(table.shares), np.array([*table.shares.values()])
    if len(labels) < 2 or not (spreads := np.ptp(shares, axis=0)).any():
        return None
    column = shares[:, spreads.argmax()]
    first, second = sorted([column.argmin(), column.argmax()])
    change = shares[second] - shares[first]
    return labels[first], labels[second], (int(change.argmax()), int(change.argmin()))


def _change(result: ComparisonData, before: str, after: str, row: int) -> str:
    shares = result.phenotypes.shares
    return f"{_called(result, row)} goes from {_from_to(shares[before][row], shares[after][row])}"


def _shift(result: ComparisonData) -> str:
    """The note on basins: their largest shift, or that there is none, or none that is known."""
    table = result.phenotypes
    if shifted := _largest_shift(result):
        before, after, rows = shifted
        changes = ", while ".join(_change(result, before, after, row) for row in rows)
        return (
            f"Largest shift of a basin, from {shortened(before)} to {shortened(after)}: {changes}."
        )
    if len(table.shares) > 1:
        return "No basin shifts."
    finished = (result.attractors[label] for label in table.finished)
    uncounted = [own for own in finished if isinstance(own, Attractors) and own.start_count > 1]
    could_shift = len(uncounted) > 1 and len(table) > 1
    return "Basins were not counted, and may differ." if could_shift else ""


def _from_to(before: float, after: float) -> str:
    """Two shares, with the digits that it takes to tell them apart."""
    texts = percent(before), percent(after)
    if texts[0] == texts[1]:
        forms = ((f"{before:.{d}%}", f"{after:.{d}%}") for d in range(2, 12))
        texts = next(pair for pair in forms if pair[0] != pair[1])
    return " to ".join(texts)


def _called(result: ComparisonData, row: int) -> str:
    name = _name(result, row)
    return f"{_noun(result, row)} #{row}" + (f" ({name})" if name else "")
