"""The timings that explain a modeller's experiments."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor
from contextlib import suppress
from typing import TYPE_CHECKING, Any, cast

from ..._errors import Interrupted, ScheduleError, TimeLimitError, whole_number
from ..._support._monitor import Monitor
from ..._support._words import shortened
from ...adapters.tools._dask import executor_and_workers
from ...display._render import ShownTable
from ...display._report import Report
from ...model._unused import unused_note
from ...network._network import model_of
from ...schedules._any_space import checked_space
from ...schedules._block_parallel import BlockParallel
from ...schedules._checked_space import CheckedSpeeds
from ...schedules._fitted import FittedSpeeds
from ...schedules._speeds import Speeds
from ._data import IMPOSSIBLE, FitData
from ._observations import observations_of
from ._problem import FitProblem
from ._search import FitSearch
from ._views import fit_report

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes


class Fit(ShownTable):
    """The timings under which one schedule explains every observation. Made by :func:`fit`."""

    def __init__(self, data: FitData) -> None:
        self._data = data

    @property
    def verdict(self) -> str:
        """``"fits"``; ``"impossible"``, which is proved for the space; or ``"open"``."""
        return self._data.verdict

    @property
    def exact(self) -> bool:
        """Whether few enough runs cover the question for all to be followed."""
        return self._data.exact

    @property
    def complete(self) -> bool:
        """False when Ctrl-C or the timeout cut the search short."""
        return self._data.complete and self._data.search.finished

    @property
    def share(self) -> float:
        """The weight of the schedules that fit; 0 if none was found."""
        return self._data.bounds[0]

    @property
    def low(self) -> float:
        """The lower end of the share's 95% interval."""
        return self._data.bounds[1]

    @property
    def high(self) -> float:
        """The upper end of the share's 95% interval."""
        return self._data.bounds[2]

    @property
    def simplest(self) -> BlockParallel | None:
        """A replayed schedule that fits, in which no single node can be made faster."""
        return self._data.simplest

    @property
    def space(self) -> FittedSpeeds:
        """The schedules that fit, for :func:`fates` and :func:`screen`; a sample unless exact."""
        return FittedSpeeds(self._data.timings)

    @property
    def conflict(self) -> tuple[str, ...]:
        """If impossible: the labels of observations that no timing meets, none of them needless."""
        return tuple(self._data.labels[i] for i in self._data.conflict)

    def to_frame(self) -> pandas.DataFrame:
        """The observations, in order.

        Returns
        -------
        pandas.DataFrame
            ``observation``, its label; ``synchronous``, whether it holds with all nodes at one
            speed; and the ``share`` and the ``verdict`` that it would have alone.
        """
        from . import _tables

        return _tables.observations(self._data)

    def speeds(self) -> pandas.DataFrame:
        """How slow each node is in the schedules that fit.

        Returns
        -------
        pandas.DataFrame
            A row per node, the most constrained first, and a column of shares per slowness. They
            are missing unless the verdict is ``"fits"``.
        """
        from . import _tables

        return _tables.speeds(self._data)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the speeds before and after the fit; with no fit, each observation's own share.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The first panel.
        """
        from . import _plots

        return _plots.fit(self._data, ax)

    def _report(self) -> Report:
        return fit_report(self._data)


def fit(
    net: Any,
    observations: Any,
    initial: Mapping[Any, Any] | str | None = None,
    space: Speeds | None = None,
    seed: int = 0,
    timeout: float | None = 60,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Fit:
    """The timings under which one schedule explains every experiment, or a proof that none does.

    Parameters
    ----------
    net : Network or str
        Anything that :func:`load` takes.
    observations : list of Fate, pandas.DataFrame or path
        A table, or a CSV file, has the column ``end`` and may have ``name``, ``start``, ``mutant``
        and ``via``. Cells are as in ``TNF=1, FADD=1``, and ``>`` parts the states of ``via``. A
        start or a mutant may be a stored name. An observation with several starts, of which it may
        have 64, holds if one of them has its end.
    initial : mapping or str, optional
        The start that each observation's own is laid over, as in :func:`fates`.
    space : Speeds, optional
        The timings before the fit; by default ``Speeds(net)``.
    seed : int
        One seed gives one result, whatever ``jobs`` and ``executor`` are, unless time runs out.
    timeout : float or None
        The most seconds for the search.
    jobs : int, optional
        How many cores to use; by default all.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where to do the runs, in place of this machine.
    progress : bool
        Whether long work shows its progress.

    Returns
    -------
    Fit
        The verdict, the timings that fit, and the speeds that they pin down.

    Raises
    ------
    BpanError
        Before any work, if an observation is wrong, with its row and column in a table.
    Interrupted
        On Ctrl-C, with what was found as its ``partial``.

    Examples
    --------
    >>> race = {"on": "1", "a": "on & !b", "b": "on & !a"}
    >>> r = bpan.fit(race, [bpan.Fate({"a": 1}), bpan.Fate({"a": 0})], {...: 0})
    >>> r.verdict, r.conflict
    ('impossible', ('ends a=1', 'ends a=0'))
    """
    model = model_of(net)
    monitor = Monitor(progress, timeout)
    if not isinstance(space, Speeds | None):
        raise ScheduleError(f"space must be Speeds, not {shortened(repr(space))}.")
    speeds = cast(CheckedSpeeds, checked_space(space, model.nodes))
    executor, workers = executor_and_workers(executor, jobs)
    problem = FitProblem(observations_of(model, observations, initial), speeds)
    search = FitSearch(problem, seed := whole_number("seed", seed))
    guess = ", which is our guess" * (space is None)
    notes = [f"Timings: {speeds.words}{guess}."]
    notes += dict.fromkeys(note for own in problem.observations for note in own.reduced.notes)
    notes += unused_note(model, speeds=space is None)
    try:
        with monitor:
            with suppress(TimeLimitError), problem.using(executor, workers):
                search.run(monitor)
            data = FitData(search, True, seed, notes)
            if data.verdict == IMPOSSIBLE and not data.barred and not data.contradictory:
                monitor.stage("Trying wider speeds")
                with suppress(TimeLimitError):
                    data.look_wider(monitor)
    except KeyboardInterrupt:
        raise Interrupted(Fit(FitData(search, False, seed, notes))) from None
    return Fit(data)
