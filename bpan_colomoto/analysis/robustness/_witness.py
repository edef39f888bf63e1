"""A schedule that has an outcome, with the attractor that shows it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from ..._errors import ArgumentError, LimitError
from ..._support._monitor import Monitor
from ..._support._words import counted, shortened
from ...display._render import ShownTable
from ...display._report import Report, Table, headline_of, with_levels
from ...engines._states import Found
from ...schedules._block_parallel import BlockParallel
from ...schedules._schedule import Schedule
from ...schedules._wording import slowed_in_words
from ..dynamics._attractors import HIDDEN, Attractor, Attractors, Move
from ..dynamics._novelty import are_new
from ..dynamics._system import ScheduledSystem, System
from ..dynamics._views import HIDDEN_NOTE, STAR, cycle_report, kind_of, moves_table
from ..runs._counterexample import start_in_words
from ..runs._fate import Fate, Outcome
from ..runs._traces import Traces
from ..sweep._new_phenotypes import PATIENCE_SECONDS
from ._outcomes import Negation, NewPhenotype, NoCycles

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

_NOVELTY = {
    True: "Its phenotype is new: no synchronous attractor has it.",
    False: "Its phenotype is not new: a synchronous attractor has it too.",
    None: "Whether its phenotype is new is undetermined: the synchronous search did not finish.",
}


@dataclass(frozen=True, repr=False)
class Witness(ShownTable):
    """A schedule with an outcome, checked by simulation. See :func:`find_schedule`."""

    outcome: Outcome
    schedule: Schedule
    #: The attractor that shows the outcome; None for :class:`NoCycles`, for an absence, and if the
    #: nodes that do not matter keep the cycle from closing within ten seconds.
    attractor: Attractor | None
    #: For a :class:`Fate`, the whole initial state that ends with it.
    start: Mapping[str, int] | None = None
    _traces: Traces | None = field(default=None, compare=False, kw_only=True)
    #: Whether it is proved that no simpler schedule has the outcome.
    _is_simplest: bool = field(default=True, compare=False, kw_only=True)

    @cached_property
    def new_phenotype(self) -> bool | None:
        """Whether no synchronous attractor has the attractor's phenotype, on all nodes.

        None if there is no attractor, or if a search of ten seconds does not decide.
        """
        return None if self.attractor is None else are_new([self.attractor], PATIENCE_SECONDS)[0]

    def to_frame(self) -> pandas.DataFrame:
        """List the changes along the attractor's orbit.

        Returns
        -------
        pandas.DataFrame
            Which ``node`` changes at which ``substep``, from ``before`` to ``after``.
        """
        import pandas

        moves = [] if self.attractor is None else self.attractor.moves()
        return pandas.DataFrame(moves, columns=Move._fields)

    def run(self) -> pandas.DataFrame:
        """For a :class:`Fate`, list the run from the initial state to its end.

        Returns
        -------
        pandas.DataFrame
            A row per substep, as in :meth:`Counterexample.to_frame`.

        Raises
        ------
        ArgumentError
            If the outcome is no :class:`Fate`, and so has no initial state.
        """
        if self._traces is None:
            raise ArgumentError("Only the witness of a Fate has an initial state, and so a run.")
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
        """Name the schedule, and show the attractor if there is one."""
        schedule = shortened(self.schedule, 70)
        size = f"period {self.schedule.period}"
        if isinstance(self.schedule, BlockParallel):
            size = f"{counted(len(self.schedule.slowed), 'slowed node')}, {size}"
        if isinstance(self.outcome, Fate):
            return self._fate_report(self.outcome, f"{schedule} ({size})")
        verb = "is a simplest schedule that gives" if self._is_simplest else "gives"
        headline = f"{schedule} {verb} {shortened(self.outcome, 140 - len(schedule))} ({size})."
        if self.attractor is not None:
            return self._attractor_report(headline, self.attractor)
        if isinstance(self.outcome, NoCycles):
            return Report(headline, notes=["Nodes may still oscillate within each step."])
        if isinstance(self.outcome, Negation):
            return Report(headline, notes=["The absence is proved for every initial state."])
        return Report(headline, notes=["The attractor is too long to list."])

    def _fate_report(self, fate: Fate, schedule: str) -> Report:
        verb = "ends with" if fate.where else "has"
        claim = f"an initial state {verb} {fate}"
        if fate.negated:
            claim = f"no initial state {verb} {~fate}"
        headline = (
            f"With {shortened(slowed_in_words(self.schedule, {}), 90)}, {shortened(claim, 100)}."
        )
        notes = [f"No schedule that gives it is simpler than {schedule}."]
        if self.start is not None and self._traces is not None:
            notes += [start_in_words(self.start), *self._traces.notes()]
        return Report(headline, notes=notes)

    def _attractor_report(self, headline: str, attractor: Attractor) -> Report:
        if attractor.steady:
            note = "It is a steady state, so every schedule has it."
            return Report(headline, cycle_report(attractor).tables, [note])
        changes = moves_table(attractor)
        changes.title = f"The {kind_of(attractor)}, substep by substep"
        notes = [HIDDEN_NOTE] if attractor.kind == HIDDEN else []
        if not isinstance(self.outcome, NewPhenotype):
            return Report(headline_of(headline, _NOVELTY[self.new_phenotype]), [changes], notes)
        readouts = {node: attractor[node] for node in self.outcome.readouts or attractor}
        table = Table(["kind"], [[kind_of(attractor)]], "The new phenotype")
        notes.insert(0, f"No synchronous attractor has it. {STAR} to_frame() lists its changes.")
        return Report(headline, [with_levels(table, [readouts])], notes, lambda: [changes])


def attractor_of(
    system: System, schedule: Schedule, start: Mapping[str, int], rotated: Schedule
) -> Attractor | None:
    """Return the attractor that a run reaches, under a rotation of its schedule.

    The result is None if the run closes no cycle within ten seconds.
    """
    state = system.encode(start)
    monitor = Monitor(timeout=PATIENCE_SECONDS)
    try:
        if rotated != schedule:
            shifts = range(schedule.period)
            shift = next(i for i in shifts if schedule.shift(-i).equivalent(rotated, "step"))
            simulator = ScheduledSystem(system, schedule).simulator
            *_, state = state, *simulator.trace(state, 1, shift, monitor)
        scheduled = ScheduledSystem(system, rotated)
        first, length = scheduled.simulator.cycle(state, monitor)
    except LimitError:
        return None
    return Attractors(scheduled, Found.of({first: length}, system.machine.bits))[0]
