"""``bpan sweep``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import bpan_colomoto as bpan

from ._output import show
from ._reading import executor_in, readouts_in
from ._scanning import add_scan, scan_in

NAME = "sweep"
PURPOSE = "count the share of schedules that has each phenotype"


def add_arguments(parser: ArgumentParser) -> None:
    add_scan(parser)
    parser.add_argument(
        "--checkpoint", metavar="FILE", help="save the work here, and resume from it"
    )
    parser.add_argument("--save", metavar="FILE", help="save the landscape as JSON")
    parser.add_argument("--phenotypes", action="store_true", help="in CSV, write the phenotypes")


def run(arguments: Namespace) -> None:
    scan = scan_in(arguments)
    scan |= {"readouts": readouts_in(arguments, scan["net"]), "checkpoint": arguments.checkpoint}
    with executor_in(arguments) as executor:
        result = bpan.sweep(**scan, executor=executor)
    tables = {"spectra": result.to_frame, "phenotypes": result.phenotypes}
    show(result, arguments, {"sampled": result.sampled}, tables, arguments.phenotypes)
