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
from ...engines._jit import Array
from ...engines._states import ints_of, rows_of
from ...model._encodings import threshold_names
from ...model._model import Model
from ...model._starts import Starts, starts_of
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
            The axes to draw on. By default, a new figure.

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
    """Build the graph of the states that ``init`` reaches, with labels in the given form."""
    check_option("form", form, ("minibn", "pyboolnet"))
    system = scheduled.system
    successors = _successors(scheduled, starts_of(system.net, init, "init"), monitor)
    levels = system.levels(rows_of(successors, system.bits))
    graph = StateGraph()
    if form == "pyboolnet":
        graph.digits, levels = _in_pyboolnet_nodes(system.net, levels)
        separator = ""
        _pyboolnet.style_graph(graph)
    else:
        graph.digits = system.net.nodes
        separator = "," if max(system.machine.tops) > 9 else ""
    labels = {
        state: separator.join(map(str, row)) for state, row in zip(successors, levels.tolist())
    }
    fixed_points = [state for state, image in successors.items() if state == image]
    steady = system.are_steady(rows_of(fixed_points, system.bits))
    graph.steady = frozenset(labels[state] for state in itertools.compress(fixed_points, steady))
    graph.add_nodes_from(labels.values())
    graph.add_edges_from((labels[state], labels[image]) for state, image in successors.items())
    return graph


def _successors(scheduled: ScheduledSystem, starts: Starts, monitor: Monitor) -> dict[int, int]:
    """Step the initial states, and then their images, until no state is new."""
    system = scheduled.system
    choices = []
    for word, levels in zip(system.machine.words, starts.values()):
        if word:
            choices.append([level << word.start for level in levels])
    _check_size(math.prod(map(len, choices)))
    frontier = [*map(sum, itertools.product(*choices))]
    successors: dict[int, int] = {}
    monitor.stage("Stepping", None, "states")
    while frontier:
        images = ints_of(scheduled.simulator.images(rows_of(frontier, system.bits), monitor))
        successors.update(zip(frontier, images))
        monitor.tick(len(frontier))
        frontier = [state for state in dict.fromkeys(images) if state not in successors]
        _check_size(len(successors) + len(frontier))
    return successors


def _in_pyboolnet_nodes(net: Model, levels: Array) -> tuple[tuple[str, ...], Array]:
    """Return the sorted names of the Boolean nodes of ``to_pyboolnet()``, and their values."""
    thresholds = []
    for column, node in enumerate(net.nodes):
        thresholds += [(column, level) for level in range(1, net.max_levels[node] + 1)]
    by_name = dict(zip(_names.safe_names(threshold_names(net), _names.PYBOOLNET), thresholds))
    names = tuple(sorted(by_name))
    columns, lowest_levels = zip(*(by_name[name] for name in names))
    return names, (levels[:, list(columns)] >= lowest_levels).astype(int)


def _check_size(states: int) -> None:
    if states > MAX_STATES:
        raise LimitError(
            f"The graph would have {number(states)} states or more, and the limit is "
            f"{MAX_STATES:,}. Give init=, or fix inputs with fix()."
        )
