"""What a network shows."""

from __future__ import annotations

from .._errors import LimitError
from .._support._words import counted, listed, shortened
from ..adapters import _export
from ..display._report import MAX_ROWS, Report, Table, cut_short
from ..model._annotations import NO_ANNOTATION, annotation_kinds
from ..model._model import Model

_RULE_SHOWN = 90


def network_report(net: Model) -> Report:
    """The rules, unless they are too long to write, and what the file stores."""
    traits = [counted(len(net.inputs), "input") if net.inputs else "no inputs"]
    if net.fixed:
        traits.append(counted(len(net.fixed), "fixed node"))
    kind = "Boolean" if net.is_boolean else "multi-valued"
    headline = f"A {kind} network of {counted(len(net.nodes), 'node')} ({', '.join(traits)})."
    if title := net.annotations.get(("model",), NO_ANNOTATION).name:
        headline += f" Its name is {_quoted(title)}."
    notes = [
        f"It stores {count}: {listed(map(_quoted, names), most=3)}."
        for count, names in net.stored()
    ]
    notes += _rates_in_words(net)
    if kinds := annotation_kinds(net.annotations):
        notes.append(f"It has {listed(kinds)}, which are kept when it is saved as SBML.")
    try:
        rules = _export.rules(net)
    except LimitError as error:
        return Report(headline, notes=[str(error), *notes])

    def rule(node: str) -> str:
        if node in net.fixed:
            return f"fixed at {net.fixed[node]}"
        if node in net.inputs:
            return "input"
        text = rules[node]
        if isinstance(text, dict):
            text = "; ".join(f"≥{level} if {condition}" for level, condition in text.items())
        return shortened(text, _RULE_SHOWN)

    rows = [(node, f"0–{net.max_levels[node]}", rule(node)) for node in net.nodes[:MAX_ROWS]]
    table = cut_short(
        Table(["node", "levels", "target"], rows, clip_last_column=True),
        len(net.nodes),
        source=".rules",
    )
    return Report(headline, [table], notes if net.is_boolean else [_legend(net), *notes])


def _legend(net: Model) -> str:
    """The notation and the update of a multi-valued network."""
    update = "moves a node one level towards" if net.stepwise else "makes a node jump to"
    return f"M:2 means M ≥ 2. An update {update} its target."


def _rates_in_words(net: Model) -> list[str]:
    rates = net.distinct_rates
    sentences = []
    if rates:
        span = f"from {rates[0]:.3g} to {rates[-1]:.3g}" if rates[1:] else f"all {rates[0]:.3g}"
        sentences.append(f"It stores the rates of {counted(len(net.rates), 'node')}, {span}.")
    if net.varying_rates:
        sentences.append(f"The rates of {listed(net.varying_rates)} depend on the state.")
    return [" ".join(sentences)] if sentences else []


def _quoted(name: str) -> str:
    one_line = " ".join(name.split())
    return f'"{shortened(one_line)}"'
