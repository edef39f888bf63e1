"""Schedules in bulk, in the one form that every kind of space gives to the engines.

Layout: a *matrix* of width k has k *columns*, and its column p is updated at the substeps t with
``t % k == p``. Columns are numbered across the matrices. The first matrix has width 1, so column 0
holds the fast nodes. A schedule is a row with the column of each node that has bits.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from ...model._encodings import Machine
from .._jit import Array
from .._timing import Timing


class Batch(NamedTuple):
    """Schedules of one period, which every width divides."""

    widths: tuple[int, ...]
    period: int
    columns: Array
    #: The most nodes with bits that one substep updates.
    widest: int
    #: Gives the same schedules, as their range numbers them.
    rows: Callable[[], Array]

    def timing(self, machine: Machine, i: int) -> Timing:
        turns: list[list[int]] = [[] for _ in range(sum(self.widths))]
        for node, column in zip(nodes_with_bits(machine), self.columns[i].tolist()):
            turns[column].append(node)
        ends = itertools.pairwise(itertools.accumulate(self.widths))
        tracks = [turns[start:stop] for start, stop in ends]
        if self.period not in self.widths:
            tracks.append([[]] * self.period)
        return Timing.of(machine, tracks)


class SensitivityCounts(Protocol):
    """Counts, for sensitivity, how the nodes are timed where an outcome shows and where not."""

    def add(self, rows: Array, hits: Array) -> None: ...


class ScheduleRange(Protocol):
    """Consecutive schedules, as plain data."""

    @property
    def size(self) -> int: ...

    def batches(self, machine: Machine, most: int) -> Iterator[Batch]: ...

    def sensitivity_counts(self) -> SensitivityCounts: ...


def narrowest(count: int) -> type[np.uint8 | np.uint32]:
    """The type for numbers below ``count``. Fresh memory costs more than filling it does."""
    return np.uint8 if count <= 256 else np.uint32


def nodes_with_bits(machine: Machine) -> list[int]:
    return [node for node, word in enumerate(machine.words) if word]
