"""The runs under a table of timings: a list of schedules, or the schedules that fit."""

from __future__ import annotations

import itertools
import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._errors import ScheduleError
from ...engines._jit import Array
from ...engines.runs._runner import check_run_period
from ...engines.runs._setup import UpdateChoices
from ...engines.runs._shrinking import Shrinking, faster_timings, moduli_of
from ...engines.sat._solver import Solver
from ...schedules._block_parallel import slowed_count
from ...schedules._checked_space import CheckedList
from ...schedules._fitted import CheckedFit
from ...schedules._schedule import Schedule
from ._run_space import RunGroup, RunSpace
from ._shape_selection import shared_out, stream_key
from ._speed_runs import SpeedRunSpace, chances_of

_ROWS_PER_BATCH = 2**12


class TableRunSpace(RunSpace):
    """A space in which some nodes take their choices from a row of a table. The others are free."""

    #: The solver is told nothing of a longer table. ``schedule_of`` then rejects its answers.
    _max_rows_encoded = math.inf

    @property
    @abstractmethod
    def _bound(self) -> list[int]:
        """The nodes of the table's columns."""

    @property
    @abstractmethod
    def _table(self) -> Array: ...

    @abstractmethod
    def _simplest_rows(self) -> Iterator[Array]:
        """Yield the numbers of the rows, simplest first, in batches to be simulated together."""

    @abstractmethod
    def _member(self, row: int, timing: Array) -> Schedule:
        """Return the schedule of a row, with the free nodes as in a timing."""

    def constrain(self, solver: Solver, literals: list[list[int]]) -> None:
        rows = np.unique(self._table, axis=0).tolist() if self._bound else [[]]
        if len(rows) <= self._max_rows_encoded:
            columns = [literals[node] for node in self._bound]
            chosen = ([column[i] for column, i in zip(columns, row)] for row in rows)
            solver.require(*map(solver.all_of, chosen))

    def schedule_of(self, timing: Array) -> Schedule | None:
        matches = (self._table == timing[self._bound]).all(axis=1)
        return self._member(int(matches.argmax()), timing) if matches.any() else None

    def simpler(self, schedule: Schedule) -> Shrinking[Schedule]:
        """Take the simplest accepted row, and speed the free nodes up, until neither helps."""
        timing = self.timing_of(schedule)
        moduli = moduli_of(self.setup.update_times)
        while True:
            for rows in self._simplest_rows():
                candidates = np.tile(timing, (len(rows), 1))
                candidates[:, self._bound] = self._table[rows]
                accepted = yield candidates
                if accepted.any():
                    break
            timing = candidates[accepted.argmax()]
            faster = yield from faster_timings(timing, moduli, held=self._bound)
            if (faster == timing).all():
                return self._member(int(rows[accepted.argmax()]), timing)
            timing = faster


