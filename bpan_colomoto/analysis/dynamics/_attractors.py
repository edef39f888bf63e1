"""The attractors of one model under one schedule."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ...display._render import Shown
from ...display._report import Report
from ...model._model import Levels
from ...model._readouts import checked_readouts
from ...schedules._schedule import Schedule
from ._attractor_views import attractor_report, cycles_report, merged_report
from ._cycles import Cycle, Cycles, Move, Phenotyped
from ._merging import Merged
from ._results import Results

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes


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

    length: int

    def __init__(self, cycle: Cycle) -> None:
        super().__init__(cycle)
        self._cycle, self._scheduled, self._first = cycle, cycle.scheduled, cycle.first
        self.length, self.basin = cycle.length, cycle.basin

    @property
    def schedule(self) -> Schedule:
        """The schedule under which it is an attractor."""
        return self._scheduled.schedule

    @property
    def states(self) -> tuple[Levels, ...]:
        """Its states at step boundaries, in cycle order from the smallest."""
        return self._cycle.states

    def orbit(self) -> list[Levels]:
        """Its state before each substep of the cycle.

        Returns
        -------
        list of dict
            ``length`` times the period of them.

        Raises
        ------
        LimitError
            If they are too many for the memory.
        """
        return self._scheduled.states(self._first, 1, self.length * self._scheduled.timing.period)

    def moves(self) -> list[Move]:
        """Which node changes at which substep of the orbit.

        Returns
        -------
        list of tuple
            Each has ``substep``, ``node``, ``before`` and ``after``.
        """
        orbit, moving = self.orbit(), self.moving
        return [
            Move(t, node, before[node], after[node])
            for t, (before, after) in enumerate(zip(orbit, [*orbit[1:], orbit[0]]))
            for node in moving
            if before[node] != after[node]
        ]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw its orbit through the substeps, with the step boundaries marked.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The place to draw in. By default, a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes, or the first panel of several.
        """
        from . import _plots

        return _plots.orbit(self._cycle, ax)

    def _report(self) -> Report:
        return attractor_report(self._cycle)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Attractor):
            return NotImplemented
        return self.length == other.length and self.states == other.states

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:  # type: ignore[override]
        return hash((self.length, Levels(self._scheduled.system.decode(self._first))))

    def __repr__(self) -> str:
        basin = "" if self.basin is None else f", basin {self.basin}"
        return f"<Attractor: {self.kind}, length {self.length}{basin}, {self.phenotype}>"


class Attractors(Results[Attractor]):
    """A sequence of :class:`Attractor`, sorted by smallest state.

    It stays in arrays, and makes an object only for an attractor that is asked for.
    ``pandas.DataFrame(result)`` has a row for each phenotype, and :meth:`to_frame` says more.
    """

    _listing: Cycles

    def __init__(self, cycles: Cycles) -> None:
        self._listing = cycles

    @property
    def schedule(self) -> Schedule:
        """The schedule under which they are attractors."""
        return self._listing.scheduled.schedule

    @property
    def nodes(self) -> tuple[str, ...]:
        """The nodes of the model."""
        return self._listing.scheduled.system.net.nodes

    def to_frame(self, *, readouts: Iterable[str] | None = None) -> pandas.DataFrame:
        """A row per attractor: its ``kind``, ``steady``, ``length``, ``basin`` and phenotype.

        Parameters
        ----------
        readouts : list of str, optional
            Cut the phenotypes down to these nodes, and merge those that then agree. A row then has
            ``attractors`` (how many), ``steady`` (all are) and their summed ``basin``.

        Returns
        -------
        pandas.DataFrame
            The table. A node named like another column gets a suffix.

        Raises
        ------
        ModelError
            If a read-out is no node.

        Examples
        --------
        >>> found = bpan.Dynamics("pyboolnet:faure_cellcycle", "{(Cdc20,CycA)}").attractors()
        >>> found.to_frame(readouts=["CycB"])
           attractors  steady  basin CycB
        0           1    True    413    0
        1           4   False    611    *
        """
        from . import _tables

        if readouts is not None:
            return OnReadouts(self, readouts).to_frame()
        return _tables.attractors(self._listing)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the phenotypes and the basins, with the phases of one oscillation as one row.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The place to draw in. By default, a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes, or the first panel of several.
        """
        from . import _plots

        return _plots.attractors(self._listing, ax)

    def _item(self, i: int) -> Attractor:
        return Attractor(self._listing[i])

    def _report(self) -> Report:
        return cycles_report(self._listing)


class OnReadouts(Shown):
    """Attractors merged on some read-outs, as the command line shows them."""

    def __init__(self, attractors: Attractors, readouts: Iterable[str]) -> None:
        cycles = attractors._listing  # noqa: SLF001
        self._merged = Merged(cycles, checked_readouts(cycles.scheduled.system.net, readouts))

    def to_frame(self) -> pandas.DataFrame:
        from . import _tables

        return _tables.merged(self._merged)

    def plot(self) -> Axes:
        from . import _plots

        return _plots.merged(self._merged)

    def _report(self) -> Report:
        return merged_report(self._merged)
