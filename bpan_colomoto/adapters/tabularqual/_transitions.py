"""Reading a table of transitions, with the columns Target and Rule, and perhaps Level.

Each row gives a condition for one level of its target, and the highest level that holds wins.
Besides the operators of .bnet, a rule may have ``^`` for XOR, and comparisons such as ``A >= 2``.
"""

from __future__ import annotations

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Set
from typing import NamedTuple

from ..._errors import ModelError, warn
from ..._support._words import listed
from ...model._levels import constant_thresholds
from ...model._model import Draft, Model
from .._rule_lines import TextLine, plain_text
from .._rule_text import RuleReader
from .._spreadsheet import records_in_text
from .._text import Source
from ._species import SpeciesRow, level_in, read_species

#: The end of the name of a table of transitions. The table of species has "Species.csv" there.
TRANSITIONS = "Transitions.csv"

#: A name, perhaps compared with a level. A colon is not part of an unquoted name.
_OPERAND = re.compile(
    r"""(?:"(?P<quoted>[^"]*)"|(?P<bare>\w[\w./+-]*))
    (?:\s*(?P<comparison>[<>!=]=|[<>=:])\s*(?P<level>[0-9]{1,9})(?![\w.]))?""",
    re.VERBOSE,
)
#: Each comparison with k, in terms of "level ≥ k" and "level > k".
_COMPARISONS = {
    ":": "{at_least}",
    ">=": "{at_least}",
    "<": "!{at_least}",
    ">": "{above}",
    "<=": "!{above}",
    "=": "({at_least} & !{above})",
    "==": "({at_least} & !{above})",
    "!=": "(!{at_least} | {above})",
}


class _TransitionRow(NamedTuple):
    """The condition for one level of a target."""

    location: str
    target: str
    level: int
    rule: str


def is_transition_table(lines: list[TextLine]) -> bool:
    """Tell whether a header has the columns Target and Rule, and the file is not plain .bnet."""
    for line in lines[:50]:
        titles = [cell.strip('" ') for cell in re.split(r"[,;\t]", line.text.casefold())]
        if titles == ["target", "rule"]:
            return any(re.search(r'[<>=^]|"""', text) for _, text in lines)
        if "target" in titles and "rule" in titles:
            return not any(title.startswith("probab") for title in titles)
    return False


def read_transitions(source: Source, species_table: Source | None) -> Model:
    """Read the transitions, with the levels and the further nodes of the table of species."""
    rows = _rows(source)
    operands = [operand for row in rows for operand in _OPERAND.finditer(row.rule)]
    targets = {row.target for row in rows}
    regulators = {_name(operand) for operand in operands}
    species = {} if species_table is None else read_species(species_table, targets | regulators)
    _warn_of_misspelt_targets(source, targets, regulators | species.keys())
    max_levels = _max_levels(rows, operands, species)
    draft = Draft()
    for node, max_level in max_levels.items():
        draft.declare(node, max_level, source.name)
    reader = RuleReader(draft, species, xor=True)
    conditions: dict[str, list[tuple[int, int]]] = {}
    for row in rows:
        rule = _OPERAND.sub(lambda operand: _with_thresholds(operand, max_levels), row.rule)
        conditions.setdefault(row.target, []).append((row.level, reader.read(rule, row.location)))
    for node, by_level in conditions.items():
        draft.set_by_level(node, by_level)
    initial_levels = {}
    for node, (_, _, initial_level, is_fixed) in species.items():
        if initial_level is not None:
            initial_levels[node] = initial_level
            if is_fixed and node not in targets:
                draft.targets[node] = constant_thresholds(initial_level, max_levels[node])
    reader.warn_of_likely_typos(source.name)
    source.warn_if_guessed(draft.levels)
    return draft.finish(initial=initial_levels)


def _rows(source: Source) -> list[_TransitionRow]:
    """Read the transitions of the table. A target that starts with # is a comment."""
    columns = ("target", "rule", "level")
    rows = []
    for record in records_in_text(
        source.name, plain_text(source), columns, ignore_other_columns=True
    ):
        location, cells = record
        target = cells.get("target", "").strip('"')
        if target.startswith("#"):
            continue
        if not target or "rule" not in cells:
            raise ModelError(f"{location}: a transition needs both a Target and a Rule.")
        level = level_in(record, "level")
        rule = cells["rule"]
        if re.fullmatch(r"[0-9]{1,9}", rule) and int(rule) > 1:  # a constant level
            rows.append(_TransitionRow(location, target, int(rule), "TRUE"))
        else:
            rows.append(_TransitionRow(location, target, 1 if level is None else level, rule))
    if not rows:
        raise ModelError(f"{source.name} has no transition below its header.")
    return rows


def _warn_of_misspelt_targets(source: Source, targets: Set[str], other_names: Set[str]) -> None:
    """Warn of a target that is named nowhere else, and is nearly the name of another target.

    A node may have several rows, so a typing error in one of them would split the node.
    """
    folded = {name: unicodedata.normalize("NFKC", name).casefold().rstrip(".") for name in targets}
    occurrences = Counter(folded.values())
    suspects = sorted(name for name in targets - other_names if occurrences[folded[name]] > 1)
    if suspects:
        warn(
            f"{source.name}: a target is spelt almost like another one, and is read as a separate "
            f"node: {listed(suspects)}."
        )


def _max_levels(
    rows: list[_TransitionRow], operands: list[re.Match[str]], species: Mapping[str, SpeciesRow]
) -> dict[str, int]:
    """Return each node's MaxLevel, or else the highest level that a row gives it or tests for."""
    max_levels: dict[str, int] = {}
    for row in rows:
        max_levels[row.target] = max(max_levels.get(row.target, 1), row.level)
    for node, (location, max_level, initial_level, _) in species.items():
        max_levels[node] = max(max_levels.get(node, 1), initial_level or 0)
        if max_level is not None and max_levels[node] > max(max_level, 1):
            raise ModelError(
                f"{location}: the MaxLevel of {node} is {max_level}, but a transition or its "
                f"InitialLevel gives it the level {max_levels[node]}."
            )
        max_levels[node] = max(max_levels[node], max_level or 0)
    for operand in operands:
        node = _name(operand)
        if operand["comparison"] and (node not in species or species[node].max_level is None):
            level = int(operand["level"])
            threshold = level + 1 if operand["comparison"] in (">", "<=") else level
            max_levels[node] = max(max_levels.get(node, 1), threshold)
    return max_levels


def _name(operand: re.Match[str]) -> str:
    return operand["bare"] or operand["quoted"]


def _with_thresholds(operand: re.Match[str], max_levels: Mapping[str, int]) -> str:
    """Rewrite an operand in the syntax of ``RuleReader``, where ``"A":2`` means A ≥ 2."""
    node = _name(operand)
    quoted = json.dumps(node, ensure_ascii=False)
    if not operand["comparison"]:
        return operand["bare"] or quoted

    def at_least(level: int) -> str:
        if level == 0:
            return "TRUE"
        return f"{quoted}:{level}" if level <= max_levels[node] else "FALSE"

    level = int(operand["level"])
    template = _COMPARISONS[operand["comparison"]]
    return template.format(at_least=at_least(level), above=at_least(level + 1))
