"""Which experiments constrain the speeds only through artefacts of deterministic updating."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from enum import Enum, auto

from ..._errors import TimeLimitError
from ..._support._monitor import Monitor
from ...model._where import matches_where
from ..modes._lockstep import other_fates
from ..runs._counting import RunCounter
from ..spaces._reduced_model import UNCLOSED
from ._problem import FitProblem

_DRAWS = 2048


class Artefact(Enum):
    """The role of artefacts in the runs of one experiment."""

    NONE = auto()
    #: Every run that contradicts the experiment ends in an artefact.
    AVOIDED = auto()
    #: Every run that agrees with the experiment ends in an artefact.
    NEEDED = auto()
    UNDETERMINED = auto()


def artefacts_of(
    problem: FitProblem, subset: Sequence[int], monitor: Monitor
) -> dict[int, Artefact]:
    """Classify some observations in order, for as long as the time lasts."""
    roles = dict.fromkeys(subset, Artefact.UNDETERMINED)
    with suppress(TimeLimitError):
        for i in subset:
            roles[i] = _role(problem, i, monitor.silent())
            monitor.tick(1)
    return roles


def _role(problem: FitProblem, number: int, monitor: Monitor) -> Artefact:
    """Compare the fates of some drawn runs with those that the other update modes reach."""
    _, reduced, where, negated, _ = problem.observations[number]
    if not set(where) <= set(reduced.model.nodes):  # the other modes could miss via and order
        return Artefact.UNDETERMINED
    distinct = RunCounter(problem.run_spaces[number], _DRAWS, 0).finish(monitor).distinct()
    agreeing = []
    contradicting = []
    for fate in dict.fromkeys(map(reduced.fate, distinct.ends.tolist())):
        if UNCLOSED in fate:
            continue
        if matches_where(dict(zip(reduced.readouts, fate)), where) != negated:
            agreeing.append(fate)
        else:
            contradicting.append(fate)
    others = other_fates(reduced, [*agreeing, *contradicting], monitor)
    if contradicting and all(map(others.lockstep, contradicting)):
        return Artefact.AVOIDED
    if agreeing and all(map(others.lockstep, agreeing)):
        return Artefact.NEEDED
    is_known = all(others.lockstep(fate) is not None for fate in [*agreeing, *contradicting])
    return Artefact.NONE if is_known else Artefact.UNDETERMINED
