"""All the schedules of one shape: their number, their order, and their ranks.

Nodes are numbers here. A *layout* is the paper's matrix representation with the cells left empty,
and a *filling* is a row of the nodes in those cells: matrix by matrix, and column by column.
Nodes that are left out are fast. A block-sequential layout is one matrix, whose columns are the
blocks.

A filling is made by a fixed list of *picks*, each of which chooses some nodes from a pool. The
picks are the digits of its rank.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

#: The sizes of a schedule's o-blocks, ascending and without the 1s; or of its blocks, in order.
Shape = tuple[int, ...]
Row = tuple[int, ...]


class Matrix(NamedTuple):
    """The height of each column of a matrix, and which of its fillings count as distinct."""

    heights: tuple[int, ...]
    #: If not 0, the least node must be in one of this many first columns: Algorithm 1's a[j].
    turns: int = 0
    #: Whether it matters which nodes share a row.
    paired: bool = False


class Pick(NamedTuple):
    """Choose ``take`` of the nodes in ``row[start:stop]``, and put them first."""

    start: int
    take: int
    stop: int


class Turn(NamedTuple):
    """Rotate a matrix by fewer than ``turns`` columns, once it is filled."""

    matrix: int
    turns: int


@dataclass(frozen=True)
class ShapeLayout:
    """The empty matrices of one shape, on ``n`` nodes."""

    n: int
    matrices: tuple[Matrix, ...]

    @classmethod
    def block_parallel(cls, n: int, shape: Shape, up_to: str | None) -> ShapeLayout:
        """Return the matrices of a shape, with the coefficients of the paper's Algorithm 1."""
        matrices = []
        wider = 1
        for size, rows in sorted(Counter(shape).items(), reverse=True):
            turns = math.gcd(wider, size) if up_to == "limit" else 0
            matrices.append(Matrix((rows,) * size, turns, paired=up_to is None))
            wider = math.lcm(wider, size)
        return cls(n, tuple(reversed(matrices)))

    @classmethod
    def block_sequential(cls, n: int, shape: Shape, up_to: str | None) -> ShapeLayout:
        """Return blocks of the given sizes. Up to rotation, the least node is in the first."""
        return cls(n, (Matrix(shape, turns=1 if up_to == "limit" else 0),))

    @cached_property
    def starts(self) -> tuple[int, ...]:
        """Where each matrix starts in a row, and where the last one ends."""
        return (0, *itertools.accumulate(sum(matrix.heights) for matrix in self.matrices))

    @property
    def cells(self) -> int:
        """How many nodes a filling holds."""
        return self.starts[-1]

    @property
    def heights(self) -> tuple[tuple[int, ...], ...]:
        """The height of each column of each matrix."""
        return tuple(matrix.heights for matrix in self.matrices)

    @property
    def period(self) -> int:
        return math.lcm(*(len(matrix.heights) for matrix in self.matrices))

    @cached_property
    def digits(self) -> tuple[Pick | Turn, ...]:
        """The choices that make a filling, most significant first."""
        digits: list[Pick | Turn] = [Pick(0, self.cells, self.n)]
        for i, (heights, turns, paired) in enumerate(self.matrices):
            start, stop = self.starts[i : i + 2]
            digits += [Pick(start, stop - start, self.cells), Turn(i, turns or 1)]
            spans = list(itertools.pairwise(itertools.accumulate(heights, initial=start)))
            for low, high in spans:
                if turns and low == start:  # the least node stays first
                    low += 1
                digits.append(Pick(low, high - low, stop))
            if paired:
                for low, high in spans[1:]:
                    digits += [Pick(cell, 1, high) for cell in range(low, high)]
        return tuple(digit for digit in digits if _radix(digit) > 1)

    @cached_property
    def count(self) -> int:
        return math.prod(map(_radix, self.digits))

    def arrangement(self, rank: int) -> tuple[list[int], list[int]]:
        """Return the order of all n nodes after the picks of ``rank``, and each matrix's turn."""
        values = []
        for digit in reversed(self.digits):
            rank, value = divmod(rank, _radix(digit))
            values.append(value)
        row = list(range(self.n))
        turns = [0] * len(self.matrices)
        for digit, value in zip(self.digits, reversed(values)):
            if isinstance(digit, Turn):
                turns[digit.matrix] = value
            else:
                start, take, stop = digit
                row[start:stop] = _unrank_pick(row[start:stop], take, value)
        return row, turns

    def unrank(self, rank: int) -> Row:
        """Return the filling of a rank."""
        row, turns = self.arrangement(rank)
        return self._turned(row, turns)

    def rank(self, filling: Row) -> int:
        """Return the rank of a filling, which must be one that :meth:`fillings` yields."""
        turns = [
            _column_of_least(columns) if matrix.turns > 1 else 0
            for matrix, columns in zip(self.matrices, self.columns(filling))
        ]
        row = self._turned(filling, [-turn for turn in turns])
        rank = 0
        for digit in self.digits:
            if isinstance(digit, Turn):
                value = turns[digit.matrix]
            else:
                start, take, stop = digit
                pool = range(self.n) if stop > self.cells else sorted(row[start:stop])
                value = _rank_pick(pool, set(row[start : start + take]))
            rank = rank * _radix(digit) + value
        return rank

    def fillings(self) -> Iterator[Row]:
        """Yield every filling, in the order of the ranks: the paper's three enumerations."""
        for slowed in itertools.combinations(range(self.n), self.cells):
            yield from _fill_matrices(slowed, self.matrices) if self.matrices else [()]

    def columns(self, filling: Sequence[int]) -> list[list[Row]]:
        """Cut a filling into the columns of each matrix."""
        nodes = iter(filling)
        columns = []
        for matrix in self.matrices:
            columns.append([tuple(itertools.islice(nodes, height)) for height in matrix.heights])
        return columns

    def _turned(self, row: Sequence[int], turns: Sequence[int]) -> Row:
        parts = (
            _rotated(tuple(row[start:stop]), turn * matrix.heights[0])
            for matrix, turn, start, stop in zip(self.matrices, turns, self.starts, self.starts[1:])
        )
        return tuple(itertools.chain(*parts))


