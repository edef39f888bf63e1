"""A value of compiled code that holds one bit of each of ``LANES`` runs.

It is an LLVM vector, so ``&``, ``|``, ``^`` and ``~`` become the widest instructions that the
processor has. In memory it is a *row* of ``WORDS`` 64-bit words.
"""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from .._jit import Array

#: Draws are made a batch of lanes at a time, so another width gives other draws.
WORDS = 16
LANES = 64 * WORDS

_WORD = ir.IntType(64)
_HALF = ir.IntType(32)
_VECTOR = ir.VectorType(_WORD, WORDS)
_HALVES = ir.VectorType(_HALF, 2 * WORDS)


class _LanesType(types.Type):  # type: ignore[misc]
    """numba's type for such a value."""

    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    """Tells numba to hold it as an LLVM vector."""

    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def aligned_rows(*shape: int) -> Array:
    """Allocate rows that start on cache lines, with any content."""
    size = WORDS * math.prod(shape)
    spare = np.empty(size + 8, np.uint64)
    skip = -spare.ctypes.data % 64 // 8
    return spare[skip : skip + size].reshape(*shape, WORDS)


def _operation(result: Any, *kinds: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make an intrinsic of ``emit(builder, *values)``. A kind of None takes an array of rows."""

    def decorate(emit: Callable[..., Any]) -> Any:
        """Arrays reach ``emit`` as pointers to their data."""

        def typed(*given: Any) -> Any:
            def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
                values = [
                    value if kind else context.make_array(array)(context, builder, value).data
                    for kind, array, value in zip(kinds, given, values)
                ]
                return emit(builder, *values)

            return result(*(kind or given_kind for kind, given_kind in zip(kinds, given))), generate

        # numba reads the number of arguments off the function.
        by_count = (
            lambda typing, a: typed(a),
            lambda typing, a, b: typed(a, b),
            lambda typing, a, b, c: typed(a, b, c),
        )
        return intrinsic(by_count[len(kinds) - 1])

    return decorate


def _address(builder: Any, data: Any, row: Any) -> Any:
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


def _splat(builder: Any, kind: Any, word: Any) -> Any:
    first = builder.insert_element(ir.Constant(kind, None), word, _HALF(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_HALF, kind.count), None))


@_operation(_LANES, None, types.int64)
def load(builder: Any, rows: Any, row: Any) -> Any:
    """``load(rows, i)``: row i of a contiguous array, counted across all its leading axes."""
    return builder.load(_address(builder, rows, row), align=8)


@_operation(types.void, None, types.int64, _LANES)
def store(builder: Any, rows: Any, row: Any, lanes: Any) -> None:
    """``store(rows, i, lanes)``."""
    builder.store(lanes, _address(builder, rows, row), align=8)


@_operation(_LANES, types.int64)
def spread(builder: Any, number: Any) -> Any:
    """``spread(n)``: the lowest bit of n in every lane."""
    return _splat(builder, _VECTOR, builder.neg(builder.and_(number, _WORD(1))))


@_operation(types.boolean, _LANES)
def any_lane(builder: Any, lanes: Any) -> Any:
    """``any_lane(lanes)``: whether any lane is set."""
    words = builder.icmp_unsigned("!=", lanes, ir.Constant(_VECTOR, None))
    flags = builder.bitcast(words, ir.IntType(WORDS))
    return builder.icmp_unsigned("!=", flags, flags.type(0))


@_operation(types.int64, _LANES)
def ones(builder: Any, lanes: Any) -> Any:
    """``ones(lanes)``: how many lanes are set."""
    counts = (builder.ctpop(builder.extract_element(lanes, _HALF(i))) for i in range(WORDS))
    return functools.reduce(builder.add, counts)


@_operation(types.int64, types.uint64)
def ones_in(builder: Any, word: Any) -> Any:
    """``ones_in(word)``: how many of its bits are set."""
    return builder.ctpop(word)


@_operation(types.int64, types.uint64)
def lowest_one(builder: Any, word: Any) -> Any:
    """``lowest_one(word)``: the index of its lowest set bit."""
    return builder.cttz(word, ir.IntType(1)(0))


@_operation(_LANES, types.uint64)
def noise(builder: Any, key: Any) -> Any:
    """``noise(key)``: a fair coin in each lane, for a key that is itself well mixed.

    Each half of the key is followed by a round of multiplying and shifting, on 32 bits at a time.
    """

    def constant(value: int) -> Any:
        return ir.Constant(_HALVES, [value] * _HALVES.count)

    words = ir.Constant(_HALVES, [i * 0x9E3779B9 % 2**32 for i in range(_HALVES.count)])
    for half in key, builder.lshr(key, _WORD(32)):
        words = builder.add(words, _splat(builder, _HALVES, builder.trunc(half, _HALF)))
        for shift, factor in (16, 0x85EBCA6B), (13, 0xC2B2AE35):
            words = builder.mul(
                builder.xor(words, builder.lshr(words, constant(shift))), constant(factor)
            )
        words = builder.xor(words, builder.lshr(words, constant(16)))
    return builder.bitcast(words, _VECTOR)


def _binary(symbol: Any, name: str) -> None:
    emit = _operation(_LANES, _LANES, _LANES)(lambda builder, a, b: getattr(builder, name)(a, b))
    overload(symbol)(lambda a, b: (lambda a, b: emit(a, b)) if a == b == _LANES else None)


_binary(operator.and_, "and_")
_binary(operator.or_, "or_")
_binary(operator.xor, "xor")
overload(operator.invert)(lambda a: (lambda a: a ^ spread(1)) if a == _LANES else None)
