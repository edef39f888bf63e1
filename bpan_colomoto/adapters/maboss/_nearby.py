"""Finding the .cfg of a .bnd file, when the user names none."""

from __future__ import annotations

import os
from pathlib import Path

from ..._errors import BpanError, warn
from ..._support._hints import hint
from ..._support._words import listed
from ...model._model import Model
from .._text import Source, decode, read_bytes
from ._bnd import read_bnd
from ._values import UnsetVariableError


def read_with_nearby_cfg(
    source: Source, own: Source | None, path: Path | None, encoding: str | None
) -> Model:
    """``own`` is the .cfg of the same name, if there is one. Among others, none is guessed."""
    if own is not None:
        return read_bnd(source, [own])
    others = [] if path is None else _named_after(path)
    if not others:
        return read_bnd(source, [])
    if len(others) > 1:
        names = listed(other.name for other in others)
        cause = f"{names} lie beside it, and none is guessed."
    else:
        try:
            return read_bnd(source, [decode(str(others[0]), read_bytes(others[0]), encoding)])
        except BpanError as error:
            cause = f"{others[0].name} lies beside it, but does not fit: {error}"
    try:
        net = read_bnd(source, [])
    except UnsetVariableError as error:
        raise UnsetVariableError(f"{error} {cause}") from None
    warn(f"{source.name} is read with no .cfg; name one with {hint('cfg=', '--cfg')}. {cause}")
    return net


def _named_after(path: Path) -> list[Path]:
    """The .cfg files whose names start with this file's stem, and with no longer one of a .bnd."""
    try:
        files = [other for other in path.parent.iterdir() if other.name.startswith(path.stem)]
    except OSError:
        return []
    files = sorted(filter(os.path.isfile, files))
    rivals = tuple(f.stem for f in files if f.suffix.lower() == ".bnd" and f.stem != path.stem)
    return [f for f in files if f.suffix.lower() == ".cfg" and not f.stem.startswith(rivals)]
