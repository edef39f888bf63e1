"""The report on a fit."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..._support._hints import hint
from ..._support._words import counted, listed, number, percent, shortened
from ...display._report import MAX_ROWS, Figure, Report, Table, cut_short, headline_of
from ...model._where import values_of
from ...schedules._schedule import name_order
from ..runs._beyond import slowest_in
from ..runs._counterexample import end_in_words
from ..runs._fate import state_as_text
from ..runs._fate_names import rough_percent
from ._artefacts import Artefact
from ._data import FITS, IMPOSSIBLE, FitData, NodeSpeeds

_MARKS = {True: "yes", False: "no", None: "?"}
_ARTEFACT_NOTES = {
    Artefact.AVOIDED: "the fitted speeds only avoid an artefact of deterministic updating",
    Artefact.NEEDED: "the observed fate is an artefact of deterministic updating",
}


def one_in(share: float) -> str:
    """Format a share that may be tiny, to two digits.

    >>> one_in(4.7e-5), one_in(0.46), one_in(0)
    ('1 in 21,000', '46.0%', '0%')
    """
    if math.isnan(share):
        return "?"
    if not 0 < share < 0.01:
        return percent(share)
    if share > 1e-12:
        return f"1 in {number(int(float(f'{1 / share:.2g}')))}"
    return f"1 in {1 / share:.0e}".replace("e+", "e")


def share_alone(data: FitData, i: int) -> str:
    """Format the share of one experiment. A share of 0 needs a proof."""
    share, verdict = data.alone(i)
    return "none seen" if share == 0 and verdict != IMPOSSIBLE else one_in(share)


def _space(data: FitData) -> str:
    """Describe the space, as it follows "with"."""
    slownesses, *others = set(data.problem.space.speeds.slowness.values())
    if not others and slownesses[0] == 1 < len(slownesses) == slownesses[-1]:
        return f"nodes up to {slownesses[-1]} times slower"
    return "these speeds"


def _named(data: FitData, subset: Sequence[int], most: int = 4) -> str:
    return listed((f'"{shortened(data.label(i), 50)}"' for i in subset), most)


def _all(data: FitData) -> str:
    count = len(data.numbers)
    return {1: "the experiment", 2: "both experiments"}.get(count, f"all {count:,} experiments")


def _synchronous(data: FitData) -> str:
    """Say how many experiments the synchronous mode explains."""
    results = [data.synchronous(i) for i in data.numbers]
    if all(results):
        return "so does the synchronous mode"
    if results == [False]:
        return "the synchronous mode does not"
    undecided = f", with {results.count(None):,} undecided" if None in results else ""
    return f"the synchronous mode explains {results.count(True) or 'none'}{undecided}"


def _how_many_fit(data: FitData) -> str:
    """Say how many schedules explain all the experiments, up to the verb."""
    assert data.sample is not None
    share = data.bounds[0]
    if share == 1:
        return f"Every {'' if data.exact else 'drawn '}schedule with {_space(data)} explains"
    if data.sample.method == "solver":
        return "At least one schedule explains"
    bound = "At least " if data.partly_measured else "" if data.exact else "About "
    if share >= 0.01:
        return f"{bound}{rough_percent(share)} of schedules explain"
    return f"{bound}{one_in(share).replace('1 in', '1 schedule in')} explains"


def _slowed(data: FitData) -> str:
    """Describe the simplest schedule that fits: in full, or by the nodes that it slows."""
    assert data.simplest is not None
    words = data.problem.space.in_words(data.simplest)
    if len(words) > 70:
        return f"{listed(sorted(data.simplest.slowed, key=name_order), 5)} slowed"
    return words


def _headline(data: FitData) -> str:
    """Lead with the counts, and add the verdict or the simplest schedule if there is space."""
    partial = "Partial (Ctrl-C): " if data.interrupted else ""
    if set(data.numbers) <= set(data.problem.certain):
        return (
            f"{partial}The rules explain {_all(data)} under any timing, so no speed is constrained."
        )
    if data.verdict == FITS:
        first = f"{partial}{_how_many_fit(data)} {_all(data)}; {_synchronous(data)}."
        simplest = "The simplest" if data.exact else "The simplest found"
        return headline_of(first, f"{simplest} has {_slowed(data)}.")
    subject = _all(data) if data.best or len(data.numbers) == 1 else "any of the experiments"
    verdict = f"Open: no schedule was found that explains {subject}, nor a proof that none does."
    if data.verdict == IMPOSSIBLE:
        subject = subject if data.optimal else _all(data)
        verdict = f"No schedule with {_space(data)} explains {subject}."
    if data.best is None:
        return partial + verdict
    first = (
        f"{partial}The best schedule{'' if data.optimal else ' found'} explains "
        f"{len(data.best.numbers):,} of {len(data.numbers):,} experiments; {_synchronous(data)}."
    )
    return headline_of(first, verdict)


def ranked(data: FitData) -> list[int]:
    """Order the experiments: where the two schedules disagree, the unexplained, and the rarest."""

    def rank(i: int) -> tuple[bool, bool, bool, float]:
        explained = i not in data.unexplained
        agree = explained == bool(data.synchronous(i))
        return agree, explained, i not in data.conflict, data.alone(i)[0]

    return sorted(data.numbers, key=rank)


def _remark(data: FitData, i: int) -> str:
    """Say what stands out about one experiment."""
    if i in data.problem.certain:
        return "holds under any timing"
    if data.alone(i)[1] == IMPOSSIBLE:
        return "impossible"
    if i in data.conflict:
        return "in the conflict"
    if data.best and data.best.artefacts.get(i) in _ARTEFACT_NOTES:
        return "artefact"
    ends = data.under_best(i).ends
    if not ends or i not in data.unexplained:
        return ""
    where = data.problem.observations[i].where
    unexpected = {node: end for node, end in ends.items() if end not in values_of(where[node])}
    return shortened(f"ends {end_in_words(unexpected or ends)}", 36)


def _experiments(data: FitData) -> Table:
    """Make the table of the experiments, with the differences first."""
    shown = ranked(data)[:MAX_ROWS]
    labels = [shortened(data.label(i), 44) for i in shown]
    if len(set(labels)) < len(labels):
        labels = [data.label(i) for i in shown]
    columns: dict[str, Sequence[str]] = {
        "experiment": labels,
        "sync": [_MARKS[data.synchronous(i)] for i in shown],
        "best": [_MARKS[data.under_best(i).holds] for i in shown],
        "share alone": [Figure(share_alone(data, i)) for i in shown],
        "": [_remark(data, i) for i in shown],
    }
    if data.best is None or data.verdict == FITS:
        del columns["best"]
    table = Table.from_columns(columns)
    legend = "sync: whether the synchronous mode explains it. share alone: how many schedules do."
    if "best" in columns:
        legend = (
            "sync, best: whether that schedule explains it. share alone: how many schedules do."
        )
    table.notes.append(legend)
    return cut_short(table, len(data.numbers))


def _why_barred(data: FitData, i: int) -> str:
    """Explain an experiment that percolation rules out."""
    _, reduced, where, negated, (mutant, starts) = data.problem.observations[i]
    fixed = {node: mutant.fixed[node] for node in where if node in mutant.fixed}
    if not negated:
        fixed = {node: k for node, k in fixed.items() if k not in values_of(where[node])}
    if fixed and (not negated or len(fixed) == len(where)):
        return f"{_named(data, [i])} contradicts itself, since it has {state_as_text(fixed)} fixed."
    state: dict[object, object] = {node: ks for node, ks in starts.items() if ks != (0,)}
    rest = "; others 0" if len(state) < len(reduced.model.nodes) else ""
    levels = shortened(state_as_text(state), 160) + rest if state else "all 0"
    return f"From this initial state the rules forbid {_named(data, [i])}, at any speeds: {levels}."


def _why_none_fits(data: FitData) -> str:
    """Name the conflict, and say whether it rests on the speeds. Or say where the search stuck."""
    search = data.search
    if data.verdict != IMPOSSIBLE:
        if search.suspects:
            return f"No drawn schedule explains both {_named(data, sorted(search.suspects[0]))}."
        is_stuck = search.stuck_at is not None and len(data.numbers) > 1
        return f"The search stuck at {_named(data, [search.stuck_at or 0])}." if is_stuck else ""
    if search.is_barred:
        return _why_barred(data, data.conflict[0])
    named = _named(data, data.conflict)
    if search.is_contradictory:
        settings = {data.problem.observations[i].setting for i in data.conflict}
        reason = "one initial state and one mutant cannot have both ends"
        if len(settings) > 1:
            reason = "their differences cannot influence the read-out"
        return f"{named} contradict each other, at any speeds: {reason}."
    text = f"No schedule of the space explains {named}{' together' if data.conflict[1:] else ''}."
    if not search.finished and data.conflict[1:]:
        text += " The search was cut short, so fewer of them may conflict too."
    if search.wider is not None:
        slowness = slowest_in(search.wider)
        return (
            f"{text} Wider speeds do, with a slowness of {slowness}: {shortened(search.wider, 120)}"
        )
    tried = ", though none was found among drawn schedules" if search.looked_wider else ""
    return f"{text} Wider speeds may do so{tried}."


def tendency(speeds: NodeSpeeds, exact: bool) -> str:
    """Say what the experiments imply for a node: "must" only if every fitting schedule was seen."""
    slownesses = [*speeds.shares]
    possible = [k for k, share in speeds.shares.items() if share]
    if exact and possible != slownesses:
        return f"must have slowness {listed(possible).replace(' and ', ' or ')}"
    mean_rank = sum(rank * share for rank, share in enumerate(speeds.shares.values()))
    lean = (mean_rank - (len(slownesses) - 1) / 2) / max(1, len(slownesses) - 1)
    if abs(lean) < speeds.shift / 3:
        return f"tends to have slowness {max(slownesses, key=speeds.shares.__getitem__)}"
    return f"tends to be {'slow' if lean > 0 else 'fast'}"


def _speeds(best: FitData) -> str:
    """Name the nodes whose speed the explained experiments constrain."""
    groups: dict[str, list[str]] = {}
    for speeds in best.speeds:
        if speeds.notable:
            groups.setdefault(tendency(speeds, best.exact), []).append(speeds.node)
    clauses = []
    for words, nodes in [*groups.items()][:3]:
        clauses.append(
            f"{listed(nodes, 4)} {words.replace('tends', 'tend') if nodes[1:] else words}"
        )
    if not clauses:
        return "No single node's speed is seen to be constrained."
    return f"{'; '.join(clauses)}. {hint('speeds()', '--format csv --speeds')} has every node."


def _artefact_notes(best: FitData) -> list[str]:
    """Warn of the experiments that constrain the speeds through artefacts."""
    notes = []
    for role, words in _ARTEFACT_NOTES.items():
        if subset := [i for i, found in best.artefacts.items() if found is role]:
            notes.append(
                f"For {_named(best, subset, 2)}, {words}, which the asynchronous and "
                "most-permissive modes lack."
            )
    if unchecked := [*best.artefacts.values()].count(Artefact.UNDETERMINED):
        experiments = counted(unchecked, "experiment")
        notes.append(
            f"For {experiments}, it is undetermined whether the speeds only avoid artefacts."
        )
    return notes


def _method(data: FitData) -> str:
    """Say how the share was found, and over which speeds."""
    space = data.problem.space
    speeds = f"Speeds: {space.words}{' (the default)' if space.assumed else ''}."
    if data.sample is None:
        return speeds
    if data.exact:
        return f"Exact. {speeds}"
    if data.sample.method == "solver":
        return f"All descend from one schedule: others may fit, and predict otherwise. {speeds}"
    low, high = map(one_in, data.bounds[1:])
    interval = "" if data.partly_measured or low == high else f": {low} to {high} (95% interval)"
    return f"Sampled with seed {data.search.seed}{interval}. {speeds}"


def _warnings(data: FitData) -> list[str]:
    """Say what is unproved, undecided or only a bound."""
    notes = []
    longer = f"A longer {hint('timeout=', '--timeout')}"
    if not data.finished and not data.interrupted:
        notes.append(f"The time ran out before the search had ended. {longer} may tell more.")
    if data.best and data.unexplained:
        n_gained = len(data.best.numbers) - sum(bool(data.synchronous(i)) for i in data.numbers)
        unproved = "" if data.optimal else "It is not proved that no schedule explains more. "
        weak = "With a free speed for each node, a few more rows are weak evidence. "
        more = f"{hint('The attribute best', '--format json')} has the speeds of the partial fit."
        notes.append(f"{unproved}{weak if n_gained > 0 else ''}{more}")
    if data.partly_measured:
        notes.append(
            f"The initial state of {_named(data, data.partly_measured, 2)} is searched along with "
            "the schedule, so shares are lower bounds."
        )
    marks = {data.synchronous(i) for i in data.numbers}
    if None in marks or not data.problem.undecided.isdisjoint(data.numbers):
        notes.append(
            "Undecided (?): some runs closed no cycle within the limits. They count neither for "
            "an experiment nor against it, so shares may be too low."
        )
    return notes


def _speed_table(best: FitData) -> list[Table]:
    """Make a table of the nodes whose speed is constrained, if any is."""
    rows = [speeds for speeds in best.speeds if speeds.notable]
    columns: dict[str, Sequence[str]] = {"node": [speeds.node for speeds in rows]}
    for k in sorted({k for speeds in rows for k in speeds.shares})[:12]:
        columns[f"slowness {k}"] = [Figure(percent(speeds.shares.get(k, 0))) for speeds in rows]
    table = Table.from_columns(columns)
    table.title = "The constrained nodes, with the share of each slowness"
    return [table] if rows else []


def fit_report(data: FitData) -> Report:
    """Report the verdict, the experiments, and what they say of the speeds."""
    best = data.best
    notes = [] if data.verdict == FITS else [_why_none_fits(data)]
    if best and not set(best.numbers) <= set(data.problem.certain):
        if best is data:
            notes.append(_speeds(best))
        elif best.simplest and best.simplest.slowed:
            notes.append(f"The best schedule has {_slowed(best)}.")
        notes += _artefact_notes(best)
    notes += [_method(data), *_warnings(data), *data.notes]
    folded = None if best is None else lambda: _speed_table(best)
    return Report(_headline(data), [_experiments(data)], [*filter(None, notes)], folded)
