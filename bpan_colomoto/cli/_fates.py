"""``bpan fates``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial

import bpan_colomoto as bpan

from ..schedules._mode_names import SYNCHRONOUS
from ._options import add_against
from ._output import show, until_interrupted
from ._reading import executor_in, start_mpbn
from ._running import TextAndPlot, add_runs, runs_in, with_plain_witnesses

NAME = "fates"
PURPOSE = "find the fates of an initial state, and whether they depend on timing"


def add_arguments(parser: ArgumentParser) -> None:
    add_runs(parser, "100,000")
    add_against(parser, SYNCHRONOUS)
    tables = parser.add_mutually_exclusive_group().add_argument
    tables("--verdicts", action="store_true", help="in CSV, write each read-out's verdict")
    tables("--timecourse", action="store_true", help="give the mean level at each substep instead")
    across = "give the shares with nodes up to 1, 2, 3, 6 and 10 times slower instead"
    tables("--across-speeds", action="store_true", help=across)


def run(arguments: Namespace) -> None:
    start_mpbn()  # the most-permissive mode is needed to mark the artefacts
    question = runs_in(arguments)
    against = arguments.against or [SYNCHRONOUS]
    with executor_in(arguments) as executor:
        work = partial(bpan.fates, **question, against=against, executor=executor)
        until_interrupted(arguments, work, partial(_deliver, arguments))


def _deliver(arguments: Namespace, result: bpan.Fates) -> None:
    """Show the fates, or the table that a flag asks for instead."""
    facts = {"sampled": not result.exact, "complete": result.complete}
    if arguments.timecourse and result.complete:
        name = "timecourse"
        frame = result.timecourse(progress=not arguments.quiet)
        shown = TextAndPlot(frame.round(4).to_string(), result.plot_timecourse)
    elif arguments.across_speeds and result.complete:
        name = "across_speeds"
        frame = result.across_speeds()
        facts["sampled"] = not frame.attrs["exact"]
        title = "The share of each fate, with nodes up to 1, 2, 3, 6 and 10 times slower"
        if facts["sampled"]:
            title += " (sampled)"
        text = f"{title}:\n{frame.round(4).to_string()}"
        shown = TextAndPlot(text, result.plot_across_speeds)
    else:
        tables = {
            "fates": result.to_frame,
            "verdicts": lambda: with_plain_witnesses(result.verdicts(), arguments),
        }
        show(result, arguments, facts, tables, arguments.verdicts)
        return
    show(shown, arguments, facts if arguments.format == "json" else {}, {name: lambda: frame})
