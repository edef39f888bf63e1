"""Deciding properties of every run: by percolation, by enumeration, or by the prover.

Properties take turns in slices of time, so that a hard one does not starve the others. Further
runs are followed in between, since they find rare counterexamples far faster than a solver does.
"""

from __future__ import annotations

import heapq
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
from ...engines.runs._properties import Ending
from ...engines.runs._runner import UNKNOWN
from ...engines.sat._solver import Solver
from ..spaces._reduced_model import ReducedModel, Run
from ..spaces._run_space import RunSpace
from ._counting import RunCounter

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


#: Works in slices, and after each gives what it has found.
_Worker = Iterator[dict[int, ProofResult]]


def decided(
    run_space: RunSpace,
    properties: Sequence[NamedRunProperty],
    monitor: Monitor,
) -> Generator[tuple[int, ProofResult]]:
    """The place of each property with its result, as they come. Those out of reach never do."""
    monitor.tick()
    reduced = run_space.reduced
    left = {}
    for i, named in enumerate(properties):
        if for_any_timing(reduced, named):
            yield i, ProofResult()
        elif run_space.space.provable:
            left[i] = named
    with ExitStack() as stack:
        queue: list[tuple[float, int, float, _Worker]] = []
        for group in _groups(reduced, left):
            own = _Group(run_space, group, left, monitor, stack)
            if own.runs <= FEW_RUNS:
                queue.append((0, len(queue), 1, own.following()))
                continue
            queue.append((_HEAD_START, len(queue), _PART, own.following()))
            queue += [(0, len(queue) + k, 1, own.proving(i)) for k, i in enumerate(group)]
        heapq.heapify(queue)
        while queue and left:
            spent, order, part, worker = heapq.heappop(queue)
            started = time.perf_counter()
            try:
                results = next(worker)
            except StopIteration:
                continue
            for i, result in results.items():
                if left.pop(i, None):
                    yield i, result
            heapq.heappush(
                queue, (spent + (time.perf_counter() - started) / part, order, part, worker)
            )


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
    def _prover(self) -> Prover:
        run_space = self._run_space
        baseline = run_space.timing_of(run_space.baseline).tolist()
        solver = self._stack.enter_context(Solver(self._monitor))
        literals = [one_of(solver, len(offered)) for offered in run_space.setup.update_times]
        run_space.constrain(solver, literals)
        return Prover(run_space.setup, baseline, literals, solver, self._monitor)

    def proving(self, i: int) -> _Worker:
        try:
            attempt = refuting_runs([(self._prover, self._properties[i])])
            while i in self._left:
                next(attempt)
                yield {}
        except StopIteration as stop:
            if stop.value is None:
                yield {i: ProofResult()}
            elif run := self._run_space.run_of(stop.value[0]):
                yield {i: ProofResult(run)}
        except TimeLimitError:
            raise
        except LimitError:  # too deep to unroll, or too long a period
            return

    def following(self) -> _Worker:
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
