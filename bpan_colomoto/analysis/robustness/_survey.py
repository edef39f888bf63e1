"""The searches behind ``robustness``, and what they have proved so far.

They take turns, and each waits while its answer is not needed:

- the synchronous schedule, for the phenotypes that are listed first;
- the whole space, to find every phenotype and to exclude the others;
- its parts by the number of slowed nodes, for the simplest example of each phenotype;
- for each phenotype, a proof that it always occurs, and a schedule that loses it;
- the sweep engine, which decides everything where the reduced model is small.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..._support._monitor import Monitor
from ..._support._switches import SWITCHES
from ..._support._words import OSCILLATES
from ...engines._goal import Goal, PhenotypeKey
from ...engines.proofs._any_order import AttractorRanges, Ends, pattern_of
from ...engines.proofs._fixed_points import steady_states
from ...engines.runs._runner import MOVED
from ...engines.sat._solver import Solver
from ...engines.sweep._tasks import TaskKind
from ...schedules._block_parallel import BlockParallel, slowed_count
from ...schedules._checked_space import SYNCHRONOUS_SPACE
from ...schedules._schedule import Schedule
from ..dynamics._searches import Search
from ..spaces._binding import run_space_of
from ..spaces._reduced_model import Run
from ..spaces._run_space import RunSpace
from ..sweep._new_phenotypes import bits_of_nodes
from ..sweep._sweeper import Sweeper
from ._enumeration import stretches
from ._findings import Findings
from ._part_search import PartSearch
from ._persistence import Persistence
from ._simulations import Example, Target, checked_example, random_states
from ._turns import Share, Steps, Turns

#: A further part is opened once each unfinished part has had this many seconds, times their number.
_SECONDS_BEFORE_NEXT_PART = 0.03
#: The sweep engine gets most of the time if it can analyse the whole space within this time.
_SECONDS_FOR_WHOLE_SWEEP = 10
#: Each example is simplified with so many random states at first, and then with more.
_STATES_FOR_SIMPLIFYING = (24, 500)


class Survey:
    """Finds the phenotypes of a space. After a timeout, what it holds is still true."""

    def __init__(self, space: RunSpace, limit: int, seed: int, monitor: Monitor) -> None:
        """Prepare the searches. Nothing is solved before :meth:`run`."""
        self.space = space
        self.findings = Findings(limit)
        self._limit = limit
        self._reduced = space.reduced
        self._generator = np.random.default_rng(seed)
        self._monitor = monitor
        self._turns = Turns()
        self._row_share = Share(weight=2)
        self._part_share = Share(weight=2, spent=0.005)
        #: For each phenotype that is not steady, whether every schedule has it.
        self.persistence: dict[Ends, Persistence] = {}
        #: Whether it is proved that no order of updates has a phenotype that was not found.
        self.bound_reached = False
        #: Up to how many slowed nodes the sweep engine has analysed every schedule.
        self._swept_up_to: float = -1
        self._simplified: dict[Ends, int] = {}

        self._later_parts = space.by_slowed_nodes()
        self._next_part: RunSpace | None = next(self._later_parts)
        self.simplest = self._next_part.baseline
        self._parts: list[PartSearch] = []
        self._has_synchronous = self.simplest.period == 1
        alone = run_space_of(SYNCHRONOUS_SPACE, self._reduced)
        self._synchronous = self._search_of(alone, self._note_synchronous)
        self._synchronous_ended = False
        if self._has_synchronous:
            self._parts.append(self._synchronous)
            self._next_part = next(self._later_parts, None)
        self._whole: PartSearch | None = None
        if space.fits_one_solver:
            self._whole = PartSearch(
                space, self._note_example, self._generator, monitor, simulates=space.in_kernel
            )

    def run(self, make_sweeper: Callable[[], Sweeper] | None) -> None:
        """Search until all is decided. ``make_sweeper`` is given if the sweep engine can help."""
        self._monitor.stage("Searching", None, "phenotypes")
        self._find_steady()
        with self._turns as turns, Solver(self._monitor, repeatable=True) as solver:
            turns.add(self._search_synchronous(), Share(weight=4), self._needs_synchronous)
            turns.add(self._open_parts(), self._part_share, self._needs_next_part)
            turns.add(self._simplify(), Share(0.5, 0.03), lambda: bool(self._to_simplify()))
            if self._whole is not None:
                turns.add(self._search_whole(self._whole), Share(8, 0.01), self._needs_whole)
            if make_sweeper is not None:
                share = Share(weight=0.5, spent=SWITCHES.seconds_before_sweeping)
                turns.add(self._sweep(make_sweeper, share), share, self._needs_sweep)
            bound = AttractorRanges(solver, self._reduced.setup)
            outside_bound: set[Ends] = set()
            while True:
                new = self.findings.listed.keys() - outside_bound
                if new:
                    for ends in new:
                        bound.rule_out(pattern_of(ends))
                    outside_bound |= new
                    self.bound_reached = not solver.solve()
                self.draw_conclusions()
                if turns.take_turn() is None:
                    return

    # What is proved.

    @property
    def complete(self) -> bool:
        """Whether every phenotype of the space is listed."""
        return self._fewest_slowed_missing == math.inf and not self.findings.over_limit

    @property
    def any_timing(self) -> bool:
        """Whether every phenotype of every order of updates is listed."""
        return self.bound_reached and not self.findings.over_limit

    @property
    def _fewest_slowed_missing(self) -> float:
        """A phenotype that is not listed needs at least so many slowed nodes."""
        fewest = self.findings.fewest_slowed_unlisted
        if self.bound_reached or (self._whole is not None and self._is_listed(self._whole)):
            return fewest
        unsure = [search.part for search in self._parts if not self._is_listed(search)]
        if self._next_part is not None:
            unsure.append(self._next_part)
        beyond_sweep = (max(part.n_slowed, self._swept_up_to + 1) for part in unsure)
        return min([fewest, *beyond_sweep])

    def _is_listed(self, search: PartSearch) -> bool:
        """Tell whether every phenotype of a part is known to be listed."""
        if search.undecided is None:
            return False
        return all(ends in self.findings.listed for ends in (*search.undecided, *search.sighted))

    @property
    def complete_up_to(self) -> int | None:
        """The most slowed nodes up to which every phenotype is listed, unless it is any number."""
        fewest = self._fewest_slowed_missing
        return int(fewest) - 1 if 0 < fewest < math.inf else None

    def is_synchronous(self, ends: Ends) -> bool | None:
        """Tell whether the synchronous mode has a phenotype, if that is decided."""
        if ends in self.findings.synchronous:
            return True
        is_swept = self._has_synchronous and self._swept_up_to >= 0
        return False if is_swept or self._synchronous.lacks(ends) else None

    def is_simplest(self, ends: Ends) -> bool:
        """Tell whether no member has a phenotype with fewer slowed nodes than its example.

        For a phenotype with no example, that says that no member has it.
        """
        if ends not in self.findings.examples and self._whole and self._whole.lacks(ends):
            return True
        if self._next_part is not None and self._may_improve(self._next_part, ends):
            return False
        simpler = (search for search in self._parts if self._may_improve(search.part, ends))
        return all(search.lacks(ends) for search in simpler)

    def _may_improve(self, part: RunSpace, ends: Ends) -> bool:
        """Tell whether a part could hold a simpler example, for all that the sweep has shown."""
        return max(part.n_slowed, self._swept_up_to + 1) < self.findings.slowed(ends)

    def draw_conclusions(self) -> None:
        """Give the simplest member as a counterexample where it is known to lack a phenotype."""
        for ends in self.findings.listed:
            persistence = self.persistence.get(ends)
            if persistence is None or not persistence.is_open:
                continue
            never = ends not in self.findings.examples and self.is_simplest(ends)
            if never or (self._has_synchronous and self.is_synchronous(ends) is False):
                persistence.counterexample = self.simplest

    # Recording what is found.

    def _search_of(
        self, part: RunSpace, on_sighting: Callable[[Ends, Callable[[], Run]], None]
    ) -> PartSearch:
        return PartSearch(part, on_sighting, self._generator, self._monitor)

    def _find_steady(self) -> None:
        """Find the phenotypes of the steady states, for which no node may be dropped."""
        system = self._reduced.system
        nodes = [system.index[node] for node in self._reduced.readouts]
        states = steady_states(system.machine, nodes, self._monitor)
        for state in itertools.islice(states, self._limit + 1):
            levels = system.decode(state)
            ends = self._ends_of(levels)
            self.findings.steady.add(ends)
            self._note_synchronous(ends, partial(Run, levels, BlockParallel()))
            self._note_example(ends, partial(Run, levels, self.simplest))

    def _ends_of(self, phenotype: dict[str, int | str]) -> Ends:
        """Return the read-outs of a phenotype as the engines have them: 0 for a fixed node."""
        fixed = self._reduced.system.net.fixed
        levels = (0 if node in fixed else phenotype[node] for node in self._reduced.readouts)
        return tuple(MOVED if level == OSCILLATES else int(level) for level in levels)

    def _note_synchronous(self, ends: Ends, make_run: Callable[[], Run]) -> None:
        if ends in self.findings.synchronous or len(self.findings.synchronous) > self._limit:
            return
        run = make_run()
        if self._has_synchronous:
            run = Run(run.start, self.simplest)
        example = checked_example(self._reduced, run, ends, self._monitor)
        self._prepare_row(ends, example)
        self.findings.add_synchronous(ends)
        self._synchronous.rule_out([pattern_of(ends)])
        if self._has_synchronous:
            self._add_example(ends, example)

    def _note_example(self, ends: Ends, make_run: Callable[[], Run]) -> None:
        """Keep a run if it is the simplest example so far of a phenotype that may be listed."""
        to_beat = self.findings.slowed(ends) if ends in self.findings else self.findings.cutoff
        if to_beat == 0:
            return
        run = make_run()
        if run.schedule.period == 1:
            self._note_synchronous(ends, make_run)
        elif slowed_count(run.schedule) < to_beat:
            example = checked_example(self._reduced, run, ends, self._monitor)
            self._prepare_row(ends, example)
            self._add_example(ends, example)

    def _add_example(self, ends: Ends, example: Example) -> None:
        self.findings.add_example(ends, example)
        self._simplified[ends] = 0
        slowed = self.findings.slowed(ends)
        searches = [search for search in self._parts if search.part.n_slowed >= slowed]
        for search in filter(None, [self._whole, *searches]):
            if search is not self._synchronous:
                search.rule_out([pattern_of(ends)])

    def _prepare_row(self, ends: Ends, example: Example) -> None:
        """Start the searches that decide whether every schedule has a new phenotype."""
        if ends not in self.findings:
            self._monitor.count(1)
        if ends in self.findings.steady:
            return
        if ends not in self.persistence:
            target = Target.exactly(ends)
            persistence = Persistence(
                self.space, target, self._note_example, self._generator, self._monitor
            )
            self.persistence[ends] = persistence
            is_needed = partial(self._needs_persistence, ends)
            self._turns.add(persistence.proving(), self._row_share, is_needed)
            self._turns.add(persistence.losing(), self._row_share, is_needed, delay=1e-6)
        self.persistence[ends].add_seeds(example.orbit)

    # The searches, and when they are needed.

    def _needs_synchronous(self) -> bool:
        if len(self.findings.synchronous) > self._limit:
            return False
        if not self.bound_reached and not self._is_listed(self._synchronous):
            return not (self._has_synchronous and self._swept_up_to >= 0)
        return None in map(self.is_synchronous, self.findings.listed)

    def _search_synchronous(self) -> Steps:
        try:
            yield from self._synchronous.steps()
        finally:
            self._synchronous_ended = True

    def _needs_persistence(self, ends: Ends) -> bool:
        if not self.persistence[ends].is_open or ends not in self.findings.listed:
            return False
        # The synchronous schedule is the first counterexample to try.
        is_tried = ends in self.findings.synchronous or self._synchronous_ended
        return is_tried or not self._has_synchronous

    def _needs_whole(self) -> bool:
        if not self.findings.over_limit and not self.complete:
            return True
        unseen = (ends for ends in self.findings.listed if ends not in self.findings.examples)
        return not all(map(self.is_simplest, unseen))

    def _search_whole(self, whole: PartSearch) -> Steps:
        """Search the whole space, and tell its parts what it excludes."""
        told = 0
        for seconds in whole.steps():
            for search in self._parts:
                if search is not self._synchronous:
                    search.rule_out(whole.excluded[told:])
            told = len(whole.excluded)
            yield seconds
        if whole.finished:
            for search in self._parts:
                if search is not self._synchronous:
                    search.restrict_to([*self.findings.examples, *whole.sighted])

    def _needs_part(self, part: RunSpace, search: PartSearch | None) -> bool:
        if part.n_slowed <= self._swept_up_to:
            return False
        is_listed = search is not None and self._is_listed(search)
        if not is_listed and part.n_slowed < self.findings.cutoff and not self.complete:
            return True
        return any(
            self._may_improve(part, ends)
            and not (search and search.lacks(ends))
            and not (self._whole and ends not in self.findings.examples and self._whole.lacks(ends))
            for ends in self.findings.listed
        )

    def _needs_next_part(self) -> bool:
        return self._next_part is not None and self._needs_part(self._next_part, None)

    def _open_parts(self) -> Steps:
        """Open one part. The next waits the longer, the more parts are unfinished."""
        part = self._next_part
        assert part is not None
        search = self._search_of(part, self._note_example)
        found = self.findings.examples
        search.rule_out(pattern_of(e) for e in found if self.findings.slowed(e) <= part.n_slowed)
        if self._whole is not None:
            search.rule_out(self._whole.excluded)
            if self._whole.finished:
                search.restrict_to([*found, *self._whole.sighted])
        self._next_part = next(self._later_parts, None)
        self._parts.append(search)
        # A proof for few slowed nodes is the cheapest, and serves the most phenotypes.
        weight = 1 / (1 + part.n_slowed - self._parts[0].part.n_slowed) ** 2
        is_needed = partial(self._needs_part, part, search)
        self._turns.add(search.steps(), self._part_share, is_needed, weight=weight)
        unfinished = sum(1 for search in self._parts if not search.finished)
        delay = _SECONDS_BEFORE_NEXT_PART * unfinished / weight
        self._turns.add(self._open_parts(), self._part_share, self._needs_next_part, delay)
        yield 1e-3

    def _to_simplify(self) -> list[Ends]:
        """Return the phenotypes whose examples may have a simpler neighbour."""
        rounds = len(_STATES_FOR_SIMPLIFYING)
        waiting = (e for e in self.findings.listed if self._simplified.get(e, rounds) < rounds)
        return [ends for ends in waiting if not self.is_simplest(ends)]

    def _simplify(self) -> Steps:
        """Make single nodes of the examples faster, while some run still has the phenotype."""
        while True:
            for ends in sorted(self._to_simplify(), key=self._simplified.__getitem__)[:8]:
                yield self._simplify_example(ends)
            yield 1e-3

    def _simplify_example(self, ends: Ends) -> float:
        """Simplify one example, and return the estimated seconds."""
        example = self.findings.examples[ends]
        count = _STATES_FOR_SIMPLIFYING[self._simplified[ends]]
        self._simplified[ends] += 1
        states = np.concatenate(
            [example.orbit, random_states(self._reduced, count, self._generator)]
        )
        runs = 0

        def reaching(candidates: np.ndarray) -> np.ndarray:
            nonlocal runs
            runs += len(states) * len(candidates)
            repeated = candidates.repeat(len(states), axis=0)
            tiled = np.tile(states, (len(candidates), 1))
            reached = self.space.candidate_ends(tiled, repeated, self._monitor)
            return (reached == ends).all(axis=1).reshape(len(candidates), -1)

        shrinking = self.space.simpler(example.run.schedule)
        try:
            candidates = next(shrinking)
            while True:
                candidates = shrinking.send(reaching(candidates).any(axis=1))
        except StopIteration as stop:
            simpler: Schedule = stop.value
        if simpler != example.run.schedule:
            runs_from = [Run(self._reduced.start_of(state), simpler) for state in states]
            hits = (self._reduced.ends(runs_from, self._monitor) == ends).all(axis=1)
            run = runs_from[int(hits.argmax())]
            self._add_example(ends, checked_example(self._reduced, run, ends, self._monitor))
        return 2e-3 + 2e-8 * runs * len(self._reduced.nodes)

    def _needs_sweep(self) -> bool:
        if self._swept_up_to + 1 < self.findings.cutoff and not self.complete:
            return True
        rows = self.findings.listed
        is_open = (self.persistence[ends].is_open for ends in rows if ends in self.persistence)
        return any(is_open) or not all(map(self.is_simplest, rows))

    def _sweep(self, make_sweeper: Callable[[], Sweeper], share: Share) -> Steps:
        """Analyse every schedule of the reduced model with the sweep engine, simplest first."""
        sweeper = make_sweeper()
        extent = sweeper.attractor_space.extent()
        if extent.analyses < _SECONDS_FOR_WHOLE_SWEEP / sweeper.seconds_per_schedule(extent.period):
            share.weight = 8
        system = sweeper.system
        goal = Goal(watched=bits_of_nodes(self._reduced.readouts, system))
        everywhere: dict[PhenotypeKey, Ends] | None = None
        for stretch in stretches(sweeper):
            if sweeper.attractor_space.parallel:
                self._swept_up_to = stretch.group.slowed - 1
            counts = Counter[PhenotypeKey]()
            with stretch.results(sweeper, TaskKind.LANDSCAPE, goal, self._monitor) as results:
                for result in results:
                    for key, (count, first) in _in_order(result.counts.phenotypes):
                        if key not in counts:
                            ends = self._ends_of(system.phenotype(key[1], key[0]))
                            schedule_at = partial(stretch.group.schedule, result.start + first)
                            self._note_example(ends, partial(self._run_with, ends, schedule_at))
                        counts[key] += count
            if everywhere is None:
                everywhere = {k: self._ends_of(system.phenotype(k[1], k[0])) for k in counts}
            for key in [key for key in everywhere if counts[key] < stretch.stop - stretch.start]:
                persistence = self.persistence.get(everywhere.pop(key))
                if persistence is not None and persistence.is_open:
                    lacking = Goal(((goal.watched, (key,)),), negated=True)
                    persistence.counterexample = stretch.first_hit(sweeper, lacking, self._monitor)
            yield stretch.seconds
        self._swept_up_to = math.inf
        for ends in (everywhere or {}).values():
            if ends in self.persistence:
                self.persistence[ends].always = True

    def _run_with(self, ends: Ends, make_schedule: Callable[[], Schedule]) -> Run:
        """Return a run that ends with a phenotype, under a schedule that is known to have it."""
        schedule = make_schedule()
        attractors = Search(self._reduced.net, schedule).attractors(None, None, Monitor())
        attractor = next(a for a in attractors if self._ends_of(dict(a)) == ends)
        state = attractor.scheduled.system.decode(attractor.first)
        return Run({node: state[node] for node in self._reduced.nodes}, schedule)


def _in_order(
    phenotypes: dict[PhenotypeKey, tuple[int, int]],
) -> Iterator[tuple[PhenotypeKey, tuple[int, int]]]:
    """Sort counted phenotypes by the first schedule that has them."""
    return iter(sorted(phenotypes.items(), key=lambda item: (item[1][1], item[0])))
