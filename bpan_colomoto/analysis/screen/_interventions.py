"""The mutants that give a fate: proved to, refuted by a witness, or open."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ..._errors import BpanError, TimeLimitError
from ..._support._monitor import Watch
from ...engines.runs._properties import Ending
from ...model._model import Levels
from ...schedules._block_parallel import BlockParallel
from ..runs._proofs import Assertion, settled_claims
from ..runs._verdicts import ALWAYS, OPEN, Counterexample
from ..spaces._reduced_model import UNSETTLED, Experiment, FateKey, Trial
from ._data import Panel
from ._mutants import WILD_TYPE

SOMETIMES = "sometimes"
_FIRST_SECONDS = 0.05


@dataclass
class Candidate:
    condition: str
    mutant: str
    share: float
    synchronous: float
    verdict: str = OPEN
    witness: Counterexample | None = None
    #: A simpler one that does as well: a member of a pair, or the wild type.
    matched_by: str | None = None


class Inquiry:
    """The candidates for one fate. What is proved stays proved, so a later call goes on."""

    def __init__(self, panel: Panel, where: Mapping[str, Any]) -> None:
        self.panel, self.where = panel, where
        self._wanted = [(panel.protocol.readouts.index(n), level) for n, level in where.items()]
        found = (Candidate(*case, *assay.share(self._fits)) for case, assay in panel.assays.items())
        self._candidates = [c for c in found if c.share or c.synchronous]

    def _fits(self, fate: FateKey) -> bool:
        return all(fate[place] == level for place, level in self._wanted)

    def decide(self, timeout: float | None, progress: bool) -> None:
        doubtful = []
        with Watch(progress) as watch:
            watch.stage("Finding the timings that fail", len(self._candidates), "mutants")
            for candidate in self._candidates:
                if candidate.verdict == OPEN and not self._decided_by_runs(
                    candidate, watch.silent()
                ):
                    doubtful.append(candidate)
                watch.tick(1)
        # Each gets ever more time in turn, single mutants first, so that a hard one starves none.
        seconds = _FIRST_SECONDS
        with suppress(TimeLimitError), Watch(progress, timeout) as watch:
            watch.stage("Proving", len(doubtful), "mutants")
            doubtful.sort(key=lambda candidate: len(self.panel.members(candidate.mutant)))
            while doubtful:
                doubtful = [c for c in doubtful if self._needs_longer(c, seconds, watch)]
                seconds *= 8

    def _decided_by_runs(self, candidate: Candidate, watch: Watch) -> bool:
        assay = self.panel.assays[candidate.condition, candidate.mutant]
        ended = (row for row in assay.shares if row.first and UNSETTLED not in row.fate)
        failures = [row.first for row in ended if not self._fits(row.fate)]
        if failures:
            count = self.panel.protocol.count(
                candidate.condition, self.panel.mutants[candidate.mutant]
            )
            self._refute(
                candidate, count.experiment, count.trial(min(filter(None, failures))), watch
            )
        elif assay.exact and not any(row.share and UNSETTLED in row.fate for row in assay.shares):
            candidate.verdict = ALWAYS
        return candidate.verdict != OPEN

    def _needs_longer(self, candidate: Candidate, seconds: float, watch: Watch) -> bool:
        protocol, mutation = self.panel.protocol, self.panel.mutants[candidate.mutant]
        experiment = protocol.experiment(candidate.condition, mutation).on([*self.where])
        try:
            findings = [
                *settled_claims(
                    experiment,
                    protocol.timings,
                    [Assertion(Ending.WITH, self.where)],
                    watch.within(seconds),
                )
            ]
        except TimeLimitError:
            watch.tick()
            return True
        for _, (trial,) in findings:
            if trial is None:
                candidate.verdict = ALWAYS
            else:
                self._refute(candidate, experiment, trial, Watch())
        watch.tick(1)
        return False

    def _refute(
        self, candidate: Candidate, experiment: Experiment, trial: Trial, watch: Watch
    ) -> None:
        timings, own = self.panel.protocol.timings, experiment.on([*self.where])
        if (
            candidate.synchronous
            or experiment.start_count > 1
            or timings.baseline != BlockParallel()
        ):
            claim = own.claim(Ending.WITH, self.where)
            (trial,) = timings.shrunk(own, [trial], [lambda ends: claim.broken(ends, ends)], watch)
        else:
            trial = Trial(trial.start, timings.baseline)
        ends = dict(zip(self.where, own.replayed(trial, watch)))
        if ends == self.where:
            raise BpanError(f"Simulation does not confirm {trial}. Please report this.")
        start, words = Levels(own.whole_start(trial.start)), timings.in_words(trial.schedule)
        candidate.witness = Counterexample(
            start, (trial.schedule,), (Levels(ends),), (words,), "the run"
        )
        candidate.verdict = SOMETIMES

    def ranked(self) -> list[Candidate]:
        """Best first: by share, then proved before open, then a member before its pair."""
        known = {(c.condition, c.mutant): c for c in self._candidates}
        for pair in self._candidates:
            members = (known.get((pair.condition, m)) for m in self.panel.members(pair.mutant))
            equals = (m.mutant for m in members if m and self._as_good(m, pair))
            pair.matched_by = next(equals, None)
            unaided = known.get((pair.condition, WILD_TYPE), pair)
            if unaided is not pair and unaided.verdict == pair.verdict == ALWAYS:
                pair.matched_by = WILD_TYPE
        order = [ALWAYS, OPEN, SOMETIMES]
        return sorted(self._candidates, key=lambda c: (-c.share, order.index(c.verdict)))

    def _as_good(self, member: Candidate, pair: Candidate) -> bool:
        if ALWAYS in (member.verdict, pair.verdict):
            return member.verdict == ALWAYS
        if pair.verdict == OPEN and member.verdict == SOMETIMES:
            return False
        return pair.share <= member.share + self.panel.noise(
            pair.condition, pair.mutant, member.mutant
        )
