"""Observations as users give them: fates, a DataFrame or a CSV file."""

from __future__ import annotations

import math
import os
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from ..._errors import ArgumentError, BpanError, LimitError, ModelError, is_iterable
from ..._support._hints import hint
from ..._support._words import listed, number, shortened
from ...adapters._spreadsheet import Record, read_records, records_of
from ...engines.runs._setup import RunSetup
from ...model._level_lists import levels_in, mutation_in
from ...model._model import Levels, Model
from ...model._starts import partial_state, starts_of
from ...model._where import Where, checked_where, values_of
from ..runs._fate import Fate, reduced_fate, state_as_text
from ..spaces._reduced_model import ReducedModel

COLUMNS = "end", "name", "start", "mutant", "via"
MOST_STARTS = 64


class Observation(NamedTuple):
    """One that is checked against a model. ``where`` includes the end of its way."""

    label: str
    reduced: ReducedModel
    where: Where
    #: Equal for two that have the same mutant and the same starts.
    setting: tuple[Model, Levels]


@contextmanager
def _at(place: str) -> Generator[None]:
    try:
        yield
    except BpanError as error:
        raise type(error)(f"{place}: {error}") from None


def observations_of(net: Model, given: Any, initial: Any) -> list[Observation]:
    """Each once, in order."""
    base = partial_state(net, initial, "initial")
    found = []
    labels = dict[str, Any]()
    starts_of(net, base)
    for place, fate in _fates(net, given):
        with _at(place):
            reduced, where = reduced_fate(fate, net, base)
            _check_starts(reduced)
            setting = (
                net.fix(fate.mutant or {}),
                Levels({node: reduced.starts[node] for node in net.nodes}),
            )
            label = fate.name or _label(fate)
            content = (setting, where, reduced.system.net.circuit)
            if labels.get(label, content) != content:
                raise ArgumentError(f'The name "{label}" is used for two different observations.')
        if label not in labels and (fate.name or content not in labels.values()):
            labels[label] = content
            found.append(Observation(label, reduced, where, setting))
    if not found:
        source = f"{os.fspath(given)} has" if isinstance(given, str | os.PathLike) else "There are"
        raise ArgumentError(f"{source} no observations. Give at least one.")
    return found


def _label(fate: Fate) -> str:
    """It says the start, the mutant, the way and the end."""
    parts = {"from": [fate.initial], "mutant": [fate.mutant], "via": fate.via, "ends": [fate.where]}
    texts = {word: " > ".join(map(state_as_text, filter(None, own))) for word, own in parts.items()}
    return "; ".join(f"{word} {text}" for word, text in texts.items() if text)


def _check_starts(reduced: ReducedModel) -> None:
    if (count := math.prod(map(len, reduced.starts.values()))) > MOST_STARTS:
        free = listed(node for node, own in reduced.starts.items() if len(own) > 1)
        raise LimitError(
            f"It has {number(count)} starts, as {free} may start at several levels, and the limit "
            f"is {MOST_STARTS}. Give the nodes not named a level, with "
            f"{hint('...: 0 in initial', '--from ...=0')}."
        )


def _fates(net: Model, given: Any) -> Iterator[tuple[str, Fate]]:
    """Each with its place, for errors."""
    records: Iterable[Record]
    if isinstance(given, str | os.PathLike):
        records = read_records(given, COLUMNS)
    elif hasattr(given, "columns") and hasattr(given, "notna"):
        frame = given.reset_index() if str(given.index.name).casefold() in COLUMNS else given
        rows = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
        places = (f"The table, row {index}" for index in given.index)
        records = records_of("The table", [*frame.columns], zip(places, rows), COLUMNS)
    else:
        many = is_iterable(given) and not isinstance(given, Mapping)
        for i, fate in enumerate(given if many else [given], 1):
            if not isinstance(fate, Fate):
                raise ArgumentError(
                    "observations must be a list of Fate, a DataFrame or the path of a CSV file, "
                    f"but has {shortened(repr(fate))}."
                )
            yield f'Observation "{fate.name}"' if fate.name else f"Observation {i}", fate
        return
    for place, cells in records:
        own = {}
        for column in COLUMNS:
            with _at(f'{place}, column "{column}"'):
                if column in cells:
                    own[column] = _cell(net, column, cells[column])
                elif column == "end" and "via" not in cells:
                    raise ModelError("The cell is empty, but the row has no via either.")
        more = {key: own[key] for key in ("mutant", "via", "name") if key in own}
        yield place, Fate(own.get("end", {}), own.get("start"), **more)


def _cell(net: Model, column: str, cell: Any) -> Any:
    """What a cell gives its field of a ``Fate``, checked. In a DataFrame it may be that already."""
    what = "The cell"
    written = isinstance(cell, str)
    if column == "name":
        return str(cell)
    if column == "end":
        return checked_where(
            net, levels_in([cell], net, what) if written else cell, net.nodes, what
        )
    if column == "mutant":
        if written and cell not in net.perturbations:
            cell = {} if cell.casefold() == "wild type" else mutation_in([cell], net, what)
        net.fix(cell)
        return cell
    if column == "via":
        steps = (
            map(str.strip, cell.split(">"))
            if written
            else cell
            if isinstance(cell, list | tuple)
            else [cell]
        )
        return [_cell(net, "start", step) for step in steps]
    if written and cell not in net.initial_states:
        cell = levels_in([cell], net, what, net.initial_states)
    starts_of(net, cell, what)
    return cell


def contradiction(observations: Sequence[Observation]) -> list[int]:
    """Two that give a node ends that exclude each other, though it has one and the same run."""
    seen: dict[RunSetup, list[tuple[int, set[Any]]]] = {}
    for i, (_, reduced, where, (mutant, _)) in enumerate(observations):
        for node in (
            node for node in where if node in mutant.max_levels and node not in mutant.fixed
        ):
            own = reduced.on([node])
            values = set(values_of(where[node]))
            before = seen.setdefault(own.setup, []) if own.start_count == 1 else []
            if others := [j for j, theirs in before if values.isdisjoint(theirs)]:
                return [others[0], i]
            before.append((i, values))
    return []
