"""The shapes of a space: counted, ranked and drawn without listing them.

There are 190,569,292 integer partitions of 100. So shapes are the paths of a decision tree whose
subtrees repeat, and each subtree is counted once. A branch has a *factor*: the factors along a
path multiply to the number of members of its shape.
"""

from __future__ import annotations

import itertools
import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from .._errors import LimitError, RankError
from .._support._hints import hint
from ._shape_layout import Shape

#: A choice, its factor, and the subtree that it leads to. None is a leaf.
_Branch = tuple[Any, int, Hashable]
_ROOT = "root"
_MAX_SUBTREES = 2_000_000


class Shapes(ABC):
    """Shapes in the order of their ranks."""

    def __init__(self) -> None:
        self._sizes: dict[Hashable, int] = {None: 1}

    @abstractmethod
    def _branches(self, tree: Any) -> Iterator[_Branch]:
        """Yield the branches at the top of a subtree."""

    @abstractmethod
    def _shape(self, choices: Sequence[Any]) -> Shape:
        """Return the shape that a path of choices leads to."""

    @abstractmethod
    def _takes(self, shape: Shape, depth: int, choice: Any) -> bool:
        """Tell whether the path of ``shape`` makes this choice at this depth."""

    def count(self, tree: Hashable = _ROOT) -> int:
        """Return the number of members in a subtree."""
        sizes = self._sizes
        waiting: list[tuple[Hashable, list[_Branch] | None]] = [(tree, None)]
        while waiting:
            top, branches = waiting.pop()
            if branches is not None:
                sizes[top] = sum(factor * sizes[below] for _, factor, below in branches)
            elif top not in sizes:
                if len(sizes) > _MAX_SUBTREES:
                    bounds = hint(
                        "max_slowed, a small max_period or shapes",
                        "--max-slowed, a small --max-period or --shape",
                    )
                    raise LimitError(
                        f"This space has too many shapes to count. Restrict it with {bounds}."
                    )
                branches = list(self._branches(top))
                waiting.append((top, branches))
                waiting += [(below, None) for _, _, below in branches if below not in sizes]
        return sizes[tree]

    def locate(self, rank: int) -> tuple[Shape, int]:
        """Return the shape that holds a rank, and the rank within that shape."""
        tree: Hashable = _ROOT
        choices = []
        scale = 1
        left = rank
        while tree is not None:
            for choice, factor, below in self._branches(tree):
                size = scale * factor * self.count(below)
                if left < size:
                    choices.append(choice)
                    tree = below
                    scale *= factor
                    break
                left -= size
            else:
                raise RankError("The rank is past the end of the space.")
        return self._shape(choices), left

    def offset(self, shape: Shape) -> int:
        """Return the rank of the first member of a shape, which must be in the tree."""
        tree: Hashable = _ROOT
        rank = 0
        scale = 1
        depth = 0
        while tree is not None:
            for choice, factor, below in self._branches(tree):
                if self._takes(shape, depth, choice):
                    tree = below
                    scale *= factor
                    depth += 1
                    break
                rank += scale * factor * self.count(below)
            else:
                raise LookupError(shape)
        return rank

    def __iter__(self) -> Iterator[Shape]:
        path: list[Any] = []
        branches = [self._branches(_ROOT)]
        while branches:
            branch = next(branches[-1], None)
            del path[len(branches) - 1 :]
            if branch is None:
                branches.pop()
                continue
            choice, _, below = branch
            if below is None:
                yield self._shape([*path, choice])
            else:
                path.append(choice)
                branches.append(self._branches(below))


class ListedShapes(Shapes):
    """A few shapes, each given with its number of members."""

    def __init__(self, counts: dict[Shape, int]) -> None:
        super().__init__()
        self._counts = counts

    def _branches(self, tree: Any) -> Iterator[_Branch]:
        return ((shape, count, None) for shape, count in self._counts.items())

    def _shape(self, choices: Sequence[Any]) -> Shape:
        return tuple(choices[0])

    def _takes(self, shape: Shape, depth: int, choice: Any) -> bool:
        return bool(choice == shape)


