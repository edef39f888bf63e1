"""MaBoSS: a model as one of its simulations, run through cmaboss."""

from __future__ import annotations

import math
import shutil
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib.util import find_spec
from typing import Any, NamedTuple

from ..._errors import BpanError, LimitError, ModelError
from ...model._encodings import threshold_names
from ...model._levels import constant_thresholds
from ...model._model import Model
from ...model._readouts import readouts_or_sinks
from ...model._starts import Starts, starts_of
from ...schedules._rates import mean_rates
from .._export import boolean_rules
from .._names import Naming, safe_names
from ._imports import import_quietly

_KEYWORDS = (
    "node logic rate_up rate_down description not and or xor true false log exp istate is_internal "
    "refstate in_graph schedule time_tick max_time sample_count discrete_time use_physrandgen "
    "seed_pseudorandom display_traj thread_count"
)
NAMING = Naming("MaBoSS", r"[A-Za-z][A-Za-z0-9_]*", frozenset(_KEYWORDS.split()))
#: A simulation lasts this many mean waits of its slowest node.
WAITS = 50
SAMPLES = 10_000
_MOST_BITS = 1024


class MabossInput(NamedTuple):
    """A simulation as plain data, on Boolean nodes."""

    rules: dict[str, str]
    rates: dict[str, float]
    #: For the thresholds of each node, the chance of each way in which they start.
    starts: dict[tuple[str, ...], dict[tuple[int, ...], float]]
    outputs: list[str]
    duration: int
    seed: int = 0


def check_installed() -> None:
    if not all(map(find_spec, ("maboss", "cmaboss"))):
        raise BpanError(
            "This needs MaBoSS. Install the maboss extra of bpan_colomoto, or run: "
            "pip install maboss cmaboss"
        )


def maboss_input(
    net: Model,
    names: Sequence[str],
    starts: Starts,
    readouts: Sequence[str],
    rates: Mapping[str, float],
) -> MabossInput:
    """``names`` has one for each threshold."""
    if not net.stepwise and not net.is_boolean:
        raise ModelError("This multi-valued model jumps to its targets, and MaBoSS needs steps.")
    if len(names) > _MOST_BITS:
        raise LimitError(
            f"The model has {len(names):,} Boolean nodes, and MaBoSS takes {_MOST_BITS:,}."
        )
    own = {node: tuple(names[span.start : span.stop]) for node, span in net.spans.items()}
    return MabossInput(
        boolean_rules(net, names),
        {name: rates[node] for node in net.nodes for name in own[node]},
        {
            own[node]: {
                tuple(constant_thresholds(k, len(own[node]))): 1 / len(levels) for k in levels
            }
            for node, levels in starts.items()
        },
        [name for node in readouts for name in own[node]],
        math.ceil(WAITS / min(rates.values())),
    )


def to_maboss(net: Model, initial: Any, readouts: Any, space: Any) -> Any:
    starts, watched = starts_of(net, initial), readouts_or_sinks(net, readouts)
    rates = mean_rates(space, net.nodes)
    check_installed()
    return simulation(
        maboss_input(net, safe_names(threshold_names(net), NAMING), starts, watched, rates)
    )


def simulation(given: MabossInput) -> Any:
    """pyMaBoSS's object, with each rate as a variable that users can change."""
    maboss = import_quietly("maboss")
    nodes = [
        maboss.Node(name, rule, f"@logic ? $u_{name} : 0", f"@logic ? 0 : $d_{name}")
        for name, rule in given.rules.items()
    ]
    network = maboss.Network(nodes)
    for names, chances in given.starts.items():
        if len(names) == 1:
            network.set_istate(names[0], [chances.get((level,), 0) for level in (0, 1)])
        else:
            network.set_istate(list(names), chances)
    network.set_output(given.outputs)
    rates = {f"${way}_{name}": rate for name, rate in given.rates.items() for way in "ud"}
    timing = {"max_time": given.duration, "time_tick": given.duration / 100}
    draws = {"sample_count": SAMPLES, "seed_pseudorandom": given.seed % 2**31}
    return _simulation_class()(network, rates | timing | draws)


@cache
def _simulation_class() -> Any:
    """maboss calls the MaBoSS program to make, copy or run a simulation. This one need not."""

    class Simulation(import_quietly("maboss").Simulation):  # type: ignore[misc]
        """A simulation that falls back on cmaboss."""

        def check(self, command: str | None = None) -> list[str]:
            return list(super().check(command)) if self._has_program(command) else []

        def run(self, command: str | None = None, *more: Any, **options: Any) -> Any:
            if len(more) < 4:  # the next is cmaboss
                options.setdefault("cmaboss", not self._has_program(command))
            return super().run(command, *more, **options)

        def copy(self) -> Any:
            twin = type(self)(
                self.network.copy(), self.param, None, [*self.mutations], {**self.mutationTypes}
            )
            twin.palette, twin.refstate = dict(self.palette), dict(self.refstate)
            return twin

        def _has_program(self, command: str | None) -> bool:
            return shutil.which(command or self.get_maboss_cmd()) is not None

    return Simulation


def final_states(given: MabossInput) -> Iterator[tuple[frozenset[str], float]]:
    """The outputs that are on at the end of some runs, with the share of those runs."""
    frame = simulation(given).run(cmaboss=True, only_final_state=True).get_last_states_probtraj()
    for state, share in frame.iloc[-1].items():
        yield frozenset(state.split(" -- ")) - {"<nil>"}, float(share)
