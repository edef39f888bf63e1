"""The intervals of a screen's shares, with the uncertainty of a sampled fit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._support._monitor import Monitor
from ..._support._parallel import cores
from ...engines._jit import Array
from ...schedules._checked_space import CheckedSpace
from ..runs._fit_spread import widened
from ._data import ScreenData
from ._simulation import ConditionSimulation, mutant_cost


def share_bounds(data: ScreenData) -> Array:
    """Return the low and the high end of the share in each row of ``data.results``."""
    settings = data.settings
    bounds = np.array(data.bounds())
    if settings.space.populations is None:
        return bounds
    if not data.complete:  # repeating it would do all the work that Ctrl-C cut short
        return np.array([np.zeros(bounds.shape[1]), np.ones(bounds.shape[1])])

    def predict(population: CheckedSpace, draws: int, seed: int) -> Array:
        again = replace(settings, space=population, sample=draws, seed=seed)
        repeated = ScreenData(again, data.mutants, None, False)
        cost = mutant_cost(again)
        for condition in settings.conditions:
            ConditionSimulation(repeated, condition, cost, None, cores(), monitor.silent()).run()
        monitor.tick(1)
        return _aligned_shares(data, repeated)

    with Monitor(data.progress) as monitor:
        n_populations = len(settings.space.populations)
        monitor.stage("Estimating the uncertainty of the fit", n_populations, "populations")
        return widened(settings.space, settings.draws, data.results.share, bounds, predict)


def _aligned_shares(data: ScreenData, repeated: ScreenData) -> Array:
    """Return the share that a repeated screen gives to the case and the fate of each row."""
    counterparts = np.zeros(len(data.results.counts), np.int64)
    for condition, indices in data.result_indices.items():
        counterparts[indices] = repeated.result_indices[condition]
    wanted = np.column_stack([counterparts[data.results.owners], data.results.levels])
    found = np.column_stack([repeated.results.owners, repeated.results.levels])
    keys = np.concatenate([wanted, found]).astype(np.int32, order="C")
    _, numbers = np.unique(keys.view(f"V{4 * keys.shape[1]}").ravel(), return_inverse=True)
    shares = np.bincount(numbers[len(wanted) :], repeated.results.share, numbers.max() + 1)
    aligned: Array = shares[numbers[: len(wanted)]]
    return aligned
