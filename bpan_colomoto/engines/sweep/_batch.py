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
    #: Returns the same schedules in their range's own form: fillings, or slownesses.
    rows: Callable[[], Array]

    def timing(self, machine: Machine, index: int) -> Timing:
        """Return one schedule of the batch as a ``Timing``."""
        turns: list[list[int]] = [[] for _ in range(sum(self.widths))]
        for node, column in zip(nodes_with_bits(machine), self.columns[index].tolist()):
            turns[column].append(node)
        ends = itertools.pairwise(itertools.accumulate(self.widths))
        tracks = [turns[start:stop] for start, stop in ends]
        if self.period not in self.widths:
            tracks.append([[]] * self.period)
        return Timing.of(machine, tracks)


class SensitivityCounts(Protocol):
    """Counts of the schedules with and without an outcome, by the speeds of their nodes."""

    def add(self, rows: Array, hits: Array) -> None:
        """Count the schedules in ``rows``. ``hits`` says which of them have the outcome."""


class ScheduleRange(Protocol):
    """Consecutive schedules, as plain data."""

    @property
    def size(self) -> int: ...

    def batches(self, machine: Machine, most: int) -> Iterator[Batch]:
        """Yield the schedules in order, at most ``most`` at a time."""

    def sensitivity_counts(self) -> SensitivityCounts:
        """Return empty counts that can take the rows of these batches."""


def narrowest(count: int) -> type[np.uint8 | np.uint32]:
    """Return the smallest type for numbers below ``count``, because allocation dominates."""
    return np.uint8 if count <= 256 else np.uint32


def nodes_with_bits(machine: Machine) -> list[int]:
    """Return the nodes that are not fixed."""
    return [node for node, word in enumerate(machine.words) if word]
