"""All that one call of ``fit`` found, as its tables and plots take it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._errors import unconfirmed
from ..._support._monitor import Monitor
from ..._support._switches import SWITCHES
from ...schedules._block_parallel import BlockParallel
from ...schedules._fitted import CheckedFit
from ..modes._lockstep import seconds_to_wait
from ..runs._cross_check import confirm_impossible
from ..runs._verdicts import OPEN
from ._artefacts import Artefact, artefacts_of
from ._best import Explanation
from ._checks import Evaluation
from ._observations import MAX_STARTS
from ._population import POPULATIONS, FittingSample
from ._problem import FitProblem
from ._search import FitSearch

FITS = "fits"
IMPOSSIBLE = "impossible"
#: The shares of a node's slownesses must shift by this much, and by this many standard errors, to
#: be reported.
_MIN_SHIFT = 0.08
_MIN_ERRORS = 3.5
#: An experiment that holds under more schedules than this hardly constrains the speeds.
_CONSTRAINING_SHARE = 0.95
#: The most experiments in which a display looks for artefacts, and the most seconds.
_MAX_ARTEFACT_CHECKS = 20
_ARTEFACT_SECONDS = 5


class NodeSpeeds(NamedTuple):
    """One node's slownesses, with their shares among the schedules that fit."""

    node: str
    shares: dict[int, float]
    #: How much of the weight has shifted since before the fit, and whether that is worth saying.
    shift: float
    notable: bool


