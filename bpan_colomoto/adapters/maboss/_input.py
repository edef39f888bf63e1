"""A model as MaBoSS takes it: Boolean nodes with two rates each, starts, and outputs."""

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
#: A simulation lasts this many mean waits of its slowest node.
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
    #: The values of its rates, but for those that mean "never" and "at once".
    speeds: list[float]


class MabossInput(NamedTuple):
    """A simulation as plain data."""

    nodes: dict[str, BooleanNode]
    #: For the thresholds of a node, the chance of each way in which they start.
    starts: dict[tuple[str, ...], dict[tuple[int, ...], float]]
    outputs: list[str]

    @property
    def speeds(self) -> list[float]:
        return [speed for node in self.nodes.values() for speed in node.speeds] or [1.0]

    @property
    def duration(self) -> float:
        return float(math.ceil(min(WAITS / min(self.speeds), _LARGEST_SUM)))


def check_stepwise(net: Model) -> None:
    if not net.stepwise and not net.is_boolean:
        raise ModelError("This multi-valued model jumps to its targets, and MaBoSS needs steps.")


def stored_rates(net: Model) -> Rates:
    """The rates of the model's file. A node that has none gets 1, as in MaBoSS."""
    constant = {node: net.rates.get(node, (1.0, 1.0)) for node in net.nodes}
    rates = {node: (Rate((up,)), Rate((down,))) for node, (up, down) in constant.items()}
    return rates | {node: own for node, own in net.varying_rates.items() if node not in net.fixed}


def without_rates(net: Model) -> list[str]:
    """The nodes that can move, and whose rates the file leaves unknown."""
    known = {*net.rates, *net.varying_rates, *net.fixed, *net.inputs}
    return [node for node in net.nodes if node not in known]


def maboss_input(
    net: Model,
    rules: Mapping[str, str],
    rates: Rates,
    starts: Mapping[str, Sequence[int]],
    outputs: Iterable[str],
) -> MabossInput:
    """``rules`` has one for each threshold. Only the nodes in ``rates`` are taken."""
    names = list(rules)
    own = {node: tuple(names[span.start : span.stop]) for node, span in net.spans.items()}
    largest = [max(*up.values, *down.values) for n, (up, down) in rates.items() for _ in own[n]]
    most = _LARGEST_SUM / max(1, sum(rate > _LARGEST_SUM / (2 * len(names)) for rate in largest))
    nodes = {
        name: _node(name, rules[name], pair, most, own)
        for node, pair in rates.items()
        for name in own[node]
    }
    chances = {
        own[node]: {tuple(constant_thresholds(k, len(own[node]))): 1 / len(levels) for k in levels}
        for node, levels in starts.items()
        if node in rates
    }
    return MabossInput(nodes, chances, [name for node in outputs for name in own[node]])


def _node(
    name: str, rule: str, rates: Sequence[Rate], most: float, names: Mapping[str, Sequence[str]]
) -> BooleanNode:
    """The rule alone says whether it moves. A rate of 0 is replaced, since ``fix`` may need it."""
    known = [min(value, most) for rate in rates for value in rate.values if value]
    texts, variables = [], {}
    for variable, rate in zip((f"$u_{name}", f"$d_{name}"), rates):
        values = [min(value, most) or max(known, default=1.0) for value in rate.values]
        if len(values) == 1:
            texts.append(variable)
            variables[variable] = values[0]
            continue
        conditions = writable(rate.conditions, [name] * len(values), as_written=True)
        syntax = infix([names[regulator][0] for regulator in rate.regulators])
        tests = (formula(conditions, output, syntax) for output in conditions.outputs)
        cases = "".join(f"({test}) ? {value!r} : " for test, value in zip(tests, values))
        texts.append(f"({cases}{values[-1]!r})")
    speeds = [value for value in known if value < AT_ONCE]
    up, down = f"@logic ? {texts[0]} : 0", f"@logic ? 0 : {texts[1]}"
    return BooleanNode(rule, up, down, variables, speeds)
