"""A sweep of 1,000 drawn speeds on published models, and on a joined one of over 1,000 nodes.

It takes the models named as arguments, or every tenth. ``--all`` takes all 185.
"""

import sys
from functools import partial

from published_models import expected, published

import bpan_colomoto as bpan

from .large_models import joined, spread
from .measuring import best_time


def seconds(net):
    return best_time(partial(bpan.sweep, net, bpan.Speeds(net), 1000, progress=False), 1)[0]


def main():
    cases = expected("attractors")
    times = {}
    keys = list(cases) if "--all" in sys.argv else sys.argv[1:] or list(cases)[::10]
    seconds(bpan.load("pyboolnet:faure_cellcycle"))  # so that the kernels are compiled
    for key in keys:
        times[key] = seconds(published(key).fix(cases[key]["fix"]))
        if times[key] > 10:
            print(f"{key}: {times[key]:.1f} s")
    print(f"{spread(times)}; over a minute: {[key for key in times if times[key] > 60]}")
    net = joined(cases, sorted(cases, key=lambda key: -cases[key]["nodes"])[:4])
    print(f"Joined, {len(net.nodes)} nodes: {seconds(net):.1f} s")


if __name__ == "__main__":
    main()
