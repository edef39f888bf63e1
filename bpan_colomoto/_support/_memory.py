"""Checks that a computation fits in the free memory."""

from __future__ import annotations

import contextlib
import re
from pathlib import Path

from .._errors import LimitError

#: Smaller needs are not checked, so small models never import psutil.
_UNCHECKED_BYTES = 2**26
_CGROUP = Path("/sys/fs/cgroup")
#: For cgroup versions 2 and 1: the file of the limit, the file of statistics, and its entry for
#: the memory that cannot be reclaimed.
_CONTAINER_FILES = (
    ("memory.max", "memory.stat", "anon"),
    ("memory/memory.limit_in_bytes", "memory/memory.stat", "total_rss"),
)


def check_memory(needed: int, what: str, advice: str, error: type[LimitError] = LimitError) -> None:
    """Raise ``error`` if more bytes are ``needed`` than are free."""
    free = _free_memory() if needed > _UNCHECKED_BYTES else None
    if free is not None and needed > free:
        raise error(
            f"{what} would need {needed / 2**30:.1f} GB of memory, "
            f"but {max(free, 0) / 2**30:.1f} GB is free. {advice}"
        )


def _free_memory() -> int | None:
    """Return the free bytes within the limits of the system, the container and the process."""
    import psutil

    bounds = []
    with contextlib.suppress(OSError, psutil.Error):  # a sandbox may hide the system's figures
        bounds.append(psutil.virtual_memory().available)
        if hasattr(psutil, "RLIMIT_AS"):
            process = psutil.Process()
            address_space, _ = process.rlimit(psutil.RLIMIT_AS)
            if address_space != psutil.RLIM_INFINITY:
                bounds.append(address_space - process.memory_info().vms)
    for limit_file, statistics_file, entry in _CONTAINER_FILES:
        if limit := _number_in(_CGROUP / limit_file, r"^(\d+)"):
            bounds.append(limit - _number_in(_CGROUP / statistics_file, rf"^{entry} (\d+)"))
    return min(bounds, default=None)


def _number_in(path: Path, pattern: str) -> int:
    """Return the number that ``pattern`` captures in a file, or 0 if either is missing."""
    try:
        match = re.search(pattern, path.read_text("ascii"), re.MULTILINE)
    except OSError:
        return 0
    return int(match[1]) if match else 0
