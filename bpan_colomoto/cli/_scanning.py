"""The flags of the commands that analyse a model under each schedule of a space."""

from __future__ import annotations

import argparse
from argparse import Namespace
from typing import Any

import bpan_colomoto as bpan

from .._errors import ArgumentError
from ..model._level_lists import levels_in
from ..network._network import model_of
from ._lists import names_in
from ._options import add_analysis, add_readouts, add_space, add_speeds, add_start
from ._reading import initial_in, model_in, readouts_in, space_in, speeds_in

OUTCOMES = ("new-phenotype", "new-fixed-point", "phenotype", "fate", "no-cycles")


def add_scan(parser: argparse.ArgumentParser, sampled: bool = True) -> None:
    """Add the flags for a model, a space and the cores; and for a sample, if ``sampled``."""
    add_analysis(parser)
    add_space(parser, "limit")
    add_speeds(parser)
    add_readouts(parser)
    add = parser.add_argument
    add("--nodes", metavar="A,B,C", help="vary these nodes only, and leave the others fast")
    add("--jobs", type=int, metavar="N", help="how many cores to use (default: all)")
    if sampled:
        add("--sample", type=int, metavar="K", help="draw K schedules instead of analysing all")
        add("--seed", type=int, default=0, help="the seed of the draws (default: 0)")
        add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
        add("--max-hours", type=float, default=24, help="refuse longer work (default: 24)")


def add_outcome(parser: argparse.ArgumentParser) -> None:
    """Add the arguments that define an outcome."""
    add = parser.add_argument
    purpose = "what to look for; new-phenotype is a change of behaviour (default: new-fixed-point)"
    add("outcome", nargs="?", choices=OUTCOMES, default="new-fixed-point", help=purpose)
    where = "a node's level in the attractor, or * if it oscillates; A=1/2 is either; repeatable"
    add("--where", metavar="NODE=LEVEL", action="append", help=where)
    add("--not", dest="negated", action="store_true", help="look for the absence of the outcome")
    add_start(parser)


def scan_in(arguments: Namespace) -> dict[str, Any]:
    """Return the arguments that sweep, sensitivity and find_schedule share."""
    net = model_in(arguments)
    space = _space(arguments, net)
    names = "jobs", "engine", "sample", "seed", "max_hours"
    options = {name: getattr(arguments, name) for name in names if name in arguments}
    return {"net": net, "space": space, "progress": not arguments.quiet, **options}


def _space(arguments: Namespace, net: bpan.Network) -> bpan.ScheduleSpace | bpan.Speeds:
    """Return ``Speeds`` if slownesses are given or the outcome is a fate; else a family."""
    nodes = net.nodes if arguments.nodes is None else names_in(arguments.nodes, net.nodes)
    speeds = speeds_in(arguments, net)
    bounds = arguments.max_slowed, arguments.max_period, arguments.shape
    family_given = arguments.family != "block-parallel" or any(
        bound is not None for bound in bounds
    )
    if speeds is None and not family_given and getattr(arguments, "outcome", None) == "fate":
        speeds = bpan.Speeds(net)
    if speeds is None:
        return space_in(nodes, arguments)
    if family_given:
        raise ArgumentError(
            "--slowness defines the space, so it takes no --family, --max-slowed, "
            "--max-period or --shape."
        )
    for node in nodes:
        model_of(net).check_node(node, "--nodes")
    return bpan.Speeds(nodes, {node: speeds.slowness[node] for node in nodes})


def outcome_in(arguments: Namespace, net: bpan.Network) -> bpan.Outcome:
    """Return the outcome that the flags define, negated if ``--not`` is given."""
    outcome = _positive_outcome(arguments, net)
    return ~outcome if arguments.negated else outcome


def _positive_outcome(
    arguments: Namespace, net: bpan.Network
) -> bpan.NewFixedPoint | bpan.NewPhenotype | bpan.Phenotype | bpan.NoCycles | bpan.Fate:
    """Check that the flags suit the named outcome, and return that outcome."""
    name = arguments.outcome
    where = levels_in(arguments.where, model_of(net), "--where")
    if arguments.readouts is not None and name != "new-phenotype":
        raise ArgumentError(f"--readouts goes with new-phenotype, not with {name}.")
    if (arguments.start is not None or arguments.as_stored) and name != "fate":
        flag = "--as-stored" if arguments.as_stored else "--from"
        raise ArgumentError(f"{flag} goes with fate, not with {name}.")
    if name == "new-fixed-point":
        return bpan.NewFixedPoint(where or None)
    if bool(where) != (name in ("phenotype", "fate")):
        raise ArgumentError(f"{name} {'takes no' if where else 'needs'} --where.")
    if name == "fate":
        return bpan.Fate(where, initial_in(arguments, net))
    if name == "new-phenotype":
        return bpan.NewPhenotype(readouts_in(arguments, net))
    return bpan.Phenotype(where) if where else bpan.NoCycles()
