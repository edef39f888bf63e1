"""``bpan robustness``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Any

import bpan_colomoto as bpan

from .._errors import ArgumentError
from ._options import add_format, add_model, add_readouts, add_space, add_speeds
from ._output import show, until_interrupted
from ._reading import model_in, readouts_in, space_in, speeds_in, start_mpbn

NAME = "robustness"
PURPOSE = "find the phenotypes under every schedule, and which ones depend on it"


def add_arguments(parser: ArgumentParser) -> None:
    """Add the flags for the model, for the three kinds of space, and for the search."""
    add_model(parser)
    add_readouts(parser)
    add_speeds(parser)
    add_space(parser, None)
    parser.set_defaults(family=None)
    add_format(parser)
    add = parser.add_argument
    add("--schedule", action="append", help="use only the schedules given this way; repeatable")
    add("--fixed-points", action="store_true", help="list the fixed points, not the phenotypes")
    add("--limit", type=int, default=200, metavar="N", help="list at most N rows (default: 200)")
    add("--timeout", type=float, default=30, help="the time limit in seconds (default: 30)")
    add("--plot", metavar="FILE", help="also plot the phenotypes to a .png, .svg or .pdf file")
    add("--seed", type=int, default=0, help="the seed of the search (default: 0)")
    add("--jobs", type=int, metavar="N", help="the number of cores to use (default: all)")
    add("--quiet", action="store_true", help="show no progress")


def run(arguments: Namespace) -> None:
    """Show the phenotypes or the fixed points; after Ctrl-C, those that were found."""
    if arguments.fixed_points and arguments.plot is not None:
        raise ArgumentError("--plot draws the phenotypes, so it does not go with --fixed-points.")
    if not arguments.fixed_points:
        start_mpbn()  # which tells the artefacts
    net = model_in(arguments)
    space = _space(arguments, net)
    readouts = readouts_in(arguments, net)
    progress = not arguments.quiet
    if arguments.fixed_points:
        work = partial(_fixed_points, net, space, arguments)
        until_interrupted(arguments, work, partial(_show_fixed_points, arguments))
        return
    options = {name: getattr(arguments, name) for name in ("limit", "timeout", "seed", "jobs")}
    search = partial(bpan.robustness, net, readouts, space, progress=progress, **options)
    until_interrupted(arguments, search, partial(_show_phenotypes, arguments))


def _fixed_points(net: bpan.Network, space: Any, arguments: Namespace) -> bpan.FixedPoints:
    """Find the fixed points, without the search for phenotypes that comes first in Python."""
    from ..analysis.dynamics._system import system_of
    from ..analysis.robustness._fixed_points import fixed_points
    from ..network._network import model_of
    from ..schedules._any_space import checked_space

    system = system_of(model_of(net)).settled
    checked = checked_space(space, net.nodes)
    return fixed_points(system, checked, arguments.limit, arguments.timeout, not arguments.quiet)


def _space(arguments: Namespace, net: bpan.Network) -> Any:
    """Return the one space that the flags define, or None for the default."""
    family_flags = [arguments.family, arguments.max_slowed, arguments.max_period, arguments.shape]
    family_given = any(flag is not None for flag in [*family_flags, arguments.up_to])
    if [family_given, bool(arguments.slowness), bool(arguments.schedule)].count(True) > 1:
        raise ArgumentError(
            "Give only one of --slowness, --schedule, and --family with its bounds."
        )
    if family_given:
        arguments.family = arguments.family or "block-parallel"
        return space_in(net.nodes, arguments)
    return arguments.schedule or speeds_in(arguments, net)


def _show_phenotypes(arguments: Namespace, result: bpan.Robustness) -> None:
    facts = {name: getattr(result, name) for name in ("complete", "any_timing", "complete_up_to")}
    show(result, arguments, facts, {"phenotypes": result.to_frame})


def _show_fixed_points(arguments: Namespace, result: bpan.FixedPoints) -> None:
    show(result, arguments, {"complete": result.complete}, {"fixed_points": result.to_frame})
