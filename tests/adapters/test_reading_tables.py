"""Tables: cnet's truth tables, CellNOpt's edges and reactions, and TabularQual's transitions."""

import itertools
import operator
import random
from pathlib import Path

import pytest
from naive import same_dynamics

import bpan_colomoto as bpan


def read(text, name="m.txt"):
    Path(name).write_text(text, encoding="utf-8")
    return bpan.load(name)


def targets(net, node):
    """Yield every state, with the target level of one node."""
    step = bpan.Dynamics(bpan.load(net, stepwise=False)).step
    for levels in itertools.product(*(range(top + 1) for top in net.max_levels.values())):
        state = dict(zip(net.nodes, levels))
        yield state, step(state)[node]


@pytest.mark.parametrize("seed", range(5))
def test_a_cnet_table_gives_1_on_its_rows_of_1(seed):
    rng = random.Random(seed)
    regulators = rng.sample([1, 2, 3, 4], 3)
    rows = ["".join(rng.choices("01-", k=3)) for _ in range(3)]
    text = ".v 4\n" + "".join(f".n {i} 1 {i}\n1 1\n" for i in (2, 3, 4))
    text += f".n 1 3 {' '.join(map(str, regulators))}\n" + "".join(f"{row} 1\n" for row in rows)
    for state, target in targets(read(text), "x1"):
        levels = [str(state[f"x{regulator}"]) for regulator in regulators]
        assert target == any(all(a in ("-", b) for a, b in zip(row, levels)) for row in rows)


def test_a_cnet_node_with_no_row_is_off_in_bns_and_an_input_in_cana():
    tables = ".n 1 0\n\n.n 2 0\n1\n.e End of file\n"
    with pytest.warns(bpan.BpanWarning, match="constant at 0, as in BNS: Cell size"):
        net = read(f".v 2\n# 1 = Cell size\n# 2 = On\n{tables}")
    assert net.rules == {"Cell size": "0", "On": "1"}
    assert read(f".v 2\n.l 1 Cue\n.l 2 On\n{tables}").rules == {"Cue": "Cue", "On": "1"}


def test_sif_joins_edges_by_or_and_gates_by_and():
    net = read("a 1 AND2\n b\t-1.0   AND2\nAND2 1 c d\nb 1 c\nCa2+ -1 d\nb 1 c\n")
    rules = {"a": "a", "b": "b", "c": "a & !b | b", "d": "a & !b | !Ca2+", "Ca2+": "Ca2+"}
    assert same_dynamics(net, bpan.load(rules))


def test_sif_with_no_gate_may_be_only_a_graph():
    with pytest.warns(bpan.BpanWarning, match="may be only a graph"):
        assert read("a 1 b\nb -1 a\n").rules == {"a": "!b", "b": "a"}


@pytest.mark.parametrize(
    "reaction", ["a+b=c", "a + !b = c", "!a=c", "a^b=c", "a&b=c", "Ca2++b=c", "c=e"]
)
def test_reactions_are_refused_by_name(reaction):
    with pytest.raises(bpan.ModelError, match=r"line 2: .*reaction of CellNOpt"):
        read(f"c=d\n{reaction}\n")


@pytest.mark.parametrize("name", ["Ca2+", "Na+/K+", "Ca2+c"])
def test_a_name_with_a_plus_is_no_reaction(name):
    assert read(f"{name}=Cue\nOut={name}\n").nodes == (name, "Out", "Cue")


def test_lines_that_could_be_rules_or_reactions_are_rules_with_a_warning():
    with pytest.warns(bpan.BpanWarning, match="target on the left"):
        assert read("a=b\nb=c\n").inputs == ("c",)
    assert read("a = b\nb = c\n").inputs == ("c",)


HEADER = "Transitions_ID,Name,Target,Level,Rule,Notes1\n"
COMPARISONS = {
    ">=": operator.ge,
    ":": operator.ge,
    ">": operator.gt,
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
}


@pytest.mark.parametrize("sign", COMPARISONS)
def test_comparisons_in_transitions(sign):
    rows = [f',,B{k},,"""A x""{sign}{k}",\n,,C{k},,!U {sign} {k},\n' for k in range(3)]
    net = read(HEADER + ',,"""A x""",3,TRUE,\n,,U,,3,\n' + "".join(rows))
    step = bpan.Dynamics(net).step
    for level, k in itertools.product(range(4), range(3)):
        following = step(dict.fromkeys(net.nodes, 0) | {"A x": level, "U": level})
        assert following[f"B{k}"] == COMPARISONS[sign](level, k)
        assert following[f"C{k}"] != COMPARISONS[sign](level, k)


