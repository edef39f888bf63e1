"""The simplest schedule that gives a model some behaviour."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..._errors import ArgumentError, BpanError, LimitError, TimeLimitError, check_option
from ..._support._monitor import MAX_HOURS, Monitor
from ..._support._words import counted
from ...display._render import ShownTable
from ...display._report import Report
from ...engines._goal import Goal, Kind
from ...engines._states import Found
from ...engines.sat._schedules import fixed_point_by_speeds, new_fixed_point
from ...engines.sweep._tasks import TaskKind
from ...model._model import Levels, Model
from ...network._network import model_of
from ...schedules._any_space import checked_space
from ...schedules._schedule import Schedule
from ...schedules._space import ScheduleSpace
from ...schedules._speeds import Speeds
from ...schedules._wording import slowed_in_words
from ..dynamics._attractors import Attractor, Attractors, Move
from ..dynamics._novelty import are_new
from ..dynamics._searches import ENGINES, Search
from ..dynamics._system import ScheduledSystem, system_of
from ..runs._counterexample import start_in_words
from ..runs._fate import Fate, Outcome, reduced_fate
from ..runs._simplest import simplest_run
from ..runs._traces import Traces
from ..spaces._attractor_space import ScheduleGroup
from ..spaces._binding import run_space_of
from ..spaces._family_attractors import ShapeGroup
from ..spaces._speed_attractors import SpeedAttractorSpace
from ..sweep._advice import advised
from ..sweep._new_phenotypes import PATIENCE_SECONDS
from ..sweep._sweeper import Sweeper
from ._goals import checked_outcome
from ._witness_views import fate_witness_report, witness_report

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

#: For a new fixed point, the solver beats the kernel past this many bits, or seconds for a shape.
_KERNEL_BITS, _KERNEL_SECONDS = 14, 0.2
#: A large model is searched for about this long before a space with no end in sight is refused.
_TRIAL_SECONDS = 3


@dataclass(frozen=True, repr=False)
class Witness(ShownTable):
    """A schedule with an outcome, checked by simulation. Made by :func:`find_schedule`."""

    outcome: Outcome
    schedule: Schedule
    #: The attractor that shows the outcome; None for :class:`NoCycles`.
    attractor: Attractor | None
    #: For a :class:`Fate`, the whole start that ends with it. Its ``attractor`` is None if the
    #: nodes that do not matter keep the cycle from closing within ten seconds.
    start: Mapping[str, int] | None = None
    _traces: Traces | None = field(default=None, compare=False, kw_only=True)

    @cached_property
    def new_phenotype(self) -> bool | None:
        """Whether no synchronous attractor has the attractor's phenotype, on all nodes.

        None if there is no attractor, or if a search of ten seconds does not tell.
        """
        return None if self.attractor is None else are_new([self.attractor], PATIENCE_SECONDS)[0]

    def to_frame(self) -> pandas.DataFrame:
        """The moves along the attractor's orbit.

        Returns
        -------
        pandas.DataFrame
            Which ``node`` moves at which ``substep``, from ``before`` to ``after``.
        """
        import pandas

        moves = [] if self.attractor is None else self.attractor.moves()
        return pandas.DataFrame(moves, columns=Move._fields)

    def run(self) -> pandas.DataFrame:
        """For a :class:`Fate`, the run from the start to its end.

        Returns
        -------
        pandas.DataFrame
            A row per substep, as in :meth:`Counterexample.to_frame`.

        Raises
        ------
        ArgumentError
            If the outcome is no :class:`Fate`, and so has no start.
        """
        if self._traces is None:
            raise ArgumentError("Only the witness of a Fate has a start, and so a run.")
        return self._traces.to_frame()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the run of a :class:`Fate`; else the attractor's orbit, or with none the schedule.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            What was drawn on.
        """
        shown = self._traces or (self.schedule if self.attractor is None else self.attractor)
        return shown.plot(ax)

    def _report(self) -> Report:
        if isinstance(self.outcome, Fate) and self.start is not None:
            notes = [start_in_words(self.start), *(self._traces.notes() if self._traces else ())]
            return fate_witness_report(self.outcome, self.schedule, notes)
        return witness_report(self.outcome, self.schedule, self.attractor, self.new_phenotype)


