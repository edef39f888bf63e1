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
from ..._support._monitor import Monitor
from ..._support._workers import WorkerError
from ...engines._jit import Array
from ...engines.runs._lanes import LANES
from ...engines.runs._properties import Ending
from ...engines.runs._runner import UNKNOWN
from ...engines.runs._tasks import chunks
from ...schedules._schedule import Schedule
from ..modes._lockstep import OtherFates, other_fates, seconds_to_wait
from ..modes._mode import Mode, ModeFates
from ..runs._counting import DistinctEnds, RunCounter
from ..runs._fate_names import fate_names
from ..runs._shares import Share, shares_of
from ..runs._verdicts import VerdictSearch
from ..spaces._reduced_model import UNCLOSED, FateKey

#: Shrinking takes longer the more nodes matter, so only so many fates get an example.
_LEAST_EXAMPLES, _EXAMPLES_BY_NODES = 100, 20_000
_LONGEST_COURSE = 200


class FatesData:
    """The runs, the verdicts and the other modes' fates. It is sound at any moment."""

    def __init__(
        self,
        counter: RunCounter,
        against: Sequence[Mode],
        sample: int | None,
        seed: int,
        timeout: float | None,
        progress: bool,
    ) -> None:
        """``sample`` is None if the user gave none."""
        self.counter, self.reduced, self.run_space = counter, counter.reduced, counter.run_space
        self.space = counter.run_space.space
        self.against, self.sample, self.seed = against, sample, seed
        self.timeout, self.progress = timeout, progress
        self.search = VerdictSearch(counter)
        self._asked: dict[Mode, ModeFates] = {}
        #: False until the runs, the proofs and the other modes have all had their turn.
        self.complete = False
        self.notes = list[str]()
        self._examples: dict[FateKey, Schedule | None] = {}

    @property
    def exact(self) -> bool:
        return self.counter.draws is None and self.counter.complete

    @cached_property
    def distinct(self) -> DistinctEnds:
        return self.counter.distinct()

    def ask(self, mode: Mode) -> None:
        """Find the fates of another mode, or why it cannot give them."""
        try:
            self._asked[mode] = mode.fates(self.counter, self.space, self.seed, self.progress)
        except (LimitError, ModelError, WorkerError) as error:
            self._asked[mode] = ModeFates(
                {}, False, f"The {mode.label} mode is unavailable: {error}"
            )

    @cached_property
    def modes(self) -> dict[Mode, ModeFates]:
        return {m: self._asked.get(m) or m.fates_so_far(self.counter) for m in self.against}

    @cached_property
    def shares(self) -> list[Share]:
        """A row for each fate that a run, a proof or another mode found."""
        others = dict.fromkeys(chain(self.search.rare, *(own.found for own in self.modes.values())))
        rows = shares_of(self.counter, self.distinct, others) if self.counter.done else []
        return [row for row in rows if row.share or row.fate in others]

    @cached_property
    def others(self) -> OtherFates:
        """What tells the lock-step fates. After Ctrl-C, it is not waited for long."""
        timeout = seconds_to_wait(self.timeout, self.complete)
        with Monitor(self.progress, timeout) as monitor:
            monitor.stage("Asking the other modes")
            return other_fates(self.reduced, (row.fate for row in self.shares), monitor)

    def names(self, fates: Sequence[FateKey]) -> list[str]:
        return fate_names(self.reduced.readouts, fates, self.reduced.system.net.max_levels)

    def column(self, mode: Mode) -> list[Any]:
        """A mode's entry for each fate: a share, whether it is reached, or None if unknown."""
        found, complete, _ = self.modes[mode]
        absent = (0.0 if mode.gives_shares else False) if complete else None
        return [found.get(row.fate, absent) for row in self.shares]

    def share_where(self, rows: Array) -> float:
        """The share of the runs in some rows of the table."""
        weights = self.distinct.weights
        return float(weights[rows].sum() / weights.sum()) if len(weights) else math.nan

    @cached_property
    def changed(self) -> list[float]:
        """For each read-out, the share of runs that end otherwise than the synchronous run."""
        ends, beside = self.distinct.ends, self.distinct.synchronous
        known = (ends != UNKNOWN) & (beside != UNKNOWN)
        return [self.share_where(column) for column in (known & (ends != beside)).T]

    def examples(self, rows: Sequence[Share] | None = None) -> list[Schedule | None]:
        """A shrunk schedule for each of some fates, or of the first, if the space has one."""
        most = max(_LEAST_EXAMPLES, _EXAMPLES_BY_NODES // len(self.reduced.nodes))
        rows, rare = self.shares[:most] if rows is None else rows, self.search.rare
        runs = {
            row.fate: rare[row.fate] if row.first is None else self.counter.run(row.first)
            for row in rows
            if row.fate not in self._examples and (row.first or row.fate in rare)
        }
        endless = [fate for fate in runs if UNCLOSED in fate]
        self._examples |= {fate: runs.pop(fate).schedule for fate in endless}
        if runs:
            keeps = [
                self.reduced.run_property(
                    Ending.WITH, dict(zip(self.reduced.readouts, fate))
                ).matches
                for fate in runs
            ]
            plainest = self.run_space.shrunk([*runs.values()], keeps, Monitor())
            self._examples |= {fate: run.schedule for fate, run in zip(runs, plainest)}
        return [self._examples.get(row.fate) for row in rows]

    def course(self, substeps: int | None, progress: bool) -> Array:
        """The mean level of each read-out, at the start and after each substep."""
        counter, net = self.counter, self.reduced.system.net
        if substeps is None:
            taken = counter.substeps / max(1, -(-counter.done // LANES))
            substeps = min(_LONGEST_COURSE, max(6, round(taken)))
        substeps = whole_number("substeps", substeps)
        check_memory(
            32 * substeps * len(self.reduced.readouts),
            "That time course",
            "Ask for fewer substeps.",
        )
        sums = np.zeros((substeps + 1, len(self.reduced.readouts)))
        with Monitor(progress) as monitor:
            monitor.stage("Following the time course", counter.size, "runs")
            for number, whole in counter.spans(2 / (substeps + 100)):
                group = counter.groups[number]
                for span in chunks(group.runner, whole, group.runner.chunk):
                    sums += group.weight * group.runner.course(span, substeps)
                monitor.tick(whole.size)
        means: Array = sums / counter.total_weight + [
            net.fixed.get(n, 0) for n in self.reduced.readouts
        ]
        return means
