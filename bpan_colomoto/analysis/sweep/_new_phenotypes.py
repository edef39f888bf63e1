"""Goals that mark new phenotypes, and phenotypes as bits."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..._errors import LimitError, TimeLimitError
from ..._support._monitor import Monitor
from ...engines._goal import Goal, PhenotypeKey
from ..dynamics._system import System
from ._sweeper import Sweeper, cause_of

#: A display does without the synchronous attractors if finding them takes longer.
PATIENCE_SECONDS = 10


def against_synchronous(goal: Goal, sweeper: Sweeper, monitor: Monitor) -> Goal:
    """Return the goal with the synchronous phenotypes as its known ones."""
    try:
        counts = sweeper.synchronous_counts(goal.watched, monitor)
    except TimeLimitError:
        raise
    except LimitError as error:
        raise LimitError(f"Under synchronous updates: {cause_of(error)}") from None
    return goal._replace(known=frozenset(counts.phenotypes))


def marking_new_phenotypes(goal: Goal, sweeper: Sweeper, progress: bool) -> Goal:
    """Return a goal that also marks new phenotypes, if the synchronous ones are found in time."""
    try:
        with Monitor(progress, PATIENCE_SECONDS) as monitor:
            monitor.stage("Finding the synchronous attractors")
            return against_synchronous(goal, sweeper, monitor)
    except LimitError:
        return goal


def bits_of_nodes(nodes: Iterable[str], system: System) -> int:
    """Return the mask of the bits that encode some nodes."""
    return sum(system.machine.masks[system.index[node]] for node in nodes)


def levels_of(key: PhenotypeKey, system: System, nodes: Iterable[str]) -> tuple[Any, ...]:
    """Return the level, or ``"*"``, that a phenotype gives each of some nodes."""
    phenotype = system.phenotype(key[1], key[0])
    return tuple(phenotype[node] for node in nodes)
