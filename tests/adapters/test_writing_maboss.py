"""What a MaBoSS model stores, on its way to .bnd, to other formats, and to pyMaBoSS and back."""

import copy
import errno
import pickle
import random
from pathlib import Path

import naive
import pytest
from ginml_files import graph, write_zginml

import bpan_colomoto as bpan

cmaboss = pytest.importorskip("cmaboss")
maboss = pytest.importorskip("maboss")
FOLDER = Path(__file__).parents[1] / "cases" / "maboss"
quietly = pytest.mark.filterwarnings("ignore::bpan_colomoto.BpanWarning")


def case(name):
    return bpan.load(FOLDER / f"maboss-{name}.bnd")


def shares(bnd, more=""):
    """The share of each final state, in cmaboss."""
    cfg = Path(bnd).with_suffix(".cfg")
    settings = (cfg.read_text() if cfg.exists() else "") + more + "max_time = 30;"
    run = cmaboss.MaBoSSSim(network_str=Path(bnd).read_text(), config_str=settings).run(True)
    (values,), _, states = run.get_last_probtraj()
    return {frozenset(s.split(" -- ")) - {"<nil>"}: v for s, v in zip(states, values)}


def alike(ours, theirs):
    return all(abs(ours.get(state, 0) - theirs.get(state, 0)) < 0.025 for state in ours | theirs)


@pytest.mark.parametrize(
    "name", ["race", "lopsided", "bare-rates", "hidden", "knock", "mutated", "level-two"]
)
def test_saved_files_give_the_model_and_the_shares_of_the_original(name):
    net = case(name)
    net.save("out.bnd")
    again = bpan.load("out.bnd")
    for part in "nodes", "rules", "rates", "outputs", "initial_states", "perturbations":
        assert getattr(again, part) == getattr(net, part)
    assert alike(shares("out.bnd"), shares(FOLDER / f"maboss-{name}.bnd"))
    assert len(maboss.gsparser.bnd_grammar.parse_file("out.bnd")) == len(net.nodes)
    assert maboss.gsparser.cfg_grammar.parse_file("out.cfg", parse_all=True)


def test_saving_names_the_nodes_with_varying_rates_or_uneven_starts():
    with pytest.warns(bpan.BpanWarning, match="rates of Enz depend on the state"):
        case("boost").save("out.bnd")
    assert alike(shares("out.bnd"), shares(FOLDER / "maboss-boost.bnd"))
    with pytest.warns(bpan.BpanWarning, match="initial levels"):
        net = case("odds")
    with pytest.warns(bpan.BpanWarning, match="probabilities of Ia, Ib and Ic were uneven"):
        net.save("out.bnd")


def test_a_saved_switch_gives_the_mutant():
    net = case("mutable")
    net.save("wild.bnd")
    for name in net.perturbations:
        net.fix(name).fix({"Gf": 1}).save("mutant.bnd")
        assert alike(shares("mutant.bnd"), shares("wild.bnd", f"${name} = 1; Gf.istate = 1;"))
        assert bpan.load("mutant.bnd").rules["Gf"] == "1"


def test_rates_whose_sum_would_overflow_still_race():
    rate = "rate_up = @logic ? 1e308 : 0;"
    Path("m.bnd").write_text(f"Node a {{ logic = !b; {rate} }} Node b {{ logic = !a; {rate} }}")
    bpan.load("m.bnd").save("out.bnd")
    found = shares("out.bnd", "a.istate = 0; b.istate = 0;")
    assert alike(found, {frozenset("a"): 0.5, frozenset("b"): 0.5})


@quietly
@pytest.mark.parametrize("seed", range(6))
def test_a_saved_multi_valued_model_runs_to_its_asynchronous_attractors(seed):
    net = naive.random_model(seed, 3, multivalued=True, stepwise=True).network()
    net = net.fix({net.nodes[0]: random.Random(seed).randint(0, 1)})
    net.save("out.bnd")
    net.save("out.bnet")
    assert naive.same_dynamics(bpan.load("out.bnd"), bpan.load("out.bnet"))
    attractors = bpan.compare(net, against=["asynchronous"]).attractors["asynchronous"]
    for state in shares("out.bnd", "sample_count = 20;"):
        levels = {n: sum(name.partition("_b")[0] == n for name in state) for n in net.nodes}
        assert any(
            all(attractor[n] in ("*", levels[n]) for n in levels) for attractor in attractors
        )


def test_names_that_maboss_cannot_hold_are_replaced():
    names = ["Single_Expression", "custom_pop_output", "IL-2", "IL_2", "2x", "Node", "_a", "TRUE"]
    net = bpan.load(dict.fromkeys(names, "1"))
    with pytest.warns(bpan.BpanWarning, match='"IL-2" is IL_2_2'):
        net.save("out.bnd")
    assert [len(state) for state in shares("out.bnd")] == [len(names)]


