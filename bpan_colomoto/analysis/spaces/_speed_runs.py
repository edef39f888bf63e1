"""The timings of a ``Speeds``, in which each node chooses by itself."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from ..._errors import LimitError
from ..._support._monitor import Watch
from ..._support._words import counted
from ...engines._jit import Array
from ...engines.runs._runner import check_run_period
from ...engines.runs._setup import EVERY_SUBSTEP, Beat, Menu
from ...engines.runs._shrinking import shrunk_runs
from ...engines.sat._solver import Solver
from ...schedules._block_parallel import BlockParallel, brief
from ...schedules._schedule import Schedule
from ...schedules._speeds import FAST, Speeds, paced, paces_in, speeds_in_words
from ._reduced_model import Experiment, Trial
from ._run_space import Keeps, Layer, Timings, slowed_in_words
from ._shape_selection import stream_key

_MOST_PHASES = 500_000


def _check_phases(count: int) -> None:
    if count > _MOST_PHASES:
        raise LimitError(
            f"These slownesses have {count:,} phases in all, and so a period too long to finish. "
            f"The limit is {_MOST_PHASES:,}: choose smaller ones."
        )


@lru_cache(maxsize=256)
def speed_menu(choices: tuple[int, ...]) -> Menu:
    return tuple(tuple((k, (phase,)) for phase in range(k)) for k in choices)


class SpeedTimings(Timings):
    def __init__(self, space: Speeds) -> None:
        self.slowness = dict(space.slowness)
        self._fastest = {node: (choices[0], 0) for node, choices in self.slowness.items()}
        _check_phases(sum(k for k, _ in self._fastest.values()))
        self.baseline = brief(paced(self._fastest))
        self.words = speeds_in_words(space)

    def choices(self, experiment: Experiment) -> list[tuple[int, ...]]:
        """The slownesses of each node of an experiment. One that cannot move needs none."""
        timed = set(experiment.setup.timed)
        nodes = enumerate(experiment.nodes)
        return [self.slowness.get(node, (1,)) if i in timed else (1,) for i, node in nodes]

    def count(self, experiment: Experiment) -> int:
        return math.prod(map(sum, self.choices(experiment)))

    def menus(self, experiment: Experiment) -> list[Menu]:
        choices = self.choices(experiment)
        check_run_period(math.lcm(*set().union(*choices)))
        _check_phases(sum(map(sum, choices)))
        return [*map(speed_menu, choices)]

    def layers(self, experiment: Experiment, draws: int | None, seed: int) -> list[Layer]:
        runner = experiment.runner(self.menus(experiment))
        if draws is None:
            return [Layer(runner, math.prod(runner.setup.radices), None)]
        return [Layer(runner, draws, stream_key(seed))]

    def restrict(self, experiment: Experiment, solver: Solver, beats: list[list[int]]) -> None:
        """Every choice is a member."""

    def member(self, experiment: Experiment, beats: Sequence[Beat]) -> Schedule:
        own = ((experiment.nodes[i], beats[i]) for i in experiment.setup.timed)
        paces = {node: (k, phase) for node, (k, (phase,)) in own if node in self.slowness}
        return paced({node: pace for node, pace in (self._fastest | paces).items() if pace != FAST})

    def shrunk(
        self, experiment: Experiment, trials: Sequence[Trial], keeps: Sequence[Keeps], watch: Watch
    ) -> list[Trial]:
        runner = experiment.runner(self.menus(experiment))
        setup, runs = runner.setup, []
        for start, schedule in trials:
            assert isinstance(schedule, BlockParallel)
            paces = paces_in(schedule)
            beats = ((k, (p,)) for k, p in (paces.get(node, FAST) for node in experiment.nodes))
            timing = [own.index(b) if len(own) > 1 else 0 for own, b in zip(setup.beats, beats)]
            runs.append(np.array(experiment.start_choices(start) + timing, np.int32))
        plainest = shrunk_runs(runner, runs, keeps, watch)
        return [self.trial_of(experiment, setup, run) or old for run, old in zip(plainest, trials)]

    def in_words(self, schedule: Schedule) -> str:
        return slowed_in_words(schedule, {node: k for node, (k, _) in self._fastest.items()})

    def simplest_first(self, experiment: Experiment) -> Iterator[Timings]:
        """By how many nodes are slowed that need not be, and then by the period."""
        own, periods = self.choices(experiment), {1}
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


class FewSlowed(SpeedTimings):
    """The timings in which at most so many nodes are slowed, of those that may be fast.

    One is a combination of that many slow beats, and a beat for each node that must be slow.
    """

    def __init__(self, space: Speeds, most: int, period: int) -> None:
        super().__init__(space)
        self._most = most
        forced = sum(choices[0] > 1 for choices in self.slowness.values())
        self.words = f"{counted(most + forced, 'slowed node')} at period {period}"

    def _options(self, experiment: Experiment) -> tuple[list[tuple[int, int]], dict[int, int]]:
        """Each slow beat of a node that may be fast; and how many beats each other node has."""
        own = list(enumerate(self.choices(experiment)))
        slow = [(i, beat) for i, c in own if c[0] == 1 for beat in range(1, sum(c))]
        return slow, {i: sum(c) for i, c in own if c[0] > 1}

    def count(self, experiment: Experiment) -> int:
        slow, forced = self._options(experiment)
        return math.comb(len(slow), min(self._most, len(slow))) * math.prod(forced.values())

    def layers(self, experiment: Experiment, draws: int | None, seed: int) -> list[Layer]:
        runner, (slow, forced) = (
            experiment.runner(self.menus(experiment)),
            self._options(experiment),
        )
        options, most = np.array(slow, int).reshape(-1, 2), min(self._most, len(slow))
        key = None if draws is None else stream_key(seed)

        def digits(first: int, count: int) -> Iterator[Array]:
            """The beat of each node that must be slow, and then each chosen option."""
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
            beats = zip(runner.setup.beats, rows(index, 1)[0].tolist())
            return self.member(experiment, [own[i] for own, i in beats])

        size = draws or self.count(experiment) * experiment.start_count
        return [Layer(runner, size, key, rows=rows, schedule=schedule)]

    def restrict(self, experiment: Experiment, solver: Solver, beats: list[list[int]]) -> None:
        offered = zip(self.menus(experiment), beats)
        literals = [dict(zip(itertools.chain(*menu), taken)) for menu, taken in offered]
        slowed = [own[EVERY_SUBSTEP] ^ 1 for own in literals if EVERY_SUBSTEP in own]
        solver.require(solver.tally(slowed, self._most + 1)[-1] ^ 1)
