"""Reading ``expressions.ALL.txt``, whose lines are such as ``A = ( ( B  ) AND NOT ( C  )  )``."""

from __future__ import annotations

import json
import re
from collections.abc import Collection

from ..._errors import ModelError
from ...model._model import Model
from .._rule_lines import RuleEntry, TextLine, boolean_draft, content_lines
from .._text import Source

EXPRESSIONS = "expressions.ALL.txt"
EXTERNALS = "external_components.ALL.txt"

_EXPORTED_LINE = re.compile(r"""([^=&|!"'*\t]+)=(\s*(?:NOT\s*)?\(\s[^=&|!"]*)""")
#: Spaces stand around every bracket and operator, so a name may contain any other character.
_BETWEEN_NAMES = re.compile(r"((?<!\S)(?:[()]+|AND|OR|NOT)(?!\S))")
#: A line as people retype it.
_RETYPED_LINE = re.compile(r"""\s*(?:"([^"]+)"|([^=&|!"'*\t]+?))\s*=(.*)""")
_OPERATOR = re.compile(r"""(?i)[=&|!~"]|(?<!\S)[()](?!\w)|(?<!\S)(?:and|or|not)(?![^\s(])""")
#: What follows the node in a rule of another format.
_OTHER_SEPARATOR = re.compile(r"[<>\t]|:\s|[,;](?![^(]*\))")


def is_exported(line: str) -> bool:
    """Tell whether a line is as Cell Collective writes it."""
    return bool(_EXPORTED_LINE.fullmatch(line))


def read_cell_collective(source: Source, lines: list[TextLine], externals: Source | None) -> Model:
    """Read the rules. ``externals`` lists the inputs, and so may lines with only a name."""
    # Both are keyed by line number. The parts of a rule are its names, operators and brackets.
    targets: dict[int, str] = {}
    rule_parts: dict[int, list[str]] = {}
    for number, text in lines:
        if match := _RETYPED_LINE.fullmatch(text):
            targets[number] = (match[1] or match[2]).strip()
            rule_parts[number] = [part.strip() for part in _BETWEEN_NAMES.split(match[3])]
    inputs = [] if externals is None else [text for _, text in content_lines(externals)]
    inputs += _listed_inputs(source, lines, rule_parts)
    names = {_single_spaced(name): name for name in (*inputs, *targets.values())}
    exported_parts: set[str] = set()
    for number, text in lines:
        if is_exported(text):
            exported_parts.update(map(_single_spaced, rule_parts[number]))
    names.update({part: part for part in exported_parts if _is_unlisted_input(part, names)})
    name_pattern = _name_pattern(names)

    def quote_names(part: str) -> str:
        if _single_spaced(part) in names:
            return json.dumps(names[_single_spaced(part)], ensure_ascii=False)
        return name_pattern.sub(lambda name: quote_names(name[0]), part)

    entries = [
        RuleEntry(number, target, "=", " ".join(map(quote_names, rule_parts[number])))
        for number, target in targets.items()
    ]
    return boolean_draft(source, entries, inputs).finish()


def _listed_inputs(
    source: Source, lines: list[TextLine], rule_parts: dict[int, list[str]]
) -> list[str]:
    """Return the lines that are not rules. Each must be a name below the rules, or in a rule."""
    used_names = {_single_spaced(part) for parts in rule_parts.values() for part in parts}
    last_rule = max(rule_parts)
    inputs = []
    for number, text in lines:
        if number in rule_parts:
            continue
        is_name = not _OPERATOR.search(text) and not _OTHER_SEPARATOR.search(text)
        is_used = "=" not in text and _single_spaced(text) in used_names
        if not is_used and not (is_name and number > last_rule):
            raise ModelError(
                f'{source.location(number)}: "{text[:60]}" is neither a rule such as "A = B AND '
                'NOT C" nor an input. Inputs go below the rules, and a title starts with #.'
            )
        inputs.append(text)
    return inputs


def _single_spaced(name: str) -> str:
    return " ".join(name.split())


def _is_unlisted_input(part: str, names: Collection[str]) -> bool:
    """Tell whether several words are one name. Next to a known name, an operator is missing."""
    if " " not in part or part in names or _OPERATOR.search(part):
        return False
    padded = f" {part} "
    return all(f" {name} " not in padded for name in names)


def _name_pattern(names: Collection[str]) -> re.Pattern[str]:
    """Return a pattern for whole names, longest first, for rules typed without spaces."""
    longest_first = sorted(names, key=len, reverse=True)
    spellings = (r"\s+".join(map(re.escape, name.split())) for name in longest_first)
    return re.compile(rf"""(?<![^\s(!~&|])(?:{"|".join(spellings)})(?![^\s)&|])""")
