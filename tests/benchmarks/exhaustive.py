"""Attractors with basins, beside BoolNet's exhaustive search and minibn with networkx."""

import random

import boolnet
from published_models import published

import bpan_colomoto as bpan

from .measuring import best_time, in_new_process, peak_bytes, with_minibn


def basins(net, mu="synchronous"):
    found = bpan.Dynamics(net, mu, "exhaustive").attractors(progress=False)
    return sorted((attractor.length, attractor.basin) for attractor in found)


def grown_022(bits):
    """Model 022, with more nodes that each read two of its own."""
    rules = published("022").rules
    rng = random.Random(0)
    nodes = list(rules)
    more = {f"x{i}": "{} & !{}".format(*rng.sample(nodes, 2)) for i in range(len(nodes), bits)}
    return bpan.load(rules | more)


def shift_register(bits):
    """Nearly every state has a preimage, which is the worst case for time and for memory."""
    rules = {f"x{i}": f"x{i - 1}" for i in range(1, bits)}
    return bpan.load({"x0": f"!x{bits - 1} & (x2 | x3 | x5)"} | rules)


def weigh(make, bits):
    basins(shift_register(14))
    before = peak_bytes()
    dynamics = bpan.Dynamics(make(bits), engine="exhaustive")
    seconds, _ = best_time(lambda: len(dynamics.attractors(progress=False)), 1)
    return seconds, (peak_bytes() - before) / 2**bits


def main():
    for key, repeats in ("022", 5), ("044", 2):
        net = published(key)
        theirs, expected = boolnet.attractors(net, repeats=repeats)
        ours, found = best_time(lambda net=net: basins(net), 30)
        assert found == expected
        print(f"{key}: {ours:.4f} s, BoolNet {theirs:.2f} s, ratio {theirs / ours:.0f}")

    net = bpan.load("pyboolnet:faure_cellcycle")
    bn = net.to_minibn()
    mu = bpan.parse_schedule("{(Cdc20,CycA),(Rb,E2F,CycE)}")
    theirs, expected = best_time(lambda: with_minibn(bn, mu), 3)
    ours, found = best_time(lambda: basins(net, mu), 20)
    assert found == expected
    print(f"Fauré, period 6: {ours:.4f} s, minibn {theirs:.2f} s, ratio {theirs / ours:.0f}")

    for make, sizes in (grown_022, (22, 24, 26, 28, 30)), (shift_register, (24, 26, 28)):
        for bits in sizes:
            seconds, size = in_new_process(weigh, make, bits)
            print(
                f"{make.__name__}, {bits} bits: {seconds:.3f} s, "
                f"{1e9 * seconds / 2**bits:.1f} ns and {size:.1f} bytes a state"
            )


if __name__ == "__main__":
    main()
