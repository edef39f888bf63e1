"""minibn's schedules: sets of o-blocks, and its dynamics objects.

The objects are recognised by the names of their classes, so minibn is never imported here.
"""

from __future__ import annotations

from collections.abc import Set
from typing import Any

from ._block_parallel import BlockParallel
from ._periodic import LeftOut, sequence
from ._schedule import Schedule, node_name


def from_minibn(given: Any) -> Schedule | None:
    """Convert a set of o-blocks or a deterministic dynamics object. Return None for the rest."""
    if isinstance(given, Set) and given:
        return BlockParallel({(item,) if isinstance(item, str) else item for item in given})
    return _of_dynamics(given)


def is_minibn_schedule(given: Any) -> bool:
    """Tell whether ``given`` is a dynamics object, or a set that has an o-block as a tuple."""
    if isinstance(given, Set):
        return any(isinstance(item, tuple) for item in given)
    return _of_dynamics(given) is not None


def _of_dynamics(dynamics: Any) -> Schedule | None:
    """Return the blocks that minibn runs. A subclass that runs something else gives None."""
    for kind in type(dynamics).__mro__:
        name = f"{kind.__module__}.{kind.__name__}"
        if name == "colomoto.minibn.SynchronousDynamics":
            return BlockParallel()
        if name == "colomoto.minibn.PeriodicDynamics":
            return _of_periodic(dynamics)
        if "__call__" in vars(kind):
            break
    return None


def _of_periodic(dynamics: Any) -> Schedule:
    blocks = [list({*map(node_name, block)}) for block in dynamics.sequence]
    if set().union(*blocks).issuperset(dynamics.nodes):
        return sequence(blocks, LeftOut.REFUSED)
    # minibn never updates the other nodes. That is the same schedule only if they are constant.
    return sequence([block for block in blocks if block], LeftOut.INPUTS)
