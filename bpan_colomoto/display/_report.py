"""What a result shows, before it becomes text or HTML: a headline, a table and notes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from .._support._hints import hint

#: The most lines of a text display. The renderer drops rows of its table to stay within them.
MAX_LINES = 30
#: The most characters of a headline.
MAX_HEADLINE = 200
#: The most rows that are worth putting in the table of a display.
MAX_ROWS = 20


class Figure(str):
    """The text of a number, which is aligned right. Other text is aligned left."""


@dataclass
class Table:
    """Rows of text, each of which may also have a level for every node of a list."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""
    #: The nodes, and the levels of each row. The renderer chooses the columns that it has space
    #: for, and always includes enough of them to tell the rows apart.
    nodes: Sequence[str] = ()
    levels: Sequence[Sequence[Any]] = ()
    notes: list[str] = field(default_factory=list)
    #: Whether the levels come right after the first column, rather than last.
    levels_first: bool = False
    #: Whether text shortens the cells of the last column to fit, rather than move it below.
    #: A table with levels also needs ``levels_first`` for this.
    clip_last_column: bool = False
    #: Rows of totals under the table. They have no levels, and are never dropped.
    footer: Sequence[Sequence[str]] = ()
    #: The indices of the rows, most important first. By default, from the top down.
    ranking: Sequence[int] = ()
    #: How many of the most important rows are never dropped, such as those that a headline names.
    keep: int = 3
    #: The number of rows in the whole result, how these were chosen, and the call that has all.
    total: int = 0
    which: str = "first"
    source: str = ""

    @classmethod
    def from_columns(cls, columns: Mapping[str, Sequence[str]]) -> Table:
        """Make a table from the cells under each header."""
        return cls(list(columns), list(zip(*columns.values())))

    def without_last_row(self) -> Table:
        """Return a copy that lacks the least important row."""
        *ranking, dropped = self.ranking or range(len(self.rows))
        return replace(
            self,
            rows=[*self.rows[:dropped], *self.rows[dropped + 1 :]],
            levels=[*self.levels[:dropped], *self.levels[dropped + 1 :]],
            ranking=[index - 1 if index > dropped else index for index in ranking],
            total=max(self.total, len(self.rows)),
        )

    def omitted_rows_note(self) -> list[str]:
        """Return the note that only some rows are shown, if that is so."""
        if self.total <= len(self.rows):
            return []
        source = f"; {self.source} has all" if self.source else ""
        template = self.which if "{}" in self.which else f"The {self.which} {{}}"
        return [template.format(f"{len(self.rows)} of {self.total:,}") + f"{source}."]


@dataclass
class Report:
    """The answer in a sentence or two, then a table, then notes."""

    headline: str
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    #: Makes further tables, which HTML keeps behind a fold and text leaves out.
    folded: Callable[[], Sequence[Table]] | None = None


def with_levels(table: Table, rows: Iterable[Mapping[str, Any]]) -> Table:
    """Give each row of the table its levels, and return the table."""
    rows = list(rows)
    if rows:
        table.nodes = list(rows[0])
        table.levels = [[row[node] for node in table.nodes] for row in rows]
    return table


def cut_short(table: Table, total: int, which: str = "first", source: str = "to_frame()") -> Table:
    """Record that the whole result has ``total`` rows, which ``source`` returns.

    If fewer are shown, a note says "The ``which`` 12 of 84", or puts "12 of 84" in the place of
    a ``{}`` in ``which``. That must stay true when the renderer drops the least important rows.
    """
    if source.endswith("()"):  # a command's CSV is to_frame(), and its JSON has every table
        source = hint(source, "--format csv" if source == "to_frame()" else "--format json")
    table.total = total
    table.which = which
    table.source = source
    return table


def headline_of(first: str, *optional: str) -> str:
    """Join ``first`` with as many of the following sentences, in order, as a headline can hold."""
    headline = first
    for sentence in filter(None, optional):
        if len(headline) + 1 + len(sentence) > MAX_HEADLINE:
            break
        headline += f" {sentence}"
    return headline
