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
from ...engines._jit import Array
from ._problem import FitProblem

POPULATIONS = 16
MEMBERS = 1024
#: Student's t for 95%, with 15 degrees of freedom.
_T = 2.131
#: How many moves follow when next to no member was kept, and which part of them should succeed.
_MOVES = 8
_ACCEPTED = 0.35
#: Moves cost more the more observations they must keep, so then there are fewer.
_TESTS_A_REDRAW = 600


class FittingSample(NamedTuple):
    """Timings that fit, with their weights, and the share of all that do."""

    timings: Array
    weights: Array
    share: float
    low: float
    high: float
    #: "enumeration", "draws", "population" or "solver".
    method: str
    #: For each timing, which of some independent samples it is from.
    samples: Array


class Populations:
    """Members that meet the observations ``met``, and each population's share of those."""

    def __init__(
        self,
        problem: FitProblem,
        subset: Sequence[int],
        generator: np.random.Generator,
        monitor: Monitor,
    ) -> None:
        """``some`` are all the observations that will be asked of them."""
        self._problem = problem
        self._generator = generator
        self._monitor = monitor
        self._columns = problem.columns(subset)
        self._rate = 1.0
        self.met = list[int]()
        self._members = problem.drawn(POPULATIONS * MEMBERS, generator)
        #: The share of each population that has not died out.
        self._shares = np.ones(POPULATIONS)
        #: For each try of the next observation: the members that met it, and their populations.
        self._tries: list[tuple[Array, Array]] = []

    @property
    def tries(self) -> int:
        return len(self._tries)

    @property
    def hits(self) -> int:
        return sum(len(own) for own, _ in self._tries)

    @property
    def upper_bound(self) -> float:
        """On the share of the timings that meet the next observation too, if none was seen to."""
        return self.found().high * 3 / len(self._members)

    def attempt(self, observation: int) -> None:
        """Note the members that meet the next observation. From the second try on, move first."""
        if self._tries:
            self.move(1)
        places = np.flatnonzero(self._problem.holds([observation], self._members, self._monitor))
        self._tries.append((self._members[places], places // MEMBERS))

    def accept(self, observation: int) -> None:
        """Go on from the members of all the tries that met the observation."""
        timings, owners = map(np.concatenate, zip(*self._tries))
        order = owners.argsort(kind="stable")
        counts = np.bincount(owners, minlength=len(self._shares))
        fractions = counts / (MEMBERS * len(self._tries))
        self._shares = (self._shares * fractions)[counts > 0]
        self._members = timings[order][self._copies(counts[counts > 0])]
        self.met = [*self.met, observation]
        self._tries = []
        self.move(math.ceil(_MOVES * (1 - fractions.mean())))

    def _copies(self, counts: Array) -> Array:
        """The places of a full number from each of some consecutive groups, as evenly as can be."""
        steps = (np.arange(MEMBERS) + self._generator.random((len(counts), 1))) / MEMBERS
        places: Array = (steps * counts[:, None]).astype(int) + (counts.cumsum() - counts)[:, None]
        return places.ravel()

    def move(self, times: int = _MOVES) -> None:
        problem = self._problem
        generator = self._generator
        for _ in range(times if self._columns else 0):
            moved = self._members.copy()
            count = len(self._members)
            for column in self._columns:
                rows = generator.integers(count, size=math.ceil(self._rate * count))
                rows = np.arange(count) if self._rate == 1 else rows
                moved[rows, column] = problem.drawn_for(problem.nodes[column], len(rows), generator)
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
        factor = math.exp(_T * error / math.sqrt(POPULATIONS))
        samples = np.arange(len(self._members)) // MEMBERS
        bounds = share / factor, min(1, share * factor)
        return FittingSample(
            self._members.copy(), self._shares[samples], share, *bounds, "population", samples
        )

    def around(self, timing: Array, subset: Sequence[int]) -> FittingSample:
        """Start again from one timing that fits, and estimate the share of those within reach.

        That is the chance of one of them, over its part among them. Holding node after node at its
        commonest choice gives that part.
        """
        problem = self._problem
        high = self.upper_bound
        self.met = [*subset]
        self._members = np.tile(timing, (MEMBERS, 1))
        self._mix(8)
        timings = self._members.copy()
        share = 1.0
        distinct = np.unique(timings * np.isin(range(len(timing)), self._columns), axis=0)
        low = min(1, float(problem.weights(distinct, subset).sum()))
        while self._columns:
            column = self._columns.pop()
            choice = np.bincount(self._members[:, column]).argmax()
            same = self._members[self._members[:, column] == choice]
            share *= problem.chances[column][choice] * len(self._members) / len(same)
            self._members = np.resize(same, self._members.shape)
            self._mix(0.7)
        share = min(1, max(low, float(share)))
        samples = np.arange(len(timings)) % POPULATIONS
        bounds = low, min(1, max(high, 2 * share))
        return FittingSample(timings, np.ones(len(timings)), share, *bounds, "solver", samples)

    def _mix(self, redraws: float) -> None:
        """Move until each node has been drawn again about so many times."""
        for _ in range(int(redraws * max(12, _TESTS_A_REDRAW / max(1, len(self.met))))):
            self.move(1)
            if (redraws := redraws - self._rate * _ACCEPTED) <= 0:
                return
