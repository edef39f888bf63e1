"""The reductions from Mod-SAT, from reaction systems and from cellular automata."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence

from .._errors import ModelError, whole_number
from ..adapters._rule_text import RuleReader
from ..model._circuit import constant_word
from ..model._levels import exactly
from ..model._model import Draft
from ..network._network import Network
from ..schedules._block_parallel import BlockParallel
from ..schedules._schedule import name_order
from ._clock import ClockedDraft, all_primes
from ._instance import Instance, Question

Reaction = tuple[Iterable[str], Iterable[str], Iterable[str]]


def mod_sat_to_identity(formula: str, m: int, i: int) -> Instance:
    """Theorem 9: the step is the identity when a formula has m models, modulo the i-th prime.

    The counter runs through every valuation, and the register R gains the number of models minus m,
    modulo that prime p. Values of R from p up do not change. The paper maps them into the range,
    and the step is then never the identity unless p is 2.

    Parameters
    ----------
    formula : str
        A Boolean formula, written as a .bnet rule.
    m : int
        The number of models to test for.
    i : int
        Which prime is the modulus: 1 for 2, 2 for 3...

    Returns
    -------
    Instance
        Its question is ``is_identity``.

    Raises
    ------
    ModelError
        If the formula cannot be read.

    Examples
    --------
    >>> bool(mod_sat_to_identity("a | b", m=0, i=2).ask())
    True
    """
    m = whole_number("m", m)
    i = whole_number("i", i, 1)
    source = Draft()
    literal = RuleReader(source).read(formula, "The formula")
    psi = source.gates.freeze([level for (level,) in source.levels.values()], [literal])
    prime = next(itertools.islice(all_primes(), i - 1, None))

    draft = ClockedDraft(psi.inputs, constant=False)
    gates = draft.gates
    count = draft.register("b", draft.period)
    total = draft.register("r", prime)

    def plus(word: Sequence[int], amount: int) -> list[int]:
        result = list(word)
        for value in range(prime):
            added = constant_word((value + amount) % prime, len(word))
            result = gates.choose_each(draft.equals(word, value), added, result)
        return result

    (satisfies,) = gates.apply(psi, count[: psi.inputs])
    is_model = gates.both(satisfies, gates.at_least(count, 2**psi.inputs) ^ 1)
    subtracted = gates.choose_each(draft.equals(count, 0), plus(total, -m), total)
    draft.assign(total, gates.choose_each(is_model, plus(subtracted, 1), subtracted))
    draft.assign(count, draft.cycling(count, draft.period))
    return Instance(Network(draft.finish()), draft.schedule, Question("is_identity"))


def reaction_system_to_reachability(
    reactions: Iterable[Reaction], start: Iterable[str], goal: Iterable[str]
) -> Instance:
    """Theorem 13: a reaction system is a synchronous network with a node for each entity.

    Parameters
    ----------
    reactions : list of tuple
        Each is three sets of entities: reactants, inhibitors and products.
    start, goal : set of str
        The entities that are present at first, and in the state to reach.

    Returns
    -------
    Instance
        Its question is ``reaches``.

    Raises
    ------
    ModelError
        If a reaction is not three sets of names.
    """
    try:
        triples = [
            (set(reactants), set(inhibitors), set(products))
            for reactants, inhibitors, products in reactions
        ]
    except (TypeError, ValueError):
        raise ModelError(
            "A reaction must be three sets: reactants, inhibitors, products."
        ) from None
    initial_entities = set(start)
    goal_entities = set(goal)
    entities = initial_entities.union(goal_entities, *itertools.chain(*triples))
    if not all(isinstance(entity, str) for entity in entities):
        raise ModelError("The entities of a reaction system must be named by text.")
    draft = Draft()
    present = {entity: draft.declare(entity)[0] for entity in sorted(entities, key=name_order)}
    enabled = []
    for reactants, inhibitors, _ in triples:
        needed = [present[entity] for entity in sorted(reactants)]
        absent = [present[entity] ^ 1 for entity in sorted(inhibitors)]
        enabled.append(draft.gates.all_of(needed + absent))
    for entity in present:
        producing = [
            is_enabled
            for is_enabled, (_, _, products) in zip(enabled, triples)
            if entity in products
        ]
        draft.targets[entity] = [draft.gates.any_of(producing)]
    initial_state = {entity: int(entity in initial_entities) for entity in present}
    goal_state = {entity: int(entity in goal_entities) for entity in present}
    question = Question("reaches", (initial_state, goal_state))
    return Instance(Network(draft.finish()), BlockParallel(), question)


def reversible_automaton(
    rule: Callable[[int, int, int], int], states: int, cells: Sequence[int], t: int
) -> Instance:
    """Corollary 2: each substep runs a cellular automaton on a ring, and the period exceeds t.

    The nodes ``c0``, ``c1``... are the cells. They are multi-valued, where the paper pads a binary
    code. The step is bijective exactly when the automaton is reversible on this ring.

    Parameters
    ----------
    rule : callable
        ``rule(left, centre, right)`` gives a cell's next state.
    states : int
        A cell's states are 0 to ``states - 1``.
    cells : list of int
        The initial state of each cell of the ring.
    t : int
        How many steps of the automaton to ask about.

    Returns
    -------
    Instance
        Its question is ``after_substeps``, which gives the state after t substeps.

    Raises
    ------
    ModelError
        If the rule or ``cells`` gives a state out of range.
    """
    states = whole_number("states", states, 2)
    t = whole_number("t", t)
    n = next(n for n in itertools.count(2) if ClockedDraft(n).period > t)
    draft = ClockedDraft(n, constant=False)
    clock_state = draft.state()
    gates = draft.gates
    levels = [draft.declare(f"c{i}", states - 1) for i in range(len(cells))]
    table = {pattern: rule(*pattern) for pattern in itertools.product(range(states), repeat=3)}
    for pattern, result in table.items():
        if result not in range(states):
            raise ModelError(
                f"The rule gives {result!r} for {pattern}; states are 0 to {states - 1}."
            )

    def matches(cell: int, pattern: Sequence[int]) -> int:
        """The literal for a cell and its two neighbours having the states of a pattern."""
        neighbourhood = levels[cell - 1], levels[cell], levels[(cell + 1) % len(cells)]
        return gates.all_of(exactly(gates, *pair) for pair in zip(neighbourhood, pattern))

    for i in range(len(cells)):
        conditions = ((result, matches(i, pattern)) for pattern, result in table.items())
        draft.set_by_level(f"c{i}", conditions)
    net = draft.finish(stepwise=False)
    cell_states = net.checked({f"c{i}": cell for i, cell in enumerate(cells)}, "cells")
    question = Question("after_substeps", (clock_state | cell_states, t))
    return Instance(Network(net), draft.schedule, question)
