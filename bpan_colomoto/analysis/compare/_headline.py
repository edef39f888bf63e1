"""The answer of a comparison in words: what every mode has, what only some have, what shifts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ..._support._words import MOVES, counted, listed, percent, shortened
from ...model._readouts import sinks
from ..dynamics._cycles import Cycles
from ._data import ComparisonData

_MOST_NAMED = 4
_MOST_GROUPS = 3


def headline(result: ComparisonData) -> str:
    """What every mode has, then what only some have, then the largest shift of a basin."""
    unfinished = sum(not found.complete for found in result.attractors.values())
    opening = [f"Incomplete in {counted(unfinished, 'mode')}."] if unfinished else []
    if result.too_many:
        return _of_too_many(result, opening)
    table = result.phenotypes
    if result.starts is not None:
        opening.append("From the given levels.")
    if len(result.attractors) == 1:
        found = _described(result, range(len(table)))
        return " ".join([*opening, f"In one mode, with none to compare it to: {found}."])
    if not table.finished:
        return " ".join([*opening, f"Found so far: {_described(result, range(len(table)))}."])
    every = "In every mode that finished" if unfinished else "In every mode"
    shared = f"{every}: {_described(result, np.flatnonzero(~table.timing).tolist())}."
    sentences = [*opening, shared, _timing(result), _shift(result)]
    return " ".join(filter(None, sentences))


def _of_too_many(result: ComparisonData, opening: Sequence[str]) -> str:
    refusal = f"The {counted(result.total, 'attractor')} of the modes are too many to compare here."
    steady = max(found.counts.steady for found in result.attractors.values())
    if result.starts is not None or not steady:
        return " ".join([*opening, refusal])
    held = counted(steady, "steady state holds", "steady states hold")
    return " ".join([f"{held} under every timing.", refusal, *opening])


def _name(result: ComparisonData, row: int) -> str | None:
    """A phenotype by its nodes that are not at 0, if few; failing that, by those that are sinks."""
    active = {node: level for node, level in result.phenotypes.phenotype(row).items() if level != 0}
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


def _described(result: ComparisonData, rows: Iterable[int]) -> str:
    """Some phenotypes, counted by kind, and named where they are few."""
    by_noun: dict[str, list[int]] = {}
    for row in rows:
        by_noun.setdefault(_noun(result, row), []).append(row)
    parts = []
    for noun, own in by_noun.items():
        count = counted(len(own), noun)
        if len(own) <= _MOST_NAMED:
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


def _timing(result: ComparisonData) -> str:
    """The phenotypes that some mode lacks, grouped by the modes that lack them."""
    table, labels = result.phenotypes, list(result.attractors)
    complete = table.finished == labels
    groups: dict[tuple[str, ...], list[int]] = {}
    for row in np.flatnonzero(table.timing).tolist():
        lacking = tuple(label for label in table.finished if not table.counts[label][row])
        groups.setdefault(lacking, []).append(row)
    if not groups:
        where = "phenotype" if result.readouts is None else "the phenotypes of the read-outs"
        return f"The modes do not differ in {where}." if complete else "No difference was found."
    parts = []
    for lacking, rows in list(groups.items())[:_MOST_GROUPS]:
        having = [label for label in labels if label not in lacking]
        if complete and len(having) <= len(lacking):
            where = f"only in {listed(map(shortened, having))}"
        else:
            where = f"absent from {listed(map(shortened, lacking))}"
        parts.append(f"{_described(result, rows)} {where}")
    if others := sum(map(len, list(groups.values())[_MOST_GROUPS:])):
        parts.append(f"and {others:,} more")
    return f"Dependent on timing: {'; '.join(parts)}."


def _shift(result: ComparisonData) -> str:
    """The largest change of a share between two modes, and the largest in the other direction."""
    table = result.phenotypes
    if len(table.shares) < 2:
        finished = (result.attractors[label] for label in table.finished)
        uncounted = [own for own in finished if isinstance(own, Cycles) and own.start_count > 1]
        could_shift = len(uncounted) > 1 and len(table) > 1
        return "Basins were not counted, and may differ." if could_shift else ""
    labels, shares = list(table.shares), np.array([*table.shares.values()])
    spreads = np.ptp(shares, axis=0)
    row = int(spreads.argmax())
    if not spreads[row]:
        return "No basin shifts."
    first, second = sorted([shares[:, row].argmin(), shares[:, row].argmax()])
    change = shares[second] - shares[first]
    rows = int(change.argmax()), int(change.argmin())
    largest, opposite = (
        f"{_called(result, i)} goes from {_from_to(shares[first, i], shares[second, i])}"
        for i in (rows if change[row] > 0 else rows[::-1])
    )
    return (
        f"Largest shift of a basin, from {shortened(labels[first])} to "
        f"{shortened(labels[second])}: {largest}, while {opposite}."
    )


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
