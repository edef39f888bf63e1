"""Proving a property of every run of a setup, or finding the run that refutes it.

The solver looks for a run whose end, after some substeps, is not yet known to have the property.
If there is none, that is proved. Otherwise the run is simulated. It is a counterexample, or it
teaches a new way to know an end, or more substeps are needed.

Three things make an end known. The run is in a trap space that holds the bit. Or it has closed a
cycle. Or the bit has kept its value, or kept oscillating, so long that by induction it always will.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._support._monitor import Monitor
from ...model._circuit import FALSE, TRUE, constant_word
from ...model._trap_spaces import PartialState, support, sustained
from .._jit import Array
from .._states import Subcube
from ..runs._properties import Ending, RunProperty
from ..runs._runner import MOVED, UNKNOWN, Runner
from ..runs._setup import RunSetup, known_bits
from ..sat._solver import Solver
from ._paths import Unrolled

_FIRST_DEPTH = 12
_LONGEST_WINDOW = 300


@dataclass
class Attempt:
    """How far the work on one property has come."""

    prover: Prover
    run_property: RunProperty
    depth: int
    #: Whether ends are also known from cycles and by induction, which costs more.
    cyclic: bool = False
    #: A literal for runs that look like counterexamples, which is worth one short search.
    doubt: int = FALSE


def refuting_runs(
    properties: Sequence[tuple[Prover, RunProperty]],
) -> Generator[None, None, list[Array] | None]:
    """Find a run that refutes each property, all under one schedule; None if there are none.

    The provers share a solver and their update times. This yields between the solver's slices.

    The loop is sound because of two things. ``borne_out`` holds only of runs whose end is certain
    and has the property, at any depth and whatever has been learnt. So if under every timing some
    property is borne out from every initial state, there are no such runs. And runs are returned
    only once simulating them has refuted each property. All else only chooses what to learn next,
    or how deep to look.
    """
    attempts = [Attempt(prover, run_property, prover.depth) for prover, run_property in properties]
    solver = attempts[0].prover.solver
    while True:
        unknown = [
            attempt.prover.borne_out(attempt.run_property, attempt.depth, attempt.cyclic) ^ 1
            for attempt in attempts
        ]
        doubts = [attempt.doubt for attempt in attempts if attempt.doubt]
        for attempt in attempts:
            attempt.doubt = FALSE
        if not (yield from solver.solve_in_slices(doubts or unknown, 2 if doubts else None)):
            if doubts:
                continue
            return None
        runs = [attempt.prover.simulated(attempt.run_property) for attempt in attempts]
        borne = []
        for attempt, (_, ends) in zip(attempts, runs):
            if not attempt.prover.refutes(attempt.run_property, ends):
                borne.append((attempt, ends))
        if not borne:
            return [run for run, _ in runs]
        if doubts:
            continue
        for attempt, ends in borne:
            yield from attempt.prover.lesson(attempt, ends)


class Prover:
    """One solver that holds every run of a setup, and what has been learnt about their ends.

    ``_traps`` and ``_windows`` hold for every run, so all attempts share them.
    """

    def __init__(
        self,
        setup: RunSetup,
        baseline: Sequence[int],
        update_times: list[list[int]],
        solver: Solver,
        monitor: Monitor,
    ) -> None:
        """``update_times`` has a literal for each choice of each node, of which one holds.

        They may admit timings that are no member of the space, but must never drop a member.
        """
        self._setup = setup
        self._baseline = baseline
        self.solver = solver
        self._monitor = monitor
        self._machine = machine = setup.machine
        self._update_times = update_times
        self._choices = [solver.one_of(len(levels)) for levels in setup.starts] + update_times
        start = [
            solver.any_of(x for level, x in zip(levels, taken) if level >> i & 1)
            for word, levels, taken in zip(machine.words, setup.starts, self._choices)
            for i in range(len(word))
        ]
        fixed = []
        for choice, literals in zip(baseline, update_times):
            fixed.append([TRUE if i == choice else FALSE for i in range(len(literals))])
        #: The run, and its baseline.
        self._paths = [
            Unrolled(solver, setup, start, times, monitor) for times in (update_times, fixed)
        ]
        #: The trap spaces known to hold each bit at each value.
        self._traps: dict[tuple[int, int], set[frozenset[tuple[int, int]]]] = defaultdict(set)
        #: By bit and value, or by node and MOVED: a number of substeps after which that lasts.
        self._windows: dict[tuple[int, int], int] = {}
        #: How deep a new attempt looks first.
        self.depth = _FIRST_DEPTH

    @cached_property
    def _simulator(self) -> Runner:
        return Runner(replace(self._setup, watched=tuple(range(len(self._machine.words)))))

    def lesson(self, attempt: Attempt, ends: Array) -> Generator[None]:
        """Learn a way to know the end of a run that has the property, or else look deeper."""
        nodes = [self._setup.watched[index] for index, _ in attempt.run_property.where]
        lessons = [self._learn(row, nodes) for row in ends]
        if any(new for new, _ in lessons):
            return
        if all(self._explains(attempt.run_property, trap) for _, trap in lessons):
            attempt.depth += attempt.depth // 3
            if not attempt.cyclic:
                self.depth = attempt.depth
            return
        if attempt.cyclic:
            attempt.doubt = self._suspicious(attempt.run_property, attempt.depth)
            attempt.depth += attempt.depth // 3
        attempt.cyclic = True
        for node, row in itertools.product(nodes, ends.tolist()):
            yield from self._induce(node, row[node], attempt.depth // 2)

    def simulated(self, run_property: RunProperty) -> tuple[Array, Array]:
        """Return the solver's run, and every node's end in it and, if needed, in its baseline."""
        run = [self.solver.value(taken).bit_length() - 1 for taken in self._choices]
        runs = [run]
        if run_property.kind is Ending.AS_BASELINE:
            runs.append([*run[: len(self._update_times)], *self._baseline])
        return np.array(run), self._simulator.ends_of(np.array(runs), self._monitor)

    def refutes(self, run_property: RunProperty, ends: Array) -> bool:
        watched = ends[:, self._setup.watched]
        return bool(run_property.broken(watched[:1], watched[-1:])[0])

    def _learn(self, ends: Array, nodes: Sequence[int]) -> tuple[bool, PartialState]:
        """Note the trap spaces that hold these nodes in an attractor. Say whether one is new."""
        circuit = self._machine.circuit
        words = self._machine.words
        levels = [[level] if level >= 0 else [] for level in ends.tolist()]
        trap = sustained(circuit, known_bits(self._machine, levels))
        new = False
        for bit in (bit for node in nodes for bit in words[node] if bit in trap):
            known = self._traps[bit, trap[bit]]
            part = frozenset(support(circuit, trap, bit).items())
            if not any(other <= part for other in known):
                known.add(part)
                new = True
        return new, trap

    def _explains(self, run_property: RunProperty, trap: PartialState) -> bool:
        """Tell whether being in a trap space is enough to have the property."""
        fits = []
        for index, values in run_property.where:
            word = self._machine.words[self._setup.watched[index]]
            whole = all(bit in trap for bit in word)
            levels = (v for v in values if v != MOVED and not v >> len(word))
            may_match = any(
                all(trap.get(b) != ~v >> i & 1 for i, b in enumerate(word)) for v in levels
            )
            if run_property.kind is Ending.WITHOUT:
                fits.append(not may_match and (whole or MOVED not in values))
            else:
                fits.append(whole and (may_match or run_property.kind is Ending.AS_BASELINE))
        return any(fits) if run_property.kind is Ending.WITHOUT else all(fits)

    def borne_out(self, run_property: RunProperty, depth: int, cyclic: bool) -> int:
        """Return the literal that says that the run's end is known, and has the property."""
        solver = self.solver
        parts = []
        kind = run_property.kind
        for index, values in run_property.where:
            held, moves = self._known(self._paths[0], index, depth, cyclic)
            levels = [value for value in values if value != MOVED and not value >> len(held)]
            if kind is Ending.AS_BASELINE:
                also_held, also_moves = self._known(self._paths[1], index, depth, cyclic)
                agree = (solver.any_of(map(solver.both, a, b)) for a, b in zip(held, also_held))
                parts.append(solver.either(solver.all_of(agree), solver.both(moves, also_moves)))
            elif kind is Ending.WITH:
                at = [solver.all_of(x[v >> i & 1] for i, x in enumerate(held)) for v in levels]
                parts.append(solver.any_of([*at, moves if MOVED in values else FALSE]))
            else:
                off = (solver.any_of(x[~v >> i & 1] for i, x in enumerate(held)) for v in levels)
                still = solver.all_of(map(solver.any_of, held)) if MOVED in values else TRUE
                parts.append(solver.all_of([still, *(solver.either(moves, x) for x in off)]))
        return solver.any_of(parts) if kind is Ending.WITHOUT else solver.all_of(parts)

    def _known(
        self, path: Unrolled, index: int, depth: int, cyclic: bool
    ) -> tuple[list[list[int]], int]:
        """Return literals: each bit of a watched node ends at 0, or at 1; the node oscillates."""
        solver = self.solver
        node = self._setup.watched[index]
        word = self._machine.words[node]
        half = depth // 2

        def trapped(bit: int, value: int) -> int:
            return solver.any_of(
                path.within(depth, sorted(trap)) for trap in self._traps[bit, value]
            )

        held = [[trapped(bit, 0), trapped(bit, 1)] for bit in word]
        if not cyclic:
            return held, FALSE
        closed = path.closes(self._cone(index), half, depth)
        moves = solver.both(closed, path.moves(word, half, depth))
        last = depth - depth % self._setup.period
        if (window := self._windows.get((node, MOVED), last + 1)) <= last:
            moves = solver.either(moves, path.moves(word, last - window, last))
        for (i, bit), value in itertools.product(enumerate(word), (0, 1)):
            ways = [held[i][value], solver.both(closed, path.stays(bit, value, half, depth))]
            if (window := self._windows.get((bit, value), last + 1)) <= last:
                ways.append(path.stays(bit, value, last - window, last))
            held[i][value] = solver.any_of(ways)
        return held, moves

    def _cone(self, index: int) -> list[int]:
        marked = zip(self._setup.influences, self._machine.words)
        return [bit for mark, word in marked if mark >> index & 1 for bit in word]

    def _suspicious(self, run_property: RunProperty, depth: int) -> int:
        """Return the literal that says that the run's second half looks like a counterexample."""
        solver = self.solver
        half = depth // 2
        looks = []
        for index, values in run_property.where:
            word = self._machine.words[self._setup.watched[index]]
            paths = self._paths if run_property.kind is Ending.AS_BASELINE else self._paths[:1]
            moves = [path.moves(word, half, depth) for path in paths]
            levels = [self._paths[0][depth][bit] for bit in word]
            if run_property.kind is Ending.AS_BASELINE:
                still = solver.same(levels, [self._paths[1][depth][bit] for bit in word])
                looks.append(solver.choose(moves[0], moves[1], solver.both(still, moves[1] ^ 1)))
            else:
                words = (constant_word(value, len(word)) for value in values if value != MOVED)
                at = solver.any_of(solver.same(levels, constant) for constant in words)
                looks.append(solver.choose(moves[0], TRUE if MOVED in values else FALSE, at))
        matches = solver.all_of(looks)
        return matches if run_property.kind is Ending.WITHOUT else matches ^ 1

    @cached_property
    def _anywhere(self) -> Unrolled:
        """A run from any state of the trap space around the initial states, timed alike."""
        machine = self._machine
        trap = sustained(machine.circuit, known_bits(machine, self._setup.starts))
        part = Subcube(sum(1 << bit for bit in trap), sum(v << bit for bit, v in trap.items()))
        state = self.solver.state(machine, part)
        return Unrolled(self.solver, self._setup, state, self._update_times, self._monitor)

    def _induce(self, node: int, level: int, most: int) -> Generator[None]:
        """Try to show that what a node does for up to ``most`` substeps, it goes on doing."""
        period = self._setup.period
        word = self._machine.words[node]
        solver = self.solver
        window = min(most, _LONGEST_WINDOW) // period * period
        facts = (
            [(bit, level >> i & 1) for i, bit in enumerate(word)] if level >= 0 else [(node, level)]
        )
        for subject, value in facts:
            if not window or level == UNKNOWN or (subject, value) in self._windows:
                continue
            path = self._anywhere
            if value == MOVED:
                before = path.moves(word, 0, window)
                after = path.moves(word, window, 2 * window)
            else:
                before = path.stays(subject, value, 0, window)
                after = path.stays(subject, value, window, window + period)
            if (
                yield from solver.solve_in_slices([solver.both(before, after ^ 1)], slices=4)
            ) is False:
                self._windows[subject, value] = window
