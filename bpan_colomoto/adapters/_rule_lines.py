"""Text with one rule a line, as people save and type it. Several formats are such text."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._errors import BpanError, ModelError, warn
from .._support._hints import hint
from ..model._model import Draft
from ._rule_text import CONSTANTS, NAME, RuleReader
from ._text import Source

_LINE = re.compile(
    rf"""(?P<rank>\d+\s*:\s*(?=\S+\s*\*))?
    (?:(?P<bare>{NAME})|"[ ]*(?P<double>[^"]*?)[ ]*"|'(?P<single>[^']*)')
    (?:\s*(?P<separator>\*\s*=|<-|[,;=])|[ ]*\t)(?P<rule>.*)""",
    re.VERBOSE,
)
#: bioLQM's raw functions. A name can hold a colon too, so this form is tried last.
_RAW_LINE = re.compile(r"(\w+)\s*:(.*)")
_TARGETS = r"(target|node|gene|variable|specie|name|component|protein)s?([ _]?(node|gene|name)s?)?"
_FACTORS = (
    r"((boolean|logical|update|regulatory)[ _]?)?"
    r"(factor|function|rule|formula|expression|regulator|logic|equation)s?"
)
_HEADER = re.compile(
    rf"""(?P<left>{_TARGETS})(\s*([,;:|]|\*?=|<-)\s*|\s+)(?P<right>{_FACTORS})"""
    rf"""(?P<more>\s*[,;\t].*)?""",
    re.IGNORECASE,
)
_QUOTED_CELL = re.compile(r"""(["'])((?:(?!\1).|\1\1)*)\1""")
_PROBABILITY = re.compile(r"""[,;\t]\s*["']?\d*[.,]?\d+["']?$""")
# Word processors and web pages put these in for plain spaces, quotes and hyphens.
_TYPOGRAPHY = {
    **dict.fromkeys([0xA0, 0x202F, 0x205F, 0x3000, *range(0x2000, 0x200B)], " "),
    **dict.fromkeys([0xAD, 0x200B, 0x200C, 0x200D, 0x200E, 0x200F, 0x2060], ""),
    **dict.fromkeys([0x2010, 0x2011, 0x2013, 0x2212], "-"),
    **dict.fromkeys([0x201C, 0x201D], '"'),
    **dict.fromkeys([0x2018, 0x2019], "'"),
}


#: A line's number and its text.
RuleLine = tuple[int, str]


class Entry(NamedTuple):
    """One line of rules, split into its target and its rule."""

    line: int
    target: str
    separator: str
    rule: str
    rank: str = ""
    quoted: bool = False


def entries_of(source: Source, lines: list[RuleLine]) -> list[Entry]:
    """The rules, of which there must be some, and all in one form."""
    entries = [_entry(source, number, text) for number, text in lines]
    if not entries:
        raise ModelError(f'{source.name} has no rule. A rule is a line such as "a, b & !c".')
    for entry in entries:
        if entry.separator != entries[0].separator:
            raise ModelError(
                f"{source.location(entry.line)}: this rule is written with {entry.separator!r}, "
                f"but the one on line {entries[0].line} with {entries[0].separator!r}. "
                "Use one form."
            )
    return entries


def boolean_draft(source: Source, entries: list[Entry], named: Sequence[str] = ()) -> Draft:
    """The network with one rule a node. ``named`` has nodes that the file names elsewhere."""
    draft, first = Draft(), dict[str, int]()
    for entry in entries:
        if first.setdefault(entry.target, entry.line) == entry.line:
            draft.declare(entry.target, 1, source.location(entry.line))
    reader = RuleReader(draft, named)
    for entry in entries:
        target = [reader.read(entry.rule, source.location(entry.line))]
        if draft.targets.setdefault(entry.target, target) != target:
            raise ModelError(
                f"{source.location(entry.line)}: {entry.target} already has a rule "
                f"on line {first[entry.target]}."
            )
    for node in named:
        if node not in draft.levels:
            draft.declare(node, 1, source.name)
    reader.warn_of_slips(source.name)
    return draft


def lines_of(source: Source) -> Iterator[RuleLine]:
    """The lines that say something, without comments and without a spreadsheet's empty cells."""
    text = source.text
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_TYPOGRAPHY)
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if line.startswith(('"#', "//")) or line.lower() in ("sep=,", "sep=;", "sep="):
            continue
        if line.startswith('"') and _QUOTED_CELL.fullmatch(line.rstrip(",;\t")):
            line = line.rstrip(",;\t")[1:-1].replace('""', '"')  # a whole line in one cell
        code, comment, _ = line.partition("#")
        if comment and code.count('"') % 2:
            code = code.rstrip() + '"'  # the comment was inside a cell
        cells = re.split(r'(?<=[,;\t])""(?=[,;\t]|$)', code.strip())
        line = "".join(cells).lstrip(",;\t ").rstrip(",;\t ")
        if line.strip('"'):
            yield number, line


