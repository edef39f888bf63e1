"""The report on a landscape."""

from __future__ import annotations

import itertools
import shlex
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ..._support._hints import hint
from ..._support._shares import interval
from ..._support._words import MOVES, counted, listed, number, percent, shortened
from ...display._report import Figure, Report, Table, cut_short, with_levels
from ...schedules._space import family_of
from ...schedules._speeds import Speeds, speeds_in_words
from ...schedules._views import members
from ..dynamics._advice import FEW_NODES
from ..dynamics._views import HIDDEN_NOTE, STAR, estimate
from ._data import LandscapeData, Occurrence, Pattern

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS, _SPECTRA = 12, 6
SHARED, GAINED, LOST, VARYING = "always", "new", "not always", "sometimes"


def spectrum_in_words(lengths: Sequence[int], steady: int) -> str:
    """Attractor lengths as a biologist reads them.

    >>> spectrum_in_words((1, 1, 1, 2, 2, 4), steady=1)
    '1 steady, 2 hidden, 2 × 2-cycle, 4-cycle'
    """
    fixed = [(steady, "steady"), (lengths.count(1) - steady, "hidden")]
    parts = [f"{count} {kind}" for count, kind in fixed if count]
    for length, group in itertools.groupby(n for n in lengths if n > 1):
        count = len(list(group))
        parts.append(f"{count} × {length}-cycle" if count > 1 else f"{length}-cycle")
    return ", ".join(parts)


def timing_of(result: LandscapeData, pattern: Pattern, row: Occurrence, total: int) -> str:
    """How a phenotype stands to timing: a synchronous one is always there, or not always."""
    if result.synchronous is not None and pattern not in result.synchronous:
        return GAINED
    if row.weight == total:
        return SHARED
    return VARYING if result.synchronous is None else LOST


