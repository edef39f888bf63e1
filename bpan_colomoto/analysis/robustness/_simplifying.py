"""Making single nodes of an example faster, while some attractor still has its phenotype."""

from __future__ import annotations

from collections.abc import Generator, Mapping
from functools import partial

import numpy as np

from ..._support._monitor import Monitor
from ...engines._jit import Array
from ...engines.proofs._any_order import all_but
from ...engines.runs._shrinking import shrunk_together
from ...schedules._checked_space import CheckedList
from ..spaces._binding import run_space_of
from ..spaces._reduced_model import Run
from ..spaces._run_space import RunSpace
from ._part_search import first_example
from ._simulations import Example, Target, checked_example, random_states

#: The candidates are simulated from so many random states at first, and then from more.
_STATE_COUNTS = (24, 200)
_SOLVER_SECONDS = 0.3


def simpler_example(
    space: RunSpace, example: Example, generator: np.random.Generator, monitor: Monitor
) -> Generator[float, None, Example | None]:
    """Return an example with faster nodes, or None. Simulation comes first, and then the solver."""
    reduced = space.reduced
    ends = example.ends
    target = Target.exactly(ends)
    schedule = example.run.schedule
    for count in _STATE_COUNTS:
        states = np.concatenate([example.orbit, random_states(reduced, count, generator)])
        reaches = partial(_reaches, space, target, states, monitor)
        (simpler,) = shrunk_together([space.simpler(schedule)], reaches)
        yield 3e-3 + 1e-7 * len(states) * len(reduced.nodes) * (25 + len(schedule.nodes))
        if simpler != schedule:
            runs = [Run(reduced.start_of(state), simpler) for state in states]
            hits = target.holds(reduced.ends(runs, monitor))
            return checked_example(reduced, runs[int(hits.argmax())], ends, monitor)
    if not (faster := list(space.faster(schedule))):
        return None
    neighbours = run_space_of(CheckedList(faster), reduced)
    others = all_but(reduced.setup, target.allowed)
    found = yield from first_example(neighbours, others, None, monitor, patience=_SOLVER_SECONDS)
    return found or None


def _reaches(
    space: RunSpace,
    target: Target,
    states: Array,
    monitor: Monitor,
    candidates: Mapping[int, Array],
) -> dict[int, Array]:
    """Tell under which candidates of one search the run from some state ends in the target."""
    (schedules,) = candidates.values()
    starts = np.tile(states, (len(schedules), 1))
    ends = space.candidate_ends(starts, schedules.repeat(len(states), axis=0), monitor)
    return {0: np.asarray(target.holds(ends).reshape(len(schedules), -1).any(axis=1))}
