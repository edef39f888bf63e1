"""The attractors of one model under one schedule.

The modules that display them import this one, so it imports them only when a display is needed.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._support._hints import fix_inputs
from ..._support._memory import check_memory
from ..._support._monitor import Monitor
from ..._support._words import OSCILLATES, STAR_CODE, counted
from ...display._render import Shown
from ...display._report import Report
from ...engines._jit import Array
from ...engines._states import Found, ints_of
from ...model._model import Levels
from ...model._readouts import checked_readouts
from ...model._starts import Starts
from ...schedules._schedule import Schedule
from ._results import LazyResults
from ._system import ScheduledSystem

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

STEADY = "steady"
HIDDEN = "hidden oscillation"
CYCLE = "cycle"

#: The oscillating nodes are computed for this many attractors at a time.
_PAGE_SIZE = 4096
#: Phenotypes are computed in batches of about this many levels.
_LEVELS_PER_BATCH = 2**24


class Move(NamedTuple):
    """One change of one node along an orbit. Substeps count from 0, on through the steps."""

    substep: int
    node: str
    before: int
    after: int


class Counts(NamedTuple):
    """How many attractors there are of each kind."""

    steady: int
    hidden: int
    cycles: int


class Phenotyped(Shown, Levels):
    """An attractor of any mode, which reads as the mapping :attr:`phenotype`."""

    #: The number of its states at step boundaries; None where the mode has no steps.
    length: int | None
    #: How many states lead to it, itself included; None where that was not counted.
    basin: int | None = None

    @property
    def phenotype(self) -> dict[str, Any]:
        """Each node's level, or ``"*"`` for a node that oscillates, even within a step."""
        return dict(self)

    @property
    def moving(self) -> tuple[str, ...]:
        """The nodes that oscillate."""
        return tuple(node for node, level in self.items() if level == OSCILLATES)

    @property
    def steady(self) -> bool:
        """Whether it is a fixed point of the rules themselves, and so of every schedule."""
        return OSCILLATES not in self.values()

    @property
    def kind(self) -> str:
        """``"steady"``, ``"hidden oscillation"`` (any other fixed point) or ``"cycle"``."""
        if self.steady:
            return STEADY
        return HIDDEN if self.length == 1 else CYCLE


