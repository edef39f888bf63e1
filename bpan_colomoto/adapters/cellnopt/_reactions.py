"""Recognising CellNOpt's reactions, such as ``Lig+Co=Rec``, which have the target on the right.

They are refused because they are ambiguous: ``+`` is AND in CellNOptR, and OR in CellNOpt's Python
packages. They must not pass for rules such as ``Rec = Lig``, which have the target on the left.
"""

from __future__ import annotations

import re

from ..._errors import ModelError, warn
from .._rule_lines import TextLine
from .._rule_text import CONSTANTS, NAME
from .._text import Source

_REACTION = re.compile(rf"(?P<left>[\w.:/+^&!\s-]+)=\s*(?P<right>{NAME})")
#: A "+" at the end of a name, as in Ca2+ or Na+/K+, is not an operator.
_OPERATOR = re.compile(r"[!^&]|\+\s*\w")


def check_not_reactions(source: Source, lines: list[TextLine]) -> None:
    """Refuse a list of reactions, and warn of lines that could be either reactions or rules."""
    sides = []
    for line in lines:
        match = _REACTION.fullmatch(line.text)
        if match is None or match["right"].lower() in CONSTANTS:
            return
        sides.append((match["left"].strip(), match["right"]))
    right_names = {right for _, right in sides}
    first_right: dict[str, str] = {}
    for line, (left, right) in zip(lines, sides):
        has_operator = left not in right_names and _OPERATOR.search(left)
        if has_operator or first_right.setdefault(left, right) != right:
            raise ModelError(
                f'{source.location(line.number)}: "{line.text[:60]}" looks like a reaction of '
                "CellNOpt, with its target on the right. Reactions cannot be loaded, because + "
                "means AND in CellNOptR and OR in its Python version. Export the model as SIF "
                "or SBML-qual. If the line is a rule, write a comma in place of each =."
            )
    is_spelt_like_reactions = not any(re.search(r"[\s+]", line.text) for line in lines)
    if len(lines) > 1 and is_spelt_like_reactions and all(left != right for left, right in sides):
        warn(
            f'{source.name}: lines such as "{lines[0].text[:60]}" are read as rules, with the '
            "target on the left. If they are reactions of CellNOpt, whose target is on the right, "
            "export the model as SIF or SBML-qual."
        )
