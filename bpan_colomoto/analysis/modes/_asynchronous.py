"""The fates that the asynchronous and most-permissive modes give from the same starts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..._errors import LimitError, ModelError
from ..._support._monitor import Watch, pass_on_interrupt
from ..._support._workers import WorkerError, stream
from ...adapters.tools import _maboss
from ...schedules._rates import mean_rates
from ..spaces._reduced_model import Experiment, FateKey
from ._set_mode import ASYNCHRONOUS, MOST_PERMISSIVE, attractors_of

_SECONDS = 120


class ModeFates(NamedTuple):
    """A share of each fate, or True for each that is reached."""

    found: Mapping[FateKey, float]
    #: If false, a fate that was not found may yet occur.
    complete: bool
    note: str = ""


UNASKED = ModeFates({}, False)


def mode_fates(
    mode: str, experiment: Experiment, space: Any, seed: int, progress: bool
) -> ModeFates:
    try:
        with Watch(progress, _SECONDS) as watch:
            if mode == ASYNCHRONOUS:
                return _by_maboss(experiment, space, seed, watch)
            return _by_mpbn(experiment, watch)
    except (LimitError, ModelError, WorkerError) as error:
        return ModeFates({}, False, f"The {mode} mode is unavailable: {error}")


def _by_mpbn(experiment: Experiment, watch: Watch) -> ModeFates:
    found = attractors_of(experiment.system, MOST_PERMISSIVE, None, watch, experiment.starts)
    pass_on_interrupt(found.stopped)
    reached = {tuple(attractor[node] for node in experiment.readouts): True for attractor in found}
    note = "" if found.complete else f"The most-permissive mode was stopped by {found.stopped}."
    return ModeFates(reached, found.complete, note)


def _by_maboss(experiment: Experiment, space: Any, seed: int, watch: Watch) -> ModeFates:
    net, readouts = experiment.system.net, experiment.readouts
    names = [f"x{i}" for i in range(net.circuit.inputs)]
    plan = _maboss.blueprint(net, names, experiment.starts, readouts, mean_rates(space, net.nodes))
    watch.stage("Running MaBoSS")
    shares: dict[FateKey, float] = {}
    for raised, share in stream(_maboss.final_states, plan._replace(seed=seed), watch):
        fate = tuple(sum(names[i] in raised for i in net.spans[node]) for node in readouts)
        shares[fate] = shares.get(fate, 0) + share
    note = (
        f"Asynchronous: where {_maboss.SAMPLES:,} runs of MaBoSS are at time {plan.duration}. "
        "That is a snapshot, so an oscillation counts under the levels that it passes through."
    )
    return ModeFates(shares, True, note)
