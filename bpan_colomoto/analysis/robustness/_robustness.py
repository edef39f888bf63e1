"""Every phenotype under every schedule of a space, for a model of any size."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from ..._errors import ArgumentError, Interrupted, TimeLimitError, whole_number
from ..._support._monitor import Monitor, Stop
from ...adapters.tools._dask import executor_and_workers
from ...display._render import ShownTable
from ...display._report import Report
from ...engines.sweep._kernel import MAX_SWEEP_BITS
from ...model._readouts import readouts_or_sinks
from ...model._starts import starts_of
from ...network._network import model_of
from ...schedules._any_space import checked_space
from ...schedules._space import ScheduleSpace
from ...schedules._speeds import Speeds
from ..dynamics._searches import checked_limit
from ..dynamics._system import system_of
from ..modes._lockstep import OtherFates, other_fates, seconds_to_wait
from ..spaces._binding import run_space_of
from ..spaces._reduced_model import ReducedModel
from ..sweep._sweeper import Sweeper
from ._conclusions import Conclusions, conclusions_of
from ._fixed_points import FixedPoints, fixed_points
from ._outcomes import Phenotype
from ._survey import Survey
from ._witness import Witness, attractor_of

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

#: The most seconds for the asynchronous and most-permissive modes.
_SECONDS_FOR_OTHER_MODES = 10


class Robustness(ShownTable):
    """The phenotypes of a model across a space of schedules. Made by :func:`robustness`."""

    def __init__(self, conclusions: Conclusions, timeout: float | None, progress: bool) -> None:
        self._conclusions = conclusions
        self._timeout = timeout
        self._progress = progress

    @property
    def readouts(self) -> tuple[str, ...]:
        """The nodes onto which the phenotypes are projected."""
        return self._conclusions.reduced.readouts

    @property
    def complete(self) -> bool:
        """Whether it is proved that no schedule of the space has another phenotype."""
        return self._conclusions.complete

    @property
    def any_timing(self) -> bool:
        """Whether it is proved that no order of updates at all has another phenotype."""
        return self._conclusions.any_timing

    @property
    def complete_up_to(self) -> int | None:
        """The largest k such that every phenotype that needs at most k slowed nodes is listed.

        It is the number of nodes if the list is complete. Otherwise it is None if no such k is
        proved, or if the members are not all block-parallel.
        """
        return self._conclusions.complete_up_to

    @cached_property
    def _other_modes(self) -> OtherFates:
        rows = self._conclusions.rows
        steady = [row.phenotype for row in rows if row.steady]
        if len(steady) == len(rows):
            return OtherFates(steady)
        seconds: float = _SECONDS_FOR_OTHER_MODES
        if self._timeout is not None:
            seconds = min(self._timeout, seconds)
        was_interrupted = self._conclusions.stopped is Stop.INTERRUPT
        with Monitor(self._progress, seconds_to_wait(seconds, not was_interrupted)) as monitor:
            monitor.stage("Asking the asynchronous and most-permissive modes")
            asked = [row.phenotype for row in rows if not row.steady]
            found = other_fates(self._conclusions.reduced, asked, monitor)
        found.asynchronous += steady
        return found

    def to_frame(self) -> pandas.DataFrame:
        """List the phenotypes: those that always occur, other synchronous ones, and the rest.

        Returns
        -------
        pandas.DataFrame
            A column per read-out, with ``"*"`` where it oscillates, and these:

            - ``occurs``: ``"always"`` (under every schedule of the space, proved),
              ``"sometimes"``, ``"never"`` (synchronous, but under no schedule of the space,
              proved) or ``"open"``.
            - ``any_timing``: True if it is proved to occur under every order of updates, and
              False if some schedule is known to lack it.
            - ``synchronous`` and ``steady``: whether the synchronous mode has it, and whether a
              steady state has it.
            - ``slowed``: the smallest number of slowed nodes that gives it, if that is proved.
            - ``example`` and ``counterexample``: a schedule with it, and a schedule without it.
            - ``lockstep``: whether both the asynchronous and the most-permissive mode lack it,
              which makes it an artefact of deterministic updating.

            A value that was not decided is missing.
        """
        from ...display._frames import integers, joined, level_columns, objects, truths

        rows = self._conclusions.rows
        columns = {
            "occurs": objects(row.occurs for row in rows),
            "any_timing": truths([row.any_timing for row in rows]),
            "synchronous": truths([row.synchronous for row in rows]),
            "steady": truths([row.steady for row in rows]),
            "slowed": integers(row.slowed for row in rows),
            "example": objects(row.example for row in rows),
            "counterexample": objects(row.counterexample for row in rows),
            "lockstep": truths([self._other_modes.lockstep(row.phenotype) for row in rows]),
        }
        levels = level_columns(self.readouts, [row.phenotype for row in rows])
        return joined(levels, columns, yielding=[0], complete=self.complete)

    def witness(self, row: int) -> Witness | None:
        """Return the example of one row, with the attractor that has its phenotype.

        Parameters
        ----------
        row : int
            The number of a row of :meth:`to_frame`, as the display shows it after ``#``.

        Returns
        -------
        Witness or None
            None for a row with no example.

        Raises
        ------
        ArgumentError
            If there is no such row.
        """
        conclusions = self._conclusions
        count = len(conclusions.rows)
        if not -count <= whole_number("row", row, least=None) < count:
            raise ArgumentError(f"There is no row {row}: the {count} rows are numbered from 0.")
        chosen = conclusions.rows[row]
        if chosen.run is None or chosen.example is None:
            return None
        start = conclusions.reduced.whole_start(chosen.run.start)
        system = conclusions.reduced.system
        attractor = attractor_of(system, chosen.run.schedule, start, chosen.example)
        outcome = Phenotype(dict(zip(self.readouts, chosen.phenotype)))
        return Witness(outcome, chosen.example, attractor, _is_simplest=False)

    def fixedpoints(self, limit: int | None = 200) -> FixedPoints:
        """List the states that are fixed points of the step under some schedule of the space.

        The search takes the ``timeout`` of the call afresh.

        Parameters
        ----------
        limit : int, optional
            The largest number of states to list. 0 or None lists all.

        Returns
        -------
        FixedPoints
            The steady states, and then the new fixed points by their number of slowed nodes.

        Raises
        ------
        Interrupted
            On Ctrl-C, with what was found as its ``partial``.
        """
        system = self._conclusions.reduced.system
        return fixed_points(system, self._conclusions.space, limit, self._timeout, self._progress)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the phenotypes, and beside each how many slowed nodes it needs.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The panel with the phenotypes.
        """
        from ._plots import plot_robustness

        return plot_robustness(self._conclusions, self._other_modes, ax)

    def _report(self) -> Report:
        from ._views import robustness_report

        return robustness_report(self._conclusions, self._other_modes)


