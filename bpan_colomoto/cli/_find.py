"""``bpan find``."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

import bpan_colomoto as bpan

from ..display._machine_text import write_csv, write_json
from ._output import say, show
from ._scanning import add_outcome, add_scan, outcome_in, scan_in

if TYPE_CHECKING:
    import pandas

NAME, PURPOSE = "find", "find the simplest schedule with an outcome"


def add_arguments(parser: ArgumentParser) -> None:
    add_scan(parser, sampled=False)
    add_outcome(parser)
    parser.add_argument("--timeout", type=float, help="the time limit in seconds")


def run(arguments: Namespace) -> None:
    """Show the witness, or say in the chosen format that there is none."""
    scan = scan_in(arguments)
    outcome = outcome_in(arguments, scan["net"])
    witness = bpan.find_schedule(**scan, outcome=outcome, timeout=arguments.timeout)
    if witness is not None:
        facts: dict[str, Any] = {"schedule": witness.schedule, "phenotype": witness.attractor}
        if arguments.format == "json":
            facts["new_phenotype"] = witness.new_phenotype
            if witness.start is not None:
                facts["start"] = witness.start
        if arguments.format == "csv":
            row = [
                str(witness.schedule),
                witness.schedule.period,
                *(witness.attractor or {}).values(),
            ]
            header = ["schedule", "period", *(witness.attractor or {})]
            show(witness, arguments, facts, {"witness": lambda: _frame(header, row)})
        else:
            show(witness, arguments, facts, {"moves": witness.to_frame})
        return
    if arguments.format == "table":
        print(f"No schedule of the space gives {outcome}. That is proved.")
    elif arguments.format == "json":
        nothing = dict.fromkeys(["schedule", "phenotype", "new_phenotype"])
        write_json({**nothing, "moves": []}, sys.stdout)
    else:
        write_csv([["schedule", "period"]], sys.stdout)
    if arguments.plot is not None:
        say(f"There is nothing to draw, so {arguments.plot} was not written.")


def _frame(header: list[str], row: list[Any]) -> pandas.DataFrame:
    import pandas

    return pandas.DataFrame([row], columns=header)
