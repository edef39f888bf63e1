"""The search for the phenotypes of one part of a space: random runs, and then the solver."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Generator, Iterable
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from ..._support._monitor import Monitor
from ..._support._switches import SWITCHES
from ...engines._jit import Array
from ...engines.proofs._any_order import Ends, Pattern, matches, pattern_of
from ...engines.proofs._phenotypes import PhenotypeSearch
from ...engines.runs._runner import UNKNOWN
from ..spaces._reduced_model import Run
from ..spaces._run_space import RunGroup, RunSpace
from ._simulations import Example, checked_example, random_states, seconds_to_simulate
from ._turns import Steps

#: Takes a phenotype, and a function that makes a run which ends with it.
OnSighting = Callable[[Ends, Callable[[], Run]], None]
#: The levels that each node has in a trap space.
Trap = tuple[tuple[int, ...], ...]

#: More runs are drawn each time that the solver's effort has grown by this factor.
_EFFORT_BETWEEN_DRAWS = 3
_FIRST_EFFORT = 0.05
#: The most runs in one draw, times the number of nodes.
_MAX_CELLS = 2**21


class PartSearch:
    """Reports each phenotype that a part of a space has, and knows which phenotypes it lacks."""

    def __init__(
        self,
        part: RunSpace,
        on_sighting: OnSighting,
        generator: np.random.Generator | None,
        monitor: Monitor,
        trap: Trap | None = None,
    ) -> None:
        """With no ``generator``, no runs are drawn. ``trap`` confines the solver to a subspace."""
        self.part = part
        self._on_sighting = on_sighting
        self._generator = generator
        self._monitor = monitor
        self._trap = trap
        self._ruled_out: dict[Pattern, None] = {}
        self._only: Collection[Ends] | None = None
        self._solver: PhenotypeSearch | None = None
        #: Whether it is proved that every phenotype of the part was sighted or ruled out.
        self.finished = False
        #: The phenotypes that were found, perhaps under a schedule that is no member.
        self.sighted: set[Ends] = set()
        #: The patterns that are proved to match no phenotype of the part.
        self.excluded: list[Pattern] = []
        #: If not None, every phenotype that was neither sighted nor ruled out is among these.
        self.undecided: Collection[Ends] | None = None

    def rule_out(self, patterns: Iterable[Pattern]) -> None:
        """Stop looking for the phenotypes that match some patterns."""
        for pattern in patterns:
            self._ruled_out[pattern] = None
            if self._solver is not None:
                self._solver.rule_out(pattern)

    def restrict_to(self, phenotypes: Collection[Ends]) -> None:
        """Stop looking for any but some phenotypes."""
        self._only = phenotypes
        if self._solver is not None:
            self._solver.restrict_to(phenotypes)

    def lacks(self, ends: Ends) -> bool:
        """Tell whether it is proved that the part lacks a phenotype that was not ruled out."""
        if ends in self.sighted:
            return False
        if self.undecided is not None and ends not in self.undecided:
            return True
        return any(matches(ends, pattern) for pattern in self.excluded)

    def steps(self) -> Steps:
        """Search until every phenotype is found or excluded, or the solver can go no further."""
        part = self.part
        setup = part.setup if self._trap is None else replace(part.setup, starts=self._trap)
        window = 1 if part.has_rotations else setup.period
        try:
            with PhenotypeSearch(setup, part.constrain, window, self._monitor) as self._solver:
                yield from self._solve(self._solver)
        finally:
            self._solver = None

    def _solve(self, solver: PhenotypeSearch) -> Steps:
        """Run the solver slice by slice, with ever larger draws in between."""
        self.excluded = solver.excluded
        self.rule_out(list(self._ruled_out))
        if self._only is not None:
            solver.restrict_to(self._only)
        sightings = solver.sightings()
        draws = SWITCHES.first_phenotype_draws
        max_draws = 1 + _MAX_CELLS // (32 + len(self.part.reduced.nodes))
        effort = 0.0
        next_draw = 0.0
        while True:
            if self._generator and draws and effort >= next_draw and solver.has_candidates():
                yield self._simulate(draws, self._generator)
                draws = min(draws * _EFFORT_BETWEEN_DRAWS, max_draws)
                next_draw = max(_FIRST_EFFORT, effort * _EFFORT_BETWEEN_DRAWS)
            try:
                sighting = next(sightings)
            except StopIteration as stop:
                if stop.value:
                    self.finished = True
                    self.undecided = ()
                break
            finally:
                if not self.finished:
                    self.undecided = solver.undecided
            if sighting is not None:
                self._report_solution(*sighting)
            yield solver.effort - effort
            effort = solver.effort
        yield solver.effort - effort

    def _report_solution(self, ends: Ends, row: Array) -> None:
        self.sighted.add(ends)
        for node, (inside, levels) in enumerate(zip(self._trap or (), self.part.setup.starts)):
            row[node] = levels.index(inside[row[node]])
        if (run := self.part.run_of(row)) is not None:
            self._on_sighting(ends, lambda: run)

    def _simulate(self, count: int, generator: np.random.Generator) -> float:
        """Simulate random states under drawn members, and return the estimated seconds."""
        part = self.part
        if part.in_kernel:
            radices = part.setup.radices[len(part.reduced.nodes) :]
            timings = generator.integers(radices, size=(count, len(radices)), dtype=np.int32)
            group = None
        else:
            (group,) = part.groups(count, int(generator.integers(2**32)))
            timings = group.part.timings(0, count, group.seed)
        runner = part.runner if group is None else group.runner
        rows = np.hstack([random_states(part.reduced, count, generator), timings])
        distinct, indices = np.unique(
            runner.ends_of(rows, self._monitor), axis=0, return_index=True
        )
        for ends, index in zip(map(tuple, distinct.tolist()), indices.tolist()):
            if UNKNOWN not in ends and pattern_of(ends) not in self._ruled_out:
                self.sighted.add(ends)
                self.rule_out([pattern_of(ends)])
                self._on_sighting(ends, partial(self._drawn_run, group, rows[index], index))
        return seconds_to_simulate(runner, count)

    def _drawn_run(self, group: RunGroup | None, row: Array, index: int) -> Run:
        if group is not None:
            return Run(self.part.reduced.start_of(row), group.part.schedule_at(index, group))
        run = self.part.run_of(row)
        assert run is not None
        return run


def first_example(
    part: RunSpace,
    unwanted: Collection[Pattern],
    generator: np.random.Generator | None,
    monitor: Monitor,
    *,
    trap: Trap | None = None,
    patience: float = math.inf,
) -> Generator[float, None, Example | Literal[False] | None]:
    """Search a part for a phenotype that matches no unwanted pattern, for ``patience`` seconds.

    Return its example; False if it is proved that there is none; and None if that is undecided.
    """
    examples: list[Example] = []

    def is_wanted(ends: Ends) -> bool:
        return not any(matches(ends, pattern) for pattern in unwanted)

    def note(ends: Ends, make_run: Callable[[], Run]) -> None:
        if not examples and is_wanted(ends):
            examples.append(checked_example(part.reduced, make_run(), ends, monitor))

    search = PartSearch(part, note, generator, monitor, trap)
    search.rule_out(unwanted)
    with closing(search.steps()) as steps:
        for seconds in steps:
            yield seconds
            patience -= seconds
            if examples:
                return examples[0]
            if patience < 0:
                break
    return False if search.finished and not any(map(is_wanted, search.sighted)) else None
