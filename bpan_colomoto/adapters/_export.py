"""Handing a network to other tools: the work behind ``Network.save`` and each ``to_*``."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from .._errors import ArgumentError, warn
from .._support._files import PathLike, as_path, check_output, write_atomically, write_together
from .._support._words import listed
from ..model._annotations import annotation_kinds
from ..model._encodings import target_circuit, threshold_names, van_ham_circuit
from ..model._formulas import formula, infix
from ..model._model import Model
from . import _names
from ._formula_sizes import writable
from ._signs import regulations, signed_inputs
from .bnet._bnet import write_bnet
from .tools import _biolqm, _minibn, _mpbn, _pyboolnet

if TYPE_CHECKING:
    import networkx

WORD_CONSTANTS = ("false", "true")
#: In a .mnet file, a colon before a number gives a level.
_MNET = _names.MINIBN._replace(tool=".mnet", pattern=r"[^\W\d](?:[.-]*(?:\w|:[^\W\d_]))*")
_PLAIN_NAME = re.compile(r"\w(?:[\w.:-]*\w)?")


def boolean_rules(
    net: Model, names: Sequence[str], constants: tuple[str, str] = ("0", "1")
) -> dict[str, str]:
    """The rule of each threshold, as text on the given names. An input has the rule ``u, u``."""
    circuit = writable(van_ham_circuit(net, net.stepwise), threshold_names(net), net.is_boolean)
    syntax = infix(names, constants)
    return {name: formula(circuit, o, syntax) for name, o in zip(names, circuit.outputs)}


def _rules_for(
    net: Model, naming: _names.Naming, constants: tuple[str, str] = ("0", "1")
) -> dict[str, str]:
    """The Boolean rules under names that a tool accepts, with a warning for what that changes."""
    if not net.stepwise and not net.is_boolean:
        warn(
            "This multi-valued model jumps to its targets, so its Boolean form "
            "holds for synchronous updates only."
        )
    return boolean_rules(net, _names.safe_names(threshold_names(net), naming), constants)


def rules(net: Model) -> dict[str, str | dict[int, str]]:
    """The rules as ``load`` takes them in a dict, with one text for each threshold."""

    def atom(node: str, k: int) -> str:
        plain = _PLAIN_NAME.fullmatch(node) and node.lower() not in _names.BNET.reserved
        text = node if plain and not node.isdecimal() else json.dumps(node, ensure_ascii=False)
        return text if k == 1 else f"{text}:{k}"

    texts = _threshold_rules(net, [atom(node, k) for node, k in _thresholds(net)])
    result: dict[str, str | dict[int, str]] = {}
    for node, span in net.spans.items():
        by_level = {level: texts[index] for level, index in enumerate(span, 1)}
        result[node] = by_level if len(span) > 1 else by_level[1]
    return result


def _thresholds(net: Model) -> list[tuple[str, int]]:
    """Each node with each of its levels above 0."""
    return [(node, k) for node in net.nodes for k in range(1, net.max_levels[node] + 1)]


def _threshold_rules(net: Model, atoms: Sequence[str]) -> list[str]:
    """The text of each "target ≥ k", given the text of each "level ≥ k"."""
    owners = [node for node, _ in _thresholds(net)]
    circuit = writable(target_circuit(net), owners, net.is_boolean)
    syntax = infix(atoms)
    return [formula(circuit, literal, syntax) for literal in circuit.outputs]


def checked_suffix(path: PathLike) -> str:
    """The extension of a file to write, which must be that of a format that can be written."""
    suffix = as_path(path).suffix.lower()
    if suffix not in (".aeon", ".bnd", ".bnet", ".mnet", ".sbml", ".xml"):
        raise ArgumentError(
            f"{path}: the extension must be .aeon, .mnet, .bnd, .bnet or .sbml, "
            "to choose the format."
        )
    return suffix


def save(net: Model, path: PathLike) -> None:
    """Write a model in the format of the path's extension, and warn of what the format drops."""
    suffix = checked_suffix(path)
    if suffix == ".bnd":
        _save_maboss(net, path)
    elif suffix in (".sbml", ".xml"):
        ids = _sbml_ids(net)
        write_atomically(path, _sbml(net, ids))
        _biolqm.warn_if_misread(net, ids, str(path))
    else:
        write = {".aeon": _aeon_text, ".bnet": _bnet_text, ".mnet": _mnet_text}[suffix]
        write_atomically(path, write(net))
        _warn_of_losses(net, path, keeps_levels=suffix == ".mnet")


