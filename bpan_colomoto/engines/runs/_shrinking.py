"""Making runs as plain as they can be while they keep an end."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from typing import Any

import numpy as np

from ..._support._monitor import Monitor
from .._jit import Array
from ._runner import Runner

_RANDOM_CANDIDATES = 24
_MOST_CANDIDATES_OF_A_NODE = 40

#: Gives candidate runs, is told which of them keep the end, and returns the plainest.
_Shrinking = Generator[Array, Array, Array]


def shrunk_runs(
    runner: Runner,
    runs: Sequence[Array],
    keeps: Sequence[Callable[[Array], Array]],
    monitor: Monitor,
) -> list[Array]:
    """Speed nodes up until no single one can be. Choices are listed by ascending modulus.

    ``keeps[i]`` tells from their ends which candidates will do for run i. The candidates of all
    the runs go through the kernel together.
    """
    moduli = moduli_of(runner.setup.update_times)
    searches = {i: shrinking(run, moduli) for i, run in enumerate(runs)}
    candidates = {i: next(search) for i, search in searches.items()}
    plainest = list(runs)
    while candidates:
        ends = runner.ends_of(np.concatenate([*candidates.values()]), monitor)
        parts = np.split(ends, np.cumsum([*map(len, candidates.values())])[:-1])
        for i, part in zip([*candidates], parts):
            try:
                candidates[i] = searches[i].send(keeps[i](part))
            except StopIteration as stop:
                plainest[i] = stop.value
                del candidates[i]
    return plainest


def moduli_of(choices: Sequence[Sequence[tuple[int, Any]]]) -> Array:
    """A row for each node with the modulus of each of its choices, and then zeros."""
    moduli = np.zeros((len(choices), max(map(len, choices), default=1)), np.int64)
    for row, own in zip(moduli, choices):
        row[: len(own)] = [modulus for modulus, _ in own]
    return moduli


def shrinking(run: Array, moduli: Array) -> _Shrinking:
    """Try many nodes at once, and then each alone, until no single change will do."""
    n, generator = len(moduli), np.random.default_rng(0)
    nodes = np.arange(n)
    rates = np.geomspace(1, 0.04, _RANDOM_CANDIDATES)[:, None]
    while True:
        # Many nodes at a time, for as long as that works. The first try takes them all.
        while True:
            candidates = np.tile(run, (_RANDOM_CANDIDATES, 1))
            candidates[:, n:][generator.random((_RANDOM_CANDIDATES, n)) < rates] = 0
            gains = (candidates != run).sum(axis=1) * (yield candidates)
            run = candidates[gains.argmax()] if gains.any() else run
            if gains.max() < 2:
                break
        faster = (moduli > 0) & (moduli < moduli[nodes, run[n:]][:, None])
        faster[:, max(_MOST_CANDIDATES_OF_A_NODE, moduli[:, 0].max()) :] = False
        update_times, slowed = np.nonzero(faster.T)
        if not len(slowed):
            return run
        candidates = np.tile(run, (len(slowed), 1))
        candidates[np.arange(len(slowed)), n + slowed] = update_times
        kept = yield candidates
        if not kept.any():
            return run
        run = candidates[kept.argmax()]
