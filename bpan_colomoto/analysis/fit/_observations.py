"""Observations as users give them: fates, a DataFrame or a CSV file."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Generator, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from ..._errors import ArgumentError, BpanError, LimitError, ModelError, is_iterable
from ..._support._hints import hint
from ..._support._words import listed, number, shortened
from ...adapters._spreadsheet import Record, read_records, records_of
from ...adapters.tools._bdd import with_fewer_gates
from ...engines.runs._properties import Ending
from ...engines.runs._setup import RunSetup
from ...model._level_lists import levels_in, mutation_in
from ...model._model import Levels, Model
from ...model._starts import partial_state, starts_of
from ...model._where import Where, values_of
from ..runs._fate import Fate, checked_end, reduced_fate, state_as_text
from ..spaces._reduced_model import ReducedModel

COLUMNS = "end", "name", "start", "mutant", "via", "order"
#: Up to so many initial states of an observation are all simulated under every schedule.
MAX_STARTS = 64
#: What spreadsheets have in place of an empty cell, and for the wild type.
_BLANKS = frozenset({"na", "n/a", "none", "-", "\N{EN DASH}", "\N{EM DASH}"})
_WILD_TYPE = re.compile(r"wt|wild[-_ ]?type", re.IGNORECASE)
_NOT = re.compile(r"not(\s+(?![\s=])|$)", re.IGNORECASE)
_MAX_FAULTS_LISTED = 50
#: Rules with more gates are simplified once, and not again in every mutant.
_MANY_GATES = 5_000


class Observation(NamedTuple):
    """A fate that was checked against a model."""

    label: str
    reduced: ReducedModel
    #: The end, with the latches of ``via`` and ``order``.
    where: Where
    negated: bool
    #: Equal for two observations that have the same mutant and the same initial states.
    setting: tuple[Model, Levels]

    @property
    def n_starts(self) -> int:
        """The number of its initial states, over all the nodes."""
        return math.prod(map(len, self.reduced.starts.values()))

    @property
    def is_certain(self) -> bool:
        """Whether percolation proves that it holds under any timing."""
        forced = self.reduced.forced
        return bool(
            forced.never_matching(self.where)
            if self.negated
            else forced.always_matching(self.where)
        )

    @property
    def is_barred(self) -> bool:
        """Whether percolation proves that it holds under no timing."""
        return self._replace(negated=not self.negated).is_certain


class _Faults:
    """The errors in a table, which are raised together so that the user can mend them at once."""

    def __init__(self) -> None:
        self.errors: list[BpanError] = []

    @contextmanager
    def at(self, location: str) -> Generator[None]:
        try:
            yield
        except BpanError as error:
            self.errors.append(type(error)(f"{location}: {error}"))

    def check(self) -> None:
        if self.errors:
            lines = [str(error) for error in self.errors[:_MAX_FAULTS_LISTED]]
            if len(self.errors) > len(lines):
                lines.append(f"Further faults: {len(self.errors) - len(lines):,}.")
            raise type(self.errors[0])("\n".join(lines))


def observations_of(net: Model, given: Any, initial: Any) -> list[Observation]:
    """Check the user's observations, and return each of them once, in order."""
    base = partial_state(net, initial, "initial")
    starts_of(net, base)
    if len(net.circuit.gates) > _MANY_GATES:
        net = replace(net, circuit=with_fewer_gates(net.circuit))
    faults = _Faults()
    observations = []
    contents: dict[str, Hashable] = {}
    for location, fate in _fates(net, given, faults):
        with faults.at(location):
            observation = _checked(net, fate, base)
            label, reduced, where, negated, setting = observation
            content = (setting, where, negated, reduced.system.net.circuit)
            if contents.get(label, content) != content:
                raise ArgumentError(f'The name "{label}" is used for two different observations.')
            if label not in contents and (fate.name or content not in contents.values()):
                contents[label] = content
                observations.append(observation)
    faults.check()
    if not observations:
        source = f"{os.fspath(given)} has" if isinstance(given, str | os.PathLike) else "There are"
        raise ArgumentError(f"{source} no observations. Give at least one.")
    return observations


def _checked(net: Model, fate: Fate, base: Mapping[Any, Any]) -> Observation:
    """Check one fate, whose initial state overrides ``base``."""
    reduced, where = reduced_fate(fate, net, base)
    starts = Levels({node: reduced.starts[node] for node in net.nodes})
    setting = (net.fix(fate.mutant or {}), starts)
    observation = Observation(fate.name or _label(fate), reduced, where, fate.negated, setting)
    if fate.negated and observation.n_starts > MAX_STARTS:
        unknown = listed(node for node, levels in starts.items() if len(levels) > 1)
        raise LimitError(
            f"It is negated and has {number(observation.n_starts)} initial states, since {unknown} "
            f"may start at several levels. The limit for a negated observation is {MAX_STARTS}. "
            "Give more of their levels, or, if the others are truly 0, add "
            f"{hint('...: 0 to initial', '--from ...=0')}."
        )
    return observation


