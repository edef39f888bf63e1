"""The search for the largest subset of the observations that one schedule explains.

A local search raises the lower bound. Conflicts give the upper bound: a schedule leaves at least
one observation of each conflict unexplained. So the solver looks for a set that meets every known
conflict, and is smaller than what the best schedule leaves. If there is none, that schedule is
optimal. Otherwise the other observations either fit, which is better, or hold a new conflict.

What it tries depends on the first draws alone, so its result does not depend on how it shares the
time with the search for a complete fit.
"""

from __future__ import annotations

import itertools
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..._support._monitor import Monitor
from ..._support._switches import SWITCHES
from ...engines._jit import Array
from ...engines.sat._solver import Solver
from ..runs._turns import Method, in_turns
from ..spaces._shape_selection import stream_key
from ._local_search import local_search
from ._population import FittingSample, sample_of_one
from ._problem import FitProblem
from ._search import FitSearch

#: After so many rounds of the local search with no gain, the share of the best is estimated.
_PATIENCE = 80
#: From then on, it has so many rounds for each turn of the proofs.
_ROUNDS_PER_TURN = 4


@dataclass
class Explanation:
    """A subset of the observations, with the timings that are known to explain it."""

    #: The subset, without the observations that hold under any timing.
    subset: list[int]
    sample: FittingSample
    #: Whether the search for the timings ended.
    finished: bool
    #: A timing that explains the subset, in which no single node can be faster.
    simplest: Array | None = None

    def simplify(self, problem: FitProblem, monitor: Monitor) -> Array:
        """Find ``simplest``, and return it."""
        if self.simplest is None:
            timing = self.simplest_found(problem)
            if self.sample.method != "enumeration":
                timing = problem.shrunk(self.subset, timing, monitor)
            self.simplest = timing
        return self.simplest

    def simplest_found(self, problem: FitProblem) -> Array:
        """Return ``simplest``, or until that is known the simplest timing of the sample."""
        if self.simplest is not None:
            return self.simplest
        timings = self.sample.timings
        return np.array(timings[problem.rows.simplest_first(timings)[0]])


