"""A schedule that creates a fixed point, with the schedule as part of the problem.

Each node takes a column of a matrix, or a slowness and a phase, and then keeps its value at the
substeps at which it is not due. The solver looks for a state that is not steady, and that the step
returns to.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

from ..._support._monitor import Monitor
from ...model._circuit import FALSE
from ...model._encodings import Machine
from ...schedules._speeds import FAST, SlownessAndPhase, speeds_of
from .._goal import Goal
from .._states import Subcube
from .._timing import check_unrolling, feedback_core
from ._solver import Solver

#: Past this many, ask first whether any number will do: counting them makes a proof harder.
_FEW_SLOWED = 3


def new_fixed_point(
    machine: Machine,
    nodes: Sequence[int],
    heights: Sequence[Sequence[int]],
    goal: Goal,
    monitor: Monitor,
) -> tuple[list[int], int] | None:
    """A filling, as places in ``nodes``, and a state that leads to the fixed point; or None."""
    period, kept = math.lcm(*map(len, heights)), _kept(machine, goal)
    check_unrolling(machine, period)
    columns = [(len(matrix), c, height) for matrix in heights for c, height in enumerate(matrix)]
    with Solver(monitor) as solver:
        takes = {
            place: solver.variables(len(columns))
            for place in _candidates(machine, nodes, kept, sum(map(sum, heights)))
        }
        for choices in takes.values():
            solver.require(solver.count_at_least(choices, 2)[2] ^ 1)
        for c, (_, _, height) in enumerate(columns):
            solver.require_count([choices[c] for choices in takes.values()], height)

        def waiting(t: int) -> dict[int, list[int]]:
            later = [c for c, (size, column, _) in enumerate(columns) if column != t % size]
            return {nodes[place]: [choices[c] for c in later] for place, choices in takes.items()}

        start = _hidden_oscillation(solver, machine, period, waiting, goal, monitor)
        if not solver.solve():
            return None
        chosen = {place: solver.value(choices) for place, choices in takes.items()}
        filling = [p for c in range(len(columns)) for p, bits in chosen.items() if bits >> c & 1]
        return filling, solver.value(start)


def fixed_point_by_speeds(
    machine: Machine,
    slowness: Mapping[int, Sequence[int]],
    period: int,
    most_slowed: int,
    goal: Goal,
    monitor: Monitor,
) -> tuple[dict[int, SlownessAndPhase], int] | None:
    """Speeds of this period that slow fewest nodes, and a state that leads to the fixed point.

    None if that takes more than ``most_slowed`` nodes.
    """
    check_unrolling(machine, period)
    with Solver(monitor) as solver:
        takes: dict[int, dict[SlownessAndPhase, int]] = {}
        for node, choices in slowness.items():
            speeds = speeds_of(k for k in choices if period % k == 0)
            takes[node] = dict(zip(speeds, solver.variables(len(speeds))))
            solver.require_count([*takes[node].values()], 1)
        everyone = [(k, x) for own in takes.values() for (k, _), x in own.items()]
        # The period is the least common multiple: no smaller one will do for every slowness.
        for smaller in (d for d in range(1, period // 2 + 1) if period % d == 0):
            solver.require(*(x for k, x in everyone if smaller % k))

        def waiting(t: int) -> dict[int, list[int]]:
            return {n: [x for (k, p), x in own.items() if t % k != p] for n, own in takes.items()}

        start = _hidden_oscillation(solver, machine, period, waiting, goal, monitor)
        optional = [own[FAST] ^ 1 for own in takes.values() if FAST in own]
        most, found = most_slowed - (len(takes) - len(optional)), None
        # Allow twice as many slowed nodes until there is a solution, and then halve the gap.
        least = 0
        while least <= most:
            bound = min(2 * least + 1, most) if found is None else (least + most) // 2
            within = (
                [solver.count_at_least(optional, bound + 1)[-1] ^ 1]
                if bound < len(optional)
                else []
            )
            if solver.solve(*within):
                chosen = {n: p for n, own in takes.items() for p in own if solver.value([own[p]])}
                found, most = (chosen, solver.value(start)), solver.value(optional).bit_count() - 1
            else:
                least = bound + 1
                if found is None and least > _FEW_SLOWED and not solver.solve():
                    return None
        return found


def _kept(machine: Machine, goal: Goal) -> list[int]:
    asked = sum(mask for mask, _ in goal.where)
    return feedback_core(machine, [bit for bit in range(machine.bits) if asked >> bit & 1])


def _hidden_oscillation(
    solver: Solver,
    machine: Machine,
    period: int,
    waiting: Callable[[int], Mapping[int, list[int]]],
    goal: Goal,
    monitor: Monitor,
) -> list[int]:
    """Require a new fixed point that fits the goal, and give its literals.

    ``waiting(t)`` has, for some nodes, the literals of which any keeps the node from its update.
    """
    asked, kept = sum(mask for mask, _ in goal.where), _kept(machine, goal)
    start = state = solver.state(machine, Subcube())
    moved = [FALSE] * machine.bits
    for t in range(period):
        updated = solver.apply(machine.circuit, state)
        if t == 0:
            solver.require(*(solver.differ(start[bit], updated[bit]) for bit in kept))
        for node, waits in waiting(t).items():
            for bit in machine.words[node]:
                updated[bit] = solver.choose(solver.any_of(waits), state[bit], updated[bit])
        state = updated
        for bit in (bit for bit in kept if asked >> bit & 1):
            moved[bit] = solver.either(moved[bit], solver.differ(start[bit], state[bit]))
        monitor.tick()
    solver.require_same([start[bit] for bit in kept], [state[bit] for bit in kept])
    for mask, keys in goal.where:
        word = machine.words[machine.masks.index(mask)]
        moves = solver.any_of(moved[bit] for bit in word)
        at = (solver.all_of(start[bit] ^ ~levels >> bit & 1 for bit in word) for _, levels in keys)
        solver.require(
            *(moves if own else solver.both(moves ^ 1, x) for (own, _), x in zip(keys, at))
        )
    return start


def _candidates(machine: Machine, nodes: Sequence[int], kept: list[int], cells: int) -> list[int]:
    """The nodes whose timing can matter, and enough of the others to fill every cell.

    Fixed nodes, inputs and nodes below every loop are interchangeable.
    """
    outputs = machine.circuit.outputs
    active = {bit for bit in kept if outputs[bit] != 2 * bit + 2}
    inert = [p for p, node in enumerate(nodes) if active.isdisjoint(machine.words[node])]
    return sorted(set(range(len(nodes))).difference(inert[cells:]))
