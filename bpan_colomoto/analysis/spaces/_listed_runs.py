"""The timings of a list of schedules, which weigh the same."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from ..._support._monitor import Monitor
from ..._support._words import counted, shortened
from ...engines._jit import Array
from ...engines.runs._runner import check_run_period
from ...engines.runs._setup import UpdateChoices
from ...engines.sat._solver import Solver
from ...schedules._block_parallel import BlockParallel
from ...schedules._schedule import Schedule, UpdateTimes
from ._reduced_model import ReducedModel, Run
from ._run_space import RunFilter, RunGroup, RunSpace
from ._shape_selection import shared_out, stream_key


class ListedRunSpace(RunSpace):
    """Some given schedules. The first is the baseline."""

    def __init__(self, schedules: Sequence[Schedule]) -> None:
        self._schedules, self.baseline = schedules, schedules[0]
        self.words = f"the {counted(len(schedules), 'given schedule')}"
        if len(schedules) == 1:
            self.words = f"the one schedule {shortened(self.baseline)}"

    def count(self, reduced: ReducedModel) -> int:
        return len(self._schedules)

    def groups(self, reduced: ReducedModel, draws: int | None, seed: int) -> list[RunGroup]:
        by_period: dict[int, list[Schedule]] = {}
        for schedule in self._schedules:
            check_run_period(reduced.period_of(schedule))
            by_period.setdefault(schedule.period, []).append(schedule)
        if draws is None:
            return [_run_group(reduced, schedules, None, None) for schedules in by_period.values()]
        sizes = shared_out(draws, [*map(len, by_period.values())], seed)
        return [
            _run_group(reduced, schedules, size, stream_key(seed, period))
            for (period, schedules), size in zip(by_period.items(), sizes)
            if size
        ]

    def update_choices(self, reduced: ReducedModel) -> list[UpdateChoices]:
        return reduced.choices_of(self._schedules)[0]

    def restrict(
        self, reduced: ReducedModel, solver: Solver, update_times: list[list[int]]
    ) -> None:
        rows = reduced.choices_of(self._schedules)[1].tolist()
        solver.require(
            *(solver.all_of(own[i] for own, i in zip(update_times, row)) for row in rows)
        )

    def member(self, reduced: ReducedModel, update_times: Sequence[UpdateTimes]) -> Schedule | None:
        return next(
            (mu for mu in self._schedules if reduced.update_times(mu) == list(update_times)), None
        )

    def shrunk(
        self,
        reduced: ReducedModel,
        runs: Sequence[Run],
        keeps: Sequence[RunFilter],
        monitor: Monitor,
    ) -> list[Run]:
        """The plainest listed schedule that will do."""
        ordered = sorted(self._schedules, key=simplicity_of)
        update_choices, timings = reduced.choices_of(ordered)
        runner, plainest = reduced.runner(update_choices), []
        for (start, _), fits in zip(runs, keeps):
            starts = np.tile(reduced.start_choices(start), (len(ordered), 1))
            rows = np.hstack([starts, timings])
            ends = np.empty((len(ordered), len(reduced.readouts)), np.int16)
            for period in {mu.period for mu in ordered}:
                own = [i for i, mu in enumerate(ordered) if mu.period == period]
                ends[own] = runner.ends_of(rows[own], monitor)
            plainest.append(Run(start, ordered[int(fits(ends).argmax())]))
        return plainest

    def simplest_first(self, reduced: ReducedModel) -> Iterator[RunSpace]:
        for _, schedules in itertools.groupby(
            sorted(self._schedules, key=simplicity_of), simplicity_of
        ):
            yield ListedRunSpace([*schedules])


def simplicity_of(schedule: Schedule) -> tuple[int, int]:
    return len(schedule.slowed) if isinstance(schedule, BlockParallel) else 0, schedule.period


def _run_group(
    reduced: ReducedModel, schedules: list[Schedule], draws: int | None, key: int | None
) -> RunGroup:
    """The runs of some schedules of one period: all of them, or some draws."""
    update_choices, table = reduced.choices_of(schedules)

    def places(first: int, count: int) -> Array:
        if key is None:
            return np.arange(first, first + count)
        drawn: Array = np.random.PCG64(key).advance(first).random_raw(count)
        return drawn % np.uint64(len(schedules))

    return RunGroup(
        reduced.runner(update_choices),
        draws or len(schedules) * reduced.start_count,
        key,
        rows=lambda first, count: table[places(first, count)],
        schedule=lambda index: schedules[int(places(index, 1)[0])],
    )
