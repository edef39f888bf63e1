"""Choosing the reader for a file, by its content and its extension."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from .._errors import ArgumentError, LimitError, ModelError
from .._support._hints import hint
from .._support._words import listed
from ..model._model import Model
from . import _foreign
from ._rule_lines import body_of, entries_of, lines_of
from ._text import Source, check_size, decode
from .biolqm._reader import read_mnet
from .bnet._bnet import read_bnet
from .booleannet._reader import is_booleannet, read_booleannet
from .boolsim._reader import ARROW, read_boolsim
from .cellcollective._reader import EXPRESSIONS, EXTERNALS, is_exported, read_cell_collective

_ZIP_MARKS = (b"PK\3\4", b"PK\5\6", b"PK\7\10")
_XML_ROOT = re.compile(r"(?s)(?:\s|<\?.*?\?>|<!--.*?-->|<![^>]*>)*+<(?:[\w.-]+:)?([\w.-]+)")
_MABOSS_NODE = re.compile(r"(?im)^[ \t]*node\s+\w+\s*\{")
_AEON_LINE = re.compile(r"(?m)^[ \t]*(\$[ \t]*\w+[ \t]*:|\w+[ \t]*-[>|?]?\?[ \t]*\w+[ \t]*$)")


class OversizedError(ModelError, LimitError):
    """A file is past a limit on size or nesting."""


@dataclass(frozen=True)
class File:
    """The bytes behind a path or a URL, with a way to the files beside it."""

    #: What messages call it.
    name: str
    data: bytes
    suffix: str
    #: The name and the content of the first of some files of the same folder that exists.
    #: In their names, {stem} and {name} stand for those of this file.
    beside: Callable[[list[str]], tuple[str, bytes] | None] = lambda names: None
    #: Where it lies, if that is on this machine.
    path: Path | None = None


def read_file(
    file: File, names: str, encoding: str | None, cfgs: Sequence[File] | None = None
) -> Model:
    """``cfgs`` are the .cfg files that the user gave, if any."""
    try:
        check_size(file.name, file.data)
        if cfgs is not None:
            return _read_with_cfgs(file, cfgs, encoding)
        if file.data.startswith(_ZIP_MARKS):
            return _read_archive(file, encoding)
        _foreign.refuse_binary(file.name, file.data)
        if file.suffix == ".zginml" and file.data.count(0) and b"<" not in file.data[:8]:
            return _read_archive(file, encoding)
        return _read_text(file, names, encoding)
    except LimitError as error:
        raise OversizedError(str(error)) from None


def cfg_refusal(name: str) -> ArgumentError:
    return ArgumentError(
        f"{hint('cfg=', '--cfg')} goes with a .bnd file of MaBoSS, and {name} is not one."
    )


def _read_with_cfgs(file: File, cfgs: Sequence[File], encoding: str | None) -> Model:
    from .maboss._bnd import read_bnd

    source = None if file.data.startswith(_ZIP_MARKS) else decode(file.name, file.data, encoding)
    if source is None or not _is_maboss(source, file.suffix):
        raise cfg_refusal(file.name)
    return read_bnd(source, [decode(cfg.name, cfg.data, encoding) for cfg in cfgs])


def _is_maboss(source: Source, suffix: str) -> bool:
    return suffix == ".bnd" or bool(_MABOSS_NODE.search(source.text))


def _read_archive(file: File, encoding: str | None) -> Model:
    from ._archives import Archive
    from .ginml._zginml import graphs_in, read_zginml

    archive = Archive(file.name, file.data, encoding)
    graphs = graphs_in(archive)
    models = graphs or [path for path in archive.paths if path.name == EXPRESSIONS.lower()]
    if not models:
        raise _foreign.archive_refusal(file.name, archive.paths)
    if len(models) > 1:
        raise ModelError(f"{file.name} holds several models: {listed(models)}. Unpack it first.")
    if graphs:
        return read_zginml(archive, graphs[0])
    return _read_rules(archive.source(models[0]), archive.beside(models[0], EXTERNALS))


def _read_text(file: File, names: str, encoding: str | None) -> Model:
    """Tell the format by its signs, the most distinctive first."""

    def beside(*candidates: str) -> Source | None:
        found = file.beside(list(candidates))
        return None if found is None else decode(*found, encoding)

    source, suffix = decode(file.name, file.data, encoding), file.suffix
    if not source.text.strip():
        raise ModelError(f"{file.name} is empty.")
    if suffix in (".sbml", ".xml", ".ginml") or re.match(r"\s*<[?!\w]", source.text):
        return _read_xml(source, suffix, names)
    if suffix == ".aeon" or (suffix != ".bnd" and _AEON_LINE.search(source.text)):
        from .aeon._reader import read_aeon

        return read_aeon(source)
    if _is_maboss(source, suffix):
        from .maboss._nearby import read_with_nearby_cfg

        return read_with_nearby_cfg(source, beside("{stem}.cfg", "{name}.cfg"), file.path, encoding)
    if suffix == ".cfg" and ";" in source.text:
        _foreign.refuse_text(source, suffix)  # as settings can look like rules
    if _has_arrows(source):
        if suffix in (".net", ".boolsim") or re.search(r"(?m)^[^#\n]*[&^]", source.text):
            return read_boolsim(source)
        _foreign.refuse_text(source, suffix)
        raise ModelError(
            f"{file.name} has arrows and no rules, as a list of edges or a partial model of AEON "
            "does. If it is a model of boolSim, give it the extension .net."
        )
    try:
        return _read_rules(source, beside(EXTERNALS) if file.name.endswith(EXPRESSIONS) else None)
    except ModelError:
        _foreign.refuse_text(source, suffix)
        if suffix == ".zginml":
            raise ModelError(f"{file.name} is neither a zip archive nor XML.") from None
        raise


def _has_arrows(source: Source) -> bool:
    """Whether most lines have an arrow, and no sign that comes before a rule."""
    lines = [text for _, text in lines_of(source)] if ARROW.search(source.text) else []
    return 2 * sum(bool(ARROW.search(t)) and not re.search("[,=<]", t) for t in lines) > len(lines)


def _read_xml(source: Source, suffix: str, names: str) -> Model:
    found = _XML_ROOT.match(source.text)
    root = "" if found is None else found[1].lower()
    if root == "gxl" or (suffix in (".ginml", ".zginml") and not root):
        from .ginml._graph import read_ginml

        return read_ginml(source)
    _foreign.refuse_xml(source.name, root)
    from .sbml._reader import read_sbml

    return read_sbml(source, names)


def _read_rules(source: Source, externals: Source | None) -> Model:
    """Text with one rule a line, whose signs tell its dialect."""
    lines = body_of(source)
    if is_booleannet(lines):
        return read_booleannet(source, lines)
    exported = [is_exported(text) for _, text in lines]
    if any(exported) and (all(exported) or externals is not None):
        return read_cell_collective(source, lines, externals)
    try:
        entries = entries_of(source, lines)
        return (read_mnet if entries[0].separator == "<-" else read_bnet)(source, entries)
    except ModelError:
        if not any(exported):
            raise
    return read_cell_collective(source, lines, externals)  # an export that was edited
