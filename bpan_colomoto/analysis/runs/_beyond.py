"""The search outside a space, for a schedule that refutes what was proved within the space."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain

from ..._errors import TimeLimitError
from ..._support._monitor import Monitor
from ...engines.runs._properties import Ending
from ...model._model import Model
from ...model._where import Where
from ...schedules._block_parallel import BlockParallel
from ...schedules._checked_space import CheckedSpeeds
from ...schedules._schedule import Schedule
from ...schedules._speeds import Speeds
from ..spaces._reduced_model import ReducedModel, Run
from ..spaces._speed_runs import SpeedRunSpace
from ._counting import RunCounter, draws_for
from ._proofs import NamedRunProperty, decided

#: Choices of slowness, narrowest first, each with a period that divides 960.
WIDER_SPEEDS = (
    (1, 2, 3, 4),
    (1, 2, 3, 4, 5),
    (1, 2, 3, 4, 5, 6),
    (1, 2, 4, 8),
    (1, 2, 4, 8, 16),
    (1, 2, 4, 8, 16, 32, 64),
    (1, 2, 64),
)
#: The runs that are drawn from each wider space.
_DRAWS = 2**14
#: How many of the narrowest spaces the prover tries for a milder counterexample, and how long each.
_MILDER_SPACES = 3
_MILDER_SECONDS = 1


def wider_spaces(net: Model) -> Iterator[CheckedSpeeds]:
    """Yield the spaces that are tried outside the user's, narrowest first."""
    for slownesses in WIDER_SPEEDS:
        yield CheckedSpeeds(Speeds(net.nodes, default=slownesses))


def breaking_runs(
    reduced: ReducedModel, wanted: Sequence[Where], monitor: Monitor
) -> Iterator[tuple[int, Run]]:
    """Yield the index of each wanted end that a run with wider speeds lacks, and that run."""
    unbroken = dict(enumerate(wanted))
    monitor = monitor.silent()
    narrower: list[CheckedSpeeds] = []
    for space in wider_spaces(reduced.model):
        if not unbroken:
            return
        reduced = reduced.on(list(dict.fromkeys(chain(*unbroken.values()))))
        wider = SpeedRunSpace(space, reduced)
        counter = RunCounter(wider, draws_for(wider, None, _DRAWS, _DRAWS), 0)
        distinct = counter.finish(monitor).distinct()
        for i, where in list(unbroken.items()):
            run_property = reduced.run_property(Ending.WITH, where)
            breaks = partial(run_property.broken, baselines=distinct.ends)
            if (broken := breaks(distinct.ends)).any():
                drawn = wider, counter.run(distinct.firsts[broken.argmax()])
                run_space, run = _milder_run(reduced, unbroken.pop(i), narrower, monitor) or drawn
                yield i, run_space.shrunk([run], [breaks], Monitor())[0]
        narrower.append(space)


def _milder_run(
    reduced: ReducedModel, where: Where, spaces: Sequence[CheckedSpeeds], monitor: Monitor
) -> tuple[SpeedRunSpace, Run] | None:
    """Return a run that lacks ``where`` in a narrower space, where it was too rare to be drawn."""
    named = [NamedRunProperty(Ending.WITH, where)]
    for space in spaces[:_MILDER_SPACES]:
        run_space = SpeedRunSpace(space, reduced)
        with suppress(TimeLimitError):
            for _, (run,) in list(decided(run_space, named, monitor.within(_MILDER_SECONDS))):
                if run is not None:
                    return run_space, run
    return None


def slowest_in(schedule: Schedule) -> int:
    """Return the largest slowness of any node."""
    assert isinstance(schedule, BlockParallel)
    return max(map(len, schedule.oblocks), default=1)
