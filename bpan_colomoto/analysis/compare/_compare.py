"""One model under several update modes, side by side."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..._errors import ArgumentError, Interrupted, LimitError, ScheduleError, check_option
from ..._support._monitor import Stop, Watch
from ..._support._workers import WorkerError
from ...display._render import Shown
from ...display._report import Report
from ...model._model import Model
from ...model._readouts import checked_readouts
from ...network._load import load
from ...network._network import Network, model_of
from ...schedules._notation import as_schedule
from ...schedules._schedule import Schedule
from ..dynamics._attractors import Attractors
from ..dynamics._cycles import Cycles
from ..dynamics._results import Listing, Results
from ..dynamics._searches import MODES, Search, checked_limit, checked_schedule, given_starts
from ..dynamics._system import system_of
from ..modes import _set_mode
from ..modes._set_mode import ASYNCHRONOUS, MOST_PERMISSIVE
from ..modes._state_sets import SetList, StateSet
from ._data import OK, Modes
from ._views import comparison_report, sets_report

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes


class StateSets(Results[StateSet]):
    """The attractors of a mode that has no steps; none, for a mode that could not be computed."""

    _listing: SetList

    def __init__(self, sets: SetList) -> None:
        self._listing, self.nodes = sets, sets.nodes

    def to_frame(self) -> pandas.DataFrame:
        """A row per attractor.

        Returns
        -------
        pandas.DataFrame
            Its ``kind``, ``steady``, ``size`` and phenotype.
        """
        from . import _tables

        return _tables.state_sets(self._listing)

    def _report(self) -> Report:
        return sets_report(self._listing)


Result = Attractors | StateSets


class _ByLabel(dict[str, Result]):
    """Results by label. A schedule, or any spelling of its text, finds its result too."""

    def __missing__(self, key: Any) -> Result:
        try:
            schedule = as_schedule(key)
        except ScheduleError:
            schedule = None
        for result in self.values():
            if isinstance(result, Attractors) and result.schedule == schedule:
                return result
        raise KeyError(f"{key!r} is not among the compared modes: {', '.join(map(str, self))}")


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Shown):
    """The phenotypes and the attractors of each mode, side by side. Made by :func:`compare`."""

    network: Network
    #: The attractors of each mode, by label. Those of a mode that failed are empty and incomplete.
    attractors: Mapping[str, Result]
    #: For each label, ``"ok"`` or why the mode's attractors are missing or incomplete.
    status: Mapping[str, str]
    #: The minimal trap spaces, each of which contains an attractor of every mode. With
    #: ``reachable_from``, those that the most-permissive mode reaches.
    trap_spaces: StateSets
    _modes: Modes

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

        return _tables.phenotypes(self._modes)

    def summary(self) -> pandas.DataFrame:
        """A row per mode, with its counts and its ``status``.

        Returns
        -------
        pandas.DataFrame
            The counts are ``attractors``, ``fixed_points``, ``new_fixed_points`` and ``cycles``.
            ``fixed_points`` includes the new ones, which are hidden oscillations.
        """
        from . import _tables

        return _tables.summary(self._modes)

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

        return _tables.comparison(self._modes)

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

        return _plots.comparison(self._modes, ax)

    def _report(self) -> Report:
        return comparison_report(self._modes)

    def __repr__(self) -> str:
        return str(self)


def compare(
    net: Any,
    mu: Schedule | str | Iterable[Schedule | str] | Mapping[str, Schedule | str] = (),
    against: Iterable[str] = MODES,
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
    mu : Schedule, str, list or dict
        A schedule, a list of them, or a mapping from label to schedule.
    against : list of str
        Any of ``"synchronous"``, ``"asynchronous"`` (by AEON) and ``"most-permissive"`` (by mpbn).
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
    _set_mode.warm_up()
    network, limit = load(net), checked_limit(limit)
    net = model_of(network)
    watched = None if readouts is None else checked_readouts(net, readouts)
    starts = given_starts(net, reachable_from)
    modes = {
        label: mode if isinstance(mode, str) else Search(net, mode, engine)
        for label, mode in _modes(net, mu, against).items()
    }

    def search(mode: Search | str) -> tuple[Any, str]:
        try:
            if isinstance(mode, Search):
                return _with_status(mode.attractors(starts, limit, timeout, progress))
            with Watch(progress, timeout) as watch:
                found = _set_mode.attractors_of(system_of(net), mode, limit, watch, starts)
                return _with_status(found)
        except (LimitError, WorkerError) as error:
            return SetList(net.nodes, [], Stop.FAILURE), f"unavailable: {error}"

    unknown = spaces = SetList(net.nodes, [], Stop.INTERRUPT)
    results = dict.fromkeys(modes, (unknown, "unavailable: Ctrl-C came first."))

    def comparison() -> Comparison:
        found = {label: listing for label, (listing, _) in results.items()}
        status = {label: text for label, (_, text) in results.items()}
        shown = _ByLabel(
            {k: Attractors(v) if isinstance(v, Cycles) else StateSets(v) for k, v in found.items()}
        )
        modes_found = Modes(net, found, status, spaces, watched, starts)
        return Comparison(network, shown, status, StateSets(spaces), modes_found)

    try:
        # The asynchronous mode is the slowest by far, so an interrupt finds the others done.
        for label in sorted(modes, key=lambda label: modes[label] == ASYNCHRONOUS):
            results[label] = search(modes[label])
            if results[label][0].stopped is Stop.INTERRUPT:
                raise KeyboardInterrupt
            if modes[label] == MOST_PERMISSIVE:
                spaces = results[label][0]
        if spaces is unknown and (spaces := search(MOST_PERMISSIVE)[0]).stopped is Stop.INTERRUPT:
            raise KeyboardInterrupt
    except KeyboardInterrupt:
        raise Interrupted(comparison()) from None
    return comparison()


def _with_status(found: Listing[Any]) -> tuple[Listing[Any], str]:
    return found, OK if found.complete else f"incomplete: stopped by {found.stopped}."


def _modes(net: Model, mu: Any, against: Iterable[str]) -> dict[str, Schedule | str]:
    """Each label's schedule, or the name of its mode, from the most rigid mode to the loosest."""
    against = [against] if isinstance(against, str) else list(against or ())
    for name in against:
        check_option("against", name, MODES)
    modes: dict[str, Schedule | str] = {}
    first = [mode for mode in against if mode == "synchronous"]
    for label, mode in [pair for given in (first, mu, against) for pair in _labelled(net, given)]:
        if modes.setdefault(label, mode) != mode:
            raise ArgumentError(f'The label "{label}" is used for two different modes.')
    if not modes:
        raise ArgumentError("There is nothing to compare: give a schedule, or modes in against.")
    return modes


def _labelled(net: Model, given: Any) -> Iterator[tuple[str, Schedule | str]]:
    single = isinstance(given, str) or not isinstance(given, Iterable)
    items = [given] if single else given
    for label, item in given.items() if isinstance(given, Mapping) else ((None, i) for i in items):
        mode = item if item in (ASYNCHRONOUS, MOST_PERMISSIVE) else checked_schedule(net, item)
        yield str(mode if label is None else label), mode
