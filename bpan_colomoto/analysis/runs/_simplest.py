"""The simplest schedule under which some initial state has a fate, or under which none has."""

from __future__ import annotations

import time
from contextlib import suppress

from ..._errors import LimitError
from ..._support._monitor import Monitor
from ..._support._words import shortened
from ...model._where import Where
from ..spaces._reduced_model import Run
from ..spaces._run_space import RunSpace
from ._cross_check import confirm_impossible
from ._fate_search import avoiding_run, reaching_run

#: Before a part of more runs than this, the whole space is searched for a while.
_LARGE_PART = 2**18
_FIRST_SECONDS = 2.0


def simplest_run(
    run_space: RunSpace, where: Where, monitor: Monitor, negated: bool = False
) -> Run | None:
    """Return a run with the fate, with the fewest slowed nodes and then the shortest period.

    If ``negated``, no initial state has the fate under its schedule. None means that the space has
    no such schedule, and that is proved.
    """
    search = avoiding_run if negated else reaching_run
    started = time.monotonic()
    known: Run | None = None
    for i, part in enumerate(run_space.simplest_first()):
        monitor.stage(f"Trying {part.words}")
        try:
            if known is None and (part.run_count > _LARGE_PART or i % 8 == 7):
                seconds = max(_FIRST_SECONDS, (time.monotonic() - started) / 2)
                with suppress(LimitError):  # the whole is too hard, but its parts may not be
                    known = search(run_space, where, monitor.within(seconds))
                    if known is None:
                        break
            run = search(part, where, monitor)
        except LimitError as error:
            message = f"{error} The search had reached {part.words}, and nothing simpler gives "
            message += "the outcome." if negated else "the fate."
            if known:
                message += f" {shortened(known.schedule, 120)} gives it, but a simpler one may too."
            raise type(error)(message) from None
        if run is not None:
            run_space.reduced.confirm(run, where, monitor, negated)
            return run
    confirm_impossible(run_space.space, [(run_space.reduced, where, negated)])
    return None
