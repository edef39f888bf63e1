"""What a set of runs is made of, and the part of a machine that its read-outs depend on.

A *run* is a row of 2n choices: the place of each node's level among its starts, and then the place
of each node's update times among its choices.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...model._circuit import FALSE, Builder
from ...model._encodings import Machine
from ...model._trap_spaces import PartialState, sustained
from ...schedules._schedule import UpdateTimes

#: A draw takes one of the groups evenly, and then one of its entries evenly.
UpdateChoices = tuple[tuple[UpdateTimes, ...], ...]
EVERY_SUBSTEP: UpdateTimes = (1, (0,))
ALWAYS_DUE: UpdateChoices = ((EVERY_SUBSTEP,),)


@dataclass(frozen=True)
class RunSetup:
    """A machine, the nodes to watch, and the starts and update times that each may take."""

    machine: Machine
    #: The nodes whose ends are recorded.
    watched: tuple[int, ...]
    starts: tuple[tuple[int, ...], ...]
    update_choices: tuple[UpdateChoices, ...]
    #: Each node's place in the whole model, on which alone its draws depend.
    places: tuple[int, ...]

    @cached_property
    def update_times(self) -> list[list[UpdateTimes]]:
        """Each node's choices as one list."""
        return [list(itertools.chain(*offered)) for offered in self.update_choices]

    @cached_property
    def radices(self) -> list[int]:
        """How many values each choice of a run can take."""
        return [*map(len, self.starts), *map(len, self.update_times)]

    @cached_property
    def period(self) -> int:
        return math.lcm(
            *{modulus for offered in set(self.update_choices) for g in offered for modulus, _ in g}
        )

    @cached_property
    def timed(self) -> list[int]:
        """The nodes that can move, and so whose timing can matter."""
        outputs, words = self.machine.circuit.outputs, self.machine.words
        return [i for i, word in enumerate(words) if any(outputs[b] != 2 * b + 2 for b in word)]

    @cached_property
    def influences(self) -> list[int]:
        """For each node, a bit for each watched node that it can influence, itself included."""
        circuit, words = self.machine.circuit, self.machine.words
        reads = [0] * (1 + circuit.inputs)  # for each wire, a bit for each node
        for node, word in enumerate(words):
            reads[word.start + 1 : word.stop + 1] = [1 << node] * len(word)
        for a, b in circuit.gates:
            reads.append(reads[a >> 1] | reads[b >> 1])
        marks = [0] * len(words)
        for i, node in enumerate(self.watched):
            marks[node] |= 1 << i
        waiting = dict.fromkeys(self.watched)
        while waiting:
            del waiting[node := next(iter(waiting))]
            regulators = 0
            for bit in words[node]:
                regulators |= reads[circuit.outputs[bit] >> 1]
            while regulators:
                other = regulators.bit_length() - 1
                regulators ^= 1 << other
                if marks[node] & ~marks[other]:
                    marks[other] |= marks[node]
                    waiting[other] = None
        return marks


def known_bits(machine: Machine, starts: Sequence[Sequence[int]]) -> PartialState:
    """The bits of the nodes that have one start."""
    return {
        bit: levels[0] >> i & 1
        for word, levels in zip(machine.words, starts)
        if len(levels) == 1
        for i, bit in enumerate(word)
    }


def narrowed_setup(
    machine: Machine,
    watched: Sequence[int],
    starts: Sequence[tuple[int, ...]],
    pinned: Collection[int] = (),
) -> RunSetup:
    """The synchronous setup of the nodes that can influence the watched ones.

    A node that is pinned, or that can never leave its one start, is a constant to the others.
    """
    held = {bit for node in pinned for bit in machine.words[node]}
    still = sustained(machine.circuit, known_bits(machine, starts), held)
    gates = Builder()
    own = gates.variables(machine.bits)
    constant = {b for word in machine.words if all(b in still for b in word) for b in word}
    state = [still[bit] if bit in constant else own[bit] for bit in range(machine.bits)]
    image = gates.apply(machine.circuit, state)
    image = [own[bit] if bit in constant else image[bit] for bit in range(machine.bits)]

    owners = {bit + 1: node for node, word in enumerate(machine.words) for bit in word}
    kept, seen = set(watched), {FALSE}
    waiting = [image[bit] >> 1 for node in watched for bit in machine.words[node]]
    while waiting:
        if (wire := waiting.pop()) in seen:
            continue
        seen.add(wire)
        if wire not in owners:
            waiting += [operand >> 1 for operand in gates.wires[wire]]
        elif owners[wire] not in kept:
            kept.add(owners[wire])
            waiting += [image[bit] >> 1 for bit in machine.words[owners[wire]]]

    places = tuple(sorted(kept))
    bits = [bit for node in places for bit in machine.words[node]]
    ends = [0, *itertools.accumulate(len(machine.words[node]) for node in places)]
    small = Machine(
        gates.freeze([own[bit] for bit in bits], [image[bit] for bit in bits]),
        tuple(itertools.starmap(range, itertools.pairwise(ends))),
        tuple(machine.tops[node] for node in places),
    )
    rank = {node: i for i, node in enumerate(places)}
    return RunSetup(
        small,
        tuple(rank[node] for node in watched),
        tuple(starts[node] for node in places),
        (ALWAYS_DUE,) * len(places),
        places,
    )
