"""The decorators that compile kernels with numba, and the cache of compiled kernels."""

from __future__ import annotations

import contextlib
import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numpy.typing import NDArray

from .._support._compiling import compiling
from .._support._files import private_folder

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


def _cache_of(function: Callable[..., Any]) -> _Cache | None:
    """Return a cache in numba's usual folder, or else in a private temporary folder, or None."""
    with contextlib.suppress(RuntimeError):
        return _Cache(function)
    if (folder := private_folder("bpan-kernels")) is None:
        return None
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return _Cache(function)
    except RuntimeError:
        return None
    finally:
        numba.config.CACHE_DIR = previous


class _CompileListener(event.Listener):  # type: ignore[misc]
    """Reports when one of our kernels is being compiled. Loading from the cache is not reported."""

    def __init__(self) -> None:
        #: For each kernel, whether it has a cache on disk.
        self.cached: dict[Any, bool] = {}

    def on_start(self, compile_event: Any) -> None:
        if (dispatcher := compile_event.data["dispatcher"]) in self.cached:
            compiling.start(self.cached[dispatcher])

    def on_end(self, compile_event: Any) -> None:
        if compile_event.data["dispatcher"] in self.cached:
            compiling.stop()


event.register("numba:compile", _listener := _CompileListener())


def kernel(function: _Function, allocates: bool = True) -> _Function:
    """Compile on first use, and cache on disk if possible. The kernel releases the GIL."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=allocates)(
        function
    )
    if (disk_cache := _cache_of(function)) is not None:
        compiled._cache = disk_cache  # noqa: SLF001
    _listener.cached[compiled] = disk_cache is not None
    return cast(_Function, compiled)


def lean_kernel(function: _Function) -> _Function:
    """Compile a kernel that allocates no array, without reference counts and in half the time."""
    return kernel(function, allocates=False)


def inlined(function: _Function) -> _Function:
    """Compile a helper that is inlined into its kernels, so that passing arrays costs nothing."""
    return cast(_Function, numba.njit(inline="always", error_model="numpy")(function))


@inlined
def mixed(word: np.uint64) -> np.uint64:
    """The output function of SplitMix64."""
    word = (word ^ word >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return word ^ word >> np.uint64(31)
