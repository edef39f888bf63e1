"""The timings of a ``ScheduleSpace``.

A rotation changes where a start ends, so a limit class stands for each of its step classes.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from ..._errors import LimitError
from ..._support._monitor import Watch
from ..._support._words import counted, listed
from ...engines._jit import Array
from ...engines.runs._runner import check_run_period
from ...engines.runs._setup import ALWAYS_DUE, EVERY_SUBSTEP, Beat, Menu
from ...engines.sat._solver import Solver
from ...model._circuit import FALSE
from ...schedules._block_parallel import BlockParallel, brief
from ...schedules._family import Family
from ...schedules._schedule import Schedule
from ...schedules._shape_matrices import Mould
from ._reduced_model import Experiment, Trial
from ._run_space import Keeps, Layer, Timings
from ._shape_selection import Lot, drawn_lots, stream_key
from ._speed_runs import speed_menu

_MOST_MOULDS_ENCODED = 300
_MOST_LAYERS = 20_000


class FamilyTimings(Timings):
    def __init__(self, family: Family, only: Mould | None = None) -> None:
        self.family = family = family.grouped("step")
        self._only, first = only, only or next(family.simplest_first())
        self.baseline = self._made(first, first.unrank(0))
        bounds = [f"{name}={value}" for name, value in family.bounds().items() if value is not None]
        self.words = f"the {family.family} schedules of {counted(len(family.nodes), 'node')}"
        if bounds:
            self.words += f" with {listed(bounds)}"

    def _made(self, mould: Mould, filling: Iterable[int]) -> Schedule:
        return brief(self.family.maker(mould)(tuple(filling)).canonical("step"))

    def count(self, experiment: Experiment) -> int:
        return self._only.count if self._only else self.family.size()[0]

    def layers(self, experiment: Experiment, draws: int | None, seed: int) -> list[Layer]:
        if self._only:
            key = None if draws is None else stream_key(seed)
            return [self.layer(experiment, Lot(self._only, draws or self._only.count, key))]
        if draws is None:
            return [self.layer(experiment, Lot(m, m.count)) for m in self.family.simplest_first()]
        if (
            self.family.size()[1]
            and len(lots := drawn_lots(self.family, draws, seed)) <= _MOST_LAYERS
        ):
            check_run_period(max(lot.mould.period for lot in lots))
            return [self.layer(experiment, lot) for lot in lots]
        raise LimitError(
            f"Schedules of {len(self.family.nodes)} nodes have periods too long and too many to "
            "finish. Bound the space with max_slowed= or max_period=, or use Speeds."
        )

    def layer(self, experiment: Experiment, lot: Lot) -> Layer:
        mould, n = lot.mould, len(experiment.nodes)
        columns = [((len(m), (c,)), h) for m in mould.heights for c, h in enumerate(m)]
        menu: Menu = ((EVERY_SUBSTEP, *(beat for beat, _ in columns)),)
        beats = np.repeat(np.arange(1, len(columns) + 1), [height for _, height in columns])
        place = {node: i for i, node in enumerate(experiment.nodes)}
        kept = np.array([place.get(name, n) for name in self.family.names])

        def rows(first: int, count: int) -> Array:
            table = np.zeros((count, n + 1), np.int16)
            table[np.arange(count)[:, None], kept[lot.fillings(first, count)]] = beats
            return table[:, :n]

        drawn = lot.key is not None
        return Layer(
            experiment.runner([menu] * n),
            lot.size if drawn else lot.size * experiment.start_count,
            stream_key(lot.key or 0) if drawn else None,
            1 if drawn else self.family.weight(mould),
            rows,
            lambda index: self._made(mould, lot.fillings(index, 1)[0].tolist()),
            lot,
        )

    @cached_property
    def _moulds(self) -> list[Mould] | None:
        """The moulds, unless they are too many to tell the solver of."""
        if self._only:
            return [self._only]
        moulds = [*itertools.islice(self.family.simplest_first(), _MOST_MOULDS_ENCODED + 1)]
        return moulds if len(moulds) <= _MOST_MOULDS_ENCODED else None

    def menus(self, experiment: Experiment) -> list[Menu]:
        family = self.family
        if self._moulds is None:
            sizes = set(
                range(1, min(family.most_slowed, family.max_period or family.most_slowed) + 1)
            )
        else:
            sizes = {1, *(len(matrix) for mould in self._moulds for matrix in mould.heights)}
        menu, named = speed_menu(tuple(sorted(sizes))), set(family.names)
        return [menu if node in named else ALWAYS_DUE for node in experiment.nodes]

    def _room(self, mould: Mould) -> Counter[Beat]:
        """How many nodes have each beat in a mould."""
        room = Counter[Beat]({(len(m), (c,)): h for m in mould.heights for c, h in enumerate(m)})
        room[EVERY_SUBSTEP] += mould.n - mould.cells
        return room

    def restrict(self, experiment: Experiment, solver: Solver, beats: list[list[int]]) -> None:
        """Some mould has room for the nodes. Those that were dropped fill the rest of it."""
        if self._moulds is None:
            return
        takers: dict[Beat, list[int]] = {}
        for node, menu, taken in zip(experiment.nodes, self.menus(experiment), beats):
            for beat, literal in zip(
                itertools.chain(*menu), taken if node in self.family.names else ()
            ):
                takers.setdefault(beat, []).append(literal)
        tallies = {beat: [*solver.tally(xs, len(xs)), FALSE] for beat, xs in takers.items()}
        solver.require(
            *(
                solver.all_of(
                    at_least[min(room[beat] + 1, len(at_least) - 1)] ^ 1
                    for beat, at_least in tallies.items()
                )
                for room in map(self._room, self._moulds)
            )
        )

    def member(self, experiment: Experiment, beats: Sequence[Beat]) -> Schedule | None:
        place = {name: i for i, name in enumerate(self.family.names)}
        given = {place[n]: beat for n, beat in zip(experiment.nodes, beats) if n in place}
        wanted = Counter(given.values())
        for mould in self._moulds or itertools.islice(self.family.simplest_first(), _MOST_LAYERS):
            if wanted <= self._room(mould):
                spare, filling = (i for i in range(mould.n) if i not in given), []
                for matrix in mould.heights:
                    for c, height in enumerate(matrix):
                        own = [i for i, beat in given.items() if beat == (len(matrix), (c,))]
                        filling += [*own, *itertools.islice(spare, height - len(own))]
                return self._made(mould, filling)
        return None

    def shrunk(
        self, experiment: Experiment, trials: Sequence[Trial], keeps: Sequence[Keeps], watch: Watch
    ) -> list[Trial]:
        plainest = []
        for trial, fits in zip(trials, keeps):
            while candidates := [Trial(trial.start, mu) for mu in self._faster(trial.schedule)]:
                kept = fits(experiment.ends(candidates, watch))
                if not kept.any():
                    break
                trial = candidates[int(kept.argmax())]
            plainest.append(trial)
        return plainest

    def simplest_first(self, experiment: Experiment) -> Iterator[Timings]:
        for mould in self.family.simplest_first():
            part = FamilyTimings(self.family, mould)
            part.words = counted(mould.period, "block")
            if self.family.parallel:
                part.words = f"{counted(mould.cells, 'slowed node')} at period {mould.period}"
            yield part

    def _faster(self, schedule: Schedule) -> Iterator[Schedule]:
        """The members in which one o-block, or one node of it, has become fast."""
        if not isinstance(schedule, BlockParallel):
            return
        for gone in [*schedule.oblocks, *((node,) for node in schedule.nodes)]:
            rows = [tuple(n for n in oblock if n not in gone) for oblock in schedule.oblocks]
            rows = [row for row in rows if len(row) > 1]
            if self.family.allows(tuple(sorted(map(len, rows)))):
                yield BlockParallel(rows).canonical("step")
