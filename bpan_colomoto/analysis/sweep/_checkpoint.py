"""The file from which a sweep resumes: the landscape so far, and its model."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any, NamedTuple

from ..._errors import ArgumentError, ModelError, ScheduleError
from ..._support._files import PathLike, as_path
from ..._support._hints import hint
from ..._support._switches import SWITCHES
from ..._support._words import listed
from ...engines.sat._engine import same_rules
from ...model._circuit import Circuit
from ..dynamics._system import System
from ._data import LandscapeData
from ._storage import checked, read_document, write_document

_FORMAT = "bpan-checkpoint"


class PartialSweep(NamedTuple):
    """The work so far. One object holds both fields, so that Ctrl-C cannot come between them."""

    #: How many schedules of the groups are done, counted in their order.
    done: int
    landscape: LandscapeData


class Checkpoint:
    """Saves a sweep at intervals, and resumes only the same question about the same model."""

    def __init__(self, path: PathLike, system: System) -> None:
        self._path = path
        self._system = system
        self._next_save = 0.0

    def resume(self, empty: LandscapeData) -> PartialSweep:
        """Return the work in the file. If there is no file, create it."""
        if not as_path(self._path).exists():
            self.save(PartialSweep(0, empty))
            return PartialSweep(0, empty)
        done, saved, model, circuit = read_document(self._path, _FORMAT, _parse)
        advice = "Give another path, or delete the file to start again."
        machine = self._system.machine
        same_nodes = saved.nodes == empty.nodes and model == self._model()
        if not (same_nodes and circuit.inputs == machine.bits and same_rules(machine, circuit)):
            raise ModelError(f"{self._path} is the checkpoint of another model. {advice}")
        if (saved.space, saved.sample, saved.seed) != (empty.space, empty.sample, empty.seed):
            drawn = f", {saved.sample} draws of seed {saved.seed}" if saved.sampled else ""
            raise ScheduleError(
                f"{self._path} is the checkpoint of another space or sample: "
                f"{saved.space!r}{drawn}. {advice}"
            )
        if saved.readouts != empty.readouts:
            saved_readouts = listed(saved.readouts or ["none"])
            raise ArgumentError(
                f"{self._path} is the checkpoint of other read-outs: it has {saved_readouts}. "
                f"Resume with the same {hint('readouts=', '--readouts')}, or give another path."
            )
        if not done:
            return PartialSweep(0, empty)
        # New phenotypes are counted only if both calls knew the synchronous phenotypes.
        landscape = replace(
            saved,
            synchronous=empty.synchronous,
            novelty=None if empty.novelty is None else saved.novelty,
            inputs=empty.inputs,
            sinks=empty.sinks,
        )
        return PartialSweep(done, landscape)

    def save_if_due(self, work: PartialSweep) -> None:
        if time.monotonic() >= self._next_save:
            self.save(work)

    def save(self, work: PartialSweep) -> None:
        """Write the file, and delay the next save so that saving takes under 5% of the time."""
        started = time.monotonic()
        circuit = self._system.machine.circuit
        rules = {"gates": circuit.gates, "outputs": circuit.outputs}
        body = {"done": work.done, "model": self._model(), "rules": rules}
        write_document(self._path, _FORMAT, body | work.landscape.to_json())
        now = time.monotonic()
        self._next_save = now + max(SWITCHES.checkpoint_seconds, 20 * (now - started))

    def _model(self) -> dict[str, Any]:
        net = self._system.net
        return {"max_levels": dict(net.max_levels), "fixed": dict(net.fixed)}


def _parse(body: Any) -> tuple[int, LandscapeData, Any, Circuit]:
    """Return the number of schedules done, their landscape, the model's levels and its rules."""
    outputs = tuple(checked(literal, int) for literal in body["rules"]["outputs"])
    gates = tuple((checked(a, int), checked(b, int)) for a, b in body["rules"]["gates"])
    for wire, literals in enumerate([*gates, outputs], len(outputs) + 1):
        if any(literal >> 1 >= wire for literal in literals):
            raise ValueError("a gate of its rules reads a later one")
    circuit = Circuit(len(outputs), gates, outputs)
    return checked(body["done"], int), LandscapeData.from_json(body), body["model"], circuit
