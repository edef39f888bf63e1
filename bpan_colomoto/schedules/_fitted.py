"""The timings that explain some experiments, as a space."""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .._errors import ScheduleError, whole_number
from .._support._words import counted
from ._block_parallel import BlockParallel
from ._notation import as_schedule
from ._speeds import FAST, Speeds, node_speeds, schedule_with, speeds_in_words, speeds_of

if TYPE_CHECKING:
    from numpy.typing import NDArray


class FittedSpeeds:
    """The schedules that fit, by their weights. It is :attr:`Fit.space`.

    :func:`fates` and :func:`screen` take it as ``space=``. A node that influences no observation
    keeps all its choices.
    """

    def __init__(self, timings: FittedTimings) -> None:
        self._timings = timings

    @property
    def exact(self) -> bool:
        """Whether it holds all the schedules that fit. Otherwise it is a sample of them."""
        return self._timings.exact

    def sample(self, k: int, seed: int = 0) -> list[BlockParallel]:
        """Draw schedules by their weights, with replacement.

        Parameters
        ----------
        k : int
            How many.
        seed : int
            The same seed gives the same schedules.

        Returns
        -------
        list of BlockParallel
            Members of the space that was fitted, in the order of their drawing.

        Raises
        ------
        ScheduleError
            If no schedule is known to fit.
        """
        own = checked_timings(self)
        others = own.speeds.sample(k, seed)
        generator = random.Random(f"{whole_number('seed', seed)} fitted")
        rows = generator.choices(range(len(own.table)), own.weights.tolist(), k=len(others))
        return [own.schedule(own.table[row], other) for row, other in zip(rows, others)]

    def __bool__(self) -> bool:
        return len(self._timings.table) > 0

    def __contains__(self, schedule: Any) -> bool:
        own = self._timings
        if schedule not in own.speeds:
            return False
        speeds = node_speeds(BlockParallel(as_schedule(schedule).over(own.speeds.nodes).oblocks))
        row = [own.options(node).index(speeds[node]) for node in own.nodes]
        return bool((own.table == row).all(axis=1).any())

    def __repr__(self) -> str:
        return f"<FittedSpeeds: {self._timings.words if self else 'no timing'}>"


class FittedTimings:
    """What a ``FittedSpeeds`` holds: a table with a row for each timing of some of the nodes."""

    def __init__(
        self,
        speeds: Speeds,
        nodes: Sequence[str],
        table: NDArray[Any],
        weights: NDArray[Any],
        exact: bool,
    ) -> None:
        """An entry is a place among its node's ``options``. The first row is the simplest."""
        self.speeds, self.nodes, self.exact = speeds, nodes, exact
        self.table, self.weights = table, weights

    @property
    def words(self) -> str:
        some = "the timings" if self.exact else f"a sample of {counted(len(self.table), 'timing')}"
        return f"{some} that fit, of {speeds_in_words(self.speeds)}"

    def options(self, node: str) -> list[tuple[int, int]]:
        return speeds_of(self.speeds.slowness[node])

    def schedule(self, row: NDArray[Any], rest: BlockParallel | None = None) -> BlockParallel:
        """One row. The other nodes are as in ``rest``, and by default at their fastest."""
        speeds = {node: (choices[0], 0) for node, choices in self.speeds.slowness.items()}
        speeds |= node_speeds(rest) if rest is not None else {}
        own = {node: self.options(node)[i] for node, i in zip(self.nodes, row.tolist())}
        return schedule_with({n: speed for n, speed in (speeds | own).items() if speed != FAST})


def checked_timings(space: FittedSpeeds) -> FittedTimings:
    if not space:
        raise ScheduleError("The fit found no timing, so its space is empty. See its verdict.")
    return space._timings  # noqa: SLF001
