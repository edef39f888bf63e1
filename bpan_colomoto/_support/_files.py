"""Atomic writing of files: a failure leaves the previous file intact."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
import stat
import sys
import tempfile
import uuid
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TextIO

from .._errors import ArgumentError, BpanError
from ._words import shortened

PathLike = str | os.PathLike[str]


def as_path(path: PathLike) -> Path:
    """Return ``path`` as a Path, with ``~`` expanded."""
    name = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not isinstance(name, str) or "\0" in name:
        raise ArgumentError(f"Expected the name of a file, not {path!r}.")
    return Path(os.path.expanduser(name))  # noqa: PTH111, as Path's own raises on "~unknown"


def explained(error: OSError) -> str:
    """Return the system's message for an error, without the error number."""
    return error.strerror or str(error)


def check_output(path: PathLike, *, reread: bool = False) -> None:
    """Raise an error if ``path`` cannot be written, so that a long computation is not wasted.

    With ``reread``, the file will be read again, so it must not be a pipe or a device.
    """
    try:
        if _is_replaced(path):
            with _draft_beside(as_path(path).resolve()) as draft:
                draft.write_bytes(b"\n")  # one byte, so that a full disk shows
        elif reread:
            raise OSError(errno.EINVAL, "it must be an ordinary file, to be read again")
    except OSError as error:
        raise ArgumentError(f"{_shown(path)} cannot be written: {explained(error)}.") from None


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Write a temporary file, and rename it to ``path``. Write directly to a pipe or a device."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if _is_replaced(path):
            _replace(as_path(path).resolve(), data)
        else:
            _write_through(as_path(path), data)
    except OSError as error:
        raise BpanError(f"{_shown(path)} could not be written: {explained(error)}.") from error


def write_together(contents: Mapping[Path, str]) -> None:
    """Write several ordinary files, all of them or none."""
    for path in contents:
        check_output(path, reread=True)
    try:
        with contextlib.ExitStack() as drafts, contextlib.ExitStack() as undo:
            staged = {}
            for path, content in contents.items():
                new = drafts.enter_context(_draft_beside(path.resolve()))
                old = drafts.enter_context(_draft_beside(path.resolve()))
                _fill(new, content.encode(), like=path)
                if path.exists():
                    shutil.copy2(path, old)
                staged[path] = new, old
            for path, (new, old) in staged.items():
                target = new.replace(path.resolve())
                undo.callback(partial(old.replace, target) if old.exists() else target.unlink)
            undo.pop_all()
    except OSError as error:
        raise BpanError(f"{_shown(path)} could not be written: {explained(error)}.") from error


def _shown(path: PathLike) -> str:
    return shortened(os.fspath(path), 200) or '""'


def _is_replaced(path: PathLike) -> bool:
    """Tell whether ``path`` is written by renaming. Raise OSError if it cannot be written."""
    target = as_path(path)
    name = os.fspath(path)
    if not name:
        raise OSError(errno.ENOENT, "the name is empty")
    try:
        status = target.stat()
    except (FileNotFoundError, NotADirectoryError):
        if name.endswith(("/", os.sep)) or not target.resolve().parent.is_dir():
            raise OSError(errno.ENOENT, "there is no such folder") from None
        return True
    if stat.S_ISDIR(status.st_mode):
        raise OSError(errno.EISDIR, "it is a folder. Name a file in it")
    if _standard_stream(status) is not None:
        return False
    if stat.S_ISSOCK(status.st_mode):
        raise OSError(errno.ENXIO, "it is a socket")
    # The system lets root write anywhere, and anyone rename over a read-only file.
    if not status.st_mode & 0o222 or not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "it is read-only")
    return stat.S_ISREG(status.st_mode)


def _standard_stream(status: os.stat_result) -> TextIO | None:
    """Return standard output or error if it goes to this file, which must not be replaced."""
    for stream in filter(None, [sys.__stdout__, sys.__stderr__]):
        with contextlib.suppress(OSError, ValueError):
            if status.st_ino and os.path.samestat(status, os.fstat(stream.fileno())):
                return stream
    return None


def _write_through(target: Path, data: bytes) -> None:
    """Write directly to a pipe, a device, or the file of a standard stream."""
    stream = _standard_stream(target.stat())
    if stream is None:
        target.write_bytes(data)
        return
    stream.flush()
    with open(stream.fileno(), "wb", closefd=False) as file:
        file.write(data)


def _replace(target: Path, data: bytes) -> None:
    with _draft_beside(target) as draft:
        _fill(draft, data, like=target)
        draft.replace(target)


def _fill(draft: Path, data: bytes, like: Path) -> None:
    """Create ``draft`` with the permissions of ``like``, and flush it to the disk."""
    with draft.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    if like.exists():
        shutil.copymode(like, draft)


@contextlib.contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    """Provide a temporary name in the folder of ``target``, and delete that file afterwards."""
    draft = target.parent / f".bpan-{uuid.uuid4().hex}.tmp"
    try:
        yield draft
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def private_folder(name: str) -> Path | None:
    """Return a persistent temporary folder that only this user can write, or None."""
    with contextlib.suppress(OSError, AttributeError):
        folder = Path(tempfile.gettempdir(), f"{name}-{os.getuid()}")
        folder.mkdir(0o700, exist_ok=True)
        status = folder.lstat()
        parent_mode = folder.parent.stat().st_mode
        is_private = status.st_uid == os.getuid() and not status.st_mode & 0o077
        is_replaceable = parent_mode & 0o022 and not parent_mode & stat.S_ISVTX
        if stat.S_ISDIR(status.st_mode) and is_private and not is_replaceable:
            return folder
    return None
