"""What the modes that have no steps share. Their attractors are sets of states."""

from __future__ import annotations

import math
from abc import abstractmethod

from ..._errors import LimitError, TimeLimitError
from ..._support._hints import fix_inputs
from ..._support._monitor import Monitor, Stop, pass_on_interrupt
from ..._support._racing import Route, first_to_finish
from ..._support._words import number, shortened
from ...model._model import Model
from ...model._starts import Starts
from ...model._trap_spaces import confined, settled
from ..dynamics._searches import REACHABLE
from ._mode import Mode, Query
from ._state_sets import StateSet, StateSets

MAX_ATTRACTORS = 10_000


class SetMode(Mode):
    """A mode with no steps. A subclass gives only the :meth:`routes` to its attractors."""

    #: Whether a node whose target is constant is sure to reach it.
    percolates = True

    @abstractmethod
    def routes(self, net: Model, starts: Starts | None) -> list[Route[StateSet]]:
        """Return alternative searches for the attractors that ``starts`` reach, or for all."""

    def attractors(self, net: Model, query: Query) -> StateSets:
        """Fix the nodes that cannot change, and search until the limit, the timeout or Ctrl-C."""
        scope = "" if query.starts is None else REACHABLE
        net, starts = self.narrowed(net, query.starts)
        check_searchable(net, starts, query.limit)
        with Monitor(query.progress, query.timeout) as monitor:
            monitor.stage(f"Searching the {shortened(self.label, 40)} mode")
            routes = self.routes(net, starts)
            found, stopped = first_to_finish(routes, query.limit or MAX_ATTRACTORS, monitor)
        return StateSets(net.nodes, found, stopped, scope)

    def narrowed(self, net: Model, starts: Starts | None) -> tuple[Model, Starts | None]:
        """Fix the nodes that cannot change. Give None for initial states that are all states."""
        if starts is not None:
            net = confined(net, starts)
            if _omits_states(net, starts):
                return net, starts
        if self.percolates:
            net = settled(net)
        return net, None

    def all_attractors(self, net: Model, starts: Starts | None, monitor: Monitor) -> list[StateSet]:
        """Return the complete list of attractors, or raise a LimitError."""
        check_searchable(net, starts, None)
        found, stopped = first_to_finish(self.routes(net, starts), MAX_ATTRACTORS, monitor.silent())
        pass_on_interrupt(stopped)
        if stopped is Stop.TIMEOUT:
            raise TimeLimitError
        if stopped:
            raise LimitError(f"there are more than {MAX_ATTRACTORS:,} attractors.")
        return found


def _omits_states(net: Model, starts: Starts) -> bool:
    """Return whether some state of the model is not an initial state."""
    return any(len(starts[n]) <= net.max_levels[n] for n in net.nodes if n not in net.fixed)


def check_searchable(net: Model, starts: Starts | None, limit: int | None) -> None:
    """Raise a LimitError if a mode with no steps cannot be searched on this model."""
    if not net.stepwise and not net.is_boolean:
        raise LimitError("this multi-valued model jumps to its targets, and the mode needs steps.")
    settings = math.prod(len(starts[n]) if starts else net.max_levels[n] + 1 for n in net.inputs)
    if limit is None and settings > MAX_ATTRACTORS:
        raise LimitError(
            f"the free inputs can be set in {number(settings)} ways, each with attractors of its "
            f"own, and this mode lists up to {MAX_ATTRACTORS:,}. {fix_inputs()}."
        )
