"""Deciding whether one timing explains a subset of the observations.

The solver, enumeration and a local search take turns. A turn is a fixed amount of work, and no
slice of time, so that one seed gives one result.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..._support._monitor import Monitor
from ..._support._switches import SWITCHES
from ...engines._jit import Array
from ...engines.sat._solver import Solver
from ..runs._proofs import JointProver
from ..runs._turns import Method, in_turns
from ..spaces._shape_selection import stream_key
from ._local_search import local_search
from ._problem import FitProblem

#: From so many observations up, how many a timing explains tells how near it is to a fit.
_MANY_OBSERVATIONS = 10
_LOCAL_TIMINGS = 1024
_ROUNDS_PER_TURN = 12

#: A timing that fits, or a *conflict*: observations that no timing explains together.
Answer = Array | list[int]
#: Yields None while it works, and then its answer. It ends with no answer if it cannot tell.
Deciding = Iterator[Answer | None]


def deciding(
    problem: FitProblem, subset: Sequence[int], first: int, seed: int, monitor: Monitor
) -> Deciding:
    """Decide a subset, of which ``first`` is thought to be the hardest observation."""
    methods = [
        _by_solver(problem, subset, first, monitor),
        _by_enumeration(problem, subset, monitor),
    ]
    if len(subset) >= _MANY_OBSERVATIONS:
        generator = np.random.default_rng(stream_key(seed, first))
        methods.append(_by_local_search(problem, subset, generator, monitor))
    return in_turns([Method(steps) for steps in methods])


def _by_solver(
    problem: FitProblem, subset: Sequence[int], first: int, monitor: Monitor
) -> Deciding:
    """The solver is told of an observation only once it has offered a timing that fails it."""
    with Solver(monitor, repeatable=True) as solver:
        prover = JointProver(solver, monitor)
        for node, chances in zip(problem.nodes, problem.rows.chances):
            prover.share(node, len(chances))
        told = [first]
        claims = problem.claims(first)
        while result := (yield from prover.decide(claims)):
            if result.counterexample is None:
                yield told
                return
            (timing,) = problem.rows.fastest(1)
            timing[: len(problem.nodes)] = [prover.choice(node) for node in problem.nodes]
            timing = problem.with_starts(subset, timing, monitor)
            failed = next(
                (i for i in subset if not problem.holds([i], timing[None], monitor)), None
            )
            if failed is None:
                yield timing
                return
            if failed in told:  # some of its runs close no cycle
                return
            told.append(failed)
            claims += problem.claims(failed)


def _by_enumeration(problem: FitProblem, subset: Sequence[int], monitor: Monitor) -> Deciding:
    if problem.size(subset) > SWITCHES.max_runs_for_a_fit_proof:
        return
    for timings in problem.rows.every(problem.columns(subset)):
        fitting = timings[problem.holds(subset, timings, monitor)]
        yield fitting[0] if len(fitting) else None
    if problem.undecided.isdisjoint(subset):
        yield [*subset]


def _by_local_search(
    problem: FitProblem, subset: Sequence[int], generator: np.random.Generator, monitor: Monitor
) -> Deciding:
    rounds = local_search(problem, subset, _LOCAL_TIMINGS, generator, monitor)
    for number, (timing, failed) in enumerate(rounds):
        if number % _ROUNDS_PER_TURN == 1:
            yield None
        if not failed.any():
            yield timing
