"""Finding timings that are too rare to be drawn, and how rare they are.

Independent populations take the observations one at a time. Each keeps the members that meet the
next one, copies them back up to its full number, and then moves them: a few nodes of a member are
drawn again, and the change is kept if all the observations so far still hold. That leaves the
weights as they are, so the product of the fractions kept estimates the share without bias.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._support._monitor import Monitor
from ..._support._shares import interval
from ..._support._switches import SWITCHES
from ...engines._jit import Array
from ._problem import FitProblem

POPULATIONS = 16
#: Student's t for 95%, with 15 degrees of freedom.
_STUDENT = 2.131
#: How many moves follow when next to no member was kept, and which fraction should succeed.
_MOVES = 8
_ACCEPTED = 0.35
#: Moves cost more the more observations they must keep, so then there are fewer.
_TESTS_PER_REDRAW = 600
#: From so many tries on, the populations go on with fewer members that meet an observation.
_MANY_TRIES = 24


class FittingSample(NamedTuple):
    """Timings that fit, with their weights, and the share of all that do."""

    timings: Array
    weights: Array
    share: float
    low: float
    high: float
    #: "enumeration", "draws", "population", or "solver" for timings that descend from one.
    method: str
    #: For each timing, the number of the population that it is from; None for an enumeration.
    origins: Array | None


def sample_of_draws(hits: Array, draws: int) -> FittingSample:
    """Return the sample of the timings that fit among some draws."""
    origins = np.arange(len(hits)) % POPULATIONS
    low, high = interval(len(hits), draws)
    return FittingSample(hits, np.ones(len(hits)), len(hits) / draws, low, high, "draws", origins)


def sample_of_one(
    problem: FitProblem, timing: Array, subset: Sequence[int], high: float = 1.0
) -> FittingSample:
    """Return the sample of one timing, whose weight is a lower bound on the share."""
    low = float(problem.weights(timing[None], subset)[0])
    origins = np.zeros(1, np.int64)
    return FittingSample(timing[None], np.ones(1), low, low, max(low, high), "solver", origins)


class Populations:
    """Members that meet the observations ``met``, and each population's share of such timings."""

    def __init__(
        self,
        problem: FitProblem,
        subset: Sequence[int],
        generator: np.random.Generator,
        monitor: Monitor,
    ) -> None:
        """``subset`` has all the observations that will be asked of them."""
        self._problem = problem
        self._generator = generator
        self._monitor = monitor
        self._columns = problem.columns(subset)
        self._size = SWITCHES.population_size
        self._members = problem.rows.drawn(POPULATIONS * self._size, generator)
        self.met: list[int] = []
        #: The chance that a move draws a column again.
        self._rate = 1.0
        #: The share of each population that has not died out.
        self._shares = np.ones(POPULATIONS)
        #: For each try of the next observation: the members that met it, and their populations.
        self._tries: list[tuple[Array, Array]] = []

    @property
    def tries(self) -> int:
        return len(self._tries)

    @property
    def hits(self) -> int:
        return sum(len(members) for members, _ in self._tries)

    @property
    def has_enough_hits(self) -> bool:
        """Whether the next observation was met often enough to go on."""
        if self.tries >= max(_MANY_TRIES, SWITCHES.max_population_tries):
            return self.hits > 0
        if self.tries >= _MANY_TRIES:
            return self.hits >= self._size // 4
        return self.hits >= POPULATIONS * self._size // 8

    @property
    def upper_bound(self) -> float:
        """A bound on the share of timings that meet the next observation too, if none was seen."""
        return self.found().high * 3 / len(self._members)

    def attempt(self, observation: int) -> None:
        """Note the members that meet the next observation. From the second try on, move first."""
        if self._tries:
            self.move(1)
        hits = np.flatnonzero(self._problem.holds([observation], self._members, self._monitor))
        self._tries.append((self._members[hits], hits // self._size))

    def accept(self, observation: int) -> None:
        """Go on from the members of all the tries that met the observation."""
        timings, origins = map(np.concatenate, zip(*self._tries))
        order = origins.argsort(kind="stable")
        counts = np.bincount(origins, minlength=len(self._shares))
        fractions = counts / (self._size * len(self._tries))
        self._shares = (self._shares * fractions)[counts > 0]
        self._members = timings[order][self._copies(counts[counts > 0])]
        self.met = [*self.met, observation]
        self._tries = []
        self.move(math.ceil(_MOVES * (1 - fractions.mean())))

    def _copies(self, counts: Array) -> Array:
        """Return indices that fill each of some consecutive groups up, as evenly as can be."""
        steps = (np.arange(self._size) + self._generator.random((len(counts), 1))) / self._size
        firsts = counts.cumsum() - counts
        indices: Array = (steps * counts[:, None]).astype(np.int64) + firsts[:, None]
        return indices.ravel()

    def move(self, times: int = _MOVES) -> None:
        """Draw a few columns of each member again, and keep the change if all of ``met`` hold."""
        problem = self._problem
        count = len(self._members)
        for _ in range(times if self._columns else 0):
            moved = self._members.copy()
            for column in self._columns:
                rows = self._generator.integers(count, size=math.ceil(self._rate * count))
                rows = np.arange(count) if self._rate == 1 else rows
                moved[rows, column] = problem.rows.drawn_column(column, len(rows), self._generator)
            changed = np.flatnonzero((moved != self._members).any(axis=1))
            kept = changed[problem.holds(self.met, moved[changed], self._monitor)]
            self._members[kept] = moved[kept]
            better = self._rate * math.sqrt((len(kept) + 1) / (len(changed) + 1) / _ACCEPTED)
            self._rate = min(1, max(1 / len(self._columns), better, self._rate / 3))

    def found(self) -> FittingSample:
        """The interval is Student's, on the logarithm, since the estimates are skewed."""
        shares = np.pad(self._shares, (0, POPULATIONS - len(self._shares)))
        share = float(shares.mean())
        error = float((shares / shares.mean()).std(ddof=1))
        factor = math.exp(_STUDENT * error / math.sqrt(POPULATIONS))
        origins = np.arange(len(self._members)) // self._size
        bounds = (share / factor, min(1, share * factor))
        weights = self._shares[origins]
        return FittingSample(self._members.copy(), weights, share, *bounds, "population", origins)

    def around(self, timing: Array, subset: Sequence[int]) -> FittingSample:
        """Start again from one timing that fits, and estimate the share of those within reach.

        That is the chance of one of them, divided by its fraction among them. Holding node after
        node at its commonest choice gives that fraction.
        """
        high = self.upper_bound
        self.met = [*subset]
        self._members = np.tile(timing, (self._size, 1))
        self._mix(8)
        timings = self._members.copy()
        relevant = np.isin(range(len(timing)), self._columns)
        distinct = np.unique(np.where(relevant, timings, 0), axis=0)
        low = min(1, float(self._problem.weights(distinct, subset).sum()))
        share = 1.0
        while self._columns:
            column = self._columns.pop()
            choice = np.bincount(self._members[:, column]).argmax()
            same = self._members[self._members[:, column] == choice]
            share *= self._problem.rows.chances[column][choice] * len(self._members) / len(same)
            self._members = np.resize(same, self._members.shape)
            self._mix(0.7)
        share = min(1, max(low, float(share)))
        origins = np.arange(len(timings)) % POPULATIONS
        bounds = (low, min(1, max(high, 2 * share)))
        return FittingSample(timings, np.ones(len(timings)), share, *bounds, "solver", origins)

    def _mix(self, redraws: float) -> None:
        """Move until each node has been drawn again about so many times."""
        for _ in range(int(redraws * max(12, _TESTS_PER_REDRAW / max(1, len(self.met))))):
            self.move(1)
            redraws -= self._rate * _ACCEPTED
            if redraws <= 0:
                return
