"""numpydoc's validation, on every public function, class and method."""

import ast
import inspect
import re
from pathlib import Path

import pytest
from numpydoc.validate import validate

import bpan_colomoto as bpan

#: A docstring and a summary, known sections in order, and each parameter and result described.
CHECKS = [
    "GL06",
    "GL07",
    "GL08",
    "SS01",
    "PR01",
    "PR02",
    "PR03",
    "PR04",
    "PR07",
    "PR10",
    "RT01",
    "RT03",
    "YD01",
]
#: The reference shows a class with () if only the package makes it.
MADE_HERE = re.findall(r"\.(\w+)\(\)", (Path(__file__).parents[1] / "docs/api.md").read_text())


def ours(thing):
    thing = getattr(thing, "fget", None) or getattr(thing, "func", thing)
    if thing is bpan.Attractor.clear:  # each method of dict that would change an attractor refuses
        return False
    return (getattr(thing, "__module__", None) or "").startswith("bpan_colomoto")


def public(module, prefix):
    for name in getattr(module, "__all__", [n for n in vars(module) if n[0] != "_"]):
        thing = getattr(module, name)
        if inspect.ismodule(thing):
            yield from public(thing, thing.__name__) if module is bpan else ()
        elif (
            callable(thing)
            and ours(thing)
            and (module is not bpan.counting or is_in_counting(thing))
        ):
            yield f"{prefix}.{name}"
            members = inspect.getmembers(thing) if inspect.isclass(thing) else ()
            yield from (f"{prefix}.{name}.{m}" for m, v in members if m[0] != "_" and ours(v))


def is_in_counting(function):
    return function.__module__ == bpan.counting.__name__


@pytest.mark.parametrize("name", [*public(bpan, "bpan_colomoto")])
def test_a_public_name_is_documented(name):
    waived = ["PR01"] if name.rpartition(".")[2] in MADE_HERE else []
    errors = validate(name)["errors"]
    assert not [error for error in errors if error[0] in CHECKS and error[0] not in waived]


def undocumented(tree, public):
    """Classes, and functions of more than 15 lines. A public class documents its own methods."""
    for parent in ast.walk(tree):
        for node in ast.iter_child_nodes(parent):
            long = isinstance(node, ast.FunctionDef) and node.end_lineno - node.lineno >= 15
            covered = long and getattr(parent, "name", "") in public
            if (long or isinstance(node, ast.ClassDef)) and not (
                covered or ast.get_docstring(node)
            ):
                yield node.name


def test_every_class_and_long_function_says_what_it_is():
    paths = Path(bpan.__file__).parent.rglob("*.py")
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in paths}
    assert [(p, name) for p, t in trees.items() for name in undocumented(t, bpan.__all__)] == []
