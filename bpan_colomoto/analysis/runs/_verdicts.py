"""Whether each read-out depends on timing: shown by a witness, or ruled out by a proof."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import closing, suppress
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ..._errors import TimeLimitError
from ..._support._monitor import Monitor
from ...engines.runs._properties import Ending, RunProperty
from ...engines.runs._runner import UNKNOWN
from ...schedules._wording import slowed_in_words
from ..spaces._reduced_model import FateKey, ReducedModel, Run
from ._beyond import breaking_runs
from ._counterexample import Counterexample, replayed
from ._counting import DistinctEnds, RunCounter
from ._cross_check import CrossCheck
from ._proofs import NamedRunProperty, decided, for_any_timing

ALWAYS = "always"
TIMING = "timing"
BY_START = "start"
OPEN = "open"


class Verdict(NamedTuple):
    """What is known of one read-out."""

    verdict: str = OPEN
    value: int | str | None = None
    witness: Counterexample | None = None
    #: Whether an "always" holds outside the space too, and the counterexample if it does not.
    any_timing: bool | None = None
    beyond: Counterexample | None = None


class VerdictSearch:
    """The search for the verdicts. They are valid at every moment, so Ctrl-C loses nothing."""

    def __init__(self, counter: RunCounter) -> None:
        self._counter = counter
        self._reduced = counter.reduced
        self._run_space = counter.run_space
        self.verdicts = dict.fromkeys(self._reduced.readouts, Verdict())
        self._cross_check = CrossCheck(self._run_space.space, self._reduced)
        #: The runs that only a proof found, by their fates.
        self.rare: dict[FateKey, Run] = {}

    def decide(self, distinct: DistinctEnds, timeout: float | None, progress: bool) -> None:
        """Take witnesses from the runs, prove the other verdicts, and try wider speeds."""
        with Monitor(progress) as monitor:
            monitor.stage("Shrinking the witnesses")
            self.take_witnesses(distinct, monitor)
        properties = self._conjectures(distinct)
        refuted: dict[str, Run] = {}
        if self._counter.draws is None and (distinct.ends != UNKNOWN).all():
            while properties:
                self._accept(properties.pop())
        with suppress(TimeLimitError), Monitor(progress, timeout) as monitor:
            monitor.stage("Proving", len(properties), "read-outs")
            while properties:
                properties = self._prove(properties, refuted, monitor)
            monitor.stage("Trying wider speeds")
            self._try_wider_speeds(monitor)
        self._add_witnesses(refuted, Monitor())

    def take_witnesses(self, distinct: DistinctEnds, monitor: Monitor) -> None:
        """Give a witness to each open read-out that some run and its baseline disagree on."""
        runs = {}
        run_at = cache(self._counter.run)
        for index, (node, known) in enumerate(self.verdicts.items()):
            broken = _as_baseline(index).broken(distinct.ends, distinct.baselines)
            if known.verdict == OPEN and broken.any():
                runs[node] = run_at(distinct.firsts[broken.argmax()])
        self._add_witnesses(runs, monitor)

    def _conjectures(self, distinct: DistinctEnds) -> list[NamedRunProperty]:
        """Return what to prove of each open read-out.

        That is its only end, if the runs showed one; and otherwise that it ends as under the
        baseline from the same initial state.
        """
        reduced = self._reduced
        closed = distinct.ends[:, 0] != UNKNOWN
        properties = []
        for index, (node, known) in enumerate(self.verdicts.items()):
            if known.verdict != OPEN:
                continue
            ends = np.unique(distinct.ends[closed, index])
            if not closed.any():  # another read-out may be the one that keeps the runs from ending
                ends = reduced.on([node]).ends([Run({}, self._run_space.baseline)], Monitor())[0]
                ends = ends[ends != UNKNOWN]
            if len(ends) == 1:
                value = reduced.fate([int(ends[0])] * len(reduced.readouts))[index]
                properties.append(NamedRunProperty(Ending.WITH, {node: value}))
            elif len(ends) > 1:
                properties.append(NamedRunProperty(Ending.AS_BASELINE, {node: 0}))
        return properties

    def _prove(
        self, properties: list[NamedRunProperty], refuted: dict[str, Run], monitor: Monitor
    ) -> list[NamedRunProperty]:
        """Decide properties, and add the runs that show a dependence on timing to ``refuted``.

        Return the properties to try next: a run may refute one by its initial state alone.
        """
        reduced = self._reduced
        weaker = []
        with closing(decided(self._run_space, properties, monitor)) as results:
            for i, (run,) in results:
                (node,) = properties[i].where
                if run is None:
                    self._accept(properties[i])
                    monitor.tick(1)
                    continue
                fate = reduced.fate(reduced.ends([run], Monitor())[0].tolist())
                self.rare.setdefault(fate, run)
                pair = [run, Run(run.start, self._run_space.baseline)]
                end, baseline_end = reduced.on([node]).ends(pair, Monitor())[:, 0].tolist()
                if end == baseline_end:
                    weaker.append(NamedRunProperty(Ending.AS_BASELINE, {node: 0}))
                elif baseline_end != UNKNOWN:
                    refuted[node] = run
                    monitor.tick(1)
        return weaker

    def _accept(self, named: NamedRunProperty) -> None:
        """Cross-check a proved property, and record its verdict."""
        self._cross_check.confirm(named)
        ((node, value),) = named.where.items()
        if named.kind is Ending.WITH:
            any_timing = for_any_timing(self._reduced, named) or None
            self.verdicts[node] = Verdict(ALWAYS, value, any_timing=any_timing)
        else:
            self.verdicts[node] = Verdict(BY_START)

    def _try_wider_speeds(self, monitor: Monitor) -> None:
        """Look for a counterexample to each "always" that is proved only for the space."""
        verdicts = self.verdicts
        nodes = [
            node
            for node, known in verdicts.items()
            if known.verdict == ALWAYS and not known.any_timing
        ]
        wanted = [{node: verdicts[node].value} for node in nodes]
        for i, run in breaking_runs(self._reduced, wanted, monitor):
            beyond = self._counterexample(
                self._reduced, nodes[i], run, slowed_in_words(run.schedule, {})
            )
            verdicts[nodes[i]] = verdicts[nodes[i]]._replace(any_timing=False, beyond=beyond)

    def _add_witnesses(self, runs: Mapping[str, Run], monitor: Monitor) -> None:
        """Shrink runs that end differently from their baselines, and replay both."""
        if not runs:
            return
        run_space = self._run_space.on([*runs])
        shared = run_space.reduced
        baseline_runs = [Run(run.start, run_space.baseline) for run in runs.values()]
        baseline_ends = shared.ends(baseline_runs, monitor)
        differs = [
            partial(_as_baseline(i).broken, baselines=baseline_ends[i : i + 1])
            for i in range(len(runs))
        ]
        for node, run in zip(runs, run_space.shrunk([*runs.values()], differs, monitor)):
            witness = self._counterexample(
                shared, node, run, run_space.space.in_words(run.schedule)
            )
            self.verdicts[node] = Verdict(TIMING, witness=witness, any_timing=False)

    def _counterexample(
        self, reduced: ReducedModel, node: str, run: Run, words: str
    ) -> Counterexample:
        """Replay a run, whose schedule ``words`` describe, beside the baseline."""
        baseline = self._run_space.baseline
        timings = [(baseline, self._run_space.space.in_words(baseline)), (run.schedule, words)]
        return replayed(
            reduced.on([node]), run.start, timings, lambda fates: fates[0] != fates[1], Monitor()
        )


def _as_baseline(index: int) -> RunProperty:
    """Return the property that the read-out with this index ends as under the baseline."""
    return RunProperty(Ending.AS_BASELINE, ((index, ()),))
