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

#: In an array of ends: a node that moves, and any node of a run that closed no cycle.
MOVED, UNKNOWN = -1, -2
#: A run is followed for this many substeps, or this many steps if that is more.
MOST_RUN_SUBSTEPS, MIN_STEPS = 100_000, 32
MAX_RUN_PERIOD = 1_000_000
OPERATIONS_PER_CALL = 30_000_000
_ROWS_PER_CHUNK = 2**14
_STRAGGLERS = LANES // 16
_UNWEIGHTED = np.zeros(0)


class Span(NamedTuple):
    """Consecutive runs: drawn from a seed, or with no seed counted off, the starts fastest."""

    first: int
    size: int
    seed: int | None
    #: The choices of each timing that these runs take, where nodes do not choose by themselves.
    timings: Array | None = None
    #: The weight of each of those timings, if they are counted off and weigh differently.
    weights: Array | None = None


def check_run_period(period: int) -> None:
    if period > MAX_RUN_PERIOD:
        raise LimitError(
            f"Together, these timings repeat only after a period of {number(period)} substeps, so "
            f"their runs would not finish. The limit is {MAX_RUN_PERIOD:,}: choose slownesses, or "
            "o-block sizes, with a smaller least common multiple."
        )


def substep_limit(period: int) -> int:
    return max(MOST_RUN_SUBSTEPS, MIN_STEPS * period)


