"""The wording that displays of attractors share, and the table of one orbit."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

from ..._support._hints import hint
from ..._support._monitor import Stop
from ..._support._shares import interval
from ..._support._words import counted, listed, percent, shortened
from ...display._report import MAX_ROWS, Figure, Report, Table, headline_of, with_levels
from ...schedules._schedule import Schedule
from ._attractors import HIDDEN, Attractor, Counts, Phenotyped

STAR = "* marks a node that oscillates."
HIDDEN_NOTE = "A new fixed point (a hidden oscillation) oscillates within the step."
YES_OR_NO = {True: "yes", False: "no", None: "?"}

#: The table of an orbit looks for changes in at most this many substeps.
_MAX_SUBSTEPS = 1000


def under(schedule: Schedule) -> str:
    text = shortened(schedule, 48)
    return "under synchronous updating" if text == "synchronous" else f"under {text}"


def kind_of(attractor: Phenotyped) -> str:
    """Return the kind of an attractor, with its length if it is a cycle of steps."""
    return f"{attractor.length}-cycle" if (attractor.length or 1) > 1 else attractor.kind


def counts_in_words(counts: Counts) -> str:
    nouns = "steady state", HIDDEN, "cycle"
    return listed(counted(count, noun) for count, noun in zip(counts, nouns) if count)


def how_many(count: int, noun: str, stopped: Stop | None) -> str:
    """Count the results of a search, with a warning first if it stopped early."""
    if stopped is None:
        return counted(count, noun)
    cause = "" if stopped in (Stop.SAMPLING, Stop.FAILURE) else f", stopped by {stopped}"
    return f"Incomplete{cause}: {counted(count, noun)}"


def legend(attractors: Sequence[Phenotyped]) -> list[str]:
    """Return the line that explains * and hidden oscillations, where the attractors have any."""
    if any(attractor.kind == HIDDEN for attractor in attractors):
        return [f"{STAR} {HIDDEN_NOTE}"]
    return [] if all(attractor.steady for attractor in attractors) else [STAR]


def estimate(hits: int, draws: int) -> tuple[Figure, Figure]:
    """Return the cells of a sampled share and of its interval."""
    return Figure(percent(hits / draws)), Figure(" to ".join(map(percent, interval(hits, draws))))


def _changes(before: Mapping[str, int], after: Mapping[str, int]) -> str:
    """List as many of the nodes that rise or fall as fit in a cell."""
    changes = [
        node + ("↑" if level > before[node] else "↓")
        for node, level in after.items()
        if level != before[node]
    ]
    texts = (listed(changes, most) for most in range(5, 0, -1))
    return next((text for text in texts if len(text) <= 36), listed(changes, 1))


def moves_table(attractor: Attractor) -> Table:
    """Tabulate an orbit, with a row for each substep at which some node changes."""
    period = attractor.scheduled.timing.period
    n_substeps = min(attractor.length * period, _MAX_SUBSTEPS)
    orbit = attractor.scheduled.states(attractor.first, 1, n_substeps + 1)
    rows: list[list[str]] = [["", "", "(first state)"]]
    states = orbit[:1]
    for t, (before, after) in enumerate(itertools.pairwise(orbit)):
        if before != after:
            rows.append([Figure(t // period), Figure(t % period), _changes(before, after)])
            states.append(after)
    table = Table(["step", "substep", "changes"], rows[:MAX_ROWS])
    if len(rows) > MAX_ROWS or n_substeps < attractor.length * period:
        table.notes.append(f"The orbit continues; {hint('moves()', '--format csv')} has all of it.")
    return with_levels(table, states[:MAX_ROWS])


def cycle_report(attractor: Attractor, remark: str = "") -> Report:
    """Report on one attractor, with an optional second sentence in the headline."""
    basin = ""
    if attractor.basin is not None:
        basin = f", with a basin of {counted(attractor.basin, 'state')}"
    if attractor.steady:
        table = with_levels(Table(["kind"], [["steady"]]), [attractor])
        return Report(f"A steady state, fixed under every schedule{basin}.", [table])
    kind = HIDDEN if attractor.length == 1 else f"cycle of {attractor.length:,} steps"
    verb = "oscillates" if len(attractor.moving) == 1 else "oscillate"
    headline = headline_of(
        f"A {kind} {under(attractor.schedule)}{basin}.",
        remark,
        f"{listed(attractor.moving, 4)} {verb}.",
    )
    notes = [HIDDEN_NOTE] if attractor.kind == HIDDEN else []
    return Report(headline, [moves_table(attractor)], notes)
