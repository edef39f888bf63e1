"""The named modes, and the conversion of a user's argument to a mode."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..._errors import ArgumentError, is_iterable, suggestion
from ..._support._words import shortened
from ...model._model import Model
from ...schedules._mode_names import SPELLINGS, SYNCHRONOUS, mode_name
from ...schedules._notation import names_priorities
from ...schedules._priorities import Priorities, ranks_over
from ..dynamics._searches import checked_schedule, modes_in_words
from ._asynchronous import Asynchronous
from ._general import GeneralAsynchronous
from ._mode import Mode
from ._most_permissive import MostPermissive
from ._priority import Prioritised
from ._scheduled import Scheduled, Synchronous

#: By name. A new mode goes here, and its name in ``schedules/_mode_names.py``.
MODES: dict[str, Mode] = {
    mode.label: mode
    for mode in (Synchronous(), Asynchronous(), GeneralAsynchronous(), MostPermissive())
}


def any_priorities(modes: Iterable[Mode]) -> bool:
    return any(isinstance(mode, Prioritised) for mode in modes)


def named_modes(net: Model, against: Any) -> list[Mode]:
    """Return the distinct modes that the argument ``against`` names. Refuse a schedule."""
    if against is None:
        return []
    if isinstance(against, str) or not is_iterable(against):
        against = [against]
    modes = []
    for given in against:
        if (mode := _named(net, given)) is None:
            near = suggestion(given, [*MODES, *net.priorities]) or suggestion(given, SPELLINGS)
            raise ArgumentError(
                f"against names {shortened(repr(given))}, which is no mode.{near} "
                f'{modes_in_words(net)} Priority classes are written as in "priority a:b/c".'
            )
        modes.append(mode)
    return list(dict.fromkeys(modes))


def mode_of(net: Model, given: Any) -> Mode:
    """Return a mode from its name, from priority classes, or from a schedule of the model."""
    mode = _named(net, given) or Scheduled(checked_schedule(net, given))
    return MODES[SYNCHRONOUS] if mode.label == SYNCHRONOUS else mode


def _named(net: Model, given: Any) -> Mode | None:
    """Return the mode of a name or of priority classes, and None for anything else."""
    if isinstance(given, Mode):
        return given
    if isinstance(given, str) and given in net.priorities and given not in MODES:
        return Prioritised(net.priorities[given], given)
    if names_priorities(given):
        priorities = Priorities(given)
        ranks_over(priorities, net)  # refuses classes that do not fit the model, before any work
        return Prioritised(priorities, str(priorities))
    return MODES.get(mode_name(given) or "")
