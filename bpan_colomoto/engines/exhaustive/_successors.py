"""The table of every state's successor.

Layout: the step's circuit runs bit-sliced on a *page* of 2,048 states at a time. A register is a
row of 64 words, whose word c has in bit j the value for state ``64 * j + c`` of the page. Registers
0 to 31 receive the outputs. Transposing their bits then leaves, in register j, 64 consecutive
entries of the table. The circuit is data, so one compiled kernel serves every model.

An entry has ``IMPOSSIBLE`` set if its index encodes a level that some node does not have.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._errors import LimitError
from ..._support._hints import fix_inputs, hint
from ..._support._memory import check_memory
from ..._support._monitor import Monitor
from ..._support._parallel import cores, in_order, threads
from ..._support._switches import SWITCHES
from ..._support._words import duration, number
from ...model._circuit import TRUE, Builder, Circuit
from ...model._encodings import Machine
from .._jit import Array, inlined, kernel
from .._simulation import Simulator
from .._states import rows_of_words
from .._timing import Timing, check_period, step_circuit, unrolled_size
from .._vectors import WIDTH, and_rows, swap_bits

MAX_BITS = 30
IMPOSSIBLE = np.uint32(2 << MAX_BITS)

_PAGE = 32 * WIDTH
_ZERO = 32  # the register of the constant; those of the inputs follow
_PATTERNS = (0xAAAAAAAA, 0xCCCCCCCC, 0xF0F0F0F0, 0xFF00FF00, 0xFFFF0000)
_MAX_SECONDS = 6 * 3600


@inlined
def _load_page_inputs(registers: Array) -> None:
    """Load the lowest 11 bits of the states, which are the same on every page."""
    for c in range(WIDTH):
        for bit in range(6):
            registers[_ZERO + 1 + bit, c] = -(c >> bit & 1)
        for bit in range(5):
            registers[_ZERO + 7 + bit, c] = _PATTERNS[bit]


@inlined
def _transpose(registers: Array) -> None:
    """Transpose the 32 × 32 bit matrix in each column of the first 32 registers."""
    for level in range(5):
        shift = 1 << level
        for row in range(32):
            if not row & shift:
                swap_bits(registers, row, shift, ~_PATTERNS[level])


@kernel
def _fill(program: Array, size: int, bits: int, table: Array, start: int, stop: int) -> None:
    """Fill ``table[start:stop]``, a whole number of pages, using ``size`` registers."""
    buffer = np.zeros((size + 1) * WIDTH, np.uint32)
    skip = -np.int64(buffer.ctypes.data) % 64 // 4  # align to a cache line
    registers = buffer[skip : skip + size * WIDTH].reshape(size, WIDTH)
    pages = table.reshape(-1, WIDTH)
    _load_page_inputs(registers)
    for first in range(start, stop, _PAGE):
        for bit in range(11, bits):
            constant = 2 * _ZERO + (first >> bit & 1)
            and_rows(registers, _ZERO + 1 + bit, constant, constant)
        for g in range(len(program)):
            and_rows(registers, program[g, 0], program[g, 1], program[g, 2])
        _transpose(registers)
        for row in range(32):
            for c in range(WIDTH):
                pages[first // WIDTH + row, c] = registers[row, c]


def _allocate_registers(circuit: Circuit) -> tuple[Array, int]:
    """Compile a circuit to rows of (target register, literal, literal), and count the registers.

    A register is reused after its last read.
    """
    first = circuit.inputs + 1
    last_read = {}
    for wire, operands in enumerate(circuit.gates, first):
        for literal in operands:
            last_read[literal >> 1] = wire
    last_read |= {literal >> 1: -1 for literal in circuit.outputs}
    register = [_ZERO + wire for wire in range(first)]
    size = _ZERO + max(first, 12)
    free = []
    program = []

    def in_registers(literal: int) -> int:
        return 2 * register[literal >> 1] | literal & 1

    for wire, (a, b) in enumerate(circuit.gates, first):
        for operand in (a >> 1, b >> 1):
            if operand >= first and last_read[operand] == wire:
                free.append(register[operand])
        if not free:
            free.append(size)
            size += 1
        register.append(free.pop())
        program.append((register[wire], in_registers(a), in_registers(b)))
    for row, literal in enumerate(circuit.outputs):
        program.append((row, in_registers(literal), 2 * _ZERO | TRUE))
    return np.array(program, np.uint32), size


def check_size(machine: Machine, bytes_per_state: int) -> None:
    """Raise LimitError if the state space is too large for this engine or for the free memory."""
    sat = hint('engine="sat"', "--engine sat")
    advice = f"{fix_inputs()}, or use {sat}, which does not count basins."
    if machine.bits > MAX_BITS:
        raise LimitError(
            f"The model has {machine.bits} free bits, or {number(machine.states)} states, and the "
            f"exhaustive engine takes up to {MAX_BITS} bits. {advice}"
        )
    what = f"Enumerating {number(machine.states)} states ({machine.bits} free bits)"
    check_memory(bytes_per_state << machine.bits, what, advice)


def _check_time(machine: Machine, timing: Timing, seconds: float) -> None:
    if seconds > _MAX_SECONDS:
        raise LimitError(
            f"The schedule's period is {timing.period} substeps. Taking {number(machine.states)} "
            f"states through them would need about {duration(seconds)}. {fix_inputs()}, "
            "or choose o-block sizes with a smaller least common multiple."
        )


def empty_table(machine: Machine) -> Array:
    return np.empty(max(1 << machine.bits, _PAGE), np.uint32)


def fill(table: Array, machine: Machine, timing: Timing, monitor: Monitor) -> Iterator[Array]:
    """Fill an empty table on all cores, and yield each part as soon as it is ready."""
    check_period(timing.period)
    states = 1 << machine.bits
    monitor.stage("Computing all successors", states, "states")
    if unrolled_size(machine, timing.period) > SWITCHES.max_table_gates:
        yield from _fill_by_simulation(table, machine, timing, monitor)
        return
    gates = Builder()
    state = gates.variables(machine.bits)
    image = gates.apply(step_circuit(machine, timing, monitor), state)
    # The highest of the 32 outputs is the flag IMPOSSIBLE.
    flags = [0] * (31 - machine.bits) + [machine.possible(gates, state) ^ 1]
    program, size = _allocate_registers(gates.freeze(state, image + flags))
    _check_time(machine, timing, 3e-9 * len(program) * states / _PAGE / cores())
    part_size = _PAGE * max(1, min(128, 2**23 // len(program)))

    def work(start: int) -> Array:
        _fill(program, size, machine.bits, table, start, min(start + part_size, len(table)))
        return table[start : min(start + part_size, states)]

    if states <= part_size:
        yield work(0)
        return
    with threads(cores()) as pool:
        for done in in_order(pool, work, range(0, states, part_size), 2 * cores(), monitor):
            monitor.tick(len(done))
            yield done


def _fill_by_simulation(
    table: Array, machine: Machine, timing: Timing, monitor: Monitor
) -> Iterator[Array]:
    """Fill the table by simulating the substeps, for a period that is too long to unroll."""
    size = 1 << machine.bits
    _check_time(machine, timing, 2e-9 * unrolled_size(machine, timing.period) * max(1, size / 64))
    simulator = Simulator(machine, timing)
    for start in range(0, size, 4096):
        states = np.arange(start, min(start + 4096, size), dtype=np.uint32)
        part = table[start : start + len(states)]
        part[:] = simulator.images(rows_of_words(states), monitor).view("<u4")[:, 0]
        for word, top in zip(machine.words, machine.tops):
            levels = (states >> word.start) & ((1 << len(word)) - 1)
            part[levels > top] |= IMPOSSIBLE
        monitor.tick(len(part))
        yield part


def successors(machine: Machine, timing: Timing, monitor: Monitor, extra_bytes: int = 4) -> Array:
    """Return the whole table. The caller may use ``extra_bytes`` more per state."""
    check_size(machine, 4 + extra_bytes)
    table = empty_table(machine)
    for _ in fill(table, machine, timing, monitor):
        pass
    return table[: 1 << machine.bits]
