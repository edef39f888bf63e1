"""Reading cnet files, which give a truth table for each numbered node.

``.v 3`` gives the number of nodes, and ``.l 2 Act`` names node 2. ``.n 2 2 1 3`` starts the table
of node 2, which has 2 regulators: the nodes 1 and 3. In a row such as ``1- 1``, ``-`` is either
level, and the last digit is the result. A state that no row lists gives 0.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..._errors import LimitError, ModelError, warn
from ..._support._words import counted, listed
from ...model._circuit import FALSE, TRUE
from ...model._model import MAX_NODES, Draft, Model
from .._formula_sizes import shortened_literal
from .._overlaps import ValidStates
from .._rule_lines import TextLine, plain_text
from .._text import Source

_SIZE = re.compile(r"\.v\s+([0-9]{1,9})")
_LABEL = re.compile(r"\.l\s+([0-9]{1,9})\s+(.+)")
_TABLE_START = re.compile(r"\.n((?:\s+[0-9]{1,9}){2,})")
#: BNS has no labels. Its files name the nodes in comments such as "# 2 = Act".
_NAMING_COMMENT = re.compile(r"(?m)^[ \t]*#[ \t]*([0-9]{1,9})[ \t]*=[ \t]*(\S.*)")


@dataclass
class _TruthTable:
    """The table of one node, with the line of its ``.n``."""

    line: int
    regulators: list[int]
    rows: list[TextLine]


def is_cnet(lines: list[TextLine]) -> bool:
    """Tell whether one of the first lines gives the number of nodes as cnet does."""
    return any(_SIZE.fullmatch(line.text) for line in lines[:10])


def read_cnet(source: Source, lines: list[TextLine]) -> Model:
    """Read a cnet file."""
    size = _SIZE.fullmatch(lines[0].text) if lines else None
    if size is None or int(size[1]) == 0:
        location = source.location(lines[0].number) if lines else source.name
        raise ModelError(
            f'{location}: a cnet file starts with its number of nodes, as in ".v 3". '
            "A title or a comment starts with #."
        )
    n_nodes = int(size[1])
    if n_nodes > MAX_NODES:
        raise LimitError(f"{source.name}: there are more than {MAX_NODES:,} nodes, the limit.")
    labels, tables = _read_sections(source, lines[1:], n_nodes)
    names = labels or _names_in_comments(source, n_nodes)
    draft = Draft()
    for node in range(1, n_nodes + 1):
        name = names.get(node, f"x{node}")
        if node not in tables:
            raise ModelError(f'{source.name}: node {node} of {n_nodes} has no ".n" line.')
        if name in draft.levels:
            raise ModelError(f'{source.name}: two nodes are called "{name[:60]}".')
        draft.declare(name, 1, source.location(tables[node].line))
    literals = [thresholds[0] for thresholds in draft.levels.values()]
    states = ValidStates(draft)
    unregulated = []
    for node, name in enumerate(draft.levels, 1):
        table = tables[node]
        if not table.regulators and not table.rows:
            if labels:
                continue  # an input, as in CANA
            unregulated.append(name)
        regulators = [literals[regulator - 1] for regulator in table.regulators]
        draft.targets[name] = [_rule(source, draft, states, table, regulators)]
    if unregulated:
        warn(
            f"{source.name}: a node with no regulator and no row is constant at 0, as in BNS: "
            f"{listed(unregulated)}. CANA reads such a node as an input. For an input, make the "
            'node its own regulator, with the row "1 1".'
        )
    source.warn_if_guessed(draft.levels)
    return draft.finish()


def _read_sections(
    source: Source, lines: list[TextLine], n_nodes: int
) -> tuple[dict[int, str], dict[int, _TruthTable]]:
    """Return the labels and the tables, both by node number."""
    labels: dict[int, str] = {}
    tables: dict[int, _TruthTable] = {}
    table = None
    for line in lines:
        location = source.location(line.number)
        if re.match(r"\.e(nd)?\b", line.text):
            break
        if label := _LABEL.fullmatch(line.text):
            node = int(label[1])
            nodes = [node]
            is_repeated = node in labels
            labels[node] = label[2]
        elif table_start := _TABLE_START.fullmatch(line.text):
            node, n_regulators, *regulators = map(int, table_start[1].split())
            if len(regulators) != n_regulators:
                raise ModelError(
                    f"{location}: node {node} should have {counted(n_regulators, 'regulator')}, "
                    f"but the line lists {len(regulators)}."
                )
            nodes = [node, *regulators]
            is_repeated = node in tables
            table = tables[node] = _TruthTable(line.number, regulators, [])
        elif table is not None and not line.text.startswith("."):
            table.rows.append(line)
            continue
        else:
            raise ModelError(f'{location}: "{line.text[:60]}" is not a line of a cnet file.')
        if is_repeated:
            raise ModelError(f'{location}: node {node} already has a "{line.text[:2]}" line.')
        if min(nodes) < 1 or max(nodes) > n_nodes:
            raise ModelError(f"{location}: the nodes are numbered from 1 to {n_nodes}.")
    return labels, tables


def _names_in_comments(source: Source, n_nodes: int) -> dict[int, str]:
    """Return the names that comments give, if they give a different name to every node."""
    names: dict[int, str] = {}
    for number, name in _NAMING_COMMENT.findall(plain_text(source)):
        if 1 <= int(number) <= n_nodes:
            names.setdefault(int(number), " ".join(name.split()))
    return names if len(set(names.values())) == n_nodes else {}


def _rule(
    source: Source, draft: Draft, states: ValidStates, table: _TruthTable, regulators: list[int]
) -> int:
    """Return the literal of a table. Rows that contradict each other are refused."""
    gates = draft.gates
    row_pattern = re.compile(rf"[01-]{{{len(regulators)}}}[01]")
    states_by_result = {"0": FALSE, "1": FALSE}
    for number, text in table.rows:
        row = "".join(text.split())
        if not row_pattern.fullmatch(row):
            raise ModelError(
                f'{source.location(number)}: "{text[:60]}" is not a row of this table. A row has '
                f"0, 1 or - for each regulator ({len(regulators)} here), and then the result."
            )
        row_states = TRUE
        for regulator, level in zip(regulators, row):
            if level != "-":
                row_states = gates.both(row_states, regulator if level == "1" else regulator ^ 1)
        result = row[-1]
        states_by_result[result] = gates.either(states_by_result[result], row_states)
    location = source.location(table.line)
    if states.allow(gates.all_of(states_by_result.values()), location):
        raise ModelError(f"{location}: the rows of this table give both 0 and 1 for some state.")
    return shortened_literal(gates, states_by_result["1"])
