"""Reading lines such as ``A&^B -> C`` and ``D -| C``."""

from __future__ import annotations

import re

from ..._errors import ModelError, warn
from ..._support._words import listed
from ...model._circuit import FALSE, TRUE
from ...model._model import Draft, Model
from .._rule_lines import lines_of
from .._rule_text import NAME, RuleReader
from .._text import Source

ARROW = re.compile(r"(->|-\|)")


def read_boolsim(source: Source) -> Model:
    """A node is on if an activating line holds, or it has none, and no inhibiting line holds."""
    draft, effects = Draft(), []
    for number, text in lines_of(source):
        place, parts = source.location(number), [part.strip() for part in ARROW.split(text)]
        if len(parts) != 3 or not re.fullmatch(NAME, parts[2]):
            raise ModelError(f'{place}: "{text[:60]}" is not a boolSim line such as "a&^b -> c".')
        if parts[2] not in draft.levels:
            draft.declare(parts[2], 1, place)
        effects.append((place, *parts))
    targets, gates, reader = list(draft.levels), draft.gates, RuleReader(draft)
    holds: dict[tuple[str, str], int] = {}
    for place, condition, arrow, node in effects:
        literal = reader.read(condition.replace("^", "!"), place)
        holds[node, arrow] = gates.either(holds.get((node, arrow), FALSE), literal)
    for node in targets:
        on, off = holds.get((node, "->"), TRUE), holds.get((node, "-|"), FALSE)
        draft.targets[node] = [gates.both(on, off ^ 1)]
    if idle := list(draft.levels)[len(targets) :]:
        draft.targets |= {node: [FALSE] for node in idle}
        warn(
            f"{source.name}: no line acts on {listed(idle)}, so as in bioLQM each turns off. "
            f'An input needs a line such as "{idle[0]} -> {idle[0]}".'
        )
    source.warn_if_guessed(draft.levels)
    return draft.finish()
