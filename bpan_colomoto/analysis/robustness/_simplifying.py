"""Making single nodes of an example faster, while some attractor still has its phenotype."""

from __future__ import annotations

from collections.abc import Generator
from functools import partial

import numpy as np

from ..._support._monitor import Monitor
from ...engines.proofs._any_order import all_but
from ...schedules._checked_space import CheckedList
from ..spaces._binding import run_space_of
from ..spaces._reduced_model import Run
from ..spaces._run_space import RunSpace
from ._part_search import first_example
from ._simulations import (
    Example,
    checked_example,
    exact_target,
    random_states,
    reached_from,
    simplified,
)

#: The candidates are simulated from so many random states at first, and then from more.
_STATE_COUNTS = (24, 200)
_SOLVER_SECONDS = 0.3


def simpler_example(
    space: RunSpace, example: Example, generator: np.random.Generator, monitor: Monitor
) -> Generator[float, None, Example | None]:
    """Return an example with faster nodes, or None. Simulation comes first, and then the solver."""
    reduced = space.reduced
    ends = example.ends
    target = exact_target(ends)
    schedule = example.run.schedule
    simulate = partial(space.candidate_ends, monitor=monitor)
    for count in _STATE_COUNTS:
        states = np.concatenate([example.orbit, random_states(reduced, count, generator)])
        accepts = partial(reached_from, states, simulate=simulate, target=target)
        simpler = simplified(space, schedule, accepts)
        yield 3e-3 + 1e-7 * len(states) * len(reduced.nodes) * (25 + len(schedule.nodes))
        if simpler != schedule:
            runs = [Run(reduced.start_of(state), simpler) for state in states]
            hits = target.matches(reduced.ends(runs, monitor))
            return checked_example(reduced, runs[int(hits.argmax())], ends, monitor)
    if not (faster := list(space.faster(schedule))):
        return None
    neighbours = run_space_of(CheckedList(faster), reduced)
    others = all_but(reduced.setup, target.where)
    found = yield from first_example(neighbours, others, None, monitor, patience=_SOLVER_SECONDS)
    return found or None
