"""All that one call of ``fates`` found, as its tables and plots take it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from ..._errors import LimitError, ModelError, whole_number
from ..._support._memory import check_memory
from ..._support._monitor import Watch
from ..._support._workers import WorkerError
from ...engines._jit import Array
from ...engines.runs._lanes import LANES
from ...engines.runs._properties import Ending
from ...engines.runs._runner import UNKNOWN
from ...engines.runs._tasks import chunks
from ...schedules._schedule import Schedule
from ..modes._mode import Mode, ModeFates
from ..runs._counting import Count, EndTable
from ..runs._shares import Share, shares_of
from ..runs._verdicts import Judge
from ..spaces._reduced_model import UNSETTLED, FateKey

#: Shrinking takes longer the more nodes matter, so only so many fates get an example.
_LEAST_EXAMPLES, _EXAMPLES_BY_NODES = 100, 20_000
_LONGEST_COURSE = 200


class Account:
    def __init__(
        self, count: Count, against: Sequence[Mode], seed: int, timeout: float | None
    ) -> None:
        self.count, self.experiment, self.timings = count, count.experiment, count.timings
        self.against, self.seed, self.timeout = against, seed, timeout
        self.judge = Judge(count)
        self._asked: dict[Mode, ModeFates] = {}
        #: False until the runs, the proofs and the other modes have all had their turn.
        self.complete = False
        self._examples: dict[FateKey, Schedule | None] = {}

    @property
    def exact(self) -> bool:
        return self.count.draws is None and self.count.complete

    @cached_property
    def table(self) -> EndTable:
        return self.count.table()

    def ask(self, mode: Mode, space: Any, progress: bool) -> None:
        """Find the fates of another mode, or why it cannot give them."""
        try:
            self._asked[mode] = mode.fates(self.count, space, self.seed, progress)
        except (LimitError, ModelError, WorkerError) as error:
            self._asked[mode] = ModeFates(
                {}, False, f"The {mode.label} mode is unavailable: {error}"
            )

    @cached_property
    def modes(self) -> dict[Mode, ModeFates]:
        return {m: self._asked.get(m) or m.fates_so_far(self.count) for m in self.against}

    @cached_property
    def shares(self) -> list[Share]:
        """A row for each fate that a run, a proof or another mode found."""
        others = dict.fromkeys(chain(self.judge.rare, *(own.found for own in self.modes.values())))
        rows = shares_of(self.count, self.table, others) if self.count.done else []
        return [row for row in rows if row.share or row.fate in others]

    def column(self, mode: Mode) -> list[Any]:
        """A mode's entry for each fate: a share, whether it is reached, or None if unknown."""
        found, complete, _ = self.modes[mode]
        absent = (0.0 if mode.gives_shares else False) if complete else None
        return [found.get(row.fate, absent) for row in self.shares]

    def share_where(self, rows: Array) -> float:
        """The share of the runs in some rows of the table."""
        weights = self.table.weights
        return float(weights[rows].sum() / weights.sum()) if len(weights) else math.nan

    @cached_property
    def changed(self) -> list[float]:
        """For each read-out, the share of runs that end otherwise than the synchronous run."""
        ends, beside = self.table.ends, self.table.synchronous
        known = (ends != UNKNOWN) & (beside != UNKNOWN)
        return [self.share_where(column) for column in (known & (ends != beside)).T]

    def examples(self, most: int | None = None) -> list[Schedule | None]:
        """A shrunk schedule for each of the first fates that a timing of the space gives."""
        most = most or max(_LEAST_EXAMPLES, _EXAMPLES_BY_NODES // len(self.experiment.nodes))
        rows, rare = self.shares[:most], self.judge.rare
        trials = {
            row.fate: rare[row.fate] if row.first is None else self.count.trial(row.first)
            for row in rows
            if row.fate not in self._examples and (row.first or row.fate in rare)
        }
        endless = [fate for fate in trials if UNSETTLED in fate]
        self._examples |= {fate: trials.pop(fate).schedule for fate in endless}
        if trials:
            keeps = [
                self.experiment.claim(
                    Ending.WITH, dict(zip(self.experiment.readouts, fate))
                ).matches
                for fate in trials
            ]
            plainest = self.timings.shrunk(self.experiment, [*trials.values()], keeps, Watch())
            self._examples |= {fate: trial.schedule for fate, trial in zip(trials, plainest)}
        return [self._examples.get(row.fate) for row in rows]

    def course(self, substeps: int | None, progress: bool) -> Array:
        """The mean level of each read-out, at the start and after each substep."""
        count, net = self.count, self.experiment.system.net
        if substeps is None:
            taken = count.substeps / max(1, -(-count.done // LANES))
            substeps = min(_LONGEST_COURSE, max(6, round(taken)))
        substeps = whole_number("substeps", substeps)
        check_memory(
            32 * substeps * len(self.experiment.readouts),
            "That time course",
            "Ask for fewer substeps.",
        )
        sums = np.zeros((substeps + 1, len(self.experiment.readouts)))
        with Watch(progress) as watch:
            watch.stage("Following the time course", count.size, "runs")
            for number, whole in count.spans(2 / (substeps + 100)):
                layer = count.layers[number]
                for span in chunks(layer.runner, whole, layer.runner.chunk):
                    sums += layer.weight * layer.runner.course(span, substeps)
                watch.tick(whole.size)
        means: Array = sums / count.total_weight + [
            net.fixed.get(n, 0) for n in self.experiment.readouts
        ]
        return means
