"""Finding a schedule under which some initial state has a fate, or under which none has.

Each search returns None if it proves that the space has no such schedule. It raises
``LimitError`` if runs that close no cycle leave that open.
"""

from __future__ import annotations

from contextlib import closing

from ..._errors import LimitError
from ..._support._monitor import Monitor
from ..._support._switches import SWITCHES
from ...engines.runs._properties import Ending
from ...engines.sat._solver import Solver
from ...model._where import Where
from ...schedules._checked_space import CheckedList
from ..spaces._binding import run_space_of
from ..spaces._reduced_model import Run
from ..spaces._run_space import RunSpace
from ._proofs import JointProver, NamedRunProperty, decided
from ._turns import completed


def _undecided() -> LimitError:
    return LimitError("Some runs close no cycle, so their fate is undecided.")


def reaching_run(run_space: RunSpace, where: Where, monitor: Monitor) -> Run | None:
    """Return a run that ends with ``where``."""
    return _refuting_run(run_space, NamedRunProperty(Ending.WITHOUT, where), monitor)


def avoiding_run(run_space: RunSpace, where: Where, monitor: Monitor) -> Run | None:
    """Return a run under whose schedule no initial state ends with ``where``."""
    reduced = run_space.reduced
    if reduced.start_count == 1 or reduced.forced.always_matching(where):
        return _refuting_run(run_space, NamedRunProperty(Ending.WITH, where), monitor)
    if run_space.run_count <= SWITCHES.max_exact_runs:
        return _avoiding_by_enumeration(run_space, where, monitor)
    return _avoiding_by_solver(run_space, where, monitor)


def _refuting_run(run_space: RunSpace, named: NamedRunProperty, monitor: Monitor) -> Run | None:
    with closing(decided(run_space, [named], monitor)) as results:
        for _, result in results:
            return result.counterexample
    raise _undecided()


def _avoiding_by_enumeration(run_space: RunSpace, where: Where, monitor: Monitor) -> Run | None:
    """Simulate every initial state under every schedule, simplest first."""
    conditions = run_space.reduced.run_property(Ending.WITH, where).where
    n_starts = run_space.reduced.start_count
    is_undecided = False
    for group in run_space.groups(None, 0):
        step = n_starts * max(1, group.runner.chunk // n_starts)
        for first in range(0, group.size, step):
            span = group.span(first, min(step, group.size - first))
            flags = group.runner.outcomes(span, conditions, monitor)
            reached, unclosed = (row.reshape(-1, n_starts).any(axis=1) for row in flags)
            avoided = ~reached & ~unclosed
            if avoided.any():
                return group.run(first + n_starts * int(avoided.argmax()))
            is_undecided = is_undecided or not reached.all()
    if is_undecided:
        raise _undecided()
    return None


def _avoiding_by_solver(run_space: RunSpace, where: Where, monitor: Monitor) -> Run | None:
    """The solver is told of an initial state once that has the fate under one of its answers."""
    reduced = run_space.reduced
    always = reduced.run_property(Ending.WITH, where)
    claims = [(run_space.from_start({}), always)]
    with Solver(monitor) as solver:
        prover = JointProver(solver, monitor)
        while result := completed(prover.decide(claims)):
            if result.counterexample is None:
                return None
            offered = run_space_of(CheckedList([result.counterexample.schedule]), reduced)
            reaching = reaching_run(offered, where, monitor)
            if reaching is None:
                return result.counterexample
            claims.append((run_space.from_start(reaching.start), always))
    raise _undecided()
