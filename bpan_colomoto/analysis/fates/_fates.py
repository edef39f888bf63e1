"""The fates of an initial state across a space of schedules."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ..._errors import Interrupted, whole_number
from ..._support._monitor import Monitor, check_timeout
from ...adapters.tools._dask import executor_and_workers
from ...display._render import ShownTable
from ...display._report import Report
from ...model._readouts import readouts_or_sinks
from ...model._starts import starts_of
from ...model._unused import unused_note
from ...network._network import model_of
from ...schedules._any_space import checked_space
from ...schedules._priorities import Priorities
from ..dynamics._system import system_of
from ..modes._registry import any_priorities, named_modes
from ..runs._counting import prepare_runs
from ..spaces._reduced_model import FateKey, ReducedModel
from ._data import FatesData
from ._views import fates_report

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

    from ...display._frames import Columns

#: The default bounds on the slowness in ``across_speeds``.
SLOWEST = (1, 2, 3, 6, 10)


class Fates(ShownTable):
    """The fates of an initial state across a space of schedules. Made by :func:`fates`."""

    def __init__(self, data: FatesData) -> None:
        self._data = data

    @property
    def exact(self) -> bool:
        """Whether every run was simulated. Otherwise the shares are estimates."""
        return self._data.exact

    @property
    def complete(self) -> bool:
        """False when Ctrl-C cut the runs, the proofs or the other modes short."""
        return self._data.complete

    @property
    def readouts(self) -> tuple[str, ...]:
        """The nodes whose final levels define a fate."""
        return self._data.reduced.readouts

    def to_frame(self) -> pandas.DataFrame:
        """Return the fates, commonest first.

        A read-out's entry is its level, ``"*"`` if it oscillates, or ``"?"`` for runs that
        reached no attractor within 100,000 substeps (or 32 steps, if that is more). A fate that
        only the solver or another mode found has the share 0.

        ``lockstep`` marks the artefacts of deterministic updating: fates that neither the
        most-permissive nor the asynchronous mode reaches from the same initial states. It is
        computed on first use, and is missing if a mode is unavailable or exceeds the ``timeout``.

        Returns
        -------
        pandas.DataFrame
            A column per read-out; ``share`` with its 95% interval ``low`` to ``high``; a column
            per mode in ``against``; an ``example``; and ``lockstep``. The example is a schedule
            that gives the fate, and loses it if any single node is made faster. Of very many fates,
            only the commonest 100 or more have an example.
        """
        from ...display._frames import joined, objects, truths

        data = self._data
        rows = data.shares
        shares = {
            "share": np.array([row.share for row in rows], float),
            "low": np.array([row.low for row in rows], float),
            "high": np.array([row.high for row in rows], float),
        }
        modes = {}
        for mode in data.against:
            entries = data.column(mode)
            modes[mode.label] = np.array(entries, float) if mode.gives_shares else truths(entries)
        examples = data.examples()
        examples += [None] * (len(rows) - len(examples))
        evidence = {
            "example": objects(examples),
            "lockstep": truths([data.others.lockstep(row.fate) for row in rows]),
        }
        levels = self._level_columns([row.fate for row in rows])
        facts = {"exact": self.exact, "complete": self.complete}
        return joined(levels, shares, modes, evidence, yielding=[2, 0], **facts)

    def _level_columns(self, fates: Sequence[FateKey]) -> Columns:
        """Return a column for each read-out. It has integers, unless it holds "*" or "?"."""
        columns = {}
        for index, node in enumerate(self.readouts):
            levels = [fate[index] for fate in fates]
            has_marks = any(isinstance(level, str) for level in levels)
            columns[node] = np.array(levels, object if has_marks else np.int64)
        return columns

    def verdicts(self) -> pandas.DataFrame:
        """Return whether each read-out depends on timing.

        ``"timing"`` means that one initial state ends differently under two schedules, which the
        ``witness`` gives. ``"always"`` means that the read-out ends at ``value`` from every initial
        state, under every schedule of the space. ``"start"`` means that its end depends on the
        initial state, and never on the schedule. Both are proved. ``"open"`` means that neither a
        witness nor a proof was found.

        ``any_timing`` is true if an ``"always"`` is proved for every order of updates that leaves
        no node out for ever. It is false if some schedule refutes that, and otherwise missing.

        Returns
        -------
        pandas.DataFrame
            A row per read-out, with ``verdict``, ``value``, ``changed`` (the share of runs that end
            differently from the synchronous run of the same initial state), ``witness``,
            ``any_timing`` and ``beyond``. The witness is a :class:`Counterexample`. So is
            ``beyond``, which refutes an ``"always"`` outside the space, with slownesses up to 64.
        """
        import pandas

        from ...display._frames import joined, objects, truths

        verdict, value, witness, any_timing, beyond = zip(*self._data.search.verdicts.values())
        columns = {
            "verdict": verdict,
            "value": objects(value),
            "changed": self._data.changed,
            "witness": objects(witness),
            "any_timing": truths(any_timing),
            "beyond": objects(beyond),
        }
        frame = joined(columns, yielding=[], complete=self.complete)
        return frame.set_axis(pandas.Index(self.readouts, name="readout"))

    def across_speeds(self, slowest: Iterable[int] = SLOWEST) -> pandas.DataFrame:
        """Return the shares under narrower and wider assumptions about the speeds.

        Parameters
        ----------
        slowest : list of int
            For each k of these, each node draws its slowness from 1 to k, unless the space is a
            :class:`Speeds` that was given one for it by name.

        Returns
        -------
        pandas.DataFrame
            A row per fate: a column per read-out, and a column of shares labelled with each k.
            They are exact or sampled by the same rule as those of the call.

        Raises
        ------
        LimitError
            If some k makes the period too long, as any above 16 does.

        Warns
        -----
        BpanWarning
            If the space of the call is not a :class:`Speeds`. A fitted space, a
            :class:`ScheduleSpace` or a list of schedules has no part in these shares.
        """
        from ...display._frames import joined

        found = self._data.across_speeds(slowest)
        shares = cast("Columns", found.columns)
        return joined(self._level_columns(found.fates), shares, yielding=[0], exact=found.exact)

    def plot_across_speeds(self, ax: Axes | None = None, slowest: Iterable[int] = SLOWEST) -> Axes:
        """Draw each fate's share against the assumed range of speeds.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        slowest : list of int
            As in :meth:`across_speeds`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from . import _plots

        return _plots.across_speeds(self._data, ax, slowest)

    def timecourse(self, substeps: int | None = None, *, progress: bool = True) -> pandas.DataFrame:
        """Return the mean level of each read-out over the same runs, substep by substep.

        Parameters
        ----------
        substeps : int, optional
            The number of substeps. By default, about the length of the runs, and at most 200.
        progress : bool
            Whether long work shows its progress.

        Returns
        -------
        pandas.DataFrame
            A column per read-out. Row t is the state after t substeps, and row 0 the initial state.
        """
        import pandas

        from ...display._frames import joined

        means = self._data.timecourse(substeps, progress)
        index = pandas.RangeIndex(len(means), name="substep")
        # As a column, the index takes its name first, so that a read-out "substep" gets a suffix.
        frame = joined({"substep": index}, dict(zip(self.readouts, means.T)), yielding=[1])
        return frame.drop(columns="substep").set_axis(index)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the share of each fate, beside the other modes, with the artefacts shaded.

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

        return _plots.shares(self._data, ax)

    def plot_timecourse(self, ax: Axes | None = None, substeps: int | None = None) -> Axes:
        """Draw the mean level of each read-out against the substeps.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        substeps : int, optional
            As in :meth:`timecourse`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from . import _plots

        return _plots.course(self._data, ax, substeps)

    def _report(self) -> Report:
        return fates_report(self._data)


def fates(
    net: Any,
    initial: Mapping[Any, Any] | str | None = None,
    readouts: Iterable[str] | None = None,
    space: Any = None,
    sample: int | None = None,
    seed: int = 0,
    against: Iterable[str | Priorities] = ("synchronous",),
    timeout: float | None = 10,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Fates:
    """Find the fates of an initial state across schedules, and whether they depend on timing.

    A run is one initial state simulated under one schedule. Its fate is the phenotype, on the
    read-outs, of the attractor that it reaches. The share of each fate depends on the assumed
    speeds. Each read-out also gets a verdict, which rests on a proof or a counterexample.

    Parameters
    ----------
    net : Network or str
        Anything that :func:`load` takes.
    initial : mapping or str, optional
        The initial level, or levels, of some nodes; the key ``...`` stands for all other nodes. A
        node with no entry starts at each of its levels equally often, and a fixed node at its fixed
        level. A string is the name of a state that the model's file stores.
    readouts : list of str, optional
        The nodes to observe. By default, those that regulate no other node, or else all nodes.
    space : Speeds, ScheduleSpace, Schedule or list of Schedule, optional
        The schedules; by default ``Speeds(net)``. An equivalence class stands for all its
        schedules. The ``space`` of a :class:`Fit` gives predictions.
    sample : int, optional
        Draw this many runs. By default the result is exact if 2**22 runs cover it, and otherwise
        draws 100,000.
    seed : int
        The seed of the sample. The same seed gives the same table, whatever ``jobs`` is.
    against : list of str or Priorities
        Modes, as in :func:`compare`. ``"synchronous"`` and ``"asynchronous"`` (by MaBoSS, with the
        extra ``[maboss]``) give shares. Any other says whether it reaches each fate. Beside a
        sample, the synchronous shares are exact for up to 2**20 initial states.
    timeout : float or None
        The time limit in seconds for all the proofs together, and again for ``lockstep``.
    jobs : int, optional
        How many cores to use; by default all.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where to simulate the runs, instead of on this machine.
    progress : bool
        Whether long work shows its progress.

    Returns
    -------
    Fates
        The share of each fate, and a verdict on each read-out.

    Raises
    ------
    ModelError
        If a name is not a node, or a level is out of range.
    LimitError
        If the sample is too large to finish, or if the slownesses of the nodes that can influence
        the read-outs have a least common multiple above 1,000,000.
    Interrupted
        On Ctrl-C, with what was found as its ``partial``.

    Examples
    --------
    >>> race = {"on": "1", "a": "on & !b", "b": "on & !a", "out": "a & !b"}
    >>> f = bpan.fates(race, {...: 0})
    >>> f.exact, f.verdicts().loc["out", "verdict"]
    (True, 'timing')
    """
    model = model_of(net)
    starts = starts_of(model, initial)
    watched = readouts_or_sinks(model, readouts)
    checked = checked_space(space, model.nodes)
    modes = named_modes(model, against)
    for mode in modes:
        mode.check_fates()
    check_timeout(timeout)
    executor, workers = executor_and_workers(executor, jobs)
    reduced = ReducedModel(system_of(model), starts, watched, {})
    counter = prepare_runs(checked, reduced, sample, seed, workers)
    data = FatesData(counter, modes, sample, whole_number("seed", seed), timeout, progress)
    data.notes += unused_note(
        model,
        start="initial" if initial is None else "",
        readouts=readouts is None,
        speeds=checked.assumed,
        priorities=checked.assumed and not any_priorities(modes),
    )
    return completed(data, executor, workers)


def completed(data: FatesData, executor: Executor | None, workers: int) -> Fates:
    """Simulate the runs, prove the verdicts and search the other modes."""
    try:
        with Monitor(data.progress) as monitor:
            monitor.stage("Simulating", data.counter.size, "runs")
            data.counter.finish(monitor, executor, workers)
        data.search.decide(data.distinct, data.timeout, data.progress)
        for mode in data.against:
            data.search_mode(mode)
    except KeyboardInterrupt:
        with suppress(KeyboardInterrupt):  # a witness among the runs so far needs no solver
            if data.counter.done:
                data.search.take_witnesses(data.distinct, Monitor())
        raise Interrupted(Fates(data)) from None
    data.complete = True
    return Fates(data)
