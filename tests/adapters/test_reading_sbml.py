import itertools
import operator
import random
import re
from pathlib import Path

import biodivine_aeon
import pytest
from naive import same_dynamics

import bpan_colomoto as bpan

THREE = (Path(__file__).parents[1] / "cases" / "three-levels.sbml").read_text()
RULE_OF_S = '<apply><neq/><ci> M </ci><cn type="integer">1</cn></apply>'
M = "<ci>M</ci>"
S = "<ci>s</ci>"
ONE = "<cn>1</cn>"
COMPARISONS = {"eq": "eq", "neq": "ne", "lt": "lt", "leq": "le", "gt": "gt", "geq": "ge"}


def read(content, **options):
    Path("m.sbml").write_bytes(content.encode() if isinstance(content, str) else content)
    return bpan.load("m.sbml", **options)


def apply(name, *operands):
    return f"<apply><{name}/>{''.join(operands)}</apply>"


def check_condition(math, holds):
    dyn = bpan.Dynamics(read(THREE.replace(RULE_OF_S, math)))
    for m, s in itertools.product(range(3), range(2)):
        assert dyn.step({"M": m, "s": s})["s"] == bool(holds(m, s)), math


@pytest.mark.parametrize("name", COMPARISONS)
def test_comparisons(name):
    compare = getattr(operator, COMPARISONS[name])
    for k in range(-1, 4):
        check_condition(apply(name, M, f"<cn>{k}</cn>"), lambda m, s, k=k: compare(m, k))
        check_condition(apply(name, f"<cn>{k}</cn>", M), lambda m, s, k=k: compare(k, m))
    check_condition(apply(name, M, S), compare)
    check_condition(apply(name, apply("plus", M, S), "<cn>2</cn>"), lambda m, s: compare(m + s, 2))
    check_condition(apply(name, apply("minus", M, S), ONE), lambda m, s: compare(m - s, 1))


def test_logical_operators():
    low = apply("leq", M, ONE)
    on = apply("eq", S, ONE)
    check_condition(apply("and", low, on, "<true/>"), lambda m, s: m <= 1 and s)
    check_condition(apply("or", low, on, "<false/>"), lambda m, s: m <= 1 or s)
    check_condition(apply("xor", low, on), lambda m, s: (m <= 1) != s)
    check_condition(apply("implies", low, on), lambda m, s: m > 1 or s)
    check_condition(apply("not", low), lambda m, s: m > 1)
    check_condition(apply("lt", "<cn>0</cn>", M, "<cn>2</cn>"), lambda m, s: m == 1)
    check_condition(f"<apply>{low}</apply>", lambda m, s: m <= 1)


def test_levels_and_steps():
    net = read(re.sub(r' qual:maxLevel="."', "", THREE))
    assert (net.max_levels, net.initial_levels) == ({"M": 2, "s": 1}, {"M": 2})
    assert bpan.Dynamics(net).step({"M": 2, "s": 0})["M"] == 1
    assert bpan.Dynamics(read(THREE, stepwise=False)).step({"M": 2, "s": 0})["M"] == 0


