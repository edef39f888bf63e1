"""The captions, comments, links and positions in GINsim's files."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

from ...model._annotations import Annotation, Subject
from ._xml import Element

#: The size of a node that no style gives one.
_DEFAULT_SIZE = {"width": "45", "height": "25"}
#: The id of a graph that its author did not name.
_UNNAMED = "default_name"


def annotation_of(elements: Iterable[Element]) -> Annotation:
    """Gather the comments and links of elements that describe the same subject."""
    comments: list[str] = []
    links: list[str] = []
    for element in elements:
        for annotation in element.children_named("annotation"):
            comments += [item.content.strip() for item in annotation.children_named("comment")]
            for parent in annotation, *annotation.children_named("linklist"):
                links += [link.text("xlink:href", "") for link in parent.children_named("link")]
    return Annotation(
        comment="\n\n".join(dict.fromkeys(filter(None, comments))),
        links=tuple(dict.fromkeys(filter(None, links))),
    )


def graph_annotations(graph: Element) -> dict[Subject, Annotation]:
    """The annotations of a regulatory graph, of its nodes and of its edges."""
    title = graph.text("id", "")
    annotations: dict[Subject, Annotation] = {
        ("model",): annotation_of([graph])._replace(name="" if title == _UNNAMED else title)
    }
    styles = {item.text("name", ""): item.attributes for item in graph.children_named("nodestyle")}
    for node in graph.children_named("node"):
        caption = node.text("name", "")
        annotations["node", node.text("id")] = annotation_of([node])._replace(
            name="" if caption == node.text("id") else caption, box=_box(node, styles)
        )
    edges: dict[Subject, list[Element]] = {}  # old files have one edge for each threshold
    for edge in graph.children_named("edge"):
        if any(edge.children_named("annotation")):
            edges.setdefault(("regulation", edge.text("from"), edge.text("to")), []).append(edge)
    return annotations | {subject: annotation_of(group) for subject, group in edges.items()}


def _box(node: Element, styles: Mapping[str, dict[str, str]]) -> tuple[float, ...]:
    """A node's position and size. New files name a style, and old ones hold a shape."""
    values = _DEFAULT_SIZE | styles.get("", {})
    for setting in node.children_named("nodevisualsetting"):
        values |= styles.get(setting.text("style", ""), {})
        for element in setting, *setting.children:
            values |= element.attributes
    try:
        box = tuple(float(values[key]) for key in ("x", "y", "width", "height"))
    except (KeyError, ValueError):
        return ()
    return box if all(map(math.isfinite, box)) else ()
