"""Behaviours that a schedule can give a model."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from ..._errors import ModelError
from ..._support._words import MOVES, listed
from ...model._model import Levels
from ..dynamics._cycles import HIDDEN, Phenotyped
from ..runs._fate_names import where_in_words


@dataclass(frozen=True)
class Outcome:
    """The base of the behaviours that :func:`find_schedule` and :func:`sensitivity` look for."""

    #: Whether it goes by the lengths of attractors, which change whenever the step does.
    by_length: ClassVar[bool] = False


@dataclass(frozen=True)
class NewPhenotype(Outcome):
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
        if isinstance(names, Iterable):
            object.__setattr__(self, "readouts", tuple(names))

    def __str__(self) -> str:
        return f"a new phenotype of {listed(self.readouts)}" if self.readouts else "a new phenotype"


@dataclass(frozen=True)
class _SomeAttractor(Outcome):
    """An outcome that one attractor is enough to show."""

    where: Mapping[str, Any] | None
    _noun: ClassVar[str]

    def __post_init__(self) -> None:
        if self.where is not None:
            if not isinstance(self.where, Mapping):
                raise ModelError(f'where must map nodes to a level or "*", not be {self.where!r}.')
            object.__setattr__(self, "where", Levels(self.where))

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
        fits = all(attractor[node] == level for node, level in (self.where or {}).items())
        return fits and (not self.by_length or attractor.kind == HIDDEN)

    def __str__(self) -> str:
        parts = [f"{n} moving" if v == MOVES else f"{n}={v}" for n, v in (self.where or {}).items()]
        return f"{self._noun} with {listed(parts)}" if parts else self._noun


@dataclass(frozen=True)
class NewFixedPoint(_SomeAttractor):
    """Some fixed point is not steady, and its phenotype matches ``where``.

    That need not be a change of behaviour: a step that lasts as long as an oscillation turns it
    into fixed points. :class:`NewPhenotype` asks for a change.

    Parameters
    ----------
    where : mapping, optional
        A level for some nodes, or ``"*"`` for a node that moves.
    """

    where: Mapping[str, Any] | None = None
    by_length = True
    _noun = "a new fixed point"


@dataclass(frozen=True)
class Phenotype(_SomeAttractor):
    """Some attractor's phenotype matches ``where``.

    Parameters
    ----------
    where : mapping
        A level for some nodes, or ``"*"`` for a node that moves.
    """

    _noun = "an attractor"


@dataclass(frozen=True)
class Fate(Outcome):
    """Some start ends with ``where``. Its space is ``Speeds`` by default, on a model of any size.

    Parameters
    ----------
    where : mapping
        A level for some nodes, or ``"*"`` for a node that moves.
    initial : mapping or str, optional
        The starts, as in :func:`fates`.

    Examples
    --------
    >>> race = {"on": "1", "a": "on & !b", "b": "on & !a"}
    >>> witness = bpan.find_schedule(race, bpan.Fate({"a": 1}, {...: 0}))
    >>> len(witness.schedule.slowed), witness.start
    (1, {'on': 0, 'a': 0, 'b': 0})
    """

    where: Mapping[str, Any]
    initial: Mapping[Any, Any] | str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.where, Mapping) or not self.where:
            raise ModelError(f'where must map some nodes to a level or "*", not be {self.where!r}.')
        object.__setattr__(self, "where", Levels(self.where))
        if isinstance(self.initial, Mapping):
            several = list, set, range
            own = {n: tuple(v) if isinstance(v, several) else v for n, v in self.initial.items()}
            object.__setattr__(self, "initial", Levels(own))

    def __str__(self) -> str:
        return f"the fate {where_in_words(self.where)}"


@dataclass(frozen=True)
class NoCycles(Outcome):
    """Every attractor has length 1, hidden oscillations included."""

    by_length = True

    def __str__(self) -> str:
        return "only fixed points"
