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
from ._population import MEMBERS, POPULATIONS, Found, Populations
from ._question import Question

DRAWS = 2**16
#: With so many of the first draws fitting, more are drawn: until there are enough, or too many.
_COMMON, _ENOUGH, _MOST_DRAWS = 256, 2**13, 2**20
#: Populations that meet an observation in none of so many tries get the solver's help.
_FEW_TRIES, _PATIENCE, _MOST_TRIES = 3, 8, 96
#: Once the whole is settled, its parts get so many more turns.
_LAST_TURNS = 200
#: Of so many observations, how many a timing meets tells how near it is to a fit.
_MANY = 10
#: A pair is suspect if so many draws would meet it, were its two independent, and none does.
_SUSPICIOUS, _MOST_SUSPECTS = 10, 3

#: Gives the timings that fit, or observations that no timing meets together.
_Search = Generator[None, None, Found | list[int]]
#: Yields None while it works. At last it yields one timing that fits, or such observations, unless
#: it cannot tell.
_Decision = Iterator[Array | list[int] | None]


class Search:
    """What is known of all the observations together, and of each alone. It is always sound."""

    def __init__(self, question: Question, seed: int) -> None:
        """Percolation and plain contradictions are known from the start."""
        self.question, self._seed, count = question, seed, len(question.observations)
        #: The observations that need a test; once some draws tell, the rarest first.
        self.order = [i for i in range(count) if i not in question.sure]
        self.found: Found | None = None
        self.conflict = question.barred[:1] or contradiction(question.observations)
        #: Whether the search ended, and with it the shrinking of a conflict.
        self.finished = False
        #: Of each alone: the share so far, and whether it is known to fit or not to.
        self.shares = [
            1.0 if i in question.sure else 0.0 if i in question.barred else math.nan
            for i in range(count)
        ]
        self.fits: dict[int, bool] = dict.fromkeys(question.sure, True) | dict.fromkeys(
            question.barred, False
        )
        #: While nothing is found, a bound on the share.
        self.high = 1.0
        #: Pairs that no draw meets, though each is common; and what stopped the populations.
        self.suspects: list[list[int]] = []
        self.stuck_at: int | None = None
        self._drawn, self._holds = question.fastest(0), np.zeros((count, 0), bool)

    def run(self, monitor: Monitor) -> None:
        """The whole takes turns with its parts, as a conflict is easier to prove of a few."""
        self._monitor, barred = monitor, self.question.barred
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
            self.conflict, self.finished = conflict, True
        if len(conflict) == 1:
            self.shares[conflict[0]], self.fits[conflict[0]] = 0.0, False

    def _draw(self) -> None:
        """Try each observation on the same draws, which orders them and shows suspect pairs."""
        question, monitor = self.question, self._monitor
        monitor.stage("Drawing timings", len(self.order), "observations")
        self._generator = np.random.default_rng(stream_key(self._seed))
        drawn = question.drawn(min(DRAWS, 4 * question.size(self.order)), self._generator)
        holds = np.ones((len(self.shares), len(drawn)), bool)
        for i in self.order:
            holds[i] = i not in question.barred and question.holds([i], drawn, monitor)
            self.shares[i] = float(holds[i].mean())
            self.fits |= {i: True} if holds[i].any() else {}
            monitor.tick(1)
        self._drawn, self._holds = drawn, holds
        self.order.sort(key=self.shares.__getitem__)
        self.high = interval(0, len(drawn))[1]
        if len(hits := self._hits(self.order)):
            self.found = _of_draws(hits, len(drawn))
        packed, expected = np.packbits(holds, axis=1), dict[tuple[int, int], float]()
        for place, i in enumerate(self.order):
            apart = ~(packed & packed[i]).any(axis=1)
            later = (j for j in self.order[place + 1 :] if apart[j])
            expected |= {(i, j): self.shares[i] * self.shares[j] * len(drawn) for j in later}
        ranked = sorted(expected, key=lambda pair: -expected[pair])[:_MOST_SUSPECTS]
        self.suspects = [[*pair] for pair in ranked if expected[pair] >= _SUSPICIOUS]

    def _hits(self, some: Sequence[int]) -> Array:
        hits: Array = self._drawn[self._holds[[*some]].all(axis=0)]
        return hits

    def _whole(self) -> Generator[None]:
        if not self.conflict:
            result = yield from self._search(self.order, whole=True)
            if isinstance(result, Found):
                self.found, self.finished = result, True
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
        elif not self.shares[i] or self.question.size([i]) <= SWITCHES.max_exact_runs:
            result = yield from self._search([i], whole=False)
            if isinstance(result, Found):
                self.shares[i], self.fits[i] = result.share, True
            else:
                self._settle(result)

    def _enumerated(self, some: Sequence[int]) -> Found | list[int] | None:
        """None if the runs are too many, or some have no end."""
        question = self.question
        if question.size(some) > SWITCHES.max_exact_runs:
            return None
        before, question.unclosed, parts, total = question.unclosed, False, [], 0
        for timings in question.every(some):
            parts.append(timings[question.holds(some, timings, self._monitor)])
            total += len(timings)
        unclosed, question.unclosed = question.unclosed, question.unclosed or before
        weights = question.weights(timings := np.concatenate(parts), some)
        share = 1.0 if len(timings) == total else float(weights.sum())
        found = Found(timings, weights, share, share, share, "enumeration", np.zeros(0, int))
        return None if unclosed else found if len(timings) else [*some]

    def _more_draws(self, some: Sequence[int]) -> Found | None:
        """None if fits are too rare for draws."""
        parts, question = [self._hits(some)], self.question
        if len(parts[0]) < _COMMON:
            return None
        rounds = min(_MOST_DRAWS // DRAWS, -(-_ENOUGH // len(parts[0])))
        for _ in range(rounds - 1):
            timings = question.drawn(len(self._drawn), self._generator)
            parts.append(timings[question.holds(some, timings, self._monitor)])
        return _of_draws(np.concatenate(parts), rounds * len(self._drawn))

    def _search(self, some: Sequence[int], whole: bool) -> _Search:
        """The populations go as far as they can. Where they are stuck, the solver takes turns.

        They may have lost the few timings that meet the next observation. So they start again with
        that one first, each time with more patience, and with more turns for the solver.
        """
        if result := self._enumerated(some) or self._more_draws(some):
            return result
        generator = np.random.default_rng(stream_key(self._seed, sorted(some)))
        populations, starts = Populations(self.question, some, generator, self._monitor), 1
        order, known, deciding = [*some], next(iter(self._hits(some)), None), None
        while len(populations.met) < len(order):
            i, tries = order[len(populations.met)], populations.tries
            stuck = not populations.hits and populations.met and tries == _PATIENCE * starts
            if _enough(populations.hits, tries):
                populations.accept(i)
            elif known is not None and (tries >= _MOST_TRIES or (stuck and starts > 2)):
                return populations.around(known, some)
            elif stuck:
                order.insert(0, order.pop(len(populations.met)))
                populations = Populations(self.question, some, generator, self._monitor)
                starts += 1
            else:
                populations.attempt(i)
            if known is None and not populations.hits and populations.tries >= _FEW_TRIES:
                if whole:
                    self.high, self.stuck_at = min(self.high, populations.upper_bound), i
                deciding = deciding or self._deciding(some, i)
                answers = itertools.islice(deciding, starts + populations.tries // _PATIENCE)
                answer = next((answer for answer in answers if answer is not None), None)
                if isinstance(answer, list):
                    return answer
                if answer is not None:
                    known = answer
                    self._note(known, some, whole)
            yield
        populations.move()
        return populations.found()

    def _note(self, timing: Array, some: Sequence[int], whole: bool) -> None:
        """Keep the solver's timing, in case the time runs out."""
        self.fits |= dict.fromkeys(some, True)
        if whole:
            weights = self.question.weights(timing[None], some)
            low, samples = float(weights[0]), np.zeros(1, int)
            self.found = Found(
                timing[None], weights, low, low, max(low, self.high), "solver", samples
            )

    def _deciding(self, some: Sequence[int], first: int) -> _Decision:
        """The solver, enumeration and a local search take turns."""
        question = self.question
        methods = [self._solving(some, first), question.first_fit(some, self._monitor)]
        if len(some) >= _MANY:
            generator = np.random.default_rng(stream_key(self._seed, first))
            methods.append(local_search(question, some, generator, self._monitor))
        return in_turns([Method(steps) for steps in methods])

    def _solving(self, some: Sequence[int], first: int) -> _Decision:
        """The solver is told of an observation only once it has offered a timing that fails it."""
        question = self.question
        solver = self._stack.enter_context(Solver(self._monitor, repeatable=True))
        prover = JointProver(solver, self._monitor)
        for node, chances in zip(question.nodes, question.chances):
            prover.share(node, len(chances))
        told = [first]
        while result := (yield from prover.decide([question.claim(i) for i in told])):
            if result.counterexample is None:
                yield told
                return
            timing = question.fastest(1)
            timing[0] = [prover.choice(node) for node in question.nodes]
            failed = next((i for i in some if not question.holds([i], timing, self._monitor)), None)
            if failed is None:
                yield timing[0]
            if failed is None or failed in told:  # then some of its runs close no cycle
                return
            told.append(failed)

    def _conflict_among(self, some: Sequence[int]) -> Generator[None, None, list[int]]:
        """Some of these observations that no timing meets together; none if one meets them all."""
        some = [i for i in self.order if i in some]
        if len(self._hits(some)):
            return []
        result: Found | Array | list[int] | None = self._enumerated(some)
        if result is None:
            for result in self._deciding(some, some[0]):
                if result is not None:
                    break
                yield
        if result is None:
            result = yield from self._search(some, whole=False)
        return result if isinstance(result, list) else []


def _enough(hits: int, tries: int) -> bool:
    """Whether the populations have met an observation often enough to go on."""
    wanted = (
        POPULATIONS * MEMBERS // 8 if tries < 24 else MEMBERS // 4 if tries < _MOST_TRIES else 1
    )
    return hits >= wanted


def _of_draws(hits: Array, draws: int) -> Found:
    samples, bounds = np.arange(len(hits)) % POPULATIONS, interval(len(hits), draws)
    return Found(hits, np.ones(len(hits)), len(hits) / draws, *bounds, "draws", samples)
