"""The modes that have a name, and from what users give to a mode."""

from __future__ import annotations

from typing import Any

from ..._errors import check_option
from ...model._model import Model
from ...schedules._mode_names import SYNCHRONOUS
from ..dynamics._searches import checked_schedule
from ._asynchronous import Asynchronous
from ._mode import Mode
from ._most_permissive import MostPermissive
from ._scheduled import Scheduled, Synchronous

#: By name. A new mode goes here, and its name in ``schedules/_mode_names.py``.
MODES: dict[str, Mode] = {
    mode.label: mode for mode in (Synchronous(), Asynchronous(), MostPermissive())
}


def named_modes(against: Any) -> list[Mode]:
    """The modes of an ``against``, each once."""
    names = [against] if isinstance(against, str) else list(against or ())
    for name in names:
        check_option("against", name, MODES)
    return [MODES[name] for name in dict.fromkeys(names)]


def mode_of(net: Model, given: Any) -> Mode:
    """A mode from its name, or from a schedule of the model."""
    if isinstance(given, Mode):
        return given
    if isinstance(given, str) and given in MODES:
        return MODES[given]
    mode = Scheduled(checked_schedule(net, given))
    return MODES[SYNCHRONOUS] if mode.label == SYNCHRONOUS else mode