@pytest.mark.parametrize(
    ("rule", "holds"),
    [
        ("a & b ^ c | d", lambda a, b, c, d: ((a & b) ^ c) | d),
        ("a | b ^ !c & d", lambda a, b, c, d: a | (b ^ ((1 - c) & d))),
        ("!(a ^ b ^ a) & (c | d ^ (a))", lambda a, b, c, d: (1 - b) & (c | (d ^ a))),
    ],
)
def test_xor_binds_between_and_and_or(rule, holds):
    for state, target in targets(read(f"Target,Rule\nout,{rule}\n"), "out"):
        assert target == holds(*(state[node] for node in "abcd"))


def test_the_highest_level_that_holds_wins():
    net = read("Rule;Level;Target\nB >= 2 & C;2;A\nB;1;A\n")
    assert net.max_levels == {"A": 2, "B": 2, "C": 1}
    for state, target in targets(net, "A"):
        assert target == (2 if state["B"] == 2 and state["C"] else min(state["B"], 1))


def test_a_misspelt_target_is_reported():
    with pytest.warns(bpan.BpanWarning, match=r"separate node: CRO\.$"):
        read("Target,Level,Rule\nCro,1,u\nCRO,2,u & Cro\n")


def test_the_table_of_species_gives_levels_and_further_nodes():
    Path("m_Species.csv").write_text(
        "Species_ID,Name,Constant,InitialLevel,MaxLevel\nu,Cue,True,2,3\nx,,,,1\nidle,,,,\n"
    )
    net = read(HEADER + ",,x,,u & x <= 1,\n", "m_Transitions.csv")
    assert net.max_levels == {"x": 1, "u": 3, "idle": 1}
    assert net.inputs == ("u", "idle")
    assert net.initial_levels == {"u": 2}
    with pytest.raises(bpan.ModelError, match=r"m_Species\.csv, row 3: the MaxLevel of x is 1"):
        read(HEADER + ",,x,2,u,\n", "m_Transitions.csv")


def test_casqs_knock_outs_in_the_table_of_species_are_constant():
    Path("m_Species.csv").write_text(
        "Name,Constant,InitialLevel,MaxLevel\nKin,True,0,1\nLig,True,,1\nOut,False,,1\n"
    )
    net = read("Target,Rule,Notes1\nOut,Kin|Lig,\n", "m_Transitions.csv")
    assert net.rules == {"Out": "Kin | Lig", "Kin": "0", "Lig": "Lig"}


FAULTS = [
    (".v 2\n.n 1 1 2\n1 1\n", 'node 2 of 2 has no ".n" line'),
    (".v 1\n.n 1 0\n1\n.n 1 0\n", 'line 4: node 1 already has a ".n" line'),
    (".v 1\n.n 1 1 2\n", "line 2: the nodes are numbered from 1 to 1"),
    (".v 1\n.n 1 2 1\n", "line 2: node 1 should have 2 regulators"),
    (".v 1\n.n 1 1 1\n10 1\n", "line 3: .*not a row"),
    (".v 1\n.n 1 1 1\n- 1\n0 0\n", "line 2: .*both 0 and 1"),
    (".v 2\n.l 1 a\n.l 2 a\n.n 1 0\n.n 2 0\n", 'two nodes are called "a"'),
    ("My model\n.v 1\n.n 1 0\n", "line 1: a cnet file starts with"),
    ("a 1 b\nb 1 c\nc binds a\n", "line 3: .*not an edge"),
    ("a 1 and1\nand1 -1 b\n", "line 2: .*must have the sign 1"),
    ("a 1 and1\nand1 1 and2\nand2 1 b\n", "line 2: .*must lead to a node"),
    ("a 1 and1\na 1 b\n", "line 1: the gate and1 has no outgoing edge"),
    ("and1 1 b\n", "line 1: the gate and1 has no incoming edge"),
    ("a\t1\tCyclin D\n", "line 1: a target has a space"),
    (HEADER + ",,a,,b c,\n", 'row 2: found "c" where an operator'),
    (HEADER + ",,a,,b >= c,\n", 'row 2: ">" is not an operator'),
    (HEADER + ",,a,high,b,\n", 'row 2: "high" is not a level'),
    (HEADER + ",,a,,b,\n,,c,,,\n", "row 3: .*both a Target and a Rule"),
    (HEADER + ',,a,,b,"open\n,,b,,a,\n', "line 2: a quote is not closed"),
    ("Target,Levels,Rule\na,2,b\n", 'Did you mean "level"'),
    (HEADER, "no transition"),
    ("Species_ID,Name,MaxLevel\na,,1\n", "table of species.*Load the table of transitions"),
]


@pytest.mark.parametrize(("text", "words"), FAULTS, ids=itertools.count())
def test_errors_name_the_file_the_location_and_the_cause(text, words):
    with pytest.raises(bpan.ModelError, match=rf"m\.txt.*{words}"):
        read(text)
