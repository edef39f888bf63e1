"""A run that ends differently from another run, or from what was claimed."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from ..._errors import BpanError, unconfirmed
from ..._support._monitor import Monitor
from ..._support._words import OSCILLATES, listed, shortened
from ...display._render import ShownTable
from ...display._report import Report, Table
from ...model._model import Levels
from ...schedules._schedule import Schedule
from ..spaces._reduced_model import FateKey, ReducedModel, Run
from ._traces import Traces

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Counterexample(ShownTable):
    """An initial state whose fate differs between two schedules, checked by simulation."""

    #: The initial level of every node.
    start: Mapping[str, int]
    #: The schedules. In the last one, making any single node faster changes the fate.
    schedules: tuple[Schedule, ...]
    #: The fate of the initial state under each schedule.
    values: tuple[Any, ...]
    #: Each schedule in words.
    _words: tuple[str, ...]
    #: What ``values`` are the levels of, as the subject of a sentence.
    _subject: str
    # A plain default would be a class attribute, which would hide that of a deferred one.
    _traces: Traces | None = field(default_factory=lambda: None, kw_only=True)

    @property
    def schedule(self) -> Schedule:
        """The last of the schedules, which is the one that changes the fate."""
        return self.schedules[-1]

    def to_frame(self) -> pandas.DataFrame:
        """Return the states of the runs, until the read-outs and their regulators cycle.

        Returns
        -------
        pandas.DataFrame
            A row per schedule and substep, with the initial state at 0: ``schedule``, ``substep``,
            ``committed`` and a column per node. A run is committed from the first state from which
            percolation proves its fate for every order of later updates.
        """
        return self._runs.to_frame()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the runs side by side, marking where they diverge and where each is committed.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The first panel.
        """
        return self._runs.plot(ax)

    @property
    def _runs(self) -> Traces:
        if self._traces is None:
            raise BpanError("This counterexample was constructed directly, and has no model.")
        return self._traces

    def _key(self) -> tuple[Any, ...]:
        return self.start, self.schedules, self.values

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Counterexample) else NotImplemented

    def __lt__(self, other: Counterexample) -> bool:
        """Compare by text, so that a table can be sorted."""
        return repr(self) < repr(other) if isinstance(other, Counterexample) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        parts = zip(self.values, self._words, self.schedules)
        return "; ".join(f"{end_in_words(value)} with {words}: {mu}" for value, words, mu in parts)

    def __str__(self) -> str:
        return repr(self)

    def _report(self) -> Report:
        parts = zip(self.values, self._words, self.schedules)
        rows = [(end_in_words(value), words, shortened(mu, 90)) for value, words, mu in parts]
        headline = f"With {self._words[-1]}, {self._subject} {ending(self.values[-1])}."
        notes = [start_in_words(self.start), *(self._traces.notes() if self._traces else ())]
        return Report(headline, [Table(["ends at", "with", "schedule"], rows)], notes)


class DeferredCounterexample(Counterexample):
    """A counterexample that is shrunk and replayed when first read, as a screen has very many."""

    def __init__(self, make: Callable[[], Counterexample]) -> None:
        vars(self)["_make"] = make

    def __getattr__(self, name: str) -> Any:
        if name not in _FIELDS:
            raise AttributeError(name)
        counterexample = vars(self)["_make"]()
        vars(self).update(vars(counterexample))
        return vars(self)[name]

    def __reduce__(self) -> tuple[Any, ...]:
        return object.__new__, (Counterexample,), {name: getattr(self, name) for name in _FIELDS}


_FIELDS = frozenset(attribute.name for attribute in fields(Counterexample))


def replayed(
    reduced: ReducedModel,
    start: Mapping[str, int],
    timings: Sequence[tuple[Schedule, str]],
    refutes: Callable[[list[FateKey]], bool],
    monitor: Monitor,
    by_node: bool = False,
) -> Counterexample:
    """Simulate some schedules, check that their fates refute a claim, and return the result.

    ``timings`` has each schedule with its description. The values of the counterexample are the
    levels of the only read-out or, with ``by_node``, mappings from each read-out to its level.
    """
    schedules, words = zip(*timings)
    fates = [reduced.replayed(Run(start, schedule), monitor) for schedule in schedules]
    if not refutes(fates):
        raise unconfirmed(Run(start, schedules[-1]))
    subject = "the run" if by_node else reduced.readouts[0]
    whole_start = Levels(reduced.whole_start(start))
    ends = [dict(zip(reduced.readouts, fate)) for fate in fates]
    values = tuple(Levels(end) if by_node else end[subject] for end in ends)
    traces = Traces(reduced, whole_start, schedules, words, ends)
    return Counterexample(whole_start, schedules, values, words, subject, _traces=traces)


def start_in_words(start: Mapping[str, int]) -> str:
    """Describe an initial state in a sentence, by the nodes that are not at 0."""
    raised = [f"{node}={level}" for node, level in start.items() if level]
    rest = ", and all other nodes at 0" if 0 < len(raised) < len(start) else ""
    return f"The initial state has {listed(raised, 30) or 'every node at 0'}{rest}."


def end_in_words(value: Any) -> str:
    """Return a level, or a mapping from node to level, as text."""
    if isinstance(value, Mapping):
        return ", ".join(f"{node}={level}" for node, level in value.items())
    return str(value)


def ending(value: Any) -> str:
    """Return the predicate of a sentence that says how a read-out ends."""
    return "oscillates" if value == OSCILLATES else f"ends at {end_in_words(value)}"


def words_of(counterexample: Counterexample) -> tuple[str, ...]:
    """Return each schedule of a counterexample in words."""
    return counterexample._words  # noqa: SLF001
