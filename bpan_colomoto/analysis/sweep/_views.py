"""The report and the plot of a landscape."""

from __future__ import annotations

import itertools
import shlex
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..._support._hints import hint
from ..._support._shares import interval
from ..._support._words import OSCILLATES, counted, listed, number, percent, shortened
from ...display._level_columns import FEW_NODES
from ...display._report import Figure, Report, Table, cut_short, headline_of, with_levels
from ...schedules._any_space import checked_space
from ..dynamics._views import STAR, estimate
from ._data import LandscapeData, Occurrence, PhenotypeRow, Status

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS = 12


def _shown_rows(result: LandscapeData) -> list[PhenotypeRow]:
    """Return the top rows of each status: the most often lost, and otherwise the commonest."""
    rows = result.phenotype_rows
    groups = {status: [row for row in rows if row.status is status] for status in Status}
    groups[Status.LOST].sort(key=lambda row: row.occurrence.weight)
    in_turn = filter(None, itertools.chain(*itertools.zip_longest(*groups.values())))
    return sorted(itertools.islice(in_turn, _ROWS), key=lambda row: row.status.value)


def _levels(result: LandscapeData, row: PhenotypeRow) -> dict[str, int | str]:
    """Return a phenotype by node. In a large model, the nodes that regulate no other come first."""
    levels = dict(zip(result.watched, row.pattern))
    if result.readouts is None and len(levels) > FEW_NODES:
        return {node: levels[node] for node in result.sinks} | levels
    return levels


def _headline(result: LandscapeData, top_row: PhenotypeRow) -> str:
    """Name the space, and give the shares that gain a phenotype and that lose the top row."""
    schedules = shortened(checked_space(result.space, result.nodes).schedule_words, 80)
    scope = f"Of {schedules}"
    if result.sampled:
        scope = f"Sampled: of {counted(result.weight, 'draw')} from {schedules}"
    rows = result.phenotype_rows
    phenotypes = counted(len(rows), "phenotype") + (" of the read-outs" if result.readouts else "")
    n_changed = sum(row.status is not Status.ALWAYS for row in rows)
    if not n_changed:
        return f"{scope}, 100% have the same {phenotypes.removeprefix('1 ')}."
    verb = "depends" if n_changed == 1 else "depend"
    changed = f"{number(n_changed)} of {phenotypes} {verb} on timing."
    shares = []
    if result.novelty is not None:
        shares.append(f"{percent(result.novelty.phenotype / result.weight)} have a new phenotype")
    if top_row.status is Status.LOST:
        lost = (result.weight - top_row.occurrence.weight) / result.weight
        shares.append(f"{percent(lost)} lose the synchronous phenotype #{top_row.number}")
    if not shares:
        return f"{scope}, some differ: {changed}"
    return headline_of(f"{scope}, {listed(shares)}.", changed)


def _share_columns(result: LandscapeData, rows: list[Occurrence]) -> dict[str, list[str]]:
    total = result.weight
    columns: dict[str, list[str]] = {"share": [Figure(percent(row.weight / total)) for row in rows]}
    if result.sampled:
        return columns | {"95% interval": [estimate(row.weight, total)[1] for row in rows]}
    examples = ["none" if row.example is None else shortened(row.example, 40) for row in rows]
    return columns | {"simplest example": examples}


def _phenotype_table(result: LandscapeData, rows: list[PhenotypeRow]) -> Table:
    """Return the table of these rows, with its legend."""
    columns: dict[str, list[str]] = {"#": [Figure(row.number) for row in rows]}
    if result.synchronous is not None:
        columns["synchronous"] = ["no" if row.status is Status.NEW else "yes" for row in rows]
    columns["all steady"] = ["yes" if row.all_steady else "no" for row in rows]
    columns |= _share_columns(result, [row.occurrence for row in rows])
    if result.sampled:
        intervals = zip(rows, columns["95% interval"])
        columns["95% interval"] = ["certain" if row.certain else text for row, text in intervals]
    table = with_levels(Table.from_columns(columns), (_levels(result, row) for row in rows))
    table.levels_first = True
    legend = [STAR] if any(OSCILLATES in row.pattern for row in rows) else []
    if result.synchronous is not None:
        legend.append("A new phenotype is one that no synchronous attractor has.")
    table.notes = [" ".join(legend)] if legend else []
    total = len(result.phenotype_rows)
    if total > len(rows):
        table.title = "The most often lost phenotypes, the commonest new ones, and then the others"
    return cut_short(table, total, "top", hint("phenotypes()", "--format csv --phenotypes"))


