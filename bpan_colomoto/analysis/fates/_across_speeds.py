"""The same question under other guesses of the speeds."""

from __future__ import annotations

from typing import Any

from ..._errors import ArgumentError, whole_number
from ..._support._monitor import MAX_HOURS, Monitor
from ..._support._parallel import cores
from ...model._model import several
from ...schedules._speeds import Speeds, given_by_name
from ..runs._counting import DRAWS, MOST_EXACT_RUNS, RunCounter, draws_for
from ..runs._shares import shares_of
from ..spaces._reduced_model import FateKey
from ..spaces._speed_runs import SpeedRunSpace
from ._data import FatesData

SLOWEST = (1, 2, 3, 6, 10)


def shares_across(
    data: FatesData, slowest: Any
) -> tuple[list[FateKey], dict[int, list[float]], bool]:
    """The fates, those of the call first; their shares for each k; and whether all are exact."""
    bounds = [*dict.fromkeys(whole_number("slowest", k, 1) for k in several(slowest))]
    if not bounds:
        raise ArgumentError("slowest is empty. Give some slownesses, such as (1, 2, 3, 6).")
    reduced, counters = data.reduced, {}
    named = given_by_name(data.space) if isinstance(data.space, Speeds) else {}
    for k in bounds:
        space = SpeedRunSpace(Speeds(reduced.model.nodes, named, range(1, k + 1)))
        draws = draws_for(reduced, space, data.sample, MOST_EXACT_RUNS, DRAWS)
        counters[k] = RunCounter(reduced, space, draws, data.seed)
        counters[k].check_time(cores(), MAX_HOURS)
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
