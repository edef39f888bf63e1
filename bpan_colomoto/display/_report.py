"""What a result shows, before it becomes text or HTML: the answer first, and then the tables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from .._support._hints import hint
from .._support._words import listed

#: Displays show this many rows, and say how many they leave out.
MAX_ROWS = 40
_ALL_NODES = 16


@dataclass
class Table:
    """Rows of text, which may go on with a level for each of some nodes."""

    headers: Sequence[str]
    #: Text is aligned left, and a Figure right.
    rows: Sequence[Sequence[str]]
    title: str = ""
    #: Columns of levels follow the others.
    nodes: Sequence[str] = ()
    levels: Sequence[Sequence[Any]] = ()
    notes: list[str] = field(default_factory=list)
    #: Whether the levels come right after the first column, as they say what a row is.
    levels_first: bool = False


class Figure(str):
    """The text of a number."""


@dataclass
class Report:
    """The answer in a sentence or two, then tables, then notes."""

    headline: str
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()


def telling_nodes(nodes: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """The nodes that are worth a column: all of a few, or else those on which rows differ."""
    if len(nodes) <= _ALL_NODES:
        return list(nodes)
    return [node for node in nodes if any(row[node] != rows[0][node] for row in rows)]


def with_levels(table: Table, rows: Iterable[Mapping[str, Any]]) -> Table:
    """Add the levels of each row. The nodes that get no column are listed below the table."""
    rows = list(rows)
    if rows:
        table.nodes = telling_nodes(list(rows[0]), rows)
        if len(rows) == 1 and not table.nodes:
            table.nodes = [node for node, level in rows[0].items() if level != 0]
        table.levels = [[row[node] for node in table.nodes] for row in rows]
        shown, shared = set(table.nodes), dict[Any, list[str]]()
        for node, level in rows[0].items():
            if node not in shown:
                shared.setdefault(level, []).append(node)
        for level in sorted(shared, key=str):
            state = "Moving" if level == "*" else f"At {level}"
            where = " in every row above" if len(rows) > 1 else ""
            table.notes.append(f"{state}{where}: {listed(shared[level], most=12)}.")
    return table


def narrowed(table: Table, most: int) -> Table:
    """The table with at most so many columns of levels."""
    if len(table.nodes) <= most:
        return table
    levels = [row[:most] for row in table.levels]
    note = f"{len(table.nodes) - most} more nodes have no column here."
    return replace(table, nodes=table.nodes[:most], levels=levels, notes=[note, *table.notes])


def cut_short(table: Table, total: int, which: str = "first", source: str = "to_frame()") -> Table:
    """Say so if a table shows only some of its rows. ``source`` is what has them all."""
    if total > len(table.rows):
        if source.endswith("()"):  # a command's CSV is to_frame(), and its JSON has every table
            source = hint(source, "--format csv" if source == "to_frame()" else "--format json")
        table.notes.insert(0, f"The {which} {len(table.rows)} of {total:,}; {source} has all.")
    return table
