"""Checking a proof against a few drawn runs, so that a fault in its making does not go unseen.

The runs are simulated on the whole model. They share no code with the reduction, percolation, the
runs engine or the prover.
"""

from __future__ import annotations

import math
import random
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from ..._errors import unconfirmed
from ..._support._monitor import Monitor
from ...engines.runs._properties import Ending
from ...model._where import Where, matches_where
from ...schedules._checked_space import CheckedSpace
from ...schedules._schedule import update_times_of
from ..spaces._reduced_model import ReducedModel, Run
from ._proofs import NamedRunProperty

#: A larger model gets fewer runs, so that the check stays a small part of a quick question.
_MIN_RUNS = 3
_MAX_RUNS = 8
_RUNS_BY_NODES = 120
#: A run that closes no cycle within so many substeps checks nothing.
_MAX_SUBSTEPS = 5_000
#: A few runs cannot show that none of more initial states than this has a fate.
_MAX_STARTS = 64


class CrossCheck:
    """A few runs of one model under a space, which every proof about that model must agree with."""

    def __init__(self, space: CheckedSpace, reduced: ReducedModel, n_runs: int = _MAX_RUNS) -> None:
        """Of ``reduced``, only the whole model, the initial states and the read-outs are used."""
        self._space = space
        self._reduced = reduced
        self._n_runs = min(n_runs, max(_MIN_RUNS, _RUNS_BY_NODES // len(reduced.model.nodes)))
        self._ends: dict[tuple[int, bool], Mapping[str, Any] | None] = {}

    @cached_property
    def runs(self) -> list[Run]:
        generator = random.Random(0)
        several = {node: levels for node, levels in self._reduced.starts.items() if levels[1:]}
        runs = []
        for schedule in self._space.sample(self._n_runs):
            start = {node: generator.choice(levels) for node, levels in several.items()}
            runs.append(Run(start, schedule))
        return runs

    @cached_property
    def _upstream(self) -> list[str]:
        """The read-outs, and the nodes that their rules lead back to, up to the pinned nodes."""
        system = self._reduced.system
        machine = system.machine
        owners = {bit: node for node, word in zip(system.net.nodes, machine.words) for bit in word}
        nodes = list(self._reduced.readouts)
        seen = set(nodes)
        for node in nodes:  # the list grows
            word = () if node in self._reduced.pinned else machine.words[system.index[node]]
            regulators = {owners[other] for bit in word for other in machine.regulators[bit]}
            nodes += regulators - seen
            seen |= regulators
        return nodes

    def _simulated(self, run: Run) -> Mapping[str, Any] | None:
        """Return the phenotype that a run ends with; None if it closes no cycle soon."""
        system = self._reduced.system
        update_times = update_times_of(self._reduced.completed(run.schedule))
        period = math.lcm(*(update_times[n][0] for n in self._upstream if n in update_times))
        mask = sum(system.machine.masks[system.index[node]] for node in self._upstream)
        simulator, start = self._reduced.whole_run(run)
        steps = {start & mask: 0}
        for state in simulator.trace(start, period, _MAX_SUBSTEPS // period, Monitor()):
            if state & mask in steps:
                lap = period * (len(steps) - steps[state & mask])
                moved = 0
                for later in simulator.trace(state, 1, lap, Monitor()):
                    moved |= later ^ state
                return system.phenotype(state, moved)
            steps[state & mask] = len(steps)
        return None

    def _end(self, number: int, of_baseline: bool = False) -> Mapping[str, Any] | None:
        """Return the end of a drawn run, or of the baseline from the same initial state."""
        if (number, of_baseline) not in self._ends:
            start, schedule = self.runs[number]
            run = Run(start, self._space.baseline if of_baseline else schedule)
            self._ends[number, of_baseline] = self._simulated(run)
        return self._ends[number, of_baseline]

    def ends(self) -> list[Mapping[str, Any]]:
        """Return the phenotypes of the runs that close a cycle soon."""
        return [end for end in map(self._end, range(len(self.runs))) if end is not None]

    def refutes(self, named: NamedRunProperty, number: int) -> bool:
        """Tell whether one of the runs is seen to lack a property."""
        end = self._end(number)
        if end is None:
            return False
        if named.kind is not Ending.AS_BASELINE:
            return matches_where(end, named.where) != (named.kind is Ending.WITH)
        usual = self._end(number, of_baseline=True)
        return usual is not None and any(end[node] != usual[node] for node in named.where)

    def confirm(self, named: NamedRunProperty) -> None:
        """Raise an error if some run lacks a property that was proved of all of them."""
        _confirm_jointly([(self, named)])


def confirm_impossible(
    space: CheckedSpace, fates: Sequence[tuple[ReducedModel, Where, bool]]
) -> None:
    """Check a proof that no schedule gives all of some fates, each of which may be negated."""
    claims = []
    for reduced, where, negated in fates:
        if not negated:
            claims.append((CrossCheck(space, reduced), NamedRunProperty(Ending.WITHOUT, where)))
        elif reduced.start_count > _MAX_STARTS:
            return
        else:
            checks = (CrossCheck(space, reduced.from_start(x)) for x in reduced.each_start())
            claims += [(check, NamedRunProperty(Ending.WITH, where)) for check in checks]
    _confirm_jointly(claims)


def _confirm_jointly(claims: Sequence[tuple[CrossCheck, NamedRunProperty]]) -> None:
    """Raise an error if one schedule refutes all of some claims, though a proof ruled that out."""
    for number, run in enumerate(claims[0][0].runs):
        if all(check.refutes(named, number) for check, named in claims):
            raise unconfirmed(f"a proof, with {run}")
