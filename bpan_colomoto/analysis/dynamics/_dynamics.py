"""One model under one schedule."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from ..._errors import Interrupted, LimitError, truth_of, whole_number
from ..._support._monitor import Monitor, Stop
from ..._support._words import counted
from ...adapters._formula_sizes import condensed
from ...display._render import Shown
from ...display._report import Report
from ...engines._simulation import Simulator
from ...engines._states import ints_of, rows_of
from ...engines._timing import MAX_PERIOD, step_circuit
from ...engines.exhaustive._engine import Exhaustive
from ...engines.sat._engine import Sat
from ...model._encodings import network_of
from ...network._load import load
from ...network._network import Network, model_of
from ...schedules._schedule import Schedule
from ._answers import Answer, Collision, answer, exists
from ._attractors import Attractors
from ._basins import BasinEstimate, estimate_basins
from ._results import LazyResults
from ._searches import Search, StateLike, checked_limit, checked_schedule, given_starts
from ._states import States
from ._subgraphs import successor_sets
from ._views import under

if TYPE_CHECKING:
    from ._graphs import StateGraph


_Result = TypeVar("_Result", bound=LazyResults[Any])


class Dynamics(Shown):
    """The step function of a model under a schedule, and every question about it.

    A state is a mapping from node to level, or the string of the levels in the order of the nodes.
    In a mapping, the key ``...`` stands for the nodes not named.

    Parameters
    ----------
    net : Network or str
        Anything that :func:`load` takes.
    mu : Schedule or str
        A schedule, its text, or ``"synchronous"``.
    engine : str
        ``"exhaustive"`` steps every state, and so counts basins, up to 30 free bits. ``"sat"``
        takes models of any size. ``"auto"`` is exhaustive up to 26 free bits for
        :meth:`attractors`, and picks the faster one for other questions.

    Raises
    ------
    ModelError, ScheduleError
        If the model cannot be read, or the schedule is not one of its nodes.

    Examples
    --------
    >>> dyn = bpan.Dynamics("pyboolnet:faure_cellcycle", "{(Cdc20,CycA)}")
    >>> [(a.kind, a.basin) for a in dyn.attractors()][:2]
    [('hidden oscillation', 95), ('steady', 413)]
    >>> dyn.has_cycle(4)
    <Answer: Yes: there is an attractor of length 4.>
    """

    def __init__(self, net: Any, mu: Schedule | str = "synchronous", engine: str = "auto") -> None:
        #: The model.
        self.network = load(net)
        #: The schedule.
        self.schedule = checked_schedule(model_of(self.network), mu)
        self.engine = engine
        self._search = Search(model_of(self.network), self.schedule, engine)
        #: The number of substeps in a step.
        self.period = self._search.period
        self._system = self._search.system

    def step(self, x: StateLike, *, progress: bool = True) -> dict[str, int]:
        """The state after one step. The substeps stream through compiled code in constant memory.

        Computing it is PSPACE-hard, because the period can be exponential (Theorem 4).

        Parameters
        ----------
        x : dict or str
            A state.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        dict
            Each node's level.

        Raises
        ------
        ModelError
            If a state is not a state of the model.
        LimitError
            If the period is over 100,000,000 substeps.
        """
        with Monitor(progress) as monitor:
            return self._system.decode(self._search.image(self._system.encode(x), monitor))

    def substep(self, x: StateLike, t: int) -> dict[str, int]:
        """The state after updating block ``t`` alone, for any ``t`` and any period.

        ``substep(x, 0)`` maps the attractors' states under ``mu`` one to one onto those under
        ``mu.shift(-1)``: it is the isomorphism of the paper's Lemma 4.

        Parameters
        ----------
        x : dict or str
            A state.
        t : int
            The substep, counted from 0.

        Returns
        -------
        dict
            Each node's level.

        Raises
        ------
        ModelError
            If a state is not a state of the model.
        """
        timing = self._search.scheduled.timing.only(whole_number("The substep", t, least=None))
        rows = rows_of([self._system.encode(x)], self._system.bits)
        image = Simulator(self._system.machine, timing).images(rows, Monitor())
        return self._system.decode(ints_of(image)[0])

    def substeps(self, x: StateLike) -> Iterator[dict[str, int]]:
        """The state after each substep of one step, lazily. The last is ``step(x)``.

        Parameters
        ----------
        x : dict or str
            A state.

        Returns
        -------
        iterator of dict
            As many states as the period has substeps.

        Raises
        ------
        ModelError
            If a state is not a state of the model.
        """
        start = self._system.encode(x)
        states = self._search.scheduled.simulator.trace(start, 1, self.period, Monitor())
        return map(self._system.decode, states)

    def after_substeps(self, x: StateLike, t: int, *, progress: bool = True) -> dict[str, int]:
        """The state after the first ``t`` substeps, however long the period.

        For a bijective step and ``t`` in binary, this is complete for FP^PSPACE (Corollary 2).

        Parameters
        ----------
        x : dict or str
            A state.
        t : int
            A number of substeps.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        dict
            Each node's level.

        Raises
        ------
        ModelError
            If a state is not a state of the model.
        LimitError
            If ``t`` is over 100,000,000.
        """
        state = self._system.encode(x)
        t = whole_number("t", t)
        if t > MAX_PERIOD:
            raise LimitError(f"t is {t}, and the limit is {MAX_PERIOD:,} substeps.")
        if t > 0:
            with Monitor(progress) as monitor:
                (state,) = self._search.scheduled.simulator.trace(state, t, 1, monitor)
        return self._system.decode(state)

    def trajectory(self, x: StateLike, *, progress: bool = True) -> list[dict[str, int]]:
        """``x`` and the states after each step, up to the last one before a state repeats.

        Parameters
        ----------
        x : dict or str
            A state.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        list of dict
            The states, the last of which lie on an attractor.

        Raises
        ------
        ModelError
            If a state is not a state of the model.
        LimitError
            If the states are too many to list.
        """
        with Monitor(progress) as monitor:
            states = self._search.trajectory(self._system.encode(x), monitor)
        return [self._system.decode(state) for state in states]

    def attractors(
        self,
        reachable_from: Any = None,
        limit: int | None = None,
        timeout: float | None = None,
        *,
        progress: bool = True,
    ) -> Attractors:
        """The cycles of the step function, fixed points included.

        Parameters
        ----------
        reachable_from : dict or str, optional
            Keep the attractors that these initial states reach. It maps nodes, and ``...`` for the
            other nodes, to one level or to several. Or it names a state that the model's file
            stores. A node left out starts at any level, and a fixed node at its fixed level.
            ``basin`` still counts all states, but displayed shares are of the initial states.
        limit : int, optional
            The maximum number of results; 0 means no limit, as in mpbn.
        timeout : float, optional
            The time limit in seconds. A result that was stopped early has ``complete=False``.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        Attractors
            Sorted by smallest state.

        Raises
        ------
        ModelError
            If ``reachable_from`` is wrong.
        LimitError
            If the states, the period or the results are too many.
        Interrupted
            On Ctrl-C in the SAT engine, with what was found as its ``partial``.

        Examples
        --------
        >>> dyn = bpan.Dynamics("pyboolnet:faure_cellcycle", "{(Cdc20,CycA)}")
        >>> [a.kind for a in dyn.attractors({"CycD": 1, "Rb": (0, 1), ...: 0})]
        ['hidden oscillation']
        """
        starts = given_starts(self._system.net, reachable_from)
        return _finished(
            self._search.attractors(starts, limit, Monitor(progress, timeout), progress)
        )

    def fixedpoints(
        self,
        constraints: Mapping[str, int] | None = None,
        limit: int | None = None,
        timeout: float | None = None,
        *,
        progress: bool = True,
    ) -> States:
        """The fixed points of the step, among the states with the levels in ``constraints``.

        Each has ``.steady``, which is false for a new fixed point: one that oscillates within the
        step. Deciding whether there is a fixed point is PSPACE-complete (Theorem 5).

        Parameters
        ----------
        constraints : dict, optional
            The levels of some nodes.
        limit : int, optional
            The maximum number of results; 0 means no limit, as in mpbn.
        timeout : float, optional
            The time limit in seconds. A result that was stopped early has ``complete=False``.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        States
            In ascending order.

        Raises
        ------
        ModelError
            If a constraint is wrong.
        LimitError
            If the states, the period or the results are too many.
        """
        levels = self._system.given_levels(constraints, "constraints")
        scheduled, found = self._search.cycles(1, False, levels, limit, Monitor(progress, timeout))
        return _finished(States(scheduled, found, "fixed point"))

    def cycles(
        self,
        k: int,
        limit: int | None = None,
        timeout: float | None = None,
        *,
        divides: bool = False,
        progress: bool = True,
    ) -> Attractors:
        """The attractors of length exactly ``k``; with ``divides``, those whose length divides it.

        Whether there is one is BP-Limit-Cycle, which is PSPACE-complete either way (Theorem 5).

        Parameters
        ----------
        k : int
            A number of steps.
        limit : int, optional
            The maximum number of results; 0 means no limit, as in mpbn.
        timeout : float, optional
            The time limit in seconds. A result that was stopped early has ``complete=False``.
        divides : bool
            Whether lengths that divide ``k`` count too.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        Attractors
            Sorted by smallest state.

        Raises
        ------
        LimitError
            If the states, the period or the results are too many.
        """
        k = whole_number("k", k, 1)
        divides = truth_of("divides", divides)
        scheduled, found = self._search.cycles(k, divides, {}, limit, Monitor(progress, timeout))
        return _finished(Attractors(scheduled, found, _of_length(k, divides), progress))

    def preimages(
        self,
        y: StateLike,
        limit: int | None = None,
        timeout: float | None = None,
        *,
        progress: bool = True,
    ) -> States:
        """The states whose step is ``y``.

        Whether there is one is BP-Preimage, which is PSPACE-complete (Theorem 12).

        Parameters
        ----------
        y : dict or str
            A state.
        limit : int, optional
            The maximum number of results; 0 means no limit, as in mpbn.
        timeout : float, optional
            The time limit in seconds. A result that was stopped early has ``complete=False``.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        States
            In ascending order.

        Raises
        ------
        ModelError
            If a state is not a state of the model.
        LimitError
            If the states, the period or the results are too many.
        """
        with Monitor(progress, timeout) as monitor:
            found = self._engine(monitor).preimages(self._system.encode(y), checked_limit(limit))
        return _finished(States(self._search.scheduled, found, "preimage"))

    def estimate_basins(
        self, samples: int, seed: int = 0, *, progress: bool = True
    ) -> BasinEstimate:
        """Estimate the basins by simulating from ``samples`` uniformly drawn initial states.

        Parameters
        ----------
        samples : int
            How many states to draw.
        seed : int
            The same seed gives the same draws.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        BasinEstimate
            The share of each attractor that was reached, with its interval.

        Raises
        ------
        LimitError
            If the period is over 100,000,000 substeps.
        """
        samples = whole_number("samples", samples, 1)
        seed = whole_number("seed", seed)
        with Monitor(progress) as monitor:
            return estimate_basins(self._search.scheduled, samples, seed, monitor)

    def step_bit(self, x: StateLike, node: str, level: int = 1) -> Answer:
        """Whether the step of ``x`` gives ``node`` that level.

        BP-Step-Bit is PSPACE-complete (Theorem 4).

        Parameters
        ----------
        x : dict or str
            A state.
        node : str
            The node to read.
        level : int
            The level in question.

        Returns
        -------
        Answer
            The evidence is the step of ``x``.

        Raises
        ------
        ModelError
            If the state, the node or the level is wrong.
        """
        self._system.net.check_node(node, "The question")
        self._system.net.checked({node: level}, "The question")
        image = self.step(x)
        return answer(image[node] == level, f"after a step, {node} is {image[node]}", image)

    def steps_to(self, x: StateLike, y: StateLike) -> Answer:
        """Whether the step of ``x`` is ``y``.

        BP-Step is PSPACE-complete (Theorem 4).

        Parameters
        ----------
        x, y : dict or str
            Two states.

        Returns
        -------
        Answer
            The evidence is the step of ``x``.

        Raises
        ------
        ModelError
            If a state is not a state of the model.
        """
        goal = self._system.encode(y)
        image = self.step(x)
        holds = self._system.encode(image) == goal
        return answer(holds, f"the step leads to {'that' if holds else 'another'} state", image)

    def is_fixed_point(self, x: StateLike) -> Answer:
        """Whether ``x`` is a fixed point of the step.

        BP-Fixed-Point-Verif is PSPACE-complete (Theorem 4).

        Parameters
        ----------
        x : dict or str
            A state.

        Returns
        -------
        Answer
            The evidence is the step of ``x``.

        Raises
        ------
        ModelError
            If a state is not a state of the model.
        """
        image = self.step(x)
        holds = self._system.encode(image) == self._system.encode(x)
        return answer(holds, f"this state is {'a' if holds else 'not a'} fixed point", image)

    def has_preimage(
        self, y: StateLike, timeout: float | None = None, *, progress: bool = True
    ) -> Answer:
        """Whether some state steps to ``y``.

        BP-Preimage is PSPACE-complete (Theorem 12).

        Parameters
        ----------
        y : dict or str
            A state.
        timeout : float, optional
            The time limit in seconds.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        Answer
            The witness is a preimage.

        Raises
        ------
        ModelError
            If a state is not a state of the model.
        TimeLimitError
            If the timeout comes before the answer.
        """
        return exists(self.preimages(y, 1, timeout, progress=progress), "preimage")

    def has_fixed_point(self, timeout: float | None = None, *, progress: bool = True) -> Answer:
        """Whether the step has a fixed point.

        BP-Fixed-Point is PSPACE-complete (Theorem 5).

        Parameters
        ----------
        timeout : float, optional
            The time limit in seconds.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        Answer
            The witness is a fixed point.

        Raises
        ------
        TimeLimitError
            If the timeout comes before the answer.
        """
        return exists(self.fixedpoints(None, 1, timeout, progress=progress), "fixed point")

    def has_cycle(
        self, k: int, timeout: float | None = None, *, divides: bool = False, progress: bool = True
    ) -> Answer:
        """Whether some attractor has length ``k``.

        With ``divides``, this is the paper's BP-Limit-Cycle: whether k steps return to some state.
        Both are PSPACE-complete (Theorem 5).

        Parameters
        ----------
        k : int
            A number of steps.
        timeout : float, optional
            The time limit in seconds.
        divides : bool
            Whether lengths that divide ``k`` count too.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        Answer
            The witness is an attractor.

        Raises
        ------
        TimeLimitError
            If the timeout comes before the answer.
        """
        found = self.cycles(k, 1, timeout, divides=divides, progress=progress)
        return exists(found, f"attractor {_of_length(k, divides)}")

    def reaches(
        self, x: StateLike, y: StateLike, timeout: float | None = None, *, progress: bool = True
    ) -> Answer:
        """Whether some number of steps, 0 included, leads from ``x`` to ``y``.

        BP-Reachability is PSPACE-complete (Theorem 13).

        Parameters
        ----------
        x, y : dict or str
            Two states.
        timeout : float, optional
            The time limit in seconds.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        Answer
            The witness is the least number of steps.

        Raises
        ------
        ModelError
            If a state is not a state of the model.
        TimeLimitError
            If the timeout comes before the answer.
        """
        start = self._system.encode(x)
        goal = self._system.encode(y)
        with Monitor(progress, timeout) as monitor:
            steps = self._search.scheduled.simulator.arrival(start, goal, monitor)
        if steps is None:
            return answer(False, "the trajectory never visits that state")
        return answer(True, f"that state is reached in {counted(steps, 'step')}", steps)

    def is_bijective(self, timeout: float | None = None, *, progress: bool = True) -> Answer:
        """Whether the step is one to one, which it is when every single block is (Lemma 7).

        BP-Bijectivity is coNP-complete (Theorem 7), and no period is too long for it.

        Parameters
        ----------
        timeout : float, optional
            The time limit in seconds.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        Answer
            The counterexample is ``(substep, first, second)``: two states that this substep merges.

        Raises
        ------
        TimeLimitError
            If the timeout comes before the answer.
        """
        with Monitor(progress, timeout) as monitor:
            collision = self._search.collision(monitor)
        if collision is None:
            return answer(True, "every substep is one to one, and so is the step")
        t, first, second = collision
        evidence = Collision(t, self._system.decode(first), self._system.decode(second))
        return answer(False, f"substep {t} merges two states", evidence)

    def is_identity(self, timeout: float | None = None, *, progress: bool = True) -> Answer:
        """Whether every state is a fixed point of the step.

        BP-Identity is coNP-hard, ModP-hard (Theorem 9) and in PSPACE. Its class is open.

        Parameters
        ----------
        timeout : float, optional
            The time limit in seconds.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        Answer
            The counterexample is a state that is not a fixed point.

        Raises
        ------
        TimeLimitError
            If the timeout comes before the answer.
        """
        with Monitor(progress, timeout) as monitor:
            state = self._engine(monitor).moved_state()
        if state is None:
            return answer(True, "every state is a fixed point")
        return answer(False, "some state is not a fixed point", self._system.decode(state))

    def is_constant(self, timeout: float | None = None, *, progress: bool = True) -> Answer:
        """Whether all states have the same step.

        BP-Constant is PSPACE-complete (Theorem 11).

        Parameters
        ----------
        timeout : float, optional
            The time limit in seconds.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        Answer
            The witness is that image, and the counterexample two states with different images.

        Raises
        ------
        TimeLimitError
            If the timeout comes before the answer.
        """
        decode = self._system.decode
        with Monitor(progress, timeout) as monitor:
            image = self._search.image(0, monitor)
            other = self._engine(monitor).state_avoiding(image)
        if other is None:
            return answer(True, "every state steps to the same one", decode(image))
        return answer(False, "two states step to different ones", (decode(0), decode(other)))

    def find_subdynamics(
        self, graph: Any, timeout: float | None = None, *, progress: bool = True
    ) -> Answer:
        """Whether the state-transition graph contains a copy of ``graph``.

        BP-Subdynamics is PSPACE-complete for every functional graph (Theorem 6).

        Parameters
        ----------
        graph : networkx.DiGraph, list or dict
            A digraph, its arcs, or a mapping from each vertex to its successor.
        timeout : float, optional
            The time limit in seconds.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        Answer
            The witness maps each vertex to a state.

        Raises
        ------
        TimeLimitError
            If the timeout comes before the answer.
        """
        successors = successor_sets(graph)
        if any(len(heads) > 1 for heads in successors.values()):
            return answer(False, "a vertex has two successors, and no state does")
        if len(successors) > self._system.machine.states:
            return answer(False, "the graph has more vertices than the model has states")
        index = {vertex: i for i, vertex in enumerate(successors)}
        arcs = [index[heads.pop()] if heads else None for heads in successors.values()]
        with Monitor(progress, timeout) as monitor:
            states = self._engine(monitor).embedding(arcs) if arcs else []
        if states is None:
            return answer(False, "the dynamics contains no copy of the graph")
        witness = dict(zip(successors, map(self._system.decode, states)))
        return answer(True, "the dynamics contains a copy of the graph", witness)

    def stg(self, init: Any = None, *, form: str = "minibn", progress: bool = True) -> StateGraph:
        """The state-transition graph.

        Parameters
        ----------
        init : dict or str, optional
            Keep the states that these initial states reach. They are given as for
            ``reachable_from`` in :meth:`attractors`.
        form : str
            In the ``"minibn"`` form, a state is the string of its levels in the order of the nodes.
            The ``"pyboolnet"`` form has the Boolean nodes of ``to_pyboolnet()``, sorted by name.
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        networkx.DiGraph
            A graph that also has ``plot()``.

        Raises
        ------
        LimitError
            If it would have over 1,048,576 states.
        """
        from ._graphs import state_graph

        with Monitor(progress) as monitor:
            return state_graph(self._search.scheduled, init, form, monitor)

    def to_network(self, *, progress: bool = True) -> Network:
        """A network whose synchronous step is this step. Its nodes jump to their targets.

        Parameters
        ----------
        progress : bool
            Whether to show a progress bar for long work.

        Returns
        -------
        Network
            It has the same nodes.

        Raises
        ------
        LimitError
            If the step is too large to unroll.
        """
        machine = self._system.machine
        with Monitor(progress) as monitor:
            monitor.stage("Unrolling the step")
            circuit = step_circuit(machine, self._search.scheduled.timing, monitor)
            step = condensed(circuit, monitor=monitor)
        return Network(network_of(step, machine, self._system.net))

    def _engine(self, monitor: Monitor) -> Exhaustive | Sat:
        return self._search.engine(self._search.scheduled, monitor)

    def _report(self) -> Report:
        return Report(
            f"The dynamics of {counted(len(self.network.nodes), 'node')} ({self._system.bits} free "
            f"bits) {under(self.schedule)}, with {counted(self.period, 'substep')} in a step."
        )

    def __repr__(self) -> str:
        return f"<Dynamics of {self.network!r} under {self.schedule}>"


def _of_length(k: int, divides: bool) -> str:
    return f"of a length that divides {k}" if divides else f"of length {k}"


def _finished(found: _Result) -> _Result:
    """Return the result, or raise it as a partial one after Ctrl-C."""
    if found.stopped is Stop.INTERRUPT:
        raise Interrupted(found)
    return found
