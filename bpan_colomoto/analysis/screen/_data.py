"""One mutant under one condition, and many of them as a task for any executor."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

from ..._support._monitor import Monitor
from ...model._model import Model
from ...model._starts import Starts, starts_of
from ..dynamics._system import System, system_of
from ..runs._counting import RunCounter, draws_for
from ..runs._shares import Share, shares_of
from ..spaces._any_space import run_space_of
from ..spaces._reduced_model import FateKey, ReducedModel
from ..spaces._run_space import RunSpace
from ._mutants import WILD_TYPE, Mutation

MOST_EXACT_EACH, DRAWS_EACH = 2**16, 2_000


class MutantResult(NamedTuple):
    """What the runs of one mutant under one condition gave."""

    shares: list[Share]
    exact: bool

    def share(self, fits: Callable[[FateKey], bool]) -> tuple[float, float]:
        """Of the runs and of the synchronous ones, the share whose fate fits."""
        own = [row for row in self.shares if fits(row.fate)]
        if len(own) == len(self.shares):
            return 1.0, 1.0
        return sum(row.share for row in own), sum(row.synchronous for row in own)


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

    @cached_property
    def _starts(self) -> dict[str, Starts]:
        return {name: starts_of(self.net, state) for name, state in self.conditions.items()}

    @cached_property
    def _system(self) -> System:
        return system_of(self.net)

    def reduced(self, condition: str, mutation: Mutation) -> ReducedModel:
        net, mutant = self.net, self.net.fix(mutation)
        pinned = {n: level for n, level in mutant.fixed.items() if net.fixed.get(n) != level}
        if mutant.circuit is net.circuit and pinned.keys().isdisjoint(net.fixed):
            return ReducedModel(self._system, self._starts[condition], self.readouts, pinned)
        return ReducedModel(
            System(mutant), starts_of(mutant, self.conditions[condition]), self.readouts, {}
        )

    def counter(self, condition: str, mutation: Mutation) -> RunCounter:
        reduced, run_space = self.reduced(condition, mutation), self.run_space
        draws = draws_for(reduced, run_space, self.sample, MOST_EXACT_EACH, DRAWS_EACH)
        return RunCounter(reduced, run_space, draws, self.seed)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


def mutant_results(
    task: tuple[ScreenSettings, list[tuple[str, Mutation]]], monitor: Monitor | None = None
) -> list[MutantResult]:
    settings, cases = task
    results = []
    for case in cases:
        counter = settings.counter(*case).finish(monitor or Monitor())
        results.append(MutantResult(shares_of(counter, counter.distinct()), counter.draws is None))
    return results


@dataclass(frozen=True)
class ScreenData:
    """The results of a screen, by condition and mutant."""

    settings: ScreenSettings
    mutants: Mapping[str, Mutation]
    results: dict[tuple[str, str], MutantResult]

    @property
    def size(self) -> int:
        return len(self.settings.conditions) * len(self.mutants)

    @property
    def complete(self) -> bool:
        return len(self.results) == self.size

    @cached_property
    def _singles(self) -> dict[tuple[str, Any], str]:
        own = ((label, m) for label, m in self.mutants.items() if isinstance(m, Mapping))
        return {(node, repr(m[node])): label for label, m in own if len(m) == 1 for node in m}

    def members(self, label: str) -> list[str]:
        """The single mutants of this screen that a larger one holds."""
        mutation = self.mutants[label]
        if isinstance(mutation, str) or len(mutation) < 2:
            return []
        return [*filter(None, (self._singles.get((n, repr(v))) for n, v in mutation.items()))]

    def distance(self, condition: str, label: str, other: str = WILD_TYPE) -> float:
        """The least share of runs that must end otherwise, to turn one's fates into the other's."""
        own = {row.fate: row.share for row in self.results[condition, label].shares}
        kept = (
            min(row.share, own.get(row.fate, 0)) for row in self.results[condition, other].shares
        )
        return max(0.0, round(1 - sum(kept), 12))

    def noise(self, condition: str, *labels: str) -> float:
        """How far shares may differ by the luck of the draws alone."""
        if all(self.results[condition, label].exact for label in labels):
            return 1e-12
        return 1.5 / math.sqrt(self.settings.sample or DRAWS_EACH)
