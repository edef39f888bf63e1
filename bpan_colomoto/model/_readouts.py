"""The read-outs: the nodes onto which phenotypes are projected."""

from __future__ import annotations

from typing import Any

from .._errors import ModelError, is_iterable
from .._support._hints import hint
from ._model import Model


def checked_readouts(net: Model, readouts: Any) -> tuple[str, ...]:
    """The names in a list that the user gave, in that order. One name alone will do."""
    if isinstance(readouts, str):
        readouts = [readouts]
    if not is_iterable(readouts):
        raise ModelError(f"{hint('readouts', '--readouts')} must list nodes, not {readouts!r}.")
    names = list(readouts)
    for name in names:
        net.check_node(name, hint("readouts", "--readouts"))
    if not names:
        raise ModelError(f"{hint('readouts', '--readouts')} is empty. Name at least one node.")
    if isinstance(readouts, set | frozenset):
        names.sort(key=net.nodes.index)
    return tuple(dict.fromkeys(names))


def sinks(net: Model) -> tuple[str, ...]:
    """The nodes that regulate no other, fixed ones and inputs aside."""
    owners = [node for node, span in net.spans.items() for _ in span]
    excluded = {*net.fixed, *net.inputs}
    for node, span in net.spans.items():
        read_bits, _ = net.circuit.cone(net.circuit.outputs[i] for i in span)
        excluded.update(owners[bit] for bit in read_bits if owners[bit] != node)
    return tuple(node for node in net.nodes if node not in excluded)


def readouts_or_sinks(net: Model, readouts: Any) -> tuple[str, ...]:
    """The given read-outs; by default the sinks, or all the nodes if there is no sink."""
    return (sinks(net) or net.nodes) if readouts is None else checked_readouts(net, readouts)
