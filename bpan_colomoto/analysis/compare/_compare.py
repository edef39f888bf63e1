"""One model under several update modes, side by side."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..._errors import (
    ArgumentError,
    Interrupted,
    LimitError,
    ScheduleError,
    check_option,
)
from ..._support._monitor import Stop, check_timeout, pass_on_interrupt
from ..._support._workers import WorkerError, warm_up
from ...display._render import ShownTable
from ...display._report import Report
from ...model._model import Model
from ...model._readouts import checked_readouts
from ...network._load import load
from ...network._network import Network, model_of
from ...schedules._mode_names import ASYNCHRONOUS, MOST_PERMISSIVE, SYNCHRONOUS, mode_name
from ...schedules._notation import as_schedule, names_priorities, schedule_items
from ...schedules._priorities import Priorities
from ..dynamics._attractors import Attractors
from ..dynamics._searches import ENGINES, checked_limit, given_starts
from ..modes._mode import Mode, Query
from ..modes._registry import MODES, any_priorities, mode_of, named_modes
from ..modes._scheduled import Scheduled
from ..modes._state_sets import StateSets
from ._data import OK, ComparisonData
from ._views import comparison_report

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes


Result = Attractors | StateSets


class _ByLabel(dict[str, Result]):
    """Results by label. A mode, or any spelling of its text, finds its result too."""

    def __missing__(self, key: Any) -> Result:
        label = str(Priorities(key)) if names_priorities(key) else mode_name(key) or ""
        if label in self:
            return self[label]
        try:
            schedule = as_schedule(key)
        except ScheduleError:
            schedule = None
        for result in self.values():
            if isinstance(result, Attractors) and result.schedule == schedule:
                return result
        raise KeyError(f"{key!r} is not among the compared modes: {', '.join(map(str, self))}")


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(ShownTable):
    """The phenotypes and the attractors of each mode, side by side. Made by :func:`compare`."""

    network: Network
    #: The attractors of each mode, by label. Those of a mode that failed are empty and incomplete.
    attractors: Mapping[str, Result]
    #: For each label, ``"ok"`` or why the mode's attractors are missing or incomplete.
    status: Mapping[str, str]
    #: The minimal trap spaces, each of which contains an attractor of every mode. With
    #: ``reachable_from``, those that the most-permissive mode reaches.
    trap_spaces: StateSets
    _data: ComparisonData

    def phenotypes(self) -> pandas.DataFrame:
        """A row per phenotype, which says whether it depends on timing.

        Returns
        -------
        pandas.DataFrame
            A column per read-out, ``timing`` (some mode that finished lacks it), and a column per
            label. That holds the share of the starts that end there where basins are counted, and
            otherwise whether the mode has it. It is missing for a mode that stopped without it.

        Examples
        --------
        >>> net = bpan.load("pyboolnet:faure_cellcycle")
        >>> c = bpan.compare(net, "{(Cdc20,CycA)}", readouts=["CycA", "CycB"])
        >>> c.phenotypes().round(2).iloc[:, :5]
          CycA CycB  timing  synchronous  {(Cdc20,CycA)}
        0    0    0   False          0.5             0.4
        1    *    *   False          0.5             0.4
        2    0    *    True          0.0             0.2
        """
        from . import _tables

        return _tables.phenotypes(self._data)

    def summary(self) -> pandas.DataFrame:
        """A row per mode, with its counts and its ``status``.

        Returns
        -------
        pandas.DataFrame
            The counts are ``attractors``, ``fixed_points``, ``new_fixed_points`` and ``cycles``.
            ``fixed_points`` includes the new ones, which are hidden oscillations.
        """
        from . import _tables

        return _tables.summary(self._data)

    def to_frame(self) -> pandas.DataFrame:
        """A row per attractor, grouped by ``trap_space``, with a yes-or-no column per mode.

        Returns
        -------
        pandas.DataFrame
            ``timing`` is that of the attractor's phenotype in :meth:`phenotypes`, and ``moving``
            names all its nodes that move. A column per read-out follows.

        Raises
        ------
        LimitError
            If the attractors are too many for the memory.
        """
        from . import _tables

        return _tables.comparison(self._data)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the phenotypes against the modes, and how many attractors have each.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The place to draw in, which is split into three panels. By default, a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The first panel.

        Raises
        ------
        LimitError
            If there are no read-outs, and over 50,000 attractors.
        """
        from . import _plots

        return _plots.comparison(self._data, ax)

    def _report(self) -> Report:
        return comparison_report(self._data)


