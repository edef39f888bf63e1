"""All single, double and triple mutants of MAPK, beside cmaboss on a sample of them."""

import random
import statistics
from collections import Counter
from functools import partial

from published_models import published

import bpan_colomoto as bpan
from bpan_colomoto.model._level_lists import mutation_in
from bpan_colomoto.network._network import model_of

from .fates import CALZONE, QUESTIONS, cmaboss_seconds
from .measuring import best_time, in_new_process, peak_bytes

DRAWS = 2000
MAPK = QUESTIONS["MAPK, EGFR_stimulus"]


def mutants_named(net, labels):
    return {label: mutation_in([label], model_of(net), "mutant") for label in labels}


def framed(*question, **options):
    s = bpan.screen(*question, progress=False, **options)
    return s, s.to_frame()


def weigh():
    framed(*MAPK, 3)
    return peak_bytes()


def main():
    framed(*CALZONE, 2)
    net = bpan.load(MAPK[0])
    (initial, readouts) = MAPK[1:]
    calls = [partial(framed, net, initial, readouts, 3, jobs=jobs) for jobs in (1, 2)]
    one_core, two_cores = map(
        statistics.median, zip(*([best_time(c, 1)[0] for c in calls] for _ in range(3)))
    )
    s, frame = calls[1]()
    labels = list(dict.fromkeys(frame["mutant"]))
    levels = mutants_named(net, random.Random(0).sample(labels[1:], 40)).values()
    cmaboss_each = DRAWS * statistics.mean(
        cmaboss_seconds(net.fix(m), initial, readouts, DRAWS) for m in levels
    )
    ours = one_core / len(labels)
    print(
        f"{len(labels):,} mutants: {1e6 * ours:.0f} µs each, "
        f"cmaboss {cmaboss_each:.2f} s: {cmaboss_each / ours:.0f}"
    )
    print(
        f"One core {one_core:.1f} s, two {two_cores:.1f} s: {one_core / two_cores:.2f}; "
        f"{in_new_process(weigh) / 2**20:.0f} MB"
    )
    for timeout in 10, 50:
        seconds, found = best_time(partial(s.interventions, {"Apoptosis": 1}, timeout=timeout), 1)
        print(
            f"interventions: {seconds:.1f} s, {dict(Counter(found['verdict']))}, "
            f"{found['minimal'].sum()} minimal"
        )
    nodes = [node for node in net.nodes if node not in (*net.inputs, *readouts)]
    for count in 10, 21, 46:
        calls = [
            partial(
                framed,
                net,
                initial,
                readouts,
                3,
                candidates=random.Random(i).sample(nodes, count),
                jobs=1,
            )
            for i in range(3)
        ]
        times, results = zip(*(best_time(call, 1) for call in calls))
        print(
            f"{results[0][1]['mutant'].nunique():,} mutants, one core: "
            f"{statistics.mean(times):.2f} s"
        )
    large = published("004")
    seconds, (_, frame) = best_time(
        partial(framed, large, dict.fromkeys(large.inputs, 1) | {...: 0}, None, 2), 1
    )
    print(
        f"Model 004, {len(large.nodes)} nodes, "
        f"{frame['mutant'].nunique():,} mutants: {seconds:.1f} s"
    )


if __name__ == "__main__":
    main()