def robustness(
    net: Any,
    readouts: Iterable[str] | None = None,
    space: Any = None,
    limit: int | None = 200,
    timeout: float | None = 30,
    seed: int = 0,
    jobs: int | None = None,
    progress: bool = True,
) -> Robustness:
    """Find every phenotype under every schedule of a space, and which ones depend on the schedule.

    Every state counts as an initial state. The answers are proofs, and not samples.

    Parameters
    ----------
    net : Network
        Or anything that :func:`load` takes.
    readouts : list of str, optional
        The nodes onto which phenotypes are projected. By default, the nodes that regulate no
        other node; and if there is none, all nodes.
    space : Speeds, ScheduleSpace or list of Schedule, optional
        The schedules. By default ``Speeds(net)``, in which each node is up to 3 times slower.
    limit : int, optional
        The largest number of phenotypes to list; 0 or None lists all. The synchronous ones come
        first, and then those that need the fewest slowed nodes.
    timeout : float, optional
        The time limit in seconds. The result then keeps what was found, and claims only what was
        proved.
    seed : int
        One seed gives one result, unless the timeout ends the search.
    jobs : int, optional
        How many cores a small model is enumerated on; all, by default. The solver uses one.
    progress : bool
        Whether long work shows a progress bar.

    Returns
    -------
    Robustness
        The phenotypes, with their examples and counterexamples.

    Raises
    ------
    ModelError
        If a read-out is not a node.
    ScheduleError
        If the space is empty, or does not suit the model.
    LimitError
        If the space has periods too long to simulate.
    Interrupted
        On Ctrl-C, with what was found as its ``partial``.

    Examples
    --------
    >>> result = bpan.robustness("pyboolnet:faure_cellcycle", ["CycB", "Rb"])
    >>> result.complete, result.to_frame()["occurs"].tolist().count("always")
    (True, 2)
    >>> result.to_frame()["slowed"].tolist()
    [0, 0, 1, 2, 2, 2]
    """
    monitor = Monitor(progress, timeout)
    model = model_of(net)
    names = readouts_or_sinks(model, readouts)
    checked = checked_space(space, model.nodes)
    most = checked_limit(limit) or sys.maxsize - 1
    seed = whole_number("seed", seed)
    executor_and_workers(None, jobs)
    system = system_of(model).settled
    reduced = ReducedModel(system, starts_of(system.net, None), names, {})
    survey = Survey(run_space_of(checked, reduced), most, seed, monitor)
    swept = Speeds(model.nodes) if space is None else space
    make_sweeper = None
    if isinstance(swept, Speeds | ScheduleSpace) and reduced.setup.machine.bits <= MAX_SWEEP_BITS:
        if isinstance(swept, Speeds):
            swept = _without_dropped_nodes(swept, reduced)
        make_sweeper = partial(Sweeper, reduced.net, swept, "exhaustive", jobs, None)
    stopped: Stop | None = Stop.TIMEOUT
    try:
        with monitor, suppress(TimeLimitError):
            survey.run(make_sweeper)
            stopped = None
        conclusions = conclusions_of(survey.evidence, stopped)
    except KeyboardInterrupt:
        conclusions = conclusions_of(survey.evidence, Stop.INTERRUPT)
        raise Interrupted(Robustness(conclusions, timeout, progress)) from None
    return Robustness(conclusions, timeout, progress)


def _without_dropped_nodes(speeds: Speeds, reduced: ReducedModel) -> Speeds:
    """Leave a dropped node fast where it may be, since its speed changes no phenotype."""
    kept = set(reduced.nodes)
    needed = {node: ks for node, ks in speeds.slowness.items() if node in kept or ks[0] > 1}
    return Speeds([*needed], needed) if needed else Speeds(speeds.nodes[:1], default=1)
