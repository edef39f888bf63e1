"""The schedules that explain a modeller's experiments."""

from __future__ import annotations

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from ..._errors import Interrupted, ScheduleError, TimeLimitError, whole_number
from ..._support._compiling import clock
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
from ..runs._turns import Method, in_turns
from ._best import BestSearch, Explanation
from ._data import FitData
from ._observations import observations_of
from ._problem import FitProblem
from ._search import FitSearch
from ._views import fit_report

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

#: Until a conflict is known, the search for a complete fit has this part of the timeout to itself.
_HEAD_START = 0.6
#: From then on, the search for the best partial fit gets this many times as much of the time.
_BEST_PACE = 3
_DEFAULT_TIMEOUT = 60
#: Simplifying and replaying the result may outlast the timeout by this part of it, or a second.
_GRACE = 0.1
#: However short the timeout is, percolation and the synchronous runs each get so many seconds.
_MIN_SECONDS = 0.5


class Fit(ShownTable):
    """The schedules that explain every observation, or the most of them. Made by :func:`fit`."""

    def __init__(self, data: FitData) -> None:
        self._data = data

    @property
    def verdict(self) -> str:
        """``"fits"``; ``"impossible"``, which is proved for the space; or ``"open"``."""
        return self._data.verdict

    @property
    def exact(self) -> bool:
        """Whether few enough runs cover the question for all to be simulated."""
        return self._data.exact

    @property
    def complete(self) -> bool:
        """False when Ctrl-C or the timeout cut short the search for the verdict and the share."""
        return self._data.finished and not self._data.interrupted

    @property
    def share(self) -> float:
        """The weight of the schedules that fit; 0 if none was found.

        It is a lower bound if some observation has more than 64 initial states.
        """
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
        """A replayed schedule that fits. If ``complete``, no single node of it can be faster."""
        return self._data.simplest

    @property
    def space(self) -> FittedSpeeds:
        """The schedules that fit, for :func:`fates` and :func:`screen`; a sample unless exact."""
        return FittedSpeeds(self._data.table)

    @property
    def conflict(self) -> tuple[str, ...]:
        """If impossible: labels of observations that no schedule explains, none needless."""
        return tuple(map(self._data.label, self._data.conflict))

    @cached_property
    def best(self) -> Fit | None:
        """The fit of the largest set of observations that one schedule was found to explain.

        It is this fit if all the observations fit, and None if no observation was explained. It
        never explains fewer than the plainest schedule of the space does.
        """
        if self._data.best is self._data:
            return self
        return None if self._data.best is None else Fit(self._data.best)

    @property
    def unexplained(self) -> tuple[str, ...]:
        """The labels of the observations that ``best`` leaves out, in order."""
        return tuple(map(self._data.label, self._data.unexplained))

    @property
    def optimal(self) -> bool:
        """Whether it is proved that no schedule of the space explains more than ``best``."""
        return self._data.optimal

    def to_frame(self) -> pandas.DataFrame:
        """The observations, in order.

        Returns
        -------
        pandas.DataFrame
            ``observation``, its label; ``synchronous``, whether it holds with all nodes at one
            speed; the ``share`` and the ``verdict`` that it would have alone; ``explained``,
            whether it holds under ``best.simplest``; and ``ends``, the levels that the nodes of
            ``where`` end at there. With several initial states, those are of one that has the
            fate, or else of the first. An entry is missing where it is undecided, because runs
            closed no cycle or the time ran out.
        """
        from ...display._frames import joined, objects, truths

        data = self._data
        shares, verdicts = zip(*map(data.alone, data.numbers))
        under_best = [data.under_best(i) for i in data.numbers]
        columns = {
            "observation": [data.label(i) for i in data.numbers],
            "synchronous": truths([data.synchronous(i) for i in data.numbers]),
            "share": shares,
            "verdict": verdicts,
            "explained": truths([evaluation.holds for evaluation in under_best]),
            "ends": objects(evaluation.ends for evaluation in under_best),
        }
        return joined(columns, yielding=[], complete=not data.interrupted)

    def speeds(self) -> pandas.DataFrame:
        """How slow each node is in the schedules that fit.

        Returns
        -------
        pandas.DataFrame
            A row per node, the most constrained first, and a column of shares per slowness. They
            are missing unless the verdict is ``"fits"``: see ``best.speeds()``.
        """
        import pandas

        data = self._data
        slownesses = sorted({k for row in data.speeds for k in row.shares})
        absent = 0.0 if data.sample else math.nan
        shares = [[row.shares.get(k, absent) for k in slownesses] for row in data.speeds]
        nodes = pandas.Index([row.node for row in data.speeds], name="node")
        frame = pandas.DataFrame(shares, nodes, slownesses)
        frame.attrs |= {"exact": data.exact, "complete": not data.interrupted}
        return frame

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the speeds before and after the fit; or if not all fit, the observations.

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

        data = self._data
        return _plots.speeds(data, ax) if data.sample else _plots.experiments(data, ax)

    def _report(self) -> Report:
        return fit_report(self._data)


