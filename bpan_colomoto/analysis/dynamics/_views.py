"""The words for attractors, and the report on one orbit."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

from ..._support._hints import hint
from ..._support._monitor import Stop
from ..._support._shares import interval
from ..._support._words import counted, listed, percent, shortened
from ...display._report import MAX_ROWS, Figure, Report, Table, with_levels
from ...schedules._schedule import Schedule
from ._attractors import HIDDEN, Attractor, Counts, Phenotyped

STAR = "* marks a node that moves."
HIDDEN_NOTE = (
    "A hidden oscillation is a new fixed point: it moves within a step, and is back after."
)


def under(schedule: Schedule) -> str:
    text = shortened(schedule)
    return "under synchronous updates" if text == "synchronous" else f"under {text}"


def kind_of(attractor: Phenotyped) -> str:
    """The kind of an attractor, with its length."""
    return f"{attractor.length}-cycle" if (attractor.length or 1) > 1 else attractor.kind


def counts_in_words(counts: Counts) -> str:
    nouns = "steady state", "hidden oscillation", "cycle"
    return listed(counted(count, noun) for count, noun in zip(counts, nouns) if count)


def how_many(count: int, noun: str, stopped: Stop | None) -> str:
    if stopped is None:
        return counted(count, noun)
    cause = "" if stopped in (Stop.SAMPLING, Stop.FAILURE) else f", stopped by {stopped}"
    return f"Incomplete{cause}: {counted(count, noun)}"


def legend(attractors: Sequence[Phenotyped]) -> list[str]:
    notes = [STAR] if any(not attractor.steady for attractor in attractors) else []
    return [*notes, HIDDEN_NOTE] if any(a.kind == HIDDEN for a in attractors) else notes


def _changes(before: Mapping[str, int], after: Mapping[str, int]) -> str:
    """As many of the nodes that rise or fall as fit in a cell."""
    changes = [n + "↓↑"[after[n] > before[n]] for n in after if after[n] != before[n]]
    texts = (listed(changes, most) for most in range(5, 0, -1))
    return next((text for text in texts if len(text) <= 48), listed(changes, 1))


def moves_table(attractor: Attractor) -> Table:
    """The orbit, with a row for each substep at which something moves."""
    scheduled, period = attractor.scheduled, attractor.scheduled.timing.period
    count = min(attractor.length * period, 25 * MAX_ROWS)
    orbit = scheduled.states(attractor.first, 1, count + 1)
    rows: list[list[str]] = [["", "", "start"]]
    states = orbit[:1]
    for t, (before, after) in enumerate(itertools.pairwise(orbit)):
        if before != after:
            rows.append([Figure(t // period), Figure(t % period), _changes(before, after)])
            states.append(after)
    table = Table(["step", "substep", "moves"], rows[:MAX_ROWS])
    if len(rows) > MAX_ROWS or count < attractor.length * period:
        whole = hint("orbit() and moves() have", "--format csv has")
        table.notes.append(f"The orbit goes on; {whole} all of it.")
    return with_levels(table, states[:MAX_ROWS])


def cycle_report(attractor: Attractor) -> Report:
    basin = (
        "" if attractor.basin is None else f", with a basin of {counted(attractor.basin, 'state')}"
    )
    if attractor.steady:
        table = with_levels(Table(["kind"], [["steady"]]), [attractor])
        return Report(f"A steady state, fixed under every schedule{basin}.", [table])
    headline = (
        f"A {kind_of(attractor)} {under(attractor.scheduled.schedule)}{basin}: "
        f"{listed(attractor.moving)} {'moves' if len(attractor.moving) == 1 else 'move'}."
    )
    return Report(
        headline, [moves_table(attractor)], [HIDDEN_NOTE] if attractor.kind == HIDDEN else []
    )


def estimate(hits: int, draws: int) -> tuple[Figure, Figure]:
    """A sampled share and its interval."""
    return Figure(percent(hits / draws)), Figure(" to ".join(map(percent, interval(hits, draws))))