class BestSearch:
    """The best explanation so far. It is sound at any moment."""

    def __init__(self, search: FitSearch, monitor: Monitor) -> None:
        """It begins with the baseline, of which ``simplify`` finds what it explains."""
        self._search = search
        self._problem = problem = search.problem
        self._monitor = monitor
        (timing,) = problem.rows.fastest(1)
        self.best = Explanation([], sample_of_one(problem, timing, []), False)
        self._conflicts = [*search.plain_conflicts]

    def _offer(self, timing: Array, subset: Sequence[int]) -> bool:
        """Take a timing that explains a subset, and tell whether it is the best so far."""
        if len(subset) <= len(self.best.subset):
            return False
        self.best = Explanation([*subset], sample_of_one(self._problem, timing, subset), False)
        self._search.note_fit(timing, subset)
        return True

    def offer_draws(self) -> None:
        """Take the best of the first draws."""
        search = self._search
        if len(search.drawn):
            best = search.drawn_holds.sum(axis=0).argmax()
            self._offer(
                search.drawn[best], [i for i in search.order if search.drawn_holds[i, best]]
            )

    def simplify(self, monitor: Monitor) -> None:
        """Find the simplest schedule. An observation that this gains joins the subset."""
        problem = self._problem
        while True:
            timing = self.best.simplify(problem, monitor)
            schedule = problem.schedule(timing)
            problem.evaluate_all(schedule, monitor)
            subset = [i for i in self._search.order if problem.evaluated(i, schedule).holds]
            if not self._offer(problem.with_starts(subset, timing, monitor), subset):
                return

    @property
    def is_optimal(self) -> bool:
        """Whether the known conflicts prove that no schedule explains more."""
        search = self._search
        impossible = [[i] for i, fits in search.fits.items() if not fits]
        conflicts = [*self._conflicts, *impossible, *filter(None, [search.conflict])]
        return self._smaller_cover(conflicts) is None

    def _smaller_cover(self, conflicts: Sequence[Sequence[int]]) -> list[int] | None:
        """Return fewer observations than the best leaves, with one of each conflict, if any."""
        n_unexplained = len(self._search.order) - len(self.best.subset)
        if not n_unexplained:
            return None
        members = sorted({i for conflict in conflicts for i in conflict})
        with Solver(Monitor(), repeatable=True) as solver:
            chosen = dict(zip(members, solver.variables(len(members))))
            for conflict in conflicts:
                solver.require(*(chosen[i] for i in conflict))
            solver.require(solver.count_at_least([*chosen.values()], n_unexplained)[-1] ^ 1)
            return [i for i in members if solver.value([chosen[i]])] if solver.solve() else None

    def steps(self) -> Generator[None]:
        """Search until the best is proved optimal, or a schedule explains every observation."""
        steps = self._steps()
        while not self._search.found and not next(steps, "ended"):
            yield

    def _steps(self) -> Generator[None]:
        """Climb, estimate the share of the best, and then climb and prove by turns."""
        climbing = self._climbing()
        pairs = [pair for pair in self._search.suspects if sorted(pair) not in self._conflicts]
        methods = [self._proving(), *map(self._proving_pair, pairs)]
        proving = in_turns([Method(steps) for steps in methods])
        while True:
            rounds_in_vain = 0
            for gained in climbing:
                rounds_in_vain = 0 if gained else rounds_in_vain + 1
                if rounds_in_vain > _PATIENCE or self.is_optimal:
                    break
                yield
            yield from self._estimating()
            estimated = self.best
            while self.best is estimated:
                if self.is_optimal or next(proving, "ended"):
                    return
                yield
                for _ in itertools.islice(climbing, _ROUNDS_PER_TURN):
                    yield

    def _climbing(self) -> Iterator[bool]:
        """Tell after each round of the local search whether it gained. Few timings need none."""
        search = self._search
        subset = [i for i in search.order if i not in self._problem.barred]
        if self._problem.size(subset) <= min(SWITCHES.max_exact_runs, SWITCHES.fit_draws):
            return
        generator = np.random.default_rng(stream_key(search.seed, "best"))
        size = SWITCHES.best_fit_timings
        for timing, failed in local_search(self._problem, subset, size, generator, self._monitor):
            yield self._offer(timing, [i for i, fails in zip(subset, failed) if not fails])

    def _estimating(self) -> Generator[None]:
        """Find the timings that explain the best subset, for as long as simplifying enlarges it."""
        self.simplify(self._monitor)
        while not self.best.finished:
            subset = [i for i in self._search.order if i in self.best.subset]
            sample = yield from self._search.sample(subset, self.best.simplest)
            assert isinstance(sample, FittingSample)  # a subset with a known timing has no conflict
            self.best = Explanation(subset, sample, True)
            self.simplify(self._monitor)

    def _proving(self) -> Generator[None]:
        """Collect conflicts, until they prove the best optimal or a subset is undetermined."""
        search = self._search
        while (cover := self._smaller_cover(self._conflicts)) is not None:
            subset = [i for i in search.order if i not in cover]
            answer = yield from search.decide(subset)
            if answer is None:
                return
            if isinstance(answer, list):
                self._conflicts.append((yield from self._minimal(answer)))
            else:
                self._offer(answer, subset)
            yield

    def _proving_pair(self, pair: list[int]) -> Generator[None]:
        """Try a pair that no draw explains, since a conflict is easier to prove of a few."""
        answer = yield from self._search.decide(pair)
        if isinstance(answer, list):
            self._conflicts.append(answer)

    def _minimal(self, conflict: list[int]) -> Generator[None, None, list[int]]:
        """Leave out of a conflict every observation that it is proved not to need."""
        for i in [*reversed(conflict)]:
            rest = [j for j in self._search.order if j in conflict and j != i]
            if i in conflict and rest:
                answer = yield from self._search.decide(rest)
                if isinstance(answer, list):
                    conflict = answer
        return conflict
