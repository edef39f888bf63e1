"""The SAT engine beside BoolNet's sat.exhaustive, and on every expected case."""

import random
import statistics
from collections import Counter
from functools import partial

import boolnet
from published_models import expected, published

import bpan_colomoto as bpan

from .measuring import best_time, peak_bytes

HARD = "002", "004", "079", "209"


def lengths(net, mu="synchronous"):
    found = bpan.Dynamics(net, mu, "sat").attractors(progress=False)
    return found.complete, sorted(attractor.length for attractor in found)


def attempt(net, mu):
    try:
        found = bpan.Dynamics(net, mu, "sat").attractors(timeout=30, progress=False)
    except bpan.LimitError as error:
        return str(error).partition(".")[0]
    return f"{len(found):,} attractors, {'complete' if found.complete else 'INCOMPLETE'}"


def random_case(net, seed):
    """Inputs fixed at random, and o-blocks of 2, 3 and 5 random nodes, as in the expected cases."""
    rng = random.Random(seed)
    net = net.fix({node: rng.randrange(2) for node in net.inputs})
    nodes = rng.sample([node for node in net.nodes if node not in net.fixed], 10)
    return net, bpan.BlockParallel([nodes[:2], nodes[2:5], nodes[5:]])


def joined(cases, keys):
    """Published models side by side, each reading an output of the one before through an input."""
    rules = {}
    fixed = {}
    last = None
    for key in keys:
        net = published(key)
        levels = dict(cases[key]["fix"])
        rules |= {
            n.replace("v_", f"m{key}_"): r.replace("v_", f"m{key}_") for n, r in net.rules.items()
        }
        if last is not None:
            rules[levels.popitem()[0].replace("v_", f"m{key}_")] = last
        fixed |= {node.replace("v_", f"m{key}_"): level for node, level in levels.items()}
        last = net.nodes[0].replace("v_", f"m{key}_")
    return bpan.load(rules).fix(fixed)


def spread(times):
    slowest = max(times, key=times.get)
    return (
        f"median {statistics.median(times.values()):.3f} s, slowest {times[slowest]:.2f} s "
        f"({slowest}), {sum(t <= 1 for t in times.values())} of {len(times)} within 1 s"
    )


def main():
    cases = expected("attractors")
    simplest = expected("new_fixed_points")
    ratios = []
    for key in "001", "005", "011", "014", "032", "070":
        net = published(key).fix(cases[key]["fix"])
        theirs, peer = boolnet.attractors(net, "sat.exhaustive", repeats=3)
        ours, found = best_time(lambda net=net: lengths(net))
        assert found == (True, [length for length, _ in peer])
        ratios.append(theirs / ours)
        print(f"{key}: {ours:.4f} s, BoolNet {theirs:.3f} s, ratio {ratios[-1]:.1f}")
    print(f"Geometric mean: {statistics.geometric_mean(ratios):.1f}")

    searches = {}
    finds = {}
    for key, case in cases.items():
        net = published(key).fix(case["fix"])
        searches[key], (complete, found) = best_time(partial(lengths, net, case["schedule"]), 1)
        assert complete, key
        assert Counter(map(str, found)) == case["attractors_by_length"], key
        space = bpan.ScheduleSpace(net, max_slowed=6)
        find = partial(bpan.find_schedule, net, bpan.NewFixedPoint(), space, progress=False)
        finds[key], witness = best_time(find, 1)
        mu = witness and witness.schedule
        assert (mu and {"slowed": len(mu.slowed), "period": mu.period}) == simplest[key], key
    print(f"Attractors: {spread(searches)}")
    print(f"find_schedule: {spread(finds)}")
    print(f"Peak memory over all of them: {peak_bytes() / 2**20:.0f} MB")

    large = sorted(cases, key=lambda key: -cases[key]["nodes"])[:4]
    for name, net in [("joined", joined(cases, large)), *((key, published(key)) for key in HARD)]:
        for seed in range(3):
            seconds, outcome = best_time(partial(attempt, *random_case(net, seed)), 1)
            print(f"{name} ({len(net.nodes)} nodes), seed {seed}: {seconds:.1f} s, {outcome}")


if __name__ == "__main__":
    main()
