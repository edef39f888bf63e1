"""The sweep engine as one of several searches: every schedule in turn, simplest first."""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..._support._monitor import Monitor, pass_on_interrupt
from ...engines._goal import Goal, PhenotypeKey
from ...engines.proofs._any_order import Ends
from ...engines.sweep._tasks import TaskKind
from ...model._model import Model
from ...schedules._schedule import Schedule
from ..dynamics._attractors import Attractors
from ..dynamics._searches import Search
from ..spaces._attractor_space import ScheduleGroup
from ..spaces._reduced_model import ReducedModel, Run
from ..sweep._new_phenotypes import bits_of_nodes
from ..sweep._sweeper import Sweeper, TaskResult
from ._evidence import Evidence
from ._part_search import OnSighting
from ._simulations import ends_of
from ._turns import Steps

_SHORTEST_STRETCH = 0.1


class Stretch(NamedTuple):
    """The schedules of a group from ``start`` up to ``stop``, and their estimated seconds."""

    group: ScheduleGroup
    start: int
    stop: int
    seconds: float

    def results(
        self, sweeper: Sweeper, kind: TaskKind, goal: Goal, monitor: Monitor
    ) -> closing[Generator[TaskResult]]:
        """Return the results of its tasks, in order, as a context."""
        group = replace(self.group, size=self.stop)
        return closing(sweeper.results([group], kind, goal, monitor.silent(), self.start))

    def phenotypes(
        self, sweeper: Sweeper, goal: Goal, monitor: Monitor
    ) -> tuple[Counter[PhenotypeKey], dict[PhenotypeKey, int]]:
        """Return how many of its schedules have each phenotype, and the index of the first."""
        counts = Counter[PhenotypeKey]()
        first_indices: dict[PhenotypeKey, int] = {}
        with self.results(sweeper, TaskKind.LANDSCAPE, goal, monitor) as results:
            for result in results:
                for key, (count, first) in result.counts.phenotypes.items():
                    counts[key] += count
                    first_indices.setdefault(key, result.start + first)
        return counts, first_indices

    def first_hit(self, sweeper: Sweeper, goal: Goal, monitor: Monitor) -> Schedule | None:
        """Return its first schedule that meets a goal."""
        with self.results(sweeper, TaskKind.FIRST_HIT, goal, monitor) as results:
            for result in results:
                if result.counts.first_hit is not None:
                    return self.group.schedule(result.start + result.counts.first_hit)
        return None


def stretches(sweeper: Sweeper) -> Iterator[Stretch]:
    """Cut a space into stretches, which grow with the time spent."""
    spent = 0.0
    for group in sweeper.attractor_space.simplest_first():
        seconds_each = sweeper.seconds_per_schedule(group.period)
        start = 0
        while start < group.size:
            size = max(1, int(max(_SHORTEST_STRETCH, spent / 4) / seconds_each))
            stop = min(start + size, group.size)
            seconds = 1e-3 + (stop - start) * seconds_each
            yield Stretch(group, start, stop, seconds)
            spent += seconds
            start = stop


def sweeping(
    sweeper: Sweeper, evidence: Evidence, on_sighting: OnSighting, monitor: Monitor
) -> Steps:
    """Analyse every schedule of a reduced model. Report the phenotypes, and their losses."""
    reduced = evidence.space.reduced
    goal = Goal(watched=bits_of_nodes(reduced.readouts, sweeper.system))

    def ends_of_key(key: PhenotypeKey) -> Ends:
        oscillating, levels = key
        return ends_of(reduced, sweeper.system.phenotype(levels, oscillating))

    in_every_schedule: list[PhenotypeKey] | None = None
    for stretch in stretches(sweeper):
        if sweeper.attractor_space.parallel:
            evidence.swept_up_to = stretch.group.slowed - 1
        counts, first_indices = stretch.phenotypes(sweeper, goal, monitor)
        for key in sorted(counts, key=lambda key: (first_indices[key], key)):
            ends = ends_of_key(key)
            index = first_indices[key]
            on_sighting(ends, partial(_run_with, reduced, ends, stretch.group, index, monitor))
        if in_every_schedule is None:
            in_every_schedule = sorted(counts)
        for key in [k for k in in_every_schedule if counts[k] < stretch.stop - stretch.start]:
            in_every_schedule.remove(key)
            persistence = evidence.persistence.get(ends_of_key(key))
            if persistence is not None and evidence.is_open(ends_of_key(key)):
                lacking = Goal(((goal.watched, (key,)),), negated=True)
                persistence.counterexample = stretch.first_hit(sweeper, lacking, monitor)
        yield stretch.seconds
    for ends in evidence.persistence.keys() & map(ends_of_key, in_every_schedule or ()):
        evidence.persistence[ends].always = True


def attractors_under(
    net: Model, schedule: Schedule, monitor: Monitor, limit: int | None = None
) -> Attractors:
    """List the attractors of one schedule. Only ``limit`` cuts the list without an error."""
    attractors = Search(net, schedule).attractors(None, limit, monitor.silent())
    pass_on_interrupt(attractors.stopped)
    monitor.tick()
    return attractors


def _run_with(
    reduced: ReducedModel, ends: Ends, group: ScheduleGroup, index: int, monitor: Monitor
) -> Run:
    """Return a run that ends with a phenotype, under a schedule that is known to have it."""
    schedule = group.schedule(index)
    attractors = attractors_under(reduced.net, schedule, monitor)
    attractor = next(found for found in attractors if ends_of(reduced, found) == ends)
    state = attractor.scheduled.system.decode(attractor.first)
    return Run({node: state[node] for node in reduced.nodes}, schedule)