def _warn_of_losses(net: Model, path: PathLike, keeps_levels: bool) -> None:
    """List, in one warning, all that a file of bare rules lacks."""
    lost = [count for count, _ in net.stored()]
    # Rates of 1 are what MaBoSS gives to bare rules, so those are not lost.
    if net.varying_rates or any(rate != 1 for rate in net.distinct_rates):
        lost.append("rates")
    if keeps_levels and not net.stepwise and not net.is_boolean:
        lost.append("jumps between levels")
    lost += annotation_kinds(net.annotations)
    if lost:
        warn(
            f"{path} holds the rules alone, without the model's {listed(lost, most=20)}. "
            "A .sbml file keeps all."
        )


def _bnet_text(net: Model) -> str:
    return write_bnet(_rules_for(net, _names.BNET))


def _aeon_text(net: Model) -> str:
    from .tools import _aeon

    return _aeon.aeon_text(to_aeon(net))


def _mnet_text(net: Model) -> str:
    """A rule for each level, ascending, because the last rule that holds gives the target."""
    names = dict(zip(net.nodes, _names.safe_names(net.nodes, _MNET)))
    atoms = [
        names[node] if net.max_levels[node] == 1 else f"{names[node]}:{level}"
        for node, level in _thresholds(net)
    ]
    return _minibn.mnet_text(dict(zip(atoms, _threshold_rules(net, atoms))))


def _save_maboss(net: Model, path: PathLike) -> None:
    from .maboss._input import NAMING, check_stepwise
    from .maboss._writer import write_maboss

    check_output(path, reread=True)
    check_stepwise(net)
    bnd, cfg, losses = write_maboss(net, _rules_for(net, NAMING))
    write_together({as_path(path): bnd, as_path(path).with_suffix(".cfg"): cfg})
    if losses:
        warn(f"{path}, with its .cfg: {' '.join(losses)}")


def _sbml_ids(net: Model) -> dict[str, str]:
    return dict(zip(net.nodes, _names.safe_names(net.nodes, _names.SBML)))


def _sbml(net: Model, ids: Mapping[str, str]) -> str:
    from .sbml._writer import write_sbml

    if not net.stepwise and not net.is_boolean:
        warn(
            "This multi-valued model jumps to its targets. The SBML file says so in an annotation "
            "that load honours, but other tools may move one level at a time."
        )
    return write_sbml(net, ids)


def to_minibn(net: Model) -> Any:
    return _minibn.to_minibn(_rules_for(net, _names.MINIBN))


def to_mpbn(net: Model) -> Any:
    return _mpbn.to_mpbn(_rules_for(net, _names.MPBN))


def to_pyboolnet(net: Model) -> dict[str, Any]:
    return _pyboolnet.to_primes(write_bnet(_rules_for(net, _names.PYBOOLNET)))


def to_aeon(net: Model) -> Any:
    from .tools import _aeon

    signs = signed_inputs(van_ham_circuit(net, net.stepwise))
    return _aeon.to_aeon(_rules_for(net, _names.AEON, WORD_CONSTANTS), signs)


def to_biolqm(net: Model) -> Any:
    """Hand over the rules alone: bioLQM fails on some links, and on a layout that lacks a node."""
    _biolqm.check_levels(net)
    ids = _biolqm.surviving_ids(_sbml_ids(net))
    return _biolqm.model_of_sbml(_sbml(replace(net, annotations={}), ids))


def influence_graph(net: Model) -> networkx.MultiDiGraph:
    import networkx

    graph = networkx.MultiDiGraph()
    graph.add_nodes_from(net.nodes)
    for (regulator, target), signs in regulations(net).items():
        for sign in signs:
            graph.add_edge(regulator, target, sign=sign, label="-?+"[sign + 1])
    return graph
