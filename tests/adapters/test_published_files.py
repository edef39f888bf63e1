"""Every published file loads, and an original steps as its normalised Boolean copy does."""

import random
import re

import libsbml
import pytest
from published_models import FOLDER, needs_models, published, quietly
from round_trips import SUFFIXES, faults_of_round_trip, same_rules

import bpan_colomoto as bpan

pytestmark = needs_models
ORIGINALS = sorted(path.name for path in (FOLDER / "originals").glob("*"))
#: Files that hold another version of the model than the copy was made from.
OTHER_VERSIONS = {
    "062.biomodels.v1.sbml": "10 nodes, of the 18",
    "062.biomodels.v2.sbml": "IFNG does not inhibit GATA3",
    "073.cellcollective.sbml": "33 nodes, with other names and other rules",
    "142.biomodels.v1.sbml": "31 nodes, with other rules",
    "175.biomodels.sbml": "one more node, Smad6, which inhibits Smad2_3_4",
}


def letters(name):
    return re.sub(r"[^a-z0-9]", "", name.lower())


def names_in_the_copy(path, net, copy):
    """The copy's name for "node ≥ k": by the id, the name or both, with a prefix and a suffix."""
    given = {}
    if path.suffix == ".sbml":
        document = libsbml.readSBML(str(path))
        species = document.getModel().getPlugin("qual").getListOfQualitativeSpecies()
        given = {item.getId(): item.getName() for item in species}
    exact = {node.removeprefix("v_"): node for node in copy.nodes} | {n: n for n in copy.nodes}
    loose = {letters(name): node for name, node in exact.items()}
    names = {}
    keeps_ids = all(n in exact or f"{n}_b1" in exact for n in net.nodes)
    for node, top in net.max_levels.items():
        for k in range(1, top + 1):
            stems = [node + "_" + given.get(node, ""), given.get(node, ""), node]
            stems = [node] if keeps_ids else stems
            forms = [f"{stem}_b{k}" if top > 1 else stem for stem in stems]
            found = [exact.get(re.sub(r"\W", "_", form, flags=re.ASCII)) for form in forms]
            found += [loose.get(letters(form)) for form in forms]
            if match := next(filter(None, found), None):
                names[node, k] = match
    return names


@pytest.mark.parametrize("name", ORIGINALS)
def test_an_original_agrees_with_its_copy(name):
    """The copies drop isolated nodes, and free some nodes that have a constant rule."""
    path = FOLDER / "originals" / name
    net = quietly(path, names="id")
    copy = published(name[:3])
    names = names_in_the_copy(path, net, copy)
    ours = bpan.Dynamics(net)
    theirs = bpan.Dynamics(copy)
    rng = random.Random(0)
    differing = set(copy.nodes) - set(names.values())
    for _ in range(50):
        density = rng.random()
        x = {n: sum(rng.random() < density for _ in range(k)) for n, k in net.max_levels.items()}
        x |= net.fixed
        y = dict.fromkeys(copy.nodes, 0) | {bit: int(x[n] >= k) for (n, k), bit in names.items()}
        after = ours.step(x)
        image = theirs.step(y)
        differing |= {bit for (n, k), bit in names.items() if (after[n] >= k) != image[bit]}
    if differing:
        rules = {n: rule if isinstance(rule, dict) else {1: rule} for n, rule in net.rules.items()}
        constant = {bit for (node, k), bit in names.items() if rules[node][k] in ("0", "1")}
        differing -= constant.intersection(copy.inputs)
    assert bool(differing) == (name in OTHER_VERSIONS), differing


def test_every_normalised_file_loads_with_its_nodes():
    paths = sorted((FOLDER / "bnet").glob("*.bnet"))
    assert len(paths) >= 189
    for path in paths:
        assert set(quietly(path).nodes) == set(re.findall(r"\bv_\w+", path.read_text())), path.name


@pytest.mark.parametrize(
    "name",
    [
        "originals/008.cellcollective.sbml",
        "originals/119.sbml",
        "originals/172.multivalued.sbml",
        "ginsim/ap_boundary.zginml",
    ],
)
def test_a_round_trip_through_each_format(name, tmp_path):
    """One file of each tool. ``benchmarks/converting.py`` checks them all."""
    net = quietly(FOLDER / name)
    for suffix in SUFFIXES:
        assert faults_of_round_trip(FOLDER / name, net, tmp_path / f"m.{suffix}") == []
    assert not same_rules(net, net.fix({net.nodes[-1]: 0}))
