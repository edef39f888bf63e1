"""An outcome of runs: where an initial state ends, in which mutant, and through which states."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, ClassVar, NamedTuple

from ..._errors import ModelError, suggestion, truth_of
from ..._support._words import listed
from ...model._latches import with_latches
from ...model._model import Levels, Model, as_list
from ...model._starts import partial_state, starts_of
from ...model._where import Where, checked_where, frozen_where, where_in_words
from ..dynamics._system import system_of
from ..spaces._reduced_model import ReducedModel, reduced_mutant

_State = Mapping[Any, Any] | str


@dataclass(frozen=True)
class Outcome:
    """The base of the behaviours that :func:`find_schedule` and :func:`sensitivity` look for."""

    #: Whether it goes by the lengths of attractors, which change whenever the step does.
    by_length: ClassVar[bool] = False


@dataclass(frozen=True, repr=False)
class Fate(Outcome):
    """Some initial state ends with ``where``. It is an outcome, and an observation for :func:`fit`.

    ``~Fate(...)`` is its negation, which holds when no initial state gives the fate. For
    :func:`sensitivity`, which counts runs, it counts those that end otherwise. A run that closes no
    cycle is evidence for neither. The default space is ``Speeds``, on a model of any size.

    Parameters
    ----------
    where : mapping or str
        For some nodes a level, ``"*"`` for a node that oscillates, or several of which any will do;
        or the name of a stored state. With ``via`` or ``order`` it may be empty.
    initial : mapping or str, optional
        The initial states, as in :func:`fates`.
    mutant : mapping or str, optional
        What :meth:`Network.fix` takes: levels, or a stored name.
    via : list of mapping, optional
        Partial states that the run must match in this order, at later and later substeps. The
        initial state counts.
    name : str, optional
        Its label. By default the label is made of the other arguments.
    order : list of mapping, optional
        Partial states that the run must all match, with their *first* matches in this order, at
        different substeps. The initial state counts. Unlike ``via``, this can describe a cycle.
    negated : bool
        Whether it is the negation. ``~`` changes this.

    Examples
    --------
    >>> race = {"on": "1", "a": "on & !b", "b": "on & !a"}
    >>> witness = bpan.find_schedule(race, bpan.Fate({"a": 1}, {...: 0}))
    >>> len(witness.schedule.slowed), witness.start
    (1, {'on': 0, 'a': 0, 'b': 0})
    >>> print(bpan.Fate({"a": 1}, mutant={"on": 1}, via=[{"b": 1}]))
    the fate a=1 via b=1 in the mutant on=1
    >>> print(~bpan.Fate({}, order=[{"a": 1}, {"b": 1}]))
    the absence of a run with first a=1 then b=1
    """

    where: Mapping[str, Any] | str
    initial: _State | None = None
    _: KW_ONLY
    mutant: _State | None = None
    via: Sequence[_State] = ()
    name: str | None = None
    order: Sequence[_State] = ()
    negated: bool = False

    def __post_init__(self) -> None:
        for what in "via", "order":
            object.__setattr__(self, what, _frozen_states(getattr(self, what), what))
        is_valid = isinstance(self.where, Mapping | str) and self.where != ""
        if not is_valid or not (self.where or self.via or self.order):
            raise ModelError(
                'where must map some nodes to a level or "*", or name a stored state, not be '
                f"{self.where!r}."
            )
        if not isinstance(self.name, str | None):
            raise ModelError(f"name must be a text, not {self.name!r}.")
        object.__setattr__(self, "negated", truth_of("negated", self.negated))
        for what in "where", "initial", "mutant":
            if (state := getattr(self, what)) is not None:
                object.__setattr__(self, what, _frozen_state(state, what))

    def __invert__(self) -> Fate:
        return replace(self, negated=not self.negated)

    def __str__(self) -> str:
        if isinstance(self.where, str):
            text = f"the fate {self.where}"
        else:
            text = f"the fate {where_in_words(self.where)}" if self.where else "a run"
        if self.via:
            text += f" via {' then '.join(map(state_as_text, self.via))}"
        if self.order:
            text += f" with first {' then '.join(map(state_as_text, self.order))}"
        if self.mutant:
            text += f" in the mutant {state_as_text(self.mutant)}"
        if self.name:
            text += f' ("{self.name}")'
        return f"the absence of {text}" if self.negated else text

    def __repr__(self) -> str:
        given = [name for name in ("mutant", "via", "name", "order") if getattr(self, name)]
        keywords = "".join(f", {name}={getattr(self, name)!r}" for name in given)
        text = f"Fate(where={self.where!r}, initial={self.initial!r}{keywords})"
        return f"~{text}" if self.negated else text


def _frozen_states(given: Any, what: str) -> tuple[_State, ...]:
    states = [] if given is None else as_list(given)
    if not all(isinstance(state, str | Mapping) and state for state in states):
        raise ModelError(f"{what} must list partial states, none empty, not be {given!r}.")
    return tuple(_frozen_state(state, what) for state in states)


def _frozen_state(state: Any, what: str) -> _State:
    if not isinstance(state, str) and not hasattr(state, "items"):
        raise ModelError(f"{what} must map nodes to levels, or be a stored name, not {state!r}.")
    return state if isinstance(state, str) else frozen_where(dict(state.items()), what)


def state_as_text(state: _State) -> str:
    """Write a partial state, or a stored name, as on the command line.

    >>> state_as_text({"a": 1, "b": (0, "*"), ...: 0})
    'a=1, b=0/*, ...=0'
    """
    if isinstance(state, str):
        return state
    names: Iterable[str] = ("..." if node is ... else node for node in state)
    return ", ".join(f"{n}={'/'.join(map(str, as_list(v)))}" for n, v in zip(names, state.values()))


class ReducedFate(NamedTuple):
    """A fate as the engines take it. Its ``via`` and its ``order`` each add a read-out."""

    reduced: ReducedModel
    where: Where


def checked_end(net: Model, where: Any, what: str = "where") -> Levels:
    """Check the ``where`` of a fate. The name of a stored state stands for its levels."""
    if not isinstance(where, str):
        return checked_where(net, where, net.nodes, what) if where else Levels()
    if where not in net.initial_states:
        stored = listed(f'"{name}"' for name in net.initial_states) or "none"
        raise ModelError(
            f'{what} is "{where}", which is not a stored state. The model stores {stored}.'
            + suggestion(where, net.initial_states)
        )
    if not net.initial_states[where]:
        raise ModelError(f'{what} is the stored state "{where}", which gives no node a level.')
    return checked_where(net, net.initial_states[where], net.nodes, what)


def reduced_fate(fate: Fate, net: Model, base: Mapping[Any, Any] = Levels()) -> ReducedFate:
    """Check a fate against a model, negated or not. Its initial state overrides ``base``."""
    where = checked_end(net, fate.where)
    initial = {**base, **partial_state(net, fate.initial, "initial")}
    if not fate.via and not fate.order:
        return ReducedFate(reduced_mutant(net, fate.mutant or {}, initial, [*where]), where)
    mutant = net.fix(fate.mutant or {})
    latched, final_latches = with_latches(mutant, fate.via, fate.order)
    starts = dict.fromkeys(latched.nodes, (0,)) | starts_of(mutant, initial)
    where = Levels({**where, **dict.fromkeys(final_latches, 1)})
    return ReducedFate(ReducedModel(system_of(latched), starts, [*where], {}, mutant), where)
