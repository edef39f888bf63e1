"""Reading .aeon files, through AEON."""

from __future__ import annotations

import re

import biodivine_aeon

from ..._errors import LimitError, ModelError
from ...model._model import Model
from .._text import Source
from ..tools._aeon import DEEPEST, depth_of, from_aeon


def read_aeon(source: Source) -> Model:
    """Read an .aeon file."""
    lines = source.text.replace("\xa0", " ").split("\n")
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith("$") and depth_of(line) > DEEPEST:
            raise LimitError(
                f"{source.location(number)}: the rule nests deeper than {DEEPEST:,}, which is the "
                "limit for .aeon files. Save the model as .bnet."
            )
    try:
        model = biodivine_aeon.BooleanNetwork.from_aeon("\n".join(lines))
    except RuntimeError as error:
        location = _error_location(source, lines, str(error))
        raise ModelError(f"{location}: AEON cannot read this: {str(error)[:300]}") from None
    if not model.variable_count():
        raise ModelError(f"{source.name} has no regulation and no rule.")
    return from_aeon(model, lambda node: _node_location(node, source))


def _error_location(source: Source, lines: list[str], message: str) -> str:
    """Find the line of an error, since AEON names none.

    It is the first line that is invalid alone, or else the rule of a node that the message quotes.
    """
    quoted_nodes = re.findall(r"`(\w+)`", message)
    location = source.name
    for number, line in enumerate(lines, 1):
        if not _is_valid_alone(line):
            return source.location(number)
        target = line.lstrip("$ ").partition(":")[0].strip()
        if line.lstrip().startswith("$") and target in quoted_nodes:
            location = source.location(number)
    return location


def _is_valid_alone(line: str) -> bool:
    """Tell whether AEON parses a regulation, or the expression of a rule, by itself."""
    try:
        if line.lstrip().startswith("$"):
            _, colon, rule = line.partition(":")
            if not colon or line.count("(") != line.count(")"):
                return False
            biodivine_aeon.BooleanExpression(re.sub(r"\w+\([^()]*\)", "f", rule))
        elif line.strip():
            biodivine_aeon.BooleanNetwork.from_aeon(line)
    except RuntimeError:
        return False
    return True


def _node_location(node: str, source: Source) -> str:
    """Find the line of a node's rule, or else of its first regulation."""
    name = re.escape(node)
    for pattern in rf"\$\s*{name}\s*:", rf"-[>|?]+\s*{name}\b":
        if match := re.search(pattern, source.text):
            return source.location(source.text.count("\n", 0, match.start()) + 1)
    return source.name
