"""Every phenotype that some schedule of a set gives to some attractor, with a proof.

A solver holds a path of ``depth`` substeps on an attractor, with the schedule as variables, and the
ranges of that attractor. Each pass does two things, and then the depth or the time grows.

Find: ask for a path that comes back to its first state, with a phenotype that is not ruled out.

Exclude: take each candidate that the bound for any order leaves. On an attractor with this
phenotype, some path ends where an oscillating read-out rises. If that path comes back to an earlier
state, it is a whole cycle, on which every oscillating read-out changes. If the solver finds no such
path, no attractor has the phenotype, whatever its length. The unsatisfiable core tells which other
phenotypes the same proof excludes.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Generator
from contextlib import ExitStack
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ..._support._monitor import Monitor
from ..._support._switches import SWITCHES
from ...model._circuit import FALSE, TRUE
from ...model._levels import thresholds_of_word
from .._jit import Array
from .._states import Subcube
from .._timing import feedback_core
from ..runs._runner import MOVED, UNKNOWN, Runner
from ..runs._setup import RunSetup
from ..sat._solver import MultiplexingSolver, Solver
from ._any_order import AttractorRanges, Ends, Pattern, pattern_of
from ._paths import Unrolled

#: Rules out the combinations of the nodes' choices, given as literals, that are not in the set.
Constraint = Callable[[Solver, list[list[int]]], None]

_FIRST_DEPTH = 12
#: Showing that no cycle is left is costly, and an exclusion implies it. So it gets fewer slices.
_SLICES_PER_FIND_SLICE = 8
#: A pass ends once so many candidates, times the number of the pass, were not excluded.
_CANDIDATES_PER_PASS = 6


def _length_bounds(depth: int) -> list[int]:
    """Return the bounds 0, 3, 6, 12, 24 and so on, up to a depth."""
    doubling = itertools.takewhile(lambda bound: bound < depth, (3 << i for i in itertools.count()))
    return [0, *doubling, depth]


class Sighting(NamedTuple):
    """A phenotype, and a run that ends with it."""

    ends: Ends
    run: Array


class PhenotypeSearch:
    """Finds or excludes each phenotype of the attractors within a setup's initial states."""

    def __init__(
        self, setup: RunSetup, constrain: Constraint, window: int, monitor: Monitor
    ) -> None:
        """``window`` is 1 if the set holds each rotation of its schedules, or else the period."""
        self._setup = setup
        self._constrain = constrain
        self._window = window
        self._monitor = monitor
        self._solvers = ExitStack()
        self._candidates = AttractorRanges(self._new_solver(), self._setup)
        self._path: _AttractorPath | None = None
        self._ruled_out: dict[Pattern, None] = {}
        self._only: Collection[Ends] | None = None
        #: The upper bounds of the ranges of lengths in which no wanted cycle is left.
        self._lengths_done: set[int] = set()
        #: The patterns that are proved to match no attractor.
        self.excluded: list[Pattern] = []
        #: The only phenotypes that are left, where a pass has listed them.
        self.undecided: list[Ends] | None = None

    @property
    def effort(self) -> float:
        """An estimate of the seconds spent, which is the same on every machine."""
        return self._candidates.solver.effort + (self._path.solver.effort if self._path else 0)

    def rule_out(self, pattern: Pattern) -> None:
        """Stop looking for the phenotypes that match a pattern."""
        if pattern not in self._ruled_out:
            self._ruled_out[pattern] = None
            self._candidates.rule_out(pattern)
            if self._path is not None:
                self._path.ranges.rule_out(pattern, self._path.is_wanted)

    def restrict_to(self, phenotypes: Collection[Ends]) -> None:
        """Stop looking for any but some phenotypes."""
        self._only = phenotypes
        self._candidates.restrict_to(phenotypes)
        if self._path is not None:
            self._path.ranges.restrict_to(phenotypes, self._path.is_wanted)

    def has_candidates(self) -> bool:
        """Tell whether some phenotype is neither ruled out nor excluded."""
        return self._candidates.solver.solve()

    def sightings(self) -> Generator[Sighting | None, None, bool]:
        """Yield each phenotype that is found, and None between the solver's slices.

        Return True once no other phenotype is left, and False if the path cannot grow enough.
        """
        if not self.has_candidates():
            return True
        size = len(self._setup.machine.circuit.gates) + 4 * self._setup.machine.bits + 1
        max_depth = SWITCHES.max_phenotype_path_gates // size
        depth = max(_FIRST_DEPTH, 2 * self._window)
        if depth > max_depth:
            return False
        self._path = path = _AttractorPath(self._new_solver(), self._setup, self._monitor)
        self._constrain(path.solver, path.choices)
        for pattern in self._ruled_out:
            path.ranges.rule_out(pattern, path.is_wanted)
        if self._only is not None:
            path.ranges.restrict_to(self._only, path.is_wanted)
        for number in itertools.count(1):
            yield from path.lengthen(depth)
            slices = 2 ** (number - 1)
            all_found = yield from self._find(path, max(1, slices // _SLICES_PER_FIND_SLICE))
            answers = yield from self._exclude(path, slices, number * _CANDIDATES_PER_PASS)
            if not self.has_candidates():
                return True
            if all_found and None not in answers and depth == max_depth:
                return False
            # If the solver only lacked time, a longer path would make its work harder.
            if True in answers:
                depth = min(2 * depth, max_depth)
        raise AssertionError

    def _find(self, path: _AttractorPath, slices: int) -> Generator[Sighting | None, None, bool]:
        """Yield the phenotypes of cycles, shortest first. Return False if some are undecided."""
        decided = True
        for shortest, longest in itertools.pairwise(_length_bounds(path.depth)):
            if longest in self._lengths_done:
                continue
            assumptions = [path.is_wanted, path.is_cycle(shortest, longest)]
            while answer := (yield from path.solver.solve_in_slices(assumptions, slices)):
                ends = path.ranges.phenotype()
                self.rule_out(pattern_of(ends))
                yield Sighting(ends, path.run())
                if not self.has_candidates():
                    return True
            if answer is None:
                decided = False
            else:
                self._lengths_done.add(longest)
        return decided

    def _exclude(
        self, path: _AttractorPath, slices: int, patience: int
    ) -> Generator[Sighting | None, None, set[bool | None]]:
        """Try to exclude each candidate. Return the answers of :meth:`_test` for those left."""
        if self.undecided is None and self.has_candidates():  # they may be too many to list
            assumptions = [path.is_wanted, path.no_lasso]
            if (yield from path.solver.solve_in_slices(assumptions, slices)) is False:
                self.rule_out(())
        (this_pass,) = self._candidates.solver.variables(1)
        postponed: dict[Ends, bool | None] = {}
        while self._candidates.solver.solve(this_pass):
            if len(postponed) == patience:
                return {None, *postponed.values()}
            candidate = self._candidates.phenotype()
            answer = yield from self._test(path, candidate, slices)
            if answer is not False and pattern_of(candidate) not in self._ruled_out:
                postponed[candidate] = answer
                self._candidates.rule_out(pattern_of(candidate), this_pass)
        self.undecided = list(postponed)
        return set(postponed.values())

    def _test(
        self, path: _AttractorPath, candidate: Ends, slices: int
    ) -> Generator[Sighting | None, None, bool | None]:
        """Return False if a candidate is excluded, and None if the solver gave no answer."""
        pattern = pattern_of(candidate)
        literals = [path.ranges.has(index, end) for index, end in pattern]
        oscillating: list[int | None] = [index for index, end in pattern if end == MOVED]
        for rising in oscillating or [None]:
            rises = TRUE if rising is None else path.rises_at_end(rising, self._window)
            assumptions = [*literals, rises, path.no_lasso]
            answer = yield from path.solver.solve_in_slices(assumptions, slices)
            if answer is None:
                return None
            if not answer:
                needed = path.solver.needed(literals)
                excluded = tuple((i, end) for i, end in pattern if needed[i] or i == rising)
                self.excluded.append(excluded)
                self.rule_out(excluded)
                return False
            run = path.run()
            ends = tuple(self._runner.ends_of(run[None], self._monitor)[0].tolist())
            if UNKNOWN not in ends and pattern_of(ends) not in self._ruled_out:
                self.rule_out(pattern_of(ends))
                yield Sighting(ends, run)
            if pattern in self._ruled_out:
                break
        return True

    @cached_property
    def _runner(self) -> Runner:
        return Runner(self._setup)

    def _new_solver(self) -> Solver:
        return self._solvers.enter_context(MultiplexingSolver(self._monitor, repeatable=True))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._solvers.close()


class _AttractorPath:
    """A path on an attractor, in a solver."""

    def __init__(self, solver: Solver, setup: RunSetup, monitor: Monitor) -> None:
        """Add the ranges, the choices and the first state to a solver."""
        self.solver = solver
        self._setup = setup
        self.ranges = AttractorRanges(solver, setup)
        self.choices = [solver.one_of(len(choices)) for choices in setup.update_times]
        start = solver.state(setup.machine, Subcube())
        self.ranges.require_within(start)
        self._states = Unrolled(solver, setup, start, self.choices, monitor)
        self._core = feedback_core(setup.machine)
        self.depth = 0
        #: Whether each watched node has changed so far.
        self._changed = [FALSE] * len(setup.watched)
        #: By its length, a literal that makes the start of the path a cycle with the phenotype.
        self._cycles: dict[int, int] = {}
        #: A literal that says that the path is such a cycle if its last state occurs earlier.
        self.no_lasso = TRUE
        #: A literal that forbids the phenotypes that are ruled out. An exclusion does not use it.
        (self.is_wanted,) = solver.variables(1)

    def lengthen(self, depth: int) -> Generator[None]:
        """Unroll up to a depth, and yield after each substep."""
        solver = self.solver
        if depth == self.depth:
            return
        while self.depth < depth:
            self._add_substep()
            yield
        (self.no_lasso,) = solver.variables(1)
        for length, cycle in self._cycles.items():
            differences = solver.variables(len(self._core))
            last = self._states[depth]
            earlier = self._states[depth - length]
            for bit, differs in zip(self._core, differences):
                solver.require(differs ^ 1, last[bit], earlier[bit])
                solver.require(differs ^ 1, last[bit] ^ 1, earlier[bit] ^ 1)
            repeats = self._states.repeats_after(length)
            solver.require(self.no_lasso ^ 1, repeats ^ 1, cycle, *differences)
            yield

    def is_cycle(self, shortest: int, longest: int) -> int:
        """Return a literal that starts the path with a cycle of over ``shortest`` substeps."""
        cycles = self._cycles.items()
        return self.solver.any_of(cycle for length, cycle in cycles if shortest < length <= longest)

    def rises_at_end(self, index: int, window: int) -> int:
        """Return the literal that says that a watched node rises in the last substeps."""
        node = self._setup.watched[index]
        word = self._setup.machine.words[node]
        top = self._setup.machine.tops[node]
        levels = [
            thresholds_of_word(self.solver, self._states[t][word.start : word.stop], top)
            for t in range(self.depth - window, self.depth + 1)
        ]
        return self.solver.any_of(
            self.solver.both(was_reached ^ 1, is_reached)
            for before, after in itertools.pairwise(levels)
            for was_reached, is_reached in zip(before, after)
        )

    def run(self) -> Array:
        """Return the run of the solver's last solution."""
        start = self._states[0]
        row = [
            levels.index(self.solver.value(start[word.start : word.stop])) if word else 0
            for word, levels in zip(self._setup.machine.words, self._setup.starts)
        ]
        row += [self.solver.value(literals).bit_length() - 1 for literals in self.choices]
        return np.array(row, np.int32)

    def _add_substep(self) -> None:
        """Add one substep, and the literal that closes a cycle after it."""
        solver = self.solver
        self.depth += 1
        start = self._states[0]
        state = self._states[self.depth]
        self.ranges.require_within(state)
        for index, node in enumerate(self._setup.watched):
            differences = (
                solver.differ(start[b], state[b]) for b in self._setup.machine.words[node]
            )
            self._changed[index] = solver.any_of([self._changed[index], *differences])
        repeats = self._states.repeats_after(self.depth)
        if repeats == FALSE:
            return
        (cycle,) = solver.variables(1)
        self._cycles[self.depth] = cycle
        solver.require(cycle ^ 1, repeats)
        for first, last in zip(start, state):
            solver.require(cycle ^ 1, first ^ 1, last)
            solver.require(cycle ^ 1, first, last ^ 1)
        for index, changed in enumerate(self._changed):
            solver.require(cycle ^ 1, self.ranges.has(index, MOVED) ^ 1, changed)