def _label(fate: Fate) -> str:
    """Make a label of the initial state, the mutant, the states passed and the end."""

    def parts(states: Mapping[str, Sequence[Any]]) -> list[str]:
        texts = {word: [state_as_text(x) for x in given if x] for word, given in states.items()}
        return [f"{word} {' > '.join(text)}" for word, text in texts.items() if text]

    setting = parts({"from": [fate.initial], "mutant": [fate.mutant]})
    result = "; ".join(parts({"via": fate.via, "order": fate.order, "ends": [fate.where]}))
    return "; ".join([*setting, f"not ({result})" if fate.negated else result])


def _fates(net: Model, given: Any, faults: _Faults) -> Iterator[tuple[str, Fate]]:
    """Yield each fate with its location. A row with a fault is noted and left out."""
    if isinstance(given, str | os.PathLike):
        yield from _fates_in(net, read_records(given, COLUMNS), faults)
    elif hasattr(given, "columns") and hasattr(given, "notna"):
        frame = given.reset_index() if str(given.index.name).casefold() in COLUMNS else given
        rows = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
        locations = (f"The table, row {index}" for index in given.index)
        records = records_of("The table", [*frame.columns], zip(locations, rows), COLUMNS)
        yield from _fates_in(net, records, faults)
    else:
        is_list = is_iterable(given) and not isinstance(given, Mapping)
        for i, fate in enumerate(given if is_list else [given], 1):
            if not isinstance(fate, Fate):
                raise ArgumentError(
                    "observations must be a list of Fate, a DataFrame or the path of a CSV file, "
                    f"but has {shortened(repr(fate))}."
                )
            yield f'Observation "{fate.name}"' if fate.name else f"Observation {i}", fate


def _fates_in(net: Model, records: Iterable[Record], faults: _Faults) -> Iterator[tuple[str, Fate]]:
    """Yield the fate of each row of a table that has no fault."""
    for location, record in records:
        cells = {name: cell for name, cell in record.items() if not _is_blank(net, name, cell)}
        end = cells.get("end")
        prefix = _NOT.match(end) if isinstance(end, str) and end not in net.initial_states else None
        if prefix and not cells["end"][prefix.end() :]:
            del cells["end"]
        elif prefix:
            cells["end"] = cells["end"][prefix.end() :]
        n_earlier = len(faults.errors)
        values = {}
        for column in COLUMNS:
            with faults.at(f'{location}, column "{column}"'):
                if column in cells:
                    values[column] = _value(net, column, cells[column])
                elif column == "end" and "via" not in cells and "order" not in cells:
                    raise ModelError("The cell is empty, but the row has no via or order either.")
        if len(faults.errors) == n_earlier:
            where = values.pop("end", {})
            initial = values.pop("start", None)
            with faults.at(location):
                yield location, Fate(where, initial, negated=bool(prefix), **values)


def _is_blank(net: Model, column: str, cell: Any) -> bool:
    """Tell whether a cell says that there is nothing. A stored name is never blank."""
    stored = net.perturbations if column == "mutant" else net.initial_states
    if column == "name" or not isinstance(cell, str) or cell in stored:
        return False
    return cell.casefold() in _BLANKS or (column == "mutant" and bool(_WILD_TYPE.fullmatch(cell)))


def _value(net: Model, column: str, cell: Any) -> Any:
    """Read and check a cell. In a DataFrame it may already be what ``Fate`` takes."""
    what = "The cell"
    is_text = isinstance(cell, str)
    if column == "name":
        return str(cell)
    if column == "mutant":
        if is_text and cell not in net.perturbations:
            cell = mutation_in([cell], net, what)
        net.fix(cell)
        return cell
    if column in ("via", "order"):
        if is_text:
            cell = [state.strip() for state in cell.split(">")]
        states = cell if isinstance(cell, list | tuple) else [cell]
        return [_value(net, "start", state) for state in states]
    if is_text and cell not in net.initial_states:
        cell = levels_in([cell], net, what, net.initial_states)
    if column == "start":
        starts_of(net, cell, what)
        return cell
    levels = checked_end(net, cell, what)
    return cell if isinstance(cell, str) else levels


def contradictions(observations: Sequence[Observation]) -> Iterator[list[int]]:
    """Yield the pairs of observations that plainly exclude each other, under any timing.

    Either one is the negation of the other, or they give different ends to a node that has one and
    the same run in both.
    """
    signs: dict[Hashable, list[int]] = {}
    ends: dict[RunSetup, list[tuple[int, set[Any]]]] = {}
    for i, (_, reduced, where, negated, (mutant, _)) in enumerate(observations):
        fate = (reduced.setup, reduced.run_property(Ending.WITH, where))
        for j in signs.get((fate, not negated), ()):
            yield [j, i]
        signs.setdefault((fate, negated), []).append(i)
        for node in where:
            if negated or node not in mutant.max_levels or node in mutant.fixed:
                continue
            alone = reduced.on([node])
            values = set(values_of(where[node]))
            earlier = ends.setdefault(alone.setup, []) if alone.start_count == 1 else []
            for j, other_values in earlier:
                if values.isdisjoint(other_values):
                    yield [j, i]
            earlier.append((i, values))
