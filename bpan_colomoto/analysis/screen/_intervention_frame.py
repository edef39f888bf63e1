"""The DataFrame of interventions. This module imports pandas, so it is loaded on first use."""

from __future__ import annotations

from typing import Any, ClassVar, NamedTuple

import pandas

from ...display._frames import objects, repeated_texts
from ...display._render import as_html, as_text
from ...engines._jit import Array
from ._intervention_views import interventions_report
from ._interventions import IS_SOMETIMES, MISSING, NO, VERDICTS, YES, InterventionSearch


class _FrameDisplay(NamedTuple):
    """The report on a frame, and the shape that the frame had when the report was made."""

    shape: tuple[int, ...] = ()
    text: str = ""
    html: str = ""


class Interventions(pandas.DataFrame):  # type: ignore[misc]
    """A DataFrame that displays a report. Frames that are derived from it are plain DataFrames."""

    _metadata: ClassVar[list[str]] = ["_display"]
    _display = _FrameDisplay()

    def _repr_html_(self) -> Any:
        return self._display.html if self.shape == self._display.shape else super()._repr_html_()

    def __repr__(self) -> str:
        return self._display.text if self.shape == self._display.shape else str(super().__repr__())


def interventions_frame(search: InterventionSearch, complete: bool) -> Interventions:
    """Tabulate the verdicts so far. ``complete`` is False if Ctrl-C stopped the proofs."""
    rows = search.rows()
    data = search.data
    witnesses = []
    beyond = []
    columns = rows.conditions, rows.mutants, rows.verdicts, rows.any_timing
    for condition, mutant, verdict, any_timing in zip(*(column.tolist() for column in columns)):
        case = data.begun[condition], mutant
        witnesses.append(search.witness(case) if verdict == IS_SOMETIMES else None)
        beyond.append(search.beyond(case) if any_timing == NO else None)
    frame = Interventions(
        {
            "condition": repeated_texts(data.begun, rows.conditions),
            "mutant": data.mutants.labels(rows.mutants),
            "share": rows.share.astype(float),
            "synchronous": rows.synchronous.astype(float),
            "verdict": repeated_texts(VERDICTS, rows.verdicts),
            "witness": objects(witnesses),
            "any_timing": _booleans(rows.any_timing),
            "beyond": objects(beyond),
            "minimal": _booleans(rows.minimal),
        }
    )
    frame.attrs["complete"] = complete and data.complete
    report = interventions_report(search, rows, complete)
    frame._display = _FrameDisplay(frame.shape, as_text(report), as_html(report))  # noqa: SLF001
    return frame


def _booleans(codes: Array) -> Any:
    """Convert ``YES``, ``NO`` and ``MISSING`` to a column, which is nullable only if it must be."""
    is_missing = codes == MISSING
    if is_missing.any():
        return pandas.arrays.BooleanArray(codes == YES, is_missing)
    return codes == YES
