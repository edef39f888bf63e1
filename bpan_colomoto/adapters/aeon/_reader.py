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
        place = _blame(source, lines, str(error))
        raise ModelError(f"{place}: AEON cannot read this: {str(error)[:300]}") from None
    if not model.variable_count():
        raise ModelError(f"{source.name} has no regulation and no rule.")
    return from_aeon(model, lambda node: _place_of(node, source))


def _blame(source: Source, lines: list[str], message: str) -> str:
    """AEON names no line: find the first that is wrong alone, or that its message quotes."""
    quoted = re.findall(r"`(\w+)`", message)
    suspects = []
    for number, line in enumerate(lines, 1):
        try:
            if line.lstrip().startswith("$"):
                if line.lstrip("$ ").split(":")[0].strip() in quoted:
                    suspects.append(number)
                if ":" not in line or line.count("(") != line.count(")"):
                    return source.location(number)
                biodivine_aeon.BooleanExpression(
                    re.sub(r"\w+\([^()]*\)", "f", line.split(":", 1)[1])
                )
            elif line.strip():
                biodivine_aeon.BooleanNetwork.from_aeon(line)
        except RuntimeError:
            return source.location(number)
    return source.location(suspects[-1]) if suspects else source.name


def _place_of(name: str, source: Source) -> str:
    name = re.escape(name)
    found = re.search(rf"\$\s*{name}\s*:", source.text) or re.search(
        rf"-[>|?]+\s*{name}\b", source.text
    )
    return source.location(source.text.count("\n", 0, found.start()) + 1) if found else source.name
