"""Proving a claim about every run of a setup, or finding the run that refutes it.

The solver looks for a run whose end, after some substeps, is not yet known to bear the claim out.
If there is none, the claim is proved. Otherwise that run is simulated. It is a counterexample, or
it teaches a new way to know an end, or more substeps are needed.

Three things make an end known. The run is in a trap space that holds the bit. Or it has closed a
cycle. Or the bit has kept its value, or kept moving, so long that by induction it always will.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..._support._monitor import Watch
from ...model._circuit import FALSE, constant_word
from ...model._trap_spaces import Cube, support, sustained
from .._jit import Array
from .._states import Subcube
from ..runs._properties import Claim, Ending
from ..runs._runner import MOVED, UNKNOWN, Runner
from ..runs._setup import Setup, start_cube
from ..sat._solver import Solver
from ._paths import Unrolled, one_of

#: Works in slices. It returns the run that refutes its claim, or None once the claim is proved.
Attempt = Generator[None, None, Array | None]
#: Confines the beats of the nodes to those that occur together in a space.
Restriction = Callable[[Solver, list[list[int]]], None]

_FIRST_DEPTH = 12
_LONGEST_WINDOW = 300


class Prover:
    """One solver that holds every run of a setup, and what has been learnt about their ends.

    ``restrict`` may admit runs that are no member of the space, but must never drop a member.
    ``_traps`` and ``_windows`` hold for every run, so all attempts share them.
    """

    def __init__(
        self,
        setup: Setup,
        baseline: Sequence[int],
        restrict: Restriction,
        solver: Solver,
        watch: Watch,
    ) -> None:
        self._setup, self._baseline, self._solver, self._watch = setup, baseline, solver, watch
        self._machine = machine = setup.machine
        self._choices = [one_of(solver, radix) for radix in setup.radices]
        self._beats = self._choices[len(machine.words) :]
        restrict(solver, self._beats)
        start = [
            solver.any_of(x for level, x in zip(levels, taken) if level >> i & 1)
            for word, levels, taken in zip(machine.words, setup.starts, self._choices)
            for i in range(len(word))
        ]
        given = [[int(i == own) for i in range(len(b))] for own, b in zip(baseline, self._beats)]
        self._paths = [Unrolled(solver, setup, start, b, watch) for b in (self._beats, given)]
        #: The trap spaces known to hold each bit at each value.
        self._traps: dict[tuple[int, int], set[frozenset[tuple[int, int]]]] = defaultdict(set)
        #: By bit and value, or by node and MOVED: a number of substeps after which that lasts.
        self._windows: dict[tuple[int, int], int] = {}
        self._depth = _FIRST_DEPTH

    @cached_property
    def _simulator(self) -> Runner:
        return Runner(replace(self._setup, watched=tuple(range(len(self._machine.words)))))

    def attempt(self, claim: Claim) -> Attempt:
        """Work on one claim, and yield between the solver's slices.

        The loop is sound because of two things. ``_borne_out`` holds only of runs whose end is
        certain and fits the claim, at any depth and whatever has been learnt. So if no run can fail
        it, the claim is proved. And a run is returned only once simulating it has refuted the
        claim. All else only chooses what to learn next, or how deep to look.
        """
        depth, cyclic = self._depth, False
        nodes = [self._setup.watched[place] for place, _ in claim.where]
        while True:
            unknown = self._borne_out(claim, depth, cyclic) ^ 1
            if not (yield from self._possible(unknown)):
                return None
            run, ends = self._simulated(claim)
            if self._refutes(claim, ends):
                return run
            lessons = [self._learn(row, nodes) for row in ends]
            if any(new for new, _ in lessons):
                continue
            if all(self._explains(claim, trap) for _, trap in lessons):
                depth += depth // 3
                self._depth = depth if not cyclic else self._depth
                continue
            if cyclic:
                if (yield from self._possible(self._suspicious(claim, depth), slices=2)):
                    run, ends = self._simulated(claim)
                    if self._refutes(claim, ends):
                        return run
                depth += depth // 3
            cyclic = True
            for node, row in itertools.product(nodes, ends.tolist()):
                yield from self._induce(node, row[node], depth // 2)

    def _possible(
        self, literal: int, slices: int | None = None
    ) -> Generator[None, None, bool | None]:
        """Whether a literal can hold; None if that many slices do not tell."""
        for _ in itertools.count() if slices is None else range(slices):
            yield
            if (answer := self._solver.attempt(literal)) is not None:
                return answer
        return None

    def _simulated(self, claim: Claim) -> tuple[Array, Array]:
        """The solver's run, and the end of every node in it, and in its baseline if that counts."""
        run = [self._solver.value(taken).bit_length() - 1 for taken in self._choices]
        runs = [run]
        if claim.kind is Ending.AS_BASELINE:
            runs.append([*run[: len(self._beats)], *self._baseline])
        return np.array(run), self._simulator.ends_of(np.array(runs), self._watch)

    def _refutes(self, claim: Claim, ends: Array) -> bool:
        watched = ends[:, self._setup.watched]
        return bool(claim.broken(watched[:1], watched[-1:])[0])

    def _learn(self, ends: Array, nodes: Sequence[int]) -> tuple[bool, Cube]:
        """Note the trap spaces that hold these nodes in an attractor. Say whether one is new."""
        circuit, words = self._machine.circuit, self._machine.words
        levels = [[level] if level >= 0 else [] for level in ends.tolist()]
        trap, new = sustained(circuit, start_cube(self._machine, levels)), False
        for bit in (bit for node in nodes for bit in words[node] if bit in trap):
            known = self._traps[bit, trap[bit]]
            cube = frozenset(support(circuit, trap, bit).items())
            if not any(other <= cube for other in known):
                known.add(cube)
                new = True
        return new, trap

    def _explains(self, claim: Claim, trap: Cube) -> bool:
        """Whether being in a trap space is enough to bear the claim out."""
        if claim.kind is not Ending.AS_BASELINE:
            return cube_proves(self._setup, claim, trap)
        words = (self._machine.words[self._setup.watched[place]] for place, _ in claim.where)
        return all(bit in trap for word in words for bit in word)

    def _borne_out(self, claim: Claim, depth: int, cyclic: bool) -> int:
        """The literal that says that the run's end is known, and fits the claim."""
        solver, parts = self._solver, []
        for place, level in claim.where:
            held, moves = self._known(self._paths[0], place, depth, cyclic)
            if claim.kind is Ending.AS_BASELINE:
                also_held, also_moves = self._known(self._paths[1], place, depth, cyclic)
                agree = (solver.any_of(map(solver.both, a, b)) for a, b in zip(held, also_held))
                parts.append(solver.either(solver.all_of(agree), solver.both(moves, also_moves)))
            elif level == MOVED:
                still = solver.all_of(map(solver.any_of, held))
                parts.append(moves if claim.kind is Ending.WITH else still)
            elif level >> len(held):
                parts.append(int(claim.kind is not Ending.WITH))
            elif claim.kind is Ending.WITH:
                parts.append(solver.all_of(at[level >> i & 1] for i, at in enumerate(held)))
            else:
                others = (at[~level >> i & 1] for i, at in enumerate(held))
                parts.append(solver.either(moves, solver.any_of(others)))
        return solver.any_of(parts) if claim.kind is Ending.WITHOUT else solver.all_of(parts)

    def _known(
        self, path: Unrolled, place: int, depth: int, cyclic: bool
    ) -> tuple[list[list[int]], int]:
        """Whether each bit of a watched node is known to end at 0 and at 1, and it to move."""
        solver, node = self._solver, self._setup.watched[place]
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

    def _suspicious(self, claim: Claim, depth: int) -> int:
        """The literal that says that the run's second half looks like a counterexample."""
        solver, half, looks = self._solver, depth // 2, []
        for place, level in claim.where:
            word = self._machine.words[self._setup.watched[place]]
            moves = [
                path.moves(word, half, depth)
                for path in self._paths[: 1 + (claim.kind is Ending.AS_BASELINE)]
            ]
            levels = [self._paths[0][depth][bit] for bit in word]
            if claim.kind is Ending.AS_BASELINE:
                still = solver.same(levels, [self._paths[1][depth][bit] for bit in word])
                looks.append(solver.choose(moves[0], moves[1], solver.both(still, moves[1] ^ 1)))
            elif level == MOVED:
                looks.append(moves[0])
            else:
                looks.append(
                    solver.both(moves[0] ^ 1, solver.same(levels, constant_word(level, len(word))))
                )
        return solver.all_of(looks) ^ int(claim.kind is not Ending.WITHOUT)

    @cached_property
    def _anywhere(self) -> Unrolled:
        """A run from any state of the trap space around the starts, under the same timing."""
        machine = self._machine
        trap = sustained(machine.circuit, start_cube(machine, self._setup.starts))
        cube = Subcube(sum(1 << bit for bit in trap), sum(v << bit for bit, v in trap.items()))
        state = self._solver.state(machine, cube)
        return Unrolled(self._solver, self._setup, state, self._beats, self._watch)

    def _induce(self, node: int, level: int, most: int) -> Generator[None]:
        """Try to show that what a node does for up to ``most`` substeps, it goes on doing."""
        period, word, solver = self._setup.period, self._machine.words[node], self._solver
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
            if (yield from self._possible(solver.both(before, after ^ 1), slices=4)) is False:
                self._windows[subject, value] = window


def cube_proves(setup: Setup, claim: Claim, cube: Cube) -> bool:
    """Whether a claim holds of all runs that end within a cube."""
    fits = []
    for place, level in claim.where:
        word = setup.machine.words[setup.watched[place]]
        whole = all(bit in cube for bit in word)
        if claim.kind is Ending.AS_BASELINE or level == MOVED:
            fits.append(whole and claim.kind is not Ending.WITH)
            continue
        differs = level >> len(word) or any(
            cube.get(b) == ~level >> i & 1 for i, b in enumerate(word)
        )
        fits.append(bool(differs) if claim.kind is Ending.WITHOUT else whole and not differs)
    return any(fits) if claim.kind is Ending.WITHOUT else all(fits)
