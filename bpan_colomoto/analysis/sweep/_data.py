"""The counts that a sweep makes, and their form in a file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

from ..._support._words import OSCILLATES
from ...schedules._notation import parse_schedule
from ...schedules._schedule import Schedule
from ...schedules._space import ScheduleSpace, family_of
from ...schedules._speeds import Speeds
from ..spaces._attractor_space import Amount, Space
from ._storage import checked

#: A level or a star for each watched node.
Pattern = tuple[int | str, ...]


class Occurrence(NamedTuple):
    """The ``Amount`` of a space in which a result occurs, and its simplest schedule."""

    classes: int
    schedules: int
    weight: int
    #: None only for a synchronous phenotype that no schedule has.
    example: Schedule | None


_NEVER = Occurrence(0, 0, 0, None)


class Status(Enum):
    """How a phenotype depends on the schedule. Displays list the rows in this order."""

    #: It is synchronous, and some schedule lacks it.
    LOST = auto()
    #: It is not synchronous.
    NEW = auto()
    #: Some schedule lacks it, and the synchronous phenotypes are not known.
    VARYING = auto()
    #: Every schedule, or every draw, has it.
    ALWAYS = auto()


class PhenotypeRow(NamedTuple):
    """One row of the table of phenotypes."""

    number: int
    pattern: Pattern
    occurrence: Occurrence
    status: Status
    #: Whether every attractor with this phenotype is a steady state.
    all_steady: bool
    #: Whether a steady state is known to have it, so that no schedule can lack it.
    certain: bool


class Novelty(NamedTuple):
    """The weight of the schedules with a new phenotype, and of those with one on a fixed point."""

    phenotype: int
    fixed_point: int


@dataclass(frozen=True)
class LandscapeData:
    """The counts of a sweep, finished or not. Landscapes and checkpoints both store them."""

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
    # The other fields follow from the model and the space. Files of version 1
    # lack them, and so does a sweep whose synchronous attractors were not found in time.
    synchronous: frozenset[Pattern] | None = field(default=None, compare=False)
    novelty: Novelty | None = field(default=None, compare=False)
    inputs: tuple[str, ...] = field(default=(), compare=False)
    sinks: tuple[str, ...] = field(default=(), compare=False)
    #: The phenotypes that some steady state has. A file holds only those that its display needs.
    steady: frozenset[Pattern] = field(default=frozenset(), compare=False)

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

    @cached_property
    def phenotype_rows(self) -> list[PhenotypeRow]:
        """The phenotypes, commonest first, with the synchronous ones that no schedule has."""
        occurrences = dict.fromkeys(self.synchronous or (), _NEVER) | dict(self.phenotypes)
        patterns = sorted(occurrences, key=lambda key: (-occurrences[key].weight, str(key)))
        total = self.weight
        rows = []
        for number, pattern in enumerate(patterns):
            occurrence = occurrences[pattern]
            if self.synchronous is not None and pattern not in self.synchronous:
                status = Status.NEW
            elif occurrence.weight == total:
                status = Status.ALWAYS
            else:
                status = Status.VARYING if self.synchronous is None else Status.LOST
            all_steady = pattern in self.phenotypes and pattern not in self.unsteady
            certain = all_steady or pattern in self.steady
            rows.append(PhenotypeRow(number, pattern, occurrence, status, all_steady, certain))
        return rows

    def checked_complete(self) -> LandscapeData:
        """Return these counts if they cover the whole space or sample, and raise if not."""
        expected = self.sample or self.space.count
        if self.classes != expected:
            raise ValueError(f"its spectra cover {self.classes} schedules, of {expected}")
        return self

    def to_json(self) -> dict[str, Any]:
        """Return the body of a stored file. Its keys are part of the format."""

        def entries(name: str, table: Mapping[Any, Occurrence]) -> list[dict[str, Any]]:
            return [
                {name: key, **row._asdict(), "example": str(row.example)}
                for key, row in sorted(table.items(), key=lambda item: repr(item[0]))
            ]

        space = self.space
        phenotypes = entries("levels", self.phenotypes)
        for entry in phenotypes:
            entry["steady"] = entry["levels"] not in self.unsteady
            if self.sampled and not entry["steady"] and entry["levels"] in self.steady:
                entry["certain"] = True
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
            "phenotypes": phenotypes,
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

        def node_list(key: str) -> tuple[str, ...]:
            if not set(body[key]) <= set(nodes):
                raise ValueError(f"its {key} are not all nodes")
            return tuple(body[key])

        readouts = None if body["readouts"] is None else node_list("readouts")

        def pattern(levels: Any) -> Pattern:
            if len(levels) != len(nodes if readouts is None else readouts):
                raise ValueError("a phenotype does not have one level for each node")
            return tuple(level if level == OSCILLATES else checked(level, int) for level in levels)

        def optional_count(key: str) -> int | None:
            return None if body[key] is None else checked(body[key], int)

        space = body["space"]
        if "slowness" in space:
            space = Speeds(list(space["slowness"]), space["slowness"])
        else:
            space = ScheduleSpace(**space)
        spectra = {}
        for entry in body["spectra"]:
            lengths = tuple(checked(length, int) for length in entry["lengths"])
            spectra[lengths] = _occurrence(entry)
        phenotypes = {pattern(entry["levels"]): _occurrence(entry) for entry in body["phenotypes"]}
        unsteady = [entry["levels"] for entry in body["phenotypes"] if not entry["steady"]]
        certain = [entry["levels"] for entry in body["phenotypes"] if entry.get("certain")]
        synchronous = body["synchronous"]
        novelty = body["new"]
        if novelty is not None:
            novelty = Novelty(*(checked(novelty[key], int) for key in Novelty._fields))
        return cls(
            nodes=nodes,
            readouts=readouts,
            space=space,
            sample=optional_count("sample"),
            seed=optional_count("seed"),
            spectra=spectra,
            phenotypes=phenotypes,
            unsteady=frozenset(map(pattern, unsteady)),
            steady_states=checked(body["steady_states"], int),
            synchronous=None if synchronous is None else frozenset(map(pattern, synchronous)),
            novelty=novelty,
            inputs=node_list("inputs"),
            sinks=node_list("sinks"),
            steady=frozenset(map(pattern, certain)),
        )


def _occurrence(entry: Any) -> Occurrence:
    """Read one entry of a stored table."""
    classes, schedules, weight = (checked(entry[key], int) for key in Amount._fields)
    if not weight:
        raise ValueError("a result has no weight")
    return Occurrence(classes, schedules, weight, parse_schedule(entry["example"]))


def _from_version_1(body: dict[str, Any]) -> dict[str, Any]:
    """Convert a body of version 1, which had no read-outs and gave all schedules equal weight."""
    spectra = [{**entry, "weight": entry["schedules"]} for entry in body["spectra"]]
    phenotypes = [{**entry, "weight": entry["schedules"]} for entry in body["phenotypes"]]
    for entry in phenotypes:
        entry["steady"] = OSCILLATES not in entry["levels"]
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
