"""The advice under a display of attractors, as a call or as a flag."""

from __future__ import annotations

import json
import math
import shlex

from ..._support._hints import hint
from ..._support._words import number
from ...display._level_columns import FEW_NODES
from ...model._model import Model
from ...model._readouts import sinks
from ...model._starts import Starts, overruled_note

#: Advice spells out a list of nodes if their names have at most this many characters in all.
_LONGEST_LIST = 70


def output_nodes(net: Model) -> tuple[str, ...]:
    """Return the nodes that regulate no other, if the model is too large to read as a whole."""
    return sinks(net) if len(net.nodes) > FEW_NODES else ()


def starts_notes(net: Model, starts: Starts | None) -> list[str]:
    """Say which fixed levels override the initial states, and which inputs are free."""
    return overruled_note(starts) + _inputs_note(net, starts)


def _inputs_note(net: Model, starts: Starts | None) -> list[str]:
    """Say that the settings of free inputs are pooled, and how to choose one."""
    choices = {n: starts[n] if starts else range(net.max_levels[n] + 1) for n in net.inputs}
    free = {node: levels[0] for node, levels in choices.items() if len(levels) > 1}
    if not free:
        return []
    if len("".join(free)) <= _LONGEST_LIST and len(free) <= 8:
        python = f"net.fix({json.dumps(free, ensure_ascii=False)})"
        levels = shlex.quote(",".join(f"{node}={level}" for node, level in free.items()))
    else:
        python = "net.fix(dict.fromkeys(net.inputs, 0))" if starts is None else "net.fix()"
        levels = "NODE=LEVEL,NODE=LEVEL"
    settings = number(math.prod(len(choices[node]) for node in free))
    inputs = f"the input {next(iter(free))}" if len(free) == 1 else f"{len(free):,} free inputs"
    call = hint(python, f"--fix {levels}")
    return [f"The {settings} settings of {inputs} are pooled. To choose one: {call}"]


def readouts_note(net: Model) -> list[str]:
    """Suggest the output nodes as the read-outs of a large model."""
    nodes = output_nodes(net)
    if not nodes:
        return []
    while len("".join(nodes)) > _LONGEST_LIST and len(nodes) > 1:
        nodes = nodes[:-1]
    python = f"to_frame(readouts={json.dumps(nodes, ensure_ascii=False)})"
    command = f"--readouts {shlex.quote(','.join(nodes))}"
    return [f"To project onto output nodes: {hint(python, command)}"]
