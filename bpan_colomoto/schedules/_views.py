"""The display of a space of schedules."""

from __future__ import annotations

from collections.abc import Sequence

from .._support._words import counted, listed, number, shortened
from ..display._report import Figure, Report, Table
from ._block_parallel import brief
from ._family import Family
from ._schedule import Schedule

MEMBERS_SHOWN = 8

_UNITS = {
    None: ("schedule", "schedules"),
    "step": ("step class", "step classes"),
    "limit": ("limit class", "limit classes"),
}


def members(count: int, space: Family) -> str:
    """Format a number of members of a space, as schedules or as classes."""
    return counted(count, *_UNITS[space.up_to])


def _abridged(schedule: Schedule) -> str:
    """Cut out the middle of a long text, since consecutive members differ at its end."""
    text = str(schedule)
    return text if len(text) <= 70 else f"{text[:25]}…{text[-44:]}"


def space_report(space: Family, first: Sequence[tuple[Schedule, int]]) -> Report:
    """Report the size of a space, and its first members with their weights."""
    size, exact = space.size()
    family = "block-sequential and block-parallel" if space.family == "both" else space.family
    given = [
        f"{name}={shortened(value)}" for name, value in space.bounds().items() if value is not None
    ]
    bounds = f", with {listed(given)}" if given else ""
    headline = (
        f"{'' if exact else 'More than '}{members(size, space)} "
        f"of the {family} family on {counted(len(space.nodes), 'node')}{bounds}."
    )
    rows = [
        (Figure(rank), _abridged(brief(mu)), Figure(number(weight)))
        for rank, (mu, weight) in enumerate(first)
    ]
    table = Table(["rank", "member", "weight"], rows)
    if size > len(rows):
        table.notes.append(f"The first {len(rows)} members are shown.")
    if space.up_to is not None:
        table.notes.append("weight: the number of schedules in the member's class.")
    return Report(headline, [table] if rows else [])
