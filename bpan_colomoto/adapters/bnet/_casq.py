"""CaSQ's .bnet files, whose names are not quoted whatever they contain.

CaSQ adds the compartment to a repeated name, with its spaces and punctuation, as in
``Rec_Outer Membrane``. It writes a line for every node, so the targets are all the names. Words
that are not a target's name are never joined, and a missing operator is still an error.
"""

from __future__ import annotations

import json
import re
from itertools import islice

from .._rule_lines import RuleEntry, TextLine
from .._rule_text import CONSTANTS, NAME
from .._text import Source

_SIGNATURE = re.compile(r"(?i)#.*\bCaSQ\b")
_SEPARATOR = re.compile(r"[,;\t]")
_MAX_SEPARATORS = 30
_OPERATOR = re.compile(r"([&|!])")
#: In a name of CaSQ, only the compartment has spaces, and it follows an underscore.
_CASQ_NAME = re.compile(r"[^\s&|!=_]*(?:_[^&|!=]*)?")


def casq_entries(source: Source, lines: list[TextLine]) -> list[RuleEntry] | None:
    """Split the lines, and quote the names in the rules. Return None if CaSQ did not write them.

    A file is CaSQ's if some target is not a plain name, and either a comment names CaSQ, or the
    names are formed as CaSQ forms them and the rules contain only targets and constants.
    """
    entries = _split_lines(lines)
    if entries is None or all(re.fullmatch(NAME, entry.target) for entry in entries):
        return None
    is_signed = bool(_SIGNATURE.search(source.text, 0, 1_000))
    if not is_signed and not all(_CASQ_NAME.fullmatch(entry.target) for entry in entries):
        return None
    names = {_key(entry.target): entry.target for entry in entries}
    quoted_entries = []
    for entry in entries:
        parts = _OPERATOR.split(entry.rule)
        for index in range(0, len(parts), 2):
            key = _key(parts[index])
            if not key or key.lower() in CONSTANTS:
                continue
            if key in names:
                quoted = json.dumps(names[key], ensure_ascii=False)
                parts[index] = parts[index].replace(names[key], quoted, 1)
            elif not is_signed:
                return None
        quoted_entries.append(entry._replace(rule="".join(parts)))
    return quoted_entries


def _split_lines(lines: list[TextLine]) -> list[RuleEntry] | None:
    """Split each line into its target and its rule, or return None if some line has no target.

    A name may contain commas, so a line is split where a name of the file follows.
    """
    splits_by_line = [_possible_splits(line.text.replace('"', "")) for line in lines]
    known = set(CONSTANTS)
    for splits in splits_by_line:
        known.update(_key(target) for target, _ in splits)
    entries = []
    for line, splits in zip(lines, splits_by_line):
        if not splits:
            return None
        before_names = [split for split in splits if _starts_with_name(split[1], known)]
        target, rule = (before_names or splits)[0]
        entries.append(RuleEntry(line.number, target, ",", rule, quoted=True))
    return entries


def _possible_splits(text: str) -> list[tuple[str, str]]:
    """Return the target and the rule, single-spaced, for each separator that may end a name."""
    before_operators = re.split(r"[&|!=]", text, maxsplit=1)[0]
    splits = []
    for separator in islice(_SEPARATOR.finditer(before_operators), _MAX_SEPARATORS):
        target = " ".join(text[: separator.start()].split())
        if _key(target) and target.count("(") <= target.count(")"):
            splits.append((target, " ".join(text[separator.end() :].split())))
    return splits


def _starts_with_name(rule: str, known: set[str]) -> bool:
    """Tell whether a known name comes before the first operator, or before the first separator."""
    operand = _OPERATOR.split(rule.lstrip("!( "), maxsplit=1)[0]
    return _key(operand) in known or _key(_SEPARATOR.split(operand)[0]) in known


def _key(operand: str) -> str:
    """Strip the brackets around an operand, which may belong to the rule or to the name."""
    return operand.strip("() ")
