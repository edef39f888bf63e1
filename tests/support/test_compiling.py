"""The first run: what is said of compiling, and where its time and its results go."""

import os
import stat
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from processes import needs_posix

import bpan_colomoto as bpan
from bpan_colomoto._support import _compiling, _files, _monitor, _progress
from bpan_colomoto.engines import _jit


@pytest.fixture
def compiling(monkeypatch):
    fresh = _compiling.Compiling()
    monkeypatch.setattr(_monitor, "compiling", fresh)
    monkeypatch.setattr(_jit, "compiling", fresh)
    monkeypatch.setattr(_monitor, "clock", fresh.clock)
    return fresh


def test_compiling_is_announced_once_and_takes_none_of_a_timeout(compiling, capsys, monkeypatch):
    now = SimpleNamespace(seconds=0.0, monotonic=lambda: now.seconds)
    monkeypatch.setattr(_compiling, "time", now)
    with _monitor.Monitor(True, 0.2) as monitor:
        for _ in range(2):
            compiling.start(True)
            now.seconds += 5
            compiling.stop()
        monitor.tick()
    assert capsys.readouterr().err.count("Compiling the kernels") == 1


def test_with_no_folder_it_says_what_to_set(compiling, monkeypatch):
    monkeypatch.setattr(_jit, "_cache_of", lambda function: None)
    with pytest.warns(bpan.BpanWarning, match="NUMBA_CACHE_DIR"):
        assert _jit.kernel(lambda x: x + 1)(1) == 2


@needs_posix
def test_only_a_private_folder_is_used(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    folder = _files.private_folder("kept")
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    assert _files.private_folder("kept") == folder
    Path(f"linked-{os.getuid()}").symlink_to(folder)
    assert _files.private_folder("linked") is None
    folder.chmod(0o777)
    assert _files.private_folder("kept") is None


def test_an_estimate_never_exceeds_the_timeout():
    now = _compiling.clock()
    stage = _progress.Stage("Proving", 1000, "mutants", 0, 1, now + 8.4, now - 2)
    assert _progress._line(stage).endswith("about 8 seconds left.")
    assert "<00:08" in stage.bar()
