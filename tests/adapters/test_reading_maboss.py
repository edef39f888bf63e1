"""MaBoSS's networks: rules from rates, and the initial state of a .cfg file."""

import itertools
import random
from pathlib import Path

import pytest
from naive import same_dynamics

import bpan_colomoto as bpan

INPUTS = "node a {} NODE b { logic = b; } c: c;\n"
USUAL = "rate_up = @logic ? $u : 0; rate_down = @logic ? 0 : $d;"
MUTABLE = (
    "logic = a; rate_up = $Low ? 0 : ($High ? 1E308/$count : (@logic ? $u : 0));"
    "rate_down = $High ? 0 : ($Low ? 1E308/$count : (@logic ? 0 : $u));"
)


def read(body, cfg=None):
    Path("m.bnd").write_text(f"{INPUTS}Node x {{ {body} }}\n")
    if cfg is not None:
        Path("m.cfg").write_text(cfg)
    return bpan.load("m.bnd")


def has_rule(net, rule):
    return same_dynamics(net, bpan.load({"a": "a", "b": "b", "c": "c", "x": rule}))


@pytest.mark.parametrize(
    ("body", "cfg", "rule"),
    [
        (f"logic = a AND NOT b || c; {USUAL}", None, "a & !b | c"),
        ('description = "a; }"; /* b; */ logic = !a; // c;\n', None, "!a"),
        ("logic = a XOR b | c;", None, "a & !(b | c) | !a & (b | c)"),
        ("logic = a + b + c >= 2;", None, "maj(a, b, c)"),
        ("logic = a ? b : c ? 0 : TRUE;", None, "a & b | !a & !c"),
        ("rate_up = @logic * $u / 2; logic = a; rate_down = !@logic * $d;", None, "a"),
        ("rate_up = $u; rate_down = 0;", None, "1"),
        ("rate_up = a ? $u : 0.0;", None, "a | x"),
        ("rate_up = a ? @k : 0; rate_down = b ? @k : log(1, 2); k = 2;", None, "!x & a | x & !b"),
        (f"logic = $sick ? a : b; {USUAL}", "$sick = TRUE; $u = 1; $d = $u / 10;", "a"),
        ("logic = log(a) < 0;", None, "!a"),
        ("logic = exp(900 * a) > 2;", None, "a"),
        ("logic = exp(a + b, 10) > 50 | log(c, 0.5) > 9;", None, "a & b | !c"),
        ("logic = 1 / -a > 0;", None, "!a"),
        ("logic = a; #cell fate\n  #cell(b)\n", None, "a"),
        ("rate_up = x ? -1 : a; rate_down = x ? !a : 0 / 0;", None, "a"),
        (MUTABLE, "$Low = 0; $High = 0; $count = 0; $u = 0x1p-2;", "a"),
    ],
)
def test_a_rule_is_what_the_rates_imply(body, cfg, rule):
    assert has_rule(read(body, cfg), rule)


@pytest.mark.parametrize(
    ("body", "cfg", "rule"),
    [
        (f"logic = a; {USUAL}", "$u = 0; $d = 1;", "a & x"),
        ("logic = a; rate_down = 0.1;", None, "a & !x"),
        (MUTABLE, "$Low = 1; $High = 0; $count = 1; $u = 1;", "0"),
    ],
)
def test_rates_that_depart_from_the_logic_win_with_a_warning(body, cfg, rule):
    with pytest.warns(bpan.BpanWarning, match="rates of x do not just follow"):
        assert has_rule(read(body, cfg), rule)


def random_expression(rng, depth):
    if not depth:
        return rng.choice(["a", "b", "c", "x", "0", "1", "2"])
    parts = [random_expression(rng, rng.randrange(depth)) for _ in range(3)]
    sign = rng.choice(["&", "|", "^", "+", "-", "*", "<", ">=", "==", "!="])
    forms = ["{0} {3} {1}", "{0} {3} {1}", "({0} {3} {1})", "!{0}", "-{0}", "{0} ? {1} : {2}"]
    return rng.choice(forms).format(*parts, sign)


