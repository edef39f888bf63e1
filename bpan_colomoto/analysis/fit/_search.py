"""The search for timings that fit: by enumeration, by draws, by populations, and by the solver.

Searches are generators that take turns. A turn is a fixed amount of work, and no slice of time, so
that one seed gives one result.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack

import numpy as np

from ..._support._monitor import Monitor
from ..._support._shares import interval
from ..._support._switches import SWITCHES
from ...engines._jit import Array
from ...engines.sat._solver import Solver
from ..runs._proofs import JointProver
from ..runs._turns import Method, in_turns
from ..spaces._shape_selection import stream_key
from ._local_search import local_search
from ._observations import contradiction
from ._population import MEMBERS, POPULATIONS, FittingSample, Populations
from ._problem import FitProblem

DRAWS = 2**16
#: With so many of the first draws fitting, more are drawn: until there are enough, or too many.
_COMMON = 256
_ENOUGH = 2**13
_MOST_DRAWS = 2**20
#: Populations that meet an observation in none of so many tries get the solver's help.
_FEW_TRIES = 3
_PATIENCE = 8
_MOST_TRIES = 96
#: Once the whole is settled, its parts get so many more turns.
_LAST_TURNS = 200
#: Of so many observations, how many a timing meets tells how near it is to a fit.
_MANY = 10
#: A pair is suspect if so many draws would meet it, were its two independent, and none does.
_SUSPICIOUS = 10
_MOST_SUSPECTS = 3

#: Gives the timings that fit, or observations that no timing meets together.
_Search = Generator[None, None, FittingSample | list[int]]
#: Yields None while it works. At last it yields one timing that fits, or such observations, unless
#: it cannot tell.
_Decision = Iterator[Array | list[int] | None]


class FitSearch:
    """What is known of all the observations together, and of each alone. It is always sound."""

    def __init__(self, problem: FitProblem, seed: int) -> None:
        """Percolation and plain contradictions are known from the start."""
        self.problem = problem
        self._seed = seed
        count = len(problem.observations)
        #: The observations that need a test; once some draws tell, the rarest first.
        self.order = [i for i in range(count) if i not in problem.sure]
        self.found: FittingSample | None = None
        self.conflict = problem.barred[:1] or contradiction(problem.observations)
        #: Whether the search ended, and with it the shrinking of a conflict.
        self.finished = False
        #: Of each alone: the share so far, and whether it is known to fit or not to.
        self.shares = [
            1.0 if i in problem.sure else 0.0 if i in problem.barred else math.nan
            for i in range(count)
        ]
        self.fits: dict[int, bool] = dict.fromkeys(problem.sure, True) | dict.fromkeys(
            problem.barred, False
        )
        #: While nothing is found, a bound on the share.
        self.high = 1.0
        #: Pairs that no draw meets, though each is common; and what stopped the populations.
        self.suspects: list[list[int]] = []
        self.stuck_at: int | None = None
        self._drawn = problem.fastest(0)
        self._holds = np.zeros((count, 0), bool)

    def run(self, monitor: Monitor) -> None:
        """The whole takes turns with its parts, as a conflict is easier to prove of a few."""
        self._monitor = monitor
        barred = self.problem.barred
        with ExitStack() as self._stack:
            self._draw()
            monitor.stage("Fitting")
            whole = self._whole()
            parts = [self._alone(i) for i in self.order if i not in barred]
            parts += map(self._pair, self.suspects)
            while not self.finished:
                next(whole, None)
                parts = [part for part in parts if not next(part, True)]
            for _ in range(_LAST_TURNS):
                parts = [part for part in parts if not next(part, True)]

    def _settle(self, conflict: list[int]) -> None:
        """Take a conflict from which nothing can be left out."""
        if not self.finished:
            self.conflict = conflict
            self.finished = True
        if len(conflict) == 1:
            self.shares[conflict[0]] = 0.0
            self.fits[conflict[0]] = False

    def _draw(self) -> None:
        """Try each observation on the same draws, which orders them and shows suspect pairs."""
        problem = self.problem
        monitor = self._monitor
        monitor.stage("Drawing timings", len(self.order), "observations")
        self._generator = np.random.default_rng(stream_key(self._seed))
        drawn = problem.drawn(min(DRAWS, 4 * problem.size(self.order)), self._generator)
        holds = np.ones((len(self.shares), len(drawn)), bool)
        for i in self.order:
            holds[i] = i not in problem.barred and problem.holds([i], drawn, monitor)
            self.shares[i] = float(holds[i].mean())
            self.fits |= {i: True} if holds[i].any() else {}
            monitor.tick(1)
        self._drawn = drawn
        self._holds = holds
        self.order.sort(key=self.shares.__getitem__)
        self.high = interval(0, len(drawn))[1]
        if len(hits := self._hits(self.order)):
            self.found = _of_draws(hits, len(drawn))
        packed = np.packbits(holds, axis=1)
        expected = dict[tuple[int, int], float]()
        for place, i in enumerate(self.order):
            apart = ~(packed & packed[i]).any(axis=1)
            later = (j for j in self.order[place + 1 :] if apart[j])
            expected |= {(i, j): self.shares[i] * self.shares[j] * len(drawn) for j in later}
        ranked = sorted(expected, key=lambda pair: -expected[pair])[:_MOST_SUSPECTS]
        self.suspects = [[*pair] for pair in ranked if expected[pair] >= _SUSPICIOUS]

    def _hits(self, subset: Sequence[int]) -> Array:
        hits: Array = self._drawn[self._holds[[*subset]].all(axis=0)]
        return hits

    def _whole(self) -> Generator[None]:
        if not self.conflict:
            result = yield from self._search(self.order, whole=True)
            if isinstance(result, FittingSample):
                self.found = result
                self.finished = True
                self.fits |= dict.fromkeys(self.order, True)
                return
            self.conflict = result
        for i in [*reversed(self.conflict)]:
            if i in self.conflict and (rest := [j for j in self.conflict if j != i]):
                self.conflict = (yield from self._conflict_among(rest)) or self.conflict
        self._settle(self.conflict)

    def _pair(self, pair: list[int]) -> Generator[None]:
        while self.stuck_at is None and not self.finished:
            yield
        if self.conflict or self.found:
            return
        for answer in self._deciding(pair, pair[0]):
            if isinstance(answer, list):
                self._settle(pair)
            if answer is not None:
                return
            yield
            if self.conflict or self.found:
                return

    def _alone(self, i: int) -> Generator[None]:
        """Where the first draws do not tell enough of an observation, search for it alone."""
        if self.order == [i]:
            while not self.finished:
                yield
            self.shares[i] = self.found.share if self.found else 0.0
        elif not self.shares[i] or self.problem.size([i]) <= SWITCHES.max_exact_runs:
            result = yield from self._search([i], whole=False)
            if isinstance(result, FittingSample):
                self.shares[i] = result.share
                self.fits[i] = True
            else:
                self._settle(result)

    def _enumerated(self, subset: Sequence[int]) -> FittingSample | list[int] | None:
        """None if the runs are too many, or some have no end."""
        problem = self.problem
        if problem.size(subset) > SWITCHES.max_exact_runs:
            return None
        before = problem.unclosed
        problem.unclosed = False
        parts = []
        total = 0
        for timings in problem.every(subset):
            parts.append(timings[problem.holds(subset, timings, self._monitor)])
            total += len(timings)
        unclosed = problem.unclosed
        problem.unclosed = problem.unclosed or before
        weights = problem.weights(timings := np.concatenate(parts), subset)
        share = 1.0 if len(timings) == total else float(weights.sum())
        found = FittingSample(
            timings, weights, share, share, share, "enumeration", np.zeros(0, int)
        )
        return None if unclosed else found if len(timings) else [*subset]

    def _more_draws(self, subset: Sequence[int]) -> FittingSample | None:
        """None if fits are too rare for draws."""
        parts = [self._hits(subset)]
        problem = self.problem
        if len(parts[0]) < _COMMON:
            return None
        rounds = min(_MOST_DRAWS // DRAWS, -(-_ENOUGH // len(parts[0])))
        for _ in range(rounds - 1):
            timings = problem.drawn(len(self._drawn), self._generator)
            parts.append(timings[problem.holds(subset, timings, self._monitor)])
        return _of_draws(np.concatenate(parts), rounds * len(self._drawn))

    def _search(self, subset: Sequence[int], whole: bool) -> _Search:
        """The populations go as far as they can. Where they are stuck, the solver takes turns.

        They may have lost the few timings that meet the next observation. So they start again with
        that one first, each time with more patience, and with more turns for the solver.
        """
        if result := self._enumerated(subset) or self._more_draws(subset):
            return result
        generator = np.random.default_rng(stream_key(self._seed, sorted(subset)))
        populations = Populations(self.problem, subset, generator, self._monitor)
        starts = 1
        order = [*subset]
        known = next(iter(self._hits(subset)), None)
        deciding = None
        while len(populations.met) < len(order):
            i = order[len(populations.met)]
            tries = populations.tries
            stuck = not populations.hits and populations.met and tries == _PATIENCE * starts
            if _enough(populations.hits, tries):
                populations.accept(i)
            elif known is not None and (tries >= _MOST_TRIES or (stuck and starts > 2)):
                return populations.around(known, subset)
            elif stuck:
                order.insert(0, order.pop(len(populations.met)))
                populations = Populations(self.problem, subset, generator, self._monitor)
                starts += 1
            else:
                populations.attempt(i)
            if known is None and not populations.hits and populations.tries >= _FEW_TRIES:
                if whole:
                    self.high = min(self.high, populations.upper_bound)
                    self.stuck_at = i
                deciding = deciding or self._deciding(subset, i)
                answers = itertools.islice(deciding, starts + populations.tries // _PATIENCE)
                answer = next((answer for answer in answers if answer is not None), None)
                if isinstance(answer, list):
                    return answer
                if answer is not None:
                    known = answer
                    self._note(known, subset, whole)
            yield
        populations.move()
        return populations.found()

    def _note(self, timing: Array, subset: Sequence[int], whole: bool) -> None:
        """Keep the solver's timing, in case the time runs out."""
        self.fits |= dict.fromkeys(subset, True)
        if whole:
            weights = self.problem.weights(timing[None], subset)
            low = float(weights[0])
            samples = np.zeros(1, int)
            self.found = FittingSample(
                timing[None], weights, low, low, max(low, self.high), "solver", samples
            )

    def _deciding(self, subset: Sequence[int], first: int) -> _Decision:
        """The solver, enumeration and a local search take turns."""
        problem = self.problem
        methods = [self._solving(subset, first), problem.first_fit(subset, self._monitor)]
        if len(subset) >= _MANY:
            generator = np.random.default_rng(stream_key(self._seed, first))
            methods.append(local_search(problem, subset, generator, self._monitor))
        return in_turns([Method(steps) for steps in methods])

    def _solving(self, subset: Sequence[int], first: int) -> _Decision:
        """The solver is told of an observation only once it has offered a timing that fails it."""
        problem = self.problem
        solver = self._stack.enter_context(Solver(self._monitor, repeatable=True))
        prover = JointProver(solver, self._monitor)
        for node, chances in zip(problem.nodes, problem.chances):
            prover.share(node, len(chances))
        told = [first]
        while result := (yield from prover.decide([problem.claim(i) for i in told])):
            if result.counterexample is None:
                yield told
                return
            timing = problem.fastest(1)
            timing[0] = [prover.choice(node) for node in problem.nodes]
            failed = next(
                (i for i in subset if not problem.holds([i], timing, self._monitor)), None
            )
            if failed is None:
                yield timing[0]
            if failed is None or failed in told:  # then some of its runs close no cycle
                return
            told.append(failed)

    def _conflict_among(self, subset: Sequence[int]) -> Generator[None, None, list[int]]:
        """Some of these observations that no timing meets together; none if one meets them all."""
        subset = [i for i in self.order if i in subset]
        if len(self._hits(subset)):
            return []
        result: FittingSample | Array | list[int] | None = self._enumerated(subset)
        if result is None:
            for result in self._deciding(subset, subset[0]):
                if result is not None:
                    break
                yield
        if result is None:
            result = yield from self._search(subset, whole=False)
        return result if isinstance(result, list) else []


def _enough(hits: int, tries: int) -> bool:
    """Whether the populations have met an observation often enough to go on."""
    wanted = (
        POPULATIONS * MEMBERS // 8 if tries < 24 else MEMBERS // 4 if tries < _MOST_TRIES else 1
    )
    return hits >= wanted


def _of_draws(hits: Array, draws: int) -> FittingSample:
    samples = np.arange(len(hits)) % POPULATIONS
    bounds = interval(len(hits), draws)
    return FittingSample(hits, np.ones(len(hits)), len(hits) / draws, *bounds, "draws", samples)
