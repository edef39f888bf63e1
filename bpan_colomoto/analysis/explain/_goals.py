"""From an outcome to what the engines look for: the one place that tells outcomes apart."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..._errors import ArgumentError
from ..._support._monitor import Monitor
from ..._support._words import OSCILLATES
from ...engines._goal import NEVER, NEW, Goal, Kind
from ...model._model import Levels
from ...model._readouts import checked_readouts
from ...model._where import checked_where, values_of
from ..dynamics._attractors import Attractor
from ..dynamics._system import System
from ..robustness._outcomes import Negation, NewFixedPoint, NewPhenotype, NoCycles, Phenotype
from ..runs._fate import Outcome
from ..sweep._new_phenotypes import against_synchronous, bits_of_nodes, levels_of
from ..sweep._sweeper import Sweeper


class CheckedOutcome(NamedTuple):
    """An outcome on one model."""

    #: Makes the goal, which may take a search. It returns None if the fixed nodes rule it out.
    goal: Callable[[Monitor], Goal | None]
    #: Whether an attractor fits the goal, judged on its names and levels.
    fits: Callable[[Attractor, Goal], bool]
    #: Whether it is a new fixed point, for which a solver can choose the schedule.
    hidden: bool = False


def checked_outcome(outcome: Outcome, sweeper: Sweeper) -> CheckedOutcome:
    """Check an outcome against a model."""
    system = sweeper.system
    if isinstance(outcome, Negation):
        positive = checked_outcome(outcome.outcome, sweeper)

        def negated_goal(monitor: Monitor) -> Goal:
            goal = positive.goal(monitor) or NEVER
            return goal._replace(negated=not goal.negated)

        return CheckedOutcome(negated_goal, positive.fits)
    if isinstance(outcome, NewPhenotype):
        names = sweeper.net.nodes if outcome.readouts is None else outcome.readouts
        readouts = checked_readouts(sweeper.net, names)

        def is_new(attractor: Attractor, goal: Goal) -> bool:
            known = {levels_of(key, system, readouts) for key in goal.known or ()}
            return tuple(attractor[node] for node in readouts) not in known

        base = Goal(mark=NEW, watched=bits_of_nodes(readouts, system))
        return CheckedOutcome(lambda monitor: against_synchronous(base, sweeper, monitor), is_new)
    if isinstance(outcome, NoCycles):
        goal = Goal(kind=Kind.CYCLE, negated=True)
        return CheckedOutcome(lambda _: goal, lambda attractor, _: attractor.length > 1)
    if isinstance(outcome, NewFixedPoint | Phenotype):
        hidden = isinstance(outcome, NewFixedPoint)
        wanted = _some_attractor(outcome, Kind.HIDDEN if hidden else Kind.ANY, system)
        return CheckedOutcome(
            lambda _: wanted, lambda attractor, _: outcome.matches(attractor), hidden
        )
    raise ArgumentError(
        "The outcome must be NewPhenotype(), NewFixedPoint(), Phenotype(where), Fate(where) or "
        f"NoCycles(), or the negation of one with ~, not {outcome!r}."
    )


def _some_attractor(outcome: NewFixedPoint | Phenotype, kind: Kind, system: System) -> Goal | None:
    """Return the goal of an outcome's ``where``; None if a fixed node or an input rules it out."""
    net = system.net
    where = checked_where(net, outcome.where, net.nodes) if outcome.where else Levels()
    tests = []
    for node, wanted in where.items():
        word = system.machine.words[system.index[node]]
        mask = system.machine.masks[system.index[node]]
        values = [
            value for value in values_of(wanted) if value != OSCILLATES or node not in net.inputs
        ]
        if not values or net.fixed.get(node, values[0]) not in values:
            return None
        if word:
            keys = (
                (mask, 0) if value == OSCILLATES else (0, value << word.start) for value in values
            )
            tests.append((mask, tuple(keys)))
    return Goal(tuple(tests), kind)
