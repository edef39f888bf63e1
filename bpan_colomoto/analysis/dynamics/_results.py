"""What the lists that searches return have in common."""

from __future__ import annotations

import operator
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, Generic, TypeVar, overload

from ..._support._monitor import Stop
from ...display._render import Shown

_Item = TypeVar("_Item")


class Listing(ABC, Generic[_Item]):
    """What a search found, as the package sees it. Users get it as :class:`Results`."""

    #: What cut the search short, if anything did.
    stopped: Stop | None

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def __getitem__(self, i: int) -> _Item: ...

    def __iter__(self) -> Iterator[_Item]:
        return map(self.__getitem__, range(len(self)))

    @property
    def complete(self) -> bool:
        return self.stopped is None


class Results(Shown, Sequence[_Item]):
    """A sequence whose items are made when they are asked for, and that may have been cut short."""

    _listing: Listing[Any]

    @property
    def complete(self) -> bool:
        """False when a limit, a timeout or Ctrl-C cut the search short."""
        return self._listing.complete

    def __len__(self) -> int:
        return len(self._listing)

    def _item(self, i: int) -> _Item:
        item: _Item = self._listing[i]
        return item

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
        if not isinstance(other, Results | list | tuple):
            return NotImplemented
        return len(self) == len(other) and all(a == b for a, b in zip(self, other))
