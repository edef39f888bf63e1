"""A report as HTML for a notebook.

Styles are inline, because a notebook that is not trusted drops <style>. Only the cells of levels
set a colour, so that the rest follows a light or a dark theme.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from html import escape
from typing import Any

from ._level_columns import narrowed
from ._report import Figure, Report, Table

_MAX_NODES = 60
_LEVEL_COLOURS = {0: "white", 1: "lime", "*": "lightgray", "?": "white"}
_HIGHER_LEVEL_COLOUR = "yellow"
_CELL = "padding:2px 8px;white-space:nowrap;max-width:none;"
_HEADER = _CELL + "vertical-align:bottom;border-bottom:1px solid gray;"
_UPRIGHT = "display:inline-block;writing-mode:vertical-rl;transform:rotate(180deg)"


def as_html(report: Report) -> str:
    """Render a report, with its further tables behind a fold."""
    parts = [f"<p><strong>{escape(report.headline)}</strong></p>"]
    parts += map(_table, report.tables)
    parts += map(_note, report.notes)
    if report.folded is not None and (folded := "".join(map(_table, report.folded()))):
        parts.append(f"<details><summary>Details</summary>{folded}</details>")
    # The two classes keep MathJax from reading a $ in a name as mathematics.
    return f'<div class="bpan tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _note(note: str) -> str:
    return f'<p style="margin:2px 0;font-size:90%;opacity:0.8">{escape(note)}</p>'


def _table(table: Table) -> str:
    """Render a table that scrolls sideways, with its title and its notes."""
    table = narrowed(table, lambda names: len(names) <= _MAX_NODES)
    alignments = [
        "text-align:right" if any(isinstance(c, Figure) for c in cells) else "text-align:left"
        for cells in zip(table.headers, *table.rows)
    ]

    def row(tag: str, style: str, texts: Sequence[str], level_cells: Sequence[str]) -> str:
        cells = [
            f'<{tag} style="{style}{alignment}">{escape(text)}</{tag}>'
            for text, alignment in zip(texts, alignments)
        ]
        position = 1 if table.levels_first else len(cells)
        cells[position:position] = level_cells
        return f"<tr>{''.join(cells)}</tr>"

    head = row("th", _HEADER, table.headers, [*map(_node_header, table.nodes)])
    body = "".join(
        row("td", _CELL, texts, [*map(_level_cell, levels)])
        for texts, levels in zip(table.rows, table.levels or itertools.repeat([]))
    )
    no_levels = ["<td></td>"] * len(table.nodes)
    footer = "".join(row("td", _CELL, texts, no_levels) for texts in table.footer)
    if footer:
        footer = f'<tfoot style="border-top:1px solid gray">{footer}</tfoot>'
    title = f'<p style="margin:14px 0 0">{escape(table.title)}</p>' if table.title else ""
    notes = "".join(map(_note, [*table.omitted_rows_note(), *table.notes]))
    return (
        f'{title}<div style="overflow-x:auto;margin:10px 0 4px">'
        '<table style="border-collapse:collapse;margin:0;width:auto;table-layout:auto">'
        f"<thead>{head}</thead><tbody>{body}</tbody>{footer}</table></div>{notes}"
    )


def _node_header(node: str) -> str:
    return (
        f'<th style="{_HEADER}padding:4px 2px;text-align:center">'
        f'<span style="{_UPRIGHT}">{escape(node)}</span></th>'
    )


def _level_cell(level: Any) -> str:
    colour = _LEVEL_COLOURS.get(level, _HIGHER_LEVEL_COLOUR)
    style = (
        f"background:{colour};color:black;text-align:center;padding:2px 6px;border:1px solid #bbb"
    )
    return f'<td style="{style}">{escape(str(level))}</td>'
