"""Reading rules such as ``M:2 <- A & M:1``, where ``M:2`` is a level of M."""

from __future__ import annotations

import re

from ...model._model import Draft, Model
from .._overlaps import set_in_order
from .._rule_lines import Entry
from .._rule_text import RuleReader, words_of
from .._text import Source

_LEVEL = re.compile(r"(.+):([0-9]{1,9})")


def read_mnet(source: Source, entries: list[Entry]) -> Model:
    """A node's levels go up to the highest that any rule gives it or tests for."""
    heads = [(entry.target, 1) if entry.quoted else _split(entry.target) for entry in entries]
    tops: dict[str, tuple[int, int]] = {}  # with the line that names that level
    for (node, level), entry in zip(heads, entries):
        tops[node] = max(tops.get(node, (1, entry.line)), (level, entry.line))
    for entry in entries:
        for word in words_of(entry.rule):
            if word[0] != '"' and word not in tops and _LEVEL.fullmatch(word):
                node, level = _split(word)
                tops[node] = max(tops.get(node, (1, entry.line)), (level, entry.line))
    draft = Draft()
    for node, (top, line) in tops.items():
        draft.declare(node, top, source.location(line))
    reader, rules = RuleReader(draft), dict[str, list[tuple[int, int]]]()
    for (node, level), entry in zip(heads, entries):
        holds = reader.read(entry.rule, source.location(entry.line))
        rules.setdefault(node, []).append((level, holds))
    set_in_order(draft, rules, source.name)
    reader.warn_of_slips(source.name)
    return draft.finish()


def _split(word: str) -> tuple[str, int]:
    found = _LEVEL.fullmatch(word)
    return (word, 1) if found is None else (found[1], int(found[2]))
