"""The runs under a ``Speeds``, in which each node chooses its speed by itself."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import ClassVar

import numpy as np

from ..._support._words import counted
from ...engines._jit import Array
from ...engines.runs._runner import check_run_period
from ...engines.runs._setup import EVERY_SUBSTEP, UpdateChoices
from ...engines.runs._shrinking import Shrinking, faster_timings, moduli_of
from ...engines.sat._solver import Solver
from ...schedules._block_parallel import BlockParallel
from ...schedules._checked_space import CheckedSpeeds, check_phases
from ...schedules._schedule import Schedule
from ...schedules._speeds import FAST, Speeds, schedule_with
from ._run_space import RunGroup, RunSpace
from ._shape_selection import stream_key


@lru_cache(maxsize=256)
def speed_choices(slownesses: tuple[int, ...]) -> UpdateChoices:
    """Return the update times of a node, with a group of phases for each slowness."""
    return tuple(tuple((k, (phase,)) for phase in range(k)) for k in slownesses)


def chances_of(slownesses: Sequence[int]) -> Array:
    """Return the chance of each slowness and phase of a node."""
    return np.repeat([1 / (k * len(slownesses)) for k in slownesses], slownesses)


@dataclass(frozen=True, eq=False)
class SpeedRunSpace(RunSpace):
    """The runs under a ``Speeds``. The kernel draws the speeds, so one group has all the runs."""

    space: CheckedSpeeds

    in_kernel: ClassVar[bool] = True
    has_rotations: ClassVar[bool] = True

    @cached_property
    def slownesses(self) -> list[tuple[int, ...]]:
        """The slownesses of each kept node. A node that cannot change needs no choice."""
        timed = set(self.reduced.setup.timed)
        slowness = self.space.speeds.slowness
        nodes = enumerate(self.reduced.nodes)
        return [slowness.get(node, (1,)) if i in timed else (1,) for i, node in nodes]

    @property
    def count(self) -> int:
        return math.prod(map(sum, self.slownesses))

    def free_choices(self, node: str) -> int:
        return sum(self.space.speeds.slowness.get(node, (1,)))

    @property
    def choices(self) -> list[UpdateChoices]:
        check_run_period(math.lcm(*set().union(*self.slownesses)))
        check_phases(sum(map(sum, self.slownesses)))
        return [speed_choices(slownesses) for slownesses in self.slownesses]

    def constrain(self, solver: Solver, literals: list[list[int]]) -> None:
        """Every combination is a member."""

    def schedule_of(self, timing: Array) -> BlockParallel:
        speeds = {node: (k, 0) for node, k in self.space.least_slowness.items()}
        update_times = self.update_times(timing)
        for i in self.reduced.setup.timed:
            slowness, (phase,) = update_times[i]
            if self.reduced.nodes[i] in speeds:
                speeds[self.reduced.nodes[i]] = slowness, phase
        return schedule_with({node: speed for node, speed in speeds.items() if speed != FAST})

    def groups(self, draws: int | None, seed: int) -> list[RunGroup]:
        if draws is None:
            return [RunGroup(self, self.runner, self.run_count, None)]
        return [RunGroup(self, self.runner, draws, stream_key(seed))]

    def schedule_at(self, index: int, group: RunGroup) -> Schedule:
        return self.schedule_of(self.runner.run_at(index, group.seed)[self.runner.nodes :])

    @cached_property
    def moduli(self) -> Array:
        return moduli_of(self.setup.update_times)

    def simpler(self, schedule: Schedule) -> Shrinking[Schedule]:
        timing = yield from faster_timings(self.timing_of(schedule), self.moduli)
        return self.schedule_of(timing)

    def faster(self, schedule: Schedule) -> Iterator[Schedule]:
        timing = self.timing_of(schedule)
        current = self.moduli[np.arange(len(timing)), timing]
        for node, choice in np.argwhere((self.moduli > 0) & (self.moduli < current[:, None])):
            changed = timing.copy()
            changed[node] = choice
            yield self.schedule_of(changed)

    def simplest_first(self) -> Iterator[RunSpace]:
        """The order is by how many nodes are slowed that need not be, and then by the period."""
        slowness = self.space.speeds.slowness
        check_run_period(math.lcm(*set().union(*self.slownesses)))
        never_fast = [choices for choices in slowness.values() if choices[0] > 1]
        periods = {1}
        for k in set().union(*self.slownesses, *never_fast):
            periods |= {math.lcm(period, k) for period in periods}
        spaces = {}
        for period in sorted(periods):
            dividing = {node: [k for k in ks if period % k == 0] for node, ks in slowness.items()}
            if all(dividing.values()):
                spaces[period] = CheckedSpeeds(Speeds([*dividing], dividing))
        for max_slowed in range(self._n_optional + 1):
            for period, space in spaces.items():
                yield FewSlowed(space, self.reduced, max_slowed, period)

    def by_slowed_nodes(self) -> Iterator[RunSpace]:
        for max_slowed in range(self._n_optional + 1):
            yield FewSlowed(self.space, self.reduced, max_slowed, self.setup.period)

    @property
    def _n_optional(self) -> int:
        """How many kept nodes may be fast, and may be slow."""
        return sum(1 for choices in self.slownesses if choices[0] == 1 < choices[-1])


@dataclass(frozen=True, eq=False)
class FewSlowed(SpeedRunSpace):
    """The runs in which at most ``max_slowed`` nodes are slowed, of those that may be fast.

    A timing is a combination of that many slow choices, and a choice for each node that must be
    slow.
    """

    max_slowed: int
    #: A multiple of the period of each of its schedules.
    common_period: int

    in_kernel: ClassVar[bool] = False

    @property
    def words(self) -> str:
        return f"{counted(self.n_slowed, 'slowed node')} at period {self.period}"

    @cached_property
    def n_slowed(self) -> int:
        return self.max_slowed + len(self.baseline.nodes)

    @property
    def period(self) -> int:
        return self.common_period

    @property
    def adds_schedules(self) -> bool:
        """Whether the slownesses of so few nodes can make up the period."""
        slownesses = set().union(*self.space.speeds.slowness.values())
        periods = {1}
        for _ in range(min(self.n_slowed, len(slownesses))):
            periods |= {math.lcm(period, k) for period in periods for k in slownesses}
        return self.period in periods

    @cached_property
    def _slow_choices(self) -> Array:
        """A row with the node and the choice, for each slow choice of a node that may be fast."""
        pairs = []
        for node, slownesses in enumerate(self.slownesses):
            if slownesses[0] == 1:
                pairs += [(node, choice) for choice in range(1, sum(slownesses))]
        return np.array(pairs, np.int64).reshape(-1, 2)

    @cached_property
    def _forced(self) -> dict[int, int]:
        """The number of choices of each node that must be slow."""
        return {node: sum(ks) for node, ks in enumerate(self.slownesses) if ks[0] > 1}

    @property
    def _n_chosen(self) -> int:
        return min(self.max_slowed, len(self._slow_choices))

    @property
    def count(self) -> int:
        combinations = math.comb(len(self._slow_choices), self._n_chosen)
        return combinations * math.prod(self._forced.values())

    def _digits(self, first: int, count: int, seed: int | None) -> Iterator[Array]:
        """Yield the choice of each node that must be slow, and then each chosen slow choice."""
        n_slow = len(self._slow_choices)
        if seed is not None:
            radices = np.array([*self._forced.values(), *[n_slow] * self._n_chosen], np.uint64)
            bits = np.random.PCG64(seed).advance(first * len(radices))
            yield from (bits.random_raw((count, len(radices))) % radices).astype(np.int64).T
            return
        ranks = np.arange(first, first + count, dtype=np.int64)
        for radix in self._forced.values():
            ranks, digit = np.divmod(ranks, radix)
            yield digit
        for k in range(self._n_chosen, 0, -1):  # the combinatorial number system
            below = np.array([min(math.comb(n, k), 2**62) for n in range(n_slow)], np.int64)
            digit = np.searchsorted(below, ranks, "right") - 1
            yield digit
            ranks = ranks - below[digit]

    def timings(self, first: int, count: int, seed: int | None) -> Array:
        table = np.zeros((count, self.runner.nodes), np.int32)
        digits = self._digits(first, count, seed)
        for node, digit in zip(self._forced, digits):
            table[:, node] = digit
        for digit in digits:
            nodes, choices = self._slow_choices[digit].T
            table[np.arange(count), nodes] = choices
        return table

    def schedule_at(self, index: int, group: RunGroup) -> Schedule:
        return self.schedule_of(self.timings(index // group.per_timing, 1, group.seed)[0])

    def constrain(self, solver: Solver, literals: list[list[int]]) -> None:
        slowed = []
        for offered, node_literals in zip(self.choices, literals):
            by_times = dict(zip(itertools.chain(*offered), node_literals))
            if EVERY_SUBSTEP in by_times:
                slowed.append(by_times[EVERY_SUBSTEP] ^ 1)
        solver.require(solver.count_at_least(slowed, self.max_slowed + 1)[-1] ^ 1)
