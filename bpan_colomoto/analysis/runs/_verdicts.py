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

ALWAYS, TIMING, BY_START, OPEN = "always", "timing", "start", "open"


class Verdict(NamedTuple):
    """What is known of one read-out."""

    verdict: str = OPEN
    value: int | str | None = None
    witness: Counterexample | None = None
    #: Whether an "always" holds outside the space too, and the counterexample if it does not.
    any_timing: bool | None = None
    beyond: Counterexample | None = None


class VerdictSearch:
    """Finds the verdicts. What it holds is sound at any moment, so Ctrl-C loses nothing."""

    def __init__(self, counter: RunCounter) -> None:
        self._counter, self._reduced, self._run_space = counter, counter.reduced, counter.run_space
        self.verdicts = dict.fromkeys(self._reduced.readouts, Verdict())
        self._cross_check = CrossCheck(self._run_space.space, self._reduced)
        #: The runs that only a proof found, by their fates.
        self.rare: dict[FateKey, Run] = {}

    def decide(self, distinct: DistinctEnds, timeout: float | None, progress: bool) -> None:
        """Take witnesses from the runs, prove what they suggest of the rest, and look beyond."""
        with Monitor(progress) as monitor:
            monitor.stage("Shrinking the witnesses")
            self.take_witnesses(distinct, monitor)
        properties, refuted = self._suggested(distinct), dict[str, Run]()
        if self._counter.draws is None and (distinct.ends != UNKNOWN).all():
            while properties:
                self._accept(properties.pop())
        with suppress(TimeLimitError), Monitor(progress, timeout) as monitor:
            monitor.stage("Proving", len(properties), "read-outs")
            while properties:
                properties = self._prove(properties, refuted, monitor)
            monitor.stage("Trying wider speeds")
            self._look_beyond(monitor)
        self._add_witnesses(refuted, Monitor())

    def take_witnesses(self, distinct: DistinctEnds, monitor: Monitor) -> None:
        """For each open read-out that some run ends otherwise than its baseline."""
        runs, run = {}, cache(self._counter.run)
        for place, (node, own) in enumerate(self.verdicts.items()):
            broken = _differs(place).broken(distinct.ends, distinct.baselines)
            if own.verdict == OPEN and broken.any():
                runs[node] = run(distinct.firsts[broken.argmax()])
        self._add_witnesses(runs, monitor)

    def _suggested(self, distinct: DistinctEnds) -> list[NamedRunProperty]:
        """For each read-out with no witness: that it ends one way, or else as its baseline does."""
        reduced, known, properties = self._reduced, distinct.ends[:, 0] != UNKNOWN, []
        for place, (node, own) in enumerate(self.verdicts.items()):
            ends = np.unique(distinct.ends[known, place])
            if not known.any():  # another read-out may be the one that keeps the runs from ending
                ends = reduced.on([node]).ends([Run({}, self._run_space.baseline)], Monitor())[0]
                ends = ends[ends != UNKNOWN]
            if own.verdict == OPEN and len(ends) == 1:
                value = reduced.fate([int(ends[0])] * len(reduced.readouts))[place]
                properties.append(NamedRunProperty(Ending.WITH, {node: value}))
            elif own.verdict == OPEN and len(ends):
                properties.append(NamedRunProperty(Ending.AS_BASELINE, {node: 0}))
        return properties

    def _prove(
        self, properties: list[NamedRunProperty], refuted: dict[str, Run], monitor: Monitor
    ) -> list[NamedRunProperty]:
        """Decide properties, and give those to try next: another start may have another end."""
        reduced, following = self._reduced, []
        with closing(decided(self._run_space, properties, monitor)) as results:
            for i, (run,) in results:
                (node,) = properties[i].where
                if run is None:
                    self._accept(properties[i])
                    monitor.tick(1)
                    continue
                pair = [run, Run(run.start, self._run_space.baseline)]
                self.rare.setdefault(
                    reduced.fate(reduced.ends(pair[:1], Monitor())[0].tolist()), run
                )
                own, baseline = reduced.on([node]).ends(pair, Monitor())[:, 0].tolist()
                if own == baseline:
                    following.append(NamedRunProperty(Ending.AS_BASELINE, {node: 0}))
                elif baseline != UNKNOWN:
                    refuted[node] = run
                    monitor.tick(1)
        return following

    def _accept(self, named: NamedRunProperty) -> None:
        self._cross_check.confirm(named)
        ((node, value),) = named.where.items()
        if named.kind is Ending.WITH:
            any_timing = for_any_timing(self._reduced, named) or None
            self.verdicts[node] = Verdict(ALWAYS, value, any_timing=any_timing)
        else:
            self.verdicts[node] = Verdict(BY_START)

    def _look_beyond(self, monitor: Monitor) -> None:
        verdicts = self.verdicts
        nodes = [n for n, own in verdicts.items() if own.verdict == ALWAYS and not own.any_timing]
        for i, run in breaking_runs(
            self._reduced, [{n: verdicts[n].value} for n in nodes], monitor
        ):
            beyond = self._pair(self._reduced, nodes[i], run, slowed_in_words(run.schedule, {}))
            verdicts[nodes[i]] = verdicts[nodes[i]]._replace(any_timing=False, beyond=beyond)

    def _add_witnesses(self, runs: Mapping[str, Run], monitor: Monitor) -> None:
        """Shrink runs that end otherwise than their baselines, and replay both."""
        if not runs:
            return
        run_space = self._run_space.on([*runs])
        shared = run_space.reduced
        usual = shared.ends([Run(start, run_space.baseline) for start, _ in runs.values()], monitor)
        differs = [
            partial(_differs(i).broken, baselines=usual[i : i + 1]) for i in range(len(runs))
        ]
        for node, run in zip(runs, run_space.shrunk([*runs.values()], differs, monitor)):
            witness = self._pair(shared, node, run, run_space.space.in_words(run.schedule))
            self.verdicts[node] = Verdict(TIMING, witness=witness, any_timing=False)

    def _pair(self, reduced: ReducedModel, node: str, run: Run, words: str) -> Counterexample:
        baseline = self._run_space.baseline
        timings = (baseline, self._run_space.space.in_words(baseline)), (run.schedule, words)
        return replayed(reduced.on([node]), run.start, timings, lambda x: x[0] != x[1], Monitor())


def _differs(place: int) -> RunProperty:
    """The property that a run refutes by ending otherwise than its baseline on one read-out."""
    return RunProperty(Ending.AS_BASELINE, ((place, ()),))
