"""The asynchronous and most-permissive attractors, from AEON and mpbn."""

from __future__ import annotations

import itertools
import math
from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial

from ..._errors import LimitError, TimeLimitError
from ..._support import _workers
from ..._support._hints import fix_inputs
from ..._support._monitor import Stop, Watch
from ..._support._words import number
from ...adapters._export import WORD_CONSTANTS, boolean_rules
from ...adapters.tools import _modes
from ...model._encodings import without_fixed
from ...model._model import Model
from ...model._settling import settled
from ...model._starts import Starts
from ..dynamics._searches import REACHABLE
from ..dynamics._system import System
from ._starts import confined, exclusions, leaves_out
from ._state_sets import SetList, StateSet

ASYNCHRONOUS, MOST_PERMISSIVE = "asynchronous", "most-permissive"
MAX_ATTRACTORS = 10_000

_SEARCHES = {
    ASYNCHRONOUS: _modes.asynchronous_attractors,
    MOST_PERMISSIVE: _modes.minimal_trap_spaces,
}


def warm_up() -> None:
    """Have mpbn load in its worker while the schedules are analysed."""
    _workers.warm_up("mpbn")


def attractors_of(
    system: System, mode: str, limit: int | None, watch: Watch, starts: Starts | None = None
) -> SetList:
    """The attractors of a mode; with ``starts``, those that it reaches from any of them.

    The mode's tool runs in a worker, on the Boolean form of the nodes that can still move.
    """
    scope = "" if starts is None else REACHABLE
    net = system.net if starts is None else confined(system.net, starts)
    if starts is None or not leaves_out(net, starts):
        net, starts = settled(net), None
    if not net.stepwise and not net.is_boolean:
        raise LimitError("this multi-valued model jumps to its targets, and the mode needs steps.")
    settings = math.prod(len(starts[n]) if starts else net.max_levels[n] + 1 for n in net.inputs)
    if limit is None and settings > MAX_ATTRACTORS:
        raise LimitError(
            f"the free inputs can be set in {number(settings)} ways, each with attractors of its "
            f"own, and this mode lists up to {MAX_ATTRACTORS:,}. "
            f"{fix_inputs()}."
        )
    found: list[StateSet] = []
    stopped = None
    watch.stage(f"Searching the {mode} mode", None, "attractors")
    try:
        with closing(_search(net, mode, starts, watch)) as attractors:
            for attractor in attractors:
                if len(found) == (limit or MAX_ATTRACTORS):
                    stopped = Stop.LIMIT
                    break
                found.append(attractor)
                watch.tick(1)
    except TimeLimitError:
        stopped = Stop.TIMEOUT
    except KeyboardInterrupt:
        stopped = Stop.INTERRUPT
    return SetList(net.nodes, found, stopped, scope)


def _search(net: Model, mode: str, starts: Starts | None, watch: Watch) -> Generator[StateSet]:
    if starts and mode == ASYNCHRONOUS and (only := _only_attractor(settled(net), watch)):
        yield from only
        return
    fixed = {node: (net.fixed.get(node, 0), net.fixed.get(node, 0)) for node in net.nodes}
    if len(net.fixed) == len(net.nodes):
        yield StateSet(fixed, 1)
        return
    free = without_fixed(net)
    names = [f"x{i}" for i in range(free.circuit.inputs)]
    rules = boolean_rules(free, names, WORD_CONSTANTS)
    excluded = [] if starts is None else [*exclusions(free, starts, names)]
    search = partial(_SEARCHES[mode], excluded=excluded)
    with closing(_workers.stream(search, rules, watch)) as subcubes:
        for subcube, size in subcubes:
            ranges = dict(_ranges(free, subcube))
            if mode == MOST_PERMISSIVE:  # a subcube's size counts impossible codes too
                size = math.prod(high - low + 1 for low, high in ranges.values())
            yield StateSet(fixed | ranges, size)


def _only_attractor(net: Model, watch: Watch) -> list[StateSet]:
    """The asynchronous attractor of a model with just one, which every start reaches; or none.

    This is far quicker than following the starts. Trap spaces are asked first: they are cheap, and
    each holds an attractor.
    """
    if net.inputs:
        return []
    for asked in MOST_PERMISSIVE, ASYNCHRONOUS:
        with closing(_search(net, asked, None, watch)) as attractors:
            found = [*itertools.islice(attractors, 100)]  # to stop at 2 would often kill the worker
        if len(found) > 1:
            return []
    return found


def _ranges(net: Model, subcube: str) -> Iterator[tuple[str, tuple[int, int]]]:
    for node, span in net.spans.items():
        thresholds = subcube[span.start : span.stop]
        yield node, (thresholds.count("1"), len(span) - thresholds.count("0"))
