"""What a model does across a space of schedules, and the file that keeps it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..._support._files import PathLike
from ...display._render import ShownTable
from ...display._report import Report
from ...schedules._space import ScheduleSpace
from ...schedules._speeds import Speeds
from ._data import LandscapeData
from ._storage import read_document, write_document
from ._views import landscape_report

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
        """The nodes to which phenotypes are cut down; None if they have all nodes."""
        return self._data.readouts

    @property
    def space(self) -> ScheduleSpace | Speeds:
        """The schedules."""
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
        """A row per spectrum, commonest first.

        Lengths change whenever the step does. What depends on timing is in :meth:`phenotypes`.

        Returns
        -------
        pandas.DataFrame
            The columns are ``lengths`` (the sorted attractor lengths), ``new_fixed_points``,
            ``classes`` (members of the space), ``schedules`` (all that they stand for), ``share``
            (of schedules, or by the weights of :class:`Speeds`) and the simplest ``example``.
            A sample has ``draws``, ``share`` and its 95% interval ``low`` to ``high`` in place of
            ``classes`` and ``schedules``.
        """
        from . import _tables

        return _tables.spectra(self._data)

    def phenotypes(self) -> pandas.DataFrame:
        """A row per phenotype, commonest first. One with a share below 1 depends on timing.

        Returns
        -------
        pandas.DataFrame
            A column per read-out or node, ``steady`` (every attractor with that phenotype is), and
            the counts of :meth:`to_frame`. A class counts once for each phenotype that it has, so
            these shares can sum past 1.
        """
        from . import _tables

        return _tables.phenotypes(self._data)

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
        from . import _plots

        return _plots.landscape(self._data, ax)

    def save(self, path: PathLike) -> None:
        """Write JSON that every later release reads. A failure leaves the old file whole.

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
        return read_document(path, _FORMAT, lambda body: cls(LandscapeData.from_json(body).whole()))

    def _report(self) -> Report:
        return landscape_report(self._data)
