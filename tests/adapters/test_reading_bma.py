"""BMA's JSON and XML, against BMA's definition of a target function."""

import itertools
import json
import math
import random
from fractions import Fraction
from pathlib import Path

import biodivine_aeon
import pytest

import bpan_colomoto as bpan

needs_new_aeon = pytest.mark.skipif(
    not hasattr(biodivine_aeon.BooleanNetwork, "from_bma_json"),
    reason="this AEON does not read BMA's files",
)


def as_json(variables, relationships):
    """Variables are (name, low, high, formula), with the ids 1, 2 and so on."""
    model = {
        "Variables": [
            {"Id": index, "Name": name, "RangeFrom": low, "RangeTo": high, "Formula": formula}
            for index, (name, low, high, formula) in enumerate(variables, 1)
        ],
        "Relationships": [
            {"Id": index, "FromVariable": regulator, "ToVariable": target, "Type": kind}
            for index, (regulator, target, kind) in enumerate(relationships, 100)
        ],
    }
    return json.dumps({"Model": model})


def as_xml(variables, relationships, root="Model", tag="Formula"):
    text = f"<{root}><Variables>"
    for index, (name, low, high, formula) in enumerate(variables, 1):
        text += f'<Variable Id="{index}" Name="{name}"><RangeFrom>{low}</RangeFrom>'
        text += f"<RangeTo>{high}</RangeTo><{tag}>{formula}</{tag}></Variable>\n"
    text += "</Variables><Relationships>"
    for regulator, target, kind in relationships:
        text += f"<Relationship><FromVariableId>{regulator}</FromVariableId>"
        text += f"<ToVariableId>{target}</ToVariableId><Type>{kind}</Type></Relationship>\n"
    return text + f"</Relationships></{root}>"


def read(text):
    Path("download").write_text(text, encoding="utf-8")
    return bpan.load("download", stepwise=False)


FORMULAS = {
    "": lambda a, b: a - b,
    "min(var({a}), 3 - var({b}))": lambda a, b: min(a, 3 - b),
    "avg(var({a}), var({b}))": lambda a, b: (a + b) / 2,
    "floor(var({a}) / 2) + var({b})": lambda a, b: math.floor(a / 2) + b,
}


@needs_new_aeon
@pytest.mark.filterwarnings("ignore:.*adds levels to the range")
@pytest.mark.parametrize("seed", range(8))
def test_targets_are_rescaled_rounded_and_clipped_as_in_bma(seed):
    rng = random.Random(seed)
    ranges = [rng.choice([(0, 1), (0, 2), (0, 4), (1, 3)]) for _ in range(3)]
    regulators = [rng.sample([1, 2, 3], 2) for _ in ranges]
    formulas = rng.sample(sorted(FORMULAS), 3)
    variables = []
    relationships = []
    for index, (a, b) in enumerate(regulators):
        variables.append((f"gene {index}", *ranges[index], formulas[index].format(a=a, b=b)))
        relationships += [(a, index + 1, "Activator"), (b, index + 1, "Inhibitor")]
    net = read(as_json(variables, relationships))
    assert net.max_levels == {name: high for name, _, high, _ in variables}
    assert net == read(as_xml(variables, relationships))
    assert net == read(as_xml(variables, relationships, "AnalysisInput", "Function"))
    step = bpan.Dynamics(net).step
    for state in itertools.product(*(range(low, high + 1) for low, high in ranges)):
        fractions = [Fraction(x - low, high - low) for x, (low, high) in zip(state, ranges)]
        expected = []
        for (low, high), pair, formula in zip(ranges, regulators, formulas):
            value = FORMULAS[formula](*(low + fractions[i - 1] * (high - low) for i in pair))
            expected.append(min(max(math.floor(value + Fraction(1, 2)), low), high))
        assert [*step(dict(zip(net.nodes, state))).values()] == expected


