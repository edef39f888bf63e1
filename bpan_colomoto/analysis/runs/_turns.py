"""Several methods take turns on one question, since each is far the fastest on some."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar, cast

_Result = TypeVar("_Result")


class Method(NamedTuple, Generic[_Result]):
    """One way to an answer. Each of its steps is short, and yields what it has found."""

    steps: Iterator[_Result]
    #: How much each other method spends before this one has its first turn.
    delay: float = 0
    #: How much it spends from then on, as a fraction of what each other method does.
    pace: float = 1


def in_turns(
    methods: Sequence[Method[_Result]], clock: Callable[[], float] | None = None
) -> Iterator[_Result]:
    """Yield the result of each step, always of the method that has spent least, until all end.

    With a ``clock``, a step costs its time. With none, every step costs the same, so that the
    order of the steps does not depend on the machine.
    """
    clock = clock or itertools.count().__next__
    queue = [(method.delay, i) for i, method in enumerate(methods)]
    heapq.heapify(queue)
    while queue:
        spent, i = heapq.heappop(queue)
        started = clock()
        try:
            result = next(methods[i].steps)
        except StopIteration:
            continue
        heapq.heappush(queue, (spent + (clock() - started) / methods[i].pace, i))
        yield result


def completed(steps: Generator[None, None, _Result]) -> _Result:
    """Run a method that has no other to take turns with, and return its result."""
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return cast(_Result, stop.value)
