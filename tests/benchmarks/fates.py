"""Fates beside cmaboss, on the published models, and as the cores, draws and nodes grow."""

import re
import statistics
import sys
from collections import Counter
from functools import partial

from published_models import expected, published

import bpan_colomoto as bpan

from .measuring import best_time, in_new_process, peak_bytes

MAPK = "pyboolnet:grieco_mapk"
MAPK_READOUTS = ["Apoptosis", "Growth_Arrest", "Proliferation"]
CALZONE = (
    "pyboolnet:calzone_cellfate",
    {"TNF": 1, "FADD": 1, "ATP": 1, "cIAP": 1, ...: 0},
    ["Apoptosis", "NonACD", "Survival"],
)
STIMULI = "DNA_damage", "EGFR_stimulus", "TGFBR_stimulus"
QUESTIONS = {"Calzone, TNF": CALZONE} | {
    f"MAPK, {name}": (MAPK, {name: 1, ...: 0}, MAPK_READOUTS) for name in STIMULI
}
DRAWS = 2_000_000


def answer(*question, **options):
    """The whole call, with its proofs and witnesses."""
    f = bpan.fates(*question, progress=False, **options)
    return f, f.verdicts()


def framed(*question, **options):
    """The same with its table, which takes the examples and the other modes."""
    return answer(*question, **options)[0].to_frame()


def cmaboss_seconds(net, initial, readouts, runs=5000):
    """The time of one run to time 50 on one core, in cmaboss's fastest way: final states only."""
    simulation = bpan.load(net).to_maboss(initial, readouts)
    simulation.update_parameters(max_time=50, sample_count=runs, thread_count=1)
    engine = simulation.get_cmaboss().MaBoSSSim(
        network_str=str(simulation.network), config_str=simulation.str_cfg()
    )
    return best_time(lambda: engine.run(True), 2)[0] / runs


def against_cmaboss():
    ratios = []
    with_frame = []
    for name, (model, *rest) in QUESTIONS.items():
        net = bpan.load(model)
        ours = best_time(partial(answer, net, *rest, sample=DRAWS, jobs=1))[0] / DRAWS
        theirs = cmaboss_seconds(net, *rest)
        ratios.append(theirs / ours)
        with_frame.append(
            theirs * DRAWS / best_time(partial(framed, net, *rest, sample=DRAWS, jobs=1), 2)[0]
        )
        print(f"{name}: {1e9 * ours:.0f} ns a run, cmaboss {1e6 * theirs:.1f} µs: {ratios[-1]:.0f}")
    print(f"Geometric mean: {statistics.geometric_mean(ratios):.0f}")
    print(f"With to_frame(): {statistics.geometric_mean(with_frame):.0f}")


def on_published_models():
    inputs = expected("attractors")
    times = {}
    verdicts = Counter()
    shown = {}
    missing = []
    any_timing = Counter()
    for key, case in expected("fates").items():
        net = published(key).fix(inputs[key]["fix"])
        times[key], (f, found) = best_time(partial(answer, net, {...: 0}, case["readouts"]), 1)
        shown[key] = times[key] + best_time(f._repr_html_, 1)[0]
        missing += [key] * int(f.to_frame()["lockstep"].isna().any())
        any_timing.update(map(str, found.loc[found["verdict"] == "always", "any_timing"]))
        verdicts.update(zip(case["verdicts"], found["verdict"]))
    slowest = {key: round(times[key], 2) for key in sorted(times, key=times.get)[-4:]}
    print(f"185 models: median {statistics.median(times.values()):.3f} s, slowest {slowest}")
    print(f"(expected, found): {dict(verdicts)}; any_timing of always: {dict(any_timing)}")
    median = statistics.median(shown.values())
    slow = sum(x > 1 for x in shown.values())
    print(f"Displayed: median {median:.3f} s, {slow} over 1 s; lockstep is missing in {missing}")
    for key in "002", "004", "079", "209":
        net = published(key)
        report(f"Model {key}, inputs on", net.fix(dict.fromkeys(net.inputs, 1)))
    rules = {}
    for key in list(inputs)[::2]:
        if len(rules) < 1000:
            rules |= renamed(published(key).fix(inputs[key]["fix"]), key, list(rules)[-1:])
    report("Joined", bpan.load(rules))


def report(name, net):
    seconds, (_, found) = best_time(partial(answer, net, {...: 0}), 1)
    verdicts = dict(Counter(found["verdict"]))
    print(f"{name}: {len(net.nodes)} nodes, {seconds:.1f} s, {verdicts}")


def renamed(net, suffix, drivers=()):
    """Rules on new names. The first fixed node follows a driver, where there is one."""
    rules = {
        f"{node}_{suffix}": re.sub(r"[A-Za-z_]\w*", rf"\g<0>_{suffix}", rule)
        for node, rule in net.rules.items()
    }
    return rules | {f"{node}_{suffix}": driver for node, driver in zip(net.fixed, drivers)}


def weigh(draws):
    answer(*QUESTIONS["MAPK, EGFR_stimulus"], sample=10)
    seconds, _ = best_time(partial(answer, *QUESTIONS["MAPK, EGFR_stimulus"], sample=draws), 3)
    return seconds, peak_bytes()


def scaling():
    calls = [
        partial(answer, *QUESTIONS["MAPK, EGFR_stimulus"], sample=5 * DRAWS, jobs=n) for n in (1, 2)
    ]
    rounds = [[best_time(call, 1)[0] for call in calls] for _ in range(9)]
    one_core, two_cores = map(statistics.median, zip(*rounds))
    times = f"{one_core:.2f} s, {two_cores:.2f} s"
    print(f"Two cores against one: {one_core / two_cores:.2f} ({times})")
    for draws in DRAWS, 10 * DRAWS:
        seconds, peak = in_new_process(weigh, draws)
        print(f"{draws:,} draws: {seconds:.2f} s, a peak of {peak / 2**20:.0f} MB")
    single = bpan.load(CALZONE[0]).fix({"TNF": 1, "FADD": 1, "FASL": 0})
    for copies in 1, 10, 100:
        net = bpan.load({n: r for i in range(copies) for n, r in renamed(single, i).items()})
        start = {f"{n}_{i}": 1 for n in CALZONE[1] if n is not ... for i in range(copies)} | {
            ...: 0
        }
        readouts = [f"Apoptosis_{i}" for i in range(copies)]
        seconds, _ = best_time(partial(bpan.fates, net, start, readouts, progress=False), 2)
        print(f"{copies} of Calzone's model side by side, {len(net.nodes)} nodes: {seconds:.2f} s")


if __name__ == "__main__":
    framed(*CALZONE)
    for part in against_cmaboss, on_published_models, scaling:
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
