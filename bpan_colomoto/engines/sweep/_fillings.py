"""The fillings of a layout as arrays: a range of ranks, or of random draws.

Layout: one row of node numbers per schedule, as ``schedules/_shape_layout.py`` defines it.

Invariant: ``row`` holds all n nodes. For every pick, the chosen nodes and the rest of its pool are
each in order whenever all later picks are at their first value. So the next rank is made in place,
as an odometer's is, in constant time on average.

The last picks only rearrange the last matrix, which never turns, and do so alike whatever nodes it
holds. So the odometer makes only the *heads*, in which those picks are at their first value, and
one table of *shuffles* gives the ranks from each head to the next.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...model._encodings import Machine
from .._jit import GOLDEN, Array, inlined, kernel, mixed
from ._batch import Batch, narrowest, nodes_with_bits
from ._sensitivity_counts import MatrixCounts

_TURN = -1
_CELLS_PER_BATCH = 2**20
_MOST_SHUFFLES = 1024

_Digits = tuple[tuple[int, int, int], ...]


class Ranks(NamedTuple):
    """Consecutive ranks, with the arrangement of the first."""

    #: (start, take, stop) for a pick; (matrix, -1, turns) for a turn. Most significant first.
    digits: _Digits
    first: int
    row: tuple[int, ...]
    turns: tuple[int, ...]


class Draws(NamedTuple):
    """Consecutive draws of a stream. Draw i depends on the key and on i alone."""

    key: int
    first: int


def turn_digit(matrix: int, turns: int) -> tuple[int, int, int]:
    """Return the digit of ``Ranks`` that turns a matrix."""
    return matrix, _TURN, turns


@inlined
def _next_pick(row: Array, spare: Array, start: int, middle: int, stop: int) -> bool:
    """Make ``row[start:middle]`` the next combination of the pool, or the first after the last."""
    i = middle - 1
    j = middle - 1
    while i >= start and row[np.uint64(i)] > row[np.uint64(stop - 1)]:
        i -= 1
    if i >= start:
        j = middle
        least = row[np.uint64(i)]
        while row[np.uint64(j)] < least:
            j += 1
        row[np.uint64(i)] = row[np.uint64(j)]
        row[np.uint64(j)] = least
    # The tails after i and j swap contents: all of the second precede all of the first.
    chosen = middle - i - 1
    rest = stop - j - 1
    if chosen:
        for k in range(rest):
            spare[np.uint64(k)] = row[np.uint64(j + 1 + k)]
        for k in range(chosen):
            spare[np.uint64(rest + k)] = row[np.uint64(i + 1 + k)]
        for k in range(chosen):
            row[np.uint64(i + 1 + k)] = spare[np.uint64(k)]
        for k in range(rest):
            row[np.uint64(j + 1 + k)] = spare[np.uint64(chosen + k)]
    return i >= start


@inlined
def _turn_cells(positions: Array, turns: Array, starts: Array, heights: Array) -> None:
    """Write the position of each cell once every matrix is turned."""
    for matrix in range(len(turns)):
        start = starts[matrix]
        size = starts[matrix + 1] - starts[matrix]
        for cell in range(size):
            positions[start + cell] = start + (cell + turns[matrix] * heights[matrix]) % size


@kernel
def _next_fillings(
    digits: Array, row: Array, turns: Array, starts: Array, heights: Array, out: Array
) -> None:
    """Write the next ``len(out)`` fillings, and leave the odometer on the one after."""
    spare = np.empty(len(row), row.dtype)
    positions = np.empty(out.shape[1], np.uint32)
    _turn_cells(positions, turns, starts, heights)
    for i in range(len(out)):
        for cell in range(len(positions)):
            out[i, positions[cell]] = row[cell]
        for digit in range(len(digits) - 1, -1, -1):
            first = digits[digit, 0]
            take = digits[digit, 1]
            last = digits[digit, 2]
            if take == _TURN:
                turns[first] = (turns[first] + 1) % last
                _turn_cells(positions, turns, starts, heights)
                if turns[first]:
                    break
            elif _next_pick(row, spare, first, first + take, last):
                break


@kernel
def _draw(key: np.uint64, first: int, n: int, out: Array) -> None:
    """Fill each row with the start of a random order of n nodes: a uniform draw of its shape."""
    row = np.empty(n, np.uint32)
    for i in range(len(out)):
        counter = mixed(key + GOLDEN * np.uint64(first + i))
        for node in range(n):
            row[node] = node
        for cell in range(out.shape[1]):
            counter += GOLDEN
            other = cell + np.int64(mixed(counter) % np.uint64(n - cell))
            out[i, cell] = row[other]
            row[other] = row[cell]


@kernel
def _write_columns(heads: Array, positions: Array, targets: Array, columns: Array) -> None:
    """Write the column of each node, for every head and every shuffle.

    ``positions`` has each node's position in a row of ``columns``, or -1. ``targets`` has, for each
    cell of a head, the column that each shuffle takes it to.
    """
    shuffles = np.uint64(targets.shape[1])
    for head in range(np.uint64(len(heads))):
        for cell in range(np.uint64(len(targets))):
            position = positions[heads[head, cell]]
            if position >= 0:
                for i in range(shuffles):
                    columns[head * shuffles + i, np.uint64(position)] = targets[cell, i]


def _last_picks(digits: _Digits, starts: Array, most: int) -> _Digits:
    """The last digits that pick within the last matrix, with at most ``most`` values together."""
    values = 1
    for index, (start, take, stop) in reversed(list(enumerate(digits))):
        in_last_matrix = take != _TURN and starts[-2] <= start and stop <= starts[-1]
        values *= math.comb(stop - start, take) if in_last_matrix else 1
        if not in_last_matrix or values > most:
            return digits[index + 1 :]
    return digits


@functools.lru_cache(maxsize=64)
def _shuffles(picks: _Digits, cells: int) -> Array:
    """A row for each value of some picks, with the cell of the head that each cell takes."""
    values = math.prod(math.comb(stop - start, take) for start, take, stop in picks)
    out = np.empty((values, cells), narrowest(cells))
    row = np.arange(cells, dtype=np.uint32)
    unturned = np.zeros(1, np.int64)
    starts = np.array([0, cells], np.int64)
    _next_fillings(np.array(picks, np.int64).reshape(-1, 3), row, unturned, starts, unturned, out)
    return out


class _Chunk(NamedTuple):
    """Consecutive fillings, as a slice of all the shuffles of some heads."""

    heads: Array
    shuffles: Array
    part: slice

    def rows(self) -> Array:
        rows = self.heads.take(self.shuffles, axis=1)
        return rows.reshape(len(rows) * len(self.shuffles), rows.shape[2])[self.part]


@dataclass(frozen=True)
class Fillings:
    """Consecutive schedules of one shape."""

    #: The machine's node for each node of the space.
    nodes: tuple[int, ...]
    #: The height of each column of each matrix.
    heights: tuple[tuple[int, ...], ...]
    source: Ranks | Draws
    size: int

    def rows(self, most: int) -> Iterator[Array]:
        """Yield the fillings, up to ``most`` at a time."""
        return (chunk.rows() for chunk in self._chunks(most))

    def _chunks(self, most: int) -> Iterator[_Chunk]:
        """Yield heads from the odometer or from draws, with the shuffles that follow each."""
        source = self.source
        starts = np.cumsum([0, *map(sum, self.heights)], dtype=np.int64)
        cells = int(starts[-1])
        most = max(1, min(most, _CELLS_PER_BATCH // max(1, cells)))
        shuffles = _shuffles((), cells)
        skipped = 0
        if isinstance(source, Ranks):
            picks = _last_picks(source.digits, starts, min(most, _MOST_SHUFFLES))
            shuffles = _shuffles(picks, cells)
            skipped = source.first % len(shuffles)
            head_digits = len(source.digits) - len(picks)
            digits = np.array(source.digits[:head_digits], np.int64).reshape(-1, 3)
            row = np.array(source.row, np.uint32)
            turns = np.array(source.turns, np.int64)
            row[shuffles[skipped]] = source.row[:cells]
            first_heights = np.array([columns[0] for columns in self.heights], np.int64)
        step = most - most % len(shuffles)
        end = skipped + self.size
        for done in range(0, end, step):
            count = min(step, end - done)
            n_heads = math.ceil(count / len(shuffles))
            heads = np.empty((n_heads, cells), narrowest(len(self.nodes)))
            if isinstance(source, Ranks):
                _next_fillings(digits, row, turns, starts, first_heights, heads)
            else:
                _draw(np.uint64(source.key), source.first + done, len(self.nodes), heads)
            yield _Chunk(heads, shuffles, slice(max(0, skipped - done), count))

    def batches(self, machine: Machine, most: int) -> Iterator[Batch]:
        """Convert the fillings to rows that have the column of each node with bits."""
        position_of = {node: i for i, node in enumerate(nodes_with_bits(machine))}
        positions = np.array([position_of.get(node, -1) for node in self.nodes], np.int64)
        widths = (1, *map(len, self.heights))
        heights = [*itertools.chain(*self.heights)]
        cells = np.repeat(np.arange(1, len(heights) + 1, dtype=narrowest(sum(widths))), heights)
        widest = len(machine.words) - len(cells) + sum(map(max, self.heights))
        targets = None
        for chunk in self._chunks(most):
            if targets is None:
                targets = np.empty(chunk.shuffles.shape[::-1], cells.dtype)
                np.put_along_axis(targets.T, chunk.shuffles, cells, axis=1)
            columns = np.zeros(
                (len(chunk.heads) * len(chunk.shuffles), len(position_of)), cells.dtype
            )
            _write_columns(chunk.heads, positions, targets, columns)
            yield Batch(widths, math.lcm(*widths), columns[chunk.part], widest, chunk.rows)

    def sensitivity_counts(self) -> MatrixCounts:
        return MatrixCounts(self.heights, len(self.nodes), paired=isinstance(self.source, Draws))


#: The synchronous schedule.
ALL_FAST = Fillings((), (), Ranks((), 0, (), ()), 1)
