"""The same question under other guesses of the speeds."""

from __future__ import annotations

from typing import Any

from ..._errors import ArgumentError, whole_number
from ..._support._monitor import Monitor
from ..._support._parallel import cores
from ...model._model import several
from ...schedules._checked_space import CheckedSpeeds
from ...schedules._speeds import Speeds
from ..runs._counting import prepare_runs
from ..runs._shares import shares_of
from ..spaces._reduced_model import FateKey
from ._data import FatesData

SLOWEST = (1, 2, 3, 6, 10)


def shares_across(
    data: FatesData, slowest: Any
) -> tuple[list[FateKey], dict[int, list[float]], bool]:
    """The fates, those of the call first; their shares for each k; and whether all are exact."""
    bounds = [*dict.fromkeys(whole_number("slowest", k, 1) for k in several(slowest))]
    if not bounds:
        raise ArgumentError("slowest is empty. Give some slownesses, such as (1, 2, 3, 6).")
    counters = {}
    for k in bounds:
        speeds = Speeds(data.reduced.model.nodes, data.space.named_slowness, range(1, k + 1))
        space = CheckedSpeeds(speeds)
        counters[k] = prepare_runs(space, data.reduced, data.sample, data.seed, cores())
    found = {}
    with Monitor(data.progress) as monitor:
        for k, counter in counters.items():
            monitor.stage(f"Running with slowness 1 to {k}", counter.size, "runs")
            rows = shares_of(counter.finish(monitor, None, cores()), counter.distinct())
            found[k] = {row.fate: row.share for row in rows if row.share}
    others = (fate for own in found.values() for fate in own)
    fates = [*dict.fromkeys([*(row.fate for row in data.shares), *others])]
    shares = {k: [own.get(fate, 0.0) for fate in fates] for k, own in found.items()}
    return fates, shares, all(counter.draws is None for counter in counters.values())
