"""The base class of the sequences that searches return."""

from __future__ import annotations

import operator
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import TypeVar, overload

from ..._support._monitor import Stop
from ...display._render import Shown

_Item = TypeVar("_Item")


class LazyResults(Shown, Sequence[_Item]):
    """A sequence whose items are made on demand, from a search that may have stopped early."""

    # What stopped the search early, if anything did.
    stopped: Stop | None

    @property
    def complete(self) -> bool:
        """False when a limit, a timeout or Ctrl-C stopped the search early."""
        return self.stopped is None

    @abstractmethod
    def _item(self, index: int) -> _Item:
        """Make the item with a valid, non-negative index."""

    @overload
    def __getitem__(self, index: int) -> _Item: ...
    @overload
    def __getitem__(self, index: slice) -> list[_Item]: ...
    def __getitem__(self, index: int | slice) -> _Item | list[_Item]:
        if isinstance(index, slice):
            return [self._item(i) for i in range(len(self))[index]]
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"There are {len(self):,} results, so none has the index {index}.")
        return self._item(int(index) % len(self))

    def __iter__(self) -> Iterator[_Item]:
        return map(self._item, range(len(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LazyResults | list | tuple):
            return NotImplemented
        return len(self) == len(other) and all(a == b for a, b in zip(self, other))
