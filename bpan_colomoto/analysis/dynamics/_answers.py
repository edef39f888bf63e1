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
        states = self._states_in_evidence()
        if not states:
            return Report(self.text)
        table = Table(["state"], [[str(label)] for label in states])
        return Report(self.text, [with_levels(table, states.values())])

    def _states_in_evidence(self) -> Mapping[Any, Mapping[str, Any]]:
        """Return the states that the evidence consists of, each with a label."""
        evidence = self.witness if self.holds else self.counterexample
        if isinstance(evidence, tuple):  # two states, or a Collision that ends with two
            return {"first": evidence[-2], "second": evidence[-1]}
        if not isinstance(evidence, Mapping):
            return {}
        if all(isinstance(value, Mapping) for value in evidence.values()):
            return evidence
        return {"witness" if self.holds else "counterexample": evidence}

    def __bool__(self) -> bool:
        return self.holds

    def __eq__(self, other: object) -> bool:
        return self.holds == (other.holds if isinstance(other, Answer) else other)

    def __hash__(self) -> int:
        return hash(self.holds)

    def __repr__(self) -> str:
        return f"<Answer: {self.text}>"


def answer(holds: bool, reason: str, evidence: Any = None) -> Answer:
    """Make an answer whose evidence is the witness of a yes, or the counterexample of a no."""
    if holds:
        return Answer(True, f"Yes: {reason}.", witness=evidence)
    return Answer(False, f"No: {reason}.", counterexample=evidence)


def exists(found: LazyResults[Any], noun: str) -> Answer:
    """Answer whether a search found something. Raise if it timed out before it found anything."""
    if found:
        article = "an" if noun.startswith("a") else "a"
        return answer(True, f"there is {article} {noun}", found[0])
    if not found.complete:
        raise TimeLimitError(f"The timeout came before any {noun} was found, or ruled out.")
    return answer(False, f"there is no {noun}")
