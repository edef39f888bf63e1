"""Reading rules such as ``1: A* = B and not C``, and initial values such as ``A = B = True``."""

from __future__ import annotations

import re

from ..._errors import ModelError, warn
from ...model._model import Model
from .._rule_lines import TextLine, boolean_draft, mentions, rule_entries
from .._rule_text import NAME
from .._text import Source

_LEVELS = {"true": (1,), "1": (1,), "false": (0,), "0": (0,), "random": (0, 1)}
_NUMBER = r"\s*([0-9]+\.?[0-9]*)\s*"
#: For piecewise-linear runs: a concentration, a decay and a threshold.
_TRIPLE = re.compile(rf"\({_NUMBER},{_NUMBER},{_NUMBER}\)")


def is_booleannet(lines: list[TextLine]) -> bool:
    """Tell whether some line has BooleanNet's separator, ``*=``."""
    return any(re.search(r"\*\s*=", text) for _, text in lines)


def read_booleannet(source: Source, lines: list[TextLine]) -> Model:
    """Read the rules. Lines that assign a constant make the stored initial state."""
    initial_state: dict[str, tuple[int, ...]] = {}
    rule_lines = []
    for line in lines:
        *nodes, value = map(str.strip, line.text.split("="))
        levels = _initial_levels(value)
        if levels and nodes and all(re.fullmatch(NAME, node) for node in nodes):
            initial_state.update(dict.fromkeys(nodes, levels))
        else:
            rule_lines.append(line)
    entries = rule_entries(source, rule_lines)
    random_is_node = any(entry.target == "Random" for entry in entries)
    for entry in entries:
        if not random_is_node and mentions(entry.rule, "Random"):
            raise ModelError(
                f"{source.location(entry.line)}: in the rule of {entry.target}, Random is a coin "
                "toss: BooleanNet draws a new value at each update. Rules must be deterministic, "
                "so use an input instead."
            )
    draft = boolean_draft(source, entries, list(initial_state))
    if len({entry.rank for entry in entries}) > 1:
        warn(
            f"{source.name} ranks its rules. Ranks define an update schedule, and are not read. "
            'Give them as a block-sequential schedule, such as "({a,b},{c})".'
        )
    single_levels = {node: levels[0] for node, levels in initial_state.items() if len(levels) == 1}
    net = draft.finish(initial=single_levels)
    return net.storing({"default": initial_state}) if initial_state else net


def _initial_levels(value: str) -> tuple[int, ...] | None:
    """Return the levels that an initial value allows, or None if the text is no such value."""
    if match := _TRIPLE.fullmatch(value):
        concentration, decay, threshold = map(float, match.groups())
        return (1,) if concentration * decay > threshold else (0,)
    return _LEVELS.get(value.lower())
