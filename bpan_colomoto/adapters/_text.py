"""A model file as text, whatever its encoding and its line ends."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .._errors import ArgumentError, LimitError, ModelError, suggestion, warn
from .._support._hints import hint

MAX_BYTES = 64 * 2**20

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


@dataclass(frozen=True)
class Source:
    """The text of a file, with "\\n" for every line end."""

    name: str
    text: str
    #: Whether the file was read as Windows-1252 because nothing showed its encoding.
    guessed: bool = False

    def location(self, line: int) -> str:
        """Return the file and the line, as messages name them."""
        return f"{self.name}, line {line}"

    def warn_if_guessed(self, names: Iterable[str]) -> None:
        """Warn if a guessed encoding may have changed some of the names."""
        if self.guessed and not all(map(str.isascii, names)):
            warn(
                f"{self.name} is not UTF-8, and its names were read as Windows-1252. "
                f"If they look wrong, give its encoding with {hint('encoding=', '--encoding')}."
            )


def read_bytes(path: Path) -> bytes:
    """Return a file's content, up to one byte more than the size limit."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        nearby = []
        with suppress(OSError):
            nearby = [sibling.name for sibling in path.parent.iterdir()]
        raise ModelError(f"{path}: no such file.{suggestion(path.name, nearby)}") from None
    except OSError as error:
        raise ModelError(f"{str(path)[:200]} could not be read: {error.strerror}.") from error


def check_size(name: str, data: bytes) -> None:
    if len(data) > MAX_BYTES:
        raise LimitError(f"{name} is larger than {MAX_BYTES >> 20} MB, which is the limit.")


def decode(name: str, data: bytes, encoding: str | None = None) -> Source:
    """Decode a file with the given encoding, or the detected one, or else as Windows-1252."""
    check_size(name, data)
    guessed = False
    if encoding is None:
        encoding = _detected_encoding(data)
    if encoding is None:
        encoding = "cp1252"
        guessed = True
    try:
        text = data.decode(encoding, "replace" if guessed else "strict")
    except (LookupError, TypeError):
        raise ArgumentError(f"{name}: there is no text encoding called {encoding!r}.") from None
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise ModelError(
            f"{name}, line {line}: the file is not valid {encoding}. "
            f"Save it as UTF-8, or give its encoding with {hint('encoding=', '--encoding')}."
        ) from None
    if "\0" in text:
        raise ModelError(f"{name} is not a text file. Save the model as .bnet or as SBML-qual.")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    return Source(name, re.sub("\r+\n|[\r\x85\u2028\u2029]", "\n", text), guessed)


def declared_as_utf8(source: Source) -> str:
    """Return XML that declares UTF-8, with every element still on its original line."""
    body = source.text.lstrip()
    lines_before = source.text[: len(source.text) - len(body)].count("\n")
    if declaration := re.match(r"<\?xml\s[^>]*\?>", body):
        lines_before += declaration[0].count("\n")
        body = body[declaration.end() :]
    return '<?xml version="1.0" encoding="UTF-8"?>' + "\n" * lines_before + body


def _detected_encoding(data: bytes) -> str | None:
    """Detect the encoding from a byte-order mark, zero bytes, valid UTF-8 or a declaration."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even_bytes = data[0:400:2]
    odd_bytes = data[1:400:2]
    if odd_bytes.count(0) > len(odd_bytes) // 2 and not even_bytes.count(0):
        return "utf-16-le"
    if even_bytes.count(0) > len(even_bytes) // 2 and not odd_bytes.count(0):
        return "utf-16-be"
    # Other encodings are almost never valid UTF-8, whereas a declaration is often out of date.
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        declared = _XML_ENCODING.match(data)
        if declared and not declared[1].lower().startswith(b"utf"):
            return declared[1].decode()
        return None
    return "utf-8"
