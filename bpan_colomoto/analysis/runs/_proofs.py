"""Deciding properties of every run: by percolation, by enumeration, or by the prover.

Properties take turns in slices of time, so that a hard one does not starve the others. Further
runs are simulated in between, since they find rare counterexamples far faster than a solver does.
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
from ..._support._switches import SWITCHES
from ...engines.proofs._prover import Prover, refuting_runs
from ...engines.runs._properties import Ending, RunProperty
from ...engines.runs._runner import UNKNOWN
from ...engines.sat._solver import Solver
from ...model._circuit import TRUE
from ..spaces._reduced_model import ReducedModel, Run
from ..spaces._run_space import RunSpace
from ._counting import RunCounter
from ._turns import Method, in_turns

#: Up to this many runs are enumerated in turns with the prover. Of more, samples are drawn.
_MAX_ENUMERATED_RUNS = 2**34
#: The size of each further sample.
_EXTRA_DRAWS = 2**19
#: The seeds of the further samples begin here, away from those that users choose.
_FIRST_SEED = 2**32
#: Simulation starts once the prover has had this many seconds, and gets this part of its time.
_SIMULATION_DELAY = 0.1
_SIMULATION_PACE = 0.5


class NamedRunProperty(NamedTuple):
    """A property of every run, in names."""

    kind: Ending
    where: Mapping[str, Any]


class ProofResult(NamedTuple):
    """The run that refutes a property, or None if the property is proved."""

    counterexample: Run | None = None


#: A property of the runs of one reduced model.
Claim = tuple[RunSpace, RunProperty]
#: A method that works in slices, and after each yields its results by the index of the property.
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
            self._literals[node] = self._solver.one_of(n_choices)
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

        The counterexample is that of the first claim. None means that the claims are undecided.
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
    """Yield the index of each property with its result. Undecided properties are left out."""
    monitor.tick()
    undecided = {}
    for i, named in enumerate(properties):
        if for_any_timing(run_space.reduced, named):
            yield i, ProofResult()
        elif run_space.space.provable:
            undecided[i] = named
    with ExitStack() as stack:
        methods = []
        for members in _similar_properties(run_space.reduced, undecided):
            group = _PropertyGroup(run_space, members, undecided, monitor, stack)
            if group.n_runs <= SWITCHES.max_runs_without_prover:
                methods.append(Method(group.simulating()))
            else:
                methods.append(Method(group.simulating(), _SIMULATION_DELAY, _SIMULATION_PACE))
                methods += [Method(group.proving(i)) for i in members]
        for results in in_turns(methods, time.perf_counter):
            for i, result in results.items():
                if undecided.pop(i, None):
                    yield i, result
            if not undecided:
                return


def for_any_timing(reduced: ReducedModel, named: NamedRunProperty) -> bool:
    """Return whether percolation proves a property, and so for every order of updates."""
    if named.kind is Ending.AS_BASELINE:
        return all(map(reduced.forced.settling, named.where))
    proves = (
        reduced.forced.always_matching
        if named.kind is Ending.WITH
        else reduced.forced.never_matching
    )
    return bool(proves(named.where))


def _similar_properties(
    reduced: ReducedModel, properties: Mapping[int, NamedRunProperty]
) -> list[list[int]]:
    """Group the properties that depend on nearly the same nodes, so that they share a prover."""
    cones = {}
    for i, named in properties.items():
        mask = sum(1 << reduced.readouts.index(node) for node in named.where)
        cones[i] = {node for node, reach in enumerate(reduced.setup.influences) if reach & mask}
    groups: list[list[int]] = []
    for i in sorted(cones, key=lambda i: -len(cones[i])):
        for group in groups:
            if len(cones[i] ^ cones[group[0]]) <= len(cones[i]) // 3:
                group.append(i)
                break
        else:
            groups.append([i])
    return groups


class _PropertyGroup:
    """Properties that share one reduced model, one prover and the same further runs."""

    def __init__(
        self,
        run_space: RunSpace,
        members: list[int],
        undecided: Mapping[int, NamedRunProperty],
        monitor: Monitor,
        stack: ExitStack,
    ) -> None:
        """The caller removes each property from ``undecided`` once it has a result."""
        readouts = dict.fromkeys(node for i in members for node in undecided[i].where)
        self._run_space = run_space.on(list(readouts))
        self._properties = {i: self._run_space.reduced.run_property(*undecided[i]) for i in members}
        self._undecided = undecided
        self._monitor = monitor.silent()
        self._stack = stack
        self.n_runs = self._run_space.run_count

    @cached_property
    def _prover(self) -> JointProver:
        return JointProver(self._stack.enter_context(Solver(self._monitor)), self._monitor)

    def proving(self, i: int) -> _Steps:
        """Run the prover on one property."""
        attempt = self._prover.decide([(self._run_space, self._properties[i])])
        try:
            while i in self._undecided:
                next(attempt)
                yield {}
        except StopIteration as stop:
            if stop.value is not None:
                yield {i: stop.value}

    def simulating(self) -> _Steps:
        """Simulate further samples of the runs, or all runs if they are few enough."""
        for seed in itertools.count(_FIRST_SEED):
            # One sample comes before a long enumeration, since it may refute the properties.
            max_runs = 8 * _EXTRA_DRAWS if seed == _FIRST_SEED else _MAX_ENUMERATED_RUNS
            exhaustive = self.n_runs <= max_runs
            counter = RunCounter(self._run_space, None if exhaustive else _EXTRA_DRAWS, seed)
            for _ in counter.advance(self._monitor):
                distinct = counter.distinct()
                results = {}
                for i in self._undecided.keys() & self._properties.keys():
                    broken = self._properties[i].broken(distinct.ends, distinct.baselines)
                    if broken.any():
                        results[i] = ProofResult(counter.run(distinct.firsts[broken.argmax()]))
                    elif exhaustive and counter.complete and (distinct.ends != UNKNOWN).all():
                        results[i] = ProofResult()
                yield results
                if self._undecided.keys().isdisjoint(self._properties):
                    return
            if exhaustive:
                return