class Runner:
    """Fills batches with the runs of one setup, follows them, and reads their ends."""

    def __init__(self, setup: RunSetup) -> None:
        self.setup, self.nodes = setup, len(setup.starts)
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
        return [[math.lcm(*own) // size for size in own for _ in range(size)] for own in groups]

    @property
    def total_weight(self) -> int:
        """That of all the runs, when they are counted off."""
        return math.prod(map(sum, self._chances))

    def _counted(self, first: int, size: int, choices: int) -> tuple[list[int], Array, Array]:
        radices = self.setup.radices
        which = [j for j in range(choices) if radices[j] > 1]
        chances = np.zeros((len(which), max(radices)))
        for row, j in zip(chances, which):
            row[: radices[j]] = self._chances[j]
        values, weights = np.empty((len(which), size), np.int32), np.empty(size)
        first %= math.prod(radices[:choices])
        _filling.count_off(
            np.array([radices[j] for j in which], np.int64), chances, first, values, weights
        )
        return which, values, weights

    def _place(self, which: list[int] | range, values: Array, batches: Array) -> None:
        values = np.ascontiguousarray(values, np.int32)
        taken = np.zeros((max(self.setup.radices), WORDS), np.uint64)
        _filling.place(self._choices, np.array(which, np.int64), values, taken, batches)

    def _empty(self, runs: int) -> Array:
        batches = aligned_rows(-(-runs // LANES), self._choices.height)
        batches[:] = 0
        return batches

    def filled(self, span: Span) -> tuple[Array, Array]:
        """The batches of a span, and the weight of each run unless all weigh 1."""
        first, size, seed, timings, each = span
        batches, weights, n = self._empty(size), _UNWEIGHTED, self.nodes
        own = 2 * n if timings is None else n
        if seed is not None:
            scratch = aligned_rows(2 * _filling.DIGITS)
            _filling.draw(self._choices, own, np.uint64(seed), first // LANES, scratch, batches)
        else:
            which, values, weights = self._counted(first, size, own)
            self._place(which, values, batches)
            single = [j for j in range(own) if self.setup.radices[j] == 1]
            self._place(single, np.zeros((len(single), 1)), batches)
            if timings is not None:
                places = (first % self.starts + np.arange(size)) // self.starts
                timings = timings[places] if self.starts > 1 else timings
                weights = weights if each is None else each[places]
        if timings is not None:
            self._place(range(n, 2 * n), timings.T, batches)
        return batches, weights

    def retimed(self, batches: Array) -> Array:
        """The starts of another runner's batches, under this one's first timing."""
        own, bits = self._empty(LANES * len(batches)), self.setup.machine.bits
        own[:, :bits] = batches[:, :bits]
        self._place(range(self.nodes, 2 * self.nodes), np.zeros((self.nodes, 1)), own)
        return own

    def run_at(self, index: int, seed: int | None) -> Array:
        """The choices of one run of a span. Its timing is right unless the span gave them."""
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
        ranked = scores * len(sizes) + np.arange(len(sizes))
        best: Array = np.maximum.reduceat(ranked, firsts[:-1]) % len(sizes) - firsts[:-1]
        return best.astype(np.int32)

    def follow(
        self, batches: Array, monitor: Monitor, period: int | None = None
    ) -> tuple[Array, int]:
        """The ends of the batches, and how many substeps they took in all.

        The few lanes that would keep a batch long are left, and then run again side by side.
        """
        check_run_period(period := period or self.setup.period)
        ends, clock = aligned_rows(len(batches), self.height), self.clock()
        rows, limit = aligned_rows(_kernel.registers(self.program)), substep_limit(period)
        budget, few = 1 + OPERATIONS_PER_CALL // self.cost, _STRAGGLERS if len(batches) > 2 else 0
        while clock[_kernel.BATCH] < len(batches):
            monitor.tick()
            _kernel.follow(self.program, batches, period, limit, few, budget, clock, rows, ends)
        if few and ends[:, -1].any():
            left = np.unpackbits(ends[:, -1].view(np.uint8), axis=1, bitorder="little")
            left[np.count_nonzero(left, axis=1) > few] = 0  # those batches reached the limit
            lanes = np.flatnonzero(left)
            places, again = np.arange(len(lanes)), self._empty(len(lanes))
            _filling.copy_lanes(batches, lanes, again, places)
            _filling.copy_lanes(self.follow(again, monitor, period)[0], places, ends, lanes)
        return ends, int(clock[_kernel.SUBSTEPS_DONE])

    def clock(self) -> Array:
        return np.zeros(_kernel.TURNS + len(self.program.moduli), np.int64)

    def ends_of(self, runs: Array, monitor: Monitor) -> Array:
        """For each of the given runs, the end of each watched node."""
        period = self.setup.period
        if period > 60:  # these runs may use few of the moduli
            used = zip(self.setup.update_times, runs[:, self.nodes :].T)
            period = math.lcm(
                *{update_times[i][0] for update_times, own in used for i in set(own.tolist())}
            )
        parts = []
        for start in range(0, len(runs), self.chunk):
            part = runs[start : start + self.chunk]
            self._place(range(2 * self.nodes), part.T, batches := self._empty(len(part)))
            ends = self.follow(batches, monitor, period)[0].view(np.uint8)
            lanes = np.unpackbits(ends, axis=2, bitorder="little").transpose(0, 2, 1)
            parts.append(self.levels(lanes.reshape(-1, self.height)[: len(part)]))
        return np.concatenate(parts)

    def levels(self, keys: Array) -> Array:
        """From a matrix with the rows of the ends as its columns, to a column for each node."""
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
        """For each batch, the lanes in which some watched nodes each end at a given value."""
        lanes: Array = ~ends[:, -1]
        for place, values in where:
            width, first = self._widths[place], sum(self._widths[:place]) + place
            rows, some = ends[:, first : first + width + 1], np.zeros_like(lanes)
            for wanted in (1 << width if v == MOVED else v for v in values if v >> width <= 0):
                zeros = np.array([(wanted >> i & 1) - 1 for i in range(width + 1)]).view(np.uint64)
                some |= np.bitwise_and.reduce(rows ^ zeros[:, None], axis=1)
            lanes &= some
        return lanes

    def by_modulus(self, batches: Array) -> Iterator[Array]:
        """For each node and each group of its choices, the lanes of each batch that took it.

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
                    own = batches[:, rows[settings[option] : settings[option + 1]]]
                    taken |= np.bitwise_and.reduce(own, axis=1)
                yield taken & left
                left = left & ~taken

    def course(self, span: Span, substeps: int) -> Array:
        """The weighted sum of each watched node's level, at the start and after each substep."""
        batches, weights = self.filled(span)
        rises = np.zeros((substeps + 1, len(self._widths)))
        rows = aligned_rows(_kernel.registers(self.program))
        _kernel.trace(self.program, batches, span.size, weights, rows, rises)
        return rises.cumsum(axis=0)
