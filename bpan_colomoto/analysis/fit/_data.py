"""All that one call of ``fit`` found, as its tables and plots take it."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._errors import BpanError
from ..._support._monitor import Monitor
from ..._support._switches import SWITCHES
from ...engines._jit import Array
from ...schedules._block_parallel import BlockParallel
from ...schedules._fitted import CheckedFit
from ..runs._beyond import wider_spaces
from ..runs._cross_check import confirm_impossible
from ..runs._verdicts import OPEN
from ._observations import contradiction
from ._population import POPULATIONS
from ._problem import FitProblem, holds_under
from ._search import FitSearch

FITS = "fits"
IMPOSSIBLE = "impossible"
#: A share must move by this much, and by this many standard errors, to be spoken of.
_LEAST_SHIFT = 0.08
_ERRORS = 3.5
_WIDER_DRAWS = 2**15


class NodeSpeeds(NamedTuple):
    """One node's slownesses, with their shares among the timings that fit."""

    node: str
    shares: dict[int, float]
    #: How much of the weight has moved since before the fit, and whether that is worth saying.
    shift: float
    notable: bool


class FitData:
    """A search that has stopped, for whatever reason."""

    def __init__(self, search: FitSearch, complete: bool, seed: int, notes: list[str]) -> None:
        """``complete`` is false after Ctrl-C."""
        self.search = search
        self.problem = search.problem
        self.complete = complete
        self.seed = seed
        self.notes = notes
        self.found = search.found
        self.verdict = FITS if search.found else IMPOSSIBLE if search.conflict else OPEN
        self.labels = [own.label for own in search.problem.observations]
        self.conflict = sorted(search.conflict)
        self.exact = search.found.method == "enumeration" if search.found else False
        if self.verdict == IMPOSSIBLE:
            self.exact = self.problem.size(search.order) <= SWITCHES.max_exact_runs
        self.timings = self._timings()
        self.simplest = self.timings.baseline if search.found else None
        observations = self.problem.observations
        if self.simplest is not None and not all(
            holds_under(o, self.simplest) for o in observations
        ):
            raise BpanError(f"Simulation does not confirm {self.simplest}. Please report this.")
        if self.verdict == IMPOSSIBLE:
            conflicting = [observations[i] for i in self.conflict]
            confirm_impossible(
                self.problem.space, [(o.reduced, o.where, False) for o in conflicting]
            )
        self.synchronous = [holds_under(own, BlockParallel()) for own in observations]
        #: A timing outside the space that meets the whole conflict; None if none was found.
        self.wider: BlockParallel | None = None
        self.looked_wider = False

    def _timings(self) -> CheckedFit:
        """Simplest first. In a sample, the first is shrunk from the others, and has no weight."""
        problem = self.problem
        found = self.found
        columns = problem.columns(self.search.order)
        table = problem.fastest(0)
        weights = np.zeros(0)
        origins = None
        if found is not None:
            order = problem.simplest_first(found.timings)
            table = found.timings[order]
            weights = found.weights[order]
            if not self.exact:
                table = np.vstack([problem.shrunk(self.search.order, table[0]), table])
                weights = np.append(0, weights)
                origins = np.append(0, found.samples[order]) * (found.method != "solver")
        nodes = [problem.nodes[column] for column in columns]
        return CheckedFit(problem.space, nodes, table[:, columns], weights, self.exact, origins)

    @property
    def bounds(self) -> tuple[float, float, float]:
        """The share, and the ends of its interval."""
        if self.found is not None:
            return self.found.share, self.found.low, self.found.high
        return 0.0, 0.0, 0.0 if self.verdict == IMPOSSIBLE else self.search.high

    def alone(self, i: int) -> tuple[float, str]:
        """The share and the verdict of one observation."""
        fits = True if self.found else self.search.fits.get(i)
        share = self.search.shares[i]
        return max(share, self.bounds[0]), {True: FITS, False: IMPOSSIBLE, None: OPEN}[fits]

    @cached_property
    def speeds(self) -> list[NodeSpeeds]:
        """The nodes that the observations constrain most come first."""
        rows = [*map(self._speeds_of, self.problem.speeds.nodes)]
        return sorted(rows, key=lambda own: -round(own.shift, 9)) if self.found else rows

    def _speeds_of(self, node: str) -> NodeSpeeds:
        """The error of a sampled share comes from how its independent samples differ."""
        problem = self.problem
        found = self.found
        choices = self.problem.speeds.slowness[node]
        if found is None or node not in self.timings.nodes:
            share = np.nan if found is None else 1 / len(choices)
            return NodeSpeeds(node, dict.fromkeys(choices, share), 0, False)
        which = np.repeat(range(len(choices)), choices)[found.timings[:, problem.nodes.index(node)]]
        sums = np.bincount(which, found.weights, len(choices))
        shares = sums / sums.sum()
        error = 0.0
        if not self.exact:
            size = POPULATIONS * len(choices)
            each: Array = np.bincount(
                found.samples * len(choices) + which, found.weights / sums.sum(), size
            )
            each = each.reshape(POPULATIONS, -1)
            residues = each - each.sum(axis=1, keepdims=True) * shares
            error = np.sqrt((residues**2).sum(axis=0)).max() if each.any(axis=1).sum() > 3 else 1
        shift = float(np.abs(shares - 1 / len(choices)).sum() / 2)
        notable = shift > max(_LEAST_SHIFT, _ERRORS * error) or (self.exact and not shares.all())
        return NodeSpeeds(node, dict(zip(choices, shares.tolist())), shift, bool(notable))

    @property
    def barred(self) -> bool:
        """Whether percolation shows that no timing at all meets the conflict."""
        return any(i in self.problem.barred for i in self.conflict)

    @property
    def contradictory(self) -> bool:
        own = [self.problem.observations[i] for i in self.conflict]
        return bool(contradiction(own))

    def look_wider(self, monitor: Monitor) -> None:
        """Draw wider speeds, to tell whether the conflict rests on the assumed ones."""
        observations = [self.problem.observations[i] for i in self.conflict]
        subset = range(len(observations))
        generator = np.random.default_rng(0)
        for space in wider_spaces(observations[0].reduced.model):
            wider = FitProblem(observations, space)
            timings = wider.drawn(_WIDER_DRAWS, generator)
            if len(hits := timings[wider.holds(subset, timings, monitor)]):
                best = wider.shrunk(subset, hits[wider.simplest_first(hits)[0]])
                self.wider = CheckedFit(space, wider.nodes, best[None], np.ones(1), False).baseline
                break
        self.looked_wider = True
