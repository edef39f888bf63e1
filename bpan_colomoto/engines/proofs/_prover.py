"""Proving a property of every run of a setup, or finding the run that refutes it.

The solver looks for a run whose end, after some substeps, is not yet known to have the property.
If there is none, that is proved. Otherwise the run is simulated. It is a counterexample, or it
teaches a new way to know an end, or more substeps are needed.

Three things make an end known. The run is in a trap space that holds the bit. Or it has closed a
cycle. Or the bit has kept its value, or kept moving, so long that by induction it always will.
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
from ._paths import Unrolled, one_of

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
    """A run that refutes each property, all under one timing; None if no timing has such runs.

    The provers share a solver and their update times. This yields between the solver's slices.

    The loop is sound because of two things. ``borne_out`` holds only of runs whose end is certain
    and has the property, at any depth and whatever has been learnt. So if under every timing some
    property is borne out from every start, there are no such runs. And runs are returned only once
    simulating them has refuted each property. All else only chooses what to learn next, or how deep
    to look.
    """
    attempts = [Attempt(prover, own, prover.depth) for prover, own in properties]
    solver = attempts[0].prover.solver
    while True:
        unknown = [a.prover.borne_out(a.run_property, a.depth, a.cyclic) ^ 1 for a in attempts]
        doubts = [a.doubt for a in attempts if a.doubt]
        for attempt in attempts:
            attempt.doubt = FALSE
        if not (yield from possible(solver, doubts or unknown, 2 if doubts else None)):
            if doubts:
                continue
            return None
        runs = [a.prover.simulated(a.run_property) for a in attempts]
        borne = [
            (a, ends)
            for a, (_, ends) in zip(attempts, runs)
            if not a.prover.refutes(a.run_property, ends)
        ]
        if not borne:
            return [run for run, _ in runs]
        for attempt, ends in () if doubts else borne:
            yield from attempt.prover.lesson(attempt, ends)


def possible(
    solver: Solver, literals: Sequence[int], slices: int | None = None
) -> Generator[None, None, bool | None]:
    """Whether some literals can hold together; None if that many slices do not tell."""
    for _ in itertools.count() if slices is None else range(slices):
        yield
        if (answer := solver.attempt(*literals)) is not None:
            return answer
    return None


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
        self._setup, self._baseline, self.solver, self._monitor = setup, baseline, solver, monitor
        self._machine, self._update_times = (machine := setup.machine), update_times
        self._choices = [*(one_of(solver, len(own)) for own in setup.starts), *update_times]
        start = [
            solver.any_of(x for level, x in zip(levels, taken) if level >> i & 1)
            for word, levels, taken in zip(machine.words, setup.starts, self._choices)
            for i in range(len(word))
        ]
        given = [
            [int(i == own) for i in range(len(b))] for own, b in zip(baseline, self._update_times)
        ]
        self._paths = [
            Unrolled(solver, setup, start, b, monitor) for b in (self._update_times, given)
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
        """After a run that has the property: learn a way to know its end, or else look deeper."""
        nodes = [self._setup.watched[place] for place, _ in attempt.run_property.where]
        lessons = [self._learn(row, nodes) for row in ends]
        if any(new for new, _ in lessons):
            return
        if all(self._explains(attempt.run_property, trap) for _, trap in lessons):
            attempt.depth += attempt.depth // 3
            self.depth = self.depth if attempt.cyclic else attempt.depth
            return
        if attempt.cyclic:
            attempt.doubt = self._suspicious(attempt.run_property, attempt.depth)
            attempt.depth += attempt.depth // 3
        attempt.cyclic = True
        for node, row in itertools.product(nodes, ends.tolist()):
            yield from self._induce(node, row[node], attempt.depth // 2)

    def simulated(self, run_property: RunProperty) -> tuple[Array, Array]:
        """The solver's run, and the end of every node in it, and in its baseline if that counts."""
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
        circuit, words = self._machine.circuit, self._machine.words
        levels = [[level] if level >= 0 else [] for level in ends.tolist()]
        trap, new = sustained(circuit, known_bits(self._machine, levels)), False
        for bit in (bit for node in nodes for bit in words[node] if bit in trap):
            known = self._traps[bit, trap[bit]]
            part = frozenset(support(circuit, trap, bit).items())
            if not any(other <= part for other in known):
                known.add(part)
                new = True
        return new, trap

    def _explains(self, run_property: RunProperty, trap: PartialState) -> bool:
        """Whether being in a trap space is enough to have the property."""
        fits = []
        for place, values in run_property.where:
            word = self._machine.words[self._setup.watched[place]]
            whole = all(bit in trap for bit in word)
            levels = (v for v in values if v != MOVED and not v >> len(word))
            some = any(all(trap.get(b) != ~v >> i & 1 for i, b in enumerate(word)) for v in levels)
            if run_property.kind is Ending.WITHOUT:
                fits.append(not some and (whole or MOVED not in values))
            else:
                fits.append(whole and (some or run_property.kind is Ending.AS_BASELINE))
        return any(fits) if run_property.kind is Ending.WITHOUT else all(fits)

    def borne_out(self, run_property: RunProperty, depth: int, cyclic: bool) -> int:
        """The literal that says that the run's end is known, and has the property."""
        solver, parts, kind = self.solver, [], run_property.kind
        for place, values in run_property.where:
            held, moves = self._known(self._paths[0], place, depth, cyclic)
            levels = [value for value in values if value != MOVED and not value >> len(held)]
            if kind is Ending.AS_BASELINE:
                also_held, also_moves = self._known(self._paths[1], place, depth, cyclic)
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
        self, path: Unrolled, place: int, depth: int, cyclic: bool
    ) -> tuple[list[list[int]], int]:
        """Whether each bit of a watched node is known to end at 0 and at 1, and it to move."""
        solver, node = self.solver, self._setup.watched[place]
        word, half = self._machine.words[node], depth // 2
        held = [
            [
                solver.any_of(path.within(depth, sorted(c)) for c in self._traps[bit, v])
                for v in (0, 1)
            ]
            for bit in word
        ]
        if not cyclic:
            return held, FALSE
        closed = path.closes(self._cone(place), half, depth)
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

    def _cone(self, place: int) -> list[int]:
        marked = zip(self._setup.influences, self._machine.words)
        return [bit for mark, word in marked if mark >> place & 1 for bit in word]

    def _suspicious(self, run_property: RunProperty, depth: int) -> int:
        """The literal that says that the run's second half looks like a counterexample."""
        solver, half, looks = self.solver, depth // 2, []
        for place, values in run_property.where:
            word = self._machine.words[self._setup.watched[place]]
            moves = [
                path.moves(word, half, depth)
                for path in self._paths[: 1 + (run_property.kind is Ending.AS_BASELINE)]
            ]
            levels = [self._paths[0][depth][bit] for bit in word]
            if run_property.kind is Ending.AS_BASELINE:
                still = solver.same(levels, [self._paths[1][depth][bit] for bit in word])
                looks.append(solver.choose(moves[0], moves[1], solver.both(still, moves[1] ^ 1)))
            else:
                words = (constant_word(value, len(word)) for value in values if value != MOVED)
                at = solver.any_of(solver.same(levels, own) for own in words)
                looks.append(solver.choose(moves[0], int(MOVED in values), at))
        return solver.all_of(looks) ^ int(run_property.kind is not Ending.WITHOUT)

    @cached_property
    def _anywhere(self) -> Unrolled:
        """A run from any state of the trap space around the starts, under the same timing."""
        machine = self._machine
        trap = sustained(machine.circuit, known_bits(machine, self._setup.starts))
        part = Subcube(sum(1 << bit for bit in trap), sum(v << bit for bit, v in trap.items()))
        state = self.solver.state(machine, part)
        return Unrolled(self.solver, self._setup, state, self._update_times, self._monitor)

    def _induce(self, node: int, level: int, most: int) -> Generator[None]:
        """Try to show that what a node does for up to ``most`` substeps, it goes on doing."""
        period, word, solver = self._setup.period, self._machine.words[node], self.solver
        window = min(most, _LONGEST_WINDOW) // period * period
        facts = (
            [(bit, level >> i & 1) for i, bit in enumerate(word)] if level >= 0 else [(node, level)]
        )
        for subject, value in facts:
            if not window or level == UNKNOWN or (subject, value) in self._windows:
                continue
            path = self._anywhere
            if value == MOVED:
                before, after = path.moves(word, 0, window), path.moves(word, window, 2 * window)
            else:
                before = path.stays(subject, value, 0, window)
                after = path.stays(subject, value, window, window + period)
            if (yield from possible(solver, [solver.both(before, after ^ 1)], slices=4)) is False:
                self._windows[subject, value] = window
