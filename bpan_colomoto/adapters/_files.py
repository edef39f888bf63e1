"""Choosing the reader for a file, by its content and its extension."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath

from .._errors import ArgumentError, LimitError, ModelError
from .._support._hints import hint
from .._support._words import listed
from ..model._model import Model
from . import _foreign
from ._rule_lines import TextLine, content_lines, rule_entries, without_header
from ._text import Source, check_size, decode
from .biolqm._reader import read_mnet
from .bnet._bnet import read_bnet
from .bnet._casq import casq_entries
from .booleannet._reader import is_booleannet, read_booleannet
from .boolsim._reader import ARROW, read_boolsim
from .cellcollective._reader import EXPRESSIONS, EXTERNALS, is_exported, read_cell_collective
from .cellnopt._reactions import check_not_reactions
from .cellnopt._sif import is_signed_sif, read_sif
from .cnet._reader import is_cnet, read_cnet
from .tabularqual._transitions import TRANSITIONS, is_transition_table, read_transitions

_ZIP_SIGNATURES = (b"PK\3\4", b"PK\5\6", b"PK\7\10")
_XML_ROOT = re.compile(r"(?s)(?:\s|<\?.*?\?>|<!--.*?-->|<![^>]*>)*+<(?:[\w.-]+:)?([\w.-]+)")
_BMA_JSON = re.compile(r'"[Rr]angeFrom"\s*:')
_MABOSS_NODE = re.compile(r"(?im)^[ \t]*node\s+\w+\s*\{")
_AEON_LINE = re.compile(r"(?m)^[ \t]*(\$[ \t]*\w+[ \t]*:|\w+[ \t]*-[>|?]?\?[ \t]*\w+[ \t]*$)")


class OversizedError(ModelError, LimitError):
    """A file is past a limit on size or nesting."""


@dataclass(frozen=True)
class ModelFile:
    """The bytes behind a path or a URL, with access to the files in the same folder."""

    #: The name that messages use.
    name: str
    data: bytes
    suffix: str
    #: Given some file names, return the name and the content of the first that is in the folder.
    #: In the names, {stem} and {name} stand for those of this file.
    beside: Callable[[list[str]], tuple[str, bytes] | None] = lambda names: None
    #: The path of a local file.
    path: Path | None = None


def read_file(
    file: ModelFile, names: str, encoding: str | None, cfgs: Sequence[ModelFile] | None = None
) -> Model:
    """Read a model from a file. ``cfgs`` are the .cfg files that the user gave, if any."""
    try:
        check_size(file.name, file.data)
        if cfgs is not None:
            return _read_with_cfgs(file, cfgs, encoding)
        if file.data.startswith(_ZIP_SIGNATURES):
            return _read_archive(file, encoding)
        _foreign.refuse_binary(file.name, file.data)
        if file.suffix == ".zginml" and b"\0" in file.data and b"<" not in file.data[:8]:
            return _read_archive(file, encoding)  # which reports the damaged archive
        return _read_text(file, names, encoding)
    except LimitError as error:
        raise OversizedError(str(error)) from None


def cfg_refusal(name: str) -> ArgumentError:
    """Return the error for .cfg files that are given with anything but a .bnd file."""
    return ArgumentError(
        f"{hint('cfg=', '--cfg')} goes with a .bnd file of MaBoSS, and {name} is not one."
    )


def _read_with_cfgs(file: ModelFile, cfgs: Sequence[ModelFile], encoding: str | None) -> Model:
    from .maboss._bnd import read_bnd

    source = (
        None if file.data.startswith(_ZIP_SIGNATURES) else decode(file.name, file.data, encoding)
    )
    if source is None or not _is_maboss(source, file.suffix):
        raise cfg_refusal(file.name)
    return read_bnd(source, [decode(cfg.name, cfg.data, encoding) for cfg in cfgs])


def _is_maboss(source: Source, suffix: str) -> bool:
    return suffix == ".bnd" or bool(_MABOSS_NODE.search(source.text))


def _read_archive(file: ModelFile, encoding: str | None) -> Model:
    from ._archives import Archive
    from .ginml._zginml import graphs_in, read_zginml

    archive = Archive(file.name, file.data, encoding)
    graphs = graphs_in(archive)
    models = graphs or [path for path in archive.paths if path.name == EXPRESSIONS.lower()]
    if not models:
        raise _foreign.archive_refusal(file.name, archive.paths)
    if len(models) > 1:
        raise ModelError(f"{file.name} contains several models: {listed(models)}. Unpack it first.")
    if graphs:
        return read_zginml(archive, graphs[0])
    source = archive.source(models[0])
    return _read_rules(source, content_lines(source), archive.beside(models[0], EXTERNALS))


def _read_text(file: ModelFile, names: str, encoding: str | None) -> Model:
    """Recognise the format of a text file. The most distinctive formats are tested first."""
    source = decode(file.name, file.data, encoding)
    suffix = file.suffix
    if not source.text.strip():
        raise ModelError(f"{file.name} is empty.")
    if re.match(r"\s*<[?!\w]", source.text):
        return _read_xml(source, suffix, names)
    if _BMA_JSON.search(source.text):
        from .bma._document import variables_in_json
        from .bma._reader import read_bma

        return read_bma(source, variables_in_json(source))
    lines = content_lines(source)
    if is_cnet(lines):
        return read_cnet(source, lines)
    if is_transition_table(lines):
        return read_transitions(source, _species_table(file, encoding))
    if is_signed_sif(lines):
        return read_sif(source, lines)
    if suffix in (".sbml", ".xml", ".ginml"):
        return _read_xml(source, suffix, names)
    if suffix == ".aeon" or (suffix != ".bnd" and _AEON_LINE.search(source.text)):
        from .aeon._reader import read_aeon

        return read_aeon(source)
    if _is_maboss(source, suffix):
        from .maboss._nearby import read_with_nearby_cfg

        cfg = _text_beside(file, ["{stem}.cfg", "{name}.cfg"], encoding)
        return read_with_nearby_cfg(source, cfg, file.path, encoding)
    if suffix == ".cfg" and ";" in source.text:
        _foreign.refuse_text(source, suffix)  # as settings can look like rules
    return _read_arrows_or_rules(file, source, lines, encoding)


def _read_arrows_or_rules(
    file: ModelFile, source: Source, lines: list[TextLine], encoding: str | None
) -> Model:
    """Read text with no distinctive mark. If that fails, try to name its format in the error."""
    suffix = file.suffix
    if _has_arrows(lines):
        if suffix in (".net", ".boolsim") or re.search(r"(?m)^[^#\n]*[&^]", source.text):
            return read_boolsim(source, lines)
        _foreign.refuse_text(source, suffix)
        raise ModelError(
            f"{file.name} has arrows but no rules, like a list of edges or a partial model of "
            "AEON. If it is a model of boolSim, give it the extension .net."
        )
    try:
        is_export = file.name.endswith(EXPRESSIONS)
        externals = _text_beside(file, [EXTERNALS], encoding) if is_export else None
        return _read_rules(source, lines, externals)
    except ModelError:
        _foreign.refuse_text(source, suffix)
        if suffix == ".zginml":
            raise ModelError(f"{file.name} is neither a zip archive nor XML.") from None
        if suffix == ".cnet":
            return read_cnet(source, lines)  # which says what is wrong with it
        raise


def _text_beside(file: ModelFile, names: list[str], encoding: str | None) -> Source | None:
    """Return the text of the first of some files that is in the same folder."""
    sibling = file.beside(names)
    return None if sibling is None else decode(*sibling, encoding)


def _species_table(file: ModelFile, encoding: str | None) -> Source | None:
    """Return ``m_Species.csv`` if the file is ``m_Transitions.csv`` and has it in its folder."""
    file_name = PurePath(file.name).name
    if not file_name.endswith(TRANSITIONS):
        return None
    prefix = file_name.removesuffix(TRANSITIONS).replace("{", "{{").replace("}", "}}")
    return _text_beside(file, [f"{prefix}Species.csv"], encoding)


def _has_arrows(lines: list[TextLine]) -> bool:
    """Tell whether most lines have an arrow, and no separator between a node and a rule."""
    arrow_lines = [text for _, text in lines if ARROW.search(text) and not re.search("[,=<]", text)]
    return 2 * len(arrow_lines) > len(lines)


def _read_xml(source: Source, suffix: str, names: str) -> Model:
    """Read GINML, BMA or SBML, according to the root element."""
    match = _XML_ROOT.match(source.text)
    root = "" if match is None else match[1].lower()
    if root == "gxl" or (suffix in (".ginml", ".zginml") and not root):
        from .ginml._graph import read_ginml

        return read_ginml(source)
    if root in ("model", "analysisinput") and "RangeFrom" in source.text:
        from .bma._document import variables_in_xml
        from .bma._reader import read_bma

        return read_bma(source, variables_in_xml(source))
    _foreign.refuse_xml(source.name, root)
    from .sbml._reader import read_sbml

    return read_sbml(source, names)


def _read_rules(source: Source, lines: list[TextLine], externals: Source | None) -> Model:
    """Read text with one rule per line. Its separators and operators identify the dialect."""
    lines = without_header(source, lines)
    if is_booleannet(lines):
        return read_booleannet(source, lines)
    check_not_reactions(source, lines)
    exported = [is_exported(text) for _, text in lines]
    if any(exported) and (all(exported) or externals is not None):
        return read_cell_collective(source, lines, externals)
    try:
        entries = rule_entries(source, lines)
        if entries[0].separator == "<-":
            return read_mnet(source, entries)
        return read_bnet(source, entries)
    except ModelError:
        if any(exported):  # an export of Cell Collective that was edited
            return read_cell_collective(source, lines, externals)
        if quoted_entries := casq_entries(source, lines):
            return read_bnet(source, quoted_entries)
        raise
