"""A report as text for a terminal, and as HTML for a notebook."""

from __future__ import annotations

import itertools
import shutil
import textwrap
from collections.abc import Iterator
from html import escape
from typing import Any

from ._machine_text import records
from ._report import Figure, Report, Table, narrowed

_MAX_TEXT_NODES = 24
_MAX_HTML_NODES = 60
# Only cells of levels have colours of their own, so that the rest follows a light or a dark theme.
# Styles are inline because a notebook that is not trusted drops <style>.
_LEVEL_COLOURS = {0: "white", 1: "lime", "*": "lightgray", "?": "white"}
_HIGHER_LEVEL = "yellow"
_CELL = "padding:2px 8px;white-space:nowrap;max-width:none;"
_HEADER = _CELL + "vertical-align:bottom;border-bottom:1px solid gray;"
_UPRIGHT = "display:inline-block;writing-mode:vertical-rl;transform:rotate(180deg)"


class Shown:
    """Gives a class the text and the HTML of its report."""

    __slots__ = ()

    def _report(self) -> Report:
        raise NotImplementedError

    def __str__(self) -> str:
        return as_text(self._report())

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return as_html(self._report())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


class ShownTable(Shown):
    """A result with rows to iterate, so that ``pandas.DataFrame`` and ``tabulate`` take it."""

    __slots__ = ()

    def to_frame(self) -> Any:
        """Its main table.

        Returns
        -------
        pandas.DataFrame
            The rows that iteration gives as dicts.
        """
        raise NotImplementedError

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(records(self.to_frame()))


def as_text(report: Report) -> str:
    width = max(60, shutil.get_terminal_size((120, 24)).columns)
    parts = [report.headline, *(_text_table(table, width) for table in report.tables)]
    if report.notes:
        parts.append("\n".join(_wrapped(note, width) for note in report.notes))
    return "\n\n".join(parts)


def _wrapped(note: str, width: int) -> str:
    return textwrap.fill(note, min(width, 100), break_on_hyphens=False)


def _text_table(table: Table, width: int) -> str:
    """Columns that do not fit go below, with the first column repeated."""
    table = narrowed(table, _MAX_TEXT_NODES)
    levels = [[Figure(level) for level in row] for row in table.levels]
    rows = [[*row, *more] for row, more in zip(table.rows, levels or itertools.repeat([]))]
    columns = [_padded(cells) for cells in zip([*table.headers, *table.nodes], *rows)]

    leading = len(table.headers)
    if table.levels_first:
        columns, leading = [columns[0], *columns[leading:], *columns[1:leading]], 0

    def span(group: list[list[str]]) -> int:
        return sum(len(column[0]) + 2 for column in group) - 2

    groups = [columns[:1]]
    for i, column in enumerate(columns[1:], 1):
        wanted = columns[i:] if i == leading else [column]  # keep the levels together
        if span(groups[-1] + wanted) > width and len(groups[-1]) > 1:
            groups.append(columns[:1])
        groups[-1].append(column)
    blocks = ["\n".join("  ".join(line).rstrip() for line in zip(*group)) for group in groups]
    below = [_wrapped(note, width) for note in table.notes]
    return "\n".join(filter(None, [table.title, "\n\n".join(blocks), *below]))


def _padded(cells: tuple[str, ...]) -> list[str]:
    pad = str.rjust if any(isinstance(cell, Figure) for cell in cells) else str.ljust
    return [pad(cell, max(map(len, cells))) for cell in cells]


def as_html(report: Report) -> str:
    parts = [f"<p><strong>{escape(report.headline)}</strong></p>"]
    parts += [*map(_html_table, report.tables), *map(_html_note, report.notes)]
    # The two classes keep MathJax from reading a $ in a name as mathematics.
    return f'<div class="bpan tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _html_note(note: str) -> str:
    return f'<p style="margin:2px 0;font-size:90%;opacity:0.8">{escape(note)}</p>'


def _html_table(table: Table) -> str:
    """A table that scrolls sideways, with the names of nodes upright."""
    table = narrowed(table, _MAX_HTML_NODES)
    right = [any(isinstance(cell, Figure) for cell in cells) for cells in zip(*table.rows)]
    sides = [
        f"text-align:{'right' if r else 'left'}" for r in right or [False] * len(table.headers)
    ]
    head = [f'<th style="{_HEADER}{s}">{escape(h)}</th>' for h, s in zip(table.headers, sides)]
    head += [
        f'<th style="{_HEADER}padding:4px 2px;text-align:center">'
        f'<span style="{_UPRIGHT}">{escape(node)}</span></th>'
        for node in table.nodes
    ]
    body = [
        [f'<td style="{_CELL}{side}">{escape(cell)}</td>' for cell, side in zip(row, sides)]
        + [*map(_level_cell, levels)]
        for row, levels in zip(table.rows, table.levels or itertools.repeat([]))
    ]
    if table.levels_first:
        k = len(table.headers)
        head, *body = ([cells[0], *cells[k:], *cells[1:k]] for cells in [head, *body])
    rows = map("".join, body)
    title = f'<p style="margin:14px 0 0">{escape(table.title)}</p>' if table.title else ""
    return (
        f'{title}<div style="overflow-x:auto;margin:10px 0 4px">'
        '<table style="border-collapse:collapse;margin:0;width:auto;table-layout:auto">'
        f"<thead><tr>{''.join(head)}</tr></thead>"
        f"<tbody>{''.join(f'<tr>{row}</tr>' for row in rows)}</tbody></table></div>"
        + "".join(map(_html_note, table.notes))
    )


def _level_cell(level: Any) -> str:
    colour = _LEVEL_COLOURS.get(level, _HIGHER_LEVEL)
    style = (
        f"background:{colour};color:black;text-align:center;padding:2px 6px;border:1px solid #bbb"
    )
    return f'<td style="{style}">{escape(str(level))}</td>'
