"""``bpan screen``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial
from typing import TYPE_CHECKING, Any

import bpan_colomoto as bpan

from .._errors import ArgumentError
from ..model._level_lists import levels_in, mutation_in
from ..model._readouts import readouts_or_sinks
from ..model._where import checked_where
from ..network._network import model_of
from ._lists import candidates_in
from ._output import show, until_interrupted
from ._reading import executor_in, start_in, start_mpbn
from ._running import TextAndPlot, add_runs, runs_in, with_plain_witnesses

if TYPE_CHECKING:
    import pandas

NAME = "screen"
PURPOSE = "find the fates of mutants, and prove interventions"


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of fates, and those for mutants, conditions and the fate to prove."""
    add_runs(parser, "2,000 for each mutant")
    add = parser.add_argument
    kinds = (
        "1 screens single mutants (the default), 2 adds pairs, and 3 adds triples; "
        "stored screens the mutants that the file stores"
    )
    add("--mutants", choices=["1", "2", "3", "stored"], help=kinds)
    targets = (
        "the nodes that --mutants may change, as in AKT,ERK=0,p53=0/1; a node without a level is "
        "fixed at its lowest and at its highest level; repeatable"
    )
    add("--candidates", metavar="NODE[=LEVELS]", action="append", help=targets)
    mutant = "one mutant, as in A=0,B=1, or a name that the file stores; repeatable"
    add("--mutant", metavar="NODE=LEVEL", action="append", help=mutant)
    condition = "levels that override --from, as in TNF=1, or a stored state; repeatable"
    add("--condition", metavar="NODE=LEVEL", action="append", help=condition)
    where = (
        "list and prove the mutants that give this fate, as in Death=1 or p53=1/2; "
        "the level * means that the node oscillates"
    )
    add("--where", metavar="NODE=LEVEL", action="append", help=where)


def _mutants(arguments: Namespace, net: bpan.Network) -> Any:
    if arguments.mutant is None and arguments.mutants != "stored":
        return int(arguments.mutants or 1)
    if arguments.mutants in ("1", "2", "3"):
        raise ArgumentError(f"Give --mutants {arguments.mutants} or --mutant, not both.")
    stored = net.perturbations
    if arguments.mutants and not stored:
        raise ArgumentError(f"--mutants stored: {arguments.model} stores no mutant.")
    texts = [*(stored if arguments.mutants else ()), *(arguments.mutant or ())]
    return {
        text: text if text in stored else mutation_in([text], model_of(net), "--mutant")
        for text in texts
    }


def run(arguments: Namespace) -> None:
    """Screen, and with --where go on to the interventions."""
    if arguments.format == "table" and not arguments.where:
        start_mpbn()  # which finds the artefacts of deterministic updating
    question = runs_in(arguments)
    net = question["net"]
    conditions = {text: start_in([text], net, "--condition") for text in arguments.condition or ()}
    where = levels_in(arguments.where, model_of(net), "--where")
    if where:
        watched = [*readouts_or_sinks(model_of(net), question["readouts"])]
        question["readouts"] = [*dict.fromkeys([*watched, *where])]
        checked_where(model_of(net), where, question["readouts"])
    question["mutants"] = _mutants(arguments, net)
    question["conditions"] = conditions or None
    question["candidates"] = candidates_in(arguments.candidates, model_of(net))
    with executor_in(arguments) as executor:
        work = partial(bpan.screen, **question, executor=executor)
        until_interrupted(arguments, work, partial(_deliver, arguments, where))


def _deliver(arguments: Namespace, where: dict[str, Any], result: bpan.Screen) -> None:
    facts = {"sampled": not result.exact, "complete": result.complete}

    def show_interventions(found: pandas.DataFrame) -> None:
        plain = partial(with_plain_witnesses, found, arguments)
        tables: dict[str, Any] = {"interventions": plain, "fates": result.to_frame}
        show(TextAndPlot(str(found), result.plot), arguments, facts | found.attrs, tables)

    if where:  # after Ctrl-C, only what needs no solver is decided
        work = partial(result.interventions, where, timeout=None if result.complete else 0)
        until_interrupted(arguments, work, show_interventions)
    else:
        show(result, arguments, facts, {"fates": result.to_frame})
