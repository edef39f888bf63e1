"""Where a start ends under every timing."""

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
    """The ends of a start across a space of timings. Made by :func:`fates`."""

    def __init__(self, data: FatesData) -> None:
        self._data = data

    @property
    def exact(self) -> bool:
        """Whether every run was followed. Otherwise the shares are estimates."""
        return self._data.exact

    @property
    def complete(self) -> bool:
        """False when Ctrl-C cut the runs, the proofs or the other modes short."""
        return self._data.complete

    @property
    def readouts(self) -> tuple[str, ...]:
        """The nodes that were watched."""
        return self._data.reduced.readouts

    def to_frame(self) -> pandas.DataFrame:
        """The fates, commonest first.

        A read-out's entry is its level, ``"*"`` if it moves, or ``"?"`` for runs that closed no
        cycle within 100,000 substeps (or 32 steps, if that is more). A fate that only a proof or
        another mode found has the share 0.

        A fate is ``lockstep`` if neither the most-permissive nor the asynchronous mode reaches it
        from the same starts, so that it needs nodes to keep exact step. That is worked out when
        first asked for, and is missing where a mode is unavailable or passes the ``timeout``.

        Returns
        -------
        pandas.DataFrame
            A column per read-out; ``share`` with its 95% interval ``low`` to ``high``; a column
            per mode in ``against``; an ``example``; and ``lockstep``. The example is a schedule in
            which no single node can be made faster. Of very many fates, only the commonest 100 or
            more have one.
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
        """Whether each read-out depends on timing.

        ``"timing"`` has a ``witness``. ``"always"`` ends at ``value`` from every start under every
        schedule of the space. ``"start"`` differs between starts, and never by schedule. Those two
        are proved. ``"open"`` is neither refuted nor proved.

        ``any_timing`` is true of an ``"always"`` that is proved for every order of updates in which
        no node is left out for ever. It is false where some timing breaks it, and else missing.

        Returns
        -------
        pandas.DataFrame
            A row per read-out, with ``verdict``, ``value``, ``changed`` (the share of runs that end
            otherwise than the synchronous run from the same start), ``witness``, ``any_timing`` and
            ``beyond``. The witness is a :class:`Counterexample`, and so is ``beyond``: one with
            slownesses up to 64, which breaks an ``"always"`` outside the space.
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
        """How the shares move with the guess of the speeds.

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
        """Draw each fate's share against the guess of the speeds.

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
        """The mean level of each read-out over the same runs, substep by substep.

        Parameters
        ----------
        substeps : int, optional
            How many; by default about as many as the runs took to end, and at most 200.
        progress : bool
            Whether long work shows its progress.

        Returns
        -------
        pandas.DataFrame
            A column per read-out. Row t is the state after t substeps, so row 0 is the start.
        """
        import pandas

        from ...display._frames import joined

        means = self._data.timecourse(substeps, progress)
        index = pandas.RangeIndex(len(means), name="substep")
        # As a column, the index takes its name first, so that a read-out "substep" gets a suffix.
        frame = joined({"substep": index}, dict(zip(self.readouts, means.T)), yielding=[1])
        return frame.drop(columns="substep").set_axis(index)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the share of each fate, beside the other modes, with lock-step ones set apart.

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
    """Where a start ends under every timing, with a proof or a counterexample for each read-out.

    A run is one start under one schedule. Its fate is the phenotype, on the read-outs, of the
    attractor that it reaches. Nodes that cannot influence the read-outs are dropped first.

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
    space : Speeds, ScheduleSpace, Schedule or list of Schedule, optional
        The timings; by default ``Speeds(net)``. A class stands for all its schedules.
    sample : int, optional
        Draw this many runs. By default the result is exact if 2**22 runs cover it, and otherwise
        draws 100,000.
    seed : int
        One seed gives one table, whatever ``jobs`` and ``executor`` are.
    against : list of str or Priorities
        Modes, as in :func:`compare`. ``"synchronous"`` and ``"asynchronous"`` (by MaBoSS, with the
        extra ``[maboss]``) give shares. Any other says whether it reaches each fate.
    timeout : float or None
        The most seconds for all the proofs together, and again for ``lockstep``.
    jobs : int, optional
        How many cores to use; by default all.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where to do the runs, in place of this machine.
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
        If the period or the sample would not finish.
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
    """Do the work of a call: its runs, its proofs, and the other modes."""
    try:
        with Monitor(data.progress) as monitor:
            monitor.stage("Running", data.counter.size, "runs")
            data.counter.finish(monitor, executor, workers)
        data.search.decide(data.distinct, data.timeout, data.progress)
        for mode in data.against:
            data.search_mode(mode)
    except KeyboardInterrupt:
        with suppress(KeyboardInterrupt):  # what the runs so far show needs no proof
            if data.counter.done:
                data.search.take_witnesses(data.distinct, Monitor())
        raise Interrupted(Fates(data)) from None
    data.complete = True
    return Fates(data)
