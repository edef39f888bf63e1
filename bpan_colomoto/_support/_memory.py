"""Knowing how much the machine can hold."""

from __future__ import annotations

import re
from pathlib import Path

from .._errors import LimitError


def check_memory(needed: int, what: str, advice: str, error: type[LimitError] = LimitError) -> None:
    """Refuse work that needs more bytes than are free."""
    free = _free_memory() if needed > 2**26 else None
    if free is not None and needed > free:
        raise error(
            f"{what} would need {needed / 2**30:.1f} GB of memory, "
            f"but {max(free, 0) / 2**30:.1f} GB is free. {advice}"
        )


def _free_memory() -> int | None:
    """The least that Linux, the container and ulimit leave. Unknown on other systems."""

    def read(path: str, pattern: str) -> int | None:
        try:
            found = re.search(pattern, Path(path).read_text(), re.MULTILINE)
        except OSError:
            return None
        return int(found[1]) if found else None

    bounds = []
    if available := read("/proc/meminfo", r"^MemAvailable:\s+(\d+)"):
        bounds.append(1024 * available)
    if container := read("/sys/fs/cgroup/memory.max", r"^(\d+)"):
        bounds.append(container - (read("/sys/fs/cgroup/memory.stat", r"^anon (\d+)") or 0))
    if ulimit := read("/proc/self/limits", r"^Max address space\s+(\d+)"):
        bounds.append(ulimit - 1024 * (read("/proc/self/status", r"^VmSize:\s+(\d+)") or 0))
    return min(bounds, default=None)