def _spectrum_table(result: LandscapeData) -> Table:
    spectra = dict(result.commonest_spectra[:_ROWS])
    columns = {"attractor lengths": [shortened(", ".join(map(str, key))) for key in spectra]}
    table = Table.from_columns(columns | _share_columns(result, list(spectra.values())))
    table.notes.append("Cycle lengths are not comparable between schedules.")
    return cut_short(table, len(result.spectra), "commonest")


def _notes(result: LandscapeData) -> Iterator[str]:
    """Yield the warnings, what the shares count, and which inputs to fix or read-outs to name."""
    if result.sampled:
        yield f"The sample (seed {result.seed}) can miss rare phenotypes. robustness gives proofs."
        if any(row.certain for row in result.phenotype_rows):
            yield "A phenotype is certain if a steady state has it: then every schedule has it."
    elif checked_space(result.space, result.nodes).is_speeds:
        yield f"Shares weight the {counted(result.schedules, 'schedule')} by their probability."
    else:
        yield f"Shares are of {counted(result.schedules, 'schedule')}."
    if result.synchronous is None:
        yield "The synchronous phenotypes were not recorded, so new and lost ones are not marked."
    if result.inputs:
        levels = dict.fromkeys(result.inputs, 0)
        python = levels if len(levels) <= 4 else "dict.fromkeys(net.inputs, 0)"
        flag = shortened(shlex.quote(",".join(f"{node}=0" for node in levels)), 200)
        example = hint(f"net.fix({python})", f"--fix {flag}")
        yield f"The settings of the free inputs are pooled. To sweep one setting: {example}"
    if result.readouts is None and len(result.nodes) > FEW_NODES and result.sinks:
        outputs = list(result.sinks[:4])
        option = hint(f"readouts={outputs}", f"--readouts {shlex.quote(','.join(outputs))}")
        yield f"Phenotypes include all nodes. To project them onto output nodes: {option}"
    steady = result.steady_states
    if weight := sum(row.weight for key, row in result.spectra.items() if key.count(1) > steady):
        share = percent(weight / result.weight)
        yield f"{share} have a new fixed point, in which nodes oscillate within the step."
    yield f"{hint('to_frame()', '--format csv')} lists the attractor lengths."


def landscape_report(result: LandscapeData) -> Report:
    rows = _shown_rows(result)
    return Report(
        _headline(result, rows[0]),
        [_phenotype_table(result, rows)],
        list(_notes(result)),
        folded=lambda: [_spectrum_table(result)],
    )


def plot_landscape(result: LandscapeData, ax: Axes | None) -> Axes:
    """Draw the phenotypes as a grid, beside their shares."""
    from ...display import _drawing as draw

    unit = "draw" if result.sampled else "schedule"
    looks = {
        Status.LOST: (draw.GREEN, "synchronous,\nbut lost"),
        Status.NEW: (draw.VERMILION, "new: not\nsynchronous"),
        Status.VARYING: (draw.VERMILION, "depends\non timing"),
        Status.ALWAYS: (draw.GREY, f"under every\n{unit}"),
    }
    rows = _shown_rows(result)
    levels = [_levels(result, row) for row in rows]
    widths = [max(1.2, draw.INCH * len(draw.shown_nodes(levels)[0])), 2.6]
    grid, bars = draw.split(draw.axes(ax, sum(widths) + 3, 2.3 + draw.INCH * len(rows)), widths)
    handles = draw.phenotype_grid(grid, levels)
    draw.label_rows(grid, (f"#{row.number}" for row in rows), "phenotype")
    draw.title(grid, "Phenotypes", len(rows), len(result.phenotype_rows), "top")
    total = result.weight
    shares = [row.occurrence.weight / total for row in rows]
    bounds = None
    if result.sampled:
        bounds = [(1, 1) if row.certain else interval(row.occurrence.weight, total) for row in rows]
    colours = [looks[row.status][0] for row in rows]
    draw.share_bars(bars, shares, bounds, colours, "share of schedules")
    for status in dict.fromkeys(row.status for row in rows):
        handles.append(draw.swatch(*looks[status]))
    draw.legend(bars, handles)
    return grid
