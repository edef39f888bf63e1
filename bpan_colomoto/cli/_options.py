"""The flags that several commands share."""

from __future__ import annotations

import argparse

from ..schedules._mode_names import MODE_NAMES

EXAMPLE = "such as '{(a,b),(c,d,e)}'"


def _shape(text: str) -> list[int]:
    try:
        return [int(size) for size in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is not a list of sizes, such as 2,3') from None


def add_model(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help="a file, a URL, or pyboolnet:NAME")
    fixing = "fix nodes, as in A=1,B=0, or apply a mutant stored in the file; repeatable"
    add("--fix", metavar="NODE=LEVEL", action="append", help=fixing)
    add("--cfg", metavar="FILE", action="append", help="a .cfg file for a .bnd model; repeatable")
    naming = "name SBML species by their ids or their names (default: auto)"
    add("--names", choices=["auto", "id", "name"], default="auto", help=naming)
    add("--jump", action="store_true", help="update a multi-valued node straight to its target")
    add("--encoding", help="the file's text encoding, if it is not Unicode or Windows-1252")


def add_format(parser: argparse.ArgumentParser) -> None:
    purpose = "the output format (default: table)"
    parser.add_argument("--format", choices=["table", "csv", "json"], default="table", help=purpose)


def add_analysis(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_format(parser)
    add = parser.add_argument
    add("--plot", metavar="FILE", help="also plot the result to a .png, .svg or .pdf file")
    engines = "exhaustive counts basins, and sat handles large models (default: auto)"
    add("--engine", choices=["auto", "exhaustive", "sat"], default="auto", help=engines)
    add("--quiet", action="store_true", help="show no progress")


def add_space(parser: argparse.ArgumentParser, up_to: str | None) -> None:
    """Add the flags that describe a ScheduleSpace."""
    add = parser.add_argument
    families = ["block-parallel", "block-sequential", "sequential", "both"]
    add(
        "--family",
        choices=families,
        default=families[0],
        help=f"the kind of schedule (default: {families[0]})",
    )
    classes = (
        "take one schedule of each class with the same substeps (step), or with the same substeps "
        f"up to rotation (limit); default: {up_to or 'every schedule'}"
    )
    add("--up-to", choices=["step", "limit"], default=up_to, help=classes)
    add("--max-slowed", type=int, metavar="N", help="allow at most N slowed nodes")
    add("--max-period", type=int, metavar="N", help="allow at most N substeps in a step")
    add(
        "--shape",
        type=_shape,
        action="append",
        help="allow only these o-block sizes, as in 2,3; repeatable",
    )


def add_limits(parser: argparse.ArgumentParser, timeout: float | None) -> None:
    parser.add_argument("--limit", type=int, metavar="N", help="stop after N attractors")
    default = f" for each mode (default: {timeout})" if timeout else ""
    parser.add_argument(
        "--timeout", type=float, default=timeout, help=f"the time limit in seconds{default}"
    )


def add_against(parser: argparse.ArgumentParser, default: str) -> None:
    modes = f"{', '.join(MODE_NAMES)}, 'priority a:b/c', or the name of stored priority classes"
    purpose = f"an update mode to compare with: {modes}; repeatable (default: {default})"
    parser.add_argument("--against", metavar="MODE", action="append", help=purpose)


def add_readouts(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--readouts",
        metavar="A,B,C",
        action="append",
        help="the nodes that define a phenotype; repeatable",
    )


def add_start(parser: argparse.ArgumentParser) -> None:
    start = (
        "the initial state, as in A=1,B=0:2,...=0 (B at any level from 0 to 2, all other nodes at "
        "0), or a state stored in the file; a node left out may have any level; repeatable"
    )
    flags = "--from", "--initial"
    parser.add_argument(*flags, dest="start", metavar="NODE=LEVEL", action="append", help=start)
    stored = "use the initial state, read-outs and speeds in the model file, unless flags give them"
    parser.add_argument("--as-stored", action="store_true", help=stored)


def add_speeds(parser: argparse.ArgumentParser) -> None:
    speeds = (
        "the allowed slownesses of nodes, as in A,B=4:6 or C=1,3, or of all other nodes, as in "
        "1:3; a node of slowness k is updated once in k substeps; repeatable"
    )
    parser.add_argument("--slowness", metavar="[NODES=]CHOICES", action="append", help=speeds)
