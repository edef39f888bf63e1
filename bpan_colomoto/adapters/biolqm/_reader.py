"""Reading rules such as ``M:2 <- A & M:1``, where ``M:2`` is a level of M."""

from __future__ import annotations

import re

from ...model._model import Draft, Model
from .._overlaps import set_in_order
from .._rule_lines import RuleEntry
from .._rule_text import RuleReader, words_of
from .._text import Source

_NODE_AND_LEVEL = re.compile(r"(.+):([0-9]{1,9})")


def read_mnet(source: Source, entries: list[RuleEntry]) -> Model:
    """Read the rules. A node's levels go up to the highest that any rule gives it or tests for."""
    targets = [(entry.target, 1) if entry.quoted else _split(entry.target) for entry in entries]
    # Each node's highest level, with the line that names it.
    max_levels: dict[str, tuple[int, int]] = {}

    def record(node: str, level: int, line: int) -> None:
        max_levels[node] = max(max_levels.get(node, (1, line)), (level, line))

    for (node, level), entry in zip(targets, entries):
        record(node, level, entry.line)
    for entry in entries:
        for word in words_of(entry.rule):
            if word[0] != '"' and word not in max_levels and _NODE_AND_LEVEL.fullmatch(word):
                record(*_split(word), entry.line)
    draft = Draft()
    for node, (max_level, line) in max_levels.items():
        draft.declare(node, max_level, source.location(line))
    reader = RuleReader(draft)
    rules: dict[str, list[tuple[int, int]]] = {}
    for (node, level), entry in zip(targets, entries):
        condition = reader.read(entry.rule, source.location(entry.line))
        rules.setdefault(node, []).append((level, condition))
    set_in_order(draft, rules, source.name)
    reader.warn_of_likely_typos(source.name)
    return draft.finish()


def _split(word: str) -> tuple[str, int]:
    """Split ``M:2`` into its node and its level. A plain name has the level 1."""
    match = _NODE_AND_LEVEL.fullmatch(word)
    return (word, 1) if match is None else (match[1], int(match[2]))
