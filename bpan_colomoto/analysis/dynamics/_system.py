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
from ..._support._words import OSCILLATES, STAR_CODE, counted, listed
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
    """A model with its machine: it encodes and decodes states. Get one from :func:`system_of`."""

    def __init__(self, net: Model) -> None:
        self.net = net
        #: The index of each node in the model's order.
        self.index = {node: i for i, node in enumerate(net.nodes)}
        #: The number of bits of a state. Fixed nodes have none.
        self.bits = sum(
            top.bit_length() for node, top in net.max_levels.items() if node not in net.fixed
        )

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
        """Translate a schedule that names every node into the form that engines take."""
        tracks = []
        for track in tracks_of(schedule):
            tracks.append([[self.index[node] for node in turn] for turn in track])
        return Timing.of(self.machine, tracks)

    def subcube(self, levels: Mapping[str, int]) -> Subcube | None:
        """Return the states that have the given levels; None if a fixed node rules them out."""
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
        """Translate initial states into a subcube, and the nodes limited to several levels."""
        single = {node: levels[0] for node, levels in starts.items() if len(levels) == 1}
        cube = self.subcube(single)
        assert cube is not None  # a fixed node starts at its fixed level
        choices = tuple(
            (self.index[node], levels)
            for node, levels in starts.items()
            if 1 < len(levels) <= self.net.max_levels[node]
        )
        return cube, choices

    def given_levels(self, state: Any, what: str) -> dict[str, int]:
        """Check a user's levels. ``...`` stands for the nodes that are not named or fixed."""
        net = self.net
        given = partial_state(net, state, what)
        if ... in given:
            default_level = given.pop(...)
            given = {node: default_level for node in net.nodes if node not in net.fixed} | given
        if isinstance(state, str):  # a stored state has a tuple of levels for each node
            for node, levels in given.items():
                if isinstance(levels, tuple) and len(levels) == 1:
                    given[node] = levels[0]
        return net.checked(given, what)

    def encode(self, state: Mapping[Any, int] | str) -> int:
        """Encode a whole state, in which fixed nodes may be left out."""
        net = self.net
        levels = self.given_levels(state, "The state")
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
        return [
            (node, word.start, (1 << len(word)) - 1, self.net.fixed.get(node, 0))
            for node, word in zip(self.net.nodes, self.machine.words)
        ]

    def decode(self, state: int) -> dict[str, int]:
        return {node: (state >> shift) & mask | fixed for node, shift, mask, fixed in self._fields}

    def phenotype(self, state: int, moved: int) -> dict[str, Any]:
        """Decode a state, with "*" for each node that has a bit in ``moved``."""
        return {
            node: OSCILLATES if (moved >> shift) & mask else (state >> shift) & mask | fixed
            for node, shift, mask, fixed in self._fields
        }

    def are_steady(self, rows: Array) -> Array:
        """Tell which states are fixed points of the rules themselves."""
        images = Simulator(self.machine, Timing.of(self.machine, [])).images(rows, Monitor())
        steady: Array = (images == rows).all(axis=1)
        return steady

    def levels(self, rows: Array, moved: Array | None = None) -> Array:
        """Decode states into a matrix with a row for each state and a column for each node.

        A node that has a bit in the same row of ``moved`` gets ``STAR_CODE``.
        """
        bits = bits_of(rows, self.bits)
        moved_bits = None if moved is None else bits_of(moved, self.bits)
        levels = np.empty((len(self.net.nodes), len(rows)), np.int16)
        for column, (_, shift, mask, fixed) in zip(levels, self._fields):
            column[:] = fixed
            width = mask.bit_length()
            for i in range(width):
                column |= bits[:, shift + i] << i
            if moved_bits is not None and width:
                column[moved_bits[:, shift : shift + width].any(axis=1)] = STAR_CODE
        return levels.T


class ScheduledSystem:
    """A system under a schedule: what results need in order to replay their states."""

    def __init__(self, system: System, schedule: Schedule) -> None:
        self.system = system
        self.schedule = schedule
        self.timing = system.timing(schedule.over(system.net))

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.system.machine, self.timing)

    def states(self, first: int, stride: int, count: int) -> list[Levels]:
        """Return ``count`` states, ``stride`` substeps apart, beginning with ``first``."""
        needed = count * (200 + 40 * len(self.system.net.nodes))
        advice = hint("substeps() streams them.", "Choose a schedule with a shorter period.")
        check_memory(needed, f"Listing {counted(count, 'state')}", advice)
        later = self.simulator.trace(first, stride, count - 1, Monitor())
        return [Levels(self.system.decode(state)) for state in (first, *later)]


def system_of(net: Model) -> System:
    """Return the system of a model. It is cached, so that many schedules share one encoding."""
    # Equal models may differ in their annotations, which a result's network must keep.
    return _cached_system(net, id(net.annotations) if net.annotations else 0)


@lru_cache(maxsize=8)
def _cached_system(net: Model, annotations_id: int) -> System:
    return System(net)
