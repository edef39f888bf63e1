"""Two operations on rows of ``WIDTH`` 32-bit words, written as LLVM vectors.

LLVM turns each into the widest instructions that the processor has. A plain loop would be
vectorised too, but with checks for overlapping rows that cost more than the work itself.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

WIDTH = 64

_WORD = ir.IntType(32)
_ROW = ir.VectorType(_WORD, WIDTH)


def _row(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    """Return a pointer to one row of an array, as a vector."""
    data = context.make_array(kind)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _ROW.as_pointer()), [index])


def _spread(builder: Any, word: Any) -> Any:
    """Return a vector with ``word`` in every element."""
    vector = builder.insert_element(ir.Constant(_ROW, None), word, _WORD(0))
    return builder.shuffle_vector(vector, vector, ir.Constant(_ROW, None))


@intrinsic  # type: ignore[untyped-decorator]
def and_rows(typing: Any, rows: Any, target: Any, a: Any, b: Any) -> Any:
    """``rows[target] = a & b``, for literals a and b: twice a row, plus 1 for its negation."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, index, *literals = arguments
        operands = []
        for literal in literals:
            row = _row(context, builder, rows, array, builder.lshr(literal, _WORD(1)))
            negation = _spread(builder, builder.neg(builder.and_(literal, _WORD(1))))
            operands.append(builder.xor(builder.load(row, align=4), negation))
        builder.store(builder.and_(*operands), _row(context, builder, rows, array, index), align=4)

    return types.void(rows, types.uint32, types.uint32, types.uint32), generate


@intrinsic  # type: ignore[untyped-decorator]
def swap_bits(typing: Any, rows: Any, low: Any, shift: Any, mask: Any) -> Any:
    """Swap the bits ``mask << shift`` of row ``low`` with the bits ``mask`` of ``low + shift``."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, index, distance, bits = arguments
        pointers = [
            _row(context, builder, rows, array, i) for i in (index, builder.add(index, distance))
        ]
        first, second = (builder.load(pointer, align=4) for pointer in pointers)
        shifts = _spread(builder, distance)
        delta = builder.xor(builder.lshr(first, shifts), second)
        delta = builder.and_(delta, _spread(builder, bits))
        builder.store(builder.xor(first, builder.shl(delta, shifts)), pointers[0], align=4)
        builder.store(builder.xor(second, delta), pointers[1], align=4)

    return types.void(rows, types.uint32, types.uint32, types.uint32), generate
