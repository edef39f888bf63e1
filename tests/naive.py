"""The naive twin: models as tables, and every notion written straight from its definition.

A state is a tuple of levels, a schedule a list of o-blocks, and its substeps a list of sets.
"""

import itertools
import math
import random
from collections import Counter
from dataclasses import dataclass, field

import bpan_colomoto as bpan


@dataclass
class Model:
    tops: dict
    #: For each node, its regulators and its target for each tuple of their levels.
    tables: dict
    stepwise: bool = True
    fixed: dict = field(default_factory=dict)

    @property
    def nodes(self):
        return list(self.tops)

    def states(self):
        ranges = (
            [self.fixed[n]] if n in self.fixed else range(self.tops[n] + 1) for n in self.tops
        )
        return list(itertools.product(*ranges))

    def named(self, state):
        return dict(zip(self.tops, state))

    def update(self, state, block):
        levels = self.named(state)
        after = dict(levels)
        for node in set(block) - set(self.fixed):
            regulators, table = self.tables[node]
            target = table[tuple(levels[r] for r in regulators)]
            direction = (target > levels[node]) - (target < levels[node])
            after[node] = levels[node] + direction if self.stepwise else target
        return tuple(after.values())

    def substeps(self, state, blocks):
        return list(itertools.accumulate(blocks, self.update, initial=state))[1:]

    def steps(self, blocks):
        return {state: self.substeps(state, blocks)[-1] for state in self.states()}

    def attractors(self, blocks):
        """The states, the basin and the phenotype of each, sorted by smallest state."""
        step = self.steps(blocks)
        basins = Counter()
        for state in step:
            path = trajectory(step, state)
            cycle = path[path.index(step[path[-1]]) :]
            first = cycle.index(min(cycle))
            basins[tuple(cycle[first:] + cycle[:first])] += 1
        return [(cycle, basins[cycle], self.phenotype(cycle, blocks)) for cycle in sorted(basins)]

    def phenotype(self, cycle, blocks):
        return enclosing([x for state in cycle for x in self.substeps(state, blocks)])

    def network(self):
        def exactly(node, level):
            at_least = [f"{node}:{level}"] * (level > 0)
            return " & ".join(at_least + [f"!{node}:{level + 1}"] * (level < self.tops[node]))

        def rule(node, level):
            regulators, table = self.tables[node]
            rows = (row for row, target in table.items() if target == level)
            return " | ".join(" & ".join(map(exactly, regulators, r)) or "1" for r in rows) or "0"

        rules = {n: {k: rule(n, k) for k in range(1, top + 1)} for n, top in self.tops.items()}
        return bpan.load(rules, stepwise=self.stepwise).fix(self.fixed)


def trajectory(step, state):
    """The states from one on, up to the last before a repeat."""
    path = [state]
    while step[path[-1]] not in path:
        path.append(step[path[-1]])
    return path


def enclosing(states):
    return tuple(levels[0] if len(set(levels)) == 1 else "*" for levels in zip(*states))


def random_model(seed, n, multivalued=None, stepwise=None):
    """Every third model is multi-valued, and some have an input or a fixed node."""
    rng = random.Random(seed)
    multivalued = seed % 3 == 2 if multivalued is None else multivalued
    tops = {f"n{i}": 1 for i in rng.sample(range(n), n)}
    for node in rng.sample(list(tops), min(n, 2)) if multivalued else ():
        tops[node] = rng.choice([2, 2, 3, 4])
    tables = {}
    for node, top in tops.items():
        regulators = rng.sample(list(tops), min(n, rng.choice([1, 2, 2, 3])))
        rows = itertools.product(*(range(tops[r] + 1) for r in regulators))
        tables[node] = regulators, {row: rng.randint(0, top) for row in rows}
        if rng.random() < 0.1:
            tables[node] = [node], {(level,): level for level in range(top + 1)}
    fixed = {node: rng.randint(0, top) for node, top in tops.items() if rng.random() < 0.07}
    return Model(tops, tables, rng.random() < 0.6 if stepwise is None else stepwise, fixed)


def blocks_of(oblocks):
    """The paper's φ."""
    period = math.lcm(*map(len, oblocks))
    return tuple(frozenset(o[t % len(o)] for o in oblocks) - {None} for t in range(period))


def blocks_over(mu, nodes):
    """The substeps of one of the package's block-parallel schedules."""
    return blocks_of(mu.over(nodes).oblocks)


def shapes(n, least=1):
    """The integer partitions of n."""
    if not n:
        yield ()
    for size in range(least, n + 1):
        yield from ((size, *rest) for rest in shapes(n - size, size))


def random_oblocks(rng, nodes, shape=None):
    order = iter(rng.sample(list(nodes), len(nodes)))
    shape = shape or rng.choice(list(shapes(len(nodes))))
    return [tuple(itertools.islice(order, size)) for size in shape]


def set_partitions(nodes):
    if not nodes:
        yield []
        return
    for rest in set_partitions(nodes[1:]):
        yield [[nodes[0]], *rest]
        for i, part in enumerate(rest):
            yield [*rest[:i], [nodes[0], *part], *rest[i + 1 :]]


def partitioned_orders(nodes):
    """Every block-parallel schedule."""
    for parts in set_partitions(list(nodes)):
        yield from itertools.product(*map(itertools.permutations, parts))


def ordered_partitions(nodes):
    """Every block-sequential schedule."""
    for parts in set_partitions(list(nodes)):
        yield from itertools.permutations(map(frozenset, parts))


def class_of(blocks, up_to):
    """What equivalent schedules share: their substeps, or the set of their rotations."""
    return (
        blocks
        if up_to == "step"
        else frozenset(blocks[i:] + blocks[:i] for i in range(len(blocks)))
    )


def simplicity(oblocks):
    return sum(len(o) for o in oblocks if len(o) > 1), math.lcm(*map(len, oblocks))


def as_tuples(attractors):
    """The package's attractors in the form of Model.attractors."""
    return [
        (tuple(tuple(x.values()) for x in a.states), a.basin, tuple(a.phenotype.values()))
        for a in attractors
    ]


def same_dynamics(left, right):
    """Whether two small networks have the same nodes, and step every state alike."""
    if set(left.nodes) != set(right.nodes) or left.max_levels != right.max_levels:
        return False
    mine = bpan.Dynamics(left)
    theirs = bpan.Dynamics(right)
    ranges = (
        [left.fixed[n]] if n in left.fixed else range(left.max_levels[n] + 1) for n in left.nodes
    )
    states = (dict(zip(left.nodes, levels)) for levels in itertools.product(*ranges))
    return all(mine.step(state) == theirs.step(state) for state in states)
