"""The reductions from Iter-CVP: does iterating a circuit from a state ever set a given node to 1?

The automata B (``b0``...) count substeps, D (``d_...``) iterate the circuit, which is the paper's
C, and R (``r``) records a 1.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from .._errors import ArgumentError, ModelError, check_option, whole_number
from ..analysis.dynamics._subgraphs import successor_sets
from ..analysis.dynamics._system import system_of
from ..model._circuit import FALSE, TRUE, constant_word
from ..model._encodings import target_circuit
from ..network._network import Network, model_of
from ._clock import ClockedDraft
from ._instance import Instance, Question


class _Iteration(ClockedDraft):
    """The automata P, B, D and R. Only P has rules, and B is wide enough for ``steps`` steps."""

    def __init__(self, circuit: Any, x: Mapping[str, int], node: str, steps: int = 1) -> None:
        """Check the instance of Iter-CVP, and declare the automata."""
        net = model_of(circuit)
        if not net.is_boolean:
            raise ModelError("The circuit must be Boolean, but has multi-valued nodes.")
        net.check_node(node, "The question")
        system = system_of(net)
        super().__init__(len(net.nodes))
        self.count = self.register("b", steps * self.period)
        self.data = [self.declare(f"d_{name}")[0] for name in net.nodes]
        self.record = self.declare("r")[0]
        self.start = list(system.decode(system.encode(x)).values())
        self._circuit = target_circuit(net)
        self._watched = net.nodes.index(node)
        #: Whether the counter is below ℓ - 1.
        self.running = self.gates.at_least(self.count, self.period - 1) ^ 1
        self.recorded = self.gates.either(self.record, self.data[self._watched])

    def iterating_then_resetting(self) -> list[int]:
        """The rules of D that iterate the circuit, and return to x at the end of the count."""
        image = self.gates.apply(self._circuit, self.data)
        return self.gates.choose_each(self.running, image, self.start)

    def restart_at_zero(self, record: int) -> None:
        """Give D and R rules that restart from x when the counter is 0. D ends as all 0."""
        gates = self.gates
        zero = self.equals(self.count, 0)
        image = gates.apply(self._circuit, gates.choose_each(zero, self.start, self.data))
        self.assign(self.data, [gates.both(self.running, bit) for bit in image])
        self.assign([self.record], [gates.choose(zero, self.start[self._watched], record)])

    def cycle_rules(self, k: int) -> list[int]:
        """The rules of B, D and R, joined, that close a cycle of k steps on a yes-instance."""
        gates = self.gates
        flipped_at_end = gates.differ(self.record, self.equals(self.count, self.period - 1))
        return [
            *self.wrapping(self.count, k * self.period),
            *self.iterating_then_resetting(),
            gates.choose(self.running, self.recorded, flipped_at_end),
        ]

    @property
    def registers(self) -> list[int]:
        """The words B, D and R, joined."""
        return [*self.count, *self.data, self.record]

    def instance(self, method: str, *arguments: Any) -> Instance:
        """Finish the network, and ask a method of ``Dynamics`` about it."""
        return Instance(Network(self.finish()), self.schedule, Question(method, arguments))


def iter_cvp_to_step(
    circuit: Any, x: Mapping[str, int], node: str, problem: str = "step"
) -> Instance:
    """Theorem 4: one step runs through the whole orbit of ``x``.

    Parameters
    ----------
    circuit : Network, or what load takes
        A Boolean network, whose synchronous step is the circuit.
    x : mapping of str to int
        The circuit's initial state.
    node : str
        The node that may become 1.
    problem : {"step", "step-bit", "fixed-point-verification"}
        Which problem to reduce to. The last has the opposite answer: the state is fixed when the
        node is never 1.

    Returns
    -------
    Instance
        Its question is ``steps_to``, ``step_bit`` or ``is_fixed_point``.

    Raises
    ------
    ModelError
        If the circuit is multi-valued, or ``x`` or ``node`` does not fit it.
    """
    check_option("problem", problem, ("step", "step-bit", "fixed-point-verification"))
    draft = _Iteration(circuit, x, node)
    rules = [*draft.cycling(draft.count, draft.period), *draft.iterating_then_resetting()]
    draft.assign(draft.registers, [*rules, draft.recorded])
    x_as_number = sum(bit << i for i, bit in enumerate(draft.start))
    first = draft.state((draft.data, x_as_number))
    if problem == "step":
        return draft.instance("steps_to", first, first | {"r": 1})
    if problem == "step-bit":
        return draft.instance("step_bit", first, "r")
    return draft.instance("is_fixed_point", first)


def iter_cvp_to_preimage(circuit: Any, x: Mapping[str, int], node: str) -> Instance:
    """Theorem 12: the state with R alone at 1 has a preimage.

    The paper writes that state with ℓ zeros for the counter, which has ⌈log₂ ℓ⌉ bits.

    Parameters
    ----------
    circuit : Network, or what load takes
        A Boolean network, whose synchronous step is the circuit.
    x : mapping of str to int
        The circuit's initial state.
    node : str
        The node that may become 1.

    Returns
    -------
    Instance
        Its question is ``has_preimage``, and holds when the node is ever 1.

    Raises
    ------
    ModelError
        If the circuit is multi-valued, or ``x`` or ``node`` does not fit it.
    """
    draft = _Iteration(circuit, x, node)
    draft.assign(draft.count, draft.cycling(draft.count, draft.period))
    draft.restart_at_zero(draft.recorded)
    return draft.instance("has_preimage", draft.state(([draft.record], 1)))


def iter_cvp_to_fixed_point(circuit: Any, x: Mapping[str, int], node: str) -> Instance:
    """Theorem 5: R flips once in every step, so a state is fixed only if R records a 1.

    Parameters
    ----------
    circuit : Network, or what load takes
        A Boolean network, whose synchronous step is the circuit.
    x : mapping of str to int
        The circuit's initial state.
    node : str
        The node that may become 1.

    Returns
    -------
    Instance
        Its question is ``has_fixed_point``, and holds when the node is ever 1.

    Raises
    ------
    ModelError
        If the circuit is multi-valued, or ``x`` or ``node`` does not fit it.
    """
    draft = _Iteration(circuit, x, node)
    draft.assign(draft.registers, draft.cycle_rules(1))
    return draft.instance("has_fixed_point")


def iter_cvp_to_limit_cycle(circuit: Any, x: Mapping[str, int], node: str, k: int) -> Instance:
    """Theorem 5: as for a fixed point, with a counter whose cycle takes ``k`` steps.

    R keeps its value once the counter is past ℓ - 1. In the paper R goes on recording, which gives
    another cycle than the one that the paper names if ``x`` itself has the node at 1.

    Parameters
    ----------
    circuit : Network, or what load takes
        A Boolean network, whose synchronous step is the circuit.
    x : mapping of str to int
        The circuit's initial state.
    node : str
        The node that may become 1.
    k : int
        The length of the cycle.

    Returns
    -------
    Instance
        Its question is ``has_cycle``, and holds when the node is ever 1.

    Raises
    ------
    ModelError
        If the circuit is multi-valued, or ``x`` or ``node`` does not fit it.
    """
    k = whole_number("k", k, 1)
    draft = _Iteration(circuit, x, node, k)
    draft.assign(draft.registers, draft.cycle_rules(k))
    return draft.instance("has_cycle", k)


def iter_cvp_to_constant(circuit: Any, x: Mapping[str, int], node: str) -> Instance:
    """Theorem 11: a counter that does not start at 0 overflows and sets R, as a recorded 1 does.

    Parameters
    ----------
    circuit : Network, or what load takes
        A Boolean network, whose synchronous step is the circuit.
    x : mapping of str to int
        The circuit's initial state.
    node : str
        The node that may become 1.

    Returns
    -------
    Instance
        Its question is ``is_constant``, and holds when the node is ever 1.

    Raises
    ------
    ModelError
        If the circuit is multi-valued, or ``x`` or ``node`` does not fit it.
    """
    draft = _Iteration(circuit, x, node)
    all_ones = 2 ** len(draft.count) - 1
    draft.assign(draft.count, draft.wrapping(draft.count, draft.period, then=all_ones))
    overflown = draft.gates.at_least(draft.count, draft.period)
    draft.restart_at_zero(draft.gates.either(overflown, draft.recorded))
    return draft.instance("is_constant")


def iter_cvp_to_subdynamics(circuit: Any, x: Mapping[str, int], node: str, graph: Any) -> Instance:
    """Theorem 6: the dynamics contains a functional graph, if it has the cycle of Theorem 5.

    One cycle of the graph is built as in Theorem 5. With the switch ``s`` on, the register ``v``
    holds one of the other vertices. Two things differ from the paper:

    - ``v`` advances only at the last substep, as given by the counter, and not at every substep.
    - A counter that is out of phase would make ℓ copies of the other vertices, and so of their
      cycles. The first node of each prime o-block therefore checks the counter's residue, and any
      state outside the intended copy turns the switch off. This also leaves no extra fixed points,
      so a graph of isolated fixed points needs no special case.

    Parameters
    ----------
    circuit : Network, or what load takes
        A Boolean network, whose synchronous step is the circuit.
    x : mapping of str to int
        The circuit's initial state.
    node : str
        The node that may become 1.
    graph : networkx.DiGraph or mapping
        A graph in which each vertex has one successor.

    Returns
    -------
    Instance
        Its question is ``find_subdynamics``, and holds when the node is ever 1.

    Raises
    ------
    ModelError
        If the circuit is multi-valued, or ``x`` or ``node`` does not fit it.
    ArgumentError
        If the graph is not functional.
    """
    successor = _functional(graph)
    cycle = _a_cycle(successor)
    rest = [vertex for vertex in successor if vertex not in cycle]
    draft = _Iteration(circuit, x, node, len(cycle))
    gates = draft.gates
    period = draft.period
    count = draft.count
    switch = draft.declare("s")[0]
    vertex = draft.register("v", max(len(rest), 1))

    alarms = []
    for oblock in draft.schedule.oblocks:
        (alarm,) = draft.levels[str(oblock[0])]
        in_phase = _divisible(draft, count, len(oblock))
        draft.assign([alarm], [gates.both(switch, in_phase ^ 1)])
        alarms.append(alarm)
    faults = [*alarms, gates.at_least(count, period), gates.at_least(vertex, len(rest))]

    def encoded(count_value: int, is_on: int, index: int) -> list[int]:
        """Constant values for the counter, the switch and ``v``, joined."""
        return [*constant_word(count_value, len(count)), is_on, *constant_word(index, len(vertex))]

    off = encoded(0, FALSE, 0)
    advanced = off
    for i, tail in enumerate(rest):
        head = successor[tail]
        if head in cycle:
            goal = encoded(cycle.index(head) * period, FALSE, 0)
        else:
            goal = encoded(0, TRUE, rest.index(head))
        advanced = gates.choose_each(draft.equals(vertex, i), goal, advanced)
    waiting = [*draft.incremented(count), TRUE, *vertex]
    moved = gates.choose_each(draft.running, waiting, advanced)
    moved = gates.choose_each(gates.any_of(faults), off, moved)
    when_on = [*moved[: len(count)], *draft.start, FALSE, *moved[len(count) :]]
    when_off = [*draft.cycle_rules(len(cycle)), *off[len(count) :]]
    draft.assign([*draft.registers, switch, *vertex], gates.choose_each(switch, when_on, when_off))
    return draft.instance("find_subdynamics", successor)


def _functional(graph: Any) -> dict[Hashable, Hashable]:
    """Return each vertex's only successor."""
    successors = successor_sets(graph)
    if not successors or any(len(heads) != 1 for heads in successors.values()):
        raise ArgumentError("The graph must be functional: each vertex has exactly one successor.")
    return {vertex: head for vertex, (head,) in successors.items()}


def _a_cycle(successor: Mapping[Hashable, Hashable]) -> list[Hashable]:
    """Return the cycle that the first vertex leads to."""
    path = [next(iter(successor))]
    while successor[path[-1]] not in path:
        path.append(successor[path[-1]])
    return path[path.index(successor[path[-1]]) :]


def _divisible(draft: ClockedDraft, word: Sequence[int], modulus: int) -> int:
    """The literal for a word being a multiple of ``modulus``. The residue is built bit by bit."""
    residues = [TRUE] + [FALSE] * (modulus - 1)
    for i, bit in enumerate(word):
        shifted = [residues[(r - 2**i) % modulus] for r in range(modulus)]
        residues = draft.gates.choose_each(bit, shifted, residues)
    return residues[0]
