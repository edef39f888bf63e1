"""``bpan sensitivity``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import bpan_colomoto as bpan

from ._output import show
from ._reading import executor_in
from ._scanning import add_outcome, add_scan, outcome_in, scan_in

NAME = "sensitivity"
PURPOSE = "find which nodes' speeds decide an outcome"


def add_arguments(parser: ArgumentParser) -> None:
    add_scan(parser)
    add_outcome(parser)
    parser.add_argument("--pairs", action="store_true", help="in CSV, write the pairs of nodes")


def run(arguments: Namespace) -> None:
    scan = scan_in(arguments)
    outcome = outcome_in(arguments, scan["net"])
    with executor_in(arguments) as executor:
        result = bpan.sensitivity(**scan, outcome=outcome, executor=executor)
    facts = {"sampled": result.sampled, "share": result.share, "baseline": result.baseline}
    tables = {"nodes": result.to_frame, "pairs": result.pairs}
    show(result, arguments, facts, tables, arguments.pairs)
