"""The tables of a screen."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np
import pandas

from ...display._frames import Columns, joined
from ...display._render import as_html, as_text
from ..fates._tables import fate_columns, objects
from ._data import Panel
from ._interventions import Inquiry
from ._views import interventions_report


def screen(panel: Panel) -> pandas.DataFrame:
    cases = [case for case, assay in panel.assays.items() for _ in assay.shares]
    rows = [row for assay in panel.assays.values() for row in assay.shares]
    head = {"condition": [c for c, _ in cases], "mutant": [m for _, m in cases]}
    levels, shares = fate_columns(panel.protocol.readouts, rows)
    shares["synchronous"] = np.array([row.synchronous for row in rows], float)
    frame = joined(head, levels, shares, yielding=[1])
    frame.attrs["complete"] = panel.complete
    return frame


class Interventions(pandas.DataFrame):  # type: ignore[misc]
    """A DataFrame that shows itself as an answer. Whatever is made from it is a plain one."""

    _metadata: ClassVar[list[str]] = ["_shown"]
    #: The shape that the answer is of, and the answer as text and as HTML.
    _shown: tuple[tuple[int, ...], str, str] = ((), "", "")

    def _repr_html_(self) -> Any:
        return self._shown[2] if self.shape == self._shown[0] else super()._repr_html_()

    def __repr__(self) -> str:
        return self._shown[1] if self.shape == self._shown[0] else str(super().__repr__())


def interventions(inquiry: Inquiry, complete: bool) -> pandas.DataFrame:
    ranked = inquiry.ranked()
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
    frame.attrs["complete"] = complete and inquiry.panel.complete
    report = interventions_report(inquiry, ranked, complete)
    frame._shown = frame.shape, as_text(report), as_html(report)  # noqa: SLF001
    return frame
