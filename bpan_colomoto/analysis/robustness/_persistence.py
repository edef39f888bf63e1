"""Whether every schedule of a space has some phenotypes: a proof, or a schedule that loses them.

No schedule can leave a trap space, so each has an attractor inside it. If every attractor there has
one of the phenotypes, they occur under every schedule.

To find a schedule that loses them, members are simulated from states that reached them before. A
member under which no run reaches them is a suspect, and the solver decides it.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..._errors import LimitError
from ..._support._monitor import Monitor
from ..._support._switches import SWITCHES
from ...engines._jit import Array
from ...engines.proofs._any_order import Pattern, all_but, excluded_in_any_order
from ...engines.runs._properties import RunProperty
from ...engines.runs._runner import Runner
from ...engines.runs._setup import ALWAYS_DUE, known_bits
from ...model._trap_spaces import sustained
from ...schedules._checked_space import CheckedList
from ...schedules._schedule import Schedule
from ..spaces._binding import run_space_of
from ..spaces._run_space import RunGroup, RunSpace
from ..spaces._speed_runs import speed_choices
from ._part_search import Trap, first_example
from ._simulations import Example, random_states, reached_from, seconds_to_simulate, simplified
from ._turns import Steps, TimeShare, Turns

#: Each member is simulated from ever more seeds, until one of them reaches the phenotypes.
_SEED_COUNTS = (0, 1, 4, 16, 64)
_FIRST_BATCH = 256
_LAST_BATCH = 2**14
_RUNS_FOR_TRAPS = 1024
_TRAPS_FOR_ANY_ORDER = 32
_TRAPS_FOR_THE_SPACE = 3
_SECONDS_PER_SUSPECT = 0.5


class Persistence:
    """The searches for a proof that a target always occurs, and for a schedule that loses it."""

    def __init__(
        self,
        space: RunSpace,
        target: RunProperty,
        generator: np.random.Generator,
        monitor: Monitor,
        on_example: Callable[[Example], None] = lambda _: None,
    ) -> None:
        """``on_example`` is told of the examples of the target that the searches meet."""
        self._space = space
        self._reduced = space.reduced
        self._target = target
        self._on_example = on_example
        self._generator = generator
        self._monitor = monitor
        #: Rows of initial choices, the most promising first.
        self._seeds = np.zeros((0, len(space.reduced.nodes)), np.int32)
        #: Whether it is proved to occur under every schedule of the space, and of any order.
        self.always = False
        self.any_timing = False
        self.tried_any_timing = False
        #: A member under which it is proved to be absent.
        self.counterexample: Schedule | None = None

    @property
    def is_open(self) -> bool:
        """Whether neither a proof nor a counterexample is known."""
        return not self.always and self.counterexample is None

    def add_seeds(self, states: Array) -> None:
        """Take some states of an attractor that is in the target."""
        older = self._seeds[: _SEED_COUNTS[-1] * 3 // 4 - len(states)]
        self._seeds = np.concatenate([states, older])

    def proving(self) -> Steps:
        """Look for a trap space in which every attractor is in the target."""
        self.tried_any_timing = True
        traps = self._traps()
        setup = self._reduced.setup
        for trap in traps:
            if excluded_in_any_order(replace(setup, starts=trap), self._patterns(), self._monitor):
                self.always = self.any_timing = True
                return
        yield 0.01 + 1e-4 * len(traps) * setup.machine.bits
        if not self._space.fits_one_solver:
            return
        with Turns() as turns:
            for trap in traps[:_TRAPS_FOR_THE_SPACE]:
                turns.add(self._proving_within(trap), TimeShare())
            while (turn := turns.take_turn()) is not None:
                yield turn

    def _patterns(self) -> Iterator[Pattern]:
        """Yield patterns that together match the target."""
        indices = [index for index, _ in self._target.where]
        for ends in itertools.product(*(allowed for _, allowed in self._target.where)):
            yield tuple(zip(indices, ends))

    def _traps(self) -> list[Trap]:
        """Return trap spaces around attractors of the target, smallest first.

        Any schedule serves to reach those attractors, whether or not it is in the space.
        """
        setup = self._reduced.setup
        n_nodes = len(setup.starts)
        timed = set(setup.timed)
        choices = [speed_choices((1, 2, 3)) if i in timed else ALWAYS_DUE for i in range(n_nodes)]
        watching_all = replace(setup, watched=tuple(range(n_nodes)), update_choices=tuple(choices))
        rows = self._generator.integers(watching_all.radices, size=(_RUNS_FOR_TRAPS, 2 * n_nodes))
        rows[::2, :n_nodes] = np.resize(self._all_seeds(), (_RUNS_FOR_TRAPS // 2, n_nodes))
        rows[: _SEED_COUNTS[-1], n_nodes:] = 0  # these are synchronous
        ends = np.unique(Runner(watching_all).ends_of(rows, self._monitor), axis=0)
        ends = ends[self._target.matches(ends[:, setup.watched])]
        most_constant_first = np.argsort((ends < 0).sum(axis=1), kind="stable")
        traps = {}
        for row in ends[most_constant_first[:_TRAPS_FOR_ANY_ORDER]].tolist():
            constant = known_bits(setup.machine, [[end] if end >= 0 else [] for end in row])
            held = sustained(setup.machine.circuit, constant)
            nodes = zip(row, setup.machine.words, setup.starts)
            trap = tuple(
                (end,) if word and all(bit in held for bit in word) else levels
                for end, word, levels in nodes
            )
            traps[trap] = len(held)
        return sorted(traps, key=lambda trap: -traps[trap])

    def _proving_within(self, trap: Trap) -> Steps:
        """Exclude every other phenotype inside a trap space, unless one occurs there."""
        target = list(self._patterns())
        other = yield from first_example(self._space, target, None, self._monitor, trap=trap)
        if other is False:
            self.always = True

    def losing_in_order(self, on_part: Callable[[RunSpace], None]) -> Steps:
        """Decide every member, simplest first. A LimitError says that one cannot be decided."""
        for part in self._space.simplest_first():
            if not part.adds_schedules:
                continue
            on_part(part)
            (group,) = part.groups(None, 0)
            if not (yield from self._examine(group, part.count, math.inf)):
                raise LimitError("The solver cannot decide a schedule.")
            if self.counterexample is not None:
                return
        self.always = True

    def losing(self) -> Steps:
        """Examine ever more parts: every member of a small part, and draws from a large one."""
        cleared: set[int] = set()
        for scale in itertools.count():
            size = _FIRST_BATCH * 4**scale
            n_parts = 12 * (1 + scale)
            parts = list(itertools.islice(self._space.by_slowed_nodes(), n_parts + 1))
            for index, part in enumerate(parts[:n_parts]):
                if index in cleared:
                    continue
                draws = None if part.count <= 4 * size else size
                (group,) = part.groups(draws, int(self._generator.integers(2**32)))
                patience = _SECONDS_PER_SUSPECT * 2**scale
                decided = yield from self._examine(group, draws or part.count, patience)
                if self.counterexample is not None:
                    if len(cleared) < index:
                        # The row counts as decided now, so the rest must fit in this turn.
                        yield sum(self._simplify(self.counterexample, patience))
                    return
                if decided and draws is None:
                    cleared.add(index)
            if len(cleared) == len(parts):
                self.always = True
                return

    def _examine(
        self, group: RunGroup, count: int, patience: float
    ) -> Generator[float, None, bool]:
        """Look for a counterexample among a group's members. Return False at an undecided one."""
        first = 0
        size = _FIRST_BATCH
        simulate = partial(self._ends_in_group, group)
        while first < count:
            timings = group.part.timings(first, min(size, count - first), group.seed)
            suspects = np.arange(len(timings))
            had_suspects = False
            while True:
                suspects = suspects[~self._reached(simulate, timings[suspects])]
                yield seconds_to_simulate(group.runner, len(timings))
                if not len(suspects):
                    break
                schedule = group.part.schedule_at(
                    int(first + suspects[0]) * group.per_timing, group
                )
                occurs = yield from self._occurs_under(schedule, patience)
                if occurs is False:
                    self.counterexample = schedule
                if not occurs:
                    return occurs is False
                suspects = suspects[1:]
                had_suspects = True
            first += len(timings)
            if not had_suspects:
                size = min(4 * size, _LAST_BATCH)
        return True

    def _ends_in_group(self, group: RunGroup, states: Array, timings: Array) -> Array:
        return group.runner.ends_of(np.hstack([states, timings]), self._monitor)

    def _all_seeds(self) -> Array:
        missing = _SEED_COUNTS[-1] - len(self._seeds)
        return np.concatenate([self._seeds, random_states(self._reduced, missing, self._generator)])

    def _reached(self, simulate: Callable[[Array, Array], Array], candidates: Array) -> Array:
        """Tell under which candidate schedules a run from some seed ends in the target."""
        reached = np.zeros(len(candidates), bool)
        if not SWITCHES.first_phenotype_draws:
            return reached
        seeds = self._all_seeds()
        for first, last in itertools.pairwise(_SEED_COUNTS):
            left = np.flatnonzero(~reached)
            size = _LAST_BATCH // (last - first)
            for batch in (left[start : start + size] for start in range(0, len(left), size)):
                states = seeds[first:last]
                reached[batch] = reached_from(states, candidates[batch], simulate, self._target)
        return reached

    def _occurs_under(
        self, schedule: Schedule, patience: float
    ) -> Generator[float, None, bool | None]:
        """Decide whether one schedule has the target. Return None if that takes too long."""
        alone = run_space_of(CheckedList([schedule]), self._reduced)
        others = all_but(self._reduced.setup, self._target.where)
        found = yield from first_example(
            alone, others, self._generator, self._monitor, patience=patience
        )
        if not found:
            return found
        self.add_seeds(found.orbit)
        self._on_example(found)
        return True

    def _simplify(self, schedule: Schedule, patience: float) -> Steps:
        """Make nodes of the counterexample faster, and keep the result if it is proved too."""
        simulate = partial(self._space.candidate_ends, monitor=self._monitor)
        simpler = simplified(self._space, schedule, lambda rows: ~self._reached(simulate, rows))
        if simpler != schedule and (yield from self._occurs_under(simpler, patience)) is False:
            self.counterexample = simpler