def body_of(source: Source) -> list[RuleLine]:
    """The lines without the header, and without any title above it."""
    lines = list(lines_of(source))
    headers = [i for i, (_, text) in enumerate(lines) if _is_header(text, lines)]
    for number, text in (lines[i] for i in headers):
        if "probab" in text.lower():
            raise _probabilistic(source, number)
    start = headers[0] if headers else 0
    body = [line for i, line in enumerate(lines) if i >= start and i not in headers]
    for number, text in lines[:start]:
        if _could_be_rule(text, body):
            raise ModelError(
                f"{source.location(number)}: this reads as a rule, but stands above the header. "
                "Move it below, or start it with # if it is a title."
            )
    if not headers and len(body) > 1 and _stands_alone(body[0][1], body[1:]):
        warn(
            f"{source.location(body[0][0])} is read as a rule, though no other rule shares a name "
            'with it. If it is a header, write "targets, factors".'
        )
    if source.guessed and (odd := [number for number, text in body if not text.isascii()]):
        warn(
            f"{source.location(odd[0])}: the file is not UTF-8, and was read as Windows-1252. "
            f"If names look wrong, give its encoding with {hint('encoding=', '--encoding')}."
        )
    return body


def _is_header(text: str, lines: list[RuleLine]) -> bool:
    """Whether a line is a header. "Gene, Factor" is a rule if other rules use those names."""
    match = _HEADER.fullmatch(re.sub("[\"']", " ", text).strip()) if len(text) < 200 else None
    if match is None:
        return False
    if (match["left"].lower(), match["right"].lower()) == ("targets", "factors"):
        return True
    others = [line for line in lines if line[1] != text]
    return not any(mentions(others, match[side]) for side in ("left", "right"))


def _stands_alone(text: str, others: list[RuleLine]) -> bool:
    """Whether a line is two words that no other line has, as an unknown header would be."""
    match = _LINE.fullmatch(text)
    words = {_target(match), match["rule"].strip(" \t\"'")} if match else set()
    names = [w for w in words if w.isalpha() and len(w) > 3 and w.lower() not in CONSTANTS]
    return len(names) == 2 and not any(mentions(others, name) for name in names)


def mentions(lines: list[RuleLine], name: str) -> bool:
    pattern = re.compile(rf"(?<![\w.:/+-]){re.escape(name)}(?![\w.:/+-])")
    return any(name in text and pattern.search(text) for _, text in lines)


def _could_be_rule(text: str, body: list[RuleLine]) -> bool:
    """Whether a line above the header parses as a rule, and shares a name with the rules."""
    match = _LINE.fullmatch(text)
    if match is None:
        return False
    draft = Draft()
    try:
        RuleReader(draft).read(match["rule"], "")
    except BpanError:
        return False
    return any(mentions(body, name) for name in [_target(match), *draft.levels])


def _target(match: re.Match[str]) -> str:
    return match["bare"] or match["double"] or match["single"] or ""


def _entry(source: Source, number: int, text: str) -> Entry:
    """Split a line, or say what keeps it from being a rule."""
    match = _LINE.fullmatch(text)
    if match is None:
        if raw := _RAW_LINE.fullmatch(text):
            return Entry(number, raw[1], ":", raw[2].strip())
        if re.fullmatch(NAME, text):
            raise ModelError(
                f'{source.location(number)}: "{text[:60]}" has no rule. '
                f'For an input, write "{text[:60]}, {text[:60]}"; start a title with #.'
            )
        raise ModelError(
            f'{source.location(number)}: "{text[:60]}" is not a rule such as "a, b & !c". '
            "A name has no spaces, and a title or a comment starts with #."
        )
    rule = match["rule"].strip()
    if _PROBABILITY.search(rule):
        raise _probabilistic(source, number)
    if cell := _QUOTED_CELL.fullmatch(rule):
        rule = cell[2].replace(cell[1] * 2, cell[1])
    separator = "".join((match["separator"] or "").split()) or "\t"
    rank = (match["rank"] or "").strip(": ")
    return Entry(number, _target(match), separator, rule, rank, not match["bare"])


def _probabilistic(source: Source, number: int) -> ModelError:
    return ModelError(
        f"{source.location(number)}: this is a probabilistic BoolNet network, with a column of "
        "probabilities. Those are not supported: keep one rule per node, and drop the column."
    )
