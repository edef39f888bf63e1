"""The searches behind ``robustness``.

They take turns, and each waits while its answer is not needed:

- the synchronous schedule, for the phenotypes that are listed first;
- the whole space, to find every phenotype and to exclude the others;
- its parts by the number of slowed nodes, for the simplest example of each phenotype;
- for each phenotype, a proof that it always occurs, a schedule that loses it, and a faster example;
- the sweep engine, which decides everything where the reduced model is small.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from contextlib import closing
from functools import partial

import numpy as np

from ..._support._monitor import Monitor
from ..._support._switches import SWITCHES
from ...engines.proofs._any_order import AttractorRanges, Ends, pattern_of
from ...engines.proofs._fixed_points import steady_states
from ...engines.runs._runner import check_run_period
from ...engines.sat._solver import Solver
from ...schedules._block_parallel import BlockParallel, slowed_count
from ...schedules._checked_space import SYNCHRONOUS_SPACE
from ..spaces._binding import run_space_of
from ..spaces._reduced_model import Run
from ..spaces._run_space import RunSpace
from ..sweep._sweeper import Sweeper
from ._enumeration import sweeping
from ._evidence import Evidence
from ._part_search import PartSearch
from ._persistence import Persistence
from ._simplifying import simpler_example
from ._simulations import Example, checked_example, ends_of, exact_target
from ._turns import Steps, TimeShare, Turns

#: A further part is opened once each unfinished part has had this many seconds, times their number.
_SECONDS_BEFORE_NEXT_PART = 0.03
#: The sweep engine gets most of the time if it can analyse the whole space within this time.
_SECONDS_FOR_WHOLE_SWEEP = 10
#: The weight of the searches that decide whether the list is complete.
_MAIN_WEIGHT = 8
#: An example with the fewest slowed nodes is kept as it is, if none is slower than this.
_PLAIN_SLOWNESS = 3


class Survey:
    """Runs the searches, and records what they find in ``evidence``."""

    def __init__(self, space: RunSpace, limit: int, seed: int, monitor: Monitor) -> None:
        """Prepare the searches. Nothing is solved before :meth:`run`."""
        self._space = space
        self._reduced = space.reduced
        self._limit = limit
        self._generator = generator = np.random.default_rng(seed)
        self._monitor = monitor
        self._turns = Turns()
        self._row_share = TimeShare(weight=2)
        self._part_share = TimeShare(weight=2, spent=0.005)
        self._simplifying_share = TimeShare(weight=1, spent=0.03)
        alone = run_space_of(SYNCHRONOUS_SPACE, self._reduced)
        synchronous = PartSearch(alone, self._note_synchronous, generator, monitor)
        self._synchronous_ended = False
        whole = None
        if space.fits_one_solver:
            draws_from = generator if space.in_kernel else None
            whole = PartSearch(space, self._note_example, draws_from, monitor)
        self.evidence = Evidence(space, limit, synchronous, whole)
        self._findings = self.evidence.findings
        check_run_period(self._reduced.period_of(self.evidence.simplest))

    def run(self, make_sweeper: Callable[[], Sweeper] | None) -> None:
        """Search until all is decided. ``make_sweeper`` is given if the sweep engine can help."""
        self._monitor.stage("Searching", None, "phenotypes")
        with self._turns as turns, Solver(self._monitor, repeatable=True) as solver:
            self._find_steady()
            turns.add(self._search_synchronous(), TimeShare(weight=4), self._needs_synchronous)
            turns.add(self._open_part(), self._part_share, self._needs_next_part)
            if (whole := self.evidence.whole) is not None:
                share = TimeShare(_MAIN_WEIGHT, spent=0.01)
                turns.add(self._search_whole(whole), share, self._needs_whole)
            if make_sweeper is not None:
                share = TimeShare(weight=0.5, spent=SWITCHES.seconds_before_sweeping)
                turns.add(self._sweep(make_sweeper, share), share, self._needs_sweep)
            bound = AttractorRanges(solver, self._reduced.setup)
            ruled_out: set[Ends] = set()
            while True:
                if new := self._findings.listed.keys() - ruled_out:
                    for ends in new:
                        bound.rule_out(pattern_of(ends))
                    ruled_out |= new
                    self.evidence.bound_reached = not solver.solve()
                if turns.take_turn() is None:
                    return

    # Recording what is found.

    def _find_steady(self) -> None:
        """Find the phenotypes of the steady states, for which no node may be dropped."""
        system = self._reduced.system
        nodes = [system.index[node] for node in self._reduced.readouts]
        with closing(steady_states(system.machine, nodes, self._monitor)) as states:
            for state in itertools.islice(states, self._limit + 1):
                levels = system.decode(state)
                ends = ends_of(self._reduced, levels)
                self._findings.steady.add(ends)
                self._note_synchronous(ends, partial(Run, levels, BlockParallel()))
                self._note_example(ends, partial(Run, levels, self.evidence.simplest))

    def _note_synchronous(self, ends: Ends, make_run: Callable[[], Run]) -> None:
        known = self._findings.synchronous
        if ends in known or len(known) > self._limit:
            return
        run = make_run()
        if self.evidence.has_synchronous:  # as the space writes it
            run = Run(run.start, self.evidence.simplest)
        example = checked_example(self._reduced, run, ends, self._monitor)
        self._prepare_row(example)
        self._findings.add_synchronous(ends)
        self.evidence.synchronous.rule_out([pattern_of(ends)])
        if self.evidence.has_synchronous:
            self._add_example(example)

    def _note_example(self, ends: Ends, make_run: Callable[[], Run]) -> None:
        """Keep a run if it is the simplest example so far of a phenotype that may be listed."""
        findings = self._findings
        to_beat = findings.slowed(ends) if ends in findings else findings.cutoff
        if to_beat == 0 and self.evidence.is_synchronous(ends) is not None:
            return
        run = make_run()
        if run.schedule.period == 1:
            self._note_synchronous(ends, lambda: run)
        elif slowed_count(run.schedule) < to_beat:
            example = checked_example(self._reduced, run, ends, self._monitor)
            self._prepare_row(example)
            self._add_example(example)

    def _add_example(self, example: Example) -> None:
        self._findings.add_example(example)
        slowed = self._findings.slowed(example.ends)
        searches = [search for search in self._solver_parts if search.part.n_slowed >= slowed]
        for search in filter(None, [self.evidence.whole, *searches]):
            search.rule_out([pattern_of(example.ends)])
        if slowed:
            is_needed = partial(self._needs_simplifying, example, self._is_very_slow(example))
            self._turns.add(self._simplify(example), self._simplifying_share, is_needed)

    def _prepare_row(self, example: Example) -> None:
        """Start the searches that decide whether every schedule has a phenotype."""
        ends = example.ends
        if ends not in self._findings:
            self._monitor.count(1)
        if ends in self._findings.steady:
            return
        if ends not in self.evidence.persistence:
            target = exact_target(ends)
            search = Persistence(self._space, target, self._generator, self._monitor, self._note)
            self.evidence.persistence[ends] = search
            is_needed = partial(self._needs_persistence, ends)
            self._turns.add(search.proving(), self._row_share, partial(self._needs_proof, ends))
            self._turns.add(search.losing(), self._row_share, is_needed, delay=1e-6)
        self.evidence.persistence[ends].add_seeds(example.orbit)

    def _note(self, example: Example) -> None:
        self._note_example(example.ends, lambda: example.run)

    @property
    def _solver_parts(self) -> list[PartSearch]:
        """The searches of the parts, other than that of the synchronous schedule."""
        return [search for search in self.evidence.parts if search is not self.evidence.synchronous]

    # The searches, and when they are needed.

    def _needs_synchronous(self) -> bool:
        evidence = self.evidence
        if len(self._findings.synchronous) > self._limit or evidence.swept_synchronous:
            return False
        if not evidence.bound_reached and not evidence.is_listed(evidence.synchronous):
            return True
        return None in map(evidence.is_synchronous, self._findings.listed)

    def _search_synchronous(self) -> Steps:
        try:
            yield from self.evidence.synchronous.steps()
        finally:
            self._synchronous_ended = True

    def _needs_proof(self, ends: Ends) -> bool:
        """The first turn of a proof is needed even for a sure phenotype: it tries any timing."""
        search = self.evidence.persistence[ends]
        is_first = not search.tried_any_timing and self.evidence.is_always(ends)
        return is_first or self._needs_persistence(ends)

    def _needs_persistence(self, ends: Ends) -> bool:
        # The synchronous schedule is the first counterexample to try.
        is_tried = ends in self._findings.synchronous or self._synchronous_ended
        if self.evidence.has_synchronous and not is_tried:
            return False
        return ends in self._findings.listed and self.evidence.is_open(ends)

    def _needs_whole(self) -> bool:
        if not self._findings.over_limit and not self.evidence.complete:
            return True
        unseen = self._findings.listed.keys() - self._findings.examples.keys()
        return not all(map(self.evidence.is_simplest, unseen))

    def _search_whole(self, whole: PartSearch) -> Steps:
        """Search the whole space, and tell its parts what it excludes."""
        n_told = 0
        with closing(whole.steps()) as steps:
            for seconds in steps:
                for search in self._solver_parts:
                    search.rule_out(whole.excluded[n_told:])
                n_told = len(whole.excluded)
                yield seconds
        if whole.finished:
            for search in self._solver_parts:
                search.restrict_to([*self._findings.examples, *whole.sighted])

    def _needs_part(self, part: RunSpace, search: PartSearch | None) -> bool:
        evidence = self.evidence
        if part.n_slowed <= evidence.swept_up_to:
            return False
        is_listed = search is not None and evidence.is_listed(search)
        if not is_listed and part.n_slowed < self._findings.cutoff and not evidence.complete:
            return True
        return any(evidence.may_improve(part, search, ends) for ends in self._findings.listed)

    def _needs_next_part(self) -> bool:
        part = self.evidence.next_part
        return part is not None and self._needs_part(part, None)

    def _open_part(self) -> Steps:
        """Open one part. The next waits the longer, the more parts are unfinished."""
        evidence = self.evidence
        part = evidence.next_part
        assert part is not None
        search = PartSearch(part, self._note_example, self._generator, self._monitor)
        examples = self._findings.examples
        simple = (ends for ends in examples if self._findings.slowed(ends) <= part.n_slowed)
        search.rule_out(map(pattern_of, simple))
        if evidence.whole is not None:
            search.rule_out(evidence.whole.excluded)
            if evidence.whole.finished:
                search.restrict_to([*examples, *evidence.whole.sighted])
        evidence.open_part(search)
        # A proof for few slowed nodes is the cheapest, and serves the most phenotypes.
        weight = 1 / (1 + part.n_slowed - evidence.parts[0].part.n_slowed) ** 2
        is_needed = partial(self._needs_part, part, search)
        self._turns.add(search.steps(), self._part_share, is_needed, weight=weight)
        n_unfinished = sum(1 for search in evidence.parts if not search.finished)
        delay = _SECONDS_BEFORE_NEXT_PART * n_unfinished / weight
        self._turns.add(self._open_part(), self._part_share, self._needs_next_part, delay)
        yield 1e-3

    def _needs_simplifying(self, example: Example, is_very_slow: bool) -> bool:
        is_current = self._findings.examples[example.ends] is example
        is_listed = example.ends in self._findings.listed
        if not (is_current and is_listed):
            return False
        return is_very_slow or not self.evidence.is_simplest(example.ends)

    def _is_very_slow(self, example: Example) -> bool:
        """Tell whether a node may be far slower than it needs to be, however few are slowed."""
        if not self._space.space.is_speeds:
            return False
        update_times = self._reduced.update_times(example.run.schedule)
        return any(slowness > _PLAIN_SLOWNESS for slowness, _ in update_times)

    def _simplify(self, example: Example) -> Steps:
        simpler = yield from simpler_example(self._space, example, self._generator, self._monitor)
        if simpler is not None and self._findings.examples[example.ends] is example:
            self._add_example(simpler)

    def _needs_sweep(self) -> bool:
        evidence = self.evidence
        if evidence.swept_up_to + 1 < self._findings.cutoff and not evidence.complete:
            return True
        listed = self._findings.listed
        return any(evidence.is_open(ends) or not evidence.is_simplest(ends) for ends in listed)

    def _sweep(self, make_sweeper: Callable[[], Sweeper], share: TimeShare) -> Steps:
        sweeper = make_sweeper()
        extent = sweeper.attractor_space.extent()
        if extent.analyses < _SECONDS_FOR_WHOLE_SWEEP / sweeper.seconds_per_schedule(extent.period):
            share.weight = _MAIN_WEIGHT
        yield from sweeping(sweeper, self.evidence, self._note_example, self._monitor)
        self.evidence.swept_up_to = math.inf
