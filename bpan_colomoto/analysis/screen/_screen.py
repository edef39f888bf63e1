"""The fates of many mutants under every timing."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Any

from ..._errors import (
    ArgumentError,
    Interrupted,
    LimitError,
    check_option,
    suggestion,
    whole_number,
)
from ..._support._hints import hint
from ..._support._monitor import MAX_HOURS, Monitor, check_timeout
from ..._support._parallel import with_results
from ..._support._words import counted, duration
from ..._support._workers import WorkerPool
from ...adapters.tools._dask import executor_and_workers
from ...display._render import Shown
from ...display._report import Report
from ...model._model import Levels
from ...model._readouts import readouts_or_sinks
from ...network._network import model_of
from ...schedules._any_space import checked_space
from ...schedules._mode_names import SYNCHRONOUS
from ..dynamics._system import system_of
from ..fates._data import FatesData
from ..fates._fates import Fates, completed
from ..modes._registry import MODES
from ..spaces._reduced_model import checked_where
from ._data import ScreenData, ScreenSettings, mutant_results
from ._interventions import InterventionSearch
from ._mutants import conditions_of, label_of, mutant_count, mutants_of
from ._views import screen_report

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

_MAX_CASES = 1_000_000
#: The Python that sets one mutant up takes about this long for each gate and bit of the model.
_SECONDS_PER_WIRE = 1.5e-5
_SECONDS_PER_TASK, _SECONDS_WORTH_PROCESSES = 0.25, 4


class Screen(Shown):
    """The fates of a wild type and its mutants. Made by :func:`screen`."""

    def __init__(self, data: ScreenData, timeout: float | None, progress: bool) -> None:
        self._data, self._timeout, self._progress = data, timeout, progress
        self._searches: dict[Hashable, InterventionSearch] = {}

    @property
    def complete(self) -> bool:
        """False when Ctrl-C left some mutants undone."""
        return self._data.complete

    @property
    def exact(self) -> bool:
        """Whether every run of every mutant was followed."""
        return self.complete and all(result.exact for result in self._data.results.values())

    def to_frame(self) -> pandas.DataFrame:
        """A row for each condition, mutant and fate. The wild type comes first.

        Returns
        -------
        pandas.DataFrame
            ``condition`` (``"initial"`` if none were given), ``mutant``, a column per read-out,
            ``share``, ``low``, ``high`` and ``synchronous``, as in :meth:`Fates.to_frame`.
        """
        from . import _tables

        return _tables.screen(self._data)

    def fates(self, mutant: str | Mapping[str, int], condition: str | None = None) -> Fates:
        """One mutant in full: the same runs, with examples, verdicts and plots.

        Parameters
        ----------
        mutant : str or mapping
            Its label, such as ``"CASP8=0"`` or ``"wild type"``, or its levels.
        condition : str, optional
            Needed if the screen has several.

        Returns
        -------
        Fates
            As :func:`fates` gives it.

        Raises
        ------
        ArgumentError
            If the screen has no such mutant or condition.
        """
        settings, mutants = self._data.settings, self._data.mutants
        if condition is None and len(settings.conditions) == 1:
            (condition,) = settings.conditions
        check_option("condition", condition, settings.conditions)
        label = mutant
        if not isinstance(mutant, str) or mutant not in mutants:
            parts = set(
                (mutant if isinstance(mutant, str) else label_of(mutant))
                .replace(" ", "")
                .split(",")
            )
            same = (
                m
                for m, own in mutants.items()
                if own == mutant or set(m.replace(" ", "").split(",")) == parts
            )
            if (label := next(same, "")) == "":
                raise ArgumentError(
                    f"{mutant!r} is no mutant of this screen.{suggestion(mutant, mutants)}"
                )
        counter = settings.counter(str(condition), mutants[str(label)])
        data = FatesData(counter, [MODES[SYNCHRONOUS]], settings.seed, self._timeout)
        return completed(data, settings.space, self._progress, None, 1)

    def interventions(
        self, where: Mapping[str, Any], *, timeout: float | None = None
    ) -> pandas.DataFrame:
        """The mutants that give a fate in some run, or synchronously, with a verdict on each.

        The verdict is ``"always"`` (proved for every start and schedule), ``"sometimes"`` (with a
        witness that fails) or ``"open"``. A second call goes on with those that are open.

        Parameters
        ----------
        where : mapping
            A level, or ``"*"``, for some of the read-outs.
        timeout : float, optional
            The most seconds for all the proofs together; by default the screen's.

        Returns
        -------
        pandas.DataFrame
            Best first: ``condition``, ``mutant``, ``share``, ``synchronous``, ``verdict`` and
            ``witness``, a :class:`Counterexample`. It shows itself as a summary.

        Raises
        ------
        ModelError
            If ``where`` names a node that is no read-out, or a level out of range.
        Interrupted
            On Ctrl-C, with the verdicts so far as its ``partial``.
        """
        from . import _tables

        settings = self._data.settings
        where = checked_where(settings.net, where, settings.readouts)
        check_timeout(timeout)
        search = self._searches.setdefault(Levels(where), InterventionSearch(self._data, where))
        try:
            search.decide(self._timeout if timeout is None else timeout, self._progress)
        except KeyboardInterrupt:
            raise Interrupted(_tables.interventions(search, False)) from None
        return _tables.interventions(search, True)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the fates of the wild type, and of the mutants that move them most.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from . import _plots

        return _plots.screen(self._data, ax)

    def _report(self) -> Report:
        return screen_report(self._data)


def screen(
    net: Any,
    initial: Mapping[Any, Any] | str | None = None,
    readouts: Iterable[str] | None = None,
    mutants: int | Mapping[str, Any] | Iterable[str] = 1,
    conditions: Mapping[str, Any] | None = None,
    space: Any = None,
    sample: int | None = None,
    seed: int = 0,
    timeout: float | None = 10,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Screen:
    """The fates of many mutants under every timing. All share one set of draws.

    Parameters
    ----------
    net : Network or str
        Anything that :func:`load` takes.
    initial : mapping or str, optional
        A level, or several, for some nodes; the key ``...`` stands for the rest. A node with no
        entry starts at each of its levels equally often, and a fixed node at its fixed level. The
        name of a state that the model's file stores will do too.
    readouts : list of str, optional
        The nodes to watch. By default, those that regulate no other; with none such, all.
    mutants : int, mapping or list of str
        1 is each knock-out and each over-expression of a node that is no input, no read-out and
        not fixed, and 2 adds their pairs. ``{name: {node: level}}`` names mutants, and a list takes
        those that the model's file stores.
    conditions : mapping, optional
        ``{name: partial state}``, each laid over ``initial``.
    space : Speeds, ScheduleSpace, Schedule or list of Schedule, optional
        The timings; by default ``Speeds(net)``. A class stands for all its schedules.
    sample : int, optional
        The draws for each mutant and condition. By default each is exact if 2**16 runs cover it,
        and otherwise draws 2,000.
    seed : int
        One seed gives one table, whatever ``jobs`` and ``executor`` are.
    timeout : float or None
        The most seconds for the proofs of each later call of :meth:`Screen.fates` or
        :meth:`Screen.interventions`. The screen itself proves nothing.
    jobs : int, optional
        How many cores to use; by default all.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where to do the runs, in place of this machine.
    progress : bool
        Whether long work shows its progress.

    Returns
    -------
    Screen
        The share of each fate in each mutant.

    Raises
    ------
    ModelError
        If a name is not a node or a stored mutant, or a level is out of range.
    LimitError
        If the screen would not finish, with its size.
    Interrupted
        On Ctrl-C, with the finished mutants as its ``partial``.

    Examples
    --------
    >>> race = {"on": "1", "a": "on & !b", "b": "on & !a", "out": "a & !b"}
    >>> found = bpan.screen(race, {...: 0}).interventions({"out": 1})
    >>> list(found.loc[found["verdict"] == "always", "mutant"])
    ['a=1', 'b=0']
    """
    model = model_of(net)
    watched = readouts_or_sinks(model, readouts)
    laid, space = conditions_of(model, initial, conditions), checked_space(space, model.nodes)
    settings = ScreenSettings(model, laid, watched, space, sample, whole_number("seed", seed))
    check_timeout(timeout)
    executor, workers = executor_and_workers(executor, jobs)
    machine = system_of(model).machine
    each = _SECONDS_PER_WIRE * (machine.bits + len(machine.circuit.gates) + 20)
    each += max(settings.counter(condition, {}).seconds for condition in laid)
    if (size := mutant_count(model, watched, mutants)) is not None:
        _check_size(size, len(laid), each / workers)
    data = ScreenData(settings, mutants_of(model, watched, mutants), {})
    _check_size(len(data.mutants) - 1, len(laid), each / workers)
    result = Screen(data, timeout, progress)
    try:
        with Monitor(progress) as monitor, ExitStack() as stack:
            if executor is None and workers > 1 and each * data.size > _SECONDS_WORTH_PROCESSES:
                executor = stack.enter_context(WorkerPool(workers))
            _run_all(data, 1 + int(_SECONDS_PER_TASK / each), executor, workers, monitor)
    except KeyboardInterrupt:
        raise Interrupted(result) from None
    return result


def _check_size(mutants: int, conditions: int, seconds_each: float) -> None:
    size = (mutants + 1) * conditions
    if size > _MAX_CASES or size * seconds_each > 3600 * MAX_HOURS:
        fewer = hint(
            "mutants=1, or named mutants; or a smaller sample=",
            "--mutants 1, or --mutant; or a smaller --sample",
        )
        raise LimitError(
            f"The screen has {counted(mutants, 'mutant')} under "
            f"{counted(conditions, 'condition')}, and would "
            f"take about {duration(size * seconds_each)}. The limits are {_MAX_CASES:,} in all, "
            f"and {MAX_HOURS} hours. Give {fewer}."
        )


def _run_all(
    data: ScreenData, per_task: int, executor: Executor | None, workers: int, monitor: Monitor
) -> None:
    cases = [*itertools.product(data.settings.conditions, data.mutants)]
    size = 1 if executor is None else min(per_task, -(-len(cases) // workers))
    groups = [cases[i : i + size] for i in range(0, len(cases), size)]
    tasks = ((g, (data.settings, [(c, data.mutants[m]) for c, m in g])) for g in groups)
    monitor.stage("Screening", len(cases), "mutants")
    with closing(with_results(executor, mutant_results, tasks, 4 * workers, monitor)) as results:
        for group, own in results:
            data.results.update(zip(group, own))
            monitor.tick(len(group))
