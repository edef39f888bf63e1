"""An outcome of runs: where a start ends, in which mutant, and by which way."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, NamedTuple

from ..._errors import ModelError
from ...model._latches import with_latches
from ...model._model import Levels, Model, several
from ...model._starts import partial_state, starts_of
from ...model._where import Where, checked_where, frozen, where_in_words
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
    """Some start ends with ``where``. It is an outcome, and an observation for :func:`fit`.

    Its space is ``Speeds`` by default, on a model of any size.

    Parameters
    ----------
    where : mapping
        For some nodes a level, ``"*"`` for a node that moves, or several of which any will do.
        With ``via`` it may be empty.
    initial : mapping or str, optional
        The starts, as in :func:`fates`.
    mutant : mapping or str, optional
        What :meth:`Network.fix` takes: levels, or a stored name.
    via : list of mapping, optional
        Partial states that the run must match in this order, at later and later substeps. The
        start counts.
    name : str, optional
        Its label. By default the label says the start, the mutant, the way and the end.

    Examples
    --------
    >>> race = {"on": "1", "a": "on & !b", "b": "on & !a"}
    >>> witness = bpan.find_schedule(race, bpan.Fate({"a": 1}, {...: 0}))
    >>> len(witness.schedule.slowed), witness.start
    (1, {'on': 0, 'a': 0, 'b': 0})
    >>> print(bpan.Fate({"a": 1}, mutant={"on": 1}, via=[{"b": 1}]))
    the fate a=1 via b=1 in the mutant on=1
    """

    where: Mapping[str, Any]
    initial: _State | None = None
    _: KW_ONLY
    mutant: _State | None = None
    via: Sequence[_State] = ()
    name: str | None = None

    def __post_init__(self) -> None:
        via = [] if self.via is None else several(self.via)
        if not isinstance(self.where, Mapping) or not (self.where or via):
            raise ModelError(f'where must map some nodes to a level or "*", not be {self.where!r}.')
        if not isinstance(self.name, str | None):
            raise ModelError(f"name must be a text, not {self.name!r}.")
        if not all(isinstance(state, str | Mapping) and state for state in via):
            raise ModelError(f"via must list partial states, none empty, not be {self.via!r}.")
        object.__setattr__(self, "where", frozen(self.where, "where"))
        object.__setattr__(self, "via", tuple(_frozen_state(state, "via") for state in via))
        for what in "initial", "mutant":
            if (state := getattr(self, what)) is not None:
                object.__setattr__(self, what, _frozen_state(state, what))

    def __str__(self) -> str:
        end = f"the fate {where_in_words(self.where)}" if self.where else "a run"
        way = f" via {' then '.join(map(state_as_text, self.via))}" if self.via else ""
        mutant = f" in the mutant {state_as_text(self.mutant)}" if self.mutant else ""
        return f'{end}{way}{mutant} ("{self.name}")' if self.name else end + way + mutant

    def __repr__(self) -> str:
        given = (name for name in ("mutant", "via", "name") if getattr(self, name))
        more = "".join(f", {name}={getattr(self, name)!r}" for name in given)
        return f"Fate(where={self.where!r}, initial={self.initial!r}{more})"


def _frozen_state(state: Any, what: str) -> _State:
    if not isinstance(state, str) and not hasattr(state, "items"):
        raise ModelError(f"{what} must map nodes to levels, or be a stored name, not {state!r}.")
    return state if isinstance(state, str) else frozen(dict(state.items()), what)


def state_as_text(state: _State) -> str:
    """A partial state, or a stored name, as on the command line.

    >>> state_as_text({"a": 1, "b": (0, "*"), ...: 0})
    'a=1, b=0/*, ...=0'
    """
    if isinstance(state, str):
        return state
    names: Iterable[str] = ("..." if node is ... else node for node in state)
    return ", ".join(f"{n}={'/'.join(map(str, several(v)))}" for n, v in zip(names, state.values()))


class ReducedFate(NamedTuple):
    """A fate as the engines take it. The end of its way is one more read-out."""

    reduced: ReducedModel
    where: Where


def reduced_fate(fate: Fate, net: Model, base: Mapping[Any, Any] = Levels()) -> ReducedFate:
    """Check a fate against a model. Its start is laid over ``base``."""
    where = checked_where(net, fate.where, net.nodes) if fate.where else Levels()
    initial = {**base, **partial_state(net, fate.initial, "initial")}
    if not fate.via:
        return ReducedFate(reduced_mutant(net, fate.mutant or {}, initial, [*where]), where)
    mutant = net.fix(fate.mutant or {})
    latched = with_latches(mutant, fate.via)
    starts = dict.fromkeys(latched.nodes, (0,)) | starts_of(mutant, initial)
    where = Levels({**where, latched.nodes[-1]: 1})
    return ReducedFate(ReducedModel(system_of(latched), starts, [*where], {}, mutant), where)
