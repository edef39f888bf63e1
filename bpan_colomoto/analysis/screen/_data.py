"""The settings of a screen, and all that it found.

A *case* is a mutant under a condition. Cases with the same runs share one *result*.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._support._monitor import Monitor
from ..._support._shares import interval
from ..._support._switches import SWITCHES
from ...engines._jit import Array
from ...model._model import Model
from ...model._percolation import Percolation, percolation_of_mutants
from ...model._starts import starts_of
from ...schedules._checked_space import CheckedSpace
from ..modes._lockstep import OtherFates, other_fates, seconds_to_wait
from ..runs._counting import RunCounter, draws_for
from ..runs._results import FateResults, concatenated
from ..spaces._binding import run_space_of
from ..spaces._reduced_model import MARKS, FateKey, ReducedModel, reduced_mutant
from ._mutants import Mutants, Mutation

_DEFAULT_DRAWS = 2_000
#: Percolation takes so many mutants at a time that their number times the wires is about this.
_LANES_BY_WIRES = 2**24
#: A condition, and the index of a mutant.
Case = tuple[str, int]


@dataclass(frozen=True)
class ScreenSettings:
    """What all mutants of a screen share. Their draws depend only on the seed and the node."""

    net: Model
    conditions: Mapping[str, Mapping[Any, Any]]
    readouts: tuple[str, ...]
    space: CheckedSpace
    sample: int | None
    seed: int

    @property
    def draws(self) -> int:
        return self.sample or _DEFAULT_DRAWS

    def reduced(
        self, condition: str, mutation: Mutation, readouts: Sequence[str] = ()
    ) -> ReducedModel:
        """Reduce a mutant to the nodes that influence some read-outs, by default all of them."""
        initial = self.conditions[condition]
        return reduced_mutant(self.net, mutation, initial, readouts or self.readouts)

    def counter(self, condition: str, mutation: Mutation) -> RunCounter:
        """Set up the runs of one mutant."""
        run_space = run_space_of(self.space, self.reduced(condition, mutation))
        most_exact = SWITCHES.max_exact_runs_per_mutant
        draws = draws_for(run_space, self.sample, most_exact, _DEFAULT_DRAWS)
        return RunCounter(run_space, draws, self.seed)


class FateRow(NamedTuple):
    """One fate of one case."""

    fate: FateKey
    share: float
    synchronous: float


class ScreenData:
    """The results of a screen. The cached properties may be read only once it has stopped."""

    def __init__(
        self, settings: ScreenSettings, mutants: Mutants, timeout: float | None, progress: bool
    ) -> None:
        """Start with no case done."""
        self.settings = settings
        self.mutants = mutants
        self.timeout = timeout
        self.progress = progress
        self.notes: list[str] = []
        #: The number of cases.
        self.size = len(settings.conditions) * len(mutants)
        #: By condition, for each mutant: the first mutant that has the same runs.
        self.representatives = {name: np.arange(len(mutants)) for name in settings.conditions}
        self._result_indices = {name: np.full(len(mutants), -1) for name in settings.conditions}
        no_results = FateResults(
            counts=np.zeros(0, int),
            exact=np.zeros(0, bool),
            levels=np.zeros((0, len(settings.readouts)), np.int16),
            share=np.zeros(0),
            synchronous=np.zeros(0),
        )
        #: Each batch of results, after the number of results up to its end. One append records
        #: both, so that Ctrl-C cannot leave them inconsistent.
        self._batches = [(0, no_results)]
        self._other_fates: dict[int, OtherFates] = {}

    def add(self, condition: str, mutants: Array, results: FateResults) -> None:
        """Record the results of some mutants."""
        n_earlier, _ = self._batches[-1]
        self._batches.append((n_earlier + len(mutants), results))
        self._result_indices[condition][mutants] = n_earlier + np.arange(len(mutants))

    def current_result_indices(self, condition: str) -> Array:
        """Return each mutant's result index, or -1 if it has not been simulated."""
        indices: Array = self._result_indices[condition][self.representatives[condition]]
        return indices

    def percolations(self, condition: str, mutants: Array) -> Iterator[tuple[Array, Percolation]]:
        """Yield batches of mutants that only fix nodes, with their percolation in a lane each."""
        net = self.settings.net
        pins = self.mutants.pins
        starts = starts_of(net, self.settings.conditions[condition])
        size = 1 + _LANES_BY_WIRES // (len(pins) + net.circuit.inputs + len(net.circuit.gates))
        for first in range(0, len(mutants), size):
            batch = mutants[first : first + size]
            yield batch, percolation_of_mutants(net, starts, pins, self.mutants.rows[batch])

    @cached_property
    def results(self) -> FateResults:
        results = concatenated([batch for _, batch in self._batches])
        self._batches = [(len(results.counts), results)]  # which frees the separate batches
        return results

    @cached_property
    def result_indices(self) -> dict[str, Array]:
        """By condition: each mutant's result index, or -1 if it was not simulated."""
        return {name: self.current_result_indices(name) for name in self.settings.conditions}

    def result_index(self, case: Case) -> int:
        condition, mutant = case
        return int(self.result_indices[condition][mutant])

    @cached_property
    def _results_of_done_cases(self) -> Array:
        indices = np.concatenate(list(self.result_indices.values()))
        done: Array = indices[indices >= 0]
        return done

    @property
    def done(self) -> int:
        """The number of cases that were simulated."""
        return len(self._results_of_done_cases)

    @cached_property
    def done_exactly(self) -> int:
        """The number of cases of which every run was simulated."""
        return int(self.results.exact[self._results_of_done_cases].sum())

    @property
    def complete(self) -> bool:
        return self.done == self.size

    @cached_property
    def begun(self) -> list[str]:
        """The conditions whose wild type is done."""
        return [name for name, indices in self.result_indices.items() if indices[0] >= 0]

    @cached_property
    def _row_stops(self) -> Array:
        return self.results.counts.cumsum()

    def rows(self, case: Case) -> list[FateRow]:
        """Return the fates of a case, commonest first."""
        results = self.results
        index = self.result_index(case)
        rows = slice(self._row_stops[index] - results.counts[index], self._row_stops[index])
        fates = [
            tuple(MARKS.get(code, code) for code in row) for row in results.levels[rows].tolist()
        ]
        shares = results.share[rows].tolist()
        return list(map(FateRow, fates, shares, results.synchronous[rows].tolist()))

    def bounds(self) -> tuple[Array, Array]:
        """Return the 95% interval of the share in each row of ``results``."""
        results = self.results
        draws = self.settings.draws
        hits, inverse = np.unique((results.share * draws).round(), return_inverse=True)
        low, high = np.array([interval(int(count), draws) for count in hits]).reshape(-1, 2).T
        exact = np.repeat(results.exact, results.counts)
        return (
            np.where(exact, results.share, low[inverse]),
            np.where(exact, results.share, high[inverse]),
        )

    def noise(self, condition: str, mutants: Array | int, others: Array | int) -> Array:
        """Return how far the shares of pairs of mutants may differ by sampling error alone."""
        indices = self.result_indices[condition]
        both_exact = self.results.exact[indices[mutants]] & self.results.exact[indices[others]]
        return np.where(both_exact, 1e-12, 1.5 / math.sqrt(self.settings.draws))

    def other_fates(self, cases: list[Case]) -> dict[Case, OtherFates]:
        """Find which fates of some cases the other update modes reach. They share one timeout."""
        timeout = seconds_to_wait(self.timeout, self.complete)
        timeout_per_mutant = timeout and timeout / 3
        with Monitor(self.progress, timeout) as monitor:
            monitor.stage("Checking for artefacts", len(cases), "mutants")
            for case in cases:
                if self.result_index(case) not in self._other_fates:
                    condition, mutant = case
                    reduced = self.settings.reduced(condition, self.mutants.mutation(mutant))
                    fates = (row.fate for row in self.rows(case))
                    limit = monitor.within(timeout_per_mutant) if mutant else monitor.silent()
                    self._other_fates[self.result_index(case)] = other_fates(reduced, fates, limit)
                monitor.count(1)
        return {case: self._other_fates[self.result_index(case)] for case in cases}
