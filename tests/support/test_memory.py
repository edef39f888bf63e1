"""The check of free memory, on any system and in containers."""

from types import SimpleNamespace

import psutil
import pytest

import bpan_colomoto as bpan
from bpan_colomoto._support import _memory

GB = 2**30


@pytest.mark.parametrize(
    ("files", "free"),
    [
        ({}, 8),
        ({"memory.max": "max\n", "memory.stat": f"anon {GB}\n"}, 8),
        ({"memory.max": f"{4 * GB}\n", "memory.stat": f"file {2 * GB}\nanon {GB}\n"}, 3),
        ({"memory/memory.limit_in_bytes": f"{2**63 - 4096}\n"}, 8),
        (
            {
                "memory/memory.limit_in_bytes": f"{6 * GB}\n",
                "memory/memory.stat": f"total_rss_huge 0\ntotal_rss {GB}\n",
            },
            5,
        ),
    ],
)
def test_the_smallest_limit_counts(files, free, tmp_path, monkeypatch):
    (tmp_path / "memory").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(_memory, "_CGROUP", tmp_path)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=8 * GB))
    monkeypatch.delattr(psutil, "RLIMIT_AS", raising=False)  # as on macOS and Windows
    _memory.check_memory(free * GB, "This", "")
    with pytest.raises(bpan.LimitError, match=rf"need 9\.0 GB of memory, but {free}\.0 GB is free"):
        _memory.check_memory(9 * GB, "This", "")
