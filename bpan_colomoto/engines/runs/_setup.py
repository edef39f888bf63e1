"""What a set of runs is made of, and the part of a machine that its read-outs depend on.

A *run* is a row of 2n choices: the index of each node's level among its initial levels, and then
the index of each node's update times among its choices.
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
    """A machine, the nodes to watch, and the initial levels and update times that each may take."""

    machine: Machine
    #: The nodes whose ends are recorded.
    watched: tuple[int, ...]
    starts: tuple[tuple[int, ...], ...]
    update_choices: tuple[UpdateChoices, ...]
    #: Each node's index in the whole model, on which alone its draws depend.
    indices: tuple[int, ...]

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
        groups = itertools.chain(*set(self.update_choices))
        return math.lcm(*{modulus for group in groups for modulus, _ in group})

    @cached_property
    def timed(self) -> list[int]:
        """The nodes that can change, and so whose timing can matter."""
        outputs = self.machine.circuit.outputs
        words = self.machine.words
        return [i for i, word in enumerate(words) if any(outputs[b] != 2 * b + 2 for b in word)]

    @cached_property
    def influences(self) -> list[int]:
        """For each node, a bit for each watched node that it can influence, itself included."""
        circuit = self.machine.circuit
        words = self.machine.words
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
            node = next(iter(waiting))
            del waiting[node]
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
    """Return the bits of the nodes that have one initial level."""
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
    """Return the synchronous setup of the nodes that can influence the watched ones.

    A node that is pinned, or that can never leave its initial level, is a constant to the others.
    """
    held = {bit for node in pinned for bit in machine.words[node]}
    still = sustained(machine.circuit, known_bits(machine, starts), held)
    gates = Builder()
    variables = gates.variables(machine.bits)
    constant = {b for word in machine.words if all(b in still for b in word) for b in word}
    state = [still[bit] if bit in constant else variables[bit] for bit in range(machine.bits)]
    image = gates.apply(machine.circuit, state)
    image = [variables[bit] if bit in constant else image[bit] for bit in range(machine.bits)]

    owners = {bit + 1: node for node, word in enumerate(machine.words) for bit in word}
    kept = set(watched)
    seen = {FALSE}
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

    indices = tuple(sorted(kept))
    bits = [bit for node in indices for bit in machine.words[node]]
    ends = [0, *itertools.accumulate(len(machine.words[node]) for node in indices)]
    small = Machine(
        gates.freeze([variables[bit] for bit in bits], [image[bit] for bit in bits]),
        tuple(itertools.starmap(range, itertools.pairwise(ends))),
        tuple(machine.tops[node] for node in indices),
    )
    rank = {node: i for i, node in enumerate(indices)}
    return RunSetup(
        small,
        tuple(rank[node] for node in watched),
        tuple(starts[node] for node in indices),
        (ALWAYS_DUE,) * len(indices),
        indices,
    )
