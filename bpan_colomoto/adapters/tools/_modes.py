"""The attractors of the modes that have no steps: by AEON, biobalm and mpbn.

Each comes as its enclosing subcube, such as ``"01*"``, its number of states, and one of them. The
initial states are those that match none of the partial states in ``excluded``.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from importlib.util import find_spec
from typing import Any

from ..._errors import LimitError
from ._mpbn import to_mpbn

FoundAttractor = tuple[str, int, str]
Excluded = Sequence[Mapping[str, int]]

#: A constant node that is added to give mpbn an initial state: it reads an empty one as none.
_ANCHOR = "anchor"


def asynchronous_attractors(
    rules: Mapping[str, str], excluded: Excluded
) -> Iterator[FoundAttractor]:
    """Fixed points come first: they are quick to find, and are kept if the time runs out."""
    import biodivine_aeon

    from ._aeon import to_aeon

    biodivine_aeon.LOG_LEVEL = biodivine_aeon.LOG_NOTHING
    graph = biodivine_aeon.AsynchronousGraph(to_aeon(rules))
    variables = graph.network_variables()
    reached = graph.mk_unit_colored_vertices()

    def text(state: Any) -> str:
        return "".join(str(int(state[variable])) for variable in variables)

    if excluded:
        for part in excluded:
            reached = reached.minus(graph.mk_subspace({n: bool(v) for n, v in part.items()}))
        reached = biodivine_aeon.Reachability.reach_fwd(graph, reached)
    for state in biodivine_aeon.FixedPoints.symbolic_vertices(graph, reached):
        yield text(state), 1, text(state)
    bits = list(map(graph.symbolic_context().find_network_bdd_variable, variables))
    for attractor in biodivine_aeon.Attractors.attractors(graph, reached):
        states = attractor.vertices()
        if not states.is_singleton():
            bdd = states.to_bdd()
            yield (
                "".join(_symbol(bdd, bit) for bit in bits),
                int(states.cardinality()),
                text(next(iter(states))),
            )


def _symbol(states: Any, bit: Any) -> str:
    """The value of a bit in a diagram of states: 0, 1, or a star for both."""
    if states.r_select({bit: True}).is_false():
        return "0"
    return "1" if states.r_select({bit: False}).is_false() else "*"


def has_biobalm() -> bool:
    return find_spec("biobalm") is not None


def asynchronous_seeds(rules: Mapping[str, str], excluded: Excluded) -> Iterator[FoundAttractor]:
    """One state of each asynchronous attractor, as its subcube. ``excluded`` must be empty."""
    from biobalm import SuccessionDiagram

    from ._aeon import to_aeon

    assert not excluded
    diagram = SuccessionDiagram(to_aeon(rules))
    if not diagram.expand_block():
        raise LimitError("biobalm could not complete its diagram.")
    for node in list(diagram.expanded_ids()):
        for seed in diagram.node_attractor_seeds(node, compute=True):
            state = "".join(str(int(seed[name])) for name in rules)
            yield state, 1, state


def minimal_trap_spaces(rules: Mapping[str, str], excluded: Excluded) -> Iterator[FoundAttractor]:
    """The attractors of the most-permissive mode."""
    spaces = _reached_spaces(rules, excluded) if excluded else to_mpbn(rules).attractors()
    for space in spaces:
        subcube = "".join(str(space[node]) for node in rules)
        yield subcube, 2 ** subcube.count("*"), subcube.replace("*", "0")


def _reached_spaces(rules: Mapping[str, str], excluded: Excluded) -> Any:
    """The reachable minimal trap spaces, with the exclusions added to mpbn's logic program.

    ``reachable_from`` names no real node, because it can only be one subcube, and because from a
    whole state mpbn gives an attractor once for each way to reach it.
    """
    network = to_mpbn({**rules, _ANCHOR: "true"})
    subcube_program = network.asp_of_cfg

    def start_program(run: str, time: str, start: Mapping[str, int]) -> str:
        lines = [subcube_program(run, time, start)]
        for state in excluded:
            atoms = (f'mp_state({run},{time},"{n}",{2 * v - 1})' for n, v in state.items())
            lines.append(f":- {', '.join(atoms)}.")
        return "\n".join(lines)

    network.asp_of_cfg = start_program
    return network.attractors(reachable_from={_ANCHOR: 1})
