"""Conversion of parsed flags to the arguments of the package's functions."""

from __future__ import annotations

from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import bpan_colomoto as bpan

from .._errors import ArgumentError, warn
from .._support._words import listed
from ..model._level_lists import levels_in, mutation_in
from ..model._starts import overruled_note, starts_of
from ..network._network import model_of
from ._lists import names_in, slowness_in
from ._output import say


def model_in(arguments: Namespace) -> bpan.Network:
    """Load the model, and apply the stored mutants and the levels of ``--fix``."""
    stepwise = False if arguments.jump else None
    net = bpan.load(
        arguments.model, arguments.names, stepwise, arguments.encoding, cfg=arguments.cfg
    )
    stored = net.perturbations
    texts = []
    for text in arguments.fix or ():
        if text in stored:
            net = net.fix(text)
        else:
            texts.append(text)
    return net.fix(mutation_in(texts, model_of(net), "--fix"))


def readouts_in(arguments: Namespace, net: bpan.Network) -> list[str] | None:
    if arguments.readouts is None:
        return [*net.outputs] if _as_stored(arguments) and net.outputs else None
    return [name for text in arguments.readouts for name in names_in(text, net.nodes)]


def _as_stored(arguments: Namespace) -> bool:
    return getattr(arguments, "as_stored", False)


def initial_in(arguments: Namespace, net: bpan.Network) -> dict[Any, Any] | None:
    """Return the initial states. With --as-stored, the given levels override the file's."""
    model = model_of(net)
    texts = arguments.start
    if _as_stored(arguments) and model.initial_states.keys().isdisjoint(texts or ()):
        if (name := model.main_state) is not None:
            texts = [name, *(texts or ())]
        elif model.initial_states and not texts:
            names = listed(f'"{name}"' for name in model.initial_states)
            raise ArgumentError(f"--as-stored: the file stores {names}. Name one with --from.")
        elif not model.outputs and not model.distinct_rates:
            warn("--as-stored: the file stores no initial state, no outputs and no rates.")
    start = start_in(texts, net)
    if arguments.format != "table":  # a table already has this note
        for note in overruled_note(starts_of(model, start)):
            say(note)
    return start


def start_in(
    texts: list[str] | None, net: bpan.Network, flag: str = "--from"
) -> dict[Any, Any] | None:
    """Merge the stored states that ``texts`` names, and override them with its levels."""
    if texts is None:
        return None
    model = model_of(net)
    stored = model.initial_states
    start: dict[Any, Any] = {}
    for text in texts:
        start.update(stored.get(text, {}))
    start |= levels_in([text for text in texts if text not in stored], model, flag, stored)
    starts_of(model, start, flag)  # checks the names and the levels
    return start


def speeds_in(arguments: Namespace, net: bpan.Network) -> bpan.Speeds | None:
    """Return the speeds of ``--slowness`` or ``--as-stored``, or None for the default."""
    if arguments.slowness is None:
        stored = _as_stored(arguments) and model_of(net).distinct_rates
        return bpan.Speeds.from_rates(net) if stored else None
    groups = [group for text in arguments.slowness for group in slowness_in(text, net.nodes)]
    named: dict[Any, list[int]] = {}
    for nodes, choices in groups:
        if named.setdefault(nodes, choices) != choices:
            raise ArgumentError(
                f"--slowness gives {listed(nodes) or 'the other nodes'} two choices."
            )
    default = named.pop((), [1, 2, 3])
    return bpan.Speeds(net, named, default)


def space_in(nodes: Any, arguments: Namespace) -> bpan.ScheduleSpace:
    return bpan.ScheduleSpace(
        nodes,
        arguments.family,
        arguments.up_to,
        max_period=arguments.max_period,
        max_slowed=arguments.max_slowed,
        shapes=arguments.shape,
    )


def executor_in(arguments: Namespace) -> AbstractContextManager[Any]:
    from ..adapters.tools._dask import cluster_executor

    return nullcontext() if arguments.scheduler is None else cluster_executor(arguments.scheduler)


def start_mpbn() -> None:
    """Start mpbn's worker, so that it loads while the model is read."""
    from .._support._workers import warm_up

    warm_up("mpbn")
