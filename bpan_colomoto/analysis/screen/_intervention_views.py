"""The report on interventions. It leads with the smallest that hold for any timing."""

from __future__ import annotations

import numpy as np

from ..._support._hints import hint
from ..._support._words import counted, listed, percent, shortened
from ...display._report import Figure, Report, Table, cut_short
from ...engines._jit import Array
from ...model._where import where_in_words
from ..fates._views import SAMPLE_NOTE
from ..runs._beyond import slowest_in
from ..runs._counterexample import words_of
from ._interventions import IS_ALWAYS, IS_OPEN, IS_SOMETIMES, InterventionRows, InterventionSearch
from ._views import in_sentence, method_note, partial_note

_ROWS, _NAMED = 10, 5


class _Wording:
    """The rows of the table of interventions, in words. A group is some of their places."""

    def __init__(self, search: InterventionSearch, rows: InterventionRows) -> None:
        self._search, self._rows, self._data = search, rows, search.data
        self._several = len(self._data.settings.conditions) > 1

    def group(self, flags: Array, by_size: bool) -> Array:
        """Those that no part of them matches come first."""
        rows, places = self._rows, np.flatnonzero(flags)
        sizes = self._data.mutants.sizes[rows.mutants[places]] * by_size
        return places[np.lexsort([sizes, rows.matched_by[places] >= 0])]

    def _condition(self, place: int) -> str:
        return self._data.begun[int(self._rows.conditions[place])]

    def _under(self, place: int) -> str:
        return f" under {self._condition(place)}" if self._several else ""

    def sentences(self, group: Array, fate: str, proved: str, further: bool) -> list[str]:
        """Of some that are proved: the wild type, and those that no part of them matches."""
        rows, sentences = self._rows, []
        if unaided := [*map(self._condition, group[rows.mutants[group] == 0])]:
            under = f" under {listed(unaided)}" if self._several else ""
            sentences.append(f"The wild type itself always gives {fate}{under}: {proved}.")
        if len(needed := group[(rows.matched_by[group] < 0) & (rows.mutants[group] > 0)]):
            most = _NAMED - 2 * further
            names = [
                in_sentence(self._data, rows.mutants[i]) + self._under(i) for i in needed[:most]
            ]
            names += [f"and {len(needed) - most:,} more"] if len(needed) > most else []
            subject = counted(len(needed), "intervention always gives", "interventions always give")
            if further:
                subject, fate = counted(len(needed), "more always gives", "more always give"), "it"
            sentences.append(f"{subject} {fate}, {proved}: {'; '.join(names)}.")
        return sentences

    def _remark(self, place: int) -> str:
        rows, case = self._rows, (self._condition(place), int(self._rows.mutants[place]))
        if rows.matched_by[place] == 0:
            return "as the wild type does"
        if rows.matched_by[place] > 0:
            return f"no better than {in_sentence(self._data, rows.matched_by[place])} alone"
        if rows.verdicts[place] == IS_SOMETIMES:
            return f"fails with {words_of(self._search.witness(case))[0]}"
        beyond = self._search.beyond(case)
        return f"breaks at a slowness of {slowest_in(beyond.schedule)}" if beyond else ""

    def table(self, title: str, group: Array) -> Table:
        """The best of a group, each with why it fails or adds nothing."""
        rows, cells = self._rows, []
        for i in group[:_ROWS]:
            if rows.verdicts[i] == IS_ALWAYS:
                self._search.cross_check((self._condition(i), int(rows.mutants[i])))
            shares = (Figure(percent(column[i])) for column in (rows.share, rows.synchronous))
            label = self._data.mutants.label(rows.mutants[i]) + self._under(i)
            cells.append((shortened(label, 48), *shares, shortened(self._remark(i), 88)))
        table = Table(["mutant", "share", "sync", ""], cells, f"{title}: {len(group):,}")
        cut_short(table, len(group), "best", hint("the frame", "--format csv"))
        if matched := int((rows.matched_by[group[_ROWS:]] >= 0).sum()):
            some = counted(matched, "mutant does", "mutants do")
            table.notes.append(f"Among the others, {some} no better than a simpler one.")
        return table


def interventions_report(
    search: InterventionSearch, rows: InterventionRows, complete: bool
) -> Report:
    """The mutants by verdict, led by those that are proved."""
    data, fate, words = search.data, where_in_words(search.where), _Wording(search, rows)
    sometimes, space = rows.verdicts == IS_SOMETIMES, search.data.settings.space
    robust = words.group(rows.any_timing == 1, True)
    proved = words.group((rows.verdicts == IS_ALWAYS) & (rows.any_timing < 1), True)
    undecided = words.group(rows.verdicts == IS_OPEN, True)
    fragile = words.group(sometimes & (rows.synchronous == 1), False)
    sentences = words.sentences(robust, fate, "proved for any timing", False)
    sentences += words.sentences(proved, fate, f"proved under {space.words}", bool(sentences))
    if not len(rows.mutants):
        sentences.append(f"No run that was followed gives {fate}, in any mutant.")
    elif not sentences:
        sentences.append(f"No intervention is proved to give {fate} always, under {space.words}.")
    if len(fragile):
        some = counted(len(fragile), "other works", "others work")
        sentences.append(f"{some} synchronously, but not under every timing.")
    notes = [method_note(data)]
    if len(undecided):
        sentences.append(f"{len(undecided):,} {'is' if len(undecided) == 1 else 'are'} open.")
        notes.append(
            f"A longer {hint('timeout=', '--timeout')} may decide the open ones."
            if space.provable
            else SAMPLE_NOTE
        )
    if (rows.matched_by[rows.verdicts == IS_ALWAYS] > 0).any():
        notes.insert(0, "The headline leaves out an intervention if a part of it does as well.")
    groups = {
        "Always, for any timing": robust,
        "Always, for these speeds": proved,
        "Open: no run is known to fail, but there is no proof": undecided,
        "Work synchronously, but fail under some timing": fragile,
        "Work in some runs only": words.group(sometimes & (rows.synchronous < 1), False),
    }
    cut = "" if complete else "Partial, as Ctrl-C cut the proofs short: "
    tables = [words.table(title, group) for title, group in groups.items() if len(group)]
    return Report(
        partial_note(data) + cut + " ".join(sentences),
        tables,
        notes + data.settings.reduced(next(iter(data.result_indices)), {}).notes + data.notes,
    )
