"""``bpan schedules``."""

from __future__ import annotations

import itertools
import os
import sys
from argparse import ArgumentParser, Namespace

import bpan_colomoto as bpan

from .._errors import LimitError, whole_number
from .._support._files import as_path
from .._support._words import shortened
from ..display._machine_text import write_csv, write_json_list
from ..model._model import MAX_NODES
from ._lists import names_in
from ._options import add_format, add_space
from ._reading import space_in

NAME = "schedules"
PURPOSE = "count, list or sample schedules"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("action", choices=["count", "list", "sample"], help="what to print")
    parser.add_argument(
        "nodes", metavar="NODES", help="a number of nodes, names such as a,b,c, or a model"
    )
    add_space(parser, None)
    add_format(parser)
    parser.add_argument("-k", "--size", type=int, default=10, help="the sample size (default: 10)")
    parser.add_argument("--seed", type=int, default=0, help="the seed of the sample (default: 0)")


def _nodes_in(text: str) -> int | list[str] | bpan.Network:
    if text.isdecimal():
        if float(text) > MAX_NODES:
            raise LimitError(f"NODES is {shortened(text)}, and the limit is {MAX_NODES:,}.")
        return int(text)
    is_file = os.path.isfile(as_path(text))  # noqa: PTH113, as Path's own raises on a long name
    if "," in text and "://" not in text and not is_file:
        return names_in(text)
    return bpan.load(text)


def run(arguments: Namespace) -> None:
    """Write the members one by one, since they may not fit in memory."""
    space = space_in(_nodes_in(arguments.nodes), arguments)
    if arguments.action == "count":
        sys.set_int_max_str_digits(0)
        forms = {"table": "{}", "csv": "count\n{}", "json": '{{"count": {}}}'}
        print(forms[arguments.format].format(space.count))
        return
    if arguments.action == "list":
        members = iter(space)
    else:
        members = iter(space.sample(whole_number("-k", arguments.size), arguments.seed))
    if arguments.format == "table":
        sys.stdout.writelines(f"{mu}\n" for mu in members)
    elif arguments.format == "csv":
        rows = ((str(mu), mu.period, space.weight(mu)) for mu in members)
        write_csv(itertools.chain([("schedule", "period", "weight")], rows), sys.stdout)
    else:
        write_json_list(map(str, members), sys.stdout)
