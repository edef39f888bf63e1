"""The search over states beside minibn, GINsim's stored priority classes, and the hard models."""

import itertools
import sys
import time
import warnings

import networkx
from published_models import FOLDER, expected, published

import bpan_colomoto as bpan
from bpan_colomoto._support._monitor import Monitor
from bpan_colomoto.analysis.modes._mode import Query
from bpan_colomoto.analysis.modes._registry import mode_of
from bpan_colomoto.analysis.modes._state_search import StateSearch
from bpan_colomoto.model._starts import starts_of
from bpan_colomoto.network._network import model_of

from .measuring import best_time, in_new_process, peak_bytes

TOURNIER = "pyboolnet:tournier_apoptosis"


def searched(net, subsets=True):
    search = StateSearch(model_of(net), subsets=subsets)
    return sorted(
        attractor.size for attractor in search.attractors(None, Monitor())
    ), search.transitions


def against_minibn():
    net = bpan.load(TOURNIER)
    bn = net.to_minibn()
    ours, (sizes, transitions) = best_time(lambda: searched(net))
    theirs, found = best_time(lambda: [*networkx.attracting_components(bn.dynamics("general"))], 1)
    assert sizes == sorted(map(len, found))
    print(
        f"General mode, {len(net.nodes)} nodes, {transitions.transitions:,} transitions: "
        f"{1e3 * ours:.1f} ms, minibn with networkx {theirs:.0f} s: {theirs / ours:,.0f} times"
    )


def weigh(top):
    """Asynchronously, a ring of 16 nodes beside an input with so many levels."""
    ring = {f"n{i}": f"n{i - 1}" if i else "!n15" for i in range(16)}
    net = bpan.load(ring | {"u": {k: f"u:{k}" for k in range(1, top + 1)}})
    searched(bpan.load(TOURNIER))
    before = peak_bytes()
    seconds, (_, transitions) = best_time(lambda: searched(net, subsets=False), 1)
    return transitions.states, seconds, (peak_bytes() - before) / transitions.states


def scaling():
    for top in 19, 199:
        states, seconds, size = in_new_process(weigh, top)
        print(f"{states:,} states: {seconds:.2f} s, {size:.0f} bytes a state")


def one_mode(net, mode, **options):
    started = time.perf_counter()
    found = mode_of(model := model_of(net), mode)
    query = Query(**options)
    return found.attractors(model, query), time.perf_counter() - started


def stored_sets():
    warnings.simplefilter("ignore", bpan.BpanWarning)
    times = {}
    for name, labels in expected("priorities").items():
        net = bpan.load(FOLDER / "ginsim" / name)
        for label in labels:
            found, seconds = one_mode(
                net, label, starts=starts_of(model_of(net), {...: 0}), timeout=10
            )
            times[name, label] = round(seconds, 2) if found.complete else float("inf")
    slowest = sorted(times.items(), key=lambda item: -item[1])[:3]
    print(f"{sum(t < 10 for t in times.values())} of {len(times)} stored sets finish; {slowest}")


def hard_models():
    for key in "145", "211", "221", "277", "280", "283":
        net = published(key).fix(expected("attractors")[key]["fix"])
        found, seconds = one_mode(net, "async", timeout=60)
        sizes = [*itertools.islice((attractor.size for attractor in found), 12)]
        print(f"{key}: {seconds:.1f} s, complete {found.complete}, {len(found)} attractors {sizes}")


if __name__ == "__main__":
    bpan.compare(TOURNIER, "general")
    for part in against_minibn, scaling, stored_sets, hard_models:
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
