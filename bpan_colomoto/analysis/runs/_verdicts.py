"""Whether each read-out depends on timing: shown by a witness, or ruled out by a proof."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..._errors import BpanError, TimeLimitError
from ..._support._monitor import Monitor
from ..._support._words import MOVES, listed, shortened
from ...display._render import Shown
from ...display._report import Report, Table
from ...engines.runs._properties import Ending, RunProperty
from ...engines.runs._runner import UNKNOWN
from ...model._model import Levels
from ...schedules._schedule import Schedule
from ..spaces._reduced_model import FateKey, Run
from ._counting import DistinctEnds, RunCounter
from ._proofs import NamedRunProperty, decided

ALWAYS, TIMING, BY_START, OPEN = "always", "timing", "start", "open"


@dataclass(frozen=True, repr=False)
class Counterexample(Shown):
    """One start that ends otherwise under one schedule than under another. It has been replayed."""

    #: The whole start.
    start: Mapping[str, int]
    #: Members of the space. In each, no single node can be made faster and keep its end.
    schedules: tuple[Schedule, ...]
    #: Where the start ends under each schedule.
    values: tuple[Any, ...]
    _words: tuple[str, ...] = field(compare=False)
    _subject: str = field(compare=False)

    @property
    def schedule(self) -> Schedule:
        """The last of the schedules: the timing that makes the difference."""
        return self.schedules[-1]

    def __repr__(self) -> str:
        parts = zip(self.values, self._words, self.schedules)
        return "; ".join(f"{end_in_words(v)} with {words}: {mu}" for v, words, mu in parts)

    def __str__(self) -> str:
        return repr(self)

    def _report(self) -> Report:
        parts = zip(self.values, self._words, self.schedules)
        rows = [(end_in_words(value), words, shortened(mu, 90)) for value, words, mu in parts]
        end = (
            "oscillates" if self.values[-1] == MOVES else f"ends at {end_in_words(self.values[-1])}"
        )
        headline = f"With {self._words[-1]}, {self._subject} {end}."
        return Report(
            headline, [Table(["ends at", "with", "schedule"], rows)], [start_in_words(self.start)]
        )


def start_in_words(start: Mapping[str, int]) -> str:
    raised = [f"{node}={level}" for node, level in start.items() if level]
    rest = ", and all else at 0" if len(raised) < len(start) else ""
    return f"The start has {listed(raised, 30)}{rest}." if raised else "The start is all 0."


def end_in_words(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{node}={level}" for node, level in value.items())
    return str(value)


class Verdict(NamedTuple):
    """What is known of one read-out."""

    verdict: str = OPEN
    value: int | str | None = None
    witness: Counterexample | None = None


class VerdictSearch:
    """Finds the verdicts. What it holds is sound at any moment, so Ctrl-C loses nothing."""

    def __init__(self, counter: RunCounter) -> None:
        self._counter, self._reduced, self._run_space = counter, counter.reduced, counter.run_space
        self.verdicts = dict.fromkeys(self._reduced.readouts, Verdict())
        #: The runs that only a proof found, by their fates.
        self.rare: dict[FateKey, Run] = {}

    def decide(self, distinct: DistinctEnds, timeout: float | None, progress: bool) -> None:
        """Take witnesses from the runs, and try to prove what they suggest of the rest."""
        reduced, known = self._reduced, distinct.ends[:, 0] != UNKNOWN
        enumerated = self._counter.draws is None and known.all()
        runs, properties = {}, []
        for place, node in enumerate(reduced.readouts):
            broken = RunProperty(Ending.AS_BASELINE, ((place, 0),)).broken(
                distinct.ends, distinct.baselines
            )
            ends = np.unique(distinct.ends[known, place])
            if not known.any():  # another read-out may be the one that keeps the runs from ending
                ends = reduced.on([node]).ends([Run({}, self._run_space.baseline)], Monitor())[0]
                ends = ends[ends != UNKNOWN]
            if broken.any():
                runs[node] = distinct.firsts[broken.argmax()]
            elif len(ends) == 1:
                value = reduced.fate([int(ends[0])] * len(reduced.readouts))[place]
                properties.append(NamedRunProperty(Ending.WITH, {node: value}))
            elif len(ends):
                properties.append(NamedRunProperty(Ending.AS_BASELINE, {node: 0}))
        with Monitor(progress) as monitor:
            monitor.stage("Shrinking the witnesses")
            run = cache(self._counter.run)
            self._add_witnesses({node: run(first) for node, first in runs.items()}, monitor)
        if enumerated:
            for named in properties:
                self._accept(named)
            return
        refuted: dict[str, Run] = {}
        with suppress(TimeLimitError), Monitor(progress, timeout) as monitor:
            monitor.stage("Proving", len(properties), "read-outs")
            while properties:
                properties = self._prove(properties, refuted, monitor)
        self._add_witnesses(refuted, Monitor())

    def _prove(
        self, properties: list[NamedRunProperty], refuted: dict[str, Run], monitor: Monitor
    ) -> list[NamedRunProperty]:
        """Decide properties, and give those to try next: another start may have another end."""
        reduced, following = self._reduced, []
        with closing(decided(reduced, self._run_space, properties, monitor)) as results:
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
        ((node, value),) = named.where.items()
        self.verdicts[node] = (
            Verdict(ALWAYS, value) if named.kind is Ending.WITH else Verdict(BY_START)
        )

    def _add_witnesses(self, runs: Mapping[str, Run], monitor: Monitor) -> None:
        """Shrink runs that end otherwise than their baselines, and replay both."""
        if not runs:
            return
        run_space, shared = self._run_space, self._reduced.on([*runs])
        usual = shared.ends([Run(start, run_space.baseline) for start, _ in runs.values()], monitor)
        differs = [
            partial(RunProperty(Ending.AS_BASELINE, ((i, 0),)).broken, baselines=usual[i : i + 1])
            for i in range(len(runs))
        ]
        for node, run in zip(runs, run_space.shrunk(shared, [*runs.values()], differs, monitor)):
            own, schedules = shared.on([node]), (run_space.baseline, run.schedule)
            values = tuple(own.replayed(Run(run.start, mu), monitor)[0] for mu in schedules)
            if values[0] == values[1]:
                raise BpanError(f"Simulation does not confirm {run}. Please report this.")
            words = tuple(map(run_space.in_words, schedules))
            witness = Counterexample(
                Levels(own.whole_start(run.start)), schedules, values, words, node
            )
            self.verdicts[node] = Verdict(TIMING, witness=witness)
