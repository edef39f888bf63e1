"""The text of BooleanNet, bioLQM, minibn, boolSim and Cell Collective, and what is not read."""

import gzip
import itertools
import pickle
import random
from pathlib import Path

import pytest
from colomoto import minibn
from ginml_files import zipped
from naive import same_dynamics

import bpan_colomoto as bpan


def read(content, name="m.txt"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return bpan.load(name)


def test_booleannets_initial_values_and_ranks():
    with pytest.warns(bpan.BpanWarning, match="ranks its rules"):
        net = read("a = b = True\nu = Random\nCl- = (1, 1, 2)\n1: a *= not b\n2: b *= a and Cl-\n")
    assert (net.nodes, net.inputs) == (("a", "b", "Cl-", "u"), ("Cl-", "u"))
    assert net.initial_levels == {"a": 1, "b": 1, "Cl-": 0}
    assert net.initial_states == {"default": {"a": (1,), "b": (1,), "Cl-": (0,), "u": (0, 1)}}
    assert read("a* = b\n").initial_states == {}


def test_random_is_a_node_where_it_has_a_rule():
    assert read("a* = Random\nRandom* = not a\n").rules == {"a": "Random", "Random": "!a"}
    with pytest.raises(bpan.ModelError, match="line 2: in the rule of b, Random is a coin"):
        read("a* = RandomWalk\nb* = a and (Random)\n")


@pytest.mark.parametrize("colon", [":", ": ", " : ", ":\t"])
def test_biolqms_raw_functions(colon):
    net = read(f"a{colon}b\nb{colon}!a & c\nc{colon}1\n")
    assert net.rules == {"a": "b", "b": "!a & c", "c": "1"}


@pytest.mark.parametrize("seed", range(20))
def test_the_later_of_two_rules_wins_and_warns_where_it_is_lower(seed, recwarn):
    rng = random.Random(seed)
    terms = [(rng.randint(0, 3), rng.randint(1, 2), rng.random() < 0.5) for _ in range(3)]
    text = "".join(f"M:{level} <- {'!' if no else ''}U:{k}\n" for level, k, no in terms)
    text += "Out <- M:3 & U:2\n"
    for model in read(text, "m.mnet"), minibn.MultiValuedNetwork(text):
        step = bpan.Dynamics(bpan.load(model, stepwise=False)).step
        lowers = False
        for u in range(3):
            levels = [0, *(level for level, k, no in terms if (u >= k) != no)]
            lowers |= levels[-1] < max(levels)
            assert step({"M": 0, "U": u, "Out": 0})["M"] == levels[-1]
    assert sum("later one wins" in str(warning.message) for warning in recwarn) == 2 * lowers


def test_a_knock_out_keeps_the_levels_that_rules_read():
    text = "A:0 <- 1\nB <- A:2\n"
    for net in read(text), bpan.load(minibn.MultiValuedNetwork(text)):
        assert net.rules == {"A": {1: "0", 2: "0"}, "B": "A:2"}


def test_keys_and_dicts_of_levels_keep_the_highest():
    ours = bpan.load({"A": {1: "u", 2: "u & v"}})
    for rules in {"A:2": "u & v", "A:1": "u"}, {"A": {2: "u & v", 1: "u"}}:
        assert same_dynamics(bpan.load(minibn.MultiValuedNetwork(rules)), ours)
    assert bpan.load(minibn.BooleanNetwork({"A:2": "A:1"})).nodes == ("A:2", "A:1")


def test_a_boolsim_node_that_no_line_acts_on_turns_off():
    with pytest.warns(bpan.BpanWarning, match='"b -> b"'):
        net = read("# a comment\na->a\n^a -> a\n^b&a-|c\n", "m.net")
    assert same_dynamics(net, bpan.load({"a": "1", "c": "b | !a", "b": "0"}))
    with pytest.raises(bpan.ModelError, match=r"line 2: .*not a boolSim line"):
        read("a -> b\nb -> a&c\n", "m.net")


def test_cell_collectives_export():
    files = {
        "expressions.ALL.txt": "PI(3)P = ( ( Cyclin D  ) AND NOT ( Gi/o' ) ) \nx = NOT ( PI(3)P )",
        "external_components.ALL.txt": "Cyclin D\nGi/o'\nunused\n",
    }
    files = {name: text.replace("'", "*") for name, text in files.items()}
    for name, text in files.items():
        Path(name).write_text(text)
    net = bpan.load("expressions.ALL.txt")
    assert net.inputs == ("Cyclin D", "Gi/o*", "unused")
    assert (net.rules["PI(3)P"], net.rules["x"]) == ('"Cyclin D" & !"Gi/o*"', '!"PI(3)P"')
    assert read(zipped({f"expr/{name}": text for name, text in files.items()}), "m.zip") == net


EXPORT = "Cyclin Q = ( ( Growth factor  ) AND NOT ( B  )  ) \n"


@pytest.mark.parametrize(
    "line",
    [
        "B = Cyclin Q AND NOT C",
        "B=Cyclin  Q and not C",
        "B = (Cyclin Q) AND NOT(C)",
        "B = Cyclin Q&!C",
        'B = "Cyclin Q" & !C',
    ],
)
def test_cell_collectives_export_with_a_line_retyped(line):
    net = read(EXPORT + line, "m.txt")
    assert net == read(EXPORT + "B = ( ( Cyclin Q  ) AND NOT ( C  )  ) ", "m.txt")
    assert (net.inputs, net.rules["B"]) == (("Growth factor", "C"), '"Cyclin Q" & !C')


def test_cell_collectives_inputs_as_bare_lines():
    net = read(f"Growth factor\n{EXPORT}B = Heat shock\n\nHeat shock\nPI(4,5)P2 pool\n", "m.txt")
    assert net.inputs == ("Growth factor", "Heat shock", "PI(4,5)P2 pool")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"My model\n{EXPORT}", 'line 1: "My model" is neither'),
        (f"{EXPORT}OR ( C )", 'line 2: "OR . C ." is neither'),
        (f"{EXPORT}B, C", 'line 2: "B, C" is neither'),
        (f"{EXPORT}B = ( Cyclin Q C )", 'line 2: found "C" where an operator'),
    ],
)
def test_a_slip_in_cell_collectives_export_is_no_input(text, words):
    with pytest.raises(bpan.ModelError, match=words):
        read(text, "m.txt")


