"""The checks that an SBML file passes before libsbml sees it.

libsbml recurses over nested elements, and drops what it does not understand with only a line in a
log that sound files fill too. This pass refuses such files, and any that declare entities.
"""

from __future__ import annotations

import re
from collections import Counter
from typing import NoReturn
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


def checked_xml(source: Source) -> tuple[str, Counter[str]]:
    """The text for libsbml, and how many of each element of SBML-qual it must find there.

    The text is declared as UTF-8, and has every element still on its line.
    """
    data = bytearray(declared_as_utf8(source).encode(errors="replace"))
    scan = _Scan(source)
    for start, last in scan.run(bytes(data)):
        stop = data.index(b">", last) + 1
        data[start:stop] = re.sub(rb"[^\n]", b" ", data[start:stop])
    if scan.undeclared is not None:
        # libsbml reads a package only if the root declares it.
        root = scan.root
        prefix = scan.undeclared
        at = root + len(re.split(rb"[\s/>]", data[root : root + 200])[0])
        data[at:at] = f' xmlns:{prefix}="{_QUAL}" {prefix}:required="true"'.encode()
    return data.decode(), scan.counts


class _Scan:
    """One pass of expat, which checks and counts what libsbml would skip in silence."""

    def __init__(self, source: Source) -> None:
        """Set the handlers up. Nothing is parsed yet."""
        self._source = source
        #: Each open element, with the names of its children so far and the offset of its tag.
        self._open: list[tuple[str, list[str], int]] = []
        self._redundant: list[tuple[int, int]] = []
        self.counts: Counter[str] = Counter()
        #: Where the root's tag starts, and a prefix for qual if only other elements declare it.
        self.root = 0
        self.undeclared: str | None = None
        self._declared = False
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

    def run(self, data: bytes) -> list[tuple[int, int]]:
        """Check the file. Give the first and the last tag of each stretch to hide from libsbml.

        CellNOpt writes an <apply> that only wraps one value, and an empty one as a condition.
        """
        try:
            self._parser.Parse(data, True)
        except expat.ExpatError as error:
            cause = f"the XML is broken ({expat.ErrorString(error.code)})."
            raise ModelError(f"{self._source.location(error.lineno)}: {cause}") from None
        return self._redundant

    def _fail(self, cause: str) -> NoReturn:
        raise ModelError(f"{self._source.location(self._parser.CurrentLineNumber)}: {cause}")

    def _doctype(self, *declaration: object) -> None:
        self._fail("the file has a DOCTYPE, which can declare XML entities. SBML needs none.")

    def _namespace(self, prefix: str | None, uri: str) -> None:
        if uri == _QUAL and not self._declared:
            self._declared = True
            if self._open:
                self.root = self._open[0][2]
                self.undeclared = prefix or "bpan-qual"

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        """Check that an element may stand where it does."""
        space, _, tag = name.rpartition(" ")
        if len(self._open) >= _MOST_NESTED:
            location = self._source.location(self._parser.CurrentLineNumber)
            raise LimitError(f"{location}: elements nest deeper than {_MOST_NESTED:,}, the limit.")
        if not self._open and tag != "sbml":
            self._fail(f"the file is XML, but holds <{tag}> and not <sbml>.")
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
        elif tag == "functionTerm":
            self._terms -= 1

    def _end_expression(self, tag: str, children: list[str], start: int) -> None:
        parent, siblings, _ = self._open[-1]
        end = self._parser.CurrentByteIndex
        if not children:
            if parent != "math":
                self._fail(f"<{tag}> is empty.")
            siblings[0] = _NOTHING
        elif children[0] == _NOTHING:
            self._redundant.append((start, end))
        elif tag == "apply" and children[0] in _VALUES:
            self._redundant += [(start, start), (end, end)]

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