class Compositions(Shapes):
    """The sizes of the blocks of ordered partitions, fewest blocks first.

    A subtree is (nodes left, blocks left, whether the least node must be in the next block).
    """

    def __init__(self, n: int, up_to: str | None, max_period: int | None) -> None:
        super().__init__()
        self._n = n
        self._anchored = up_to == "limit"
        self._most = min(n, max_period or n)

    def _branches(self, tree: Any) -> Iterator[_Branch]:
        if tree == _ROOT:
            yield from ((k, 1, (self._n, k, self._anchored)) for k in range(1, self._most + 1))
            return
        left, blocks, anchored = tree
        if blocks == 1:
            yield left, 1, None
            return
        for size in range(1, left - blocks + 2):
            factor = math.comb(left - 1, size - 1) if anchored else math.comb(left, size)
            yield size, factor, (left - size, blocks - 1, False)

    def _shape(self, choices: Sequence[Any]) -> Shape:
        return tuple(choices[1:])

    def _takes(self, shape: Shape, depth: int, choice: Any) -> bool:
        return bool(choice == (shape[depth - 1] if depth else len(shape)))


class Partitions(Shapes):
    """The sizes of the o-blocks of block-parallel schedules, fewest slowed nodes first.

    After the number of slowed nodes, the tree chooses how many o-blocks each size has. A limit
    class holds lcm step classes, so a subtree must remember the lcm so far, but only its part that
    later sizes can share. Taking sizes by their largest prime, descending, keeps that part small.

    A subtree is (index in that order, nodes left, that part of the lcm, how many times the lcm
    may still grow).
    """

    def __init__(self, n: int, up_to: str | None, max_period: int | None, most: int) -> None:
        super().__init__()
        self._n = n
        self._up_to = up_to
        self._max_period = max_period
        self._most = most
        sizes = range(2, min(most, max_period or most) + 1)
        self._order = sorted(sizes, key=lambda size: (_largest_prime(size), size), reverse=True)
        #: The lcm of the sizes from each index on, and the lcm of 1 to k for each k.
        self._lcm_from = [*itertools.accumulate(self._order[::-1], math.lcm)][::-1]
        self._lcm_up_to = [1, *itertools.accumulate(range(1, most + 1), math.lcm)]

    def _subtree(self, index: int, left: int, lcm: int, max_growth: int | None) -> Hashable:
        """Return the key of a subtree, simplified so that equal subtrees share it."""
        if not left:
            return None
        while index < len(self._order) and self._order[index] > left:
            index += 1
        if index == len(self._order):
            return index, left, 1, None
        largest_log_lcm = 1.06 * math.sqrt(left * math.log(left))  # Massias's bound
        if max_growth is not None and math.log(max_growth) > largest_log_lcm:
            max_growth = None  # no partition of the remaining nodes has so large an lcm
        if max_growth is None and self._up_to != "limit":
            lcm = 1
        shared_lcm = math.gcd(lcm, self._lcm_from[index], self._lcm_up_to[left])
        return index, left, shared_lcm, max_growth

    def _branches(self, tree: Any) -> Iterator[_Branch]:
        """Choose the number of slowed nodes, and then the number of o-blocks of each size."""
        if tree == _ROOT:
            for slowed in range(self._most + 1):
                below = self._subtree(0, slowed, 1, self._max_period)
                yield slowed, math.comb(self._n, slowed), below
            return
        index, left, lcm, max_growth = tree
        if index == len(self._order):
            return
        size = self._order[index]
        shared = math.gcd(lcm, size)
        growth = size // shared
        if max_growth is None or growth <= max_growth:
            for rows in range(1, left // size + 1):
                factor = math.perm(left, size * rows)
                factor //= math.factorial(rows) ** (1 if self._up_to is None else size)
                if self._up_to == "limit":
                    factor //= growth
                rest = left - size * rows
                growth_left = None if max_growth is None else max_growth // growth
                below = self._subtree(index + 1, rest, lcm * growth, growth_left)
                yield (size, rows), factor, below
        yield (size, 0), 1, self._subtree(index + 1, left, lcm, max_growth)

    def _shape(self, choices: Sequence[Any]) -> Shape:
        return tuple(sorted(Counter(dict(choices[1:])).elements()))

    def _takes(self, shape: Shape, depth: int, choice: Any) -> bool:
        if not depth:
            return bool(choice == sum(shape))
        size, rows = choice
        return bool(shape.count(size) == rows)


def _largest_prime(number: int) -> int:
    prime = 2
    while prime * prime <= number:
        if number % prime:
            prime += 1
        else:
            number //= prime
    return number
