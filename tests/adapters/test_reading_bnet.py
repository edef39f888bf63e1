""".bnet files as people save and type them, and rules in a dict."""

import itertools
from pathlib import Path

import boolnet
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st
from naive import same_dynamics

import bpan_colomoto as bpan

PLAIN = "targets, factors\nTGFβ, !b & (c | u)\nb, TGFβ | !c\nc, 1\n"
RULES = {"TGFβ": "!b & (c | u)", "b": "TGFβ | !c", "c": "1"}
BODY = PLAIN.partition("\n")[2]


def read(content, **options):
    Path("m.bnet").write_bytes(content.encode() if isinstance(content, str) else content)
    return bpan.load("m.bnet", **options)


SPELLINGS = {
    **{
        name: PLAIN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "no final line end": PLAIN.strip(),
    "non-breaking spaces": PLAIN.replace(" ", "\xa0"),
    "comments and blank lines": "# a model\n\n" + PLAIN.replace("\n", " # note, with | signs\n \n"),
    "title": "Cell fate, version 2 (draft)\n" + PLAIN,
    "no header": BODY,
    "capital header": "Targets, Factors\n" + BODY,
    "other header": "TARGET,FUNCTION\n" + BODY,
    "semicolons": PLAIN.replace(", ", ";"),
    "tabs": PLAIN.replace(", ", "\t"),
    "quoted cells": "".join(f'"{line}"\n' for line in PLAIN.replace(", ", '";"').splitlines()),
    "padded cells": "".join(f'"{line}"\n' for line in PLAIN.replace(",", '","').splitlines()),
    "quoted lines": "".join(f'"{line}"\n' for line in PLAIN.splitlines()),
    "empty cells": PLAIN.replace("\n", ",,\n,,,\n"),
    "doubled operators": PLAIN.replace("&", "&&").replace("|", "||").replace("!", "~"),
    "words": PLAIN.replace("&", "AND").replace("|", "Or").replace("!", "not "),
    "BooleanNet": BODY.replace(",", " *=").replace("1", "True"),
    "functions": "TGFβ, all(!b, any(c, u))\nb, any(TGFβ, !c)\nc, TRUE\n",
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_reads_the_same(name):
    net = read(SPELLINGS[name])
    assert net.nodes == ("TGFβ", "b", "c", "u")
    assert net.inputs == ("u",)
    assert same_dynamics(net, bpan.load(RULES))


def test_code_pages():
    assert read("# modèle\na, !a\n".encode("cp1252")).nodes == ("a",)
    with pytest.warns(bpan.BpanWarning, match="line 1.*Windows-1252"):
        assert read("Müller, 1\n".encode("cp1252")).nodes == ("Müller",)
    assert read(PLAIN.encode("cp1253"), encoding="cp1253").nodes[0] == "TGFβ"


@pytest.mark.parametrize(
    ("rule", "holds"),
    [
        ("maj(a, b, c, d)", lambda *x: sum(x) > 2),
        ("maj(a, b, c) & (d | !d)", lambda *x: sum(x[:3]) > 1),
        ("sumgt(a, b, c, !d, 1)", lambda a, b, c, d: a + b + c + 1 - d > 1),
        ("sumlt(a, b, c & d, 2)", lambda a, b, c, d: a + b + c * d < 2),
        ("a | b & !c | d", lambda a, b, c, d: a or (b and not c) or d),
        ("!(a | b) & !!c | !(!(d))", lambda a, b, c, d: (not (a or b) and c) or d),
    ],
)
def test_operators_and_functions(rule, holds):
    dyn = bpan.Dynamics(read(f"out, {rule}\n"))
    for levels in itertools.product([0, 1], repeat=4):
        assert dyn.step(dict(zip("abcd", levels), out=0))["out"] == holds(*levels)


@pytest.mark.skipif(not boolnet.available(), reason="R's BoolNet is not installed")
@pytest.mark.filterwarnings("ignore:.*as in BoolNet")
def test_counting_is_boolnets():
    rules = [
        *("maj(a, b, a)", "maj(a, (a), b)", "maj(a, !a, b)", "maj(!(a), !a, b)", "maj(a, 1, 1, b)"),
        *("maj(a & b, b & a, c)", "maj(a & b, a & b, c)", "maj(all(a, b), a & b, c)"),
        *("sumgt(a, b, 1, 1)", "sumgt(a, b, 0, 0)", "sumis(a, a, b, 2)", "sumis(a, b, 0)"),
        *("sumlt(a, a, b, 2)", "!sumlt(a, b, c, 0)", "sumlt(a, b, 3)"),
    ]
    lines = ["targets, factors", "a, a", "b, b", "c, c", *map("x{}, {}".format, range(99), rules)]
    net = read("\n".join(lines) + "\n")
    theirs = boolnet.evaluate(
        'net <- loadNetwork("m.bnet"); for (a in 0:1) for (b in 0:1) for (c in 0:1) '
        f'cat(stateTransition(net, c(a, b, c, rep(0, {len(rules)}))), "\\n")'
    )
    for levels, line in zip(itertools.product([0, 1], repeat=3), theirs, strict=True):
        state = dict.fromkeys(net.nodes, 0) | dict(zip("abc", levels))
        assert [*bpan.Dynamics(net).step(state).values()] == [*map(int, line.split())]


def test_random_and_a_colon_are_plain_names():
    net = read("Cdk, Random\nCdk:2, Cdk & !Cdk:2\n")
    assert (net.nodes, net.is_boolean) == (("Cdk", "Cdk:2", "Random"), True)


@pytest.mark.parametrize("name", ["b+c", "a+", "a/a"])
def test_an_input_that_looks_like_an_operation_is_reported(name):
    with pytest.warns(bpan.BpanWarning, match="one name, and no operation"):
        assert read(f"a, {name}\n").inputs == (name,)
    assert read(f'a, !"{name}"\n').inputs == (name,)


def test_names_that_python_or_minibn_would_misread():
    net = read("None, self & lambda\nself, !None\n__import__, None\n")
    assert net.nodes == ("None", "self", "__import__", "lambda")
    assert net.rules["self"] == '!"None"'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a, b\nb, a &\n", r'line 2: the rule ends after "&"'),
        ("a, (b\n", r"line 1: .*never closed"),
        ("\n\na, b c\n", r'line 3: found "c"'),
        ("a b, a\na, a\n", "line 1: .*A name has no spaces"),
        ("a, b ^ c\n", r'line 1: "\^" is not an operator'),
        ("a, b\nb\n", r'line 2: "b" has no rule'),
        ("a, b\n\na, !b\n", "line 3: a already has a rule on line 1"),
        ("a, b\nb, a+b\n", "line 2: .*looks like a sum"),
        ("a, b//note\n", "line 1: .*comment starts with #"),
        ("a, 2\n", "line 1: .*only constants"),
        ("targets, factors, probabilities\na, b, 1\n", "line 1: .*probabilistic"),
        ("a, b, 0.5\na, !b, 0.5\n", "line 1: .*probabilistic"),
        ("a, b[-2]\n", "line 1: .*temporal"),
        ("a, timegt(3)\n", "line 1: .*temporal"),
        ("a, open(b)\n", "line 1: .*unknown function"),
        ("b, a\ntargets, factors\na, b\n", "line 1: .*above the header"),
        ("# nothing\n", "has no rule"),
        ("PK\3\4\0\0\0\0", "not a text file"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(text, words):
    with pytest.raises(bpan.ModelError, match=rf"m\.bnet.*{words}"):
        read(text)


CASQ = "# Created with CaSQ 1.4.4\n"


@pytest.mark.parametrize("comment", [CASQ, ""])
@pytest.mark.parametrize(
    "name", ["R_Outer Membrane", "R_Golgi: trans", "R_ER (lumen)", "R_cell, host", "(S)-PI(4,5)P2^"]
)
def test_casqs_names_need_no_quotes(name, comment):
    net = read(f"{comment}targets, factors\n{name}, ({name}|b)&!c\nb, !{name}\nc, (b|{name})\n")
    rules = {name: f'("{name}" | b) & !c', "b": f'!"{name}"', "c": f'b | "{name}"'}
    assert net == bpan.load(rules)


@pytest.mark.parametrize("comment", [CASQ, ""])
@pytest.mark.parametrize(
    "rule", ["b R_Outer Membrane", "R_Outer Membrane b", "b c", "b, b", "b, 1"]
)
def test_a_missing_operator_in_casqs_file_is_an_error(rule, comment):
    with pytest.raises(bpan.ModelError, match="line 3" if comment else "line"):
        read(f"{comment}R_Outer Membrane, b\nout_1, {rule}\nb, b\n")


def test_a_rule_is_never_run():
    with pytest.raises(bpan.ModelError):
        read("a, __import__('pathlib').Path('ran').touch()\n")
    assert not Path("ran").exists()


def test_an_input_that_looks_like_a_slip_is_reported():
    with pytest.warns(bpan.BpanWarning, match='"cycb" .not "CycB"'):
        read("CycB, !cycb\n")


def test_a_header_in_unknown_words_is_reported():
    with pytest.warns(bpan.BpanWarning, match="line 1 .*header"):
        read("Ziele, Faktoren\n" + BODY)


def test_deep_rules_need_no_recursion():
    net = read("a, " + "(b & !(c | " * 20_000 + "a" + "))" * 20_000)
    assert same_dynamics(net, bpan.load({"a": "b & !c & a"}))
    net.save("out.sbml")
    assert len(Path("out.sbml").read_text()) < 5_000


PIECES = [
    *"ab01,,;&|!()\"'#\t\n\n :*=[\\-é+/<",
    "targets, factors\n",
    "not ",
    "maj(",
    "sumgt(",
    "a, ",
]


@pytest.mark.filterwarnings("ignore::bpan_colomoto.BpanWarning")
@settings(
    derandomize=True, deadline=None, max_examples=1500, suppress_health_check=list(HealthCheck)
)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.binary(max_size=12))
def test_any_content_is_a_model_or_our_error(content):
    attempts = [lambda: read(content)]
    if isinstance(content, str):
        attempts += [lambda: read("a, " + content), lambda: bpan.load({"a": content})]
    for attempt in attempts:
        try:
            net = attempt()
        except bpan.BpanError:
            continue
        assert same_dynamics(net, bpan.load(net.rules))


def test_a_wrong_encoding_is_named():
    with pytest.raises(bpan.ModelError, match=r"line 2: .*not valid utf-8"):
        read("a, 1\nMüller, 1\n".encode("cp1252"), encoding="utf-8")
