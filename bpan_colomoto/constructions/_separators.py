"""The networks of the paper's section 3 that tell two inequivalent schedules apart."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from .._errors import ScheduleError
from ..model._levels import exactly
from ..model._model import Draft
from ..network._network import Network
from ..schedules._notation import as_schedule
from ..schedules._schedule import Schedule, name_order, node_names


class _Slot(NamedTuple):
    """Where a node sits, and how often a step updates it."""

    size: int
    column: int
    updates: int


_Slots = dict[str, _Slot]


def _slots(mu: Schedule | str, nu: Schedule | str, nodes: Any, up_to: str) -> tuple[_Slots, _Slots]:
    """Each node's o-block size and column, in two schedules that must differ."""
    pair = as_schedule(mu), as_schedule(nu)
    named = sorted({*pair[0].nodes, *pair[1].nodes}, key=name_order)
    names = node_names(named if nodes is None else nodes)
    if pair[0].equivalent(pair[1], up_to, names):
        raise ScheduleError(f'{mu} and {nu} are equivalent up to "{up_to}": no network differs.')

    def slots(schedule: Schedule) -> _Slots:
        whole = schedule.over(names)
        if any(None in oblock for oblock in whole.oblocks):
            raise ScheduleError(
                f"{schedule} needs idle slots, which the paper's proofs do not cover."
            )
        places = {n: (len(o), column) for o in whole.oblocks for column, n in enumerate(o)}
        return {n: _Slot(*places[n], whole.period // places[n][0]) for n in names}

    return slots(pair[0]), slots(pair[1])


def _draft(nodes: _Slots, levels: Mapping[str, int]) -> Draft:
    draft = Draft()
    for node in nodes:
        draft.declare(node, levels.get(node, 2) - 1)
    return draft


def _finished(draft: Draft) -> Network:
    """The nodes without a rule have one level, as in the paper."""
    return Network(draft.finish(stepwise=False)).fix(
        {n: 0 for n in draft.levels if n not in draft.targets}
    )


def _update_counter(first: _Slots, second: _Slots) -> Network | None:
    """Case 1 of Lemma 4: a node counts its updates, modulo the larger of their two numbers."""
    for node in first:
        if first[node].updates != second[node].updates:
            modulus = max(first[node].updates, second[node].updates)
            draft = _draft(first, {node: modulus})
            own = draft.levels[node]
            draft.set_by_level(
                node, [(k + 1, exactly(draft.gates, own, k)) for k in range(len(own))]
            )
            return _finished(draft)
    return None


def separate_steps(
    mu: Schedule | str, nu: Schedule | str, nodes: Any = None
) -> tuple[Network, dict[str, int]]:
    """Lemma 2: a network, and a state whose steps under the two schedules differ.

    The proof takes two nodes whose first updates come in different orders. There may be none, as
    for ``{(a,b),(c,d,e)}`` and ``{(a,d),(c,b,e)}``. Then some node is updated more often by one
    schedule, and the counter of Lemma 4 serves.

    Parameters
    ----------
    mu, nu : Schedule or str
        Two block-parallel schedules without idle slots.
    nodes : list of str, optional
        All the nodes. By default, those that either schedule names.

    Returns
    -------
    Network
        The network, which may be multi-valued.
    dict of str to int
        The state.

    Raises
    ------
    ScheduleError
        If the schedules have the same substeps.
    """
    first, second = _slots(mu, nu, nodes, "step")
    zeros = dict.fromkeys(first, 0)
    for i, j in itertools.permutations(first, 2):
        if (first[i].column <= first[j].column) != (second[i].column <= second[j].column):
            draft = _draft(first, {})
            (a,), (b,) = draft.levels[i], draft.levels[j]
            draft.targets = {i: [draft.gates.either(a, b)], j: [a]}
            return _finished(draft), zeros | {j: 1}
    counter = _update_counter(first, second)
    assert counter is not None
    return counter, zeros


def separate_limits(mu: Schedule | str, nu: Schedule | str, nodes: Any = None) -> Network:
    """Lemma 4: a network whose attractors have different lengths under the two schedules.

    The proof says that equal numbers of updates imply equal o-block sizes, which fails for
    ``{(a),(b)}`` and ``{(a,b)}``. Its case 2.1 covers such pairs all the same.

    Parameters
    ----------
    mu, nu : Schedule or str
        Two block-parallel schedules without idle slots.
    nodes : list of str, optional
        All the nodes. By default, those that either schedule names.

    Returns
    -------
    Network
        The network, which may be multi-valued.

    Raises
    ------
    ScheduleError
        If the schedules have the same substeps up to rotation.
    """
    first, second = _slots(mu, nu, nodes, "limit")
    return _update_counter(first, second) or _swap(first, second) or _ring(first, second)


def _swap(first: _Slots, second: _Slots) -> Network | None:
    """Cases 2.1 and 2.2.2: two nodes copy each other once a step, and swap only if they meet.

    Level ``2 * count + bit`` is the paper's pair of a bit and a count of updates.
    """

    def meet(a: _Slot, b: _Slot) -> bool:
        return (a.column - b.column) % math.gcd(a.size, b.size) == 0

    for i, j in itertools.combinations(first, 2):
        if meet(first[i], first[j]) != meet(second[i], second[j]):
            draft = _draft(first, {node: 2 * first[node].updates for node in (i, j)})
            gates = draft.gates
            for node, other in (i, j), (j, i):
                own, theirs = draft.levels[node], draft.levels[other]
                odd = gates.any_of(exactly(gates, theirs, k) for k in range(1, len(theirs) + 1, 2))
                size = len(own) + 1
                conditions = [((k + 2) % size, exactly(gates, own, k)) for k in range(2, size)]
                copying = own[1] ^ 1 if size > 2 else 1
                conditions += [
                    (2 % size + bit, gates.both(copying, odd ^ 1 ^ bit)) for bit in (0, 1)
                ]
                draft.set_by_level(node, conditions)
            return _finished(draft)
    return None


def _ring(first: _Slots, second: _Slots) -> Network:
    """Case 2.2.1: three nodes of one matrix pass a bit round, with its columns or against them."""

    def in_turn(slots: _Slots, i: str, j: str, k: str) -> bool:
        size, start = slots[i].size, slots[i].column
        same_matrix = slots[j].size == slots[k].size == size
        return (
            same_matrix and 0 < (slots[j].column - start) % size < (slots[k].column - start) % size
        )

    triples = itertools.permutations(first, 3)
    i, j, k = next(t for t in triples if in_turn(first, *t) and not in_turn(second, *t))
    draft = _draft(first, {})
    draft.targets = {i: draft.levels[k], j: draft.levels[i], k: draft.levels[j]}
    return _finished(draft)
