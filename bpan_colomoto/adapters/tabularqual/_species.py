"""The table of species, which gives what the table of transitions beside it cannot."""

from __future__ import annotations

import re
from collections.abc import Set
from typing import NamedTuple

from ..._errors import ModelError
from .._rule_lines import plain_text
from .._spreadsheet import Record, records_in_text
from .._text import Source


class SpeciesRow(NamedTuple):
    """The levels that the table gives for one species."""

    location: str
    max_level: int | None
    initial_level: int | None
    #: Whether the initial level is a constant rule if the species has no transition.
    is_fixed: bool


def read_species(source: Source, used_names: Set[str]) -> dict[str, SpeciesRow]:
    """Return the species by id or by name, whichever the transitions use."""
    text = plain_text(source)
    # CaSQ writes no ids, and gives an initial level only to a species that --fixed sets.
    is_from_casq = "species_id" not in text.casefold()
    keys = ["name"] if is_from_casq else ["species_id", "name"]
    columns = [*keys, "maxlevel", "initiallevel"]
    records = records_in_text(source.name, text, columns, ignore_other_columns=True)
    key = max(keys, key=lambda key: len(used_names & {cells.get(key) for _, cells in records}))
    species: dict[str, SpeciesRow] = {}
    for record in records:
        location, cells = record
        if key in cells:
            max_level = level_in(record, "maxlevel")
            initial_level = level_in(record, "initiallevel")
            is_fixed = is_from_casq and initial_level is not None
            species.setdefault(cells[key], SpeciesRow(location, max_level, initial_level, is_fixed))
    return species


def level_in(record: Record, column: str) -> int | None:
    """Return the level in a cell, or None if the cell is empty."""
    location, cells = record
    if column not in cells:
        return None
    match = re.fullmatch(r"([0-9]{1,9})(?:[.,]0*)?", cells[column])
    if match is None:
        raise ModelError(
            f'{location}: "{cells[column][:40]}" is not a level. A level is a whole number.'
        )
    return int(match[1])
