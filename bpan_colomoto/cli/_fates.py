"""``bpan fates``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import bpan_colomoto as bpan

from ..schedules._mode_names import SYNCHRONOUS
from ._options import add_against
from ._output import show
from ._reading import executor_in
from ._running import TextAndPlot, add_runs, runs_in, with_plain_witnesses

NAME, PURPOSE = "fates", "find where a start ends under every timing, with proofs"


def add_arguments(parser: ArgumentParser) -> None:
    add_runs(parser, "100,000")
    add_against(parser, SYNCHRONOUS)
    tables = parser.add_mutually_exclusive_group().add_argument
    tables("--verdicts", action="store_true", help="in CSV, write a row per read-out")
    tables("--timecourse", action="store_true", help="write, and draw, the time course")


def run(arguments: Namespace) -> None:
    """Show the fates, or the time course in their place."""
    question = runs_in(arguments)
    with executor_in(arguments) as executor:
        result = bpan.fates(
            **question, against=arguments.against or [SYNCHRONOUS], executor=executor
        )
    facts = {"sampled": not result.exact}
    if arguments.timecourse:
        course = result.timecourse(progress=not arguments.quiet)
        shown = TextAndPlot(course.round(4).to_string(), result.plot_timecourse)
        show(
            shown,
            arguments,
            facts if arguments.format == "json" else {},
            {"timecourse": lambda: course},
        )
        return
    tables = {
        "fates": result.to_frame,
        "verdicts": lambda: with_plain_witnesses(result.verdicts(), arguments),
    }
    show(result, arguments, facts, tables, arguments.verdicts)
