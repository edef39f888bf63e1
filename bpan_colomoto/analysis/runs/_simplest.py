"""The simplest schedule under which some initial state has a given fate."""

from __future__ import annotations

import time
from collections.abc import Mapping
from contextlib import closing, suppress
from typing import Any

from ..._errors import LimitError
from ..._support._monitor import Monitor
from ..._support._words import shortened
from ...engines.runs._properties import Ending
from ..spaces._reduced_model import Run
from ..spaces._run_space import RunSpace
from ._cross_check import CrossCheck
from ._proofs import NamedRunProperty, ProofResult, decided

#: The whole space is searched, to learn whether the fate occurs at all, before any part with more
#: runs than this, and at regular intervals. That search gets at least ``_MIN_SECONDS``.
_LARGE_PART = 2**18
_WHOLE_SEARCH_INTERVAL = 8
_MIN_SECONDS = 2.0


def simplest_run(run_space: RunSpace, where: Mapping[str, Any], monitor: Monitor) -> Run | None:
    """Return a run with the fate, with the fewest slowed nodes and then the shortest period.

    None means that no run of the space has it, and that is proved.
    """
    never = NamedRunProperty(Ending.WITHOUT, where)
    started = time.monotonic()
    example: Run | None = None

    def search(part: RunSpace, monitor: Monitor) -> ProofResult | None:
        with closing(decided(part, [never], monitor)) as results:
            return next((result for _, result in results), None)

    for n_parts, part in enumerate(run_space.simplest_first(), 1):
        monitor.stage(f"Trying {part.words}")
        try:
            whole_is_due = part.run_count > _LARGE_PART or n_parts % _WHOLE_SEARCH_INTERVAL == 0
            if example is None and whole_is_due:
                seconds = max(_MIN_SECONDS, (time.monotonic() - started) / 2)
                with suppress(LimitError):  # the whole is too hard, but its parts may not be
                    whole = search(run_space, monitor.within(seconds))
                    if whole and (example := whole.counterexample) is None:
                        break
            result = search(part, monitor)
            if result is None:
                raise LimitError("Some runs close no cycle, so their fate cannot be told.")
        except LimitError as error:
            known = ""
            if example:
                known = f" {shortened(example.schedule, 120)} gives it, but a simpler one may too."
            raise type(error)(
                f"{error} The search had reached {part.words}, and nothing simpler gives the "
                f"fate.{known}"
            ) from None
        if (run := result.counterexample) is not None:
            run_space.reduced.confirm(run, where, monitor)
            return run
    CrossCheck(run_space.space, run_space.reduced).confirm(never)
    return None
