"""Finding the model in a path, a URL or an object."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from .._errors import ArgumentError, ModelError, warn
from .._support._files import as_path
from .._support._words import shortened
from ..model._model import Model
from ._files import ModelFile, cfg_refusal, read_file
from ._text import read_bytes
from .bnet._bnet import from_rules
from .tools import _biolqm, _pyboolnet
from .tools._minibn import from_minibn

_URL = re.compile(r"(https?|ftp|file|cellcollective)://", re.IGNORECASE)


def read_model(model: Any, names: str, encoding: str | None, cfg: Any = None) -> Model:
    """Read a file or an object. An object is recognised by its package, with no import."""
    if isinstance(model, str | os.PathLike):
        cfgs = None if cfg is None else _cfg_files(cfg)
        return read_file(_fetch(os.fspath(model)), names, encoding, cfgs)
    if cfg is not None:
        raise cfg_refusal(f"a {type(model).__name__} object")
    packages = {kind.__module__.partition(".")[0] for kind in type(model).__mro__}
    if "colomoto" in packages and isinstance(model, Mapping):
        return from_minibn(model)
    if "biodivine_aeon" in packages:
        from .tools._aeon import from_aeon

        return from_aeon(model)
    if "maboss" in packages and hasattr(model, "print_bnd"):
        from .tools._maboss import from_simulation

        return from_simulation(model)
    if _biolqm.is_java_model(model):
        file = ModelFile("The bioLQM model", _biolqm.sbml_of_model(model), ".sbml")
        return read_file(file, names, None)
    if "cellcollective" in packages and hasattr(model, "localfile"):
        return read_model(model.localfile, names, encoding)
    if isinstance(model, Mapping):
        return _pyboolnet.from_primes(model) if _pyboolnet.is_primes(model) else from_rules(model)
    raise ModelError(
        f"A model cannot be read from a value of type {type(model).__name__}. "
        "Give a file's path, a dict of rules, a network of minibn, mpbn, AEON or bioLQM, "
        "or a simulation of pyMaBoSS."
    )


def _cfg_files(cfg: Any) -> list[ModelFile]:
    paths = list(cfg) if isinstance(cfg, list | tuple | Iterator) else [cfg]
    for path in paths:
        if not isinstance(path, str | os.PathLike) or path == "":
            raise ArgumentError(
                f"cfg must be a file's name, or a list of them, not {shortened(repr(path))}."
            )
    return [_fetch(os.fspath(path)) for path in paths]


def _fetch(name: str) -> ModelFile:
    """Return the file at a path or a URL, or one of pyboolnet's bundled models."""
    if not isinstance(name, str) or "\n" in name:
        raise ModelError("load takes the name of a file, not its text. Rules can go in a dict.")
    if name.startswith(_pyboolnet.PREFIX):
        path = _pyboolnet.bundled_model(name.removeprefix(_pyboolnet.PREFIX))
    elif _URL.match(name):
        from .tools._url import download

        data, suffix = download(name)
        return ModelFile(name, data, suffix.lower(), partial(_beside_url, name))
    else:
        path = as_path(name)
    return ModelFile(name, read_bytes(path), path.suffix.lower(), partial(_beside_path, path), path)


def _beside_path(path: Path, patterns: list[str]) -> tuple[str, bytes] | None:
    for pattern in patterns:
        sibling = path.with_name(pattern.format(stem=path.stem, name=path.name))
        for candidate in sibling, sibling.with_suffix(sibling.suffix.upper()):
            if os.path.isfile(candidate):  # noqa: PTH113, as Path.is_file raises on a long name
                return str(candidate), read_bytes(candidate)
    return None


def _beside_url(url: str, patterns: list[str]) -> tuple[str, bytes] | None:
    from .tools._url import download

    address, question_mark, query = url.partition("?")
    folder, _, file_name = address.rpartition("/")
    names = [pattern.format(stem=Path(file_name).stem, name=file_name) for pattern in patterns]
    for name in names:
        sibling_url = f"{folder}/{name}{question_mark}{query}"
        with contextlib.suppress(ModelError):
            return sibling_url, download(sibling_url)[0]
    warn(f"{url} is read alone, as {names[0]} could not be downloaded from its folder.")
    return None