@dataclass(frozen=True, eq=False)
class ListedRunSpace(TableRunSpace):
    """The runs under a list of schedules. The table has a row for each, and no node is free."""

    space: CheckedList

    @cached_property
    def _choices_and_table(self) -> tuple[list[UpdateChoices], Array]:
        return self.reduced.choices_of(self.space.schedules)

    @property
    def choices(self) -> list[UpdateChoices]:
        return self._choices_and_table[0]

    @property
    def _table(self) -> Array:
        return self._choices_and_table[1]

    @property
    def _bound(self) -> list[int]:
        return list(range(len(self.reduced.nodes)))

    @property
    def count(self) -> int:
        return len(self.space.schedules)

    def _member(self, row: int, timing: Array) -> Schedule:
        return self.space.schedules[row]

    def _simplest_rows(self) -> Iterator[Array]:
        """A batch has one period, since the periods together may be too long."""
        simplicity = [_simplicity(schedule) for schedule in self.space.schedules]
        order = sorted(range(self.count), key=simplicity.__getitem__)
        for _, rows in itertools.groupby(order, simplicity.__getitem__):
            yield np.array([*rows])

    def simplest_first(self) -> Iterator[RunSpace]:
        for rows in self._simplest_rows():
            yield self._part([self.space.schedules[row] for row in rows])

    def _part(self, schedules: list[Schedule]) -> ListedRunSpace:
        return ListedRunSpace(CheckedList(schedules), self.reduced)

    def groups(self, draws: int | None, seed: int) -> list[RunGroup]:
        """Each period has a group."""
        by_period: dict[int, list[Schedule]] = {}
        for schedule in self.space.schedules:
            check_run_period(self.reduced.period_of(schedule))
            by_period.setdefault(schedule.period, []).append(schedule)
        parts = [self._part(schedules) for schedules in by_period.values()]
        if draws is None:
            return [RunGroup(part, part.runner, part.run_count, None) for part in parts]
        sizes = shared_out(draws, [part.count for part in parts], seed)
        return [
            RunGroup(part, part.runner, size, stream_key(seed, period))
            for period, part, size in zip(by_period, parts, sizes)
            if size
        ]

    def _rows(self, first: int, count: int, seed: int | None) -> Array:
        if seed is None:
            return np.arange(first, first + count, dtype=np.int64)
        drawn: Array = np.random.PCG64(seed).advance(first).random_raw(count)
        return drawn % np.uint64(self.count)

    def timings(self, first: int, count: int, seed: int | None) -> Array:
        timings: Array = self._table[self._rows(first, count, seed)]
        return timings

    def schedule_at(self, index: int, group: RunGroup) -> Schedule:
        (row,) = self._rows(index // group.per_timing, 1, group.seed)
        return self.space.schedules[int(row)]


def _simplicity(schedule: Schedule) -> tuple[int, int]:
    return slowed_count(schedule), schedule.period


@dataclass(frozen=True, eq=False)
class FittedRunSpace(TableRunSpace):
    """The runs under the schedules that fit. A node that the fit dropped is free."""

    space: CheckedFit
    #: The user's seed. The row and each free node draw from streams that are derived from it.
    seed: int = 0

    _max_rows_encoded = 20_000

    @cached_property
    def _prior(self) -> SpeedRunSpace:
        return SpeedRunSpace(self.space.prior, self.reduced)

    @cached_property
    def _columns(self) -> dict[str, int]:
        return {node: column for column, node in enumerate(self.space.nodes)}

    @cached_property
    def _choosing(self) -> list[int]:
        return [i for i, slownesses in enumerate(self._prior.slownesses) if sum(slownesses) > 1]

    @cached_property
    def _bound(self) -> list[int]:
        return [i for i in self._choosing if self.reduced.nodes[i] in self._columns]

    @cached_property
    def _free(self) -> dict[int, Array]:
        """The chances of the choices of each free node."""
        free = (i for i in self._choosing if self.reduced.nodes[i] not in self._columns)
        return {i: chances_of(self._prior.slownesses[i]) for i in free}

    @cached_property
    def _table(self) -> Array:
        return self.space.table[:, [self._columns[self.reduced.nodes[i]] for i in self._bound]]

    @property
    def choices(self) -> list[UpdateChoices]:
        return self._prior.choices

    def free_choices(self, node: str) -> int:
        return 1 if node in self._columns else self._prior.free_choices(node)

    @property
    def count(self) -> int:
        """A sample stands for more timings than could be simulated, so its shares are drawn."""
        n_rows = len(self.space.table) if self.space.exact else 2**62
        return n_rows * math.prod(map(len, self._free.values()))

    def _member(self, row: int, timing: Array) -> Schedule:
        return self.space.member(row, self._prior.schedule_of(timing))

    def _simplest_rows(self) -> Iterator[Array]:
        for first in range(0, len(self._table), _ROWS_PER_BATCH):
            yield np.arange(first, min(first + _ROWS_PER_BATCH, len(self._table)))

    def simplest_first(self) -> Iterator[RunSpace]:
        raise ScheduleError(
            "Only fates and screen take a fitted space. Try a list: space.sample(100)."
        )

    def groups(self, draws: int | None, seed: int) -> list[RunGroup]:
        if draws is None:
            return [RunGroup(self, self.runner, self.run_count, None)]
        seeded = FittedRunSpace(self.space, self.reduced, seed)
        return [RunGroup(seeded, seeded.runner, draws, stream_key(seed))]

    def _digits(self, first: int, count: int, seed: int | None) -> list[Array]:
        """Return the rows of consecutive timings, and then the choices of each free node."""
        if seed is None:
            shape = (len(self.space.table), *map(len, self._free.values()))
            return [*np.unravel_index(np.arange(first, first + count, dtype=np.int64), shape)]
        streams = {0: self.space.cumulative_weights}
        for i, chances in self._free.items():
            streams[1 + self.reduced.setup.indices[i]] = chances.cumsum()
        digits = []
        for stream, cumulative in streams.items():
            bits = np.random.PCG64(stream_key(self.seed, stream)).advance(first)
            uniform = np.random.Generator(bits).random(count)
            digits.append(np.searchsorted(cumulative[:-1], uniform, "right"))
        return digits

    def timings(self, first: int, count: int, seed: int | None) -> Array:
        rows, *free_choices = self._digits(first, count, seed)
        timings = np.zeros((count, self.runner.nodes), np.int32)
        timings[:, self._bound] = self._table[rows]
        for node, choices in zip(self._free, free_choices):
            timings[:, node] = choices
        return timings

    def weights(self, first: int, count: int) -> Array:
        factors = zip([self.space.weights, *self._free.values()], self._digits(first, count, None))
        weights: Array = np.prod([part[digit] / part.mean() for part, digit in factors], axis=0)
        return weights

    def schedule_at(self, index: int, group: RunGroup) -> Schedule:
        number = index // group.per_timing
        (row,) = self._digits(number, 1, group.seed)[0]
        return self._member(int(row), self.timings(number, 1, group.seed)[0])
