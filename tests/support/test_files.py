import errno
import os
import stat
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from processes import needs_posix

import bpan_colomoto as bpan
from bpan_colomoto._support._files import check_output, write_atomically


def write(path):
    write_atomically(path, "new")


@needs_posix
@pytest.mark.parametrize("attempt", [check_output, write])
@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("folder", "it is a folder"),
        ("missing/a.json", "no such folder"),
        ("missing/", "no such folder"),
        ("kept/a.json", "no such folder"),
        ("dangling", "no such folder"),
        ("kept", "read-only"),
        ("link", "read-only"),
        ("loop", "symbolic links"),
        pytest.param("x" * 300, "too long", id="long"),
        ("", "the name is empty"),
        (b"a.json", "Expected the name of a file"),
    ],
)
def test_what_cannot_be_written_is_refused_and_nothing_changes(attempt, path, words):
    Path("folder").mkdir()
    Path("kept").write_text("old")
    Path("kept").chmod(0o444)
    for link, target in ("link", "kept"), ("loop", "loop"), ("dangling", "missing/a.json"):
        Path(link).symlink_to(target)
    before = sorted(Path().iterdir())
    with pytest.raises(bpan.BpanError, match=words):
        attempt(path)
    assert sorted(Path().iterdir()) == before
    assert Path("kept").read_text() == "old"


def test_a_check_leaves_nothing_behind():
    Path("old").write_text("old")
    check_output("old")
    check_output("new", reread=True)
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("old", "old")]


def test_a_check_finds_a_folder_that_takes_no_file(monkeypatch):
    def refuse(path, data):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    monkeypatch.setattr(Path, "write_bytes", refuse)
    with pytest.raises(bpan.ArgumentError, match="Read-only file system"):
        check_output("a.json")


@needs_posix
def test_a_link_and_the_mode_of_its_file_are_kept():
    Path("file").touch(0o600)
    Path("link").symlink_to("file")
    write("link")
    assert Path("link").is_symlink()
    assert Path("file").read_text() == "new"
    assert stat.S_IMODE(Path("file").stat().st_mode) == 0o600


def test_a_failure_leaves_the_old_file_whole(monkeypatch):
    def fill_up(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    Path("old").write_text("old")
    monkeypatch.setattr(os, "fsync", fill_up)
    with pytest.raises(bpan.BpanError, match="old could not be written: No space"):
        write("old")
    assert [path.read_text() for path in Path().iterdir()] == ["old"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes")
def test_a_pipe_is_written_through():
    os.mkfifo("pipe.bnet")
    check_output("pipe.bnet")  # which must not wait for a reader
    with pytest.raises(bpan.ArgumentError, match="ordinary file"):
        check_output("pipe.bnet", reread=True)
    with ThreadPoolExecutor(1) as pool:
        read = pool.submit(Path("pipe.bnet").read_text)
        bpan.load({"a": "!a"}).save("pipe.bnet")
        assert "a, !a" in read.result()
    assert Path("pipe.bnet").is_fifo()


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="there are no pseudo-terminals")
def test_a_device_is_written_through():
    reader, writer = os.openpty()
    try:
        write(os.ttyname(writer))
        assert os.read(reader, 10) == b"new"
    finally:
        os.close(reader)
        os.close(writer)
