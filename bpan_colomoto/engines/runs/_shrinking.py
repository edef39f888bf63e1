"""Making schedules as simple as they can be while they keep some property."""

from __future__ import annotations

from collections.abc import Callable, Generator, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from .._jit import Array

_RANDOM_CANDIDATES = 24
_MAX_CANDIDATES_PER_NODE = 40

_Result = TypeVar("_Result")
#: A search that yields candidates, is sent which of them are accepted, and returns the simplest.
Shrinking = Generator[Array, Array, _Result]


def shrunk_together(
    searches: Sequence[Shrinking[_Result]],
    judge: Callable[[Mapping[int, Array]], Mapping[int, Array]],
) -> list[_Result]:
    """Run some searches to their ends.

    ``judge`` takes the candidates of each unfinished search, by its index, and tells which are
    accepted. It gets them all at once, so that they can go through the kernel together.
    """
    results: dict[int, _Result] = {}
    verdicts: Mapping[int, Any] = dict.fromkeys(range(len(searches)))  # None starts a generator
    while verdicts:
        candidates = {}
        for i, accepted in verdicts.items():
            try:
                candidates[i] = searches[i].send(accepted)
            except StopIteration as stop:
                results[i] = stop.value
        verdicts = judge(candidates) if candidates else {}
    return [results[i] for i in range(len(searches))]


def moduli_of(choices: Sequence[Sequence[tuple[int, Any]]]) -> Array:
    """Return a row for each node with the modulus of each of its choices, padded with zeros."""
    moduli = np.zeros((len(choices), max(map(len, choices), default=1)), np.int64)
    for row, node_choices in zip(moduli, choices):
        row[: len(node_choices)] = [modulus for modulus, _ in node_choices]
    return moduli


def faster_timings(timing: Array, moduli: Array, held: Sequence[int] = ()) -> Shrinking[Array]:
    """Speed nodes up until no single one can be. Choices must be listed by ascending modulus.

    The nodes in ``held`` keep their choices.
    """
    n_nodes = len(moduli)
    movable = ~np.isin(np.arange(n_nodes), held)
    generator = np.random.default_rng(0)
    rates = np.geomspace(1, 0.04, _RANDOM_CANDIDATES)[:, None]
    while movable.any():
        # Many nodes at a time, for as long as that works. The first candidate takes them all.
        while True:
            sped_up = movable & (generator.random((_RANDOM_CANDIDATES, n_nodes)) < rates)
            candidates = np.where(sped_up, 0, timing)
            accepted = yield candidates
            gains = np.where(accepted, (candidates != timing).sum(axis=1), 0)
            if gains.any():
                timing = candidates[gains.argmax()]
            if gains.max() < 2:
                break
        # Then each node alone, at each of its faster choices.
        current = moduli[np.arange(n_nodes), timing]
        is_faster = movable[:, None] & (moduli > 0) & (moduli < current[:, None])
        is_faster[:, max(_MAX_CANDIDATES_PER_NODE, moduli[:, 0].max()) :] = False
        choices, nodes = np.nonzero(is_faster.T)
        if not len(nodes):
            break
        candidates = np.tile(timing, (len(nodes), 1))
        candidates[np.arange(len(nodes)), nodes] = choices
        accepted = yield candidates
        if not accepted.any():
            break
        timing = candidates[accepted.argmax()]
    return timing
