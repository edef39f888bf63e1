"""How much each mutant of a screen changes the fates, and the ranking that displays use.

A single mutant is compared with the wild type. A combination is compared with each screened mutant
that has a proper subset of its changes, or with the wild type if there is no such mutant. Runs that
closed no cycle might have any fate, so they never count as a difference.
"""

from __future__ import annotations

import itertools
from collections import Counter

import numpy as np

from ...engines._jit import Array
from ...engines.runs._runner import UNKNOWN
from ..spaces._reduced_model import FateKey
from ._data import Case, FateRow, ScreenData

#: Sampled shares differ if they are more than this many standard errors apart.
_STANDARD_ERRORS = 3
_ROUNDING_ERROR = 1e-12
#: The display shows every fate of a mutant that has at least this share.
COMMON_SHARE = 0.1
#: Results are compared in chunks of about this many rows, to bound the memory.
_ROWS_PER_CHUNK = 2**20


class FateShares:
    """The shares of all results of a screen, indexed by result and fate."""

    def __init__(self, data: ScreenData) -> None:
        """Number the distinct fates, and sort the rows by result and fate."""
        results = data.results
        self._results = results
        self._draws = data.settings.draws
        as_bytes = f"V{results.levels.shape[1] * results.levels.itemsize}"
        packed = np.ascontiguousarray(results.levels).view(as_bytes)[:, 0]
        distinct_fates, self._fates = np.unique(packed, return_inverse=True)
        self._n_fates = len(distinct_fates)
        self._decided = results.share * (results.levels[:, 0] != UNKNOWN)
        keys = results.owners * self._n_fates + self._fates
        order = keys.argsort()
        self._sorted_keys = keys[order]
        self._sorted_shares = self._decided[order]
        #: For each result: the share of runs that closed no cycle, and its commonest fate.
        self.undecided = results.sums(results.share - self._decided)
        self.commonest = self._fates[results.counts.cumsum() - results.counts]

    def distances(self, first: Array, second: Array) -> Array:
        """Return, for pairs of results, the least share of runs in which their fates differ.

        The distance is 0 unless the share of some fate differs by more than the sampling error.
        """
        n_results = len(self._results.counts)
        pairs, inverse = np.unique(first * n_results + second, return_inverse=True)
        distances = np.zeros(len(pairs))
        size = 1 + int(_ROWS_PER_CHUNK / self._results.counts.mean())
        for start in range(0, len(pairs), size):
            left, right = np.divmod(pairs[start : start + size], n_results)
            gained, gain_is_clear = self._excess(left, right)
            lost, loss_is_clear = self._excess(right, left)
            is_clear = gain_is_clear | loss_is_clear
            distances[start : start + size] = np.where(is_clear, np.maximum(gained, lost), 0)
        return distances[inverse]

    def _excess(self, first: Array, second: Array) -> tuple[Array, Array]:
        """Sum the shares by which the first results exceed the second; flag the clear excesses."""
        results = self._results
        rows = results.rows_of(first)
        pair_of_row = np.repeat(np.arange(len(first)), results.counts[first])
        others = second[pair_of_row]
        wanted = others * self._n_fates + self._fates[rows]
        found = np.searchsorted(self._sorted_keys, wanted).clip(max=len(self._sorted_keys) - 1)
        other_share = np.where(self._sorted_keys[found] == wanted, self._sorted_shares[found], 0)
        other_share += self.undecided[others]
        share = self._decided[rows]
        excess = (share - other_share).clip(0)
        mean = ((share + other_share) / 2).clip(0, 1)
        sampling_error = _STANDARD_ERRORS * np.sqrt(2 * mean * (1 - mean) / self._draws)
        both_exact = (results.exact[first] & results.exact[second])[pair_of_row]
        is_clear = excess > np.where(both_exact, 0, sampling_error) + _ROUNDING_ERROR
        total = np.bincount(pair_of_row, excess, len(first))
        return total, np.bincount(pair_of_row, is_clear, len(first)) > 0


