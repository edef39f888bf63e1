"""Timing and weighing."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import networkx
from colomoto import minibn

from bpan_colomoto.adapters.tools._bdd import _other_forms
from bpan_colomoto.analysis.dynamics._system import _cached_system
from bpan_colomoto.engines.sweep import _by_table


def best_time(function, repeats=5):
    """The best time of a call from a loaded model with nothing cached, and its result."""
    best = float("inf")
    for _ in range(repeats):
        for cached in _cached_system, _other_forms, _by_table.flips_of, _by_table.alive_in:
            cached.cache_clear()
        started = time.perf_counter()
        result = function()
        best = min(best, time.perf_counter() - started)
    return best, result


def peak_bytes():
    return 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def in_new_process(function, *arguments):
    """Call a function where nothing has raised the peak of memory yet."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(function, *arguments).result()


def with_minibn(bn, schedule):
    """The sorted (length, basin) of each attractor, by minibn and networkx."""
    graph = minibn.PeriodicDynamics(list(schedule.over(list(bn)).blocks()), bn).dynamics()
    cycles = list(networkx.attracting_components(graph))
    basins = (len(networkx.ancestors(graph, min(cycle)) | cycle) for cycle in cycles)
    return sorted(zip(map(len, cycles), basins))
