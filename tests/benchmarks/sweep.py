"""Sweeps, beside minibn with networkx. With ``--all``, Tournier's model is swept in full too."""

import statistics
import sys
from functools import partial

import bpan_colomoto as bpan

from .measuring import best_time, in_new_process, peak_bytes, with_minibn


def sweep(name, **options):
    return bpan.sweep(f"pyboolnet:{name}", progress=False, **options)


def weigh(slowed):
    net = bpan.load("pyboolnet:krumsiek_myeloid")
    space = bpan.ScheduleSpace(net, up_to="limit", max_slowed=slowed)
    bpan.sweep(net, space, progress=False)
    return space.count, peak_bytes()


def main():
    net = bpan.load("pyboolnet:faure_cellcycle")
    space = bpan.ScheduleSpace(net, up_to="limit")
    bn, drawn = net.to_minibn(), space.sample(40)
    theirs = best_time(lambda: [with_minibn(bn, mu) for mu in drawn], 1)[0] / len(drawn)
    print(f"minibn with networkx: {theirs:.3f} s a class, over {len(drawn)} sampled classes")
    runs = [partial(bpan.sweep, net, jobs=jobs, progress=False) for jobs in (1, 2)]
    runs.append(partial(bpan.sensitivity, net, bpan.NewFixedPoint(), jobs=2, progress=False))
    turns = [[best_time(run, 1)[0] for run in runs] for _ in range(21)]
    one, two, sensitivity = map(statistics.median, zip(*turns))
    for jobs, seconds in (1, one), (2, two):
        each = seconds / space.count
        print(f"Fauré, jobs={jobs}: {seconds:.2f} s, {1e9 * each:.0f} ns a class, ", end="")
        print(f"ratio {theirs / each:,.0f}")
    print(f"Two cores against one: {one / two:.2f}")
    print(f"Sensitivity: {sensitivity:.2f} s, {sensitivity / two:.2f} times the sweep")
    seconds, _ = best_time(lambda: sum(1 for _ in space), 1)
    print(f"Listing the {space.count:,} classes as Python objects: {seconds:.1f} s")

    for name in ["krumsiek_myeloid", *["tournier_apoptosis"] * ("--all" in sys.argv)]:
        seconds, land = best_time(lambda name=name: sweep(name), 1)
        print(f"{name}: {land.space.count:,} classes in {seconds:.1f} s")
    for slowed in 7, 9, 11:
        classes, peak = in_new_process(weigh, slowed)
        print(f"{classes:,} classes: a peak of {peak / 2**20:.0f} MB")


if __name__ == "__main__":
    main()
