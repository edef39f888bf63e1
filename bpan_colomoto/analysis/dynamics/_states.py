"""Fixed points and preimages, as the package sees them."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from ...engines._jit import Array
from ...engines._states import Found, ints_of
from ...model._model import Levels
from ._cycles import ScheduledSystem
from ._results import Listing


class Collision(NamedTuple):
    """Two states that one substep sends to the same state."""

    substep: int
    first: dict[str, int]
    second: dict[str, int]


class State(Levels):
    """A state that a search found."""

    #: Whether it is a fixed point of the rules themselves.
    steady: bool


class StateList(Listing[State]):
    """Fixed points or preimages in arrays. ``noun`` says which."""

    def __init__(self, scheduled: ScheduledSystem, found: Found, noun: str) -> None:
        self.scheduled, self.system, self.found = scheduled, scheduled.system, found
        self.noun, self.stopped = noun, found.stopped

    def __len__(self) -> int:
        return len(self.found.rows)

    def __getitem__(self, i: int) -> State:
        state = State(self.system.decode(ints_of(self.found.rows[[i]])[0]))
        state.steady = bool(self.steady[i])
        return state

    @cached_property
    def steady(self) -> Array:
        return self.system.are_steady(self.found.rows)