class Attractor(Phenotyped):
    """A cycle of the step function. ``==`` and ``hash`` go by :attr:`states`.

    Examples
    --------
    >>> net = bpan.load({"a": "!a", "b": "b", "c": "c"}).fix({"b": 0, "c": 0})
    >>> attractor = bpan.Dynamics(net, "{(b,c)}").attractors()[0]
    >>> attractor.kind, attractor.length, attractor.phenotype
    ('hidden oscillation', 1, {'a': '*', 'b': 0, 'c': 0})
    >>> [state["a"] for state in attractor.orbit()]
    [0, 1]
    """

    _INTERNAL = ("first", "scheduled")
    length: int

    def __init__(
        self, scheduled: ScheduledSystem, first: int, moved: int, length: int, basin: int | None
    ) -> None:
        """Take the smallest state, and a mask of the bits that change along the orbit."""
        super().__init__(scheduled.system.phenotype(first, moved))
        self.scheduled = scheduled
        self.first = first
        self.length = length
        self.basin = basin

    @property
    def schedule(self) -> Schedule:
        """The schedule under which it is an attractor."""
        return self.scheduled.schedule

    @cached_property
    def states(self) -> tuple[Levels, ...]:
        """Its states at step boundaries, in cycle order from the smallest."""
        if self.length == 1:
            return (Levels(self.scheduled.system.decode(self.first)),)
        return tuple(self.scheduled.states(self.first, self.scheduled.timing.period, self.length))

    def orbit(self) -> list[Levels]:
        """Its state before each substep of the cycle.

        Returns
        -------
        list of dict
            Their number is ``length`` times the period.

        Raises
        ------
        LimitError
            If they are too many for the memory.
        """
        return self.scheduled.states(self.first, 1, self.length * self.scheduled.timing.period)

    def moves(self) -> list[Move]:
        """Which node changes at which substep of the orbit.

        Returns
        -------
        list of tuple
            Each has ``substep``, ``node``, ``before`` and ``after``.
        """
        orbit = self.orbit()
        moving = self.moving
        moves = []
        for substep, (before, after) in enumerate(zip(orbit, [*orbit[1:], orbit[0]])):
            changed = [node for node in moving if before[node] != after[node]]
            moves += [Move(substep, node, before[node], after[node]) for node in changed]
        return moves

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw its orbit through the substeps, with the step boundaries marked.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default, a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes, or the first panel of several.
        """
        from . import _plots

        return _plots.orbit(self, ax)

    def _report(self) -> Report:
        from ._attractor_views import attractor_report

        return attractor_report(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Attractor):
            return NotImplemented
        return self.length == other.length and self.states == other.states

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:  # type: ignore[override]
        return hash((self.length, Levels(self.scheduled.system.decode(self.first))))

    def __repr__(self) -> str:
        basin = "" if self.basin is None else f", basin {self.basin}"
        return f"<Attractor: {self.kind}, length {self.length}{basin}, {self.phenotype}>"


class Attractors(LazyResults[Attractor]):
    """A sequence of :class:`Attractor`, sorted by smallest state.

    The attractors are stored in arrays, and an object is made only when one is accessed.
    ``pandas.DataFrame(result)`` has the phenotype of each attractor.
    :meth:`to_frame` adds its kind, length and basin.
    """

    _INTERNAL = (
        "counts",
        "found",
        "levels",
        "scheduled",
        "scope",
        "start_count",
        "starts",
        "stopped",
    )

    def __init__(
        self,
        scheduled: ScheduledSystem,
        found: Found,
        scope: str = "",
        progress: bool = False,
        starts: Starts | None = None,
    ) -> None:
        self.scheduled = scheduled
        self.found = found
        self.stopped = found.stopped
        self.scope = scope  # what the search was confined to, in words
        self.starts = starts  # the initial states, if the user gave any
        self._progress = progress
        self._moved_pages: dict[int, Array] = {}

    @property
    def schedule(self) -> Schedule:
        """The schedule under which they are attractors."""
        return self.scheduled.schedule

    @property
    def nodes(self) -> tuple[str, ...]:
        """The nodes of the model."""
        return self.scheduled.system.net.nodes

    def to_frame(self, *, readouts: Iterable[str] | None = None) -> pandas.DataFrame:
        """A row per attractor: its ``kind``, ``steady``, ``length``, ``basin`` and phenotype.

        Parameters
        ----------
        readouts : list of str, optional
            Project the phenotypes onto these nodes, and merge the rows that then agree. A row then
            has ``attractors`` (how many), ``steady`` (whether all are) and their summed ``basin``.

        Returns
        -------
        pandas.DataFrame
            The table. A node named like another column gets a suffix.

        Raises
        ------
        ModelError
            If a read-out is not a node of the model.

        Examples
        --------
        >>> found = bpan.Dynamics("pyboolnet:faure_cellcycle", "{(Cdc20,CycA)}").attractors()
        >>> found.to_frame(readouts=["CycB"])
           attractors  steady  basin CycB
        0           1    True    413    0
        1           4   False    611    *
        """
        from ...display._frames import joined
        from ._merging import MergedAttractors

        if readouts is not None:
            return MergedAttractors(self, readouts).to_frame()
        description, levels = attractor_columns(self)
        description["basin"] = basin_column(self.found.basins, len(self))
        return joined(description, levels, yielding=[1], complete=self.complete)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the phenotypes and the basins, with the phases of one oscillation as one row.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default, a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes, or the first panel of several.
        """
        from . import _plots

        return _plots.attractors(self, ax)

    @cached_property
    def counts(self) -> Counts:
        """The number of attractors of each kind.

        :meta private:
        """
        n_hidden = 0
        for start in range(0, len(self), 2**20):
            batch = self.found.take(slice(start, start + 2**20))
            fixed_points = batch.take(batch.lengths == 1)
            n_hidden += int(self._moved_bits(fixed_points).any(axis=1).sum())
        n_cycles = int(np.count_nonzero(self.found.lengths > 1))
        return Counts(len(self) - n_cycles - n_hidden, n_hidden, n_cycles)

    @property
    def start_count(self) -> int:
        """The number of initial states, which ``found.arrivals`` are out of.

        :meta private:
        """
        if self.starts is None:
            return self.scheduled.system.machine.states
        return math.prod(map(len, self.starts.values()))

    def levels(self, nodes: Sequence[str]) -> tuple[Array, Array]:
        """Compute the phenotypes without making an object for each attractor.

        :meta private:

        Parameters
        ----------
        nodes : list of str
            The nodes to project the phenotypes onto.

        Returns
        -------
        tuple of numpy.ndarray
            A matrix of levels with a row per attractor, and whether each attractor is steady.
        """
        nodes = checked_readouts(self.scheduled.system.net, nodes)
        task = f"Listing the phenotypes of {counted(len(self), 'attractor')}"
        check_memory(len(self) * (60 + 10 * len(nodes)), task, f"{fix_inputs()}.")
        system = self.scheduled.system
        columns = [system.index[node] for node in nodes]
        levels = np.empty((len(self), len(nodes)), np.int16)
        steady = np.empty(len(self), bool)
        batch_size = 1 + _LEVELS_PER_BATCH // len(system.index)
        for start in range(0, len(self), batch_size):
            batch = slice(start, start + batch_size)
            found = self.found.take(batch)
            all_levels = system.levels(found.rows, self._moved_bits(found))
            levels[batch] = all_levels[:, columns]
            steady[batch] = (all_levels != STAR_CODE).all(axis=1)
        return levels, steady

    def _moved_bits(self, found: Found) -> Array:
        """Return, for each attractor, a mask of the bits that change along its orbit."""
        with Monitor(self._progress) as monitor:
            monitor.stage("Simulating the orbits")
            return self.scheduled.simulator.movements(found.rows, found.lengths, monitor)

    def __len__(self) -> int:
        return len(self.found.rows)

    def _item(self, index: int) -> Attractor:
        found = self.found
        page, offset = divmod(index, _PAGE_SIZE)
        if page not in self._moved_pages:
            page_rows = slice(page * _PAGE_SIZE, (page + 1) * _PAGE_SIZE)
            self._moved_pages[page] = self._moved_bits(found.take(page_rows))
        first, moved = ints_of(np.stack([found.rows[index], self._moved_pages[page][offset]]))
        basin = None if found.basins is None else int(found.basins[index])
        return Attractor(self.scheduled, first, moved, int(found.lengths[index]), basin)

    def _report(self) -> Report:
        from ._attractor_views import attractors_report

        return attractors_report(self)


def attractor_columns(attractors: Attractors) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the columns of a frame: those that describe each attractor, and one per node."""
    from ...display._frames import check_table, matrix_columns

    check_table(len(attractors), attractors.nodes)
    levels, steady = attractors.levels(attractors.nodes)
    lengths = attractors.found.lengths.astype(np.int64)
    kinds = np.full(len(attractors), HIDDEN, object)
    kinds[steady] = STEADY
    kinds[lengths > 1] = CYCLE
    description = {"kind": kinds, "steady": steady, "length": lengths}
    return description, matrix_columns(attractors.nodes, levels)


def basin_column(basins: Array | None, n_rows: int) -> Any:
    """Return the sizes of basins as a column, which is missing if they were not counted."""
    import pandas

    if basins is None:
        return pandas.array([None], "Int64").repeat(n_rows)
    return basins.astype(np.int64)
