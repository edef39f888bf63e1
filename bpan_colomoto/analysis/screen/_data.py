"""All that a screen found, as its tables and plots take it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._support._monitor import Monitor
from ...engines._jit import Array
from ...model._percolation import Percolation, percolation_of_mutants
from ...model._starts import starts_of
from ..modes._lockstep import OtherFates, other_fates, seconds_to_wait
from ..runs._results import Results, concatenated
from ..spaces._reduced_model import MARKS, FateKey
from ._mutants import Mutants
from ._settings import ScreenSettings

_LANES_BY_WIRES = 2**24
#: A condition, and the number of a mutant.
Case = tuple[str, int]


class FateRow(NamedTuple):
    """One fate of one case."""

    fate: FateKey
    share: float
    synchronous: float


class ScreenData:
    """The results of a screen. Mutants with the same runs share one, which has a number."""

    def __init__(
        self, settings: ScreenSettings, mutants: Mutants, timeout: float | None, progress: bool
    ) -> None:
        self.settings, self.mutants = settings, mutants
        self.timeout, self.progress = timeout, progress
        #: By condition, for each mutant: the first one with the same runs.
        self.firsts = {condition: np.arange(len(mutants)) for condition in settings.conditions}
        self._numbers = {condition: np.full(len(mutants), -1) for condition in settings.conditions}
        none, levels = np.zeros(0), np.zeros((0, len(settings.readouts)), np.int16)
        self._found = [(0, Results(none.astype(int), none.astype(bool), levels, none, none))]
        self._others: dict[int, OtherFates] = {}
        self.notes = list[str]()
        self.size = len(settings.conditions) * len(mutants)

    def add(self, condition: str, mutants: Array, results: Results) -> None:
        before = self._found[-1][0]
        self._found.append((before + len(mutants), results))
        self._numbers[condition][mutants] = before + np.arange(len(mutants))

    def result_numbers(self, condition: str) -> Array:
        """That of each mutant, or -1 if it is not done."""
        numbers: Array = self._numbers[condition][self.firsts[condition]]
        return numbers

    def percolations(self, condition: str, mutants: Array) -> Iterator[tuple[Array, Percolation]]:
        """Mutants that only pin nodes, some at a time, with what they force in a lane each."""
        net, pins = self.settings.net, self.mutants.pins
        starts = starts_of(net, self.settings.conditions[condition])
        size = 1 + _LANES_BY_WIRES // (len(pins) + net.circuit.inputs + len(net.circuit.gates))
        for own in (mutants[first : first + size] for first in range(0, len(mutants), size)):
            yield own, percolation_of_mutants(net, starts, pins, self.mutants.rows[own])

    # What follows is for a screen that has stopped.

    @cached_property
    def results(self) -> Results:
        self._found = [(0, concatenated([results for _, results in self._found]))]
        return self._found[0][1]

    @cached_property
    def numbers(self) -> dict[str, Array]:
        return {condition: self.result_numbers(condition) for condition in self.firsts}

    @cached_property
    def done(self) -> int:
        return sum(int((own >= 0).sum()) for own in self.numbers.values())

    @cached_property
    def done_exactly(self) -> int:
        return sum(int(self.results.exact[own[own >= 0]].sum()) for own in self.numbers.values())

    @property
    def complete(self) -> bool:
        return self.done == self.size

    @property
    def begun(self) -> list[str]:
        """The conditions whose wild type is done."""
        return [condition for condition, own in self.numbers.items() if own[0] >= 0]

    @cached_property
    def _stops(self) -> Array:
        return self.results.counts.cumsum()

    def rows(self, case: Case) -> list[FateRow]:
        """The fates of a case, commonest first."""
        number = self.numbers[case[0]][case[1]]
        rows = slice(self._stops[number] - self.results.counts[number], self._stops[number])
        levels, share, synchronous = (own[rows].tolist() for own in self.results[2:])
        fates = (tuple(MARKS.get(code, code) for code in row) for row in levels)
        return [*map(FateRow, fates, share, synchronous)]

    def shifts(self, condition: str) -> Array:
        """For each mutant, the least share of runs that end otherwise than in the wild type."""
        results, numbers = self.results, self.numbers[condition]
        as_bytes = f"V{results.levels.shape[1] * results.levels.itemsize}"
        keys = np.ascontiguousarray(results.levels).view(as_bytes)[:, 0]
        usual = results.rows_of(numbers[:1])
        usual = usual[keys[usual].argsort()]
        nearest = usual[np.searchsorted(keys[usual], keys).clip(max=len(usual) - 1)]
        kept = np.minimum(results.share, results.share[nearest]) * (keys[nearest] == keys)
        return np.where(numbers < 0, np.nan, (1 - results.sums(kept)).round(12).clip(0)[numbers])

    def noise(self, condition: str, mutants: Array | int, others: Array | int) -> Array:
        """How far the shares of some mutants may differ from those of others by luck alone."""
        numbers, exact = self.numbers[condition], self.results.exact
        both = exact[numbers[mutants]] & exact[numbers[others]]
        return np.where(both, 1e-12, 1.5 / math.sqrt(self.settings.draws))

    def others(self, cases: list[Case]) -> dict[Case, OtherFates]:
        """What tells the lock-step fates of some cases. They share one timeout."""
        timeout = seconds_to_wait(self.timeout, self.complete)
        numbers = {case: int(self.numbers[case[0]][case[1]]) for case in cases}
        with Monitor(self.progress, timeout) as monitor:
            monitor.stage("Asking the other modes", len(cases), "mutants")
            for (condition, mutant), number in numbers.items():
                if number not in self._others:
                    reduced = self.settings.reduced(condition, self.mutants.mutation(mutant))
                    fates = (row.fate for row in self.rows((condition, mutant)))
                    own = monitor.within(timeout and timeout / 3) if mutant else monitor.silent()
                    self._others[number] = other_fates(reduced, fates, own)
                monitor.count(1)
        return {case: self._others[number] for case, number in numbers.items()}
