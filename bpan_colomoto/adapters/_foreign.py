"""Formats that are recognised but not read. The error names each and says how to convert it."""

from __future__ import annotations

import re
from pathlib import PurePosixPath
from typing import NamedTuple

from .._errors import ModelError
from .._support._words import listed
from ._text import Source

PARTIAL_MODELS = (
    "AEON's partial models cannot be loaded: give every rule in full, or have AEON instantiate "
    "one of the networks that the model stands for."
)

_NO_RULES = "It has interactions, but no rules. Write a rule for each node, in a .bnet file."
_SIGNED_SIF = 'Only the SIF of CellNOpt is read, whose lines are such as "a 1 b" and "a -1 b".'
_BY_BIOLQM = "bioLQM converts it: bioLQM {file} model.sbml"
_BY_HAND = 'Copy its rules into a text file, one a line, such as "a, b & !c".'
_FROM_SOURCE = "Export the model that it was made from as SBML-qual or .bnet."
_AS_CSV = (
    "Save it as CSV, with the nodes in the first column and their rules in the second. "
    "For a workbook of TabularQual, save the sheet Transitions as CSV."
)


class _ForeignFormat(NamedTuple):
    """A format that we recognise and do not read, with what to do about it."""

    title: str
    advice: str
    #: A pattern that its content starts with, once comments are left out.
    signature: str = ""
    suffixes: tuple[str, ...] = ()

    def refusal(self, name: str) -> ModelError:
        advice = self.advice.replace("{file}", PurePosixPath(name).name)
        return ModelError(f"{name} is {self.title}, which cannot be loaded. {advice}")


_BINARY = (
    _ForeignFormat("a PDF document", _BY_HAND, "%PDF-"),
    _ForeignFormat("a spreadsheet or a Word document", _AS_CSV, "\xd0\xcf\x11\xe0"),
    _ForeignFormat("a rich-text document", "Save it as plain text.", r"\{\\rtf"),
    _ForeignFormat("a picture", _BY_HAND, "\x89PNG|\xff\xd8\xff|GIF8[79]a"),
    _ForeignFormat(
        "compressed, or saved by R",
        "Unpack it first; in R, write the network with BoolNet's saveNetwork.",
        "\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|RD[AX][23]\n",
    ),
    _ForeignFormat("a Python pickle", _FROM_SOURCE, "\x80[\x02-\x05]"),
)
_EDGE_LIST = _ForeignFormat(
    "a list of edges (SIF)", f"{_NO_RULES} {_SIGNED_SIF}", r"(?i)\W*source\b.*\btarget\b", (".sif",)
)
_TEXT = (
    _ForeignFormat("a Pajek graph", _NO_RULES, r"(?i)\*(vertices|network)"),
    _ForeignFormat(
        "a Graphviz drawing", _NO_RULES, r"(strict\s+)?(di)?graph\b[^\n]*\s*\{", (".dot",)
    ),
    _ForeignFormat("a GML graph", _NO_RULES, r"graph\s*\[", (".gml",)),
    _ForeignFormat("a truth table", _BY_BIOLQM, "", (".tt", ".ltt", ".itnet")),
    _ForeignFormat("a Pint automata network", _FROM_SOURCE, "", (".an",)),
    _ForeignFormat("a NuSMV model", _FROM_SOURCE, r"MODULE\s", (".smv",)),
    _ForeignFormat("a notebook", "Load the model file that it reads.", "", (".ipynb",)),
    _ForeignFormat(
        "JSON other than a model of BMA",
        "Export the model as SBML-qual or .bnet. In Python, load takes a dict of rules.",
        r"""\{\s*"|\[\s*[{\["]""",
        (".json",),
    ),
    _ForeignFormat(
        "MaBoSS's configuration",
        "Load the .bnd file. A .cfg file that is named after it is read with it.",
        r"\$\w+\s*=|[\w\[\], ]+\.istate",
        (".cfg", ".upp"),
    ),
    _ForeignFormat(
        "a pointer of Git LFS", "Download the file itself.", r"version https://git-lfs\.", ()
    ),
    _ForeignFormat(
        "a table of species",
        "Load the table of transitions, which has the columns Target and Rule.",
        r"(?i)\W*(species_id|name)\b.*\b(maxlevel|initiallevel)\b",
    ),
    _EDGE_LIST,
)
_SIF_LINE = re.compile(
    r"[\w.:/+-]+([ \t]+(-?1|[+-]|[A-Za-z][\w-]+)[ \t]+|[,;] *-?1 *[,;] *)[\w.:/+-]+"
)
_XML = {
    "html": _ForeignFormat("a web page", "Download the model's own file, or give its raw address."),
    "graphml": _ForeignFormat("a GraphML graph", _NO_RULES),
    "graph": _ForeignFormat("an XGMML graph", _NO_RULES),
    "sbgn": _ForeignFormat("an SBGN map", "CaSQ turns a CellDesigner map into SBML-qual."),
    "pnml": _ForeignFormat("a Petri net in PNML", _FROM_SOURCE),
    "svg": _ForeignFormat("a picture", _BY_HAND),
    "workbook": _ForeignFormat("a spreadsheet", _AS_CSV),
}
_ZIPPED = {
    "xl/workbook.xml": _ForeignFormat("a spreadsheet", _AS_CSV),
    "content.xml": _ForeignFormat("a spreadsheet or a text of OpenDocument", _AS_CSV),
    "word/document.xml": _ForeignFormat("a Word document", _BY_HAND),
}


def refuse_binary(name: str, data: bytes) -> None:
    """Raise an error if the first bytes are those of a known binary format."""
    first_bytes = data[:16].decode("latin-1")
    for foreign in _BINARY:
        if re.match(foreign.signature, first_bytes):
            raise foreign.refusal(name)


def refuse_xml(name: str, root: str) -> None:
    """Raise an error if the root element is that of a known XML format."""
    if root in _XML:
        raise _XML[root].refusal(name)


def refuse_text(source: Source, suffix: str) -> None:
    """Raise an error if text that could not be read as rules is in a known format."""
    lines = [line.strip() for line in source.text[:20_000].split("\n")]
    lines = [line for line in lines if line and not line.startswith(("#", "//"))][:50]
    head = "\n".join(lines)
    for foreign in _TEXT:
        if suffix in foreign.suffixes or (foreign.signature and re.match(foreign.signature, head)):
            raise foreign.refusal(source.name) from None
    if len(lines) > 1 and all(map(_SIF_LINE.fullmatch, lines)):
        raise _EDGE_LIST.refusal(source.name) from None


def archive_refusal(name: str, paths: list[PurePosixPath]) -> ModelError:
    """Return the error for a zip archive that contains no model."""
    for path in map(str, paths):
        if path in _ZIPPED:
            return _ZIPPED[path].refusal(name)
    contents = listed(path.name[:60] for path in paths) or "nothing"
    return ModelError(
        f"{name} is a zip archive with no regulatory graph of GINsim in it: it holds {contents}. "
        "If the model is one of those, unpack it first."
    )
