"""The checks that an SBML file passes before libsbml sees it.

libsbml recurses over nested elements, and drops what it does not understand with only a line in a
log that sound files fill too. This pass refuses such files, and any that declare entities.
"""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from ..._errors import LimitError, ModelError
from .._foreign import PARTIAL_MODELS
from .._text import Source, declared_as_utf8

_MOST_NESTED = 1_000

_MATHML = "http://www.w3.org/1998/Math/MathML"
_QUAL = "http://www.sbml.org/sbml/level3/version1/qual/version1"
_VALUES = frozenset(["apply", "ci", "cn", "true", "false"])
_OPERATORS = frozenset(
    ["and", "or", "xor", "not", "implies", "eq", "neq", "lt", "leq", "gt", "geq", "plus", "minus"]
)
_LEVELS = ("maxLevel", "initialLevel", "thresholdLevel", "resultLevel")
_EFFECTS = {"input": "none", "output": "assignmentLevel"}
_PARENTS = {
    "listOfQualitativeSpecies": "model",
    "qualitativeSpecies": "listOfQualitativeSpecies",
    "listOfTransitions": "model",
    "transition": "listOfTransitions",
    "listOfInputs": "transition",
    "input": "listOfInputs",
    "listOfOutputs": "transition",
    "output": "listOfOutputs",
    "listOfFunctionTerms": "transition",
    "defaultTerm": "listOfFunctionTerms",
    "functionTerm": "listOfFunctionTerms",
}
_NOTHING = "an empty apply"
_REPEATABLE = ("qualitativeSpecies", "transition", "input", "output", "functionTerm")


_ESCAPED_ENTITY = re.compile(rb"&amp;(?=(?:amp|lt|gt|quot|apos|#\w+);)")
_CORE = re.compile(r"http://www\.sbml\.org/sbml/level(?P<level>\d)/version(?P<version>\d)/core")


class CheckedXml(NamedTuple):
    """An SBML file that is ready for libsbml."""

    #: The text, declared as UTF-8, with every element still on its line.
    text: str
    #: How many of each element of SBML-qual libsbml must find.
    counts: Counter[str]
    #: The namespace of each prefix that is declared outside notes and annotations.
    namespaces: dict[str, str]


def checked_xml(source: Source) -> CheckedXml:
    """Check a file, and mend the habits of other tools that libsbml would misread."""
    data = declared_as_utf8(source).encode(errors="replace")
    scan = _Scan(source, data)
    scan.run()
    pieces = []
    done = 0
    for start, stop, replacement in sorted(scan.edits):
        pieces += [data[done:start], replacement]
        done = stop
    return CheckedXml(b"".join([*pieces, data[done:]]).decode(), scan.counts, scan.namespaces)


