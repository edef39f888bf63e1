"""The tables of a screen."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np
import pandas

from ..._support._hints import hint
from ..._support._memory import check_memory
from ..._support._shares import interval
from ..._support._words import counted
from ...display._frames import joined, objects
from ...display._render import as_html, as_text
from ...engines._jit import Array
from ...model._model import MAX_LEVEL
from ..spaces._reduced_model import MARKS
from ._data import ScreenData
from ._intervention_views import interventions_report
from ._interventions import IS_SOMETIMES, VERDICTS, InterventionSearch


def screen(data: ScreenData) -> pandas.DataFrame:
    """Each case gets the rows of the result that it shares."""
    results, settings, numbers = data.results, data.settings, np.array([*data.numbers.values()])
    conditions, mutants = np.nonzero(numbers >= 0)
    counts = results.counts[own := numbers[conditions, mutants]]
    check_memory(
        16 * int(counts.sum()) * (len(settings.readouts) + 8),
        f"A table of {counted(int(counts.sum()), 'row')}",
        f"Give {hint('candidates=', '--candidates')}, or fewer read-outs.",
    )
    rows = results.rows_of(own)
    head = {
        "condition": _texts([*settings.conditions], np.repeat(conditions, counts)),
        "mutant": _texts(
            data.mutants.labels(np.arange(len(data.mutants))), np.repeat(mutants, counts)
        ),
    }
    share, exact = results.share[rows], np.repeat(results.exact[own], counts)
    hits, places = np.unique((results.share * settings.draws).round(), return_inverse=True)
    bounds = np.array([interval(int(count), settings.draws) for count in hits]).reshape(-1, 2)
    low, high = (np.where(exact, share, column[places][rows]) for column in bounds.T)
    shares = {"share": share, "low": low, "high": high, "synchronous": results.synchronous[rows]}
    marked = np.array([*range(MAX_LEVEL + 1), *(MARKS[code] for code in sorted(MARKS))], object)
    levels = {
        node: marked[column[rows]] if column.min(initial=0) < 0 else column[rows].astype(np.int64)
        for node, column in zip(settings.readouts, results.levels.T)
    }
    return joined(head, levels, shares, yielding=[1], complete=data.complete)


def _texts(texts: Any, places: Array) -> Any:
    """A column that repeats some texts. pandas then checks each of them only once."""
    return pandas.Series(texts).array.take(places)


class Interventions(pandas.DataFrame):  # type: ignore[misc]
    """A DataFrame that shows itself as an answer. Whatever is made from it is a plain one."""

    _metadata: ClassVar[list[str]] = ["_shown"]
    #: The shape that the answer is of, and the answer as text and as HTML.
    _shown: tuple[tuple[int, ...], str, str] = ((), "", "")

    def _repr_html_(self) -> Any:
        return self._shown[2] if self.shape == self._shown[0] else super()._repr_html_()

    def __repr__(self) -> str:
        return self._shown[1] if self.shape == self._shown[0] else str(super().__repr__())


def _truths(codes: Array) -> Any:
    """-1 is missing."""
    return pandas.arrays.BooleanArray(codes == 1, codes < 0) if (codes < 0).any() else codes == 1


def interventions(search: InterventionSearch, complete: bool) -> pandas.DataFrame:
    """The ranked mutants, as a frame that shows their report."""
    rows, data = search.rows(), search.data
    cases = [*zip(map(data.begun.__getitem__, rows.conditions.tolist()), rows.mutants.tolist())]
    failing, broken = (rows.verdicts == IS_SOMETIMES).tolist(), (rows.any_timing == 0).tolist()
    columns = {
        "condition": _texts(data.begun, rows.conditions),
        "mutant": data.mutants.labels(rows.mutants),
        "share": rows.share.astype(float),
        "synchronous": rows.synchronous.astype(float),
        "verdict": _texts(VERDICTS, rows.verdicts),
        "witness": objects(search.witness(c) if x else None for c, x in zip(cases, failing)),
        "any_timing": _truths(rows.any_timing),
        "beyond": objects(search.beyond(c) if x else None for c, x in zip(cases, broken)),
        "minimal": _truths(rows.minimal),
    }
    frame = Interventions(columns)
    frame.attrs["complete"] = complete and data.complete
    report = interventions_report(search, rows, complete)
    frame._shown = frame.shape, as_text(report), as_html(report)  # noqa: SLF001
    return frame
