"""The variables and the relationships of a BMA file, from its JSON or its XML."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ..._errors import ModelError
from .._text import Source, declared_as_utf8

#: The fields of a variable or a relationship, by lower-case key: BMA's versions differ in case.
_Fields = Mapping[str, Any]


class BmaVariable(NamedTuple):
    """A variable of BMA, whose levels go from ``low`` to ``high``."""

    name: str
    low: int
    high: int
    #: Its target function. If this is empty, BMA derives one from the relationships.
    formula: str
    #: The id of each regulator, with "Activator" or "Inhibitor".
    regulators: list[tuple[int, str]]


def variables_in_json(source: Source) -> dict[int, BmaVariable]:
    """Return the variables of a JSON file by id."""
    try:
        document = json.loads(source.text, object_hook=_with_lower_case_keys)
    except json.JSONDecodeError as error:
        raise ModelError(
            f"{source.location(error.lineno)}: the JSON is broken ({error.msg})."
        ) from None
    except (RecursionError, ValueError):
        raise ModelError(
            f"{source.name}: the JSON nests too deeply, or has a huge number."
        ) from None
    if not isinstance(document, dict):
        raise ModelError(f"{source.name}: a model of BMA is a JSON object, and this file is not.")
    model = document.get("model", document)
    variables = _objects(model, "variables")
    # Some versions of BMA keep the names only in the layout.
    layout = _objects(document.get("layout"), "variables")
    names = {str(fields.get("id")): fields.get("name") for fields in layout}
    for fields in variables:
        fields["name"] = fields.get("name") or names.get(str(fields.get("id")))
    return _variables(source, variables, _objects(model, "relationships"))


def variables_in_xml(source: Source) -> dict[int, BmaVariable]:
    """Return the variables of an XML file by id."""
    if "<!DOCTYPE" in source.text:
        raise ModelError(f"{source.name} has a DOCTYPE, which is not read. BMA writes none.")
    try:
        root = ElementTree.fromstring(declared_as_utf8(source).encode(errors="replace"))
    except ElementTree.ParseError as error:
        cause = str(error).partition(":")[0]
        raise ModelError(
            f"{source.location(error.position[0])}: the XML is broken ({cause})."
        ) from None
    variables = [*map(_xml_fields, root.iterfind("{*}Variables/{*}Variable"))]
    relationships = [*map(_xml_fields, root.iterfind("{*}Relationships/{*}Relationship"))]
    return _variables(source, variables, relationships)


def _with_lower_case_keys(fields: _Fields) -> dict[str, Any]:
    return {key.lower(): value for key, value in fields.items()}


def _objects(parent: object, key: str) -> list[dict[str, Any]]:
    """Return a JSON list of objects. An item of another type becomes an object with no fields."""
    items = parent.get(key) if isinstance(parent, dict) else None
    if not isinstance(items, list):
        return []
    return [item if isinstance(item, dict) else {} for item in items]


def _xml_fields(element: ElementTree.Element) -> dict[str, Any]:
    """Return an element's fields, which BMA writes as attributes or as children."""
    children = {child.tag.rpartition("}")[2]: child.text for child in element}
    return _with_lower_case_keys({**element.attrib, **children})


def _variables(
    source: Source, variable_fields: list[dict[str, Any]], relationships: list[dict[str, Any]]
) -> dict[int, BmaVariable]:
    """Check the fields, and attach each relationship to its target."""
    variables: dict[int, BmaVariable] = {}
    for index, fields in enumerate(variable_fields, 1):
        location = f"{source.name}, variable {index}"
        variable_id = _number(fields, "Id", location)
        low = _number(fields, "RangeFrom", location)
        high = _number(fields, "RangeTo", location)
        if variable_id in variables:
            raise ModelError(f"{location}: another variable has the Id {variable_id} too.")
        if low > high:
            raise ModelError(f"{location}: RangeFrom is above RangeTo.")
        formula = fields.get("formula", fields.get("function"))
        formula = "" if formula is None else " ".join(str(formula).split())
        name = " ".join(str(fields.get("name") or "").split())
        variables[variable_id] = BmaVariable(name, low, high, formula, [])
    if not variables:
        raise ModelError(f"{source.name} looks like a model of BMA, but has no variables.")
    for index, fields in enumerate(relationships, 1):
        location = f"{source.name}, relationship {index}"
        regulator = _number(fields, "FromVariable", location)
        target = _number(fields, "ToVariable", location)
        kind = str(fields.get("type")).strip().capitalize()
        for variable_id in regulator, target:
            if variable_id not in variables:
                raise ModelError(f"{location}: no variable has the Id {variable_id}.")
        if kind not in ("Activator", "Inhibitor"):
            raise ModelError(f"{location}: its Type must be Activator or Inhibitor.")
        variables[target].regulators.append((regulator, kind))
    return variables


def _number(fields: _Fields, key: str, location: str) -> int:
    """Return a whole number, which may be in quotes. ``FromVariable`` may be ``FromVariableId``."""
    text = str(fields.get(key.lower(), fields.get(f"{key.lower()}id"))).strip()
    match = re.fullmatch(r"([0-9]{1,9})(?:\.0*)?", text)
    if match is None:
        raise ModelError(f"{location}: {key} is missing, or is not a whole number from 0 up.")
    return int(match[1])
