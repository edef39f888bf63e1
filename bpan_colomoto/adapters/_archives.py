"""A zip archive, read in memory and within the limit on size."""

from __future__ import annotations

import copy
import io
import struct
import zipfile
import zlib
from pathlib import PurePosixPath

from .._errors import LimitError, ModelError
from ._text import MAX_BYTES, Source, decode

#: What zipfile and the decompressors raise on bytes that make no sense.
_DAMAGE_ERRORS = (
    *(zipfile.BadZipFile, zlib.error, struct.error),
    *(EOFError, OSError, OverflowError, RuntimeError, ValueError),
)
_COMPRESSION_METHODS = (
    zipfile.ZIP_STORED,
    zipfile.ZIP_DEFLATED,
    zipfile.ZIP_BZIP2,
    zipfile.ZIP_LZMA,
)


class Archive:
    """A zip archive. Its paths are in lower case with forward slashes, since zip tools differ."""

    def __init__(self, name: str, data: bytes, encoding: str | None) -> None:
        """Index the files of the archive by their lower-case paths."""
        self.name = name
        self._encoding = encoding
        self._remaining_bytes = MAX_BYTES
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _DAMAGE_ERRORS:
            raise ModelError(
                f"{name} is not a text file, nor a whole zip archive: it is cut short or damaged. "
                "Download or save it again."
            ) from None
        self._entries: dict[PurePosixPath, zipfile.ZipInfo] = {}
        for entry in self._zip.infolist():
            path = PurePosixPath(entry.filename.replace("\\", "/").lower())
            if not entry.filename.endswith(("/", "\\")) and not path.name.startswith("._"):
                self._entries[path] = entry

    @property
    def paths(self) -> list[PurePosixPath]:
        return list(self._entries)

    def source(self, path: PurePosixPath) -> Source:
        """Return the text of one entry."""
        entry = self._entries[path]
        name = f"{self.name} ({entry.filename[-80:]})"
        if entry.flag_bits & 1:
            raise ModelError(f"{name} is encrypted. Zip it again with no password.")
        if entry.compress_type not in _COMPRESSION_METHODS:
            raise ModelError(f"{name} is compressed by an unusual method. Zip it with Deflate.")
        self._remaining_bytes -= entry.file_size
        if self._remaining_bytes < 0:
            raise LimitError(f"{name} unpacks to more than {MAX_BYTES >> 20} MB, the limit.")
        try:
            data = self._unpacked(entry)
        except _DAMAGE_ERRORS:
            data = None
        if data is None or zlib.crc32(data) != entry.CRC:
            raise ModelError(f"{name} is damaged, and cannot be unpacked. Get the file again.")
        return decode(name, data, self._encoding)

    def beside(self, path: PurePosixPath, name: str) -> Source | None:
        """Return the text of another entry of the same folder, if there is one."""
        sibling = path.with_name(name.lower())
        return self.source(sibling) if sibling in self._entries else None

    def _unpacked(self, entry: zipfile.ZipInfo) -> bytes:
        """Unpack at most the entry's declared size. zipfile enforces that only for Deflate."""
        if entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            with self._zip.open(entry) as file:
                return file.read(entry.file_size)
        stored_entry = copy.copy(entry)
        stored_entry.compress_type = zipfile.ZIP_STORED
        stored_entry.file_size = entry.compress_size
        del stored_entry.CRC
        packed = self._zip.read(stored_entry)
        # Python can be built without these two, and GINsim itself needs neither.
        import bz2
        import lzma

        if entry.compress_type == zipfile.ZIP_BZIP2:
            return bz2.BZ2Decompressor().decompress(packed, entry.file_size)
        # Zip's header holds the five bytes of properties that start an .lzma file, and no size.
        stream = packed[4:9] + b"\xff" * 8 + packed[9:]
        unpacker = lzma.LZMADecompressor(lzma.FORMAT_ALONE, memlimit=4 * MAX_BYTES)
        try:
            return unpacker.decompress(stream, entry.file_size)
        except lzma.LZMAError as error:
            raise zipfile.BadZipFile from error
