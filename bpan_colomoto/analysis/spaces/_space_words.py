"""The name of a space of schedules, for a headline."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..._support._words import counted, listed, shortened
from ...schedules._schedule import Schedule
from ...schedules._speeds import Speeds, speeds_in_words
from ._attractor_space import Space

_MAX_LENGTH = 80


class SpaceWords(NamedTuple):
    """How a display speaks of a space."""

    #: Its schedules, as in "32% of all block-parallel schedules".
    schedules: str
    #: Whether each node draws its own slowness, so that schedules differ in probability.
    independent: bool


def space_words(space: Space | list[Schedule], nodes: Sequence[str]) -> SpaceWords:
    """Describe a space of schedules for the model with these nodes.

    >>> space_words(bpan.ScheduleSpace(["a", "b"], max_period=2), "abc").schedules
    'all block-parallel schedules of a and b with period at most 2'
    >>> space_words(bpan.Speeds(["a"]), ["a", "b", "c"]).schedules
    'all schedules with slowness 1, but 1 to 3 for a'
    """
    if isinstance(space, list):
        return SpaceWords(f"the {counted(len(space), 'given schedule')}", False)
    if isinstance(space, Speeds):
        speeds = speeds_in_words(Speeds(nodes, space.slowness, default=1))
        return SpaceWords(shortened(f"all schedules with {speeds}", _MAX_LENGTH), True)
    family = "block-sequential and block-parallel" if space.family == "both" else space.family
    text = f"all {family} schedules"
    if len(space.nodes) < len(nodes):
        text += f" of {listed(space.nodes, 2)}"
    bounds = []
    if space.max_slowed is not None:
        bounds.append(f"at most {counted(space.max_slowed, 'slowed node')}")
    if space.max_period is not None:
        bounds.append(f"period at most {space.max_period}")
    if space.shapes is not None:
        shapes = ("+".join(map(str, shape)) or "1" for shape in space.shapes)
        bounds.append(f"o-blocks of size {' or '.join(shapes)}")
    if bounds:
        text += f" with {listed(bounds)}"
    return SpaceWords(shortened(text, _MAX_LENGTH), False)
