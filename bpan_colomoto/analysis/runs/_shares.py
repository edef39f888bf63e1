"""The share of each fate among the runs that were followed."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ..._support._shares import interval
from ..spaces._reduced_model import FateKey
from ._counting import Count, EndTable


class Share(NamedTuple):
    fate: FateKey
    share: float
    low: float
    high: float
    synchronous: float
    #: The layer and the number of the first run with this fate.
    first: tuple[int, int] | None


def shares_of(count: Count, table: EndTable, also: Iterable[FateKey] = ()) -> list[Share]:
    """A row for each fate of a run, of a synchronous run, or in ``also``; the commonest first."""
    fate, weights = count.experiment.fate, table.weights.tolist()
    own: dict[FateKey, float] = {}
    firsts: dict[FateKey, tuple[int, int]] = {}
    for ends, weight, first in zip(table.ends.tolist(), weights, table.firsts):
        key = fate(ends)
        own[key] = own.get(key, 0) + weight
        firsts.setdefault(key, first)
    total, beside = sum(weights), synchronous_shares(count, table)

    def bounds(weight: float) -> tuple[float, float]:
        if count.draws is not None:
            return interval(round(weight), round(total))
        if count.complete:
            return weight / total, weight / total
        return weight / count.total_weight, 1 - (total - weight) / count.total_weight

    rows = [
        Share(
            key,
            own.get(key, 0) / total,
            *bounds(own.get(key, 0)),
            beside.get(key, 0.0),
            firsts.get(key),
        )
        for key in dict.fromkeys([*own, *beside, *also])
    ]
    return sorted(rows, key=lambda row: (-row.share, -row.synchronous, [*map(str, row.fate)]))


def synchronous_shares(count: Count, table: EndTable) -> dict[FateKey, float]:
    """The share of each fate among the synchronous runs from the same starts."""
    weights = [1.0] if count.experiment.start_count == 1 else table.weights.tolist()
    sums: dict[FateKey, float] = {}
    for ends, weight in zip(table.synchronous[: len(weights)].tolist(), weights):
        key = count.experiment.fate(ends)
        sums[key] = sums.get(key, 0) + weight
    total = sum(weights)
    return {key: weight / total for key, weight in sums.items()}