@needs_new_aeon
def test_a_range_of_one_level_is_a_constant():
    variables = [("Off", 0, 0, ""), ("On", 1, 1, ""), ("Out", 0, 1, ""), ("Idle", 0, 1, "")]
    with pytest.warns(bpan.BpanWarning, match="adds levels to the range of Off and On"):
        net = read(as_json(variables, [(2, 3, "Activator"), (1, 3, "Inhibitor")]))
    assert net.rules == {"Off": "0", "On": "1", "Out": "1", "Idle": "0"}


@needs_new_aeon
def test_missing_and_repeated_names_get_the_id():
    variables = [("A", 0, 1, "1"), ("A", 0, 1, "1 - var(A)"), ("", 0, 1, "var(2)")]
    with pytest.warns(bpan.BpanWarning, match="A_1, A_2 and v_3"):
        net = read(as_json(variables, [(1, 2, "Inhibitor"), (2, 3, "Activator")]))
    assert net.rules == {"A_1": "1", "A_2": "!A_1", "v_3": "A_2"}


@needs_new_aeon
def test_lower_case_keys_quoted_numbers_and_names_in_the_layout():
    variable = {"id": "7", "rangeFrom": "0", "rangeTo": 1.0, "formula": "1-var(7)"}
    relationship = {"fromVariableId": 7, "toVariableId": 7, "type": "Inhibitor"}
    document = {
        "model": {"variables": [variable], "relationships": [relationship]},
        "layout": {"variables": [{"id": 7, "name": "Clock"}]},
    }
    assert read(json.dumps(document)).rules == {"Clock": "!Clock"}


LOOP = [(1, 1, "Activator")]
WIDE = [(f"x{i}", 0, 1, "") for i in range(30)]
FAULTS = [
    (as_json([("a", 0, 1, "var(1")], LOOP), "formula of a: AEON cannot evaluate it"),
    (as_json([("a", 0, 1, "1/var(1)")], LOOP), "formula of a: .*Division by zero"),
    (as_json([("a", 0, 1, "var(1)")], []), "formula of a: .*no relationship"),
    (as_json([("a", 0, 1, "*".join(["999999999"] * 4))], []), "formula of a: AEON cannot"),
    (as_json([("a", 0, 1, "1+" * 5_000 + "1")], []), "formula of a: it nests deeper"),
    (as_json(WIDE, [(i, 1, "Activator") for i in range(1, 31)]), "x0: .*30 regulators"),
    (as_json([("a", 2, 1, "")], []), "variable 1: RangeFrom is above RangeTo"),
    (as_json([("a", 0, None, "")], []), "variable 1: RangeTo is missing"),
    (as_json([("a", 0, 1, "")], [(1, 2, "Activator")]), "relationship 1: no variable has the Id 2"),
    (as_json([("a", 0, 1, "")], [(1, 1, "Binds")]), "relationship 1: its Type"),
    (as_json([("a", 0, 1, "")] * 2, []).replace('"Id": 2', '"Id": 1'), "variable 2: another"),
    (as_json([("a", 0, 1, "")], [])[:-1], "line 1: the JSON is broken"),
    (as_xml([("a", 0, 1, "")], [])[:-3], "line 2: the XML is broken"),
    ("<!DOCTYPE Model>" + as_xml([("a", 0, 1, "")], []), "DOCTYPE"),
]


@needs_new_aeon
@pytest.mark.parametrize(("text", "words"), FAULTS, ids=itertools.count())
def test_errors_name_the_file_and_the_cause(text, words):
    with pytest.raises(bpan.ModelError, match=f"download.*{words}"):
        read(text)


def test_an_old_aeon_is_named(monkeypatch):
    monkeypatch.setattr(biodivine_aeon, "BooleanNetwork", object)
    with pytest.raises(bpan.ModelError, match=r"model of BMA.*AEON is too old"):
        read(as_json([("a", 0, 1, "")], []))
