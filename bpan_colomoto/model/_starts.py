"""Sets of initial states, as users give them."""

from __future__ import annotations

from typing import Any

from .._errors import ModelError, suggestion
from .._support._words import listed
from ._model import Model, as_list

#: The levels at which each node may start, ascending. Every combination is one initial state.
Starts = dict[str, tuple[int, ...]]


class _GivenStarts(Starts):
    """Initial states, with the fixed levels that override levels that the user gave."""

    overruled: dict[str, int]


def overruled_note(starts: Starts | None) -> list[str]:
    """A note on the fixed levels that override the user's initial state, if there are any."""
    if not isinstance(starts, _GivenStarts) or not starts.overruled:
        return []
    levels = listed(f"{node}={level}" for node, level in starts.overruled.items())
    return [f"The fixed level overrides the given initial state: {levels} throughout each run."]


def starts_of(net: Model, initial: Any, what: str = "initial") -> Starts:
    """The initial states that ``initial`` stands for, with an entry for every node.

    It maps nodes, and ``...`` for the rest, to a level or to several. It may also be None, the name
    of a stored state, or a string with the level of each node. A node with no entry starts at each
    of its levels, and a fixed node always at its fixed level.
    """
    given = partial_state(net, initial, what)
    rest = given.pop(..., None)
    starts = {node: _levels(net, node, levels, what) for node, levels in given.items()}
    result = _GivenStarts()
    result.overruled = {}
    for node, level in net.fixed.items():
        if node in starts and level not in starts[node]:
            result.overruled[node] = level
        starts[node] = (level,)
    for node in net.nodes:
        if node not in starts:
            every = tuple(range(net.max_levels[node] + 1))
            starts[node] = every if rest is None else _levels(net, node, rest, what)
    result.update((node, starts[node]) for node in net.nodes)
    return result


def partial_state(net: Model, initial: Any, what: str) -> dict[Any, Any]:
    """Any form of ``initial`` as a new dict, whose levels are not yet checked."""
    if initial is None:
        return {}
    if isinstance(initial, str):
        if initial in net.initial_states:
            return dict(net.initial_states[initial])
        digits = initial.split(",") if "," in initial else list(initial)
        if len(digits) == len(net.nodes) and all(d.isdecimal() and len(d) < 4 for d in digits):
            return dict(zip(net.nodes, map(int, digits)))
        stored = listed(f'"{name}"' for name in net.initial_states) or "none"
        raise ModelError(
            f'{what} is "{initial}", but needs a level for each of the nodes, or the name of a '
            f"stored state. The model stores {stored}.{suggestion(initial, net.initial_states)}"
        )
    if not hasattr(initial, "items"):
        raise ModelError(f"{what} must map nodes to levels, but is {initial!r}.")
    return dict(initial.items())


def _levels(net: Model, node: str, given: Any, what: str) -> tuple[int, ...]:
    """Check one level or several of a node, and sort them."""
    net.check_node(node, what)
    if not (levels := as_list(given)):
        raise ModelError(f"{what} gives {node} an empty choice of levels.")
    return tuple(sorted({net.checked({node: level}, what)[node] for level in levels}))
