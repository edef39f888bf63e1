"""Tables as CSV and as JSON, for other programs."""

from __future__ import annotations

import csv
import json
from collections.abc import Iterable, Iterator, Sequence
from numbers import Number
from typing import TYPE_CHECKING, Any, TextIO

if TYPE_CHECKING:
    import pandas

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _plain_rows(frame: pandas.DataFrame) -> Iterator[Sequence[Any]]:
    """Yield the header and then the rows, as Python values with None for what is missing."""
    if any(frame.index.names):
        frame = frame.reset_index()
    yield list(frame.columns)
    for start in range(0, len(frame), 10_000):
        batch = frame.iloc[start : start + 10_000].astype(object)
        yield from batch.where(batch.notna(), None).to_numpy().tolist()


def records(frame: pandas.DataFrame) -> list[dict[str, Any]]:
    """Return the rows of a frame as dicts of Python values."""
    rows = _plain_rows(frame)
    header = next(rows)
    return [dict(zip(header, row)) for row in rows]


def write_json(document: object, file: TextIO) -> None:
    """Write a document in which each schedule appears as its text."""
    json.dump(document, file, indent=1, default=str, ensure_ascii=False)
    file.write("\n")


def write_frame(frame: pandas.DataFrame, file: TextIO) -> None:
    write_csv(_plain_rows(frame), file)


def write_csv(rows: Iterable[Sequence[Any]], file: TextIO) -> None:
    """Write rows. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    writer = csv.writer(file, lineterminator="\n")
    for row in rows:
        cells = (cell if isinstance(cell, Number | None) else str(cell) for cell in row)
        writer.writerow(
            f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
            for cell in cells
        )


def write_json_list(items: Iterable[str], file: TextIO) -> None:
    """Write a list that may be too long to hold in memory."""
    file.write("[")
    for i, item in enumerate(items):
        file.write(("," if i else "") + "\n " + json.dumps(item, ensure_ascii=False))
    file.write("\n]\n")
