"""State-transition graphs."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING, Any

import networkx

from ..._errors import LimitError, check_option
from ..._support._monitor import Monitor
from ..._support._words import number
from ...adapters import _names
from ...adapters.tools import _pyboolnet
from ...engines._states import ints_of, rows_of
from ...model._encodings import threshold_names
from ...model._starts import starts_of
from ._system import ScheduledSystem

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


def state_graph(scheduled: ScheduledSystem, init: Any, form: str, monitor: Monitor) -> StateGraph:
    """Step the starts, and then their images, until no state is new."""
    check_option("form", form, ("minibn", "pyboolnet"))
    system, machine = scheduled.system, scheduled.system.machine
    starts = starts_of(system.net, init, "init").values()
    choices = [
        [level << word.start for level in own] for word, own in zip(machine.words, starts) if word
    ]
    _check_size(math.prod(map(len, choices)))
    frontier = [*map(sum, itertools.product(*choices))]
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
