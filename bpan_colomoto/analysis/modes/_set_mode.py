"""What the modes that have no steps share. Their attractors are sets of states."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Generator
from contextlib import closing

from ..._errors import LimitError
from ..._support._hints import fix_inputs
from ..._support._monitor import Monitor, collected
from ..._support._words import number
from ...model._model import Model
from ...model._starts import Starts
from ...model._trap_spaces import confined, settled
from ..dynamics._searches import REACHABLE
from ._mode import Mode, Query
from ._state_sets import SetList, StateSet

MAX_ATTRACTORS = 10_000


class SetMode(Mode):
    """A mode with no steps. A subclass gives only its :meth:`search`."""

    @abstractmethod
    def search(self, net: Model, starts: Starts | None, monitor: Monitor) -> Generator[StateSet]:
        """The attractors; with ``starts``, those that the mode reaches from any of them."""

    def attractors(self, net: Model, query: Query) -> SetList:
        """Fix the nodes that cannot move, and search until the limit, the timeout or Ctrl-C."""
        starts, scope = query.starts, "" if query.starts is None else REACHABLE
        net = net if starts is None else confined(net, starts)
        if starts is None or not _leaves_out(net, starts):
            net, starts = settled(net), None
        _check(net, starts, query.limit)
        with Monitor(query.progress, query.timeout) as monitor:
            monitor.stage(f"Searching the {self.label} mode", None, "attractors")
            with closing(self.search(net, starts, monitor)) as attractors:
                found, stopped = collected(attractors, query.limit or MAX_ATTRACTORS, monitor)
        return SetList(net.nodes, found, stopped, scope)


def _leaves_out(net: Model, starts: Starts) -> bool:
    """Whether some state of the model is no start."""
    return any(len(starts[n]) <= net.max_levels[n] for n in net.nodes if n not in net.fixed)


def _check(net: Model, starts: Starts | None, limit: int | None) -> None:
    if not net.stepwise and not net.is_boolean:
        raise LimitError("this multi-valued model jumps to its targets, and the mode needs steps.")
    settings = math.prod(len(starts[n]) if starts else net.max_levels[n] + 1 for n in net.inputs)
    if limit is None and settings > MAX_ATTRACTORS:
        raise LimitError(
            f"the free inputs can be set in {number(settings)} ways, each with attractors of its "
            f"own, and this mode lists up to {MAX_ATTRACTORS:,}. {fix_inputs()}."
        )
