"""robustness on the published models, beside a sampled sweep and an exact sweep.

With --free, the inputs are free and the read-outs are the default ones. Numbers of models may
follow. The whole run takes about a quarter of an hour.
"""

import statistics
import sys
from collections import Counter
from functools import partial

from published_models import expected, published

import bpan_colomoto as bpan

from .large_models import joined
from .measuring import best_time, peak_bytes

TIMEOUT = 10
#: An exact sweep is tried if its estimate is within this many hours.
SWEEP_HOURS = 10 / 3600


def disagreements(rows, complete, case):
    """The phenotypes on which a result contradicts the expected file."""
    wrong = set(rows) - {*case["fewest"], *case["open"]}
    if complete:
        wrong |= set(case["fewest"]) - set(rows)
    for text, row in rows.items():
        fewest = case["fewest"].get(text)
        if None not in (row.slowed, fewest) and row.slowed != fewest:
            wrong.add(text)
        always = case["every"].get(text)
        if row.occurs != "open" and always not in (None, row.occurs == "always"):
            wrong.add(text)
    return wrong


def survey(net, readouts):
    """The time of one call, its rows by the text of their phenotypes, and its counts."""
    call = partial(bpan.robustness, net, readouts, timeout=TIMEOUT, progress=False)
    seconds, result = best_time(call, 1)
    rows = {"".join(map(str, row.phenotype)): row for row in result._conclusions.rows}
    synchronous = [row for row in rows.values() if row.synchronous]
    counts = {
        "models": 1,
        "complete": int(result.complete),
        "any timing": int(result.any_timing),
        "over the limit": int(result._conclusions.over_limit),
        "timed out": int(result._conclusions.stopped is not None),
        "synchronous": len(synchronous),
        "synchronous decided": sum(row.occurs != "open" for row in synchronous),
        "rows": len(rows),
        "rows with slowed": sum(row.slowed is not None for row in rows.values()),
    }
    return seconds, rows, counts


def sweep_time(net, readouts, **options):
    """The time of a sweep under the default speeds, or None if it is refused."""
    space = bpan.Speeds(net)
    call = partial(bpan.sweep, net, space, readouts=readouts, progress=False, **options)
    try:
        return best_time(call, 1)[0]
    except bpan.LimitError:
        return None


def report_ratios(name, theirs, ours):
    ratios = [theirs[key] / ours[key] for key in theirs if theirs[key] is not None]
    if ratios:
        print(
            f"{name} sweep, on {len(ratios)} models: {statistics.median(ratios):.2f} times as long "
            f"(median), from {min(ratios):.3f} to {max(ratios):.0f}"
        )


def main(arguments):
    is_free = "--free" in arguments
    inputs = expected("attractors")
    cases = expected("robustness")
    keys = [argument for argument in arguments if argument.isdigit()] or list(cases)
    readouts = {key: None if is_free else expected("fates")[key]["readouts"] for key in keys}
    nets = {key: published(key).fix({} if is_free else inputs[key]["fix"]) for key in keys}
    bpan.robustness("pyboolnet:faure_cellcycle", ["Rb"], progress=False)  # compiles the kernels

    seconds = {}
    totals = Counter()
    for key in keys:
        seconds[key], rows, counts = survey(nets[key], readouts[key])
        totals.update(counts)
        if not is_free:
            assert not disagreements(rows, counts["complete"], cases[key]), key
        if seconds[key] > 1:
            print(f"{key}: {seconds[key]:.1f} s, {counts}", flush=True)
    print(dict(totals))
    print(
        f"Median {statistics.median(seconds.values()):.3f} s, longest {max(seconds.values()):.1f} s"
    )
    print(f"Peak memory: {peak_bytes() / 2**20:.0f} MB", flush=True)
    if is_free:
        return

    largest = sorted(inputs, key=lambda key: -inputs[key]["nodes"])[:4]
    net = joined(inputs, largest)
    outputs = [expected("fates")[key]["readouts"][0].replace("v_", f"m{key}_") for key in largest]
    for name, nodes in ("four read-outs", outputs), ("default read-outs", None):
        elapsed, _, counts = survey(net, nodes)
        print(f"Joined, {len(net.nodes)} nodes, {name}: {elapsed:.2f} s, {counts}", flush=True)
    exact = {key: sweep_time(nets[key], readouts[key], max_hours=SWEEP_HOURS) for key in keys}
    report_ratios("Exact", exact, seconds)
    sampled = {key: sweep_time(nets[key], readouts[key], sample=1000) for key in keys}
    report_ratios("Sampled", sampled, seconds)


if __name__ == "__main__":
    main(sys.argv[1:])
