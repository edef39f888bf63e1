"""The search behind ``find_schedule``, for an outcome that the attractors decide.

Two methods take turns, and the first answer counts. The sweep engine analyses each schedule, which
is fastest on a small model. The solver takes a whole part of the space at a time, as it does for
``robustness``. Both go through the space simplest first.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable
from contextlib import closing, suppress

import numpy as np

from ..._errors import LimitError, TimeLimitError, unconfirmed
from ..._support._compiling import clock
from ..._support._monitor import MAX_HOURS, Monitor
from ..._support._switches import SWITCHES
from ..._support._words import counted
from ...engines._timing import feedback_core
from ...engines.proofs._any_order import (
    Ends,
    Pattern,
    all_but,
    excluded_in_any_order,
    pattern_of,
)
from ...engines.runs._properties import Ending, RunProperty
from ...model._readouts import checked_readouts
from ...model._starts import starts_of
from ...model._where import checked_where
from ...schedules._any_space import checked_space
from ...schedules._block_parallel import BlockParallel
from ...schedules._checked_space import SYNCHRONOUS_SPACE
from ..robustness._enumeration import attractors_under, stretches
from ..robustness._fixed_point_search import FixedPointSearch
from ..robustness._outcomes import Negation, NewFixedPoint, NewPhenotype, Phenotype
from ..robustness._part_search import PartSearch, first_example
from ..robustness._persistence import Persistence
from ..robustness._simulations import ends_of
from ..robustness._turns import Steps, TimeShare, Turns
from ..robustness._witness import Witness, attractor_of
from ..runs._fate import Outcome
from ..spaces._binding import run_space_of
from ..spaces._reduced_model import ReducedModel, Run
from ..spaces._run_space import RunSpace
from ..sweep._advice import advised
from ..sweep._sweeper import Sweeper
from ._goals import checked_outcome

#: Up to so many bits, the sweep engine has the first second.
_SMALL_BITS = 14
#: On a model that is too large for its kernel, the sweep engine waits so long.
_SECONDS_BEFORE_ENUMERATING = 5
#: An outcome that the solver cannot take is searched so long before it may be refused.
_SECONDS_WITHOUT_SOLVER = 3
#: The solver lists at most so many synchronous phenotypes.
_MAX_SYNCHRONOUS = 5_000
#: With more read-outs, the synchronous attractors are listed, if they are few and found in time.
_FEW_READOUTS = 12
_FEW_ATTRACTORS = 256
_SECONDS_TO_LIST_ATTRACTORS = 2


class ScheduleSearch:
    """The search for the simplest schedule of a sweeper's space that has an outcome."""

    def __init__(self, sweeper: Sweeper, outcome: Outcome, monitor: Monitor) -> None:
        self._sweeper = sweeper
        self._outcome = outcome
        self._checked = checked_outcome(outcome, sweeper)
        self._monitor = monitor
        self._generator = np.random.default_rng(0)
        self._turns = Turns()
        #: Holds the answer, once there is one.
        self._answers: list[Witness | None] = []
        self._refusal = LimitError("The attractors are too long for the solver.")
        self._progress = ""

    def run(self, may_refuse: bool) -> Witness | None:
        """Return the answer. With ``may_refuse``, a search with no end in sight is given up."""
        sweeper = self._sweeper
        with advised(sweeper, can_sample=False), self._turns as turns:
            sweeper.check_engine()
            if not sweeper.space and self._checked.hidden:
                return None
            self._space = checked_space(sweeper.space, sweeper.net.nodes)
            if self._is_ruled_out():
                return None
            has_solver = sweeper.engine != "exhaustive" and self._add_solver()
            waits = has_solver and not sweeper.exhaustive
            turns.add(
                self._enumerate(), TimeShare(spent=_SECONDS_BEFORE_ENUMERATING if waits else 0.05)
            )
            trial = SWITCHES.seconds_before_refusing if has_solver else _SECONDS_WITHOUT_SOLVER
            trial_end = clock() + trial
            may_refuse &= not sweeper.exhaustive
            while not self._answers:
                self._take_turn()
                if may_refuse and clock() > trial_end and not self._answers:
                    sweeper.groups(None, 0, MAX_HOURS)
                    may_refuse = False
        return self._answers[0]

    def _take_turn(self) -> None:
        try:
            seconds = self._turns.take_turn()
        except TimeLimitError as error:
            raise TimeLimitError(f"{error} {self._progress}".strip()) from None
        if seconds is None:
            raise self._refusal

    def _is_ruled_out(self) -> bool:
        """Tell whether the fixed nodes, or the kind of model or space, leave no witness."""
        sweeper = self._sweeper
        if self._checked.hidden and (sweeper.is_acyclic or self._space.updates_each_node_once):
            return True  # with each node updated once a step, a node that changes cannot come back
        if isinstance(self._outcome, NewPhenotype):
            return sweeper.is_acyclic
        is_direct = isinstance(self._outcome, Phenotype | NewFixedPoint)
        return is_direct and self._checked.goal(self._monitor) is None

    def _enumerate(self) -> Steps:
        """Analyse each schedule with the sweep engine."""
        sweeper = self._sweeper
        try:
            sweeper.check_model()
            goal = self._checked.goal(self._monitor)
            assert goal is not None
            searched = 0
            for stretch in stretches(sweeper):
                group = stretch.group
                self._reach(
                    group.description, f"of the {counted(searched, 'schedule')} before those"
                )
                if (schedule := stretch.first_hit(sweeper, goal, self._monitor)) is not None:
                    break
                if sweeper.is_acyclic:  # every schedule has the same attractors
                    break
                if stretch.stop == group.size:
                    searched += group.size * group.represents.schedules
                yield stretch.seconds
        except LimitError as error:
            self._refusal = error
            raise
        if schedule is None:
            self._answers.append(None)
            return
        # The simulator shares no code with the kernel or the solver.
        attractors = attractors_under(sweeper.net, schedule, Monitor())
        fitting = next((a for a in attractors if self._checked.fits(a, goal)), None)
        self._confirm((fitting is None) == goal.negated)
        if fitting is not None:
            cycle = attractors.scheduled.simulator.cycle(fitting.first, Monitor())
            self._confirm(cycle == (fitting.first, fitting.length))
        self._answers.append(Witness(self._outcome, schedule, fitting))

    def _reach(self, description: str, ruled_out: str = "of the simpler schedules") -> None:
        self._monitor.stage(f"Trying {description}")
        self._progress = (
            f"The search had reached {description}. None {ruled_out} gives {self._outcome}."
        )

    def _enter(self, part: RunSpace) -> None:
        self._reach(part.words)

    def _confirm(self, is_confirmed: bool) -> None:
        if not is_confirmed:
            raise unconfirmed(self._outcome)

    def _add_solver(self) -> bool:
        """Add the solver's searches, and return whether the outcome has any."""
        outcome = self._outcome
        sweeper = self._sweeper
        is_small = sweeper.exhaustive and sweeper.machine.bits <= _SMALL_BITS
        share = TimeShare(weight=2, spent=1 if is_small else 0)
        if isinstance(outcome, NewFixedPoint):
            share.spent /= 4
            self._turns.add(self._new_fixed_point(outcome), share)
        elif isinstance(outcome, NewPhenotype):
            self._turns.add(self._new_phenotype(outcome), share)
        elif isinstance(outcome, Phenotype) and outcome.where:
            self._turns.add(self._phenotype(outcome), share)
        elif isinstance(outcome, Negation) and isinstance(outcome.outcome, Phenotype):
            if not outcome.outcome.where:
                return False
            self._turns.add(self._loss(outcome.outcome), share)
        else:
            return False
        return True

    def _space_on(self, readouts: Iterable[str]) -> RunSpace:
        system = self._sweeper.system
        reduced = ReducedModel(system, starts_of(system.net, None), list(readouts), {})
        return run_space_of(self._space, reduced)

    def _space_and_target(self, outcome: Phenotype) -> tuple[RunSpace, RunProperty]:
        net = self._sweeper.net
        where = checked_where(net, outcome.where, net.nodes)
        space = self._space_on(where)
        return space, space.reduced.run_property(Ending.WITH, where)

    def _answer_with(self, reduced: ReducedModel, run: Run) -> None:
        start = reduced.whole_start(run.start)
        schedule = self._space.representative(run.schedule)
        attractor = attractor_of(reduced.system, run.schedule, start, schedule)
        if attractor is not None and isinstance(self._outcome, Phenotype | NewFixedPoint):
            self._confirm(self._outcome.matches(attractor))
        self._answers.append(Witness(self._outcome, schedule, attractor))

    def _new_fixed_point(self, outcome: NewFixedPoint) -> Steps:
        """Ask the solver for a fixed point of the feedback loops that is not steady."""
        net = self._sweeper.net
        machine = self._sweeper.machine
        where = checked_where(net, outcome.where, net.nodes) if outcome.where else {}
        core = set(feedback_core(machine))
        looped = [node for node, word in zip(net.nodes, machine.words) if core.intersection(word)]
        nodes = list(dict.fromkeys([*where, *looped]))
        search = FixedPointSearch(self._sweeper.system, self._space, nodes, where, self._monitor)
        with closing(search.runs(self._enter)) as runs:
            for run in runs:
                if isinstance(run, Run):
                    self._answer_with(search.reduced, run)
                    return
                yield run
        self._answers.append(None)

    def _phenotype(self, outcome: Phenotype) -> Steps:
        space, target = self._space_and_target(outcome)
        yield from self._any_but(space, all_but(space.reduced.setup, target.where))

    def _new_phenotype(self, outcome: NewPhenotype) -> Steps:
        """List the synchronous phenotypes, unless they are too many, and look for another."""
        net = self._sweeper.net
        names = net.nodes if outcome.readouts is None else outcome.readouts
        space = self._space_on(checked_readouts(net, names))
        self._monitor.stage("Finding the synchronous phenotypes")
        known = yield from self._synchronous_phenotypes(space.reduced)
        if known is not None:
            yield from self._any_but(space, [*map(pattern_of, sorted(known))])

    def _synchronous_phenotypes(
        self, reduced: ReducedModel
    ) -> Generator[float, None, set[Ends] | None]:
        """Return the synchronous phenotypes, or None if the solver cannot list them.

        With many read-outs it is quicker to list the attractors, unless they are many too.
        """
        if len(reduced.readouts) > _FEW_READOUTS:
            monitor = self._monitor.within(_SECONDS_TO_LIST_ATTRACTORS)
            with suppress(LimitError):
                attractors = attractors_under(
                    reduced.net, BlockParallel(), monitor, _FEW_ATTRACTORS
                )
                if attractors.complete:
                    return {ends_of(reduced, attractor) for attractor in attractors}
        alone = run_space_of(SYNCHRONOUS_SPACE, reduced)
        search = PartSearch(alone, lambda *_: None, np.random.default_rng(0), self._monitor)
        with closing(search.steps()) as steps:
            for seconds in steps:
                if len(search.sighted) > _MAX_SYNCHRONOUS:
                    return None
                yield seconds
        return search.sighted if search.finished else None

    def _any_but(self, space: RunSpace, unwanted: list[Pattern]) -> Steps:
        """Find the first part of a space with a phenotype that matches none of some patterns."""
        if excluded_in_any_order(space.reduced.setup, unwanted, self._monitor):
            self._answers.append(None)
            return
        if space.fits_one_solver:
            self._turns.add(self._excluding_all(space, unwanted), TimeShare(spent=0.1))
        for part in space.simplest_first():
            is_cleared = part.period == 1 and isinstance(self._outcome, NewPhenotype)
            if is_cleared or not part.adds_schedules:
                continue
            self._enter(part)
            found = yield from first_example(part, unwanted, self._generator, self._monitor)
            if found:
                self._answer_with(space.reduced, found.run)
            if found is not False:
                return
        self._answers.append(None)

    def _excluding_all(self, space: RunSpace, unwanted: list[Pattern]) -> Steps:
        generator = self._generator if space.in_kernel else None
        if (yield from first_example(space, unwanted, generator, self._monitor)) is False:
            self._answers.append(None)

    def _loss(self, outcome: Phenotype) -> Steps:
        """Find the first schedule that lacks a phenotype, unless it is proved that none does."""
        space, target = self._space_and_target(outcome)
        persistence = Persistence(space, target, self._generator, self._monitor)
        with Turns() as turns:
            turns.add(persistence.losing_in_order(self._enter), TimeShare(weight=2))
            turns.add(persistence.proving(), TimeShare(spent=0.01))
            while persistence.is_open and (seconds := turns.take_turn()) is not None:
                yield seconds
        if persistence.counterexample is not None:
            schedule = self._space.representative(persistence.counterexample)
            self._answers.append(Witness(self._outcome, schedule, None))
        elif persistence.always:
            self._answers.append(None)
