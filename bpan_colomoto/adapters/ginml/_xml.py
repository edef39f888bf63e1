"""GINsim's XML, through expat.

Namespaces are not checked, because GINsim uses ``xlink:`` without declaring it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from ..._errors import ModelError
from .._text import Source, declared_as_utf8

#: One that only names a DTD. With it in place, expat would drop an unknown entity in silence.
_DOCTYPE = re.compile(r"""<!DOCTYPE(?:[^>\["']++|"[^"]*+"|'[^']*+')*+(?:\[\s*+\]\s*+)?>""")
#: The drawing of edges, which is much of a file.
_IGNORED = ("edgevisualsetting", "edgestyle")


@dataclass(slots=True)
class Element:
    """An XML element that knows its line, for messages."""

    tag: str
    attributes: dict[str, str]
    source: Source
    line: int
    children: list[Element] = field(default_factory=list)
    #: The text within a ``<comment>``.
    content: str = ""

    @property
    def location(self) -> str:
        return self.source.location(self.line)

    def fail(self, cause: str) -> NoReturn:
        raise ModelError(f"{self.location}: {cause}")

    def children_named(self, *tags: str) -> Iterator[Element]:
        return (child for child in self.children if child.tag in tags)

    def text(self, name: str, default: str | None = None) -> str:
        """An attribute, which must be there if it has no default."""
        value = self.attributes.get(name, default)
        if value is None:
            self.fail(f"<{self.tag}> has no {name}.")
        return value.strip()

    def number(self, name: str, default: str | None = None) -> int:
        return self.as_number(self.text(name, default), name)

    def as_number(self, text: str, what: str) -> int:
        if not re.fullmatch(r"[0-9]{1,9}", text):
            self.fail(f'{what} is "{text[:40]}", but must be a whole number from 0 up.')
        return int(text)


def root_of(source: Source) -> Element:
    """The root element. No DTD is fetched, and a file that could declare entities is refused."""
    text = declared_as_utf8(source)
    if found := _DOCTYPE.match(text, max(0, text.find("<!DOCTYPE"))):
        text = text[: found.start()] + "\n" * found[0].count("\n") + text[found.end() :]
    parser = expat.ParserCreate()
    document = Element("", {}, source, 1)
    parents: list[Element | None] = [document]
    texts: list[str] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        parent = parents[-1]
        element = None
        if parent is not None and (parent is document or tag not in _IGNORED):
            element = Element(tag, attributes, source, parser.CurrentLineNumber)
            parent.children.append(element)
        parents.append(element)
        if tag == "comment":
            texts.clear()

    def end(tag: str) -> None:
        element = parents.pop()
        if tag == "comment" and element is not None:
            element.content = "".join(texts)

    def doctype(*declaration: object) -> None:
        raise ModelError(
            f"{source.location(parser.CurrentLineNumber)}: the DOCTYPE has declarations of its "
            "own, "
            "such as XML entities, which are never expanded. GINsim writes none."
        )

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = texts.append
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(text.encode(errors="replace"), True)
    except expat.ExpatError as error:
        cause = f"the XML is broken ({expat.ErrorString(error.code)})."
        raise ModelError(f"{source.location(error.lineno)}: {cause}") from None
    return document.children[0]