def test_a_node_moves_where_maboss_moves_it():
    """One copy of x for each random pair of rates, and a run from each state."""
    cmaboss = pytest.importorskip("cmaboss")
    rng = random.Random(0)
    rates = [(random_expression(rng, 4), random_expression(rng, 4)) for _ in range(25)]
    text = "node a {} node b {} node c {}\n"
    for i, (up, down) in enumerate(rates):
        # A move sets a flag, which stops the node: the final state shows whether it could move.
        block = f"node x {{ rate_up = ({up}) ? @on : 0; rate_down = ({down}) ? @off : 0;"
        text += block.replace("x", f"x{i}") + " on = 9 * !$start; off = 9 * $start; }\n"
    Path("m.bnd").write_text(text)
    for *levels, start in itertools.product([0, 1], repeat=4):
        state = dict(zip("abc", levels)) | {f"x{i}": start for i in range(len(rates))}
        cfg = f"$start = {start}; max_time = 50; sample_count = 1; use_physrandgen = 0;\n"
        Path("m.cfg").write_text(cfg + "".join(f"{n}.istate = {state[n]};\n" for n in state))
        run = cmaboss.MaBoSSSim(network="m.bnd", config="m.cfg").run(only_last_state=True)
        ((final,),) = [run.get_last_probtraj()[2]]
        ours = bpan.Dynamics("m.bnd").step(state)
        assert {node for node in ours if ours[node]} == set(final.split(" -- ")) - {"<nil>"}


def test_arithmetic_is_that_of_maboss():
    cmaboss = pytest.importorskip("cmaboss")
    numbers = ["0", "1", "2", "0.5", "-3", "900", "1e308", "(1/0)", "(0*-1)"]
    forms = ["exp({})", "log({})", "exp({}, {})", "log({}, {})", "{} / {}", "{} * {}"]
    texts = sorted({f.format(a, b) for f in forms for a in numbers for b in numbers})
    cfg = "".join(f"$v{i} = {text};" for i, text in enumerate(texts))
    values = cmaboss.MaBoSSSim(network_str="node a {}", config_str=cfg).param
    rules = {}
    for i, text in enumerate(texts):
        value = values[f"$v{i}"]
        theirs = repr(value).replace("inf", "1e999")
        rules[f"n{i}"] = f"({text}) != ({text})" if value != value else f"({text}) == {theirs}"
    Path("m.bnd").write_text("".join(f"{node}, {rule}\n" for node, rule in rules.items()))
    assert [rules[node] for node, rule in bpan.load("m.bnd").rules.items() if rule != "1"] == []


def test_rules_on_lines_may_have_a_header_and_span_lines():
    Path("m.bnd").write_text("targets, factors\na, b &\n !c\nb, 1; c : exp(a, 2) > 1\n")
    assert bpan.load("m.bnd").rules == {"a": "b & !c", "b": "1", "c": "a"}


@pytest.mark.parametrize(
    ("body", "cfg", "rates"),
    [
        (f"logic = a; {USUAL}", None, None),
        (f"logic = a & !a; {USUAL}", "$d = 3;", (0.0, 3.0)),
        ("logic = a; rate_up = @logic * (x ? 7 : 2);", None, (2.0, 1.0)),
        ("rate_up = a + b; rate_down = 1;", None, None),
        ("rate_up = a * 1e300;", None, (1e300, 0.0)),
    ],
)
def test_rates_are_the_values_that_can_be_read(body, cfg, rates):
    assert read(body, cfg).rates.get("x") == rates


@pytest.mark.parametrize(
    ("body", "cfg", "mutants"),
    [
        ("logic = 1; rate_up = @logic ? $x_up : 0;", "$x_up = 1;", {}),
        ("logic = $High_x ? a : b;", "$High_x = 0;", {}),
        ("logic = a & !$x_ko; rate_up = @logic * $x_up;", "$x_ko = 0; $x_up = 2;", {"x_ko": 0}),
        ("logic = $Low_x | a;", "$Low_x = 0;", {"Low_x": 1}),
        ("logic = $Low_a | a;", "$Low_a = 0;", {}),
    ],
)
def test_a_mutant_is_a_switch_that_makes_the_rule_constant(body, cfg, mutants):
    net = read(body, cfg)
    assert {name: net.fix(name).fixed["x"] for name in net.perturbations} == mutants


