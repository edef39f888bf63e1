"""One model under several update modes, side by side."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..._errors import (
    ArgumentError,
    Interrupted,
    LimitError,
    ScheduleError,
    check_option,
)
from ..._support._monitor import Stop, check_timeout, pass_on_interrupt
from ..._support._workers import WorkerError, warm_up
from ...model._model import Model
from ...model._readouts import checked_readouts
from ...network._load import load
from ...network._network import model_of
from ...schedules._mode_names import ASYNCHRONOUS, MOST_PERMISSIVE, SYNCHRONOUS, mode_name
from ...schedules._notation import as_schedule, names_priorities, schedule_items
from ...schedules._priorities import Priorities
from ..dynamics._attractors import Attractors
from ..dynamics._searches import ENGINES, checked_limit, given_starts
from ..modes._mode import Mode, Query
from ..modes._registry import MODES, any_priorities, mode_of, named_modes
from ..modes._scheduled import Scheduled
from ..modes._state_sets import StateSets
from ._comparison import Comparison
from ._phenotypes import ModeAttractors


class _ByLabel(dict[str, ModeAttractors]):
    """Attractors by label. A mode, or any spelling of its text, also works as a key."""

    def __missing__(self, key: Any) -> ModeAttractors:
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
    """Compare the phenotypes under some schedules with those of the usual update modes.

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
        The nodes to project phenotypes onto. By default, all nodes; but for a model of over 16
        nodes, the display and the plot use the output nodes.
    reachable_from : dict or str, optional
        The initial states, as in :meth:`Dynamics.attractors`. Each mode keeps the attractors that
        they reach.
    timeout, limit : number, optional
        The time limit in seconds, and the maximum number of attractors, for each mode. A mode
        that stops early or cannot be computed says so in ``status``. The others are still reported.
    engine : str
        The engine for the schedules, as in :class:`Dynamics`.
    progress : bool
        Whether to show a progress bar for long work.

    Returns
    -------
    Comparison
        Print it, or call :meth:`~Comparison.phenotypes` for the main table.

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
    network = load(net)
    limit = checked_limit(limit)
    model = model_of(network)
    readout_nodes = None if readouts is None else checked_readouts(model, readouts)
    check_timeout(timeout)
    starts = given_starts(model, reachable_from)
    modes = _modes(model, mu, against)
    check_option("engine", engine, ENGINES)
    query = Query(starts, limit, timeout, progress, engine)

    # Each mode counts as interrupted until its search returns.
    not_searched = StateSets(model.nodes, [], Stop.INTERRUPT)
    attractors = _ByLabel(dict.fromkeys(modes, not_searched))
    status = dict.fromkeys(modes, "unavailable: Ctrl-C came first.")
    trap_spaces: Any = not_searched

    def comparison() -> Comparison:
        has_priority_mode = any_priorities(modes.values())
        return Comparison(
            network, attractors, status, trap_spaces, readout_nodes, starts, has_priority_mode
        )

    try:
        for label in sorted(modes, key=lambda label: modes[label].slow):
            attractors[label], status[label] = _search(model, modes[label], query)
            pass_on_interrupt(attractors[label].stopped)
            if modes[label] is MODES[MOST_PERMISSIVE]:
                trap_spaces = attractors[label]
        if trap_spaces is not_searched:
            trap_spaces, _ = _search(model, MODES[MOST_PERMISSIVE], query)
            pass_on_interrupt(trap_spaces.stopped)
    except KeyboardInterrupt:
        raise Interrupted(comparison()) from None
    return comparison()


def _search(net: Model, mode: Mode, query: Query) -> tuple[ModeAttractors, str]:
    """Return the attractors of one mode, and its status."""
    try:
        found = mode.attractors(net, query)
    except (LimitError, WorkerError) as error:
        return StateSets(net.nodes, [], Stop.FAILURE), f"unavailable: {error}"
    if found.complete:
        return found, "ok"
    advice = mode.advice(query.starts) if found.stopped is Stop.TIMEOUT else ""
    return found, f"incomplete: stopped by {found.stopped}. {advice}".strip()


def _modes(net: Model, mu: Any, against: Any) -> dict[str, Mode]:
    """Return the modes by label: the synchronous one, then ``mu``, then the rest of ``against``."""
    named = named_modes(net, against)
    synchronous = [mode for mode in named if isinstance(mode, Scheduled)]
    modes: dict[str, Mode] = {}
    for given in synchronous, mu, named:
        for label, mode in _labelled(net, given):
            if modes.setdefault(label, mode) != mode:
                raise ArgumentError(f'The label "{label}" is used for two different modes.')
    if not modes:
        raise ArgumentError("There is nothing to compare: give a schedule, or modes in against.")
    return modes


def _labelled(net: Model, given: Any) -> Iterator[tuple[str, Mode]]:
    """Yield the label and the mode of each item of a mapping, of a list, or of a single mode."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        pairs = [(None, item) for item in schedule_items(given, net.nodes)]
    for label, item in pairs:
        mode = mode_of(net, item)
        yield mode.label if label is None else str(label), mode
