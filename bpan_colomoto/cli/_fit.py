"""``bpan fit``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

import bpan_colomoto as bpan

from ._options import add_model, add_speeds, add_start
from ._output import say, show, until_interrupted
from ._reading import executor_in, initial_in, model_in, speeds_in
from ._running import add_work

if TYPE_CHECKING:
    import pandas

NAME = "fit"
PURPOSE = "find the schedules that explain some experiments"


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser)
    columns = "a CSV file with the column end, and any of name, start, mutant, via and order"
    parser.add_argument("experiments", metavar="FILE", help=columns)
    add_start(parser)
    add_speeds(parser)
    add_work(parser, 60, "the search")
    parser.add_argument("--speeds", action="store_true", help="in CSV, write a row per node")


def run(arguments: Namespace) -> None:
    net = model_in(arguments)
    question = net, arguments.experiments, initial_in(arguments, net), speeds_in(arguments, net)
    options = arguments.seed, arguments.timeout, arguments.jobs
    with executor_in(arguments) as executor:
        work = partial(bpan.fit, *question, *options, executor, not arguments.quiet)
        until_interrupted(arguments, work, partial(_deliver, arguments))


def _deliver(arguments: Namespace, result: bpan.Fit) -> None:
    names = "verdict", "exact", "complete", "share", "low", "high", "simplest", "conflict"
    facts = {name: getattr(result, name) for name in names}
    facts |= {"unexplained": result.unexplained, "optimal": result.optimal, "best": None}
    if best := result.best:
        facts["best"] = {name: getattr(best, name) for name in names if name != "conflict"}
    tables = {"observations": result.to_frame, "speeds": result.speeds}
    if arguments.format == "csv":
        tables["observations"] = partial(_with_ends_as_text, result)
    if best and best is not result:
        tables["best_speeds"] = best.speeds
    show(result, arguments, facts, tables, arguments.speeds)
    if arguments.format == "csv" and result.complete:  # the table alone lacks the answer
        say(str(result).partition("\n")[0])


def _with_ends_as_text(result: bpan.Fit) -> pandas.DataFrame:
    """Return the observations, with ``ends`` written like the column ``end`` of the input."""
    frame = result.to_frame()
    frame["ends"] = frame["ends"].map(_levels_as_text, na_action="ignore")
    return frame


def _levels_as_text(levels: Mapping[str, object]) -> str:
    return ", ".join(f"{node}={level}" for node, level in levels.items())
