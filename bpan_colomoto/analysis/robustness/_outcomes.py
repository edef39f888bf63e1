"""Behaviours that a schedule can give a model."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from ..._errors import ArgumentError, ModelError, is_iterable
from ..._support._words import listed
from ...model._where import frozen_where, matches_where, where_in_words
from ..dynamics._attractors import HIDDEN, Phenotyped
from ..runs._fate import Outcome


@dataclass(frozen=True)
class _AttractorOutcome(Outcome):
    """An outcome that the attractors of a schedule decide. ``~outcome`` is its negation."""

    def __invert__(self) -> Outcome:
        return Negation(self)


@dataclass(frozen=True, repr=False)
class Negation(Outcome):
    """The outcome that holds exactly when another does not. Made by ``~outcome``."""

    outcome: Outcome

    def __post_init__(self) -> None:
        object.__setattr__(self, "by_length", self.outcome.by_length)

    def __invert__(self) -> Outcome:
        return self.outcome

    def __repr__(self) -> str:
        return f"~{self.outcome!r}"

    def __str__(self) -> str:
        if isinstance(self.outcome, NoCycles):
            return "a cycle"
        _article, noun = str(self.outcome).split(" ", 1)
        return f"no {noun}"


@dataclass(frozen=True)
class NewPhenotype(_AttractorOutcome):
    """Some attractor has a phenotype that no synchronous attractor has: a change of behaviour.

    Parameters
    ----------
    readouts : list of str, optional
        Judge phenotypes on these nodes alone. By default, on all nodes.

    Examples
    --------
    >>> net = bpan.load("pyboolnet:faure_cellcycle")
    >>> witness = bpan.find_schedule(net, bpan.NewPhenotype(["Rb"]))
    >>> print(witness.schedule, witness.attractor["Rb"])
    {(Cdc20,CycA)} *
    """

    readouts: Iterable[str] | None = None

    def __post_init__(self) -> None:
        names = [self.readouts] if isinstance(self.readouts, str) else self.readouts
        if isinstance(names, set | frozenset):
            names = sorted(names, key=str)
        if is_iterable(names):
            object.__setattr__(self, "readouts", tuple(names))

    def __str__(self) -> str:
        return f"a new phenotype of {listed(self.readouts)}" if self.readouts else "a new phenotype"


@dataclass(frozen=True)
class _SomeAttractor(_AttractorOutcome):
    """An outcome that one attractor is enough to show."""

    where: Mapping[str, Any] | None
    _noun: ClassVar[str]

    def __post_init__(self) -> None:
        if self.where is not None:
            object.__setattr__(self, "where", frozen_where(self.where, "where"))

    def matches(self, attractor: Phenotyped) -> bool:
        """Whether an attractor shows this outcome.

        Parameters
        ----------
        attractor : Attractor
            An attractor under any schedule.

        Returns
        -------
        bool
            True if it is of the right kind, and its phenotype has all that ``where`` gives.
        """
        if not isinstance(attractor, Mapping) or not hasattr(attractor, "kind"):
            raise ArgumentError(f"matches takes an attractor, not {attractor!r}.")
        if unknown := [node for node in self.where or () if node not in attractor]:
            raise ModelError(f'where names "{unknown[0]}", which is not a node.')
        return matches_where(attractor, self.where or {}) and (
            not self.by_length or attractor.kind == HIDDEN
        )

    def __str__(self) -> str:
        if not self.where:
            return self._noun
        return f"{self._noun} with {where_in_words(self.where)}"


@dataclass(frozen=True)
class NewFixedPoint(_SomeAttractor):
    """Some fixed point is not steady, and its phenotype matches ``where``.

    That need not be a change of behaviour: a step that lasts as long as an oscillation turns it
    into fixed points. :class:`NewPhenotype` asks for a change.

    Parameters
    ----------
    where : mapping, optional
        For some nodes a level, ``"*"`` for oscillation, or several of which any will do.
    """

    where: Mapping[str, Any] | None = None
    by_length = True
    _noun = "a new fixed point"


@dataclass(frozen=True)
class Phenotype(_SomeAttractor):
    """Some attractor's phenotype matches ``where``.

    Like every outcome, it has a negation: ``~Phenotype(where)`` holds when no attractor matches.

    Parameters
    ----------
    where : mapping
        For some nodes a level, ``"*"`` for oscillation, or several of which any will do.
    """

    _noun = "an attractor"


@dataclass(frozen=True)
class NoCycles(_AttractorOutcome):
    """Every attractor has length 1, hidden oscillations included."""

    by_length = True

    def __str__(self) -> str:
        return "only fixed points"
