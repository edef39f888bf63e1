"""The simplest schedule that gives a model some behaviour."""

from __future__ import annotations

from typing import Any

from ..._errors import check_option
from ..._support._monitor import Monitor
from ...model._model import Levels, Model
from ...network._network import model_of
from ...schedules._any_space import checked_space
from ...schedules._space import ScheduleSpace
from ...schedules._speeds import Speeds
from ...schedules._wording import slowed_in_words
from ..dynamics._searches import ENGINES
from ..dynamics._system import system_of
from ..robustness._witness import Witness, attractor_of
from ..runs._fate import Fate, Outcome, reduced_fate
from ..runs._simplest import simplest_run
from ..runs._traces import Traces
from ..spaces._binding import run_space_of
from ..sweep._sweeper import Sweeper
from ._schedule_search import ScheduleSearch


def find_schedule(
    net: Any,
    outcome: Outcome,
    space: ScheduleSpace | Speeds | None = None,
    timeout: float | None = None,
    *,
    jobs: int | None = None,
    engine: str = "auto",
    progress: bool = True,
) -> Witness | None:
    """Find the simplest schedule with an outcome: fewest slowed nodes, then shortest period.

    Parameters
    ----------
    net : Network
        Or anything that :func:`load` takes.
    outcome : Outcome
        What to look for, such as ``NewPhenotype()``. With ``~Phenotype(where)``, the result
        is the simplest schedule that loses a phenotype.
    space : ScheduleSpace or Speeds, optional
        The schedules to search, simplest first; by default, all block-parallel ones. For a
        :class:`Fate` the default is ``Speeds(net)``.
    timeout : float, optional
        The time limit in seconds.
    jobs : int, optional
        How many cores to use; all, by default.
    engine : {"auto", "exhaustive", "sat"}
        With ``"exhaustive"``, every state of each schedule is visited, and no solver is used.
    progress : bool
        Whether long work shows a progress bar.

    Returns
    -------
    Witness or None
        None means that the space holds no such schedule, and that is proved.

    Raises
    ------
    TimeLimitError
        If ``timeout`` seconds run out, saying how far the search got.
    LimitError
        If there is no ``timeout``, no answer came within about a minute, and the rest of the
        space is too large to finish.

    Examples
    --------
    >>> witness = bpan.find_schedule("pyboolnet:faure_cellcycle", bpan.NewPhenotype())
    >>> len(witness.schedule.slowed), witness.new_phenotype
    (2, True)
    >>> print(bpan.find_schedule({"a": "u", "b": "!a"}, bpan.NewPhenotype()))
    None
    """
    monitor = Monitor(progress, timeout)
    if isinstance(outcome, Fate):
        check_option("engine", engine, ENGINES)
        return _find_fate(model_of(net), outcome, space, monitor)
    search = ScheduleSearch(Sweeper(model_of(net), space, engine, jobs, None), outcome, monitor)
    with monitor:
        return search.run(may_refuse=timeout is None)


def _find_fate(net: Model, outcome: Fate, space: Any, monitor: Monitor) -> Witness | None:
    """Search the runs from the fate's initial states, and not the attractors."""
    reduced, where = reduced_fate(outcome, net)
    run_space = run_space_of(checked_space(space, net.nodes), reduced)
    with monitor:
        run = simplest_run(run_space, where, monitor, outcome.negated)
    if run is None:
        return None
    start = Levels(reduced.whole_start(run.start))
    end = dict(zip(reduced.readouts, reduced.replayed(run, Monitor())))
    traces = Traces(reduced, start, [run.schedule], [slowed_in_words(run.schedule, {})], [end])
    attractor = None
    if not outcome.negated:
        system = system_of(net.fix(outcome.mutant or {}))
        attractor = attractor_of(system, run.schedule, start, run.schedule)
    return Witness(outcome, run.schedule, attractor, start, _traces=traces)