def most_telling(result: LandscapeData) -> list[tuple[int, Pattern, Occurrence, str]]:
    """The phenotypes to show, with their places. Those that depend on timing get most rows."""
    total = result.weight
    rows = [
        (i, pattern, row, timing_of(result, pattern, row, total))
        for i, (pattern, row) in enumerate(result.commonest_phenotypes)
    ]
    sure = [row for row in rows if row[3] == SHARED]
    others = [row for row in rows if row[3] != SHARED]
    sure = sure[: max(_ROWS // 3, _ROWS - len(others))]
    return sorted([*sure, *others[: _ROWS - len(sure)]])


def levels_shown(result: LandscapeData, pattern: Pattern) -> dict[str, int | str]:
    """A phenotype by node. In a large model, the nodes that regulate no other lead."""
    levels = dict(zip(result.watched, pattern))
    if result.readouts is None and len(levels) > FEW_NODES:
        return {node: levels[node] for node in result.sinks} | levels
    return levels


def _headline(result: LandscapeData) -> str:
    """How many phenotypes depend on timing, and under what share of the schedules."""
    total, rows = result.weight, result.phenotypes
    scope = f"Of {counted(result.schedules, 'schedule')}"
    if result.sampled:
        scope = f"Sampled: of {counted(total, 'drawn schedule')}"
    of = "" if result.readouts is None else f" of {listed(result.readouts, 4)}"
    sure = sum(row.weight == total for row in rows.values())
    if sure == len(rows) and (result.synchronous or rows.keys()) == rows.keys():
        same = "the same phenotype" if sure == 1 else f"the same {counted(sure, 'phenotype')}"
        verdict = "no draw shows timing to matter" if result.sampled else "timing changes none"
        return f"{scope}, all have {same}{of}: {verdict}."
    varying = len(rows) - sure
    depend = f"{number(varying)} {'depends' if varying == 1 else 'depend'} on timing"
    if result.novelty is None or result.synchronous is None:
        return f"{scope}, all share {counted(sure, 'phenotype')}{of}, and {depend}."
    new = result.novelty.phenotype
    give = f"{percent(new / total)} give" if new else "none gives"
    parts = [f"{scope}, {give} a phenotype{of} that synchronous updates lack."]
    kept = min(rows[key].weight if key in rows else 0 for key in result.synchronous)
    if kept < total:
        parts.append(f"One that they have is lost under {percent((total - kept) / total)}.")
    return " ".join([*parts, f"All share {counted(sure, 'phenotype')}, and {depend}."])


def _frequency(result: LandscapeData, row: Occurrence, total: int) -> tuple[str, ...]:
    example = shortened(row.example, 48)
    if result.sampled:
        return (*estimate(row.weight, total), example)
    return Figure(percent(row.weight / total)), Figure(number(row.classes)), example


def _frequency_headers(result: LandscapeData) -> list[str]:
    if result.sampled:
        return ["share", "95% interval", "simplest draw"]
    return [
        "share",
        "members" if isinstance(result.space, Speeds) else "classes",
        "simplest example",
    ]


def _phenotype_table(result: LandscapeData) -> Table:
    """The most telling phenotypes, with a legend of the words that it uses."""
    total, shown = result.weight, most_telling(result)

    def kind(pattern: Pattern) -> str:
        return "moving" if MOVES in pattern else "held" if pattern in result.unsteady else "steady"

    rows = [
        (Figure(i), timing, kind(p), *_frequency(result, r, total)) for i, p, r, timing in shown
    ]
    headers = ["#", "timing", "kind", *_frequency_headers(result)]
    table = Table(headers, rows, counted(len(result.phenotypes), "phenotype"))
    with_levels(table, (levels_shown(result, pattern) for _, pattern, _, _ in shown))
    meanings = {
        GAINED: "A new phenotype is one that no synchronous attractor has.",
        LOST: '"Not always" marks a synchronous phenotype that some schedules lose.',
        "held": '"Held" read-outs stay at their levels while other nodes may move.',
        "moving": STAR,
    }
    used = {word for row in rows for word in row[1:3]}
    if legend := [text for word, text in meanings.items() if word in used]:
        table.notes.append(" ".join(legend))
    source = hint("phenotypes()", "--format csv --phenotypes")
    return cut_short(table, len(result.phenotypes), "most telling", source)


def _spectrum_table(result: LandscapeData) -> Table:
    """The commonest spectra, and how often a fixed point is new."""
    total, steady, spectra = result.weight, result.steady_states, result.commonest_spectra
    rows = [
        (shortened(spectrum_in_words(lengths, steady)), *_frequency(result, row, total))
        for lengths, row in spectra[:_SPECTRA]
    ]
    title = f"{counted(len(spectra), 'spectrum', 'spectra')} of attractor lengths"
    table = Table(["attractors", *_frequency_headers(result)], rows, title)
    if len(spectra) > 1:
        table.notes.append("Lengths change whenever the step does: a new one is no new behaviour.")
    if hidden := sum(row.weight for lengths, row in spectra if lengths.count(1) > steady):
        novelty = "; how many of those have a new phenotype was not recorded"
        if result.novelty is not None:
            share = percent(result.novelty.fixed_point / total)
            novelty = f", and {share} one whose phenotype is new too"
        table.notes.append(
            f"{HIDDEN_NOTE} {percent(hidden / total)} of the schedules create one{novelty}."
        )
    return cut_short(table, len(spectra), "commonest")


def _notes(result: LandscapeData) -> Iterator[str]:
    """What the shares are of, and which inputs to fix or read-outs to name."""
    space = result.space
    if isinstance(space, Speeds):
        basis = f"Shares are by the chance of each timing, with {speeds_in_words(space)}"
    elif result.sampled:
        basis = "Shares are of schedules"
    else:
        basis = (
            f"The space has {members(result.classes, family_of(space))}. Shares are of schedules"
        )
    yield f"{basis}. Those of phenotypes can sum past 100%."
    if result.sampled:
        yield f"Rare results may be missing. The seed was {result.seed}."
    if result.inputs:
        levels = dict.fromkeys(result.inputs, 0)
        python = levels if len(levels) <= _ROWS else "dict.fromkeys(net.inputs, 0)"
        flag = shlex.quote(",".join(f"{node}=0" for node in levels))
        yield (
            f"Each setting of {listed(levels)}, left free, has attractors of its own. "
            f"To sweep one: {hint(f'net.fix({python})', f'--fix {flag}')}"
        )
    if result.readouts is None and len(result.nodes) > FEW_NODES and result.sinks:
        named = list(result.sinks[:_ROWS])
        option = hint(f"readouts={named}", f"--readouts {shlex.quote(','.join(named))}")
        yield f"To judge phenotypes on nodes that regulate no other, sweep with {option}"


def landscape_report(result: LandscapeData) -> Report:
    tables = [_phenotype_table(result), _spectrum_table(result)]
    return Report(_headline(result), tables, [*_notes(result)])


def plot_landscape(result: LandscapeData, ax: Axes | None) -> Axes:
    """The phenotypes as a grid, beside their shares."""
    from ...display import _drawing as draw

    looks = {
        SHARED: (draw.GREY, "under every\nschedule"),
        LOST: (draw.GREEN, "synchronous,\nbut not always"),
        GAINED: (draw.VERMILION, "new: not\nsynchronous"),
        VARYING: (draw.VERMILION, "depends\non timing"),
    }
    places, patterns, rows, timings = zip(*most_telling(result))
    levels, total = [levels_shown(result, pattern) for pattern in patterns], result.weight
    widths = [max(1.2, draw.INCH * len(draw.shown_nodes(levels)[0])), 2.6]
    grid, bars = draw.split(draw.axes(ax, sum(widths) + 3, 2.3 + draw.INCH * len(rows)), widths)
    handles = draw.phenotype_grid(grid, levels)
    draw.label_rows(grid, (f"#{i}" for i in places), "phenotype")
    draw.title(grid, "Phenotypes", len(rows), len(result.phenotypes), "most telling")
    bounds = [interval(row.weight, total) for row in rows] if result.sampled else None
    colours = [looks[timing][0] for timing in timings]
    draw.share_bars(
        bars, [row.weight / total for row in rows], bounds, colours, "share of schedules"
    )
    for timing, (colour, label) in looks.items():
        if timing in timings:
            handles.append(
                draw.swatch(colour, label.replace("schedule", "draw") if bounds else label)
            )
    draw.legend(bars, handles)
    return grid
