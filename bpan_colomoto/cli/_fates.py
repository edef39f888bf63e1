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

NAME, PURPOSE = "fates", "find where a start ends under every timing, with proofs"


def add_arguments(parser: ArgumentParser) -> None:
    add_runs(parser, "100,000")
    add_against(parser, SYNCHRONOUS)
    tables = parser.add_mutually_exclusive_group().add_argument
    tables("--verdicts", action="store_true", help="in CSV, write a row per read-out")
    tables("--timecourse", action="store_true", help="write, and draw, the time course")
    across = "write, and draw, the shares with nodes up to 1, 2, 3, 6 and 10 times slower"
    tables("--across-speeds", action="store_true", help=across)


def run(arguments: Namespace) -> None:
    start_mpbn()  # which tells the lock-step fates
    question = runs_in(arguments)
    against = arguments.against or [SYNCHRONOUS]
    with executor_in(arguments) as executor:
        work = partial(bpan.fates, **question, against=against, executor=executor)
        until_interrupted(arguments, work, partial(_deliver, arguments))


def _deliver(arguments: Namespace, result: bpan.Fates) -> None:
    """Show the fates, or in their place a table that takes further runs."""
    facts = {"sampled": not result.exact, "complete": result.complete}
    if arguments.timecourse and result.complete:
        name, frame = "timecourse", result.timecourse(progress=not arguments.quiet)
        shown = TextAndPlot(frame.round(4).to_string(), result.plot_timecourse)
    elif arguments.across_speeds and result.complete:
        name, frame = "across_speeds", result.across_speeds()
        facts["sampled"] = not frame.attrs["exact"]
        title = "The share of each fate, with nodes up to so many times slower"
        text = f"{title}{' (sampled)' * facts['sampled']}:\n{frame.round(4).to_string()}"
        shown = TextAndPlot(text, result.plot_across_speeds)
    else:
        tables = {
            "fates": result.to_frame,
            "verdicts": lambda: with_plain_witnesses(result.verdicts(), arguments),
        }
        show(result, arguments, facts, tables, arguments.verdicts)
        return
    show(shown, arguments, facts if arguments.format == "json" else {}, {name: lambda: frame})
