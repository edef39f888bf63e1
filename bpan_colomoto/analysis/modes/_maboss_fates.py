"""The asynchronous shares of the fates, from MaBoSS's runs, once those shares have settled.

The simulated time is doubled until the shares settle. They have settled when every run is in a
trap space that fixes the read-outs. If a read-out oscillates, that never happens. The shares have
then settled when a doubling changes nothing and no checked run is outside every attractor.
"""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from time import monotonic

from ..._errors import LimitError, TimeLimitError
from ..._support._monitor import Monitor
from ..._support._words import listed
from ..._support._workers import stream
from ...adapters._export import boolean_rules
from ...adapters.maboss._input import (
    SAMPLES,
    WAITS,
    MabossInput,
    Rates,
    check_stepwise,
    maboss_input,
    without_rates,
)
from ...adapters.tools import _maboss
from ...adapters.tools._maboss_runs import Job, Snapshot, snapshot
from ...model._circuit import Builder, Circuit
from ...model._encodings import van_ham_circuit
from ...model._model import Model
from ...schedules._checked_space import CheckedSpace
from ..spaces._reduced_model import FateKey, ReducedModel
from ._mode import FATES_SECONDS, ModeFates

#: A number of runs too small to change a share by more than the sampling noise.
_NEGLIGIBLE = SAMPLES // 1000
#: How many undecided runs AEON checks, and for how long.
_CHECKED_RUNS = 300
_CHECK_SECONDS = 3


def maboss_fates(
    reduced: ReducedModel, space: CheckedSpace, seed: int, progress: bool
) -> ModeFates:
    """Return the share of MaBoSS's runs that end at each level of the read-outs."""
    net = reduced.system.net
    readouts = reduced.readouts
    check_stepwise(net)
    rates = _upstream_rates(net, _maboss.rates_for(net, space), readouts)
    bits = [i for node in rates for i in net.spans[node]]
    _maboss.check_size(bits)
    rules = boolean_rules(net, [f"x{i}" for i in range(net.circuit.inputs)])
    model_input = maboss_input(net, rules, rates, reduced.starts, readouts)
    with Monitor(progress, FATES_SECONDS) as monitor:
        last, settled = _simulate_until_settled(model_input, _circuit_on(net, bits), seed, monitor)
    counts: Counter[FateKey] = Counter()
    for end, count in last.ends.items():
        counts[_levels(net, readouts, end)] += count
    shares = {fate: count / SAMPLES for fate, count in counts.items()}
    return ModeFates(shares, settled, _note(last, settled, _rates_in_words(net, space, rates)))


def _levels(net: Model, readouts: tuple[str, ...], thresholds: Iterable[int]) -> FateKey:
    """Return each read-out's level, from the threshold bits of all the read-outs in order."""
    remaining = iter(thresholds)
    return tuple(sum(islice(remaining, len(net.spans[node]))) for node in readouts)


def _upstream_rates(net: Model, rates: Rates, readouts: tuple[str, ...]) -> Rates:
    """Return the rates of the nodes that can influence the read-outs, by a rule or by a rate."""
    node_of_bit = [node for node, span in net.spans.items() for _ in span]
    kept = set(readouts)
    waiting = list(readouts)
    while waiting:
        node = waiting.pop()
        if node in net.fixed:
            continue
        bits_read = net.circuit.cone(net.circuit.outputs[i] for i in net.spans[node])[0]
        regulators = {node_of_bit[i] for i in bits_read}
        regulators.update(*(rate.regulators for rate in rates[node]))
        waiting += regulators - kept
        kept |= regulators
    return {node: rates[node] for node in net.nodes if node in kept}


def _circuit_on(net: Model, bits: list[int]) -> Circuit:
    """Return the Boolean rules of the threshold bits ``bits``, which must read no other bit."""
    gates = Builder()
    levels = gates.variables(net.circuit.inputs)
    targets = gates.apply(van_ham_circuit(net, stepwise=True), levels)
    return gates.freeze([levels[i] for i in bits], [targets[i] for i in bits])


def _simulate_until_settled(
    model_input: MabossInput, circuit: Circuit, seed: int, monitor: Monitor
) -> tuple[Snapshot, bool]:
    """Return the last snapshot that there was time for, and whether its shares had settled."""
    job = Job(model_input, circuit, seed, WAITS / 2 / max(model_input.speeds))
    deadline = monotonic() + FATES_SECONDS
    last = None
    with suppress(TimeLimitError):
        while math.isfinite(job.time):
            monitor.stage(f"Running MaBoSS to time {_time_in_words(job.time)}")
            started = monotonic()
            earlier = last
            (last,) = stream(snapshot, job, monitor)
            next_seconds = 2 * (monotonic() - started)
            if _has_settled(model_input, earlier, last, monitor):
                return last, True
            if monotonic() + next_seconds > deadline:
                break
            job = job._replace(time=2 * job.time)
    if last is None:
        raise LimitError(f"MaBoSS did not finish its shortest runs in {FATES_SECONDS} s.")
    return last, False


def _has_settled(
    model_input: MabossInput, earlier: Snapshot | None, last: Snapshot, monitor: Monitor
) -> bool:
    """Return whether longer runs would give the same shares."""
    if not len(last.undecided) or (earlier and len(earlier.undecided) <= _NEGLIGIBLE):
        return True
    changing = [node for node, runs in zip(model_input.nodes.values(), last.can_change) if runs]
    slowest = min((speed for node in changing for speed in node.speeds), default=math.inf)
    if earlier is None or last.time < WAITS / slowest or not last.agrees_with(earlier):
        return False
    from ...adapters.tools._aeon import all_in_attractors

    # An exit from a transient cycle can be so rare that no run has taken it yet.
    states = sorted(last.undecided.tolist())
    checked = random.Random(0).sample(states, min(len(states), _CHECKED_RUNS))
    rules = {name: node.logic for name, node in model_input.nodes.items()}
    with suppress(TimeLimitError):
        (inside,) = stream(all_in_attractors, (rules, checked), monitor.within(_CHECK_SECONDS))
        return inside
    return True


def _rates_in_words(net: Model, space: CheckedSpace, rates: Rates) -> str:
    if not _maboss.uses_stored_rates(net, space):
        return "the mean rates of these schedules"
    unknown = listed((node for node in without_rates(net) if node in rates), most=3)
    return "the file's rates" + (f" (1 for {unknown}, where it has none)" if unknown else "")


def _time_in_words(when: float) -> str:
    return f"{when:,.0f}" if 10 <= when < 1e9 else f"{when:.2g}"


def _note(last: Snapshot, settled: bool, rates: str) -> str:
    note = (
        f"Asynchronous: a snapshot of {SAMPLES:,} runs of MaBoSS at time "
        f"{_time_in_words(last.time)}, with {rates}. The shares had "
    )
    if not settled:
        return note + "not settled for certain when the time ran out."
    if len(last.undecided) <= _NEGLIGIBLE:
        return note + "settled."
    return note + "stopped changing. An oscillating run counts under its levels at that time."
