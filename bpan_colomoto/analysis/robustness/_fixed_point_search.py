"""The new fixed points of a space, simplest schedule first."""

from __future__ import annotations

from collections.abc import Callable, Generator, Hashable, Mapping, Sequence
from contextlib import ExitStack
from functools import cached_property
from typing import Any

from ..._support._monitor import Monitor
from ...engines._jit import Array
from ...engines.proofs._any_order import AttractorRanges
from ...engines.proofs._fixed_points import NewFixedPoints
from ...engines.runs._properties import Ending
from ...engines.runs._runner import MOVED
from ...engines.runs._setup import RunSetup
from ...engines.sat._solver import Solver
from ...model._starts import starts_of
from ...schedules._checked_space import CheckedSpace
from ...schedules._schedule import Schedule
from ..dynamics._system import System
from ..spaces._binding import run_space_of
from ..spaces._reduced_model import ReducedModel, Run, WholeModel
from ..spaces._run_space import RunSpace

#: Past this many slowed nodes, ask first whether any number will do: counting makes proofs harder.
_FEW_SLOWED = 3


class _EveryNodeTimed(RunSetup):
    """A setup in which even a fixed node has a speed, since that can change the period."""

    @cached_property
    def timed(self) -> list[int]:
        return list(range(len(self.starts)))


class _ModelForPeriods(WholeModel):
    """A model from which nothing is dropped, and in which every node has a speed."""

    def _setup(self, watched: list[int]) -> RunSetup:
        setup = super()._setup(watched)
        return _EveryNodeTimed(
            setup.machine, setup.watched, setup.starts, setup.update_choices, setup.indices
        )


class FixedPointSearch:
    """Finds the new fixed points on some nodes, which must include every feedback loop."""

    def __init__(
        self,
        system: System,
        space: CheckedSpace,
        nodes: Sequence[str],
        where: Mapping[str, Any],
        monitor: Monitor,
    ) -> None:
        """``where`` gives the ends that some of the ``nodes`` must have."""
        # In the other spaces, the period does not depend on the nodes that are dropped.
        model = _ModelForPeriods if space.is_speeds else ReducedModel
        self.reduced = model(system, starts_of(system.net, None), nodes, {})
        self._space = run_space_of(space, self.reduced)
        self._where = self.reduced.run_property(Ending.WITH, where).where
        self._monitor = monitor
        self._found: list[Array] = []
        #: Parts with the same period and the same choices share a solver. None: it has no more.
        self._solvers: dict[Hashable, NewFixedPoints | None] = {}

    def simplest_schedule(self) -> Schedule:
        """Return a member of the space that slows the fewest nodes."""
        return next(self._space.simplest_first()).baseline

    def runs(self, on_part: Callable[[RunSpace], None]) -> Generator[Run | float]:
        """Yield each fixed point with its simplest schedule, and between them estimated seconds."""
        checked_any_order = False
        with ExitStack() as stack:
            for part in self._space.simplest_first():
                if part.n_slowed > _FEW_SLOWED and not checked_any_order:
                    if not self._can_oscillate():
                        return
                    checked_any_order = True
                if part.period > 1 and part.adds_schedules:
                    on_part(part)
                    yield from self._runs_of(part, stack)

    def _runs_of(self, part: RunSpace, stack: ExitStack) -> Generator[Run | float]:
        """Yield the fixed points of one part that no earlier part has."""
        key = part.period, tuple(part.choices)
        if key not in self._solvers:
            self._solvers[key] = self._new_solver(part, stack)
        points = self._solvers[key]
        if points is None:
            return
        solver = points.solver
        if part.n_slowed > _FEW_SLOWED and solver.attempt() is False:
            self._solvers[key] = None
            return
        with solver.conditionally() as in_part:
            part.constrain(solver, points.choices)
        effort = solver.effort
        while (answer := solver.attempt(in_part)) is not False:
            if answer:
                self._found.append(points.run())
                for other in filter(None, self._solvers.values()):
                    other.forbid(self._found[-1])
                run = part.run_of(self._found[-1])
                assert run is not None
                yield run
            yield solver.effort - effort
            effort = solver.effort
        solver.require(in_part ^ 1)
        yield solver.effort - effort + 0.01

    def _new_solver(self, part: RunSpace, stack: ExitStack) -> NewFixedPoints:
        solver = stack.enter_context(Solver(self._monitor, repeatable=True))
        points = NewFixedPoints(solver, part.setup, part.period, self._monitor)
        if part.space.is_speeds:
            points.require_whole_period()
        for index, ends in self._where:
            points.require_end(index, ends)
        for run in self._found:
            points.forbid(run)
        return points

    def _can_oscillate(self) -> bool:
        """Tell whether the bound for any order of updates leaves an oscillation that fits."""
        setup = self.reduced.setup
        with Solver(self._monitor, repeatable=True) as solver:
            ranges = AttractorRanges(solver, setup)
            solver.require(*(ranges.has(index, MOVED) for index in range(len(setup.watched))))
            for index, ends in self._where:
                solver.require(*(ranges.has(index, end) for end in ends))
            return solver.solve()
