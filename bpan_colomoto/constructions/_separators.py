"""The networks of the paper's section 3 on which two inequivalent schedules differ."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from .._errors import ScheduleError
from ..model._circuit import TRUE
from ..model._levels import exactly
from ..model._model import Draft
from ..network._network import Network
from ..schedules._notation import as_schedule
from ..schedules._schedule import Schedule, name_order, node_names


class _Slot(NamedTuple):
    """The size of a node's o-block, its column in it, and its number of updates in a step."""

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
        slot_of = {}
        for oblock in whole.oblocks:
            for column, node in enumerate(oblock):
                slot_of[node] = _Slot(len(oblock), column, whole.period // len(oblock))
        return {node: slot_of[node] for node in names}

    return slots(pair[0]), slots(pair[1])


def _draft(nodes: _Slots, n_levels: Mapping[str, int]) -> Draft:
    """Declare the nodes. Each is Boolean, unless ``n_levels`` gives it a number of levels."""
    draft = Draft()
    for node in nodes:
        draft.declare(node, n_levels.get(node, 2) - 1)
    return draft


def _finished(draft: Draft) -> Network:
    """Finish the network. Nodes without a rule are fixed at 0: the paper gives them one level."""
    unused = {node: 0 for node in draft.levels if node not in draft.targets}
    return Network(draft.finish(stepwise=False)).fix(unused)


def _update_counter(first: _Slots, second: _Slots) -> Network | None:
    """Case 1 of Lemma 4: a node counts its updates, modulo the larger of their two numbers."""
    for node in first:
        if first[node].updates != second[node].updates:
            modulus = max(first[node].updates, second[node].updates)
            draft = _draft(first, {node: modulus})
            count = draft.levels[node]
            increments = [(k + 1, exactly(draft.gates, count, k)) for k in range(len(count))]
            draft.set_by_level(node, increments)
            return _finished(draft)
    return None


def separate_steps(
    mu: Schedule | str, nu: Schedule | str, nodes: Any = None
) -> tuple[Network, dict[str, int]]:
    """Lemma 2: a network, and a state whose steps under the two schedules differ.

    The proof takes two nodes whose first updates come in different orders. There may be none, as
    for ``{(a,b),(c,d,e)}`` and ``{(a,d),(c,b,e)}``. Then some node is updated more often by one
    schedule, and the counter of Lemma 4 is used.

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
            (x_i,) = draft.levels[i]
            (x_j,) = draft.levels[j]
            draft.targets = {i: [draft.gates.either(x_i, x_j)], j: [x_i]}
            return _finished(draft), zeros | {j: 1}
    counter = _update_counter(first, second)
    assert counter is not None
    return counter, zeros


def separate_limits(mu: Schedule | str, nu: Schedule | str, nodes: Any = None) -> Network:
    """Lemma 4: a network whose attractors have different lengths under the two schedules.

    The proof says that equal numbers of updates imply equal o-block sizes, which fails for
    ``{(a),(b)}`` and ``{(a,b)}``. Its case 2.1 still covers such pairs.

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
    """Cases 2.1 and 2.2.2: two nodes copy each other once a step.

    They swap their bits only if some substep updates both.
    """

    def share_a_substep(a: _Slot, b: _Slot) -> bool:
        return (a.column - b.column) % math.gcd(a.size, b.size) == 0

    for i, j in itertools.combinations(first, 2):
        if share_a_substep(first[i], first[j]) != share_a_substep(second[i], second[j]):
            draft = _draft(first, {node: 2 * first[node].updates for node in (i, j)})
            _copy_once_a_step(draft, i, j)
            _copy_once_a_step(draft, j, i)
            return _finished(draft)
    return None


def _copy_once_a_step(draft: Draft, node: str, source: str) -> None:
    """Give a node the rule that counts its updates, and copies the source's bit at count 0.

    Level ``2 * count + bit`` is the paper's pair of a bit and a count of updates.
    """
    gates = draft.gates
    levels = draft.levels[node]
    n_levels = len(levels) + 1
    source_levels = draft.levels[source]
    odd_levels = range(1, len(source_levels) + 1, 2)
    source_bit = gates.any_of(exactly(gates, source_levels, level) for level in odd_levels)
    conditions = [
        ((level + 2) % n_levels, exactly(gates, levels, level)) for level in range(2, n_levels)
    ]
    count_is_zero = levels[1] ^ 1 if n_levels > 2 else TRUE
    after_copy = 2 % n_levels
    conditions.append((after_copy, gates.both(count_is_zero, source_bit ^ 1)))
    conditions.append((after_copy + 1, gates.both(count_is_zero, source_bit)))
    draft.set_by_level(node, conditions)


def _ring(first: _Slots, second: _Slots) -> Network:
    """Case 2.2.1: three nodes of one matrix copy each other in a ring.

    The ring has the order of the columns in the first schedule, and not in the second.
    """

    def in_column_order(slots: _Slots, i: str, j: str, k: str) -> bool:
        size = slots[i].size
        if slots[j].size != size or slots[k].size != size:
            return False
        columns_to_j = (slots[j].column - slots[i].column) % size
        columns_to_k = (slots[k].column - slots[i].column) % size
        return 0 < columns_to_j < columns_to_k

    i, j, k = next(
        triple
        for triple in itertools.permutations(first, 3)
        if in_column_order(first, *triple) and not in_column_order(second, *triple)
    )
    draft = _draft(first, {})
    draft.targets = {i: draft.levels[k], j: draft.levels[i], k: draft.levels[j]}
    return _finished(draft)
