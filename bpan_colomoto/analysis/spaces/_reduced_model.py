"""A model with its initial states, reduced to the nodes that can influence the read-outs."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._errors import unconfirmed
from ..._support._monitor import Monitor
from ..._support._words import OSCILLATES
from ...engines._jit import Array
from ...engines._simulation import Simulator
from ...engines.runs._properties import Ending, RunProperty
from ...engines.runs._runner import MOVED, UNKNOWN, Runner
from ...engines.runs._setup import (
    ALWAYS_DUE,
    EVERY_SUBSTEP,
    RunSetup,
    UpdateChoices,
    narrowed_setup,
)
from ...model._model import MAX_LEVEL, Levels, Model
from ...model._percolation import Percolation, percolation_from
from ...model._starts import Starts, overruled_note, starts_of
from ...model._where import Where, matches_where, values_of
from ...schedules._block_parallel import BlockParallel
from ...schedules._schedule import Schedule, UpdateTimes, update_times_of
from ..dynamics._system import System, system_of

#: A level that no node has.
_NO_LEVEL = MAX_LEVEL + 1
#: Stands for the level of every read-out in a run that closed no cycle.
UNCLOSED = "?"
#: What users read for the engine's codes.
MARKS = {MOVED: OSCILLATES, UNKNOWN: UNCLOSED}

#: The end of each read-out: a level, "*" or "?".
FateKey = tuple[int | str, ...]


class Run(NamedTuple):
    """One run. A node that ``start`` leaves out is at the first of its initial levels."""

    start: Mapping[str, int]
    schedule: Schedule


class ReducedModel:
    """The part of a system that can influence the read-outs, in names and in bits."""

    def __init__(
        self,
        system: System,
        starts: Starts,
        readouts: Sequence[str],
        pinned: Mapping[str, int],
        model: Model | None = None,
        setup: RunSetup | None = None,
    ) -> None:
        """``pinned`` nodes are held as fixed ones are, so that mutants can share one system.

        ``model`` is the user's, if the system has more nodes. Those are updated at every substep.
        ``setup`` is the reduction, if it is known already.
        """
        self.system = system
        self.readouts = tuple(readouts)
        self.pinned = pinned
        self.starts = starts | {node: (level,) for node, level in pinned.items()}
        self.notes = overruled_note(starts)
        self.model = model or system.net
        self.setup = setup or self._setup([system.index[node] for node in readouts])
        #: The nodes of the setup.
        self.nodes = [system.net.nodes[i] for i in self.setup.indices]
        # A fixed node has no bits, so the engine gives it the level 0.
        self._offsets = [system.net.fixed.get(node, 0) for node in readouts]

    def _setup(self, watched: list[int]) -> RunSetup:
        pinned = [self.system.index[node] for node in self.pinned]
        return narrowed_setup(self.system.machine, watched, [*self.starts.values()], pinned)

    def on(self, readouts: Sequence[str]) -> ReducedModel:
        """Return the same model and initial states, with other read-outs."""
        if tuple(readouts) == self.readouts:
            return self
        return ReducedModel(self.system, self.starts, readouts, self.pinned, self.model)

    def from_start(self, start: Mapping[str, int]) -> ReducedModel:
        """Return the same nodes, from one of the initial states."""
        starts: Starts = {node: (start.get(node, ks[0]),) for node, ks in self.starts.items()}
        setup = replace(self.setup, starts=tuple(starts[node] for node in self.nodes))
        return ReducedModel(self.system, starts, self.readouts, self.pinned, self.model, setup)

    def each_start(self) -> Iterator[dict[str, int]]:
        """Yield the initial states of the kept nodes."""
        for levels in itertools.product(*self.setup.starts):
            yield dict(zip(self.nodes, levels))

    @cached_property
    def start_count(self) -> int:
        """How many initial states differ on the nodes that matter."""
        return math.prod(map(len, self.setup.starts))

    @cached_property
    def net(self) -> Model:
        """The model in which the pinned and the dropped nodes are fixed at their first levels."""
        kept = set(self.nodes).difference(self.pinned, self.system.net.fixed)
        dropped = {node: levels[0] for node, levels in self.starts.items() if node not in kept}
        return replace(self.system.net, fixed=Levels(dropped))

    @cached_property
    def forced(self) -> Percolation:
        """What percolation proves from the initial states, under any timing."""
        return percolation_from(self.net, self.starts)

    def runner(self, update_choices: Iterable[UpdateChoices]) -> Runner:
        return Runner(replace(self.setup, update_choices=tuple(update_choices)))

    def completed(self, schedule: Schedule) -> Schedule:
        """Return a schedule in which any node that is not named is updated at every substep."""
        return schedule if isinstance(schedule, BlockParallel) else schedule.over(self.model)

    def update_times(self, schedule: Schedule) -> list[UpdateTimes]:
        """Return when each kept node is updated under a schedule."""
        update_times = update_times_of(self.completed(schedule))
        return [update_times.get(node, EVERY_SUBSTEP) for node in self.nodes]

    def under(self, schedule: Schedule) -> Runner:
        return self.runner(((times,),) for times in self.update_times(schedule))

    def choices_of(self, schedules: Sequence[Schedule]) -> tuple[list[UpdateChoices], Array]:
        """Return the update times that some schedules give each node, and a timing for each."""
        choices: list[UpdateChoices] = []
        columns = []
        for node_times in zip(*map(self.update_times, schedules)):
            indices = {times: i for i, times in enumerate(dict.fromkeys(node_times))}
            choices.append((tuple(indices),))
            columns.append([indices[times] for times in node_times])
        return choices, np.array(columns).T

    def start_choices(self, start: Mapping[str, int]) -> list[int]:
        """Return an initial state as the engine's choices."""
        nodes = zip(self.nodes, self.setup.starts)
        return [levels.index(start[node]) if node in start else 0 for node, levels in nodes]

    def start_of(self, row: Array) -> dict[str, int]:
        """Return the initial state of the engine's row of choices."""
        nodes = zip(self.nodes, self.setup.starts, row.tolist())
        return {node: levels[choice] for node, levels, choice in nodes}

    def whole_start(self, start: Mapping[str, int]) -> dict[str, int]:
        return {node: start.get(node, self.starts[node][0]) for node in self.model.nodes}

    def ends(self, runs: Sequence[Run], monitor: Monitor) -> Array:
        update_choices, timings = self.choices_of([run.schedule for run in runs])
        starts = np.array([self.start_choices(run.start) for run in runs])
        return self.runner(update_choices).ends_of(np.hstack([starts, timings]), monitor)

    def fate(self, ends: Sequence[int]) -> FateKey:
        """Return a row of the engine's ends as users read it."""
        return tuple([MARKS.get(code) or code + at for code, at in zip(ends, self._offsets)])

    def levels(self, ends: Array) -> Array:
        """Return rows of the engine's ends, with the levels of the fixed read-outs put in."""
        return np.where(ends < 0, ends, ends + np.array(self._offsets, np.int16))

    def run_property(self, kind: Ending, where: Mapping[str, Any]) -> RunProperty:
        """Return a property of the runs in the engine's terms."""

        def code(index: int, level: Any) -> int:
            if level == OSCILLATES:
                return MOVED
            return level - self._offsets[index] if level >= self._offsets[index] else _NO_LEVEL

        conditions = []
        for node, wanted in where.items():
            index = self.readouts.index(node)
            conditions.append((index, tuple(code(index, level) for level in values_of(wanted))))
        return RunProperty(kind, tuple(conditions))

    def whole_run(self, run: Run) -> tuple[Simulator, int]:
        """Return a simulator of the whole machine, pinned nodes held, and the initial state."""
        system = self.system
        timing = system.timing(self.completed(run.schedule))
        held = {bit for node in self.pinned for bit in system.machine.words[system.index[node]]}
        start = system.subcube(self.whole_start(run.start))
        assert start is not None
        return Simulator(system.machine, timing.without(held)), start.value

    def end_of(self, run: Run, monitor: Monitor) -> tuple[Simulator, int, int]:
        """Simulate the whole machine, so that a fault in the reduction does not confirm itself.

        The simulator shares no code with the runs engine or the prover. The dropped nodes may
        close no cycle soon, so it goes on until the kept ones do. Return the simulator, a state
        on that cycle, and the bits that change on it.
        """
        simulator, start = self.whole_run(run)
        end = simulator.end_of_part(start, self.kept_bits, self.period_of(run.schedule), monitor)
        return simulator, *end

    def replayed(self, run: Run, monitor: Monitor) -> FateKey:
        """Return the fate that :meth:`end_of` finds."""
        _, state, moved = self.end_of(run, monitor)
        phenotype = self.system.phenotype(state, moved)
        return tuple(phenotype[node] for node in self.readouts)

    def confirm(self, run: Run, where: Where, monitor: Monitor, negated: bool = False) -> None:
        """Replay a run that the engines say ends with ``where``, or if ``negated`` without it."""
        if matches_where(dict(zip(self.readouts, self.replayed(run, monitor))), where) == negated:
            raise unconfirmed(run)

    @cached_property
    def kept_bits(self) -> int:
        """The bits of the kept nodes in the whole machine."""
        return sum(self.system.machine.masks[index] for index in self.setup.indices)

    def period_of(self, schedule: Schedule) -> int:
        """Return after how many substeps the updates of the kept nodes repeat."""
        return math.lcm(*(modulus for modulus, _ in self.update_times(schedule)))


class WholeModel(ReducedModel):
    """A model from which nothing is dropped, so that its runs serve any of its mutants."""

    def _setup(self, watched: list[int]) -> RunSetup:
        starts = tuple(self.starts.values())
        indices = tuple(range(len(self.starts)))
        due = (ALWAYS_DUE,) * len(indices)
        return RunSetup(self.system.machine, tuple(watched), starts, due, indices)


def reduced_mutant(
    net: Model, mutation: Mapping[str, Any] | str, initial: Any, readouts: Sequence[str]
) -> ReducedModel:
    """Reduce a mutant. One that only fixes free nodes shares the wild type's system."""
    mutant = net.fix(mutation)
    pinned = {n: level for n, level in mutant.fixed.items() if net.fixed.get(n) != level}
    if mutant.circuit is net.circuit and pinned.keys().isdisjoint(net.fixed):
        return ReducedModel(system_of(net), starts_of(net, initial), readouts, pinned)
    return ReducedModel(System(mutant), starts_of(mutant, initial), readouts, {})
