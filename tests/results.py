"""One of every result, on a small model whose nodes can be given any names."""

import bpan_colomoto as bpan


def race(a="a", out="out"):
    rules = {"on": "1", a: "on & !b", "b": f'on & !"{a}"', out: f'"{a}" & !b', "c": "!c"}
    return bpan.load(rules)


def results(a="a", out="out"):
    """Each by its name."""
    net = race(a, out)
    start = {...: 0}
    mu = bpan.BlockParallel([[a, "b"]])
    dynamics = bpan.Dynamics(net, mu)
    space = bpan.ScheduleSpace(net, max_slowed=2)
    fate = bpan.Fate({out: 1}, start)
    watched = [a, out]
    fates = bpan.fates(net, start, watched, against=["synchronous", "most-permissive"])
    robustness = bpan.robustness(net, watched)
    return {
        "attractors": dynamics.attractors(),
        "states": dynamics.fixedpoints(),
        "basins": dynamics.estimate_basins(50),
        "comparison": bpan.compare(net, mu),
        "robustness": robustness,
        "fixed points": robustness.fixedpoints(),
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
