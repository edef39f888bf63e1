"""A report as text for a terminal."""

from __future__ import annotations

import math
import shutil
import textwrap
from collections.abc import Sequence

from .._support._words import shortened
from ._level_columns import narrowed
from ._report import MAX_LINES, Figure, Report, Table

_GAP = "  "
#: The levels, and a clipped column, get this many characters however wide the others are.
_MIN_LEVELS_WIDTH = 24
_MIN_CLIPPED_WIDTH = 34

#: The cells of one column from the header down, all of one width.
_Column = list[str]


def screen_width() -> int:
    """Return the number of characters in a line of a display."""
    return max(60, shutil.get_terminal_size((120, 24)).columns)


def as_text(report: Report) -> str:
    """Render a report. If it has one table, drop rows of it until the text fits on a screen."""
    width = screen_width()
    tables = list(report.tables)
    while True:
        text = _report_text(report, tables, width)
        screen_lines = sum(math.ceil(len(line) / width) or 1 for line in text.split("\n"))
        can_shrink = len(tables) == 1 and len(tables[0].rows) > tables[0].keep
        if screen_lines <= MAX_LINES or not can_shrink:
            return text
        tables = [tables[0].without_last_row()]


def _report_text(report: Report, tables: Sequence[Table], width: int) -> str:
    parts = [report.headline, *(_table_text(table, width) for table in tables)]
    if report.notes:
        parts.append("\n".join(_wrapped(note, width) for note in report.notes))
    return "\n\n".join(parts)


def _wrapped(note: str, width: int) -> str:
    return textwrap.fill(note, min(width, 100), break_on_hyphens=False)


def _table_text(table: Table, width: int) -> str:
    """Render a table with its title and its notes."""
    columns = [_padded(cells) for cells in zip(table.headers, *table.rows, *table.footer)]
    others = columns
    if table.clip_last_column:
        others = [*columns[:-1], _clipped(columns[-1], _MIN_CLIPPED_WIDTH)]
    levels_width = max(width - _width_of(others) - len(_GAP), _MIN_LEVELS_WIDTH)
    table = narrowed(table, lambda names: len(" ".join(names)) <= levels_width)
    if table.nodes:
        position = 1 if table.levels_first else len(columns)
        columns.insert(position, _levels_column(table, levels_width))
    if table.clip_last_column:
        space = width - _width_of(columns[:-1]) - len(_GAP)
        columns[-1] = _clipped(columns[-1], max(space, _MIN_CLIPPED_WIDTH))
    blocks = [_block_text(block, 1 + len(table.rows)) for block in _blocks(columns, width)]
    notes = [_wrapped(note, width) for note in [*table.omitted_rows_note(), *table.notes]]
    return "\n".join(filter(None, [table.title, "\n\n".join(blocks), *notes]))


def _levels_column(table: Table, width: int) -> _Column:
    """Join the levels of each row into one cell, so that they stay side by side."""
    rows = [[Figure(level) for level in row] for row in table.levels]
    columns = [_padded(cells) for cells in zip(table.nodes, *rows)]
    gap = _GAP if _width_of(columns) <= width else " "
    cells = [gap.join(row) for row in zip(*columns)]
    return _padded([*cells, *[""] * len(table.footer)])


def _blocks(columns: Sequence[_Column], width: int) -> list[list[_Column]]:
    """Split the columns into blocks that fit the width. Each block repeats the first column."""
    blocks = [[columns[0]]]
    for column in columns[1:]:
        if _width_of([*blocks[-1], column]) > width and len(blocks[-1]) > 1:
            blocks.append([columns[0]])
        blocks[-1].append(column)
    return blocks


def _block_text(block: Sequence[_Column], footer_start: int) -> str:
    """Render a block, without the footer rows that have nothing in it but their label."""
    lines = []
    for index, cells in enumerate(zip(*block)):
        if index < footer_start or "".join(cells[1:]).strip():
            lines.append(_GAP.join(cells).rstrip())
    return "\n".join(lines)


def _width_of(columns: Sequence[_Column]) -> int:
    return len(_GAP.join(column[0] for column in columns))


def _clipped(column: _Column, width: int) -> _Column:
    return _padded([shortened(cell.rstrip(), width) for cell in column])


def _padded(cells: Sequence[str]) -> _Column:
    pad = str.rjust if any(isinstance(cell, Figure) for cell in cells) else str.ljust
    width = max(map(len, cells))
    return [pad(cell, width) for cell in cells]
