"""Testing observations under many timings at once, and under one schedule with a replay."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._errors import LimitError, TimeLimitError, unconfirmed
from ..._support._monitor import Monitor
from ...engines._jit import Array
from ...engines.runs._properties import Ending, RunProperty
from ...engines.runs._runner import UNKNOWN, Runner, Span
from ...engines.runs._tasks import chunks
from ...model._model import Levels
from ...model._where import matches_where
from ...schedules._checked_space import CheckedList
from ...schedules._schedule import Schedule
from ..runs._fate_search import reaching_run
from ..spaces._binding import run_space_of
from ..spaces._reduced_model import Run
from ._observations import Observation

#: Under one schedule, up to so many initial states are enumerated, or else drawn.
_STARTS_TRIED = 2**18


class Check(NamedTuple):
    """One observation, as a task takes it."""

    runner: Runner
    #: The choices of the runner's runs that a timing gives, and their columns in the timing.
    choices: list[int]
    columns: list[int]
    end: RunProperty
    negated: bool
    #: Whether a timing also gives the initial state. Otherwise all initial states are simulated.
    searches_start: bool

    def apply(self, timings: Array, monitor: Monitor) -> tuple[Array, bool]:
        """Return under which timings it holds, and whether it is undecided under any."""
        runner = self.runner
        choices = np.zeros((2 * runner.nodes, len(timings)), np.int32)
        choices[self.choices] = timings.T[self.columns]
        if self.searches_start:
            ends = runner.ends_of(choices.T, monitor)
            reached = self.end.matches(ends)
            unclosed = ends[:, 0] == UNKNOWN
        else:
            runs = Span(0, len(timings) * runner.starts, None, choices[runner.nodes :].T)
            spans = chunks(runner, runs, runner.chunk)
            flags = np.hstack([runner.outcomes(span, self.end.where, monitor) for span in spans])
            reached, unclosed = (row.reshape(len(timings), -1).any(axis=1) for row in flags)
        holds = ~reached & ~unclosed if self.negated else reached
        return holds, bool((unclosed & ~reached).any())


#: Some checks by the numbers of their observations, and some timings.
CheckTask = tuple[Mapping[int, Check], Array]


def all_hold(task: CheckTask, monitor: Monitor | None = None) -> tuple[Array, list[int]]:
    """Return under which timings all the checks hold, and those that were undecided under any."""
    checks, timings = task
    passing = np.arange(len(timings))
    undecided = []
    for i, check in checks.items():
        if not len(passing):
            break
        holds, is_undecided = check.apply(timings[passing], monitor or Monitor())
        passing = passing[holds]
        if is_undecided:
            undecided.append(i)
    return np.bincount(passing, minlength=len(timings)) > 0, undecided


class Evaluation(NamedTuple):
    """An observation under one schedule."""

    #: None if it is undecided.
    holds: bool | None = None
    #: The run that decides it, or else the first: its initial state, and the end of its nodes.
    start: Mapping[str, int] = Levels()
    ends: Mapping[str, Any] | None = None


def evaluation(observation: Observation, schedule: Schedule, monitor: Monitor) -> Evaluation:
    """Test an observation from all its initial states, and replay one run on the whole model."""
    _, reduced, where, negated, _ = observation
    try:
        start = _reaching_start(observation, schedule, monitor)
    except TimeLimitError:
        raise
    except LimitError:
        return Evaluation()
    ends = dict(zip(reduced.readouts, reduced.replayed(Run(start or {}, schedule), monitor)))
    if matches_where(ends, where) != (start is not None):
        raise unconfirmed(schedule)
    visible = Levels({node: end for node, end in ends.items() if node in reduced.model.max_levels})
    return Evaluation((start is not None) != negated, start or {}, visible)


def _reaching_start(
    observation: Observation, schedule: Schedule, monitor: Monitor
) -> Mapping[str, int] | None:
    """Return an initial state that has the end; None if none has. Raise LimitError if undecided."""
    reduced = observation.reduced
    runner = reduced.under(schedule)
    seed = None if runner.starts <= _STARTS_TRIED else 0
    end = reduced.run_property(Ending.WITH, observation.where)
    is_decided = seed is None
    for span in chunks(runner, Span(0, min(runner.starts, _STARTS_TRIED), seed), runner.chunk):
        reached, unclosed = runner.outcomes(span, end.where, monitor)
        if reached.any():
            return reduced.start_of(runner.run_at(span.first + int(reached.argmax()), seed))
        is_decided = is_decided and not unclosed.any()
    if is_decided:
        return None
    if seed is None:
        raise LimitError("Some runs close no cycle.")
    run = reaching_run(run_space_of(CheckedList([schedule]), reduced), observation.where, monitor)
    return None if run is None else run.start
