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

_NEVER_REACHED = 2**62
_CELLS_PER_BATCH = 2**20


@dataclass(frozen=True)
class SpeedRanks:
    """Consecutive schedules with the given numbers of nodes at each slowness.

    Which node has which slowness counts most in a rank. Of the rotations of a schedule, one is
    listed: each phase stays below what the shifts that keep the earlier nodes in place can reach.
    """

    #: The machine's nodes, group by group.
    nodes: tuple[int, ...]
    sizes: SlownessCounts
    #: A multiple of the slownesses, which other nodes may have raised.
    period: int
    first: int
    size: int

    def speeds(self, first: int, size: int) -> tuple[Array, Array]:
        phasings = phasings_of(self.sizes)
        rank, offset = divmod(first, phasings)
        which, within = np.divmod(offset + np.arange(size), min(phasings, _NEVER_REACHED))
        slowness = [_arrangement(self.sizes, rank + i) for i in range(which[-1] + 1)]
        shape = len(slowness), len(self.nodes)
        radices = np.array([*map(_phase_radices, slowness)], np.int64).reshape(shape)[which]
        phases = np.empty(radices.shape, np.uint32)
        for node in reversed(range(len(self.nodes))):
            within, phases[:, node] = np.divmod(within, radices[:, node])
        return np.array(slowness, np.uint32).reshape(shape)[which], phases

    def batches(self, machine: Machine, most: int) -> Iterator[Batch]:
        for done in range(0, self.size, most):
            slowness, phases = self.speeds(self.first + done, min(most, self.size - done))
            yield _batch(machine, self.nodes, slowness, phases, self.period)

    def sensitivity_counts(self) -> SlownessRows:
        return SlownessRows()


def arrangements_of(sizes: SlownessCounts) -> int:
    """In how many ways the nodes can take the slownesses."""
    return math.prod(_multinomial([count for _, count in group]) for group in sizes)


def period_of(sizes: SlownessCounts) -> int:
    return math.lcm(*(k for group in sizes for k, _ in group))


def phasings_of(sizes: SlownessCounts) -> int:
    """In how many ways, up to rotation, nodes with these slownesses can take their phases."""
    return math.prod(k**count for group in sizes for k, count in group) // period_of(sizes)


def _multinomial(counts: Sequence[int]) -> int:
    return math.prod(map(math.comb, itertools.accumulate(counts), counts))


def _arrangement(sizes: SlownessCounts, rank: int) -> list[int]:
    """The slowness of each node."""
    slowness = []
    for group in sizes:
        left = dict(group)
        ways = _multinomial([*left.values()])
        rank, own = divmod(rank, ways)
        for nodes in range(sum(left.values()), 0, -1):
            for k in left:
                if own < (with_k := ways * left[k] // nodes):
                    break
                own -= with_k
            slowness.append(k)
            ways, left[k] = with_k, left[k] - 1
    return slowness


def _phase_radices(slowness: list[int]) -> list[int]:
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
        """Slownesses, phases and periods, for up to ``most`` draws at a time."""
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
            ends = [0, *np.flatnonzero(periods[1:] != periods[:-1]) + 1, len(periods)]
            for part in itertools.starmap(slice, itertools.pairwise(ends)):
                period = int(periods[part.start])
                yield _batch(machine, self.nodes, slowness[part], phases[part], period)

    def sensitivity_counts(self) -> SlownessRows:
        return SlownessRows()


@kernel
def _draw(
    key: np.uint64, draws: Array, choices: Array, ends: Array, slowness: Array, phases: Array
) -> None:
    for i in range(len(draws)):
        counter = mixed(key + GOLDEN * np.uint64(draws[i]))
        for node in range(len(ends) - 1):
            counter += GOLDEN
            rest, choice = divmod(mixed(counter), ends[node + 1] - ends[node])
            k = choices[ends[node] + choice]
            slowness[i, node], phases[i, node] = k, rest % k


def _batch(
    machine: Machine, nodes: Sequence[int], slowness: Array, phases: Array, period: int
) -> Batch:
    """A matrix for each slowness. A node with bits that is not among ``nodes`` is fast."""
    places = {node: place for place, node in enumerate(nodes_with_bits(machine))}
    kept = [i for i, node in enumerate(nodes) if node in places]
    own = slowness[:, kept]
    widths = sorted({1, *np.flatnonzero(np.bincount(own.ravel())).tolist()})
    firsts = np.zeros(widths[-1] + 1, np.uint32)
    firsts[widths] = np.cumsum([0, *widths[:-1]])
    columns = np.zeros((len(slowness), len(places)), narrowest(sum(widths)))
    columns[:, [places[nodes[i]] for i in kept]] = firsts[own] + phases[:, kept]
    return Batch(tuple(widths), period, columns, len(places), lambda: slowness)
