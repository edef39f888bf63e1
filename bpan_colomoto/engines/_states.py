"""States in bulk, and what a search for them returns.

One state is an integer. Many are *rows*: an array with the little-endian bytes of one in each row.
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


#: Narrows a subcube: some nodes that it leaves free, by place, each with the levels it may have.
Choices = tuple[tuple[int, tuple[int, ...]], ...]


def barred(machine: Machine, choices: Choices) -> list[Subcube]:
    """The subcubes that the choices rule out: one for each level that a node may not have."""
    return [
        Subcube(machine.masks[node], level << machine.words[node].start)
        for node, levels in choices
        for level in range(machine.tops[node] + 1)
        if level not in levels
    ]


def row_bytes(bits: int) -> int:
    return max(4, (bits + 7) // 8)


def rows_of(states: Iterable[int], bits: int) -> Array:
    width = row_bytes(bits)
    data = b"".join(state.to_bytes(width, "little") for state in states)
    return np.frombuffer(data, np.uint8).reshape(-1, width)


def rows_of_words(states: Array) -> Array:
    """Rows from an array of states of up to 32 bits."""
    return np.ascontiguousarray(states, "<u4").view(np.uint8).reshape(-1, 4)


def ints_of(rows: Array) -> list[int]:
    data, width = rows.tobytes(), rows.shape[1]
    return [int.from_bytes(data[i : i + width], "little") for i in range(0, len(data), width)]


def bits_of(rows: Array, bits: int) -> Array:
    """A matrix with a row of 0s and 1s for each state."""
    return np.unpackbits(rows, axis=1, bitorder="little")[:, :bits]


def rows_of_bits(matrix: Array) -> Array:
    rows = np.zeros((len(matrix), row_bytes(matrix.shape[1])), np.uint8)
    rows[:, : (matrix.shape[1] + 7) // 8] = np.packbits(matrix, axis=1, bitorder="little")
    return rows


@dataclass(frozen=True)
class Found:
    """States in ascending order; for cycles, the smallest state of each."""

    rows: Array
    lengths: Array
    basins: Array | None = None
    #: What cut the search short, if anything did.
    stopped: Stop | None = None
    #: Where basins are counted, how many of the starts lead to each.
    arrivals: Array | None = None

    @classmethod
    def of(cls, lengths: dict[int, int], bits: int, stopped: Stop | None = None) -> Found:
        """From the length of the cycle of each state."""
        states = sorted(lengths)
        return cls(
            rows_of(states, bits), np.array([lengths[x] for x in states], int), None, stopped
        )

    def take(self, which: Array | slice) -> Found:
        basins = None if self.basins is None else self.basins[which]
        arrivals = None if self.arrivals is None else self.arrivals[which]
        return Found(self.rows[which], self.lengths[which], basins, self.stopped, arrivals)

    def within(self, cube: Subcube) -> Found:
        mask, value = rows_of(cube, 8 * self.rows.shape[1])
        return self.take((self.rows & mask == value).all(axis=1)) if cube.mask else self

    def of_length(self, k: int, divides: bool) -> Found:
        """The cycles whose length is k, or divides k."""
        present = np.unique(self.lengths).tolist()
        return self.take(np.isin(self.lengths, [n for n in present if fits(n, k, divides)]))

    def limited(self, limit: int | None) -> Found:
        if limit is None or len(self.rows) <= limit:
            return self
        return replace(self.take(slice(limit)), stopped=self.stopped or Stop.LIMIT)


def fits(length: int, k: int, divides: bool) -> bool:
    return k % length == 0 if divides else length == k
