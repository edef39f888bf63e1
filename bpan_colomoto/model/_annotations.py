"""What a file says about a model besides its rules: long names, notes, links and positions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple


class Annotation(NamedTuple):
    """The description of one subject, such as a node. Every field may be empty."""

    name: str = ""
    #: Plain text and addresses, as GINsim has them.
    comment: str = ""
    links: tuple[str, ...] = ()
    #: The XML within SBML's ``<notes>`` and ``<annotation>``, and the metaid that the latter names.
    notes_xml: str = ""
    annotation_xml: str = ""
    metaid: str = ""
    sbo_term: str = ""
    #: The x, y, width and height of a node in a drawing of the network.
    box: tuple[float, ...] = ()


#: What an annotation describes: ``("model",)``, ``("node", node)``, ``("rule", node)``,
#: ``("regulation", regulator, target)`` or ``("mutant", name)``. The SBML writer keeps the
#: annotation of any other subject too, in an attribute of its own annotation.
Subject = tuple[str, ...]
Annotations = Mapping[Subject, Annotation]

NO_ANNOTATION = Annotation()


def annotation_kinds(annotations: Annotations) -> list[str]:
    """Name the kinds of annotation that a model has, for a sentence."""
    items = annotations.values()
    present = {
        "long names": any(item.name for item in items),
        "notes": any(item.comment or item.notes_xml for item in items),
        "links": any(item.links or item.annotation_xml or item.sbo_term for item in items),
        "positions": any(item.box for item in items),
    }
    return [kind for kind, is_present in present.items() if is_present]
