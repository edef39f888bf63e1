"""The file from which a sweep resumes: a landscape so far, with the model that it is of."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

from ..._errors import ArgumentError, ModelError, ScheduleError
from ..._support._files import PathLike, as_path
from ..._support._hints import hint
from ..._support._words import listed
from ...engines.sat._engine import same_rules
from ...model._circuit import Circuit
from ..dynamics._system import System
from ._data import LandscapeData
from ._storage import checked, read_document, write_document

_FORMAT = "bpan-checkpoint"
_SECONDS_BETWEEN_SAVES = 2.0


class Checkpoint:
    """Saves a sweep now and then, and resumes only the same question of the same model."""

    def __init__(self, path: PathLike, system: System) -> None:
        self._path, self._system = path, system
        self._due = 0.0

    def resume(self, empty: LandscapeData) -> tuple[int, LandscapeData]:
        """How many schedules of the plan are done, and their landscape."""
        if not as_path(self._path).exists():
            self.save(0, empty)
            return 0, empty
        done, saved, model, circuit = read_document(self._path, _FORMAT, _parse)
        advice = "Give another path, or delete the file to start again."
        same = saved.nodes == empty.nodes and model == self._model()
        machine = self._system.machine
        if not (same and circuit.inputs == machine.bits and same_rules(machine, circuit)):
            raise ModelError(f"{self._path} is the checkpoint of another model. {advice}")
        if (saved.space, saved.sample, saved.seed) != (empty.space, empty.sample, empty.seed):
            drawn = f", {saved.sample} draws of seed {saved.seed}" if saved.sampled else ""
            raise ScheduleError(
                f"{self._path} is the checkpoint of another space or sample: "
                f"{saved.space!r}{drawn}. {advice}"
            )
        if saved.readouts != empty.readouts:
            theirs = listed(saved.readouts or ["none"])
            raise ArgumentError(
                f"{self._path} is the checkpoint of other read-outs: it has {theirs}. "
                f"Resume with the same {hint('readouts=', '--readouts')}, or give another path."
            )
        if not done:
            return 0, empty
        # What only one of the two runs could tell new from old is not counted for the whole.
        return done, replace(
            saved,
            synchronous=empty.synchronous,
            novelty=None if empty.novelty is None else saved.novelty,
            inputs=empty.inputs,
            sinks=empty.sinks,
        )

    def save_if_due(self, done: int, landscape: LandscapeData) -> None:
        if time.monotonic() >= self._due:
            self.save(done, landscape)

    def save(self, done: int, landscape: LandscapeData) -> None:
        started, circuit = time.monotonic(), self._system.machine.circuit
        rules = {"gates": circuit.gates, "outputs": circuit.outputs}
        body = {"done": done, "model": self._model(), "rules": rules, **landscape.to_json()}
        write_document(self._path, _FORMAT, body)
        now = time.monotonic()
        self._due = now + max(_SECONDS_BETWEEN_SAVES, 20 * (now - started))

    def _model(self) -> dict[str, Any]:
        net = self._system.net
        return {"max_levels": dict(net.max_levels), "fixed": dict(net.fixed)}


def _parse(body: Any) -> tuple[int, LandscapeData, Any, Circuit]:
    outputs = tuple(checked(literal, int) for literal in body["rules"]["outputs"])
    gates = tuple((checked(a, int), checked(b, int)) for a, b in body["rules"]["gates"])
    reads = enumerate([*gates, outputs], len(outputs) + 1)
    if any(literal >> 1 >= wire for wire, literals in reads for literal in literals):
        raise ValueError("a gate of its rules reads a later one")
    circuit = Circuit(len(outputs), gates, outputs)
    return checked(body["done"], int), LandscapeData.from_json(body), body["model"], circuit
