"""AEON's binary decision diagrams, to shrink rules and to decide what they depend on."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

from ..._errors import LimitError
from ..._support._monitor import Monitor
from ...model._circuit import FALSE, TRUE, Builder, Circuit

_MAX_NODES = 200_000
_MAX_WORK = 30_000_000
_MAX_VARIABLES = 2_000
_MAX_PATHS_FOR_COVER = 50_000


class Diagram:
    """The diagram of a circuit with one output. ``bdd`` is None if it is too large to build."""

    def __init__(self, rule: Circuit) -> None:
        import biodivine_aeon

        self._inputs = rule.inputs
        # Variables go in the order in which the rule meets them, which keeps related ones close.
        wires = (literal >> 1 for gate in (*rule.gates, rule.outputs) for literal in gate)
        self._order = [wire - 1 for wire in dict.fromkeys(wires) if 0 < wire <= rule.inputs]
        self.bdd: Any = None
        if len(self._order) <= _MAX_VARIABLES:
            self._context = biodivine_aeon.BddVariableSet(len(self._order))
            self._variables = dict(zip(self._order, self._context.variable_ids()))
            self.bdd = self._build(rule)

    def _build(self, rule: Circuit) -> Any:
        """Apply the gates in order; None once the diagrams grow past the limits."""
        values = {i + 1: self._context.mk_literal(v, True) for i, v in self._variables.items()}
        values[0] = self._context.mk_false()
        last_use = {x >> 1: w for w, gate in enumerate(rule.gates, rule.inputs + 1) for x in gate}
        work = 0
        for wire, (a, b) in enumerate(rule.gates, rule.inputs + 1):
            left = values[a >> 1].l_not() if a & 1 else values[a >> 1]
            try:
                result = (left.l_and_not if b & 1 else left.l_and)(values[b >> 1], _MAX_NODES)
            except InterruptedError:
                return None
            values[wire] = result
            work += result.node_count()
            if work > _MAX_WORK:
                return None
            for used in (a >> 1, b >> 1):
                if last_use[used] == wire:
                    del values[used]
        (output,) = rule.outputs
        return values[output >> 1].l_not() if output & 1 else values[output >> 1]

    def signs(self) -> Iterator[tuple[int, int]]:
        """Each input that has an effect, with 1 or -1; twice if it acts both ways."""
        for i, variable in self._variables.items():
            off, on = (self.bdd.r_restrict({variable: value}) for value in (False, True))
            if not on.implies(off):
                yield i, 1
            if not off.implies(on):
                yield i, -1

    def circuits(self) -> Iterator[Circuit]:
        """Other circuits for the same function: its decisions, and its two covers."""
        if self.bdd is None:
            return
        gates = Builder()
        inputs = gates.variables(self._inputs)
        nodes = [FALSE, TRUE]
        for node in self.bdd.data_string().strip("|").split("|")[2:]:
            variable, low, high = map(int, node.split(","))
            nodes.append(gates.choose(inputs[self._order[variable]], nodes[high], nodes[low]))
        yield gates.freeze(inputs, [FALSE if self.bdd.is_false() else nodes[-1]])
        literals = {variable: inputs[i] for i, variable in self._variables.items()}
        for negated, bdd in enumerate([self.bdd, self.bdd.l_not()]):
            if bdd.node_count() > 2 and bdd.clause_cardinality() <= _MAX_PATHS_FOR_COVER:
                cubes = [_cube_literals(cube, literals) for cube in bdd.to_dnf(optimize=True)]
                yield gates.freeze(inputs, [_factored(gates, cubes) ^ negated])


def _cube_literals(cube: Any, literals: dict[Any, int]) -> frozenset[int]:
    """The literals that hold in one of AEON's partial valuations."""
    return frozenset(
        literals[variable] if value else literals[variable] ^ 1 for variable, value in cube.items()
    )


def _factored(gates: Builder, cubes: list[frozenset[int]]) -> int:
    """An OR of ANDs, with the commonest literal taken out of its cubes, over and over."""
    values: list[int] = []
    waiting: list[list[frozenset[int]] | int] = [cubes]
    while waiting:
        item = waiting.pop()
        if isinstance(item, int):
            values.append(gates.either(gates.both(item, values.pop()), values.pop()))
        elif len(item) <= 1 or not all(item):
            shortest = min(item, key=len, default=None)
            values.append(FALSE if shortest is None else gates.all_of(sorted(shortest)))
        else:
            uses = Counter(literal for cube in item for literal in cube)
            common = max(sorted(uses), key=uses.__getitem__)
            waiting += [
                common,
                [cube - {common} for cube in item if common in cube],
                [cube for cube in item if common not in cube],
            ]
    return values[0]


def satisfiable(rule: Circuit) -> bool:
    """Whether some input makes the one output true."""
    bdd = Diagram(rule).bdd
    if bdd is None:
        raise LimitError("A rule is too complex to check that its terms exclude each other.")
    return not bdd.is_false()


@lru_cache(maxsize=128)
def _other_forms(rule: Circuit) -> tuple[Circuit, ...]:
    """Other circuits for a rule. They are kept, since the mutants of a model share most rules."""
    return tuple(Diagram(rule).circuits())


def shrunk(
    circuit: Circuit,
    worth_it: Callable[[Circuit], bool],
    cost: Callable[[Circuit], int],
    budget: float = math.inf,
    monitor: Monitor | None = None,
) -> Circuit:
    """The same circuit, with each rule that is worth it replaced by its cheapest known form.

    Once the cheapest forms cost more than ``budget`` together, the other rules stay as they are.
    """
    better = {}
    for output in range(len(circuit.outputs)):
        support, rule = circuit.rule(output)
        if monitor is not None:
            monitor.tick()
        if worth_it(rule):
            best = min([rule, *_other_forms(rule)], key=cost)
            if best is not rule:
                better[output] = support, best
            budget -= cost(best)
            if budget < 0:
                break
    if not better:
        return circuit
    gates = Builder()
    inputs = gates.variables(circuit.inputs)
    outputs = []
    for output in range(len(circuit.outputs)):
        support, rule = better.get(output) or circuit.rule(output)
        outputs += gates.apply(rule, [inputs[i] for i in support])
    return gates.freeze(inputs, outputs)


def with_fewer_gates(circuit: Circuit) -> Circuit:
    """Shrink the rules that were written out at length, as from a truth table."""
    if len(circuit.gates) < 100:
        return circuit
    return shrunk(circuit, lambda r: len(r.gates) > 2 * r.inputs + 20, lambda r: len(r.gates))
