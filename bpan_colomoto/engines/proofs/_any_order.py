"""The phenotypes that an attractor can have under any order of updates: an upper bound.

Take an attractor of any order that leaves no node out for ever. Each node stays within a range of
levels, and the ranges make a subspace. The node is updated in some state of that subspace, and the
result is within its range. If the node oscillates, it crosses each threshold of its range upwards
in some state, and downwards in another. These conditions make one small SAT problem.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache

from ..._support._monitor import Monitor
from ...model._circuit import FALSE, TRUE, Circuit
from ...model._levels import exactly, thresholds_of_word
from ..runs._runner import MOVED
from ..runs._setup import RunSetup
from ..sat._solver import Solver

#: The level of each watched node, or MOVED if it oscillates.
Ends = tuple[int, ...]
#: The phenotypes in which some watched nodes, given by their indices, have given ends.
Pattern = tuple[tuple[int, int], ...]


def pattern_of(ends: Ends) -> Pattern:
    """Return the pattern that matches one phenotype."""
    return tuple(enumerate(ends))


def matches(ends: Ends, pattern: Pattern) -> bool:
    """Tell whether a phenotype matches a pattern."""
    return all(ends[index] == end for index, end in pattern)


def all_but(setup: RunSetup, allowed: Iterable[tuple[int, Sequence[int]]]) -> list[Pattern]:
    """Return the patterns in which a watched node has none of the ends that are allowed for it."""
    return [
        ((index, end),)
        for index, ends in allowed
        for end in (MOVED, *range(setup.machine.tops[setup.watched[index]] + 1))
        if end not in ends
    ]


def excluded_in_any_order(setup: RunSetup, unwanted: Iterable[Pattern], monitor: Monitor) -> bool:
    """Tell whether the bound leaves only phenotypes that match some patterns."""
    with Solver(monitor) as solver:
        ranges = AttractorRanges(solver, setup)
        for pattern in unwanted:
            ranges.rule_out(pattern)
        return not solver.solve()


class AttractorRanges:
    """The range of each node on some attractor within a setup's initial states, in a solver."""

    def __init__(self, solver: Solver, setup: RunSetup) -> None:
        """Add the ranges, and the conditions on them, to a solver."""
        self.solver = solver
        self._machine = machine = setup.machine
        self._watched = setup.watched
        #: The thresholds of each node's lowest and highest level. A fixed node has none.
        self._lowest: list[list[int]] = []
        self._highest: list[list[int]] = []
        for word, top, levels in zip(machine.words, machine.tops, setup.starts):
            self._lowest.append(self._any_level(top, levels) if word else [])
            self._highest.append(self._any_level(top, levels) if word else [])
        self._owners = {bit: node for node, word in enumerate(machine.words) for bit in word}
        for node, lowest in enumerate(self._lowest):
            for k in range(len(lowest)):
                self._require_crossing(node, k, upwards=True)
                self._require_crossing(node, k, upwards=False)
        self._oscillates = [
            solver.same(self._lowest[node], self._highest[node]) ^ 1 for node in setup.watched
        ]

    def has(self, index: int, end: int) -> int:
        """Return the literal that says that a watched node has an end."""
        if end == MOVED:
            return self._oscillates[index]
        node = self._watched[index]
        at_lowest = exactly(self.solver, self._lowest[node], end)
        return self.solver.both(at_lowest, exactly(self.solver, self._highest[node], end))

    def rule_out(self, pattern: Pattern, condition: int = TRUE) -> None:
        """Forbid the phenotypes that match a pattern, while a literal holds."""
        self.solver.require(condition ^ 1, *(self.has(index, end) ^ 1 for index, end in pattern))

    def restrict_to(self, phenotypes: Iterable[Ends], condition: int = TRUE) -> None:
        """Forbid all but some phenotypes, while a literal holds."""
        each_has = (self.solver.all_of(map(self.has, range(len(e)), e)) for e in phenotypes)
        self.solver.require(condition ^ 1, *each_has)

    def phenotype(self) -> Ends:
        """Return the phenotype in the solver's last solution."""
        ends = []
        for node in self._watched:
            lowest = self.solver.value(self._lowest[node]).bit_count()
            highest = self.solver.value(self._highest[node]).bit_count()
            ends.append(lowest if lowest == highest else MOVED)
        return tuple(ends)

    def require_within(self, state: Sequence[int]) -> None:
        """Require each node of a state to be within its range."""
        for node, word in enumerate(self._machine.words):
            self._require_level_within(node, state[word.start : word.stop])

    def _any_level(self, top: int, levels: Sequence[int]) -> list[int]:
        """Return the thresholds of any level between the first and the last of some levels."""
        free = self.solver.variables(levels[-1] - levels[0])
        for lower, higher in zip(free, free[1:]):  # noqa: RUF007
            self.solver.require(lower, higher ^ 1)
        return [TRUE] * levels[0] + free + [FALSE] * (top - levels[-1])

    def _require_level_within(self, node: int, word: Sequence[int]) -> list[int]:
        """Require a word to hold a level of a node's range, and return its thresholds."""
        level = thresholds_of_word(self.solver, word, len(self._lowest[node]))
        for lowest, threshold, highest in zip(self._lowest[node], level, self._highest[node]):
            self.solver.require(lowest ^ 1, threshold)
            self.solver.require(threshold ^ 1, highest)
        return level

    def _require_crossing(self, node: int, k: int, upwards: bool) -> None:
        """Require an update within the ranges, which crosses threshold k if the range spans it."""
        solver = self.solver
        words = self._machine.words
        rules = [_rules_of(self._machine.circuit)[bit] for bit in words[node]]
        regulators = {self._owners[bit] for inputs, _ in rules for bit in inputs}
        state: dict[int, int] = {}
        for other in sorted(regulators - {node}):
            state |= zip(words[other], solver.variables(len(words[other])))
            self._require_level_within(other, [state[bit] for bit in words[other]])
        state |= zip(words[node], solver.variables(len(words[node])))
        before = self._require_level_within(node, [state[bit] for bit in words[node]])
        updated = [solver.apply(rule, [state[bit] for bit in inputs])[0] for inputs, rule in rules]
        after = self._require_level_within(node, updated)
        below, above = (before, after) if upwards else (after, before)
        solver.require(self._lowest[node][k], below[k] ^ 1)
        solver.require(self._highest[node][k] ^ 1, above[k])


@lru_cache(maxsize=4)
def _rules_of(circuit: Circuit) -> list[tuple[list[int], Circuit]]:
    return [circuit.rule(bit) for bit in range(circuit.inputs)]
