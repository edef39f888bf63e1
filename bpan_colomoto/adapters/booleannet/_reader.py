"""Reading rules such as ``1: A* = B and not C``, and initial values such as ``A = B = True``."""

from __future__ import annotations

import re

from ..._errors import ModelError, warn
from ...model._model import Model
from .._rule_lines import RuleLine, boolean_draft, entries_of, mentions
from .._rule_text import NAME
from .._text import Source

_LEVELS = {"true": (1,), "1": (1,), "false": (0,), "0": (0,), "random": (0, 1)}
_NUMBER = r"\s*([0-9]+\.?[0-9]*)\s*"
#: For piecewise-linear runs: a concentration, a decay and a threshold.
_TRIPLE = re.compile(rf"\({_NUMBER},{_NUMBER},{_NUMBER}\)")


def is_booleannet(lines: list[RuleLine]) -> bool:
    return any(re.search(r"\*\s*=", text) for _, text in lines)


def read_booleannet(source: Source, lines: list[RuleLine]) -> Model:
    """Lines that assign a value are the stored start, and the others are rules."""
    start: dict[str, tuple[int, ...]] = {}
    rules = []
    for number, text in lines:
        *nodes, value = map(str.strip, text.split("="))
        levels = _levels(value)
        if levels and nodes and all(re.fullmatch(NAME, node) for node in nodes):
            start |= dict.fromkeys(nodes, levels)
        else:
            rules.append((number, text))
    entries = entries_of(source, rules)
    if all(entry.target != "Random" for entry in entries):
        for entry in (e for e in entries if mentions([(e.line, e.rule)], "Random")):
            raise ModelError(
                f"{source.location(entry.line)}: in the rule of {entry.target}, Random is a coin "
                "that BooleanNet tosses at each update. Rules must be deterministic: use an input."
            )
    draft = boolean_draft(source, entries, list(start))
    if len({entry.rank for entry in entries}) > 1:
        warn(
            f"{source.name} ranks its rules. Ranks are timing, and are not read: give them as a "
            'block-sequential schedule, such as "({a,b},{c})".'
        )
    net = draft.finish(initial={node: own[0] for node, own in start.items() if len(own) == 1})
    return net.storing({"default": start}) if start else net


def _levels(value: str) -> tuple[int, ...] | None:
    if found := _TRIPLE.fullmatch(value):
        concentration, decay, threshold = map(float, found.groups())
        return (int(concentration * decay > threshold),)
    return _LEVELS.get(value.lower())
