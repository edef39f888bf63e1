"""Putting names, notes, annotations and positions in a new SBML document.

Notes and annotations are XML text already. libsbml writes a numbered slot for those of each
element, which is then filled with that text. ``setAnnotation`` would rebuild the RDF from the part
that libsbml understands, and parsing the text again would double the time of a save.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from html import escape
from typing import Any

import libsbml

from ...model._annotations import NO_ANNOTATION, Annotation, Annotations
from .._names import unused
from ._annotations import NAMESPACE

_LAYOUT = "http://www.sbml.org/sbml/level3/version1/layout/version1"
_SLOT = re.compile(r'<annotation>\s*<slot xmlns="[^"]*" index="(\d+)"/>\s*</annotation>')
_COMMENT = (
    '<body xmlns="http://www.w3.org/1999/xhtml"><p style="white-space: pre-wrap">{}</p></body>'
)
_LINKS = (
    '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
    'xmlns:bqbiol="http://biomodels.net/biology-qualifiers/"><rdf:Description rdf:about="#{}">'
    "<bqbiol:isDescribedBy><rdf:Bag>{}</rdf:Bag></bqbiol:isDescribedBy></rdf:Description></rdf:RDF>"
)


def set_name(element: Any, name: str) -> None:
    """Set the name of an element to any text. libsbml leaves what looks like an entity as it is."""
    element.setName(name.replace("&", "&amp;"))


class AnnotationWriter:
    """Annotates the elements of a document, and then writes the document."""

    def __init__(self, annotations: Annotations) -> None:
        #: The annotations that no element has taken so far.
        self.unwritten = dict(annotations)
        self._metaids: set[str] = set()
        self._slots: list[str] = []

    def take(self, *subject: str) -> Annotation:
        """Remove the annotation of a subject from ``unwritten``, and return it."""
        return self.unwritten.pop(subject, NO_ANNOTATION)

    def annotate(
        self, element: Any, annotation: Annotation, options: Mapping[str, object] | None = None
    ) -> None:
        """Give an element an annotation. ``options`` are the attributes of our annotation."""
        if annotation is NO_ANNOTATION and not options:
            return
        if annotation.name:
            set_name(element, annotation.name)
        if annotation.sbo_term:
            element.setSBOTerm(annotation.sbo_term)
        notes = annotation.notes_xml
        if annotation.comment:
            notes = _COMMENT.format(escape(annotation.comment, quote=False))
        content = self._annotation_xml(element, annotation)
        if options:
            attributes = " ".join(f'{key}="{escape(str(options[key]))}"' for key in options)
            content += f'<bpan:options xmlns:bpan="{NAMESPACE}" {attributes}/>'
        parts = [
            f"<{tag}>{xml}</{tag}>"
            for tag, xml in [("notes", notes), ("annotation", content)]
            if xml
        ]
        if parts:
            element.setAnnotation(f'<slot xmlns="{NAMESPACE}" index="{len(self._slots)}"/>')
            self._slots.append("\n".join(parts))

    def text_of(self, document: Any) -> str:
        """The text of the document, with its slots filled."""
        return _SLOT.sub(
            lambda slot: self._slots[int(slot[1])], libsbml.writeSBMLToString(document)
        )

    def _annotation_xml(self, element: Any, annotation: Annotation) -> str:
        """The content of an element's ``<annotation>``. Sets the metaid to which that refers."""
        metaid = annotation.metaid
        if not metaid and not annotation.links:
            return annotation.annotation_xml
        if not metaid or metaid in self._metaids or not libsbml.SyntaxChecker.isValidXMLID(metaid):
            metaid = unused(f"meta_{len(self._metaids)}", self._metaids)
        self._metaids.add(metaid)
        element.setMetaId(metaid)
        if annotation.links:
            items = (f'<rdf:li rdf:resource="{escape(link)}"/>' for link in annotation.links)
            return _LINKS.format(metaid, "".join(items))
        return annotation.annotation_xml.replace(f'"#{annotation.metaid}"', f'"#{metaid}"')


def add_layout(document: Any, annotations: Annotations, ids: Mapping[str, str]) -> None:
    """Add the nodes' positions, as bioLQM and CaSQ write them. ``ids`` has each node's id."""
    boxes = {key: annotations.get(("node", node), NO_ANNOTATION).box for node, key in ids.items()}
    drawn = {key: box for key, box in boxes.items() if box}
    if not drawn:
        return
    document.enablePackage(_LAYOUT, "layout", True)
    document.setPackageRequired("layout", False)
    layout = document.getModel().getPlugin("layout").createLayout()
    layout.setId(unused("layout", boxes))
    total_width = max(x + width for x, _, width, _ in drawn.values())
    total_height = max(y + height for _, y, _, height in drawn.values())
    layout.getDimensions().setBounds(total_width, total_height)
    for index, (key, (x, y, width, height)) in enumerate(drawn.items()):
        glyph = layout.createGeneralGlyph()
        glyph.setId(unused(f"glyph{index}", boxes))
        glyph.setReferenceId(key)
        bounds = glyph.getBoundingBox()
        bounds.setX(x)
        bounds.setY(y)
        bounds.setWidth(width)
        bounds.setHeight(height)
