"""Answers to questions: yes or no, with the evidence."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..._errors import TimeLimitError
from ...display._render import Shown
from ...display._report import Report, Table, with_levels
from ._results import LazyResults


class Collision(NamedTuple):
    """Two states that one substep sends to the same state."""

    substep: int
    first: dict[str, int]
    second: dict[str, int]


@dataclass(frozen=True, eq=False, repr=False)
class Answer(Shown):
    """A yes or a no, which is truthy or falsy, and equal to True or False.

    Each question's docstring says what its evidence is.
    """

    holds: bool
    #: The answer in a sentence.
    text: str
    #: The evidence for a yes, where there is any.
    witness: Any = None
    #: The evidence for a no, where there is any.
    counterexample: Any = None

    def _report(self) -> Report:
        return answer_report(self.text, self.holds, self.witness if self else self.counterexample)

    def __bool__(self) -> bool:
        return self.holds

    def __eq__(self, other: object) -> bool:
        return self.holds == (other.holds if isinstance(other, Answer) else other)

    def __hash__(self) -> int:
        return hash(self.holds)

    def __repr__(self) -> str:
        return f"<Answer: {self.text}>"


def answer_report(text: str, holds: bool, evidence: Any) -> Report:
    if isinstance(evidence, Collision):
        evidence = evidence[1:]
    if isinstance(evidence, tuple):
        evidence = dict(zip(["first", "second"], evidence))
    if not isinstance(evidence, Mapping) or not evidence:
        return Report(text)
    if not isinstance(next(iter(evidence.values())), Mapping):
        evidence = {"witness" if holds else "counterexample": evidence}
    table = Table(["state"], [[str(label)] for label in evidence])
    return Report(text, [with_levels(table, evidence.values())])


def answer(holds: bool, reason: str, evidence: Any = None) -> Answer:
    if holds:
        return Answer(True, f"Yes: {reason}.", witness=evidence)
    return Answer(False, f"No: {reason}.", counterexample=evidence)


def exists(found: LazyResults[Any], noun: str) -> Answer:
    if found:
        return answer(True, f"there is {'an' if noun[0] == 'a' else 'a'} {noun}", found[0])
    if not found.complete:
        raise TimeLimitError(f"The timeout came before any {noun} was found, or ruled out.")
    return answer(False, f"there is no {noun}")
