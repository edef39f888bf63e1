"""Reading CellNOpt's SIF, whose lines are signed edges such as ``Brake -1 and1``.

The edges into a node are joined by OR. A node called ``and`` and a number is a gate, which joins
its edges by AND. The sign -1 negates the source.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from ..._errors import ModelError, warn
from ...model._circuit import FALSE, TRUE
from ...model._model import Draft, Model
from .._rule_lines import TextLine
from .._text import Source

_NAME = r"[^\s=&|!]+"
_EDGE_LINE = re.compile(rf"{_NAME}(?<![,;:])\s+[+-]?1(?:\.0*)?(?:\s+{_NAME})+")
_GATE = re.compile(r"and[0-9]+", re.IGNORECASE)


class _SignedEdge(NamedTuple):
    """An edge, with its location in the file."""

    location: str
    regulator: str
    is_negative: bool
    target: str


def is_signed_sif(lines: list[TextLine]) -> bool:
    """Tell whether most of the first lines are edges with the sign 1 or -1."""
    first_lines = lines[:50]
    edge_lines = [text for _, text in first_lines if _EDGE_LINE.fullmatch(text.replace('"', ""))]
    return 2 * len(edge_lines) > len(first_lines)


def read_sif(source: Source, lines: list[TextLine]) -> Model:
    """Read the edges as rules. A node with no incoming edge is an input."""
    edges = [edge for line in lines for edge in _edges(source, line)]
    draft = Draft()
    gates = draft.gates
    for edge in edges:
        for node in edge.regulator, edge.target:
            if node not in draft.levels and not _GATE.fullmatch(node):
                draft.declare(node, 1, edge.location)
    literals = {node: thresholds[0] for node, thresholds in draft.levels.items()}

    def signed_regulator(edge: _SignedEdge) -> int:
        if edge.regulator not in literals:
            raise ModelError(f"{edge.location}: the gate {edge.regulator} has no incoming edge.")
        return literals[edge.regulator] ^ 1 if edge.is_negative else literals[edge.regulator]

    regulators = {edge.regulator for edge in edges}
    for edge in edges:
        if edge.target not in draft.levels:
            if edge.target not in regulators:
                raise ModelError(f"{edge.location}: the gate {edge.target} has no outgoing edge.")
            conjunction = literals.get(edge.target, TRUE)
            literals[edge.target] = gates.both(conjunction, signed_regulator(edge))
    for edge in edges:
        if edge.target in draft.levels:
            (disjunction,) = draft.targets.get(edge.target, [FALSE])
            draft.targets[edge.target] = [gates.either(disjunction, signed_regulator(edge))]
    if len(literals) == len(draft.levels):
        warn(
            f'{source.name} has no "and" node, so it may be only a graph of interactions. As in '
            "CellNOpt, a node turns on if any activator is on or any inhibitor is off."
        )
    source.warn_if_guessed(draft.levels)
    return draft.finish()


def _edges(source: Source, line: TextLine) -> list[_SignedEdge]:
    """Return the edges of a line, which may list several targets."""
    location = source.location(line.number)
    text = line.text.replace('"', "")
    if not _EDGE_LINE.fullmatch(text):
        raise ModelError(
            f'{location}: "{text[:60]}" is not an edge of CellNOpt\'s SIF, such as "a 1 b" or '
            '"a -1 b". A name has no spaces, and a header or a comment starts with #.'
        )
    if any(" " in cell.strip() for cell in text.split("\t")[2:]):
        raise ModelError(
            f"{location}: a target has a space. CellNOpt reads two targets there, and Cytoscape "
            "reads one. Replace the space with a tab or with _."
        )
    regulator, sign, *targets = text.split()
    is_negative = sign.startswith("-")
    if _GATE.fullmatch(regulator) and (is_negative or any(map(_GATE.fullmatch, targets))):
        raise ModelError(
            f"{location}: in CellNOpt's SIF, an edge from the gate {regulator} must have the "
            "sign 1 and must lead to a node."
        )
    return [_SignedEdge(location, regulator, is_negative, target) for target in targets]
