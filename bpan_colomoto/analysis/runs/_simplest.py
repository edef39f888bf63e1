"""The simplest timing under which some start has a fate."""

from __future__ import annotations

import time
from collections.abc import Mapping
from contextlib import closing, suppress
from typing import Any

from ..._errors import BpanError, LimitError
from ..._support._monitor import Watch
from ..._support._words import shortened
from ...engines.runs._properties import Ending
from ..spaces._reduced_model import Experiment, Trial
from ..spaces._run_space import Timings
from ._counting import run_count
from ._proofs import Assertion, Finding, settled_claims

#: Before a part of more runs than this, it is asked whether any timing at all has the fate.
_WORTH_ASKING = 2**18
_FIRST_SECONDS = 2.0


def simplest_trial(
    experiment: Experiment, timings: Timings, where: Mapping[str, Any], watch: Watch
) -> Trial | None:
    """A run with the fate, with the fewest slowed nodes and then the shortest period.

    None means that no run of the space has it, and that is proved.
    """
    never, started = [Assertion(Ending.WITHOUT, where)], time.monotonic()
    some: Trial | None = None

    def search(part: Timings, own: Watch) -> Finding | None:
        with closing(settled_claims(experiment, part, never, own)) as findings:
            return next((finding for _, finding in findings), None)

    for i, part in enumerate(timings.simplest_first(experiment)):
        watch.stage(f"Trying {part.words}")
        try:
            if some is None and (run_count(experiment, part) > _WORTH_ASKING or i % 8 == 7):
                seconds = max(_FIRST_SECONDS, (time.monotonic() - started) / 2)
                with suppress(LimitError):  # the whole is too hard, but its parts may not be
                    whole = search(timings, watch.within(seconds))
                    if whole and (some := whole.counterexample) is None:
                        return None
            finding = search(part, watch)
            if finding is None:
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
        if (trial := finding.counterexample) is not None:
            if experiment.replayed(trial, watch) != tuple(where.values()):
                raise BpanError(f"Simulation does not confirm {trial}. Please report this.")
            return trial
    return None