def test_names():
    path = Path(__file__).parents[1] / "cases" / "ids-and-names.sbml"
    assert bpan.load(path).nodes == bpan.load(path, names="name").nodes
    assert all(node.startswith("S_") for node in bpan.load(path, names="id").nodes)
    with pytest.raises(bpan.ModelError, match="2 species are called"):
        bpan.load(path.with_name("duplicate-names.sbml"), names="name")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_saved_again_reads_the_same(encoding, line_end):
    text = THREE.replace("<model", "<!-- modèle -->\n<model").replace("\n", line_end)
    assert same_dynamics(read(text.encode(encoding)), read(THREE))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('Effect="none"', 'Effect="consumption"', 'line 12: .*"consumption"'),
        ('"assignmentLevel"', '"production"', 'line 15: .*"production"'),
        ("<ci> s </ci>", "<ci> t </ci>", 'line 18: "t" is not a species'),
        ("<neq/>", "<times/>", "line 34: .*<times>"),
        ('"integer">0<', '"integer">zero<', 'line 19: .*"zero"'),
        ('"integer">0<', '"integer" base="16">10<', "line 19: .*base 10"),
        ('"integer">0<', '"real">0.5<', "line 19: .*whole number"),
        ('resultLevel="2"', 'resultLevel="3"', "line 10: .*maxLevel is 2"),
        ('resultLevel="2"', 'resultLevel="two"', "line 21: resultLevel"),
        ("<geq/>", "<leq/>", "line 10: .*ambiguous"),
        ('<qual:defaultTerm qual:resultLevel="0"/>', "", "line 10: .*no defaultTerm"),
        ('qual:id="s"', 'qual:id="M"', "line 7: .*already used on line 6"),
        ("</qual:listOfTransitions>", "", "line 39: the XML is broken"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(old, new, words):
    with pytest.raises(bpan.ModelError, match=rf"m\.sbml, {words}"):
        read(THREE.replace(old, new))


def test_an_empty_condition_makes_an_input_only_of_a_node_that_nothing_regulates():
    text = THREE.replace(RULE_OF_S, "<apply>\n</apply>")
    with pytest.raises(bpan.ModelError, match=r"line 33: .*no condition"):
        read(text)
    with pytest.warns(bpan.BpanWarning, match="s is read as an input"):
        assert read(re.sub("<qual:input .*", "", text)).inputs == ("s",)
    first, second = re.findall(r"(?s)<qual:transition .*?</qual:transition>", text)
    swapped = text.replace(second, "").replace(first, re.sub("<qual:input .*", "", second) + first)
    with pytest.warns(bpan.BpanWarning):
        assert read(swapped).rules["M"] == read(THREE).rules["M"]


def test_the_id_of_an_input_is_a_condition_or_a_number_by_its_place():
    item = '<qual:input qual:id="high" qual:thresholdLevel="2" qual:qualitativeSpecies="M"/>'
    text = THREE.replace("</qual:listOfInputs>", "{}</qual:listOfInputs>").format("", item)
    high = "<ci>high</ci>"
    for math, rule in [
        (high, "M:2"),
        (apply("or", apply("not", high), S), "!M:2 | s"),
        (apply("and", apply("lt", M, high), S), "!M:2 & s"),
    ]:
        net = read(text.replace(RULE_OF_S, math))
        assert same_dynamics(net, bpan.load(read(THREE).rules | {"s": rule}))


@pytest.mark.parametrize("rule", ["", "$Out: f(a)", "$Out: a & p"])
def test_a_rule_that_aeon_left_unknown_is_refused_with_its_node(rule):
    theirs = biodivine_aeon.BooleanNetwork.from_aeon(f"a -> Out\nOut -| a\n$a: !Out\n{rule}")
    with pytest.raises(bpan.ModelError, match=r"the rule of Out .*unknown.*partial models"):
        read(theirs.to_sbml())


@pytest.mark.parametrize("holder", ["<model", "<qual:listOf(QualitativeSpecies|Transitions)"])
def test_the_namespace_may_be_declared_below_the_root(holder):
    declaration = re.search(' xmlns:qual="[^"]*"', THREE)[0]
    text = THREE.replace(declaration, "").replace(' qual:required="true"', "")
    text = re.sub(holder, lambda found: found[0] + declaration, text)
    assert read(re.sub(r"\bqual(?=[:=])", "q", text)) == read(THREE)


def test_sbml_with_no_qual_part():
    with pytest.raises(bpan.ModelError, match="no qual part"):
        read(re.sub(r"(?s)<qual:listOfQ.*listOfTransitions>", "", THREE))


@pytest.mark.parametrize("entity", ['"text"', 'SYSTEM "other.txt"'])
def test_no_entity_is_expanded(entity):
    Path("other.txt").write_text("text")
    text = THREE.replace("<sbml", f"<!DOCTYPE sbml [<!ENTITY e {entity}>]>\n<sbml")
    with pytest.raises(bpan.ModelError, match=r"line 2: .*entities"):
        read(text.replace('qual:id="s"', 'qual:id="s" qual:name="&e;"'))


@pytest.mark.filterwarnings("ignore::bpan_colomoto.BpanWarning")
def test_any_damage_gives_a_model_or_our_error():
    rng = random.Random(0)
    parts = re.findall(r'<[^>"]*"?|[^<"]+"?|"', THREE)
    outcomes = set()
    for _ in range(1500):
        damaged = list(parts)
        for _ in range(rng.randint(1, 2)):
            damaged[rng.randrange(len(parts))] = rng.choice(["", '-1"', '999"', rng.choice(parts)])
        try:
            outcomes.add(len(bpan.Dynamics(read("".join(damaged))).attractors()) > 0)
        except bpan.BpanError as error:
            outcomes.add(type(error))
    assert outcomes >= {True, bpan.ModelError}


def test_a_declared_encoding():
    text = THREE.replace("UTF-8", "ISO-8859-7").replace('qual:id="s"', 'qual:id="s" qual:name="β"')
    assert read(text.encode("iso-8859-7"), names="name").nodes == ("M", "β")
