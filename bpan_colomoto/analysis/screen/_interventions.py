"""The mutants that give a fate: proved to, refuted by a witness, or open.

Percolation and the runs decide most of them at once. The others go to the prover, smallest first.
A witness is shrunk and replayed only when it is read.
"""

from __future__ import annotations

from collections.abc import Iterator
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
from ...model._where import Where, has, values_of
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
#: A verdict is kept as its place here, which is also the order of the table.
VERDICTS = ALWAYS, OPEN, SOMETIMES
IS_ALWAYS, IS_OPEN, IS_SOMETIMES = range(3)
_FIRST_SECONDS = 0.05
#: A mutant with a part that always works waits behind this many sizes, or tries, of the others.
_DELAY = 4
#: Besides those that are displayed, so many proofs are cross-checked, each with so many runs.
_SAMPLED_PROOFS = 6
_RUNS_PER_PROOF = 4


class Rows(NamedTuple):
    """The table of interventions, as arrays. In a column of truths, -1 is missing."""

    conditions: Array
    mutants: Array
    share: Array
    synchronous: Array
    verdicts: Array
    any_timing: Array
    minimal: Array
    #: A part that does as well, or -1.
    matched_by: Array


class InterventionSearch:
    """Each result's verdict on one fate. A later call goes on with the open ones."""

    def __init__(self, data: ScreenData, where: Where) -> None:
        """Take what percolation and the screen's own runs decide."""
        self.data, self.where, self._named = data, where, NamedRunProperty(Ending.WITH, where)
        results, space = data.results, data.settings.space
        codes, fits = {mark: code for code, mark in MARKS.items()}, results.share >= 0
        for node, wanted in where.items():
            column = results.levels[:, data.settings.readouts.index(node)]
            fits &= np.isin(column, [codes.get(value, value) for value in values_of(wanted)])
        self._share, self._synchronous = (
            np.where(results.sums(own * ~fits) > 0, results.sums(own * fits), 1.0)
            for own in (results.share, results.synchronous)
        )
        followed = results.share + results.synchronous * (space.baseline == BlockParallel())
        fails = results.sums(followed * (~fits & (results.levels[:, 0] != UNKNOWN))) > 0
        every = results.exact & (results.sums(results.share * ~fits) == 0) & space.provable
        self._for_any = self._percolated(~fails)
        self._verdicts = np.select(
            [self._for_any | every, fails], [IS_ALWAYS, IS_SOMETIMES], IS_OPEN
        )
        #: By result: a run that fails, which the prover found; and one with wider speeds.
        self._refuted, self._beyond = dict[int, Run](), dict[int, Run]()
        self._cross_checked: set[int] = set()
        #: By result: how often its time ran out, and whether nothing more can be found.
        self._tries = np.zeros(len(fails), int)
        self._finished = self._for_any | fails | (self._share + self._synchronous == 0)

    def _percolated(self, doubtful: Array) -> Array:
        """Which results percolation proves."""
        data, proved = self.data, np.zeros_like(doubtful)
        for condition, numbers in data.numbers.items():
            mutants = np.flatnonzero(
                (numbers >= 0) & (data.firsts[condition] == np.arange(len(numbers)))
            )
            mutants = mutants[doubtful[numbers[mutants]]]
            pinning = data.mutants.only_pin[mutants]
            for own, forced in data.percolations(condition, mutants[pinning]):
                proved[numbers[own]] = flags_of(forced.with_(self.where), len(own))
            for mutant in mutants[~pinning].tolist():
                proved[numbers[mutant]] = for_any_timing(
                    self._reduced((condition, mutant)), self._named
                )
        return proved

    def _reduced(self, case: Case) -> ReducedModel:
        return self.data.settings.reduced(
            case[0], self.data.mutants.mutation(case[1]), [*self.where]
        )

    def _number(self, case: Case) -> int:
        return int(self.data.numbers[case[0]][case[1]])

    def _verdicts_under(self, condition: str) -> Array:
        """That of each mutant. One that is not done is open."""
        verdicts: Array = np.append(self._verdicts, IS_OPEN)[self.data.numbers[condition]]
        return verdicts

    def decide(self, timeout: float | None, progress: bool) -> None:
        """Prove or refute the open ones, and try wider speeds on those that are proved."""
        with suppress(TimeLimitError), Monitor(progress, timeout) as monitor:
            monitor.stage("Proving", int((~self._finished).sum()), "mutants")
            while not self._finished.all() and (cases := [*self._next_cases()]):
                for case in cases:
                    number = self._number(case)
                    try:
                        self._advance(case, monitor)
                    except TimeLimitError:
                        monitor.tick()
                        self._tries[number] += 1
                    monitor.tick(int(self._finished[number]))

    def _next_cases(self) -> Iterator[Case]:
        """Those whose turn it is. Each failed try counts as one more change, so none starves."""
        mutants, turns = self.data.mutants, {}
        for condition in self.data.begun:
            numbers = self.data.numbers[condition]
            needless = mutants.with_part(self._verdicts_under(condition) == IS_ALWAYS) > 0
            # Wider speeds are tried just after the proofs of that size, and last on a needless one.
            proved = self._verdicts[numbers] == IS_ALWAYS
            turn = (
                mutants.sizes + self._tries[numbers] + _DELAY * needless * (1 + proved) + proved / 2
            )
            turns[condition] = np.where(self._finished[numbers] | (numbers < 0), np.inf, turn)
        now = min(own.min() for own in turns.values())
        for condition, own in turns.items() if now < np.inf else ():
            due = np.flatnonzero(own == now)
            firsts = np.unique(self.data.numbers[condition][due], return_index=True)[1]
            yield from ((condition, mutant) for mutant in np.sort(due[firsts]).tolist())

    def _advance(self, case: Case, monitor: Monitor) -> None:
        """Try to prove a case, for ever longer; or if it is proved, try wider speeds."""
        number, reduced = self._number(case), self._reduced(case)
        if self._verdicts[number] == IS_ALWAYS:
            for _, run in breaking_runs(reduced, [self.where], monitor):
                self._beyond[number] = run
        else:
            own = monitor.within(_FIRST_SECONDS * 8 ** self._tries[number])
            run_space = run_space_of(self.data.settings.space, reduced)
            for _, result in decided(run_space, [self._named], own):
                if result.counterexample is None:
                    self._verdicts[number] = IS_ALWAYS
                    return
                self._refuted[number], self._verdicts[number] = result.counterexample, IS_SOMETIMES
        self._finished[number] = True

    def cross_check(self, case: Case) -> None:
        """Check the proof of a case that always gives the fate, before it is reported."""
        if self._number(case) not in self._cross_checked:
            check = CrossCheck(self.data.settings.space, self._reduced(case), _RUNS_PER_PROOF)
            check.confirm(self._named)
            self._cross_checked.add(self._number(case))

    def witness(self, case: Case) -> Counterexample:
        """For a case that only sometimes gives the fate."""
        return DeferredCounterexample(partial(self._witness, case))

    def beyond(self, case: Case) -> Counterexample | None:
        """For a case that wider speeds break."""
        run = self._beyond.get(self._number(case))
        return run and DeferredCounterexample(
            partial(self._replayed, case, run, slowed_in_words(run.schedule, {}))
        )

    def _witness(self, case: Case) -> Counterexample:
        space, reduced = self.data.settings.space, self._reduced(case)
        run = self._refuted.get(self._number(case)) or self._failing_run(case, reduced)
        if run.schedule != BlockParallel():
            broken = reduced.run_property(*self._named).broken
            (run,) = run_space_of(space, reduced).shrunk(
                [run], [lambda ends: broken(ends, ends)], Monitor()
            )
        return self._replayed(case, run, space.in_words(run.schedule))

    def _failing_run(self, case: Case, reduced: ReducedModel) -> Run:
        """One of those that the screen saw, found again. A synchronous one is the plainest."""
        settings, baseline = self.data.settings, self.data.settings.space.baseline
        failing = (row for row in self.data.rows(case) if self._fails(row.fate))
        synchronous = baseline == BlockParallel() and any(row.synchronous for row in failing)
        if synchronous and reduced.start_count == 1:
            return Run({}, baseline)
        counter = settings.counter(case[0], self.data.mutants.mutation(case[1])).finish(Monitor())
        counter = counter.synchronous or counter if synchronous else counter
        distinct = counter.distinct()
        ends = distinct.synchronous if synchronous else distinct.ends
        broken = counter.reduced.run_property(*self._named).broken(ends, ends)
        run = counter.run(distinct.firsts[broken.argmax()])
        return Run(run.start, baseline) if synchronous else run

    def _fails(self, fate: FateKey) -> bool:
        ends = dict(zip(self.data.settings.readouts, fate))
        return UNCLOSED not in fate and not has(ends, self.where)

    def _replayed(self, case: Case, run: Run, words: str) -> Counterexample:
        def refutes(fates: list[FateKey]) -> bool:
            return not has(dict(zip(self.where, fates[0])), self.where)

        timings = [(run.schedule, words)]
        return replayed(self._reduced(case), run.start, timings, refutes, Monitor(), by_node=True)

    def rows(self) -> Rows:
        """Those that give the fate in some run: by share, and then proved before open."""
        none = np.zeros(0, int)
        tables = [Rows(*[none] * len(Rows._fields))]
        tables += [self._rows_under(i, own) for i, own in enumerate(self.data.begun)]
        rows = Rows(*map(np.concatenate, zip(*tables)))
        proved = np.flatnonzero(rows.verdicts == IS_ALWAYS)
        for i in proved[:: 1 + len(proved) // _SAMPLED_PROOFS]:
            self.cross_check((self.data.begun[rows.conditions[i]], int(rows.mutants[i])))
        order = np.lexsort([rows.verdicts, -rows.share])
        return Rows(*(column[order] for column in rows))

    def _rows_under(self, place: int, condition: str) -> Rows:
        """Those of one condition, whose place among the conditions is given."""
        mutants, numbers = self.data.mutants, self.data.numbers[condition]
        share = self._share[numbers] * (numbers >= 0)
        synchronous = self._synchronous[numbers] * (numbers >= 0)
        verdicts = self._verdicts_under(condition)
        always, broken = verdicts == IS_ALWAYS, np.isin(numbers, [*self._beyond])
        any_timing = np.select(
            [self._for_any[numbers], broken | (verdicts == IS_SOMETIMES)], [1, 0], -1
        )
        all_fail = mutants.with_part(verdicts == IS_SOMETIMES) + 1 == 2.0**mutants.sizes
        minimal = np.select([~always | (mutants.with_part(always) > 0), all_fail], [0, 1], -1)
        wholes, parts = mutants.parts
        as_often = share[wholes] <= share[parts] + self.data.noise(condition, wholes, parts)
        doubtful = (verdicts[wholes] == IS_OPEN) & (verdicts[parts] == IS_SOMETIMES)
        as_good = always[parts] | (
            as_often & ~always[wholes] & ~doubtful & (share[parts] > 0) & (parts > 0)
        )
        as_good &= (any_timing[wholes] < 1) | (any_timing[parts] == 1)
        matched_by = np.full(len(mutants), -1)
        matched_by[wholes[as_good][::-1]] = parts[as_good][::-1]
        columns = share, synchronous, verdicts, any_timing, minimal, matched_by
        own = np.flatnonzero(share + synchronous)
        return Rows(np.full(len(own), place), own, *(column[own] for column in columns))
