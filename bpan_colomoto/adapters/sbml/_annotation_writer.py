"""Putting names, notes, annotations and positions in a new SBML document.

Notes and annotations are XML text already. libsbml writes a numbered slot as the metaid of each
annotated element, and the text is then put in that element. ``setAnnotation`` would rebuild the RDF
from the part that libsbml understands. Parsing the text again, or building the layout from
libsbml's objects, would double the time of a save.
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

#: The start tag of an element that has a slot: its name, the slot, and its other attributes.
_SLOT = re.compile(r'<([\w:]+) metaid="slot(\d+)"([^>]*)>')
_QUAL_REQUIRED = ' qual:required="true"'
_LAYOUT_PACKAGE = (
    ' xmlns:layout="http://www.sbml.org/sbml/level3/version1/layout/version1"'
    ' layout:required="false"'
)
_LAYOUT = """\
  <layout:listOfLayouts>
      <layout:layout layout:id="{}">
        <layout:dimensions layout:width="{:.15g}" layout:height="{:.15g}"/>
        <layout:listOfAdditionalGraphicalObjects>{}
        </layout:listOfAdditionalGraphicalObjects>
      </layout:layout>
    </layout:listOfLayouts>
  """
_GLYPH = """
          <layout:generalGlyph layout:id="{}" layout:reference="{}">
            <layout:boundingBox>
              <layout:position layout:x="{:.15g}" layout:y="{:.15g}"/>
              <layout:dimensions layout:width="{:.15g}" layout:height="{:.15g}"/>
            </layout:boundingBox>
          </layout:generalGlyph>"""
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
        #: For each slot, the metaid of its element, and the XML of its notes and annotation.
        self._slots: list[tuple[str, str]] = []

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
        metaid = self._new_metaid(annotation)
        content = _annotation_xml(annotation, metaid)
        if options:
            attributes = " ".join(f'{key}="{escape(str(options[key]))}"' for key in options)
            content += f'<bpan:options xmlns:bpan="{NAMESPACE}" {attributes}/>'
        parts = [
            f"<{tag}>{xml}</{tag}>"
            for tag, xml in [("notes", notes), ("annotation", content)]
            if xml
        ]
        if parts:
            element.setMetaId(f"slot{len(self._slots)}")
            self._slots.append((metaid, "\n".join(parts)))

    def text_of(self, document: Any) -> str:
        """The text of the document, with its slots filled."""
        return _SLOT.sub(self._filled, libsbml.writeSBMLToString(document))

    def _filled(self, start_tag: re.Match[str]) -> str:
        """A start tag with its true metaid, followed by the element's notes and annotation."""
        tag, slot, attributes = start_tag.groups()
        metaid, content = self._slots[int(slot)]
        if metaid:
            attributes = f' metaid="{metaid}"{attributes}'
        if attributes.endswith("/"):
            return f"<{tag}{attributes[:-1]}>\n{content}\n</{tag}>"
        return f"<{tag}{attributes}>\n{content}"

    def _new_metaid(self, annotation: Annotation) -> str:
        """A valid and unused metaid for an annotation to refer to; empty if it needs none."""
        metaid = annotation.metaid
        if not metaid and not annotation.links:
            return ""
        if not metaid or metaid in self._metaids or not libsbml.SyntaxChecker.isValidXMLID(metaid):
            metaid = unused(f"meta_{len(self._metaids)}", self._metaids)
        self._metaids.add(metaid)
        return metaid


def _annotation_xml(annotation: Annotation, metaid: str) -> str:
    """The content of the ``<annotation>`` of an element with that metaid."""
    if annotation.links:
        items = (f'<rdf:li rdf:resource="{escape(link)}"/>' for link in annotation.links)
        return _LINKS.format(metaid, "".join(items))
    return annotation.annotation_xml.replace(f'"#{annotation.metaid}"', f'"#{metaid}"')


def with_layout(text: str, annotations: Annotations, ids: Mapping[str, str]) -> str:
    """Add the nodes' positions, as bioLQM and CaSQ write them. ``ids`` has each node's id."""
    boxes = {key: annotations.get(("node", node), NO_ANNOTATION).box for node, key in ids.items()}
    drawn = {key: box for key, box in boxes.items() if box}
    if not drawn:
        return text
    total_width = max(x + width for x, _, width, _ in drawn.values())
    total_height = max(y + height for _, y, _, height in drawn.values())
    glyphs = "".join(
        _GLYPH.format(unused(f"glyph{index}", boxes), key, *box)
        for index, (key, box) in enumerate(drawn.items())
    )
    layout = _LAYOUT.format(unused("layout", boxes), total_width, total_height, glyphs)
    text = text.replace(_QUAL_REQUIRED, _QUAL_REQUIRED + _LAYOUT_PACKAGE, 1)
    before, end_tag, after = text.rpartition("</model>")
    return before + layout + end_tag + after
