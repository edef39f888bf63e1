"""pyMaBoSS's simulations: a model as one of them, and one of them as a model."""

from __future__ import annotations

import io
import math
from collections.abc import Sized
from importlib.util import find_spec
from typing import Any

from ..._errors import BpanError, LimitError, ModelError
from ...model._encodings import threshold_names
from ...model._model import Model, Rate
from ...model._readouts import readouts_or_sinks
from ...model._starts import starts_of
from ...schedules._any_space import checked_space
from ...schedules._checked_space import CheckedSpace
from .._export import boolean_rules
from .._names import safe_names
from .._text import decode
from ..maboss._input import NAMING, Rates, check_stepwise, maboss_input, stored_rates

_MOST_BITS = 1024


def check_installed() -> None:
    if not all(map(find_spec, ("maboss", "cmaboss"))):
        raise BpanError(
            "This needs MaBoSS. Install the maboss extra of bpan_colomoto, or run: "
            "pip install maboss cmaboss"
        )


def check_size(bits: Sized) -> None:
    if len(bits) > _MOST_BITS:
        raise LimitError(
            f"The model has {len(bits):,} Boolean nodes, and MaBoSS takes {_MOST_BITS:,}."
        )


def uses_stored_rates(net: Model, space: CheckedSpace) -> bool:
    """Whether the model's file has rates, and the user asked for no other timing."""
    has_rates = bool(net.varying_rates or net.distinct_rates)
    return has_rates and space.allows_stored_rates


def rates_for(net: Model, space: CheckedSpace) -> Rates:
    """The file's own rates, or else each node's mean of 1/slowness over the space."""
    if uses_stored_rates(net, space):
        return stored_rates(net)
    means = space.mean_rates(net.nodes)
    return {node: (Rate((means[node],)), Rate((means[node],))) for node in net.nodes}


def to_maboss(net: Model, initial: Any, readouts: Any, space: Any) -> Any:
    starts = starts_of(net, initial)
    watched = readouts_or_sinks(net, readouts)
    rates = rates_for(net, checked_space(space, net.nodes))
    names = threshold_names(net)
    check_installed()
    check_stepwise(net)
    check_size(names)
    from ._maboss_simulation import simulation

    rules = boolean_rules(net, safe_names(names, NAMING))
    return simulation(maboss_input(net, rules, rates, starts, watched))


def from_simulation(simulation: Any) -> Model:
    """Read the .bnd and the .cfg that a simulation of either class prints."""
    from ..maboss._bnd import read_bnd

    bnd = io.StringIO()
    cfg = io.StringIO()
    try:
        simulation.print_bnd(bnd)
        simulation.print_cfg(cfg)
        # cmaboss prints six digits, but its variables have them all.
        for name, value in simulation.param.items():
            if name.startswith("$") and isinstance(value, float) and math.isfinite(value):
                print(f"{name} = {float(value)!r};", file=cfg)
    except Exception as error:  # its parts are open to any change, and it checks none
        raise ModelError(f"The simulation cannot print its model: {error!r}.") from error
    return read_bnd(
        decode("The simulation's .bnd", bnd.getvalue().encode(errors="replace")),
        [decode("The simulation's .cfg", cfg.getvalue().encode(errors="replace"))],
    )
