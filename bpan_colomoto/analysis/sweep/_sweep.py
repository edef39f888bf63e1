"""A model under every schedule of a space."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

from ..._errors import ModelError
from ..._support._files import PathLike, check_output
from ..._support._monitor import MAX_HOURS, Monitor
from ...engines._goal import Goal, Kind, PhenotypeKey
from ...engines.sweep._tasks import TaskKind
from ...model._readouts import checked_readouts, sinks
from ...network._network import model_of
from ...schedules._schedule import Schedule
from ...schedules._space import ScheduleSpace
from ...schedules._speeds import Speeds
from ..dynamics._system import system_of
from ..spaces._attractor_space import AttractorSpace, ScheduleGroup, weight_of
from ._advice import advised
from ._checkpoint import Checkpoint, PartialSweep
from ._data import LandscapeData, Novelty, Occurrence, Pattern
from ._landscape import Landscape
from ._new_phenotypes import bits_of_nodes, levels_of, marking_new_phenotypes
from ._sweeper import Sweeper, TaskResult, check_hours

_Key = TypeVar("_Key")


def sweep(
    net: Any,
    space: ScheduleSpace | Speeds | None = None,
    sample: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    *,
    readouts: Iterable[str] | None = None,
    engine: str = "auto",
    max_hours: float | None = MAX_HOURS,
    progress: bool = True,
) -> Landscape:
    """Count the share of schedules that has each phenotype, and each spectrum of lengths.

    It analyses the schedules one by one, so it is exact only for a small model or a bounded
    space. :func:`robustness` lists the phenotypes of a large model, without their shares.

    Parameters
    ----------
    net : Network
        Or anything that :func:`load` takes.
    space : ScheduleSpace or Speeds, optional
        The schedules; by default ``ScheduleSpace(net, up_to="limit")``, which covers them all.
        A space over some of the nodes leaves the others fast.
    sample : int, optional
        Draw this many schedules, with replacement, instead of analysing all of them.
    seed : int
        The seed of the draws. The result does not depend on ``jobs`` or ``executor``.
    jobs : int, optional
        How many cores to use; all, by default.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Runs the work, for example on a cluster.
    checkpoint : str or Path, optional
        A file in which the work so far is saved. The same call resumes from it.
    readouts : list of str, optional
        Project phenotypes onto these nodes, and merge those that then agree.
    engine : {"auto", "exhaustive", "sat"}
        ``"auto"`` is exhaustive if percolation leaves at most 20 bits, and uses SAT otherwise.
    max_hours : float or None
        Refuse a sweep that is estimated to take longer. None sets no limit.
    progress : bool
        Whether long work shows a progress bar.

    Returns
    -------
    Landscape
        The share of each phenotype and of each spectrum, with a simplest schedule that gives it.

    Raises
    ------
    LimitError
        If the sweep would not finish. The message gives its size, and what to try instead.
    BpanError
        If the checkpoint cannot be written, or belongs to another question.

    Examples
    --------
    >>> land = bpan.sweep({"a": "!c", "b": "a", "c": "b"})
    >>> land.to_frame()[["lengths", "classes", "schedules"]]
      lengths  classes  schedules
    0    (4,)        4          9
    1    (2,)        1          3
    2  (2, 6)        1          1

    """
    sweeper = Sweeper(model_of(net), space, engine, jobs, executor)
    names = None if readouts is None else checked_readouts(sweeper.net, readouts)
    if checkpoint is not None:
        check_output(checkpoint, reread=True)
    check_hours(max_hours)
    with advised(sweeper, readouts=names):
        sweeper.check_model()
        all_alike = sample is None and sweeper.is_acyclic
        if all_alike:
            groups = [_single_group(sweeper.attractor_space)]
        else:
            groups = sweeper.groups(sample, seed, max_hours)
    total = sum(group.size for group in groups)
    blank = LandscapeData(sweeper.net.nodes, names, sweeper.space, sample=None, seed=None)
    if sample is not None:
        blank = replace(blank, sample=total, seed=int(seed))
    builder = _LandscapeBuilder(sweeper, blank, progress)
    so_far = PartialSweep(0, builder.empty)
    store = None
    if checkpoint is not None:
        store = Checkpoint(checkpoint, system_of(sweeper.net))
        so_far = store.resume(builder.empty)
    if all_alike:
        counts = sweeper.synchronous_counts(builder.goal.watched, Monitor())
        landscape = builder.added(builder.empty, TaskResult(groups[0], 0, 1, counts))
        if store is not None:
            store.save(PartialSweep(1, landscape))
        return Landscape(landscape)
    if so_far.landscape.weight != weight_of(groups, so_far.done):
        raise ModelError(f"{checkpoint} is a damaged checkpoint: its counts do not add up.")
    with Monitor(progress) as monitor:
        monitor.stage("Sweeping", total, "classes" if sample is None else "draws", so_far.done)
        results = sweeper.results(groups, TaskKind.LANDSCAPE, builder.goal, monitor, so_far.done)
        try:
            with closing(results):
                for result in results:
                    landscape = builder.added(so_far.landscape, result)
                    so_far = PartialSweep(so_far.done + result.size, landscape)
                    if store is not None:
                        store.save_if_due(so_far)
        finally:
            if store is not None:
                store.save(so_far)
    return Landscape(so_far.landscape)


def _single_group(space: AttractorSpace) -> ScheduleGroup:
    """Return a group of the simplest schedule alone, which represents the whole space."""
    return replace(next(space.simplest_first()), size=1, represents=space.whole())


class _LandscapeBuilder:
    """Adds the counts of tasks, which are in bits, to a landscape, which is in names and levels."""

    def __init__(self, sweeper: Sweeper, blank: LandscapeData, progress: bool) -> None:
        @cache
        def pattern(key: PhenotypeKey) -> Pattern:
            return levels_of(key, sweeper.system, blank.watched)

        self._pattern = pattern
        goal = Goal(kind=Kind.HIDDEN, watched=bits_of_nodes(blank.watched, sweeper.system))
        self.goal = marking_new_phenotypes(goal, sweeper, progress)
        self.empty = replace(blank, inputs=sweeper.net.inputs, sinks=sinks(sweeper.net))
        if self.goal.known is not None:
            synchronous = frozenset(map(pattern, self.goal.known))
            self.empty = replace(self.empty, synchronous=synchronous, novelty=Novelty(0, 0))

    def added(self, landscape: LandscapeData, result: TaskResult) -> LandscapeData:
        """Return a new landscape with the result added, so that Ctrl-C leaves the old one whole."""
        counts = result.counts
        amount = result.group.represents

        @cache
        def example(index: int) -> Schedule:
            return result.group.schedule(result.start + index)

        def merged(
            table: Mapping[_Key, Occurrence], additions: Mapping[_Key, tuple[int, int]]
        ) -> dict[_Key, Occurrence]:
            table = dict(table)
            for key, (count, first) in additions.items():
                old = table.get(key) or Occurrence(0, 0, 0, example(first))
                table[key] = Occurrence(
                    old.classes + count * amount.classes,
                    old.schedules + count * amount.schedules,
                    old.weight + count * amount.weight,
                    old.example,
                )
            return table

        phenotypes = {self._pattern(key): seen for key, seen in counts.phenotypes.items()}
        novelty = landscape.novelty
        if novelty is not None:
            novelty = Novelty(
                novelty.phenotype + counts.new * amount.weight,
                novelty.fixed_point + counts.fitting_new * amount.weight,
            )
        return replace(
            landscape,
            spectra=merged(landscape.spectra, counts.spectra),
            phenotypes=merged(landscape.phenotypes, phenotypes),
            unsteady=landscape.unsteady.union(map(self._pattern, counts.unsteady)),
            steady=landscape.steady.union(map(self._pattern, counts.steady)),
            steady_states=counts.steady_states,
            novelty=novelty,
        )
