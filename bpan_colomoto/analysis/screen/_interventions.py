"""Verdicts on whether each mutant gives a fate: proved, refuted by a witness, or open.

Percolation and the screen's runs decide most mutants at once. The others go to the prover, smallest
first. A witness is shrunk and replayed only when it is read.
"""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._errors import TimeLimitError
from ..._support._monitor import Monitor
from ...engines._jit import Array
from ...engines.runs._properties import Ending
from ...engines.runs._runner import UNKNOWN
from ...model._percolation import flags_of
from ...model._where import Where, matches_where, values_of
from ...schedules._block_parallel import BlockParallel
from ...schedules._wording import slowed_in_words
from ..runs._beyond import breaking_runs
from ..runs._counterexample import Counterexample, DeferredCounterexample, replayed
from ..runs._cross_check import CrossCheck
from ..runs._proofs import NamedRunProperty, decided, for_any_timing
from ..runs._verdicts import ALWAYS, OPEN
from ..spaces._binding import run_space_of
from ..spaces._reduced_model import MARKS, UNCLOSED, FateKey, ReducedModel, Run
from ._data import Case, ScreenData

SOMETIMES = "sometimes"
#: A verdict is stored as its index here, which is also its order in the table.
VERDICTS = ALWAYS, OPEN, SOMETIMES
IS_ALWAYS, IS_OPEN, IS_SOMETIMES = range(3)
#: The codes in a column of Booleans.
MISSING, NO, YES = range(-1, 2)
#: The time limit of the first attempt at a proof, and its factor from one attempt to the next.
_FIRST_SECONDS = 0.05
_TIME_FACTOR = 8
#: A mutant with a subset that always gives the fate waits as if it had so many more changes.
_DELAY = 4
#: Besides those that are displayed, so many proofs are cross-checked, each with so many runs.
_SAMPLED_PROOFS = 6
_RUNS_PER_PROOF = 4


class InterventionRows(NamedTuple):
    """The table of interventions, as parallel arrays."""

    #: Indices into ``ScreenData.begun``.
    conditions: Array
    mutants: Array
    share: Array
    synchronous: Array
    verdicts: Array
    any_timing: Array
    minimal: Array
    #: The smallest subset of the mutant that does at least as well, or -1.
    matched_by: Array
    #: The share of runs that closed no cycle, and that no proof covers.
    undecided: Array


