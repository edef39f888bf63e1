"""The simulations that find phenotypes before any solver is asked."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._errors import unconfirmed
from ..._support._monitor import Monitor
from ..._support._words import OSCILLATES
from ...engines._jit import Array
from ...engines.proofs._any_order import Ends
from ...engines.runs._properties import Ending, RunProperty
from ...engines.runs._runner import MOVED, Runner
from ...engines.runs._shrinking import shrunk_together
from ...schedules._schedule import Schedule
from ..spaces._reduced_model import ReducedModel, Run
from ..spaces._run_space import RunSpace

_ORBIT_STATES = 8


def exact_target(ends: Ends) -> RunProperty:
    """Return the property of ending with one phenotype."""
    return RunProperty(Ending.WITH, tuple((index, (end,)) for index, end in enumerate(ends)))


def reached_from(
    states: Array, candidates: Array, simulate: Callable[[Array, Array], Array], target: RunProperty
) -> Array:
    """Tell under which candidate schedules the run from one of some states ends in a target."""
    starts = np.tile(states, (len(candidates), 1))
    ends = simulate(starts, candidates.repeat(len(states), axis=0))
    return np.asarray(target.matches(ends).reshape(len(candidates), -1).any(axis=1))


def simplified(space: RunSpace, schedule: Schedule, accepts: Callable[[Array], Array]) -> Schedule:
    """Make nodes of a member faster, for as long as some candidate is accepted."""
    (simpler,) = shrunk_together([space.simpler(schedule)], lambda rows: {0: accepts(rows[0])})
    return simpler


def ends_of(reduced: ReducedModel, phenotype: Mapping[str, Any]) -> Ends:
    """Return the read-outs of a phenotype as the engines have them, with 0 for a fixed node."""
    fixed = reduced.system.net.fixed
    levels = (0 if node in fixed else phenotype[node] for node in reduced.readouts)
    return tuple(MOVED if level == OSCILLATES else level for level in levels)


def random_states(reduced: ReducedModel, count: int, generator: np.random.Generator) -> Array:
    """Draw states of a reduced model, as rows of initial choices."""
    radices = [len(levels) for levels in reduced.setup.starts]
    return generator.integers(radices, size=(count, len(radices)), dtype=np.int32)


def seconds_to_simulate(runner: Runner, runs: int) -> float:
    """Estimate the time of some runs."""
    return 5e-4 + runs * (4e-8 * runner.nodes + 3e-9 * runner.cost)


class Example(NamedTuple):
    """A phenotype, a run that starts on an attractor with it, and some states of that attractor."""

    ends: Ends
    run: Run
    #: Rows of initial choices. Runs from them often reach the same phenotype under other schedules.
    orbit: Array


def checked_example(reduced: ReducedModel, run: Run, ends: Ends, monitor: Monitor) -> Example:
    """Replay a run with the separate simulator, which must confirm its phenotype."""
    simulator, state, moved = reduced.end_of(run, monitor)
    phenotype = reduced.system.phenotype(state, moved)
    if ends_of(reduced, phenotype) != ends:
        raise unconfirmed(run)
    later = simulator.trace(state, 1, _ORBIT_STATES - 1, monitor) if moved else ()
    states = [reduced.system.decode(state) for state in dict.fromkeys([state, *later])]
    orbit = np.array([reduced.start_choices(levels) for levels in states], np.int32)
    return Example(ends, Run(states[0], run.schedule), orbit)
