"""What the searches have proved, as the rows and the claims of a result."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum

from ..._errors import unconfirmed
from ..._support._monitor import Stop
from ..._support._words import OSCILLATES
from ...engines.proofs._any_order import Ends
from ...schedules._any_space import checked_space
from ...schedules._block_parallel import slowed_count
from ...schedules._checked_space import CheckedSpace
from ...schedules._schedule import Schedule
from ..runs._cross_check import CrossCheck
from ..spaces._reduced_model import FateKey, ReducedModel, Run
from ._evidence import Evidence

ALWAYS = "always"
SOMETIMES = "sometimes"
NEVER = "never"
OPEN = "open"


class Group(Enum):
    """How the displays group the phenotypes."""

    ALWAYS = "always occurs"
    LOST = "synchronous, but can be lost"
    UNDECIDED = "undecided"
    NEW = "only under some other schedules"


@dataclass(frozen=True)
class RobustnessRow:
    """One row of the table. :meth:`Robustness.to_frame` describes the fields."""

    phenotype: FateKey
    occurs: str
    any_timing: bool | None
    synchronous: bool | None
    steady: bool
    slowed: int | None
    example: Schedule | None
    counterexample: Schedule | None
    #: A run that ends with the phenotype, under a rotation of the example.
    run: Run | None

    @property
    def group(self) -> Group:
        if self.occurs == ALWAYS:
            return Group.ALWAYS
        if self.counterexample is None or self.synchronous is None:
            return Group.NEW if self.synchronous is False else Group.UNDECIDED
        return Group.LOST if self.synchronous else Group.NEW

    @property
    def order(self) -> tuple[object, ...]:
        """The key by which the rows are sorted."""
        n_slowed = math.inf if self.example is None else slowed_count(self.example)
        levels = [math.inf if level == OSCILLATES else level for level in self.phenotype]
        return self.occurs != ALWAYS, not self.synchronous, not self.steady, n_slowed, levels


@dataclass(frozen=True)
class Conclusions:
    """The phenotypes of a space, and what is proved about the list."""

    reduced: ReducedModel
    space: CheckedSpace
    rows: list[RobustnessRow]
    complete: bool
    any_timing: bool
    complete_up_to: int | None
    over_limit: bool
    #: What ended the search before all was decided, if anything did.
    stopped: Stop | None


def conclusions_of(evidence: Evidence, stopped: Stop | None) -> Conclusions:
    """Collect the evidence, whether or not the searches finished."""
    reduced = evidence.space.reduced
    space = evidence.space.space
    rows = [_row(evidence, ends) for ends in evidence.findings.listed]
    rows.sort(key=lambda row: row.order)
    complete_up_to = evidence.complete_up_to if space.is_block_parallel else None
    if evidence.complete:
        complete_up_to = len(reduced.model.nodes)
        # The default space is covered by a proof for any timing, and is quick to draw from.
        covered = checked_space(None, reduced.model.nodes) if evidence.any_timing else space
        _cross_check(reduced, covered, rows)
    return Conclusions(
        reduced=reduced,
        space=space,
        rows=rows,
        complete=evidence.complete,
        any_timing=evidence.any_timing,
        complete_up_to=complete_up_to,
        over_limit=evidence.findings.over_limit,
        stopped=stopped,
    )


def _row(evidence: Evidence, ends: Ends) -> RobustnessRow:
    """Turn what is known of one phenotype into its row."""
    findings = evidence.findings
    space = evidence.space.space
    steady = ends in findings.steady
    persistence = evidence.persistence.get(ends)
    counterexample = evidence.counterexample(ends)
    run = findings.examples[ends].run if ends in findings.examples else None
    synchronous = evidence.is_synchronous(ends)
    is_simplest = evidence.is_simplest(ends)
    if run is None:
        occurs = NEVER if is_simplest else OPEN
    elif evidence.is_always(ends):
        occurs = ALWAYS
    else:
        occurs = OPEN if counterexample is None else SOMETIMES
    any_timing = None
    if occurs == ALWAYS and (persistence is None or persistence.any_timing):
        any_timing = True
    elif counterexample is not None or synchronous is False:
        any_timing = False
    slowed = None
    if run is not None and is_simplest and space.is_block_parallel:
        slowed = slowed_count(run.schedule)
    return RobustnessRow(
        phenotype=evidence.space.reduced.fate(ends),
        occurs=occurs,
        any_timing=any_timing,
        synchronous=synchronous,
        steady=steady,
        slowed=slowed,
        example=None if run is None else space.representative(run.schedule),
        counterexample=None if counterexample is None else space.representative(counterexample),
        run=run,
    )


def _cross_check(reduced: ReducedModel, space: CheckedSpace, rows: list[RobustnessRow]) -> None:
    """Raise an error if a drawn run of the whole model ends outside a list proved complete."""
    listed = {row.phenotype for row in rows}
    for end in CrossCheck(space, reduced).ends():
        if tuple(end[node] for node in reduced.readouts) not in listed:
            raise unconfirmed("a complete list")
