"""Fits of simulated observations, with their speed and recovery; and of a published table."""

import random
import statistics
import sys
from functools import partial

import numpy as np
from analysis.fit.test_fit_in_use import CALZONE, REST, SEVEN, YEAST, YEAST_TABLE
from published_models import expected, published

import bpan_colomoto as bpan
from bpan_colomoto._support._monitor import Monitor
from bpan_colomoto._support._parallel import cores
from bpan_colomoto._support._switches import SWITCHES

from .fates import QUESTIONS
from .measuring import best_time, in_new_process, peak_bytes
from .screens import MAPK, mutants_named

fit = partial(bpan.fit, progress=False)


def commonest(net, initial, readouts, mutants, space=None):
    """Each mutant's commonest fate, with its share."""
    frame = bpan.screen(net, initial, readouts, mutants, space=space, progress=False).to_frame()
    rows = frame.drop_duplicates("mutant")[1:]
    fates = rows[readouts].itertuples(index=False, name=None)
    return dict(zip(rows["mutant"], zip(fates, rows["share"])))


def hidden(net, initial, readouts, seed, most=20, size=1):
    """Observations of up to half the mutants whose fate depends on timing; the others' fates."""
    usual = commonest(net, initial, readouts, size)
    timed = [label for label, (_, share) in usual.items() if share < 1]
    random.Random(seed).shuffle(timed)
    mutants = mutants_named(net, timed)
    count = min(most, len(timed) // 2)
    truth = commonest(net, initial, readouts, mutants, bpan.Speeds(net).sample(1, seed))
    seen = [bpan.Fate(dict(zip(readouts, truth[m][0])), mutant=mutants[m]) for m in timed[:count]]
    return seen, {label: truth[label][0] for label in timed[count:]}


def speed():
    print(f"Calzone's seven: {best_time(partial(fit, CALZONE, SEVEN, REST), 3)[0]:.2f} s")
    net = bpan.load(MAPK[0])
    for seed, (count, size) in enumerate([(20, 1)] * 8 + [(40, 2)] * 6):
        seen, _ = hidden(net, *MAPK[1:], seed, count, size)
        seconds, r = best_time(partial(fit, net, seen, MAPK[1]), 1)
        search = r._data.search
        timings = r._data.table.table
        drawn = partial(search.problem.rows.drawn, 2**19, np.random.default_rng(0))
        with search.problem.using(None, 2):
            drawing, _ = best_time(
                lambda s=search, d=drawn: s.problem.holds(s.order, d(), Monitor()), 1
            )
        found = len(np.unique(timings, axis=0))
        ratio = found / r.share * drawing / 2**19 / seconds
        print(
            f"MAPK, {count}: {seconds:.1f} s, {r.verdict}, {r.low:.1e} to {r.high:.1e}, "
            f"{found} timings, {ratio:.1e} times rejection"
        )


def recovery():
    inputs = expected("attractors")
    scores = []
    for key, case in expected("fates").items():
        net = published(key).fix(inputs[key]["fix"])
        readouts = case["readouts"]
        if len(scores) == 20 or not 20 <= len(net.nodes) <= 80 or "timing" not in case["verdicts"]:
            continue
        seen, truth = hidden(net, {...: 0}, readouts, 0)
        if len(seen) < 10:
            continue
        seconds, r = best_time(partial(fit, net, seen, {...: 0}), 1)
        mutants = mutants_named(net, truth)
        guesses = (
            commonest(net, {...: 0}, readouts, mutants, space)
            for space in (r.space or None, None, "synchronous")
        )
        scores.append(
            [statistics.mean(guess[m][0] == truth[m] for m in truth) for guess in guesses]
        )
        print(
            f"{key}, {len(net.nodes)} nodes, {len(seen)} seen: "
            f"{r.verdict} in {seconds:.1f} s, {np.round(scores[-1], 2)}"
        )
    print("Right when fitted, unfitted and synchronous:", np.mean(scores, axis=0).round(2))


def weigh(model, seen, initial):
    fit(CALZONE, SEVEN, REST)
    seconds, r = best_time(partial(fit, model, seen, initial, timeout=150), 1)
    return f"{len(seen)} seen: {r.verdict} in {seconds:.1f} s, {peak_bytes() / 2**20:.0f} MB"


def scaling():
    for name, (model, initial, readouts) in QUESTIONS.items():
        seen, _ = hidden(bpan.load(model), initial, readouts, 0, 200, 2)
        for count in (20, 200) if len(seen) == 200 else ():
            print(name, in_new_process(weigh, model, seen[:count], initial))
    net = published("004")
    initial = dict.fromkeys(net.inputs, 1) | {...: 0}
    verdicts = bpan.fates(net, initial, net.nodes, timeout=0, progress=False).verdicts()
    seen, _ = hidden(net, initial, list(verdicts["changed"].nlargest(3).index), 0)
    seconds, r = best_time(partial(fit, net, seen, initial), 1)
    print(
        f"Model 004, {len(net.nodes)} nodes, {len(seen)} seen: "
        f"{r.verdict} in {seconds:.1f} s, {r.share:.1e}"
    )


def fit_yeast(timeout):
    """The whole call from the files, with its display."""
    fit(CALZONE, SEVEN, REST)
    seconds, r = best_time(partial(fit, YEAST, YEAST_TABLE, timeout=timeout), 1)
    shown, _ = best_time(partial(str, r), 1)
    frame = r.to_frame()
    return (
        f"timeout={timeout}: best {frame['explained'].sum()} of {len(frame)}, "
        f"synchronous {frame['synchronous'].sum()}; {seconds:.1f} s, and {shown:.1f} s to display; "
        f"{peak_bytes() / 2**20:.0f} MB; the best's share is {r.best.low:.1e} to {r.best.high:.1e}"
    )


def yeast():
    for timeout in 10, 60:
        print("Yeast,", in_new_process(fit_yeast, timeout))
    search = fit(YEAST, YEAST_TABLE, timeout=0)._data.search
    problem = search.problem
    timings = problem.rows.drawn(SWITCHES.best_fit_timings, np.random.default_rng(0))
    for workers in 1, cores():
        with problem.using(None, workers):
            seconds, _ = best_time(partial(problem.each_holds, search.order, timings, Monitor()), 9)
        print(f"{workers} cores: {len(timings) / seconds:,.0f} schedules scored per second")


if __name__ == "__main__":
    fit(CALZONE, SEVEN, REST)
    for part in speed, recovery, scaling, yeast:
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