def fit(
    net: Any,
    observations: Any,
    initial: Mapping[Any, Any] | str | None = None,
    space: Speeds | None = None,
    seed: int = 0,
    timeout: float | None = _DEFAULT_TIMEOUT,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Fit:
    """The schedules that explain every experiment; or else the one that explains the most.

    Parameters
    ----------
    net : Network or str
        Anything that :func:`load` takes.
    observations : list of Fate, pandas.DataFrame or path
        A table, or a CSV file, has the column ``end`` and may have ``name``, ``start``, ``mutant``,
        ``via`` and ``order``. Cells are as in ``TNF=1, FADD=1``, or name a stored state or mutant.
        ``>`` separates the states of ``via`` and ``order``. An ``end`` that begins with ``not``
        negates the row. An observation with several initial states holds if one of them has its
        end. A negated one holds if none has, and may have at most 64.
    initial : mapping or str, optional
        The initial state, as in :func:`fates`. Each observation's own overrides it.
    space : Speeds, optional
        The schedules before the fit; by default ``Speeds(net)``.
    seed : int
        One seed gives one result, whatever ``jobs`` and ``executor`` are, unless time runs out.
    timeout : float or None
        The most seconds for the search. If not all the observations fit, the search for the best
        partial fit goes on until that is proved optimal, or the time is up. Every observation is
        checked first, however long that takes.
    jobs : int, optional
        How many cores to use; by default all.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where to do the runs, in place of this machine.
    progress : bool
        Whether long work shows its progress.

    Returns
    -------
    Fit
        The verdict, the schedules that fit, the speeds that they imply, and the best partial fit.

    Raises
    ------
    BpanError
        Before any work, if observations are wrong, with the row and column of each in a table.
    Interrupted
        On Ctrl-C, with what was found as its ``partial``.

    Examples
    --------
    >>> race = {"on": "1", "a": "on & !b", "b": "on & !a"}
    >>> r = bpan.fit(race, [bpan.Fate({"a": 1}), bpan.Fate({"a": 0})], {...: 0})
    >>> r.verdict, r.conflict
    ('impossible', ('ends a=1', 'ends a=0'))
    >>> len(r.unexplained), r.optimal
    (1, True)
    """
    model = model_of(net)
    monitor = Monitor(progress, timeout)
    started = clock()
    deadline = started + (math.inf if timeout is None else timeout)
    if not isinstance(space, Speeds | None):
        raise ScheduleError(f"space must be Speeds, not {shortened(repr(space))}.")
    checked = cast(CheckedSpeeds, checked_space(space, model.nodes))
    executor, workers = executor_and_workers(executor, jobs)
    percolation_deadline = max(deadline, started + _MIN_SECONDS)
    problem = FitProblem(
        observations_of(model, observations, initial), checked, percolation_deadline
    )
    search = FitSearch(problem, whole_number("seed", seed), monitor)
    best_search = BestSearch(search, monitor)
    overridden = [note for observed in problem.observations for note in observed.reduced.notes]
    notes = overridden[:1]
    if len(set(overridden)) > 1:
        notes = [f"In {len(overridden):,} experiments, a fixed level overrides the initial state."]
    notes += unused_note(model, speeds=checked.assumed)
    seconds = _DEFAULT_TIMEOUT if timeout is None else timeout
    grace = max(1, _GRACE * seconds)
    try:
        with monitor, problem.using(executor, workers):
            with suppress(TimeLimitError):
                _search(search, best_search, seconds, monitor)
            finishing = Monitor(timeout=max(0, deadline - clock()) + grace)
            return Fit(_concluded(search, best_search, finishing, False, notes, progress))
    except KeyboardInterrupt:
        partial = _concluded(search, best_search, Monitor(timeout=0.5), True, notes, progress)
        raise Interrupted(Fit(partial)) from None


def _search(search: FitSearch, best_search: BestSearch, seconds: float, monitor: Monitor) -> None:
    """Search for a complete fit and, once that looks unlikely, for the best partial one too."""
    monitor.stage("Simulating the synchronous mode")
    first_look = Monitor(timeout=max(_MIN_SECONDS, seconds / 2))
    search.problem.evaluate_all(BlockParallel(), first_look)
    with suppress(TimeLimitError):
        best_search.simplify(first_look)
    search.draw()
    best_search.offer_draws()
    monitor.stage("Fitting")
    delay = 0 if search.conflict else _HEAD_START * seconds
    for _ in in_turns(
        [Method(search.steps()), Method(best_search.steps(), delay, _BEST_PACE)], clock
    ):
        monitor.tick()


def _concluded(
    search: FitSearch,
    best_search: BestSearch,
    monitor: Monitor,
    interrupted: bool,
    notes: list[str],
    progress: bool,
) -> FitData:
    """Simplify and replay what the searches found, while the time of ``monitor`` lasts."""
    explanation = None
    with suppress(TimeLimitError):
        if not search.found and best_search.best.subset:
            best_search.simplify(monitor)
    if search.found:
        explanation = Explanation(search.order, search.found, search.finished)
        try:
            explanation.simplify(search.problem, monitor)
        except TimeLimitError:
            explanation.finished = False
    numbers = range(len(search.problem.observations))
    partial = None if explanation else best_search.best
    optimal = explanation is not None or best_search.is_optimal
    data = FitData(search, numbers, explanation, partial, optimal, interrupted, notes, progress)
    data.confirm(monitor)
    return data
