"""The phenotypes that have been found so far, each with its simplest example."""

from __future__ import annotations

import math
from functools import cached_property

from ...engines.proofs._any_order import Ends
from ...schedules._block_parallel import slowed_count
from ._simulations import Example


class Findings:
    """The phenotypes found, of which the first ``limit`` are listed.

    The synchronous ones come first, and then those whose examples slow the fewest nodes.
    """

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self.steady: set[Ends] = set()
        self.synchronous: set[Ends] = set()
        #: The simplest known member with each phenotype, and how many nodes it slows.
        self.examples: dict[Ends, Example] = {}
        self._slowed: dict[Ends, int] = {}
        self._all: dict[Ends, None] = {}

    def __contains__(self, ends: Ends) -> bool:
        return ends in self._all

    def __len__(self) -> int:
        return len(self._all)

    def slowed(self, ends: Ends) -> float:
        """Return how many nodes the example of a phenotype slows; infinity if it has none."""
        return self._slowed.get(ends, math.inf)

    def add_synchronous(self, ends: Ends) -> None:
        self.synchronous.add(ends)
        self._add(ends)

    def add_example(self, example: Example) -> None:
        ends = example.ends
        self.examples[ends] = example
        self._slowed[ends] = slowed_count(example.run.schedule)
        self._add(ends)

    def _add(self, ends: Ends) -> None:
        self._all[ends] = None
        vars(self).pop("_ranked", None)
        vars(self).pop("listed", None)

    @cached_property
    def _ranked(self) -> list[Ends]:
        return sorted(self._all, key=lambda ends: (ends not in self.synchronous, self.slowed(ends)))

    @cached_property
    def listed(self) -> dict[Ends, None]:
        """The phenotypes within the limit, in order."""
        return dict.fromkeys(self._ranked[: self._limit])

    @property
    def over_limit(self) -> bool:
        return len(self._all) > self._limit

    @property
    def cutoff(self) -> float:
        """A new phenotype is worth finding only if it needs fewer slowed nodes than this."""
        if not self.over_limit:
            return math.inf
        first_unlisted = self._ranked[self._limit]
        return 0 if first_unlisted in self.synchronous else self.slowed(first_unlisted)
