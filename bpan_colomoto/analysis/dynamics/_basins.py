"""Basins estimated from random states, for models too large to count."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..._support._monitor import Monitor, Stop
from ...display._render import ShownTable
from ...display._report import Report
from ...engines._states import Found, ints_of
from ._attractor_views import basin_report
from ._attractors import Attractors, attractor_columns
from ._system import ScheduledSystem

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

_BATCH = 1024


@dataclass(frozen=True, repr=False)
class BasinEstimate(ShownTable):
    """The attractors that random initial states reach. One with a small basin may be missing."""

    #: The attractors that were reached. They are never marked complete.
    attractors: Attractors
    #: How many of the drawn states reached each.
    draws: tuple[int, ...]
    samples: int

    def to_frame(self) -> pandas.DataFrame:
        """A row per attractor.

        Returns
        -------
        pandas.DataFrame
            It has ``draws``, ``share`` and its 95% bounds ``low`` and ``high``, and the phenotype.
        """
        from ...display._frames import estimates, joined

        description, levels = attractor_columns(self.attractors)
        return joined(description | estimates(self.draws, self.samples), levels, yielding=[1])

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the phenotypes, and the shares with their intervals.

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

        return _plots.basin_estimate(self.attractors, self.draws, ax)

    def _report(self) -> Report:
        return basin_report(self.attractors, self.draws)


def estimate_basins(
    scheduled: ScheduledSystem, samples: int, seed: int, monitor: Monitor
) -> BasinEstimate:
    """Draw states in batches, and count the attractor of each."""
    generator = np.random.default_rng(seed)
    draws: Counter[int] = Counter()
    lengths: dict[int, int] = {}
    monitor.stage("Simulating", samples, "states")
    for done in range(0, samples, _BATCH):
        rows = scheduled.simulator.random_rows(min(_BATCH, samples - done), generator)
        smallest_rows, cycle_lengths = scheduled.simulator.cycles(rows, monitor)
        smallest_states = ints_of(smallest_rows)
        draws.update(smallest_states)
        lengths.update(zip(smallest_states, cycle_lengths.tolist()))
        monitor.tick(len(rows))
    attractors = Attractors(scheduled, Found.of(lengths, scheduled.system.bits, Stop.SAMPLING))
    return BasinEstimate(attractors, tuple(draws[state] for state in sorted(draws)), samples)
