"""The result of comparing update modes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._errors import LimitError, truth_of
from ..._support._hints import fix_inputs, hint
from ...display._render import ShownTable
from ...display._report import MAX_ROWS, Report, Table
from ...engines._jit import Array
from ...model._starts import Starts
from ...model._unused import unused_note
from ...network._network import Network, model_of
from ..dynamics._advice import output_nodes, starts_notes
from ..modes._state_sets import StateSets
from . import _views
from ._alignment import AlignedAttractor, aligned_attractors
from ._phenotypes import ModeAttractors, PhenotypeTable

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

#: A display compares at most this many attractors on all nodes.
_MAX_ATTRACTORS_SHOWN = 50_000


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(ShownTable):
    """The phenotypes and the attractors of each mode, side by side. Made by :func:`compare`.

    Its display and its plot list the phenotypes, with those that depend on timing first. For a
    model of over 16 nodes with no ``readouts``, they use the output nodes: those that regulate no
    other node.
    """

    network: Network
    #: The attractors of each mode, by label. Those of a mode that failed are empty and incomplete.
    attractors: Mapping[str, ModeAttractors]
    #: For each label, ``"ok"`` or why the mode's attractors are missing or incomplete.
    status: Mapping[str, str]
    #: The minimal trap spaces, each of which contains an attractor of every mode. With
    #: ``reachable_from``, those that the most-permissive mode reaches.
    trap_spaces: StateSets
    _readouts: tuple[str, ...] | None
    _starts: Starts | None
    _has_priority_mode: bool
    _detailed: bool = False

    def phenotypes(self, *, outputs: bool = False) -> pandas.DataFrame:
        """A row per phenotype, which says whether it depends on timing.

        Parameters
        ----------
        outputs : bool
            Project the phenotypes onto the output nodes, if the display does so. Row ``n`` is then
            the display's ``#n`` for a large model too.

        Returns
        -------
        pandas.DataFrame
            A column per read-out, ``timing`` (whether some mode that finished lacks the
            phenotype), and a column per label. Where basins are counted, a label's column holds the
            share of the initial states that reach the phenotype. Otherwise it says whether the mode
            has the phenotype, and is missing if the mode stopped without finding it.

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
        from ...display._frames import check_table, joined, matrix_columns

        table = self._displayed if truth_of("outputs", outputs) else self._phenotypes
        check_table(len(table), table.nodes)
        modes = {
            label: table.shares.get(label, _presence_column(counts > 0, label in table.finished))
            for label, counts in table.counts.items()
        }
        levels = matrix_columns(table.nodes, table.levels)
        complete = len(table.finished) == len(modes)
        return joined(levels, {"timing": table.timing}, modes, yielding=[2, 0], complete=complete)

    def summary(self) -> pandas.DataFrame:
        """A row per mode, with its counts and its ``status``.

        Returns
        -------
        pandas.DataFrame
            The counts are ``attractors``, ``fixed_points``, ``new_fixed_points`` and ``cycles``.
            ``fixed_points`` includes the new ones, which oscillate within the step.
        """
        import pandas

        from ...display._frames import integers

        rows = []
        for result in self.attractors.values():
            steady, hidden, cycles = result.counts
            known = result.complete or len(result) > 0
            rows.append((len(result), steady + hidden, hidden, cycles) if known else (None,) * 4)
        names = "attractors", "fixed_points", "new_fixed_points", "cycles"
        columns = {name: integers(values) for name, values in zip(names, zip(*rows))}
        columns["status"] = list(self.status.values())
        return pandas.DataFrame(columns, pandas.Index(list(self.status), name="mode"))

    def to_frame(self) -> pandas.DataFrame:
        """A row per attractor, grouped by ``trap_space``, with a yes-or-no column per mode.

        Returns
        -------
        pandas.DataFrame
            ``timing`` is that of the attractor's phenotype in :meth:`phenotypes`, and ``moving``
            names all its nodes that oscillate. A column per read-out follows.

        Raises
        ------
        LimitError
            If the attractors are too many for the memory.
        """
        from ...display._frames import integers, joined, matrix_columns

        alignment = self._alignment
        table = self._phenotypes
        rows = [aligned.row_in(table) for aligned in alignment]
        description = {
            "trap_space": integers(aligned.trap_space for aligned in alignment),
            "kind": [aligned.attractor.kind for aligned in alignment],
            "length": integers(aligned.attractor.length for aligned in alignment),
            "timing": table.timing[rows],
        }
        modes = {}
        for label, result in self.attractors.items():
            present = np.array([label in aligned.indices for aligned in alignment], bool)
            modes[label] = _presence_column(present, result.complete)
        outside = "no most-permissive counterpart" if self.trap_spaces.complete else "not lined up"
        remarks = {
            "moving": [", ".join(aligned.attractor.moving) for aligned in alignment],
            "note": ["" if aligned.trap_space else outside for aligned in alignment],
        }
        levels = matrix_columns(table.nodes, table.levels[rows])
        return joined(description, modes, remarks, levels, yielding=[1, 3])

    def details(self) -> Comparison:
        """The same comparison with a long display.

        Returns
        -------
        Comparison
            Printed, it also lists the shift of basins, the attractors and the minimal trap spaces.
        """
        return replace(self, _detailed=True)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the phenotypes against the modes, and how many attractors have each.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on, which are split into three panels. By default, a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The first panel.

        Raises
        ------
        LimitError
            If there are over 50,000 attractors, and neither read-outs nor output nodes.
        """
        from . import _plots

        if self._too_many and not self._outputs:
            options = hint("readouts= or limit=", "--readouts or --limit")
            raise LimitError(
                f"The modes have {self._n_attractors:,} attractors, and a plot compares at most "
                f"{_MAX_ATTRACTORS_SHOWN:,}. {fix_inputs()}, or give {options}."
            )
        return _plots.comparison(self._displayed, bool(self._outputs), ax)

    @property
    def _n_attractors(self) -> int:
        return sum(map(len, self.attractors.values()))

    @property
    def _too_many(self) -> bool:
        """Whether the attractors are too many for a display to compare them on all nodes."""
        return self._readouts is None and self._n_attractors > _MAX_ATTRACTORS_SHOWN

    @cached_property
    def _outputs(self) -> tuple[str, ...]:
        """The output nodes if the display uses them, and otherwise none."""
        return output_nodes(model_of(self.network)) if self._readouts is None else ()

    @cached_property
    def _phenotypes(self) -> PhenotypeTable:
        net = model_of(self.network)
        return PhenotypeTable(net, self._starts, self.attractors, self._readouts or net.nodes)

    @cached_property
    def _displayed(self) -> PhenotypeTable:
        if not self._outputs:
            return self._phenotypes
        return PhenotypeTable(model_of(self.network), self._starts, self.attractors, self._outputs)

    @cached_property
    def _alignment(self) -> list[AlignedAttractor]:
        return aligned_attractors(model_of(self.network), self.attractors, self.trap_spaces)

    def _report(self) -> Report:
        net = model_of(self.network)
        notes = [*_views.status_notes(self.status), *starts_notes(net, self._starts)]
        notes += unused_note(
            net,
            start="reachable_from" if self._starts is None else "",
            readouts=self._readouts is None and set(net.outputs) != set(self._outputs),
            priorities=not self._has_priority_mode,
        )
        if self._too_many and not self._outputs:
            report = _views.too_many_report(self.attractors)
            return replace(report, notes=[*report.notes, *notes])
        most = _views.DETAIL_ROWS if self._detailed else MAX_ROWS
        whole = self._phenotypes if self._outputs and not self._too_many else None
        report = _views.comparison_report(self._displayed, most, bool(self._outputs), whole)
        notes = [*report.notes, *notes]
        if self._detailed:
            report.tables[0].notes += notes
            return Report(report.headline, [*report.tables, *self._detail_tables(most)])
        if self._n_attractors:
            call = hint("details()", "--details")
            notes.append(f"{call} lists the attractors, the trap spaces and any shift of basins.")
        return Report(report.headline, report.tables, notes, lambda: self._detail_tables(most))

    def _detail_tables(self, most: int) -> list[Table]:
        """Return the tables that go with a main table of up to ``most`` phenotypes."""
        phenotypes = self._displayed
        tables = _views.basin_shift_tables(phenotypes)
        if 0 < self._n_attractors <= _MAX_ATTRACTORS_SHOWN:
            shown, _ = _views.chosen_rows(phenotypes, most)
            known = self.trap_spaces.complete
            tables.append(_views.attractor_table(phenotypes, shown, self._alignment, known))
        if self.trap_spaces:
            tables.append(_views.trap_space_table(self.trap_spaces))
        return tables


def _presence_column(present: Array, complete: bool) -> Any:
    """Return a yes-or-no column, in which an unfinished mode is unknown where it found nothing."""
    import pandas

    if complete or present.all():
        return present
    return pandas.arrays.BooleanArray(present, ~present)
