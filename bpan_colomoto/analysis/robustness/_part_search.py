"""The search for the phenotypes of one part of a space: random runs, and then the solver."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from ..._support._monitor import Monitor
from ..._support._switches import SWITCHES
from ...engines._jit import Array
from ...engines.proofs._any_order import Ends, Pattern, matches, pattern_of
from ...engines.proofs._phenotypes import PhenotypeSearch
from ...engines.runs._runner import UNKNOWN
from ..spaces._reduced_model import Run
from ..spaces._run_space import RunGroup, RunSpace
from ._simulations import random_states, seconds_to_simulate
from ._turns import Steps

#: Takes a phenotype, and a function that makes a run which ends with it.
OnSighting = Callable[[Ends, Callable[[], Run]], None]

#: More runs are drawn each time that the solver's effort has grown by this factor.
_EFFORT_BETWEEN_DRAWS = 3
_FIRST_EFFORT = 0.05
_MAX_DRAWS = 2**16


class PartSearch:
    """Reports each phenotype that a part of a space has, and knows which phenotypes it lacks."""

    def __init__(
        self,
        part: RunSpace,
        on_sighting: OnSighting,
        generator: np.random.Generator,
        monitor: Monitor,
        *,
        simulates: bool = True,
        trap: tuple[tuple[int, ...], ...] | None = None,
    ) -> None:
        """``trap`` confines the solver to the attractors in which each node has given levels."""
        self.part = part
        self._on_sighting = on_sighting
        self._generator = generator
        self._monitor = monitor
        self._simulates = simulates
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

    def finish(self) -> None:
        """Record that every phenotype of the part is known."""
        self.finished = True
        self.undecided = ()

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
        draws = SWITCHES.first_phenotype_draws if self._simulates else 0
        effort = 0.0
        next_draw = 0.0
        while True:
            if draws and effort >= next_draw and solver.has_candidates():
                yield self._simulate(draws)
                draws = min(draws * _EFFORT_BETWEEN_DRAWS, _MAX_DRAWS)
                next_draw = max(_FIRST_EFFORT, effort * _EFFORT_BETWEEN_DRAWS)
            try:
                sighting = next(sightings)
            except StopIteration as stop:
                if stop.value:
                    self.finish()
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

    def _simulate(self, count: int) -> float:
        """Simulate random states under drawn members, and return the estimated seconds."""
        part = self.part
        if part.in_kernel:
            radices = part.setup.radices[len(part.reduced.nodes) :]
            timings = self._generator.integers(radices, size=(count, len(radices)), dtype=np.int32)
            group = None
        else:
            (group,) = part.groups(count, int(self._generator.integers(2**32)))
            timings = group.part.timings(0, count, group.seed)
        runner = part.runner if group is None else group.runner
        rows = np.hstack([random_states(part.reduced, count, self._generator), timings])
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
