"""The naive twins of the modes that have no steps, of phenotypes and of phases."""

import itertools
import random
from collections import Counter

import naive
import networkx


def random_start(seed, model):
    """What a user may give as a start, and the states that it stands for."""
    rng = random.Random(seed)
    choices = {
        node: rng.sample(range(top + 1), rng.choice([1, 1, 1, rng.randint(1, top + 1)]))
        for node, top in model.tops.items()
        if rng.random() < 0.8
    }
    states = [
        x
        for x in model.states()
        if all(n in model.fixed or v in choices.get(n, [v]) for n, v in model.named(x).items())
    ]
    return {n: v[0] if len(v) == 1 else v for n, v in choices.items()}, states


def ranges_of(states):
    return tuple((min(levels), max(levels)) for levels in zip(*states))


def inside(inner, outer):
    return all(c <= a and b <= d for (a, b), (c, d) in zip(inner, outer))


def asynchronous_attractors(model, starts):
    """The ranges and the size of each that a start leads to."""
    return attractors_of(model, lambda x: [model.update(x, [n]) for n in model.nodes], starts)


def minimal_trap_spaces(model):
    image = {x: ranges_of([model.update(x, model.nodes)]) for x in model.states()}
    spans = (itertools.combinations_with_replacement(sorted(set(v)), 2) for v in zip(*image))
    traps = [
        box
        for box in itertools.product(*spans)
        if all(inside(image[x], box) for x in itertools.product(*(range(a, b + 1) for a, b in box)))
    ]
    return sorted(a for a in traps if not any(b != a and inside(b, a) for b in traps))


def most_permissive_attractors(model, starts):
    """The minimal trap spaces that a start reaches, on one bit for each threshold.

    A bit is 0, 1, or on its way, and then each rule may read it either way.
    """
    bits = [
        (n, k) for n in model.nodes if n not in model.fixed for k in range(1, model.tops[n] + 1)
    ]

    def code(state):
        return tuple(int(model.named(state)[n] >= k) for n, k in bits)

    def image(x):
        on = dict(zip(bits, x))
        levels = {n: next(k for k in itertools.count() if not on.get((n, k + 1))) for n, _ in bits}
        levels |= model.fixed
        targets = {n: t[tuple(levels[r] for r in rs)] for n, (rs, t) in model.tables.items()}
        return [
            int((targets[n] >= k and levels[n] >= k - 1) or on.get((n, k + 1), 0)) for n, k in bits
        ]

    images = {x: image(x) for x in itertools.product((0, 1), repeat=len(bits))}
    rising = "+"
    falling = "-"
    waiting = [*map(code, starts)]
    seen = set(waiting)
    while waiting:
        x = waiting.pop()
        readings = itertools.product(*((v,) if v in (0, 1) else (0, 1) for v in x))
        for i, wanted in enumerate(map(set, zip(*map(images.get, readings)))):
            after = {rising: [1], falling: [0]}.get(x[i], [])
            if 1 in wanted and x[i] in (0, falling):
                after.append(rising)
            if 0 in wanted and x[i] in (1, rising):
                after.append(falling)
            new = {(*x[:i], v, *x[i + 1 :]) for v in after} - seen
            seen |= new
            waiting += new
    return [box for box in minimal_trap_spaces(model) if code([a for a, _ in box]) in seen]


def ends(model, blocks, starts):
    """How many of the starts end in each cycle of the step."""
    step = model.steps(blocks)
    counts = Counter()
    for state in starts:
        path = naive.trajectory(step, state)
        cycle = path[path.index(step[path[-1]]) :]
        first = cycle.index(min(cycle))
        counts[tuple(cycle[first:] + cycle[:first])] += 1
    return counts


def cut(model, phenotype, readouts):
    return tuple(model.named(phenotype)[node] for node in readouts)


def shares(model, blocks, starts, readouts):
    """The share of the starts that end in each phenotype of the read-outs."""
    counts = Counter()
    for cycle, count in ends(model, blocks, starts).items():
        counts[cut(model, model.phenotype(cycle, blocks), readouts)] += count
    return {phenotype: count / len(starts) for phenotype, count in counts.items()}


def phenotypes_of_boxes(model, boxes, readouts):
    return {cut(model, [a if a == b else "*" for a, b in box], readouts) for box in boxes}


def phases(model, blocks):
    """The places of the attractors that pass through the same states in the same order."""
    groups = {}
    for i, (cycle, _, _) in enumerate(model.attractors(blocks)):
        orbit = [x for state in cycle for x in model.substeps(state, blocks)]
        path = [x for x, before in zip(orbit, [orbit[-1], *orbit]) if x != before] or orbit[:1]
        laps = (itertools.islice(itertools.cycle(path), t, t + 500) for t in range(len(path)))
        groups.setdefault(frozenset(map(tuple, laps)), []).append(i)
    return sorted(groups.values())


def pending_moves(model, x):
    changes = zip(model.nodes, x, model.update(x, model.nodes))
    return {(node, after - before) for node, before, after in changes if after != before}


def moved(model, x, moves):
    return model.update(x, [node for node, _ in moves])


def general_successors(model, x):
    moves = pending_moves(model, x)
    sets = (subset for k in range(len(moves)) for subset in itertools.combinations(moves, k + 1))
    return [moved(model, x, subset) for subset in sets]


def priority_successors(model, ranks, x):
    """A rank is a list of groups, and a group a set of moves."""
    moves = pending_moves(model, x)
    acting = next((rank for rank in ranks if any(group & moves for group in rank)), [])
    return [moved(model, x, group & moves) for group in acting if group & moves]


def attractors_of(model, successors, starts):
    graph = networkx.DiGraph({x: successors(x) for x in model.states()})
    reached = set(itertools.chain(*networkx.bfs_layers(graph, starts)))
    return sorted(
        (ranges_of(c), len(c)) for c in networkx.attracting_components(graph) if c <= reached
    )


def random_priorities(seed, model, kind):
    """Ranks and their text. Classes are "asynchronous", one "synchronous" a rank, or "mixed"."""
    rng = random.Random(seed)
    classes = {}
    for node in model.nodes:
        up = rng.randrange(4)
        for way, index_of in (1, up), (-1, rng.choice([up, rng.randrange(4)])):
            classes.setdefault(index_of, set()).add((node, way))
    ranks = {}
    for index_of, moves in classes.items():
        together = kind == "synchronous" or (kind == "mixed" and rng.random() < 0.5)
        rank = ranks.setdefault(index_of if kind == "synchronous" else rng.randrange(3), [])
        rank += [moves] if together else [{move} for move in sorted(moves)]
    ranks = [ranks[rank] for rank in sorted(ranks)]
    words = ([[f"{n}[{'+' if w > 0 else '-'}]" for n, w in sorted(g)] for g in r] for r in ranks)
    return ranks, ":".join("/".join(map(",".join, rank)) for rank in words)
