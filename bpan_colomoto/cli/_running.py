"""The flags of the commands that simulate from initial states."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from .._errors import ArgumentError
from ._options import EXAMPLE, add_format, add_model, add_readouts, add_speeds, add_start
from ._reading import initial_in, model_in, readouts_in, speeds_in

if TYPE_CHECKING:
    import pandas


def add_runs(parser: ArgumentParser, usual_draws: str) -> None:
    """Add the flags for the model, the initial states, the schedules and the workers."""
    add_model(parser)
    add_start(parser)
    add_readouts(parser)
    add_speeds(parser)
    add = parser.add_argument
    add(
        "--schedule",
        action="append",
        help=f"use this schedule instead of slownesses, {EXAMPLE}; repeatable",
    )
    draws = f"sample K runs (default: all runs if they are few, otherwise {usual_draws})"
    add("--sample", type=int, metavar="K", help=draws)
    add_work(parser, 10, "the proofs")


def add_work(parser: ArgumentParser, seconds: int, limited: str) -> None:
    add_format(parser)
    add = parser.add_argument
    add("--plot", metavar="FILE", help="also plot the result to a .png, .svg or .pdf file")
    add("--seed", type=int, default=0, help="the seed of the random sample (default: 0)")
    timeout = f"the time limit in seconds for {limited} (default: {seconds})"
    add("--timeout", type=float, default=seconds, help=timeout)
    add("--jobs", type=int, metavar="N", help="the number of cores to use (default: all)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--quiet", action="store_true", help="show no progress")


def runs_in(arguments: Namespace) -> dict[str, Any]:
    """Return the arguments that fates and screen share."""
    net = model_in(arguments)
    if arguments.schedule and arguments.slowness:
        raise ArgumentError("Give --schedule or --slowness, not both.")
    return {
        "net": net,
        "initial": initial_in(arguments, net),
        "readouts": readouts_in(arguments, net),
        "space": arguments.schedule or speeds_in(arguments, net),
        "progress": not arguments.quiet,
        **{name: getattr(arguments, name) for name in ("sample", "seed", "timeout", "jobs")},
    }


def with_plain_witnesses(frame: pandas.DataFrame, arguments: Namespace) -> pandas.DataFrame:
    """Convert witnesses to objects for JSON. In CSV, a witness is written as its sentence."""
    if arguments.format != "json":
        return frame

    def plain(witness: Any) -> dict[str, Any] | None:
        if witness is None:
            return None
        return {"start": witness.start, "schedules": witness.schedules, "values": witness.values}

    return frame.assign(
        witness=[*map(plain, frame["witness"])], beyond=[*map(plain, frame["beyond"])]
    )


class TextAndPlot(NamedTuple):
    """A text and a plot, for a plain DataFrame that is shown like a result."""

    text: str
    plot: Callable[[], Any]

    def __str__(self) -> str:
        return self.text
