"""The names, notes, annotations and positions that libsbml has read from a file."""

from __future__ import annotations

import html
import math
import re
from collections.abc import Mapping
from typing import Any

import libsbml

from ...model._annotations import Annotation, Subject

#: The namespace of the annotations that keep what SBML-qual has no word for.
NAMESPACE = "urn:bpan-colomoto:1"

#: Holds the content of an annotation that breaks SBML's rules on namespaces.
_WRAPPER = '<bpan:content xmlns:bpan="urn:bpan-colomoto:content">{}</bpan:content>'
_START_TAG = re.compile(r"<([^\s/>]+)[^>]*>")


def pop_options(element: Any) -> dict[str, str]:
    """Remove our annotation from an element, and return its attributes."""
    if not element.isSetAnnotation():
        return {}
    annotation = element.getAnnotation()
    for i in range(annotation.getNumChildren()):
        child = annotation.getChild(i)
        if child.getURI() == NAMESPACE:
            count = child.getAttributesLength()
            options = {child.getAttrName(k): child.getAttrValue(k) for k in range(count)}
            annotation.removeChild(i)
            return options
    return {}


def read_annotations(
    model: Any, node_of: Mapping[str, str], namespaces: Mapping[str, str]
) -> dict[Subject, Annotation]:
    """The annotations of a model, its species, its transitions and their inputs.

    ``namespaces`` has the prefixes that the file declares outside its notes and annotations.
    """
    qual = model.getPlugin("qual")
    boxes = _boxes(model)
    annotations: dict[Subject, Annotation] = {("model",): _annotation(model, namespaces)}
    for species in qual.getListOfQualitativeSpecies():
        key = species.getId()
        annotation = _annotation(species, namespaces)
        long_name = "" if " ".join(annotation.name.split()) == node_of[key] else annotation.name
        annotations["node", node_of[key]] = annotation._replace(
            name=long_name, box=boxes.get(key, ())
        )
    for transition in qual.getListOfTransitions():
        rule = _annotation(transition, namespaces)
        inputs = [
            (item.getQualitativeSpecies(), _annotation(item, namespaces))
            for item in transition.getListOfInputs()
            if item.isSetNotes() or item.isSetAnnotation()
        ]
        for output in transition.getListOfOutputs():
            target = node_of.get(output.getQualitativeSpecies(), "")
            annotations["rule", target] = rule
            for key, annotation in inputs:
                subject: Subject = ("regulation", node_of.get(key, key), target)
                while annotations.get(subject, annotation) != annotation:
                    subject += ("again",)  # a regulator may be an input at several thresholds
                annotations[subject] = annotation
    return annotations


def _annotation(element: Any, namespaces: Mapping[str, str]) -> Annotation:
    """What libsbml has read of one element, in a form that is valid in any other SBML file."""
    comment = notes_xml = annotation_xml = ""
    if element.isSetNotes():
        notes = element.getNotes()
        xml = "".join(_self_contained(child, namespaces) for child in _children(notes))
        if libsbml.SyntaxChecker.hasExpectedXHTMLSyntax(notes, element.getSBMLNamespaces()):
            notes_xml = xml
        else:  # SBML allows only XHTML here, so other notes are kept as their text
            comment = html.unescape(re.sub(r"<[^>]*>", " ", xml)).strip()
    if element.isSetAnnotation():
        annotation_xml = _annotation_xml(element.getAnnotation(), namespaces)
    return Annotation(
        name=element.getName(),
        comment=comment,
        notes_xml=notes_xml,
        annotation_xml=annotation_xml,
        metaid=element.getMetaId() if annotation_xml else "",
        sbo_term=element.getSBOTermID(),
    )


def _annotation_xml(annotation: Any, namespaces: Mapping[str, str]) -> str:
    """The content of an ``<annotation>``, in which SBML allows one element for each namespace."""
    by_namespace: dict[str, str] = {}
    strays = ""
    for child in _children(annotation):
        uri = child.getURI()
        if uri and uri not in by_namespace and not libsbml.SBMLNamespaces.isSBMLNamespace(uri):
            by_namespace[uri] = _self_contained(child, namespaces)
        else:
            strays += _self_contained(child, namespaces)
    return "".join(by_namespace.values()) + (_WRAPPER.format(strays) if strays else "")


def _children(node: Any) -> list[Any]:
    """The children of one of libsbml's XML nodes, which is None if it has none left."""
    return [] if node is None else [node.getChild(i) for i in range(node.getNumChildren())]


def _self_contained(node: Any, namespaces: Mapping[str, str]) -> str:
    """The XML of a node, which also declares the prefixes that only its ancestors declared."""
    xml: str = node.toXMLString().strip()
    start_tag = _START_TAG.match(xml)
    if start_tag is None:
        return xml
    declarations = "".join(
        f' xmlns:{prefix}="{html.escape(uri)}"'
        for prefix, uri in namespaces.items()
        if f"xmlns:{prefix}=" not in start_tag[0] and f"{prefix}:" in xml
    )
    return xml[: start_tag.end(1)] + declarations + xml[start_tag.end(1) :]


def _boxes(model: Any) -> dict[str, tuple[float, ...]]:
    """The position and size of each id, in the first layout that shows it."""
    plugin = model.getPlugin("layout")
    boxes: dict[str, tuple[float, ...]] = {}
    for layout in () if plugin is None else plugin.getListOfLayouts():
        glyphs = [(glyph.getSpeciesId(), glyph) for glyph in layout.getListOfSpeciesGlyphs()]
        for glyph in layout.getListOfAdditionalGraphicalObjects():
            if isinstance(glyph, libsbml.GeneralGlyph):
                glyphs.append((glyph.getReferenceId(), glyph))
        for key, glyph in glyphs:
            bounds = glyph.getBoundingBox()
            box = (bounds.getX(), bounds.getY(), bounds.getWidth(), bounds.getHeight())
            if all(map(math.isfinite, box)):
                boxes.setdefault(key, box)
    return boxes
