"""Searches that take turns, so that one hard proof never holds up the others.

Each search yields an estimate of the seconds that it has just spent. The estimates do not depend on
the clock, so neither do the turns: one seed gives one result, unless a timeout ends the work.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, Self

from ..._errors import LimitError, TimeLimitError

#: A search that yields the estimated seconds of each of its steps.
Steps = Generator[float, None, Any]

_SECONDS_PER_TURN = 0.02


@dataclass
class TimeShare:
    """The part of the time that some searches have together, in proportion to its weight."""

    weight: float = 1
    #: The seconds spent over the weight. A first value above 0 delays the searches.
    spent: float = 0


@dataclass(eq=False)
class _Search:
    """A search, with what decides its turns."""

    steps: Steps
    share: TimeShare
    is_needed: Callable[[], bool]
    spent: float
    weight: float


class Turns:
    """Gives each turn to the share that has had the least time, and within it to such a search."""

    def __init__(self) -> None:
        self._searches: list[_Search] = []

    def add(
        self,
        steps: Steps,
        share: TimeShare,
        is_needed: Callable[[], bool] = lambda: True,
        delay: float = 0,
        weight: float = 1,
    ) -> None:
        """Add a search. It waits while it is not needed, and starts after those of less delay."""
        self._searches.append(_Search(steps, share, is_needed, delay, weight))

    def take_turn(self) -> float | None:
        """Run one turn, and return its estimated seconds; None if no search is needed.

        A search that passes a limit of size ends, and the others go on.
        """
        waiting = sorted(self._searches, key=lambda search: (search.share.spent, search.spent))
        search = next((search for search in waiting if search.is_needed()), None)
        if search is None:
            return None
        seconds = 0.0
        try:
            while seconds < _SECONDS_PER_TURN:
                seconds += next(search.steps)
        except TimeLimitError:
            raise
        except (StopIteration, LimitError):
            self._searches.remove(search)
        search.spent += seconds / search.weight
        search.share.spent += seconds / search.share.weight
        return seconds

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for search in self._searches:
            search.steps.close()
