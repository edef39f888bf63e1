"""Writing a .bnd file and its .cfg, in the forms that both MaBoSS and pyMaBoSS parse."""

from __future__ import annotations

from collections.abc import Mapping

from ..._support._words import counted, listed
from ...model._changes import Clamp
from ...model._model import Model
from ._input import SAMPLES, BooleanNode, MabossInput, maboss_input, stored_rates, without_rates
from ._node import switch_names

#: MaBoSS's own default, which a file keeps unless its slowest node needs longer.
_MAX_TIME = 1000.0
#: A plain number, since pyMaBoSS drops ``$nb_mutable`` from a wild type that it loads.
_SWITCHED = "1e300"


def bnd_text(given: MabossInput) -> str:
    return "\n".join(
        f"Node {name} {{\n  logic = {node.logic};\n"
        f"  rate_up = {node.rate_up};\n  rate_down = {node.rate_down};\n}}\n"
        for name, node in given.nodes.items()
    )


def cfg_text(given: MabossInput, settings: Mapping[str, float]) -> str:
    """The variables, the starts, the internal nodes, and the settings of a run."""
    lines = [f"{v} = {x!r};" for node in given.nodes.values() for v, x in node.variables.items()]
    for names, chances in given.starts.items():
        if len(names) == len(chances) == 1:
            lines.append(f"{names[0]}.istate = {next(iter(chances))[0]};")
        else:
            ways = ", ".join(f"{chance!r} {list(levels)}" for levels, chance in chances.items())
            lines.append(f"[{', '.join(names)}].istate = {ways};")
    shown = set(given.outputs or given.nodes)
    lines += [f"{name}.is_internal = TRUE;" for name in given.nodes if name not in shown]
    lines += [f"{name} = {value!r};" for name, value in settings.items()]
    return "\n".join([*lines, ""])


def write_maboss(net: Model, rules: Mapping[str, str]) -> tuple[str, str, list[str]]:
    """The .bnd, the .cfg, and a sentence for each thing that they do not hold as the model does."""
    chosen = net.main_state
    initial = {node: (level,) for node, level in net.initial_levels.items()}
    start = initial if chosen is None else dict(net.initial_states[chosen])
    # With no istate, the thresholds of one node would start apart, in impossible codes too.
    every = {node: tuple(range(top + 1)) for node, top in net.max_levels.items() if top > 1}
    starts = every | start | {node: (level,) for node, level in net.fixed.items()}
    given = maboss_input(net, rules, stored_rates(net), starts, net.outputs)
    switches = _add_switches(net, given.nodes)
    duration = max(given.duration, _MAX_TIME)
    settings = {"max_time": duration, "time_tick": duration / 100, "sample_count": SAMPLES}
    return bnd_text(given), cfg_text(given, settings), _losses(net, chosen, switches)


def _add_switches(net: Model, nodes: dict[str, BooleanNode]) -> dict[str, str]:
    """Wrap a switch around the rates for each mutant that fixes one Boolean node; and name them."""
    names, switches, made = list(nodes), {}, dict[Clamp, str]()
    for mutant, (changes, fault) in net.perturbations.items():
        change = changes[0] if len(changes) == 1 and not fault else None
        if not isinstance(change, Clamp) or change.low != change.high:
            continue
        if net.max_levels[change.node] > 1:
            continue
        if change not in made:
            name = names[net.spans[change.node][0]]
            usual, other = (pair[change.low] for pair in switch_names(name))
            clashes = other.startswith(("u_", "d_"))  # with the variables for the rates
            made[change] = other if mutant == other and not clashes else usual
            nodes[name] = _switched(nodes[name], f"${made[change]}", change.low)
        switches[mutant] = made[change]
    return switches


def _switched(node: BooleanNode, variable: str, level: int) -> BooleanNode:
    up, down = (_SWITCHED, "0") if level else ("0", _SWITCHED)
    return node._replace(
        rate_up=f"{variable} ? {up} : ({node.rate_up})",
        rate_down=f"{variable} ? {down} : ({node.rate_down})",
        variables=node.variables | {variable: 0},
    )


def _losses(net: Model, start: str | None, switches: Mapping[str, str]) -> list[str]:
    """What the files leave out or change, given the state and the mutants that they have."""
    left_out = {
        ("state", "states"): [name for name in net.initial_states if name != start],
        ("mutant", "mutants"): [name for name in net.perturbations if name not in switches],
        ("set of priority classes", "sets of priority classes"): list(net.priorities),
    }
    renamed = [f'"{old}" is ${new}' for old, new in switches.items() if old != new]
    sentences = {
        "It lacks the model's {}, which a .sbml file keeps.": [
            counted(len(names), *nouns) for nouns, names in left_out.items() if names
        ],
        "Among the mutants, {}.": renamed,
        "The rates of {} depend on the state: they are listed as numbers, with no variable.": [
            node for node in net.varying_rates if node not in net.fixed
        ],
        "The rates of {} are unknown, and set to 1.": without_rates(net) if net.rates else [],
        "The starts of {} were uneven or joint, and are now even, so shares may differ.": [
            node for node in net.uneven_starts if node not in net.fixed
        ],
    }
    return [text.format(listed(items, most=20)) for text, items in sentences.items() if items]
