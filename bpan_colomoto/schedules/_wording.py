"""Schedules described in words. Two different schedules never get the same description."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from .._support._words import counted, listed
from ._block_parallel import BlockParallel
from ._schedule import OBlock, Schedule, name_order


def slowed_in_words(schedule: Schedule, least: Mapping[str, int]) -> str:
    """Describe the nodes that are late, or slower than their ``least`` slowness (by default 1).

    >>> slowed_in_words(bpan.parse_schedule("{(a,_,_),(_,b),(c,_),(d,_),(e)}"), {})
    'c and d twice as slow, b twice as slow (1 substep late), a three times slower'
    >>> slowed_in_words(bpan.parse_schedule("{(b,a)}"), {})
    'b then a taking turns, twice as slow'
    """
    if not isinstance(schedule, BlockParallel):
        return f"the {counted(schedule.period, 'block')} {schedule} in turn"
    groups: dict[tuple[int, int], list[str]] = {}
    shared = []
    for oblock in schedule.oblocks:
        phase, node = next((t, node) for t, node in enumerate(oblock) if node is not None)
        if oblock.count(None) < len(oblock) - 1:
            shared.append(oblock)
        elif len(oblock) > 1 and (len(oblock), phase) != (least.get(node, 1), 0):
            groups.setdefault((len(oblock), phase), []).append(node)
    parts = [f"{_all(nodes)} {_speed(*speed)}" for speed, nodes in sorted(groups.items())]
    if not parts and not shared:
        return "every node at its fastest" if schedule.slowed else "all nodes at one speed"
    return "; ".join(filter(None, [", ".join(parts), *sorted(map(_turns, shared))]))


def _all(nodes: Iterable[str]) -> str:
    names = sorted(nodes, key=name_order)
    return listed(names, len(names))


def _speed(slowness: int, phase: int = 0) -> str:
    times = {2: "twice as slow", 3: "three times slower", 4: "four times slower"}
    late = f" ({counted(phase, 'substep')} late)" if phase else ""
    return times.get(slowness, f"{slowness} times slower") + late


def _turns(oblock: OBlock) -> str:
    order = " then ".join(node or "a pause" for node in oblock)
    return f"{order} taking turns, {_speed(len(oblock))}"
