"""Levels, ranges and stored mutants, against tables that are changed row by row."""

import itertools
import pickle
import random

import naive
import pytest

import bpan_colomoto as bpan
from bpan_colomoto.model._changes import Clamp, ConditionalClamp, Mutant, Override
from bpan_colomoto.model._circuit import Builder
from bpan_colomoto.network._network import model_of

RULES = {"M": {1: "a", 2: "a & b", 3: "b & M:2"}, "b": "!M:2"}


def storing(net, states=None, **mutants):
    return bpan.Network(model_of(net).storing(states or {}, mutants))


def change_tables(twin, change):
    regulators, table = twin.tables[change.node]
    if isinstance(change, Override):
        held = {change.regulator: change.level}
        table = {row: table[tuple(map(held.get, regulators, row))] for row in table}
    elif change.low == change.high or change.node in twin.fixed:
        levels = [change.low, twin.fixed.get(change.node, 0), change.high]
        twin.fixed[change.node] = sorted(levels)[1]
    else:
        table = {row: sorted([change.low, k, change.high])[1] for row, k in table.items()}
    twin.tables[change.node] = regulators, table


@pytest.mark.parametrize("seed", range(40))
def test_changes_apply_in_order(seed):
    rng = random.Random(seed)
    twin = naive.random_model(seed, 3, multivalued=True)
    changes = []
    for node, other in (rng.choices(twin.nodes, k=2) for _ in range(4)):
        ends = sorted(rng.choices(range(twin.tops[node] + 1), k=2))
        level = rng.randint(0, twin.tops[other])
        changes.append(rng.choice([Clamp(node, *ends), Override(node, other, level)]))
    mutant = storing(twin.network(), m=Mutant(tuple(changes))).fix("m")
    for change in changes:
        change_tables(twin, change)
    assert mutant.fixed == twin.fixed
    assert naive.same_dynamics(mutant, twin.network())


def clamp_if_at_least(twin, node, low, high, regulator, level):
    """Make a conditional clamp, and apply it to the twin's table, which then lists every state."""
    regulators, table = twin.tables[node]
    fixed_level = twin.fixed.pop(node, None)
    new_table = {}
    for row in itertools.product(*(range(twin.tops[name] + 1) for name in twin.nodes)):
        state = dict(zip(twin.nodes, row))
        target = table[tuple(map(state.get, regulators))] if fixed_level is None else fixed_level
        new_table[row] = sorted([low, target, high])[1] if state[regulator] >= level else target
    twin.tables[node] = list(twin.nodes), new_table
    gates = Builder()
    thresholds = gates.variables(twin.tops[regulator])
    condition = gates.freeze(thresholds, [thresholds[level - 1]])
    return ConditionalClamp(node, low, high, (regulator,), condition)


@pytest.mark.filterwarnings("ignore:This multi-valued model jumps")
@pytest.mark.parametrize("seed", range(30))
def test_conditional_changes_apply_in_order_and_survive_sbml(seed):
    rng = random.Random(seed)
    twin = naive.random_model(seed, 3, multivalued=True)
    wild_type = twin.network()
    changes = []
    for _ in range(6):
        node, other = rng.choices(twin.nodes, k=2)
        ends = sorted(rng.choices(range(twin.tops[node] + 1), k=2))
        level = rng.randint(1, twin.tops[other])
        if rng.random() < 0.5:
            changes.append(clamp_if_at_least(twin, node, *ends, other, level))
        else:
            changes.append(rng.choice([Clamp(node, *ends), Override(node, other, level)]))
            change_tables(twin, changes[-1])
    net = storing(wild_type, m=Mutant(tuple(changes)))
    net.save("m.sbml")
    for mutant in net.fix("m"), bpan.load("m.sbml").fix("m"):
        assert mutant.fixed == twin.fixed
        assert naive.same_dynamics(mutant, twin.network())


@pytest.mark.parametrize("given", [(1, 2), [1, 2], range(1, 3)])
def test_a_range_holds_the_target_and_leaves_the_start_alone(given):
    mutant = bpan.load(RULES, stepwise=False).fix({"M": given})
    step = bpan.Dynamics(mutant).step
    assert mutant.fixed == {}
    assert [step({"M": 3, "a": k, "b": k})["M"] for k in (0, 1)] == [1, 2]


def test_levels_alone_keep_the_circuit():
    net = storing(bpan.load(RULES), m=Mutant((Clamp("M", 2, 2), Clamp("a", 0, 1))))
    for levels in "m", {"M": 2}, {"M": (2, 2)}, {"M": (2,)}:
        assert net.fix(levels).fixed == {"M": 2}
        assert model_of(net.fix(levels)).circuit is model_of(net).circuit


@pytest.mark.parametrize(
    ("levels", "words"),
    [
        ({"M": (2, 1)}, "lowest, highest"),
        ({"M": ()}, "lowest, highest"),
        ({"M": (0, 1, 3)}, "lowest, highest"),
        ({"M": (1, 4)}, "levels are 0 to 3"),
        ({"N": (0, 1)}, "not a node"),
        ("KOs", 'stores "KO" and "odd". Did you mean "KO"'),
        ("M", "give its level"),
        ("odd", '"odd" cannot be applied: it is odd'),
        (["KO"], "one stored mutant"),
    ],
)
def test_what_fix_refuses(levels, words):
    with pytest.raises(bpan.ModelError, match=words):
        storing(bpan.load(RULES), KO=Mutant(), odd=Mutant(fault="it is odd.")).fix(levels)


def test_what_is_stored_is_kept_compared_and_pickled():
    plain = bpan.load(RULES)
    net = storing(plain, {"rest": {"b": (0,), "M": (1, 2)}}, KO=Mutant((Clamp("M", 0, 0),)))
    assert (plain.initial_states, plain.perturbations) == ({}, ())
    for kept in net.fix("KO"), net.fix({"M": (0, 1)}), bpan.load(net, stepwise=False):
        assert kept.initial_states == {"rest": {"M": (1, 2), "b": (0,)}}
        assert kept.perturbations == ("KO",)
    again = pickle.loads(pickle.dumps(net))
    assert again == net != plain
    assert hash(again) == hash(net)
    assert 'It stores 1 mutant: "KO".' in str(net._repr_html_()).replace("&quot;", '"')
    with pytest.raises(TypeError):
        net.initial_states["rest"]["b"] = (1,)