class Effects:
    """The effect of each mutant under one condition.

    The effect is the least share of runs in which the mutant's fate differs from that of its
    ``reference``: the wild type, or the screened subset whose fates are closest to the mutant's.
    """

    def __init__(self, data: ScreenData, shares: FateShares, condition: str) -> None:
        """Compare every mutant that is done with its possible references."""
        self._data = data
        self.condition = condition
        results = data.result_indices[condition]
        done = results >= 0
        self.done = done
        combinations, subsets = data.mutants.subsets
        usable = (subsets > 0) & done[combinations] & done[subsets]
        #: Whether each mutant is compared with subsets, and not with the wild type.
        self.has_subsets = np.zeros(len(results), bool)
        self.has_subsets[combinations[usable]] = True
        singles = np.flatnonzero(done & ~self.has_subsets)
        mutants = np.concatenate([singles, combinations[usable]])
        references = np.concatenate([np.zeros_like(singles), subsets[usable]])
        distances = shares.distances(results[mutants], results[references])

        self.effect = np.where(done, 1.0, 0.0)
        np.minimum.at(self.effect, mutants, distances)
        is_closest = distances <= self.effect[mutants]
        self.reference = np.zeros(len(results), int)
        self.reference[mutants[is_closest]] = references[is_closest]
        self.effect = self.effect.round(12)
        is_unclosed = done & (shares.undecided[results] > 0)
        #: Whether some runs of each mutant, or of its reference, closed no cycle.
        self.undecided = is_unclosed | is_unclosed[self.reference] & done
        self._commonest = shares.commonest[results]

    def strength(self) -> tuple[float, float]:
        """Return the largest effect of a combination, and the largest of any mutant."""
        return self.effect[self.has_subsets].max(initial=0), self.effect.max()

    def ranked(self, most: int) -> tuple[list[int], int]:
        """Return the first mutants to display, and the number of mutants that deserve a row.

        Combinations with an effect come first, then single mutants with one, each by effect. Among
        equal effects, different fates take turns. A mutant without an effect is kept only
        if the user named it or if its effect is undecided.
        """
        kept = (self.effect > 0) | self.undecided
        if self._data.mutants.named:
            kept = self.done.copy()
        kept[0] = False
        mutants = np.flatnonzero(kept)
        effect = self.effect[mutants]
        is_new_combination = self.has_subsets[mutants] & (effect > 0)
        rounded = effect.round(3)
        order = np.lexsort([-effect, ~self.undecided[mutants], -rounded, ~is_new_combination])
        seen = Counter[int]()
        keys = {}
        for index in order[: 100 * most].tolist():
            mutant = int(mutants[index])
            fate = self._commonest[mutant]
            keys[mutant] = (
                not is_new_combination[index],
                -rounded[index],
                seen[fate] if effect[index] else 0,
            )
            seen[fate] += 1
        return sorted(keys, key=keys.__getitem__)[:most], len(mutants)

    def shown_fates(self, mutant: int) -> list[tuple[FateRow, float]]:
        """Return the fates that a mutant's rows show, each with its share in the wild type.

        They are all its common fates, which include every large rise, and the fate that gains most
        over the reference. If that gain is small, they include the large falls too.
        """
        rows = {row.fate: row for row in self._data.rows((self.condition, mutant))}
        shown = {fate for fate, row in rows.items() if row.share >= COMMON_SHARE - _ROUNDING_ERROR}
        reference = self._shares(self.reference[mutant]) if self.effect[mutant] else {}
        for fate in reference:
            rows.setdefault(fate, FateRow(fate, 0, 0))
        gains = {fate: row.share - reference.get(fate, 0) for fate, row in rows.items()}
        shown.add(max(gains, key=gains.__getitem__))
        if max(gains.values()) < COMMON_SHARE:
            shown.update(fate for fate, gain in gains.items() if gain <= -COMMON_SHARE)
        wild_type = self._shares(0)
        return [(row, wild_type.get(fate, 0)) for fate, row in rows.items() if fate in shown]

    def _shares(self, mutant: int) -> dict[FateKey, float]:
        return {row.fate: row.share for row in self._data.rows((self.condition, mutant))}


class Ranking:
    """The cases of a screen in the order in which displays give them space."""

    def __init__(self, data: ScreenData, most: int) -> None:
        """Rank up to ``most`` mutants of each condition."""
        shares = FateShares(data)
        self.effects = {condition: Effects(data, shares, condition) for condition in data.begun}
        #: The number of cases that deserve a row, without the wild type.
        self.total = 0
        queues = []
        for effects in sorted(self.effects.values(), key=Effects.strength, reverse=True):
            mutants, total = effects.ranked(most)
            self.total += total
            queues.append([(effects.condition, mutant) for mutant in mutants or [0]])
        #: The condition with the largest effect.
        self.lead = queues[0][0][0]
        # The conditions take turns, and each brings its wild type with its first mutant.
        order: dict[Case, None] = {}
        for case in filter(None, itertools.chain(*itertools.zip_longest(*queues))):
            order[case[0], 0] = None
            order[case] = None
        self._order = list(order)

    def cases_within(self, n_rows: int) -> int:
        """Return how many of the first cases fit in a table of so many rows, and at least 2."""
        sizes = [
            len(self.effects[name].shown_fates(mutant)) for name, mutant in self._order[:n_rows]
        ]
        return max(2, int((np.cumsum(sizes) <= n_rows).sum()))

    def cases(self, count: int) -> list[Case]:
        """Return the first ``count`` cases, grouped by condition."""
        conditions = list(self.effects)
        return sorted(self._order[:count], key=lambda case: conditions.index(case[0]))
