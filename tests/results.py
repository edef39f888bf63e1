"""One of every result, on a small model whose nodes can be given any names."""

import bpan_colomoto as bpan


def race(a="a", out="out"):
    rules = {"on": "1", a: "on & !b", "b": f'on & !"{a}"', out: f'"{a}" & !b', "c": "!c"}
    return bpan.load(rules)


def results(a="a", out="out"):
    """Each by its name."""
    net, start, mu = race(a, out), {...: 0}, bpan.BlockParallel([[a, "b"]])
    dynamics, space = bpan.Dynamics(net, mu), bpan.ScheduleSpace(net, max_slowed=2)
    fate, watched = bpan.Fate({out: 1}, start), [a, out]
    fates = bpan.fates(net, start, watched, against=["synchronous", "most-permissive"])
    return {
        "attractors": dynamics.attractors(),
        "states": dynamics.fixedpoints(),
        "basins": dynamics.estimate_basins(50),
        "comparison": bpan.compare(net, mu),
        "landscape": bpan.sweep(net, space),
        "sensitivity": bpan.sensitivity(net, fate),
        "witness": bpan.find_schedule(net, fate),
        "fates": fates,
        "counterexample": fates.verdicts()["witness"][out],
        "screen": bpan.screen(net, start, watched),
        "fit": bpan.fit(net, [fate]),
    }


def frames(found, out="out"):
    """Every table of every result."""
    more = {
        "comparison": ["phenotypes", "summary"],
        "landscape": ["phenotypes"],
        "sensitivity": ["pairs"],
        "witness": ["run"],
        "fates": ["verdicts", "timecourse", "across_speeds"],
        "fit": ["speeds"],
    }
    for name, result in found.items():
        for method in ["to_frame", *more.get(name, [])]:
            yield f"{name}.{method}", getattr(result, method)()
    yield "interventions", found["screen"].interventions({out: 1})