FOREIGN = [
    ("m.sif", "a\tactivates\tb\n", "SIF.*no rules"),
    ("m.txt", "a + b\nb - a\n", "SIF.*no rules"),
    ("m.csv", "a,1,b\nb,-1,a\n", "list of edges"),
    ("m.csv", "source,sign,target\na,1,b\n", "list of edges"),
    ("m.txt", "a -> b\nb -| a\n", "partial model of AEON.*extension .net"),
    ("m.aeon", "a -> b\nb -| a\n$a: !b\n", "rule of b .*partial models"),
    ("m.txt", "a -?? b\n", "rule of b .*partial models"),
    ("m.net", "*Vertices 2\n*Arcs\n1 2\n", "Pajek"),
    ("m.gv", "digraph G {\na -> b;\nb -> a;\na -> a;\n}\n", "Graphviz"),
    ("m.cfg", "$u = 1;\nmax_time = 5;\n", "configuration.*Load the .bnd"),
    ("m.cfg", "max_time = 1;\nsample_count = 1;\n", "configuration.*Load the .bnd"),
    ("m.json", '{"a": "b"}', "JSON"),
    ("m.xlsx", zipped({"xl/workbook.xml": ""}), "spreadsheet.*CSV"),
    ("m.xls", b"\xd0\xcf\x11\xe0\0\0", "spreadsheet.*CSV"),
    ("m.bnet", b"%PDF-1.7\n\xe2\xe3", "PDF.*Copy its rules"),
    ("m.bnet.gz", gzip.compress(b"a, b", mtime=0), "compressed.*Unpack"),
    ("m.pkl", pickle.dumps({"a": "b"}), "pickle"),
    ("m.zginml", "<!DOCTYPE html>\n<html><p>", "web page.*raw address"),
    ("m.zginml", "version https://git-lfs.example/spec/v1\n", "Git LFS"),
    ("m.xml", '<?xml version="1.0"?><!-- a --><graphml/>', "GraphML"),
]


@pytest.mark.parametrize(("name", "content", "words"), FOREIGN, ids=itertools.count())
def test_a_format_that_is_not_read_is_named(name, content, words):
    with pytest.raises(bpan.ModelError, match=f"{name}.*{words}"):
        read(content, name)
