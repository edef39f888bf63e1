"""Reading a model of BMA. AEON evaluates its target functions.

AEON renames the variables and encodes each level as a Boolean node, whose rule depends on the
current level. So it is given one target function at a time, as the function of a new variable that
regulates nothing. The conditions for the levels can then be read back, and the nodes keep their
names and their levels.
"""

from __future__ import annotations

import json
import math
import re
from collections import Counter
from collections.abc import Mapping

import biodivine_aeon

from ..._errors import LimitError, ModelError, warn
from ..._support._words import listed
from ...model._circuit import FALSE, TRUE
from ...model._levels import threshold
from ...model._model import Draft, Model
from .._names import unused
from .._text import Source
from ..tools._aeon import depth_of, from_aeon
from ._document import BmaVariable

#: AEON evaluates a function on every combination of its regulators' levels, and cannot be stopped.
MAX_COMBINATIONS = 2**18
#: AEON recurses over a formula, and crashes the process when it is too deep.
MAX_FORMULA_DEPTH = 200
#: An id that no variable of a file has, since those have at most 9 digits.
_NEW_ID = 10**9
_AEON_NODE = re.compile(r"v(?P<id>\d+)_.*b(?P<level>\d+)")


def read_bma(source: Source, variables: Mapping[int, BmaVariable]) -> Model:
    """Build the network of a BMA file, given its variables by id."""
    if not hasattr(biodivine_aeon.BooleanNetwork, "from_bma_json"):
        raise ModelError(
            f"{source.name} is a model of BMA, and the installed AEON is too old to read it. "
            "Upgrade AEON with: pip install --upgrade biodivine-aeon"
        )
    names = _node_names(source, variables)
    draft = Draft()
    thresholds = {
        variable_id: draft.declare(names[variable_id], max(variable.high, 1), source.name)
        for variable_id, variable in variables.items()
    }
    for variable_id, variable in variables.items():
        conditions = [(variable.low, TRUE)]
        if variable.low < variable.high:
            location = f"{source.name}, the formula of {names[variable_id]}"
            encoded = _encoded_by_aeon(variable, variables, location)
            conditions += _level_conditions(encoded, draft, thresholds)
        draft.set_by_level(names[variable_id], conditions)
    widened = [
        names[variable_id]
        for variable_id, variable in variables.items()
        if variable.low > 0 or variable.high == 0
    ]
    if widened:
        warn(
            f"{source.name}: every node has the levels 0 and 1 at least, which adds levels to the "
            f"range of {listed(widened)}. No rule leads to an added level, and every rule treats "
            "it as the nearest level of the range."
        )
    source.warn_if_guessed(draft.levels)
    return draft.finish()


def _node_names(source: Source, variables: Mapping[int, BmaVariable]) -> dict[int, str]:
    """Return the variables' names. One that is missing or repeated gets the variable's id."""
    occurrences = Counter(variable.name for variable in variables.values())
    taken = set(occurrences)
    names = {}
    renamed = []
    for variable_id, variable in variables.items():
        name = variable.name
        if not name or occurrences[name] > 1:
            name = unused(f"{name or 'v'}_{variable_id}", taken)
            taken.add(name)
            renamed.append(name)
        names[variable_id] = name
    if renamed:
        warn(
            f"{source.name}: a variable whose name is missing or repeated is named with its id: "
            f"{listed(renamed)}."
        )
    return names


def _encoded_by_aeon(
    variable: BmaVariable, variables: Mapping[int, BmaVariable], location: str
) -> Model:
    """Return AEON's Boolean network of a variable's regulators and of a copy of the variable."""
    regulators = {regulator: variables[regulator] for regulator, _ in variable.regulators}
    n_combinations = math.prod(high - low + 1 for _, low, high, _, _ in regulators.values())
    if n_combinations > MAX_COMBINATIONS:
        raise LimitError(
            f"{location}: the levels of its {len(regulators)} regulators have more than "
            f"{MAX_COMBINATIONS:,} combinations, which is the limit for BMA files."
        )
    if depth_of(re.sub(r"[-+*/]", "&", variable.formula)) > MAX_FORMULA_DEPTH:
        raise LimitError(f"{location}: it nests deeper than {MAX_FORMULA_DEPTH}, the limit.")
    members = {key: regulator._replace(formula="") for key, regulator in regulators.items()}
    members[_NEW_ID] = variable._replace(name="")
    document = {
        "Name": "",
        "Variables": [
            {"Id": key, "Name": name, "RangeFrom": low, "RangeTo": high, "Formula": formula}
            for key, (name, low, high, formula, _) in members.items()
        ],
        "Relationships": [
            {"Id": index, "FromVariable": regulator, "ToVariable": _NEW_ID, "Type": kind}
            for index, (regulator, kind) in enumerate(variable.regulators)
        ],
    }
    try:
        network = biodivine_aeon.BooleanNetwork.from_bma_json(json.dumps({"Model": document}))
    except BaseException as error:
        # An overflow makes Rust panic. That exception is not an Exception, and cannot be imported.
        if not isinstance(error, RuntimeError) and type(error).__name__ != "PanicException":
            raise
        cause = str(error).removeprefix("BMA to AEON conversion error: ")[:300]
        if cause.startswith("Missing input value"):
            cause += ", which has no relationship to this variable"
        raise ModelError(f"{location}: AEON cannot evaluate it. {cause}.") from None
    return from_aeon(network)


def _level_conditions(
    encoded: Model, draft: Draft, thresholds: Mapping[int, list[int]]
) -> list[tuple[int, int]]:
    """Return each level of the copied variable with its condition, as a literal of the draft."""
    matches = filter(None, map(_AEON_NODE.fullmatch, encoded.nodes))
    bits = [(int(match["id"]), int(match["level"])) for match in matches]
    conditions = []
    for output, (variable_id, level) in enumerate(bits):
        if variable_id != _NEW_ID:
            continue
        # From the level just below, the bit of a level turns on if the target reaches that level.
        support, rule = encoded.circuit.rule(output)
        inputs = []
        for input_id, input_level in (bits[index] for index in support):
            if input_id == _NEW_ID:
                inputs.append(TRUE if input_level < level else FALSE)
            else:
                inputs.append(threshold(thresholds[input_id], input_level))
        conditions.append((level, draft.gates.apply(rule, inputs)[0]))
    return conditions
