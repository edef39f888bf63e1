"""The kernels of one setup, behind calls that take and give plain arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._errors import LimitError
from ..._support._monitor import Monitor
from ..._support._words import number
from .._jit import Array
from . import _filling, _kernel
from ._lanes import LANES, WORDS, aligned_rows
from ._program import compiled
from ._setup import RunSetup

#: In an array of ends: a node that oscillates, and any node of a run that closed no cycle.
MOVED = -1
UNKNOWN = -2
#: A run is simulated for this many substeps, or this many steps if that is more.
MOST_RUN_SUBSTEPS = 100_000
MIN_STEPS = 32
MAX_RUN_PERIOD = 1_000_000
OPERATIONS_PER_CALL = 30_000_000
_ROWS_PER_CHUNK = 2**14
_STRAGGLERS = LANES // 16
_ALL = 2**64 - 1
_UNWEIGHTED = np.zeros(0)


class Span(NamedTuple):
    """Consecutive runs: drawn from a seed, or with no seed enumerated, initial states fastest."""

    first: int
    size: int
    seed: int | None
    #: The choices of each timing that these runs take, where nodes do not choose by themselves.
    timings: Array | None = None
    #: The weight of each of those timings, if they are enumerated and weigh differently.
    weights: Array | None = None


def check_run_period(period: int) -> None:
    """Refuse a period so long that no run would finish."""
    if period > MAX_RUN_PERIOD:
        raise LimitError(
            f"Together, these schedules repeat only after a period of {number(period)} substeps, "
            f"so their runs would not finish. The limit is {MAX_RUN_PERIOD:,}: choose slownesses, "
            "or o-block sizes, with a smaller least common multiple."
        )


def substep_limit(period: int) -> int:
    """Return after how many substeps a run counts as closing no cycle."""
    return max(MOST_RUN_SUBSTEPS, MIN_STEPS * period)


class Runner:
    """Fills batches with the runs of one setup, simulates them, and reads their ends."""

    def __init__(self, setup: RunSetup) -> None:
        self.setup = setup
        self.nodes = len(setup.starts)
        self._choices, self.program = compiled(setup)
        self.starts = math.prod(setup.radices[: self.nodes])
        self._widths = [len(setup.machine.words[node]) for node in setup.watched]
        #: The rows of the ends of a batch.
        self.height = sum(self._widths) + len(self._widths) + 1
        #: About how many row operations a substep takes.
        self.cost = len(setup.machine.circuit.gates) + 2 * len(self.program.dials) + 10
        #: As many runs as stay in the processor's cache between one kernel and the next.
        self.chunk = LANES * max(
            16 if self._choices.height < _ROWS_PER_CHUNK else 1,
            _ROWS_PER_CHUNK // (self._choices.height + self.height),
        )

    @cached_property
    def _chances(self) -> list[list[int]]:
        """Whole numbers in proportion to the chance of each option of each choice."""
        groups = [[1] * len(levels) for levels in self.setup.starts]
        groups += [[len(group) for group in offered] for offered in self.setup.update_choices]
        return [
            [math.lcm(*sizes) // size for size in sizes for _ in range(size)] for sizes in groups
        ]

    @property
    def total_weight(self) -> int:
        """The weight of all the runs, when they are enumerated."""
        return math.prod(map(sum, self._chances))

    def _enumerated(self, first: int, size: int, choices: int) -> tuple[list[int], Array, Array]:
        """Return the choices that vary, their values in consecutive runs, and the runs' weights."""
        radices = self.setup.radices
        which = [j for j in range(choices) if radices[j] > 1]
        chances = np.zeros((len(which), max(radices)))
        for row, j in zip(chances, which):
            row[: radices[j]] = self._chances[j]
        values = np.empty((len(which), size), np.int32)
        weights = np.empty(size)
        first %= math.prod(radices[:choices])
        _filling.enumerate_runs(
            np.array([radices[j] for j in which], np.int64), chances, first, values, weights
        )
        return which, values, weights

    def _set_choices(self, which: list[int] | range, values: Array, batches: Array) -> None:
        values = np.ascontiguousarray(values, np.int32)
        taken = np.zeros((max(self.setup.radices), WORDS), np.uint64)
        _filling.set_choices(self._choices, np.array(which, np.int64), values, taken, batches)

    def _empty(self, runs: int) -> Array:
        batches = aligned_rows(-(-runs // LANES), self._choices.height)
        batches[:] = 0
        return batches

    def filled(self, span: Span) -> tuple[Array, Array]:
        """Return the batches of a span, and the weight of each run unless all weigh 1."""
        first, size, seed, timings, timing_weights = span
        batches = self._empty(size)
        weights = _UNWEIGHTED
        n = self.nodes
        n_choices = 2 * n if timings is None else n
        if seed is not None:
            scratch = aligned_rows(2 * _filling.DIGITS)
            _filling.draw(
                self._choices, n_choices, np.uint64(seed), first // LANES, scratch, batches
            )
        else:
            which, values, weights = self._enumerated(first, size, n_choices)
            self._set_choices(which, values, batches)
            single = [j for j in range(n_choices) if self.setup.radices[j] == 1]
            self._set_choices(single, np.zeros((len(single), 1)), batches)
            if timings is not None:
                numbers = (first % self.starts + np.arange(size, dtype=np.int64)) // self.starts
                timings = timings[numbers] if self.starts > 1 else timings
                weights = weights if timing_weights is None else timing_weights[numbers]
        if timings is not None:
            self._set_choices(range(n, 2 * n), timings.T, batches)
        return batches, weights

    def retimed(self, batches: Array) -> Array:
        """Return another runner's batches with their initial states, under this one's timing."""
        retimed = self._empty(LANES * len(batches))
        bits = self.setup.machine.bits
        retimed[:, :bits] = batches[:, :bits]
        self._set_choices(range(self.nodes, 2 * self.nodes), np.zeros((self.nodes, 1)), retimed)
        return retimed

    def run_at(self, index: int, seed: int | None) -> Array:
        """Return the choices of one run. Its timing is right unless the span gave timings."""
        if seed is None:
            run = []
            for radix in self.setup.radices:
                index, digit = divmod(index, radix)
                run.append(digit)
            return np.array(run, np.int32)
        batch = self.filled(Span(index - index % LANES, LANES, seed))[0][0]
        lane = batch[:, index % LANES // 64] >> np.uint64(index % 64) & np.uint64(1)
        # A lane took the option that sets the most rows, among those whose rows are all set.
        choices = self._choices
        sizes = np.diff(choices.settings)
        n_set = np.diff(np.append(0, lane[choices.rows].cumsum())[choices.settings])
        scores = np.where(n_set == sizes, sizes, -1)
        firsts = choices.options[choices.groups]
        ranked = scores * len(sizes) + np.arange(len(sizes), dtype=np.int64)
        best: Array = np.maximum.reduceat(ranked, firsts[:-1]) % len(sizes) - firsts[:-1]
        return best.astype(np.int32)

    def follow(
        self, batches: Array, monitor: Monitor, period: int | None = None
    ) -> tuple[Array, int]:
        """Return the ends of the batches, and how many substeps they took in all.

        The few lanes that would keep a batch long are left, and then run again side by side.
        """
        period = period or self.setup.period
        check_run_period(period)
        ends = aligned_rows(len(batches), self.height)
        clock = self.clock()
        rows = aligned_rows(_kernel.registers(self.program))
        limit = substep_limit(period)
        budget = 1 + OPERATIONS_PER_CALL // self.cost
        few = _STRAGGLERS if len(batches) > 2 else 0
        while clock[_kernel.BATCH] < len(batches):
            monitor.tick()
            _kernel.follow(self.program, batches, period, limit, few, budget, clock, rows, ends)
        if few and ends[:, -1].any():
            left = np.unpackbits(ends[:, -1].view(np.uint8), axis=1, bitorder="little")
            left[np.count_nonzero(left, axis=1) > few] = 0  # those batches reached the limit
            lanes = np.flatnonzero(left)
            packed = np.arange(len(lanes), dtype=np.int64)
            again = self._empty(len(lanes))
            _filling.copy_lanes(batches, lanes, again, packed)
            _filling.copy_lanes(self.follow(again, monitor, period)[0], packed, ends, lanes)
        return ends, int(clock[_kernel.SUBSTEPS_DONE])

    def clock(self) -> Array:
        return np.zeros(_kernel.TURNS + len(self.program.moduli), np.int64)

    def ends_of(self, runs: Array, monitor: Monitor) -> Array:
        """Return the end of each watched node in each of the given runs."""
        period = self.setup.period
        if period > 60:  # these runs may use few of the moduli
            period = 1
            for offered, column in zip(self.setup.update_times, runs[:, self.nodes :].T):
                period = math.lcm(period, *(offered[i][0] for i in set(column.tolist())))
        parts = []
        for start in range(0, len(runs), self.chunk):
            part = runs[start : start + self.chunk]
            batches = self._empty(len(part))
            self._set_choices(range(2 * self.nodes), part.T, batches)
            ends = self.follow(batches, monitor, period)[0].view(np.uint8)
            lanes = np.unpackbits(ends, axis=2, bitorder="little").transpose(0, 2, 1)
            parts.append(self.levels(lanes.reshape(-1, self.height)[: len(part)]))
        return np.concatenate(parts)

    def levels(self, keys: Array) -> Array:
        """Decode a matrix that has the rows of the ends as its columns, to a column per node."""
        widths = np.array(self._widths)
        moved = np.cumsum(widths + 1) - 1
        levels = np.zeros((len(keys), len(widths)), np.int16)
        for i in range(max(self._widths)):
            wide = widths > i
            levels[:, wide] |= keys[:, (moved - widths + i)[wide]] << i
        levels[keys[:, moved] == 1] = MOVED
        levels[keys[:, self.height - 1] == 1] = UNKNOWN
        return levels

    def having(self, ends: Array, where: Iterable[tuple[int, tuple[int, ...]]]) -> Array:
        """Return the lanes of each batch in which some watched nodes each end at a given value."""
        lanes: Array = ~ends[:, -1]
        for index, values in where:
            width = self._widths[index]
            first = sum(self._widths[:index]) + index
            rows = ends[:, first : first + width + 1]
            matching = np.zeros_like(lanes)
            codes = [1 << width if v == MOVED else v for v in values if v < 1 << width]
            for code in codes:
                flips = np.array(
                    [0 if code >> i & 1 else _ALL for i in range(width + 1)], np.uint64
                )
                matching |= np.bitwise_and.reduce(rows ^ flips[:, None], axis=1)
            lanes &= matching
        return lanes

    def outcomes(
        self, span: Span, where: Iterable[tuple[int, tuple[int, ...]]], monitor: Monitor
    ) -> Array:
        """Return two rows of flags: the runs that end with ``where``, and those with no end."""
        ends, _ = self.follow(self.filled(span)[0], monitor)
        lanes = np.stack([self.having(ends, where), ends[:, -1]]).reshape(2, -1)
        return np.unpackbits(lanes.view(np.uint8), 1, span.size, "little").view(bool)

    def by_modulus(self, batches: Array) -> Iterator[Array]:
        """Yield, for each node and each group of its choices, the lanes that took it.

        A modulus sets the rows of its multiples too, so the least whose rows are all set is it.
        """
        groups = self._choices.groups.tolist()
        options = self._choices.options.tolist()
        settings = self._choices.settings.tolist()
        rows = self._choices.rows.tolist()
        for choice in range(self.nodes, 2 * self.nodes):
            left = ~np.zeros_like(batches[:, 0])
            for group in range(groups[choice], groups[choice + 1]):
                taken = np.zeros_like(left)
                for option in range(options[group], options[group + 1]):
                    option_rows = batches[:, rows[settings[option] : settings[option + 1]]]
                    taken |= np.bitwise_and.reduce(option_rows, axis=1)
                yield taken & left
                left = left & ~taken

    def course(self, span: Span, substeps: int) -> Array:
        """Return the weighted sum of each watched node's level, at first and after each substep."""
        batches, weights = self.filled(span)
        rises = np.zeros((substeps + 1, len(self._widths)))
        rows = aligned_rows(_kernel.registers(self.program))
        _kernel.trace(self.program, batches, span.size, weights, rows, rises)
        return rises.cumsum(axis=0)
