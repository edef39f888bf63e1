"""The timings that fit some experiments: a table for some nodes, while the others choose freely."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ..._errors import ScheduleError
from ..._support._monitor import Monitor
from ...engines._jit import Array
from ...engines.runs._setup import UpdateChoices
from ...engines.runs._shrinking import shrunk_runs
from ...engines.sat._solver import Solver
from ...schedules._block_parallel import BlockParallel
from ...schedules._fitted import FittedTimings
from ...schedules._schedule import Schedule, UpdateTimes
from ...schedules._speeds import FAST, node_speeds
from ._reduced_model import ReducedModel, Run
from ._run_space import RunFilter, RunGroup, RunSpace
from ._shape_selection import stream_key
from ._speed_runs import SpeedRunSpace, chances_of

_MOST_ROWS_ENCODED, _ROWS_AT_A_TIME = 20_000, 2**12


class FittedRunSpace(RunSpace):
    """A timing is a row of the table, and a choice for each free node.

    The rows come simplest first, so the first that will do for something is the simplest.
    """

    def __init__(self, timings: FittedTimings) -> None:
        self._timings, self._speeds = timings, SpeedRunSpace(timings.speeds)
        self._columns = {node: i for i, node in enumerate(timings.nodes)}
        self.baseline = timings.schedule(timings.table[0])
        self.words, self.provable = timings.words, timings.exact

    @cached_property
    def _bounds(self) -> Array:
        return np.cumsum(self._timings.weights / self._timings.weights.sum())

    def _split(self, reduced: ReducedModel) -> tuple[list[int], list[int], list[int]]:
        """Of the nodes with a choice: those of the table, their columns, and the free ones."""
        timed = [i for i, own in enumerate(self._speeds.choices(reduced)) if sum(own) > 1]
        bound = [i for i in timed if reduced.nodes[i] in self._columns]
        free = [i for i in timed if reduced.nodes[i] not in self._columns]
        return bound, [self._columns[reduced.nodes[i]] for i in bound], free

    def own_choices(self, node: str) -> int:
        return 1 if node in self._columns else self._speeds.own_choices(node)

    def count(self, reduced: ReducedModel) -> int:
        """A sample stands for more timings than could be followed, so shares over it are drawn."""
        free = math.prod(self.own_choices(reduced.nodes[i]) for i in reduced.setup.timed)
        return free * (len(self._timings.table) if self.provable else 2**62)

    def update_choices(self, reduced: ReducedModel) -> list[UpdateChoices]:
        return self._speeds.update_choices(reduced)

    def groups(self, reduced: ReducedModel, draws: int | None, seed: int) -> list[RunGroup]:
        """One group, whose timings are made from their ranks, or drawn."""
        runner, timings = reduced.runner(self.update_choices(reduced)), self._timings
        (bound, columns, free), choices = self._split(reduced), self._speeds.choices(reduced)
        chances = [chances_of(choices[i]) for i in free]

        def digits(first: int, count: int) -> list[Array]:
            """The row, and then the choice of each free node."""
            if draws is None:
                ranks = np.arange(first, first + count)
                return [*np.unravel_index(ranks, (len(timings.table), *map(len, chances)))]
            streams = [0, *(1 + reduced.setup.places[i] for i in free)]
            bits = (np.random.PCG64(stream_key(seed, own)).advance(first) for own in streams)
            bounds = [self._bounds, *(own.cumsum() for own in chances)]
            drawn = (np.random.Generator(own).random(count) for own in bits)
            return [np.searchsorted(own[:-1], x, "right") for own, x in zip(bounds, drawn)]

        def rows(first: int, count: int) -> Array:
            table, (row, *own) = np.zeros((count, runner.nodes), np.int32), digits(first, count)
            table[:, bound] = timings.table[row][:, columns]
            for i, column in zip(free, own):
                table[:, i] = column
            return table

        def weights(first: int, count: int) -> Array:
            parts = zip([timings.weights, *chances], digits(first, count))
            product: Array = np.prod([own[digit] / own.mean() for own, digit in parts], axis=0)
            return product

        def schedule(index: int) -> Schedule:
            own = [times[i] for times, i in zip(runner.setup.update_times, rows(index, 1)[0])]
            return self._member(reduced, own, int(digits(index, 1)[0][0]))

        if draws is not None:
            return [RunGroup(runner, draws, stream_key(seed), rows=rows, schedule=schedule)]
        size = self.count(reduced) * reduced.start_count
        return [RunGroup(runner, size, None, rows=rows, schedule=schedule, weights=weights)]

    def restrict(
        self, reduced: ReducedModel, solver: Solver, update_times: list[list[int]]
    ) -> None:
        bound, columns, _ = self._split(reduced)
        if (
            bound
            and len(rows := np.unique(self._timings.table[:, columns], axis=0))
            <= _MOST_ROWS_ENCODED
        ):
            own = [update_times[i] for i in bound]
            solver.require(
                *(solver.all_of(x[i] for x, i in zip(own, row)) for row in rows.tolist())
            )

    def member(self, reduced: ReducedModel, update_times: Sequence[UpdateTimes]) -> Schedule | None:
        bound, columns, _ = self._split(reduced)
        speeds = ((reduced.nodes[i], update_times[i]) for i in bound)
        wanted = [self._timings.options(node).index((k, phase)) for node, (k, (phase,)) in speeds]
        same = (self._timings.table[:, columns] == wanted).all(axis=1)
        return self._member(reduced, update_times, int(same.argmax())) if same.any() else None

    def _member(
        self, reduced: ReducedModel, update_times: Sequence[UpdateTimes], row: int
    ) -> Schedule:
        rest = self._speeds.member(reduced, update_times)
        assert isinstance(rest, BlockParallel)
        return self._timings.schedule(self._timings.table[row], rest)

    def shrunk(
        self,
        reduced: ReducedModel,
        runs: Sequence[Run],
        keeps: Sequence[RunFilter],
        monitor: Monitor,
    ) -> list[Run]:
        return [self._shrunk(reduced, run, fits, monitor) for run, fits in zip(runs, keeps)]

    def _shrunk(self, reduced: ReducedModel, run: Run, keeps: RunFilter, monitor: Monitor) -> Run:
        """Take the simplest row that will do, and speed the free nodes up, until neither helps."""
        choices, (bound, columns, _) = self.update_choices(reduced), self._split(reduced)
        runner, table = reduced.runner(choices), self._timings.table
        assert isinstance(run.schedule, BlockParallel)
        speeds, offered = node_speeds(run.schedule), runner.setup.update_times
        given = ((k, (phase,)) for k, phase in (speeds.get(node, FAST) for node in reduced.nodes))
        timing = [own.index(times) if len(own) > 1 else 0 for own, times in zip(offered, given)]
        best = np.array(reduced.start_choices(run.start) + timing)
        places = [runner.nodes + i for i in bound]
        while True:
            for first in range(0, len(table), _ROWS_AT_A_TIME):
                rows = table[first : first + _ROWS_AT_A_TIME, columns]
                candidates = np.tile(best, (len(rows), 1))
                candidates[:, places] = rows
                if (kept := keeps(runner.ends_of(candidates, monitor))).any():
                    break
            best, row = candidates[kept.argmax()], first + int(kept.argmax())
            own = [times[i] for times, i in zip(offered, best[runner.nodes :])]
            held = reduced.runner(((own[i],),) if i in bound else c for i, c in enumerate(choices))
            best[places] = 0
            (faster,) = shrunk_runs(held, [best], [keeps], monitor)
            if (faster == best).all():
                return Run(run.start, self._member(reduced, own, row))
            best = faster

    def in_words(self, schedule: Schedule) -> str:
        return self._speeds.in_words(schedule)

    def simplest_first(self, reduced: ReducedModel) -> Iterator[RunSpace]:
        raise ScheduleError(
            "Only fates and screen take a fitted space. Try a list: space.sample(100)."
        )
