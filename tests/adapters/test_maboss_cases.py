"""Each file of cases/maboss/ gives its right answer, and finds the right .cfg."""

import json
import shutil
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from naive_fates import column
from processes import python

import bpan_colomoto as bpan
from bpan_colomoto.cli import main

FOLDER = Path(__file__).parents[1] / "cases" / "maboss"
CASES = json.loads((FOLDER / "cases.json").read_text())


def check_rules(net, rules):
    assert net.nodes == tuple(rules)
    assert net.rules == bpan.load(rules).rules


def check_table(net, table):
    step = bpan.Dynamics(net).step
    n = len(net.nodes)
    assert table["columns"] == [*net.nodes, *(f"target {node}" for node in net.nodes)]
    for row in table["rows"]:
        assert [*step(dict(zip(net.nodes, row))).values()] == row[n:]


def check_rates(net, rates):
    assert net.rates == {node: tuple(pair) for node, pair in rates.items()}


def check_outputs(net, outputs):
    assert net.outputs == tuple(outputs)


def check_perturbations(net, mutants):
    assert [net.fix(name).fixed for name in net.perturbations] == mutants


def check_start(net, start):
    assert net.initial_states.get("default", {}) == {
        n: tuple(levels) for n, levels in start.items()
    }


def check_final(net, final):
    readouts = final["readouts"]
    shares = {tuple(fate): share for fate, share in final["shares"]}
    for space in None, bpan.Speeds.from_rates(net):
        f = bpan.fates(net, final["initial"], readouts, space, 10, 0, ["asynchronous"], timeout=0)
        assert column(f.to_frame(), readouts, "asynchronous") == pytest.approx(shares, abs=0.015)


@cache
def nodes_run_by_maboss():
    """In a child, since MaBoSS aborts on some names; and in one, since it is slow to import."""
    code = f"""
        import json, warnings
        warnings.simplefilter("ignore")
        counts = dict()
        for path in {[str(FOLDER / case["file"]) for case in CASES if "to_maboss" in case]}:
            net = bpan.load(path)
            simulation = net.to_maboss(readouts=net.nodes[-1])
            if not simulation.run().get_last_states_probtraj().empty:
                counts[" ".join(net.nodes)] = len(simulation.network)
        print(json.dumps(counts))
    """
    return json.loads(python(code))


def check_to_maboss(net, _):
    assert nodes_run_by_maboss()[" ".join(net.nodes)] == len(net.nodes)


CHECKS = {
    "rules": check_rules,
    "table": check_table,
    "rates": check_rates,
    "outputs": check_outputs,
    "perturbations": check_perturbations,
    "start": check_start,
    "final": check_final,
    "to_maboss": check_to_maboss,
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_right_answer(case):
    for name in case["file"], *case.get("cfg", ()), *case.get("beside", ()):
        shutil.copy(FOLDER / name, name)
    if "error" in case:
        with pytest.raises(bpan.ModelError) as error:
            bpan.load(case["file"])
        assert all(word in str(error.value) for word in [case["file"], *case["error"]])
        return
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", bpan.BpanWarning)
        net = bpan.load(case["file"], cfg=case.get("cfg"))
    said = [str(warning.message) for warning in caught if warning.category is bpan.BpanWarning]
    assert len(said) == ("warns" in case)
    assert all(w in said[0] for w in case.get("warns", ()))
    for key in case.keys() - {"file", "kind", "cfg", "beside", "warns"}:
        CHECKS[key](net, case[key])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_files_saved_again_read_the_same(encoding, line_end):
    for suffix in "bnd", "cfg":
        text = "  #cell µ\n" + (FOLDER / f"maboss-knock.{suffix}").read_text()
        text = text.replace(" = ", "\xa0=\t").replace(" ? ", "?")
        Path(f"m.{suffix}").write_text(text.strip(), encoding=encoding, newline=line_end)
    assert bpan.load("m.bnd") == bpan.load(FOLDER / "maboss-knock.bnd")


def beside(*names):
    """A model, and files that each give it their place in the list as its rate."""
    Path("m.bnd").write_text("Node a { logic = 1; rate_up = $k; }")
    for i, name in enumerate(names, 1):
        Path(name).write_text(f"$k = {i};")


@pytest.mark.parametrize(
    "names",
    [
        ["m.cfg", "m.bnd.cfg", "m_run.cfg"],
        ["m.bnd.cfg", "m_run.cfg"],
        ["m {x}.CFG", "other.cfg", "m.txt"],
        ["m_run.cfg", "m2.bnd", "m2.cfg", "m2.bnd.cfg", "m2_run.cfg"],
    ],
)
def test_the_cfg_beside_a_model_is_found(names):
    beside(*names)
    assert bpan.load("m.bnd").rates["a"] == (1, 0)


def test_a_cfg_is_not_guessed_among_several_nor_taken_if_it_does_not_fit():
    beside("m_a.cfg", "m_b.cfg")
    with pytest.warns(bpan.BpanWarning, match=r"no \.cfg; .*cfg=.*m_a\.cfg and m_b\.cfg"):
        assert bpan.load("m.bnd").rates == {}
    Path("m_b.cfg").unlink()
    Path("m_a.cfg").write_text("$k = 1; b.istate = 1;")
    with pytest.warns(bpan.BpanWarning, match=r'does not fit: m_a\.cfg, line 1: "b" is not'):
        assert bpan.load("m.bnd").rates == {}


def test_files_that_are_passed_replace_those_beside():
    beside("m.cfg", "x.cfg", "y.cfg")
    assert bpan.load("m.bnd", cfg=Path("x.cfg")).rates["a"] == (2, 0)
    assert bpan.load("m.bnd", cfg=[]).rates == {}
    assert main(["convert", "m.bnd", "out.bnd", "--cfg", "x.cfg", "--cfg", "y.cfg"]) == 0
    assert bpan.load("out.bnd").rates["a"] == (3, 0)


@pytest.mark.parametrize(
    ("model", "cfg", "words"),
    [
        ("m.bnd", "n.cfg", r'n\.cfg: no such file. Did you mean "m.cfg"'),
        ("m.bnd", "m.bnd", r"m\.bnd, line 1"),
        ("m.bnd", ".", "could not be read"),
        *(("m.bnd", odd, "cfg must be") for odd in (3, "", [None], np.array([1, 2]), {"m.cfg"})),
        ("pyboolnet:raf", "m.cfg", "cfg= goes with a .bnd"),
        ({"a": "a"}, "m.cfg", "cfg= goes with a .bnd"),
        (bpan.load({"a": "a"}), "m.cfg", "cfg= goes with a .bnd"),
    ],
)
def test_a_wrong_cfg_is_refused(model, cfg, words):
    beside("m.cfg")
    with pytest.raises(bpan.BpanError, match=words):
        bpan.load(model, cfg=cfg)
