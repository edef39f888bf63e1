"""The tables of a screen."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np
import pandas

from ...display._frames import Columns, joined
from ...display._render import as_html, as_text
from ..fates._tables import fate_columns, objects
from ._data import ScreenData
from ._interventions import InterventionSearch
from ._views import interventions_report


def screen(data: ScreenData) -> pandas.DataFrame:
    cases = [case for case, result in data.results.items() for _ in result.shares]
    rows = [row for result in data.results.values() for row in result.shares]
    head = {"condition": [c for c, _ in cases], "mutant": [m for _, m in cases]}
    levels, shares = fate_columns(data.settings.readouts, rows)
    shares["synchronous"] = np.array([row.synchronous for row in rows], float)
    return joined(head, levels, shares, yielding=[1], complete=data.complete)


class Interventions(pandas.DataFrame):  # type: ignore[misc]
    """A DataFrame that shows itself as an answer. Whatever is made from it is a plain one."""

    _metadata: ClassVar[list[str]] = ["_shown"]
    #: The shape that the answer is of, and the answer as text and as HTML.
    _shown: tuple[tuple[int, ...], str, str] = ((), "", "")

    def _repr_html_(self) -> Any:
        return self._shown[2] if self.shape == self._shown[0] else super()._repr_html_()

    def __repr__(self) -> str:
        return self._shown[1] if self.shape == self._shown[0] else str(super().__repr__())


def interventions(search: InterventionSearch, complete: bool) -> pandas.DataFrame:
    """The ranked candidates, as a frame that shows their report."""
    ranked = search.ranked()
    columns: Columns = {
        name: [getattr(c, name) for c in ranked] for name in ("condition", "mutant")
    }
    columns |= {
        name: np.array([getattr(c, name) for c in ranked], float)
        for name in ("share", "synchronous")
    }
    frame = Interventions(
        columns
        | {"verdict": [c.verdict for c in ranked], "witness": objects(c.witness for c in ranked)}
    )
    frame.attrs["complete"] = complete and search.data.complete
    report = interventions_report(search, ranked, complete)
    frame._shown = frame.shape, as_text(report), as_html(report)  # noqa: SLF001
    return frame