def find_schedule(
    net: Any,
    outcome: Outcome,
    space: ScheduleSpace | Speeds | None = None,
    timeout: float | None = None,
    *,
    jobs: int | None = None,
    engine: str = "auto",
    progress: bool = True,
) -> Witness | None:
    """The simplest schedule with an outcome: fewest slowed nodes, then shortest period.

    Parameters
    ----------
    net : Network
        Or anything that :func:`load` takes.
    outcome : Outcome
        What to look for, such as ``NewPhenotype()``.
    space : ScheduleSpace or Speeds, optional
        The schedules to search, simplest first; by default, all block-parallel ones. For a
        :class:`Fate` the default is ``Speeds(net)``.
    timeout : float, optional
        The most seconds.
    jobs : int, optional
        How many cores to use; all, by default.
    engine : {"auto", "exhaustive", "sat"}
        As for :func:`sweep`.
    progress : bool
        Whether long work shows a progress bar.

    Returns
    -------
    Witness or None
        None means that the space holds no such schedule, and that is proved.

    Raises
    ------
    TimeLimitError
        If ``timeout`` seconds run out, saying how far the search got.
    LimitError
        If a large model would have to be analysed under too many schedules, and no ``timeout``
        bounds the search. It gives calls that work.

    Examples
    --------
    >>> witness = bpan.find_schedule("pyboolnet:faure_cellcycle", bpan.NewPhenotype())
    >>> len(witness.schedule.slowed), witness.new_phenotype
    (2, True)
    >>> print(bpan.find_schedule({"a": "u", "b": "!a"}, bpan.NewPhenotype()))
    None
    """
    if isinstance(outcome, Fate):
        check_option("engine", engine, ENGINES)
        return _find_fate(model_of(net), outcome, space, Monitor(progress, timeout))
    monitor, sweeper = Monitor(progress, timeout), Sweeper(model_of(net), space, engine, jobs, None)
    checked = checked_outcome(outcome, sweeper)
    with advised(sweeper, can_sample=False):
        if checked.hidden or not sweeper.space:
            sweeper.check_engine()
        else:
            sweeper.check_model()
    with monitor:
        goal = checked.goal(monitor)
        # With each node updated once a step, a node that moves cannot come back.
        if goal is None or (
            checked.hidden and (sweeper.is_acyclic or not sweeper.attractor_space.parallel)
        ):
            return None
        if (
            checked.hidden
            and isinstance(sweeper.attractor_space, SpeedAttractorSpace)
            and engine != "exhaustive"
        ):
            attractors = _solve_speeds(sweeper, sweeper.attractor_space, goal, monitor)
        else:
            endless = timeout is None and not sweeper.exhaustive and not checked.hidden
            attractors = _search(
                sweeper, _groups(sweeper, outcome, endless), outcome, goal, monitor
            )
    if attractors is None:
        return None
    # The simulator shares no code with the kernel or the solver.
    scheduled = attractors.scheduled
    fitting = next((own for own in attractors if checked.fits(own, goal)), None)
    if goal.negated and fitting is None:
        return Witness(outcome, scheduled.schedule, None)
    if fitting is not None and not goal.negated:
        cycle = fitting.first, fitting.length
        if scheduled.simulator.cycle(fitting.first, Monitor()) == cycle:
            return Witness(outcome, scheduled.schedule, fitting)
    raise BpanError(
        f"Simulation does not confirm {outcome} under {scheduled.schedule}. Please report this."
    )


def _find_fate(net: Model, outcome: Fate, space: Any, monitor: Monitor) -> Witness | None:
    reduced, where = reduced_fate(outcome, net)
    run_space = run_space_of(checked_space(space, net.nodes), reduced)
    with monitor:
        run = simplest_run(run_space, where, monitor, outcome.negated)
    if run is None:
        return None
    start, system = Levels(reduced.whole_start(run.start)), system_of(net.fix(outcome.mutant or {}))
    end = dict(zip(reduced.readouts, reduced.replayed(run, Monitor())))
    traces = Traces(reduced, start, [run.schedule], [slowed_in_words(run.schedule, {})], [end])
    try:
        scheduled = ScheduledSystem(system, run.schedule)
        cycle = _reached(scheduled, system.encode(start), Monitor(timeout=PATIENCE_SECONDS))[0]
    except LimitError:
        return Witness(outcome, run.schedule, None, start, _traces=traces)
    return Witness(outcome, run.schedule, cycle, start, _traces=traces)


