"""The report on a fit."""

from __future__ import annotations

import math

from ..._support._hints import hint
from ..._support._words import counted, listed, number, percent, shortened
from ...display._report import MAX_ROWS, Figure, Report, Table, cut_short
from ...schedules._schedule import name_order
from ...schedules._speeds import speeds_in_words
from ..runs._beyond import WIDER_SPEEDS, slowest_in
from ..runs._fate_names import rough_percent
from ._data import FITS, IMPOSSIBLE, FitData, NodeSpeeds

_NODES = 12
_LONGEST_WORDS = 150
_METHODS = {
    "draws": "Sampled by draws",
    "population": "Estimated by populations of timings",
    "solver": "Estimated around a timing that the solver found, so others may be missing,",
}


def one_in(share: float) -> str:
    """A share that may be tiny, to two digits.

    >>> one_in(4.7e-5), one_in(0.46), one_in(0)
    ('1 in 21,000', '46.0%', '0%')
    """
    if math.isnan(share):
        return "?"
    if not 0 < share < 0.01:
        return percent(share)
    return (
        f"1 in {number(int(float(f'{1 / share:.2g}')))}"
        if share > 1e-12
        else f"1 in {1 / share:.0e}".replace("e+", "e")
    )


def _speeds(data: FitData) -> str:
    """The space, as it follows "with"."""
    (choices, *others) = set(data.problem.speeds.slowness.values())
    if not others and choices[0] == 1 < len(choices) == choices[-1]:
        return f"nodes up to {choices[-1]} times slower"
    return speeds_in_words(data.problem.speeds)


def _named(data: FitData, subset: list[int]) -> str:
    names = listed((f'"{shortened(data.labels[i], 70)}"' for i in subset), 5)
    return f"both {names}" if len(subset) == 2 else f"{names} together" if subset[1:] else names


def _all(data: FitData) -> str:
    count = len(data.labels)
    return {1: "the experiment", 2: "both experiments"}.get(count, f"all {count:,} experiments")


def _simplest_in_words(data: FitData) -> str:
    assert data.simplest is not None
    return data.problem.space.in_words(data.simplest)


def _fits(data: FitData) -> str:
    """How many timings fit, how the synchronous mode does, and the simplest."""
    assert data.simplest is not None and data.found is not None
    share = data.found.share
    about = "" if data.exact else "About "
    if not data.search.order:
        return f"Any timing explains {_all(data)}: the rules alone do, so no speed is pinned down."
    if share == 1:
        many = f"Every {'' if data.exact else 'drawn '}timing with {_speeds(data)} explains"
    elif data.found.method == "solver":
        many = "Some timings, too rare to be drawn, explain"
    elif share >= 0.01:
        many = f"{about}{rough_percent(share)} of timings explain"
    else:
        many = f"{about}{one_in(share).replace('1 in', '1 timing in')} explains"
    met = sum(data.synchronous)
    synchronous = f"the synchronous mode explains {met or 'none'}"
    if met == len(data.labels) or len(data.labels) == 1:
        synchronous = "so does the synchronous mode" if met else "the synchronous mode does not"
    words = _simplest_in_words(data)
    if len(words) > _LONGEST_WORDS:
        words = f"{listed(sorted(data.simplest.slowed, key=name_order), 8)} slowed"
    simplest = "The simplest" if data.exact else "The simplest found"
    return f"{many} {_all(data)}; {synchronous}. {simplest} has {words}."


def _impossible(data: FitData) -> str:
    """The conflict, and whether it rests on the speeds."""
    named = _named(data, data.conflict)
    text = f"No timing with {_speeds(data)} explains {named}."
    if data.barred:
        text = f"No timing at all explains {named}, at any speeds: the rules are to blame."
    elif data.contradictory:
        same = len({data.problem.observations[i].setting for i in data.conflict}) == 1
        text += " They contradict each other, at any speeds: " + (
            "one start and one mutant cannot have both ends."
            if same
            else "what sets them apart cannot influence the read-out on which they differ."
        )
    elif data.wider is not None:
        it = "them" if data.conflict[1:] else "it"
        text += f" Wider speeds explain {it}, such as a slowness of {slowest_in(data.wider)}."
    else:
        text += " Wider speeds may yet do."
    others = [i for i, fits in data.search.fits.items() if not fits and i not in data.conflict]
    if others:
        more = counted(len(others), "other experiment is", "other experiments are")
        text += f" {more} impossible too."
    if not data.search.finished and data.conflict[1:]:
        text += " The search was cut short, so fewer of them may be in conflict too."
    return text


