"""What a model does across a space of schedules, and the file that keeps it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..._support._files import PathLike
from ...display._render import ShownTable
from ...display._report import Report
from ...schedules._space import ScheduleSpace
from ...schedules._speeds import Speeds
from ._data import LandscapeData, Occurrence
from ._storage import read_document, write_document
from ._views import landscape_report, plot_landscape

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

_FORMAT = "bpan-landscape"


@dataclass(frozen=True, repr=False)
class Landscape(ShownTable):
    """The phenotypes and the attractor spectra of a model across a space. Made by :func:`sweep`."""

    _data: LandscapeData

    @property
    def nodes(self) -> tuple[str, ...]:
        """The nodes of the model."""
        return self._data.nodes

    @property
    def readouts(self) -> tuple[str, ...] | None:
        """The nodes to which phenotypes are projected; None if they have all nodes."""
        return self._data.readouts

    @property
    def space(self) -> ScheduleSpace | Speeds:
        """The space of schedules that was swept."""
        return self._data.space

    @property
    def sample(self) -> int | None:
        """The number of draws; None for a full sweep."""
        return self._data.sample

    @property
    def seed(self) -> int | None:
        """The seed of the draws; None for a full sweep."""
        return self._data.seed

    @property
    def sampled(self) -> bool:
        """Whether the shares are estimates, and rare results may be missing."""
        return self.sample is not None

    def to_frame(self) -> pandas.DataFrame:
        """Return one row per spectrum of attractor lengths, commonest first.

        Cycle lengths are not comparable between schedules. To see which behaviour depends on
        timing, use :meth:`phenotypes`.

        Returns
        -------
        pandas.DataFrame
            The columns are ``lengths`` (the sorted attractor lengths), ``new_fixed_points``,
            ``classes`` (members of the space), ``schedules`` (those that they represent), ``share``
            (of schedules, or by the weights of :class:`Speeds`) and the simplest ``example``.
            A sample has ``draws``, ``share`` and its 95% interval ``low`` to ``high`` in place of
            ``classes`` and ``schedules``.
        """
        import pandas

        spectra, rows = zip(*self._data.commonest_spectra)
        new_fixed_points = [lengths.count(1) - self._data.steady_states for lengths in spectra]
        columns = {"lengths": list(spectra), "new_fixed_points": new_fixed_points}
        return pandas.DataFrame(columns | self._count_columns(rows))

    def phenotypes(self) -> pandas.DataFrame:
        """Return one row per phenotype, commonest first.

        A phenotype with a share below 1 depends on timing. A synchronous phenotype that no
        schedule of the space, or no draw, has gets a row with share 0 and no ``example``.

        Returns
        -------
        pandas.DataFrame
            A column per read-out or node, ``steady`` (whether every attractor with the phenotype
            is a steady state), and the counts of :meth:`to_frame`. A schedule can have several
            phenotypes, so the shares can add up to more than 1.
        """
        from ...display._frames import joined, level_columns

        rows = self._data.phenotype_rows
        levels = level_columns(self._data.watched, [row.pattern for row in rows])
        steady = {"steady": [row.all_steady for row in rows]}
        counts = self._count_columns([row.occurrence for row in rows])
        return joined(levels, steady | counts, yielding=[0])

    def _count_columns(self, rows: Sequence[Occurrence]) -> dict[str, Any]:
        """Return the columns that the tables of spectra and of phenotypes have in common."""
        from ...display._frames import estimates, integers

        total = self._data.weight
        if self.sampled:
            columns = estimates([row.schedules for row in rows], total)
        else:
            columns = {
                "classes": integers(row.classes for row in rows),
                "schedules": integers(row.schedules for row in rows),
                "share": [row.weight / total for row in rows],
            }
        return columns | {"example": [row.example for row in rows]}

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the phenotypes, and the share of the schedules that has each.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The first panel.
        """
        return plot_landscape(self._data, ax)

    def save(self, path: PathLike) -> None:
        """Write JSON that every later release can read. If writing fails, the old file stays.

        Parameters
        ----------
        path : str or Path
            The file to write.

        Raises
        ------
        BpanError
            If it cannot be written.
        """
        write_document(path, _FORMAT, self._data.to_json())

    @classmethod
    def load(cls, path: PathLike) -> Landscape:
        """Read what :meth:`save` wrote.

        Parameters
        ----------
        path : str or Path
            A file of this release or an earlier one.

        Returns
        -------
        Landscape
            Equal to the one that was saved.

        Raises
        ------
        ModelError
            If the file is damaged, is something else, or comes from a later release.
        """
        return read_document(
            path, _FORMAT, lambda body: cls(LandscapeData.from_json(body).checked_complete())
        )

    def _report(self) -> Report:
        return landscape_report(self._data)
