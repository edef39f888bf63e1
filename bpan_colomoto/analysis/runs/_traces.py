"""The runs of a witness, substep by substep: where they diverge, and where each is committed."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..._support._memory import check_memory
from ..._support._monitor import Monitor
from ..._support._words import counted, listed
from ...engines._jit import Array
from ...engines._simulation import Simulator
from ...engines._states import rows_of
from ...model._percolation import Percolation, flags_of, lanes_of
from ...model._where import Where
from ...schedules._schedule import Schedule
from ..spaces._reduced_model import ReducedModel, Run

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Traces:
    """One initial state under some schedules, each with its description and its end."""

    reduced: ReducedModel
    start: Mapping[str, int]
    schedules: Sequence[Schedule]
    words: Sequence[str]
    ends: Sequence[Where]

    @cached_property
    def levels(self) -> list[Array]:
        """For each run, a row per substep and a column per node. All runs are equally long."""
        reduced = self.reduced
        runs = [reduced.whole_run(Run(self.start, schedule)) for schedule in self.schedules]
        length = max(
            self._substeps_until_repeat(simulator, start, schedule)
            for (simulator, start), schedule in zip(runs, self.schedules)
        )
        needed = 40 * len(runs) * length * len(reduced.starts)
        check_memory(needed, f"A run of {counted(length, 'substep')}", "")
        levels = []
        for simulator, start in runs:
            states = [start, *simulator.trace(start, 1, length, Monitor())]
            levels.append(reduced.system.levels(rows_of(states, reduced.system.bits)))
        return levels

    def _substeps_until_repeat(self, simulator: Simulator, start: int, schedule: Schedule) -> int:
        """Return after how many substeps the nodes that can influence the read-outs repeat."""
        period = self.reduced.period_of(schedule)
        kept_bits = self.reduced.kept_bits
        seen = {start & kept_bits}
        for state in simulator.trace(start, period, 2**62, Monitor()):
            if state & kept_bits in seen:
                break
            seen.add(state & kept_bits)
        return period * len(seen)

    @cached_property
    def commitments(self) -> list[int | None]:
        """For each run, the first substep from whose state percolation gives its end, if any."""
        net = self.reduced.net
        commitments = []
        for levels, end in zip(self.levels, self.ends):
            # Each substep's state is percolated in a lane of its own.
            states = {}
            for node, column in zip(net.nodes, levels.T):
                states[node] = [lanes_of(column == k) for k in range(net.max_levels[node] + 1)]
            lanes = Percolation(net, states, (1 << len(levels)) - 1, {}).always_matching(end)
            commitments.append(int(flags_of(lanes, len(levels)).argmax()) if lanes else None)
        return commitments

    @cached_property
    def differing(self) -> dict[str, int]:
        """The first substep at which each node of the reduced model differs, earliest first.

        Nodes differ between the runs or, in a single run, from the initial state.
        """
        reference = self.levels[0] if len(self.levels) > 1 else self.levels[0][:1]
        differs = self.levels[-1] != reference
        first_substeps = {}
        for node in self.reduced.nodes:
            column = differs[:, self.reduced.system.index[node]]
            if column.any() and node in self.reduced.model.max_levels:
                first_substeps[node] = int(column.argmax())
        return dict(sorted(first_substeps.items(), key=lambda item: item[1]))

    @property
    def divergence(self) -> int | None:
        """The first substep at which two runs differ on a node of the reduced model."""
        return min(self.differing.values(), default=None) if len(self.levels) > 1 else None

    def notes(self) -> list[str]:
        """Return sentences on where the runs diverge, and where each is committed."""
        notes = []
        if self.divergence is not None:
            nodes = [node for node, first in self.differing.items() if first == self.divergence]
            notes.append(f"The runs diverge at substep {self.divergence}, on {listed(nodes)}.")
        subjects = ["The run"] if len(self.levels) == 1 else ["The first run", "The second run"]
        for subject, substep in zip(subjects, self.commitments):
            if substep is None:
                notes.append(f"{subject} is never committed: percolation does not prove its fate.")
            else:
                notes.append(
                    f"{subject} is committed from substep {substep}: no order of later updates "
                    "changes its fate."
                )
        return [" ".join(notes), *self.reduced.notes]

    def to_frame(self) -> pandas.DataFrame:
        """Return a row for each schedule and substep."""
        from ...display._frames import joined, matrix_columns, objects

        substeps = np.arange(len(self.levels[0]))
        nodes = self.reduced.model.nodes
        repeated = (itertools.repeat(mu, len(substeps)) for mu in self.schedules)
        committed = [substeps >= (len(substeps) if t is None else t) for t in self.commitments]
        head = {
            "schedule": objects(itertools.chain(*repeated)),
            "substep": np.tile(substeps, len(self.levels)),
            "committed": np.concatenate(committed),
        }
        return joined(head, matrix_columns(nodes, np.concatenate(self.levels)), yielding=[1])

    def plot(self, ax: Axes | None) -> Axes:
        """Draw the runs side by side."""
        from ._trace_plot import plot_traces

        return plot_traces(self, ax)