class InterventionSearch:
    """The verdict of each result of a screen on one fate. ``decide`` goes on with the open ones.

    Its arrays and dicts are indexed by result.
    """

    def __init__(self, data: ScreenData, where: Where) -> None:
        """Take the verdicts that percolation and the screen's runs give."""
        self.data = data
        self.where = where
        self._property = NamedRunProperty(Ending.WITH, where)
        results = data.results
        space = data.settings.space
        gives_fate = self._rows_with_fate()
        is_unclosed = results.levels[:, 0] == UNKNOWN

        def share_of_fate(shares: Array) -> Array:
            """Sum the shares of the rows with the fate. If no other row has runs, return 1."""
            has_others = results.sums(shares * ~gives_fate) > 0
            return np.where(has_others, results.sums(shares * gives_fate), 1.0)

        self._share = share_of_fate(results.share)
        self._synchronous = share_of_fate(results.synchronous)
        self._synchronous[results.sums(results.synchronous * ~is_unclosed) == 0] = np.nan
        self._undecided = results.sums(results.share * is_unclosed)
        #: Whether some run gives the fate, or might give it because it closed no cycle.
        self._possible = results.sums(gives_fate | is_unclosed) > 0
        is_seen = results.share > 0
        all_give_fate = results.sums(is_seen & ~gives_fate) == 0
        is_enumerated = results.exact & all_give_fate & space.provable
        if space.baseline == BlockParallel():  # the synchronous runs then belong to the space
            is_seen |= results.synchronous > 0
        fails = results.sums(is_seen & ~gives_fate & ~is_unclosed) > 0
        self._for_any_timing = self._proved_by_percolation(~fails)
        is_proved = self._for_any_timing | is_enumerated
        self._verdicts = np.select([is_proved, fails], [IS_ALWAYS, IS_SOMETIMES], IS_OPEN)
        #: The failing runs that the prover found, and those with wider speeds than the space has.
        self._refuting_runs: dict[int, Run] = {}
        self._runs_beyond: dict[int, Run] = {}
        self._cross_checked: set[int] = set()
        self._n_timeouts = np.zeros(len(fails), int)
        #: Whether no further work can change the result's row.
        self._finished = self._for_any_timing | fails | ~self._possible

    @property
    def can_go_on(self) -> bool:
        """Whether more time might decide an open result."""
        return bool((~self._finished & (self._verdicts == IS_OPEN)).any())

    def _rows_with_fate(self) -> Array:
        """Flag the rows of the screen's results whose fate matches ``where``."""
        levels = self.data.results.levels
        codes = {mark: code for code, mark in MARKS.items()}
        matches = np.ones(len(levels), bool)
        for node, wanted in self.where.items():
            column = levels[:, self.data.settings.readouts.index(node)]
            matches &= np.isin(column, [codes.get(value, value) for value in values_of(wanted)])
        return matches

    def _proved_by_percolation(self, is_candidate: Array) -> Array:
        """Flag the results, among some candidates, for which percolation proves the fate."""
        data = self.data
        proved = np.zeros_like(is_candidate)
        for condition, results in data.result_indices.items():
            is_representative = data.representatives[condition] == np.arange(len(results))
            mutants = np.flatnonzero((results >= 0) & is_representative)
            mutants = mutants[is_candidate[results[mutants]]]
            only_pin = data.mutants.only_pin[mutants]
            for batch, forced in data.percolations(condition, mutants[only_pin]):
                proved[results[batch]] = flags_of(forced.always_matching(self.where), len(batch))
            for mutant in mutants[~only_pin].tolist():
                reduced = self._reduced((condition, mutant))
                proved[results[mutant]] = for_any_timing(reduced, self._property)
        return proved

    def _reduced(self, case: Case) -> ReducedModel:
        condition, mutant = case
        mutation = self.data.mutants.mutation(mutant)
        return self.data.settings.reduced(condition, mutation, list(self.where))

    def _verdicts_under(self, condition: str) -> Array:
        """Return each mutant's verdict. A mutant that was not simulated is open."""
        results = self.data.result_indices[condition]
        return np.where(results >= 0, self._verdicts[results], IS_OPEN)

    def decide(self, timeout: float | None, progress: bool) -> None:
        """Prove or refute the open results, and try wider speeds on those that are proved."""
        with suppress(TimeLimitError), Monitor(progress, timeout) as monitor:
            monitor.stage("Proving", int((~self._finished).sum()), "mutants")
            while not self._finished.all() and (cases := self._next_cases()):
                for case in cases:
                    result = self.data.result_index(case)
                    try:
                        self._advance(case, monitor)
                    except TimeLimitError:
                        monitor.tick()  # which raises again if the whole call is out of time
                        self._n_timeouts[result] += 1
                    monitor.tick(int(self._finished[result]))

    def _turns(self, condition: str) -> Array:
        """Return when each mutant is due, or infinity if it needs no work.

        Small mutants come first, and each timeout counts as one more change so that none starves.
        Wider speeds are tried just after the proofs of the same size.
        """
        mutants = self.data.mutants
        results = self.data.result_indices[condition]
        is_proved = self._verdicts_under(condition) == IS_ALWAYS
        is_needless = mutants.count_subsets(is_proved) > 0
        turns = mutants.sizes + self._n_timeouts[results].astype(float)
        turns[is_proved] += 0.5
        turns[is_needless] += _DELAY
        turns[is_needless & is_proved] += _DELAY
        return np.where(self._finished[results] | (results < 0), np.inf, turns)

    def _next_cases(self) -> list[Case]:
        """Return the cases that are due first, with one case for each result."""
        turns = {condition: self._turns(condition) for condition in self.data.begun}
        now = min(condition_turns.min() for condition_turns in turns.values())
        if now == np.inf:
            return []
        cases = []
        for condition, condition_turns in turns.items():
            due = np.flatnonzero(condition_turns == now)
            _, firsts = np.unique(self.data.result_indices[condition][due], return_index=True)
            cases += [(condition, mutant) for mutant in np.sort(due[firsts]).tolist()]
        return cases

    def _advance(self, case: Case, monitor: Monitor) -> None:
        """Try to prove a case, for longer at each attempt. If it is proved, try wider speeds."""
        result = self.data.result_index(case)
        reduced = self._reduced(case)
        if self._verdicts[result] == IS_ALWAYS:
            for _, run in breaking_runs(reduced, [self.where], monitor):
                self._runs_beyond[result] = run
        else:
            attempt = monitor.within(_FIRST_SECONDS * _TIME_FACTOR ** self._n_timeouts[result])
            run_space = run_space_of(self.data.settings.space, reduced)
            for _, proof in decided(run_space, [self._property], attempt):
                if proof.counterexample is None:
                    self._verdicts[result] = IS_ALWAYS
                    return
                self._refuting_runs[result] = proof.counterexample
                self._verdicts[result] = IS_SOMETIMES
        self._finished[result] = True

    def cross_check(self, case: Case) -> None:
        """Check the proof of a case that always gives the fate, before it is reported."""
        result = self.data.result_index(case)
        if result not in self._cross_checked:
            check = CrossCheck(self.data.settings.space, self._reduced(case), _RUNS_PER_PROOF)
            check.confirm(self._property)
            self._cross_checked.add(result)

    def witness(self, case: Case) -> Counterexample:
        """Return a failing run of a case whose verdict is "sometimes"."""
        return DeferredCounterexample(partial(self._witness, case))

    def beyond(self, case: Case) -> Counterexample | None:
        """Return a failing run with wider speeds than the space has, if one was found."""
        run = self._runs_beyond.get(self.data.result_index(case))
        if run is None:
            return None
        words = slowed_in_words(run.schedule, {})
        return DeferredCounterexample(partial(self._replayed, case, run, words))

    def _witness(self, case: Case) -> Counterexample:
        space = self.data.settings.space
        reduced = self._reduced(case)
        run = self._refuting_runs.get(self.data.result_index(case))
        run = run or self._failing_run(case, reduced)
        if run.schedule != BlockParallel():
            broken = reduced.run_property(*self._property).broken
            run_space = run_space_of(space, reduced)
            (run,) = run_space.shrunk([run], [lambda ends: broken(ends, ends)], Monitor())
        return self._replayed(case, run, space.in_words(run.schedule))

    def _failing_run(self, case: Case, reduced: ReducedModel) -> Run:
        """Find again a failing run that the screen saw, and a synchronous one if possible."""
        condition, mutant = case
        settings = self.data.settings
        baseline = settings.space.baseline
        fails_synchronously = baseline == BlockParallel() and any(
            row.synchronous and self._fails(row.fate) for row in self.data.rows(case)
        )
        if fails_synchronously and reduced.start_count == 1:
            return Run({}, baseline)
        counter = settings.counter(condition, self.data.mutants.mutation(mutant)).finish(Monitor())
        if fails_synchronously:
            counter = counter.synchronous or counter
        distinct = counter.distinct()
        ends = distinct.synchronous if fails_synchronously else distinct.ends
        broken = counter.reduced.run_property(*self._property).broken(ends, ends)
        run = counter.run(distinct.firsts[broken.argmax()])
        return Run(run.start, baseline) if fails_synchronously else run

    def _fails(self, fate: FateKey) -> bool:
        ends = dict(zip(self.data.settings.readouts, fate))
        return UNCLOSED not in fate and not matches_where(ends, self.where)

    def _replayed(self, case: Case, run: Run, words: str) -> Counterexample:
        def refutes(fates: list[FateKey]) -> bool:
            return not matches_where(dict(zip(self.where, fates[0])), self.where)

        schedules = [(run.schedule, words)]
        return replayed(self._reduced(case), run.start, schedules, refutes, Monitor(), by_node=True)

    def rows(self) -> InterventionRows:
        """Tabulate the cases that may give the fate in some run: by share, and then by verdict."""
        no_rows = InterventionRows(*[np.zeros(0, int)] * len(InterventionRows._fields))
        tables = [self._rows_under(index) for index in range(len(self.data.begun))]
        rows = InterventionRows(*map(np.concatenate, zip(no_rows, *tables)))
        proved = np.flatnonzero(rows.verdicts == IS_ALWAYS)
        for i in proved[:: 1 + len(proved) // _SAMPLED_PROOFS]:
            self.cross_check((self.data.begun[rows.conditions[i]], int(rows.mutants[i])))
        order = np.lexsort([rows.verdicts, -rows.share])
        return InterventionRows(*(column[order] for column in rows))

    def _rows_under(self, condition_index: int) -> InterventionRows:
        """Tabulate the mutants of one condition that may give the fate in some run."""
        condition = self.data.begun[condition_index]
        mutants = self.data.mutants
        results = self.data.result_indices[condition]
        is_done = results >= 0
        verdicts = self._verdicts_under(condition)
        always = verdicts == IS_ALWAYS
        fails = verdicts == IS_SOMETIMES
        fails_beyond = np.isin(results, list(self._runs_beyond))
        for_any_timing = self._for_any_timing[results]
        is_not_minimal = ~always | (mutants.count_subsets(always) > 0)
        all_subsets_fail = mutants.count_subsets(fails) == 2.0**mutants.sizes - 1
        rows = InterventionRows(
            conditions=np.full(len(mutants), condition_index),
            mutants=np.arange(len(mutants)),
            # A proof also covers the runs that closed no cycle.
            share=np.where(always, 1, np.where(is_done, self._share[results], 0)),
            synchronous=np.where(for_any_timing, 1, self._synchronous[results]),
            verdicts=verdicts,
            any_timing=np.select([for_any_timing, fails | fails_beyond], [YES, NO], MISSING),
            minimal=np.select([is_not_minimal, all_subsets_fail], [NO, YES], MISSING),
            matched_by=np.full(len(mutants), -1),
            undecided=np.where(always, 0, self._undecided[results]),
        )
        self._match_with_subsets(condition, rows)
        # If only undecided runs might give the fate, then "sometimes" is not known either.
        rows.verdicts[(rows.share == 0) & ~(rows.synchronous > 0)] = IS_OPEN
        is_listed = is_done & self._possible[results]
        return InterventionRows(*(column[is_listed] for column in rows))

    def _match_with_subsets(self, condition: str, rows: InterventionRows) -> None:
        """Fill ``matched_by`` in a table that has a row for every mutant."""
        mutants, subsets = self.data.mutants.subsets
        always = rows.verdicts == IS_ALWAYS
        noise = self.data.noise(condition, mutants, subsets)
        is_as_frequent = (rows.share + rows.undecided)[mutants] <= rows.share[subsets] + noise
        is_as_frequent &= (subsets > 0) & (rows.share[subsets] > 0)
        might_be_better = always[mutants] | (
            (rows.verdicts[mutants] == IS_OPEN) & (rows.verdicts[subsets] == IS_SOMETIMES)
        )
        is_as_robust = (rows.any_timing[mutants] != YES) | (rows.any_timing[subsets] == YES)
        matches = (always[subsets] | (is_as_frequent & ~might_be_better)) & is_as_robust
        # A mutant that weakens the wild type's guarantee is a finding, so nothing matches it.
        if always[0]:
            matches &= always[mutants]
        if rows.any_timing[0] == YES:
            matches &= rows.any_timing[mutants] == YES
        # The last assignment wins, and the smallest subsets come first.
        rows.matched_by[mutants[matches][::-1]] = subsets[matches][::-1]
