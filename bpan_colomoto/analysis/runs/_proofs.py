"""Deciding properties of every run: by percolation, by enumeration, or by the prover.

Properties take turns in slices of time, so that a hard one does not starve the others. Further
runs are followed in between, since they find rare counterexamples far faster than a solver does.
"""

from __future__ import annotations

import itertools
import time
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack
from functools import cached_property
from typing import Any, NamedTuple

from ..._errors import LimitError, TimeLimitError
from ..._support._monitor import Monitor
from ...engines.proofs._paths import one_of
from ...engines.proofs._prover import Prover, refuting_runs
from ...engines.runs._properties import Ending, RunProperty
from ...engines.runs._runner import UNKNOWN
from ...engines.sat._solver import Solver
from ...model._circuit import TRUE
from ..spaces._reduced_model import ReducedModel, Run
from ..spaces._run_space import RunSpace
from ._counting import RunCounter
from ._turns import Method, in_turns

#: So few runs are followed rather than reasoned about, and up to so many beside the reasoning.
FEW_RUNS, MANY_RUNS = 2**16, 2**34
_EXTRA_DRAWS = 2**19
#: Runs get a turn only once the prover has had this many seconds, and then this part of its time.
_HEAD_START, _PART = 0.1, 0.5


class NamedRunProperty(NamedTuple):
    """A property of every run, in names."""

    kind: Ending
    where: Mapping[str, Any]


class ProofResult(NamedTuple):
    """That a property is proved, or the run that refutes it."""

    counterexample: Run | None = None


#: A property of the runs of one reduced model.
Claim = tuple[RunSpace, RunProperty]
#: Works in slices, and after each gives what it has found.
_Steps = Iterator[dict[int, ProofResult]]


class JointProver:
    """One solver, in which any number of reduced models share one choice of schedule."""

    def __init__(self, solver: Solver, monitor: Monitor) -> None:
        self._solver = solver
        self._monitor = monitor
        self._literals: dict[str, list[int]] = {}
        self._provers: dict[RunSpace, Prover] = {}

    def share(self, node: str, n_choices: int) -> list[int]:
        """Return the literal of each choice of update times of a node, for all the models."""
        if n_choices == 1:
            return [TRUE]
        if node not in self._literals:
            self._literals[node] = one_of(self._solver, n_choices)
        return self._literals[node]

    def choice(self, node: str) -> int:
        """Return the choice of a node in the latest counterexample."""
        return self._solver.value(self._literals[node]).bit_length() - 1

    def _prover(self, run_space: RunSpace) -> Prover:
        if run_space not in self._provers:
            setup = run_space.setup
            offers = zip(run_space.reduced.nodes, setup.update_times)
            literals = [self.share(node, len(offered)) for node, offered in offers]
            run_space.constrain(self._solver, literals)
            baseline = run_space.timing_of(run_space.baseline).tolist()
            self._provers[run_space] = Prover(
                setup, baseline, literals, self._solver, self._monitor
            )
        return self._provers[run_space]

    def decide(self, claims: Sequence[Claim]) -> Generator[None, None, ProofResult | None]:
        """Find one schedule under which every claim is refuted, or prove that there is none.

        The counterexample is that of the first claim. None means that the solver cannot tell.
        """
        try:
            provers = [(self._prover(run_space), claimed) for run_space, claimed in claims]
            rows = yield from refuting_runs(provers)
        except TimeLimitError:
            raise
        except LimitError:  # too deep to unroll, or too long a period
            return None
        if rows is None:
            return ProofResult()
        run = claims[0][0].run_of(rows[0])
        return None if run is None else ProofResult(run)


def decided(
    run_space: RunSpace, properties: Sequence[NamedRunProperty], monitor: Monitor
) -> Generator[tuple[int, ProofResult]]:
    """Yield the index of each property with its result. One that is out of reach never comes."""
    monitor.tick()
    left = {}
    for i, named in enumerate(properties):
        if for_any_timing(run_space.reduced, named):
            yield i, ProofResult()
        elif run_space.space.provable:
            left[i] = named
    with ExitStack() as stack:
        methods = []
        for members in _groups(run_space.reduced, left):
            group = _Group(run_space, members, left, monitor, stack)
            if group.runs <= FEW_RUNS:
                methods.append(Method(group.following()))
            else:
                methods.append(Method(group.following(), _HEAD_START, _PART))
                methods += [Method(group.proving(i)) for i in members]
        for results in in_turns(methods, time.perf_counter):
            for i, result in results.items():
                if left.pop(i, None):
                    yield i, result
            if not left:
                return


def for_any_timing(reduced: ReducedModel, named: NamedRunProperty) -> bool:
    """Whether percolation proves a property."""
    if named.kind is Ending.AS_BASELINE:
        return all(map(reduced.forced.settling, named.where))
    proves = reduced.forced.with_ if named.kind is Ending.WITH else reduced.forced.without
    return bool(proves(named.where))


def _groups(reduced: ReducedModel, properties: Mapping[int, NamedRunProperty]) -> list[list[int]]:
    """Properties that rest on nearly the same nodes share a prover."""
    cones = {}
    for i, named in properties.items():
        mask = sum(1 << reduced.readouts.index(node) for node in named.where)
        cones[i] = {n for n, mark in enumerate(reduced.setup.influences) if mark & mask}
    groups: list[list[int]] = []
    for i in sorted(cones, key=lambda i: -len(cones[i])):
        for group in groups:
            if len(cones[i] ^ cones[group[0]]) <= len(cones[i]) // 3:
                group.append(i)
                break
        else:
            groups.append([i])
    return groups


class _Group:
    """Properties that share one reduced model, one prover and the same further runs."""

    def __init__(
        self,
        run_space: RunSpace,
        members: list[int],
        left: Mapping[int, NamedRunProperty],
        monitor: Monitor,
        stack: ExitStack,
    ) -> None:
        """``left`` is kept up to date by the caller, with the properties that are still open."""
        self._run_space = run_space.on([*dict.fromkeys(n for i in members for n in left[i].where)])
        self._properties = {i: self._run_space.reduced.run_property(*left[i]) for i in members}
        self._left = left
        self._monitor = monitor.silent()
        self._stack = stack
        self.runs = self._run_space.run_count

    @cached_property
    def _prover(self) -> JointProver:
        return JointProver(self._stack.enter_context(Solver(self._monitor)), self._monitor)

    def proving(self, i: int) -> _Steps:
        attempt = self._prover.decide([(self._run_space, self._properties[i])])
        try:
            while i in self._left:
                next(attempt)
                yield {}
        except StopIteration as stop:
            if stop.value is not None:
                yield {i: stop.value}

    def following(self) -> _Steps:
        """Draw more runs, or follow them all where that can be done."""
        for seed in itertools.count(2**32):
            every = self.runs <= 8 * _EXTRA_DRAWS or (self.runs <= MANY_RUNS and seed > 2**32)
            counter = RunCounter(self._run_space, None if every else _EXTRA_DRAWS, seed)
            for _ in counter.advance(self._monitor):
                distinct = counter.distinct()
                results = {}
                for i in self._left.keys() & self._properties.keys():
                    broken = self._properties[i].broken(distinct.ends, distinct.baselines)
                    if broken.any():
                        results[i] = ProofResult(counter.run(distinct.firsts[broken.argmax()]))
                    elif every and counter.complete and (distinct.ends != UNKNOWN).all():
                        results[i] = ProofResult()
                yield results
                if self._left.keys().isdisjoint(self._properties):
                    return
            if every:
                return
