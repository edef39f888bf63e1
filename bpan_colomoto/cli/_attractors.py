"""``bpan attractors``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import bpan_colomoto as bpan

from ..model._readouts import checked_readouts
from ..network._network import model_of
from ._options import EXAMPLE, add_analysis, add_limits, add_readouts, add_start
from ._output import show, until_interrupted
from ._reading import initial_in, model_in, readouts_in

NAME = "attractors"
PURPOSE = "find the attractors under one schedule"


def add_arguments(parser: ArgumentParser) -> None:
    add_analysis(parser)
    parser.add_argument(
        "schedule", metavar="SCHEDULE", nargs="?", default="synchronous", help=EXAMPLE
    )
    add_readouts(parser)
    add_start(parser)
    add_limits(parser, None)


def run(arguments: Namespace) -> None:
    """Find the attractors, and show them. The read-outs are checked before the search."""
    from ..analysis.dynamics._merging import MergedAttractors

    net = model_in(arguments)
    readouts = readouts_in(arguments, net)
    if readouts is not None:
        checked_readouts(model_of(net), readouts)
    dynamics = bpan.Dynamics(net, arguments.schedule, arguments.engine)
    limits = initial_in(arguments, net), arguments.limit, arguments.timeout

    def deliver(found: bpan.Attractors) -> None:
        result = found if readouts is None else MergedAttractors(found, readouts)
        facts = {"schedule": found.schedule, "complete": found.complete}
        show(result, arguments, facts, {"attractors": result.to_frame})

    until_interrupted(
        arguments, lambda: dynamics.attractors(*limits, progress=not arguments.quiet), deliver
    )
