"""The schedules of a ``ScheduleSpace`` that a question takes, shape by shape."""

from __future__ import annotations

import hashlib
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...engines._jit import Array
from ...engines.sweep._fillings import Draws, Fillings, Ranks, turn_digit
from ...schedules._family import Family
from ...schedules._shape_layout import ShapeLayout, Turn


class ShapeSelection(NamedTuple):
    """The schedules of one shape that a question takes: all its ranks, or ``size`` draws."""

    layout: ShapeLayout
    size: int
    #: The key of the stream of draws, for a sample.
    key: int | None = None

    def source(self, start: int) -> Ranks | Draws:
        """Return the source of its schedules from index ``start`` on."""
        if self.key is not None:
            return Draws(self.key, start)
        digits = tuple(
            turn_digit(*digit) if isinstance(digit, Turn) else digit for digit in self.layout.digits
        )
        row, turns = self.layout.arrangement(start)
        return Ranks(digits, start, tuple(row), tuple(turns))

    def fillings(self, start: int, count: int) -> Array:
        """Return ``count`` of its schedules from index ``start`` on, one row of nodes each."""
        layout = self.layout
        schedules = Fillings(tuple(range(layout.n)), layout.heights, self.source(start), count)
        return np.concatenate([*schedules.rows(count)])


def stream_key(*parts: object) -> int:
    """Return the seed of one of several independent streams of draws."""
    return int.from_bytes(hashlib.blake2b(repr(parts).encode(), digest_size=8).digest())


def shared_out(k: int, sizes: Sequence[int], seed: int) -> list[int]:
    """Return how many of k uniform draws fall into each of several sets with these sizes."""
    total = sum(sizes)
    bounds = np.array([(end << 64) // total for end in itertools.accumulate(sizes[:-1])], np.uint64)
    bits = np.random.PCG64(seed)  # its raw output is the same in every numpy
    counts = np.zeros(len(sizes), np.int64)
    for done in range(0, k, 2**20):
        drawn = np.searchsorted(bounds, bits.random_raw(min(2**20, k - done)), "right")
        counts += np.bincount(drawn, minlength=len(sizes))
    return list(counts.tolist())


def drawn_selections(family: Family, k: int, seed: int) -> list[ShapeSelection]:
    """Divide k draws among the shapes, so that every schedule is as likely as any other."""
    schedules = family.grouped(None)
    counts, listed = schedules.shape_weights(k, seed)
    if listed:
        counts = dict(zip(counts, shared_out(k, [*counts.values()], seed)))
    selections = [
        ShapeSelection(schedules.layout(shape), count, stream_key(seed, shape))
        for shape, count in sorted(counts.items())
        if count
    ]
    return sorted(
        selections, key=lambda selection: (selection.layout.cells, selection.layout.period)
    )
