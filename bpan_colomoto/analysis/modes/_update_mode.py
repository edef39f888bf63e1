"""This package's modes in minibn's and mpbn's own graphs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from ..._support._monitor import Monitor
from ...adapters.tools import _minibn
from ...network._network import model_of
from ...schedules._block_parallel import BlockParallel
from ...schedules._mode_names import ASYNCHRONOUS, GENERAL, mode_name
from ...schedules._notation import as_schedule, names_priorities
from ...schedules._priorities import Priorities, ranks_over
from ...schedules._schedule import Schedule
from ..dynamics._searches import Search
from ._priority import guarded


def update_mode(mu: Schedule | Priorities | str) -> Callable[..., Any]:
    """A mode as the ``update_mode`` of ``dynamics()`` on any minibn or mpbn network.

    Use it in place of minibn's ``BlockParallelDynamics``, which stops at the longest o-block
    rather than at the period.

    Parameters
    ----------
    mu : Schedule, Priorities or str
        A schedule, priority classes, or their text. The name of the asynchronous or the general
        asynchronous mode gives minibn's own.

    Returns
    -------
    callable
        What ``update_mode=`` takes. Under priority classes, a steady state has a loop only with
        ``loops=True``.

    Raises
    ------
    ScheduleError
        If the text is none of those.

    Examples
    --------
    >>> bn = bpan.load({"a": "!b", "b": "a"}).to_minibn()
    >>> sorted(bn.dynamics(update_mode=bpan.update_mode("{(a,b)}")).edges)
    [('00', '11'), ('01', '00'), ('10', '11'), ('11', '00')]
    """
    if (name := mode_name(mu)) in (ASYNCHRONOUS, GENERAL):
        return _minibn.asynchronous_dynamics(general=name == GENERAL)
    if isinstance(mu, Priorities) or names_priorities(mu):
        return _by_priority(Priorities(str(mu)))
    schedule = as_schedule(mu)

    def mode(model: Any, loops: bool = True) -> Any:
        search = Search(model_of(model), schedule)
        return _minibn.dynamics_of(model, lambda state: [_image(search, state)], loops)

    return mode


def _image(search: Search, state: Any) -> dict[str, int]:
    return search.system.decode(search.image(search.system.encode(state), Monitor()))


def _by_priority(priorities: Priorities) -> Callable[..., Any]:
    """Return priority classes as an ``update_mode``.

    A step of the guarded model makes every allowed move. Each group of moves gives one successor.
    """

    def mode(model: Any, loops: bool = False) -> Any:
        """Return minibn's dynamics of a network under the priority classes."""
        net = model_of(model)
        ranks = ranks_over(priorities, net)
        search = Search(guarded(net, ranks), BlockParallel())

        def successors(state: Any) -> Iterator[dict[str, int]]:
            image = _image(search, state)
            for group in (group for rank in ranks for group in rank):
                moved = {
                    node: image[node]
                    for node, direction in group
                    if image[node] - state[node] == direction
                }
                if moved:
                    yield {**state, **moved}
            if loops and image == state:
                yield image

        return _minibn.dynamics_of(model, successors, loops)

    return mode
