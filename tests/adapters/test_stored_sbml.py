"""SBML files that earlier versions of this package saved open with all that they store."""

from pathlib import Path

import pytest

import bpan_colomoto as bpan
from bpan_colomoto.network._network import model_of

FOLDER = Path(__file__).parents[1] / "stored" / "sbml"


@pytest.mark.parametrize("version", [1, 2])
def test_what_a_ginsim_model_stored(version):
    net = bpan.load(FOLDER / f"ginsim_version_{version}.sbml")
    assert net.max_levels == {"Cue": 3, "IL-2": 2, "Out": 1}
    assert net.fixed == {"Cue": 3}
    assert not net.stepwise
    assert net.rules["Out"] == "Cue:2 & !IL-2:2"
    assert net.initial_states["rest"] == {"Cue": (2,), "IL-2": (0, 1), "Out": (0,)}
    assert list(net.priorities) == ["fast"]
    assert net.fix("Out KO, Cue E2").fixed == {"Cue": 2, "Out": 0}
    assert net.fix("Out [IL-2@0]").rules["Out"] == "Cue:2"


def test_only_version_2_has_conditions():
    assert bpan.load(FOLDER / "ginsim_version_2.sbml").fix("if").rules["Out"] == "Cue:2 & IL-2:2"
    with pytest.raises(bpan.ModelError, match="only under a condition"):
        bpan.load(FOLDER / "ginsim_version_1.sbml").fix("if")


def test_what_a_maboss_model_stored():
    net = bpan.load(FOLDER / "maboss_version_1.sbml")
    assert net.rates == {"a": (2.0, 0.5)}
    assert net.outputs == ("b",)
    assert net.initial_states == {"default": {"b": (0,)}}
    assert sorted(model_of(net).varying_rates["b"][0].values) == [1.0, 3.0]


@pytest.mark.filterwarnings("ignore:.*(jumps|cannot hold every name)")
@pytest.mark.parametrize("version", [1, 2])
def test_a_file_has_the_oldest_version_that_holds_it(version):
    bpan.load(FOLDER / f"ginsim_version_{version}.sbml").save("m.sbml")
    assert f'"version": {version}' in Path("m.sbml").read_text().replace("&quot;", '"')


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version&quot;: 2", "version&quot;: 3", "upgrade"),
        ("condition&quot;: [[[", "condition&quot;: [[[99, 2], [", "conditions of a mutant"),
    ],
)
def test_a_newer_or_damaged_annotation_is_left_out(old, new, cause):
    Path("m.sbml").write_text((FOLDER / "ginsim_version_2.sbml").read_text().replace(old, new))
    with pytest.warns(bpan.BpanWarning, match=cause):
        assert bpan.load("m.sbml").perturbations == ()
