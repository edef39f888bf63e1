"""The mutants and the conditions of a screen, as users give them."""

from __future__ import annotations

import itertools
import numbers
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._errors import ArgumentError, is_iterable, suggestion, whole_number
from ..._support._hints import hint
from ...engines._jit import Array
from ...model._changes import Change, Clamp
from ...model._model import Model, several
from ...model._starts import partial_state, starts_of
from ..runs._fate import state_as_text

WILD_TYPE = "wild type"
#: The name of the one condition of a screen that is given none.
NO_CONDITION = "initial"
#: The parts of a mutant with more changes than this are not listed, but looked for.
_MOST_LISTED = 5

#: The levels or the ranges that ``fix`` takes, or the name of a stored mutant.
Mutation = Mapping[str, Any] | str
#: The levels at which each node may be held, in the order of the model's nodes.
Candidates = dict[str, list[int]]


def label_of(levels: Mapping[str, Any]) -> str:
    return ", ".join(f"{node}={level}" for node, level in levels.items()) or WILD_TYPE


@dataclass(frozen=True)
class Mutants:
    """The mutants of a screen, by their numbers. Number 0 is the wild type."""

    net: Model
    changes: Sequence[Change]
    #: A row for each mutant: the places of its changes, ascending, and then -1.
    rows: Array
    #: The label and the mutation of each, if they were named.
    named: Sequence[tuple[str, Mutation]] = ()

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def sizes(self) -> Array:
        sizes: Array = (self.rows >= 0).sum(axis=1)
        return sizes

    @cached_property
    def pins(self) -> list[tuple[str, int]]:
        """The node and the level of each change. They are right for those that ``only_pin``."""
        return [(c.node, c.low if isinstance(c, Clamp) else 0) for c in self.changes]

    @cached_property
    def only_pin(self) -> Array:
        """Whether each only holds free nodes at some levels, and so has the wild type's circuit."""
        fixed = self.net.fixed
        pins = [
            isinstance(c, Clamp) and c.low == c.high and c.node not in fixed for c in self.changes
        ]
        only = np.asarray(np.array([*pins, True])[self.rows].all(axis=1))
        for i, (_, mutation) in enumerate(self.named):  # the order of two changes of a node matters
            only[i] &= (
                len({change.node for change in self.net.changes_of(mutation)}) == self.sizes[i]
            )
        return only

    def mutation(self, number: int) -> Mutation:
        if self.named:
            return self.named[number][1]
        return dict(self.pins[i] for i in self.rows[number] if i >= 0)

    def label(self, number: int) -> str:
        return str(self.labels(np.array([number]))[0])

    def labels(self, numbers: Array) -> Array:
        if self.named:
            return np.array([self.named[i][0] for i in numbers.tolist()], object)
        first, later = self._texts
        labels: Array = first[self.rows[numbers, 0]]
        for column in self.rows[numbers, 1:].T:
            labels += later[column]
        return labels

    @cached_property
    def _texts(self) -> tuple[Array, Array]:
        texts = [f"{node}={level}" for node, level in self.pins]
        later = [f", {text}" for text in texts]
        return np.array([*texts, WILD_TYPE], object), np.array([*later, ""], object)

    def number_of(self, mutant: Any) -> int:
        """The mutant with a label, or with some levels. The order of its changes does not count."""
        labels = self.labels(np.arange(len(self))).tolist()
        if isinstance(mutant, str) and mutant in labels:
            return int(labels.index(mutant))
        if not isinstance(mutant, str | Mapping):
            raise ArgumentError(f"mutant must be a label, or map nodes to levels, not {mutant!r}.")
        text = state_as_text(mutant) or WILD_TYPE
        parts, own = set(text.replace(" ", "").split(",")), [m for _, m in self.named]
        if isinstance(mutant, Mapping) and own:
            changes = set(self.net.changes_of(mutant))
            same = (i for i, m in enumerate(own) if set(self.net.changes_of(m)) == changes)
        else:
            same = (i for i, x in enumerate(labels) if set(x.replace(" ", "").split(",")) == parts)
        if (number := next(same, None)) is None:
            near = suggestion(text, labels[:5000])
            raise ArgumentError(f"{mutant!r} is no mutant of this screen.{near}")
        return number

    @cached_property
    def parts(self) -> tuple[Array, Array]:
        """Mutants, each beside one with only some of its changes. The smaller parts come first."""
        base, rows, sizes = len(self.changes) + 1, self.rows.astype(np.int64) + 1, self.sizes
        most = max(k for k in range(1, _MOST_LISTED + 1) if k == 1 or base**k < 2**63)
        small, powers = np.flatnonzero(sizes <= most), base ** np.arange(most)
        keys = rows[small, :most] @ powers[: rows.shape[1]]
        order, wholes, parts = keys.argsort(kind="stable"), [small[:0]], [small[:0]]
        for k, size in itertools.combinations(range(min(most, rows.shape[1]) + 1), 2):
            own = np.flatnonzero(sizes == size)
            for columns in itertools.combinations(range(size), k):
                wanted = rows[own][:, columns] @ powers[:k]
                at = order[np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)]
                wholes.append(own[keys[at] == wanted])
                parts.append(small[at[keys[at] == wanted]])
        for number in np.flatnonzero(sizes > most):
            within = np.isin(rows, [0, *rows[number]]).all(axis=1) & (sizes < sizes[number])
            found = np.unique(rows[within], axis=0, return_index=True)[1]
            parts.append(np.flatnonzero(within)[found[sizes[within][found].argsort()]])
            wholes.append(np.full(len(found), number))
        return np.concatenate(wholes), np.concatenate(parts)

    def with_part(self, flags: Array) -> Array:
        """For each mutant, how many of its parts have a flag."""
        wholes, parts = self.parts
        return np.bincount(wholes[flags[parts]], minlength=len(self))


