"""Reading ``expressions.ALL.txt``, whose lines are such as ``A = ( ( B  ) AND NOT ( C  )  )``."""

from __future__ import annotations

import json
import re
from collections.abc import Collection

from ..._errors import ModelError
from ...model._model import Model
from .._rule_lines import Entry, RuleLine, boolean_draft, lines_of
from .._text import Source

EXPRESSIONS, EXTERNALS = "expressions.ALL.txt", "external_components.ALL.txt"

_LINE = re.compile(r"""([^=&|!"'*\t]+)=(\s*(?:NOT\s*)?\(\s[^=&|!"]*)""")
#: Spaces stand around every bracket and operator, so a name may hold any other sign.
_BETWEEN_NAMES = re.compile(r"((?<!\S)(?:[()]+|AND|OR|NOT)(?!\S))")
#: A line as people retype it.
_RULE = re.compile(r"""\s*(?:"([^"]+)"|([^=&|!"'*\t]+?))\s*=(.*)""")
_OPERATOR = re.compile(r"""(?i)[=&|!~"]|(?<!\S)[()](?!\w)|(?<!\S)(?:and|or|not)(?![^\s(])""")
#: What follows the node in a rule of another format.
_OTHER_SEPARATOR = re.compile(r"[<>\t]|:\s|[,;](?![^(]*\))")


def is_exported(line: str) -> bool:
    """Whether a line is as Cell Collective writes it."""
    return bool(_LINE.fullmatch(line))


def read_cell_collective(source: Source, lines: list[RuleLine], externals: Source | None) -> Model:
    """``externals`` lists the inputs, and so may bare lines. No rule need read them."""
    rules = {number: found for number, text in lines if (found := _RULE.fullmatch(text))}
    parts = {number: _parts(found[3]) for number, found in rules.items()}
    targets = {number: (found[1] or found[2]).strip() for number, found in rules.items()}
    read = {_spaced(part) for own in parts.values() for part in own}
    inputs = [] if externals is None else [text for _, text in lines_of(externals)]
    for number, text in (line for line in lines if line[0] not in rules):
        is_name = not (_OPERATOR.search(text) or _OTHER_SEPARATOR.search(text))
        if not (is_name and number > max(rules)) and ("=" in text or _spaced(text) not in read):
            raise ModelError(
                f'{source.location(number)}: "{text[:60]}" is neither a rule such as "A = B AND '
                'NOT C" nor an input. Inputs go below the rules, and a title starts with #.'
            )
        inputs.append(text)
    names = {_spaced(name): name for name in (*inputs, *targets.values())}
    exported = (part for n, text in lines if is_exported(text) for part in parts[n])
    unlisted = [part for part in map(_spaced, exported) if _is_unlisted_input(part, names)]
    names |= {name: name for name in unlisted}
    pattern = _any_of(names)

    def quoted(part: str) -> str:
        if _spaced(part) in names:
            return json.dumps(names[_spaced(part)], ensure_ascii=False)
        return pattern.sub(lambda name: quoted(name[0]), part)

    entries = [Entry(n, targets[n], "=", " ".join(map(quoted, parts[n]))) for n in rules]
    return boolean_draft(source, entries, inputs).finish()


def _parts(rule: str) -> list[str]:
    return [part.strip() for part in _BETWEEN_NAMES.split(rule)]


def _spaced(name: str) -> str:
    return " ".join(name.split())


def _is_unlisted_input(part: str, names: Collection[str]) -> bool:
    """Whether some words are one name. Around a known name, an operator is more likely missing."""
    around = f" {part} "
    return " " in part and not _OPERATOR.search(part) and all(f" {n} " not in around for n in names)


def _any_of(names: Collection[str]) -> re.Pattern[str]:
    """Finds whole names, the longest first, in a rule whose signs have no spaces around them."""
    spellings = (r"\s+".join(map(re.escape, n.split())) for n in sorted(names, key=len)[::-1])
    return re.compile(rf"""(?<![^\s(!~&|])(?:{"|".join(spellings)})(?![^\s)&|])""")
