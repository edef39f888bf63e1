"""Settling claims about every run: by what the starts force, by enumeration, or by the prover.

Claims take turns in slices of time, so that a hard one does not starve the others. Further runs
are followed in between, since they find rare counterexamples far faster than a solver does.
"""

from __future__ import annotations

import heapq
import itertools
import time
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from ..._errors import LimitError, TimeLimitError
from ..._support._monitor import Watch
from ...engines.proofs._prover import Prover, cube_proves
from ...engines.runs._properties import Ending
from ...engines.runs._runner import UNKNOWN
from ...engines.runs._setup import Setup, start_cube
from ...engines.sat._solver import Solver
from ...model._trap_spaces import percolated, sustained
from ..spaces._reduced_model import Experiment, Trial
from ..spaces._run_space import Timings
from ._counting import Count, run_count

#: So few runs are followed rather than reasoned about, and up to so many beside the reasoning.
FEW_RUNS, MANY_RUNS = 2**16, 2**34
_EXTRA_DRAWS = 2**19
#: Runs get a turn only once the prover has had this many seconds, and then this part of its time.
_HEAD_START, _PART = 0.1, 0.5


class Assertion(NamedTuple):
    """A claim in names."""

    kind: Ending
    where: Mapping[str, Any]


class Finding(NamedTuple):
    """That an assertion is proved, or the run that refutes it."""

    counterexample: Trial | None = None


#: Works in slices, and after each gives what it has found.
_Worker = Iterator[dict[int, Finding]]


def settled_claims(
    experiment: Experiment, timings: Timings, assertions: Sequence[Assertion], watch: Watch
) -> Generator[tuple[int, Finding]]:
    """The place of each assertion with its finding, as they come. Those out of reach never do."""
    watch.tick()
    setup, circuit = experiment.setup, experiment.setup.machine.circuit
    forced = percolated(circuit, sustained(circuit, start_cube(setup.machine, setup.starts)))
    left = {}
    for i, assertion in enumerate(assertions):
        if cube_proves(setup, experiment.claim(*assertion), forced):
            yield i, Finding()
        else:
            left[i] = assertion
    with ExitStack() as stack:
        queue: list[tuple[float, int, float, _Worker]] = []
        for group in _groups(experiment, left):
            own = _Group(experiment, timings, group, left, watch, stack)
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
                findings = next(worker)
            except StopIteration:
                continue
            for i, finding in findings.items():
                if left.pop(i, None):
                    yield i, finding
            heapq.heappush(
                queue, (spent + (time.perf_counter() - started) / part, order, part, worker)
            )


def _groups(experiment: Experiment, assertions: Mapping[int, Assertion]) -> list[list[int]]:
    """Assertions that rest on nearly the same nodes share a prover."""
    cones = {}
    for i, assertion in assertions.items():
        mask = sum(1 << experiment.readouts.index(node) for node in assertion.where)
        cones[i] = {n for n, mark in enumerate(experiment.setup.influences) if mark & mask}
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
    def __init__(
        self,
        whole: Experiment,
        timings: Timings,
        members: list[int],
        left: Mapping[int, Assertion],
        watch: Watch,
        stack: ExitStack,
    ) -> None:
        """``left`` is kept up to date by the caller, with the assertions that are still open."""
        self._experiment = whole.on([*dict.fromkeys(n for i in members for n in left[i].where)])
        self._claims = {i: self._experiment.claim(*left[i]) for i in members}
        self._timings, self._left, self._watch, self._stack = timings, left, watch.silent(), stack
        self.runs = run_count(self._experiment, timings)

    @cached_property
    def _setup(self) -> Setup:
        return replace(self._experiment.setup, menus=tuple(self._timings.menus(self._experiment)))

    @cached_property
    def _prover(self) -> Prover:
        experiment, timings = self._experiment, self._timings
        beats = zip(self._setup.beats, experiment.beats(timings.baseline))
        baseline = [own.index(beat) if len(own) > 1 else 0 for own, beat in beats]
        solver = self._stack.enter_context(Solver(self._watch))
        restrict = partial(timings.restrict, experiment)
        return Prover(self._setup, baseline, restrict, solver, self._watch)

    def proving(self, i: int) -> _Worker:
        try:
            attempt = self._prover.attempt(self._claims[i])
            while i in self._left:
                next(attempt)
                yield {}
        except StopIteration as stop:
            if stop.value is None:
                yield {i: Finding()}
            elif trial := self._timings.trial_of(self._experiment, self._setup, stop.value):
                yield {i: Finding(trial)}
        except TimeLimitError:
            raise
        except LimitError:  # too deep to unroll, or too long a period
            return

    def following(self) -> _Worker:
        """Draw more runs, or follow them all where that can be done."""
        for seed in itertools.count(2**32):
            every = self.runs <= 8 * _EXTRA_DRAWS or (self.runs <= MANY_RUNS and seed > 2**32)
            count = Count(self._experiment, self._timings, None if every else _EXTRA_DRAWS, seed)
            for _ in count.advance(self._watch):
                table = count.table()
                findings = {}
                for i in self._left.keys() & self._claims.keys():
                    broken = self._claims[i].broken(table.ends, table.baselines)
                    if broken.any():
                        findings[i] = Finding(count.trial(table.firsts[broken.argmax()]))
                    elif every and count.complete and (table.ends != UNKNOWN).all():
                        findings[i] = Finding()
                yield findings
                if self._left.keys().isdisjoint(self._claims):
                    return
            if every:
                return
