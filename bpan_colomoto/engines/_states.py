"""Arrays of states, and the result of a search for states.

A single state is an integer. Many states are *rows*: a byte array with one little-endian state in
each row.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._support._monitor import Stop
from ..model._encodings import Machine
from ._jit import Array


class Subcube(NamedTuple):
    """The states that have ``value`` on the bits of ``mask``."""

    mask: int = 0
    value: int = 0


#: A further restriction of a subcube: the indices of free nodes, each with its allowed levels.
Choices = tuple[tuple[int, tuple[int, ...]], ...]


def barred(machine: Machine, choices: Choices) -> list[Subcube]:
    """Return the subcubes that ``choices`` excludes: one for each forbidden level of a node."""
    cubes = []
    for node, levels in choices:
        for level in range(machine.tops[node] + 1):
            if level not in levels:
                cubes.append(Subcube(machine.masks[node], level << machine.words[node].start))
    return cubes


def row_bytes(bits: int) -> int:
    """Return the width of a row, in bytes."""
    return max(4, (bits + 7) // 8)


def rows_of(states: Iterable[int], bits: int) -> Array:
    width = row_bytes(bits)
    data = b"".join(state.to_bytes(width, "little") for state in states)
    return np.frombuffer(data, np.uint8).reshape(-1, width)


def rows_of_words(states: Array) -> Array:
    """Convert an array of states of up to 32 bits to rows."""
    return np.ascontiguousarray(states, "<u4").view(np.uint8).reshape(-1, 4)


def ints_of(rows: Array) -> list[int]:
    data = rows.tobytes()
    width = rows.shape[1]
    return [int.from_bytes(data[i : i + width], "little") for i in range(0, len(data), width)]


def bits_of(rows: Array, bits: int) -> Array:
    """Convert rows to a matrix with one 0 or 1 per bit."""
    return np.unpackbits(rows, axis=1, bitorder="little")[:, :bits]


def rows_of_bits(matrix: Array) -> Array:
    rows = np.zeros((len(matrix), row_bytes(matrix.shape[1])), np.uint8)
    rows[:, : (matrix.shape[1] + 7) // 8] = np.packbits(matrix, axis=1, bitorder="little")
    return rows


@dataclass(frozen=True)
class Found:
    """The states found, in ascending order. A cycle is given by its smallest state."""

    rows: Array
    lengths: Array
    basins: Array | None = None
    #: Why the search stopped early, or None if it is complete.
    stopped: Stop | None = None
    #: The number of initial states that reach each cycle, if basins are counted.
    arrivals: Array | None = None

    @classmethod
    def of(cls, lengths: dict[int, int], bits: int, stopped: Stop | None = None) -> Found:
        """Build a result from a mapping of each state to the length of its cycle."""
        states = sorted(lengths)
        cycle_lengths = np.array([lengths[state] for state in states], np.int64)
        return cls(rows_of(states, bits), cycle_lengths, None, stopped)

    def take(self, which: Array | slice) -> Found:
        basins = None if self.basins is None else self.basins[which]
        arrivals = None if self.arrivals is None else self.arrivals[which]
        return Found(self.rows[which], self.lengths[which], basins, self.stopped, arrivals)

    def within(self, cube: Subcube) -> Found:
        """Keep the states that lie in ``cube``."""
        mask, value = rows_of(cube, 8 * self.rows.shape[1])
        return self.take((self.rows & mask == value).all(axis=1)) if cube.mask else self

    def of_length(self, k: int, divides: bool) -> Found:
        """Keep the cycles whose length is k, or with ``divides`` a divisor of k."""
        present = np.unique(self.lengths).tolist()
        return self.take(np.isin(self.lengths, [n for n in present if fits(n, k, divides)]))

    def limited(self, limit: int | None) -> Found:
        """Keep at most ``limit`` states, and mark the result as incomplete if any is dropped."""
        if limit is None or len(self.rows) <= limit:
            return self
        return replace(self.take(slice(limit)), stopped=self.stopped or Stop.LIMIT)


def fits(length: int, k: int, divides: bool) -> bool:
    """Tell whether ``length`` is k, or with ``divides`` a divisor of k."""
    return k % length == 0 if divides else length == k
