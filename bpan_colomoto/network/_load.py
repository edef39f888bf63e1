"""``load``: from anything that holds a model to a Network."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

from .._errors import ArgumentError, check_option
from .._support._files import PathLike
from ..adapters._loading import read_model
from ._network import Network, model_of


def load(
    model: Any,
    names: str = "auto",
    stepwise: bool | None = None,
    encoding: str | None = None,
    *,
    cfg: PathLike | Sequence[PathLike] | None = None,
) -> Network:
    """Read a model.

    Parameters
    ----------
    model : str, Path, dict or object
        The path or URL of a file: .bnet, SBML-qual, GINsim's .zginml or .ginml, MaBoSS's .bnd,
        .aeon, .cnet, boolSim's .net, CellNOpt's .sif, BMA's JSON or XML, a CSV table of
        transitions, or the text of BooleanNet, bioLQM or Cell Collective. It may also be
        ``"pyboolnet:NAME"``; a dict of rules; a minibn, mpbn, AEON or bioLQM object; pyboolnet
        primes; a simulation of pyMaBoSS; or a :class:`Network`.
    names : {"auto", "id", "name"}
        How SBML species are named. With ``"auto"``, an opaque id such as ``S_12`` is replaced by
        the species' name if that is unique. ``"id"`` and ``"name"`` force the choice.
    stepwise : bool, optional
        Whether a multi-valued node changes by one level towards its target (the default, unless the
        file says otherwise), or jumps to it.
    encoding : str, optional
        The file's encoding, for one that is neither Unicode nor Windows-1252.
    cfg : str, Path or list of them, optional
        The .cfg files of a .bnd, read in order. By default ``m.bnd`` takes ``m.cfg`` or
        ``m.bnd.cfg``, or else the only .cfg in its folder whose name starts with ``m``.

    Returns
    -------
    Network
        The rules, with the states, mutants, priority classes, rates and outputs of the file.

    Raises
    ------
    ModelError
        With the file, the line and the cause.
    LimitError
        If the model is past a limit on size or nesting.

    Examples
    --------
    >>> bpan.load("pyboolnet:faure_cellcycle").inputs
    ('CycD',)
    >>> bpan.load({"M": {1: "s", 2: "s & M:1"}, "s": "!M:2"}).max_levels
    {'M': 2, 's': 1}
    """
    check_option("names", names, ("auto", "id", "name"))
    if not isinstance(stepwise, Hashable) or stepwise not in {None, True, False}:
        raise ArgumentError(f"stepwise must be True, False or None, not {stepwise!r}.")
    is_loaded = isinstance(model, Network) and cfg is None
    net = model_of(model) if is_loaded else read_model(model, names, encoding, cfg)
    if stepwise not in (None, net.stepwise):
        return Network(replace(net, stepwise=bool(stepwise)))
    return model if isinstance(model, Network) else Network(net)
