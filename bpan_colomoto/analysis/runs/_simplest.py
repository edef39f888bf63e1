"""The simplest timing under which some start has a fate."""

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

#: Before a part of more runs than this, it is asked whether any timing at all has the fate.
_WORTH_ASKING = 2**18
_FIRST_SECONDS = 2.0


def simplest_run(run_space: RunSpace, where: Mapping[str, Any], monitor: Monitor) -> Run | None:
    """A run with the fate, with the fewest slowed nodes and then the shortest period.

    None means that no run of the space has it, and that is proved.
    """
    never, started = [NamedRunProperty(Ending.WITHOUT, where)], time.monotonic()
    some: Run | None = None

    def search(part: RunSpace, own: Monitor) -> ProofResult | None:
        with closing(decided(part, never, own)) as results:
            return next((result for _, result in results), None)

    for i, part in enumerate(run_space.simplest_first()):
        monitor.stage(f"Trying {part.words}")
        try:
            if some is None and (part.run_count > _WORTH_ASKING or i % 8 == 7):
                seconds = max(_FIRST_SECONDS, (time.monotonic() - started) / 2)
                with suppress(LimitError):  # the whole is too hard, but its parts may not be
                    whole = search(run_space, monitor.within(seconds))
                    if whole and (some := whole.counterexample) is None:
                        break
            result = search(part, monitor)
            if result is None:
                raise LimitError("Some runs close no cycle, so their fate cannot be told.")
        except LimitError as error:
            known = (
                f" {shortened(some.schedule, 120)} gives it, but a simpler one may too."
                if some
                else ""
            )
            raise type(error)(
                f"{error} The search had reached {part.words}, and nothing simpler gives the "
                f"fate.{known}"
            ) from None
        if (run := result.counterexample) is not None:
            run_space.reduced.confirm(run, where, monitor)
            return run
    CrossCheck(run_space.space, run_space.reduced).confirm(never[0])
    return None