@dataclass(frozen=True)
class FitData:
    """The fit of some of the observations of a search that has stopped."""

    search: FitSearch
    #: The numbers of the observations, in the user's order.
    numbers: Sequence[int]
    #: The schedules that explain them all; None if none was found.
    explanation: Explanation | None
    #: If none was found: the best explanation of a subset, and whether that is proved optimal.
    partial: Explanation | None
    optimal: bool
    interrupted: bool
    notes: Sequence[str]
    progress: bool

    @property
    def problem(self) -> FitProblem:
        return self.search.problem

    def label(self, number: int) -> str:
        return self.problem.observations[number].label

    @property
    def conflict(self) -> list[int]:
        return [] if self.explanation else sorted(self.search.conflict)

    @property
    def verdict(self) -> str:
        if self.explanation:
            return FITS
        return IMPOSSIBLE if self.conflict else OPEN

    @property
    def finished(self) -> bool:
        """Whether the search for its verdict and its share ended."""
        return self.explanation.finished if self.explanation else self.search.finished

    @property
    def sample(self) -> FittingSample | None:
        return self.explanation.sample if self.explanation else None

    @property
    def exact(self) -> bool:
        if self.problem.searching_starts(self.numbers):
            return False
        if self.sample:
            return self.sample.method == "enumeration"
        is_small = self.problem.size(self.search.order) <= SWITCHES.max_exact_runs
        return self.verdict == IMPOSSIBLE and is_small

    @cached_property
    def partly_measured(self) -> list[int]:
        """The observations with so many initial states that the share is only a lower bound."""
        return [i for i in self.numbers if self.problem.observations[i].n_starts > MAX_STARTS]

    @property
    def bounds(self) -> tuple[float, float, float]:
        """The share, and the ends of its interval."""
        if self.sample and self.partly_measured:
            return self.sample.low, self.sample.low, 1.0
        if self.sample:
            return self.sample.share, self.sample.low, self.sample.high
        if self.verdict == IMPOSSIBLE:
            return 0.0, 0.0, 0.0
        return 0.0, 0.0, 1.0 if self.partly_measured else self.search.high

    @cached_property
    def table(self) -> CheckedFit:
        """The schedules that fit, simplest first. A sample gains a simplest, with no weight."""
        problem = self.problem
        columns = [c for c in problem.columns(self._tested) if c < len(problem.nodes)]
        nodes = [problem.nodes[column] for column in columns]
        if self.explanation is None:
            return CheckedFit(
                problem.space, nodes, problem.rows.fastest(0), np.zeros(0), self.exact
            )
        sample = self.explanation.sample
        order = problem.rows.simplest_first(sample.timings)
        timings = sample.timings[order]
        weights = sample.weights[order]
        origins = None
        if sample.origins is not None:
            timings = np.vstack([self.explanation.simplest_found(problem), timings])
            weights = np.append(0, weights)
            origins = np.append(0, sample.origins[order])
            if sample.method == "solver":
                origins[:] = 0
        return CheckedFit(problem.space, nodes, timings[:, columns], weights, self.exact, origins)

    @property
    def _tested(self) -> list[int]:
        return [i for i in self.numbers if i not in self.problem.certain]

    @property
    def simplest(self) -> BlockParallel | None:
        return self.table.baseline if self.explanation else None

    @cached_property
    def best(self) -> FitData | None:
        """The fit of the largest subset that one schedule was found to explain."""
        if self.explanation:
            return self
        explained = sorted([*self.problem.certain, *(self.partial.subset if self.partial else ())])
        if not explained:
            return None
        return replace(
            self, numbers=explained, explanation=self.partial, partial=None, optimal=True
        )

    @cached_property
    def unexplained(self) -> list[int]:
        explained = set(self.best.numbers if self.best else ())
        return [i for i in self.numbers if i not in explained]

    def synchronous(self, number: int) -> bool | None:
        """Tell whether an observation holds in the synchronous mode; None if undecided."""
        return self.problem.evaluated(number, BlockParallel()).holds

    def under_best(self, number: int) -> Evaluation:
        """Return an observation under the simplest schedule of the best fit."""
        if self.best is None:
            is_untested = self.synchronous(number) is None and number not in self.search.fits
            return Evaluation(None if is_untested or number in self.problem.undecided else False)
        return self.problem.evaluated(number, self.best.table.baseline)

    def alone(self, number: int) -> tuple[float, str]:
        """Return the share and the verdict of one observation."""
        share = self.search.shares[number]
        if self.best and number not in self.unexplained:
            lower_bound = self.best.bounds[0]
            return lower_bound if math.isnan(share) else max(share, lower_bound), FITS
        return share, {True: FITS, False: IMPOSSIBLE, None: OPEN}[self.search.fits.get(number)]

    def confirm(self, monitor: Monitor) -> None:
        """Replay the best schedule, and check a proof against drawn runs.

        The runs that explain an observation are known to end, so they are replayed however long
        that takes. The others get the time of ``monitor``.
        """
        problem = self.problem
        if self.best and self.best.explanation:
            schedule = self.best.table.baseline
            for i in self.best.explanation.subset:
                if not problem.evaluate(i, schedule, Monitor()).holds:
                    raise unconfirmed(schedule)
            problem.evaluate_all(schedule, monitor)
        impossible = [[i] for i, fits in self.search.fits.items() if not fits]
        for conflict in filter(None, [self.conflict, *impossible]):
            observations = [problem.observations[i] for i in conflict]
            confirm_impossible(
                problem.space, [(x.reduced, x.where, x.negated) for x in observations]
            )

    @cached_property
    def speeds(self) -> list[NodeSpeeds]:
        """A row for each node. Those that the observations constrain most come first."""
        rows = [self._speeds_of(node) for node in self.problem.space.speeds.nodes]
        return sorted(rows, key=lambda row: -round(row.shift, 9))

    def _speeds_of(self, node: str) -> NodeSpeeds:
        """The error of a sampled share comes from how the populations differ."""
        sample = self.sample
        slownesses = self.problem.space.speeds.slowness[node]
        count = len(slownesses)
        if sample is None or node not in self.table.nodes:
            share = math.nan if sample is None else 1 / count
            return NodeSpeeds(node, dict.fromkeys(slownesses, share), 0, False)
        entries = sample.timings[:, self.problem.nodes.index(node)]
        chosen = np.repeat(range(count), slownesses)[entries]
        sums = np.bincount(chosen, sample.weights, count)
        shares = sums / sums.sum()
        error = 0.0
        if sample.origins is not None:
            cells = sample.origins * count + chosen
            parts = np.bincount(cells, sample.weights / sums.sum(), POPULATIONS * count)
            parts = parts.reshape(POPULATIONS, count)
            residues = parts - parts.sum(axis=1, keepdims=True) * shares
            has_enough = parts.any(axis=1).sum() > 3
            error = np.sqrt((residues**2).sum(axis=0)).max() if has_enough else 1
        shift = float(np.abs(shares - 1 / count).sum() / 2)
        notable = shift > max(_MIN_SHIFT, _MIN_ERRORS * error) or (self.exact and not shares.all())
        return NodeSpeeds(node, dict(zip(slownesses, shares.tolist())), shift, bool(notable))

    @cached_property
    def artefacts(self) -> dict[int, Artefact]:
        """The role of artefacts in the experiments that constrain the speeds most."""
        constraining = [i for i in self._tested if self.alone(i)[0] < _CONSTRAINING_SHARE]
        constraining.sort(key=lambda i: (bool(self.synchronous(i)), self.alone(i)[0]))
        del constraining[_MAX_ARTEFACT_CHECKS:]
        seconds = seconds_to_wait(_ARTEFACT_SECONDS, not self.interrupted)
        with Monitor(self.progress, seconds) as monitor:
            monitor.stage("Looking for artefacts", len(constraining), "experiments")
            return artefacts_of(self.problem, constraining, monitor)
