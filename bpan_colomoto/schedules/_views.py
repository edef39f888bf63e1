"""What a space of schedules shows."""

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
    """A number of members of a space, with what they are."""
    return counted(count, *_UNITS[space.up_to])


def space_report(space: Family, first: Sequence[tuple[Schedule, int]]) -> Report:
    """The size of a space, and its first members."""
    size, exact = space.size()
    family = "block-sequential and block-parallel" if space.family == "both" else space.family
    given = {k: v for k, v in space.bounds().items() if v is not None}
    bounds = f", with {listed(f'{k}={shortened(v)}' for k, v in given.items())}" if given else ""
    headline = (
        f"{'' if exact else 'More than '}{members(size, space)} "
        f"of the {family} family on {counted(len(space.nodes), 'node')}{bounds}."
    )
    rows = [
        (Figure(rank), shortened(brief(mu), 90), Figure(number(weight)))
        for rank, (mu, weight) in enumerate(first)
    ]
    table = Table(["rank", "member", "weight"], rows)
    if size > len(rows):
        table.notes.append(f"The first {len(rows)} members. A weight is the size of the class.")
    return Report(headline, [table] if rows else [])
