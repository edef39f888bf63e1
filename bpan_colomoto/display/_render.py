"""The base classes of results that display themselves as text and as HTML."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, ClassVar

from ._html import as_html as as_html
from ._machine_text import records
from ._report import Report
from ._text import as_text as as_text


class Shown:
    """A result whose text and HTML are made from its report."""

    __slots__ = ()
    #: Attributes that only the package's own modules use. Tab completion leaves them out.
    _INTERNAL: ClassVar[tuple[str, ...]] = ()

    def __dir__(self) -> list[str]:
        return [name for name in super().__dir__() if name not in self._INTERNAL]

    def _report(self) -> Report:
        raise NotImplementedError

    def __str__(self) -> str:
        return as_text(self._report())

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return as_html(self._report())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


class ShownTable(Shown):
    """A result with rows to iterate, so that ``pandas.DataFrame`` and ``tabulate`` take it."""

    __slots__ = ()

    def to_frame(self) -> Any:
        """Return its main table.

        Returns
        -------
        pandas.DataFrame
            The rows that iteration gives as dicts.
        """
        raise NotImplementedError

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(records(self.to_frame()))
