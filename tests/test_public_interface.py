"""Every public name, signature and flag of each release is still there. Additions are free.

Run as a script, this prints the record of the package that it imports, for ``tests/stored/``.
"""

import argparse
import inspect
import json
from pathlib import Path
from unittest import mock

import pytest

import bpan_colomoto as bpan
from bpan_colomoto import cli

RECORDS = sorted((Path(__file__).parent / "stored").glob("interface_*.json"))
#: Only the package makes these, so their constructors are private.
MADE_HERE = "Answer Attractor Attractors BasinEstimate Comparison Landscape Network Outcome"
MADE_HERE += " Schedule Sensitivity States Witness Fates Screen Fit FittedSpeeds"
PROTOCOLS = "bool call contains eq getitem hash iter len"


def examples():
    """Objects of the classes whose attributes are set by their constructors."""
    net = bpan.load({"a": "b", "b": "a", "c": "!c"})
    mu = "{(a,b)}"
    dyn = bpan.Dynamics(net, mu)
    outcome = bpan.NewFixedPoint()
    return [
        *(net, dyn, dyn.attractors(), dyn.attractors()[0], dyn.fixedpoints(), dyn.is_identity()),
        *(dyn.estimate_basins(4), bpan.compare(net, mu, against=["synchronous"])),
        *(bpan.sweep(net), bpan.sensitivity(net, outcome), bpan.find_schedule(net, outcome)),
        *(outcome, bpan.Phenotype({"a": 1}), bpan.ScheduleSpace(2), bpan.Interrupted(None)),
        bpan.constructions.Question("is_identity"),
    ]


def ours(thing):
    return (getattr(thing, "__module__", None) or "").startswith("bpan_colomoto")


def parameters(function):
    """Each as ``name``, ``name=default``, ``*name`` or ``**name``, with a * before keywords."""
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    words = [str(p) for p in bare if p.kind is not p.KEYWORD_ONLY]
    keywords = [str(p) for p in bare if p.kind is p.KEYWORD_ONLY]
    return [*words, "*", *keywords] if keywords else words


def members(prefix, kind):
    if kind.__name__ not in MADE_HERE.split() and not issubclass(kind, BaseException):
        yield f"{prefix}()", parameters(kind)
    for base in kind.__mro__[1:-1]:
        if base.__name__ in bpan.__all__ or not (ours(base) or base.__name__ in ("ABC", "Generic")):
            yield f"{prefix} is a {base.__name__}", []
    for name, member in inspect.getmembers(kind):
        if name.strip("_") in PROTOCOLS.split() or name == "_repr_html_":
            if member not in (None, getattr(object, name, None)):
                yield f"{prefix}.{name}", []
        elif name[0] != "_" and callable(member) and ours(member):
            yield f"{prefix}.{name}()", parameters(member)
        elif name[0] != "_" and not callable(member):
            yield f"{prefix}.{name}", []


def names(prefix, module):
    for name in module.__all__:
        thing = getattr(module, name)
        yield f"{prefix}.{name}", []
        if inspect.ismodule(thing):
            yield from names(f"{prefix}.{name}", thing)
        elif inspect.isclass(thing):
            yield from members(f"{prefix}.{name}", thing)
        else:
            yield f"{prefix}.{name}()", parameters(thing)


def flags(prefix, parser):
    """Each flag, and each positional word by its place, with what it takes."""
    positionals = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, command in action.choices.items():
                yield from flags(f"{prefix} {name}", command)
            continue
        takes = {
            "values": action.nargs or ("none" if action.nargs == 0 else "one"),
            "required": action.required and action.nargs != "*",
            "repeatable": isinstance(action, argparse._AppendAction),
            "choices": action.choices and [*action.choices],
        }
        for flag in action.option_strings or [f"word {positionals.index(action) + 1}"]:
            yield f"{prefix} {flag}", takes


def record():
    found = dict(names("bpan", bpan)) | {"bpan.cli.main()": parameters(cli.main)}
    for example in examples():
        kind = type(example).__name__
        prefix = f"bpan.{kind}" if kind in bpan.__all__ else f"bpan.constructions.{kind}"
        found |= {f"{prefix}.{name}": [] for name in vars(example) if name[0] != "_"}
    stop = mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True)
    with stop as parse_args, pytest.raises(SystemExit):
        parse_args.side_effect = SystemExit
        cli.main([])
    return found | dict(flags("$ bpan", parse_args.call_args.args[0]))


def keeps(old, new):
    """Whether every use that ``old`` allowed still works."""
    if isinstance(old, dict):
        choices = new["choices"] is None or set(old["choices"] or [None]) <= set(new["choices"])
        flexible = new["repeatable"] >= old["repeatable"] and new["required"] <= old["required"]
        return choices and flexible and new["values"] == old["values"]
    (places, keywords), (now_places, now_keywords) = map(split_at_star, (old, new))
    optional = all("=" in word for word in now_keywords - keywords)
    return places == now_places and keywords <= now_keywords and optional


def split_at_star(words):
    star = words.index("*") if "*" in words else len(words)
    return words[:star], set(words[star + 1 :])


@pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.stem)
def test_the_interface_of_a_release_is_kept(path):
    released = json.loads(path.read_text())
    now = record()
    assert [name for name in released if name not in now] == []
    assert {name: now[name] for name, old in released.items() if not keeps(old, now[name])} == {}
    commands = {name.split()[2] for name in released if name[0] == "$"}
    added = [name for name in now if name[0] == "$" and name not in released]
    assert [name for name in added if now[name]["required"] and name.split()[2] in commands] == []


def test_tab_completion_offers_no_internal_attribute_of_attractors():
    attractors = bpan.Dynamics({"a": "!a"}).attractors()
    offered = [name for name in dir(attractors) if name[0] != "_"]
    assert offered == ["complete", "count", "index", "nodes", "plot", "schedule", "to_frame"]
    assert {"scheduled", "first"}.isdisjoint(dir(attractors[0]))


@pytest.mark.parametrize(
    ("new", "kept"),
    [
        (["a", "b=1", "*", "c=2"], True),
        (["a", "b=1", "*", "c"], False),
        (["a", "c=2", "b=1"], False),
        (["a", "*", "b=1"], False),
        (["a", "b=2"], False),
    ],
)
def test_only_optional_keywords_may_be_added(new, kept):
    assert RECORDS
    assert keeps(["a", "b=1"], new) == kept


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in sorted(record().items()))
    print("{\n" + ",\n".join(lines) + "\n}")
