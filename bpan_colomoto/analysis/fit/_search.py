"""The search for the timings that fit: by enumeration, by draws, by populations and by the solver.

Searches are generators that take turns. A turn is a fixed amount of work, and no slice of time, so
that one seed gives one result.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Generator, Sequence

import numpy as np

from ..._support._monitor import Monitor
from ..._support._shares import interval
from ..._support._switches import SWITCHES
from ...engines._jit import Array
from ...schedules._block_parallel import BlockParallel
from ..runs._beyond import wider_spaces
from ..spaces._shape_selection import stream_key
from ._deciding import Answer, Deciding, deciding
from ._observations import contradictions
from ._population import FittingSample, Populations, sample_of_draws, sample_of_one
from ._problem import FitProblem

#: If fits are common, more are drawn: until there are enough, or the draws are too many.
_ENOUGH_HITS = 2**13
_MAX_DRAWS = 2**20
#: Populations that meet an observation in none of so many tries get the solver's help.
_TRIES_BEFORE_SOLVER = 3
#: After so many tries in vain they start again, and each time they are that much more patient.
_PATIENCE = 8
#: Once the whole is settled, the searches for single observations get so many more turns.
_LAST_TURNS = 200
#: A pair is suspect if so many draws would meet it, were its two independent, and none does.
_SUSPICIOUS_HITS = 10
_MAX_SUSPECTS = 3
_WIDER_DRAWS = 2**15


class FitSearch:
    """What is known of all the observations together, and of each alone. It is always sound."""

    def __init__(self, problem: FitProblem, seed: int, monitor: Monitor) -> None:
        """Percolation and plain contradictions are known from the beginning."""
        self.problem = problem
        self.seed = seed
        self._monitor = monitor
        n_observations = len(problem.observations)
        #: The observations that need a test. After the first draws, the rarest come first.
        self.order = [i for i in range(n_observations) if i not in problem.certain]
        self.found: FittingSample | None = None
        #: The conflicts that need no search, and the one that is reported.
        self.plain_conflicts = [[i] for i in problem.barred]
        self.plain_conflicts += contradictions(problem.observations)
        self.conflict: list[int] = next(iter(self.plain_conflicts), [])
        #: Whether the search ended, and with it the shrinking of a conflict.
        self.finished = False
        #: For each observation alone: whether it is known to fit or not to, and its share so far.
        self.fits = dict.fromkeys(problem.certain, True) | dict.fromkeys(problem.barred, False)
        self.shares = [float(self.fits.get(i, math.nan)) for i in range(n_observations)]
        #: While nothing is found, an upper bound on the share.
        self.high = 1.0
        #: Pairs that no draw meets, though each is common; and what stopped the populations.
        self.suspects: list[list[int]] = []
        self.stuck_at: int | None = None
        #: A schedule outside the space that explains the conflict, and whether all were tried.
        self.wider: BlockParallel | None = None
        self.looked_wider = False
        #: The first draws, and a row for each observation with those under which it holds.
        self.drawn = problem.rows.fastest(0)
        self.drawn_holds = np.zeros((n_observations, 0), bool)
        self._generator = np.random.default_rng(stream_key(seed))

    def draw(self) -> None:
        """Test each observation on the same draws, which orders them and shows suspect pairs."""
        problem = self.problem
        self._monitor.stage("Drawing schedules", len(self.order), "observations")
        count = min(SWITCHES.fit_draws, 4 * problem.size(self.order))
        drawn = problem.rows.drawn(count, self._generator, self._monitor)
        holds = np.ones((len(self.shares), count), bool)
        for i in self.order:
            holds[i] = i not in problem.barred and problem.holds([i], drawn, self._monitor)
            self.shares[i] = float(holds[i].mean())
            if holds[i].any():
                self.fits[i] = True
            self._monitor.tick(1)
        self.drawn = drawn
        self.drawn_holds = holds
        self.order.sort(key=self.shares.__getitem__)
        self.high = interval(0, count)[1]
        if len(hits := self.hits(self.order)):
            self.found = sample_of_draws(hits, count)
        self.suspects = self._suspect_pairs()

    def _suspect_pairs(self) -> list[list[int]]:
        packed = np.packbits(self.drawn_holds, axis=1)
        expected = {}
        for position, i in enumerate(self.order):
            never_together = ~(packed & packed[i]).any(axis=1)
            for j in self.order[position + 1 :]:
                if never_together[j]:
                    expected[i, j] = self.shares[i] * self.shares[j] * len(self.drawn)
        ranked = sorted(expected, key=lambda pair: -expected[pair])[:_MAX_SUSPECTS]
        return [[*pair] for pair in ranked if expected[pair] >= _SUSPICIOUS_HITS]

    def hits(self, subset: Sequence[int]) -> Array:
        """Return the first draws under which a subset holds."""
        hits: Array = self.drawn[self.drawn_holds[[*subset]].all(axis=0)]
        return hits

    def steps(self) -> Generator[None]:
        """The whole takes turns with its subsets, as a conflict is easier to prove of a few."""
        whole = self._search_all()
        parts = [self._search_alone(i) for i in self.order if i not in self.problem.barred]
        parts += map(self._search_pair, self.suspects)
        last_turns = _LAST_TURNS
        while not self.finished or (parts and last_turns):
            if self.finished:
                last_turns -= 1
            else:
                next(whole, None)
            parts = [part for part in parts if not next(part, True)]
            yield
        if self.conflict and not self.is_barred and not self.is_contradictory:
            self._look_wider()

    @property
    def is_barred(self) -> bool:
        """Whether percolation shows that no timing at all explains the conflict."""
        return any(i in self.problem.barred for i in self.conflict)

    @property
    def is_contradictory(self) -> bool:
        return any(contradictions([self.problem.observations[i] for i in self.conflict]))

    def _settle(self, conflict: list[int]) -> None:
        """Take a conflict from which nothing can be left out."""
        if not self.finished:
            self.conflict = conflict
            self.finished = True
        if len(conflict) == 1:
            self.shares[conflict[0]] = 0.0
            self.fits[conflict[0]] = False

    def _search_all(self) -> Generator[None]:
        """Find the timings that explain all the observations, or else a minimal conflict."""
        if not self.conflict:
            result = yield from self.sample(self.order, is_whole=True)
            if isinstance(result, FittingSample):
                self.found = result
                self.finished = True
                self.fits |= dict.fromkeys(self.order, True)
                return
            self.conflict = result
        for i in [*reversed(self.conflict)]:
            rest = [j for j in self.order if j in self.conflict and j != i]
            if i in self.conflict and rest:
                answer: Answer | FittingSample | None = yield from self.decide(rest)
                if answer is None:
                    answer = yield from self.sample(rest)
                if isinstance(answer, list):
                    self.conflict = answer
        self._settle(self.conflict)

    def _search_pair(self, pair: list[int]) -> Generator[None]:
        """Once the populations are stuck, try to prove that a suspect pair is a conflict."""
        while self.stuck_at is None and not self.finished:
            yield
        answers = self._deciding(pair, pair[0])
        while not self.conflict and not self.found:
            answer = next(answers, False)
            if isinstance(answer, list):
                self._settle(pair)
            if answer is not None:
                return
            yield

    def _search_alone(self, i: int) -> Generator[None]:
        """Search for one observation alone, where the first draws do not tell enough of it."""
        if self.order == [i]:
            while not self.finished:
                yield
            self.shares[i] = self.found.share if self.found else 0.0
        elif not self.shares[i] or self.problem.size([i]) <= SWITCHES.max_exact_runs:
            result = yield from self.sample([i])
            if isinstance(result, FittingSample):
                self.shares[i] = result.share
                self.fits[i] = True
            else:
                self._settle(result)

    def _deciding(self, subset: Sequence[int], first: int) -> Deciding:
        return deciding(self.problem, subset, first, self.seed, self._monitor)

    def decide(self, subset: Sequence[int]) -> Generator[None, None, Answer | None]:
        """Return a timing that explains a subset, or a conflict in it; None if undetermined."""
        if len(hits := self.hits(subset)):
            return hits[:1].ravel()
        if enumerated := self._enumerated(subset):
            return enumerated if isinstance(enumerated, list) else enumerated.timings[:1].ravel()
        for answer in self._deciding(subset, subset[0]):
            if answer is not None:
                return answer
            yield
        return None

    def _enumerated(self, subset: Sequence[int]) -> FittingSample | list[int] | None:
        """Test every timing. Return None if the runs are too many, or some have no end."""
        problem = self.problem
        if problem.size(subset) > SWITCHES.max_exact_runs:
            return None
        columns = problem.columns(subset)
        batches = problem.rows.every(columns)
        timings = np.concatenate([x[problem.holds(subset, x, self._monitor)] for x in batches])
        if not problem.undecided.isdisjoint(subset):
            return None
        if not len(timings):
            return [*subset]
        weights = problem.weights(timings, subset)
        share = 1.0 if len(timings) == problem.rows.count(columns) else float(weights.sum())
        return FittingSample(timings, weights, share, share, share, "enumeration", None)

    def _more_draws(self, subset: Sequence[int]) -> FittingSample | None:
        """Draw until enough timings fit. Return None if they are too rare for that."""
        hits = [self.hits(subset)]
        if len(hits[0]) < SWITCHES.common_fit_hits:
            return None
        rounds = min(_MAX_DRAWS // SWITCHES.fit_draws, math.ceil(_ENOUGH_HITS / len(hits[0])))
        for _ in range(rounds - 1):
            timings = self.problem.rows.drawn(len(self.drawn), self._generator, self._monitor)
            hits.append(timings[self.problem.holds(subset, timings, self._monitor)])
        return sample_of_draws(np.concatenate(hits), rounds * len(self.drawn))

    def sample(
        self, subset: Sequence[int], known: Array | None = None, is_whole: bool = False
    ) -> Generator[None, None, FittingSample | list[int]]:
        """Return the timings that explain a subset, or a conflict in it. ``known`` is one of them.

        The populations go as far as they can. Where they are stuck, the solver takes turns. They
        may have lost the few timings that meet the next observation. So they start again with that
        one first, each time with more patience, and with more turns for the solver.
        """
        if result := self._enumerated(subset) or self._more_draws(subset):
            return result
        generator = np.random.default_rng(stream_key(self.seed, sorted(subset)))
        populations = Populations(self.problem, subset, generator, self._monitor)
        attempts = 1
        order = [*subset]
        known = next(iter(self.hits(subset)), known)
        answers = None
        while len(populations.met) < len(order):
            i = order[len(populations.met)]
            tries = populations.tries
            stuck = not populations.hits and populations.met and tries == _PATIENCE * attempts
            exhausted = tries >= SWITCHES.max_population_tries or (stuck and attempts > 2)
            if populations.has_enough_hits:
                populations.accept(i)
            elif known is not None and exhausted:
                return populations.around(known, subset)
            elif stuck:
                order.insert(0, order.pop(len(populations.met)))
                populations = Populations(self.problem, subset, generator, self._monitor)
                attempts += 1
            else:
                populations.attempt(i)
            if known is None and not populations.hits and populations.tries >= _TRIES_BEFORE_SOLVER:
                if is_whole:
                    self.high = min(self.high, populations.upper_bound)
                    self.stuck_at = i
                answers = answers or self._deciding(subset, i)
                turns = itertools.islice(answers, attempts + populations.tries // _PATIENCE)
                answer = next((answer for answer in turns if answer is not None), None)
                if isinstance(answer, list):
                    return answer
                if answer is not None:
                    known = answer
                    self.note_fit(known, subset)
            yield
        populations.move()
        return populations.found()

    def note_fit(self, timing: Array, subset: Sequence[int]) -> None:
        """Record a timing that explains a subset, in case the time runs out."""
        self.fits |= dict.fromkeys(subset, True)
        if len(subset) == len(self.order) and not self.found:
            self.found = sample_of_one(self.problem, timing, subset, self.high)

    def _look_wider(self) -> None:
        """Draw wider speeds, to tell whether the conflict rests on the assumed ones."""
        observations = [self.problem.observations[i] for i in sorted(self.conflict)]
        subset = range(len(observations))
        generator = np.random.default_rng(0)
        for space in wider_spaces(observations[0].reduced.model):
            wider = FitProblem(observations, space)
            timings = wider.rows.drawn(_WIDER_DRAWS, generator, self._monitor)
            if len(hits := timings[wider.holds(subset, timings, self._monitor)]):
                simplest = hits[wider.rows.simplest_first(hits)[0]]
                self.wider = wider.schedule(wider.shrunk(subset, simplest, self._monitor))
                break
        self.looked_wider = True
