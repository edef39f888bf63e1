"""What a model's file holds that a call did not use."""

from __future__ import annotations

import json
import shlex

from .._support._hints import hint
from .._support._words import counted, listed
from ._model import Model


def unused_note(
    net: Model,
    *,
    start: str = "",
    readouts: bool = False,
    speeds: bool = False,
    priorities: bool = False,
    mutants: bool = False,
) -> list[str]:
    """One line on the things that a call left to their defaults. ``start`` names its argument."""
    unused = []  # each thing, with its argument and its flag
    if start and net.initial_states:
        name = net.main_state or next(iter(net.initial_states))
        thing = counted(len(net.initial_states), "state")
        if net.main_state:
            thing = f'the initial state "{name}"'
        flag = "--as-stored" if net.main_state else f"--from {shlex.quote(name)}"
        unused.append((thing, f"{start}={json.dumps(name, ensure_ascii=False)}", flag))
    if readouts and net.outputs:
        unused.append((counted(len(net.outputs), "output"), "readouts=net.outputs", "--as-stored"))
    if speeds and len(net.distinct_rates) > 1:
        unused.append(("uneven rates", "space=bpan.Speeds.from_rates(net)", "--as-stored"))
    if priorities and net.priorities:
        name = next(iter(net.priorities))
        call = f"against={json.dumps([name], ensure_ascii=False)}"
        unused.append(("priority classes", call, f"--against {shlex.quote(name)}"))
    if mutants and net.perturbations:
        thing = counted(len(net.perturbations), "mutant")
        unused.append((thing, "mutants=list(net.perturbations)", "--mutants stored"))
    if not unused:
        return []
    things, calls, flags = zip(*unused)
    how = hint(", ".join(calls), " ".join(dict.fromkeys(flags)))
    return [f"Stored in the file, and not used here: {listed(things)}. Try {how}"]
