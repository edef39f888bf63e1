"""The display of interventions. It leads with the smallest that are proved for any timing."""

from __future__ import annotations

import itertools

import numpy as np

from ..._support._hints import hint
from ..._support._words import counted, listed, percent, shortened
from ...display._report import MAX_ROWS, Figure, Report, Table, cut_short, headline_of
from ...display._text import screen_width
from ...engines._jit import Array
from ...model._where import where_in_words
from ..fates._views import SAMPLE_NOTE
from ..runs._beyond import slowest_in
from ..runs._counterexample import words_of
from ._interventions import (
    IS_ALWAYS,
    IS_OPEN,
    NO,
    VERDICTS,
    YES,
    InterventionRows,
    InterventionSearch,
)
from ._views import case_labels, in_sentence, method_note, partial_prefix

#: The groups of rows, in the order of the table. The last two have the verdict "sometimes".
_ANY_TIMING, _IN_SPACE, _OPEN, _ONLY_SYNCHRONOUS, _SOME_RUNS = range(5)
#: The characters that a row takes between its label and its remark.
_WIDTH_OF_FIGURES = 30


class _InterventionReport:
    """The wording of a table of interventions. An ``index`` is that of a row of the frame."""

    def __init__(self, search: InterventionSearch, rows: InterventionRows) -> None:
        """Sort the rows into groups by verdict."""
        self._search = search
        self._rows = rows
        self._data = search.data
        space = "default speeds" if search.data.settings.space.assumed else "given schedules"
        self._scopes = {_ANY_TIMING: "for any timing", _IN_SPACE: f"for the {space}"}
        #: The rows that the headline names, which the table must show.
        self._named: list[int] = []
        self._groups = np.select(
            [
                rows.any_timing == YES,
                rows.verdicts == IS_ALWAYS,
                rows.verdicts == IS_OPEN,
                rows.synchronous == 1,
            ],
            [_ANY_TIMING, _IN_SPACE, _OPEN, _ONLY_SYNCHRONOUS],
            _SOME_RUNS,
        )

    def _case(self, index: int) -> tuple[str, int]:
        return self._data.begun[self._rows.conditions[index]], int(self._rows.mutants[index])

    def _members(self, group: int, needed: bool) -> Array:
        """Return a group's rows that no subset matches, or else its other rows, best first."""
        indices = np.flatnonzero((self._groups == group) & ((self._rows.matched_by < 0) == needed))
        if group > _OPEN:
            return indices
        sizes = self._data.mutants.sizes[self._rows.mutants[indices]]
        return indices[sizes.argsort(kind="stable")]

    def _names(self, members: list[int], most: int) -> str:
        """List the first of some rows, count the others, and record the rows that are named."""
        names: list[str] = []
        for index in members[:most]:
            condition, mutant = self._case(index)
            name = in_sentence(self._data, mutant) if mutant else "the wild type"
            name += f" under {condition}" if len(self._data.settings.conditions) > 1 else ""
            if len(", ".join([*names, name])) <= 60:
                names.append(name)
                self._named.append(index)
        if len(members) > len(names):
            names.append(counted(len(members) - len(names), "other" if names else "mutant"))
        return listed(names)

    def sentences(self) -> list[str]:
        """Return a sentence for each verdict."""
        fate = shortened(where_in_words(self._search.where), 40)
        if not len(self._groups):
            return [f"No simulated run gives {fate}, in the wild type or in any mutant."]
        sentences: list[str] = []
        for group, scope in self._scopes.items():
            if members := self._members(group, True).tolist():
                names = self._names(members, 1 if sentences else 3)
                sentences.append(f"Proved to give {'it' if sentences else fate} {scope}: {names}.")
        sentences = sentences or [f"No mutant is proved to always give {fate}."]
        wild_type_always = (self._groups[self._rows.mutants == 0] < _OPEN).any()
        n_failing = self._data.done - int((self._groups <= _OPEN).sum())
        if wild_type_always and n_failing and len(self._data.begun) == 1:
            mutants = counted(self._data.done - 1, "mutant")
            sentences.append(f"It can fail in {n_failing:,} of {mutants}.")
        if n_open := int((self._groups == _OPEN).sum()):
            sentences.append(f"{counted(n_open, 'verdict is', 'verdicts are')} open.")
        if n_fragile := int((self._groups == _ONLY_SYNCHRONOUS).sum()):
            subject = counted(n_fragile, "gives", "give")
            sentences.append(f"{subject} it synchronously, but not under every schedule.")
        return sentences

    def _remark(self, index: int) -> str:
        """Say how far a row is proved, why it adds nothing, or why it fails."""
        rows = self._rows
        case = self._case(index)
        if rows.matched_by[index] == 0:
            return "as the wild type does"
        if rows.matched_by[index] > 0:
            return f"no better than {in_sentence(self._data, rows.matched_by[index])} alone"
        if rows.verdicts[index] == IS_ALWAYS:
            beyond = self._search.beyond(case)
            limit = f"; fails at slowness {slowest_in(beyond.schedule)}" if beyond else ""
            return self._scopes[self._groups[index]] + limit
        if self._groups[index] == _OPEN:
            if rows.undecided[index] or rows.any_timing[index] == NO:
                return "undecided: some runs closed no cycle"
            return "no run is known to fail, but there is no proof"
        return f"fails with {words_of(self._search.witness(case))[0]}"

    def table(self) -> Table:
        """Let the groups take turns for the rows. Rows that a subset matches come last."""
        rows = self._rows
        chosen = self._named + np.flatnonzero(rows.mutants == 0)[:3].tolist()
        for needed, most in (True, MAX_ROWS), (False, 3):
            groups = [self._members(group, needed)[:most].tolist() for group in range(5)]
            in_turn = itertools.chain(*itertools.zip_longest(*groups))
            chosen += [index for index in in_turn if index is not None]
        chosen = list(dict.fromkeys(chosen))[:MAX_ROWS]
        shown = sorted(
            chosen, key=lambda i: (rows.matched_by[i] >= 0, self._groups[i], -rows.share[i])
        )
        labels = case_labels(self._data, [*map(self._case, shown)])
        remark_width = max(24, screen_width() - _WIDTH_OF_FIGURES - max(map(len, labels)))
        cells = []
        for index, label in zip(shown, labels):
            if rows.verdicts[index] == IS_ALWAYS:
                self._search.cross_check(self._case(index))
            share = ("≥" if rows.undecided[index] else "") + percent(rows.share[index])
            sync = "?" if np.isnan(rows.synchronous[index]) else percent(rows.synchronous[index])
            remark = shortened(self._remark(index), remark_width)
            verdict = VERDICTS[rows.verdicts[index]]
            cells.append((label, Figure(share), Figure(sync), verdict, remark))
        table = Table(["mutant", "share", "sync", "verdict", ""], cells, keep=len(self._named) or 1)
        table.ranking = [*map(shown.index, chosen)]
        return cut_short(table, len(self._groups), "leading", hint("the frame", "--format csv"))


def interventions_report(
    search: InterventionSearch, rows: InterventionRows, complete: bool
) -> Report:
    """Report the mutants by verdict. ``complete`` is False if Ctrl-C stopped the proofs."""
    data = search.data
    report = _InterventionReport(search, rows)
    first, *others = report.sentences()
    prefix = partial_prefix(data) or ("" if complete else "Partial, as Ctrl-C stopped the proofs: ")
    counts = dict(zip(VERDICTS, np.bincount(rows.verdicts, minlength=len(VERDICTS)).tolist()))
    counts["in no simulated run"] = data.done - len(rows.mutants)
    tally = ", ".join(f"{count:,} {verdict}" for verdict, count in counts.items() if count)
    notes = [f"Verdicts: {tally}. Sync: synchronous mode.", method_note(data)]
    if not data.settings.space.provable:
        notes.append(SAMPLE_NOTE)
    elif search.can_go_on:
        notes.append(f"A longer {hint('timeout=', '--timeout')} may decide the open verdicts.")
    notes += data.settings.reduced(next(iter(data.result_indices)), {}).notes + data.notes
    tables = [report.table()] if len(rows.mutants) else []
    return Report(headline_of(prefix + first, *others), tables, notes)
