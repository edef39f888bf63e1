"""Sweeps, beside minibn with networkx. With ``--all``, Tournier's model is swept in full too.

Given the path of another checkout, it times that one's full sweeps side by side instead.
"""

import argparse
import os
import statistics
import subprocess
import sys
from functools import partial
from pathlib import Path

from published_models import expected, published

import bpan_colomoto as bpan

from .measuring import best_time, in_new_process, peak_bytes, with_minibn


def sweep(name, **options):
    return bpan.sweep(f"pyboolnet:{name}", progress=False, **options)


def weigh(slowed):
    net = bpan.load("pyboolnet:krumsiek_myeloid")
    space = bpan.ScheduleSpace(net, up_to="limit", max_slowed=slowed)
    bpan.sweep(net, space, progress=False)
    return space.count, peak_bytes()


TIMING = """
import sys, time, bpan_colomoto as bpan
net = bpan.load("pyboolnet:" + sys.argv[1])
bpan.sweep(net, bpan.ScheduleSpace(net, up_to="limit", max_slowed=4), progress=False)
started = time.perf_counter()
frame = bpan.sweep(net, progress=False).to_frame()
print(time.perf_counter() - started, hash(tuple(zip(frame["lengths"], frame["schedules"]))))
"""


def timed_in(checkout, name):
    """The seconds of a full sweep with the code of a checkout, and a digest of its result."""
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    output = subprocess.check_output([sys.executable, "-P", "-c", TIMING, name], env=environment)
    seconds, digest = output.split()
    return float(seconds), digest


def side_by_side(other, names):
    checkouts = Path(bpan.__file__).parents[1], other.resolve()
    for name, turns in names.items():
        ours, theirs = zip(
            *([timed_in(checkout, name) for checkout in checkouts] for _ in range(turns))
        )
        assert len({digest for _, digest in ours + theirs}) == 1
        here = min(ours)[0]
        there = min(theirs)[0]
        print(f"{name}: {here:.2f} s here, {there:.2f} s in {other}, ratio {there / here:.2f}")


def on_models_that_settle():
    chain = bpan.load({"x0": "1"} | {f"x{i}": f"!x{i - 1}" for i in range(1, 40)})
    cases = expected("attractors")
    nets = {key: published(key).fix(cases[key]["fix"]) for key in ("128", "241", "242")}
    for name, net in ({"A chain": chain} | nets).items():
        ours, _ = best_time(partial(bpan.sweep, net, progress=False), 2)
        counting, _ = best_time(partial(counts, net), 2)
        print(f"{name}, {len(net.nodes)} nodes: {ours:.3f} s, counting alone {counting:.3f} s")


def counts(net):
    """The two counts that a landscape shows."""
    return bpan.ScheduleSpace(net, up_to="limit").count, bpan.ScheduleSpace(net).count


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", nargs="?", type=Path)
    parser.add_argument("--all", action="store_true")
    arguments = parser.parse_args()
    largest = {"tournier_apoptosis": 1} if arguments.all else {}
    if arguments.checkout is not None:
        side_by_side(arguments.checkout, {"faure_cellcycle": 3, "krumsiek_myeloid": 2} | largest)
        return
    net = bpan.load("pyboolnet:faure_cellcycle")
    space = bpan.ScheduleSpace(net, up_to="limit")
    bn = net.to_minibn()
    drawn = space.sample(40)
    theirs = best_time(lambda: [with_minibn(bn, mu) for mu in drawn], 1)[0] / len(drawn)
    print(f"minibn with networkx: {theirs:.3f} s a class, over {len(drawn)} sampled classes")
    runs = [partial(bpan.sweep, net, jobs=jobs, progress=False) for jobs in (1, 2)]
    runs.append(partial(bpan.sensitivity, net, bpan.NewFixedPoint(), jobs=2, progress=False))
    turns = [[best_time(run, 1)[0] for run in runs] for _ in range(21)]
    one_core, two_cores, sensitivity = map(statistics.median, zip(*turns))
    for jobs, seconds in (1, one_core), (2, two_cores):
        per_class = seconds / space.count
        print(f"Fauré, jobs={jobs}: {seconds:.2f} s, {1e9 * per_class:.0f} ns a class, ", end="")
        print(f"ratio {theirs / per_class:,.0f}")
    print(f"Two cores against one: {one_core / two_cores:.2f}")
    print(f"Sensitivity: {sensitivity:.2f} s, {sensitivity / two_cores:.2f} times the sweep")
    seconds, _ = best_time(lambda: sum(1 for _ in space), 1)
    print(f"Listing the {space.count:,} classes as Python objects: {seconds:.1f} s")

    for name in ["krumsiek_myeloid", *largest]:
        seconds, land = best_time(lambda name=name: sweep(name), 1)
        print(f"{name}: {land.space.count:,} classes in {seconds:.1f} s")
    for slowed in 7, 9, 11:
        classes, peak = in_new_process(weigh, slowed)
        print(f"{classes:,} classes: a peak of {peak / 2**20:.0f} MB")
    on_models_that_settle()


if __name__ == "__main__":
    main()
