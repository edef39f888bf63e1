"""Text with one rule per line, as people save and type it. Several formats are such text."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from .._errors import BpanError, ModelError, warn
from .._support._hints import hint
from ..model._model import Draft
from ._rule_text import CONSTANTS, NAME, RuleReader
from ._text import Source

_RULE_LINE = re.compile(
    rf"""(?P<rank>\d+\s*:\s*(?=\S+\s*\*))?
    (?:(?P<bare>{NAME})|"[ ]*(?P<double>[^"]*?)[ ]*"|'(?P<single>[^']*)')
    (?:\s*(?P<separator>\*\s*=|<-|[,;=])|[ ]*\t)(?P<rule>.*)""",
    re.VERBOSE,
)
#: bioLQM's raw functions. A name can contain a colon too, so this form is tried last.
_RAW_FUNCTION_LINE = re.compile(r"(\w+)\s*:(.*)")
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
_EMPTY_QUOTED_CELL = re.compile(r'(?<=[,;\t])""(?=[,;\t]|$)')
_PROBABILITY = re.compile(r"""[,;\t]\s*["']?\d*[.,]?\d+["']?$""")
# Word processors and web pages put these characters in for plain spaces, quotes and hyphens.
_TYPOGRAPHY = {
    **dict.fromkeys([0xA0, 0x202F, 0x205F, 0x3000, *range(0x2000, 0x200B)], " "),
    **dict.fromkeys([0xAD, 0x200B, 0x200C, 0x200D, 0x200E, 0x200F, 0x2060], ""),
    **dict.fromkeys([0x2010, 0x2011, 0x2013, 0x2212], "-"),
    **dict.fromkeys([0x201C, 0x201D], '"'),
    **dict.fromkeys([0x2018, 0x2019], "'"),
}


class TextLine(NamedTuple):
    """A line of a file that is neither blank nor a comment."""

    number: int
    text: str


class RuleEntry(NamedTuple):
    """A line that is split into its target and its rule."""

    line: int
    target: str
    separator: str
    rule: str
    #: BooleanNet's update rank, if the line has one.
    rank: str = ""
    #: Whether the target was in quotes, and so is a name whatever it contains.
    quoted: bool = False


def plain_text(source: Source) -> str:
    """Return the text with plain spaces, quotes and hyphens in place of typographic ones."""
    if source.text.isascii():
        return source.text
    return unicodedata.normalize("NFC", source.text).translate(_TYPOGRAPHY)


def content_lines(source: Source) -> list[TextLine]:
    """Return the lines without comments, blank lines and a spreadsheet's empty cells."""
    lines = []
    for number, text in enumerate(plain_text(source).split("\n"), 1):
        text = text.strip()
        if text.startswith(('"#', "//")) or text.lower() in ("sep=,", "sep=;", "sep="):
            continue
        if text.startswith('"') and _QUOTED_CELL.fullmatch(text.rstrip(",;\t")):
            text = text.rstrip(",;\t")[1:-1].replace('""', '"')  # a whole line in one cell
        text, comment_mark, _ = text.partition("#")
        if comment_mark and text.count('"') % 2:
            text = text.rstrip() + '"'  # the comment was inside a cell
        text = _EMPTY_QUOTED_CELL.sub("", text.strip()).strip(",;\t ")
        if text.strip('"'):
            lines.append(TextLine(number, text))
    return lines


def without_header(source: Source, lines: list[TextLine]) -> list[TextLine]:
    """Return the lines without the header, and without any title above the header."""
    headers = [line for line in lines if _is_header(line.text, lines)]
    for header in headers:
        if "probab" in header.text.lower():
            raise _probabilistic_refusal(source, header.number)
    n_title_lines = lines.index(headers[0]) if headers else 0
    header_numbers = {header.number for header in headers}
    body = [line for line in lines[n_title_lines:] if line.number not in header_numbers]
    for title in lines[:n_title_lines]:
        if _could_be_rule(title.text, body):
            raise ModelError(
                f"{source.location(title.number)}: this line looks like a rule, but is above the "
                "header. Move it below, or start it with # if it is a title."
            )
    if not headers and len(body) > 1 and _could_be_unknown_header(body[0].text, body[1:]):
        warn(
            f"{source.location(body[0].number)} is read as a rule, though no other rule shares a "
            'name with it. If it is a header, write "targets, factors".'
        )
    if source.guessed and (non_ascii := [line for line in body if not line.text.isascii()]):
        warn(
            f"{source.location(non_ascii[0].number)}: the file is not UTF-8, and was read as "
            "Windows-1252. If names look wrong, give its encoding with "
            f"{hint('encoding=', '--encoding')}."
        )
    return body


def rule_entries(source: Source, lines: list[TextLine]) -> list[RuleEntry]:
    """Split the lines into targets and rules. All lines must use the same separator."""
    entries = [_split_line(source, number, text) for number, text in lines]
    if not entries:
        raise ModelError(f'{source.name} has no rule. A rule is a line such as "a, b & !c".')
    first = entries[0]
    for entry in entries:
        if entry.separator != first.separator:
            raise ModelError(
                f"{source.location(entry.line)}: this rule is written with {entry.separator!r}, "
                f"but the one on line {first.line} with {first.separator!r}. Use one separator."
            )
    return entries


def boolean_draft(
    source: Source, entries: list[RuleEntry], listed_nodes: Sequence[str] = ()
) -> Draft:
    """Build a network with one rule per node. ``listed_nodes`` are named outside the rules."""
    draft = Draft()
    first_lines: dict[str, int] = {}
    for entry in entries:
        if entry.target not in first_lines:
            first_lines[entry.target] = entry.line
            draft.declare(entry.target, 1, source.location(entry.line))
    reader = RuleReader(draft, listed_nodes)
    for entry in entries:
        target = [reader.read(entry.rule, source.location(entry.line))]
        if draft.targets.setdefault(entry.target, target) != target:
            raise ModelError(
                f"{source.location(entry.line)}: {entry.target} already has a rule "
                f"on line {first_lines[entry.target]}."
            )
    for node in listed_nodes:
        if node not in draft.levels:
            draft.declare(node, 1, source.name)
    reader.warn_of_likely_typos(source.name)
    return draft


def mentions(text: str, name: str) -> bool:
    """Tell whether a text contains a name as a whole word."""
    return name in text and bool(re.search(rf"(?<![\w.:/+-]){re.escape(name)}(?![\w.:/+-])", text))


def _any_mentioned(names: Sequence[str], lines: list[TextLine]) -> bool:
    return any(mentions(line.text, name) for line in lines for name in names)


def _is_header(text: str, lines: list[TextLine]) -> bool:
    """Tell whether a line is a header. "Gene, Factor" is a rule if other rules use those names."""
    if len(text) >= 200:
        return False
    match = _HEADER.fullmatch(re.sub("[\"']", " ", text).strip())
    if match is None:
        return False
    if match["left"].lower() == "targets" and match["right"].lower() == "factors":
        return True
    other_lines = [line for line in lines if line.text != text]
    return not _any_mentioned([match["left"], match["right"]], other_lines)


def _could_be_unknown_header(text: str, other_lines: list[TextLine]) -> bool:
    """Tell whether a line is two words that no other line contains."""
    match = _RULE_LINE.fullmatch(text)
    if match is None:
        return False
    cells = {_target_name(match), match["rule"].strip(" \t\"'")}
    words = [cell for cell in cells if cell.isalpha() and len(cell) > 3]
    names = [word for word in words if word.lower() not in CONSTANTS]
    return len(names) == 2 and not _any_mentioned(names, other_lines)


def _could_be_rule(text: str, body: list[TextLine]) -> bool:
    """Tell whether a line above the header parses as a rule, and shares a name with the rules."""
    match = _RULE_LINE.fullmatch(text)
    if match is None:
        return False
    draft = Draft()
    try:
        RuleReader(draft).read(match["rule"], "")
    except BpanError:
        return False
    return _any_mentioned([_target_name(match), *draft.levels], body)


def _target_name(match: re.Match[str]) -> str:
    return match["bare"] or match["double"] or match["single"] or ""


def _split_line(source: Source, number: int, text: str) -> RuleEntry:
    """Split a line into its target and its rule, or raise an error that says why it is no rule."""
    match = _RULE_LINE.fullmatch(text)
    if match is None:
        if raw_function := _RAW_FUNCTION_LINE.fullmatch(text):
            return RuleEntry(number, raw_function[1], ":", raw_function[2].strip())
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
        raise _probabilistic_refusal(source, number)
    if cell := _QUOTED_CELL.fullmatch(rule):
        quote, content = cell.groups()
        rule = content.replace(quote * 2, quote)
    separator = "".join((match["separator"] or "").split()) or "\t"
    rank = (match["rank"] or "").strip(": ")
    return RuleEntry(number, _target_name(match), separator, rule, rank, quoted=not match["bare"])


def _probabilistic_refusal(source: Source, number: int) -> ModelError:
    return ModelError(
        f"{source.location(number)}: this is a probabilistic BoolNet network, with a column of "
        "probabilities. Those are not supported: keep one rule per node, and drop the column."
    )
