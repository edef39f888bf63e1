"""What the searches of ``robustness`` have shown so far. It is true whenever they stop."""

from __future__ import annotations

import math

from ...engines.proofs._any_order import Ends
from ...schedules._schedule import Schedule
from ..spaces._run_space import RunSpace
from ._findings import Findings
from ._part_search import PartSearch
from ._persistence import Persistence


class Evidence:
    """The phenotypes found, the state of each search, and the claims that follow from them."""

    def __init__(
        self, space: RunSpace, limit: int, synchronous: PartSearch, whole: PartSearch | None
    ) -> None:
        """Take the searches of the synchronous schedule, and of the whole space if there is one."""
        self.space = space
        self.findings = Findings(limit)
        self.synchronous = synchronous
        self.whole = whole
        #: The searches of the parts that were opened, and the first part that was not.
        self.parts: list[PartSearch] = []
        self._later_parts = space.by_slowed_nodes()
        self.next_part: RunSpace | None = next(self._later_parts)
        #: A member with the fewest slowed nodes, and whether it is the synchronous schedule.
        self.simplest = self.next_part.baseline
        self.has_synchronous = self.simplest.period == 1
        if self.has_synchronous:
            self.open_part(synchronous)
        #: For each phenotype that is not steady, whether every schedule has it.
        self.persistence: dict[Ends, Persistence] = {}
        #: Whether it is proved that no order of updates has a phenotype that was not found.
        self.bound_reached = False
        #: Up to how many slowed nodes the sweep engine has analysed every schedule.
        self.swept_up_to: float = -1

    def open_part(self, search: PartSearch) -> None:
        """Record the search of ``next_part``."""
        self.parts.append(search)
        self.next_part = next(self._later_parts, None)

    @property
    def complete(self) -> bool:
        """Whether every phenotype of the space is listed."""
        return self._fewest_slowed_missing == math.inf and not self.findings.over_limit

    @property
    def any_timing(self) -> bool:
        """Whether every phenotype of every order of updates is listed."""
        return self.bound_reached and not self.findings.over_limit

    @property
    def complete_up_to(self) -> int | None:
        """The most slowed nodes up to which every phenotype is listed, unless it is any number."""
        fewest = self._fewest_slowed_missing
        return int(fewest) - 1 if 0 < fewest < math.inf else None

    @property
    def _fewest_slowed_missing(self) -> float:
        """A phenotype that is not listed needs at least so many slowed nodes."""
        all_found = self.bound_reached or (self.whole is not None and self.is_listed(self.whole))
        # Past the limit, only the parts can tell how few slowed nodes an unlisted phenotype needs.
        if all_found and not self.findings.over_limit:
            return math.inf
        unsure = [search.part for search in self.parts if not self.is_listed(search)]
        if self.next_part is not None:
            unsure.append(self.next_part)
        return min([self.findings.cutoff, *map(self._fewest_unswept, unsure)])

    def _fewest_unswept(self, part: RunSpace) -> float:
        return max(part.n_slowed, self.swept_up_to + 1)

    def is_listed(self, search: PartSearch) -> bool:
        """Tell whether every phenotype of a part is known to be listed."""
        if search.undecided is None:
            return False
        return all(ends in self.findings.listed for ends in (*search.undecided, *search.sighted))

    @property
    def swept_synchronous(self) -> bool:
        """Whether the sweep engine has listed the synchronous phenotypes."""
        return self.has_synchronous and self.swept_up_to >= 0

    def is_synchronous(self, ends: Ends) -> bool | None:
        """Tell whether the synchronous mode has a phenotype, if that is decided."""
        if ends in self.findings.synchronous:
            return True
        return False if self.swept_synchronous or self.synchronous.lacks(ends) else None

    def may_improve(self, part: RunSpace, search: PartSearch | None, ends: Ends) -> bool:
        """Tell whether a part may hold a simpler example of a phenotype, or a first one."""
        if self._fewest_unswept(part) >= self.findings.slowed(ends):
            return False
        if ends not in self.findings.examples and self.whole and self.whole.lacks(ends):
            return False
        return search is None or not search.lacks(ends)

    def is_simplest(self, ends: Ends) -> bool:
        """Tell whether no member has a phenotype with fewer slowed nodes than its example.

        For a phenotype with no example, that says that no member has it.
        """
        if self.next_part is not None and self.may_improve(self.next_part, None, ends):
            return False
        return not any(self.may_improve(search.part, search, ends) for search in self.parts)

    def is_always(self, ends: Ends) -> bool:
        """Tell whether it is proved that every member has a phenotype."""
        if ends in self.findings.steady or self.persistence[ends].always:
            return True
        # Every schedule has some attractor.
        return self.complete and len(self.findings) == 1

    def counterexample(self, ends: Ends) -> Schedule | None:
        """Return a member that is proved to lack a phenotype, if one is known."""
        if ends in self.findings.steady:
            return None
        if self.has_synchronous and self.is_synchronous(ends) is False:
            return self.simplest
        if ends not in self.findings.examples and self.is_simplest(ends):
            return self.simplest
        return self.persistence[ends].counterexample

    def is_open(self, ends: Ends) -> bool:
        """Tell whether it is undecided if every member has a phenotype."""
        return self.counterexample(ends) is None and not self.is_always(ends)
