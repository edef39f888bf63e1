"""The mutants that give a fate: proved to, refuted by a witness, or open."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ..._errors import BpanError, TimeLimitError
from ..._support._monitor import Monitor
from ...engines.runs._properties import Ending
from ...model._model import Levels
from ...schedules._block_parallel import BlockParallel
from ..runs._proofs import NamedRunProperty, decided
from ..runs._verdicts import ALWAYS, OPEN, Counterexample
from ..spaces._reduced_model import UNCLOSED, FateKey, ReducedModel, Run
from ._data import ScreenData
from ._mutants import WILD_TYPE

SOMETIMES = "sometimes"
_FIRST_SECONDS = 0.05


@dataclass
class Candidate:
    """A mutant that gives the fate in some run under one condition, and its verdict."""

    condition: str
    mutant: str
    share: float
    synchronous: float
    verdict: str = OPEN
    witness: Counterexample | None = None
    #: A simpler one that does as well: a member of a pair, or the wild type.
    matched_by: str | None = None


class InterventionSearch:
    """The candidates for one fate. What is proved stays proved, so a later call goes on."""

    def __init__(self, data: ScreenData, where: Mapping[str, Any]) -> None:
        self.data, self.where = data, where
        self._wanted = [(data.settings.readouts.index(n), level) for n, level in where.items()]
        found = (
            Candidate(*case, *result.share(self._fits)) for case, result in data.results.items()
        )
        self._candidates = [c for c in found if c.share or c.synchronous]

    def _fits(self, fate: FateKey) -> bool:
        return all(fate[place] == level for place, level in self._wanted)

    def decide(self, timeout: float | None, progress: bool) -> None:
        """Take what the runs show, and give the rest to the prover."""
        doubtful = []
        with Monitor(progress) as monitor:
            monitor.stage("Finding the timings that fail", len(self._candidates), "mutants")
            for candidate in self._candidates:
                if candidate.verdict == OPEN and not self._decided_by_runs(
                    candidate, monitor.silent()
                ):
                    doubtful.append(candidate)
                monitor.tick(1)
        # Each gets ever more time in turn, single mutants first, so that a hard one starves none.
        seconds = _FIRST_SECONDS
        with suppress(TimeLimitError), Monitor(progress, timeout) as monitor:
            monitor.stage("Proving", len(doubtful), "mutants")
            doubtful.sort(key=lambda candidate: len(self.data.members(candidate.mutant)))
            while doubtful:
                doubtful = [c for c in doubtful if self._needs_longer(c, seconds, monitor)]
                seconds *= 8

    def _decided_by_runs(self, candidate: Candidate, monitor: Monitor) -> bool:
        result = self.data.results[candidate.condition, candidate.mutant]
        ended = (row for row in result.shares if row.first and UNCLOSED not in row.fate)
        failures = [row.first for row in ended if not self._fits(row.fate)]
        if failures:
            counter = self.data.settings.counter(
                candidate.condition, self.data.mutants[candidate.mutant]
            )
            self._refute(
                candidate, counter.reduced, counter.run(min(filter(None, failures))), monitor
            )
        elif result.exact and not any(row.share and UNCLOSED in row.fate for row in result.shares):
            candidate.verdict = ALWAYS
        return candidate.verdict != OPEN

    def _needs_longer(self, candidate: Candidate, seconds: float, monitor: Monitor) -> bool:
        """Try to decide one candidate. Say whether the time ran out."""
        settings, mutation = self.data.settings, self.data.mutants[candidate.mutant]
        reduced = settings.reduced(candidate.condition, mutation).on([*self.where])
        try:
            results = [
                *decided(
                    reduced,
                    settings.run_space,
                    [NamedRunProperty(Ending.WITH, self.where)],
                    monitor.within(seconds),
                )
            ]
        except TimeLimitError:
            monitor.tick()
            return True
        for _, (run,) in results:
            if run is None:
                candidate.verdict = ALWAYS
            else:
                self._refute(candidate, reduced, run, Monitor())
        monitor.tick(1)
        return False

    def _refute(
        self, candidate: Candidate, reduced: ReducedModel, run: Run, monitor: Monitor
    ) -> None:
        """Shrink a run that fails, replay it, and make it the witness."""
        run_space, own = self.data.settings.run_space, reduced.on([*self.where])
        if (
            candidate.synchronous
            or reduced.start_count > 1
            or run_space.baseline != BlockParallel()
        ):
            run_property = own.run_property(Ending.WITH, self.where)
            (run,) = run_space.shrunk(
                own, [run], [lambda ends: run_property.broken(ends, ends)], monitor
            )
        else:
            run = Run(run.start, run_space.baseline)
        ends = dict(zip(self.where, own.replayed(run, monitor)))
        if ends == self.where:
            raise BpanError(f"Simulation does not confirm {run}. Please report this.")
        start, words = Levels(own.whole_start(run.start)), run_space.in_words(run.schedule)
        candidate.witness = Counterexample(
            start, (run.schedule,), (Levels(ends),), (words,), "the run"
        )
        candidate.verdict = SOMETIMES

    def ranked(self) -> list[Candidate]:
        """Best first: by share, then proved before open, then a member before its pair."""
        known = {(c.condition, c.mutant): c for c in self._candidates}
        for pair in self._candidates:
            members = (known.get((pair.condition, m)) for m in self.data.members(pair.mutant))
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
        return pair.share <= member.share + self.data.noise(
            pair.condition, pair.mutant, member.mutant
        )