class _Scan:
    """One pass of expat, which checks and counts what libsbml would skip in silence."""

    def __init__(self, source: Source, data: bytes) -> None:
        """Set the handlers up. Nothing is parsed yet."""
        self._source = source
        self._data = data
        #: Each open element, with the names of its children so far and the offset of its tag.
        self._open: list[tuple[str, list[str], int]] = []
        #: Stretches of the data that do not overlap, each with what libsbml is to see instead.
        self.edits: list[tuple[int, int, bytes]] = []
        self.counts: Counter[str] = Counter()
        self.namespaces: dict[str, str] = {}
        self._qual_is_declared = False
        self._output = ""
        #: How many notes or annotations, and how many function terms, are open.
        self._notes = 0
        self._terms = 0
        self._text: list[str] = []
        self._parser = expat.ParserCreate(namespace_separator=" ")
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text.append
        self._parser.StartDoctypeDeclHandler = self._doctype
        self._parser.StartNamespaceDeclHandler = self._namespace

    def run(self) -> None:
        """Check the file, and collect the edits."""
        try:
            self._parser.Parse(self._data, True)
        except expat.ExpatError as error:
            cause = f"the XML is broken ({expat.ErrorString(error.code)})."
            raise ModelError(f"{self._source.location(error.lineno)}: {cause}") from None

    def _hide(self, first_tag: int, last_tag: int) -> None:
        """Blank the data from one tag to the end of another, but keep its line breaks."""
        stop = self._data.index(b">", last_tag) + 1
        self.edits.append((first_tag, stop, b"\n" * self._data.count(b"\n", first_tag, stop)))

    def _add_to_root(self, root: int, attributes: str) -> None:
        """Add attributes to the root, whose tag is at the offset ``root``."""
        after_name = root + len(re.split(rb"[\s/>]", self._data[root : root + 200])[0])
        self.edits.append((after_name, after_name, f" {attributes}".encode()))

    def _fail(self, cause: str) -> NoReturn:
        raise ModelError(f"{self._source.location(self._parser.CurrentLineNumber)}: {cause}")

    def _doctype(self, *declaration: object) -> None:
        self._fail("the file has a DOCTYPE, which can declare XML entities. SBML needs none.")

    def _namespace(self, prefix: str | None, uri: str) -> None:
        if prefix and not self._notes:
            self.namespaces[prefix] = uri
        if uri == _QUAL and not self._qual_is_declared:
            self._qual_is_declared = True
            if self._open:  # libsbml reads a package only if the root declares it
                prefix = prefix or "bpan-qual"
                declaration = f'xmlns:{prefix}="{_QUAL}" {prefix}:required="true"'
                self._add_to_root(self._open[0][2], declaration)

    def _check_root(self, space: str, tag: str, attributes: dict[str, str]) -> None:
        """Refuse other XML. Take a missing level or version from the namespace."""
        if tag != "sbml":
            self._fail(f"the file is XML, but holds <{tag}> and not <sbml>.")
        if core := _CORE.fullmatch(space):
            for name, value in core.groupdict().items():
                if name not in attributes:
                    self._add_to_root(self._parser.CurrentByteIndex, f'{name}="{value}"')

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        """Check that an element may stand where it does."""
        space, _, tag = name.rpartition(" ")
        if len(self._open) >= _MOST_NESTED:
            location = self._source.location(self._parser.CurrentLineNumber)
            raise LimitError(f"{location}: elements nest deeper than {_MOST_NESTED:,}, the limit.")
        if not self._open:
            self._check_root(space, tag, attributes)
        parent, siblings, _ = self._open[-1] if self._open else ("", [], 0)
        if tag in ("notes", "annotation"):
            self._notes += 1
        self._text.clear()
        if not self._notes:
            if self._terms:
                self._check_math(space, tag, parent, siblings)
                kind = attributes.get("type", "real")
                base = attributes.get("base", "10")
                if tag == "cn" and (kind not in ("integer", "real") or base != "10"):
                    self._fail("a <cn> must be of the type integer or real, in base 10.")
            elif space == _QUAL or tag in _PARENTS:
                self._check_qual(space, tag, parent, siblings)
                self._check_attributes(tag, attributes)
                self.counts[tag] += 1
            siblings.append(tag)
        if tag == "functionTerm":
            self._terms += 1
        self._open.append((tag, [], self._parser.CurrentByteIndex))

    def _end(self, name: str) -> None:
        tag, children, start = self._open.pop()
        if self._terms and not self._notes:
            if tag in ("apply", "math"):
                self._end_expression(tag, children, start)
            elif tag == "cn":
                self._check_number("".join(self._text).strip())
        if tag in ("notes", "annotation"):
            self._notes -= 1
            if not self._notes:
                self._protect(start, self._parser.CurrentByteIndex)
        elif tag == "functionTerm":
            self._terms -= 1

    def _protect(self, start: int, stop: int) -> None:
        """Escape text that looks like an entity once more, in notes or an annotation.

        libsbml does not escape the ampersand of such text when it gives the XML back as a string.
        """
        escaped, count = _ESCAPED_ENTITY.subn(b"&amp;amp;", self._data[start:stop])
        if count:
            self.edits.append((start, stop, escaped))

    def _end_expression(self, tag: str, children: list[str], start: int) -> None:
        """Hide an <apply> that only wraps one value, or is an empty condition, as CellNOpt's is."""
        parent, siblings, _ = self._open[-1]
        end = self._parser.CurrentByteIndex
        if not children and tag == "apply":
            if parent != "math":
                self._fail("<apply> is empty.")
            siblings[0] = _NOTHING
        elif not children:
            is_one_tag = self._data[start:end].endswith(b"/>")
            self._hide(start, start if is_one_tag else end)
        elif children[0] == _NOTHING:
            self._hide(start, end)
        elif tag == "apply" and children[0] in _VALUES:
            self._hide(start, start)
            self._hide(end, end)

    def _check_number(self, number: str) -> None:
        """libsbml reads a malformed number as 0, or as its first digits."""
        if not re.fullmatch(r"[+-]?[0-9]{1,9}(\.0*)?", number):
            self._fail(f'a term holds "{number[:40]}", which is not a whole number.')

    def _check_math(self, space: str, tag: str, parent: str, siblings: list[str]) -> None:
        """Refuse MathML that is unsupported, or out of place."""
        if tag == "csymbol":
            self._fail(f"the rule of {self._output} uses an unknown function. {PARTIAL_MODELS}")
        if tag != "math" and tag not in _VALUES and tag not in _OPERATORS:
            self._fail(
                f"a function term uses <{tag}>, which is not supported. "
                "Terms may use comparisons, logical operators, plus and minus."
            )
        if space != _MATHML:
            self._fail(f"<{tag}> is not in the MathML namespace, {_MATHML}.")
        if parent == "apply":
            fits = not siblings or (siblings[0] in _OPERATORS and tag in _VALUES)
        elif parent == "math":
            fits = not siblings and tag in _VALUES
        else:
            fits = not siblings and (parent, tag) == ("functionTerm", "math")
        if not fits:
            self._fail(f"<{tag}> cannot stand here, inside <{parent}>.")

    def _check_qual(self, space: str, tag: str, parent: str, siblings: list[str]) -> None:
        if space != _QUAL:
            self._fail(f"<{tag}> is not in the namespace of SBML-qual, {_QUAL}.")
        if _PARENTS.get(tag) != parent:
            self._fail(f"<{tag}> cannot stand inside <{parent}> in SBML-qual.")
        if tag not in _REPEATABLE and tag in siblings:
            self._fail(f"<{parent}> has a second <{tag}>.")

    def _check_attributes(self, tag: str, attributes: dict[str, str]) -> None:
        for name, value in attributes.items():
            name = name.rpartition(" ")[2]
            if (tag, name) == ("output", "qualitativeSpecies"):
                self._output = value
            if name in _LEVELS and not re.fullmatch(r"\s*\+?[0-9]{1,9}\s*", value):
                self._fail(f'{name} is "{value[:40]}", but must be a whole number from 0 up.')
            if name == "constant" and value.strip() not in ("true", "false", "0", "1"):
                self._fail(f'constant is "{value[:40]}", but must be "true" or "false".')
            if name == "transitionEffect" and value != _EFFECTS.get(tag, value):
                self._fail(
                    f'an {tag} has the transitionEffect "{value[:40]}". Consumption and '
                    f'production, as in Petri nets, are not supported: only "{_EFFECTS[tag]}" is.'
                )
