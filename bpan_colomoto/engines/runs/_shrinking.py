"""Making runs as plain as they can be while they keep an end."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence

import numpy as np

from ..._support._monitor import Watch
from .._jit import Array
from ._runner import Runner

_RANDOM_TRIALS = 24
_MOST_TRIALS_OF_A_NODE = 40

#: Gives candidate runs, is told which of them keep the end, and returns the plainest.
_Shrinking = Generator[Array, Array, Array]


def shrunk_runs(
    runner: Runner, runs: Sequence[Array], keeps: Sequence[Callable[[Array], Array]], watch: Watch
) -> list[Array]:
    """Speed nodes up until no single one can be. Menus list beats by ascending modulus.

    ``keeps[i]`` tells from their ends which candidates will do for run i. The candidates of all
    the runs go through the kernel together.
    """
    moduli = np.zeros((runner.nodes, max(runner.setup.radices)), np.int64)
    for row, beats in zip(moduli, runner.setup.beats):
        row[: len(beats)] = [modulus for modulus, _ in beats]
    searches = {i: _shrinking(run, moduli) for i, run in enumerate(runs)}
    trials = {i: next(search) for i, search in searches.items()}
    plainest = list(runs)
    while trials:
        ends = runner.ends_of(np.concatenate([*trials.values()]), watch)
        parts = np.split(ends, np.cumsum([*map(len, trials.values())])[:-1])
        for i, part in zip([*trials], parts):
            try:
                trials[i] = searches[i].send(keeps[i](part))
            except StopIteration as stop:
                plainest[i] = stop.value
                del trials[i]
    return plainest


def _shrinking(run: Array, moduli: Array) -> _Shrinking:
    n, generator = len(moduli), np.random.default_rng(0)
    nodes = np.arange(n)
    rates = np.geomspace(1, 0.04, _RANDOM_TRIALS)[:, None]
    while True:
        # Many nodes at a time, for as long as that works. The first trial takes them all.
        while True:
            trials = np.tile(run, (_RANDOM_TRIALS, 1))
            trials[:, n:][generator.random((_RANDOM_TRIALS, n)) < rates] = 0
            gains = (trials != run).sum(axis=1) * (yield trials)
            run = trials[gains.argmax()] if gains.any() else run
            if gains.max() < 2:
                break
        faster = (moduli > 0) & (moduli < moduli[nodes, run[n:]][:, None])
        faster[:, max(_MOST_TRIALS_OF_A_NODE, moduli[:, 0].max()) :] = False
        beats, slowed = np.nonzero(faster.T)
        if not len(slowed):
            return run
        trials = np.tile(run, (len(slowed), 1))
        trials[np.arange(len(slowed)), n + slowed] = beats
        kept = yield trials
        if not kept.any():
            return run
        run = trials[kept.argmax()]
