"""The answer of ``fates`` in words. It leads with the fates that other modes reach too."""

from __future__ import annotations

from collections.abc import Sequence

from ..._support._words import counted, listed, number
from ..runs._beyond import slowest_in
from ..runs._fate_names import rough_percent, sentence
from ..runs._shares import Share
from ..runs._verdicts import ALWAYS, BY_START, OPEN, TIMING
from ..spaces._reduced_model import UNCLOSED, FateKey
from ._data import FatesData

_LEADING, _IN_VIEW, _LONGEST_NAME = 3, 10, 70


def split(data: FatesData) -> tuple[list[Share], list[Share]]:
    """The fates that other modes reach too, or may; and those that are set apart."""
    apart = [row for row in data.shares if data.others.is_suspect(row.fate)]
    return [row for row in data.shares if not data.others.is_suspect(row.fate)], apart


def runs_in_words(data: FatesData) -> str:
    return "runs" if data.counter.draws is None else f"{number(data.counter.done)} drawn runs"


def headline(data: FatesData) -> str:
    counter = data.counter
    if not counter.done:
        return "Partial: Ctrl-C came before any run had ended."
    text = _answer(data)
    if data.complete:
        return text
    if counter.complete:
        return f"Partial, as Ctrl-C cut the proofs or the other modes short: {text}"
    fair = "" if counter.draws and len(counter.groups) == 1 else ", which are no fair sample"
    return f"Partial, from {number(counter.done)} of {number(counter.size)} runs{fair}: {text}"


def _answer(data: FatesData) -> str:
    """The other fates first, and then the lock-step ones in one clause."""
    usual, apart = ([row for row in rows if row.share] for rows in split(data))
    if not apart:
        return sentence(f"{_outcomes(data, usual)}; {_dependence(data, usual)}.")
    sure = all(data.others.lockstep(row.fate) for row in apart)
    share, others = rough_percent(sum(row.share for row in apart)), counted(len(apart), "other")
    held = f"{share} of runs are held in {others} by nodes that keep exact step"
    if not sure:
        held = f"{share} of runs end in {others}, which the most-permissive mode lacks"
    if not usual:
        return _all_apart(data, apart, sure)
    if len(usual) == 1 and data.others.lockstep(usual[0].fate) is False:
        modes = "other modes reach" if sure else "the most-permissive mode reaches"
        further = [fate for fate in data.others.permissive if fate != usual[0].fate]
        name = _names(data, [usual[0].fate, *further])[0].replace(" only", " alone")
        which = "fate of these runs" if further else "fate"
        return sentence(f"{name} is the only {which} that {modes} too; {held}.")
    return sentence(f"{_outcomes(data, usual)}; {_dependence(data, usual)}. Another {held}.")


def _all_apart(data: FatesData, apart: Sequence[Share], sure: bool) -> str:
    theirs = [*dict.fromkeys([*data.others.permissive, *data.others.asynchronous])]
    names = _names(data, [*theirs[:_IN_VIEW], apart[0].fate])
    own = names[-1] if len(apart) == 1 else counted(len(apart), "fate")
    ends = "; or in ".join(names[: min(len(theirs), _LEADING)])
    ends += f"; or in {len(theirs) - _LEADING:,} more" if len(theirs) > _LEADING else ""
    modes = "Other modes end" if data.others.asynchronous else "The most-permissive mode ends"
    every = "Every run" if data.counter.draws is None else "Every drawn run"
    elsewhere = "is held elsewhere, by nodes that keep exact step" if sure else "ends elsewhere"
    return f"{modes} in {ends}. {every} {elsewhere}: in {own}."


def _names(data: FatesData, fates: Sequence[FateKey]) -> list[str]:
    """A fate whose name would be long goes by its row."""
    rows = {row.fate: f"fate #{i}" for i, row in enumerate(data.shares)}
    named = zip(fates, data.names(fates[: _IN_VIEW + 1]))
    return [name if len(name) <= _LONGEST_NAME else rows.get(fate, name) for fate, name in named]


def _outcomes(data: FatesData, rows: Sequence[Share]) -> str:
    """The commonest fates with their shares: all of a few, and otherwise the large ones."""
    names = _names(data, [row.fate for row in rows])
    if rows[0].share == 1:
        proved = all(own.verdict == ALWAYS for own in data.search.verdicts.values())
        return f"{names[0]} in all {'runs' if proved else runs_in_words(data)}"
    few = len(rows) <= _LEADING
    leading = [row for row in rows[:_LEADING] if few or row.share >= 0.05 or row in rows[:2]]
    shares = [rough_percent(row.share) for row in leading]
    shares[0] += " of runs"
    if any(name.endswith(" only") or " and " in name for name in names[: len(leading)]):
        parts = [f"{name} ({share})" for name, share in zip(names, shares)]
    else:
        parts = [f"{name} in {share}" for name, share in zip(names, shares)]
    if rest := rows[len(leading) :]:
        others = counted(len(rest), "other fate")
        parts.append(f"{others} in {rough_percent(sum(row.share for row in rest))}")
    return ", ".join(parts)


def _dependence(data: FatesData, rows: Sequence[Share]) -> str:
    """What decides among these fates, in no stronger words than the verdicts bear."""
    by_verdict: dict[str, list[str]] = {}
    for node, verdict in data.search.verdicts.items():
        by_verdict.setdefault(verdict.verdict, []).append(node)
    distinct = data.distinct
    if TIMING in by_verdict:
        timed = data.share_where((distinct.ends != distinct.baselines).any(axis=1))
        nodes = listed(by_verdict[TIMING], 3)
        if not timed:
            return f"but a timing too rare to be drawn changes {nodes}"
        if sum(UNCLOSED not in row.fate for row in rows) < 2:
            return f"but {nodes} can end otherwise under another timing"
        if (distinct.baselines != distinct.baselines[0]).any():
            return (
                f"which one depends on the start, and in {rough_percent(timed)} of runs on timing"
            )
        return "which one depends on timing"
    if OPEN in by_verdict:
        return f"whether timing can change {listed(by_verdict[OPEN], 3)} is open"
    if BY_START in by_verdict:
        return f"the start decides, and timing does not: proved under {data.space.words}"
    return _how_far(data)


def _how_far(data: FatesData) -> str:
    """For which timings it is proved that every read-out always ends so."""
    verdicts = data.search.verdicts
    assert all(own.verdict == ALWAYS for own in verdicts.values())
    if all(own.any_timing for own in verdicts.values()):
        return "always, proved for any timing"
    proved = f"always, proved under {data.space.words}"
    broken = {node: slowest_in(own.beyond.schedule) for node, own in verdicts.items() if own.beyond}
    if not broken:
        return proved
    node = min(broken, key=broken.__getitem__)
    return f"{proved}, but {node} can end otherwise with a slowness of {broken[node]}"