def _column_of_least(columns: Sequence[Row]) -> int:
    return min(range(len(columns)), key=lambda i: min(columns[i]))


def _radix(digit: Pick | Turn) -> int:
    """Return the number of values that a digit can take."""
    if isinstance(digit, Turn):
        return digit.turns
    return math.comb(digit.stop - digit.start, digit.take)


def _rotated(row: Row, cells: int) -> Row:
    return row[-cells:] + row[:-cells]


def _unrank_pick(pool: list[int], take: int, rank: int) -> list[int]:
    """Return the combination of that lexicographic rank, followed by the rest of the pool."""
    chosen: list[int] = []
    passed: list[int] = []
    for i, node in enumerate(pool):
        if not take:
            return chosen + passed + pool[i:]
        with_node = math.comb(len(pool) - i - 1, take - 1)
        if rank < with_node:
            chosen.append(node)
            take -= 1
        else:
            passed.append(node)
            rank -= with_node
    return chosen + passed


def _rank_pick(pool: Sequence[int], chosen: set[int]) -> int:
    """Return the lexicographic rank of a combination."""
    rank = 0
    take = len(chosen)
    for i, node in enumerate(pool):
        if node in chosen:
            take -= 1
        elif take:
            rank += math.comb(len(pool) - i - 1, take - 1)
    return rank


def _splits(pool: Row, take: int) -> Iterator[tuple[Row, Row]]:
    """Yield each choice of ``take`` nodes, with the rest of the pool."""
    for chosen in itertools.combinations(pool, take):
        yield chosen, tuple(itertools.filterfalse(set(chosen).__contains__, pool))


def _fill_matrices(pool: Row, matrices: Sequence[Matrix]) -> Iterator[Row]:
    """Algorithm 1's EnumBPisoAux: choose each matrix's nodes, and fill it."""
    if len(matrices) == 1:
        yield from _fill_matrix(pool, matrices[0])
        return
    for nodes, rest in _splits(pool, sum(matrices[0].heights)):
        for head in _fill_matrix(nodes, matrices[0]):
            yield from map(head.__add__, _fill_matrices(rest, matrices[1:]))


def _fill_matrix(nodes: Row, matrix: Matrix) -> Iterator[Row]:
    """Algorithm 1's EnumBlockIso, without the Return that is printed inside its loop."""
    heights, turns, paired = matrix
    if turns:
        for turn in range(turns):
            for rest in _fill_columns(nodes[1:], (heights[0] - 1, *heights[1:])):
                yield _rotated(nodes[:1] + rest, turn * heights[0])
    elif paired and heights[0] > 1:
        for row in _fill_columns(nodes, heights):
            yield from map(row[: heights[0]].__add__, _pairings(row[heights[0] :], heights[0]))
    else:
        yield from _fill_columns(nodes, heights)


def _fill_columns(pool: Row, heights: Sequence[int]) -> Iterator[Row]:
    if max(heights) <= 1:
        yield from itertools.permutations(pool)
    elif len(heights) == 1:
        yield pool
    else:
        for column, rest in _splits(pool, heights[0]):
            yield from map(column.__add__, _fill_columns(rest, heights[1:]))


def _pairings(columns: Row, height: int) -> Iterator[Row]:
    """Yield every order of the nodes within each column."""
    for column in itertools.permutations(columns[:height]):
        rest = _pairings(columns[height:], height) if len(columns) > height else [()]
        yield from map(column.__add__, rest)
