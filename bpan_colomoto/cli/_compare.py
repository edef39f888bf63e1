"""``bpan compare``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial

import bpan_colomoto as bpan

from ._options import EXAMPLE, add_against, add_analysis, add_limits, add_readouts, add_start
from ._output import show, until_interrupted
from ._reading import initial_in, model_in, readouts_in, start_mpbn

NAME = "compare"
PURPOSE = "compare schedules with the usual update modes"


def add_arguments(parser: ArgumentParser) -> None:
    add_analysis(parser)
    modes = f"{EXAMPLE}, or any mode that --against takes"
    parser.add_argument("schedules", metavar="SCHEDULE", nargs="*", help=modes)
    add_against(parser, "synchronous, asynchronous and most-permissive")
    add_readouts(parser)
    add_start(parser)
    details = "also list the attractors, the trap spaces and the shift of basins"
    parser.add_argument("--details", action="store_true", help=details)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--phenotypes", action="store_true", help="in CSV, write a row per phenotype")
    add("--summary", action="store_true", help="in CSV, write a row per mode")
    add_limits(parser, 120)


def run(arguments: Namespace) -> None:
    """Compare the modes, and show the result."""
    start_mpbn()
    modes = {"against": arguments.against} if arguments.against else {}
    net = model_in(arguments)
    work = partial(
        bpan.compare,
        net,
        arguments.schedules,
        **modes,
        readouts=readouts_in(arguments, net),
        reachable_from=initial_in(arguments, net),
        timeout=arguments.timeout,
        limit=arguments.limit,
        engine=arguments.engine,
        progress=not arguments.quiet,
    )
    until_interrupted(arguments, work, partial(_deliver, arguments))


def _deliver(arguments: Namespace, result: bpan.Comparison) -> None:
    facts = {"complete": all(found.complete for found in result.attractors.values())}
    tables = {
        "phenotypes": result.phenotypes,
        "attractors": result.to_frame,
        "summary": result.summary,
    }
    if arguments.format == "csv" and not arguments.phenotypes:
        del tables["phenotypes"]
    if arguments.details:
        result = result.details()
    show(result, arguments, facts, tables, arguments.summary)
