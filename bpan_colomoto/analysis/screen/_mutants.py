"""The mutants and the conditions of a screen, as users give them."""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from ..._errors import ArgumentError, whole_number
from ..._support._hints import hint
from ...model._model import Model
from ...model._starts import partial_state, starts_of

WILD_TYPE = "wild type"
#: The name of the one condition of a screen that is given none.
NO_CONDITION = "initial"

#: The levels or the ranges that ``fix`` takes, or the name of a stored mutant.
Mutation = Mapping[str, Any] | str


def label_of(levels: Mapping[str, Any]) -> str:
    return ", ".join(f"{node}={level}" for node, level in levels.items()) or WILD_TYPE


def _targets(net: Model, readouts: Collection[str]) -> list[str]:
    spared = {*net.inputs, *readouts, *net.fixed}
    return [node for node in net.nodes if node not in spared]


def mutant_count(net: Model, readouts: Collection[str], mutants: Any) -> int | None:
    """How many mutants a number stands for, without listing them; None for named ones."""
    if not isinstance(mutants, numbers.Number):
        return None
    if (most := whole_number("mutants", mutants, 1)) > 2:
        raise ArgumentError(
            f"mutants must be 1 or 2, not {mutants}. Name larger mutants: "
            + hint('{"name": {"A": 0, "B": 0, "C": 1}}.', "--mutant A=0,B=0,C=1.")
        )
    n = len(_targets(net, readouts))
    return 2 * n + (4 * math.comb(n, 2) if most == 2 else 0)


def mutants_of(net: Model, readouts: Collection[str], mutants: Any) -> dict[str, Mutation]:
    """Each mutant by its label, the wild type first."""
    named: Iterable[tuple[str, Mutation]]
    if mutant_count(net, readouts, mutants) is not None:
        nodes = _targets(net, readouts)
        singles = [[(node, 0), (node, net.max_levels[node])] for node in nodes]
        groups = (g for k in range(1, mutants + 1) for g in itertools.combinations(singles, k))
        changes = (dict(change) for group in groups for change in itertools.product(*group))
        return {WILD_TYPE: {}} | {label_of(change): change for change in changes}
    if isinstance(mutants, Mapping):
        named = [(str(name), change) for name, change in mutants.items()]
    elif isinstance(mutants, Iterable):
        items = [mutants] if isinstance(mutants, str) else mutants
        named = [(label_of(m) if isinstance(m, Mapping) else m, m) for m in items]
    else:
        raise ArgumentError(
            "mutants must be 1, 2, a mapping from name to levels, or a list of names, not "
            f"{mutants!r}."
        )
    labelled: dict[str, Mutation] = {WILD_TYPE: {}}
    for label, change in named:
        mutant = net.fix(change)  # which refuses a bad one before any work
        if label in labelled and net.fix(labelled[label]) != mutant:
            raise ArgumentError(f'The label "{label}" is used for two different mutants.')
        labelled[label] = change
    return labelled


def conditions_of(net: Model, initial: Any, conditions: Any) -> dict[str, dict[Any, Any]]:
    """Each condition laid over ``initial``, checked."""
    base = partial_state(net, initial, "initial")
    starts_of(net, base)
    if conditions is None:
        return {NO_CONDITION: base}
    if isinstance(conditions, list | tuple) and all(isinstance(name, str) for name in conditions):
        conditions = {name: name for name in conditions}
    if not isinstance(conditions, Mapping) or not conditions:
        raise ArgumentError(
            f"conditions must map some names to partial states, not be {conditions!r}."
        )
    laid = {}
    for name, state in conditions.items():
        what = f'The condition "{name}"'
        laid[str(name)] = base | partial_state(net, state, what)
        starts_of(net, laid[str(name)], what)
    return laid
