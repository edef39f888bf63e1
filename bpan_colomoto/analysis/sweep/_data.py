"""The counts that a sweep makes, and their form in a file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..._support._words import MOVES
from ...schedules._notation import parse_schedule
from ...schedules._schedule import Schedule
from ...schedules._space import ScheduleSpace, family_of
from ...schedules._speeds import Speeds
from ..spaces._attractor_space import Space
from ._storage import checked

#: A level or a star for each watched node.
Pattern = tuple[int | str, ...]


class Occurrence(NamedTuple):
    """How often a result occurs, as an ``Amount`` does, and its simplest schedule."""

    classes: int
    schedules: int
    weight: int
    example: Schedule


class Novelty(NamedTuple):
    """The weight of the schedules with a new phenotype, and of those with one on a fixed point."""

    phenotype: int
    fixed_point: int


@dataclass(frozen=True)
class LandscapeData:
    """All that one sweep counted."""

    nodes: tuple[str, ...]
    readouts: tuple[str, ...] | None
    space: Space
    sample: int | None
    seed: int | None
    spectra: Mapping[tuple[int, ...], Occurrence] = field(default_factory=dict)
    phenotypes: Mapping[Pattern, Occurrence] = field(default_factory=dict)
    #: The phenotypes that some attractor has without being steady.
    unsteady: frozenset[Pattern] = frozenset()
    steady_states: int = 0
    # The rest follows from the model and the space, and serves the displays. Files of version 1
    # lack it, and so does a sweep whose synchronous attractors were out of reach.
    synchronous: frozenset[Pattern] | None = field(default=None, compare=False)
    novelty: Novelty | None = field(default=None, compare=False)
    inputs: tuple[str, ...] = field(default=(), compare=False)
    sinks: tuple[str, ...] = field(default=(), compare=False)

    @property
    def watched(self) -> tuple[str, ...]:
        """The nodes of the phenotypes."""
        return self.nodes if self.readouts is None else self.readouts

    @property
    def sampled(self) -> bool:
        return self.sample is not None

    @property
    def classes(self) -> int:
        return sum(occurrence.classes for occurrence in self.spectra.values())

    @property
    def schedules(self) -> int:
        return sum(occurrence.schedules for occurrence in self.spectra.values())

    @property
    def weight(self) -> int:
        return sum(occurrence.weight for occurrence in self.spectra.values())

    @property
    def commonest_spectra(self) -> list[tuple[tuple[int, ...], Occurrence]]:
        return sorted(self.spectra.items(), key=lambda item: (-item[1].weight, item[0]))

    @property
    def commonest_phenotypes(self) -> list[tuple[Pattern, Occurrence]]:
        return sorted(self.phenotypes.items(), key=lambda item: (-item[1].weight, str(item[0])))

    def whole(self) -> LandscapeData:
        expected = self.sample or self.space.count
        if self.classes != expected:
            raise ValueError(f"its spectra cover {self.classes} schedules, of {expected}")
        return self

    def to_json(self) -> dict[str, Any]:
        """The body of a stored file. Its keys are part of the format."""

        def entries(name: str, table: Mapping[Any, Occurrence]) -> list[dict[str, Any]]:
            return [
                {name: key, **row._asdict(), "example": str(row.example)}
                for key, row in sorted(table.items(), key=lambda item: repr(item[0]))
            ]

        space, phenotypes = self.space, entries("levels", self.phenotypes)
        return {
            "nodes": self.nodes,
            "readouts": self.readouts,
            "space": (
                {"slowness": dict(space.slowness)}
                if isinstance(space, Speeds)
                else {"nodes": space.nodes, **family_of(space).options()}
            ),
            "sample": self.sample,
            "seed": self.seed,
            "steady_states": self.steady_states,
            "spectra": entries("lengths", self.spectra),
            "phenotypes": [e | {"steady": e["levels"] not in self.unsteady} for e in phenotypes],
            "synchronous": None if self.synchronous is None else sorted(self.synchronous, key=repr),
            "new": None if self.novelty is None else self.novelty._asdict(),
            "inputs": self.inputs,
            "sinks": self.sinks,
        }

    @classmethod
    def from_json(cls, body: Any) -> LandscapeData:
        """Check a stored body of any version. A fault raises a built-in error."""
        if body["version"] == 1:
            body = _from_version_1(body)
        nodes = tuple(checked(node, str) for node in body["nodes"])

        def some_nodes(key: str) -> tuple[str, ...]:
            if not set(body[key]) <= set(nodes):
                raise ValueError(f"its {key} are not all nodes")
            return tuple(body[key])

        readouts = None if body["readouts"] is None else some_nodes("readouts")

        def pattern(levels: Any) -> Pattern:
            if len(levels) != len(nodes if readouts is None else readouts):
                raise ValueError("a phenotype does not have one level for each node")
            return tuple(level if level == MOVES else checked(level, int) for level in levels)

        sample, seed = (
            None if body[k] is None else checked(body[k], int) for k in ("sample", "seed")
        )
        space, new, synchronous = body["space"], body["new"], body["synchronous"]
        return cls(
            nodes,
            readouts,
            (
                Speeds(list(space["slowness"]), space["slowness"])
                if "slowness" in space
                else ScheduleSpace(**space)
            ),
            sample,
            seed,
            {tuple(checked(n, int) for n in e["lengths"]): _row(e) for e in body["spectra"]},
            {pattern(e["levels"]): _row(e) for e in body["phenotypes"]},
            frozenset(pattern(e["levels"]) for e in body["phenotypes"] if not e["steady"]),
            checked(body["steady_states"], int),
            None if synchronous is None else frozenset(map(pattern, synchronous)),
            None if new is None else Novelty(*(checked(new[k], int) for k in Novelty._fields)),
            some_nodes("inputs"),
            some_nodes("sinks"),
        )


def _row(entry: Any) -> Occurrence:
    classes, schedules, weight = (checked(entry[k], int) for k in Occurrence._fields[:3])
    if not weight:
        raise ValueError("a result has no weight")
    return Occurrence(classes, schedules, weight, parse_schedule(entry["example"]))


def _from_version_1(body: dict[str, Any]) -> dict[str, Any]:
    """Version 1 had no read-outs and no speeds: schedules weigh the same, and all nodes show."""
    spectra, phenotypes = (
        [{**entry, "weight": entry["schedules"]} for entry in body[key]]
        for key in ("spectra", "phenotypes")
    )
    for entry in phenotypes:
        entry["steady"] = MOVES not in entry["levels"]
    return body | {
        "readouts": None,
        "steady_states": sum(entry["steady"] for entry in phenotypes),
        "spectra": spectra,
        "phenotypes": phenotypes,
        "synchronous": None,
        "new": None,
        "inputs": [],
        "sinks": [],
    }
