"""What the mutants of a screen share, and the plain runs of one of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._support._monitor import Monitor
from ...model._model import Model
from ...schedules._checked_space import CheckedSpace
from ..runs._counting import RunCounter, draws_for
from ..runs._results import Results, results_of
from ..runs._shares import end_rows
from ..spaces._binding import run_space_of
from ..spaces._reduced_model import ReducedModel, reduced_mutant
from ._mutants import Mutation

MOST_EXACT_EACH, DRAWS_EACH = 2**16, 2_000


@dataclass(frozen=True)
class ScreenSettings:
    """All that the mutants of a screen share. Their draws depend on the seed and the node alone."""

    net: Model
    conditions: Mapping[str, Mapping[Any, Any]]
    readouts: tuple[str, ...]
    space: CheckedSpace
    sample: int | None
    seed: int

    @property
    def draws(self) -> int:
        return self.sample or DRAWS_EACH

    def reduced(self, condition: str, mutation: Mutation, only: Sequence[str] = ()) -> ReducedModel:
        """``only`` is some of the read-outs."""
        return reduced_mutant(self.net, mutation, self.conditions[condition], only or self.readouts)

    def counter(self, condition: str, mutation: Mutation) -> RunCounter:
        run_space = run_space_of(self.space, self.reduced(condition, mutation))
        draws = draws_for(run_space, self.sample, MOST_EXACT_EACH, DRAWS_EACH)
        return RunCounter(run_space, draws, self.seed)


def plain_results(
    task: tuple[ScreenSettings, str, list[Mutation]], monitor: Monitor | None = None
) -> Results:
    """Follow some mutants one by one, each as ``fates`` does."""
    settings, condition, mutations = task
    runs, beside, exact = [], [], []
    for i, mutation in enumerate(mutations):
        counter = settings.counter(condition, mutation).finish(monitor or Monitor())
        own_ends, synchronous_ends = end_rows(counter, counter.distinct(), i)
        runs.append(own_ends)
        beside.append(synchronous_ends)
        exact.append(counter.draws is None)
    return results_of(runs, beside, np.array(exact))
