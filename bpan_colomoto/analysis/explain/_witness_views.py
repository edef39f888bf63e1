"""The report on a witness."""

from __future__ import annotations

from ..._support._words import counted, shortened
from ...display._report import Report, Table, with_levels
from ...schedules._block_parallel import BlockParallel
from ...schedules._schedule import Schedule
from ...schedules._wording import slowed_in_words
from ..dynamics._attractors import HIDDEN, Attractor
from ..dynamics._views import HIDDEN_NOTE, STAR, cycle_report, kind_of, moves_table
from ..runs._fate import Fate, Outcome
from ._outcomes import NewPhenotype

_NOVELTY = {
    True: "Its phenotype is new: no synchronous attractor has it.",
    False: "Its phenotype is not new: a synchronous attractor has it too.",
    None: "Whether its phenotype is new is not known: the synchronous search did not finish.",
}


def witness_report(
    outcome: Outcome, schedule: Schedule, attractor: Attractor | None, new_phenotype: bool | None
) -> Report:
    """The schedule, and the moves of the attractor that shows the outcome."""
    text, size = shortened(schedule, 120), _size(schedule)
    headline = f"{text} is a simplest schedule that gives {outcome} ({size})."
    if attractor is None:
        return Report(headline, notes=["Nodes may still oscillate, within each step."])
    if attractor.steady:
        return Report(
            headline, cycle_report(attractor).tables, ["It is steady: every schedule has it."]
        )
    table = moves_table(attractor)
    table.title = f"The {kind_of(attractor)}, substep by substep"
    notes = [HIDDEN_NOTE] if attractor.kind == HIDDEN else []
    if not isinstance(outcome, NewPhenotype):
        return Report(f"{headline} {_NOVELTY[new_phenotype]}", [table], notes)
    watched = {node: attractor[node] for node in outcome.readouts or attractor}
    phenotype = with_levels(Table(["kind"], [[kind_of(attractor)]], "The new phenotype"), [watched])
    return Report(
        headline, [phenotype, table], [f"No synchronous attractor has it. {STAR}", *notes]
    )


def _size(schedule: Schedule) -> str:
    period = f"period {schedule.period}"
    if not isinstance(schedule, BlockParallel):
        return period
    return f"{counted(len(schedule.slowed), 'slowed node')}, {period}"


def fate_witness_report(outcome: Fate, schedule: Schedule, notes: list[str]) -> Report:
    verb = "ends with" if outcome.where else "has"
    claim = (
        f"no initial state {verb} {~outcome}" if outcome.negated else f"a start {verb} {outcome}"
    )
    headline = (
        f"With {slowed_in_words(schedule, {})}, {claim}. No timing that gives it "
        f"is simpler than {shortened(schedule, 120)} ({_size(schedule)})."
    )
    return Report(headline, notes=notes)
