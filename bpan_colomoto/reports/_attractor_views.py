"""Reports on one model under given schedules: attractors, states, answers and comparisons."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._words import counted, listed, number, percent
from ..analysis._answers import Answer, Collision, States
from ..analysis._attractors import CYCLE, HIDDEN, Attractor, Attractors, Counts, Phenotyped
from ..analysis._basins import BasinEstimate
from ..analysis._compare import Comparison
from ..analysis._lineup import Line
from ..analysis._other_modes import StateSet, StateSets
from ..analysis._shares import interval
from ..analysis._stepping import Stepping
from ..schedules._schedule import Schedule
from ._report import MAX_ROWS, Figure, Report, Table, cut_short, with_levels
from ._views import shortened, view

#: A comparison with more attractors than this shows its summary alone.
MAX_LINED_UP = 50_000
STAR = "* marks a node that moves."
HIDDEN_NOTE = (
    "A hidden oscillation is a new fixed point: it moves within a step, and is back after."
)
_CAUSES = {"limit": "the limit", "timeout": "the timeout", "interrupt": "Ctrl-C"}


def under(schedule: Schedule) -> str:
    text = shortened(schedule)
    return "under synchronous updates" if text == "synchronous" else f"under {text}"


def kind_of(attractor: Phenotyped) -> str:
    """The kind of an attractor, with its length."""
    return f"{attractor.length}-cycle" if (attractor.length or 1) > 1 else attractor.kind


def _census(counts: Counts) -> str:
    nouns = "steady state", "hidden oscillation", "cycle"
    return listed(counted(count, noun) for count, noun in zip(counts, nouns) if count)


def _found(count: int, noun: str, stopped: str | None) -> str:
    if stopped is None:
        return counted(count, noun)
    return (
        f"Incomplete{f', stopped by {_CAUSES[stopped]}' if stopped in _CAUSES else ''}: "
        + counted(count, noun)
    )


def legend(attractors: Sequence[Phenotyped]) -> list[str]:
    notes = [STAR] if any(not attractor.steady for attractor in attractors) else []
    return notes + [HIDDEN_NOTE] * any(attractor.kind == HIDDEN for attractor in attractors)


def most_telling(result: Attractors, most: int) -> list[int]:
    """The places of the attractors to show: all, or those with the largest basins."""
    basins = result._found.basins
    if len(result) <= most or basins is None:
        return list(range(min(len(result), most)))
    least = np.partition(basins, -most)[-most]
    larger = np.flatnonzero(basins > least)
    return sorted(
        [*larger.tolist(), *np.flatnonzero(basins == least)[: most - len(larger)].tolist()]
    )


@view.register
def _attractors(result: Attractors) -> Report:
    what = " ".join(
        filter(None, [_found(len(result), "attractor", result._stopped), result._scope])
    )
    headline = f"{what} {under(result.schedule)}"
    if not result:
        return Report(headline + ".")
    places = most_telling(result, MAX_ROWS)
    shown, total = [result[i] for i in places], result._run.system.machine.states
    rows = [
        [Figure(i), kind_of(a)]
        + ([] if a.basin is None else [Figure(number(a.basin)), Figure(percent(a.basin / total))])
        for i, a in zip(places, shown)
    ]
    table = with_levels(Table(["#", "kind", "basin", "share"][: len(rows[0])], rows), shown)
    counted_basins = shown[0].basin is not None
    notes = legend(shown) + [f"Basins are out of {number(total)} states."] * counted_basins
    cut_short(table, len(result), "largest" if counted_basins else "first")
    return Report(f"{headline}: {_census(result._counts)}.", [table], notes)


def moves_table(attractor: Attractor) -> Table:
    """The orbit, with a row for each substep at which something moves."""
    run, period = attractor._run, attractor._run.timing.period
    count = min(attractor.length * period, 25 * MAX_ROWS)
    orbit = run.states(attractor._first, 1, count + 1)
    rows: list[list[str]] = [["", "", "start"]]
    states = orbit[:1]
    for t, (before, after) in enumerate(itertools.pairwise(orbit)):
        if before != after:
            changes = (
                f"{n}{'↑' if after[n] > before[n] else '↓'}" for n in after if after[n] != before[n]
            )
            rows.append([Figure(t // period), Figure(t % period), listed(changes, most=5)])
            states.append(after)
    table = Table(["step", "substep", "moves"], rows[:MAX_ROWS])
    if len(rows) > MAX_ROWS or count < attractor.length * period:
        table.notes.append("The orbit goes on; orbit() and moves() have all of it.")
    return with_levels(table, states[:MAX_ROWS])


@view.register
def _attractor(attractor: Attractor) -> Report:
    basin = (
        "" if attractor.basin is None else f", with a basin of {counted(attractor.basin, 'state')}"
    )
    if attractor.steady:
        table = with_levels(Table(["kind"], [["steady"]]), [attractor])
        return Report(f"A steady state, fixed under every schedule{basin}.", [table])
    headline = (
        f"A {kind_of(attractor)} {under(attractor.schedule)}{basin}: "
        f"{listed(attractor.moving)} {'moves' if len(attractor.moving) == 1 else 'move'}."
    )
    return Report(headline, [moves_table(attractor)], [HIDDEN_NOTE] * (attractor.kind == HIDDEN))


@view.register
def _state_sets(result: StateSets) -> Report:
    shown, headline = result[:MAX_ROWS], _found(len(result), "attractor", result._stopped)
    if not shown:
        return Report(headline + ".")
    rows = [(Figure(i), a.kind, Figure(number(a.size))) for i, a in enumerate(shown)]
    table = cut_short(with_levels(Table(["#", "kind", "states"], rows), shown), len(result))
    return Report(f"{headline}: {_census(result._counts)}.", [table], legend(shown))


@view.register
def _state_set(attractor: StateSet) -> Report:
    table = with_levels(Table(["kind"], [[attractor.kind]]), [attractor])
    headline = f"An attractor of {counted(attractor.size, 'state')}."
    return Report(headline, [table], legend([attractor]))


@view.register
def _states(result: States) -> Report:
    headline, shown = _found(len(result), result._noun, result._stopped), result[:MAX_ROWS]
    if not shown:
        return Report(headline + ".")
    other = HIDDEN if result._noun == "fixed point" else "not steady"
    rows = [(Figure(i), "steady" if state.steady else other) for i, state in enumerate(shown)]
    table = cut_short(with_levels(Table(["#", "kind"], rows), shown), len(result))
    return Report(f"{headline}, {int(result._steady.sum()):,} of them steady.", [table])


@view.register
def _basin_estimate(result: BasinEstimate) -> Report:
    places = sorted(range(len(result.draws)), key=lambda i: -result.draws[i])[:MAX_ROWS]
    shown = [result.attractors[i] for i in places]
    rows = [
        (Figure(i), kind_of(a), *estimate(result.draws[i], result.samples))
        for i, a in zip(places, shown)
    ]
    table = with_levels(Table(["#", "kind", "share", "95% interval"], rows), shown)
    headline = (
        f"Sampled: {counted(result.samples, 'random state')} reached "
        f"{counted(len(result.draws), 'attractor')} {under(result.attractors.schedule)}; "
        f"the largest basin has about {rows[0][2]} of the states."
    )
    notes = ["An attractor with a small basin may be missing.", *legend(shown)]
    return Report(headline, [cut_short(table, len(result.draws), "largest")], notes)


def estimate(hits: int, draws: int) -> tuple[Figure, Figure]:
    """A sampled share and its interval."""
    return Figure(percent(hits / draws)), Figure(" to ".join(map(percent, interval(hits, draws))))


@view.register
def _dynamics(dynamics: Stepping) -> Report:
    system = dynamics._system
    return Report(
        f"The dynamics of {counted(len(system.net.nodes), 'node')} ({system.bits} free bits) "
        f"{under(dynamics.schedule)}, with {counted(dynamics.period, 'substep')} in a step."
    )


@view.register
def _answer(answer: Answer) -> Report:
    evidence: Any = answer.witness if answer else answer.counterexample
    if isinstance(evidence, Collision):
        evidence = evidence[1:]
    if isinstance(evidence, tuple):
        evidence = dict(zip(["first", "second"], evidence))
    if not isinstance(evidence, Mapping) or not evidence:
        return Report(answer.text)
    if not isinstance(next(iter(evidence.values())), Mapping):
        evidence = {"witness" if answer else "counterexample": evidence}
    table = Table(["state"], [[str(label)] for label in evidence])
    return Report(answer.text, [with_levels(table, evidence.values())])


def mode_letters(result: Comparison) -> dict[str, str]:
    """A short name for each mode, to head a column."""
    known = {"synchronous": "sync", "asynchronous": "async", "most-permissive": "MP"}
    long = [label for label in result.status if label not in known and len(label) > 16]
    return {
        label: f"S{long.index(label) + 1}" if label in long else known.get(label, label)
        for label in result.status
    }


def _verdict(result: Comparison, lines: Sequence[Line] | None) -> str:
    """The answer to: which attractors are biology, and which come from the timing?"""
    results = result.attractors.values()
    steady = max(found._counts.steady for found in results)
    if lines is None:
        return f"{counted(steady, 'steady state')} hold under every timing."
    if len(results) == 1:
        return f"{counted(len(lines), 'attractor')} in one mode, with none to compare it to."
    shared = [
        line.attractor for line in lines if line.timing is False and not line.attractor.steady
    ]
    cycles = len({tuple(attractor.values()) for attractor in shared})
    robust = [counted(steady, "steady state")] * (steady > 0)
    robust += [counted(cycles, "oscillating phenotype")] * (cycles > 0)
    timed = [line.attractor.kind for line in lines if line.timing]
    verdict = f"In every mode: {listed(robust) or 'no attractor'}. "
    if timed:
        verdict += f"Dependent on timing: {_census(Counts(0, *map(timed.count, (HIDDEN, CYCLE))))}."
    else:
        verdict += "The modes do not differ."
    unfinished = sum(not found.complete for found in results)
    if unfinished:
        return f"Incomplete in {counted(unfinished, 'mode')}. " + verdict.replace(
            "The modes do not differ", "No difference was found"
        )
    return verdict


def _summary(result: Comparison, letters: Mapping[str, str]) -> Table:
    rows = []
    for label, found in result.attractors.items():
        name = f"{letters[label]} = {shortened(label)}" if letters[label][0] == "S" else label
        known = found.complete or len(found) > 0
        counts = (Figure(number(n) if known else "?") for n in (len(found), *found._counts))
        rows.append((label if letters[label] == label else name, *counts))
    table = Table(["mode", "attractors", "steady", "new fixed points", "cycles"], rows)
    failed = ((label, text) for label, text in result.status.items() if text != "ok")
    table.notes += [f"{shortened(label)} is {text}" for label, text in failed]
    return table


def _presence(line: Line, label: str, complete: bool) -> Figure:
    if label not in line.modes:
        return Figure("·" if complete else "?")
    basin = line.modes[label].basin
    return Figure("yes" if basin is None else number(basin))


@view.register
def _comparison(result: Comparison) -> Report:
    letters, found = mode_letters(result), result.attractors
    summary = _summary(result, letters)
    if sum(map(len, found.values())) > MAX_LINED_UP:
        note = "There are too many attractors to line up here. Fix inputs, or use to_frame()."
        return Report(_verdict(result, None), [summary], [note])
    lines, outside = result._lines[:MAX_ROWS], "none" if result.trap_spaces.complete else "?"
    rows = [
        (
            Figure(i),
            Figure(line.trap_space or outside),
            kind_of(line.attractor),
            {True: "yes", False: "no", None: "?"}[line.timing],
            *(_presence(line, label, found[label].complete) for label in found),
        )
        for i, line in enumerate(lines)
    ]
    table = Table(["#", "trap space", "kind", "timing", *letters.values()], rows)
    shown = [line.attractor for line in lines]
    cut_short(with_levels(table, shown), len(result._lines))
    notes = [
        "A mode that has the attractor shows its basin, or yes. Timing: whether the modes differ.",
        *legend(shown),
    ]
    notes += [
        f"In #{i}, {listed(a.moving, most=8)} {'moves' if len(a.moving) == 1 else 'move'}."
        for i, a in enumerate(shown)
        if a.kind == HIDDEN
    ][:8]
    if outside == "none" and any(line.trap_space is None for line in lines):
        notes.append("Trap space none: the attractor has no most-permissive counterpart.")
    return Report(_verdict(result, result._lines), [summary, table] if rows else [summary], notes)