def compare(
    net: Any,
    mu: Any = (),
    against: Iterable[str | Priorities] = (SYNCHRONOUS, ASYNCHRONOUS, MOST_PERMISSIVE),
    *,
    readouts: Iterable[str] | None = None,
    reachable_from: Any = None,
    timeout: float | None = 120,
    limit: int | None = None,
    engine: str = "auto",
    progress: bool = True,
) -> Comparison:
    """Set the phenotypes under some schedules beside those of the usual update modes.

    Parameters
    ----------
    net : Network or str
        Anything that :func:`load` takes.
    mu : Schedule, Priorities, str, list or dict
        A schedule or any other mode, a list of them, or a mapping from label to mode.
    against : list of str or Priorities
        Any of ``"synchronous"``, ``"asynchronous"`` (by AEON, and by biobalm if it is installed),
        ``"general-asynchronous"`` and ``"most-permissive"`` (by mpbn), also by the names that other
        tools give them. Or priority classes: their text after ``priority``, or a stored set's name.
    readouts : list of str, optional
        The nodes that phenotypes are cut down to. By default, all.
    reachable_from : dict or str, optional
        The starts, as :meth:`Dynamics.attractors` takes them. Each mode keeps what it reaches.
    timeout, limit : number, optional
        The most seconds, and the most attractors, for each mode. A mode that is cut short or
        cannot be computed says so in ``status``, and the others are still reported.
    engine : str
        The engine for the schedules, as in :class:`Dynamics`.
    progress : bool
        Whether long work shows a bar.

    Returns
    -------
    Comparison
        Its :meth:`~Comparison.phenotypes` are the answer.

    Raises
    ------
    ModelError, ScheduleError, ArgumentError
        If a node, a level, a schedule or a mode is wrong.
    Interrupted
        On Ctrl-C, with the comparison so far as its ``partial``.

    Examples
    --------
    >>> c = bpan.compare("pyboolnet:faure_cellcycle", "{(Cdc20,CycA)}")
    >>> c.phenotypes()["timing"].tolist()
    [False, False, True, True, True]
    """
    warm_up("mpbn")  # which loads in its worker while the schedules are analysed
    network, limit = load(net), checked_limit(limit)
    net = model_of(network)
    watched = None if readouts is None else checked_readouts(net, readouts)
    check_timeout(timeout)
    starts, modes = given_starts(net, reachable_from), _modes(net, mu, against)
    check_option("engine", engine, ENGINES)

    def search(mode: Mode) -> tuple[Any, str]:
        try:
            found = mode.attractors(net, Query(starts, limit, timeout, progress, engine))
        except (LimitError, WorkerError) as error:
            return StateSets(net.nodes, [], Stop.FAILURE), f"unavailable: {error}"
        advice = mode.advice(starts) if found.stopped is Stop.TIMEOUT else ""
        stop = f"incomplete: stopped by {found.stopped}. {advice}"
        return found, OK if found.complete else stop.strip()

    unknown = trap_spaces = StateSets(net.nodes, [], Stop.INTERRUPT)
    results = dict.fromkeys(modes, (unknown, "unavailable: Ctrl-C came first."))

    def comparison() -> Comparison:
        found = {label: listing for label, (listing, _) in results.items()}
        status = {label: text for label, (_, text) in results.items()}
        data = ComparisonData(
            net, found, status, trap_spaces, watched, starts, any_priorities(modes.values())
        )
        return Comparison(network, _ByLabel(found), status, trap_spaces, data)

    try:
        for label in sorted(modes, key=lambda label: modes[label].slow):
            results[label] = search(modes[label])
            pass_on_interrupt(results[label][0].stopped)
            if modes[label] is MODES[MOST_PERMISSIVE]:
                trap_spaces = results[label][0]
        if trap_spaces is unknown:
            trap_spaces = search(MODES[MOST_PERMISSIVE])[0]
            pass_on_interrupt(trap_spaces.stopped)
    except KeyboardInterrupt:
        raise Interrupted(comparison()) from None
    return comparison()


def _modes(net: Model, mu: Any, against: Any) -> dict[str, Mode]:
    """Each label's mode, from the most rigid to the loosest."""
    named, modes = named_modes(net, against), dict[str, Mode]()
    first = [mode for mode in named if isinstance(mode, Scheduled)]
    for label, mode in [pair for given in (first, mu, named) for pair in _labelled(net, given)]:
        if modes.setdefault(label, mode) != mode:
            raise ArgumentError(f'The label "{label}" is used for two different modes.')
    if not modes:
        raise ArgumentError("There is nothing to compare: give a schedule, or modes in against.")
    return modes


def _labelled(net: Model, given: Any) -> Iterator[tuple[str, Mode]]:
    items = schedule_items(given, net.nodes)
    for label, item in given.items() if isinstance(given, Mapping) else ((None, i) for i in items):
        mode = mode_of(net, item)
        yield mode.label if label is None else str(label), mode
