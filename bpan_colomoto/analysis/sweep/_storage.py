"""The JSON files that users keep. Each names its format and that format's version."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any, TypeVar

from ..._errors import LimitError, ModelError
from ..._support._files import PathLike, as_path, write_atomically

#: A change to what a file means needs a new version, and a migration from each older one.
VERSION = 2

_Value = TypeVar("_Value")


def write_document(path: PathLike, form: str, body: dict[str, Any]) -> None:
    """Write a file of the format ``form`` atomically."""
    document = {"format": form, "version": VERSION, **body}
    try:
        text = json.dumps(document, ensure_ascii=False)
    except ValueError:
        raise LimitError(f"{path} cannot be written: its counts have too many digits.") from None
    write_atomically(path, text + "\n")


def read_document(path: PathLike, form: str, parse: Callable[[Any], _Value]) -> _Value:
    """Read a file of the format ``form`` with ``parse``. Any fault in it is a ModelError."""
    kind = form.removeprefix("bpan-")
    try:
        document = json.loads(as_path(path).read_bytes())
    except OSError as error:
        raise ModelError(f"{path} could not be read: {error.strerror}.") from error
    except (ValueError, RecursionError) as error:
        raise ModelError(f"{path} is not a {kind}: it is not valid JSON ({error}).") from None
    found = document.get("format") if isinstance(document, dict) else None
    if found != form:
        raise ModelError(f'{path} is not a {kind}: its "format" is {found!r}, not {form!r}.')
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise ModelError(f"{path} is a damaged {kind}: its format version is {version!r}.")
    if version > VERSION:
        raise ModelError(
            f"{path} has format version {version}, and this release reads up to "
            f"version {VERSION}. Upgrade bpan_colomoto."
        )
    try:
        return parse(document)
    except (LookupError, TypeError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ModelError(f"{path} is a damaged {kind}: {cause}") from None


def checked(value: Any, kind: type[_Value]) -> _Value:
    """Return a stored value if it has the expected type: text, or a count."""
    if type(value) is not kind or (isinstance(value, int) and value < 0):
        raise ValueError(f"{value!r} should be {'text' if kind is str else 'a count'}")
    return value
