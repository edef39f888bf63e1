"""Looking outside a space, for wider speeds that break what was proved within it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import chain

from ..._support._monitor import Monitor
from ...engines.runs._properties import Ending
from ...model._where import Where
from ...schedules._block_parallel import BlockParallel
from ...schedules._schedule import Schedule
from ...schedules._speeds import Speeds
from ..spaces._reduced_model import ReducedModel, Run
from ..spaces._speed_runs import SpeedRunSpace
from ._counting import RunCounter, draws_for

#: Ever wider choices of slowness, each with a period that divides 960.
WIDER_SPEEDS = (
    (1, 2, 3, 4),
    (1, 2, 3, 4, 5),
    (1, 2, 3, 4, 5, 6),
    (1, 2, 4, 8),
    (1, 2, 4, 8, 16),
    (1, 2, 4, 8, 16, 32, 64),
    (1, 2, 64),
)
_DRAWS = 2**14


def breaking_runs(
    reduced: ReducedModel, wanted: Sequence[Where], monitor: Monitor
) -> Iterator[tuple[int, Run]]:
    """The place of each ``where`` that some drawn run lacks, with that run, shrunk."""
    left = dict(enumerate(wanted))
    for step, choices in enumerate(WIDER_SPEEDS):
        if not left:
            return
        reduced = reduced.on([*dict.fromkeys(node for where in left.values() for node in where)])
        for i, run in _drawn(reduced, reduced.model.nodes, choices, left, monitor.silent()):
            assert isinstance(run.schedule, BlockParallel)
            own, slowed = {i: left.pop(i)}, [*run.schedule.slowed]
            # Among its few slowed nodes, draws find a milder timing that was too rare before.
            milder = (
                _drawn(reduced, slowed, c, own, monitor.silent()) for c in WIDER_SPEEDS[:step]
            )
            yield next(chain.from_iterable(milder if slowed else ()), (i, run))


def _drawn(
    reduced: ReducedModel,
    nodes: Sequence[str],
    choices: Sequence[int],
    wanted: Mapping[int, Where],
    monitor: Monitor,
) -> Iterator[tuple[int, Run]]:
    wider = SpeedRunSpace(Speeds(nodes, default=choices))
    counter = RunCounter(reduced, wider, draws_for(reduced, wider, None, _DRAWS, _DRAWS), 0)
    distinct = counter.finish(monitor).distinct()
    for i, where in [*wanted.items()]:
        breaks = partial(reduced.run_property(Ending.WITH, where).broken, baselines=distinct.ends)
        if (broken := breaks(distinct.ends)).any():
            run = counter.run(distinct.firsts[broken.argmax()])
            yield i, wider.shrunk(reduced, [run], [breaks], monitor)[0]


def slowest_in(schedule: Schedule) -> int:
    assert isinstance(schedule, BlockParallel)
    return max(map(len, schedule.oblocks), default=1)
