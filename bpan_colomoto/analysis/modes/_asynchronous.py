"""The asynchronous mode: its attractors by AEON, and the shares of its fates by MaBoSS."""

from __future__ import annotations

import itertools
from collections.abc import Generator
from contextlib import closing
from typing import Any

from ..._support._monitor import Monitor
from ..._support._workers import stream
from ...adapters.tools import _maboss, _modes
from ...model._model import Model
from ...model._starts import Starts
from ...model._trap_spaces import settled
from ...schedules._mode_names import ASYNCHRONOUS
from ...schedules._rates import mean_rates
from ..runs._counting import RunCounter
from ..spaces._reduced_model import FateKey
from ._boolean_tools import by_tool
from ._mode import FATES_SECONDS, ModeFates
from ._most_permissive import MostPermissive
from ._set_mode import SetMode
from ._state_sets import StateSet


class Asynchronous(SetMode):
    """One pending move at a time."""

    label, heading, gives_shares, slow = ASYNCHRONOUS, "async", True, True

    def search(self, net: Model, starts: Starts | None, monitor: Monitor) -> Generator[StateSet]:
        if starts and (only := self._only_attractor(settled(net), monitor)):
            yield from only
            return
        with closing(by_tool(_modes.asynchronous_attractors, net, starts, monitor)) as found:
            yield from itertools.starmap(StateSet, found)

    def _only_attractor(self, net: Model, monitor: Monitor) -> list[StateSet]:
        """The attractor of a model with just one, which every start reaches; or none.

        This is far quicker than following the starts. Trap spaces are asked first: they are cheap,
        and each holds an attractor.
        """
        if net.inputs:
            return []
        for mode in MostPermissive(), self:
            with closing(mode.search(net, None, monitor)) as attractors:
                found = [*itertools.islice(attractors, 100)]  # to stop at 2 would kill the worker
            if len(found) > 1:
                return []
        return found

    def check_fates(self) -> None:
        _maboss.check_installed()

    def fates(self, counter: RunCounter, space: Any, seed: int, progress: bool) -> ModeFates:
        """The share of MaBoSS's runs that end at each level of the read-outs."""
        reduced = counter.reduced
        net, readouts = reduced.system.net, reduced.readouts
        names = [f"x{i}" for i in range(net.circuit.inputs)]
        given = _maboss.maboss_input(
            net, names, reduced.starts, readouts, mean_rates(space, net.nodes)
        )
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
