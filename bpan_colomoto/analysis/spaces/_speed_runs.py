"""The timings of a ``Speeds``, in which each node chooses by itself."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from ..._errors import LimitError
from ..._support._monitor import Monitor
from ..._support._words import counted
from ...engines._jit import Array
from ...engines.runs._runner import check_run_period
from ...engines.runs._setup import EVERY_SUBSTEP, UpdateChoices
from ...engines.runs._shrinking import shrunk_runs
from ...engines.sat._solver import Solver
from ...schedules._block_parallel import BlockParallel, brief
from ...schedules._schedule import Schedule, UpdateTimes
from ...schedules._speeds import FAST, Speeds, node_speeds, schedule_with, speeds_in_words
from ...schedules._wording import slowed_in_words
from ._reduced_model import ReducedModel, Run
from ._run_space import RunFilter, RunGroup, RunSpace
from ._shape_selection import stream_key

_MOST_PHASES = 500_000


def _check_phases(count: int) -> None:
    if count > _MOST_PHASES:
        raise LimitError(
            f"These slownesses have {count:,} phases in all, and so a period too long to finish. "
            f"The limit is {_MOST_PHASES:,}: choose smaller ones."
        )


@lru_cache(maxsize=256)
def speed_choices(choices: tuple[int, ...]) -> UpdateChoices:
    return tuple(tuple((k, (phase,)) for phase in range(k)) for k in choices)


def chances_of(choices: Sequence[int]) -> Array:
    """The chance of each slowness and phase of a node."""
    return np.repeat([1 / (k * len(choices)) for k in choices], choices)


class SpeedRunSpace(RunSpace):
    """Nodes draw their own speeds inside the kernel, so one group has all the runs."""

    def __init__(self, space: Speeds) -> None:
        self.slowness = dict(space.slowness)
        self._fastest = {node: (choices[0], 0) for node, choices in self.slowness.items()}
        _check_phases(sum(k for k, _ in self._fastest.values()))
        self.baseline = brief(schedule_with(self._fastest))
        self.words = speeds_in_words(space)

    def choices(self, reduced: ReducedModel) -> list[tuple[int, ...]]:
        """The slownesses of each node that was kept. One that cannot move needs none."""
        timed = set(reduced.setup.timed)
        nodes = enumerate(reduced.nodes)
        return [self.slowness.get(node, (1,)) if i in timed else (1,) for i, node in nodes]

    def count(self, reduced: ReducedModel) -> int:
        return math.prod(map(sum, self.choices(reduced)))

    def own_choices(self, node: str) -> int:
        return sum(self.slowness.get(node, (1,)))

    def update_choices(self, reduced: ReducedModel) -> list[UpdateChoices]:
        choices = self.choices(reduced)
        check_run_period(math.lcm(*set().union(*choices)))
        _check_phases(sum(map(sum, choices)))
        return [*map(speed_choices, choices)]

    def groups(self, reduced: ReducedModel, draws: int | None, seed: int) -> list[RunGroup]:
        runner = reduced.runner(self.update_choices(reduced))
        if draws is None:
            return [RunGroup(runner, math.prod(runner.setup.radices), None)]
        return [RunGroup(runner, draws, stream_key(seed))]

    def restrict(
        self, reduced: ReducedModel, solver: Solver, update_times: list[list[int]]
    ) -> None:
        """Every choice is a member."""

    def member(self, reduced: ReducedModel, update_times: Sequence[UpdateTimes]) -> Schedule:
        own = ((reduced.nodes[i], update_times[i]) for i in reduced.setup.timed)
        speeds = {node: (k, phase) for node, (k, (phase,)) in own if node in self.slowness}
        return schedule_with(
            {node: speed for node, speed in (self._fastest | speeds).items() if speed != FAST}
        )

    def shrunk(
        self,
        reduced: ReducedModel,
        runs: Sequence[Run],
        keeps: Sequence[RunFilter],
        monitor: Monitor,
    ) -> list[Run]:
        """Encode the runs as choices, and shrink them all in the kernel together."""
        runner = reduced.runner(self.update_choices(reduced))
        setup, encoded = runner.setup, []
        for start, schedule in runs:
            assert isinstance(schedule, BlockParallel)
            speeds = node_speeds(schedule)
            update_times = (
                (k, (p,)) for k, p in (speeds.get(node, FAST) for node in reduced.nodes)
            )
            timing = [
                own.index(b) if len(own) > 1 else 0
                for own, b in zip(setup.update_times, update_times)
            ]
            encoded.append(np.array(reduced.start_choices(start) + timing, np.int32))
        plainest = shrunk_runs(runner, encoded, keeps, monitor)
        return [self.run_of(reduced, setup, row) or old for row, old in zip(plainest, runs)]

    def in_words(self, schedule: Schedule) -> str:
        return slowed_in_words(schedule, {node: k for node, (k, _) in self._fastest.items()})

    def simplest_first(self, reduced: ReducedModel) -> Iterator[RunSpace]:
        """By how many nodes are slowed that need not be, and then by the period."""
        own, periods = self.choices(reduced), {1}
        check_run_period(math.lcm(*set().union(*own)))
        for k in set().union(*own, *(c for c in self.slowness.values() if c[0] > 1)):
            periods |= {math.lcm(period, k) for period in periods}
        spaces = {}
        for period in sorted(periods):
            fitting = {n: [k for k in c if period % k == 0] for n, c in self.slowness.items()}
            if all(fitting.values()):
                spaces[period] = Speeds([*fitting], fitting)
        for most in range(1 + sum(choices[0] == 1 < choices[-1] for choices in own)):
            yield from (FewSlowed(space, most, period) for period, space in spaces.items())


class FewSlowed(SpeedRunSpace):
    """The timings in which at most so many nodes are slowed, of those that may be fast.

    One is a combination of that many slow choices, and a choice for each node that must be slow.
    """

    def __init__(self, space: Speeds, most: int, period: int) -> None:
        super().__init__(space)
        self._most = most
        forced = sum(choices[0] > 1 for choices in self.slowness.values())
        self.words = f"{counted(most + forced, 'slowed node')} at period {period}"

    def _options(self, reduced: ReducedModel) -> tuple[list[tuple[int, int]], dict[int, int]]:
        """Each slow choice of a node that may be fast; and how many each other node has."""
        own = list(enumerate(self.choices(reduced)))
        slow = [(i, times) for i, c in own if c[0] == 1 for times in range(1, sum(c))]
        return slow, {i: sum(c) for i, c in own if c[0] > 1}

    def count(self, reduced: ReducedModel) -> int:
        slow, forced = self._options(reduced)
        return math.comb(len(slow), min(self._most, len(slow))) * math.prod(forced.values())

    def groups(self, reduced: ReducedModel, draws: int | None, seed: int) -> list[RunGroup]:
        """One group, whose timings are made from their ranks, or drawn."""
        runner, (slow, forced) = (
            reduced.runner(self.update_choices(reduced)),
            self._options(reduced),
        )
        options, most = np.array(slow, int).reshape(-1, 2), min(self._most, len(slow))
        key = None if draws is None else stream_key(seed)

        def digits(first: int, count: int) -> Iterator[Array]:
            """The choice of each node that must be slow, and then each chosen option."""
            radices = [*forced.values(), *[len(slow)] * most]
            if key is not None:
                bits = np.random.PCG64(key).advance(first * len(radices))
                drawn = bits.random_raw((count, len(radices))) % np.array(radices, np.uint64)
                yield from drawn.astype(int).T
                return
            ranks = np.arange(first, first + count)
            for radix in forced.values():
                ranks, digit = np.divmod(ranks, radix)
                yield digit
            for k in range(most, 0, -1):  # the combinatorial number system
                below = np.array([min(math.comb(n, k), 2**62) for n in range(len(slow))])
                yield (digit := np.searchsorted(below, ranks, "right") - 1)
                ranks = ranks - below[digit]

        def rows(first: int, count: int) -> Array:
            table, columns = np.zeros((count, runner.nodes), np.int32), digits(first, count)
            for node, column in zip(forced, columns):
                table[:, node] = column
            for column in columns:
                table[np.arange(count), options[column, 0]] = options[column, 1]
            return table

        def schedule(index: int) -> Schedule:
            update_times = zip(runner.setup.update_times, rows(index, 1)[0].tolist())
            return self.member(reduced, [own[i] for own, i in update_times])

        size = draws or self.count(reduced) * reduced.start_count
        return [RunGroup(runner, size, key, rows=rows, schedule=schedule)]

    def restrict(
        self, reduced: ReducedModel, solver: Solver, update_times: list[list[int]]
    ) -> None:
        pairs = zip(self.update_choices(reduced), update_times)
        literals = [dict(zip(itertools.chain(*offered), taken)) for offered, taken in pairs]
        slowed = [own[EVERY_SUBSTEP] ^ 1 for own in literals if EVERY_SUBSTEP in own]
        solver.require(solver.count_at_least(slowed, self._most + 1)[-1] ^ 1)
