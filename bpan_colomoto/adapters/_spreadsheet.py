"""A table of text, as a spreadsheet saves it: with any separator, and anything above its header."""

from __future__ import annotations

import csv
import io
from collections.abc import Collection, Iterable, Iterator, Sequence
from difflib import get_close_matches
from typing import Any

from .._errors import LimitError, ModelError, warn
from .._support._files import PathLike, as_path
from .._support._words import listed, shortened
from ._text import decode, read_bytes

#: Where a row is, and its cells that are not empty, by their columns.
Record = tuple[str, dict[str, Any]]
_SEPARATORS = ",;\t|"


def read_records(path: PathLike, columns: Sequence[str]) -> list[Record]:
    """The rows of a file that are not empty. The first of the ``columns`` must be there."""
    data, name = read_bytes(as_path(path)), as_path(path).name
    try:
        text, readings = decode(name, data).text, list[Any]()
    except LimitError:
        raise
    except ModelError:
        raise ModelError(f"{name} is a workbook, or no text. Save the sheet as CSV.") from None
    for separator in _SEPARATORS:
        rows, fault = list[list[str]](), ""
        try:
            rows += csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        except csv.Error as error:
            fault = f"{name}, row {len(rows) + 1}: {error}."
        known = [sum(_folded(cell) in columns for cell in row) for row in rows]
        if any(known):
            top = known.index(max(known))
            overflowing = sum(any(row[len(rows[top]) :]) for row in rows[top:])
            readings.append((-known[top], overflowing, len(readings), top, rows, fault))
    if not readings:
        raise ModelError(f'{name} has no header with the column "{columns[0]}". {_all(columns)}')
    *_, top, rows, fault = min(readings)
    if fault:
        raise ModelError(fault)
    places = ((f"{name}, row {i}", row) for i, row in enumerate(rows[top + 1 :], top + 2))
    return [*records_of(name, rows[top], places, columns)]


def records_of(
    name: str,
    header: Sequence[Any],
    rows: Iterable[tuple[str, Sequence[Any]]],
    columns: Sequence[str],
) -> Iterator[Record]:
    """From a header, and from rows with their places."""
    titles, ignored = _titles(name, header, columns), dict[str, None]()
    for place, row in rows:
        cells = {i: cell.strip() if isinstance(cell, str) else cell for i, cell in enumerate(row)}
        cells = {i: cell for i, cell in cells.items() if not isinstance(cell, str) or cell}
        if beyond := [cell for i, cell in cells.items() if i >= len(titles)]:
            raise ModelError(
                f'{place}: "{shortened(beyond[0])}" lies past the last column. Put a cell that '
                "holds the separator in quotes."
            )
        others = (i for i in cells if titles[i] not in columns)
        ignored |= {
            f'"{titles[i]}"': None for i in others if titles[i] or not str(cells[i]).isdecimal()
        }
        if own := {titles[i]: cell for i, cell in cells.items() if titles[i] in columns}:
            yield place, own
    if ignored:
        warn(f"{name}: what stands under {listed(ignored)} is not read. {_all(columns)}")


def _titles(name: str, header: Sequence[Any], columns: Sequence[str]) -> list[str]:
    """A column that is nearly a known one is refused, since to leave it out would misread a row."""
    titles = [*map(_folded, header)]
    while titles and not titles[-1]:
        titles.pop()
    for title in titles:
        near = get_close_matches(title, [c for c in columns if c not in titles], 1, 0.7)
        if title not in columns and near:
            raise ModelError(f'{name}: "{title}" is no column. Did you mean "{near[0]}"?')
        if title in columns and titles.count(title) > 1:
            raise ModelError(f'{name} has the column "{title}" twice.')
    if columns[0] not in titles:
        raise ModelError(f'{name} has no column "{columns[0]}". {_all(columns)}')
    return titles


def _folded(title: Any) -> str:
    return str(title).strip(" \t\xa0\ufeff").casefold()


def _all(columns: Collection[str]) -> str:
    return f"The columns are {listed(columns)}."
