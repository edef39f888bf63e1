"""The translation between names and levels, and the integers that engines take."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..._errors import ModelError
from ..._support._hints import hint
from ..._support._memory import check_memory
from ..._support._monitor import Monitor
from ..._support._words import MOVES, STAR_CODE, counted, listed
from ...adapters.tools._bdd import with_fewer_gates
from ...engines._jit import Array
from ...engines._simulation import Simulator
from ...engines._states import Choices, Subcube, bits_of
from ...engines._timing import Timing
from ...model._encodings import Machine, machine_of
from ...model._model import Levels, Model
from ...model._starts import Starts, partial_state
from ...model._trap_spaces import settled
from ...schedules._schedule import Schedule, tracks_of


class System:
    """A network with its machine. Get one from :func:`system_of`."""

    def __init__(self, net: Model) -> None:
        self.net = net
        self.index = {node: i for i, node in enumerate(net.nodes)}
        self.bits = sum(top.bit_length() for n, top in net.max_levels.items() if n not in net.fixed)

    @cached_property
    def machine(self) -> Machine:
        machine = machine_of(self.net)
        return replace(machine, circuit=with_fewer_gates(machine.circuit))

    @cached_property
    def settled(self) -> System:
        """The system with the same attractors, in which nodes that end up constant are fixed."""
        net = settled(self.net)
        return self if net is self.net else System(net)

    def timing(self, schedule: Schedule) -> Timing:
        """The timing of a schedule that names every node."""
        tracks = [[[self.index[n] for n in turn] for turn in t] for t in tracks_of(schedule)]
        return Timing.of(self.machine, tracks)

    def subcube(self, levels: Mapping[str, int]) -> Subcube | None:
        """The states that have some checked levels; None if a fixed node rules them out."""
        mask = value = 0
        for node, level in levels.items():
            word = self.machine.words[self.index[node]]
            if self.net.fixed.get(node, level) != level:
                return None
            if word:
                mask |= (1 << word.stop) - (1 << word.start)
                value |= level << word.start
        return Subcube(mask, value)

    def region(self, starts: Starts) -> tuple[Subcube, Choices]:
        """The starts as engines take them."""
        cube = self.subcube({node: own[0] for node, own in starts.items() if len(own) == 1})
        assert cube is not None  # a fixed node starts at its fixed level
        tops = self.net.max_levels
        return cube, tuple(
            (self.index[node], own) for node, own in starts.items() if 1 < len(own) <= tops[node]
        )

    def given_levels(self, state: Any, what: str) -> dict[str, int]:
        """A user's levels, checked. ``...`` stands for the nodes that are not named or fixed."""
        net, given = self.net, partial_state(self.net, state, what)
        if ... in given:
            given = (
                dict.fromkeys((n for n in net.nodes if n not in net.fixed), given.pop(...)) | given
            )
        if isinstance(state, str):  # a stored state has a choice of levels
            given = {n: v[0] if isinstance(v, tuple) and not v[1:] else v for n, v in given.items()}
        return net.checked(given, what)

    def encode(self, state: Mapping[Any, int] | str) -> int:
        """A whole state, in which fixed nodes may be left out."""
        net, levels = self.net, self.given_levels(state, "The state")
        if (cube := self.subcube(levels)) is None:
            node = next(n for n, level in levels.items() if net.fixed.get(n, level) != level)
            raise ModelError(
                f"The state gives {node} the level {levels[node]}, but it is fixed at "
                f"{net.fixed[node]}."
            )
        if cube.mask != (1 << self.bits) - 1:
            missing = [node for node in net.nodes if node not in levels and node not in net.fixed]
            raise ModelError(f"The state gives no level to {listed(missing)}.")
        return cube.value

    @cached_property
    def _fields(self) -> list[tuple[str, int, int, int]]:
        """Each node, with the shift and the mask of its word, and its level if it is fixed."""
        words = zip(self.net.nodes, self.machine.words)
        return [(n, w.start, (1 << len(w)) - 1, self.net.fixed.get(n, 0)) for n, w in words]

    def decode(self, state: int) -> dict[str, int]:
        return {node: state >> at & mask | fixed for node, at, mask, fixed in self._fields}

    def phenotype(self, state: int, moved: int) -> dict[str, Any]:
        """The levels of a state, with "*" for each node that has a bit in ``moved``."""
        return {
            node: MOVES if moved >> at & mask else state >> at & mask | fixed
            for node, at, mask, fixed in self._fields
        }

    def are_steady(self, rows: Array) -> Array:
        """Which states are fixed points of the rules themselves."""
        images = Simulator(self.machine, Timing.of(self.machine, [])).images(rows, Monitor())
        steady: Array = (images == rows).all(axis=1)
        return steady

    def levels(self, rows: Array, moved: Array | None = None) -> Array:
        """A matrix with a row for each state and a column for each node."""
        bits = bits_of(rows, self.bits)
        moves = None if moved is None else bits_of(moved, self.bits)
        levels = np.empty((len(self.net.nodes), len(rows)), np.int16)
        for column, (_, at, mask, fixed) in zip(levels, self._fields):
            column[:] = fixed
            for i in range(mask.bit_length()):
                column |= bits[:, at + i] << i
            if moves is not None and mask:
                column[moves[:, at : at + mask.bit_length()].any(axis=1)] = STAR_CODE
        return levels.T


class ScheduledSystem:
    """A system under a schedule: what results need in order to replay their states."""

    def __init__(self, system: System, schedule: Schedule) -> None:
        self.system, self.schedule = system, schedule
        self.timing = system.timing(schedule.over(system.net))

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.system.machine, self.timing)

    def states(self, first: int, stride: int, count: int) -> list[Levels]:
        """``count`` states, ``stride`` substeps apart, from ``first`` on."""
        needed = count * (200 + 40 * len(self.system.net.nodes))
        advice = hint("substeps() streams them.", "Choose a schedule with a shorter period.")
        check_memory(needed, f"Listing {counted(count, 'state')}", advice)
        later = self.simulator.trace(first, stride, count - 1, Monitor())
        return [Levels(self.system.decode(state)) for state in (first, *later)]


@lru_cache(maxsize=8)
def system_of(net: Model) -> System:
    """The system of a network, kept so that many schedules share one encoding."""
    return System(net)
