"""The choice of the nodes that get a column, when a table or a plot cannot show all of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from .._support._words import OSCILLATES, counted, listed, shortened
from ._report import Table

#: With more nodes than this, a node that has the same level in every row gets no column.
FEW_NODES = 16
#: If no more nodes than this differ between the rows, all of them get a column.
_ALWAYS_SHOWN = 8
#: An abbreviated name has at least this many characters.
_SHORTEST_HEADING = 7

#: A matrix with a row for each row of a table, and a column for each node.
LevelRows = Sequence[Sequence[Any]]


def differing_columns(levels: LevelRows) -> list[int]:
    """Return the columns in which some rows differ."""
    return [index for index, column in enumerate(zip(*levels)) if len(set(column)) > 1]


def required_columns(levels: LevelRows) -> list[int]:
    """Return a few columns that suffice to tell apart all rows that differ, chosen greedily."""
    candidates = differing_columns(levels)
    if len(candidates) <= _ALWAYS_SHOWN:
        return candidates
    chosen: list[int] = []

    def distinct_rows(*columns: int) -> int:
        return len({tuple(row[column] for column in columns) for row in levels})

    goal = distinct_rows(*candidates)
    while distinct_rows(*chosen) < goal:
        chosen.append(max(candidates, key=lambda column: distinct_rows(*chosen, column)))
    return sorted(chosen)


def chosen_columns(levels: LevelRows, fits: Callable[[list[int]], bool]) -> list[int]:
    """Return the required columns, and as many others as fit.

    Those that differ between rows go first, then those that oscillate, then those not at 0.
    """
    first_row = levels[0]
    candidates = differing_columns(levels)
    if len(first_row) <= FEW_NODES or not candidates:
        candidates += [index for index, level in enumerate(first_row) if level == OSCILLATES]
        candidates += [index for index, level in enumerate(first_row) if level != 0]
    if len(first_row) <= FEW_NODES:
        candidates += range(len(first_row))
    chosen = required_columns(levels)
    for column in candidates:
        if column not in chosen:
            if not fits([*chosen, column]):
                break
            chosen.append(column)
    return sorted(chosen)


def narrowed(table: Table, fits: Callable[[Sequence[str]], bool]) -> Table:
    """Return the table with the columns of levels that fit, and notes on the other nodes.

    If even the required columns do not fit, they get short headings.
    """
    if not table.levels:
        return table
    columns = chosen_columns(table.levels, lambda chosen: fits([table.nodes[i] for i in chosen]))
    names = [table.nodes[column] for column in columns]
    notes: list[str] = []
    if not fits(names):
        names, notes = _short_headings(names, fits)
    if len(columns) < len(table.nodes):
        notes.append(_omitted_nodes_note(table, set(columns)))
    levels = [[row[column] for column in columns] for row in table.levels]
    return replace(table, nodes=names, levels=levels, notes=[*notes, *table.notes])


def _short_headings(
    names: list[str], fits: Callable[[Sequence[str]], bool]
) -> tuple[list[str], list[str]]:
    """Return abbreviations of the names, or else numbers, with the note that explains them."""
    for length in range(max(map(len, names)), _SHORTEST_HEADING - 1, -1):
        abbreviations = [shortened(name, length) for name in names]
        if fits(abbreviations) and len(set(abbreviations)) == len(names):
            return abbreviations, [f"Columns: {', '.join(names)}."]
    numbers = [f"[{number}]" for number in range(1, len(names) + 1)]
    if len("".join(numbers)) >= len("".join(names)):
        return names, []
    return numbers, [f"Columns: {', '.join(map(' '.join, zip(numbers, names)))}."]


def _omitted_nodes_note(table: Table, shown: set[int]) -> str:
    """Describe the nodes without a column: how many differ, and the levels of the others."""
    differing = set(differing_columns(table.levels)) - shown
    nodes_by_level: dict[Any, list[str]] = {}
    for column, node in enumerate(table.nodes):
        if column not in shown and column not in differing:
            nodes_by_level.setdefault(table.levels[0][column], []).append(node)
    parts = []
    if differing:
        count = counted(len(differing), "node that differs", "nodes that differ")
        parts.append(f"{count} between rows")
    for level, nodes in sorted(nodes_by_level.items(), key=lambda item: str(item[0])):
        names = listed(nodes, len(nodes))
        subject = names if len(names) <= 50 else counted(len(nodes), "node")
        parts.append(f"{subject} oscillating" if level == OSCILLATES else f"{subject} at {level}")
    return f"Not shown: {'; '.join(parts)}."