def test_one_warning_says_what_the_files_do_not_keep():
    nodes = '<node id="A" maxvalue="1"/><node id="M" maxvalue="2"/>'
    mutants = "".join(
        f'<mutant name="{node} E1"><change target="{node}" min="1" max="1"/></mutant>'
        for node in "AM"
    )
    states = '<initialStates><initialState name="on" value="A;1 M;1;2"/></initialStates>'
    write_zginml("m.zginml", graph("AM", nodes), mutant=f"<l>{mutants}</l>", initialState=states)
    with pytest.warns(bpan.BpanWarning, match=r'lacks .* 1 mutant.*"A E1" is \$High_A') as caught:
        bpan.load("m.zginml").save("out.bnd")
    again = bpan.load("out.bnd")
    assert len(caught) == 1
    assert again.perturbations == ("High_A",)
    assert again.initial_states["default"] == {"A": (1,), "M_b1": (1,), "M_b2": (0, 1)}


def test_a_model_that_jumps_is_refused():
    with pytest.raises(bpan.ModelError, match="MaBoSS needs steps"):
        bpan.load({"M": {2: "1"}}, stepwise=False).save("out.bnd")
    assert not list(Path().iterdir())


@pytest.mark.parametrize("blocked", ["out.bnd", "out.cfg"])
def test_both_files_are_checked_first(blocked):
    Path(blocked).mkdir()
    with pytest.raises(bpan.BpanError, match=f"{blocked} cannot be written"):
        case("race").save("out.bnd")
    assert list(Path().iterdir()) == [Path(blocked)]


@pytest.mark.parametrize("before", [{}, {"out.bnd": "old", "out.cfg": "older"}])
def test_a_failure_at_the_second_file_leaves_both(before, monkeypatch):
    def replace(draft, target):
        if target.suffix == ".cfg":
            raise OSError(errno.EIO, "the disk failed")
        return real(draft, target)

    for name, text in before.items():
        Path(name).write_text(text)
    real = Path.replace
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(bpan.BpanError, match=r"out\.cfg could not be written: the disk failed"):
        case("race").save("out.bnd")
    assert {path.name: path.read_text() for path in Path().iterdir()} == before


@quietly
@pytest.mark.parametrize("name", ["race", "boost", "hidden", "odds", "knock"])
def test_sbml_keeps_all_that_a_maboss_model_stores(name):
    net = case(name)
    net.save("out.sbml")
    again = bpan.load("out.sbml")
    assert naive.same_dynamics(again, net)
    for part in "rates", "varying_rates", "outputs", "uneven_starts", "perturbations":
        assert getattr(again._model, part) == getattr(net._model, part)


@pytest.mark.parametrize(("old", "new"), [("[2.0, 3.0]", "[-2, 3]"), ("[], []]", "[[2, 9]], []]")])
def test_damaged_rates_in_sbml_are_left_out(old, new):
    case("boost").save("out.sbml")
    Path("out.sbml").write_text(Path("out.sbml").read_text().replace(old, new))
    with pytest.warns(bpan.BpanWarning, match="does not fit"):
        assert bpan.load("out.sbml").rates == {}


def test_a_bnet_warns_once_of_what_it_drops():
    with pytest.warns(bpan.BpanWarning, match="2 mutants and rates") as caught:
        case("knock").save("out.bnet")
    assert len(caught) == 1


def test_a_network_shows_and_keeps_its_rates_and_outputs():
    net = case("hidden")
    assert "3 outputs" in str(net._repr_html_())
    assert "all 1." in net._repr_html_()
    assert "from 2 to 3. The rates of Enz depend" in case("boost")._repr_html_()
    assert (net.fix({"Cue": 1}).rates, net.fix({"Cue": 1}).outputs) == (net.rates, net.outputs)


def test_a_simulation_of_cmaboss_is_a_model():
    Path("m.cfg").write_text("$Gtp_ko = 0; $Gtp_up = 0; $Out_up = 1 / 3; $Out_down = 2;")
    simulation = maboss.load(str(FOLDER / "maboss-knock.bnd"), "m.cfg", cmaboss=True)
    ours = bpan.load(simulation)
    net = bpan.load(FOLDER / "maboss-knock.bnd", cfg="m.cfg")
    assert (ours.rates, ours.perturbations) == (net.rates, net.perturbations)
    assert bpan.load({node: ours.rules[node] for node in net.nodes}).rules == net.rules


def test_a_simulation_of_pymaboss_is_a_model_with_its_mutants():
    net = case("race")
    simulation = net.to_maboss({"Hit": 1}, ["Die"])
    again = bpan.load(simulation)
    assert (again.rules, again.rates, again.outputs) == (net.rules, net.rates, ("Die",))
    assert again.initial_states == {"default": {"Hit": (1,)}}
    simulation.mutate("Sense", "OFF")
    assert bpan.load(simulation).rules["Sense"] == "0"
    assert bpan.load(simulation).perturbations == ("Low_Sense", "High_Sense")
    assert (net.to_maboss().mutations, net.to_maboss().get_mutations()) == ([], {})
    with pytest.raises(bpan.ModelError, match="cannot print"):
        simulation.network.clear()
        bpan.load(simulation)


def test_a_simulation_pickles():
    simulation = bpan.load({"M": {1: "a", 2: "a & M"}}).to_maboss({"a": 1})
    simulation.mutate("a", "OFF")
    for twin in pickle.loads(pickle.dumps(simulation)), copy.deepcopy(simulation):
        assert (str(twin.network), twin.str_cfg()) == (
            str(simulation.network),
            simulation.str_cfg(),
        )
        assert twin.run().get_last_states_probtraj().iloc[-1]["<nil>"] == pytest.approx(1)
