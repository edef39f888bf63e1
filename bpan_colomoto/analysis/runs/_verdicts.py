"""Whether each read-out depends on timing: shown by a witness, or ruled out by a proof."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..._errors import BpanError, TimeLimitError
from ..._support._monitor import Watch
from ..._support._words import MOVES, listed, shortened
from ...display._render import Shown
from ...display._report import Report, Table
from ...engines.runs._properties import Claim, Ending
from ...engines.runs._runner import UNKNOWN
from ...model._model import Levels
from ...schedules._schedule import Schedule
from ..spaces._reduced_model import FateKey, Trial
from ._counting import Count, EndTable
from ._proofs import Assertion, settled_claims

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
    verdict: str = OPEN
    value: int | str | None = None
    witness: Counterexample | None = None


class Judge:
    """Finds the verdicts. What it holds is sound at any moment, so Ctrl-C loses nothing."""

    def __init__(self, count: Count) -> None:
        self._count, self._experiment, self._timings = count, count.experiment, count.timings
        self.verdicts = dict.fromkeys(self._experiment.readouts, Verdict())
        #: The runs that only a proof found, by their fates.
        self.rare: dict[FateKey, Trial] = {}

    def decide(self, table: EndTable, timeout: float | None, progress: bool) -> None:
        experiment, known = self._experiment, table.ends[:, 0] != UNKNOWN
        enumerated = self._count.draws is None and known.all()
        trials, assertions = {}, []
        for place, node in enumerate(experiment.readouts):
            broken = Claim(Ending.AS_BASELINE, ((place, 0),)).broken(table.ends, table.baselines)
            ends = np.unique(table.ends[known, place])
            if not known.any():  # another read-out may be the one that keeps the runs from ending
                ends = experiment.on([node]).ends([Trial({}, self._timings.baseline)], Watch())[0]
                ends = ends[ends != UNKNOWN]
            if broken.any():
                trials[node] = table.firsts[broken.argmax()]
            elif len(ends) == 1:
                value = experiment.fate([int(ends[0])] * len(experiment.readouts))[place]
                assertions.append(Assertion(Ending.WITH, {node: value}))
            elif len(ends):
                assertions.append(Assertion(Ending.AS_BASELINE, {node: 0}))
        with Watch(progress) as watch:
            watch.stage("Shrinking the witnesses")
            trial = cache(self._count.trial)
            self._testify({node: trial(first) for node, first in trials.items()}, watch)
        if enumerated:
            for assertion in assertions:
                self._accept(assertion)
            return
        refuted: dict[str, Trial] = {}
        with suppress(TimeLimitError), Watch(progress, timeout) as watch:
            watch.stage("Proving", len(assertions), "read-outs")
            while assertions:
                assertions = self._prove(assertions, refuted, watch)
        self._testify(refuted, Watch())

    def _prove(
        self, assertions: list[Assertion], refuted: dict[str, Trial], watch: Watch
    ) -> list[Assertion]:
        """Settle assertions, and give those to try next: another start may have another end."""
        experiment, following = self._experiment, []
        with closing(settled_claims(experiment, self._timings, assertions, watch)) as findings:
            for i, (trial,) in findings:
                (node,) = assertions[i].where
                if trial is None:
                    self._accept(assertions[i])
                    watch.tick(1)
                    continue
                pair = [trial, Trial(trial.start, self._timings.baseline)]
                self.rare.setdefault(
                    experiment.fate(experiment.ends(pair[:1], Watch())[0].tolist()), trial
                )
                own, baseline = experiment.on([node]).ends(pair, Watch())[:, 0].tolist()
                if own == baseline:
                    following.append(Assertion(Ending.AS_BASELINE, {node: 0}))
                elif baseline != UNKNOWN:
                    refuted[node] = trial
                    watch.tick(1)
        return following

    def _accept(self, assertion: Assertion) -> None:
        ((node, value),) = assertion.where.items()
        self.verdicts[node] = (
            Verdict(ALWAYS, value) if assertion.kind is Ending.WITH else Verdict(BY_START)
        )

    def _testify(self, trials: Mapping[str, Trial], watch: Watch) -> None:
        """Shrink runs that end otherwise than their baselines, and replay both."""
        if not trials:
            return
        timings, shared = self._timings, self._experiment.on([*trials])
        usual = shared.ends([Trial(start, timings.baseline) for start, _ in trials.values()], watch)
        differs = [
            partial(Claim(Ending.AS_BASELINE, ((i, 0),)).broken, baselines=usual[i : i + 1])
            for i in range(len(trials))
        ]
        for node, trial in zip(trials, timings.shrunk(shared, [*trials.values()], differs, watch)):
            own, schedules = shared.on([node]), (timings.baseline, trial.schedule)
            values = tuple(own.replayed(Trial(trial.start, mu), watch)[0] for mu in schedules)
            if values[0] == values[1]:
                raise BpanError(f"Simulation does not confirm {trial}. Please report this.")
            words = tuple(map(timings.in_words, schedules))
            witness = Counterexample(
                Levels(own.whole_start(trial.start)), schedules, values, words, node
            )
            self.verdicts[node] = Verdict(TIMING, witness=witness)
