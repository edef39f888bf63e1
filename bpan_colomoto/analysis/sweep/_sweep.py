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
from ...schedules._space import ScheduleSpace
from ...schedules._speeds import Speeds
from ..dynamics._system import system_of
from ..spaces._attractor_space import ScheduleGroup, weight_of
from ._advice import advised
from ._checkpoint import Checkpoint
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
    """Which phenotypes and attractor lengths occur, and under what share of the schedules.

    Parameters
    ----------
    net : Network
        Or anything that :func:`load` takes.
    space : ScheduleSpace or Speeds, optional
        The schedules; by default ``ScheduleSpace(net, up_to="limit")``, which covers them all.
        A space over some of the nodes leaves the others fast.
    sample : int, optional
        Draw this many schedules, with replacement, in place of taking them all.
    seed : int
        The seed of the draws. The result does not depend on ``jobs`` or ``executor``.
    jobs : int, optional
        How many cores to use; all, by default.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Runs the work, as on a cluster.
    checkpoint : str or Path, optional
        A file that keeps the work so far. The same call resumes from it.
    readouts : list of str, optional
        Cut phenotypes down to these nodes, and merge those that then agree.
    engine : {"auto", "exhaustive", "sat"}
        ``"auto"`` takes the compiled kernel up to 20 bits that do not settle, and SAT above.
    max_hours : float or None
        Refuse a sweep that is estimated to take longer. None refuses none.
    progress : bool
        Whether long work shows a progress bar.

    Returns
    -------
    Landscape
        The share of each phenotype and of each spectrum, with a simplest schedule that gives it.

    Raises
    ------
    LimitError
        If the sweep would not finish, with its size and calls that do.
    BpanError
        If the checkpoint cannot be written, or is of another model, space, sample or read-outs.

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
        alike = sample is None and sweeper.is_acyclic
        groups = [_one_for_all(sweeper)] if alike else sweeper.groups(sample, seed, max_hours)
    total = sum(group.size for group in groups)
    draws, seeded = (None, None) if sample is None else (total, int(seed))
    counter = _Counter(
        sweeper, LandscapeData(sweeper.net.nodes, names, sweeper.space, draws, seeded), progress
    )
    # One variable holds both, so that Ctrl-C cannot come between their updates.
    state = 0, counter.empty
    keeper = None if checkpoint is None else Checkpoint(checkpoint, system_of(sweeper.net))
    if keeper is not None:
        state = keeper.resume(state[1])
    if alike:
        tally = sweeper.synchronous_counts(counter.goal.watched, Monitor())
        land = counter.added(counter.empty, TaskResult(groups[0], 0, 1, tally))
        if keeper is not None:
            keeper.save(1, land)
        return Landscape(land)
    if state[1].weight != weight_of(groups, state[0]):
        raise ModelError(f"{checkpoint} is a damaged checkpoint: its counts do not add up.")
    with Monitor(progress) as monitor:
        monitor.stage("Sweeping", total, "classes" if sample is None else "draws", state[0])
        try:
            with closing(
                sweeper.results(groups, TaskKind.LANDSCAPE, counter.goal, monitor, state[0])
            ) as results:
                for result in results:
                    state = state[0] + result.size, counter.added(state[1], result)
                    if keeper is not None:
                        keeper.save_if_due(*state)
        finally:
            if keeper is not None:
                keeper.save(*state)
    return Landscape(state[1])


def _one_for_all(sweeper: Sweeper) -> ScheduleGroup:
    """The simplest schedule, standing for the whole space."""
    return replace(
        next(sweeper.attractor_space.simplest_first()),
        size=1,
        represents=sweeper.attractor_space.whole(),
    )


class _Counter:
    """Adds what tasks find, in bits, to a landscape, in names and levels."""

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

    def added(self, land: LandscapeData, result: TaskResult) -> LandscapeData:
        """A new landscape, so that Ctrl-C leaves the old one whole."""
        tally, each = result.counts, result.group.represents
        example = cache(lambda first: result.group.schedule(result.start + first))

        def merged(
            table: Mapping[_Key, Occurrence], counts: Mapping[_Key, tuple[int, int]]
        ) -> dict[_Key, Occurrence]:
            table = dict(table)
            for key, (count, first) in counts.items():
                old = table.get(key) or Occurrence(0, 0, 0, example(first))
                classes, schedules, weight = (a + count * b for a, b in zip(old[:3], each))
                table[key] = Occurrence(classes, schedules, weight, old.example)
            return table

        phenotypes = {self._pattern(key): own for key, own in tally.phenotypes.items()}
        return replace(
            land,
            spectra=merged(land.spectra, tally.spectra),
            phenotypes=merged(land.phenotypes, phenotypes),
            unsteady=land.unsteady.union(map(self._pattern, tally.unsteady)),
            steady_states=tally.steady_states,
            novelty=land.novelty
            and Novelty(
                land.novelty.phenotype + tally.new * each.weight,
                land.novelty.fixed_point + tally.fitting_new * each.weight,
            ),
        )
