"""Which nodes' speeds decide whether an outcome occurs."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._errors import ScheduleError, check_option
from ..._support._monitor import MAX_HOURS
from ..._support._shares import interval
from ...adapters.tools._dask import executor_and_workers
from ...display._render import ShownTable
from ...display._report import Report
from ...network._network import model_of
from ...schedules._notation import refuse_priorities
from ...schedules._space import ScheduleSpace, family_of
from ...schedules._speeds import Speeds
from ..dynamics._searches import ENGINES
from ..runs._fate import Fate, Outcome
from ..sweep._sweeper import Sweeper, check_hours
from ._contrasts import MIXED, Contrasts, Ratio
from ._fate_contrasts import fate_contrasts
from ._sensitivity_views import plot_sensitivity, sensitivity_report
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
        """The outcome that was counted."""
        return self._contrasts.outcome

    @property
    def space(self) -> ScheduleSpace | Speeds:
        """The space of schedules."""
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
        """The share of all the schedules that give the outcome."""
        return self._contrasts.overall.share

    @property
    def baseline(self) -> float | None:
        """The ``difference`` of the nodes whose speed cannot matter; None if there is none.

        These are the inputs and the nodes that percolation fixes. Slowing them changes only the
        rest of the schedule. So a node matters only as far as its difference departs from this.
        """
        change = self._contrasts.baseline_change
        return None if change is None else change.points

    def to_frame(self) -> pandas.DataFrame:
        """Return one row per node, with the shares of schedules that give the outcome.

        Returns
        -------
        pandas.DataFrame
            The columns are ``fast``, ``slowed``, their ``difference``, and ``size_2``,
            ``size_3``... for the size of the node's o-block, which is its slowness. A share is NaN
            if the space has no such schedule. In a sample, each share also has its 95% interval,
            as ``fast_low``, ``fast_high`` and so on.
        """
        import pandas

        columns = self._share_columns([(node,) for node in self.space.nodes], "fast", "slowed")
        return pandas.DataFrame(columns, pandas.Index(self.space.nodes, name="node"))

    def pairs(self) -> pandas.DataFrame:
        """Return one row per pair of nodes, with the shares of schedules that give the outcome.

        Returns
        -------
        pandas.DataFrame
            As :meth:`to_frame`, for two nodes ``apart`` and ``together`` in one o-block. In
            :class:`Speeds` they are together when both are slowed, and ``size_2`` is for both at 2.
        """
        import pandas

        pairs = self._contrasts.pairs
        index = pandas.MultiIndex.from_tuples(pairs, names=["first", "second"])
        return pandas.DataFrame(self._share_columns(pairs, "apart", "together"), index)

    def _share_columns(
        self, groups: Sequence[tuple[str, ...]], outside: str, inside: str
    ) -> dict[str, Any]:
        """Return, for nodes or pairs, the two named sides, their difference, and each size."""
        columns: dict[str, Any] = {}

        def add_shares(name: str, ratios: Sequence[Ratio]) -> None:
            columns[name] = np.array([ratio.share for ratio in ratios], float)
            if self.sampled:
                bounds = np.array([interval(*ratio) for ratio in ratios]).reshape(-1, 2)
                columns[f"{name}_low"], columns[f"{name}_high"] = bounds.T

        contrasts = [self._contrasts.contrast(*group) for group in groups]
        add_shares(outside, [ratio for ratio, _ in contrasts])
        add_shares(inside, [ratio for _, ratio in contrasts])
        columns["difference"] = columns[inside] - columns[outside]
        by_size = [self._contrasts.by_size.get(group, {}) for group in groups]
        for size in sorted(set().union(*by_size) - {MIXED}):
            add_shares(f"size_{size}", [sizes.get(size, Ratio(0, 0)) for sizes in by_size])
        return columns

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the change from slowing each node, against the baseline, and the shares of pairs.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The first panel.
        """
        return plot_sensitivity(self._contrasts, ax)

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
    """Compare the share of schedules with an outcome when each node is fast, and when slowed.

    Parameters
    ----------
    net : Network
        Or anything that :func:`load` takes.
    outcome : Outcome
        What to look for, such as ``NewPhenotype()``. ``~outcome`` counts its absence.
    space : ScheduleSpace or Speeds, optional
        The schedules, which must be block-parallel; by default, all of those. For a
        :class:`Fate` the default is ``Speeds(net)``.
    sample : int, optional
        Draw this many schedules instead of analysing all of them. For a :class:`Fate` it draws
        runs: by default 100,000, if there are more than 2**22 runs.
    seed : int
        The seed of the draws.
    jobs : int, optional
        How many cores to use; all, by default.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Runs the work, for example on a cluster.
    engine : {"auto", "exhaustive", "sat"}
        As for :func:`sweep`.
    max_hours : float or None
        Refuse work that is estimated to take longer. None sets no limit.
    progress : bool
        Whether long work shows a progress bar.

    Returns
    -------
    Sensitivity
        Its shares are of schedules, not of classes; in :class:`Speeds`, they are probabilities.
        For a :class:`Fate` they are of runs.

    Raises
    ------
    LimitError
        If the work would not finish. The message gives its size, and what to try instead.
        Also if some runs of a ``Fate`` close no cycle within the limit, and so are undecided.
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
    if space is not None and not isinstance(space, Speeds | ScheduleSpace):
        refuse_priorities(space)
        raise ScheduleError(f"space must be Speeds or a ScheduleSpace, not {space!r}.")
    if isinstance(space, ScheduleSpace) and not family_of(space).parallel:
        raise ScheduleError(
            "sensitivity needs a block-parallel space, because the other families slow no node."
        )
    if isinstance(outcome, Fate):
        check_option("engine", engine, ENGINES)
        check_hours(max_hours)
        executor, workers = executor_and_workers(executor, jobs)
        space = Speeds(model) if space is None else space
        contrasts = fate_contrasts(
            outcome, model, space, sample, seed, executor, workers, max_hours, progress
        )
    else:
        sweeper = Sweeper(model, space, engine, jobs, executor)
        contrasts = sweep_contrasts(outcome, sweeper, sample, seed, max_hours, progress)
    return Sensitivity(contrasts)
