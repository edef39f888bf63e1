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
    source: Source, same_name_cfg: Source | None, path: Path | None, encoding: str | None
) -> Model:
    """Read a .bnd with the .cfg of the same name, or else with the only .cfg named after it."""
    if same_name_cfg is not None:
        return read_bnd(source, [same_name_cfg])
    candidates = [] if path is None else _named_after(path)
    if not candidates:
        return read_bnd(source, [])
    if len(candidates) > 1:
        names = listed(file.name for file in candidates)
        cause = f"Its folder has several candidates: {names}."
    else:
        try:
            return read_bnd(
                source, [decode(str(candidates[0]), read_bytes(candidates[0]), encoding)]
            )
        except BpanError as error:
            cause = f"{candidates[0].name} is in its folder, but does not fit: {error}"
    try:
        net = read_bnd(source, [])
    except UnsetVariableError as error:
        raise UnsetVariableError(f"{error} {cause}") from None
    warn(f"{source.name} is read with no .cfg; name one with {hint('cfg=', '--cfg')}. {cause}")
    return net


def _named_after(path: Path) -> list[Path]:
    """Return the .cfg files whose names start with this file's stem, and not another .bnd's."""
    try:
        files = [file for file in path.parent.iterdir() if file.name.startswith(path.stem)]
    except OSError:
        return []
    files = sorted(filter(os.path.isfile, files))
    other_stems = {file.stem for file in files if file.suffix.lower() == ".bnd"} - {path.stem}
    cfgs = [file for file in files if file.suffix.lower() == ".cfg"]
    return [cfg for cfg in cfgs if not cfg.stem.startswith(tuple(other_stems))]
