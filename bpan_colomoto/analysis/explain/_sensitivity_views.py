"""The report on a sensitivity."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..._support._words import counted, listed, percent
from ...display._report import Figure, Report, Table, cut_short
from ...schedules._speeds import Speeds, speeds_in_words
from ..dynamics._views import estimate
from ._contrasts import MIXED, Contrasts, Ratio

_ROWS = 12
#: The headline leaves out a node whose effect is below this part of the strongest.
_WORTH_NAMING = 0.1


def _share(result: Contrasts, ratio: Ratio) -> Figure:
    if not ratio.total:
        return Figure("·")
    return Figure("{} ({})".format(*estimate(*ratio)) if result.sampled else percent(ratio.share))


def _points(difference: float) -> Figure:
    return Figure("·" if math.isnan(difference) else f"{100 * difference:+z.1f}")


def _contrast_table(result: Contrasts, size: int, headers: list[str], source: str) -> Table:
    """The strongest nodes (size 1) or pairs (size 2)."""
    groups = result.ranked(size)
    shown = groups[: _ROWS // size]
    sizes = {s for group in shown for s in result.by_size.get(group, ())} - {MIXED}
    columns = [] if result.sampled else sorted(sizes)
    baseline = result.baseline if size == 1 else None
    rows = []
    for group in shown:
        outside, inside = result.contrast(*group)
        cells = [_share(result, outside), _share(result, inside)]
        cells.append(_points(inside.share - outside.share))
        if baseline is not None:
            change = result.change(*group)
            cells.append(_points(math.nan if change is None else change.points))
        by_size = (result.by_size.get(group, {}).get(s, Ratio(0, 0)) for s in columns)
        rows.append((" & ".join(group), *cells, *(_share(result, ratio) for ratio in by_size)))
    beyond = [] if baseline is None else ["beyond baseline"]
    table = Table([*headers, "change", *beyond, *(f"size {s}" for s in columns)], rows)
    return cut_short(table, len(groups), "strongest", source)


def _headline(result: Contrasts) -> str:
    """The nodes that surely matter most, and how common the outcome is."""
    strongest = [node for (node,) in result.ranked(1)[:3] if result.effect(node) > 0]
    leaders = []
    for node in strongest:
        if result.effect(node) >= _WORTH_NAMING * result.effect(strongest[0]):
            fast, slowed = result.contrast(node)
            leaders.append(f"{node} ({percent(fast.share)} fast, {percent(slowed.share)} slowed)")
    verb = "matters" if len(leaders) == 1 else "matter"
    who = f"{listed(leaders)} {verb} most" if leaders else "No node's speed is seen to matter"
    if result.sampled:
        scope = counted(result.overall.total, f"drawn {result.unit}")
    elif isinstance(result.space, Speeds):
        scope = f"the {result.unit}s"
    else:
        scope = counted(result.overall.total, result.unit)
    headline = (
        f"{'Sampled: ' if result.sampled else ''}{who} for {result.outcome}, "
        f"which {percent(result.overall.share)} of {scope} give."
    )
    if result.shown_new is not None and result.overall.shown:
        share = percent(result.shown_new / result.overall.total)
        headline += f" Under {share}, its phenotype is new too."
    if leaders and (baseline := _baseline(result)) not in (None, _points(0)):
        headline += f" Slowing a node that does nothing gives {baseline} points."
    return headline


def _baseline(result: Contrasts) -> str | None:
    sides = result.baseline
    return None if sides is None else _points(sides[1].share - sides[0].share)


def _notes(result: Contrasts) -> Iterator[str]:
    """What the baseline is, and what the shares are of."""
    space = result.space
    idle = "cannot influence the fate" if result.unit == "run" else "moves in no attractor"
    if baseline := _baseline(result):
        yield (
            f"The baseline is {baseline} points: the change from slowing a node that {idle} "
            f"({listed(result.baseline_nodes, 3)}), which alters only the rest of the "
            "schedule. Nodes are ranked by how far they depart from it."
        )
    elif result.outcome.by_length:
        yield (
            "The period alone can cause a change, since slowing any node alters it. No input or "
            "fixed node varies here, to give a baseline for that."
        )
    elif not isinstance(space, Speeds):
        yield (
            "A slowed node shares its o-block, so the period alone, or its partners, can cause a "
            "change. No input or fixed node varies here, to give a baseline for that."
        )
    basis = f"Shares are of the {result.unit}s of each kind, and changes are in points."
    if isinstance(space, Speeds):
        yield f"{basis} They go by the chance of each timing, with {speeds_in_words(space)}."
        yield "A pair is together when both are slowed."
    else:
        yield basis
    if result.sampled:
        yield "Brackets hold 95% intervals."
    else:
        yield "Size is that of the o-block: a node of size 3 is 3 times slower."


def sensitivity_report(result: Contrasts) -> Report:
    tables = [
        _contrast_table(result, 1, ["node", "fast", "slowed"], "to_frame()"),
        _contrast_table(result, 2, ["pair", "apart", "together"], "pairs()"),
    ]
    return Report(
        _headline(result),
        [table for table in tables if table.rows],
        [*_notes(result), *result.notes],
    )
