"""Writing a .bnd file and its .cfg, in the forms that both MaBoSS and pyMaBoSS parse."""

from __future__ import annotations

from collections.abc import Mapping

from ..._support._words import counted, listed
from ...model._annotations import annotation_kinds
from ...model._changes import Clamp
from ...model._model import Model
from ._input import SAMPLES, BooleanNode, MabossInput, maboss_input, stored_rates, without_rates
from ._node import switch_names

#: MaBoSS's own default, which a file keeps unless its slowest node needs longer.
_MAX_TIME = 1000.0
#: A plain number, since pyMaBoSS drops ``$nb_mutable`` from a wild type that it loads.
_SWITCH_RATE = "1e300"


def bnd_text(simulation: MabossInput) -> str:
    """Return the .bnd file: each node's logic and rates."""
    return "\n".join(
        f"Node {name} {{\n  logic = {node.logic};\n"
        f"  rate_up = {node.rate_up};\n  rate_down = {node.rate_down};\n}}\n"
        for name, node in simulation.nodes.items()
    )


def cfg_text(simulation: MabossInput, settings: Mapping[str, float]) -> str:
    """Return the .cfg file: variables, initial states, internal nodes and ``settings``."""
    lines = []
    for node in simulation.nodes.values():
        lines += [f"{variable} = {value!r};" for variable, value in node.variables.items()]
    for names, probabilities in simulation.starts.items():
        if len(names) == len(probabilities) == 1:
            ((level,),) = probabilities
            lines.append(f"{names[0]}.istate = {level};")
        else:
            states = [f"{weight!r} {list(levels)}" for levels, weight in probabilities.items()]
            lines.append(f"[{', '.join(names)}].istate = {', '.join(states)};")
    outputs = set(simulation.outputs or simulation.nodes)
    lines += [f"{name}.is_internal = TRUE;" for name in simulation.nodes if name not in outputs]
    lines += [f"{name} = {value!r};" for name, value in settings.items()]
    return "\n".join([*lines, ""])


def write_maboss(net: Model, rules: Mapping[str, str]) -> tuple[str, str, list[str]]:
    """Return the .bnd, the .cfg, and a sentence for each thing that they leave out or change."""
    state_name = net.main_state
    # With no istate, MaBoSS would draw the thresholds of a node separately, giving invalid codes.
    initial_levels = {
        node: tuple(range(max_level + 1))
        for node, max_level in net.max_levels.items()
        if max_level > 1
    }
    if state_name is None:
        initial_levels.update({node: (level,) for node, level in net.initial_levels.items()})
    else:
        initial_levels.update(net.initial_states[state_name])
    initial_levels.update({node: (level,) for node, level in net.fixed.items()})
    simulation = maboss_input(net, rules, stored_rates(net), initial_levels, net.outputs)
    switches = _add_switches(net, simulation.nodes)
    duration = max(simulation.duration, _MAX_TIME)
    settings = {"max_time": duration, "time_tick": duration / 100, "sample_count": SAMPLES}
    return bnd_text(simulation), cfg_text(simulation, settings), _losses(net, state_name, switches)


def _add_switches(net: Model, nodes: dict[str, BooleanNode]) -> dict[str, str]:
    """Add a switch to the rates for each mutant that fixes one Boolean node.

    Return the name of each such mutant's switch.
    """
    names = list(nodes)
    switches = {}
    switch_of_change: dict[Clamp, str] = {}
    for mutant, (changes, fault) in net.perturbations.items():
        change = changes[0] if len(changes) == 1 and not fault else None
        if not isinstance(change, Clamp) or change.low != change.high:
            continue
        if net.max_levels[change.node] > 1:
            continue
        if change not in switch_of_change:
            name = names[net.spans[change.node][0]]
            usual_name, other_name = (pair[change.low] for pair in switch_names(name))
            clashes = other_name.startswith(("u_", "d_"))  # with the variables for the rates
            switch_of_change[change] = (
                other_name if mutant == other_name and not clashes else usual_name
            )
            nodes[name] = _switched(nodes[name], f"${switch_of_change[change]}", change.low)
        switches[mutant] = switch_of_change[change]
    return switches


def _switched(node: BooleanNode, variable: str, level: int) -> BooleanNode:
    """Return a node that goes to ``level`` at once, and stays there, when ``variable`` is set."""
    up = _SWITCH_RATE if level else "0"
    down = "0" if level else _SWITCH_RATE
    return node._replace(
        rate_up=f"{variable} ? {up} : ({node.rate_up})",
        rate_down=f"{variable} ? {down} : ({node.rate_down})",
        variables=node.variables | {variable: 0},
    )


def _losses(net: Model, state_name: str | None, switches: Mapping[str, str]) -> list[str]:
    """Describe what the files leave out or change, given the state and the mutants in them."""
    left_out = {
        ("state", "states"): [name for name in net.initial_states if name != state_name],
        ("mutant", "mutants"): [name for name in net.perturbations if name not in switches],
        ("set of priority classes", "sets of priority classes"): list(net.priorities),
    }
    renamed = [f'"{old}" is ${new}' for old, new in switches.items() if old != new]
    sentences = {
        "It lacks the model's {}, which a .sbml file keeps.": [
            *(counted(len(names), *nouns) for nouns, names in left_out.items() if names),
            *annotation_kinds(net.annotations),
        ],
        "Among the mutants, {}.": renamed,
        "The rates of {} depend on the state: they are listed as numbers, with no variable.": [
            node for node in net.varying_rates if node not in net.fixed
        ],
        "The rates of {} are unknown, and set to 1.": without_rates(net) if net.rates else [],
        "The initial probabilities of {} were uneven or joint, and are now uniform, so results "
        "may differ.": [node for node in net.uneven_starts if node not in net.fixed],
    }
    return [text.format(listed(items, most=20)) for text, items in sentences.items() if items]
