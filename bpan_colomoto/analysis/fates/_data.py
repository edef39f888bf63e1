"""The computations behind one call of ``fates``."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..._errors import ArgumentError, LimitError, ModelError, warn, whole_number
from ..._support._memory import check_memory
from ..._support._monitor import Monitor
from ..._support._parallel import cores
from ..._support._workers import WorkerError
from ...engines._jit import Array
from ...engines.runs._lanes import LANES
from ...engines.runs._properties import Ending
from ...engines.runs._runner import UNKNOWN
from ...engines.runs._tasks import chunks
from ...model._model import as_list
from ...schedules._checked_space import CheckedSpeeds
from ...schedules._schedule import Schedule
from ...schedules._speeds import Speeds
from ..modes._lockstep import OtherFates, other_fates, seconds_to_wait
from ..modes._mode import Mode, ModeFates
from ..runs._counting import DistinctEnds, RunCounter, prepare_runs
from ..runs._fate_names import fate_names
from ..runs._shares import Share, shares_of
from ..runs._verdicts import VerdictSearch
from ..spaces._reduced_model import UNCLOSED, FateKey

#: Shrinking takes longer in a larger model. So the number of fates that get an example is this
#: budget divided by the number of nodes, and at least the minimum.
_EXAMPLE_BUDGET = 20_000
_MIN_EXAMPLES = 100
#: The bounds on the default length of a time course, in substeps.
_SHORTEST_COURSE = 6
_LONGEST_COURSE = 200


class SharesAcrossSpeeds(NamedTuple):
    """The shares of the fates under several bounds on the slowness."""

    #: The fates of the original call come first.
    fates: list[FateKey]
    #: For each bound, the share of each fate.
    columns: dict[int, list[float]]
    exact: bool


class FatesData:
    """The runs, the verdicts and the other modes' fates. They are valid at every moment."""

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
        self.counter = counter
        self.reduced = counter.reduced
        self.space = counter.run_space.space
        self.against = against
        self.sample = sample
        self.seed = seed
        self.timeout = timeout
        self.progress = progress
        self.search = VerdictSearch(counter)
        #: False until the runs, the proofs and the other modes have all had their turn.
        self.complete = False
        #: Notes for the end of the display.
        self.notes: list[str] = []
        self._mode_fates: dict[Mode, ModeFates] = {}
        self._examples: dict[FateKey, Schedule] = {}

    @property
    def exact(self) -> bool:
        return self.counter.draws is None and self.counter.complete

    @cached_property
    def distinct(self) -> DistinctEnds:
        return self.counter.distinct()

    def search_mode(self, mode: Mode) -> None:
        """Find the fates of another mode, or record why it cannot give them."""
        try:
            self._mode_fates[mode] = mode.fates(self.counter, self.seed, self.progress)
        except (LimitError, ModelError, WorkerError) as error:
            note = f"The {mode.label} mode is unavailable: {error}"
            self._mode_fates[mode] = ModeFates({}, complete=False, note=note)

    @cached_property
    def modes(self) -> dict[Mode, ModeFates]:
        """What is known of the fates of each mode in ``against``."""
        return {
            mode: self._mode_fates.get(mode) or mode.fates_so_far(self.counter)
            for mode in self.against
        }

    @cached_property
    def shares(self) -> list[Share]:
        """A row for each fate that a run, a proof or another mode found."""
        if not self.counter.done:
            return []
        by_modes = (mode_fates.found for mode_fates in self.modes.values())
        found_elsewhere = dict.fromkeys(chain(self.search.rare, *by_modes))
        rows = shares_of(self.counter, self.distinct, found_elsewhere)
        return [row for row in rows if row.share or row.fate in found_elsewhere]

    @cached_property
    def others(self) -> OtherFates:
        """The fates of the two modes that decide which fates are artefacts."""
        timeout = seconds_to_wait(self.timeout, self.complete)
        with Monitor(self.progress, timeout) as monitor:
            monitor.stage("Checking for artefacts")
            return other_fates(self.reduced, (row.fate for row in self.shares), monitor)

    @cached_property
    def suspects(self) -> dict[int, Share]:
        """The rows of ``shares`` that are artefacts or may be, by their index."""
        rows = enumerate(self.shares)
        return {index: row for index, row in rows if self.others.is_suspect(row.fate)}

    def names(self, fates: Sequence[FateKey], beside: Sequence[FateKey] = ()) -> list[str]:
        """Name some fates, in contrast to each other and to those ``beside``."""
        tops = self.reduced.system.net.max_levels
        return fate_names(self.reduced.readouts, [*fates, *beside], tops)[: len(fates)]

    def column(self, mode: Mode) -> list[Any]:
        """Return a mode's entry for each fate: a share, whether it is reached, or None."""
        found, complete, _ = self.modes[mode]
        absent = 0.0 if mode.gives_shares else False
        return [found.get(row.fate, absent if complete else None) for row in self.shares]

    def share_where(self, selected: Array) -> float:
        """Return the share of the runs in the selected rows of ``distinct``."""
        weights = self.distinct.weights
        return float(weights[selected].sum() / weights.sum()) if len(weights) else math.nan

    @cached_property
    def changed(self) -> list[float]:
        """For each read-out, the share of runs that end differently from the synchronous run."""
        ends = self.distinct.ends
        synchronous = self.distinct.synchronous
        differs = (ends != UNKNOWN) & (synchronous != UNKNOWN) & (ends != synchronous)
        return [self.share_where(column) for column in differs.T]

    def examples(self, rows: Sequence[Share] | None = None) -> list[Schedule | None]:
        """Return a shrunk schedule for each row, or None where the space has none.

        By default the rows are the commonest fates, as many as there is time for.
        """
        if rows is None:
            rows = self.shares[: max(_MIN_EXAMPLES, _EXAMPLE_BUDGET // len(self.reduced.nodes))]
        runs = []
        filters = []
        fates = []
        for row in rows:
            if row.fate in self._examples:
                continue
            run = self.counter.run(row.first) if row.first else self.search.rare.get(row.fate)
            if run is None:
                continue
            if UNCLOSED in row.fate:  # each candidate would take the longest simulation
                self._examples[row.fate] = run.schedule
                continue
            where = dict(zip(self.reduced.readouts, row.fate))
            fates.append(row.fate)
            runs.append(run)
            filters.append(self.reduced.run_property(Ending.WITH, where).matches)
        if runs:
            for fate, run in zip(fates, self.counter.run_space.shrunk(runs, filters, Monitor())):
                self._examples[fate] = run.schedule
        return [self._examples.get(row.fate) for row in rows]

    def across_speeds(self, slowest: Any) -> SharesAcrossSpeeds:
        """Simulate the same initial states under each bound on the slowness in ``slowest``."""
        bounds = [whole_number("slowest", bound, 1) for bound in as_list(slowest)]
        if not bounds:
            raise ArgumentError("slowest is empty. Give some slownesses, such as (1, 2, 3, 6).")
        counters = {}
        for bound in bounds:
            speeds = Speeds(
                self.reduced.model.nodes, self.space.named_slowness, range(1, bound + 1)
            )
            space = CheckedSpeeds(speeds)
            counters[bound] = prepare_runs(space, self.reduced, self.sample, self.seed, cores())
        if not self.space.is_speeds:
            warn(
                "The shares across speeds ignore the schedules of this result, which are "
                f"{self.space.words}. Every node draws its slowness anew, from 1 to each bound."
            )
        found = {}
        with Monitor(self.progress) as monitor:
            for bound, counter in counters.items():
                monitor.stage(f"Simulating with slowness 1 to {bound}", counter.size, "runs")
                rows = shares_of(counter.finish(monitor, None, cores()), counter.distinct())
                found[bound] = {row.fate: row.share for row in rows if row.share}
        fates = list(dict.fromkeys(chain((row.fate for row in self.shares), *found.values())))
        columns = {}
        for bound, shares in found.items():
            columns[bound] = [shares.get(fate, 0.0) for fate in fates]
        exact = all(counter.draws is None for counter in counters.values())
        return SharesAcrossSpeeds(fates, columns, exact)

    def timecourse(self, substeps: int | None, progress: bool) -> Array:
        """Return the mean level of each read-out, initially and after each substep."""
        counter = self.counter
        readouts = self.reduced.readouts
        if substeps is None:
            n_batches = max(1, math.ceil(counter.done / LANES))
            typical_length = round(counter.substeps / n_batches)
            substeps = min(_LONGEST_COURSE, max(_SHORTEST_COURSE, typical_length))
        substeps = whole_number("substeps", substeps)
        check_memory(32 * substeps * len(readouts), "That time course", "Ask for fewer substeps.")
        sums = np.zeros((substeps + 1, len(readouts)))
        with Monitor(progress) as monitor:
            monitor.stage("Simulating the time course", counter.size, "runs")
            for number, span in counter.spans(2 / (substeps + 100)):
                group = counter.groups[number]
                for chunk in chunks(group.runner, span, group.runner.chunk):
                    sums += group.weight * group.runner.course(chunk, substeps)
                monitor.tick(span.size)
        # The engine gives a fixed node the level 0.
        fixed_levels = [self.reduced.system.net.fixed.get(node, 0) for node in readouts]
        means: Array = sums / counter.total_weight + fixed_levels
        return means
