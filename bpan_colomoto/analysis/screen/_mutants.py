"""The mutants and the conditions of a screen, as users give them."""

from __future__ import annotations

import itertools
import numbers
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._errors import ArgumentError, is_iterable, suggestion, whole_number
from ..._support._hints import hint
from ...engines._jit import Array
from ...model._changes import Change, Clamp
from ...model._model import Model, as_list
from ...model._starts import partial_state, starts_of
from ..runs._fate import state_as_text

WILD_TYPE = "wild type"
#: The name of the one condition of a screen that is given none.
NO_CONDITION = "initial"
#: Subsets are found by listing them for mutants of up to so many changes, and otherwise by a scan.
_MOST_LISTED = 5

#: The levels or the ranges that ``fix`` takes, or the name of a stored mutant.
Mutation = Mapping[str, Any] | str
#: The levels at which each node may be fixed, in the order of the model's nodes.
Candidates = dict[str, list[int]]


def label_of(levels: Mapping[str, Any]) -> str:
    return ", ".join(f"{node}={level}" for node, level in levels.items()) or WILD_TYPE


def _changes_in(label: str) -> set[str]:
    return set(label.replace(" ", "").split(","))


@dataclass(frozen=True)
class Mutants:
    """The mutants of a screen, by index. Index 0 is the wild type."""

    net: Model
    changes: Sequence[Change]
    #: A row for each mutant: the indices of its changes, ascending, padded with -1.
    rows: Array
    #: The label and the mutation of each mutant, if the user named them.
    named: Sequence[tuple[str, Mutation]] = ()

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def sizes(self) -> Array:
        """The number of changes of each mutant."""
        sizes: Array = (self.rows >= 0).sum(axis=1)
        return sizes

    @cached_property
    def pins(self) -> list[tuple[str, int]]:
        """The node and the level of each change. Valid only for mutants that ``only_pin``."""
        return [
            (change.node, change.low if isinstance(change, Clamp) else 0) for change in self.changes
        ]

    @cached_property
    def only_pin(self) -> Array:
        """Whether each mutant only fixes free nodes, and so keeps the wild type's circuit."""
        fixed = self.net.fixed
        is_pin = [
            isinstance(change, Clamp) and change.low == change.high and change.node not in fixed
            for change in self.changes
        ]
        only_pin = np.asarray(np.array([*is_pin, True])[self.rows].all(axis=1))
        for mutant, (_, mutation) in enumerate(self.named):
            nodes = {change.node for change in self.net.changes_of(mutation)}
            if len(nodes) != self.sizes[mutant]:  # the order of two changes of one node matters
                only_pin[mutant] = False
        return only_pin

    def mutation(self, mutant: int) -> Mutation:
        if self.named:
            return self.named[mutant][1]
        return dict(self.pins[change] for change in self.rows[mutant] if change >= 0)

    def label(self, mutant: int) -> str:
        return str(self.labels(np.array([mutant]))[0])

    def labels(self, mutants: Array) -> Array:
        if self.named:
            return np.array([self.named[mutant][0] for mutant in mutants.tolist()], object)
        as_first, as_later = self._change_texts
        labels: Array = as_first[self.rows[mutants, 0]]
        for column in self.rows[mutants, 1:].T:
            labels += as_later[column]
        return labels

    @cached_property
    def _change_texts(self) -> tuple[Array, Array]:
        """The text of each change as the first of a label, and as a later one. -1 is padding."""
        texts = [f"{node}={level}" for node, level in self.pins]
        later = [f", {text}" for text in texts]
        return np.array([*texts, WILD_TYPE], object), np.array([*later, ""], object)

    def index_of(self, mutant: Any) -> int:
        """Find the mutant that has a label, or some levels. The order of its changes is ignored."""
        labels = self.labels(np.arange(len(self))).tolist()
        if isinstance(mutant, str) and mutant in labels:
            return int(labels.index(mutant))
        if not isinstance(mutant, str | Mapping):
            raise ArgumentError(f"mutant must be a label, or map nodes to levels, not {mutant!r}.")
        text = state_as_text(mutant) or WILD_TYPE
        wanted: set[Any]
        candidates: Iterable[set[Any]]
        if isinstance(mutant, Mapping) and self.named:
            wanted = set(self.net.changes_of(mutant))
            candidates = (set(self.net.changes_of(mutation)) for _, mutation in self.named)
        else:
            wanted = _changes_in(text)
            candidates = map(_changes_in, labels)
        for index, changes in enumerate(candidates):
            if changes == wanted:
                return index
        near = suggestion(text, labels[:5000])
        raise ArgumentError(f"{mutant!r} is not a mutant of this screen.{near}")

    @cached_property
    def subsets(self) -> tuple[Array, Array]:
        """Parallel arrays of mutants and of their screened proper subsets.

        The wild type is a subset of every mutant. The smaller subsets of a mutant come first.
        """
        base = len(self.changes) + 1
        # A small mutant is identified by its row, read as the digits of one 64-bit number.
        most = max(size for size in range(1, _MOST_LISTED + 1) if size == 1 or base**size < 2**63)
        digits = self.rows.astype(np.int64) + 1
        pairs = [(np.zeros(0, np.int64), np.zeros(0, np.int64))]
        pairs += self._subsets_by_listing(digits, base ** np.arange(most, dtype=np.int64))
        for mutant in np.flatnonzero(self.sizes > most):
            is_within = np.isin(digits, [0, *digits[mutant]]).all(axis=1)
            subsets = np.flatnonzero(is_within & (self.sizes < self.sizes[mutant]))
            subsets = subsets[np.unique(digits[subsets], axis=0, return_index=True)[1]]
            pairs.append((np.full(len(subsets), mutant), subsets[self.sizes[subsets].argsort()]))
        mutants, subsets = map(np.concatenate, zip(*pairs))
        return mutants, subsets

    def _subsets_by_listing(self, digits: Array, powers: Array) -> Iterator[tuple[Array, Array]]:
        """Look up each subset of the mutants that have at most ``len(powers)`` changes."""
        width = min(len(powers), digits.shape[1])
        small = np.flatnonzero(self.sizes <= width)
        keys = digits[small, :width] @ powers[:width]
        order = keys.argsort(kind="stable")
        for subset_size, size in itertools.combinations(range(width + 1), 2):
            mutants = np.flatnonzero(self.sizes == size)
            for columns in itertools.combinations(range(size), subset_size):
                wanted = digits[mutants][:, columns] @ powers[:subset_size]
                nearest = order[np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)]
                is_screened = keys[nearest] == wanted
                yield mutants[is_screened], small[nearest[is_screened]]

    def count_subsets(self, flags: Array) -> Array:
        """Count, for each mutant, its proper subsets that have a flag."""
        mutants, subsets = self.subsets
        return np.bincount(mutants[flags[subsets]], minlength=len(self))


