"""Compiling with numba."""

from __future__ import annotations

import contextlib
import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numpy.typing import NDArray

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])
#: Casts for compiled code, in which integers of every width are alike to a type checker.
int64 = cast(Callable[[Any], int], np.int64)
uint32 = cast(Callable[[Any], int], np.uint32)

#: The increment of SplitMix64.
GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@cache
def _sources_hash() -> str:
    paths = sorted(Path(__file__).parent.rglob("*.py"))
    return hashlib.blake2b(b"".join(path.read_bytes() for path in paths)).hexdigest()


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba's cache on disk, renewed when any source in ``engines/`` changes.

    numba watches only a kernel's own file, but a kernel inlines code and constants from others.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        name = self._impl.filename_base
        self._cache_file = IndexDataCacheFile(self.cache_path, name, _sources_hash())


def kernel(function: _Function) -> _Function:
    """Compile on first use, without the interpreter's lock, and cached where a folder allows."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with contextlib.suppress(RuntimeError):  # no folder can be written
        compiled._cache = _Cache(function)  # noqa: SLF001
    return cast(_Function, compiled)


def inlined(function: _Function) -> _Function:
    """A part of a kernel, merged into it so that passing arrays costs nothing."""
    return cast(_Function, numba.njit(inline="always", error_model="numpy")(function))


@inlined
def mixed(word: np.uint64) -> np.uint64:
    """The output function of SplitMix64."""
    word = (word ^ word >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return word ^ word >> np.uint64(31)
