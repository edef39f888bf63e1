"""The timings of a list of schedules, which weigh the same."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..._support._monitor import Watch
from ..._support._words import counted, shortened
from ...engines._jit import Array
from ...engines.runs._runner import check_run_period
from ...engines.runs._setup import Beat, Menu
from ...engines.sat._solver import Solver
from ...schedules._block_parallel import BlockParallel
from ...schedules._schedule import Schedule
from ._reduced_model import Experiment, Trial
from ._run_space import Keeps, Layer, Timings
from ._shape_selection import shared_out, stream_key


class ListedTimings(Timings):
    def __init__(self, schedules: Sequence[Schedule]) -> None:
        self._schedules, self.baseline = schedules, schedules[0]
        self.words = f"the {counted(len(schedules), 'given schedule')}"
        if len(schedules) == 1:
            self.words = f"the one schedule {shortened(self.baseline)}"

    def count(self, experiment: Experiment) -> int:
        return len(self._schedules)

    def layers(self, experiment: Experiment, draws: int | None, seed: int) -> list[Layer]:
        groups: dict[int, list[Schedule]] = {}
        for schedule in self._schedules:
            period = math.lcm(*(modulus for modulus, _ in experiment.beats(schedule)))
            check_run_period(period)
            groups.setdefault(schedule.period, []).append(schedule)
        if draws is None:
            return [_layer(experiment, group, None, None) for group in groups.values()]
        sizes = shared_out(draws, [*map(len, groups.values())], seed)
        return [
            _layer(experiment, group, size, stream_key(seed, period))
            for (period, group), size in zip(groups.items(), sizes)
            if size
        ]

    def menus(self, experiment: Experiment) -> list[Menu]:
        return experiment.tabled(self._schedules)[0]

    def restrict(self, experiment: Experiment, solver: Solver, beats: list[list[int]]) -> None:
        rows = experiment.tabled(self._schedules)[1].tolist()
        solver.require(*(solver.all_of(own[i] for own, i in zip(beats, row)) for row in rows))

    def member(self, experiment: Experiment, beats: Sequence[Beat]) -> Schedule | None:
        return next((mu for mu in self._schedules if experiment.beats(mu) == list(beats)), None)

    def shrunk(
        self, experiment: Experiment, trials: Sequence[Trial], keeps: Sequence[Keeps], watch: Watch
    ) -> list[Trial]:
        """The plainest listed schedule that will do."""
        ordered = sorted(self._schedules, key=simplicity_of)
        menus, timings = experiment.tabled(ordered)
        runner, plainest = experiment.runner(menus), []
        for (start, _), fits in zip(trials, keeps):
            starts = np.tile(experiment.start_choices(start), (len(ordered), 1))
            rows = np.hstack([starts, timings])
            ends = np.empty((len(ordered), len(experiment.readouts)), np.int16)
            for period in {mu.period for mu in ordered}:
                own = [i for i, mu in enumerate(ordered) if mu.period == period]
                ends[own] = runner.ends_of(rows[own], watch)
            plainest.append(Trial(start, ordered[int(fits(ends).argmax())]))
        return plainest

    def simplest_first(self, experiment: Experiment) -> Iterator[Timings]:
        for _, group in itertools.groupby(
            sorted(self._schedules, key=simplicity_of), simplicity_of
        ):
            yield ListedTimings([*group])


def simplicity_of(schedule: Schedule) -> tuple[int, int]:
    return len(schedule.slowed) if isinstance(schedule, BlockParallel) else 0, schedule.period


def _layer(
    experiment: Experiment, group: list[Schedule], draws: int | None, key: int | None
) -> Layer:
    menus, table = experiment.tabled(group)

    def places(first: int, count: int) -> Array:
        if key is None:
            return np.arange(first, first + count)
        drawn: Array = np.random.PCG64(key).advance(first).random_raw(count)
        return drawn % np.uint64(len(group))

    return Layer(
        experiment.runner(menus),
        draws or len(group) * experiment.start_count,
        key,
        rows=lambda first, count: table[places(first, count)],
        schedule=lambda index: group[int(places(index, 1)[0])],
    )
