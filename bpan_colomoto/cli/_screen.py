"""``bpan screen``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

import bpan_colomoto as bpan

from .._errors import ArgumentError
from ..model._readouts import readouts_or_sinks
from ..network._network import model_of
from ._lists import levels_in
from ._output import show
from ._reading import executor_in, start_in
from ._running import TextAndPlot, add_runs, runs_in, with_plain_witnesses

NAME, PURPOSE = "screen", "find the fates of mutants under every timing"


def add_arguments(parser: ArgumentParser) -> None:
    add_runs(parser, "2,000 for each mutant")
    add = parser.add_argument
    kinds = "1 for single mutants (the default), 2 for their pairs too, or all that the file stores"
    add("--mutants", choices=["1", "2", "stored"], help=kinds)
    one = "one mutant, as in A=0,B=1, or a name that the file stores; repeatable"
    add("--mutant", metavar="NODE=LEVEL", action="append", help=one)
    condition = "levels laid over --from, as in TNF=1, or a state that the file stores; repeatable"
    add("--condition", metavar="NODE=LEVEL", action="append", help=condition)
    where = "list and prove the mutants that give this fate, as in Death=1; * is an oscillation"
    add("--where", metavar="NODE=LEVEL", action="append", help=where)


def _mutants(arguments: Namespace, net: bpan.Network) -> Any:
    if arguments.mutant is None and arguments.mutants != "stored":
        return int(arguments.mutants or 1)
    if arguments.mutants in ("1", "2"):
        raise ArgumentError(f"Give --mutants {arguments.mutants} or --mutant, not both.")
    stored = net.perturbations
    if arguments.mutants and not stored:
        raise ArgumentError(f"--mutants stored: {arguments.model} stores no mutant.")
    texts = [*(stored if arguments.mutants else ()), *(arguments.mutant or ())]
    return {
        text: text if text in stored else levels_in([text], net, "--mutant", stored)
        for text in texts
    }


def run(arguments: Namespace) -> None:
    """Screen, and with --where go on to the interventions."""
    question = runs_in(arguments)
    net = question["net"]
    conditions = {text: start_in([text], net, "--condition") for text in arguments.condition or ()}
    where = levels_in(arguments.where, net, "--where")
    if where:
        from ..analysis.spaces._reduced_model import checked_where

        watched = [*readouts_or_sinks(model_of(net), question["readouts"])]
        question["readouts"] = [*dict.fromkeys([*watched, *where])]
        checked_where(model_of(net), where, question["readouts"])
    with executor_in(arguments) as executor:
        result = bpan.screen(
            **question,
            mutants=_mutants(arguments, net),
            conditions=conditions or None,
            executor=executor,
        )
    facts = {"sampled": not result.exact}
    if not where:
        show(result, arguments, facts, {"fates": result.to_frame})
        return
    found = result.interventions(where)
    tables = {
        "interventions": lambda: with_plain_witnesses(found, arguments),
        "fates": result.to_frame,
    }
    show(TextAndPlot(str(found), result.plot), arguments, facts, tables)
