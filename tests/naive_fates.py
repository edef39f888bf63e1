"""The naive twin of fates: every timing from every start, one run at a time."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction

import naive
import networkx

import bpan_colomoto as bpan


def speed_timings(choices):
    """The substeps and the chance of each timing, from each node's slownesses."""
    speeds = [[(k, p) for k in allowed for p in range(k)] for allowed in choices.values()]
    for timing in itertools.product(*speeds):
        period = math.lcm(*(k for k, _ in timing))
        blocks = [{n for n, (k, p) in zip(choices, timing) if t % k == p} for t in range(period)]
        chance = math.prod(
            Fraction(1, k * len(allowed)) for (k, _), allowed in zip(timing, choices.values())
        )
        yield blocks, chance


def even_timings(all_blocks):
    all_blocks = list(all_blocks)
    return [(blocks, Fraction(1, len(all_blocks))) for blocks in all_blocks]


def starts(model, initial):
    def levels(node):
        given = initial.get(node, initial.get(..., range(model.tops[node] + 1)))
        if node in model.fixed:
            return [model.fixed[node]]
        return [given] if isinstance(given, int) else given

    return list(itertools.product(*map(levels, model.nodes)))


def fate(model, start, blocks, readouts):
    path = [start]
    while (state := model.substeps(path[-1], blocks)[-1]) not in path:
        path.append(state)
    phenotype = model.named(model.phenotype(path[path.index(state) :], blocks))
    return tuple(phenotype[node] for node in readouts)


def fate_under(model, start, mu, readouts):
    start = tuple(start[n] for n in model.nodes) if isinstance(start, dict) else start
    return fate(model, start, list(mu.over(model.nodes).blocks()), readouts)


class Truth:
    """The shares and the verdicts of a question, from every one of its runs."""

    def __init__(self, model, initial, readouts, timings):
        self.model = model
        self.readouts = readouts
        self.starts = starts(model, initial)
        self.shares = Counter()
        self.synchronous = Counter()
        self.changed = Counter()
        self.ends = {start: set() for start in self.starts}
        timings = list(timings)
        for start in self.starts:
            usual = fate(model, start, [model.nodes], readouts)
            self.synchronous[usual] += Fraction(1, len(self.starts))
            for blocks, chance in timings:
                end = fate(model, start, blocks, readouts)
                weight = chance / len(self.starts)
                self.shares[end] += weight
                self.ends[start].add(end)
                self.changed.update({n: weight for n, a, b in zip(readouts, end, usual) if a != b})

    def verdict(self, node):
        i = self.readouts.index(node)
        by_start = [{end[i] for end in ends} for ends in self.ends.values()]
        if max(map(len, by_start)) > 1:
            return "timing", None
        values = set().union(*by_start)
        return ("always", *values) if len(values) == 1 else ("start", None)


def random_question(seed, n=4):
    """A model, starts of every kind, read-outs, and each node's slownesses."""
    rng = random.Random(seed)
    model = naive.random_model(seed, n)
    initial = {node: rng.randint(0, top) for node, top in model.tops.items()}
    for node in rng.sample(model.nodes, rng.choice([0, 0, 1, 2])):
        del initial[node]
    if rng.random() < 0.3:
        node = rng.choice(model.nodes)
        initial[node] = (0, model.tops[node])
    menus = [(1,), (1, 2), (1, 2), (1, 3), (2,), (2, 3), (1, 2, 3)]
    choices = {node: rng.choice(menus[:4] if seed % 4 else menus) for node in model.nodes}
    return model, initial, rng.sample(model.nodes, rng.choice([1, 2, 3])), choices


def column(frame, readouts, name):
    """A column by fate, without its zeros."""
    rows = zip(frame[list(readouts)].itertuples(index=False, name=None), frame[name])
    return {key: value for key, value in rows if value}


def faster(mu, choices):
    """Each schedule in which one node of ``mu`` is back at its least slowness."""
    for oblock in mu.oblocks:
        (node,) = filter(None, oblock)
        least = min(choices[node])
        rest = [o for o in mu.oblocks if o != oblock]
        for phase in range(least) if len(oblock) > least else ():
            yield bpan.BlockParallel([*rest, [node if t == phase else None for t in range(least)]])


def fair_ends(model, starts):
    """The states that some run visits for ever, in any order of updates that leaves no node out."""
    sizes = range(1, len(model.nodes) + 1)
    blocks = [block for k in sizes for block in itertools.combinations(model.nodes, k)]
    graph = networkx.MultiDiGraph(
        (x, model.update(x, b), {"block": b}) for x in model.states() for b in blocks
    )
    reached = set(starts).union(*(networkx.descendants(graph, x) for x in starts))
    ends = set()
    for part in networkx.strongly_connected_components(graph.subgraph(reached)):
        updated = {node for *_, block in graph.subgraph(part).edges(data="block") for node in block}
        ends |= part if len(updated) == len(model.nodes) else set()
    return [*map(model.named, ends)]
