"""The schedules that explain some experiments, as a space."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .._errors import ScheduleError, whole_number
from .._support._words import counted
from ._block_parallel import BlockParallel
from ._checked_space import CheckedSpace, CheckedSpeeds
from ._notation import as_schedule
from ._schedule import Schedule
from ._speeds import FAST, node_speeds, schedule_with, speeds_of

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: Fewer independent populations than this tell nothing of the error of a sample.
_MIN_POPULATIONS = 4


class FittedSpeeds:
    """The schedules that fit, by their weights. It is :attr:`Fit.space`.

    :func:`fates` and :func:`screen` take it as ``space=``. A node that influences no observation
    keeps all its choices.
    """

    def __init__(self, timings: CheckedFit) -> None:
        self._fitted = timings

    @property
    def exact(self) -> bool:
        """Whether it holds all the schedules that fit. Otherwise it is a sample of them."""
        return self._fitted.provable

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
        return checked_fit(self).sample(k, seed)

    def __bool__(self) -> bool:
        return len(self._fitted.table) > 0

    def __contains__(self, schedule: Any) -> bool:
        fitted = self._fitted
        prior = fitted.prior.speeds
        if schedule not in prior:
            return False
        speeds = node_speeds(BlockParallel(as_schedule(schedule).over(prior.nodes).oblocks))
        row = [speeds_of(prior.slowness[node]).index(speeds[node]) for node in fitted.nodes]
        return bool((fitted.table == row).all(axis=1).any())

    def __repr__(self) -> str:
        return f"<FittedSpeeds: {self._fitted.words if self else 'no schedule'}>"


@dataclass(frozen=True, eq=False)
class CheckedFit(CheckedSpace):
    """A ``FittedSpeeds`` as the questions take it: a table of the speeds of some nodes."""

    #: The space before the fit. A node that is not in the table keeps its choices there.
    prior: CheckedSpeeds
    nodes: Sequence[str]
    #: A row per schedule, simplest first. An entry is an index among its node's ``speeds_of``.
    table: NDArray[Any]
    weights: NDArray[Any]
    #: Whether the table has every schedule that fits.
    exact: bool
    #: In a sample, the number of the independent population that each row comes from.
    origins: NDArray[Any] | None = None

    @property
    def provable(self) -> bool:
        return self.exact

    @property
    def words(self) -> str:
        members = (
            "the schedules" if self.exact else f"a sample of {counted(len(self.table), 'schedule')}"
        )
        return f"{members} that fit, of {self.prior.words}"

    @cached_property
    def baseline(self) -> BlockParallel:
        return self.member(0)

    @cached_property
    def cumulative_weights(self) -> NDArray[Any]:
        cumulative: NDArray[Any] = (self.weights / self.weights.sum()).cumsum()
        return cumulative

    @cached_property
    def populations(self) -> Sequence[tuple[CheckedSpace, float]] | None:
        if self.origins is None:
            return None
        parts = []
        for origin in sorted(set(self.origins[self.weights > 0].tolist())):
            rows = self.origins == origin
            part = replace(self, table=self.table[rows], weights=self.weights[rows], origins=None)
            parts.append((part, float(part.weights.sum())))
        return parts if len(parts) >= _MIN_POPULATIONS else []

    @property
    def fit_warning(self) -> str:
        if self.exact:
            return ""
        if self.populations is None:
            return "The fit weighs each schedule by how many of the unknown initial states fit."
        if not self.populations:
            return (
                "The fit found few independent schedules. Other schedules may fit and predict "
                "otherwise, so each share may lie anywhere from 0 to 100%."
            )
        return "The fit is a sample. The intervals (low, high) include its uncertainty."

    def member(self, row: int, others: BlockParallel | None = None) -> BlockParallel:
        """Return the schedule of a row. Other nodes are as in ``others``, or at their fastest."""
        slowness = self.prior.speeds.slowness
        speeds = {node: (choices[0], 0) for node, choices in slowness.items()}
        if others is not None:
            speeds |= node_speeds(others)
        for node, choice in zip(self.nodes, self.table[row].tolist()):
            speeds[node] = speeds_of(slowness[node])[choice]
        return schedule_with({node: speed for node, speed in speeds.items() if speed != FAST})

    def sample(self, count: int, seed: int = 0) -> list[BlockParallel]:
        others = self.prior.speeds.sample(count, seed)
        generator = random.Random(f"{whole_number('seed', seed)} fitted")
        rows = generator.choices(range(len(self.table)), self.weights.tolist(), k=len(others))
        return [self.member(row, other) for row, other in zip(rows, others)]

    def in_words(self, schedule: Schedule) -> str:
        return self.prior.in_words(schedule)


def checked_fit(space: FittedSpeeds) -> CheckedFit:
    """Return the table of a fitted space, which must not be empty."""
    if not space:
        raise ScheduleError("The fit found no schedule, so its space is empty. See its verdict.")
    return space._fitted  # noqa: SLF001
