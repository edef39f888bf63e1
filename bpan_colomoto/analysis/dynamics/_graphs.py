"""State-transition graphs, ours and minibn's."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import networkx

from ..._errors import LimitError, check_option
from ..._support._monitor import Monitor
from ..._support._words import number
from ...adapters import _names
from ...adapters.tools import _minibn, _pyboolnet
from ...engines._states import Subcube, ints_of, rows_of
from ...model._encodings import threshold_names
from ...network._network import model_of
from ...schedules._notation import as_schedule
from ...schedules._schedule import Schedule
from ._cycles import ScheduledSystem
from ._searches import Search, StateLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_STATES = 2**20


class StateGraph(networkx.DiGraph):  # type: ignore[misc]
    """A ``networkx.DiGraph`` in which every state has one successor."""

    #: The nodes of the model, in the order of the digits of a state.
    digits: tuple[str, ...] = ()
    #: The states that are fixed points of the rules themselves.
    steady: frozenset[str] = frozenset()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw a small graph, coloured by basin.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The place to draw in. By default, a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes.

        Raises
        ------
        LimitError
            If there are over 2,048 states.
        """
        from . import _graph_plot

        return _graph_plot.state_graph(self, ax)


def state_graph(
    scheduled: ScheduledSystem, init: StateLike | None, form: str, monitor: Monitor
) -> StateGraph:
    """Step the starts, and then their images, until no state is new."""
    check_option("form", form, ("minibn", "pyboolnet"))
    system, machine = scheduled.system, scheduled.system.machine
    cube = Subcube() if init is None else system.start(init, "init")
    choices = [
        [level << word.start for level in range(top + 1)]
        for word, top, mask in zip(machine.words, machine.tops, machine.masks)
        if mask & ~cube.mask
    ]
    _check_size(math.prod(map(len, choices)))
    frontier = [cube.value + sum(parts) for parts in itertools.product(*choices)]
    arcs: dict[int, int] = {}
    monitor.stage("Stepping", None, "states")
    while frontier:
        images = ints_of(scheduled.simulator.images(rows_of(frontier, system.bits), monitor))
        arcs.update(zip(frontier, images))
        monitor.tick(len(frontier))
        frontier = [state for state in dict.fromkeys(images) if state not in arcs]
        _check_size(len(arcs) + len(frontier))

    graph, net = StateGraph(), system.net
    levels = system.levels(rows_of(arcs, system.bits))
    graph.digits, separator = net.nodes, "," if max(machine.tops) > 9 else ""
    if form == "pyboolnet":
        thresholds = [(i, k) for i, top in enumerate(machine.tops) for k in range(1, top + 1)]
        ordered = sorted(zip(_names.safe_names(threshold_names(net), _names.PYBOOLNET), thresholds))
        columns, least = zip(*(threshold for _, threshold in ordered))
        levels = (levels[:, list(columns)] >= least).astype(int)
        graph.digits, separator = tuple(name for name, _ in ordered), ""
        _pyboolnet.style_graph(graph)
    label = {state: separator.join(map(str, row)) for state, row in zip(arcs, levels.tolist())}
    fixed = [state for state, image in arcs.items() if state == image]
    steady = system.are_steady(rows_of(fixed, system.bits))
    graph.steady = frozenset(label[state] for state in itertools.compress(fixed, steady))
    graph.add_nodes_from(label.values())
    graph.add_edges_from((label[state], label[image]) for state, image in arcs.items())
    return graph


def _check_size(states: int) -> None:
    if states > MAX_STATES:
        raise LimitError(
            f"The graph would have {number(states)} states or more, and the limit is "
            f"{MAX_STATES:,}. Give init=, or fix inputs with fix()."
        )


def update_mode(mu: Schedule | str) -> Callable[..., Any]:
    """A schedule as the ``update_mode`` of ``dynamics()`` on any minibn or mpbn network.

    Use it in place of minibn's ``BlockParallelDynamics``, which stops at the longest o-block
    rather than at the period.

    Parameters
    ----------
    mu : Schedule or str
        A schedule, or its text.

    Returns
    -------
    callable
        What ``update_mode=`` takes.

    Raises
    ------
    ScheduleError
        If the text is no schedule.

    Examples
    --------
    >>> bn = bpan.load({"a": "!b", "b": "a"}).to_minibn()
    >>> sorted(bn.dynamics(update_mode=bpan.update_mode("{(a,b)}")).edges)
    [('00', '11'), ('01', '00'), ('10', '11'), ('11', '00')]
    """
    schedule = as_schedule(mu)

    def mode(model: Any, loops: bool = True) -> Any:
        search = Search(model_of(model), schedule)
        system = search.system
        return _minibn.dynamics_of(
            model, lambda x: system.decode(search.image(system.encode(x), Monitor())), loops
        )

    return mode
