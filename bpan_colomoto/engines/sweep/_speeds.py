"""The members of a space of speeds as arrays: a range of ranks, or of random draws.

Layout: a row of slownesses and a row of phases for each schedule, with an entry for each node.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...model._encodings import Machine
from .._jit import GOLDEN, Array, kernel, mixed
from ._batch import Batch, narrowest, nodes_with_bits
from ._sensitivity_counts import SlownessRows

#: For each group of nodes, how many have each slowness: pairs of a slowness and a count.
SlownessCounts = tuple[tuple[tuple[int, int], ...], ...]

#: An int64 that is larger than any offset within a batch.
_NEVER_REACHED = 2**62
_CELLS_PER_BATCH = 2**20


@dataclass(frozen=True)
class SpeedRanks:
    """Consecutive schedules with the given numbers of nodes at each slowness.

    The slownesses are the most significant part of a rank, and the phases the least. One rotation
    of each schedule is listed: a node's phase stays below the gcd of its slowness and the period of
    the nodes before it.
    """

    #: The machine's nodes, group by group.
    nodes: tuple[int, ...]
    sizes: SlownessCounts
    #: A multiple of the slownesses, which other nodes may have raised.
    period: int
    first: int
    size: int

    def speeds(self, first: int, size: int) -> tuple[Array, Array]:
        """Return the slownesses and the phases of ``size`` ranks, from ``first`` on."""
        phasings = phasings_of(self.sizes)
        rank, offset = divmod(first, phasings)
        arrangement, phase_rank = np.divmod(
            offset + np.arange(size, dtype=np.int64), min(phasings, _NEVER_REACHED)
        )
        slowness = [_arrangement(self.sizes, rank + i) for i in range(arrangement[-1] + 1)]
        shape = len(slowness), len(self.nodes)
        radices = np.array([*map(_phase_radices, slowness)], np.int64).reshape(shape)[arrangement]
        phases = np.empty(radices.shape, np.uint32)
        for node in reversed(range(len(self.nodes))):
            phase_rank, phases[:, node] = np.divmod(phase_rank, radices[:, node])
        return np.array(slowness, np.uint32).reshape(shape)[arrangement], phases

    def batches(self, machine: Machine, most: int) -> Iterator[Batch]:
        for done in range(0, self.size, most):
            slowness, phases = self.speeds(self.first + done, min(most, self.size - done))
            yield _batch(machine, self.nodes, slowness, phases, self.period)

    def sensitivity_counts(self) -> SlownessRows:
        return SlownessRows()


def arrangements_of(sizes: SlownessCounts) -> int:
    """Count the ways to give these slownesses to the nodes."""
    return math.prod(_multinomial([count for _, count in group]) for group in sizes)


def period_of(sizes: SlownessCounts) -> int:
    return math.lcm(*(k for group in sizes for k, _ in group))


def phasings_of(sizes: SlownessCounts) -> int:
    """Count the ways to give phases to nodes with these slownesses, up to rotation."""
    return math.prod(k**count for group in sizes for k, count in group) // period_of(sizes)


def _multinomial(counts: Sequence[int]) -> int:
    return math.prod(map(math.comb, itertools.accumulate(counts), counts))


def _arrangement(sizes: SlownessCounts, rank: int) -> list[int]:
    """Return the slowness of each node in the arrangement with this rank."""
    slowness = []
    for group in sizes:
        remaining = dict(group)
        ways = _multinomial([*remaining.values()])
        rank, rank_in_group = divmod(rank, ways)
        for n_remaining in range(sum(remaining.values()), 0, -1):
            for k in remaining:
                if rank_in_group < (with_k := ways * remaining[k] // n_remaining):
                    break
                rank_in_group -= with_k
            slowness.append(k)
            ways = with_k
            remaining[k] = remaining[k] - 1
    return slowness


def _phase_radices(slowness: list[int]) -> list[int]:
    """Return how many phases of each node are listed."""
    return list(map(math.gcd, slowness, itertools.accumulate(slowness, math.lcm, initial=1)))


@dataclass(frozen=True)
class SpeedDraws:
    """Some draws of a stream. Draw i depends on the key and on i alone."""

    #: The machine's nodes, and the slownesses that each may have.
    nodes: tuple[int, ...]
    choices: tuple[tuple[int, ...], ...]
    key: int
    draws: Array

    @property
    def size(self) -> int:
        return len(self.draws)

    def speeds(self, most: int) -> Iterator[tuple[Array, Array, Array]]:
        """Yield slownesses, phases and periods, for up to ``most`` draws at a time."""
        choices = np.array([*itertools.chain(*self.choices)], np.uint64)
        ends = np.cumsum([0, *map(len, self.choices)]).astype(np.uint64)
        most = max(1, min(most, _CELLS_PER_BATCH // len(self.nodes)))
        for done in range(0, self.size, most):
            draws = self.draws[done : done + most]
            slowness, phases = np.empty((2, len(draws), len(self.nodes)), np.uint32)
            _draw(np.uint64(self.key), draws, choices, ends, slowness, phases)
            yield slowness, phases, np.lcm.reduce(slowness, axis=1)

    def batches(self, machine: Machine, most: int) -> Iterator[Batch]:
        for slowness, phases, periods in self.speeds(most):
            changes = np.flatnonzero(periods[1:] != periods[:-1]) + 1
            ends = [0, *changes, len(periods)]
            for part in itertools.starmap(slice, itertools.pairwise(ends)):
                period = int(periods[part.start])
                yield _batch(machine, self.nodes, slowness[part], phases[part], period)

    def sensitivity_counts(self) -> SlownessRows:
        return SlownessRows()


@kernel
def _draw(
    key: np.uint64, draws: Array, choices: Array, ends: Array, slowness: Array, phases: Array
) -> None:
    """Write the slownesses and phases of some draws. ``ends`` divides ``choices`` by node."""
    for i in range(len(draws)):
        counter = mixed(key + GOLDEN * np.uint64(draws[i]))
        for node in range(len(ends) - 1):
            counter += GOLDEN
            rest, choice = divmod(mixed(counter), ends[node + 1] - ends[node])
            k = choices[ends[node] + choice]
            slowness[i, node] = k
            phases[i, node] = rest % k


def _batch(
    machine: Machine, nodes: Sequence[int], slowness: Array, phases: Array, period: int
) -> Batch:
    """Build a batch with a matrix for each slowness. Nodes outside ``nodes`` are fast."""
    position_of = {node: position for position, node in enumerate(nodes_with_bits(machine))}
    kept = [i for i, node in enumerate(nodes) if node in position_of]
    kept_slowness = slowness[:, kept]
    widths = sorted({1, *np.flatnonzero(np.bincount(kept_slowness.ravel())).tolist()})
    first_column = np.zeros(widths[-1] + 1, np.uint32)
    first_column[widths] = np.cumsum([0, *widths[:-1]])
    columns = np.zeros((len(slowness), len(position_of)), narrowest(sum(widths)))
    columns[:, [position_of[nodes[i]] for i in kept]] = (
        first_column[kept_slowness] + phases[:, kept]
    )
    return Batch(tuple(widths), period, columns, len(position_of), lambda: slowness)