def test_two_switches_that_are_on_go_by_the_expressions():
    body = MUTABLE.replace("$Low", "$Low_x").replace("$High", "$High_x")
    with pytest.warns(bpan.BpanWarning, match="rates of x"):
        net = read(body, "$Low_x = 1; $High_x = 1; $u = 1;")
    assert "x" in net.inputs
    assert net.perturbations == ("Low_x", "High_x")


def test_a_second_istate_drops_a_joint_start():
    net = read("logic = a;", "[a, b].istate = 1 [0, 1], 3 [1, 1]; a.istate = 0.3;")
    assert net.initial_states["default"] == {"a": (1,), "b": (0, 1)}


def test_is_internal_of_an_unknown_node_is_reported():
    with pytest.warns(bpan.BpanWarning, match='is_internal is set for X.*mean "x"'):
        assert read("logic = a;", "X.is_internal = 1; a.is_internal = 2;").outputs == tuple("bcx")


def test_the_initial_state():
    cfg = "a.istate = TRUE; x.istate = -1; x.is_internal = 1; time_tick = 0.5; $p = 1; # note\n"
    net = read("logic = a;", cfg + "[b, c].istate = $p [0, 1], (1 - $p) [1, 1], 0 [0, 0];")
    assert net.initial_states == {"default": {"a": (1,), "b": (0,), "c": (1,), "x": (0, 1)}}
    assert net.initial_levels == {"a": 1, "b": 0, "c": 1}
    for other in "m.bnd.cfg", "m.CFG":
        next(Path().glob("m.*[gG]")).rename(other)
        assert bpan.load("m.bnd") == net


def test_a_url_brings_its_cfg():
    net = read("logic = a;", "a.istate = 1;")
    url = Path("m.bnd").resolve().as_uri()
    assert bpan.load(url) == net
    Path("m.cfg").unlink()
    with pytest.warns(bpan.BpanWarning, match=r"read alone, as m\.cfg"):
        assert bpan.load(url).initial_states == {}


@pytest.mark.parametrize("line", ["[a].istate = 0.9 [0], 0.1 [1];", "[a,b].istate=1[0,1],1[1,0];"])
def test_probabilities_that_a_state_cannot_hold_are_reported(line):
    with pytest.warns(bpan.BpanWarning, match="levels of a.* uneven or joint"):
        assert read("logic = a;", line).initial_states["default"]["a"] == (0, 1)


@pytest.mark.parametrize(
    ("body", "cfg", "words"),
    [
        (MUTABLE, None, r"bnd, line 2: x depends on the value of \$Low.*\.cfg"),
        ("rate_up = a ? $fast : $slow; rate_down = $d;", None, "bnd, line 2: x depends on"),
        ("logic = a; rate_up = @logic ? $u : $leak;", None, "bnd, line 2: x depends on"),
        ("rate_up = a - b;", None, "bnd, line 2: x can have the rate -1"),
        ("logic = A;", None, 'bnd, line 2: x reads "A".*Did you mean "a"'),
        ("logic = @logic;", None, "bnd, line 2: x defines @logic by itself"),
        ("rate_up = @logic;", None, "bnd, line 2: x reads @logic"),
        ("Logic = a;", None, "bnd, line 2: x has Logic, but no logic"),
        ("logic = test(a);", None, "bnd, line 2: x calls test"),
        ("logic = #cell(a);", None, 'bnd, line 2: found "#"'),
        ("rate_up = log(a);", None, "bnd, line 2: x can have the rate -inf"),
        ("logic = (a\n;", None, 'bnd, line 3: found ";"'),
        ("logic = a ? b;", None, 'bnd, line 2: found ";" where ":"'),
        ("} node a {", None, "bnd, line 2: a is already declared on line 1"),
        ("", "\ny.istate = 1;", 'cfg, line 2: "y" is not a node'),
        ("", "max_time = 5\na.istate = 1;", 'cfg, line 2: found "="'),
        ("", "$u = $d;", r"cfg, line 1: .*reads \$d"),
        ("", "[a, b].istate = 1 [0];", "cfg, line 1: .*for each node"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(body, cfg, words):
    with pytest.raises(bpan.ModelError, match=rf"m\.{words}"):
        read(body, cfg)


def test_deep_rules_need_no_recursion():
    assert has_rule(
        read("logic = " + "(b & !(c | " * 3_000 + "a" + "))" * 3_000 + ";"), "b & !c & a"
    )
