"""A seed gives the tables and the witnesses that it gave in earlier releases.

Run as a script, this prints the record of the package that it imports, for ``tests/stored/``.
"""

import json
from functools import cache, partial
from pathlib import Path

import pytest

import bpan_colomoto as bpan

CALZONE = "pyboolnet:calzone_cellfate"
REST = {"FADD": 1, "ATP": 1, "cIAP": 1, ...: 0}
ENDS = ["Apoptosis", "NonACD", "Survival"]
RACES = {
    "on": "1",
    "a": "on & !b",
    "b": "on & !a",
    "c": "a & !d",
    "d": "on & !c",
    "out": "out | c & !b",
}
FATE = bpan.Fate({"out": 1}, {"b": (0, 1), ...: 0})


def observed(stimulus, knocked_out, end):
    where = {node: int(node == end) for node in ENDS}
    return bpan.Fate(where, {stimulus: 1}, mutant=dict.fromkeys(knocked_out.split(), 0))


EXPERIMENTS = [
    observed("FASL", "", "Apoptosis"),
    observed("TNF", "NFkB", "Apoptosis"),
    observed("TNF", "", "Survival"),
]


@cache
def fit_of(kind):
    if kind == "exact":
        return bpan.fit(RACES, [bpan.Fate({"a": 1})], {...: 0})
    if kind == "draws":
        return bpan.fit(CALZONE, EXPERIMENTS[:1], REST, seed=3)
    if kind == "populations":
        return bpan.fit(CALZONE, EXPERIMENTS, REST, seed=3)
    conflicting = observed("TNF", "cFLIP", "NonACD")
    return bpan.fit(CALZONE, [*EXPERIMENTS, conflicting], REST, seed=3)


SPACES = {
    "speeds": lambda: bpan.Speeds([*RACES], {"a": (2, 3)}, (1, 2, 4)),
    "block-parallel": lambda: bpan.ScheduleSpace([*RACES], max_slowed=4),
    "block-sequential": lambda: bpan.ScheduleSpace([*RACES], "block-sequential", max_period=2),
    "list": lambda: bpan.Speeds([*RACES]).sample(30, seed=1),
    "fitted": lambda: fit_of("exact").space,
}


def lines(frame, columns):
    """Each row of a table as one text, with its shares rounded."""

    def text(cell):
        if isinstance(cell, bpan.Counterexample):
            start = "".join(map(str, cell.start.values()))
            return f"{start} {cell.values} {[str(schedule) for schedule in cell.schedules]}"
        return f"{cell:.9g}" if isinstance(cell, float) else str(cell)

    return [" | ".join(map(text, row)) for row in frame[columns].itertuples(index=False)]


def fates_record(fates):
    """With no time for proofs, every witness comes from the seeded runs."""
    columns = [*fates.readouts, "share", "synchronous", "example"]
    return lines(fates.to_frame(), columns) + lines(fates.verdicts(), ["changed", "witness"])


def small_fates(space, sample):
    readouts = ["a", "d", "out"]
    fates = bpan.fates(RACES, FATE.initial, readouts, SPACES[space](), sample, seed=5, timeout=0)
    return fates_record(fates)


def calzone_fates(fit_kind):
    space = fit_of(fit_kind).space if fit_kind else None
    return fates_record(bpan.fates(CALZONE, REST | {"TNF": 1}, ENDS, space, 3000, 5, timeout=0))


def fit_record(kind):
    fit = fit_of(kind)
    summary = f"{fit.verdict} {fit.share:.9g} {fit.low:.9g} {fit.high:.9g} {fit.conflict}"
    record = [summary, *lines(fit.to_frame(), ["synchronous", "share", "verdict"])]
    if fit.space:
        record += map(str, [fit.simplest, *fit.space.sample(2, seed=1)])
        record += lines(fit.speeds().head(4).reset_index(), ["node", 1, 2, 3])
    return record


def sensitivity_record(space, sample):
    sensitivity = bpan.sensitivity(RACES, FATE, SPACES[space](), sample, seed=5)
    nodes = lines(sensitivity.to_frame(), ["fast", "slowed"])
    return nodes + lines(sensitivity.pairs().head(4), ["apart", "together"])


def simplest_record(space):
    witness = bpan.find_schedule(RACES, FATE, SPACES[space]())
    return [f"{witness.schedule} {dict(witness.start)}"]


def questions():
    for space in SPACES:
        for sample in None, 500:
            yield f"fates, {space}, sample={sample}", partial(small_fates, space, sample)
    for fit_kind in None, "populations":
        yield f"fates of Calzone, fit={fit_kind}", partial(calzone_fates, fit_kind)
    for kind in "exact", "draws", "populations", "impossible":
        yield f"fit, {kind}", partial(fit_record, kind)
    for space in "speeds", "block-parallel":
        for sample in None, 500:
            name = f"sensitivity, {space}, sample={sample}"
            yield name, partial(sensitivity_record, space, sample)
    for space in "speeds", "block-parallel", "list":
        yield f"find_schedule, {space}", partial(simplest_record, space)


QUESTIONS = dict(questions())


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_seeded_result_is_unchanged(name):
    stored = Path(__file__).parents[1] / "stored" / "seeded_runs.json"
    assert QUESTIONS[name]() == json.loads(stored.read_text())[name]


if __name__ == "__main__":
    print(json.dumps({name: record() for name, record in QUESTIONS.items()}, indent=1))
