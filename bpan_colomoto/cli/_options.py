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
    fixing = "fix nodes, as in A=1,B=0, or apply a mutant that the file stores; repeatable"
    add("--fix", metavar="NODE=LEVEL", action="append", help=fixing)
    add("--cfg", metavar="FILE", action="append", help="a .cfg file for a .bnd model; repeatable")
    add("--names", choices=["auto", "id", "name"], default="auto", help="what SBML species go by")
    add("--jump", action="store_true", help="multi-valued nodes jump to their targets")
    add("--encoding", help="the file's encoding, if neither Unicode nor Windows-1252")


def add_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", choices=["table", "csv", "json"], default="table")


def add_analysis(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_format(parser)
    add = parser.add_argument
    add("--plot", metavar="FILE", help="also draw the result, as .png, .svg or .pdf")
    add("--engine", choices=["auto", "exhaustive", "sat"], default="auto")
    add("--quiet", action="store_true", help="show no progress")


def add_space(parser: argparse.ArgumentParser, up_to: str | None) -> None:
    add = parser.add_argument
    families = ["block-parallel", "block-sequential", "sequential", "both"]
    add("--family", choices=families, default=families[0])
    add("--up-to", choices=["step", "limit"], default=up_to, help="take one schedule of each class")
    add("--max-slowed", type=int, metavar="N", help="the most nodes in o-blocks longer than one")
    add("--max-period", type=int, metavar="N", help="the most substeps")
    add("--shape", type=_shape, action="append", help="o-block sizes, such as 2,3; repeatable")


def add_limits(parser: argparse.ArgumentParser, timeout: float | None) -> None:
    parser.add_argument("--limit", type=int, metavar="N", help="stop after N attractors")
    default = f" for each mode (default: {timeout})" if timeout else ""
    parser.add_argument("--timeout", type=float, default=timeout, help=f"the most seconds{default}")


def add_against(parser: argparse.ArgumentParser, default: str) -> None:
    modes = f"{', '.join(MODE_NAMES)}, 'priority a:b/c', or the name of stored priority classes"
    purpose = f"{modes}; repeatable (default: {default})"
    parser.add_argument("--against", metavar="MODE", action="append", help=purpose)


def add_readouts(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--readouts", metavar="A,B,C", action="append", help="the nodes to watch")


def add_start(parser: argparse.ArgumentParser) -> None:
    start = (
        "the start, as in A=1,B=0:2,...=0 (B at any of 0 to 2, the rest at 0), or a state that "
        "the file stores; a node left out starts at any level; repeatable"
    )
    flags = "--from", "--initial"
    parser.add_argument(*flags, dest="start", metavar="NODE=LEVEL", action="append", help=start)
    stored = "take the start, the read-outs and the speeds that no flag gives from the model's file"
    parser.add_argument("--as-stored", action="store_true", help=stored)


def add_speeds(parser: argparse.ArgumentParser) -> None:
    speeds = (
        "the slownesses that nodes may have, as in A,B=4:6 or C=1,3; with no node, as in 1:3, "
        "those of the rest; repeatable"
    )
    parser.add_argument("--slowness", metavar="[NODES=]CHOICES", action="append", help=speeds)