def headline(data: FitData) -> str:
    if data.verdict == FITS:
        text = _fits(data)
    elif data.verdict == IMPOSSIBLE:
        text = _impossible(data)
    else:
        text = (
            f"Open: no timing with {_speeds(data)} was found that explains {_all(data)}, and no "
            "proof came that none does."
        )
        if data.search.suspects:
            text += f" No draw explains {_named(data, sorted(data.search.suspects[0]))}."
        elif data.search.stuck_at is not None and len(data.labels) > 1:
            text += f" The search got no further than {_named(data, [data.search.stuck_at])}."
    return text if data.complete else f"Partial, as Ctrl-C cut the search short: {text}"


def _experiments(data: FitData) -> Table:
    """All of a few; of many, those in conflict and the rarest."""
    alone = [*map(data.alone, range(len(data.labels)))]
    ranked = sorted(range(len(alone)), key=lambda i: (i not in data.conflict, alone[i][0]))
    rows = []
    for i in sorted(ranked[:MAX_ROWS]):
        share, verdict = alone[i]
        if i in data.problem.barred or i in data.problem.sure:
            verdict += ": the rules forbid it" if i in data.problem.barred else ", for any timing"
        verdict += "; in the conflict" * (i in data.conflict and len(data.conflict) > 1)
        met = Figure("yes" if data.synchronous[i] else "no")
        rows.append((shortened(data.labels[i], 70), met, Figure(one_in(share)), verdict))
    table = Table(["experiment", "sync", "share alone", "verdict alone"], rows)
    return cut_short(table, len(alone), "most telling")


def tendency(own: NodeSpeeds, exact: bool) -> str:
    """What the observations say of a node: "must" only where every timing that fits was seen."""
    choices = [*own.shares]
    left = [k for k, share in own.shares.items() if share]
    if exact and left != choices:
        return f"must have slowness {listed(left).replace(' and ', ' or ')}"
    commonest = max(choices, key=own.shares.__getitem__)
    mean = sum(rank * share for rank, share in enumerate(own.shares.values()))
    lean = (mean - (len(choices) - 1) / 2) / max(1, len(choices) - 1)
    if abs(lean) < own.shift / 3:
        return f"tends to have slowness {commonest}"
    return f"tends to be {'slow' if lean > 0 else 'fast'}"


def _constrained(data: FitData) -> list[Table]:
    """A table of the nodes whose shares have moved, if some have."""
    if not (nodes := [own for own in data.speeds if own.notable]):
        return []
    choices = sorted({k for own in nodes[:_NODES] for k in own.shares})[:_NODES]
    rows = [
        (
            own.node,
            tendency(own, data.exact),
            *(Figure(percent(own.shares[k]) if k in own.shares else "·") for k in choices),
        )
        for own in nodes[:_NODES]
    ]
    title = "The nodes whose speed they constrain, with the share of each slowness"
    table = Table(["node", "", *map(str, choices)], rows, title)
    table.notes.append("Before the fit, each slowness that a node may have is equally likely.")
    return [cut_short(table, len(nodes), "first", "speeds()")]


def _notes(data: FitData) -> list[str]:
    """How the answer was found, and what to do next."""
    notes = []
    longer = f"A longer {hint('timeout=', '--timeout')}"
    if (found := data.found) is not None:
        if not any(own.notable for own in data.speeds):
            notes.append("No single node's slowness is seen to be constrained.")
        if data.simplest is not None and data.simplest.slowed:
            words = shortened(_simplest_in_words(data), 600)
            notes.append(f"The simplest has {words}: {shortened(data.simplest, 300)}")
        if data.exact:
            notes.append("Exact: every timing that can make a difference was tried.")
        else:
            bounds = f"{one_in(found.low)} to {one_in(found.high)}"
            notes.append(f"{_METHODS[found.method]} with seed {data.seed}: {bounds} (95%).")
    if data.wider is not None:
        notes.append(f"A wider timing that explains the conflict: {shortened(data.wider, 300)}")
    elif data.verdict == IMPOSSIBLE and data.looked_wider:
        widest = WIDER_SPEEDS[-1][-1]
        notes.append(f"Draws with slownesses up to {widest} found none either, but prove nothing.")
    if not data.search.finished and data.complete:
        notes.append(f"The time ran out before the search had ended. {longer} may tell more.")
    if data.problem.unclosed:
        notes.append("Some runs closed no cycle. Their timings count as not fitting.")
    return notes


def fit_report(data: FitData) -> Report:
    return Report(
        headline(data), [_experiments(data), *_constrained(data)], _notes(data) + data.notes
    )
