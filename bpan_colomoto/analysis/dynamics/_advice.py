"""What displays and errors advise, as a call or as a flag."""

from __future__ import annotations

import json
import math
import shlex

from ..._support._hints import hint
from ..._support._words import listed, number
from ...model._model import Model
from ...model._readouts import sinks
from ...model._starts import Starts, overruled_note

#: A model with more nodes than this is hard to read without read-outs.
FEW_NODES = 16
_MOST_NAMED = 12


def starts_notes(net: Model, starts: Starts | None) -> list[str]:
    return overruled_note(starts) + inputs_note(net, starts)


def inputs_note(net: Model, starts: Starts | None) -> list[str]:
    """That free inputs multiply the attractors, if they do, and the call that fixes them."""
    choices = {n: starts[n] if starts else range(net.max_levels[n] + 1) for n in net.inputs}
    free = {node: levels[0] for node, levels in choices.items() if len(levels) > 1}
    if not free:
        return []
    call = json.dumps(free, ensure_ascii=False)
    if starts is None and len(free) > _MOST_NAMED:
        call = "dict.fromkeys(net.inputs, 0)"
    flag = shlex.quote(",".join(f"{node}={level}" for node, level in free.items()))
    return [
        f"The free {'input' if len(free) == 1 else 'inputs'} {listed(free)} can be set in "
        f"{number(math.prod(len(choices[node]) for node in free))} ways, each with attractors of "
        f"its own. To look at one: {hint(f'net.fix({call})', f'--fix {flag}')}"
    ]


def readouts_note(net: Model, call: str) -> list[str]:
    """The read-outs to try on a large model. ``call`` has ``{}`` where the argument goes."""
    nodes = sinks(net) if len(net.nodes) > FEW_NODES else ()
    if not nodes:
        return []
    named = nodes[:_MOST_NAMED]
    which = "the nodes" if named == nodes else f"{len(named)} of the {len(nodes):,} nodes"
    python = call.format(f"readouts={json.dumps(named, ensure_ascii=False)}")
    command = f"--readouts {shlex.quote(','.join(named))}"
    return [f"To watch only {which} that regulate no other: {hint(python, command)}"]
