"""The naive twin of sweep, sensitivity and find_schedule: one brute-force run for each schedule."""

import itertools
import random
from collections import Counter
from fractions import Fraction
from functools import cache

import naive

from bpan_colomoto import NewFixedPoint, NewPhenotype, NoCycles, Phenotype


def outcomes(model):
    a, b = model.nodes[:2]
    wheres = {a: 1}, {a: "*"}, {a: 0, b: "*"}
    new = [NewPhenotype(), NewPhenotype([b, a]), NewFixedPoint()]
    return [*new, NoCycles(), *map(NewFixedPoint, wheres), *map(Phenotype, wheres)]


def cut(model, phenotype, readouts):
    return tuple(model.named(phenotype)[node] for node in readouts or model.nodes)


def synchronous(model, readouts):
    if not hasattr(model, "in_step"):
        model.in_step = model.attractors([model.nodes])
    return {cut(model, phenotype, readouts) for _, _, phenotype in model.in_step}


def hidden(attractors):
    return [a for a in attractors if len(a[0]) == 1 and "*" in a[2]]


def shows(model, attractors, outcome):
    if isinstance(outcome, NoCycles):
        return all(len(cycle) == 1 for cycle, _, _ in attractors)
    if isinstance(outcome, NewPhenotype):
        known = synchronous(model, outcome.readouts)
        return any(cut(model, levels, outcome.readouts) not in known for _, _, levels in attractors)
    return any(
        model.named(phenotype).items() >= (outcome.where or {}).items()
        for _, _, phenotype in (
            attractors if isinstance(outcome, Phenotype) else hidden(attractors)
        )
    )


def timings(slowness):
    """The o-blocks of each member of a space of speeds, with its chance."""
    per_node = [
        [
            ((None,) * p + (node,) + (None,) * (k - p - 1), Fraction(1, len(choices) * k))
            for k in choices
            for p in range(k)
        ]
        for node, choices in slowness.items()
    ]
    for chosen in itertools.product(*per_node):
        chance = Fraction(1)
        for _, node_chance in chosen:
            chance *= node_chance
        yield tuple(oblock for oblock, _ in chosen), chance


def simplicity(oblocks):
    """How many nodes are slowed, and the period. Idle slots are no nodes."""
    slowed = sum(node is not None for o in oblocks if len(o) > 1 for node in o)
    return slowed, len(naive.blocks_of(oblocks))


@cache
def under_every_speed(seed):
    """A model, its nodes' choices, and the chance and the attractors of each timing."""
    rng = random.Random(seed)
    model = naive.random_model(seed, 3 + seed % 2)
    if seed % 4 == 3:
        model.fixed[rng.choice(model.nodes)] = 1
    offered = [(1, 2, 3), (1, 2), (1, 2), (1,), (2,), (1, 4), (2, 3)] if seed else [(1, 2, 3)]
    slowness = {node: rng.choice(offered) for node in model.nodes}
    results = {o: (p, model.attractors(naive.blocks_of(o))) for o, p in timings(slowness)}
    return model, slowness, results


def landscape(model, results, readouts):
    """Each spectrum and phenotype with its number of schedules, its weight and its simplicity."""
    members = Counter()
    weights = Counter()
    simplest = {}
    for oblocks, (weight, attractors) in results.items():
        lengths = ("lengths", *sorted(len(cycle) for cycle, _, _ in attractors))
        for key in {lengths, *(cut(model, levels, readouts) for _, _, levels in attractors)}:
            members[key] += 1
            weights[key] += weight
            simplest[key] = min(simplicity(oblocks), simplest.get(key, simplicity(oblocks)))
    return {key: (members[key], weights[key], simplest[key]) for key in members}
