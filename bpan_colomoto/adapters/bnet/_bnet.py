""".bnet files, and rules given in a dict."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any

from ..._errors import ModelError
from ...model._model import Draft, Model
from .._rule_lines import RuleEntry, boolean_draft
from .._rule_text import RuleReader
from .._text import Source


def read_bnet(source: Source, entries: list[RuleEntry]) -> Model:
    """Read a .bnet file, or similar text with another separator between a node and its rule."""
    return boolean_draft(source, entries).finish()


def from_rules(rules: Mapping[Any, Any]) -> Model:
    """Read ``{"a": "!b"}``. A multi-valued node has ``{level: rule}``; ``M:2`` means M ≥ 2."""
    draft = Draft()
    rules_by_level = {}
    for node, rule in rules.items():
        if not isinstance(node, str):
            raise ModelError(f"The name of a node must be text, not {node!r}.")
        by_level = rule if isinstance(rule, Mapping) else {1: rule}
        if not by_level or not all(isinstance(level, int) and level > 0 for level in by_level):
            raise ModelError(f"The rules of {node} must be keyed by levels from 1 up.")
        draft.declare(node, max(by_level), "The dict")
        rules_by_level[node] = by_level
    reader = RuleReader(draft)
    for node, by_level in rules_by_level.items():
        location = f"The rule of {node}"
        conditions = [
            (level, reader.read(_rule_as_text(rule, location), location))
            for level, rule in by_level.items()
        ]
        draft.set_by_level(node, conditions)
    reader.warn_of_likely_typos("The dict")
    return draft.finish()


def write_bnet(rules: Mapping[str, str]) -> str:
    return "targets, factors\n" + "".join(f"{node}, {rule}\n" for node, rule in rules.items())


def _rule_as_text(rule: object, location: str) -> str:
    if isinstance(rule, numbers.Integral):
        return str(int(rule))
    if not isinstance(rule, str):
        raise ModelError(f"{location} must be text, 0 or 1, not {rule!r}.")
    return rule
