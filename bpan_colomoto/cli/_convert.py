"""``bpan convert``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import bpan_colomoto as bpan

from .._support._files import check_output
from ._options import add_model
from ._reading import model_in

NAME = "convert"
PURPOSE = "write a model in another format"


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument(
        "output",
        metavar="OUTPUT",
        help="a .sbml, .bnet, .mnet, .aeon or .bnd file; a .bnd also gets a .cfg",
    )
    parser.add_argument("--schedule", help="write this schedule's step as a synchronous model")


def run(arguments: Namespace) -> None:
    from ..adapters._export import checked_suffix

    check_output(arguments.output)
    checked_suffix(arguments.output)
    net = model_in(arguments)
    if arguments.schedule is not None:
        net = bpan.Dynamics(net, arguments.schedule).to_network()
    net.save(arguments.output)
