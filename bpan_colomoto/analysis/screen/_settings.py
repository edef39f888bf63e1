"""What the mutants of a screen share, and the plain runs of one of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from ..._support._monitor import Monitor
from ...model._model import Model
from ..runs._counting import RunCounter, draws_for
from ..runs._shares import synchronous_ends
from ..spaces._any_space import run_space_of
from ..spaces._reduced_model import ReducedModel, reduced_mutant
from ..spaces._run_space import RunSpace
from ._mutants import Mutation
from ._results import EndRows, Results, results_of

MOST_EXACT_EACH, DRAWS_EACH = 2**16, 2_000


@dataclass(frozen=True)
class ScreenSettings:
    """All that the mutants of a screen share. Their draws depend on the seed and the node alone."""

    net: Model
    conditions: Mapping[str, Mapping[Any, Any]]
    readouts: tuple[str, ...]
    space: Any
    sample: int | None
    seed: int

    @cached_property
    def run_space(self) -> RunSpace:
        return run_space_of(self.space, self.net)

    @property
    def draws(self) -> int:
        return self.sample or DRAWS_EACH

    def reduced(self, condition: str, mutation: Mutation, only: Sequence[str] = ()) -> ReducedModel:
        """``only`` is some of the read-outs."""
        return reduced_mutant(self.net, mutation, self.conditions[condition], only or self.readouts)

    def counter(self, condition: str, mutation: Mutation) -> RunCounter:
        reduced, run_space = self.reduced(condition, mutation), self.run_space
        draws = draws_for(reduced, run_space, self.sample, MOST_EXACT_EACH, DRAWS_EACH)
        return RunCounter(reduced, run_space, draws, self.seed)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


def plain_results(
    task: tuple[ScreenSettings, str, list[Mutation]], monitor: Monitor | None = None
) -> Results:
    """Follow some mutants one by one, each as ``fates`` does."""
    settings, condition, mutations = task
    runs, beside, exact = [], [], []
    for i, mutation in enumerate(mutations):
        counter = settings.counter(condition, mutation).finish(monitor or Monitor())
        distinct, levels = counter.distinct(), counter.reduced.levels
        runs.append(
            EndRows(np.full(len(distinct.ends), i), levels(distinct.ends), distinct.weights)
        )
        ends, weights = synchronous_ends(counter, distinct)
        beside.append(EndRows(np.full(len(ends), i), levels(ends), weights))
        exact.append(counter.draws is None)
    return results_of(runs, beside, np.array(exact))
