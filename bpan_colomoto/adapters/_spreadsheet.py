"""Tables of text, as spreadsheets save them.

The separator is detected, and a title may stand above the header. A further header starts a new
table, whose rows are read too. No row is left out without an error or a warning.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple

from .._errors import LimitError, ModelError, warn
from .._support._files import PathLike, as_path
from .._support._words import listed, shortened
from ._text import decode, read_bytes

#: The location of a row, and its nonempty cells by the names of their columns.
Record = tuple[str, dict[str, Any]]
_SEPARATORS = ",;\t|"
_MOST_ROWS_NAMED = 20
# Text such as "A=1" or "A=0/*, B=1", which tells a row of data from a title.
_LEVEL = r"[^\s=(),;|]+\s*=\s*[\d*](?:[/:][\d*])*\s*"
_LEVELS = re.compile(rf"\s*{_LEVEL}(?:,\s*{_LEVEL})*")
_LEVEL_IN_TEXT = re.compile(r"=\s*[\d*]\s*(?:[,;|/>\t]|$)")


class _TextRow(NamedTuple):
    """A row of a file. A quoted cell may span lines, so its row and line numbers can differ."""

    number: int
    line: int
    cells: list[str]
    #: The lines of the file that hold the row.
    text: str


class _SplitTable(NamedTuple):
    """A file, split at one of the separators."""

    separator: str
    rows: list[_TextRow]
    #: Why the rest of the file could not be split, if so.
    fault: str | None


def read_records(path: PathLike, columns: Sequence[str]) -> list[Record]:
    """Return the nonempty rows of a file. ``columns`` are in lower case, the required one first."""
    file = as_path(path)
    return records_in_text(file.name, _decoded(file.name, read_bytes(file)), columns)


def records_in_text(
    name: str, text: str, columns: Sequence[str], ignore_other_columns: bool = False
) -> list[Record]:
    """Return the nonempty rows of the text of the file ``name``.

    Text in other columns causes a warning, unless ``ignore_other_columns`` is true.
    """
    tables = [_split(name, text, separator) for separator in _SEPARATORS]
    tables = [table for table in tables if any(_known(row, columns) for row in table.rows)]
    if not tables:
        raise ModelError(f'{name} has no header with the column "{columns[0]}". {_all(columns)}')
    table = min(tables, key=lambda table: _misfit(table, columns))
    for row in table.rows:
        _check_quotes(name, row, table.separator)
    if table.fault:
        raise ModelError(table.fault)

    starts = _header_indices(table.rows, columns)
    records: list[Record] = []
    for start, stop in zip(starts, [*starts[1:], len(table.rows)]):
        header, *body = table.rows[start:stop]
        label = name if start == starts[0] else f"{name}, row {header.number}"
        required = _titles(label, header.cells, columns).index(columns[0])
        if start == starts[0]:
            _check_above_header(name, table.rows[:start], header, required)
        for row in body:
            _check_enclosed_rows(name, row, table.separator, required)
        located = [(f"{name}, row {row.number}", row.cells) for row in body]
        records += records_of(label, header.cells, located, columns, ignore_other_columns)
    return records


def records_of(
    name: str,
    header: Sequence[Any],
    rows: Iterable[tuple[str, Sequence[Any]]],
    columns: Sequence[str],
    ignore_other_columns: bool = False,
) -> Iterator[Record]:
    """Yield the records of a table, given its header and each row with its location."""
    titles = _titles(name, header, columns)
    ignored: dict[str, None] = {}
    overflows = []
    for location, row in rows:
        record = {}
        for index, cell in _nonempty_cells(row):
            if index >= len(titles):
                overflows.append(f'{location}: "{shortened(cell)}" lies past the last column.')
                break
            if titles[index] in columns:
                record[titles[index]] = cell
            elif titles[index] or not str(cell).isdecimal():  # untitled numbers are an index
                ignored[f'"{titles[index]}"'] = None
        if record and not overflows:
            yield location, record
    if overflows:
        if len(overflows) > _MOST_ROWS_NAMED:
            n_more = len(overflows) - _MOST_ROWS_NAMED
            overflows[_MOST_ROWS_NAMED:] = [f"Further rows with this fault: {n_more:,}."]
        raise ModelError("\n".join(overflows) + " Put quotes around a cell that has the separator.")
    if ignored and not ignore_other_columns:
        warn(f"{name}: the text under {listed(ignored)} is not read. {_all(columns)}")


def _nonempty_cells(row: Sequence[Any]) -> Iterator[tuple[int, Any]]:
    for index, cell in enumerate(row):
        if not isinstance(cell, str):
            yield index, cell
        elif cell.strip():
            yield index, cell.strip()


def _decoded(name: str, data: bytes) -> str:
    """Decode Unicode or Windows-1252, and name the line of a byte that is valid in neither."""
    try:
        source = decode(name, data)
    except LimitError:
        raise
    except ModelError as error:
        if isinstance(error.__context__, UnicodeDecodeError):
            raise _invalid_byte(name, error.__context__) from None
        raise ModelError(f"{name} is a workbook, or is not text. Save the sheet as CSV.") from None
    if source.guessed:
        # Text with some valid UTF-8 letters is damaged UTF-8, and not Windows-1252.
        is_utf8 = not data.decode("utf-8", "ignore").isascii()
        try:
            data.decode("utf-8" if is_utf8 else "windows-1252")
        except UnicodeDecodeError as error:
            raise _invalid_byte(name, error) from None
    return source.text


def _invalid_byte(name: str, error: UnicodeDecodeError) -> ModelError:
    encoding = error.encoding if error.encoding.startswith("utf") else "windows-1252"
    before = error.object[: error.start].decode(encoding, "replace")
    line = 1 + len(re.findall(r"\r+\n|\r|\n", before))
    return ModelError(
        f"{name}, line {line}: the byte 0x{error.object[error.start]:02X} is not valid "
        f"{encoding.upper()}. Save the sheet as CSV in UTF-8."
    )


def _reader(lines: Iterable[str], separator: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _split(name: str, text: str, separator: str) -> _SplitTable:
    lines = io.StringIO(text).readlines()
    reader = _reader(lines, separator)
    rows: list[_TextRow] = []
    n_read = 0
    try:
        for number, cells in enumerate(reader, 1):
            row_text = "".join(lines[n_read : reader.line_num])
            rows.append(_TextRow(number, n_read + 1, cells, row_text))
            n_read = reader.line_num
    except csv.Error as error:
        fault = f"{name}, line {n_read + 1}: {error}. Check that each quote is closed."
        return _SplitTable(separator, rows, fault)
    return _SplitTable(separator, rows, None)


def _known(row: _TextRow, columns: Collection[str]) -> int:
    """Count the cells of a row that are names of columns."""
    return sum(_folded(cell) in columns for cell in row.cells)


def _misfit(table: _SplitTable, columns: Collection[str]) -> tuple[int, int]:
    """Rank a separator: by the most known columns, and then by the fewest overlong rows."""
    header = max(table.rows, key=lambda row: _known(row, columns))
    body = table.rows[header.number :]
    n_overlong = sum(any(row.cells[len(header.cells) :]) for row in body)
    return -_known(header, columns), n_overlong


def _header_indices(rows: Sequence[_TextRow], columns: Sequence[str]) -> list[int]:
    """Find the headers. If no row names the required column, return the row most like a header."""
    indices: list[int] = []
    for index, row in enumerate(rows):
        titles = [title for title in map(_folded, row.cells) if title]
        if columns[0] not in titles or any(map(_LEVELS.fullmatch, titles)):
            continue
        if not indices or _known(row, columns) >= min(2, len(titles)):
            indices.append(index)
    return indices or [max(rows, key=lambda row: _known(row, columns)).number - 1]


def _check_quotes(name: str, row: _TextRow, separator: str) -> None:
    """Refuse a quote that is not closed, and so takes in the lines that follow it."""
    if "\n" not in row.text.rstrip():
        return
    try:
        list(_reader(io.StringIO(row.text), separator, strict=True))
    except csv.Error:
        raise _unclosed_quote(name, row) from None


def _check_enclosed_rows(name: str, row: _TextRow, separator: str, required: int) -> None:
    """Refuse a quote that only a quote in a later row closes."""
    for cell in row.cells:
        if "\n" not in cell or _LEVELS.fullmatch(cell):
            continue
        for line in cell.split("\n")[1:]:
            cells = line.split(separator)
            if len(cells) >= max(len(row.cells), required + 1) and _LEVELS.fullmatch(
                cells[required]
            ):
                raise _unclosed_quote(name, row)


def _unclosed_quote(name: str, row: _TextRow) -> ModelError:
    return ModelError(
        f"{name}, line {row.line}: a quote is not closed, so the following lines would become "
        "part of one cell. Add the closing quote."
    )


def _check_above_header(
    name: str, rows: Iterable[_TextRow], header: _TextRow, required: int
) -> None:
    """Refuse data above the header, and warn of rows there that may be data."""
    doubtful = []
    for row in rows:
        cells = dict(_nonempty_cells(row.cells))
        if row.text.lstrip('" ').startswith("#"):
            continue
        if _LEVELS.fullmatch(cells.get(required, "")):
            raise ModelError(
                f"{name}, row {row.number} has data, but the header is below it, in row "
                f"{header.number}. Move the header up, or begin a comment with #."
            )
        if (required in cells and len(cells) > 1) or _LEVEL_IN_TEXT.search(row.text):
            doubtful.append(row.number)
    if doubtful:
        which = "row" if len(doubtful) == 1 else "rows"
        warn(f"{name}: the text above the header, in {which} {listed(doubtful)}, is not read.")


def _titles(name: str, header: Sequence[Any], columns: Sequence[str]) -> list[str]:
    """Return the titles of a header. A misspelt column is refused, since it would be ignored."""
    titles = [*map(_folded, header)]
    while titles and not titles[-1]:
        titles.pop()
    missing = [column for column in columns if column not in titles]
    for title in titles:
        if title not in columns and (near := get_close_matches(title, missing, 1, 0.7)):
            raise ModelError(f'{name}: "{title}" is not a column. Did you mean "{near[0]}"?')
        if title in columns and titles.count(title) > 1:
            raise ModelError(f'{name} has the column "{title}" twice.')
    if columns[0] in missing:
        raise ModelError(f'{name} has no column "{columns[0]}". {_all(columns)}')
    return titles


def _folded(title: Any) -> str:
    return str(title).strip(" \t\xa0\ufeff").casefold()


def _all(columns: Collection[str]) -> str:
    return f"The columns are {listed(columns)}."
