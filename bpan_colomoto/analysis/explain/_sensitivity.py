"""Which nodes' speeds decide whether an outcome shows."""

from __future__ import annotations

from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..._errors import ScheduleError, check_option
from ..._support._monitor import MAX_HOURS, Monitor
from ...adapters.tools._dask import executor_and_workers
from ...display._render import ShownTable
from ...display._report import Report
from ...engines._goal import NEVER
from ...engines.sweep._tasks import TaskKind
from ...network._network import model_of
from ...schedules._any_space import checked_space
from ...schedules._notation import refuse_priorities
from ...schedules._space import ScheduleSpace, family_of
from ...schedules._speeds import Speeds
from ..dynamics._searches import ENGINES
from ..runs._counting import prepare_runs
from ..runs._fate import Fate, Outcome, reduced_fate
from ..sweep._advice import advised
from ..sweep._new_phenotypes import marking_new_phenotypes
from ..sweep._sweeper import Sweeper, check_hours
from ._contrasts import Contrasts, Ratio
from ._fate_contrasts import fate_contrasts
from ._goals import checked_outcome
from ._sensitivity_views import sensitivity_report
from ._sweep_contrasts import sweep_contrasts

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class Sensitivity(ShownTable):
    """How the share of schedules with an outcome depends on timing. Made by :func:`sensitivity`."""

    _contrasts: Contrasts

    @property
    def outcome(self) -> Outcome:
        """The outcome."""
        return self._contrasts.outcome

    @property
    def space(self) -> ScheduleSpace | Speeds:
        """The schedules."""
        return self._contrasts.space

    @property
    def sample(self) -> int | None:
        """The number of draws; None if the shares are exact."""
        return self._contrasts.sample

    @property
    def sampled(self) -> bool:
        """Whether the shares are estimates."""
        return self.sample is not None

    @property
    def share(self) -> float:
        """The share of all the schedules that show the outcome."""
        return self._contrasts.overall.share

    @property
    def baseline(self) -> float | None:
        """The ``difference`` of the inputs and of the nodes that end up constant; None with none.

        Their timing changes nothing but the rest of the schedule, so a node matters only as far as
        its own difference departs from this.
        """
        sides = self._contrasts.baseline
        return None if sides is None else sides[1].share - sides[0].share

    def to_frame(self) -> pandas.DataFrame:
        """A row per node, with the share of schedules that show the outcome.

        Returns
        -------
        pandas.DataFrame
            The columns are ``fast``, ``slowed``, their ``difference``, and ``size_2``,
            ``size_3``... for the size of the node's o-block, which is its slowness. A share of no
            schedules is NaN. In a sample, each share also has its 95% interval, as ``fast_low``,
            ``fast_high`` and so on.
        """
        from . import _sensitivity_tables

        return _sensitivity_tables.node_sensitivity(self._contrasts)

    def pairs(self) -> pandas.DataFrame:
        """A row per pair of nodes, with the share of schedules that show the outcome.

        Returns
        -------
        pandas.DataFrame
            As :meth:`to_frame`, for two nodes ``apart`` and ``together`` in one o-block. In
            :class:`Speeds` they are together when both are slowed, and ``size_2`` is for both at 2.
        """
        from . import _sensitivity_tables

        return _sensitivity_tables.pair_sensitivity(self._contrasts)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw what slowing each node changes, against the baseline; and the same for pairs.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The first panel.
        """
        from . import _sensitivity_plots

        return _sensitivity_plots.sensitivity(self._contrasts, ax)

    def _report(self) -> Report:
        return sensitivity_report(self._contrasts)


def sensitivity(
    net: Any,
    outcome: Outcome,
    space: ScheduleSpace | Speeds | None = None,
    sample: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    executor: Executor | None = None,
    *,
    engine: str = "auto",
    max_hours: float | None = MAX_HOURS,
    progress: bool = True,
) -> Sensitivity:
    """For each node and pair of nodes, the share of schedules that show an outcome, by its timing.

    Parameters
    ----------
    net : Network
        Or anything that :func:`load` takes.
    outcome : Outcome
        What to look for, such as ``NewPhenotype()``.
    space : ScheduleSpace or Speeds, optional
        The schedules, which must be block-parallel; by default, all of those. For a
        :class:`Fate` the default is ``Speeds(net)``.
    sample : int, optional
        Draw this many schedules in place of taking them all. A :class:`Fate` draws runs: by
        default 100,000, unless 2**22 cover it.
    seed : int
        The seed of the draws.
    jobs : int, optional
        How many cores to use; all, by default.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Runs the work, as on a cluster.
    engine : {"auto", "exhaustive", "sat"}
        As for :func:`sweep`.
    max_hours : float or None
        Refuse work that is estimated to take longer. None refuses none.
    progress : bool
        Whether long work shows a progress bar.

    Returns
    -------
    Sensitivity
        Its shares are of schedules, not of classes; in :class:`Speeds`, they are by weight.
        For a :class:`Fate` they are of runs.

    Raises
    ------
    LimitError
        If the work would not finish, with its size and calls that do.
    ScheduleError
        If the space is not block-parallel.

    Examples
    --------
    >>> net = bpan.load("pyboolnet:faure_cellcycle")
    >>> space = bpan.ScheduleSpace(net, shapes=[(2,)])
    >>> bpan.sensitivity(net, bpan.NewFixedPoint(), space).share == 16 / 90
    True
    """
    model = model_of(net)
    if isinstance(space, ScheduleSpace) and not family_of(space).parallel:
        raise ScheduleError(
            "sensitivity needs a block-parallel space: only there are nodes slowed."
        )
    if isinstance(outcome, Fate):
        check_option("engine", engine, ENGINES)
        check_hours(max_hours)
        if not isinstance(
            space := Speeds(model) if space is None else space, Speeds | ScheduleSpace
        ):
            refuse_priorities(space)
            raise ScheduleError(f"space must be Speeds or a ScheduleSpace, not {space!r}.")
        reduced, where = reduced_fate(outcome, model)
        checked_runs = checked_space(space, model.nodes)
        executor, workers = executor_and_workers(executor, jobs)
        counter = prepare_runs(checked_runs, reduced, sample, seed, workers, max_hours)
        with Monitor(progress) as monitor:
            return Sensitivity(
                fate_contrasts(outcome, where, counter, space, monitor, executor, workers)
            )
    sweeper = Sweeper(model, space, engine, jobs, executor)
    checked = checked_outcome(outcome, sweeper)
    with advised(sweeper):
        groups = sweeper.groups(sample, seed, max_hours)
    counts, shown, total, new = sweep_contrasts(sweeper.attractor_space), 0, 0, 0
    with Monitor(progress) as monitor:
        goal = checked.goal(monitor) or NEVER
        if checked.hidden:
            goal = marking_new_phenotypes(goal, sweeper, progress)
        unit = "classes" if sample is None else "draws"
        monitor.stage("Sweeping", sum(group.size for group in groups), unit)
        with closing(sweeper.results(groups, TaskKind.SENSITIVITY, goal, monitor)) as results:
            for result in results:
                weight = result.group.represents.weight
                shown, total = shown + weight * result.counts.hits, total + weight * result.size
                new += weight * result.counts.fitting_new
                counts.add(result)
    nodes, settled = sweeper.space.nodes, sweeper.system.net
    idle = tuple(node for node in nodes if node in settled.fixed or node in settled.inputs)
    shown_new = new if checked.hidden and goal.known is not None else None
    overall, by_size = Ratio(shown, total), counts.by_size(nodes)
    return Sensitivity(Contrasts(outcome, sweeper.space, sample, overall, by_size, idle, shown_new))