def candidates_of(
    net: Model, readouts: Collection[str], mutants: Any, given: Any
) -> Candidates | None:
    """Check the arguments ``mutants`` and ``candidates``. Return None for named mutants."""
    what = hint("candidates", "--candidates")
    if not isinstance(mutants, numbers.Number):
        if given is not None:
            raise ArgumentError(f"{what} works with mutants 1, 2 or 3, and not with named mutants.")
        return None
    if whole_number("mutants", mutants, 1) > 3:
        raise ArgumentError(
            f"mutants must be 1, 2 or 3, not {mutants}. Name larger mutants: "
            + hint('{"name": {"A": 0, "B": 0, "C": 1, "D": 1}}.', "--mutant A=0,B=0,C=1,D=1.")
        )
    if given is None:
        spared = {*net.inputs, *readouts, *net.fixed}
        return {node: [0, net.max_levels[node]] for node in net.nodes if node not in spared}
    candidates = {}
    for node in given if isinstance(given, Mapping) else as_list(given):
        net.check_node(node, what)
        levels = as_list(given[node]) if isinstance(given, Mapping) else [0, net.max_levels[node]]
        if not levels:
            raise ArgumentError(f"{what} gives {node} an empty choice of levels.")
        candidates[node] = sorted({net.checked({node: level}, what)[node] for level in levels})
    if not candidates:
        raise ArgumentError(f"{what} is empty. Name at least one node.")
    return {node: candidates[node] for node in net.nodes if node in candidates}


