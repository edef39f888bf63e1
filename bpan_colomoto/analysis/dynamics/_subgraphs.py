"""The graphs that users look for in a dynamics."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

from ..._errors import ArgumentError


def successor_sets(graph: Any) -> dict[Hashable, set[Hashable]]:
    """Return the successors of each vertex of a graph, in any of the forms that users give."""
    successors: dict[Hashable, set[Hashable]] = {}
    if hasattr(graph, "is_directed"):
        if not graph.is_directed():
            raise ArgumentError("The graph must be directed: give a networkx.DiGraph.")
        return {vertex: set(graph.successors(vertex)) for vertex in graph}
    try:
        for tail, head in graph.items() if isinstance(graph, Mapping) else graph:
            successors.setdefault(tail, set()).add(head)
            successors.setdefault(head, set())
    except (TypeError, ValueError):
        raise ArgumentError(
            "The graph must be a networkx.DiGraph, a list of arcs, or a mapping from each vertex "
            f"to its successor, not {graph!r}."
        ) from None
    return successors
