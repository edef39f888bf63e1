"""The asynchronous shares of the fates, from MaBoSS's runs."""

from __future__ import annotations

from typing import Any

from ..._support._monitor import Monitor
from ..._support._workers import stream
from ...adapters.tools import _maboss
from ...schedules._rates import mean_rates
from ..spaces._reduced_model import FateKey, ReducedModel
from ._mode import FATES_SECONDS, ModeFates


def maboss_fates(reduced: ReducedModel, space: Any, seed: int, progress: bool) -> ModeFates:
    """The share of MaBoSS's runs that end at each level of the read-outs."""
    net, readouts = reduced.system.net, reduced.readouts
    names = [f"x{i}" for i in range(net.circuit.inputs)]
    given = _maboss.maboss_input(net, names, reduced.starts, readouts, mean_rates(space, net.nodes))
    shares: dict[FateKey, float] = {}
    with Monitor(progress, FATES_SECONDS) as monitor:
        monitor.stage("Running MaBoSS")
        for raised, share in stream(_maboss.final_states, given._replace(seed=seed), monitor):
            fate = tuple(sum(names[i] in raised for i in net.spans[node]) for node in readouts)
            shares[fate] = shares.get(fate, 0) + share
    note = (
        f"Asynchronous: where {_maboss.SAMPLES:,} runs of MaBoSS are at time {given.duration}. "
        "That is a snapshot, so an oscillation counts under the levels that it passes through."
    )
    return ModeFates(shares, True, note)