def mutant_count(candidates: Candidates, most: int) -> int:
    """Count the mutants with 1 to ``most`` changes, without listing them."""
    by_size = [1] + [0] * most
    for levels in candidates.values():
        for size in range(most, 0, -1):
            by_size[size] += len(levels) * by_size[size - 1]
    return sum(by_size[1:])


def combined_mutants(net: Model, candidates: Candidates, most: int) -> Mutants:
    """List the mutants with up to ``most`` changes: by size, then by nodes, then by levels."""
    changes = [Clamp(node, level, level) for node, levels in candidates.items() for level in levels]
    n_levels = np.array([len(levels) for levels in candidates.values()], np.int32)
    first_changes = n_levels.cumsum() - n_levels
    tables = [np.full((1, most), -1, np.int32)]
    for size in range(1, most + 1):
        node_sets = itertools.combinations(range(len(n_levels)), size)
        nodes = np.fromiter(itertools.chain.from_iterable(node_sets), np.int32).reshape(-1, size)
        # A mutant's rank among those of its set of nodes has a digit for the level of each node.
        per_set = n_levels[nodes].prod(axis=1)
        ranks = np.arange(per_set.sum()) - np.repeat(per_set.cumsum() - per_set, per_set)
        table = np.full((len(ranks), most), -1, np.int32)
        for position in reversed(range(size)):
            node_column = np.repeat(nodes[:, position], per_set)
            ranks, digits = np.divmod(ranks, n_levels[node_column])
            table[:, position] = first_changes[node_column] + digits
        tables.append(table)
    return Mutants(net, changes, np.concatenate(tables))


def named_mutants(net: Model, mutants: Any) -> Mutants:
    """Read mutants from a mapping by name, or from a list of stored names and of levels."""
    named: Iterable[tuple[Any, Any]]
    if isinstance(mutants, Mapping):
        named = [(str(name), change) for name, change in mutants.items()]
    elif is_iterable(mutants):
        items = [mutants] if isinstance(mutants, str) else mutants
        named = ((label_of(item) if isinstance(item, Mapping) else item, item) for item in items)
    else:
        raise ArgumentError(
            "mutants must be 1, 2, 3, a mapping from name to levels, or a list of names, not "
            f"{mutants!r}."
        )
    labelled: dict[str, Mutation] = {WILD_TYPE: {}}
    indices: dict[Change, int] = {}
    rows: list[list[int]] = [[]]
    for label, mutation in named:
        changes = net.changes_of(mutation)  # which refuses a bad one before any work
        if label not in labelled:
            labelled[label] = mutation if isinstance(mutation, str) else dict(mutation.items())
            rows.append(sorted({indices.setdefault(change, len(indices)) for change in changes}))
        elif net.fix(labelled[label]) != net.fix(mutation):
            raise ArgumentError(f'The label "{label}" is used for two different mutants.')
    width = max(1, *map(len, rows))
    table = np.array([row + [-1] * (width - len(row)) for row in rows], np.int32)
    return Mutants(net, list(indices), table, list(labelled.items()))


def conditions_of(net: Model, initial: Any, conditions: Any) -> dict[str, dict[Any, Any]]:
    """Return the checked initial levels of each condition, which override ``initial``."""
    base = partial_state(net, initial, "initial")
    starts_of(net, base)
    if conditions is None:
        return {NO_CONDITION: base}
    if isinstance(conditions, list | tuple) and all(isinstance(name, str) for name in conditions):
        conditions = {name: name for name in conditions}
    if not isinstance(conditions, Mapping) or not conditions:
        raise ArgumentError(
            f"conditions must be a mapping from names to partial states, not {conditions!r}."
        )
    states = {}
    for name, state in conditions.items():
        what = f'The condition "{name}"'
        states[str(name)] = base | partial_state(net, state, what)
        starts_of(net, states[str(name)], what)
    return states
