"""Asking the solver for one timing under which several observations hold."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from functools import cache

from ..._errors import LimitError
from ..._support._monitor import Monitor
from ...engines._jit import Array
from ...engines.proofs._paths import one_of
from ...engines.proofs._prover import Prover, refuting_runs
from ...engines.sat._solver import Solver
from ...model._circuit import TRUE
from ._question import Question


class JointProver:
    """One unrolling for each observation that is needed, and one choice of timing for all."""

    def __init__(self, question: Question, solver: Solver, monitor: Monitor) -> None:
        self._question, self._solver, self._monitor = question, solver, monitor
        self._literals = [one_of(solver, len(own)) for own in question.chances]
        self._prover = cache(self._new_prover)

    def _new_prover(self, observation: int) -> Prover:
        runner, nodes, columns, _ = self._question.checks[observation]
        shared = {node: self._literals[column] for node, column in zip(nodes, columns)}
        literals = [shared.get(node, [TRUE]) for node in range(runner.nodes)]
        return Prover(runner.setup, [0] * runner.nodes, literals, self._solver, self._monitor)

    def solving(self, some: Sequence[int], first: int) -> Generator[None, None, Array | list[int]]:
        """A timing under which some observations hold, or those of them that none meets together.

        The solver is told of one after ``first`` only when it has offered a timing that fails it.
        """
        question, told = self._question, [first]
        while True:
            properties = [(self._prover(i), question.checks[i].never) for i in told]
            if (yield from refuting_runs(properties)) is None:
                return told
            timing = question.fastest(1)
            timing[0] = [self._solver.value(own).bit_length() - 1 for own in self._literals]
            failed = (i for i in some if not question.holds([i], timing, self._monitor)[0])
            if (following := next(failed, None)) is None:
                return timing.ravel()
            if following in told:
                raise LimitError("Some runs close no cycle, so their fate cannot be told.")
            told.append(following)
