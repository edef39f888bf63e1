"""A model as MaBoSS takes it: Boolean nodes with two rates each, initial states and outputs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ..._errors import ModelError
from ...model._formulas import formula, infix
from ...model._levels import constant_thresholds
from ...model._model import Model, Rate
from ...schedules._speeds import AT_ONCE
from .._formula_sizes import writable
from .._names import Naming

_KEYWORDS = (
    "node logic rate_up rate_down description not and or xor true false log exp istate is_internal "
    "refstate in_graph schedule time_tick max_time sample_count discrete_time use_physrandgen "
    "seed_pseudorandom display_traj thread_count single_expression custom_pop_output"
)
NAMING = Naming("MaBoSS", r"[A-Za-z][A-Za-z0-9_]*", frozenset(_KEYWORDS.split()))
#: A simulation lasts this many mean waiting times of its slowest node.
WAITS = 50
SAMPLES = 10_000
#: MaBoSS adds up the rates of a state, and draws wrongly if their sum overflows.
_LARGEST_SUM = 1e308

#: Each node's rates up and down.
Rates = Mapping[str, tuple[Rate, Rate]]


class BooleanNode(NamedTuple):
    """A threshold of a node. Its rates are the variables of the simulation, or formulas."""

    logic: str
    rate_up: str
    rate_down: str
    variables: dict[str, float]
    #: The values of its rates, except those that mean "never" and "at once".
    speeds: list[float]


class MabossInput(NamedTuple):
    """A simulation as plain data."""

    nodes: dict[str, BooleanNode]
    #: For the thresholds of a node, the probability of each of their initial values.
    starts: dict[tuple[str, ...], dict[tuple[int, ...], float]]
    outputs: list[str]

    @property
    def speeds(self) -> list[float]:
        """The finite positive rates of all nodes, or else the rate 1."""
        return [speed for node in self.nodes.values() for speed in node.speeds] or [1.0]

    @property
    def duration(self) -> float:
        """The simulated time that the slowest node needs."""
        return float(math.ceil(min(WAITS / min(self.speeds), _LARGEST_SUM)))


def check_stepwise(net: Model) -> None:
    """Refuse a multi-valued model that does not change by one level at a time."""
    if not net.stepwise and not net.is_boolean:
        raise ModelError(
            "This multi-valued model jumps to its target levels (stepwise=False), but MaBoSS needs "
            "steps of one level."
        )


def stored_rates(net: Model) -> Rates:
    """Return the rates of the model's file. A node that has none gets 1, as in MaBoSS."""
    constant = {node: net.rates.get(node, (1.0, 1.0)) for node in net.nodes}
    rates = {node: (Rate((up,)), Rate((down,))) for node, (up, down) in constant.items()}
    varying = {node: pair for node, pair in net.varying_rates.items() if node not in net.fixed}
    return rates | varying


def without_rates(net: Model) -> list[str]:
    """Return the nodes that can change, and whose rates the file leaves unknown."""
    known = {*net.rates, *net.varying_rates, *net.fixed, *net.inputs}
    return [node for node in net.nodes if node not in known]


def maboss_input(
    net: Model,
    rules: Mapping[str, str],
    rates: Rates,
    starts: Mapping[str, Sequence[int]],
    outputs: Iterable[str],
) -> MabossInput:
    """Build a simulation of the nodes in ``rates``. ``rules`` has a rule for each threshold."""
    names = list(rules)
    threshold_names = {
        node: tuple(names[span.start : span.stop]) for node, span in net.spans.items()
    }
    n_huge_rates = sum(
        len(threshold_names[node])
        for node, (up, down) in rates.items()
        if max(*up.values, *down.values) > _LARGEST_SUM / (2 * len(names))
    )
    max_rate = _LARGEST_SUM / max(1, n_huge_rates)
    nodes = {}
    for node, pair in rates.items():
        for name in threshold_names[node]:
            nodes[name] = _boolean_node(name, rules[name], pair, max_rate, threshold_names)
    probabilities = {}
    for node, levels in starts.items():
        if node in rates:
            codes = [tuple(constant_thresholds(level, net.max_levels[node])) for level in levels]
            probabilities[threshold_names[node]] = {code: 1 / len(codes) for code in codes}
    output_names = [name for node in outputs for name in threshold_names[node]]
    return MabossInput(nodes, probabilities, output_names)


def _boolean_node(
    name: str,
    rule: str,
    rates: Sequence[Rate],
    max_rate: float,
    threshold_names: Mapping[str, Sequence[str]],
) -> BooleanNode:
    """Build a node whose rule alone says whether it changes.

    A rate of 0 is replaced by a positive one, since ``fix`` may have made that change possible.
    """
    positive = [min(value, max_rate) for rate in rates for value in rate.values if value]
    replacement = max(positive, default=1.0)
    expressions = []
    variables = {}
    for variable, rate in zip((f"$u_{name}", f"$d_{name}"), rates):
        values = [min(value, max_rate) or replacement for value in rate.values]
        if len(values) == 1:
            expressions.append(variable)
            variables[variable] = values[0]
            continue
        conditions = writable(rate.conditions, [name] * len(values), as_written=True)
        syntax = infix([threshold_names[regulator][0] for regulator in rate.regulators])
        tests = (formula(conditions, output, syntax) for output in conditions.outputs)
        cases = "".join(f"({test}) ? {value!r} : " for test, value in zip(tests, values))
        expressions.append(f"({cases}{values[-1]!r})")
    up, down = expressions
    speeds = [value for value in positive if value < AT_ONCE]
    return BooleanNode(rule, f"@logic ? {up} : 0", f"@logic ? 0 : {down}", variables, speeds)
