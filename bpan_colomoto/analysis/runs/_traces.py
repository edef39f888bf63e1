"""The runs of a witness, substep by substep: where they part, and where each is committed."""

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
    """One start under some schedules, each with its words and its end."""

    reduced: ReducedModel
    start: Mapping[str, int]
    schedules: Sequence[Schedule]
    words: Sequence[str]
    ends: Sequence[Where]

    @cached_property
    def levels(self) -> list[Array]:
        """For each run, a row per substep and a column per node. All runs are equally long."""
        reduced, monitor = self.reduced, Monitor()
        runs = [reduced.whole_run(Run(self.start, schedule)) for schedule in self.schedules]
        length = 0
        for (simulator, start), schedule in zip(runs, self.schedules):
            period, seen = reduced.period_of(schedule), {start & reduced.kept_bits}
            for state in simulator.trace(start, period, 2**62, monitor):
                if state & reduced.kept_bits in seen:
                    break
                seen.add(state & reduced.kept_bits)
            length = max(length, period * len(seen))
        needed = 40 * len(runs) * length * len(reduced.starts)
        check_memory(needed, f"A run of {counted(length, 'substep')}", "")
        states = ([start, *simulator.trace(start, 1, length, monitor)] for simulator, start in runs)
        return [reduced.system.levels(rows_of(own, reduced.system.bits)) for own in states]

    @cached_property
    def commitments(self) -> list[int | None]:
        """For each run, the first substep from whose state percolation gives its end, if any."""
        net, found = self.reduced.net, []
        for levels, end in zip(self.levels, self.ends):
            starts = {
                node: [lanes_of(column == k) for k in range(net.max_levels[node] + 1)]
                for node, column in zip(net.nodes, levels.T)
            }
            lanes = Percolation(net, starts, (1 << len(levels)) - 1, {}).with_(end)
            found.append(int(flags_of(lanes, len(levels)).argmax()) if lanes else None)
        return found

    @cached_property
    def differing(self) -> dict[str, int]:
        """The nodes that matter and differ, with the substep at which each first does, in order.

        They differ between the runs; or, in a single run, from the start.
        """
        first, last = self.levels[0], self.levels[-1]
        differs = last != (first if len(self.levels) > 1 else first[:1])
        own = ((n, differs[:, self.reduced.system.index[n]]) for n in self.reduced.nodes)
        visible = self.reduced.model.max_levels
        firsts = [(int(when.argmax()), n) for n, when in own if when.any() and n in visible]
        return {node: t for t, node in sorted(firsts, key=lambda pair: pair[0])}

    @property
    def parting(self) -> int | None:
        """The first substep at which two runs differ on a node that matters."""
        return min(self.differing.values(), default=None) if len(self.levels) > 1 else None

    def notes(self) -> list[str]:
        notes = []
        if (t := self.parting) is not None:
            nodes = listed(node for node, own in self.differing.items() if own == t)
            notes.append(f"The runs part at substep {t}, on {nodes}.")
        subjects = ["The run"] if len(self.levels) == 1 else ["The first", "The second"]
        notes += [
            f"{subject} is never committed to its end by percolation."
            if t is None
            else f"{subject} is committed from substep {t}: no later timing changes its end."
            for subject, t in zip(subjects, self.commitments)
        ]
        return [" ".join(notes), *self.reduced.notes]

    def to_frame(self) -> pandas.DataFrame:
        from ...display._frames import joined, matrix_columns, objects

        substeps, nodes = np.arange(len(self.levels[0])), self.reduced.model.nodes
        repeated = (itertools.repeat(mu, len(substeps)) for mu in self.schedules)
        committed = [substeps >= (len(substeps) if t is None else t) for t in self.commitments]
        head = {
            "schedule": objects(itertools.chain(*repeated)),
            "substep": np.tile(substeps, len(self.levels)),
            "committed": np.concatenate(committed),
        }
        return joined(head, matrix_columns(nodes, np.concatenate(self.levels)), yielding=[1])

    def plot(self, ax: Axes | None) -> Axes:
        from . import _trace_plot

        return _trace_plot.traces(self, ax)
