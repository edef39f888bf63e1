"""``screen``, and the result that it returns."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._errors import Interrupted, LimitError, check_option, whole_number
from ..._support._hints import hint
from ..._support._memory import check_memory
from ..._support._monitor import MAX_HOURS, Monitor, check_timeout
from ..._support._words import counted, duration
from ...adapters.tools._dask import executor_and_workers
from ...display._render import ShownTable
from ...display._report import Report
from ...model._model import MAX_LEVEL
from ...model._readouts import readouts_or_sinks
from ...model._unused import unused_note
from ...model._where import checked_where
from ...network._network import model_of
from ...schedules._any_space import checked_space
from ...schedules._mode_names import SYNCHRONOUS
from ..fates._data import FatesData
from ..fates._fates import Fates, completed
from ..modes._registry import MODES
from ..spaces._reduced_model import MARKS
from ._data import ScreenData, ScreenSettings
from ._fit_bounds import share_bounds
from ._interventions import InterventionSearch
from ._mutants import candidates_of, combined_mutants, conditions_of, mutant_count, named_mutants
from ._simulation import ConditionSimulation, mutant_cost
from ._views import screen_report

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

_MAX_CASES = 10_000_000


class Screen(ShownTable):
    """The fates of a wild type and its mutants. Made by :func:`screen`."""

    def __init__(self, data: ScreenData) -> None:
        self._data = data
        self._searches: dict[Hashable, InterventionSearch] = {}

    @property
    def complete(self) -> bool:
        """False if Ctrl-C stopped the screen before every mutant was simulated."""
        return self._data.complete

    @property
    def exact(self) -> bool:
        """Whether every run of every mutant was simulated."""
        return self._data.done_exactly == self._data.size

    def to_frame(self) -> pandas.DataFrame:
        """Return a row for each condition, mutant and fate. The wild type comes first.

        Returns
        -------
        pandas.DataFrame
            ``condition`` (``"initial"`` if none were given), ``mutant``, a column per read-out,
            ``share``, ``low``, ``high`` and ``synchronous``, as in :meth:`Fates.to_frame`.
        """
        from ...display._frames import joined, repeated_texts

        data = self._data
        results = data.results
        settings = data.settings
        result_indices = np.array(list(data.result_indices.values()))
        conditions, mutants = np.nonzero(result_indices >= 0)
        result_of_case = result_indices[conditions, mutants]
        counts = results.counts[result_of_case]
        n_rows = int(counts.sum())
        check_memory(
            16 * n_rows * (len(settings.readouts) + 8),
            f"A table of {counted(n_rows, 'row')}",
            f"Give {hint('candidates=', '--candidates')}, or fewer read-outs.",
        )
        rows = results.rows_of(result_of_case)
        labels = data.mutants.labels(np.arange(len(data.mutants)))
        cases = {
            "condition": repeated_texts(list(settings.conditions), np.repeat(conditions, counts)),
            "mutant": repeated_texts(labels, np.repeat(mutants, counts)),
        }
        # The codes of the marks are negative, and so index this array from its end.
        by_code = np.array([*range(MAX_LEVEL + 1), *map(MARKS.get, sorted(MARKS))], object)
        levels = {}
        for node, column in zip(settings.readouts, results.levels.T):
            has_marks = column.min(initial=0) < 0
            levels[node] = by_code[column[rows]] if has_marks else column[rows].astype(np.int64)
        low, high = share_bounds(data)
        shares = {
            "share": results.share[rows],
            "low": low[rows],
            "high": high[rows],
            "synchronous": results.synchronous[rows],
        }
        return joined(cases, levels, shares, yielding=[1], complete=data.complete)

    def fates(self, mutant: str | Mapping[str, int], condition: str | None = None) -> Fates:
        """Analyse one mutant in full, on the same runs: with examples, verdicts and plots.

        Parameters
        ----------
        mutant : str or mapping
            Its label, such as ``"CASP8=0"`` or ``"wild type"``, or its levels.
        condition : str, optional
            The name of a condition. It is needed if the screen has several.

        Returns
        -------
        Fates
            The result of :func:`fates` for that mutant.

        Raises
        ------
        ArgumentError
            If the screen has no such mutant or condition.
        """
        data = self._data
        settings = data.settings
        if condition is None and len(settings.conditions) == 1:
            (condition,) = settings.conditions
        check_option("condition", condition, settings.conditions)
        mutation = data.mutants.mutation(data.mutants.index_of(mutant))
        counter = settings.counter(str(condition), mutation)
        against = [MODES[SYNCHRONOUS]]
        question = settings.sample, settings.seed, data.timeout, data.progress
        return completed(FatesData(counter, against, *question), None, 1)

    def interventions(
        self, where: Mapping[str, Any], *, timeout: float | None = None
    ) -> pandas.DataFrame:
        """List the mutants that give a fate in some run or synchronously, with a verdict on each.

        The verdict is ``"always"`` (proved for every initial state and schedule), ``"sometimes"``
        (with a witness that fails) or ``"open"``. Percolation decides most mutants, and the solver
        takes the others, smallest first. A second call continues with the open ones.

        A run that closes no cycle is undecided, so its mutant is listed too. ``share`` is then a
        lower bound, and ``synchronous`` is missing if no synchronous run closed a cycle.

        Parameters
        ----------
        where : mapping
            The fate: for some read-outs, a level, ``"*"`` (oscillates), or several alternatives.
        timeout : float, optional
            The time limit in seconds for all proofs together. By default, that of the screen.

        Returns
        -------
        pandas.DataFrame
            Best first: ``condition``, ``mutant``, ``share``, ``synchronous``, ``verdict``;
            ``witness``, ``any_timing`` and ``beyond``, as in :meth:`Fates.verdicts`; and
            ``minimal``. An ``"always"`` is minimal if no proper subset of its changes, the wild
            type included, is ``"always"``. ``minimal`` is missing while some subset is open or was
            not screened. Printing the frame gives a summary.

        Raises
        ------
        ModelError
            If ``where`` names a node that is not a read-out, or a level out of range.
        Interrupted
            On Ctrl-C, with the verdicts so far as its ``partial``.
        """
        from ._intervention_frame import interventions_frame

        settings = self._data.settings
        where = checked_where(settings.net, where, settings.readouts)
        check_timeout(timeout)
        if where not in self._searches:
            self._searches[where] = InterventionSearch(self._data, where)
        search = self._searches[where]
        try:
            search.decide(self._data.timeout if timeout is None else timeout, self._data.progress)
        except KeyboardInterrupt:
            raise Interrupted(interventions_frame(search, complete=False)) from None
        return interventions_frame(search, complete=True)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the fates of the wild type, and of the mutants with the largest effects.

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

        return _plots.plot_screen(self._data, ax)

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
    *,
    candidates: Iterable[str] | Mapping[str, Any] | None = None,
) -> Screen:
    """Find the fates of many mutants under every schedule of a space.

    All mutants are simulated on the same sampled runs. The display ranks a single mutant by how
    much its fates differ from the wild type's, and a combination by how much they differ from those
    of its subsets.

    Parameters
    ----------
    net : Network or str
        Anything that :func:`load` takes.
    initial : mapping or str, optional
        The initial state: one or several levels for some nodes, with the key ``...`` for all other
        nodes; or the name of a state that the model's file stores. A node with no entry starts at
        each of its levels equally often, and a fixed node at its fixed level.
    readouts : list of str, optional
        The nodes whose final levels make up a fate. By default, the nodes that regulate no other
        node, or all nodes if there are none.
    mutants : int, mapping or list of str
        1 screens the knock-out and the over-expression of each node that is not an input, a
        read-out or fixed. 2 adds their pairs, and 3 their triples. ``{name: {node: level}}``
        defines mutants, and a list names mutants that the model's file stores.
    conditions : mapping, optional
        ``{name: partial state}``. Each condition overrides ``initial``, and is screened separately.
    space : Speeds, ScheduleSpace, Schedule or list of Schedule, optional
        The schedules; by default ``Speeds(net)``. A class stands for all its schedules.
    sample : int, optional
        The number of sampled runs for each mutant and condition. By default, all runs are
        simulated if there are at most 2**16, and otherwise 2,000 are sampled.
    seed : int
        The same seed gives the same table, whatever ``jobs`` and ``executor`` are.
    timeout : float or None
        The time limit in seconds for the proofs of each later call of :meth:`Screen.fates` or
        :meth:`Screen.interventions`. A display has the same time to find the fates that are
        artefacts of deterministic updating.
    jobs : int, optional
        How many cores to use; by default all.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where to simulate, instead of on this machine.
    progress : bool
        Whether long work shows its progress.
    candidates : list of str or mapping, optional
        The changes that ``mutants=1``, 2 or 3 combines: some nodes, each at its lowest and highest
        level, or ``{node: level or levels}``. Inputs and read-outs are allowed.

    Returns
    -------
    Screen
        The share of each fate in each mutant.

    Raises
    ------
    ModelError
        If a name is not a node or a stored mutant, or a level is out of range.
    LimitError
        If the screen is too large to finish.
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
    initial_states = conditions_of(model, initial, conditions)
    checked = checked_space(space, model.nodes)
    settings = ScreenSettings(
        model, initial_states, watched, checked, sample, whole_number("seed", seed)
    )
    check_timeout(timeout)
    executor, workers = executor_and_workers(executor, jobs)
    cost = mutant_cost(settings)
    if (candidate_levels := candidates_of(model, watched, mutants, candidates)) is None:
        screened = named_mutants(model, mutants)
        _check_size(len(screened) - 1, len(initial_states), cost.simulation / workers)
    else:
        most = whole_number("mutants", mutants)
        _check_size(
            mutant_count(candidate_levels, most), len(initial_states), cost.simulation / workers
        )
        screened = combined_mutants(model, candidate_levels, most)
    data = ScreenData(settings, screened, timeout, progress)
    data.notes += unused_note(
        model,
        start="initial" if initial is None and conditions is None else "",
        readouts=readouts is None,
        speeds=checked.assumed,
        mutants=candidate_levels is not None and candidates is None,
    )
    try:
        with Monitor(progress) as monitor:
            monitor.stage("Screening", data.size, "mutants")
            for condition in initial_states:
                ConditionSimulation(data, condition, cost, executor, workers, monitor).run()
    except KeyboardInterrupt:
        raise Interrupted(Screen(data)) from None
    return Screen(data)


def _check_size(mutants: int, conditions: int, seconds_per_case: float) -> None:
    """Refuse a screen that has too many cases, or that would take too long."""
    size = (mutants + 1) * conditions
    seconds = size * seconds_per_case
    if size > _MAX_CASES or seconds > 3600 * MAX_HOURS:
        fewer = hint(
            "candidates=; or give fewer changes in mutants=, or a smaller sample=",
            "--candidates; or give fewer --mutants, or a smaller --sample",
        )
        raise LimitError(
            f"The screen has {counted(mutants, 'mutant')} under "
            f"{counted(conditions, 'condition')}, and may take {duration(seconds)}. "
            f"The limits are {_MAX_CASES:,} mutants over all conditions, and {MAX_HOURS} hours. "
            f"Name the nodes that may change, with {fewer}."
        )