def _groups(sweeper: Sweeper, outcome: Outcome, endless: bool) -> Iterator[ScheduleGroup]:
    """Simplest first. Past a short trial, a search that could be endless is refused."""
    spent = 0.0
    for group in itertools.islice(
        sweeper.attractor_space.simplest_first(), 1 if sweeper.is_acyclic else None
    ):
        spent += min(group.size, 10**15) * sweeper.seconds_per_schedule(group.period)
        if endless and spent > _TRIAL_SECONDS and group.period > 1:
            with advised(sweeper, can_sample=False):
                sweeper.groups(None, 0, MAX_HOURS)
            endless = False
        yield group


@contextmanager
def _timed_out_at(place: str, ruled_out: str) -> Iterator[None]:
    try:
        yield
    except TimeLimitError as error:
        raise TimeLimitError(f"{error} The search had reached {place}. {ruled_out}") from None


def _search(
    sweeper: Sweeper,
    groups: Iterator[ScheduleGroup],
    outcome: Outcome,
    goal: Goal,
    monitor: Monitor,
) -> Attractors | None:
    """Attractors under the first schedule with the outcome, among them one that shows it."""
    searched = 0
    for group in groups:
        ruled_out = f"None of the {counted(searched, 'schedule')} before those gives {outcome}."
        with _timed_out_at(group.description, ruled_out):
            if isinstance(group, ShapeGroup) and _is_for_solver(sweeper, group, goal):
                attractors = _solve_shape(sweeper, group, goal, monitor)
            else:
                attractors = _try_each(sweeper, group, goal, monitor)
        if attractors is not None:
            return attractors
        searched += group.size * group.represents.schedules
    return None


def _is_for_solver(sweeper: Sweeper, group: ScheduleGroup, goal: Goal) -> bool:
    many = group.size > _KERNEL_SECONDS / sweeper.seconds_per_schedule(group.period)
    slow = sweeper.engine == "auto" and (many or sweeper.machine.bits > _KERNEL_BITS)
    return goal.kind is Kind.HIDDEN and (slow or not sweeper.exhaustive)


def _try_each(
    sweeper: Sweeper, group: ScheduleGroup, goal: Goal, monitor: Monitor
) -> Attractors | None:
    monitor.stage(f"Trying {group.description}", group.size, "classes")
    with closing(sweeper.results([group], TaskKind.FIRST_HIT, goal, monitor)) as results:
        for _, start, _, tally in results:
            if tally.first_hit is not None:
                schedule = group.schedule(start + tally.first_hit)
                return Search(sweeper.net, schedule).attractors(None, None, Monitor())
    return None


def _solve_shape(
    sweeper: Sweeper, group: ShapeGroup, goal: Goal, monitor: Monitor
) -> Attractors | None:
    """The solver's fixed point, under the rotation of its schedule that is in the space."""
    monitor.stage(f"Trying {group.description}")
    plan, layout = group.space, group.layout
    found = new_fixed_point(sweeper.machine, plan.nodes, layout.heights, goal, monitor)
    if found is None:
        return None
    filling, state = found
    solved, member = plan.family.maker(layout)(tuple(filling)), plan.member(layout, filling)
    shift = next(i for i in range(layout.period) if solved.shift(-i).equivalent(member, "step"))
    *_, state = (
        state,
        *ScheduledSystem(sweeper.system, solved).simulator.trace(state, 1, shift, monitor),
    )
    return _reached(ScheduledSystem(sweeper.system, member), state, monitor)


def _solve_speeds(
    sweeper: Sweeper, plan: SpeedAttractorSpace, goal: Goal, monitor: Monitor
) -> Attractors | None:
    """Period by period, the solver must slow fewer nodes than it has so far."""
    slowness = {plan.node_index[node]: choices for node, choices in plan.choices.items()}
    best, most = None, len(slowness)
    for period in (period for period in plan.periods if period > 1):
        monitor.stage(f"Trying period {period}")
        so_far = "No shorter one gives it."
        if best is not None:
            so_far = f"{best.scheduled.schedule} gives it, but a simpler schedule may too."
        with _timed_out_at(f"period {period}", so_far):
            found = fixed_point_by_speeds(sweeper.machine, slowness, period, most, goal, monitor)
        if found is not None:
            speeds, state = found
            member = plan.member({sweeper.net.nodes[node]: speed for node, speed in speeds.items()})
            best = _reached(ScheduledSystem(sweeper.system, member), state, Monitor())
            most = sum(k > 1 for k, _ in speeds.values()) - 1
    return best


def _reached(scheduled: ScheduledSystem, state: int, monitor: Monitor) -> Attractors:
    first, length = scheduled.simulator.cycle(state, monitor)
    return Attractors(scheduled, Found.of({first: length}, scheduled.system.machine.bits))