def candidates_of(
    net: Model, readouts: Collection[str], mutants: Any, given: Any
) -> Candidates | None:
    """What a number of changes may change; None for named mutants."""
    what = hint("candidates", "--candidates")
    if not isinstance(mutants, numbers.Number):
        if given is not None:
            raise ArgumentError(f"{what} goes with 1, 2 or 3 changes, and not with named mutants.")
        return None
    if whole_number("mutants", mutants, 1) > 3:
        raise ArgumentError(
            f"mutants must be 1, 2 or 3, not {mutants}. Name larger mutants: "
            + hint('{"name": {"A": 0, "B": 0, "C": 1, "D": 1}}.', "--mutant A=0,B=0,C=1,D=1.")
        )
    if given is None:
        spared = {*net.inputs, *readouts, *net.fixed}
        return {n: [0, net.max_levels[n]] for n in net.nodes if n not in spared}
    levels = {}
    for node in given if isinstance(given, Mapping) else several(given):
        net.check_node(node, what)
        own = several(given[node]) if isinstance(given, Mapping) else [0, net.max_levels[node]]
        if not own:
            raise ArgumentError(f"{what} gives {node} an empty choice of levels.")
        levels[node] = sorted({net.checked({node: level}, what)[node] for level in own})
    if not levels:
        raise ArgumentError(f"{what} is empty. Name at least one node.")
    return {node: levels[node] for node in net.nodes if node in levels}


def mutant_count(candidates: Candidates, most: int) -> int:
    """How many mutants have up to so many changes, without listing them."""
    by_size = [1] + [0] * most
    for levels in candidates.values():
        by_size[1:] = [own + len(levels) * fewer for fewer, own in itertools.pairwise(by_size)]
    return sum(by_size[1:])


def combined_mutants(net: Model, candidates: Candidates, most: int) -> Mutants:
    """All with up to so many changes: by size, then by their nodes, then by their levels."""
    changes = [Clamp(node, level, level) for node, own in candidates.items() for level in own]
    counts = np.array([*map(len, candidates.values())], np.int32)
    firsts, tables = counts.cumsum() - counts, [np.full((1, most), -1, np.int32)]
    for size in range(1, most + 1):
        groups = itertools.combinations(range(len(counts)), size)
        nodes = np.fromiter(itertools.chain.from_iterable(groups), np.int32).reshape(-1, size)
        each = counts[nodes].prod(axis=1)
        ranks = np.arange(each.sum()) - np.repeat(each.cumsum() - each, each)
        tables.append(table := np.full((len(ranks), most), -1, np.int32))
        for k in reversed(range(size)):
            column = np.repeat(nodes[:, k], each)
            ranks, digit = np.divmod(ranks, counts[column])
            table[:, k] = firsts[column] + digit
    return Mutants(net, changes, np.concatenate(tables))


def named_mutants(net: Model, mutants: Any) -> Mutants:
    """From a mapping by name, or from a list of stored names and of levels."""
    named: Iterable[tuple[Any, Any]]
    if isinstance(mutants, Mapping):
        named = [(str(name), change) for name, change in mutants.items()]
    elif is_iterable(mutants):
        items = [mutants] if isinstance(mutants, str) else mutants
        named = ((label_of(m) if isinstance(m, Mapping) else m, m) for m in items)
    else:
        raise ArgumentError(
            "mutants must be 1, 2, 3, a mapping from name to levels, or a list of names, not "
            f"{mutants!r}."
        )
    labelled = dict[str, Mutation]({WILD_TYPE: {}})
    places = dict[Change, int]()
    rows = [list[int]()]
    for label, mutation in named:
        changes = net.changes_of(mutation)  # which refuses a bad one before any work
        if label not in labelled:
            labelled[label] = mutation if isinstance(mutation, str) else dict(mutation.items())
            rows.append(sorted({places.setdefault(change, len(places)) for change in changes}))
        elif net.fix(labelled[label]) != net.fix(mutation):
            raise ArgumentError(f'The label "{label}" is used for two different mutants.')
    width = max(1, *map(len, rows))
    table = np.array([row + [-1] * (width - len(row)) for row in rows], np.int32)
    return Mutants(net, [*places], table, [*labelled.items()])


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
