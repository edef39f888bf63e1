"""Reading lines such as ``A&^B -> C`` and ``D -| C``."""

from __future__ import annotations

import re

from ..._errors import ModelError, warn
from ..._support._words import listed
from ...model._circuit import FALSE, TRUE
from ...model._model import Draft, Model
from .._rule_lines import TextLine
from .._rule_text import NAME, RuleReader
from .._text import Source

ARROW = re.compile(r"(->|-\|)")


def read_boolsim(source: Source, lines: list[TextLine]) -> Model:
    """Read a boolSim model.

    A node is on if an activating line holds, or it has none, and no inhibiting line holds.
    """
    draft = Draft()
    effects = []
    for number, text in lines:
        location = source.location(number)
        parts = [part.strip() for part in ARROW.split(text)]
        if len(parts) != 3 or not re.fullmatch(NAME, parts[2]):
            raise ModelError(
                f'{location}: "{text[:60]}" is not a boolSim line such as "a&^b -> c".'
            )
        condition, arrow, node = parts
        if node not in draft.levels:
            draft.declare(node, 1, location)
        effects.append((location, condition, arrow, node))
    targets = list(draft.levels)
    gates = draft.gates
    reader = RuleReader(draft)
    activated: dict[str, int] = {}
    inhibited: dict[str, int] = {}
    for location, condition, arrow, node in effects:
        literal = reader.read(condition.replace("^", "!"), location)
        conditions = activated if arrow == "->" else inhibited
        conditions[node] = gates.either(conditions.get(node, FALSE), literal)
    for node in targets:
        draft.targets[node] = [
            gates.both(activated.get(node, TRUE), inhibited.get(node, FALSE) ^ 1)
        ]
    if unregulated := [node for node in draft.levels if node not in draft.targets]:
        draft.targets.update({node: [FALSE] for node in unregulated})
        warn(
            f"{source.name}: no line acts on {listed(unregulated)}, so as in bioLQM each turns "
            f'off. An input needs a line such as "{unregulated[0]} -> {unregulated[0]}".'
        )
    source.warn_if_guessed(draft.levels)
    return draft.finish()
